//! The loads after a failure, from those before it.
//!
//! Only a tree whose traffic crosses a closed arc is touched. In it, only the nodes that lose all their next hops get
//! new distances (Ramalingam and Reps, Journal of Algorithms 21, 1996). Each node that loses any next hop takes back
//! what it sent, and then the differences alone run down to the destination.

use super::tree::{Nearest, Ranked, Tree, settle};
use super::{CLOSED, Forest, Ground, Loads, Stream, Ways};
use crate::graph::{ArcId, ArcVec, NodeId, NodeVec};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A sum that falls to this share of what it was has cancelled, but for rounding.
const CANCELLED: f64 = 1e-13;

/// What a failure takes away.
#[derive(Clone, Debug, Default)]
pub struct Outage {
    /// Each once, and with all those of the dead nodes.
    pub closed: Vec<ArcId>,
    pub dead: Vec<NodeId>,
}

/// Room to work in, for one failure after another.
#[derive(Default)]
pub struct Rerouter {
    metrics: ArcVec<u64>,
    distances: NodeVec<u64>,
    loads: Loads,
    /// How many of its next hops each node has lost.
    lost_hops: NodeVec<u32>,
    /// The nodes that have lost any, and those that have lost all.
    losers: Vec<NodeId>,
    adrift: Vec<NodeId>,
    /// How much more reaches each node that waits to pass that on.
    surplus: NodeVec<Option<f64>>,
    nearest: Nearest,
    furthest: BinaryHeap<Ranked>,
}

impl Rerouter {
    pub fn loads(&mut self, forest: &Forest, outage: &Outage) -> &Loads {
        self.close(forest, outage);
        self.loads.arcs.raw.clone_from(&forest.loads.arcs.raw);
        self.loads.nodes.raw.clone_from(&forest.loads.nodes.raw);
        for (tree, stream) in forest.trees.iter().zip(forest.streams()) {
            if !is_touched(forest, tree, stream, outage) {
                continue;
            } else if has_choice_of_origins(stream) {
                tree.add_to(&mut self.loads, -1.0);
                Tree::grow(&forest.ground, stream, &self.metrics, &outage.dead).add_to(&mut self.loads, 1.0);
            } else {
                self.mend_distances(forest, tree, outage);
                self.move_traffic(forest, tree);
                self.forget_losers();
            }
        }
        let [arcs, nodes] = [
            self.loads.arcs.raw.iter_mut().zip(&forest.loads.arcs.raw),
            self.loads.nodes.raw.iter_mut().zip(&forest.loads.nodes.raw),
        ];
        for loads in [arcs, nodes] {
            loads.for_each(|(load, before)| *load = if *load > CANCELLED * before { *load } else { 0.0 });
        }
        &self.loads
    }

