//! Solves a mixed-integer program.
