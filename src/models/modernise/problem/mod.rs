//! The model in numbers: what may be built, what must be carried, and what each failure does.

mod reading;

use crate::graph::Digraph;
use crate::plan::CutOff;
use crate::scenario::{Name, Scenario};
use std::ops::Range;

/// A link in one size, or a source's supply of a product. Lane `n` has the arcs `2n`, forward, and `2n + 1`.
pub struct Lane {
    /// `None` for a supply, which leads from the product's own node to the source.
    pub link: Option<usize>,
    pub candidate: Option<usize>,
    pub capacity: f64,
    pub build_cost: f64,
    pub flow_cost: f64,
    pub shared: bool,
}

/// A demand, or what one consumer needs of a product. The demands come first, in the order of their table.
pub struct Stream {
    pub from: usize,
    pub to: usize,
    /// The streams whose balance a failure restores together: a product's consumers may swap its flow.
    pub group: Range<usize>,
}

pub struct State {
    pub name: Name,
    /// The weight of its flow costs.
    pub weight: f64,
    /// The share of its lane's capacity that each arc has. Nothing where it is closed.
    pub shares: Vec<f64>,
    /// The lanes that give up their normal flow.
    pub withdrawn: Vec<bool>,
    /// What each stream must get: nothing where it is cut off or not asked for.
    pub volumes: Vec<f64>,
}

/// One stream in the normal state, or one group of streams in a failure, named by its first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Block {
    pub state: usize,
    pub stream: usize,
}

pub struct Problem<'a> {
    pub scenario: &'a Scenario,
    /// The scenario's nodes, one for each product, and last a hub with an arc to each of those, after the lanes' arcs.
    pub graph: Digraph,
    pub lanes: Vec<Lane>,
    /// Each candidate's lanes, by rising capacity. Its level is 0 for none of them, 1 for the first, and so on.
    pub candidates: Vec<Range<usize>>,
    pub streams: Vec<Stream>,
    pub products: Vec<Name>,
    /// The normal state comes first.
    pub states: Vec<State>,
    pub cut_off: Vec<CutOff>,
    /// Whether any normal flow stays put in a failure.
    pub is_local: bool,
    pub single_path: bool,
}

