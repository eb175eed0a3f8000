//! The volume algorithm.
