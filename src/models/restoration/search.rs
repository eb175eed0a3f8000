//! A best-first search (A*) over the simple paths that a demand may work on, for costs that are not sums over arcs.
//!
//! It is not on the shared branch-and-bound tree: it lists paths in order of cost and solves no relaxation, and at
//! millions of prefixes for one demand it must hold each in a few bytes.

use super::instance::Instance;
use crate::graph::{ArcId, Constraints, Digraph, Extent, NodeId, NodeSlice, NodeVec, ShortestPaths};
use crate::models::network::{CommodityId, Network, Path};
use crate::scenario::Phase;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

const ROOT: u32 = u32::MAX;

/// The start of a path.
pub struct Prefix<'a> {
    pub arcs: &'a [ArcId],
    pub end: NodeId,
    /// The nodes on it, its end included.
    pub visited: &'a NodeSlice<bool>,
}

impl Prefix<'_> {
    /// Writes the prefix and then the way on in a tree grown backwards from the destination. False if they cross.
    pub fn complete(&self, reversed: &Digraph, tree: &ShortestPaths, path: &mut Path) -> bool {
        path.clear();
        path.extend(self.arcs);
        tree.trace(reversed, self.end, path);
        let rest = &mut path[self.arcs.len()..];
        rest.reverse();
        tree.distance(self.end).is_finite() && rest.iter().all(|&arc| !self.visited[reversed.tail(arc)])
    }
}

/// A prefix as the one before it and its last arc.
#[derive(Clone, Copy)]
struct Extension {
    before: u32,
    arc: ArcId,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    /// No bound is negative, so their bits sort as they do.
    bound_bits: u64,
    arcs: u32,
    position: u32,
}

impl Waiting {
    fn bound(&self) -> f64 {
        f64::from_bits(self.bound_bits)
    }
}

pub struct Search<'a> {
    network: &'a Network<'a>,
    demand: CommodityId,
    /// If it has limits, with the least that is to go from each node.
    limits: Option<(Constraints<'a>, &'a NodeSlice<Extent>)>,
    prefixes: Vec<Extension>,
    waiting: BinaryHeap<Reverse<Waiting>>,
    least_dropped: f64,
    arcs: Path,
    visited: NodeVec<bool>,
}

impl<'a> Search<'a> {
    /// No path costs less than `floor`.
    pub fn new(instance: &'a Instance<'a>, demand: CommodityId, floor: f64) -> Self {
        let network = &instance.network;
        let limits = || (network.constraints(&network.commodities[demand], Phase::Normal), instance.to_go(demand));
        Self {
            network,
            demand,
            limits: instance.is_limited(demand).then(limits),
            prefixes: Vec::new(),
            waiting: [Reverse(Waiting { bound_bits: floor.abs().to_bits(), arcs: 0, position: ROOT })].into(),
            least_dropped: f64::INFINITY,
            arcs: Vec::new(),
            visited: network.graph.per_node(false),
        }
    }

    /// Whether a path that is still to come could cost less than this.
    pub fn may_beat(&self, cost: f64) -> bool {
        self.waiting.peek().is_some_and(|Reverse(next)| next.bound() < cost)
    }

    /// No path costs less, among those that have not been returned.
    pub fn floor(&self) -> f64 {
        self.waiting.peek().map_or(f64::INFINITY, |Reverse(next)| next.bound()).min(self.least_dropped)
    }

    /// Takes the most promising prefix and returns it. Unless it is a complete path, each way on from it waits its
    /// turn if its bound is `below`. A bound is not negative, and no path that starts so costs less.
    pub fn step(&mut self, below: f64, mut bound: impl FnMut(&Prefix<'_>) -> f64) -> Option<Prefix<'_>> {
        let Reverse(taken) = self.waiting.pop()?;
        let network = self.network;
        let end = self.recall(taken.position);
        if end != network.commodities[self.demand].sink {
            let limits = self.limits.map(|limits| (limits, network.extent_of(&self.arcs)));
            for (arc, head) in network.graph.leaving(end) {
                let can_arrive = limits.is_none_or(|((constraints, to_go), so_far)| {
                    (so_far + constraints.extents[arc] + to_go[head]).is_within(constraints.most)
                });
                if self.visited[head] || !network.exists(arc) || !can_arrive {
                    continue;
                }
                self.arcs.push(arc);
                self.visited[head] = true;
                let least = bound(&Prefix { arcs: &self.arcs, end: head, visited: &self.visited });
                let least = least.max(taken.bound()).abs();
                if least < below {
                    let position = self.prefixes.len() as u32;
                    let arcs = self.arcs.len() as u32;
                    self.waiting.push(Reverse(Waiting { bound_bits: least.to_bits(), arcs, position }));
                    self.prefixes.push(Extension { before: taken.position, arc });
                } else {
                    self.least_dropped = self.least_dropped.min(least);
                }
                self.visited[head] = false;
                self.arcs.pop();
            }
        }
        Some(Prefix { arcs: &self.arcs, end, visited: &self.visited })
    }

    /// Spells a prefix out, and returns its end.
    fn recall(&mut self, mut position: u32) -> NodeId {
        let graph = &self.network.graph;
        let origin = self.network.commodities[self.demand].source;
        for arc in self.arcs.drain(..) {
            self.visited[graph.head(arc)] = false;
        }
        self.visited[origin] = true;
        while position != ROOT {
            let Extension { before, arc } = self.prefixes[position as usize];
            self.arcs.push(arc);
            self.visited[graph.head(arc)] = true;
            position = before;
        }
        self.arcs.reverse();
        self.arcs.last().map_or(origin, |&arc| graph.head(arc))
    }
}
