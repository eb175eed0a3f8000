//! Jobs split among ways that use limited resources, with purchases, fixed costs and uncertain volumes.
//!
//! A *task* `t` is a job in one future, and has each of the job's ways once for each period of its window.
//! With `x_w` the volume done by way `w`, `z_p` the amount of purchase `p`, and
//! `y_r` 1 if resource `r` is taken on:
//!
//! ```text
//! minimise    Σ c_w x_w + Σ m_t(d_t) + Σ k_p z_p + Σ f_r y_r
//! subject to  d_t = Σ (x_w: w does t) ≤ most_t                       with equality if t has no penalty
//!             minimum_r ≤ Σ a_rw x_w ≤ capacity_r y_r + Σ z_p        for each resource, period and future
//!             Σ (x_w: w does t and uses r) ≤ most_t y_r
//! ```
//!
//! where `m_t` is the convex expected cost of shortfall and surplus. Only the resources' rows tie the tasks together,
//! so every method but `direct` prices them and solves each task alone. The model joins those of Mikhalevich,
//! Trubin and Shor, *Optimization Problems of Production-Transport Planning*, 1986, chapter 3.

mod best;
mod centre;
mod demand;
pub(super) mod description;
mod extensive;
mod fresh;
mod greedy;
mod held_prices;
mod history;
mod instance;
mod lagrangian;
mod layout;
mod master;
mod recovery;
mod results;
mod steering;
#[cfg(test)]
mod tests;
mod tolerances;
pub(super) mod words;

use super::general::{OVERTIME_FOR_A_PLAN, too_far_apart};
use super::room::Room;
use super::{Halt, Monitor, infeasibility};
use crate::optim::{Memory, Program, Stop, nonsmooth};
use crate::plan::solution::allocation::{SideResults, Solution};
use crate::plan::{Plan, Run, Termination};
use crate::scenario::{Method, Scenario};
use best::{Best, Loading};
use extensive::{ExtensiveForm, Units};
use instance::Instance;
use recovery::{Aim, recover};
use results::present;
use std::time::Instant;

/// A job or a way in one future, and the share of that which the results and the check take.
const BYTES_A_COPY: f64 = 110.0;
const CLOSING_SHARE_OF_MEMORY: f64 = 0.4;
/// A greedy plan, its results and its check take so many times as long as the set-up, as measured.
const CLOSING_OVER_SET_UP: f64 = 5.0;
const MOST_SECONDS_LATE: f64 = 2.0;

fn solve(scenario: &Scenario, _: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let instance = set_up(scenario, monitor)?;
    if let Some(obstacle) = instance.job_without_a_way() {
        return Ok(infeasibility::plan(obstacle));
    }
    let mut best = Best::new(&instance, monitor);
    let outcome = search(&mut best);
    if best.obstacle.is_none() && best.stop().is_due() && !best.monitor().is_closed() {
        fall_back(&mut best);
    }
    if let Some(loading) = best.incumbent.best() {
        if let Err(halt) = &outcome {
            best.monitor().note_error(halt);
        }
        return Ok(plan(&best, loading));
    }
    match best.obstacle.take() {
        Some(obstacle) => Ok(infeasibility::plan(obstacle)),
        None if best.stop().is_due() => Ok(Plan { bound: best.monitor().bound(), ..Plan::default() }),
        None => Err(outcome.err().unwrap_or_else(too_far_apart)),
    }
}

fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    require_room_for_futures(scenario, &Stop::default())?;
    let instance = Instance::new(scenario);
    if instance.tasks.iter().any(|task| task.demand.is_random()) {
        return Err(Halt::Failed("the cost of a job with a spread is not linear; set draws to export it".into()));
    }
    Ok(ExtensiveForm::new(&instance, Units::OfScenario, &Room::to_export())?.program)
}

/// Each future has a copy of every job and way, so many draws make even a small scenario large.
fn require_room_for_futures(scenario: &Scenario, stop: &Stop) -> Result<Memory, Halt> {
    let futures = scenario.futures.len().max(1) as f64 * scenario.settings.draws.unwrap_or(1.0);
    let needed = Memory::bytes(BYTES_A_COPY * futures * (scenario.jobs.len() + scenario.dated_ways()) as f64);
    let refusal = |shortage| Halt::Failed(format!("a model with {futures} futures {shortage}; use fewer"));
    stop.require_memory(needed).map(|()| needed).map_err(refusal)
}

/// Sets aside what it will take to write out a plan and check it, or ends the run if the time limit cannot hold that.
fn set_up<'a>(scenario: &'a Scenario, monitor: &mut Monitor<'_>) -> Result<Instance<'a>, Halt> {
    let memory = require_room_for_futures(scenario, &monitor.stop)?;
    let started = Instant::now();
    let instance = Instance::new(scenario);
    let closing = CLOSING_OVER_SET_UP * started.elapsed().as_secs_f64();
    let is_in_time = closing <= monitor.stop.seconds_left() + MOST_SECONDS_LATE;
    monitor.reserve(closing, Memory::bytes(CLOSING_SHARE_OF_MEMORY * memory.bytes));
    is_in_time.then_some(instance).ok_or(Halt::Stopped)
}

