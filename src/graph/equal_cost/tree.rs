//! The shortest routes to one destination, and the traffic on them.

use super::{CLOSED, Ground, Loads, Stream, Ways};
use crate::graph::{ArcId, ArcSlice, Digraph, NodeId, NodeSlice, NodeVec};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(super) struct Tree {
    pub distances: NodeVec<u64>,
    /// The traffic that starts at each node or reaches it.
    pub held: NodeVec<f64>,
    /// How many next hops each node has.
    pub hops: NodeVec<u32>,
    carried: Vec<(ArcId, f64)>,
}

/// A node with its distance, in one number that sorts by the distance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ranked(u128);

impl Ranked {
    #[inline]
    pub fn new(distance: u64, node: NodeId) -> Self {
        Self(u128::from(distance) << 64 | node.index() as u128)
    }

    #[inline]
    pub fn distance(self) -> u64 {
        (self.0 >> 64) as u64
    }

    #[inline]
    pub fn node(self) -> NodeId {
        NodeId::new(self.0 as u64 as usize)
    }
}

pub(super) type Nearest = BinaryHeap<Reverse<Ranked>>;

/// Dijkstra's method against the arcs, from the nodes that wait. Tells of each node as its distance becomes final.
#[inline]
pub(super) fn settle(
    reversed: &Digraph,
    metrics: &ArcSlice<u64>,
    waiting: &mut Nearest,
    distances: &mut NodeSlice<u64>,
    mut settled: impl FnMut(NodeId),
) {
    while let Some(Reverse(next)) = waiting.pop() {
        if next.distance() > distances[next.node()] {
            continue;
        }
        settled(next.node());
        for (arc, tail) in reversed.leaving(next.node()) {
            let distance = next.distance() + metrics[arc];
            if distance < distances[tail] {
                distances[tail] = distance;
                waiting.push(Reverse(Ranked::new(distance, tail)));
            }
        }
    }
}

impl Tree {
    /// The arcs of the dead nodes must be closed.
    pub fn grow(ground: &Ground, stream: &Stream, metrics: &ArcSlice<u64>, dead: &[NodeId]) -> Self {
        let Ground { graph, reversed, .. } = ground;
        let mut distances = graph.per_node(CLOSED);
        let mut waiting = Nearest::with_capacity(graph.node_count());
        for &sink in stream.sinks.iter().filter(|sink| !dead.contains(sink)) {
            distances[sink] = 0;
            waiting.push(Reverse(Ranked::new(0, sink)));
        }
        let mut order = Vec::with_capacity(graph.node_count());
        settle(reversed, metrics, &mut waiting, &mut distances, |node| order.push(node));

        let ways = Ways { graph, metrics, distances: &distances };
        let (mut held, mut hops) = (graph.per_node(0.0), graph.per_node(0));
        for sender in &stream.senders {
            ways.starts(sender).for_each(|(origin, share)| held[origin] += share * sender.volume);
        }
        let mut carried = Vec::with_capacity(2 * graph.node_count());
        for &node in order.iter().rev() {
            hops[node] = ways.next_hops(node).count() as u32;
            if held[node] > 0.0 {
                let part = held[node] / f64::from(hops[node]);
                for (arc, head) in ways.next_hops(node) {
                    held[head] += part;
                    carried.push((arc, part));
                }
            }
        }
        Self { distances, held, hops, carried }
    }

    pub fn add_to(&self, loads: &mut Loads, times: f64) {
        self.carried.iter().for_each(|&(arc, load)| loads.arcs[arc] += times * load);
        loads.nodes.iter_mut().zip(&self.held).for_each(|(load, held)| *load += times * held);
    }
}
