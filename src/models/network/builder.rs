//! The one way from a scenario's names to a network's ids.

use super::{Asset, AssetId, AssetVec, Commodity, CommodityId, CommodityVec, Link, Network};
use super::{Resource, ResourceVec, RouteRule, follow};
use crate::graph::{ArcVec, Digraph, LinkId, LinkVec, NodeId};
use crate::scenario::{self, Direction, Name, NameIndex, Routes, Scenario, TableId, Way};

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

    /// A one-way link that the scenario does not have. Feeds from an extra node give a commodity several sources,
    /// each with its limit, and feeds to one give it several sinks.
    pub fn add_feed(&mut self, from: NodeId, to: NodeId, limit: f64) -> LinkId {
        self.add_link(Link { row: None, ends: [from, to], direction: Direction::OneWay }, Asset::fixed(limit))
    }

    pub fn add_commodity(&mut self, commodity: Commodity) -> CommodityId {
        self.commodities.push_and_get_key(commodity)
    }

    /// Every demand as a commodity. The links come first, since listed paths run over them.
    pub fn add_demands(&mut self, routes: Routes) {
        let first = self.commodities.len();
        for demand in &self.scenario.demands {
            self.add_commodity(Commodity {
                name: demand.name.clone(),
                source: self.node(&demand.from),
                sink: self.node(&demand.to),
                volume: demand.volume,
                rule: if routes == Routes::Listed { RouteRule::Listed(Vec::new()) } else { RouteRule::Any },
            });
        }
        if routes == Routes::Listed {
            self.list_paths(first);
        }
    }

    fn list_paths(&mut self, first_demand: usize) {
        let link_rows = self.scenario.index(TableId::Links);
        let demand_rows = self.scenario.index(TableId::Demands);
        for path in &self.scenario.paths {
            let commodity = &mut self.commodities[CommodityId::new(first_demand + demand_rows[&path.demand])];
            let rows = path.links.iter().map(|name| link_rows[name]);
            if let RouteRule::Listed(paths) = &mut commodity.rule {
                paths.extend(follow(&self.links, &self.links_in_row, [commodity.source, commodity.sink], rows));
            }
        }
    }

    pub fn build(self) -> Network<'a> {
        let arcs = self.links.iter().flat_map(|&Link { ends: [from, to], .. }| [[from, to], [to, from]]);
        let graph = Digraph::new(self.node_count, arcs);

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

        Network {
            scenario: self.scenario,
            arc_lengths: self.arc_lengths(),
            reversed: graph.reversed(),
            graph,
            links: self.links,
            resources,
            assets: self.assets,
            commodities: self.commodities,
            by_source,
            resource_of_arc,
            links_in_row: self.links_in_row,
        }
    }

    /// Follows the capacity cost, so that first routes are cheap ones, or else the length or the flow cost.
    fn arc_lengths(&self) -> ArcVec<f64> {
        let measures: [fn(&scenario::Link) -> Option<f64>; 3] =
            [|link| link.capacity_cost, |link| link.length, |link| Some(link.flow_cost)];
        let feed = scenario::Link::default();
        let rows = || self.links.iter().map(|link| link.row.map_or(&feed, |row| &self.scenario.links[row]));
        for measure in measures {
            let known: Vec<f64> = rows().filter_map(measure).collect();
            let mean = known.iter().sum::<f64>() / known.len() as f64;
            if mean > 0.0 {
                let length = |link| measure(link).map_or(1.0, |measured| measured / mean + LEAST_LENGTH);
                return rows().flat_map(|link| [length(link); 2]).collect();
            }
        }
        rows().flat_map(|_| [1.0; 2]).collect()
    }
}
