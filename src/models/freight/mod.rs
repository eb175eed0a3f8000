//! The freight model: which orders to carry in which wagons, how the empties get back, and where to invest.
//!
//! A multicommodity flow with side constraints, in path form. With `x` the loaded wagons on a trip, `z` the empty
//! wagons on a run and `y` what is added to an asset:
//!
//! ```text
//! maximise    Σ tariff · carried − Σ penalty · refused − Σ running cost · (x, z) − charge · Σ price · y
//! subject to  carried = Σ load · x ≤ volume      for each order, with equality if it has no penalty
//!             wagons out = wagons in             for each period, type of wagon and station
//!             Σ use · (x, z) ≤ (capacity + y) · hours   for each asset, period and direction
//!             Σ price · y ≤ budget
//! ```
//!
//! `auto` solves it by column generation: the restricted master mixes the trips and empty runs found so far, and
//! shortest paths at its duals give the next ones and a Lagrangian bound. Where wagons are bought whole, it branches on
//! their numbers. The nonsmooth methods climb the Lagrangian dual instead, and the master mixes the answers met.
//!
//! The model and the turnover method are from N. Z. Shor, I. V. Sergienko and others, *Problems of Optimal Design of
//! Reliable Networks*, Kyiv 2005, chapter 5.

mod account;
mod appraisal;
mod assets;
mod columns;
pub(super) mod description;
mod direct;
mod dual;
mod instance;
mod market;
mod master;
mod names;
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
mod whole;
pub(super) mod words;

use super::general::too_far_apart;
use super::incumbent::Incumbent;
use super::monitor::keep_best;
use super::{Halt, Monitor, infeasibility};
use crate::optim::{Program, Stop};
use crate::plan::solution::freight::{Appraisal, Infeasibility, Solution};
use crate::plan::{Plan, Run, Status, Termination};
use crate::scenario::{Method, Scenario};
use account::{Account, Flows};
use columns::Column;
use instance::Instance;
use master::Master;
use objective::Objective;
use prices::{Duals, Prices};
use pricing::Subproblem;
use shortfall::PhaseOne;
use std::ops::RangeInclusive;
use turnover::Turnover;
use units::Units;
use whole::Among;

/// After so many rounds the turnover method ends, with the first of them
const TURNOVER_ROUNDS: RangeInclusive<usize> = 5..=12;
/// that adds less than this share to the profit.
const LEAST_TURNOVER_GAIN: f64 = 0.02;

const NOT_WHOLE: &str = "The orders without a penalty fit the budget only if parts of wagons can be bought. \
    Raise the budget, turn off the setting whole, or give some of them a penalty so that they can be refused.";

type Best<'a, 'm> = Incumbent<'a, 'm, Account, Prices>;

