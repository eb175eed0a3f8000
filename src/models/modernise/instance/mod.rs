//! The model in numbers: what may be built, what must be carried, and what each failure does.

mod layout;
mod states;

pub use layout::{Candidate, Lane, Layout};

use crate::graph::{ArcId, ArcVec, Digraph, LinkId, LinkVec, NodeId, ShortestPaths};
use crate::models::modernise::tolerances::UNSERVED;
use crate::models::network::{CommodityId, CommodityVec, Network, Resource, ResourceId, StateId, StateVec};
use crate::plan::CutOff;
use crate::plan::solution::modernise::Traffic;
use crate::scenario::{Name, Scenario, Way};
use std::ops::Range;

/// A capacity row is scaled by no less than this share of its state's traffic.
const LEAST_CAPACITY_UNIT: f64 = 1e-3;

/// A state spelt out, since the searches read it millions of times.
pub struct Condition {
    pub name: Name,
    /// The weight of its flow costs.
    pub weight: f64,
    /// The share of its lane's capacity that each arc has. Nothing where it is closed.
    pub shares: ArcVec<f64>,
    /// The lanes that give up their normal flow.
    pub withdrawn: LinkVec<bool>,
    /// What each commodity must get: nothing where it is cut off or not asked for.
    pub volumes: CommodityVec<f64>,
    /// Their sum.
    pub traffic: f64,
}

/// Traffic with one balance: a commodity in the normal state, or a group of them in a failure, named by its first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Block {
    pub state: StateId,
    pub commodity: CommodityId,
}

impl Block {
    pub fn normal(commodity: CommodityId) -> Self {
        Self { state: StateId::NORMAL, commodity }
    }

    pub fn is_normal(self) -> bool {
        self.state == StateId::NORMAL
    }
}

pub struct Instance<'a> {
    pub scenario: &'a Scenario,
    /// Its links are the lanes. Its commodities are the demands, and then each consumer of a product.
    pub network: Network<'a>,
    pub lanes: LinkVec<Lane>,
    pub candidates: Vec<Candidate>,
    /// How a plan names each commodity.
    pub traffic: CommodityVec<Traffic>,
    /// The commodities whose balance a failure restores together: a product's consumers may swap its flow.
    groups: CommodityVec<Range<usize>>,
    pub states: StateVec<Condition>,
    pub cut_off: Vec<CutOff>,
    /// Whether any normal flow stays put in a failure.
    pub is_local: bool,
    pub single_path: bool,
}

/// Capacities.
impl Instance<'_> {
    pub fn graph(&self) -> &Digraph {
        &self.network.graph
    }

    pub fn lane(&self, arc: ArcId) -> &Lane {
        &self.lanes[arc.link()]
    }

    pub fn lane_of(&self, resource: ResourceId) -> LinkId {
        self.network.resources[resource].link
    }

    /// What an open arc, with its opposite if they share, can carry in a state once its lane is built.
    pub fn capacity(&self, state: StateId, arc: ArcId) -> f64 {
        let share = self.states[state].shares[arc];
        if share > 0.0 { share * self.lane(arc).capacity } else { 0.0 }
    }

    pub fn resource_capacity(&self, state: StateId, resource: ResourceId) -> f64 {
        let Resource { link, way, .. } = self.network.resources[resource];
        match way {
            Way::Forward => self.capacity(state, link.forward()),
            Way::Backward => self.capacity(state, link.backward()),
            Way::Both => self.capacity(state, link.forward()).max(self.capacity(state, link.backward())),
        }
    }

    /// What counts as one in a capacity row, so that tolerances are shares of what matters.
    pub fn capacity_unit(&self, state: StateId, resource: ResourceId) -> f64 {
        self.resource_capacity(state, resource).max(LEAST_CAPACITY_UNIT * self.states[state].traffic)
    }

    /// The largest share of a block that an arc can take.
    pub fn most_share(&self, block: Block, arc: ArcId) -> f64 {
        (self.capacity(block.state, arc) / self.volume(block)).min(1.0)
    }

    /// Whether a block of this volume could ever use an arc.
    pub fn admits(&self, state: StateId, arc: ArcId, volume: f64) -> bool {
        let capacity = self.capacity(state, arc);
        if self.single_path { capacity >= volume * (1.0 - UNSERVED) } else { capacity > 0.0 }
    }
}