fn search(best: &mut Best) -> Result<(), Halt> {
    let instance = best.instance;
    let layout = &instance.layout;
    let method = method_for(instance)?;
    let free = vec![0.0; instance.rows.len()];
    best.prove(&free);
    best.offer(instance.at(&free).cheapest_picks(), vec![0.0; instance.purchases.len()]);
    match method {
        _ if best.is_over() => {}
        Method::Direct if layout.is_linear() => extensive::solve(best)?,
        Method::Direct => {}
        Method::Auto => prove_by_recovery(best)?,
        Method::R => steering::solve(best, nonsmooth::Method::R)?,
        Method::Level => steering::solve(best, nonsmooth::Method::Level)?,
        _ => centre::solve(best, method)?,
    }
    if layout.is_searched() && best.obstacle.is_none() && !best.incumbent.is_over() {
        extensive::solve(best)?;
    }
    // A method that ends without a plan has yet to learn whether there is one.
    if best.incumbent.best().is_none() && !best.is_over() {
        let prices = best.prices().to_vec();
        recover(best, &prices, 0.0, Aim::Plan)?;
    }
    if !layout.is_linear() && method.coordinates() && !best.incumbent.is_over() {
        share_out_again(best)?;
    }
    say_why_it_ends(best, method);
    Ok(())
}

fn method_for(instance: &Instance) -> Result<Method, Halt> {
    let method = instance.layout.scenario.settings.method;
    if matches!(method, Method::R | Method::Level) {
        steering::require_room(instance.rows.len(), method.word())?;
    }
    // Where most of many tasks are split, leaving some out of the program saves nothing.
    let is_tangled = instance.tasks.len() > recovery::FEW_TASKS && !instance.splits_few();
    Ok(if method == Method::Auto && is_tangled { Method::Direct } else { method })
}

fn prove_by_recovery(best: &mut Best) -> Result<(), Halt> {
    let margin = steering::warm_up(best)?;
    let prices = best.prices().to_vec();
    recover(best, &prices, margin, Aim::Proof).map(drop)
}

/// Whole purchases have been rounded up, which leaves room for cheaper work.
fn share_out_again(best: &mut Best) -> Result<(), Halt> {
    let Some(bought) = best.incumbent.best().map(|loading| loading.bought.clone()) else { return Ok(()) };
    if let Some(picks) = recovery::rework(best.instance, &bought, best.prices(), best.stop())? {
        best.offer(picks, bought);
    }
    Ok(())
}

/// It counts only if the gap is open.
fn say_why_it_ends(best: &Best, method: Method) {
    let monitor = best.monitor();
    if !method.coordinates() {
        monitor.stalled();
    } else if best.is_relaxation_solved() {
        let word = method.word();
        let why = format!("the method {word} only rounds whole purchases up; choose the automatic method for a proof");
        monitor.end(Termination::MethodExhausted, why);
    } else {
        monitor.coordination_stalled(method);
    }
}

/// Offers a greedy plan at the best prices. Where limits are too tight for that, seeks any plan at all in overtime.
fn fall_back(best: &mut Best) {
    let instance = best.instance;
    let prices = best.prices().to_vec();
    let overtime = best.stop().with_overtime(OVERTIME_FOR_A_PLAN);
    if let Some(picks) = greedy::picks(instance, &prices, &overtime) {
        best.offer(picks, vec![0.0; instance.purchases.len()]);
    }
    if best.incumbent.best().is_none() && !overtime.is_due() {
        let stop = std::mem::replace(&mut best.incumbent.monitor.stop, overtime);
        if let Err(halt) = recover(best, &prices, 0.0, Aim::Plan) {
            best.monitor().note_error(&halt);
        }
        best.incumbent.monitor.stop = stop;
    }
}

fn plan(best: &Best, loading: &Loading) -> Plan {
    let instance = best.instance;
    let side_results = SideResults {
        held_prices: held_prices::find(best, loading),
        fresh_draws: unless_failed(fresh::evaluate(instance, &loading.bought, best.stop()), best.monitor()),
        rounds: best.history.rounds(instance, best.prices()),
    };
    let solution = Solution { decision: loading.decision(instance), certificate: best.certificate(), side_results };
    let costs = loading.bill(instance);
    Plan {
        objective: Some(costs.values().sum()),
        bound: best.monitor().bound(),
        costs,
        solution: Some(solution.into()),
        ..Plan::default()
    }
}

/// A plan can do without a side result, but the user hears why it has none.
fn unless_failed<T>(result: Result<Option<T>, Halt>, monitor: &Monitor<'_>) -> Option<T> {
    result.inspect_err(|halt| monitor.note_error(halt)).unwrap_or_default()
}
