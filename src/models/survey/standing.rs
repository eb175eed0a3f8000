//! The network as it stands, with all that its model carries written as demands between two nodes.
//!
//! A product gets a node of its own, which a one-way *feed* joins to each source and from which each consumer's demand
//! starts. The terminals of a topology are the consumers of one unit each, fed in every state from the largest piece.

use crate::models::network::{Network, State};
use crate::plan::{CutOff, Routing};
use crate::scenario::{
    Demand, Direction, Effect, Failure, Link, Model, Name, Node, Routes, Scenario, TableId, Target, UniqueNames,
};
use indexmap::IndexMap;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

pub struct Standing<'a> {
    pub own: &'a Scenario,
    /// The own nodes, links and demands keep their rows, and the others follow.
    pub plain: Scenario,
    /// Whether each own link is a candidate that is not built.
    is_absent: Vec<bool>,
    /// For each feed, its source's row among the supplies, or its terminal's among the nodes.
    feeds: Vec<usize>,
}

/// Why a scenario cannot be checked, if it cannot.
pub fn obstacle(scenario: &Scenario) -> Option<&'static str> {
    Some(match scenario.settings.model {
        Model::Freight => {
            "a check knows nothing of wagons and periods; to see what the railway carries as it stands, \
             solve it with a budget of 0"
        }
        Model::Transport if !scenario.lanes.is_empty() => {
            "a check follows links alone, and these goods may also go by lanes; solve to see whether all is delivered"
        }
        Model::Transport if scenario.supplies_have_periods() => {
            "a check knows nothing of periods, stock and backlog; solve to see whether all is delivered"
        }
        Model::Allocation => "allocation has no network to check; solve to see whether the work fits the resources",
        Model::Location => "location has no sites until a plan opens them, and its links have no limit; solve instead",
        Model::Placement => "placement has no network to check; solve to see where the facilities should stand",
        _ => return None,
    })
}

impl<'a> Standing<'a> {
    /// With this much capacity added to each link. A candidate has only what is added.
    pub fn new(own: &'a Scenario, added: Option<&[f64]>) -> Self {
        let (mut plain, mut is_absent) = (own.clone(), own.candidates());
        for (row, link) in plain.links.iter_mut().enumerate() {
            let added = added.map_or(0.0, |added| added[row]);
            link.capacity = if is_absent[row] { added } else { link.capacity + added };
            link.build_cost = None;
            is_absent[row] &= added == 0.0;
            if is_absent[row] {
                // A loop keeps its row, and no route can use it.
                link.to = link.from.clone();
            }
        }
        plain.options.clear();
        if !own.keeps_to_paths() {
            plain.settings.routing = Routes::Any;
        }
        if !own.reads(TableId::Demands) {
            plain.demands.clear();
        }
        let mut standing = Self { own, plain, is_absent, feeds: Vec::new() };
        if standing.only_connects() {
            standing.add_terminals()
        } else {
            standing.add_products()
        }
        standing
    }

    pub fn only_connects(&self) -> bool {
        self.own.settings.model == Model::Topology
    }

    /// How many of the plain demands are the scenario's own.
    pub fn own_demands(&self) -> usize {
        if self.own.reads(TableId::Demands) && !self.only_connects() { self.own.demands.len() } else { 0 }
    }

    fn node_names(&self) -> UniqueNames {
        let mut names = UniqueNames::default();
        self.own.nodes.iter().for_each(|node| names.reserve(node.name.clone()));
        names
    }

    fn add_feed(&mut self, hub: &Name, node: &Name, capacity: f64, row: usize) {
        let (from, to) = (hub.clone(), node.clone());
        self.plain.links.push(Link { from, to, capacity, direction: Direction::OneWay, ..Link::default() });
        self.feeds.push(row);
    }

    fn add_products(&mut self) {
        let (sources, consumers) = self.own.sources_and_consumers();
        let mut names = self.node_names();
        let mut hubs = IndexMap::<&Name, (Name, f64)>::new();
        for consumer in &consumers {
            let (hub, need) = hubs.entry(consumer.product).or_insert_with(|| (names.claim(consumer.product), 0.0));
            *need += consumer.amount;
            let (from, to) = (hub.clone(), consumer.node.clone());
            self.plain.demands.push(Demand {
                name: consumer.name(),
                from,
                to,
                volume: consumer.amount,
                ..Demand::default()
            });
        }
        for source in &sources {
            if let Some((hub, need)) = hubs.get(source.product) {
                let limit = if source.amount < *need { source.amount } else { f64::INFINITY };
                self.add_feed(hub, source.node, limit, source.row);
            }
        }
        self.plain.nodes.extend(hubs.into_values().map(|(name, _)| Node { name, ..Node::default() }));
    }

