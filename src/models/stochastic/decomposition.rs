//! The method `auto`: the L-shaped method, which is Benders decomposition with a subproblem for each future.

use super::groups;
use super::subproblems::{self, Recourse, offer_runs};
use crate::models::Halt;
use crate::models::benders::{self, Bounds, Decomposition, MasterOptimum, Round, Separation, Step};
use crate::models::flow::Flows;
use crate::models::monitor::keep_best;
use crate::models::network::{AssetVec, StateVec};
use crate::models::sizing::{Best, Cut, Instance, Master};
use crate::optim::{CEILING_STEP, largest_ordinary};
use std::sync::Arc;

/// Staying this near to the incumbent damps the master's swings.
const INNER_WEIGHT: f64 = 0.6;

enum FutureCut {
    Optimality(Cut),
    Feasibility(Cut),
}

struct Futures<'a, 'b, 'm> {
    instance: &'a Instance<'a>,
    best: &'a mut Best<'b, 'm>,
    master: Master<'a>,
    /// The latest of each future.
    flows: StateVec<Arc<Flows>>,
    /// On the flow costs and penalties in the cuts, whose other terms would be lost beside a price that means "never".
    /// A subproblem that pays such a price answers roughly.
    ceiling: f64,
}

/// Endless unless some flow cost or penalty is far above the other prices.
fn first_ceiling(instance: &Instance<'_>) -> f64 {
    let links = &instance.network.scenario.links;
    let in_futures = instance.states.iter().flat_map(|state| &state.flow_costs).map(|&(_, cost)| cost);
    let running = links.iter().map(|link| link.flow_cost).chain(in_futures).chain(instance.penalties.iter().copied());
    let ordinary = largest_ordinary(running.clone().chain(links.iter().filter_map(|link| link.capacity_cost)));
    let has_outlier = running.filter(|price| price.is_finite()).any(|price| price > ordinary);
    if has_outlier { CEILING_STEP * ordinary } else { f64::INFINITY }
}

/// Goes on from the incumbent.
pub fn solve(instance: &Instance<'_>, best: &mut Best<'_, '_>) -> Result<(), Halt> {
    let first = best.best().ok_or(Halt::Stopped)?.clone();
    let master = groups::master(instance);
    let flows = instance.spelt_out(&first.flows);
    let mut futures = Futures { instance, best, master, flows, ceiling: first_ceiling(instance) };
    let mut run = || {
        // Without cuts, the master knows nothing of running costs.
        let opening = futures.separate(&first.added)?;
        futures.add_cuts(opening.cuts, &first.added)?;
        benders::solve(&mut futures)
    };
    let ending = run();
    keep_best(ending.map(|ending| ending.report(best.monitor)), best.monitor)
}

impl Decomposition for Futures<'_, '_, '_> {
    type Point = AssetVec<f64>;
    type Cut = FutureCut;

    fn solve_master(&mut self) -> Result<MasterOptimum<AssetVec<f64>>, Halt> {
        self.master.solve(self.best)
    }

    fn gap(&self) -> f64 {
        self.best.monitor.gap()
    }

    /// The last cuts go into the bound before it ends.
    fn is_done(&mut self, after: Step) -> bool {
        after == Step::Master && self.best.monitor.is_closed()
    }

    /// Every point gives cuts, so only the bound tells when they teach nothing, and the outer point is due.
    fn inner_weight(&self, last: Option<&Round>) -> f64 {
        if last.is_none_or(|last| last.raised_bound) { INNER_WEIGHT } else { 0.0 }
    }

    fn separation_point(&self, outer: AssetVec<f64>, inner_weight: f64) -> AssetVec<f64> {
        self.master.separation_point(outer, self.best, inner_weight)
    }

    /// Runs every future, which gives a cut for each and, if all can run, a plan.
    fn separate(&mut self, point: &AssetVec<f64>) -> Result<Separation<FutureCut>, Halt> {
        self.best.monitor.next_round();
        let outcomes = subproblems::solve_all(self.instance, &self.flows, point, self.ceiling, self.best.stop())?;
        let mut runs = Vec::new();
        let mut cuts = Vec::new();
        for (flows, outcome) in self.flows.iter_mut().zip(outcomes) {
            match outcome {
                Recourse::Runs(running) => {
                    *flows = running.flows.clone();
                    runs.push(running);
                }
                Recourse::Overloaded(cut) => cuts.push(FutureCut::Feasibility(cut)),
            }
        }
        let improved_incumbent = cuts.is_empty() && offer_runs(self.instance, &runs, self.best);
        let mut cost = Bounds { lower: 0.0, upper: 0.0 };
        for running in runs {
            let weight = self.instance.states[running.cut.prices.state].weight;
            cost.lower += weight * (running.cost - running.above_ceiling);
            cost.upper += weight * running.cost;
            cuts.push(FutureCut::Optimality(running.cut));
        }
        Ok(Separation { cuts, improved_incumbent, rough: Some(cost) })
    }

    fn add_cuts(&mut self, cuts: Vec<FutureCut>, point: &AssetVec<f64>) -> Result<(), Halt> {
        let mut optimality = Vec::new();
        let mut feasibility = Vec::new();
        for cut in cuts {
            match cut {
                FutureCut::Optimality(cut) => optimality.push(cut),
                FutureCut::Feasibility(cut) => feasibility.push(cut),
            }
        }
        groups::add_cuts(self.instance, &mut self.master, &optimality, feasibility, point);
        Ok(())
    }

    fn tighten(&mut self) {
        self.ceiling *= CEILING_STEP;
    }
}
