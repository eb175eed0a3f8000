//! What an empty wagon is worth at each station, and the empty runs that would gain by it.

use super::columns::Column;
use super::instance::{Haul, Pool};
use super::prices::Duals;
use super::track::Track;
use crate::graph::{ArcSlice, Digraph, NodeId, NodeVec, ShortestPaths};
use crate::models::network::Path;
use std::collections::BTreeSet;

/// A station, with the dual of its balance of wagons.
#[derive(Clone, Copy)]
struct Station {
    node: NodeId,
    value: f64,
}

impl Station {
    fn negated(self) -> Self {
        Self { value: -self.value, ..self }
    }
}

/// The least that it takes to reach each node from any of several, each with a cost of its own to start.
struct Spread<'a> {
    graph: &'a Digraph,
    tree: ShortestPaths,
    labels: NodeVec<f64>,
}

impl<'a> Spread<'a> {
    /// The nodes out of reach get one label, so high that no arc gains by it and no value at a goal is above it.
    fn new(graph: &'a Digraph, lengths: &ArcSlice<f64>, starts: &[Station], goals: &[Station]) -> Self {
        let least = starts.iter().map(|start| start.value).reduce(f64::min).unwrap_or(0.0);
        let mut tree = ShortestPaths::default();
        tree.grow_from_many(graph, starts.iter().map(|start| (start.node, start.value - least)), lengths);
        let labels = graph.nodes().map(|node| tree.distance(node) + least);
        let known = labels.clone().filter(|label| label.is_finite()).chain(goals.iter().map(|goal| goal.value));
        let highest = known.reduce(f64::max).unwrap_or(0.0);
        let labels = labels.map(|label| label.min(highest)).collect();
        Self { graph, tree, labels }
    }

    /// The arcs from the best start, unless that is the node itself or there is none.
    fn route(&self, node: NodeId) -> Option<Path> {
        let mut route = Vec::new();
        self.tree.trace(self.graph, node, &mut route);
        (!route.is_empty()).then_some(route)
    }
}

/// One pool's wagon values, spread from the stations that the master has to all the others.
pub struct Market<'a> {
    pool: Pool,
    /// Where the master's trips load.
    origins: Vec<Station>,
    destinations: Vec<Station>,
    /// The least that it costs to bring an empty wagon to a node.
    supply: Spread<'a>,
    /// The most that it gains to send one away, with its sign turned.
    outlet: Spread<'a>,
}

impl<'a> Market<'a> {
    /// From what a wagon pays on each arc, and the pool's hauls that the master holds.
    pub fn new(track: &'a Track<'a>, pool: Pool, lengths: &ArcSlice<f64>, duals: &Duals, held: &[&Haul]) -> Self {
        let station = |node| Some(Station { node, value: *duals.wagons.get(&(pool, node))? });
        let [origins, destinations] = [0, 1].map(|end| {
            let nodes: BTreeSet<_> = held.iter().map(|haul| haul.ends[end]).collect();
            Vec::from_iter(nodes.into_iter().filter_map(station))
        });
        let negated = |stations: &[Station]| Vec::from_iter(stations.iter().map(|station| station.negated()));
        let supply = Spread::new(&track.network.graph, lengths, &destinations, &origins);
        let outlet = Spread::new(&track.network.reversed, lengths, &negated(&origins), &negated(&destinations));
        Self { pool, origins, destinations, supply, outlet }
    }

    /// No empty run gains by either spread, nor so by their mean, which flatters neither end of a new trip.
    pub fn values(&self) -> NodeVec<f64> {
        self.supply.labels.iter().zip(&self.outlet.labels).map(|(most, least)| (most - least) / 2.0).collect()
    }

    pub fn run_to(&self, origin: NodeId) -> Option<Column> {
        self.supply.route(origin).map(|route| Column::Empty(self.pool, route))
    }

    pub fn run_from(&self, destination: NodeId) -> Option<Column> {
        self.outlet.route(destination).map(|route| Column::Empty(self.pool, route.into_iter().rev().collect()))
    }

    /// For each station, the empty run that would gain most.
    pub fn gainful_runs(&self, least_gain: f64) -> impl Iterator<Item = Column> {
        let short = self.origins.iter().filter(move |it| it.value - self.supply.labels[it.node] > least_gain);
        let spare = self.destinations.iter().filter(move |it| -self.outlet.labels[it.node] - it.value > least_gain);
        short.filter_map(|it| self.run_to(it.node)).chain(spare.filter_map(|it| self.run_from(it.node)))
    }
}
