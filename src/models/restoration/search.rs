//! A best-first search over a demand's simple paths, for costs that are not sums over arcs.

use super::problem::Path;
use crate::graph::{Digraph, ShortestPaths};
use crate::models::network::Network;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

const ROOT: u32 = u32::MAX;

/// The start of a path.
pub struct Prefix<'a> {
    pub arcs: &'a [u32],
    pub end: usize,
    /// The nodes on it, its end included.
    pub visited: &'a [bool],
}

impl Prefix<'_> {
    /// Writes the prefix and then the way on in a tree grown backwards from the destination. False if they cross.
    pub fn complete(&self, reversed: &Digraph, tree: &ShortestPaths, path: &mut Path) -> bool {
        path.clear();
        path.extend(self.arcs);
        tree.trace(reversed, self.end, path);
        let rest = &mut path[self.arcs.len()..];
        rest.reverse();
        tree.distance(self.end).is_finite() && rest.iter().all(|&arc| !self.visited[reversed.tail(arc as usize)])
    }
}

pub struct Search<'a> {
    network: &'a Network<'a>,
    demand: usize,
    /// Each prefix as the one before it and its last arc.
    prefixes: Vec<(u32, u32)>,
    /// The bits of a prefix's bound, which sort as the bound does, then its arcs and its position.
    waiting: BinaryHeap<Reverse<(u64, u32, u32)>>,
    least_dropped: f64,
    arcs: Path,
    visited: Vec<bool>,
}

impl<'a> Search<'a> {
    /// No path costs less than `floor`.
    pub fn new(network: &'a Network<'a>, demand: usize, floor: f64) -> Self {
        Self {
            network,
            demand,
            prefixes: Vec::new(),
            waiting: [Reverse((floor.abs().to_bits(), 0, ROOT))].into(),
            least_dropped: f64::INFINITY,
            arcs: Vec::new(),
            visited: vec![false; network.graph.nodes()],
        }
    }

    /// Whether a path that is still to come could cost less than this.
    pub fn may_beat(&self, cost: f64) -> bool {
        self.waiting.peek().is_some_and(|next| f64::from_bits(next.0.0) < cost)
    }

    /// No path costs less, among those that have not been returned.
    pub fn floor(&self) -> f64 {
        self.waiting.peek().map_or(f64::INFINITY, |next| f64::from_bits(next.0.0)).min(self.least_dropped)
    }

    /// Takes the most promising prefix and returns it. Unless it is a whole path, each way on from it waits its
    /// turn if its bound is `below`. A bound is not negative, and no path that starts so costs less.
    pub fn step(&mut self, below: f64, mut bound: impl FnMut(&Prefix<'_>) -> f64) -> Option<Prefix<'_>> {
        let Reverse((bits, _, position)) = self.waiting.pop()?;
        let (network, end) = (self.network, self.recall(position));
        if end != network.demands[self.demand].to {
            for (arc, head) in network.graph.leaving(end) {
                if self.visited[head] || !network.exists(arc) {
                    continue;
                }
                self.arcs.push(arc as u32);
                self.visited[head] = true;
                let least = bound(&Prefix { arcs: &self.arcs, end: head, visited: &self.visited });
                let least = least.max(f64::from_bits(bits)).abs();
                if least < below {
                    self.waiting.push(Reverse((least.to_bits(), self.arcs.len() as u32, self.prefixes.len() as u32)));
                    self.prefixes.push((position, arc as u32));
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
    fn recall(&mut self, mut position: u32) -> usize {
        let (graph, origin) = (&self.network.graph, self.network.demands[self.demand].from);
        self.arcs.drain(..).for_each(|arc| self.visited[graph.head(arc as usize)] = false);
        self.visited[origin] = true;
        while position != ROOT {
            let (before, arc) = self.prefixes[position as usize];
            self.arcs.push(arc);
            self.visited[graph.head(arc as usize)] = true;
            position = before;
        }
        self.arcs.reverse();
        self.arcs.last().map_or(origin, |&arc| graph.head(arc as usize))
    }
}
