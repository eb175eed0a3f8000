//! A decision.
