//! The least new capacity that survives every listed failure.

mod blocks;
mod cut_sets;
mod decomposition;
pub(super) mod description;
mod earlier;
mod master;
mod modular;
mod results;
mod tester;
#[cfg(test)]
mod tests;

use super::Halt;
use super::monitor::Monitor;
use super::network::{Network, State};
use super::room::Room;
use super::sizing::direct::{self, Units, Whole};
use super::sizing::{Best, Problem, keep_best};
use crate::optim::Program;
use crate::plan::{Plan, Run};
use crate::scenario::{Method, Scenario};
use decomposition::Decomposition;

fn problem(network: Network<'_>, states: Vec<State>) -> Problem<'_> {
    let penalties = vec![f64::INFINITY; network.demands.len()];
    Problem::new(network, states, penalties)
}

pub(super) fn solve(scenario: &Scenario, earlier: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    if scenario.settings.buys_modules() {
        return modular::solve(scenario, earlier, monitor);
    }
    let network = Network::new(scenario);
    let states = network.states_to_plan_for(monitor)?;
    let problem = problem(network, states);
    let mut best = Best::default();
    if scenario.settings.method == Method::Direct {
        if let Some(infeasible) = direct::solve(&problem, &mut best, monitor)? {
            return Ok(infeasible);
        }
    } else {
        // A chosen method starts afresh, so that its run can be repeated and compared.
        let earlier = earlier.filter(|_| !scenario.settings.method.coordinates());
        let mut flows = earlier::starting_flows(&problem, earlier, monitor)?;
        if let Some(infeasible) = problem.fit_limits(&mut flows, monitor)? {
            return Ok(infeasible);
        }
        if scenario.settings.method.coordinates() {
            best = blocks::solve(&problem, flows, monitor)?;
        } else {
            let mut decomposition = Decomposition::new(&problem, flows, monitor);
            keep_best(decomposition.run(earlier, monitor))?;
            best = decomposition.finish();
        }
    }
    let design = best.design.as_ref().ok_or(Halt::Stopped)?;
    let valuation = problem.value(&best.proof);
    let causes = results::causes(&problem, design, &valuation);
    let findings = results::explained(&problem, &causes, &valuation, problem.preview(&design.added));
    Ok(problem.plan(&best, design, valuation.bound, &[("capacity", problem.network.cost_of(&design.added))], findings))
}

pub(super) fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    if scenario.settings.buys_modules() {
        return modular::whole(scenario);
    }
    let network = Network::new(scenario);
    let states = network.states_to_export()?;
    Ok(Whole::new(&problem(network, states), Units::OWN, &Room::to_export())?.program)
}

/// The cost and the bound alone, of capacity in any amounts for these states: a plan without results or routes.
pub(super) fn quote(network: Network<'_>, states: Vec<State>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let problem = problem(network, states);
    let mut flows = problem.shortest_flows(monitor)?;
    if let Some(infeasible) = problem.fit_limits(&mut flows, monitor)? {
        return Ok(infeasible);
    }
    keep_best(Decomposition::new(&problem, flows, monitor).run(None, monitor))?;
    Ok(Plan { objective: monitor.objective(), bound: monitor.bound().or(Some(0.0)), ..Plan::default() })
}

/// Makes the tables, overlays, charts and figures from the typed solution or infeasibility.
fn present(_scenario: &Scenario, _plan: &mut Plan) {}
