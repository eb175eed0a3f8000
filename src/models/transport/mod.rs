//! Products from their sources to their consumers, over shared links or lanes, in one period or several.

mod curve;
pub(super) mod description;
mod direct;
mod generation;
mod greedy;
mod level;
mod limits;
mod master;
mod pricing;
mod problem;
mod record;
mod results;
mod shipment;
mod shortfall;
#[cfg(test)]
mod tests;
pub(super) mod words;

use super::general::{OVERTIME_FOR_A_PLAN, go_on, too_far_apart};
use super::room::Room;
use super::{Halt, Monitor};
use crate::optim::{Program, Stop};
use crate::plan::{self, Plan, Run};
use crate::scenario::{Method, Scenario};
use greedy::Greedy;
use limits::Units;
use master::Master;
use pricing::{Prices, Quote};
use problem::Problem;
use record::Record;

/// A unit of shortage is first charged so many times the dearest order's cost.
const PENALTY: f64 = 10.0;

pub fn solve(scenario: &Scenario, _: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let problem = Problem::new(scenario);
    let mut plan = solve_problem(&problem, monitor)?;
    if problem.is_stable
        && plan.objective.is_some()
        && let Some(unrestricted) = unrestricted_plan(scenario, monitor)
    {
        results::compare(&mut plan, &unrestricted);
    }
    Ok(plan)
}

pub fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    let problem = Problem::new(scenario);
    if !problem.is_linear() {
        return Err(Halt::Failed("a surcharge with a power above 1 is not linear; use steps to export it".into()));
    }
    Ok(direct::Whole::new(&problem, Units::PLAIN, &Room::to_export())?.program)
}

fn solve_problem(problem: &Problem, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let mut record = Record::new(problem, monitor);
    let infeasible = match run(&mut record) {
        Err(_) if record.shipments.is_some() => None,
        outcome => outcome?,
    };
    if let Some(infeasible) = infeasible {
        return Ok(infeasible);
    }
    record.lower_prices();
    Ok(results::plan(problem, record.shipments.as_ref().ok_or_else(too_far_apart)?, &record.proof))
}

/// Returns a plan only to say that none is feasible.
fn run(record: &mut Record) -> Result<Option<Plan>, Halt> {
    let problem = record.problem;
    let overtime = record.monitor.stop.with_overtime(OVERTIME_FOR_A_PLAN);
    let quotes = record.quote(&Prices::none(problem));
    if quotes.is_empty() {
        record.offer(Vec::new());
        return Ok(None);
    } else if quotes.iter().any(Option::is_none) {
        return shortfall::confirm(problem, &overtime).map(Some);
    }
    let units = Units::suiting(problem, &record.proof.unit_costs);
    let dearest = record.proof.unit_costs.iter().copied().fold(units.price, f64::max);
    // The methods have no plan until near their end, and a stop may come at any time.
    let greedy = Greedy::new(problem, dearest, &overtime);
    match go_on(&record.monitor.stop).and_then(|()| optimise(record, quotes, units, dearest)) {
        Err(Halt::Stopped) => fall_back(record, greedy, &overtime),
        outcome => outcome,
    }
}

fn optimise(record: &mut Record, quotes: Vec<Quote>, units: Units, dearest: f64) -> Result<Option<Plan>, Halt> {
    let (problem, method) = (record.problem, record.problem.scenario.settings.method);
    if method == Method::Direct {
        direct::solve(record, units)?;
        return record.shipments.is_none().then(|| shortfall::confirm(problem, &record.monitor.stop)).transpose();
    }
    let mut master = Master::new(problem, units, PENALTY * dearest)?;
    master.add(quotes.into_iter().flatten().map(|quote| quote.1))?;
    match method {
        Method::Level => level::solve(record, &mut master, dearest),
        _ => generation::solve(record, &mut master, units.price),
    }
}

/// Offers the greedy plan. Where limits are too tight for that, seeks any plan at all for as long as overtime lasts.
fn fall_back(record: &mut Record, greedy: Greedy, overtime: &Stop) -> Result<Option<Plan>, Halt> {
    match greedy.shipments() {
        Some(shipments) => record.offer(shipments),
        None if record.shipments.is_none() => return shortfall::any_plan(record, greedy.offers(), overtime),
        None => {}
    }
    Ok(None)
}

fn unrestricted(scenario: &Scenario) -> Scenario {
    let mut scenario = scenario.clone();
    (scenario.settings.stable_suppliers, scenario.settings.method) = (false, Method::Auto);
    scenario
}

/// The best plan in which consumers may change suppliers, if there is time to prove and check it.
fn unrestricted_plan(scenario: &Scenario, monitor: &Monitor<'_>) -> Option<Plan> {
    let (scenario, mut aside) =
        ((!monitor.stop.is_due()).then(|| unrestricted(scenario))?, monitor.aside(monitor.target_gap));
    let plan = solve_problem(&Problem::new(&scenario), &mut aside).ok()?;
    (aside.is_closed() && plan::verify(&scenario, &plan).is_ok()).then_some(plan)
}

/// Makes the tables, overlays, charts and figures from the typed solution or infeasibility.
fn present(_scenario: &Scenario, _plan: &mut Plan) {}
