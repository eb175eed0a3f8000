//! What the placement model asks of a scenario.

use super::Need;
use crate::scenario::{Problem, Scenario};

pub fn review(_: &Scenario) -> Vec<Problem> {
    Vec::new()
}

pub fn needs(_: &Scenario) -> Vec<Need> {
    Vec::new()
}
