//! An undirected multigraph whose edges come and go.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Edge `e` has the arc `2e` from its first end to its second, and the arc `2e + 1` back. Loops are left out.
#[derive(Clone, Debug, Default)]
pub struct Multigraph {
    /// Each node's leaving arcs, with their heads.
    around: Vec<Vec<(u32, u32)>>,
}

impl Multigraph {
    /// From each edge's number and ends.
    pub fn new(nodes: usize, edges: impl IntoIterator<Item = (usize, [usize; 2])>) -> Self {
        let mut graph = Self { around: vec![Vec::new(); nodes] };
        edges.into_iter().for_each(|(edge, ends)| graph.insert(edge, ends));
        graph
    }

    pub fn nodes(&self) -> usize {
        self.around.len()
    }

    pub fn degree(&self, node: usize) -> usize {
        self.around[node].len()
    }

    pub fn insert(&mut self, edge: usize, [from, to]: [usize; 2]) {
        if from != to {
            self.around[from].push((2 * edge as u32, to as u32));
            self.around[to].push((2 * edge as u32 + 1, from as u32));
        }
    }

    pub fn remove(&mut self, edge: usize, ends: [usize; 2]) {
        ends.into_iter().for_each(|end| self.around[end].retain(|&(arc, _)| arc as usize / 2 != edge));
    }

    /// Each arc out of a node, with its head.
    pub fn leaving(&self, node: usize) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.around[node].iter().map(|&(arc, head)| (arc as usize, head as usize))
    }

    /// Each edge at a node, with its other end.
    pub fn edges_at(&self, node: usize) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.leaving(node).map(|(arc, head)| (arc / 2, head))
    }

    /// Each edge once, with its ends.
    pub fn edges(&self) -> impl Iterator<Item = (usize, [usize; 2])> + '_ {
        let starting =
            |node| self.leaving(node).filter(|arc| arc.0 % 2 == 0).map(move |arc| (arc.0 / 2, [node, arc.1]));
        (0..self.nodes()).flat_map(starting)
    }

    /// Which nodes are among these.
    pub fn marks(&self, nodes: &[usize]) -> Vec<bool> {
        let mut marks = vec![false; self.nodes()];
        nodes.iter().for_each(|&node| marks[node] = true);
        marks
    }

    /// The arcs that leave a set of nodes.
    pub fn boundary(&self, side: &[usize]) -> Vec<usize> {
        let inside = self.marks(side);
        side.iter().flat_map(|&node| self.leaving(node)).filter(|arc| !inside[arc.1]).map(|arc| arc.0).collect()
    }

    /// The nodes that `start` reaches over the edges that are `open`, nearest first.
    pub fn reach(&self, start: usize, open: impl Fn(usize) -> bool) -> Vec<usize> {
        let (mut reached, mut is_reached, mut next) = (vec![start], self.marks(&[start]), 0);
        while let Some(&node) = reached.get(next) {
            for (edge, other) in self.edges_at(node) {
                if !is_reached[other] && open(edge) {
                    is_reached[other] = true;
                    reached.push(other);
                }
            }
            next += 1;
        }
        reached
    }

    /// For each node, its distance from the nearest source and which source that is, in O(edges · log nodes).
    /// `length` takes an arc and its head, and may not be negative.
    pub fn nearest(&self, sources: &[usize], length: impl Fn(usize, usize) -> f64) -> Vec<(f64, usize)> {
        let mut nearest = vec![(f64::INFINITY, 0); self.nodes()];
        sources.iter().for_each(|&source| nearest[source] = (0.0, source));
        // Numbers that are not negative sort as their bits do.
        let mut queue: BinaryHeap<_> = sources.iter().map(|&source| Reverse((0, source))).collect();
        while let Some(Reverse((bits, node))) = queue.pop() {
            let (here, source) = nearest[node];
            for (arc, head) in self.leaving(node).take_while(|_| bits == here.to_bits()) {
                let there = here + length(arc, head);
                if there < nearest[head].0 {
                    nearest[head] = (there, source);
                    queue.push(Reverse((there.to_bits(), head)));
                }
            }
        }
        nearest
    }
}
