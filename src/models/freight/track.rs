//! The network as wagons see it: what each arc costs, takes and draws on.

use super::assets::{Assets, Limit};
use super::tolerances::SAME_LENGTH;
use crate::graph::{ArcId, ArcSlice, ArcVec, NodeId, ShortestPaths};
use crate::models::network::{Network, Path};
use crate::plan::solution::freight::Asset;
use crate::scenario::{Direction, Scenario, Way};

/// One direction of a link.
pub struct Section {
    /// For a wagon whose cost factor is 1.
    pub cost: f64,
    pub hours: f64,
    pub is_open: bool,
    /// In the first period.
    limit: Option<Limit>,
}

impl Section {
    pub fn limit(&self, period: usize) -> Option<Limit> {
        self.limit.map(|limit| Limit { period, ..limit })
    }
}

pub struct Track<'a> {
    pub network: Network<'a>,
    pub sections: ArcVec<Section>,
}

impl<'a> Track<'a> {
    pub fn new(scenario: &'a Scenario, assets: &Assets) -> Self {
        let network = Network::of_links(scenario);
        let section = |arc: ArcId| {
            let link = &scenario.links[arc.link().index()];
            let has_room = link.capacity > 0.0 || link.capacity_cost.is_some() && link.max_added != Some(0.0);
            let side = usize::from(network.resources[network.resource(arc)].way == Way::Backward);
            Section {
                cost: link.flow_cost,
                hours: link.hours.unwrap_or(0.0),
                is_open: has_room && (arc.is_forward() || link.direction != Direction::OneWay),
                limit: assets.limit(Asset::Link(arc.link().index()), 0).map(|limit| Limit { side, ..limit }),
            }
        };
        let sections = network.graph.arcs().map(section).collect();
        Self { network, sections }
    }

    pub fn open_arcs(&self) -> impl Iterator<Item = ArcId> + Clone {
        self.network.graph.arcs().filter(|&arc| self.sections[arc].is_open)
    }

    /// Infinite where an arc is closed.
    pub fn lengths(&self, length: impl Fn(&Section) -> f64) -> ArcVec<f64> {
        self.sections.iter().map(|section| if section.is_open { length(section) } else { f64::INFINITY }).collect()
    }

    pub fn along(&self, route: &[ArcId]) -> impl Iterator<Item = &Section> {
        route.iter().map(|&arc| &self.sections[arc])
    }

    pub fn cost(&self, route: &[ArcId]) -> f64 {
        self.along(route).fold(0.0, |sum, section| sum + section.cost)
    }

    pub fn hours(&self, route: &[ArcId]) -> f64 {
        self.along(route).fold(0.0, |sum, section| sum + section.hours)
    }

    /// The arcs against those of a route, as far as they are open.
    pub fn opposites(&self, route: &[ArcId]) -> Vec<ArcId> {
        route.iter().map(|arc| arc.reversed()).filter(|&arc| self.sections[arc].is_open).collect()
    }

    /// The route over these rows of the links, unless one is closed.
    pub fn follow(&self, ends: [NodeId; 2], links: impl Iterator<Item = usize>) -> Option<Path> {
        self.network.follow(ends, links).filter(|route| self.along(route).all(|section| section.is_open))
    }

    /// The tree of the shortest routes from a node by one measure, with ties broken by another.
    pub fn best_tree(&self, origin: NodeId, first: &ArcSlice<f64>, second: &ArcSlice<f64>) -> ShortestPaths {
        let graph = &self.network.graph;
        let mut tree = ShortestPaths::default();
        tree.grow(graph, origin, first);
        let is_tight =
            |arc| tree.distance(graph.tail(arc)) + first[arc] <= tree.distance(graph.head(arc)) * (1.0 + SAME_LENGTH);
        let ties: ArcVec<f64> =
            graph.arcs().map(|arc| if is_tight(arc) { second[arc] } else { f64::INFINITY }).collect();
        tree.grow(graph, origin, &ties);
        tree
    }

    pub fn route_to(&self, tree: &ShortestPaths, target: NodeId) -> Option<Path> {
        let mut route = Vec::new();
        tree.trace(&self.network.graph, target, &mut route);
        tree.distance(target).is_finite().then_some(route)
    }
}
