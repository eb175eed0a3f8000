//! The model in numbers: what may be built, what must be carried, and what each failure does.

use crate::graph::Digraph;
use crate::models::Halt;
use crate::models::network::{self, Network};
use crate::optim::Stop;
use crate::plan::CutOff;
use crate::scenario::{Direction, Name, Scenario, TableId};
use indexmap::IndexMap;
use std::ops::Range;

/// Every state is spelt out for each arc and stream, and more would not fit in a desktop's memory.
const MOST_ENTRIES: usize = 40_000_000;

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

impl<'a> Problem<'a> {
    pub fn new(scenario: &'a Scenario, stop: &Stop) -> Result<Self, Halt> {
        let mut network = Network::new(scenario);
        network.listed = None;
        let failures = network.failure_states(stop)?;
        let settings = &scenario.settings;
        let stream =
            |(row, demand): (usize, &network::Demand)| Stream { from: demand.from, to: demand.to, group: row..row + 1 };
        let mut problem = Self {
            scenario,
            graph: Digraph::new(0, []),
            lanes: Vec::new(),
            candidates: Vec::new(),
            streams: network.demands.iter().enumerate().map(stream).collect(),
            products: Vec::new(),
            states: Vec::new(),
            cut_off: Vec::new(),
            is_local: settings.surroundings.is_some_and(f64::is_finite) && failures.len() > 1,
            single_path: settings.single_path,
        };
        let mut ends = problem.add_links(&network);
        let needs = problem.add_products(&mut ends);
        let hub = scenario.nodes.len() + problem.products.len();
        let arcs = ends.iter().flat_map(|&(from, to)| [(from, to), (to, from)]);
        problem.graph = Digraph::new(hub + 1, arcs.chain((0..hub).map(|node| (hub, node))));
        if failures.len().saturating_mul(problem.arcs() + problem.streams.len()) > MOST_ENTRIES {
            let count = failures.len() - 1;
            return Err(Halt::Failed(format!(
                "{count} failures do not fit in memory with this many links and demands; list those that matter"
            )));
        }
        let probabilities = scenario.failure_probabilities();
        for failure in &failures {
            if stop.is_due() {
                return Err(Halt::Stopped);
            }
            let weight = if problem.states.is_empty() { Some(&1.0) } else { probabilities.get(&failure.name) };
            problem.add_state(&network, failure, weight.copied().unwrap_or(0.0), &needs);
        }
        Ok(problem)
    }

    /// Returns each lane's ends.
    fn add_links(&mut self, network: &Network<'_>) -> Vec<(usize, usize)> {
        let (links, index) = (&self.scenario.links, self.scenario.index(TableId::Links));
        let mut options = vec![Vec::new(); links.len()];
        self.scenario.options.iter().for_each(|option| options[index[&option.link]].push(option));
        let mut ends = Vec::new();
        for (row, (link, options)) in links.iter().zip(options).enumerate() {
            let candidate = (link.build_cost.is_some() || !options.is_empty()).then_some(self.candidates.len());
            let lane = |capacity, build_cost, flow_cost: Option<f64>| Lane {
                link: Some(row),
                candidate,
                capacity,
                build_cost,
                flow_cost: flow_cost.unwrap_or(link.flow_cost),
                shared: link.direction == Direction::Shared,
            };
            let first = self.lanes.len();
            self.lanes.extend(options.iter().map(|size| lane(size.capacity, size.build_cost, size.flow_cost)));
            if options.is_empty() {
                self.lanes.push(lane(link.capacity, link.build_cost.unwrap_or(0.0), None));
            }
            self.lanes[first..]
                .sort_by(|a, b| a.capacity.total_cmp(&b.capacity).then(a.build_cost.total_cmp(&b.build_cost)));
            self.candidates.extend(candidate.map(|_| first..self.lanes.len()));
            ends.resize(self.lanes.len(), (network.graph.tail(2 * row), network.graph.head(2 * row)));
        }
        ends
    }

    /// Returns what each consumer needs.
    fn add_products(&mut self, ends: &mut Vec<(usize, usize)>) -> Vec<f64> {
        let nodes = self.scenario.index(TableId::Nodes);
        let mut products: IndexMap<&Name, IndexMap<usize, f64>> = IndexMap::new();
        for row in &self.scenario.supplies {
            *products.entry(&row.product).or_default().entry(nodes[&row.node]).or_default() += row.amount;
        }
        let mut needs = Vec::new();
        for (product, amounts) in products {
            let from = self.scenario.nodes.len() + self.products.len();
            self.products.push(product.clone());
            let first = self.streams.len();
            let all = first..first + amounts.values().filter(|&&amount| amount < 0.0).count();
            for (node, amount) in amounts {
                if amount > 0.0 {
                    let supply = Lane {
                        link: None,
                        candidate: None,
                        capacity: amount,
                        build_cost: 0.0,
                        flow_cost: 0.0,
                        shared: false,
                    };
                    self.lanes.push(supply);
                    ends.push((from, node));
                } else if amount < 0.0 {
                    let alone = self.streams.len()..self.streams.len() + 1;
                    let group = if self.is_local && !self.single_path { all.clone() } else { alone };
                    self.streams.push(Stream { from, to: node, group });
                    needs.push(-amount);
                }
            }
        }
        needs
    }

