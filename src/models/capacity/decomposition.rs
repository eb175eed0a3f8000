//! Benders decomposition, whose cuts are metric inequalities.

use super::cut_sets::CutSets;
use super::subproblems::Subproblems;
use crate::models::Halt;
use crate::models::benders::{self, Decomposition, MasterOptimum, Round, Separation, Step};
use crate::models::flow::Rerouted;
use crate::models::monitor::keep_best;
use crate::models::network::{AssetVec, StateId, StateVec};
use crate::models::sizing::{Best, Cut, Instance, Master, ResourcePrices};
use crate::optim::largest_ordinary;

const CUT_SETS_A_NODE: usize = 4;
/// Solves of the master on cut sets alone, before the first subproblem.
const OPENING_SOLVES: u32 = 10;
/// A state is solved first for this many rounds after it fails.
const SUSPECT_ROUNDS: u32 = 2;
/// The other states are passed over while more than this share of those fail again.
const ENOUGH_SUSPECTS_FAILING: f64 = 0.3;
const MOST_CUTS_A_LINK: usize = 3;
/// A cut set is worth a row if it is short by this share of its traffic.
const CUT_SET_VIOLATION: f64 = 1e-6;
/// A state has really failed again if its cut is violated by this share.
const DEEP_VIOLATION: f64 = 1e-7;

/// After the method of multipliers the routes are good, and steps may be this much longer,
const HANDED_OVER_STRIDE: f64 = 2.0;
/// but the cuts are few, so the master's own optimum is tried only below this gap.
const HANDED_OVER_LAST_GAP: f64 = 5e-4;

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

/// Where the first flows and cuts come from.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    Cold,
    /// From an earlier run, whose cuts lie near the answer.
    Resumed,
    /// From the method of multipliers, with one cut for each state.
    HandedOver,
}

struct Capacities<'a, 'b, 'm> {
    instance: &'a Instance<'a>,
    best: &'a mut Best<'b, 'm>,
    master: Master<'a>,
    subproblems: Subproblems<'a>,
    cut_sets: CutSets<'a>,
    start: Start,
    patience: Patience,
    /// The widest gap that a trial may have in this round.
    allowed_gap: Option<f64>,
    /// The round in which each state last failed.
    last_failed: StateVec<Option<u32>>,
    round: u32,
}

/// The flows must respect the links' limits. They are the first plan. Returns the cuts that the master ends with.
pub fn solve(
    instance: &Instance<'_>,
    flows: Rerouted,
    (start, known_cuts): (Start, Vec<Cut>),
    patience: Patience,
    best: &mut Best<'_, '_>,
) -> Result<Vec<Cut>, Halt> {
    let subproblems = Subproblems::new(instance, &flows);
    subproblems.offer_latest(best);
    let mut master = super::master(instance);
    let at_cost = prices_at_cost(instance);
    if instance.pays_for_flow() {
        let proofs = [&[][..], std::slice::from_ref(&at_cost)].into_iter().chain(best.certificate().map(Vec::as_slice));
        proofs.for_each(|proof| master.add_optimality_cut(0, &[instance.flow_cost_cut(proof)]));
    }
    let normalised = ResourcePrices::normalised(StateId::NORMAL, &at_cost.spelt_out(&instance.network));
    for cut in normalised.map(|prices| instance.metric_inequality(&prices)).into_iter().chain(known_cuts) {
        master.add_feasibility_cut(cut);
    }
    let mut capacities = Capacities {
        instance,
        cut_sets: CutSets::new(instance, CUT_SETS_A_NODE * instance.network.scenario.nodes.len(), best.stop()),
        best,
        master,
        subproblems,
        start,
        patience,
        allowed_gap: None,
        last_failed: vec![None; instance.states.len()].into(),
        round: 0,
    };
    let ending = benders::solve(&mut capacities);
    let monitor = &*capacities.best.monitor;
    keep_best(ending.map(|ending| ending.report(monitor)), monitor)?;
    Ok(capacities.master.feasibility_cuts().cloned().collect())
}

