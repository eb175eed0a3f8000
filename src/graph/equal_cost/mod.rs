//! Routing as routers do it: on the shortest routes by whole metrics, with each node splitting what it holds for a
//! destination evenly over its next hops (equal-cost multipath, RFC 2328).
//!
//! A [`Forest`] holds the routes while nothing has failed. A new metric regrows only the trees that it touches, and a
//! [`Rerouter`] mends only the branches that a failure breaks.

mod rerouting;
#[cfg(test)]
mod tests;
mod tree;
mod ways;

pub use rerouting::{Outage, Rerouter};
pub use ways::Ways;

use super::{ArcId, ArcVec, Digraph, NodeId, NodeVec};
use indexmap::IndexMap;
use rayon::prelude::*;
use std::sync::Arc;
use tree::Tree;

/// The metric of an arc that cannot be used, and the distance of a node without a route. Two can be added.
pub const CLOSED: u64 = u64::MAX / 4;

/// All the traffic for one destination, which is the nearest of its sinks.
#[derive(Clone, Debug)]
pub struct Stream {
    pub sinks: Arc<[NodeId]>,
    /// Those with several origins come first.
    pub senders: Vec<Sender>,
}

impl Stream {
    /// One for each destination, from senders with their sinks in any order.
    pub fn gather(traffic: impl Iterator<Item = (Arc<[NodeId]>, Sender)>) -> Vec<Self> {
        let mut by_sinks = IndexMap::<Arc<[NodeId]>, Vec<Sender>>::new();
        traffic.for_each(|(sinks, sender)| by_sinks.entry(sinks).or_default().push(sender));
        by_sinks.values_mut().for_each(|senders| senders.sort_by_key(|sender| sender.origins.len() <= 1));
        by_sinks.into_iter().map(|(sinks, senders)| Self { sinks, senders }).collect()
    }
}

/// Traffic that starts evenly at those of its origins that are nearest to its destination.
#[derive(Clone, Debug)]
pub struct Sender {
    /// The caller's number for it.
    pub demand: usize,
    pub origins: Arc<[NodeId]>,
    pub volume: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Loads {
    pub arcs: ArcVec<f64>,
    /// With what starts and ends there.
    pub nodes: NodeVec<f64>,
}

/// What stays as it is whatever the metrics are.
struct Ground {
    graph: Digraph,
    reversed: Digraph,
    streams: Vec<Stream>,
}

/// A tree of shortest routes for each stream, and the loads of them all.
#[derive(Clone)]
pub struct Forest {
    ground: Arc<Ground>,
    metrics: ArcVec<u64>,
    trees: Vec<Arc<Tree>>,
    loads: Loads,
}

impl Forest {
    /// Each metric is at least 1, or [`CLOSED`].
    pub fn new(graph: Digraph, streams: Vec<Stream>, metrics: ArcVec<u64>) -> Self {
        let ground = Arc::new(Ground { reversed: graph.reversed(), graph, streams });
        let trees =
            ground.streams.par_iter().map(|stream| Arc::new(Tree::grow(&ground, stream, &metrics, &[]))).collect();
        Self::of_trees(ground, metrics, trees)
    }

    fn of_trees(ground: Arc<Ground>, metrics: ArcVec<u64>, trees: Vec<Arc<Tree>>) -> Self {
        let mut loads = Loads { arcs: ground.graph.per_arc(0.0), nodes: ground.graph.per_node(0.0) };
        trees.iter().for_each(|tree| tree.add_to(&mut loads, 1.0));
        Self { ground, metrics, trees, loads }
    }

    /// The same traffic under other metrics.
    pub fn with_metrics(&self, metrics: ArcVec<u64>) -> Self {
        let graph = self.graph();
        let changed = Vec::from_iter(graph.arcs().filter(|&arc| metrics[arc] != self.metrics[arc]));
        let regrown = |(tree, stream): (&Arc<Tree>, &Stream)| {
            let is_in_play = |&arc: &ArcId| {
                let least = metrics[arc].min(self.metrics[arc]);
                least + tree.distances[graph.head(arc)] <= tree.distances[graph.tail(arc)]
            };
            match changed.iter().any(is_in_play) {
                true => Arc::new(Tree::grow(&self.ground, stream, &metrics, &[])),
                false => tree.clone(),
            }
        };
        let trees = self.trees.iter().zip(self.streams()).map(regrown).collect();
        Self::of_trees(self.ground.clone(), metrics, trees)
    }

    pub fn graph(&self) -> &Digraph {
        &self.ground.graph
    }

    pub fn streams(&self) -> &[Stream] {
        &self.ground.streams
    }
}
