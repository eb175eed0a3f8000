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
    scans: Vec<u32>,
    waiting: Vec<bool>,
}

impl ShortestPaths {
    /// Takes O(arcs · log nodes). No length may be negative; an infinite one closes its arc.
    pub fn grow(&mut self, graph: &Digraph, source: usize, lengths: &[f64]) {
        self.distance.clear();
        self.distance.resize(graph.nodes(), f64::INFINITY);
        self.arrival.clear();
        self.arrival.resize(graph.nodes(), NO_ARC);
        self.distance[source] = 0.0;
        if !self.correct_labels(graph, source, lengths) {
            self.settle_labels(graph, lengths);
        }
    }

    /// Scans nodes in the order in which they improve. That needs no heap and is several times quicker on the
    /// networks that planners have, but it can take long, so it gives up after a few scans for each node.
    fn correct_labels(&mut self, graph: &Digraph, source: usize, lengths: &[f64]) -> bool {
        let most_scans = 4 * graph.nodes();
        self.scans.resize(most_scans + graph.nodes() + 2, 0);
        self.waiting.clear();
        self.waiting.resize(graph.nodes(), false);
        let (distance, arrival, scans, waiting) =
            (&mut self.distance[..], &mut self.arrival[..], &mut self.scans[..], &mut self.waiting[..]);
        scans[0] = source as u32;
        let (mut next, mut end) = (0, 1);
        while next < end.min(most_scans) {
            let node = scans[next] as usize;
            (next, waiting[node]) = (next + 1, false);
            let here = distance[node];
            for (arc, head) in graph.leaving(node) {
                // No branches: whether an arc improves its head is too hard to predict.
                let there = here + lengths[arc];
                let better = there < distance[head];
                distance[head] = if better { there } else { distance[head] };
                arrival[head] = std::hint::select_unpredictable(better, arc as u32, arrival[head]);
                scans[end] = head as u32;
                end += usize::from(better & !waiting[head]);
                waiting[head] |= better;
            }
        }
        next == end
    }

    /// Dijkstra's method, from the nodes that still wait for a scan.
    fn settle_labels(&mut self, graph: &Digraph, lengths: &[f64]) {
        let waiting = (0..graph.nodes()).filter(|&node| self.waiting[node]);
        self.queue.extend(waiting.map(|node| Reverse((self.distance[node].to_bits(), node as u32))));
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

pub fn path_length(path: &[u32], lengths: &[f64]) -> f64 {
    path.iter().map(|&arc| lengths[arc as usize]).sum()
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
                assert_eq!(path_length(&path, &lengths), expected.get(id).copied().unwrap_or(0.0));
            }
        }
    }

    /// Each node has a shortcut from the source that is a little too long, and they are scanned from the far end.
    #[test]
    fn dijkstras_method_finishes_what_the_scans_give_up() {
        const NODES: usize = 40;
        let shortcuts = (1..NODES).rev().map(|node| ((0, node), 2.0 * node as f64 - 1.0));
        let (arcs, lengths): (Vec<_>, Vec<_>) = shortcuts.chain((2..NODES).map(|node| ((node - 1, node), 1.0))).unzip();
        let (graph, mut paths, mut path) = (Digraph::new(NODES, arcs), ShortestPaths::default(), Vec::new());
        paths.grow(&graph, 0, &lengths);
        assert!(paths.waiting.contains(&true), "the scans did not give up");
        assert!((0..NODES).all(|node| paths.distance(node) == node as f64));
        paths.trace(&graph, NODES - 1, &mut path);
        assert_eq!(path.len(), NODES - 1);
    }
}
