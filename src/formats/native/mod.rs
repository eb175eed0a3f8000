//! Relnet's own files: RON, which holds a whole document, and JSON, which holds one scenario and its result.

mod cell;
mod checks;
mod deflated;
mod digest;
mod feeds;
mod json;
mod outline;
mod plan;
mod prices;
mod routing;
mod scenario_in;
mod scenario_out;
mod tabled;
mod upgrade;

pub use cell::Cell;
pub use feeds::{read_mapping, write_mapping};
pub use json::{Detail, Outcome, write_json};
pub(super) use json::{is_own_json, read_json};

use super::{Error, Reading, Source, limits, text::after_comments};
use crate::plan::{Document, Plan, Run, Solution, Variant};
use crate::scenario::{Name, Scenario, TableId, some_of};
use outline::{Outline, Syntax, ron_options};
use plan::SavedPlan;
use scenario_in::SavedScenario;
use scenario_out::write_scenario;
use serde::{Deserialize, de};
use std::io::{self, Write};
use std::sync::Arc;

/// Rises only when an older Relnet would misread a file or fail on it.
const VERSION: u64 = 7;
/// A file bears the oldest version that can read it. Only plans, checks and the operator's rules need a later one.
const FIRST_VERSION: u64 = 1;
const VERSION_WITH_FINGERPRINTS: u64 = 2;
const VERSION_WITH_TYPES: u64 = 3;
const VERSION_WITH_PACKING: u64 = 4;
/// An older Relnet would leave the rules out, and solve an easier problem.
const VERSION_WITH_RULES: u64 = 5;
const VERSION_WITH_CHECKS: u64 = 6;
const VERSION_WITH_ADDITIONS: u64 = 7;
/// A plan with more flows in all its states than this, or more prices on links, is packed.
const MOST_PLAIN_FLOWS: usize = 200_000;
const MOST_PLAIN_PRICES: usize = 50_000;

/// How a plan's routes and prices are written.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// As numbers, which scripts and older versions read.
    Plain,
    Packed,
}

impl Form {
    fn of(plan: &Plan) -> Self {
        let routing = &plan.findings.routing;
        let mut flows = 0;
        let has_many_flows = (0..routing.states.len()).any(|state| {
            flows += routing.numbered_flows(state).count();
            flows > MOST_PLAIN_FLOWS
        });
        let prices = plan.unchecked_solution().map_or(0, Solution::price_count);
        if has_many_flows || prices > MOST_PLAIN_PRICES { Self::Packed } else { Self::Plain }
    }
}

/// Written first, so that a newer file is refused before anything else in it can puzzle the reader.
#[derive(Clone, Copy)]
struct Version(u64);

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: de::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u64::deserialize(deserializer)? {
            0 => Err(de::Error::custom("there is no version 0 of this format")),
            known @ 1..=VERSION => Ok(Self(known)),
            newer => Err(de::Error::custom(format!(
                "this file has format version {newer}, from a newer Relnet; this one reads up to version {VERSION}, \
                 so update Relnet to open it"
            ))),
        }
    }
}

#[derive(Deserialize)]
#[serde(rename = "Relnet", deny_unknown_fields)]
struct SavedDocument {
    version: Version,
    /// The position of the variant in use.
    #[serde(default)]
    current: usize,
    variants: Vec<SavedVariant>,
    #[serde(default)]
    runs: Vec<SavedRun>,
    #[serde(default)]
    checks: Vec<checks::SavedCheck>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedVariant {
    name: Name,
    scenario: SavedScenario,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedRun {
    label: Name,
    variant: Name,
    /// The parts of the solved scenario that differ from its variant as that is now.
    #[serde(default)]
    differences: SavedScenario,
    plan: SavedPlan,
}

fn scenario_of<'a>(variants: &'a [Variant], name: &Name) -> Option<&'a Scenario> {
    variants.iter().find(|variant| variant.name == *name).map(|variant| &variant.scenario)
}

