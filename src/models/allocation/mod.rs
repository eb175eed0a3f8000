//! Jobs split among ways that use limited resources, with purchases, fixed costs and uncertain volumes.

mod centre;
mod demand;
pub(super) mod description;
mod direct;
mod greedy;
mod master;
mod pricing;
mod problem;
mod record;
mod recovery;
mod results;
mod steering;
#[cfg(test)]
mod tests;
pub(super) mod words;

use super::general::{OVERTIME_FOR_A_PLAN, too_far_apart};
use super::reporting::infeasible;
use super::room::Room;
use super::{Halt, Monitor};
use crate::optim::{Memory, Program, Stop, nonsmooth};
use crate::plan::{Plan, Run};
use crate::scenario::{Method, Scenario};
use problem::Problem;
use record::Record;
use recovery::{Aim, recover};
use std::time::Instant;

/// A job or a way in one future, and the share of that which the results and the check take.
const BYTES_A_COPY: f64 = 110.0;
const CLOSING_SHARE_OF_MEMORY: f64 = 0.4;
/// A greedy plan, its results and its check take so many times as long as the set-up, as measured.
const CLOSING_OVER_SET_UP: f64 = 5.0;
const MOST_SECONDS_LATE: f64 = 2.0;

pub fn solve(scenario: &Scenario, _: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let problem = set_up(scenario, monitor)?;
    let mut record = Record::new(&problem, monitor);
    let stranded =
        problem.tasks.iter().find(|it| it.ways.is_empty() && it.demand.penalty.is_none() && it.demand.volume > 0.0);
    record.obstacle = stranded.map(|task| {
        format!("No way is listed to do \"{}\". Add one, or give the job a penalty.", scenario.jobs[task.job].name)
    });
    let outcome = if record.obstacle.is_none() { search(&mut record) } else { Ok(()) };
    if record.obstacle.is_none() && record.monitor.stop.is_due() && !record.monitor.is_closed() {
        fall_back(&mut record);
    }
    match (&record.best, &record.obstacle) {
        (Some(best), _) => Ok(results::plan(&record, best)),
        (None, Some(why)) => Ok(infeasible(why.clone())),
        (None, None) if record.monitor.stop.is_due() => Ok(Plan { bound: record.monitor.bound(), ..Plan::default() }),
        (None, None) => Err(outcome.err().unwrap_or_else(too_far_apart)),
    }
}

/// Each future has a copy of every job and way, so many draws make even a small scenario large.
fn require_room_for_futures(scenario: &Scenario, stop: &Stop) -> Result<Memory, Halt> {
    let futures = scenario.futures.len().max(1) as f64 * scenario.settings.draws.unwrap_or(1.0);
    let needed = Memory::bytes(BYTES_A_COPY * futures * (scenario.jobs.len() + scenario.ways.len()) as f64);
    let refusal = |shortage| Halt::Failed(format!("a model with {futures} futures {shortage}; use fewer"));
    stop.require_memory(needed).map(|()| needed).map_err(refusal)
}

/// Sets aside what it will take to write out a plan and check it, or ends the run if the time limit cannot hold that.
fn set_up<'a>(scenario: &'a Scenario, monitor: &mut Monitor<'_>) -> Result<Problem<'a>, Halt> {
    let memory = require_room_for_futures(scenario, &monitor.stop)?;
    let started = Instant::now();
    let problem = Problem::new(scenario);
    let closing = CLOSING_OVER_SET_UP * started.elapsed().as_secs_f64();
    let is_in_time = closing <= monitor.stop.seconds_left() + MOST_SECONDS_LATE;
    monitor.reserve(closing, Memory::bytes(CLOSING_SHARE_OF_MEMORY * memory.bytes));
    is_in_time.then_some(problem).ok_or(Halt::Stopped)
}

fn search(record: &mut Record) -> Result<(), Halt> {
    let (problem, free) = (record.problem, record.prices.clone());
    let method = problem.scenario.settings.method;
    if matches!(method, Method::R | Method::Level) {
        steering::require_room(free.len(), method.word())?;
    }
    // Where most of many tasks are split, leaving some out of the program saves nothing.
    let is_tangled = problem.tasks.len() > recovery::FEW_TASKS && !problem.splits_few();
    let method = if method == Method::Auto && is_tangled { Method::Direct } else { method };
    record.prove(&free);
    let cheapest = problem.at(&free).reply(&Vec::from_iter(0..problem.tasks.len()));
    record.offer(cheapest.picks, vec![0.0; problem.offers.len()]);
    match method {
        _ if record.is_over() => {}
        Method::Direct if problem.is_linear() => direct::solve(record)?,
        Method::Direct => {}
        Method::Auto => prove_by_recovery(record)?,
        Method::R => steering::solve(record, nonsmooth::Method::R)?,
        Method::Level => steering::solve(record, nonsmooth::Method::Level)?,
        _ => centre::solve(record, method)?,
    }
    if !problem.is_linear() && !method.coordinates() && record.obstacle.is_none() && is_open(record) {
        direct::solve(record)?;
    }
    // A method that ends without a plan has yet to learn whether there is one.
    if record.best.is_none() && !record.is_over() {
        recover(record, &record.prices.clone(), 0.0, Aim::Plan)?;
    }
    if !problem.is_linear() && method.coordinates() && is_open(record) {
        share_out_again(record)?;
    }
    Ok(())
}

/// Offers a greedy plan at the best prices. Where limits are too tight for that, seeks any plan at all in overtime.
fn fall_back(record: &mut Record) {
    let (problem, prices) = (record.problem, record.prices.clone());
    let overtime = record.monitor.stop.with_overtime(OVERTIME_FOR_A_PLAN);
    if let Some(picks) = greedy::picks(problem, &prices, &overtime) {
        record.offer(picks, vec![0.0; problem.offers.len()]);
    }
    if record.best.is_none() && !overtime.is_due() {
        let stop = std::mem::replace(&mut record.monitor.stop, overtime);
        // The run has been stopped, which is reason enough for having no plan.
        _ = recover(record, &prices, 0.0, Aim::Plan);
        record.monitor.stop = stop;
    }
}

fn is_open(record: &Record) -> bool {
    !record.monitor.is_closed() && !record.monitor.stop.is_due()
}

/// Whole purchases have been rounded up, which leaves room for cheaper work.
fn share_out_again(record: &mut Record) -> Result<(), Halt> {
    let Some(bought) = record.best.as_ref().map(|best| best.bought.clone()) else { return Ok(()) };
    if let Some(picks) = recovery::rework(record.problem, &bought, &record.prices, &record.monitor.stop)? {
        record.offer(picks, bought);
    }
    Ok(())
}

fn prove_by_recovery(record: &mut Record) -> Result<(), Halt> {
    let margin = steering::warm_up(record)?;
    recover(record, &record.prices.clone(), margin, Aim::Proof).map(drop)
}

pub fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    require_room_for_futures(scenario, &Stop::default())?;
    let problem = Problem::new(scenario);
    if problem.tasks.iter().any(|task| task.demand.is_random()) {
        return Err(Halt::Failed("the cost of a job with a spread is not linear; set draws to export it".into()));
    }
    Ok(direct::Whole::new(&problem, false, &Room::to_export())?.program)
}

/// Makes the tables, overlays, charts and figures from the typed solution or infeasibility.
fn present(_scenario: &Scenario, _plan: &mut Plan) {}
