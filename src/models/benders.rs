//! Benders decomposition.