    fn add_terminals(&mut self) {
        for (link, &is_absent) in self.plain.links.iter_mut().zip(&self.is_absent) {
            link.capacity = if is_absent { 0.0 } else { f64::INFINITY };
            link.direction = Direction::Duplex;
        }
        self.plain.demands.clear();
        let (own, hub) = (self.own, self.node_names().claim("The rest"));
        for terminal in own.terminals() {
            let name = &own.nodes[terminal].name;
            self.add_feed(&hub, name, f64::INFINITY, terminal);
            let (from, to) = (hub.clone(), name.clone());
            self.plain.demands.push(Demand { name: name.clone(), from, to, volume: 1.0, ..Demand::default() });
        }
        self.plain.nodes.push(Node { name: hub, ..Node::default() });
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

    /// For the network of the plain scenario.
    pub fn state(&self, network: &Network<'_>, failure: &Failure) -> State {
        if self.only_connects() {
            return network.state(&self.fed_from_largest_piece(network, failure));
        }
        let mut state = network.state(failure);
        // A source that keeps some capacity still has all its goods.
        state.hits.retain(|&(arc, share)| arc / 2 < self.own.links.len() || share == 0.0);
        if self.own.settings.model == Model::Modernise && !failure.effects.is_empty() {
            let demands = self.own.demands.iter().enumerate();
            state.volumes.extend(demands.filter_map(|(row, demand)| Some((row, demand.emergency_volume?))));
        }
        state
    }

    /// The failure as a topology sees it, with every feed cut but one in the piece that has most terminals.
    fn fed_from_largest_piece(&self, network: &Network<'_>, failure: &Failure) -> Failure {
        let (lost_links, lost_nodes) = self.own.lost_in(failure);
        let mut pieces = UnionFind::new(self.own.nodes.len());
        for link in (0..self.own.links.len()).filter(|link| !lost_links.contains(link)) {
            let ends = [network.graph.tail(2 * link), network.graph.head(2 * link)];
            if !ends.iter().any(|end| lost_nodes.contains(end)) {
                pieces.union(ends[0], ends[1]);
            }
        }
        let mut sizes = vec![0; self.own.nodes.len()];
        let live = self.feeds.iter().filter(|terminal| !lost_nodes.contains(terminal));
        live.for_each(|&terminal| sizes[pieces.find(terminal)] += 1);
        let root = (0..self.feeds.len()).rev().max_by_key(|&feed| sizes[pieces.find(self.feeds[feed])]);
        let idle_feeds = (0..self.feeds.len()).filter(|&feed| Some(feed) != root).map(|it| self.own.links.len() + it);
        let links = lost_links.iter().copied().chain(idle_feeds).map(Target::Link);
        let targets = links.chain(lost_nodes.iter().copied().map(Target::Node));
        Failure { name: failure.name.clone(), effects: targets.map(Effect::cut).collect() }
    }

    /// With only the scenario's own links to blame.
    pub fn cut_off(&self, network: &Network<'_>, states: &[State]) -> Vec<CutOff> {
        let mut cut_off = network.cut_off_list(states);
        // A feed has no name.
        cut_off.iter_mut().for_each(|cut| cut.links.retain(|link| !link.is_empty()));
        cut_off
    }

    /// Routes over the scenario's own links. A topology carries nothing, and so has none.
    pub fn own_routing(&self, mut routing: Routing) -> Routing {
        if self.only_connects() {
            routing.routes.clear();
            routing.states.iter_mut().for_each(|state| state.flows.clear());
        }
        for route in routing.routes.iter_mut().filter(|route| route.demand as usize >= self.own_demands()) {
            let feed = route.links.remove(0) as usize - self.own.links.len();
            route.demand = (self.own.demands.len() + self.feeds[feed]) as u32;
        }
        routing
    }
}