/// Traffic.
impl Instance<'_> {
    pub fn failures(&self) -> impl Iterator<Item = StateId> + use<> {
        StateId::range(1..self.states.len())
    }

    pub fn commodity_count(&self) -> usize {
        self.network.commodities.len()
    }

    /// Its source and its sink.
    pub fn terminals(&self, commodity: CommodityId) -> [NodeId; 2] {
        let commodity = &self.network.commodities[commodity];
        [commodity.source, commodity.sink]
    }

    /// How much of a commodity stays on its normal routes outside a failure's surroundings.
    pub fn kept(&self, state: StateId, commodity: CommodityId) -> f64 {
        let normal = self.states[StateId::NORMAL].volumes[commodity];
        let emergency = self.states[state].volumes[commodity];
        // An unsplit demand that grows in a failure cannot add a second route, so it is routed anew.
        let starts_anew = !self.is_local || state == StateId::NORMAL || self.single_path && emergency > normal;
        if starts_anew { 0.0 } else { normal.min(emergency) }
    }

    /// How much of a commodity is routed from end to end in a state.
    pub fn fresh(&self, state: StateId, commodity: CommodityId) -> f64 {
        self.states[state].volumes[commodity] - self.kept(state, commodity)
    }

    pub fn block_of(&self, state: StateId, commodity: CommodityId) -> Block {
        Block { state, commodity: CommodityId::new(self.group(Block { state, commodity }).start) }
    }

    fn group(&self, block: Block) -> Range<usize> {
        let own = block.commodity.index();
        if block.is_normal() { own..own + 1 } else { self.groups[block.commodity].clone() }
    }

    pub fn members(&self, block: Block) -> impl ExactSizeIterator<Item = CommodityId> + use<> {
        self.group(block).map(CommodityId::new)
    }

    pub fn volume(&self, block: Block) -> f64 {
        self.states[block.state].volumes.raw[self.group(block)].iter().sum()
    }

    /// Whether a block's routes may run between any two of its nodes, and not only from its source to its sink.
    pub fn has_detours(&self, block: Block) -> bool {
        self.members(block).len() > 1 || self.kept(block.state, block.commodity) > 0.0
    }

    /// A state's blocks that have something to carry.
    pub fn blocks(&self, state: StateId) -> impl Iterator<Item = Block> + '_ {
        let all = self.network.commodities.keys().map(move |commodity| Block { state, commodity });
        all.filter(move |&block| self.block_of(state, block.commodity) == block && self.volume(block) > 0.0)
    }
}

/// Routes.
impl Instance<'_> {
    /// The ends of each stretch of a normal route that a failure withdraws.
    pub fn stretches<'b>(&'b self, state: StateId, route: &'b [ArcId]) -> impl Iterator<Item = [NodeId; 2]> + 'b {
        let is_withdrawn = move |arc: &ArcId| self.states[state].withdrawn[arc.link()];
        let runs = route.chunk_by(move |one, next| is_withdrawn(one) == is_withdrawn(next));
        runs.filter(move |run| is_withdrawn(&run[0])).map(|run| self.ends(run))
    }

    /// The arcs of a normal route that keep their flow in a failure.
    pub fn outside<'b>(&'b self, state: StateId, route: &'b [ArcId]) -> impl Iterator<Item = ArcId> + 'b {
        route.iter().copied().filter(move |arc| !self.states[state].withdrawn[arc.link()])
    }

    pub fn ends(&self, route: &[ArcId]) -> [NodeId; 2] {
        [self.graph().tail(route[0]), self.graph().head(route[route.len() - 1])]
    }

    pub fn unit_cost(&self, route: &[ArcId]) -> f64 {
        route.iter().map(|&arc| self.lane(arc).flow_cost).sum()
    }

    /// A bound: the cost of the normal flow if every candidate were free and nothing had a limit.
    pub fn least_running_cost(&self) -> f64 {
        let normal = &self.states[StateId::NORMAL];
        let length = |arc| if normal.shares[arc] > 0.0 { self.lane(arc).flow_cost } else { f64::INFINITY };
        let lengths: ArcVec<f64> = self.graph().arcs().map(length).collect();
        let mut tree = ShortestPaths::default();
        let mut root = None;
        let mut cost = 0.0;
        for &commodity in self.network.by_source.iter().filter(|&&commodity| normal.volumes[commodity] > 0.0) {
            let [source, sink] = self.terminals(commodity);
            if root.replace(source) != Some(source) {
                tree.grow(self.graph(), source, &lengths);
            }
            cost += normal.volumes[commodity] * tree.distance(sink);
        }
        cost
    }
}

/// Levels. A candidate's level is 0 if it is not built, 1 in its smallest size, and so on.
impl Instance<'_> {
    /// Every candidate in its largest size. If any plan exists, one exists with these levels.
    pub fn largest(&self) -> Vec<u32> {
        self.candidates.iter().map(Candidate::largest).collect()
    }

    pub fn built_lanes<'b>(&'b self, levels: &'b [u32]) -> impl Iterator<Item = LinkId> + 'b {
        self.candidates.iter().zip(levels).filter_map(|(candidate, &level)| candidate.lane_at(level))
    }

    pub fn build_cost(&self, levels: &[u32]) -> f64 {
        self.built_lanes(levels).fold(0.0, |sum, lane| sum + self.lanes[lane].build_cost)
    }

    /// How much dearer a candidate's lane is to build than the level below.
    pub fn extra_cost(&self, lane: LinkId) -> f64 {
        let Lane { candidate, level, build_cost, .. } = self.lanes[lane];
        let smaller = candidate.and_then(|candidate| self.candidates[candidate].lane_at(level - 1));
        build_cost - smaller.map_or(0.0, |smaller| self.lanes[smaller].build_cost)
    }

    /// Each candidate at the highest level that its lanes' shares reach with more than the least.
    pub fn rounded(&self, share_of: impl Fn(LinkId) -> f64, least: f64) -> Vec<u32> {
        let level = |candidate: &Candidate| {
            let mut share = 0.0;
            let highest = candidate.lanes().rfind(|&lane| {
                share += share_of(lane);
                share > least
            });
            highest.map_or(0, |lane| self.lanes[lane].level)
        };
        self.candidates.iter().map(level).collect()
    }
}
