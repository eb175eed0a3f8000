//! What one scenario file holds: variants of a scenario, and the runs made on them.

use super::Plan;
use crate::scenario::{Name, Scenario};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub struct Variant {
    pub name: Name,
    pub scenario: Scenario,
}

/// A plan with the scenario exactly as it was solved, settings included, so that later edits cannot falsify it.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub label: Name,
    /// The name of the variant that it was made on.
    pub variant: Name,
    pub scenario: Arc<Scenario>,
    pub plan: Arc<Plan>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Document {
    /// Never empty.
    pub variants: Vec<Variant>,
    /// The position of the variant in use.
    pub current: usize,
    /// Oldest first.
    pub runs: Vec<Run>,
}

impl Document {
    pub fn new(scenario: Scenario) -> Self {
        Self { variants: vec![Variant { name: "Base".into(), scenario }], current: 0, runs: Vec::new() }
    }

    pub fn scenario(&self) -> &Scenario {
        &self.variants[self.current].scenario
    }

    pub fn scenario_mut(&mut self) -> &mut Scenario {
        &mut self.variants[self.current].scenario
    }

    /// The newest run on the variant in use.
    pub fn latest_run(&self) -> Option<&Run> {
        self.runs.iter().rfind(|run| run.variant == self.variants[self.current].name)
    }
}

impl Default for Document {
    fn default() -> Self {
        Self::new(Scenario::default())
    }
}
