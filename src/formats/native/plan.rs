//! A plan in a file. It is checked again on reading, whatever the file says of it.

use super::cell::Cell;
use super::deflated::Deflated;
use super::digest::digest;
use super::outline::{Outline, Syntax};
use super::routing::{SavedRouting, write_routing};
use super::tabled::{self, Tabled};
use super::{Form, prices};
use crate::plan::{
    self, Chart, Checked, CutOff, Figure, Findings, Infeasibility, LinkPrices, Overlay, Plan, ResultColumn,
    ResultTable, Solution, Status, Termination, TracePoint,
};
use crate::scenario::{Fingerprint, Scenario, Severity, Unit, Value};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use std::io;

const MOST_ERRORS: usize = 20;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedPlan {
    pub status: Status,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub reason: Option<String>,
    pub seconds: f64,
    pub costs: IndexMap<String, f64>,
    pub cut_off: Vec<CutOff>,
    #[serde(default)]
    pub fingerprint: Option<Fingerprint>,
    /// Plans of formats 1 and 2 have none.
    #[serde(default)]
    pub typed: Typed,
    pub evidence: Evidence,
}

/// What the check starts from. All that is shown is made afresh from it.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Typed {
    termination: Option<Termination>,
    solution: Option<Solution>,
    /// Those of the solution, where the plan is packed.
    prices: Vec<Deflated>,
    infeasibility: Option<Infeasibility>,
    remedy: Option<String>,
    /// Of the tables and figures as they were written, which scripts and people read without Relnet.
    digest: Option<String>,
}

