//! What planning for the mean would cost: build for average volumes and no failure, then meet the real futures.
//!
//! The difference from the optimum is the value of the stochastic solution.

use super::subproblems::{self, Recourse};
use crate::models::Halt;
use crate::models::general::tidy;
use crate::models::monitor::Monitor;
use crate::models::network::{Network, State};
use crate::models::sizing::Instance;
use crate::plan::solution::sizing::MeanPlan;
use crate::scenario::Failure;

/// The plan for the mean is found this closely, whatever gap the run asks for.
const GAP: f64 = 1e-6;

/// `None` if not even the mean has a plan.
pub fn compare(instance: &Instance<'_>, monitor: &Monitor<'_>) -> Result<Option<MeanPlan>, Halt> {
    let mean = mean_instance(instance);
    let mut aside = monitor.aside(GAP);
    let mut best = mean.incumbent(&mut aside);
    if super::begin(&mean, &mut best)?.is_none() {
        super::decomposition::solve(&mean, &mut best)?;
    }
    let Some(design) = best.finish().plan else { return Ok(None) };
    let flows = instance.spelt_out(&instance.shortest_flows(&monitor.stop)?);
    let outcomes = subproblems::solve_all(instance, &flows, &design.added, f64::INFINITY, &monitor.stop)?;
    let mut cost = instance.network.cost_of(&design.added);
    let mut failing = None;
    for (outcome, state) in outcomes.iter().zip(&instance.states) {
        match outcome {
            Recourse::Runs(running) => cost += state.weight * running.cost,
            Recourse::Overloaded(_) => *failing.get_or_insert(0.0) += state.weight,
        }
    }
    Ok(Some(failing.map_or(MeanPlan::Costs(tidy(cost)), |probability| MeanPlan::Fails(tidy(probability)))))
}

fn mean_instance<'a>(instance: &Instance<'a>) -> Instance<'a> {
    let network = Network::new(instance.network.scenario);
    let total: f64 = instance.states.iter().map(|state| state.weight).sum();
    let mut volumes = network.per_commodity(0.0);
    let mut flow_costs = network.per_link(0.0);
    for state in &instance.states {
        let share = state.weight / total;
        for (mean, volume) in volumes.iter_mut().zip(network.volumes(state)) {
            *mean += share * volume;
        }
        let costs = network.flow_costs(state);
        for (link, mean) in flow_costs.iter_mut_enumerated() {
            *mean += share * costs[link.forward()];
        }
    }
    let mean = State {
        weight: 1.0,
        volumes: volumes.into_iter_enumerated().collect(),
        flow_costs: flow_costs.into_iter_enumerated().collect(),
        ..network.state(&Failure::normal())
    };
    Instance::new(network, vec![mean].into(), instance.penalties.clone())
}
