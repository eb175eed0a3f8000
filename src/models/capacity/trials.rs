//! How a decomposition tries capacities: which states it solves, which cuts it keeps, and how far it steps.

use super::cut_sets::CutSets;
use super::subproblems::Subproblems;
use crate::models::Halt;
use crate::models::benders::Round;
use crate::models::flow::Rerouted;
use crate::models::network::{AssetSlice, StateId, StateVec};
use crate::models::sizing::{Cut, Instance, ResourcePrices};
use crate::optim::{Stop, largest_ordinary};

const CUT_SETS_A_NODE: usize = 4;
/// Solves of the master on cut sets alone, before the first subproblem.
pub const OPENING_SOLVES: u32 = 10;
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

/// Where the first flows and cuts come from.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    Cold,
    /// From an earlier run, whose cuts lie near the answer.
    Resumed,
    /// From the method of multipliers, with one cut for each state.
    HandedOver,
}

impl Start {
    /// Near the incumbent, the routes need few changes and the cuts are deep. Once a point has passed and little gap
    /// is left, the master's own optimum may well pass too, which ends the solve on an exact corner.
    /// After a small edit, the earlier cuts already put the master near the answer, and bolder steps pay.
    /// On a large mesh a far point takes thousands of pivots, so there the steps shrink.
    pub fn inner_weight(self, last: Option<&Round>, gap: f64, states: usize, links: usize) -> f64 {
        let failing = last.map_or(1.0, |last| last.cuts as f64 / states as f64);
        let trouble = (2.0 * failing).min(1.0);
        let usual = 0.3 - 0.15 * trouble;
        let step = match (self, gap) {
            (Self::HandedOver, gap) if failing > 0.0 || gap > HANDED_OVER_LAST_GAP => HANDED_OVER_STRIDE * usual,
            (_, ..0.01) if failing == 0.0 => return 0.0,
            (Self::Resumed, ..0.1) => return 0.4 + 0.3 * trouble,
            _ => usual,
        };
        1.0 - step * (100.0 / links as f64).powi(2).clamp(0.1, 1.0)
    }
}

/// The subproblems of one instance, and which of them failed lately.
pub struct Trials<'a> {
    instance: &'a Instance<'a>,
    pub subproblems: Subproblems<'a>,
    cut_sets: CutSets<'a>,
    /// The round in which each state last failed.
    last_failed: StateVec<Option<u32>>,
    pub round: u32,
}

impl<'a> Trials<'a> {
    /// The flows must respect the links' limits.
    pub fn new(instance: &'a Instance<'a>, flows: &Rerouted, stop: &Stop) -> Self {
        Self {
            instance,
            subproblems: Subproblems::new(instance, flows),
            cut_sets: CutSets::new(instance, CUT_SETS_A_NODE * instance.network.scenario.nodes.len(), stop),
            last_failed: vec![None; instance.states.len()].into(),
            round: 0,
        }
    }

    pub fn violated_cut_sets(&self, added: &AssetSlice<f64>) -> Vec<Cut> {
        self.cut_sets.violated(added, CUT_SET_VIOLATION, 1)
    }

    /// Solves the states that failed lately, and the others only if few of those fail again.
    pub fn separate(&mut self, point: &AssetSlice<f64>, stop: &Stop) -> Result<Vec<Cut>, Halt> {
        self.round += 1;
        let has_failed_lately =
            |state: StateId| self.last_failed[state].is_some_and(|round| round + SUSPECT_ROUNDS >= self.round);
        let is_suspect = |state: StateId| has_failed_lately(state) || self.instance.states[state].weight > 0.0;
        let suspects = self.last_failed.keys().filter(|&state| has_failed_lately(state)).count();
        let mut cuts = self.subproblems.separate(point, is_suspect, stop)?;
        let deep = cuts.iter().filter(|cut| cut.violation(point) > DEEP_VIOLATION * cut.least).count();
        if deep as f64 <= ENOUGH_SUSPECTS_FAILING * suspects as f64 {
            cuts.extend(self.subproblems.separate(point, |state| !is_suspect(state), stop)?);
        }
        Ok(cuts)
    }

    /// Those of the last round's cuts that are worth a row. Their states are suspects from now on.
    pub fn keep_deepest(&mut self, cuts: Vec<Cut>, point: &AssetSlice<f64>) -> Vec<Cut> {
        let deepest = Cut::deepest(cuts, point, MOST_CUTS_A_LINK * point.len());
        for cut in &deepest {
            self.last_failed[cut.prices.state] = Some(self.round);
        }
        deepest
    }
}

/// What a master can know before any subproblem is solved.
pub struct Opening {
    pub feasibility: Option<Cut>,
    /// Empty unless the plan pays for its flow.
    pub flow_costs: Vec<Cut>,
}

impl Opening {
    pub fn new(instance: &Instance<'_>, proof: Option<&[ResourcePrices]>) -> Self {
        let at_cost = prices_at_cost(instance);
        let proofs = [&[][..], std::slice::from_ref(&at_cost)].into_iter().chain(proof);
        let flow_costs =
            proofs.filter(|_| instance.pays_for_flow()).map(|proof| instance.flow_cost_cut(proof)).collect();
        let normalised = ResourcePrices::normalised(StateId::NORMAL, &at_cost.spelt_out(&instance.network));
        Self { feasibility: normalised.map(|prices| instance.metric_inequality(&prices)), flow_costs }
    }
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