    fn add_state(&mut self, network: &Network<'_>, failure: &network::State, weight: f64, needs: &[f64]) {
        let (situation, inside) = (network.situation(failure), self.surroundings(network, failure));
        let is_live = |node: usize| !failure.dead_nodes.contains(&node);
        let share = |arc: usize| match self.lanes[arc / 2].link.map(|link| 2 * link + arc % 2) {
            Some(own) if situation.open[own] => situation.shares[network.row(own)],
            Some(_) => 0.0,
            None => f64::from(arc.is_multiple_of(2) && is_live(self.graph.head(arc))),
        };
        let in_failure = !self.states.is_empty();
        let demands = self.scenario.demands.iter().enumerate().map(|(row, demand)| {
            let volume = demand.emergency_volume.filter(|_| in_failure).unwrap_or(demand.volume);
            network.is_asked_for(row, failure).then_some(volume)
        });
        let consumers = self.streams[network.demands.len()..].iter().zip(needs);
        let asked = demands.chain(consumers.map(|(stream, &need)| is_live(stream.to).then_some(need)));
        let mut state = State {
            name: failure.name.clone(),
            weight,
            shares: (0..self.arcs()).map(share).collect(),
            withdrawn: self.lanes.iter().map(|lane| lane.link.is_none_or(|link| inside[link])).collect(),
            volumes: asked.map(|volume| volume.unwrap_or(0.0)).collect(),
        };
        let consumers = self.cut_off_consumers(network, failure, &state);
        for (stream, links) in failure.cut_off.iter().chain(&consumers) {
            self.cut_off.push(CutOff {
                state: state.name.clone(),
                demand: self.stream_name(*stream),
                volume: std::mem::take(&mut state.volumes[*stream]),
                links: links.iter().map(|&link| self.scenario.links[link].name.clone()).collect(),
            });
        }
        self.states.push(state);
    }

    /// The failed links, and each further ring of links that share a node with them.
    fn surroundings(&self, network: &Network<'_>, failure: &network::State) -> Vec<bool> {
        let mut inside = vec![!self.is_local; network.links.len()];
        let mut ring: Vec<usize> = failure.hits.iter().map(|hit| hit.0 / 2).collect();
        ring.iter().for_each(|&link| inside[link] = true);
        let mut rings_left = self.scenario.settings.surroundings.unwrap_or(0.0);
        while rings_left >= 1.0 && !ring.is_empty() {
            let ends = ring.iter().flat_map(|&link| [network.graph.tail(2 * link), network.graph.head(2 * link)]);
            let touching = ends.flat_map(|node| network.graph.leaving(node)).map(|(arc, _)| arc / 2);
            ring = touching.filter(|&link| !std::mem::replace(&mut inside[link], true)).collect();
            rings_left -= 1.0;
        }
        inside
    }

    /// The consumers that no live source reaches, each with the failed links on the way to it.
    fn cut_off_consumers(
        &self,
        network: &Network<'_>,
        failure: &network::State,
        state: &State,
    ) -> Vec<(usize, Vec<usize>)> {
        let (mut cut_off, mut reach) = (Vec::new(), None::<(usize, Vec<bool>)>);
        for (position, stream) in self.streams.iter().enumerate().skip(network.demands.len()) {
            reach.take_if(|(origin, _)| *origin != stream.from);
            let (_, reached) = reach
                .get_or_insert_with(|| (stream.from, self.graph.reach(stream.from, |arc| state.shares[arc] > 0.0)));
            if state.volumes[position] > 0.0 && !reached[stream.to] {
                cut_off.push((position, network.barrier(failure, reached, stream.to)));
            }
        }
        cut_off
    }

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

    pub fn stream_name(&self, stream: usize) -> Name {
        let Stream { from, to, .. } = self.streams[stream];
        match self.product(from) {
            Some(product) => format!("{product} at {}", self.scenario.nodes[to].name).into(),
            None => self.scenario.demands[stream].name.clone(),
        }
    }
}
