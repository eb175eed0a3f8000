//! The one way from a scenario's names to a network's ids.

use super::{Asset, AssetId, AssetVec, Commodity, CommodityId, CommodityVec, Link, Network};
use super::{ByPhase, Resource, ResourceVec, RouteRule};
use crate::graph::{ArcVec, Digraph, Extent, LinkId, LinkVec, NodeId, NodeVec};
use crate::scenario::{self, Direction, Name, NameIndex, Phase, RouteLimits, Routes, Scenario, TableId, Way};
use rustc_hash::FxHashMap;
use std::sync::{Arc, OnceLock};

/// Added to each arc's length, which is about 1, so that of two free routes the one with fewer links is shorter.
const LEAST_LENGTH: f64 = 1e-6;

/// Starts with the scenario's nodes. Links and commodities get their ids in the order in which they are added.
pub struct NetworkBuilder<'a> {
    scenario: &'a Scenario,
    node_rows: NameIndex,
    is_candidate: Vec<bool>,
    node_count: usize,
    links: LinkVec<Link>,
    links_in_row: Vec<Vec<LinkId>>,
    assets: AssetVec<Asset>,
    commodities: CommodityVec<Commodity>,
    switches: NodeVec<LinkId>,
    /// The commodity of the first demand, if they keep to listed paths.
    first_listed: Option<usize>,
}

/// A figure of a link by which routes can be long or short, if it is known.
pub type Measure<'a> = &'a dyn Fn(&scenario::Link) -> Option<f64>;

/// Where a commodity starts or ends.
#[derive(Clone)]
struct End {
    node: NodeId,
    /// The scenario's nodes that it stands for.
    places: Arc<[NodeId]>,
}

