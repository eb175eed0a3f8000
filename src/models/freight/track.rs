//! The open links as arcs, and routes over them.

use super::assets::{Assets, Limit, Owner};
use crate::graph::{Digraph, ShortestPaths};
use crate::scenario::{Direction, NameIndex, Scenario};

/// Arcs, in the order in which a wagon passes them.
pub type Route = Vec<u32>;

pub struct Arc {
    pub link: usize,
    pub backward: bool,
    pub cost: f64,
    pub hours: f64,
    /// The asset and side that limit it.
    limited_by: Option<(usize, usize)>,
}

impl Arc {
    pub fn limit(&self, period: usize) -> Option<Limit> {
        self.limited_by.map(|(asset, side)| Limit { asset, period, side })
    }
}

pub struct Track {
    pub nodes: usize,
    pub arcs: Vec<Arc>,
    /// Has one more node, the hub, with an arc to each of the others. It starts a search from many places at once.
    pub graph: Digraph,
    /// The same with the links' arcs turned round.
    pub reversed: Digraph,
    /// Each link's open arcs, forward and backward.
    pub arcs_of_link: Vec<[Option<u32>; 2]>,
}

impl Track {
    pub fn new(scenario: &Scenario, index: &NameIndex, assets: &Assets) -> Self {
        let (mut arcs, mut ends, mut arcs_of_link) = (Vec::new(), Vec::new(), vec![[None; 2]; scenario.links.len()]);
        for (link, row) in scenario.links.iter().enumerate() {
            if row.capacity == 0.0 && (row.capacity_cost.is_none() || row.max_added == Some(0.0)) {
                continue;
            }
            let asset = assets.all.get_index_of(&Owner::Link(link));
            let (from, to) = (index[&row.from], index[&row.to]);
            for backward in [false, true].into_iter().filter(|&back| !back || row.direction != Direction::OneWay) {
                let limited_by =
                    asset.map(|asset| (asset, usize::from(backward && row.direction == Direction::Duplex)));
                arcs_of_link[link][usize::from(backward)] = Some(arcs.len() as u32);
                arcs.push(Arc { link, backward, cost: row.flow_cost, hours: row.hours.unwrap_or(0.0), limited_by });
                ends.push(if backward { (to, from) } else { (from, to) });
            }
        }
        let nodes = scenario.nodes.len();
        let spokes = (0..nodes).map(|node| (nodes, node));
        let graph = Digraph::new(nodes + 1, ends.iter().copied().chain(spokes.clone()));
        let reversed = Digraph::new(nodes + 1, ends.iter().map(|&(tail, head)| (head, tail)).chain(spokes));
        Self { nodes, arcs, graph, reversed, arcs_of_link }
    }

    pub fn along<'a>(&'a self, route: &'a [u32]) -> impl Iterator<Item = &'a Arc> {
        route.iter().map(|&arc| &self.arcs[arc as usize])
    }

    /// For a wagon whose cost factor is 1.
    pub fn cost(&self, route: &[u32]) -> f64 {
        self.along(route).fold(0.0, |sum, arc| sum + arc.cost)
    }

    pub fn hours(&self, route: &[u32]) -> f64 {
        self.along(route).fold(0.0, |sum, arc| sum + arc.hours)
    }

    /// The arcs of a listed path, unless one of its links is closed.
    pub fn follow(&self, mut here: usize, links: impl Iterator<Item = usize>) -> Option<Route> {
        let step = |link: usize| {
            let arc =
                self.arcs_of_link[link].into_iter().flatten().find(|&arc| self.graph.tail(arc as usize) == here)?;
            here = self.graph.head(arc as usize);
            Some(arc)
        };
        links.map(step).collect()
    }

    /// Trees of the cheapest and of the fastest routes from a node. In each, the other measure breaks ties.
    pub fn best_trees(&self, origin: usize) -> [ShortestPaths; 2] {
        let costs: Vec<f64> = self.arcs.iter().map(|arc| arc.cost).collect();
        let hours: Vec<f64> = self.arcs.iter().map(|arc| arc.hours).collect();
        [(&costs, &hours), (&hours, &costs)].map(|(first, second)| {
            let mut tree = ShortestPaths::default();
            tree.grow(&self.graph, origin, first);
            let is_tight = |arc: usize| {
                tree.distance(self.graph.tail(arc)) + first[arc] <= tree.distance(self.graph.head(arc)) * (1.0 + 1e-12)
            };
            let ties =
                Vec::from_iter((0..first.len()).map(|arc| if is_tight(arc) { second[arc] } else { f64::INFINITY }));
            tree.grow(&self.graph, origin, &ties);
            tree
        })
    }

    pub fn route_to(&self, tree: &ShortestPaths, target: usize) -> Option<Route> {
        let mut route = Vec::new();
        tree.trace(&self.graph, target, &mut route);
        tree.distance(target).is_finite().then_some(route)
    }
}
