//! The best plan so far.
