//! The nodes of a branch and bound that wait their turn.

use std::cmp::Reverse;
use std::collections::BTreeMap;

/// A dive goes on while its bound is within this share of the way from the lowest bound to the cutoff.
const DIVE: f64 = 0.3;

pub struct Frontier<N> {
    /// By the bits of their bounds, which sort as the bounds do, and then the newest first.
    nodes: BTreeMap<(u64, Reverse<u64>), N>,
    made: u64,
}

impl<N> Default for Frontier<N> {
    fn default() -> Self {
        Self { nodes: BTreeMap::new(), made: 0 }
    }
}

impl<N> Frontier<N> {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn lowest(&self) -> f64 {
        self.nodes.first_key_value().map_or(f64::INFINITY, |(key, _)| f64::from_bits(key.0))
    }

    pub fn pop(&mut self) -> Option<N> {
        self.nodes.pop_first().map(|entry| entry.1)
    }

    fn push(&mut self, node: N, bound: f64) {
        self.made += 1;
        self.nodes.insert((bound.abs().to_bits(), Reverse(self.made)), node);
    }

    /// Takes a node's children. Hands the first back if it is worth going on with.
    pub fn dive(&mut self, [first, second]: [N; 2], bound: f64, cutoff: f64) -> Option<N> {
        self.push(second, bound);
        if bound <= self.lowest() + DIVE * (cutoff - self.lowest()) {
            return Some(first);
        }
        self.push(first, bound);
        None
    }
}