/// With the links' costs as prices, the normal state alone proves the cost of the shortest routes.
fn prices_at_cost(instance: &Instance<'_>) -> ResourcePrices {
    let network = &instance.network;
    let mut prices = network.per_resource(0.0);
    let ordinary = largest_ordinary(network.assets.iter().map(|link| link.cost));
    for arc in network.graph.arcs() {
        let asset = network.assets[network.asset_of(arc.link())];
        if asset.most_added > 0.0 {
            prices[network.resource(arc)] += asset.cost.min(ordinary) / 2.0;
        }
    }
    ResourcePrices::new(StateId::NORMAL, &prices)
}

impl Decomposition for Capacities<'_, '_, '_> {
    type Point = AssetVec<f64>;
    type Cut = Cut;

    /// Adds the cut sets that the optimum violates, and at the opening solves again until there are none.
    fn solve_master(&mut self) -> Result<MasterOptimum<AssetVec<f64>>, Halt> {
        let mut solves_left = if self.round == 0 { OPENING_SOLVES } else { 1 };
        loop {
            let optimum = self.master.solve(self.best)?;
            let violated = self.cut_sets.violated(&optimum.outer, CUT_SET_VIOLATION, 1);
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

    /// Near the incumbent, the routes need few changes and the cuts are deep. Once a point has passed and little gap
    /// is left, the master's own optimum may well pass too, which ends the solve on an exact corner.
    /// After a small edit, the earlier cuts already put the master near the answer, and bolder steps pay.
    /// On a large mesh a far point takes thousands of pivots, so there the steps shrink.
    fn inner_weight(&self, last: Option<&Round>) -> f64 {
        let failing = last.map_or(1.0, |last| last.cuts as f64 / self.instance.states.len() as f64);
        let trouble = (2.0 * failing).min(1.0);
        let usual = 0.3 - 0.15 * trouble;
        let step = match (self.start, self.gap()) {
            (Start::HandedOver, gap) if failing > 0.0 || gap > HANDED_OVER_LAST_GAP => HANDED_OVER_STRIDE * usual,
            (_, ..0.01) if failing == 0.0 => return 0.0,
            (Start::Resumed, ..0.1) => return 0.4 + 0.3 * trouble,
            _ => usual,
        };
        1.0 - step * (100.0 / self.instance.network.scenario.links.len() as f64).powi(2).clamp(0.1, 1.0)
    }

    fn separation_point(&self, outer: AssetVec<f64>, inner_weight: f64) -> AssetVec<f64> {
        self.master.separation_point(outer, self.best, inner_weight)
    }

    /// Solves the states that failed lately, and the others only if few of those fail again.
    fn separate(&mut self, point: &AssetVec<f64>) -> Result<Separation<Cut>, Halt> {
        self.round += 1;
        if self.patience == Patience::OnTrial {
            self.allowed_gap = Some(TRIAL_PACE * self.allowed_gap.unwrap_or(TRIAL_ALLOWANCE * self.gap()));
        }
        self.best.monitor.next_round();
        let has_failed_lately =
            |state: StateId| self.last_failed[state].is_some_and(|round| round + SUSPECT_ROUNDS >= self.round);
        let is_suspect = |state: StateId| has_failed_lately(state) || self.instance.states[state].weight > 0.0;
        let suspects = self.last_failed.keys().filter(|&state| has_failed_lately(state)).count();
        let mut cuts = self.subproblems.separate(point, is_suspect, self.best.stop())?;
        let deep = cuts.iter().filter(|cut| cut.violation(point) > DEEP_VIOLATION * cut.least).count();
        if deep as f64 <= ENOUGH_SUSPECTS_FAILING * suspects as f64 {
            cuts.extend(self.subproblems.separate(point, |state| !is_suspect(state), self.best.stop())?);
        }
        for cut in self.subproblems.take_flow_cost_cuts() {
            self.master.add_optimality_cut(0, &[cut]);
        }
        Ok(Separation { cuts, improved_incumbent: self.subproblems.offer_latest(self.best), rough: None })
    }

    fn add_cuts(&mut self, cuts: Vec<Cut>, point: &AssetVec<f64>) -> Result<(), Halt> {
        for cut in Cut::deepest(cuts, point, MOST_CUTS_A_LINK * point.len()) {
            self.last_failed[cut.prices.state] = Some(self.round);
            self.master.add_feasibility_cut(cut);
        }
        Ok(())
    }
}
