//! The network as it stands, with all that its model carries written as commodities.
//!
//! A product gets a node of its own, which a feed joins to each source and from which each consumer's commodity
//! starts. The terminals of a topology are the consumers of one unit each, fed in every state from the largest piece.

use super::Planned;
use crate::graph::{LinkId, NodeId};
use crate::models::flow::{Flows, routing_by};
use crate::models::network::{Asset, Commodity, CommodityId, Hit, Network, NetworkBuilder, State};
use crate::models::routers::{Routers, metrics_of};
use crate::plan::Routing;
use crate::scenario::{
    Demand, Direction, Effect, Failure, Name, Place, Routes, Scenario, TableId, Target, UniqueNames,
};
use indexmap::IndexMap;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

pub struct Standing<'a> {
    pub scenario: &'a Scenario,
    /// The scenario's links and demands keep their rows, and the switches, the feeds and the consumers follow.
    pub network: Network<'a>,
    /// The scenario's, if its model carries them.
    pub demands: &'a [Demand],
    /// The commodities after those, each as a demand from its product.
    pub consumers: Vec<Demand>,
    /// Only where traffic takes the shortest routes by the links' metrics.
    pub routers: Option<Routers>,
    /// Whether each of the scenario's links is a candidate that is not built.
    is_absent: Vec<bool>,
    has_emergency_volumes: bool,
    /// For each feed of a product, its source's row among the supplies.
    supply_rows: Vec<usize>,
}

fn only_connects(scenario: &Scenario) -> bool {
    scenario.settings.model.rules().only_connects
}

/// A standing network in the making.
struct Draft<'a> {
    scenario: &'a Scenario,
    builder: NetworkBuilder<'a>,
    node_names: UniqueNames,
    consumers: Vec<Demand>,
    supply_rows: Vec<usize>,
}

/// The node of a product.
struct Hub {
    node: NodeId,
    name: Name,
    /// What its consumers need together.
    need: f64,
}

impl Draft<'_> {
    /// Returns whether each is a candidate that is not built.
    fn add_links(&mut self, added: Option<&[f64]>) -> Vec<bool> {
        // Routers would send traffic to a link without capacity, so one that is not built must not be there at all.
        let mut is_absent = match self.scenario.settings.routes_by_metrics() {
            true => self.scenario.unbuilt_links(),
            false => self.scenario.candidates(),
        };
        for (row, is_absent) in is_absent.iter_mut().enumerate() {
            let added = added.map_or(0.0, |added| added[row]);
            let mut link = self.builder.link(row);
            let mut capacity = self.builder.asset(row).capacity + added;
            *is_absent &= added == 0.0;
            if *is_absent {
                // A loop keeps its row, and no route can use it.
                link.ends[1] = link.ends[0];
            } else if only_connects(self.scenario) {
                link.direction = Direction::Duplex;
                capacity = f64::INFINITY;
            }
            self.builder.add_link(link, Asset::fixed(capacity));
        }
        is_absent
    }

    /// Under a name that no node has.
    fn add_hub(&mut self, name: &str) -> Hub {
        Hub { node: self.builder.add_node(), name: self.node_names.claim(name), need: 0.0 }
    }

    fn add_consumer(&mut self, hub: &mut Hub, name: Name, node: &Name, volume: f64) {
        hub.need += volume;
        let sink = self.builder.node(node);
        self.builder.add_commodity(Commodity::new(name.clone(), [hub.node, sink], volume));
        self.consumers.push(Demand { name, from: hub.name.clone(), to: node.clone(), volume, ..Demand::default() });
    }

    fn add_products(&mut self) {
        let (sources, consumers) = self.scenario.sources_and_consumers();
        let mut hubs = IndexMap::<&Name, Hub>::new();
        for consumer in &consumers {
            let hub = hubs.entry(consumer.product).or_insert_with(|| self.add_hub(consumer.product));
            self.add_consumer(hub, consumer.name(), consumer.node, consumer.amount);
        }
        for source in &sources {
            if let Some(hub) = hubs.get(source.product) {
                let limit = if source.amount < hub.need { source.amount } else { f64::INFINITY };
                self.builder.add_feed(hub.node, self.builder.node(source.node), limit);
                self.supply_rows.push(source.row);
            }
        }
    }

    fn add_terminals(&mut self) {
        let mut hub = self.add_hub("The rest");
        for terminal in self.scenario.terminals() {
            let name = &self.scenario.nodes[terminal].name;
            self.builder.add_feed(hub.node, NodeId::new(terminal), f64::INFINITY);
            self.add_consumer(&mut hub, name.clone(), name, 1.0);
        }
    }
}

