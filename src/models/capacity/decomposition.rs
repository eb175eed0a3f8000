//! Benders decomposition, whose cuts are metric inequalities.

use super::trials::{OPENING_SOLVES, Opening, Start, Trials};
use crate::models::Halt;
use crate::models::benders::{self, Decomposition, MasterOptimum, Round, Separation, Step};
use crate::models::flow::Rerouted;
use crate::models::monitor::keep_best;
use crate::models::network::AssetVec;
use crate::models::sizing::{Best, Cut, Instance, Master};

/// On trial, it goes on while each round takes the gap down to this share, on the whole,
const TRIAL_PACE: f64 = 0.95;
/// counting from so many times the first gap.
const TRIAL_ALLOWANCE: f64 = 1.35;

#[derive(Clone, Copy, PartialEq)]
pub enum Patience {
    ToTheEnd,
    /// It gives way to another method once the gap closes too slowly.
    OnTrial,
}

struct Capacities<'a, 'b, 'm> {
    instance: &'a Instance<'a>,
    best: &'a mut Best<'b, 'm>,
    master: Master<'a>,
    trials: Trials<'a>,
    start: Start,
    patience: Patience,
    /// The widest gap that a trial may have in this round.
    allowed_gap: Option<f64>,
}

/// The flows must respect the links' limits. They are the first plan. Returns the cuts that the master ends with.
pub fn solve(
    instance: &Instance<'_>,
    flows: Rerouted,
    (start, known_cuts): (Start, Vec<Cut>),
    patience: Patience,
    best: &mut Best<'_, '_>,
) -> Result<Vec<Cut>, Halt> {
    let trials = Trials::new(instance, &flows, best.stop());
    trials.subproblems.offer_latest(best);
    let mut master = super::master(instance);
    let opening = Opening::new(instance, best.certificate().map(Vec::as_slice));
    for cut in opening.flow_costs {
        master.add_optimality_cut(0, &[cut]);
    }
    for cut in opening.feasibility.into_iter().chain(known_cuts) {
        master.add_feasibility_cut(cut);
    }
    let mut capacities = Capacities { instance, best, master, trials, start, patience, allowed_gap: None };
    let ending = benders::solve(&mut capacities);
    let monitor = &*capacities.best.monitor;
    keep_best(ending.map(|ending| ending.report(monitor)), monitor)?;
    Ok(capacities.master.feasibility_cuts().cloned().collect())
}

impl Decomposition for Capacities<'_, '_, '_> {
    type Point = AssetVec<f64>;
    type Cut = Cut;

    /// Adds the cut sets that the optimum violates, and at the opening solves again until there are none.
    fn solve_master(&mut self) -> Result<MasterOptimum<AssetVec<f64>>, Halt> {
        let mut solves_left = if self.trials.round == 0 { OPENING_SOLVES } else { 1 };
        loop {
            let optimum = self.master.solve(self.best)?;
            let violated = self.trials.violated_cut_sets(&optimum.outer);
            let is_settled = violated.is_empty();
            for cut in violated {
                self.master.add_feasibility_cut(cut);
            }
            solves_left -= 1;
            if is_settled || solves_left == 0 {
                // The cuts on the flow costs are not counted as a round's own, and may move the master too.
                let is_settled = is_settled && !self.instance.pays_for_flow();
                return Ok(MasterOptimum { is_settled, ..optimum });
            }
        }
    }

    fn gap(&self) -> f64 {
        self.best.monitor.gap()
    }

    /// The last cuts go into the bound before it ends.
    fn is_done(&mut self, after: Step) -> bool {
        let is_too_slow = self.allowed_gap.is_some_and(|allowed| self.gap() > allowed);
        after == Step::Master && (self.best.monitor.is_closed() || is_too_slow)
    }

    fn separation_point(&self, outer: AssetVec<f64>, inner_weight: f64) -> AssetVec<f64> {
        self.master.separation_point(outer, self.best, inner_weight)
    }

    fn inner_weight(&self, last: Option<&Round>) -> f64 {
        let Instance { network, states, .. } = self.instance;
        self.start.inner_weight(last, self.gap(), states.len(), network.scenario.links.len())
    }

    fn separate(&mut self, point: &AssetVec<f64>) -> Result<Separation<Cut>, Halt> {
        if self.patience == Patience::OnTrial {
            self.allowed_gap = Some(TRIAL_PACE * self.allowed_gap.unwrap_or(TRIAL_ALLOWANCE * self.gap()));
        }
        self.best.monitor.next_round();
        let cuts = self.trials.separate(point, self.best.stop())?;
        for cut in self.trials.subproblems.take_flow_cost_cuts() {
            self.master.add_optimality_cut(0, &[cut]);
        }
        Ok(Separation { cuts, improved_incumbent: self.trials.subproblems.offer_latest(self.best), rough: None })
    }

    fn add_cuts(&mut self, cuts: Vec<Cut>, point: &AssetVec<f64>) -> Result<(), Halt> {
        for cut in self.trials.keep_deepest(cuts, point) {
            self.master.add_feasibility_cut(cut);
        }
        Ok(())
    }
}
