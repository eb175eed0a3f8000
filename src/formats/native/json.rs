//! One scenario and its result as JSON, for scripts.

use super::cell::Cell;
use super::outline::{Outline, Syntax};
use super::plan::{Evidence, SavedPlan, Typed, write_evidence, write_outcome};
use super::scenario_in::SavedScenario;
use super::scenario_out::write_scenario;
use super::{FIRST_VERSION, Form, VERSION_WITH_PACKING, Version, version_of_scenario};
use crate::formats::{Error, Reading, Source};
use crate::plan::{CutOff, Document, Findings, Plan, ResultTable, Status, Survey};
use crate::scenario::{Fingerprint, Scenario, Value};
use indexmap::IndexMap;
use serde::Deserialize;
use std::io::{self, Write};
use std::sync::Arc;

/// The result that goes with a scenario.
#[derive(Clone, Copy, Debug)]
pub enum Outcome<'a> {
    None,
    Plan(&'a Plan),
    Survey(&'a Survey),
}

impl<'a> Outcome<'a> {
    pub fn findings(self) -> Option<&'a Findings> {
        match self {
            Self::None => None,
            Self::Plan(plan) => Some(&plan.findings),
            Self::Survey(survey) => Some(&survey.findings),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Detail<'a> {
    /// The summary and the result tables, with what the command has to report.
    Summary { warnings: &'a [String], errors: &'a [String], unused: &'a [String] },
    /// Also the scenario and the evidence, so that the file can be opened and verified.
    Whole,
}

pub fn write_json(out: &mut dyn Write, scenario: &Scenario, outcome: Outcome, detail: Detail) -> io::Result<()> {
    Outline::write(out, Syntax::Json, |outline| {
        if let Detail::Whole = detail {
            let is_packed = matches!(outcome, Outcome::Plan(plan) if Form::of(plan) == Form::Packed);
            let of_plan = if is_packed { VERSION_WITH_PACKING } else { FIRST_VERSION };
            outline.line("relnet", &of_plan.max(version_of_scenario(scenario)))?;
        }
        match outcome {
            Outcome::None => {}
            Outcome::Plan(plan) => write_plan(outline, scenario, plan)?,
            Outcome::Survey(survey) => write_survey(outline, survey)?,
        }
        if let Some(findings) = outcome.findings() {
            outline
                .record("tables", |outline| findings.tables.iter().try_for_each(|table| write_rows(outline, table)))?;
        }
        if let Detail::Summary { warnings, errors, unused } = detail {
            if !unused.is_empty() {
                outline.rows("unused", unused)?;
            }
            outline.rows("warnings", warnings)?;
            return outline.rows("errors", errors);
        }
        outline.record("scenario", |outline| write_scenario(outline, scenario, &Scenario::default()))?;
        if let Outcome::Plan(plan) = outcome { write_evidence(outline, plan) } else { Ok(()) }
    })
}

fn write_plan(outline: &mut Outline, scenario: &Scenario, plan: &Plan) -> io::Result<()> {
    outline.line("model", &scenario.settings.model)?;
    write_outcome(outline, plan)?;
    let figures = plan.figures.iter().map(|figure| (&figure.name, Cell(Value::from(figure.value))));
    outline.line("figures", &figures.collect::<IndexMap<_, _>>())
}

fn write_survey(outline: &mut Outline, survey: &Survey) -> io::Result<()> {
    survey.summary().into_iter().try_for_each(|(key, value)| outline.line(key, &Cell(value)))?;
    outline.line("growth", &survey.strain.growth.as_ref().map(|growth| growth.share))?;
    outline.line("states_not_balanced", &survey.strain.unbalanced)?;
    outline.line("bottlenecks_complete", &survey.strain.has_all_bottlenecks)?;
    outline.rows("bottlenecks", &survey.strain.bottlenecks)?;
    outline.line("seconds", &survey.seconds)?;
    outline.rows("cut_off", &survey.cut_off)
}

fn write_rows(outline: &mut Outline, table: &ResultTable) -> io::Result<()> {
    let names = || table.columns.iter().map(|column| &column.name);
    outline
        .rows(&table.name, table.rows.iter().map(|row| names().zip(row.iter().map(Cell)).collect::<IndexMap<_, _>>()))
}

#[derive(Deserialize)]
struct SavedJson {
    #[serde(rename = "relnet")]
    version: Version,
    scenario: SavedScenario,
    status: Option<Status>,
    objective: Option<f64>,
    bound: Option<f64>,
    reason: Option<String>,
    #[serde(default)]
    seconds: f64,
    #[serde(default)]
    costs: IndexMap<String, f64>,
    #[serde(default)]
    cut_off: Vec<CutOff>,
    #[serde(default)]
    tables: IndexMap<String, Vec<IndexMap<String, Cell>>>,
    fingerprint: Option<Fingerprint>,
    #[serde(default)]
    typed: Typed,
    #[serde(default)]
    evidence: Evidence,
}

/// By its key, wherever a script has moved that.
pub(in crate::formats) fn is_own_json(text: &str) -> bool {
    #[derive(Deserialize)]
    struct Marked {
        #[serde(rename = "relnet")]
        _version: u64,
    }
    let is_first = text.trim_start().trim_start_matches('{').trim_start().starts_with("\"relnet\"");
    is_first || (text.contains("\"relnet\"") && serde_json::from_str::<Marked>(text).is_ok())
}

pub(in crate::formats) fn read_json(text: &str, reading: &mut Reading) -> Result<Document, Error> {
    let source = Source::file(&reading.origins.input);
    let saved: SavedJson = serde_json::from_str(text).map_err(|fault| Error::at(&source.label, fault))?;
    let SavedJson {
        version,
        scenario,
        status,
        objective,
        bound,
        reason,
        seconds,
        costs,
        cut_off,
        fingerprint,
        typed,
        mut tables,
        mut evidence,
    } = saved;
    reading.origins.tables = scenario.review(text, &source, &mut reading.remarks);
    let mut scenario = scenario.over(&Scenario::default());
    let upgrade = version.upgrade(&mut scenario);
    upgrade.notes.iter().for_each(|note| reading.remarks.warn(&source.label, note));
    let fingerprint = fingerprint.map(|saved| upgrade.renewed(saved));
    let mut document = Document::new(scenario);
    let Some(status) = status else { return Ok(document) };
    for table in &mut evidence.tables {
        let in_order = |mut row: IndexMap<String, Cell>| {
            table.columns.iter().map_while(|column| row.swap_remove(&column.name)).collect()
        };
        table.rows = tables.swap_remove(&table.name).into_iter().flatten().map(in_order).collect();
    }
    let plan = SavedPlan { status, objective, bound, reason, seconds, costs, cut_off, fingerprint, typed, evidence };
    let (variant, scenario) = (document.variants[0].name.clone(), Arc::new(document.scenario().clone()));
    document.runs.push(reading.restore_run("Run 1".into(), variant, scenario, plan));
    Ok(document)
}