/// All of a plan beyond its summary.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Evidence {
    figures: Vec<SavedFigure>,
    pub tables: Vec<SavedTable>,
    overlays: Vec<Overlay>,
    charts: Vec<Chart>,
    trace: Vec<TracePoint>,
    proof: Vec<LinkPrices>,
    cuts: Vec<LinkPrices>,
    routing: SavedRouting,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedFigure {
    name: String,
    value: Cell,
    unit: Unit,
    help: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedTable {
    pub name: String,
    pub columns: Vec<ResultColumn>,
    #[serde(default)]
    pub rows: Vec<Vec<Cell>>,
}

/// The keys that a RON file and the JSON summary share.
pub(super) fn write_outcome(outline: &mut Outline, plan: &Plan) -> io::Result<()> {
    outline.line("status", &plan.status)?;
    outline.line("objective", &plan.objective)?;
    outline.line("bound", &plan.bound)?;
    if outline.syntax == Syntax::Json {
        outline.line("gap", &plan.gap())?;
        outline.line("verified", &plan.verified)?;
        outline.line("termination", &plan.termination.as_ref().map(Termination::word))?;
        outline.line("checked_bound", &plan.checked.bound)?;
        outline.line("infeasibility_checked", &plan.checked.infeasibility)?;
    }
    outline.line("reason", &plan.reason)?;
    outline.line("seconds", &plan.seconds)?;
    outline.line("costs", &plan.costs)?;
    outline.rows("cut_off", &plan.cut_off)
}

/// Whether it needs format 3.
pub(super) fn is_typed(plan: &Plan) -> bool {
    plan.termination.is_some() || plan.unchecked_solution().is_some() || plan.infeasibility.is_some()
}

pub(super) fn write_evidence(outline: &mut Outline, plan: &Plan) -> io::Result<()> {
    let figure = |figure: &Figure| {
        let Figure { name, value, unit, help } = figure.clone();
        SavedFigure { name, value: Cell(value.into()), unit, help }
    };
    // Taken apart in full, so that a new field cannot be forgotten here.
    let Plan {
        status: _,
        objective: _,
        bound: _,
        verified: _,
        reason: _,
        costs: _,
        cut_off: _,
        seconds: _,
        figures,
        findings,
        trace,
        fingerprint,
        checked: _,
        termination,
        solution: _,
        refused_solution: _,
        infeasibility,
        remedy,
    } = plan;
    let Findings { tables, overlays, charts, routing } = findings;
    let form = Form::of(plan);
    if fingerprint.is_some() {
        outline.line("fingerprint", fingerprint)?;
    }
    if is_typed(plan) {
        outline.record("typed", |outline| {
            termination.iter().try_for_each(|it| outline.line("termination", it))?;
            plan.unchecked_solution().iter().try_for_each(|it| match form {
                Form::Plain => outline.line("solution", it),
                Form::Packed => prices::write_packed(outline, it),
            })?;
            infeasibility.iter().try_for_each(|it| outline.line("infeasibility", it))?;
            remedy.iter().try_for_each(|it| outline.line("remedy", it))?;
            outline.line("digest", &digest(plan))
        })?;
    }
    outline.record("evidence", |outline| {
        outline.rows("figures", figures.iter().map(figure))?;
        outline.list("tables", |outline| tables.iter().try_for_each(|table| write_table(outline, table)))?;
        outline.rows("overlays", overlays)?;
        outline.rows("charts", charts)?;
        outline.rows("trace", trace)?;
        // The typed solution holds these too, but scripts look for them here.
        if outline.syntax == Syntax::Json {
            let (proof, cuts) = plan.unchecked_solution().map(Solution::link_prices).unwrap_or_default();
            outline.rows("proof", proof)?;
            outline.rows("cuts", cuts)?;
        }

        write_routing(outline, routing, form)
    })
}

/// In JSON the rows stand in the summary, where scripts look for them.
fn write_table(outline: &mut Outline, table: &ResultTable) -> io::Result<()> {
    outline.record("", |outline| {
        outline.line("name", &table.name)?;
        outline.rows("columns", &table.columns)?;
        match outline.syntax {
            Syntax::Ron => outline.rows("rows", table.rows.iter().map(|row| row.iter().map(Cell).collect::<Vec<_>>())),
            Syntax::Json => Ok(()),
        }
    })
}

/// Infinity is saved as a word.
fn amount(cell: Cell) -> Value {
    if cell.0.text().is_some_and(|text| &**text == "unlimited") { f64::INFINITY.into() } else { cell.0 }
}

impl SavedTable {
    fn restore(self) -> Result<ResultTable, String> {
        if self.columns.is_empty() || self.rows.iter().any(|row| row.len() != self.columns.len()) {
            return Err(format!("the rows of the result table \"{}\" do not fit its columns", self.name));
        }
        let value =
            |(cell, column): (Cell, &ResultColumn)| if column.unit == Unit::None { cell.0 } else { amount(cell) };
        let rows = self.rows.into_iter().map(|row| row.into_iter().zip(&self.columns).map(value).collect()).collect();
        Ok(ResultTable { name: self.name, columns: self.columns, rows })
    }
}

impl SavedPlan {
    /// The plan, and what the independent check finds wrong with it.
    pub fn restore(self, scenario: &Scenario) -> Result<(Plan, Vec<String>), String> {
        let Self { status, objective, bound, reason, seconds, costs, cut_off, fingerprint, typed, evidence } = self;
        let Evidence { figures, tables, overlays, charts, trace, proof, cuts, routing } = evidence;
        let Typed { termination, mut solution, prices, infeasibility, remedy, digest: saved_digest } = typed;
        prices::unpack(&prices, solution.as_mut())?;
        let figure = |SavedFigure { name, value, unit, help }| Figure {
            name,
            value: amount(value).number().unwrap_or(f64::NAN),
            unit,
            help,
        };
        let figures = figures.into_iter().map(figure).collect();
        let tables = tables.into_iter().map(SavedTable::restore).collect::<Result<_, _>>()?;
        let findings = Findings { tables, overlays, charts, routing: routing.unpack()? };
        let mut plan = Plan {
            status,
            objective,
            bound,
            verified: false,
            reason,
            costs,
            figures,
            cut_off,
            findings,
            trace,
            seconds,
            fingerprint,
            termination,
            solution,
            infeasibility,
            remedy,
            checked: Checked::default(),
            refused_solution: None,
        };
        let is_edited = saved_digest.is_some_and(|saved| saved != digest(&plan));
        let mut faults = match recheck(scenario, &mut plan, OldPrices { proof, cuts }) {
            Ok(()) => {
                crate::models::present(scenario, &mut plan);
                Vec::new()
            }
            Err(faults) => {
                plan.refused_solution = plan.solution.take();
                plan.infeasibility = None;
                faults
            }
        };
        faults.extend(is_edited.then(|| "its result tables or figures have been edited in the file".into()));
        plan.verified = objective.is_some() && faults.is_empty();
        if !faults.is_empty() {
            plan.withdraw_claims(format!("The saved plan failed the independent check: {}", faults.join("; ")));
        }
        Ok((plan, faults))
    }
}

/// Where formats 1 and 2 kept the prices on links.
struct OldPrices {
    proof: Vec<LinkPrices>,
    cuts: Vec<LinkPrices>,
}

/// Reads an older plan into a typed one, and notes what the check bears out.
fn recheck(scenario: &Scenario, plan: &mut Plan, prices: OldPrices) -> Result<(), Vec<String>> {
    let one = |fault: &str| vec![fault.to_owned()];
    let errors = scenario.validate().into_iter().filter(|problem| problem.severity == Severity::Error);
    let errors: Vec<String> =
        errors.take(MOST_ERRORS).map(|problem| format!("its scenario is not valid: {problem}")).collect();
    let reading = if errors.is_empty() { read_tables(scenario, plan, prices) } else { Ok(()) };
    // The check cannot tell whether a search's bound outlives an edit.
    if plan.fingerprint.as_ref().is_some_and(|solved| *solved != scenario.fingerprint()) {
        return Err(one("its scenario has been edited in the file since it was solved"));
    }
    match (plan.status, plan.objective, &plan.solution, &plan.infeasibility) {
        (Status::Optimal, None, ..) => return Err(one("it is called optimal but has no cost")),
        (_, None, None, None) => return Ok(()),
        (Status::Infeasible, None, None, Some(_)) | (_, Some(_), _, None) => {}
        _ => return Err(one("its status does not fit what it holds")),
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    reading.map_err(|fault| vec![fault])?;
    plan.checked = plan::check(scenario, plan)?;
    Ok(())
}

/// Gives a plan of format 1 or 2 its typed solution.
fn read_tables(scenario: &Scenario, plan: &mut Plan, prices: OldPrices) -> Result<(), String> {
    if plan.solution.is_some() || plan.infeasibility.is_some() {
        return Ok(());
    }
    if plan.objective.is_none() {
        plan::widen_bound(scenario, plan);
        return Ok(());
    }
    let mut old = Tabled { plan: std::mem::take(plan), proof: prices.proof, cuts: prices.cuts };
    let solution = tabled::read(scenario, &mut old);
    *plan = old.plan;
    plan.solution = Some(solution?);
    Ok(())
}
