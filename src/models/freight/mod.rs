//! The freight model: which orders to carry in which wagons, how the empties get back, and where to invest.
//!
//! A multicommodity flow with side constraints, in path form. With `x` the loaded wagons on a trip, `z` the empty
//! wagons on a run and `y` what is added to an asset:
//!
//! ```text
//! maximise    Σ tariff · carried − Σ penalty · refused − Σ running cost · (x, z)
//! subject to  carried = Σ load · x ≤ volume      for each order, with equality if it has no penalty
//!             wagons out = wagons in             for each period, type of wagon and station
//!             Σ use · (x, z) ≤ (capacity + y) · hours   for each asset, period and direction
//!             Σ price · y ≤ budget
//! ```
//!
//! `auto` solves it by column generation: the restricted master mixes the trips and empty runs found so far, and
//! shortest paths at its duals give the next ones and a Lagrangian bound.
//!
//! The model and the turnover method are from N. Z. Shor, I. V. Sergienko and others, *Problems of Optimal Design of
//! Reliable Networks*, Kyiv 2005, chapter 5.

mod account;
mod assets;
mod columns;
pub(super) mod description;
mod direct;
mod instance;
mod market;
mod master;
mod objective;
mod prices;
mod pricing;
mod results;
mod shortfall;
#[cfg(test)]
mod tests;
mod tolerances;
mod track;
mod turnover;
mod units;
pub(super) mod words;

use super::general::too_far_apart;
use super::incumbent::Incumbent;
use super::monitor::keep_best;
use super::{Halt, Monitor, infeasibility};
use crate::optim::{Program, Stop};
use crate::plan::solution::freight::{Infeasibility, Solution};
use crate::plan::{Plan, Run, Termination};
use crate::scenario::{Method, Scenario};
use account::{Account, Flows};
use columns::Column;
use instance::Instance;
use master::Master;
use objective::Objective;
use prices::{Duals, Prices};
use pricing::Subproblem;
use shortfall::PhaseOne;
use turnover::Turnover;
use units::Units;

const MOST_TURNOVER_ROUNDS: usize = 6;

type Best<'a, 'm> = Incumbent<'a, 'm, Account, Prices>;

pub fn solve(scenario: &Scenario, _: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let instance = &Instance::new(scenario);
    let (flows, columns) = match shortfall::carry_firm_orders(instance, &monitor.stop)? {
        PhaseOne::Feasible { flows, columns } => (flows, columns),
        PhaseOne::Infeasible(why) => return Ok(infeasibility::plan(why)),
    };
    let mut best = Best::new(monitor, |account, _| results::preview(instance, account));
    let prices = prices_without_limits(instance, best.stop());
    offer(&mut best, instance, flows, prices);
    if !instance.hauls.is_empty() {
        keep_best(improve(&mut best, instance, columns), best.monitor)?;
    }
    let bound = best.certified_bound();
    let found = best.finish();
    let account = found.plan.ok_or_else(too_far_apart)?;
    let certificate = found.certificate.map(|prices| prices.certificate(instance)).unwrap_or_default();
    Ok(Plan {
        objective: Some(account.profit()),
        bound,
        costs: account.lines().into_iter().map(|(name, amount)| (name.into(), amount)).collect(),
        solution: Some(Solution { decision: account.decision(instance), certificate }.into()),
        ..Plan::default()
    })
}

pub fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    direct::program(&Instance::new(scenario))
}

fn present(scenario: &Scenario, plan: &mut Plan) {
    if let Some(solution) = plan.part::<Solution>() {
        (plan.findings, plan.figures) = results::of_solution(scenario, solution);
    } else if let Some(why) = plan.part::<Infeasibility>() {
        plan.reason = Some(results::reason(scenario, why));
    }
}

/// They give the first bound: that of a railway on which nothing is scarce.
fn prices_without_limits(instance: &Instance<'_>, stop: &Stop) -> Prices {
    let objective = &Objective::true_profit(instance);
    let is_held = vec![false; instance.hauls.len()];
    Subproblem { instance, objective, duals: Duals::none(instance), is_held }.solve(stop).prices()
}

fn offer(best: &mut Best<'_, '_>, instance: &Instance<'_>, flows: Flows, prices: Prices) {
    let account = Account::new(instance, flows);
    best.offer(account.profit(), account);
    best.prove(prices.bound(instance), || prices);
}

/// Runs the chosen method, and again under a higher cap on the prices for as long as the cap keeps the gap open.
fn improve(best: &mut Best<'_, '_>, instance: &Instance<'_>, mut columns: Vec<Column>) -> Result<(), Halt> {
    let method = instance.scenario.settings.method;
    for objective in Objective::capped_profits(instance) {
        if method == Method::Direct {
            direct::solve(best, instance, &objective)?;
        } else {
            let mut master = Master::new(instance, &objective, Units::suiting(instance));
            master.add(columns);
            match method {
                Method::Turnover => by_turnover(best, &mut master)?,
                _ => generate_columns(best, &mut master)?,
            }
            columns = master.columns();
        }
        if best.monitor.is_closed() {
            return Ok(());
        }
    }
    if method == Method::Turnover {
        let why = "the method turnover only estimates the empty running; choose the automatic method for the best plan";
        best.monitor.end(Termination::MethodExhausted, why);
    } else {
        best.monitor.stalled();
    }
    Ok(())
}

/// Plain column generation, from the trips and empty runs that one round of the turnover method finds.
fn generate_columns(best: &mut Best<'_, '_>, master: &mut Master<'_>) -> Result<(), Halt> {
    master.add(Turnover::new(master.instance, master.objective).step(best.stop())?);
    loop {
        let round = master.solve(best.stop())?;
        best.monitor.next_round();
        offer(best, master.instance, round.flows, round.prices);
        // Beside a huge penalty that must be paid, the gap is narrow however badly the other orders are served.
        let is_good_enough = best.monitor.is_closed() && !master.objective.is_capped;
        if is_good_enough || !master.add(round.detours.into_iter().chain(round.newcomers)) {
            return Ok(());
        }
    }
}

/// An estimate may overstep a limit, so each round's plan is the best over the trips and runs chosen so far.
fn by_turnover(best: &mut Best<'_, '_>, master: &mut Master<'_>) -> Result<(), Halt> {
    let mut turnover = Turnover::new(master.instance, master.objective);
    for _ in 0..MOST_TURNOVER_ROUNDS {
        master.add(turnover.step(best.stop())?);
        let round = master.solve(best.stop())?;
        best.monitor.next_round();
        offer(best, master.instance, round.flows, round.prices);
        let has_detours = master.add(round.detours);
        if best.monitor.is_closed() || turnover.is_settled && !has_detours {
            break;
        }
    }
    Ok(())
}