fn version_of_scenario(scenario: &Scenario) -> u64 {
    match scenario {
        _ if scenario.has_additions() => VERSION_WITH_ADDITIONS,
        _ if scenario.has_rules() => VERSION_WITH_RULES,
        _ => FIRST_VERSION,
    }
}

fn version_for(run: &Run) -> u64 {
    let is_appraised = matches!(run.plan.unchecked_solution(), Some(Solution::Freight(it)) if it.appraisal.is_some());
    match run.plan.fingerprint {
        _ if run.scenario.has_additions() || is_appraised => VERSION_WITH_ADDITIONS,
        _ if run.scenario.has_rules() => VERSION_WITH_RULES,
        _ if Form::of(&run.plan) == Form::Packed => VERSION_WITH_PACKING,
        _ if plan::is_typed(&run.plan) => VERSION_WITH_TYPES,
        Some(_) => VERSION_WITH_FINGERPRINTS,
        None => FIRST_VERSION,
    }
}

/// A run does not keep the files that its scenario was read from.
fn write_differences(outline: &mut Outline, solved: &Scenario, base: Option<&Scenario>) -> io::Result<()> {
    let empty = Scenario::default();
    let base = base.unwrap_or(&empty);
    if solved.asks_the_same(base) && solved.settings == base.settings && solved.background == base.background {
        return Ok(());
    }
    outline.record("differences", |outline| write_scenario(outline, solved, base))
}

pub fn write_ron(out: &mut dyn Write, document: &Document) -> io::Result<()> {
    let empty = Scenario::default();
    let write_variant = |outline: &mut Outline, variant: &Variant| {
        outline.line("name", &variant.name)?;
        outline.record("scenario", |outline| {
            write_scenario(outline, &variant.scenario, &empty)?;
            feeds::write_feeds(outline, &variant.scenario.feeds)
        })
    };
    let write_run = |outline: &mut Outline, run: &Run| {
        outline.line("label", &run.label)?;
        outline.line("variant", &run.variant)?;
        write_differences(outline, &run.scenario, scenario_of(&document.variants, &run.variant))?;
        outline.record("plan", |outline| {
            plan::write_outcome(outline, &run.plan)?;
            plan::write_evidence(outline, &run.plan)
        })
    };
    write!(out, "Relnet")?;
    Outline::write(out, Syntax::Ron, |outline| {
        let of_variants = document.variants.iter().map(|variant| version_of_scenario(&variant.scenario));
        let versions = document.runs.iter().map(version_for).chain(of_variants);
        let versions =
            versions.chain(document.checks.iter().map(|it| version_of_scenario(&it.scenario).max(VERSION_WITH_CHECKS)));
        outline.line("version", &versions.fold(FIRST_VERSION, u64::max))?;
        if document.current > 0 {
            outline.line("current", &document.current)?;
        }
        outline.list("variants", |outline| {
            document
                .variants
                .iter()
                .try_for_each(|variant| outline.record("", |outline| write_variant(outline, variant)))
        })?;
        if !document.checks.is_empty() {
            outline.list("checks", |outline| {
                let mut checks = document.checks.iter();
                checks.try_for_each(|it| outline.record("", |outline| checks::write_check(outline, it, document)))
            })?;
        }
        if document.runs.is_empty() {
            return Ok(());
        }
        outline.list("runs", |outline| {
            document.runs.iter().try_for_each(|run| outline.record("", |outline| write_run(outline, run)))
        })
    })
}

pub(super) fn is_ron(start: &str) -> bool {
    let inner = start.strip_prefix("Relnet").unwrap_or(start).trim_start().strip_prefix('(').map(after_comments);
    inner.is_some_and(|inner| ["version", "current", "variants", "runs"].iter().any(|key| inner.starts_with(key)))
}

