//! What planning for the mean would cost: build for average volumes and no failure, then meet the real futures.

use super::decomposition;
use super::recourse::{self, Recourse};
use crate::models::Halt;
use crate::models::monitor::Monitor;
use crate::models::network::{Network, State};
use crate::models::sizing::{Best, Problem, tidy};
use crate::plan::Figure;
use crate::scenario::{Failure, Unit};

/// The figures that compare a plan of this cost with the plan for the mean.
pub fn compare(problem: &Problem<'_>, objective: f64, monitor: &Monitor<'_>) -> Result<Vec<Figure>, Halt> {
    let mut best = Best::default();
    decomposition::solve(&mean_problem(problem), &mut best, &mut monitor.aside(1e-6))?;
    let Some(design) = best.design else { return Ok(Vec::new()) };
    let outcomes = recourse::all(problem, &problem.shortest_flows(monitor)?, &design.added, f64::INFINITY, monitor)?;
    let (mut cost, mut failing) = (problem.network.cost_of(&design.added), None);
    for (outcome, state) in outcomes.iter().zip(&problem.states) {
        match outcome {
            Recourse::Runs(running) => cost += state.weight * running.cost,
            Recourse::Overloaded(_) => *failing.get_or_insert(0.0) += state.weight,
        }
    }
    if let Some(probability) = failing {
        let help = "Not a risk of this plan: had you built only for average volumes and no failure, the chance that a demand that must be served would not fit.";
        return Ok(vec![Figure::new("mean_plan_fails", tidy(probability), Unit::Share, help)]);
    }
    Ok(vec![
        Figure::new(
            "mean_plan_cost",
            tidy(cost),
            Unit::Money,
            "Not the cost of this plan, but of another to compare it with: one built for average volumes and no failure, and then run through the same futures.",
        ),
        Figure::new(
            "saving_over_mean",
            tidy(tidy(cost) - objective),
            Unit::Money,
            "What this plan saves over building for average volumes and no failure.",
        ),
    ])
}

fn mean_problem<'a>(problem: &Problem<'a>) -> Problem<'a> {
    let network = Network::new(problem.network.scenario);
    let total: f64 = problem.states.iter().map(|state| state.weight).sum();
    let (mut volumes, mut flow_costs) = (vec![0.0; network.demands.len()], vec![0.0; network.links.len()]);
    for state in &problem.states {
        let share = state.weight / total;
        volumes.iter_mut().zip(network.volumes(state)).for_each(|(mean, volume)| *mean += share * volume);
        flow_costs
            .iter_mut()
            .zip(network.flow_costs(state).chunks(2))
            .for_each(|(mean, cost)| *mean += share * cost[0]);
    }
    let mean = State {
        weight: 1.0,
        volumes: volumes.into_iter().enumerate().collect(),
        flow_costs: flow_costs.into_iter().enumerate().collect(),
        ..network.state(&Failure::normal())
    };
    Problem::new(network, vec![mean], problem.penalties.clone())
}
