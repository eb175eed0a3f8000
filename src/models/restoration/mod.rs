//! Path restoration: working paths that stay put, and restoration paths for what each failure breaks.
//!
//! ```text
//! minimise  c·y + Σ cost(p) x(p)
//!   Σ x(p) over the paths of demand d = volume(d)                                      for each demand
//!   Σ z(s, q) over the paths of d that survive s = Σ x(p) over those that s breaks     for each state and demand
//!   what x holds of resource r in s + what z(s, ·) puts on it <= share(s, r) (base + y)    for each state and resource
//! ```
//!
//! The shares hold the load limits, and all paths keep to their demands' [`limits`] on hops and delay.
//! With stub release a broken path holds nothing. The goal says what `y` raises and what is charged: see [`aim`].
//! The working paths `x` come from column generation, and Benders cuts stand in for the restoration paths `z`.
//! M. Pióro and D. Medhi, Routing, Flow, and Capacity Design in Communication and Computer Networks (2004).

mod aim;
mod comparison;
mod decomposition;
mod dedicated;
pub(super) mod description;
mod direct;
mod dual;
mod extensive_form;
mod feasibility;
mod instance;
mod integer;
mod limits;
mod master;
mod presentation;
mod prices;
mod pricing;
mod rounding;
mod search;
mod solution;
mod solver;
mod subproblems;
#[cfg(test)]
mod tests;
pub(super) mod words;

use super::Halt;
use super::monitor::Monitor;
use super::network::Network;
use super::room::Room;
use super::sizing::direct::Units;
use crate::optim::Program;
use crate::plan::{Plan, Run};
use crate::scenario::Scenario;
use aim::Aim;
use feasibility::Ending;
use instance::Instance;
use presentation::present;
use solver::Solver;

pub(super) fn solve(scenario: &Scenario, _earlier: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let network = Network::new(scenario);
    let states = network.states_to_plan_for(monitor)?;
    let instance = Instance::new(network, states);
    let aim = Aim::new(&instance, scenario.settings.goal);
    let mut aside = monitor.aside(comparison::target_gap(scenario));
    let compare = || scenario.settings.compare.then(|| comparison::compare(&instance, &mut aside));
    let (ending, comparison) = rayon::join(|| Solver::new(&instance, &aim, monitor).solve(), compare);
    Ok(match ending? {
        Ending::Found(answer) => solution::feasible(&instance, &aim, &answer, comparison),
        Ending::Short(overload) => solution::infeasible(&instance, overload, comparison),
    })
}

pub(super) fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    let network = Network::new(scenario);
    let states = network.states_to_export()?;
    let instance = Instance::new(network, states);
    let aim = Aim::new(&instance, scenario.settings.goal);
    Ok(direct::in_full(&instance, &aim, Units::OWN, &Room::to_export())?.program)
}
