//! The freight model: which orders to carry in which wagons, how the empties get back, and where to invest.
//!
//! A multicommodity flow with side constraints, in path form. `auto` solves it by column generation: the master mixes
//! the trips and empty runs found so far, and shortest paths at its duals give the next ones and a Lagrangian bound.

mod account;
mod aim;
mod assets;
pub(super) mod description;
mod direct;
mod layout;
mod market;
mod master;
mod prices;
mod pricing;
mod problem;
mod results;
mod shortfall;
#[cfg(test)]
mod tests;
mod track;
mod turnover;
mod units;
pub(super) mod words;

use super::sizing::keep_best;
use super::{Halt, Monitor};
use crate::optim::Program;
use crate::plan::{Plan, Run};
use crate::scenario::{Method, Scenario};
use account::{Account, Flows};
use aim::Aim;
use layout::{Column, Layout};
use master::Master;
use prices::{Duals, Prices};
use pricing::Pricing;
use problem::Problem;
use turnover::Turnover;
use units::Units;

const MOST_TURNOVER_ROUNDS: usize = 6;

pub fn solve(scenario: &Scenario, _: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let problem = &Problem::new(scenario);
    let (first, columns) = match shortfall::carry_firm_orders(problem, &monitor.stop)? {
        Ok(start) => start,
        Err(infeasible) => return Ok(*infeasible),
    };
    let mut best = Incumbent::new(problem, first, monitor);
    if !problem.hauls.is_empty() {
        keep_best(improve(&mut best, columns, monitor))?;
    }
    Ok(results::plan(problem, &best.account, &best.prices))
}

pub fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    direct::program(&Problem::new(scenario))
}

/// The best plan so far, and the prices that prove the best bound.
struct Incumbent<'a> {
    problem: &'a Problem<'a>,
    account: Account,
    prices: Prices,
}

impl<'a> Incumbent<'a> {
    /// Its first bound is that of a railway without limits.
    fn new(problem: &'a Problem<'a>, account: Account, monitor: &mut Monitor<'_>) -> Self {
        let aim = Aim::true_profit(problem);
        let layout = Layout::new(problem, &aim, Units::own(problem));
        let prices = Pricing::new(&layout, &Duals::none(problem), &monitor.stop).prices();
        monitor.offer_plan(account.profit(), || results::preview(problem, &account));
        monitor.raise_bound(prices.bound(problem));
        Self { problem, account, prices }
    }

    fn take(&mut self, flows: Flows, prices: Prices, monitor: &mut Monitor<'_>) {
        monitor.next_round();
        let account = Account::new(self.problem, flows);
        if monitor.offer_plan(account.profit(), || results::preview(self.problem, &account)) {
            self.account = account;
        }
        if monitor.raise_bound(prices.bound(self.problem)) {
            self.prices = prices;
        }
    }
}

/// Runs the chosen method, and again under a higher cap on the prices for as long as the cap keeps the gap open.
fn improve(best: &mut Incumbent<'_>, mut columns: Vec<Column>, monitor: &mut Monitor<'_>) -> Result<(), Halt> {
    let problem = best.problem;
    for aim in Aim::capped_profits(problem) {
        match problem.scenario.settings.method {
            Method::Direct => direct::solve(best, &aim, monitor)?,
            method => {
                let mut master = Master::new(problem, &aim)?;
                master.add(columns);
                match method {
                    Method::Turnover => by_turnover(best, &mut master, monitor)?,
                    _ => generate_columns(best, &mut master, monitor)?,
                }
                columns = master.into_columns();
            }
        }
        if monitor.is_closed() {
            break;
        }
    }
    Ok(())
}

/// It starts from the trips and empty runs that one round of the quick method finds.
fn generate_columns(best: &mut Incumbent<'_>, master: &mut Master<'_>, monitor: &mut Monitor<'_>) -> Result<(), Halt> {
    let aim = master.layout.aim;
    master.add(Turnover::new(best.problem, aim).step(&monitor.stop)?);
    loop {
        let round = master.solve(&monitor.stop)?;
        best.take(round.flows, round.prices, monitor);
        // Beside a huge penalty that must be paid, the gap is narrow however badly the other orders are served.
        let is_good_enough = monitor.is_closed() && !aim.is_capped;
        if is_good_enough || !master.add(round.detours.into_iter().chain(round.newcomers)) {
            return Ok(());
        }
    }
}

/// An estimate may overstep a limit, so each round's plan is the best over the trips and runs chosen so far.
fn by_turnover(best: &mut Incumbent<'_>, master: &mut Master<'_>, monitor: &mut Monitor<'_>) -> Result<(), Halt> {
    let mut turnover = Turnover::new(best.problem, master.layout.aim);
    for _ in 0..MOST_TURNOVER_ROUNDS {
        master.add(turnover.step(&monitor.stop)?);
        let round = master.solve(&monitor.stop)?;
        best.take(round.flows, round.prices, monitor);
        let has_detours = master.add(round.detours);
        if monitor.is_closed() || turnover.is_settled && !has_detours {
            break;
        }
    }
    Ok(())
}

/// Makes the tables, overlays, charts and figures from the typed solution or infeasibility.
fn present(_scenario: &Scenario, _plan: &mut Plan) {}
