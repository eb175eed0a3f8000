//! A restricted linear program.
