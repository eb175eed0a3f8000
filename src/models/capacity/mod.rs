//! The least new capacity that survives every listed failure.
//!
//! ```text
//! minimise    Σ_l c_l x_l
//! subject to  Σ_l π_l share_sl (u_l + x_l) ≥ Σ_d volume_d dist_π(d)    for each state s and all prices π ≥ 0
//!             0 ≤ x_l ≤ most_l
//! ```
//!
//! These are the metric inequalities, in which `dist_π(d)` is the price of a demand's cheapest allowed route. A state's
//! traffic fits just if all of them hold: M. Iri, "On an extension of the maximum-flow minimum-cut theorem to
//! multicommodity flows", Journal of the Operations Research Society of Japan 13 (1971).

mod attribution;
pub(super) mod automatic;
mod blocks;
pub(super) mod catalogue;
pub(super) mod cut_sets;
mod decomposition;
pub(super) mod description;
pub(super) mod earlier;
pub(super) mod modular;
pub(super) mod multipliers;
pub(super) mod results;
pub(super) mod shortest;
pub(super) mod subproblems;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod tests_of_rules;
pub(super) mod trials;

use super::Halt;
use super::incumbent::Found;
use super::monitor::Monitor;
use super::network::{Network, State, StateVec};
use super::room::Room;
use super::sizing::direct::{self, ExtensiveForm, Units};
use super::sizing::{Instance, Master, ResourcePrices};
use crate::optim::{Program, Stop, largest_ordinary, scale_of};
use crate::plan::solution::sizing::Solution;
use crate::plan::{Findings, Plan, Run};
use crate::scenario::{Method, Scenario};
use automatic::Size;

pub(super) fn instance(network: Network<'_>, states: StateVec<State>) -> Instance<'_> {
    let penalties = network.per_commodity(f64::INFINITY);
    Instance::new(network, states, penalties)
}

fn master<'a>(instance: &'a Instance<'a>) -> Master<'a> {
    let network = &instance.network;
    let flow_costs = network.scenario.links.iter().map(|link| link.flow_cost).filter(|_| instance.pays_for_flow());
    let price_unit = scale_of(largest_ordinary(network.assets.iter().map(|link| link.cost).chain(flow_costs)) / 1024.0);
    Master::new(instance, network.most_added(), usize::from(instance.pays_for_flow()), price_unit)
}

/// Whether it buys modules, or has a link to open at a cost.
pub(super) fn has_whole_choices(scenario: &Scenario) -> bool {
    let settings = &scenario.settings;
    settings.buys_modules() || settings.pays_set_up() && scenario.links.iter().any(|link| link.build_cost > Some(0.0))
}

pub(super) fn solve(scenario: &Scenario, earlier: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    if scenario.settings.routes_by_metrics() {
        return shortest::solve(scenario, monitor);
    } else if has_whole_choices(scenario) {
        return modular::solve(scenario, earlier, monitor);
    }
    let network = Network::new(scenario);
    let states = network.states_to_plan_for(monitor)?;
    let instance = instance(network, states);
    let mut best = instance.incumbent(monitor);
    best.keeping(|design, proof, bound| instance.capacity_plan(design, proof.map_or(&[], Vec::as_slice), bound, &[]));
    let method = scenario.settings.method;
    let cuts = if method == Method::Direct {
        if let Some(infeasible) = direct::solve(&instance, &mut best, |design| instance.cost_of(design))? {
            return Ok(infeasible);
        }
        Vec::new()
    } else {
        // A chosen method starts afresh, so that its run can be repeated and compared.
        let earlier = earlier.filter(|_| !method.coordinates());
        let mut flows = earlier::starting_flows(&instance, earlier, best.stop())?;
        if let Some(infeasible) = instance.fit_limits(&mut flows, best.stop())? {
            return Ok(infeasible);
        }
        match method.coordinates() {
            true => blocks::solve(&instance, flows, &mut best)?,
            false => automatic::solve(&instance, flows, earlier, &mut best, &mut |_| Ok(()))?,
        }
    };

    // The prices may prove a hair more than the method knows, which takes seconds to find out on a large network.
    let known_bound = best.certified_bound().filter(|_| method == Method::Auto && Size::of(&instance) == Size::Large);
    let Found { plan: design, certificate: proof } = best.finish();
    let design = design.ok_or(Halt::Stopped)?;
    let proof = proof.unwrap_or_default();
    let bound = known_bound.unwrap_or_else(|| instance.value(&proof).bound);
    Ok(instance.capacity_plan(&design, &proof, bound, &cuts))
}

pub(super) fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    if scenario.settings.routes_by_metrics() {
        return Err(Halt::Failed(shortest::NO_PROGRAM.into()));
    } else if has_whole_choices(scenario) {
        return modular::extensive_form(scenario);
    }
    let network = Network::new(scenario);
    let states = network.states_to_export()?;
    Ok(ExtensiveForm::new(&instance(network, states), Units::OWN, &Room::to_export())?.program)
}

/// The cost and the bound alone, of capacity in any amounts for these states: a plan without a solution or routes.
pub(super) fn least_cost(
    network: Network<'_>,
    states: StateVec<State>,
    monitor: &mut Monitor<'_>,
) -> Result<Plan, Halt> {
    Ok(match prove_least_cost(&instance(network, states), monitor)? {
        Freely::Infeasible(plan) => *plan,
        Freely::Priced(_) => {
            Plan { objective: monitor.objective(), bound: monitor.bound().or(Some(0.0)), ..Plan::default() }
        }
    })
}

/// What a solve on any routes comes to.
pub(super) enum Freely {
    /// The prices that prove its bound. The monitor has the cost.
    Priced(Vec<ResourcePrices>),
    Infeasible(Box<Plan>),
}

/// For capacity in any amounts.
pub(super) fn prove_least_cost(instance: &Instance<'_>, monitor: &mut Monitor<'_>) -> Result<Freely, Halt> {
    let mut flows = instance.shortest_flows(&monitor.stop)?;
    if let Some(infeasible) = instance.fit_limits(&mut flows, &monitor.stop)? {
        return Ok(Freely::Infeasible(Box::new(infeasible)));
    }
    let mut best = instance.incumbent(monitor);
    automatic::solve(instance, flows, None, &mut best, &mut |_| Ok(()))?;
    Ok(Freely::Priced(best.finish().certificate.unwrap_or_default()))
}

/// Of a scenario that was solved. `None` if its failures cannot be listed.
pub(super) fn solved_instance(scenario: &Scenario) -> Option<Instance<'_>> {
    let network = Network::new(scenario);
    let states = network.states(&scenario.states().ok()?, &Stop::default()).ok()?;
    Some(instance(network, states))
}

/// Makes the tables, overlays and charts from the typed solution or infeasibility.
fn present(scenario: &Scenario, plan: &mut Plan) {
    let Some(instance) = solved_instance(scenario) else { return };
    instance.present_infeasibility(plan);
    if scenario.settings.routes_by_metrics() {
        shortest::present(&instance, plan);
    } else if let Some(solution) = plan.part::<Solution>() {
        let findings = results::findings(&instance, solution, &plan.findings.routing);
        plan.findings = Findings { routing: std::mem::take(&mut plan.findings.routing), ..findings };
    }
}
