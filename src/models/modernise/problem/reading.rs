//! Turns a scenario's tables into lanes, streams and states.

use super::{Lane, Problem, State, Stream};
use crate::graph::Digraph;
use crate::models::Halt;
use crate::models::general::go_on;
use crate::models::network::{self, Network};
use crate::optim::{Memory, Stop};
use crate::plan::CutOff;
use crate::scenario::{Direction, Name, TableId};
use indexmap::IndexMap;

impl<'a> Problem<'a> {
    pub fn new(network: &Network<'a>, failures: Vec<network::State>, stop: &Stop) -> Result<Self, Halt> {
        let scenario = network.scenario;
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
        let mut ends = problem.add_links(network);
        let needs = problem.add_products(&mut ends);
        let hub = scenario.nodes.len() + problem.products.len();
        let arcs = ends.iter().flat_map(|&(from, to)| [(from, to), (to, from)]);
        problem.graph = Digraph::new(hub + 1, arcs.chain((0..hub).map(|node| (hub, node))));
        // Every state is spelt out for each arc and stream.
        let numbers = failures.len() as f64 * (problem.arcs() + problem.streams.len()) as f64;
        stop.require_memory(Memory::bytes(size_of::<f64>() as f64 * numbers)).map_err(|shortage| {
            Halt::Failed(format!("a model with {} failures {shortage}; list those that matter", failures.len() - 1))
        })?;
        let probabilities = scenario.failure_probabilities();
        for failure in failures {
            go_on(stop)?;
            let weight = if problem.states.is_empty() { Some(&1.0) } else { probabilities.get(&failure.name) };
            problem.add_state(network, &failure, weight.copied().unwrap_or(0.0), &needs);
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
}
