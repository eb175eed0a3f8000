//! The freight model: which orders to carry in which wagons, how the empties get back, and where to invest.

mod account;
mod assets;
mod layout;
mod master;
mod prices;
mod problem;
mod results;
mod shortfall;
#[cfg(test)]
mod tests;
mod track;
mod turnover;

use super::general::require_optimal;
use super::sizing::{direct::load, keep_best};
use super::{Halt, Monitor};
use crate::optim::Program;
use crate::plan::{Plan, Run};
use crate::scenario::{Method, Scenario};
use account::{Account, Flows};
use layout::{Column, Layout, Units};
use master::Master;
use prices::{Duals, Prices};
use problem::{Aim, Problem};
use turnover::Turnover;

const MOST_TURNOVER_ROUNDS: usize = 6;

pub fn solve(scenario: &Scenario, _: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let problem = &Problem::new(scenario);
    let (first, columns) = match shortfall::carry_firm_orders(problem, &monitor.stop)? {
        Ok(start) => start,
        Err(infeasible) => return Ok(*infeasible),
    };
    let prices = prices::complete(problem, Aim::Profit, &Duals::none(problem), |_| false).0;
    monitor.offer_plan(first.profit(), || results::preview(problem, &first));
    monitor.raise_bound(prices.bound(problem));
    let mut best = Best { problem, account: first, prices };
    let ending = match scenario.settings.method {
        _ if problem.trips.is_empty() => Ok(()),
        Method::Direct => direct(&mut best, monitor),
        Method::Turnover => by_turnover(&mut best, columns, monitor),
        _ => exact(&mut best, columns, monitor),
    };
    keep_best(ending).map(|()| results::plan(problem, &best.account, &best.prices))
}

pub fn whole(scenario: &Scenario) -> Result<Program, Halt> {
    Ok(in_full(&Problem::new(scenario), Units::OWN).program())
}

/// The best plan so far, and the prices that prove the best bound.
struct Best<'a> {
    problem: &'a Problem<'a>,
    account: Account,
    prices: Prices,
}

impl Best<'_> {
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

/// Column generation, from the trips and empty runs that one round of the quick method finds.
fn exact(best: &mut Best<'_>, columns: Vec<Column>, monitor: &mut Monitor<'_>) -> Result<(), Halt> {
    let mut master = Master::new(best.problem, Aim::Profit)?;
    master.add(columns);
    master.add(Turnover::new(best.problem).step(&monitor.stop)?);
    loop {
        let round = master.solve(&monitor.stop)?;
        best.take(round.flows, round.prices, monitor);
        if monitor.is_closed() || !master.add(round.gainful) {
            return Ok(());
        }
    }
}

/// An estimate may overstep a limit, so each round's plan is the best over the trips and runs chosen so far.
fn by_turnover(best: &mut Best<'_>, columns: Vec<Column>, monitor: &mut Monitor<'_>) -> Result<(), Halt> {
    let (mut master, mut turnover) = (Master::new(best.problem, Aim::Profit)?, Turnover::new(best.problem));
    master.add(columns);
    for _ in 0..MOST_TURNOVER_ROUNDS {
        master.add(turnover.step(&monitor.stop)?);
        let round = master.solve(&monitor.stop)?;
        best.take(round.flows, round.prices, monitor);
        if monitor.is_closed() || turnover.is_settled {
            break;
        }
    }
    Ok(())
}

fn direct(best: &mut Best<'_>, monitor: &mut Monitor<'_>) -> Result<(), Halt> {
    let problem = best.problem;
    let mut layout = in_full(problem, Units::suiting(problem, Aim::Profit));
    let mut highs = load(&layout.program(), &problem.scenario.settings)?;
    highs.tighten();
    let (outcome, solution) = highs.solve_apart(&monitor.stop, &mut |_| {})?;
    require_optimal(outcome)?;
    let (flows, duals) = layout.read(&solution);
    best.take(flows, prices::complete(problem, Aim::Profit, &duals, |_| true).0, monitor);
    Ok(())
}

/// Every trip, and each pool's empty wagons on every arc.
fn in_full<'a>(problem: &'a Problem<'a>, units: Units) -> Layout<'a> {
    let (mut layout, arcs) = (Layout::new(problem, Aim::Profit, units), problem.track.arcs.len() as u32);
    layout.columns.extend((0..problem.trips.len()).map(Column::Loaded));
    layout
        .columns
        .extend(problem.pools.keys().flat_map(|&pool| (0..arcs).map(move |arc| Column::Empty(pool, vec![arc]))));
    layout
}
