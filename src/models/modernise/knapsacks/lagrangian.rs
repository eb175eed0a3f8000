//! The Lagrangian relaxation of the balances, with a multiplier for each state, node and commodity.
//!
//! Each link is then on its own. In each size it is a continuous knapsack, which fills up with the commodities whose
//! multiplier rises most across it, and it takes the size that gains most.

use crate::graph::{ArcId, LinkId, LinkVec, NodeId};
use crate::models::modernise::certificate::Ledger;
use crate::models::modernise::domain::{Domain, Levels, Valuation};
use crate::models::modernise::instance::{Block, Instance, Lane};
use crate::models::network::{CommodityId, StateId};
use crate::optim::volume::Lagrangian;
use crate::plan::solution::modernise::Certificate;
use std::ops::Range;

/// A commodity that would pay to cross a link.
#[derive(Clone, Copy)]
struct Bid {
    /// How much its multiplier rises.
    rise: f64,
    volume: f64,
    /// The places of its multipliers where it enters and where it leaves.
    enters: usize,
    leaves: usize,
}

/// One resource of a link in one state, and the bids for it, the highest first.
struct Knapsack {
    state: StateId,
    /// One of the arcs that use it, on the link's first lane in hand.
    arc: ArcId,
    share: f64,
    weight: f64,
    bids: Range<usize>,
}

/// The knapsacks of the link in hand.
#[derive(Default)]
struct Auction {
    bids: Vec<Bid>,
    knapsacks: Vec<Knapsack>,
}

pub struct Knapsacks<'a> {
    instance: &'a Instance<'a>,
    pub domain: Domain,
    in_service: Vec<LinkId>,
    /// For each multiplier, one over its commodity's volume.
    scales: Vec<f64>,
    auction: Auction,
    /// The bound at the last multipliers, and what each lane adds to it.
    pub valuation: Valuation,
    /// The candidates' lanes that were built there.
    pub built: Vec<LinkId>,
    /// The subgradient: for each multiplier, the share of its commodity that the node lacks.
    lacks: Vec<f64>,
    /// How much of the time each lane was built of late, which is near its value in the linear relaxation.
    pub shares: LinkVec<f64>,
}

/// Where the commodities' multipliers at a node begin.
fn place(instance: &Instance<'_>, state: StateId, node: NodeId) -> usize {
    (state.index() * instance.graph().node_count() + node.index()) * instance.commodity_count()
}

impl<'a> Knapsacks<'a> {
    pub fn multiplier_count(instance: &Instance<'_>) -> usize {
        instance.states.len() * instance.graph().node_count() * instance.commodity_count()
    }

    pub fn new(instance: &'a Instance<'a>) -> Self {
        let at_nodes =
            instance.states.iter().flat_map(|state| std::iter::repeat_n(state, instance.graph().node_count()));
        let scale = |&volume: &f64| if volume > 0.0 { 1.0 / volume } else { 0.0 };
        Self {
            instance,
            domain: Domain::full(instance),
            in_service: instance.lanes.keys().filter(|&lane| instance.lanes[lane].candidate.is_none()).collect(),
            scales: at_nodes.flat_map(|state| &state.volumes).map(scale).collect(),
            auction: Auction::default(),
            valuation: Valuation { bound: 0.0, reduced_costs: instance.network.per_link(0.0) },
            built: Vec::new(),
            lacks: vec![0.0; Self::multiplier_count(instance)],
            shares: instance.network.per_link(0.0),
        }
    }

    /// Fills the best of a link's lanes, unless none gains and it need not have one. Returns it with its reduced cost.
    fn settle(
        &mut self,
        lanes: impl Iterator<Item = LinkId> + Clone,
        is_required: bool,
        multipliers: &[f64],
    ) -> Option<(LinkId, f64)> {
        let instance = self.instance;
        self.auction.take_bids(instance, lanes.clone(), multipliers);
        let mut least = if is_required { f64::INFINITY } else { 0.0 };
        let mut best = None;
        for lane in lanes {
            let mut reduced_cost = instance.lanes[lane].build_cost;
            self.auction.fill(&instance.lanes[lane], |_, volume, gain| reduced_cost -= volume * gain);
            self.valuation.reduced_costs[lane] = reduced_cost;
            if reduced_cost < least {
                least = reduced_cost;
                best = Some(lane);
            }
        }
        self.auction.fill(&instance.lanes[best?], |bid, volume, _| {
            self.lacks[bid.enters] += volume / bid.volume;
            self.lacks[bid.leaves] -= volume / bid.volume;
        });
        Some((best?, least))
    }

    /// The duals of the knapsacks prove as much as the multipliers do, in the form that the linear relaxation gives.
    pub fn certificate(&mut self, multipliers: &[f64]) -> Certificate {
        let instance = self.instance;
        let mut ledger = Ledger::for_a_bound(instance);
        for state in instance.states.keys().filter(|&state| instance.states[state].weight > 0.0) {
            ledger.list(state);
        }
        for lane in instance.lanes.keys() {
            self.auction.take_bids(instance, std::iter::once(lane), multipliers);
            for knapsack in &self.auction.knapsacks {
                write_duals(instance, knapsack, &self.auction.bids[knapsack.bids.clone()], &mut ledger);
            }
        }
        ledger.finish()
    }
}

