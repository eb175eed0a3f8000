//! The method `auto`: a master over the capacities and the running cost of a fixed number of groups of futures.
//!
//! As the number of groups is fixed, a round's work grows only in step with the futures.

use super::recourse::{self, Recourse};
use crate::models::Halt;
use crate::models::flow::Flows;
use crate::models::monitor::{Monitor, Stall};
use crate::models::sizing::direct::Units;
use crate::models::sizing::{Best, Cut, Design, Problem, StatePrices, keep_best};
use crate::optim::{Constraint, CutProgram, Variable};
use crate::plan::Plan;
use std::sync::Arc;

const MOST_GROUPS: usize = 64;

/// A cut of the master, in the problem's own units.
struct Sum {
    /// The group whose running cost makes up any shortfall. None for a cut that must simply hold.
    group: Option<usize>,
    terms: Vec<(usize, f64)>,
    least: f64,
    prices: Vec<StatePrices>,
}

struct Decomposition<'a> {
    problem: &'a Problem<'a>,
    master: CutProgram<Sum>,
    price_unit: f64,
    group_size: usize,
    flows: Vec<Arc<Flows>>,
}

/// Returns a plan only to say that none is feasible.
pub fn solve(problem: &Problem<'_>, best: &mut Best, monitor: &mut Monitor<'_>) -> Result<Option<Plan>, Halt> {
    let mut flows = problem.shortest_flows(monitor)?;
    if let Some(infeasible) = problem.fit_limits(&mut flows, monitor)? {
        return Ok(Some(infeasible));
    }
    let running = |(future, flows): (usize, &Arc<Flows>)| {
        problem.states[future].weight * recourse::costs(problem, future, flows).iter().sum::<f64>()
    };
    offer(problem, problem.design_for(flows.clone()), flows.iter().enumerate().map(running).sum(), best, monitor);

    let (price_unit, group_size) = (Units::suiting(problem).price, problem.states.len().div_ceil(MOST_GROUPS));
    let links = problem.network.links.iter().zip(&problem.useful_most);
    let capacities = links.map(|(link, &most)| Variable::up_to(link.cost / price_unit, most));
    let groups = problem.states.chunks(group_size).map(|_| Variable::up_to(1.0, f64::INFINITY));
    let master = CutProgram::new(capacities.chain(groups).collect());
    keep_best(Decomposition { problem, master, price_unit, group_size, flows }.run(best, monitor)).map(|()| None)
}

fn offer(problem: &Problem<'_>, design: Design, running_cost: f64, best: &mut Best, monitor: &mut Monitor<'_>) -> bool {
    let better =
        monitor.offer_plan(problem.network.cost_of(&design.added) + running_cost, || problem.preview(&design.added));
    if better {
        best.design = Some(design);
    }
    better
}

impl Decomposition<'_> {
    fn run(&mut self, best: &mut Best, monitor: &mut Monitor<'_>) -> Result<(), Halt> {
        let mut trial = best.design.as_ref().map(|design| design.added.clone()).unwrap_or_default();
        let mut stall = Stall::default();
        while !stall.is_reached(monitor.gap()) {
            monitor.next_round();
            self.evaluate(&trial, best, monitor)?;
            self.master.expect(monitor.objective().unwrap_or(1.0).max(1.0) / self.price_unit);
            let Ok(Some(values)) = self.master.solve(&monitor.stop) else { break };
            let rose = self.prove(best, monitor);
            if monitor.is_closed() {
                break;
            }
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
    fn evaluate(&mut self, added: &[f64], best: &mut Best, monitor: &mut Monitor<'_>) -> Result<(), Halt> {
        let problem = self.problem;
        let outcomes = recourse::all(problem, &self.flows, added, monitor)?;
        let (mut runs, mut overloads) = (Vec::new(), Vec::new());
        for (group, outcomes) in outcomes.chunks(self.group_size).enumerate() {
            let first = runs.len();
            for outcome in outcomes {
                match outcome {
                    Recourse::Runs(running) => runs.push(running),
                    Recourse::Overloaded(cut) => overloads.push(cut),
                }
            }
            // A future that cannot run still costs at least nothing, so the others' cuts stand without it.
            let weighted =
                runs[first..].iter().map(|running| (&running.cut, problem.states[running.cut.prices.state].weight));
            self.add(Some(group), weighted);
        }
        runs.iter().for_each(|running| self.flows[running.cut.prices.state] = running.flows.clone());
        if overloads.is_empty() {
            let design = Design {
                added: problem.covering(runs.iter().map(|running| &running.needs[..])),
                flows: self.flows.clone(),
            };
            let expected = runs.iter().zip(&problem.states).map(|(running, state)| state.weight * running.cost).sum();
            offer(problem, design, expected, best, monitor);
        }
        overloads.sort_by(|a, b| b.violation(added).total_cmp(&a.violation(added)));
        for cut in overloads.into_iter().take(MOST_GROUPS) {
            self.add(None, [(cut, self.price_unit)].into_iter());
        }
        Ok(())
    }

    fn add<'c>(&mut self, group: Option<usize>, cuts: impl Iterator<Item = (&'c Cut, f64)> + Clone) {
        let worths = self.problem.worths(cuts.clone().map(|(cut, weight)| (&cut.terms[..], weight)));
        let sum = Sum {
            group,
            terms: worths.into_iter().enumerate().filter(|term| term.1 > 0.0).collect(),
            least: cuts.clone().map(|(cut, weight)| weight * cut.least).sum(),
            prices: cuts
                .filter(|(cut, _)| !cut.prices.rows.is_empty())
                .map(|(cut, weight)| cut.prices.times(weight))
                .collect(),
        };
        let mut terms: Vec<_> = sum.terms.iter().map(|&(link, worth)| (link, worth / self.price_unit)).collect();
        terms.extend(group.map(|group| (self.problem.network.links.len() + group, 1.0)));
        self.master.add(Constraint::at_least(sum.least / self.price_unit, terms), sum);
    }

    /// Takes the bound from the master's multipliers. True if it rose by more than rounding.
    fn prove(&self, best: &mut Best, monitor: &mut Monitor<'_>) -> bool {
        let active = || self.master.tags().filter(|cut| cut.1 > 0.0);
        let mut totals = [0.0; MOST_GROUPS];
        active().for_each(|(sum, multiplier)| sum.group.into_iter().for_each(|group| totals[group] += multiplier));
        let worths = self.problem.worths(active().map(|(sum, multiplier)| (&sum.terms[..], multiplier)));
        // No group's running cost may be counted more than once.
        let factor = self.problem.safe_factor(&worths) / totals.into_iter().fold(1.0, f64::max);
        let worths: Vec<f64> = worths.iter().map(|worth| worth * factor).collect();
        let bound =
            self.problem.dual_bound(&worths, active().map(|(sum, multiplier)| factor * multiplier * sum.least).sum());
        let rose = monitor.bound().is_none_or(|before| bound > before + 1e-9 * before.abs());
        if monitor.raise_bound(bound.max(0.0)) {
            let scaled = active()
                .flat_map(|(sum, multiplier)| sum.prices.iter().map(move |prices| prices.times(factor * multiplier)));
            best.proof = scaled.collect();
        }
        rose
    }
}
