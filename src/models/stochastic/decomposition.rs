//! The method `auto`: each round runs every future on capacities between the master's and the best plan's.

use super::master::Master;
use super::recourse::{self, Recourse, Running};
use crate::models::Halt;
use crate::models::flow::Flows;
use crate::models::monitor::{Monitor, Stall};
use crate::models::sizing::{Best, Design, Problem, keep_best};
use crate::optim::{CEILING_STEP, largest_ordinary};
use crate::plan::Plan;
use std::sync::Arc;

struct Decomposition<'a> {
    problem: &'a Problem<'a>,
    master: Master<'a>,
    flows: Vec<Arc<Flows>>,
    /// On the flow costs and penalties in the cuts, whose other terms would be lost beside a price that means "never".
    ceiling: f64,
}

/// Endless unless some flow cost or penalty is far above the other prices.
fn first_ceiling(problem: &Problem<'_>) -> f64 {
    let links = &problem.network.scenario.links;
    let in_futures = problem.states.iter().flat_map(|state| &state.flow_costs).map(|cost| cost.1);
    let running = links.iter().map(|link| link.flow_cost).chain(in_futures).chain(problem.penalties.iter().copied());
    let ordinary = largest_ordinary(running.clone().chain(links.iter().filter_map(|link| link.capacity_cost)));
    if running.filter(|price| price.is_finite()).any(|price| price > ordinary) {
        CEILING_STEP * ordinary
    } else {
        f64::INFINITY
    }
}

/// Returns a plan only to say that none is feasible.
pub fn solve(problem: &Problem<'_>, best: &mut Best, monitor: &mut Monitor<'_>) -> Result<Option<Plan>, Halt> {
    if let Some(infeasible) = begin(problem, best, monitor)? {
        return Ok(Some(infeasible));
    }
    let flows = best.design.as_ref().ok_or(Halt::Stopped)?.flows.clone();
    let mut decomposition =
        Decomposition { problem, master: Master::new(problem), flows, ceiling: first_ceiling(problem) };
    keep_best(decomposition.run(best, monitor)).map(|()| None)
}

/// Finds a first design, on shortest routes. Returns a plan only to say that none is feasible.
pub fn begin(problem: &Problem<'_>, best: &mut Best, monitor: &mut Monitor<'_>) -> Result<Option<Plan>, Halt> {
    let mut flows = problem.shortest_flows(monitor)?;
    if let Some(infeasible) = problem.fit_limits(&mut flows, monitor)? {
        return Ok(Some(infeasible));
    }
    let running = |(future, flows): (usize, &Arc<Flows>)| {
        problem.states[future].weight * recourse::costs(problem, future, flows).iter().sum::<f64>()
    };
    let running_cost = flows.iter().enumerate().map(running).sum();
    offer(problem, problem.design_for(flows), running_cost, best, monitor);
    Ok(None)
}

fn offer(problem: &Problem<'_>, design: Design, running_cost: f64, best: &mut Best, monitor: &mut Monitor<'_>) {
    if monitor.offer_plan(problem.network.cost_of(&design.added) + running_cost, || problem.preview(&design.added)) {
        best.design = Some(design);
    }
}

/// Offers the plan that carries these runs, one for each future.
pub fn offer_runs(problem: &Problem<'_>, runs: &[&Running], best: &mut Best, monitor: &mut Monitor<'_>) {
    let design = Design {
        added: problem.covering(runs.iter().map(|running| &running.needs[..])),
        flows: runs.iter().map(|running| running.flows.clone()).collect(),
    };
    let expected = runs.iter().zip(&problem.states).map(|(running, state)| state.weight * running.cost).sum();
    offer(problem, design, expected, best, monitor);
}

impl Decomposition<'_> {
    fn run(&mut self, best: &mut Best, monitor: &mut Monitor<'_>) -> Result<(), Halt> {
        let mut trial = best.design.as_ref().map(|design| design.added.clone()).unwrap_or_default();
        let mut stall = Stall::default();
        let mut is_at_masters_point = false;
        while !stall.is_reached(monitor.gap()) {
            monitor.next_round();
            let is_understated = self.evaluate(&trial, best, monitor)?;
            let Some(values) = self.master.solve(monitor) else { break };
            let rose = self.master.prove(best, monitor);
            if monitor.is_closed() {
                break;
            }
            if is_understated && is_at_masters_point && !rose {
                self.ceiling *= CEILING_STEP;
            }
            is_at_masters_point = !rose;
            // Staying near the best plan damps the master's swings; once that teaches nothing, try its own point.
            let pull = if rose { 0.6 } else { 0.0 };
            let kept = best.design.as_ref().map_or(&trial, |design| &design.added);
            let between = |(link, kept): (usize, &f64)| {
                let cheapest = values[link].clamp(0.0, self.problem.useful_most[link]);
                if self.problem.network.links[link].cost == 0.0 {
                    self.problem.useful_most[link]
                } else {
                    cheapest + pull * (kept - cheapest)
                }
            };
            trial = kept.iter().enumerate().map(between).collect();
        }
        Ok(())
    }

    /// Runs every future on these capacities, which gives cuts and, if all can run, a plan.
    /// True if the ceiling keeps some cut from telling the whole cost.
    fn evaluate(&mut self, added: &[f64], best: &mut Best, monitor: &mut Monitor<'_>) -> Result<bool, Halt> {
        let outcomes = recourse::all(self.problem, &self.flows, added, self.ceiling, monitor)?;
        let (mut runs, mut overloads) = (Vec::new(), Vec::new());
        for outcome in &outcomes {
            match outcome {
                Recourse::Runs(running) => runs.push(running),
                Recourse::Overloaded(cut) => overloads.push(cut),
            }
        }
        self.master.add_runs(&runs);
        runs.iter().for_each(|running| self.flows[running.cut.prices.state] = running.flows.clone());
        if overloads.is_empty() {
            offer_runs(self.problem, &runs, best, monitor);
        }
        self.master.add_overloads(overloads, added);
        Ok(runs.iter().any(|running| running.is_understated))
    }
}
