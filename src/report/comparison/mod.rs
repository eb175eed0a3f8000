//! Any number of runs side by side, with doing nothing among them, as plain data.

mod cases;
mod outcomes;
mod page;
mod paper;
mod purchases;
#[cfg(test)]
mod tests;

use super::closeness::is_optimal;
use super::wording;
use crate::models::describe;
use crate::models::sweep::Swept;
use crate::models::words::sentence;
use crate::optim::Stop;
use crate::plan::{Check, Plan, Run, Sweep, differences};
use crate::scenario::{Kind, Record, Scenario, Settings, Unit, Value, title_of};
use crate::text::{format_fixed, format_value};
use cases::Case;
use std::sync::Arc;

/// Figures nearer than this share differ only by a solver's rounding.
const NOISE: f64 = 1e-6;
/// Begins the note on the assumptions that all share.
pub const ASSUMED_IN_ALL: &str = "Assumed in every column";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Comparison {
    /// Doing nothing comes first, where the model gives it a meaning.
    pub columns: Vec<Column>,
    /// None is empty.
    pub sections: Vec<Section>,
    /// Which is best, in a sentence. Empty if that cannot be said.
    pub verdict: String,
    /// Sentences that the figures must be read with.
    pub notes: Vec<String>,
    /// What all the cases of a sweep take for granted, for a reader who does not have the scenario.
    pub assumptions: Vec<String>,
    /// Those of the last run, for the title and the units.
    pub settings: Settings,
    /// That of the last run, or the one that was swept.
    pub scenario: Arc<Scenario>,
    /// Where the runs are its cases.
    pub sweep: Option<Sweep>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    /// No two have the same.
    pub name: String,
    /// Its position among the runs that were given. `None` for doing nothing, and for a check.
    pub run: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Topic {
    Input,
    Cost,
    Losses,
    Purchases,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Section {
    pub topic: Topic,
    pub title: &'static str,
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub name: String,
    pub unit: Unit,
    /// One for each column.
    pub cells: Vec<Value>,
    /// Whether the runs differ in it. Doing nothing does not count.
    pub is_changed: bool,
    /// Whether it is the figure to read first in its section.
    pub is_headline: bool,
}

impl Comparison {
    #[cfg(test)]
    pub fn of(runs: &[&Run]) -> Self {
        Self::with_checks(runs, &[], &Stop::default())
    }

    /// It checks each network for its losses, so the window calls it on another thread.
    /// Each check stands for doing nothing with its own data. A stop leaves the losses that are still unknown empty.
    pub fn with_checks(runs: &[&Run], checks: &[&Check], stop: &Stop) -> Self {
        let cases = cases::gather(runs, checks, stop);
        let Some(last) = cases.last() else { return Self::default() };
        let settings = last.scenario.settings.clone();
        let scenarios: Vec<&Scenario> = cases.iter().map(|case| &*case.scenario).collect();
        let inputs = differences(&scenarios)
            .into_iter()
            .map(|it| Row::new(titled(it.name, &settings), it.unit, it.cells, &cases));
        let sections = [
            (Topic::Input, "What differs in the input", inputs.collect()),
            (Topic::Cost, settings.objective_name(), outcomes::costs(&cases, &settings)),
            (Topic::Losses, "Traffic lost", outcomes::losses(&cases)),
            (Topic::Purchases, purchases::title(&settings), purchases::rows(&cases)),
        ];
        let sections = sections.into_iter().map(|(topic, title, rows)| Section { topic, title, rows });
        Self {
            columns: cases.iter().map(|case| Column { name: case.name.clone(), run: case.run }).collect(),
            sections: sections.filter(|section| !section.rows.is_empty()).collect(),
            verdict: outcomes::verdict(&cases, &settings),
            notes: outcomes::notes(&cases),
            assumptions: Vec::new(),
            settings,
            scenario: last.scenario.clone(),
            sweep: None,
        }
    }

    pub fn section(&self, topic: Topic) -> Option<&Section> {
        self.sections.iter().find(|section| section.topic == topic)
    }

    /// The cases of a sweep side by side.
    pub fn of_sweep(Swept { sweep, runs }: &Swept, variant: &str, scenario: Arc<Scenario>, stop: &Stop) -> Self {
        let mut comparison = Self::with_checks(&Vec::from_iter(runs.iter().flatten()), &[], stop);
        comparison.notes.insert(0, format!("Every column starts from the variant “{variant}”."));
        for case in sweep.cases.iter().filter(|case| case.status.is_none()) {
            let (value, reason) = (format_value(&case.value.into(), sweep.unit), case.reason.as_deref());
            comparison.notes.push(format!("At {value}: {}", sentence(reason.unwrap_or_default())));
        }
        let facts = |run: &Run| (describe(run.scenario.settings.model).words.assumptions)(&run.scenario);
        let facts = Vec::from_iter(runs.iter().flatten().map(facts));
        let shared = facts.iter().take(1).flatten().filter(|fact| facts.iter().all(|own| own.contains(*fact)));
        comparison.assumptions = shared.map(|(name, text)| sentence(&format!("{name}: {text}"))).collect();
        Self { sweep: Some(sweep.clone()), settings: scenario.settings.clone(), scenario, ..comparison }
    }

    /// Only of a sweep.
    pub fn curve(&self) -> Option<super::Figure> {
        self.sweep.as_ref().map(|sweep| super::Figure::sweep(sweep, &self.settings))
    }

    /// The notes, after the meaning of the tint if any row has it.
    pub fn footnotes(&self) -> impl Iterator<Item = &str> {
        let has_marks = self.sections.iter().any(|section| section.rows.iter().any(|row| section.marks(row)));
        let key = has_marks.then_some("The plans differ in the tinted rows.");
        key.into_iter().chain(self.notes.iter().map(String::as_str))
    }

    /// The footnotes of a file that is handed over.
    pub fn footnotes_and_assumptions(&self) -> impl Iterator<Item = &str> {
        self.footnotes().chain(self.assumptions.iter().map(String::as_str))
    }

    pub fn title(&self) -> String {
        let subject = self.curve().map_or("Comparison of variants".into(), |curve| curve.title);
        if self.settings.title.is_empty() { subject } else { format!("{}: {subject}", self.settings.title) }
    }
}

impl Section {
    /// Whether to tint a row. Nearly all differ in the other sections, so a tint would say nothing there.
    pub fn marks(&self, row: &Row) -> bool {
        self.topic == Topic::Purchases && row.is_changed && !row.is_headline
    }
}

impl Row {
    fn new(name: impl Into<String>, unit: Unit, cells: Vec<Value>, cases: &[Case]) -> Self {
        let of_runs: Vec<&Value> = cells.iter().zip(cases).filter(|it| it.1.run.is_some()).map(|it| it.0).collect();
        let is_changed = of_runs.windows(2).any(|pair| !is_same(pair[0], pair[1]));
        Self { name: name.into(), unit, cells, is_changed, is_headline: false }
    }

    /// Its name, with its unit if it has one.
    pub fn heading(&self, settings: &Settings) -> String {
        match self.unit.label(settings) {
            unit if unit.is_empty() => self.name.clone(),
            unit => format!("{} ({unit})", self.name),
        }
    }

    /// The same for all its figures: enough for four digits of the largest, and none that is 0 in them all.
    pub fn decimals(&self) -> usize {
        const DIGITS: f64 = 4.0;
        const MOST: usize = 9;
        let sizes = || self.cells.iter().filter_map(Value::number).map(f64::abs).filter(|it| it.is_normal());
        let largest = sizes().fold(0.0, f64::max);
        let enough = if largest > 0.0 { ((DIGITS - 1.0 - largest.log10().floor()) as usize).min(MOST) } else { 0 };
        let shows_all = |&decimals: &usize| {
            let scale = 10_f64.powi(decimals as i32);
            sizes().all(|size| ((size * scale).round() / scale - size).abs() <= NOISE * size)
        };
        (0..enough).find(shows_all).unwrap_or(enough)
    }

    /// Each cell as people read it, without the unit. An empty one is a dash.
    pub fn texts(&self) -> Vec<String> {
        let decimals = self.decimals();
        let text = |cell: &Value| match cell {
            Value::Empty => "–".into(),
            Value::Number(number) if number.is_finite() && self.unit != Unit::Share => format_fixed(*number, decimals),
            _ => format_value(cell, self.unit),
        };
        self.cells.iter().map(text).collect()
    }
}

/// A switch goes by its title in Set-up, as its bare name, such as `Build`, says too little.
fn titled(name: String, settings: &Settings) -> String {
    let switch = Settings::COLUMNS.iter().find(|column| column.kind == Kind::Flag && title_of(column.name) == name);
    switch.and_then(|column| wording::title(column.name, settings.model)).unwrap_or(name)
}

fn is_same(one: &Value, other: &Value) -> bool {
    let are_near = |(one, other): (f64, f64)| (one - other).abs() <= NOISE * one.abs().min(other.abs());
    one == other || one.number().zip(other.number()).is_some_and(are_near)
}

/// Whether the best possible of each could lie either side of the other's, as one is not proven optimal.
pub fn may_rank_otherwise(plans: [&Plan; 2]) -> bool {
    let range = |plan: &Plan| plan.objective.zip(plan.bound).map(|(one, other)| [one.min(other), one.max(other)]);
    let [Some(first), Some(second)] = plans.map(range) else { return false };
    first[0] < second[1] && second[0] < first[1] && plans.iter().any(|plan| !is_optimal(plan.status, plan.gap()))
}

#[test]
fn plans_rank_for_certain_unless_their_ranges_overlap() {
    let plan = |bound, cost| Plan { bound: Some(bound), objective: Some(cost), ..Plan::default() };
    assert!(may_rank_otherwise([&plan(98.0, 100.0), &plan(99.0, 101.0)]));
    assert!(!may_rank_otherwise([&plan(98.0, 100.0), &plan(100.5, 102.0)]));
}