impl<'a> Standing<'a> {
    /// With what a plan adds. A candidate has only that.
    pub fn new(scenario: &'a Scenario, planned: Option<Planned<'_>>) -> Self {
        let mut draft = Draft {
            scenario,
            builder: NetworkBuilder::new(scenario),
            node_names: UniqueNames::default(),
            consumers: Vec::new(),
            supply_rows: Vec::new(),
        };
        for node in &scenario.nodes {
            draft.node_names.reserve(node.name.clone());
        }
        let is_absent = draft.add_links(planned.map(|planned| planned.added));
        let throughput = |row: usize| planned.and_then(|planned| planned.throughput.get(row)).unwrap_or(&0.0);
        draft.builder.add_switches(|asset, row| Asset::fixed(asset.capacity + throughput(row)));
        let mut demands = &[][..];
        if only_connects(scenario) {
            draft.add_terminals();
        } else {
            if scenario.reads(TableId::Demands) {
                demands = &scenario.demands;
                draft.builder.add_demands(if scenario.keeps_to_paths() { Routes::Listed } else { Routes::Any });
            }
            draft.add_products();
        }
        let Draft { builder, consumers, supply_rows, .. } = draft;
        let emergency_volumes = Place::Cell { table: TableId::Demands, row: 0, column: "emergency_volume" };
        let has_emergency_volumes = emergency_volumes.used_by().includes(scenario.settings.model);
        let network = builder.build();
        let routers = scenario.settings.routes_by_metrics().then(|| match planned {
            Some(Planned { metrics, .. }) if !metrics.is_empty() => Routers::new(&network, metrics),
            _ => Routers::new(&network, &metrics_of(scenario)),
        });
        Self { scenario, network, demands, consumers, routers, is_absent, has_emergency_volumes, supply_rows }
    }

    pub fn only_connects(&self) -> bool {
        only_connects(self.scenario)
    }

    pub fn is_feed(&self, link: LinkId) -> bool {
        self.network.links[link].row.is_none() && self.network.switched_by(link).is_none()
    }

    pub fn first_consumer(&self) -> CommodityId {
        CommodityId::new(self.demands.len())
    }

    /// Of the failures that differ only in candidates that are not built, keeps the first.
    pub fn distinct(&self, mut failures: Vec<Failure>) -> Vec<Failure> {
        if self.is_absent.contains(&true) {
            let is_real = |effect: &&Effect| !matches!(effect.target, Target::Link(link) if self.is_absent[link]);
            let mut seen = FxHashSet::default();
            failures.retain(|failure| {
                let real = failure.effects.iter().filter(is_real);
                let real = Vec::from_iter(real.map(|it| (it.target, it.way, it.remaining.to_bits())));
                let is_all_real = real.len() == failure.effects.len();
                failure.effects.is_empty() || seen.insert(real) || is_all_real
            });
        }
        failures
    }

    pub fn state(&self, failure: &Failure) -> State {
        if self.only_connects() {
            return self.fed_from_largest_piece(failure);
        }
        let mut state = self.network.state(failure);
        // A source that keeps some capacity still has all its goods.
        state.hits.retain(|hit| !self.is_feed(hit.arc.link()) || hit.share == 0.0);
        if self.has_emergency_volumes && !failure.effects.is_empty() {
            let demands = self.network.commodities.keys().zip(self.demands);
            state.volumes.extend(demands.filter_map(|(id, demand)| Some((id, demand.emergency_volume?))));
        }
        state
    }

    /// The failure as a topology sees it, with every feed cut but one in the piece that has most terminals.
    fn fed_from_largest_piece(&self, failure: &Failure) -> State {
        let network = &self.network;
        let (lost_links, lost_nodes) = self.scenario.lost_in(failure);
        let is_live = |node: &NodeId| !lost_nodes.contains(&node.index());
        let mut pieces = UnionFind::new(self.scenario.nodes.len());
        for link in &network.links {
            if link.row.is_some_and(|row| !lost_links.contains(&row)) && link.ends.iter().all(is_live) {
                pieces.union(link.ends[0].index(), link.ends[1].index());
            }
        }
        let feeds = network.links.keys().filter(|&link| self.is_feed(link));
        let terminal = |feed: LinkId| network.graph.head(feed.forward());
        let mut sizes = vec![0; self.scenario.nodes.len()];
        for terminal in feeds.clone().map(terminal).filter(is_live) {
            sizes[pieces.find(terminal.index())] += 1;
        }
        let root = feeds.clone().rev().max_by_key(|&feed| sizes[pieces.find(terminal(feed).index())]);
        let idle = feeds.filter(|&feed| Some(feed) != root).map(|feed| Hit { arc: feed.forward(), share: 0.0 });

        let targets = lost_links.iter().copied().map(Target::Link).chain(lost_nodes.iter().copied().map(Target::Node));
        let failure = Failure::new(failure.name.clone(), targets.map(Effect::cut).collect());
        network.state_with(&failure, idle.collect())
    }

    /// These states' routes over the scenario's own links, as far as they are kept. A topology carries nothing, and so
    /// has none.
    pub fn routing<'b>(&self, states: impl Iterator<Item = (&'b State, Option<&'b Flows>)>) -> Routing {
        if let Some(routers) = &self.routers {
            return routers.routing(&self.network, states.map(|(state, _)| state));
        }
        let (names, flows): (Vec<_>, Vec<_>) = states.filter_map(|(state, flows)| Some((&state.name, flows?))).unzip();
        routing_by(&names, |state, book| {
            for (commodity, path, volume) in flows[state.index()].iter().filter(|_| !self.only_connects()) {
                let demand = match path.first().filter(|_| commodity >= self.first_consumer()) {
                    Some(feed) => self.scenario.demands.len() + self.supply_row(feed.link()),
                    None => commodity.index(),
                };
                book.carry(demand, self.network.rows_on(self.network.needed_part(commodity, path)), volume);
            }
        })
    }

    /// The products' feeds are the last links.
    fn supply_row(&self, feed: LinkId) -> usize {
        self.supply_rows[feed.index() + self.supply_rows.len() - self.network.links.len()]
    }
}