pub fn solve(scenario: &Scenario, _: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let instance = &Instance::new(scenario);
    let (flows, columns) = match shortfall::carry_firm_orders(instance, &monitor.stop)? {
        PhaseOne::Feasible { flows, columns } => (flows, columns),
        PhaseOne::Infeasible(why) => return Ok(infeasibility::plan(why)),
        PhaseOne::NotWhole => {
            return Ok(Plan { status: Status::Infeasible, reason: Some(NOT_WHOLE.into()), ..Plan::default() });
        }
    };
    let mut best = Best::new(monitor, |account, _| results::preview(instance, account));
    let prices = prices_without_limits(instance, best.stop());
    offer(&mut best, instance, flows, prices);
    let mut appraisal = None;
    if !instance.hauls.is_empty() {
        keep_best(improve(&mut best, instance, columns).map(|found| appraisal = found), best.monitor)?;
    } else if let Some((plan, prices)) = best.best().zip(best.certificate()).filter(|_| best.monitor.explains) {
        appraisal = Some(appraisal::from_prices(instance, plan, plan, prices));
    }
    let bound = if scenario.settings.whole { best.monitor.bound() } else { best.certified_bound() };
    let found = best.finish();
    let account = found.plan.ok_or_else(too_far_apart)?;
    let certificate = found.certificate.map(|prices| prices.certificate(instance)).unwrap_or_default();
    Ok(Plan {
        objective: Some(account.profit()),
        bound,
        costs: account.lines().map(|(name, amount)| (name.into(), amount)).collect(),
        solution: Some(Solution { decision: account.decision(instance), certificate, appraisal }.into()),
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
    offer_flows(best, instance, flows);
    best.prove(prices.bound(instance), || prices);
}

fn offer_flows(best: &mut Best<'_, '_>, instance: &Instance<'_>, flows: Flows) {
    let account = Account::new(instance, flows);
    if account.is_a_plan(instance) {
        best.offer(account.profit(), account);
    }
}

/// Offers the best plan over the master's columns.
fn offer_best_of(best: &mut Best<'_, '_>, master: &mut Master<'_>) -> Result<(), Halt> {
    if master.instance.scenario.settings.whole {
        return whole::search(best, master, Among::ColumnsMet);
    }
    let flows = master.optimise(best.stop())?;
    offer_flows(best, master.instance, flows);
    Ok(())
}

/// Runs the chosen method, and again under a higher cap on the prices for as long as the cap keeps the gap open.
fn improve(
    best: &mut Best<'_, '_>,
    instance: &Instance<'_>,
    mut columns: Vec<Column>,
) -> Result<Option<Appraisal>, Halt> {
    let settings = &instance.scenario.settings;
    let climbs = settings.method.climbs_a_dual(settings);
    for objective in Objective::capped_profits(instance) {
        let mut master = Master::new(instance, &objective, Units::suiting(instance));
        master.add(columns);
        match settings.method {
            Method::Direct => direct::solve(best, instance, &objective)?,
            Method::Turnover => by_turnover(best, &mut master)?,
            _ if climbs => dual::solve(best, &mut master)?,
            _ => generate_columns(best, &mut master)?,
        }
        if best.monitor.is_closed() {
            return Ok(appraised(best, &mut master));
        }
        columns = master.columns();
    }
    if settings.method == Method::Turnover {
        let why = "the method turnover only estimates the empty running; choose the automatic method for the best plan";
        best.monitor.end(Termination::MethodExhausted, why);
    } else if !climbs {
        best.monitor.stalled();
    }
    Ok(None)
}

/// Only a plan that is all but the best can say what its parts are worth.
fn appraised(best: &Best<'_, '_>, master: &mut Master<'_>) -> Option<Appraisal> {
    let plan = best.best().filter(|_| best.monitor.explains && best.monitor.gap() <= Scenario::INTEGER_GAP)?;
    if master.instance.scenario.settings.method == Method::Direct {
        master.add(plan.flows.loaded.keys().cloned().map(Column::Loaded));
        master.add(plan.flows.empty.keys().map(|&(pool, arc)| Column::Empty(pool, vec![arc])));
    }
    appraisal::appraise(master, plan, best.stop())
}

/// Plain column generation, from the trips and empty runs that one round of the turnover method finds.
fn generate_columns(best: &mut Best<'_, '_>, master: &mut Master<'_>) -> Result<(), Halt> {
    master.add(Turnover::new(master.instance, master.objective).step(best.stop())?);
    if master.instance.scenario.settings.whole {
        return whole::search(best, master, Among::AllColumns);
    }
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
///
/// One ratio charges a load that fills empty wagons on their way as much as one that needs its own. So the rounds also
/// take in the orders that gain at the wagons' values, which the ratio alone would never choose.
fn by_turnover(best: &mut Best<'_, '_>, master: &mut Master<'_>) -> Result<(), Halt> {
    let instance = master.instance;
    let mut turnover = Turnover::new(instance, master.objective);
    let mut last_profit = f64::NEG_INFINITY;
    for rounds in 1..=*TURNOVER_ROUNDS.end() {
        master.add(turnover.step(best.stop())?);
        let round = master.solve(best.stop())?;
        best.monitor.next_round();
        offer(best, instance, round.flows, round.prices);
        if instance.scenario.settings.whole {
            offer_best_of(best, master)?;
        }
        let profit = best.objective().unwrap_or(0.0);
        let gain = profit - std::mem::replace(&mut last_profit, profit);
        let is_flagging = TURNOVER_ROUNDS.contains(&rounds) && gain < LEAST_TURNOVER_GAIN * profit.abs();
        let has_grown = master.add(round.detours.into_iter().chain(round.newcomers));
        if best.monitor.is_closed() || is_flagging || turnover.is_settled && !has_grown {
            break;
        }
    }
    Ok(())
}
