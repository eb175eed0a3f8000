//! What to buy in which period, so that every period survives every failure at the least discounted cost.
//!
//! ```text
//! minimise    Σ_t d_t (p_t price(x_t) + Σ_l r_l y_tl + flow cost in t)
//! subject to  y_t = y_(t−1) + x_t,  x_t ≥ 0
//!             y_t  satisfies the metric inequalities of every state, at the volumes of t
//!             p_t price(x_t) ≤ budget_t
//! ```
//!
//! `x_t` is a period's purchase, and `y_t` its *stock*: all that has been bought by then. `d_t` discounts, `p_t` is
//! the price factor and `r_l` a link's running cost. Each period is an instance of the capacity model, with that
//! model's subproblems, and only the master sees them together. Prices that give a cut in one period give one in all.

mod automatic;
mod books;
mod budgets;
mod buying;
mod calendar;
mod counts;
mod decomposition;
pub(super) mod description;
mod direct;
mod horizon;
mod infeasible;
mod master;
mod multipliers;
mod orders;
mod plan;
mod prices;
mod results;
mod schedule;
mod shortest;
#[cfg(test)]
mod tests;
mod words;
mod year_by_year;

use super::capacity::automatic::Size;
use super::capacity::modular::search::Verdict;
use super::incumbent::Found;
use super::monitor::Monitor;
use super::network::{Network, StateVec};
use super::room::Room;
use super::sizing::direct::Units;
use super::{Closing, Halt, infeasibility};
use crate::optim::{Program, Stop};
use crate::plan::solution::expansion::{Infeasibility, Obstacle};
use crate::plan::solution::sizing;
use crate::plan::{Plan, Run};
use crate::scenario::{Method, Scenario};
use automatic::Known;
use buying::Best;
use calendar::Calendar;
use horizon::{Horizon, Market};

fn each_period(scenario: &Scenario) -> Vec<Scenario> {
    (0..scenario.periods.len()).map(|period| scenario.in_period(period)).collect()
}

fn solve(scenario: &Scenario, _: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let states = Network::new(scenario).states_to_plan_for(monitor)?;
    let periods = each_period(scenario);
    let horizon = Horizon::new(&periods, &states, Calendar::of_cost(scenario));
    let market = horizon.market();
    let mut known = match first_flows(market, &monitor.stop)? {
        Ok(known) => known,
        Err(short) => return Ok(infeasibility::plan(short)),
    };
    monitor.raise_bound(0.0);
    let mut best = market.incumbent(monitor);
    best.keeping(|programme, proof, bound| plan::of(scenario, &horizon, programme, (proof, bound), None));
    market.offer_flows(&known.flows, &mut best)?;

    // On a small network, the plans of the single periods are the best start. On a large one, they come last.
    let compares_first =
        scenario.settings.method == Method::Auto && !market.routes_by_metrics() && market.size() == Size::Small;
    let mut compared = None;
    if compares_first {
        let chain = year_by_year::plan(scenario, market, best.monitor, None);
        compared = chain.outcome;
        chain.lend(market, &mut known, &mut best)?;
    }
    let verdict = optimise(market, &mut known, &mut best)?;
    let Found { plan: programme, certificate } = best.finish();
    let Some(programme) = programme else {
        return match verdict {
            Verdict::NoChoice => budgets::first_to_fail(scenario, &states, known, monitor).map(infeasibility::plan),
            Verdict::Open => Ok(Plan { bound: monitor.bound(), ..Plan::default() }),
        };
    };
    drop(known);
    if !compares_first && !monitor.stop.is_due() {
        monitor.announce(Closing::YearByYear);
        compared = year_by_year::plan(scenario, market, monitor, Some(monitor.seconds())).outcome;
    }
    let bound = monitor.bound().unwrap_or(0.0);
    Ok(plan::of(scenario, &horizon, &programme, (certificate.as_ref(), bound), compared))
}

/// Flows within the limits of each period, or the first period that has none.
fn first_flows(market: Market<'_>, stop: &Stop) -> Result<Result<Known, Infeasibility>, Halt> {
    let mut known = Known::default();
    for (period, year) in market.years.iter().enumerate() {
        let short = if market.routes_by_metrics() {
            shortest::shortfalls(year, stop)?
        } else {
            let mut flows = year.shortest_flows(stop)?;
            let infeasible = year.fit_limits(&mut flows, stop)?;
            known.add_period(flows);
            infeasible.and_then(|plan| plan.part::<sizing::Infeasibility>().cloned())
        };
        if let Some(short) = short {
            return Ok(Err(Infeasibility { period, obstacle: Obstacle::Limits(short) }));
        }
    }
    Ok(Ok(known))
}

/// By the method that the settings choose. Only budgets can leave no choice.
fn optimise(market: Market<'_>, known: &mut Known, best: &mut Best<'_, '_>) -> Result<Verdict, Halt> {
    let ending = match market.settings().method {
        _ if market.routes_by_metrics() => shortest::solve(market, best),
        Method::Direct => direct::solve(market, best),
        _ => automatic::solve(market, known, best),
    };
    let verdict = *ending.as_ref().unwrap_or(&Verdict::Open);
    super::monitor::keep_best(ending.map(drop), best.monitor)?;
    Ok(verdict)
}

fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    let states: StateVec<_> = Network::new(scenario).states_to_export()?;
    let periods = each_period(scenario);
    let horizon = Horizon::new(&periods, &states, Calendar::of_cost(scenario));
    let market = horizon.market();
    Ok(match market.routes_by_metrics() {
        true => shortest::program(market)?,
        false => direct::Form::new(market, Units::OWN, &Room::to_export())?.program,
    })
}

fn present(scenario: &Scenario, plan: &mut Plan) {
    if plan.part::<Infeasibility>().is_some() {
        infeasible::explain(scenario, plan);
    } else {
        results::present(scenario, plan);
    }
}