impl Problem<'_> {
    /// The number of the lanes' arcs.
    pub fn arcs(&self) -> usize {
        2 * self.lanes.len()
    }

    pub fn hub(&self) -> usize {
        self.graph.nodes() - 1
    }

    /// The arc whose number stands for the capacity that this one draws on.
    pub fn row(&self, arc: usize) -> usize {
        if self.lanes[arc / 2].shared { arc & !1 } else { arc }
    }

    /// What an open arc, with its opposite if they share, can carry in a state once its lane is built.
    pub fn capacity(&self, state: usize, arc: usize) -> f64 {
        let share = self.states[state].shares[arc];
        if share > 0.0 { share * self.lanes[arc / 2].capacity } else { 0.0 }
    }

    /// What counts as one in a state's row for a capacity, so that tolerances are shares of what matters.
    pub fn capacity_unit(&self, state: usize, capacity: f64) -> f64 {
        capacity.max(1e-3 * self.states[state].volumes.iter().sum::<f64>())
    }

    /// The capacity of a row, which both arcs of a shared lane draw on.
    pub fn row_capacity(&self, state: usize, row: usize) -> f64 {
        let opposite = if self.lanes[row / 2].shared { self.capacity(state, row + 1) } else { 0.0 };
        self.capacity(state, row).max(opposite)
    }

    /// The largest share of a block that an arc can take.
    pub fn most_share(&self, block: Block, arc: usize) -> f64 {
        (self.capacity(block.state, arc) / self.volume(block)).min(1.0)
    }

    /// Whether a block of this volume could ever use an arc.
    pub fn admits(&self, state: usize, arc: usize, volume: f64) -> bool {
        let capacity = self.capacity(state, arc);
        if self.single_path { capacity >= volume * (1.0 - 1e-9) } else { capacity > 0.0 }
    }

    /// How much of a stream stays on its normal routes outside a failure's surroundings.
    pub fn kept(&self, state: usize, stream: usize) -> f64 {
        let (normal, emergency) = (self.states[0].volumes[stream], self.states[state].volumes[stream]);
        // An unsplit demand that grows in a failure cannot add a second route, so it is routed anew.
        let starts_anew = !self.is_local || state == 0 || self.single_path && emergency > normal;
        if starts_anew { 0.0 } else { normal.min(emergency) }
    }

    /// How much of a stream is routed from end to end in a state.
    pub fn fresh(&self, state: usize, stream: usize) -> f64 {
        self.states[state].volumes[stream] - self.kept(state, stream)
    }

    pub fn block_of(&self, state: usize, stream: usize) -> Block {
        Block { state, stream: if state == 0 { stream } else { self.streams[stream].group.start } }
    }

    pub fn members(&self, Block { state, stream }: Block) -> Range<usize> {
        if state == 0 { stream..stream + 1 } else { self.streams[stream].group.clone() }
    }

    pub fn volume(&self, block: Block) -> f64 {
        self.states[block.state].volumes[self.members(block)].iter().sum()
    }

    /// A state's blocks that have something to carry.
    pub fn blocks(&self, state: usize) -> impl Iterator<Item = Block> + '_ {
        let all = (0..self.streams.len()).map(move |stream| Block { state, stream });
        all.filter(move |&block| self.block_of(state, block.stream) == block && self.volume(block) > 0.0)
    }

    /// The ends of each stretch of a normal route that a failure withdraws.
    pub fn stretches<'b>(&'b self, state: usize, route: &'b [u32]) -> impl Iterator<Item = (usize, usize)> + 'b {
        let is_withdrawn = move |arc: &u32| self.states[state].withdrawn[*arc as usize / 2];
        let runs = route.chunk_by(move |a, b| is_withdrawn(a) == is_withdrawn(b));
        runs.filter(move |run| is_withdrawn(&run[0])).map(|run| self.ends(run))
    }

    /// The arcs of a normal route that keep their flow in a failure.
    pub fn outside<'b>(&'b self, state: usize, route: &'b [u32]) -> impl Iterator<Item = usize> + 'b {
        route.iter().map(|&arc| arc as usize).filter(move |arc| !self.states[state].withdrawn[arc / 2])
    }

    pub fn ends(&self, route: &[u32]) -> (usize, usize) {
        (self.graph.tail(route[0] as usize), self.graph.head(route[route.len() - 1] as usize))
    }

    pub fn unit_cost(&self, route: &[u32]) -> f64 {
        route.iter().map(|&arc| self.lanes[arc as usize / 2].flow_cost).sum()
    }

    /// The lane that a candidate has at a level.
    pub fn lane_at(&self, candidate: usize, level: u32) -> Option<usize> {
        level.checked_sub(1).map(|size| self.candidates[candidate].start + size as usize)
    }

    /// The level at which a candidate has this lane.
    pub fn level_of(&self, candidate: usize, lane: usize) -> u32 {
        (lane + 1 - self.candidates[candidate].start) as u32
    }

    /// Every candidate in its largest size. If any plan exists, one exists with these levels.
    pub fn largest(&self) -> Vec<u32> {
        self.candidates.iter().map(|lanes| lanes.len() as u32).collect()
    }

    /// How much dearer a lane is to build than the next smaller.
    pub fn step_cost(&self, lane: usize) -> f64 {
        let lanes = &self.lanes;
        let smaller =
            lane.checked_sub(1).map(|smaller| &lanes[smaller]).filter(|smaller| smaller.link == lanes[lane].link);
        (lanes[lane].build_cost - smaller.map_or(0.0, |smaller| smaller.build_cost)).abs()
    }

    /// Each candidate at the highest level that its lanes' shares reach with more than the least.
    pub fn rounded(&self, share_of: impl Fn(usize) -> f64, least: f64) -> Vec<u32> {
        let level = |lanes: &Range<usize>| {
            let mut shares = lanes.clone().rev().scan(0.0, |sum, lane| {
                *sum += share_of(lane);
                Some(*sum)
            });
            shares.position(|share| share > least).map_or(0, |skipped| (lanes.len() - skipped) as u32)
        };
        self.candidates.iter().map(level).collect()
    }

    pub fn is_built(&self, lane: usize, levels: &[u32]) -> bool {
        self.lanes[lane].candidate.is_none_or(|candidate| self.lane_at(candidate, levels[candidate]) == Some(lane))
    }

    pub fn build_cost(&self, levels: &[u32]) -> f64 {
        let lanes = levels.iter().enumerate().filter_map(|(candidate, &level)| self.lane_at(candidate, level));
        lanes.fold(0.0, |sum, lane| sum + self.lanes[lane].build_cost)
    }

    /// The product that a node of the graph stands for, if it is not one of the scenario's.
    pub fn product(&self, node: usize) -> Option<&Name> {
        self.products.get(node.checked_sub(self.scenario.nodes.len())?)
    }

    /// Names a source or a consumer, if the first node stands for a product.
    pub fn party_name(&self, (from, to): (usize, usize)) -> Option<Name> {
        self.product(from).map(|product| format!("{product} at {}", self.scenario.nodes[to].name).into())
    }

    pub fn stream_name(&self, stream: usize) -> Name {
        let Stream { from, to, .. } = self.streams[stream];
        self.party_name((from, to)).unwrap_or_else(|| self.scenario.demands[stream].name.clone())
    }
}
