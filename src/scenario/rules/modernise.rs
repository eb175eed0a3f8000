//! What the modernise model asks of a scenario.

use crate::scenario::{Problem, Scenario};

/// The scenario may hold other errors, such as names that point at nothing.
pub fn review(_scenario: &Scenario) -> Vec<Problem> {
    Vec::new()
}