impl<'a> NetworkBuilder<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self {
            scenario,
            node_rows: scenario.index(TableId::Nodes),
            is_candidate: scenario.candidates(),
            node_count: scenario.nodes.len(),
            links: LinkVec::new(),
            links_in_row: vec![Vec::new(); scenario.links.len()],
            assets: AssetVec::new(),
            commodities: CommodityVec::new(),
            switches: NodeVec::new(),
            first_listed: None,
        }
    }

    pub fn node(&self, name: &Name) -> NodeId {
        NodeId::new(self.node_rows[name])
    }

    /// The link in a row of the scenario.
    pub fn link(&self, row: usize) -> Link {
        let link = &self.scenario.links[row];
        Link { row: Some(row), ends: [self.node(&link.from), self.node(&link.to)], direction: link.direction }
    }

    /// What that link has, and what may be added to it. A candidate has nothing yet.
    pub fn asset(&self, row: usize) -> Asset {
        let link = &self.scenario.links[row];
        let can_grow = link.capacity_cost.is_some() && link.capacity.is_finite();
        Asset {
            capacity: if self.is_candidate[row] { 0.0 } else { link.capacity },
            cost: link.capacity_cost.unwrap_or(0.0),
            most_added: if can_grow { link.max_added.unwrap_or(f64::INFINITY) } else { 0.0 },
        }
    }

    /// A node that the scenario does not have.
    pub fn add_node(&mut self) -> NodeId {
        self.node_count += 1;
        NodeId::new(self.node_count - 1)
    }

    /// A row may be left out, or added once for each of its sizes. A failure of the row hits them all.
    pub fn add_link(&mut self, link: Link, asset: Asset) -> LinkId {
        let id = self.links.push_and_get_key(link);
        self.assets.push(asset);
        if let Some(row) = link.row {
            self.links_in_row[row].push(id);
        }
        id
    }

    /// Every link as the scenario has it.
    pub fn add_links(&mut self) {
        for row in 0..self.scenario.links.len() {
            self.add_link(self.link(row), self.asset(row));
        }
    }

    /// Splits the nodes that have a throughput. `asset` gets what each has and may get, and its row.
    pub fn add_switches(&mut self, asset: impl Fn(Asset, usize) -> Asset) {
        let scenario = self.scenario;
        if scenario.nodes.iter().all(|node| scenario.throughput(node).is_none()) {
            return;
        }
        for (row, node) in scenario.nodes.iter().enumerate() {
            let entry = NodeId::new(row);
            let (exit, asset) = match scenario.throughput(node) {
                Some(capacity) => {
                    let most_added = if node.throughput_cost.is_some() { f64::INFINITY } else { 0.0 };
                    let own = Asset { capacity, cost: node.throughput_cost.unwrap_or(0.0), most_added };
                    (self.add_node(), asset(own, row))
                }
                None => (entry, Asset::fixed(f64::INFINITY)),
            };
            let switch = self.add_link(Link { row: None, ends: [entry, exit], direction: Direction::OneWay }, asset);
            self.switches.push(switch);
        }
    }

    fn exit(&self, node: NodeId) -> NodeId {
        self.switches.get(node).map_or(node, |&switch| self.links[switch].ends[1])
    }

    /// A one-way link that the scenario does not have. Feeds from an extra node give a commodity several sources,
    /// each with its limit, and feeds to one give it several sinks.
    pub fn add_feed(&mut self, from: NodeId, to: NodeId, limit: f64) -> LinkId {
        self.add_link(Link { row: None, ends: [from, to], direction: Direction::OneWay }, Asset::fixed(limit))
    }

    pub fn add_commodity(&mut self, commodity: Commodity) -> CommodityId {
        self.commodities.push_and_get_key(commodity)
    }

    /// Every demand as a commodity, with the feeds of the groups that they name. The switches come first.
    pub fn add_demands(&mut self, routes: Routes) {
        let scenario = self.scenario;
        self.first_listed = (routes == Routes::Listed).then_some(self.commodities.len());
        let groups = scenario.groups();
        let longest = self.longest_route();
        let mut ends = FxHashMap::<(&Name, bool), End>::default();
        for demand in &scenario.demands {
            let [from, to] = [(&demand.from, false), (&demand.to, true)].map(|key @ (name, is_sink)| {
                let end = || self.add_end(name, groups.get(name).map(Vec::as_slice), is_sink);
                ends.entry(key).or_insert_with(end).clone()
            });
            let sink = if demand.from == demand.to { from.node } else { to.node };
            let is_plain = *from.places == [from.node] && *to.places == [sink];
            let mut commodity = Commodity {
                failure_share: scenario.carried_share(demand, Phase::Failure),
                limits: ByPhase::new(|phase| match scenario.settings.routes_by_metrics() {
                    // Routers know nothing of such limits, and carry the traffic all the same.
                    true => RouteLimits::NONE,
                    false => binding(scenario.route_limits(demand, phase), longest),
                }),
                places: (!is_plain).then_some([from.places, to.places]),
                ..Commodity::new(demand.name.clone(), [from.node, sink], demand.volume)
            };
            commodity.rule = match routes {
                Routes::Listed => RouteRule::Listed(Vec::new()),
                _ if commodity.has_limits() => RouteRule::Limited,
                Routes::Any | Routes::Shortest => RouteRule::Any,
            };
            self.add_commodity(commodity);
        }
    }

    /// For a node, or for a group with these members.
    fn add_end(&mut self, name: &Name, members: Option<&[usize]>, is_sink: bool) -> End {
        let Some(members) = members.filter(|_| !self.node_rows.contains_key(name)) else {
            let node = self.node(name);
            return End { node: if is_sink { self.exit(node) } else { node }, places: [node].into() };
        };
        let end = End { node: self.add_node(), places: members.iter().copied().map(NodeId::new).collect() };
        for &member in end.places.iter() {
            let [from, to] = if is_sink { [member, end.node] } else { [end.node, member] };
            self.add_feed(from, to, f64::INFINITY);
        }
        end
    }

    /// No route that visits each node only once takes more.
    fn longest_route(&self) -> Extent {
        let scenario = self.scenario;
        let hops = scenario.nodes.len().saturating_sub(1);
        let limits_delay = scenario.demands.iter().any(|it| it.max_delay.or(it.failure_max_delay).is_some());
        let mut delays = if limits_delay { self.delays() } else { Vec::new() };
        delays.sort_by(|one, other| other.total_cmp(one));
        Extent { hops: hops as f64, delay: delays.iter().take(hops).sum() }
    }

    /// Validation refuses an unknown delay where one counts.
    fn delays(&self) -> Vec<f64> {
        self.scenario.link_delays().into_iter().map(Option::unwrap_or_default).collect()
    }

    fn extents(&self) -> ArcVec<Extent> {
        if !self.commodities.iter().any(Commodity::has_limits) {
            return ArcVec::new();
        }
        let delays = self.delays();
        let extent = |link: &Link| link.row.map_or(Extent::default(), |row| Extent { hops: 1.0, delay: delays[row] });
        self.links.iter().flat_map(|link| [extent(link); 2]).collect()
    }

    fn load_limits(&self, phase: Phase) -> LinkVec<f64> {
        let limit =
            |link: &Link| link.row.map_or(1.0, |row| self.scenario.load_limit(&self.scenario.links[row], phase));
        let limits: LinkVec<f64> = self.links.iter().map(limit).collect();
        if limits.iter().all(|&limit| limit == 1.0) { LinkVec::new() } else { limits }
    }

    fn graph(&self) -> Digraph {
        let arcs = self.links.iter_enumerated().flat_map(|(link, &Link { ends: [from, to], .. })| {
            let is_switch = self.switches.get(from) == Some(&link);
            if is_switch { [[from, to], [to, from]] } else { [[self.exit(from), to], [self.exit(to), from]] }
        });
        Digraph::new(self.node_count, arcs)
    }

    pub fn build(self) -> Network<'a> {
        let graph = self.graph();

        let mut resources = ResourceVec::new();
        let mut resource_of_arc = ArcVec::with_capacity(graph.arc_count());
        for (link, Link { direction, .. }) in self.links.iter_enumerated() {
            let mut add = |way| resources.push_and_get_key(Resource { link, way, asset: AssetId::new(link.index()) });
            resource_of_arc.extend(match direction {
                Direction::Duplex => [add(Way::Forward), add(Way::Backward)],
                Direction::Shared => [add(Way::Both); 2],
                Direction::OneWay => [add(Way::Forward); 2],
            });
        }

        let mut by_source: Vec<CommodityId> = self.commodities.keys().collect();
        by_source.retain(|&id| self.commodities[id].source != self.commodities[id].sink);
        by_source.sort_by_key(|&id| self.commodities[id].source);

        let mut network = Network {
            scenario: self.scenario,
            arc_lengths: self.arc_lengths(),
            load_limits: ByPhase::new(|phase| self.load_limits(phase)),
            extents: self.extents(),
            least_extents: graph.per_node(OnceLock::new()),
            reversed: graph.reversed(),
            graph,
            links: self.links,
            resources,
            assets: self.assets,
            commodities: self.commodities,
            by_source,
            resource_of_arc,
            links_in_row: self.links_in_row,
            switches: self.switches,
        };
        if let Some(first_demand) = self.first_listed {
            list_paths(&mut network, first_demand);
        }
        network
    }

    /// Follows what a unit costs, so that first routes are cheap ones, or else the length or the flow cost.
    fn arc_lengths(&self) -> ArcVec<f64> {
        let pays_for_flow = self.scenario.settings.pays_for_flow();
        let price =
            |link: &scenario::Link| Some(link.capacity_cost? + if pays_for_flow { link.flow_cost } else { 0.0 });
        let measures: [Measure<'_>; 3] = [&price, &|link| link.length, &|link| Some(link.flow_cost)];
        let feed = scenario::Link::default();
        let rows = || self.links.iter().map(|link| link.row.map_or(&feed, |row| &self.scenario.links[row]));
        for (position, measure) in measures.into_iter().enumerate() {
            let known: Vec<f64> = rows().filter_map(measure).collect();
            let mean = known.iter().sum::<f64>() / known.len() as f64;
            if mean > 0.0 {
                let length = |link| measure(link).map_or(1.0, |measured| measured / mean + LEAST_LENGTH);
                let mut lengths: LinkVec<f64> = rows().map(length).collect();
                for &switch in &self.switches {
                    let price = if position == 0 { self.assets.raw[switch.index()].cost } else { 0.0 };
                    lengths[switch] = price / mean + LEAST_LENGTH;
                }
                return lengths.into_iter().flat_map(|length| [length; 2]).collect();
            }
        }
        rows().flat_map(|_| [1.0; 2]).collect()
    }
}

/// Without the limits that even the longest route keeps to.
fn binding(limits: RouteLimits, longest: Extent) -> RouteLimits {
    let unless_slack = |limit: f64, longest: f64| if limit < longest { limit } else { f64::INFINITY };
    RouteLimits { hops: unless_slack(limits.hops, longest.hops), delay: unless_slack(limits.delay, longest.delay) }
}

fn list_paths(network: &mut Network<'_>, first_demand: usize) {
    let scenario = network.scenario;
    let link_rows = scenario.index(TableId::Links);
    let demand_rows = scenario.index(TableId::Demands);
    for listed in &scenario.paths {
        let commodity = CommodityId::new(first_demand + demand_rows[&listed.demand]);
        let path = network.path_of(commodity, listed.links.iter().map(|name| link_rows[name]));
        if let RouteRule::Listed(paths) = &mut network.commodities[commodity].rule {
            paths.extend(path);
        }
    }
}