/// The toll is the gain of the first bid that does not fit, and each bid before it pays the rest of its gain as a fee.
fn write_duals(instance: &Instance<'_>, knapsack: &Knapsack, bids: &[Bid], ledger: &mut Ledger<'_>) {
    let Knapsack { state, arc, .. } = *knapsack;
    let lane = instance.lane(arc);
    let gain = |bid: &Bid| bid.rise - knapsack.weight * lane.flow_cost;
    let mut room = knapsack.share * lane.capacity;
    let critical = bids.iter().find(|bid| {
        room -= bid.volume;
        room < 0.0
    });
    let toll = critical.map_or(0.0, gain);
    ledger.toll(state, instance.network.resource(arc), toll);
    // On a link in service, a fee would add no more to any route than it takes off the bound.
    if lane.candidate.is_none() {
        return;
    }
    let at_tail = place(instance, state, instance.graph().tail(arc));
    for bid in bids {
        let commodity = CommodityId::new(bid.enters % instance.commodity_count());
        let crossed = if bid.enters == at_tail + commodity.index() { arc } else { arc.reversed() };
        ledger.fee(Block { state, commodity }, None, crossed, bid.volume * (gain(bid) - toll));
    }
}

impl Lagrangian for Knapsacks<'_> {
    fn evaluate(&mut self, multipliers: &[f64]) -> f64 {
        let instance = self.instance;
        let mut bound = 0.0;
        self.lacks.fill(0.0);
        for (state, condition) in instance.states.iter_enumerated() {
            for (commodity, &volume) in condition.volumes.iter_enumerated().filter(|&(_, &volume)| volume > 0.0) {
                let [source, sink] =
                    instance.terminals(commodity).map(|node| place(instance, state, node) + commodity.index());
                bound += volume * (multipliers[sink] - multipliers[source]);
                self.lacks[source] -= 1.0;
                self.lacks[sink] += 1.0;
            }
        }
        self.built.clear();
        for (position, candidate) in instance.candidates.iter().enumerate() {
            let Levels { lowest, highest } = self.domain.0[position];
            let lanes = (lowest..highest + 1).filter_map(|level| candidate.lane_at(level));
            if let Some((lane, reduced_cost)) = self.settle(lanes, lowest > 0, multipliers) {
                self.built.push(lane);
                bound += reduced_cost;
            }
        }
        for position in 0..self.in_service.len() {
            let settled = self.settle(std::iter::once(self.in_service[position]), true, multipliers);
            bound += settled.map_or(0.0, |(_, reduced_cost)| reduced_cost);
        }
        self.valuation.bound = bound;
        bound
    }

    fn subgradient(&self) -> &[f64] {
        &self.lacks
    }

    fn average(&mut self, weight: f64) {
        for share in &mut self.shares {
            *share *= 1.0 - weight;
        }
        for &lane in &self.built {
            self.shares[lane] += weight;
        }
    }

    /// The subgradient is in shares of a commodity, and the multipliers are for a unit of its volume.
    fn displace(&self, from: &[f64], length: f64, direction: &[f64], to: &mut [f64]) {
        for ((to, from), (slope, scale)) in to.iter_mut().zip(from).zip(direction.iter().zip(&self.scales)) {
            *to = from + length * slope * scale;
        }
    }
}

impl Auction {
    /// Gathers the bids that cover the flow cost of any of these lanes of one link.
    fn take_bids(&mut self, instance: &Instance<'_>, lanes: impl Iterator<Item = LinkId> + Clone, multipliers: &[f64]) {
        self.bids.clear();
        self.knapsacks.clear();
        let Some(first) = lanes.clone().next() else { return };
        let cheapest = lanes.map(|lane| instance.lanes[lane].flow_cost).fold(f64::INFINITY, f64::min);
        let network = &instance.network;
        for (state, condition) in instance.states.iter_enumerated() {
            for arcs in first.arcs().chunk_by(|&one, &other| network.resource(one) == network.resource(other)) {
                let start = self.bids.len();
                let mut share = 0.0_f64;
                for &arc in arcs.iter().filter(|&&arc| condition.shares[arc] > 0.0) {
                    share = share.max(condition.shares[arc]);
                    let tail = place(instance, state, network.graph.tail(arc));
                    let head = place(instance, state, network.graph.head(arc));
                    let rises = multipliers[tail..].iter().zip(&multipliers[head..]).map(|(tail, head)| head - tail);
                    for (commodity, (rise, &volume)) in rises.zip(&condition.volumes.raw).enumerate() {
                        if rise > condition.weight * cheapest {
                            self.bids.push(Bid { rise, volume, enters: tail + commodity, leaves: head + commodity });
                        }
                    }
                }
                if self.bids.len() > start {
                    self.bids[start..].sort_unstable_by(|a, b| b.rise.total_cmp(&a.rise));
                    let bids = start..self.bids.len();
                    self.knapsacks.push(Knapsack { state, arc: arcs[0], share, weight: condition.weight, bids });
                }
            }
        }
    }

    /// Calls back with each bid that a lane takes, the volume, and the gain on each unit.
    fn fill(&self, lane: &Lane, mut take: impl FnMut(&Bid, f64, f64)) {
        for knapsack in &self.knapsacks {
            let cost = knapsack.weight * lane.flow_cost;
            let mut room = knapsack.share * lane.capacity;
            for bid in &self.bids[knapsack.bids.clone()] {
                if bid.rise <= cost || room <= 0.0 {
                    break;
                }
                take(bid, bid.volume.min(room), bid.rise - cost);
                room -= bid.volume;
            }
        }
    }
}