pub(super) fn read_ron(text: &str, reading: &mut Reading) -> Result<Document, Error> {
    let source = Source::file(&reading.origins.input);
    let saved: SavedDocument = ron_options().from_str(text).map_err(|error| {
        let place = format!("{}, line {}, column {}", source.label, error.span.end.line, error.span.end.col);
        match error.code {
            ron::Error::ExceededRecursionLimit => Error::at(place, limits::too_deep()),
            other => Error::at(place, other),
        }
    })?;
    let version = saved.version;
    let names: Vec<&Name> = saved.variants.iter().map(|variant| &variant.name).collect();
    let current = reading.choose_variant(&names, saved.current)?;
    reading.is_own_format = true;
    let mut variants = Vec::new();
    for (position, SavedVariant { name, scenario }) in saved.variants.into_iter().enumerate() {
        reading.is_own_format &= !scenario.is_lossy();
        let tables = scenario.review(text, &source, &mut reading.remarks);
        if position == current {
            reading.origins.tables = tables;
        }
        variants.push(Variant { name, scenario: scenario.over(&Scenario::default()) });
    }
    let rows = |variant: &Variant| TableId::ALL.iter().map(|&table| variant.scenario.table(table).len()).sum::<usize>();
    if (saved.runs.len() + saved.checks.len()).saturating_mul(variants.iter().map(rows).max().unwrap_or(0))
        > limits::CELLS
    {
        return Err(Error::at(source.label, limits::too_many("rows in the scenarios of its runs", limits::CELLS)));
    }
    let mut runs: Vec<Run> = Vec::new();
    let mut unchanged = rustc_hash::FxHashMap::default();
    for SavedRun { label, variant, differences, mut plan } in saved.runs {
        reading.is_own_format &= !differences.is_lossy();
        differences.review(text, &source, &mut reading.remarks);
        let is_unchanged = differences.is_empty();
        let whole = || {
            let mut scenario = differences.over(scenario_of(&variants, &variant).unwrap_or(&Scenario::default()));
            let upgrade = version.upgrade(&mut scenario);
            (Arc::new(scenario), upgrade)
        };
        let (scenario, upgrade) =
            if is_unchanged { unchanged.entry(variant.clone()).or_insert_with(whole).clone() } else { whole() };
        plan.fingerprint = plan.fingerprint.map(|saved| upgrade.renewed(saved));
        runs.push(reading.restore_run(label, variant, scenario, plan));
    }
    let mut checks = Vec::new();
    for check in saved.checks {
        reading.is_own_format &= !check.differences.is_lossy();
        check.differences.review(text, &source, &mut reading.remarks);
        checks.push(check.restore(&variants, version));
    }
    // Last, since the runs and checks are given as differences from the variants as those were saved.
    for Variant { name, scenario } in &mut variants {
        for note in version.upgrade(scenario).notes {
            reading.remarks.warn(format!("{}, variant \"{name}\"", source.label), note);
        }
    }
    Ok(Document { variants, current, runs, checks })
}

impl Reading<'_> {
    fn choose_variant(&self, names: &[&Name], saved: usize) -> Result<usize, Error> {
        let fault = match &self.options.variant {
            Some(wanted) => match names.iter().position(|name| ***name == **wanted) {
                Some(position) => return Ok(position),
                None => format!("has no variant \"{wanted}\"; it has {}", some_of(names).unwrap_or("none".into())),
            },
            None if saved < names.len() => return Ok(saved),
            None => format!("has {} variants, so none at position {saved}", names.len()),
        };
        Err(Error::at(&self.origins.input, fault))
    }

    fn restore_run(&mut self, label: Name, variant: Name, scenario: Arc<Scenario>, plan: SavedPlan) -> Run {
        let place = format!("{}, run \"{label}\"", self.origins.input);
        // A damaged plan is no reason to withhold the scenario.
        let (plan, faults) = plan.restore(&scenario).unwrap_or_else(|damage| {
            self.is_own_format = false;
            (Plan { reason: Some(format!("The saved plan is damaged: {damage}")), ..Plan::default() }, vec![damage])
        });
        if let Some(first) = faults.first() {
            let warning = format!("{place}: fails the independent check, so solve again: {first}");
            self.remarks.add(crate::scenario::Severity::Warning, warning.clone());
            self.run_warnings.push(warning);
        }
        self.run_faults.push(faults);
        Run { label, variant, scenario, plan: Arc::new(plan) }
    }
}
