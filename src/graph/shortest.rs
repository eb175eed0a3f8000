//! Shortest paths from one node, again and again without allocating.

use super::Digraph;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

const NO_ARC: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub struct ShortestPaths {
    distance: Vec<f64>,
    arrival: Vec<u32>,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl ShortestPaths {
    /// Dijkstra's method, in O(arcs · log nodes). No length may be negative; an infinite one closes its arc.
    pub fn grow(&mut self, graph: &Digraph, source: usize, lengths: &[f64]) {
        self.distance.clear();
        self.distance.resize(graph.nodes(), f64::INFINITY);
        self.arrival.clear();
        self.arrival.resize(graph.nodes(), NO_ARC);
        self.distance[source] = 0.0;
        self.queue.push(Reverse((0, source as u32)));
        // Numbers that are not negative sort as their bits do.
        while let Some(Reverse((bits, node))) = self.queue.pop() {
            let here = self.distance[node as usize];
            if bits != here.to_bits() {
                continue;
            }
            for (arc, head) in graph.leaving(node as usize) {
                let there = here + lengths[arc];
                if there < self.distance[head] {
                    self.distance[head] = there;
                    self.arrival[head] = arc as u32;
                    self.queue.push(Reverse((there.to_bits(), head as u32)));
                }
            }
        }
    }

    /// Infinite where the node is out of reach.
    pub fn distance(&self, node: usize) -> f64 {
        self.distance[node]
    }

    /// Appends the arcs from the source to `target`, in order.
    pub fn trace(&self, graph: &Digraph, target: usize, path: &mut Vec<u32>) {
        let (start, mut node) = (path.len(), target);
        while self.arrival[node] != NO_ARC {
            path.push(self.arrival[node]);
            node = graph.tail(self.arrival[node] as usize);
        }
        path[start..].reverse();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_petgraph_on_random_multigraphs() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50 {
            let nodes = random.usize(1..12);
            let arcs: Vec<_> =
                (0..random.usize(..30)).map(|_| (random.usize(..nodes), random.usize(..nodes))).collect();
            let lengths: Vec<f64> = arcs.iter().map(|_| f64::from(random.u8(..5))).collect();
            let graph = Digraph::new(nodes, arcs.iter().copied());
            let mut paths = ShortestPaths::default();
            paths.grow(&graph, 0, &lengths);

            let mut peer = petgraph::Graph::<(), f64>::new();
            let ids: Vec<_> = (0..nodes).map(|_| peer.add_node(())).collect();
            peer.extend_with_edges(
                arcs.iter().zip(&lengths).map(|(&(tail, head), &length)| (ids[tail], ids[head], length)),
            );
            let expected = petgraph::algo::dijkstra(&peer, ids[0], None, |arc| *arc.weight());
            for (node, id) in ids.iter().enumerate() {
                assert_eq!(paths.distance(node), expected.get(id).copied().unwrap_or(f64::INFINITY));
                let mut path = Vec::new();
                paths.trace(&graph, node, &mut path);
                let length: f64 = path.iter().map(|&arc| lengths[arc as usize]).sum();
                assert_eq!(length, expected.get(id).copied().unwrap_or(0.0));
            }
        }
    }
}