    /// Shows each stream's ways in turn.
    pub fn visit(&mut self, forest: &Forest, outage: &Outage, mut visit: impl FnMut(&Stream, Ways<'_>)) {
        self.close(forest, outage);
        for (tree, stream) in forest.trees.iter().zip(forest.streams()) {
            visit(stream, self.mended(forest, tree, stream, outage));
        }
    }

    /// Those of the stream at one position.
    pub fn ways<'a>(&'a mut self, forest: &'a Forest, outage: &Outage, stream: usize) -> Ways<'a> {
        self.close(forest, outage);
        self.mended(forest, &forest.trees[stream], &forest.streams()[stream], outage)
    }

    fn mended<'a>(&'a mut self, forest: &'a Forest, tree: &'a Tree, stream: &Stream, outage: &Outage) -> Ways<'a> {
        let distances = if has_choice_of_origins(stream) && !(outage.closed.is_empty() && outage.dead.is_empty()) {
            self.distances = Tree::grow(&forest.ground, stream, &self.metrics, &outage.dead).distances;
            &self.distances
        } else if is_touched(forest, tree, stream, outage) {
            self.mend_distances(forest, tree, outage);
            self.forget_losers();
            &self.distances
        } else {
            &tree.distances
        };
        Ways { graph: forest.graph(), metrics: &self.metrics, distances }
    }

    fn close(&mut self, forest: &Forest, outage: &Outage) {
        self.metrics.raw.clone_from(&forest.metrics.raw);
        outage.closed.iter().for_each(|&arc| self.metrics[arc] = CLOSED);
        self.lost_hops.resize(forest.graph().node_count(), 0);
        self.surplus.resize(forest.graph().node_count(), None);
    }

    fn forget_losers(&mut self) {
        self.losers.drain(..).for_each(|node| self.lost_hops[node] = 0);
        self.adrift.clear();
    }

    #[inline]
    fn lose_hop(&mut self, tree: &Tree, node: NodeId) {
        self.lost_hops[node] += 1;
        if self.lost_hops[node] == 1 {
            self.losers.push(node);
        }
        if self.lost_hops[node] == tree.hops[node] {
            self.adrift.push(node);
        }
    }

    fn mend_distances(&mut self, forest: &Forest, tree: &Tree, outage: &Outage) {
        let Ground { graph, reversed, .. } = &*forest.ground;
        self.distances.raw.clone_from(&tree.distances.raw);
        for &arc in outage.closed.iter().filter(|&&arc| is_next_hop(forest, tree, arc)) {
            self.lose_hop(tree, graph.tail(arc));
        }
        let mut done = 0;
        while let Some(&node) = self.adrift.get(done) {
            done += 1;
            self.distances[node] = CLOSED;
            for (arc, tail) in reversed.leaving(node) {
                if self.metrics[arc] + tree.distances[node] == tree.distances[tail] {
                    self.lose_hop(tree, tail);
                }
            }
        }
        for &node in &self.adrift {
            let onward = graph.leaving(node).map(|(arc, head)| self.metrics[arc] + self.distances[head]);
            let distance = onward.fold(CLOSED, u64::min);
            if distance < CLOSED {
                self.distances[node] = distance;
                self.nearest.push(Reverse(Ranked::new(distance, node)));
            }
        }
        settle(reversed, &self.metrics, &mut self.nearest, &mut self.distances, |_| {});
    }

    fn move_traffic(&mut self, forest: &Forest, tree: &Tree) {
        let Self { metrics, distances, loads, lost_hops, losers, surplus, furthest, .. } = self;
        let before = Ways { graph: forest.graph(), metrics: &forest.metrics, distances: &tree.distances };
        let after = Ways { metrics, distances, ..before };
        let bring = |furthest: &mut BinaryHeap<Ranked>, surplus: &mut NodeVec<Option<f64>>, node: NodeId, more: f64| {
            if surplus[node].is_none() {
                furthest.push(Ranked::new(distances[node], node));
            }
            *surplus[node].get_or_insert(0.0) += more;
        };
        for &node in losers.iter().filter(|&&node| tree.held[node] > 0.0) {
            bring(furthest, surplus, node, 0.0);
            let part = tree.held[node] / f64::from(tree.hops[node]);
            for (arc, head) in before.next_hops(node) {
                loads.arcs[arc] -= part;
                bring(furthest, surplus, head, -part);
            }
        }
        while let Some(next) = furthest.pop() {
            let (node, held) = (next.node(), tree.held[next.node()]);
            let more = surplus[node].take().unwrap_or(0.0);
            if next.distance() == CLOSED {
                loads.nodes[node] -= held;
                continue;
            }
            loads.nodes[node] += more;
            let has_taken_back = lost_hops[node] > 0;
            let sent = if has_taken_back { held + more } else { more };
            if sent.abs() <= CANCELLED * held {
                continue;
            }
            let hops = if has_taken_back { after.next_hops(node).count() as u32 } else { tree.hops[node] };
            let part = sent / f64::from(hops);
            for (arc, head) in after.next_hops(node) {
                loads.arcs[arc] += part;
                bring(furthest, surplus, head, part);
            }
        }
    }
}

#[inline]
fn is_next_hop(forest: &Forest, tree: &Tree, arc: ArcId) -> bool {
    let distance = tree.distances[forest.graph().tail(arc)];
    distance < CLOSED && forest.metrics[arc] + tree.distances[forest.graph().head(arc)] == distance
}

#[inline]
fn is_touched(forest: &Forest, tree: &Tree, stream: &Stream, outage: &Outage) -> bool {
    let carries = |&arc: &ArcId| tree.held[forest.graph().tail(arc)] > 0.0 && is_next_hop(forest, tree, arc);
    // Traffic that needed no route does need one once the node that its two ends share is dead.
    outage.closed.iter().any(carries) || (!outage.dead.is_empty() && has_choice_of_origins(stream))
}

/// Then a failure may change where traffic starts, and the tree is grown afresh.
#[inline]
fn has_choice_of_origins(stream: &Stream) -> bool {
    stream.senders.first().is_some_and(|sender| sender.origins.len() > 1)
}
