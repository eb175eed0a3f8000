//! Capacity now, for an uncertain future: a two-stage stochastic linear program with recourse.
//!
//! ```text
//! minimise  Σ_l c_l x_l + Σ_s probability_s Q_s(x)    with 0 ≤ x_l ≤ most_l
//! ```
//!
//! `Q_s(x)` is the least flow cost and penalties of a multicommodity flow in the future `s`, on those capacities.
//! R. M. Van Slyke and R. Wets, "L-shaped linear programs with applications to optimal control and stochastic
//! programming", SIAM Journal on Applied Mathematics 17 (1969).

mod blocks;
mod decomposition;
pub(super) mod description;
mod groups;
mod mean;
mod results;
mod subproblems;
#[cfg(test)]
mod tests;

use super::Halt;
use super::incumbent::Found;
use super::monitor::Monitor;
use super::network::Network;
use super::room::Room;
use super::sizing::direct::{self, ExtensiveForm, Units};
use super::sizing::{Best, Instance};
use crate::optim::Program;
use crate::plan::solution::sizing::{Decision, SideResults, Solution};
use crate::plan::{Plan, Run};
use crate::scenario::{Method, Scenario};

pub(super) fn solve(scenario: &Scenario, _earlier: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let network = Network::new(scenario);
    network.reserve_for_futures(monitor)?;
    let instance = &instance(network);
    let mut best = instance.incumbent(monitor);
    let method = scenario.settings.method;
    let infeasible = match method {
        Method::Direct => direct::solve(instance, &mut best, |design| subproblems::total_cost(instance, design))?,
        _ => begin(instance, &mut best)?,
    };
    if let Some(infeasible) = infeasible {
        return Ok(infeasible);
    }
    match method {
        Method::Direct => {}
        _ if method.coordinates() => blocks::solve(instance, &mut best)?,
        _ => decomposition::solve(instance, &mut best)?,
    }

    let Found { plan: design, certificate: proof } = best.finish();
    let design = design.ok_or(Halt::Stopped)?;
    let proof = proof.unwrap_or_default();
    let costs = subproblems::costs(instance, &design);
    // The comparison is an extra, and no reason to lose the plan.
    let mean_plan = mean::compare(instance, monitor).inspect_err(|halt| monitor.note_error(halt)).unwrap_or_default();
    let solution = Solution {
        decision: Decision { added: design.added.raw, ..Decision::default() },
        certificate: Some(instance.certificate(&proof)),
        side_results: SideResults { mean_plan, ..SideResults::default() },
    };
    Ok(instance.plan(solution, &design.flows, &costs, instance.value(&proof).bound))
}

/// Finds a first design, on shortest routes. Returns a plan only to say that none is feasible.
fn begin(instance: &Instance<'_>, best: &mut Best<'_, '_>) -> Result<Option<Plan>, Halt> {
    let mut flows = instance.shortest_flows(best.stop())?;
    let infeasible = instance.fit_limits(&mut flows, best.stop())?;
    if infeasible.is_none() {
        let design = instance.design_for(flows);
        best.offer(subproblems::total_cost(instance, &design), design);
    }
    Ok(infeasible)
}

pub(super) fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    Ok(ExtensiveForm::new(&instance(Network::new(scenario)), Units::OWN, &Room::to_export())?.program)
}

fn instance(network: Network<'_>) -> Instance<'_> {
    let states = network.future_states();
    let penalties = network.scenario.demands.iter().map(|demand| demand.penalty.unwrap_or(f64::INFINITY)).collect();
    Instance::new(network, states, penalties)
}

/// Makes the tables, overlays, charts and figures from the typed solution or infeasibility.
fn present(scenario: &Scenario, plan: &mut Plan) {
    let instance = instance(Network::new(scenario));
    instance.present_infeasibility(plan);
    results::present(&instance, plan);
}
