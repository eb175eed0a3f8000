//! What one scenario file holds: variants of a scenario, and the runs made on them.

use super::changes::in_brief;
use super::{Plan, Survey};
use crate::scenario::{Name, Scenario};
use serde::{Deserialize, Serialize};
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

/// The headline figures of a survey.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Losses {
    pub worst_lost: f64,
    pub worst_state: Option<Name>,
    pub demands_cut_off: usize,
    /// False if it was stopped before every state was tried.
    pub is_complete: bool,
}

impl Losses {
    pub fn of(survey: &Survey) -> Self {
        Self {
            worst_lost: survey.worst_lost,
            worst_state: survey.worst_state.clone(),
            demands_cut_off: super::demands_cut_off(&survey.cut_off),
            is_complete: survey.is_complete(),
        }
    }
}

/// A check of the network as it stood, kept among the runs.
#[derive(Clone, Debug, PartialEq)]
pub struct Check {
    pub label: Name,
    pub variant: Name,
    pub scenario: Arc<Scenario>,
    pub losses: Losses,
    /// How many of the document's runs are older.
    pub runs_before: usize,
    /// Files do not hold it, as it follows from the scenario.
    pub survey: Option<Arc<Survey>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Document {
    /// Never empty.
    pub variants: Vec<Variant>,
    /// The position of the variant in use.
    pub current: usize,
    /// Oldest first.
    pub runs: Vec<Run>,
    /// Oldest first.
    pub checks: Vec<Check>,
}

impl Document {
    pub fn new(scenario: Scenario) -> Self {
        Self {
            variants: vec![Variant { name: "Base".into(), scenario }],
            current: 0,
            runs: Vec::new(),
            checks: Vec::new(),
        }
    }

    pub fn scenario(&self) -> &Scenario {
        &self.variants[self.current].scenario
    }

    pub fn scenario_mut(&mut self) -> &mut Scenario {
        &mut self.variants[self.current].scenario
    }

    /// A label that no run has.
    pub fn next_label(&self) -> Name {
        numbered("Run", self.runs.iter().map(|run| &run.label))
    }

    /// The same, with what has changed since the variant's last run, or since the last of all in a new variant.
    pub fn label_for(&self, variant: &Name, scenario: &Scenario) -> Name {
        let before = self.runs.iter().rfind(|run| run.variant == *variant).or(self.runs.last());
        with_changes(self.next_label(), before.map(|run| &*run.scenario), scenario)
    }

    /// Keeps a check of this variant. It takes the place of an earlier one of the very same data.
    pub fn add_check(&mut self, variant: Name, scenario: Arc<Scenario>, survey: Arc<Survey>) {
        let losses = Losses::of(&survey);
        let is_same = |check: &&mut Check| check.variant == variant && check.scenario.asks_the_same(&scenario);
        if let Some(same) = self.checks.iter_mut().find(is_same) {
            if losses.is_complete || !same.losses.is_complete {
                (same.losses, same.survey) = (losses, Some(survey));
            }
            return;
        }
        let before = self.checks.iter().rfind(|check| check.variant == variant).or(self.checks.last());
        let label = numbered("Check", self.checks.iter().map(|check| &check.label));
        let label = with_changes(label, before.map(|check| &*check.scenario), &scenario);
        let runs_before = self.runs.len();
        self.checks.push(Check { label, variant, scenario, losses, runs_before, survey: Some(survey) });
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

/// Such as `Run 4`, with a number above all those in use.
fn numbered<'a>(word: &str, labels: impl ExactSizeIterator<Item = &'a Name>) -> Name {
    let count = labels.len();
    let numbers = labels.filter_map(|label| label.strip_prefix(word)?.split(':').next()?.trim().parse::<usize>().ok());
    format!("{word} {}", numbers.fold(count, usize::max).saturating_add(1)).into()
}

fn with_changes(label: Name, before: Option<&Scenario>, scenario: &Scenario) -> Name {
    before.and_then(|before| in_brief(before, scenario)).map_or(label.clone(), |it| format!("{label}: {it}").into())
}

impl Default for Document {
    fn default() -> Self {
        Self::new(Scenario::default())
    }
}
