//! What the capacity to add would cost under each way to protect traffic.

use super::aim::Aim;
use super::dedicated::Pairs;
use super::feasibility::{self, Ending};
use super::instance::{Design, Instance};
use super::prices::Pricer;
use super::pricing;
use crate::models::footprint::Footprint;
use crate::models::general::go_on;
use crate::models::monitor::Monitor;
use crate::models::network::{Network, StateId};
use crate::models::{Halt, capacity};
use crate::plan::solution::restoration::{Comparison, Obstacle, Quote};
use crate::plan::{Plan, Status};
use crate::scenario::{Objective, Scenario};

/// A chart shows no finer difference.
const FINEST_GAP: f64 = 1e-4;

pub fn target_gap(scenario: &Scenario) -> f64 {
    scenario.target_gap().max(FINEST_GAP)
}

pub fn compare(instance: &Instance<'_>, monitor: &mut Monitor<'_>) -> Comparison {
    let bare = Instance::new(as_entered(instance), vec![instance.states[StateId::NORMAL].clone()].into());
    let is_the_plan = instance.settings().goal == Objective::Capacity;
    Comparison {
        no_protection: or_excuse(restored(&bare, monitor)),
        dedicated: or_excuse(dedicated(instance, monitor)),
        full_rerouting: or_excuse(rerouted(instance, monitor)),
        path_restoration: (!is_the_plan).then(|| or_excuse(restored(instance, monitor))),
    }
}

/// For the schemes in which no path stays put, so that the limits of failures do not hold while nothing has failed.
fn as_entered<'a>(instance: &Instance<'a>) -> Network<'a> {
    Network::new(instance.network.scenario)
}

pub fn quote_of(plan: &Plan) -> Quote {
    match plan.status {
        Status::Infeasible => Quote::impossible(Obstacle::OverLimits),
        _ => Quote { cost: plan.objective, bound: plan.bound, obstacle: None },
    }
}

/// A scheme that cannot be priced must not cost the user the plan itself.
fn or_excuse(quote: Result<Quote, Halt>) -> Quote {
    match quote {
        // A bound above its own plan is rounding, or proves nothing.
        Ok(quote) => Quote { bound: quote.bound.map(|bound| bound.min(quote.cost.unwrap_or(bound))), ..quote },
        Err(Halt::Stopped) => Quote::default(),
        Err(Halt::Numerical(error) | Halt::Failed(error)) => Quote::impossible(Obstacle::SolverError(error)),
    }
}

fn cheapest(instance: &Instance<'_>, pricer: Pricer<'_>, start: Design, monitor: &Monitor<'_>) -> Result<Quote, Halt> {
    let aim = Aim::new(instance, Objective::Capacity);
    let Ending::Found(mut split) = feasibility::start(instance, &aim, pricer, start, &monitor.stop)? else {
        return Ok(Quote::impossible(Obstacle::OverLimits));
    };
    let obstacle = match split.run(&monitor.stop, |split| split.gap() <= monitor.target_gap) {
        Ok(_) | Err(Halt::Stopped) => None,
        Err(Halt::Numerical(error)) => Some(Obstacle::SolverError(error)),
        Err(failure) => return Err(failure),
    };
    Ok(Quote { cost: Some(split.best.objective), bound: Some(split.proof.bound), obstacle })
}

fn restored(instance: &Instance<'_>, monitor: &Monitor<'_>) -> Result<Quote, Halt> {
    cheapest(instance, &pricing::cheapest, instance.shortest_design(&monitor.stop)?, monitor)
}

fn dedicated(instance: &Instance<'_>, monitor: &Monitor<'_>) -> Result<Quote, Halt> {
    let pairs = Pairs(instance);
    match pairs.first_design(&monitor.stop)? {
        Ok(start) => cheapest(&pairs.standing_instance(), &|request| pairs.cheapest(request), start, monitor),
        Err(demand) => Ok(Quote::impossible(Obstacle::NoPair(demand.index()))),
    }
}

fn rerouted(instance: &Instance<'_>, monitor: &mut Monitor<'_>) -> Result<Quote, Halt> {
    go_on(&monitor.stop)?;
    let needed = Footprint::of_quote(&instance.network).memory_for(instance.states.len());
    monitor.stop.require_memory(needed).map_err(|shortage| Halt::Failed(format!("it {shortage}")))?;
    Ok(quote_of(&capacity::least_cost(as_entered(instance), instance.states.clone(), monitor)?))
}
