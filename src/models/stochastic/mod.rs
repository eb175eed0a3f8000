//! Capacity now, for an uncertain future: the least cost of building, plus the expected cost of running and refusing.

mod blocks;
mod decomposition;
pub(super) mod description;
mod master;
mod mean;
mod recourse;
mod results;
#[cfg(test)]
mod tests;

use super::Halt;
use super::monitor::Monitor;
use super::network::{Network, State};
use super::room::Room;
use super::sizing::direct::{self, Units, Whole};
use super::sizing::{Best, Problem};
use crate::optim::Program;
use crate::plan::{Plan, Run};
use crate::scenario::{Failure, Method, Name, Scenario, TableId};
use rustc_hash::FxHashMap;

pub(super) fn solve(scenario: &Scenario, _earlier: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let network = Network::new(scenario);
    network.reserve_for_futures(monitor)?;
    let problem = problem(network);
    let mut best = Best::default();
    let infeasible = match scenario.settings.method {
        Method::Direct => direct::solve(&problem, &mut best, monitor)?,
        method if method.coordinates() => blocks::solve(&problem, &mut best, monitor)?,
        _ => decomposition::solve(&problem, &mut best, monitor)?,
    };
    if let Some(infeasible) = infeasible {
        return Ok(infeasible);
    }
    let mut plan = results::plan(&problem, &best).ok_or(Halt::Stopped)?;
    // The comparison is an extra, and no reason to lose the plan.
    plan.figures.extend(mean::compare(&problem, plan.objective.unwrap_or(0.0), monitor).unwrap_or_default());
    Ok(plan)
}

pub(super) fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    Ok(Whole::new(&problem(Network::new(scenario)), Units::OWN, &Room::to_export())?.program)
}

fn problem(network: Network<'_>) -> Problem<'_> {
    let states = future_states(&network);
    let penalties = network.scenario.demands.iter().map(|demand| demand.penalty.unwrap_or(f64::INFINITY)).collect();
    Problem::new(network, states, penalties)
}

pub(super) fn future_states(network: &Network<'_>) -> Vec<State> {
    let scenario = network.scenario;
    let unnamed = Failure { name: Name::default(), ..Failure::normal() };
    let failures = scenario.listed_failures().into_iter().chain([unnamed]);
    let failed: FxHashMap<Name, State> =
        failures.map(|failure| (failure.name.clone(), network.state(&failure))).collect();
    let state = |future: &crate::scenario::Future| State {
        name: future.name.clone(),
        weight: future.probability,
        growth: future.growth,
        ..failed[&future.failure].clone()
    };
    let mut states: Vec<State> = scenario.futures.iter().map(state).collect();
    let [futures, demands, links] =
        [TableId::Futures, TableId::Demands, TableId::Links].map(|table| scenario.index(table));
    scenario
        .future_demands
        .iter()
        .for_each(|row| states[futures[&row.future]].volumes.push((demands[&row.demand], row.volume)));
    scenario
        .future_links
        .iter()
        .for_each(|row| states[futures[&row.future]].flow_costs.push((links[&row.link], row.flow_cost)));
    states
}

/// Makes the tables, overlays, charts and figures from the typed solution or infeasibility.
fn present(_scenario: &Scenario, _plan: &mut Plan) {}
