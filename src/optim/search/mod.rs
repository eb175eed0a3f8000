//! Searches over yes-or-no decisions.
