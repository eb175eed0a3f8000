//! What an empty wagon is worth at each station, and the empty runs that would gain by it.

use super::layout::Column;
use super::prices::Duals;
use super::problem::{Haul, Pool};
use super::track::Track;
use crate::graph::{Digraph, ShortestPaths};
use std::collections::BTreeSet;

/// The least that it takes to reach each node from any of several, each with a cost of its own to start.
struct Spread<'a> {
    graph: &'a Digraph,
    tree: ShortestPaths,
    labels: Vec<f64>,
}

impl<'a> Spread<'a> {
    fn new(graph: &'a Digraph, lengths: &[f64], starts: &[(usize, f64)]) -> Self {
        let (hub, mut tree) = (graph.nodes() - 1, ShortestPaths::default());
        let least = starts.iter().map(|start| start.1).reduce(f64::min).unwrap_or(0.0);
        let mut all = [lengths, &vec![f64::INFINITY; hub]].concat();
        starts.iter().for_each(|&(node, cost)| all[lengths.len() + node] = cost - least);
        tree.grow(graph, hub, &all);
        let labels = (0..hub).map(|node| tree.distance(node) + least).collect();
        Self { graph, tree, labels }
    }

    /// Gives the nodes out of reach one label, so high that no arc gains by it and no stated value is above it.
    fn fill(&mut self, stated: impl Iterator<Item = f64>) {
        let known = self.labels.iter().copied().filter(|label| label.is_finite()).chain(stated);
        let highest = known.reduce(f64::max).unwrap_or(0.0);
        self.labels.iter_mut().for_each(|label| *label = label.min(highest));
    }

    /// The arcs from the best start, unless that is the node itself or there is none.
    fn route(&self, node: usize) -> Option<Vec<u32>> {
        let mut route = Vec::new();
        self.tree.trace(self.graph, node, &mut route);
        (route.len() > 1).then(|| route.split_off(1))
    }
}

/// One pool's wagon values, spread from the stations that a program has to all the others.
pub struct Market<'a> {
    pool: Pool,
    /// The stations where the program's trips load and unload, with their values.
    ends: [Vec<(usize, f64)>; 2],
    /// The least that it costs to bring an empty wagon to a node.
    supply: Spread<'a>,
    /// The most that it gains to send one away, with its sign turned.
    outlet: Spread<'a>,
}

impl<'a> Market<'a> {
    /// From what a wagon pays on each arc, and the pool's hauls that the program holds.
    pub fn new(track: &'a Track, pool: Pool, lengths: &[f64], duals: &Duals, held: &[&Haul]) -> Self {
        let ends = [0, 1].map(|end| {
            let nodes: BTreeSet<_> = held.iter().map(|haul| haul.ends[end]).collect();
            Vec::from_iter(nodes.into_iter().filter_map(|node| Some((node, *duals.wagons.get(&(pool, node))?))))
        });
        let wanted: Vec<_> = ends[0].iter().map(|&(node, value)| (node, -value)).collect();
        let mut supply = Spread::new(&track.graph, lengths, &ends[1]);
        let mut outlet = Spread::new(&track.reversed, lengths, &wanted);
        supply.fill(ends[0].iter().map(|end| end.1));
        outlet.fill(ends[1].iter().map(|end| -end.1));
        Self { pool, ends, supply, outlet }
    }

    /// No empty run gains by either spread, nor so by their mean, which flatters neither end of a new trip.
    pub fn values(&self) -> Vec<f64> {
        self.supply.labels.iter().zip(&self.outlet.labels).map(|(most, least)| (most - least) / 2.0).collect()
    }

    pub fn run_to(&self, origin: usize) -> Option<Column> {
        self.supply.route(origin).map(|route| Column::Empty(self.pool, route))
    }

    pub fn run_from(&self, destination: usize) -> Option<Column> {
        self.outlet.route(destination).map(|route| Column::Empty(self.pool, route.into_iter().rev().collect()))
    }

    /// For each station, the empty run that would gain most.
    pub fn gainful_runs(&self, least_gain: f64) -> impl Iterator<Item = Column> {
        let origins = self.ends[0].iter().filter(move |&&(node, value)| value - self.supply.labels[node] > least_gain);
        let others = self.ends[1].iter().filter(move |&&(node, value)| -self.outlet.labels[node] - value > least_gain);
        origins.filter_map(|end| self.run_to(end.0)).chain(others.filter_map(|end| self.run_from(end.0)))
    }
}
