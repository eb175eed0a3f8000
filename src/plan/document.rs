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

impl Run {
    /// One that belongs to no document.
    pub fn unnamed(scenario: Arc<Scenario>, plan: Plan) -> Self {
        Self { label: Name::default(), variant: Name::default(), scenario, plan: Arc::new(plan) }
    }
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

    /// A label that no run has.
    pub fn next_label(&self) -> Name {
        let numbers = self.runs.iter().filter_map(|run| run.label.strip_prefix("Run ")?.parse::<usize>().ok());
        format!("Run {}", numbers.fold(self.runs.len(), usize::max).saturating_add(1)).into()
    }

    /// Takes in a run that was made elsewhere, loses nothing by it, and returns the label that it gets.
    pub fn join(&mut self, run: Run) -> Name {
        let scenario = Scenario::clone(&run.scenario);
        match self.variants.iter_mut().find(|variant| variant.name == run.variant) {
            // That run keeps the scenario as it was, so the variant can follow its latest run, as after any solve.
            Some(variant) if self.runs.iter().any(|it| *it.scenario == variant.scenario) => variant.scenario = scenario,
            Some(_) => {}
            None => self.variants.push(Variant { name: run.variant.clone(), scenario }),
        }
        let label = self.next_label();
        self.runs.push(Run { label: label.clone(), ..run });
        label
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
