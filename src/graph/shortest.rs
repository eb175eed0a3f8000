//! Shortest-path trees, again and again without allocating.

use super::{ArcId, ArcSlice, Digraph, NodeId, NodeSlice, NodeVec};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

const NO_ARC: ArcId = ArcId::new(u32::MAX as usize);
/// The label-correcting method gives up after so many scans for each node.
const MOST_SCANS_A_NODE: usize = 4;

#[derive(Clone, Debug, Default)]
pub struct ShortestPaths {
    distance: NodeVec<f64>,
    arrival: NodeVec<ArcId>,
    queue: BinaryHeap<Reverse<(u64, NodeId)>>,
    scans: Vec<NodeId>,
    waiting: NodeVec<bool>,
}

impl ShortestPaths {
    /// Takes O(arcs · log nodes). No length may be negative; an infinite one closes its arc.
    pub fn grow(&mut self, graph: &Digraph, source: NodeId, lengths: &ArcSlice<f64>) {
        self.grow_from_many(graph, [(source, 0.0)], lengths);
    }

    /// The same from several sources, each with a distance to start at, which may not be negative either.
    pub fn grow_from_many(
        &mut self,
        graph: &Digraph,
        sources: impl IntoIterator<Item = (NodeId, f64)>,
        lengths: &ArcSlice<f64>,
    ) {
        self.clear(graph.node_count());
        let mut queued = 0;
        for (source, distance) in sources {
            if distance < self.distance[source] {
                // Minus zero would sort last by its bits.
                self.distance[source] = distance + 0.0;
                self.scans[queued] = source;
                queued += usize::from(!self.waiting[source]);
                self.waiting[source] = true;
            }
        }
        if !self.correct_labels(graph, queued, lengths) {
            self.settle_labels(graph, lengths);
        }
    }

    fn clear(&mut self, node_count: usize) {
        self.distance.clear();
        self.distance.resize(node_count, f64::INFINITY);
        self.arrival.clear();
        self.arrival.resize(node_count, NO_ARC);
        self.waiting.clear();
        self.waiting.resize(node_count, false);
        self.scans.resize((MOST_SCANS_A_NODE + 1) * node_count + 2, NodeId::default());
    }

    /// The Bellman–Ford–Moore method, which scans nodes in the order in which they improve. That needs no heap and
    /// is several times quicker on the networks that planners have, but it can take long. False if it gave up.
    fn correct_labels(&mut self, graph: &Digraph, queued: usize, lengths: &ArcSlice<f64>) -> bool {
        let most_scans = MOST_SCANS_A_NODE * graph.node_count();
        // Slices of one length need one check of bounds between them.
        let nodes = ..graph.node_count();
        let distance = NodeSlice::from_mut(&mut self.distance.raw[nodes]);
        let arrival = NodeSlice::from_mut(&mut self.arrival.raw[nodes]);
        let waiting = NodeSlice::from_mut(&mut self.waiting.raw[nodes]);
        let scans = self.scans.as_mut_slice();
        let mut next = 0;
        let mut end = queued;
        while next < end.min(most_scans) {
            let node = scans[next];
            next += 1;
            waiting[node] = false;
            let here = distance[node];
            for (arc, head) in graph.leaving(node) {
                // No branches: whether an arc improves its head is too hard to predict.
                let there = here + lengths[arc];
                let better = there < distance[head];
                distance[head] = if better { there } else { distance[head] };
                arrival[head] = std::hint::select_unpredictable(better, arc, arrival[head]);
                scans[end] = head;
                end += usize::from(better & !waiting[head]);
                waiting[head] |= better;
            }
        }
        next == end
    }

    /// Dijkstra's method, from the nodes that still wait for a scan.
    fn settle_labels(&mut self, graph: &Digraph, lengths: &ArcSlice<f64>) {
        let waiting = graph.nodes().filter(|&node| self.waiting[node]);
        // Numbers that are not negative sort as their bits do.
        self.queue.extend(waiting.map(|node| Reverse((self.distance[node].to_bits(), node))));
        while let Some(Reverse((bits, node))) = self.queue.pop() {
            let here = self.distance[node];
            if bits != here.to_bits() {
                continue;
            }
            for (arc, head) in graph.leaving(node) {
                let there = here + lengths[arc];
                if there < self.distance[head] {
                    self.distance[head] = there;
                    self.arrival[head] = arc;
                    self.queue.push(Reverse((there.to_bits(), head)));
                }
            }
        }
    }

    /// Infinite where the node is out of reach.
    #[inline]
    pub fn distance(&self, node: NodeId) -> f64 {
        self.distance[node]
    }

    /// The last arc of the path to a node. A source has none.
    #[inline]
    pub fn arrival(&self, node: NodeId) -> Option<ArcId> {
        Some(self.arrival[node]).filter(|&arc| arc != NO_ARC)
    }

    /// Appends the arcs that lead to `target`, in order, and returns the node at which they start.
    /// That is the target itself, with no arcs, if it is its own best source or out of reach.
    pub fn trace(&self, graph: &Digraph, target: NodeId, path: &mut Vec<ArcId>) -> NodeId {
        let start = path.len();
        let mut node = target;
        while self.arrival[node] != NO_ARC {
            path.push(self.arrival[node]);
            node = graph.tail(self.arrival[node]);
        }
        path[start..].reverse();
        node
    }
}

#[inline]
pub fn path_length(path: &[ArcId], lengths: &ArcSlice<f64>) -> f64 {
    path.iter().map(|&arc| lengths[arc]).sum()
}

#[cfg(test)]
mod tests {
    use super::super::ArcVec;
    use super::*;

    fn random_graphs() -> impl Iterator<Item = (Digraph, ArcVec<f64>)> {
        let mut random = fastrand::Rng::with_seed(1);
        (0..50).map(move |_| {
            let nodes = random.usize(1..12);
            let arcs = (0..random.usize(..30)).map(|_| [(); 2].map(|()| NodeId::new(random.usize(..nodes))));
            let graph = Digraph::new(nodes, arcs);
            let lengths = graph.arcs().map(|_| f64::from(random.u8(..5))).collect();
            (graph, lengths)
        })
    }

    fn distances_by_petgraph(graph: &Digraph, source: NodeId, lengths: &ArcSlice<f64>) -> NodeVec<f64> {
        let mut peer = petgraph::Graph::<(), f64>::new();
        let ids: NodeVec<_> = graph.nodes().map(|_| peer.add_node(())).collect();
        peer.extend_with_edges(graph.arcs().map(|arc| (ids[graph.tail(arc)], ids[graph.head(arc)], lengths[arc])));
        let found = petgraph::algo::dijkstra(&peer, ids[source], None, |arc| *arc.weight());
        ids.iter().map(|id| found.get(id).copied().unwrap_or(f64::INFINITY)).collect()
    }

    #[test]
    fn agrees_with_petgraph_on_random_multigraphs() {
        let mut paths = ShortestPaths::default();
        for (graph, lengths) in random_graphs() {
            paths.grow(&graph, NodeId::new(0), &lengths);
            for (node, &expected) in distances_by_petgraph(&graph, NodeId::new(0), &lengths).iter_enumerated() {
                assert_eq!(paths.distance(node), expected);
                let mut path = Vec::new();
                paths.trace(&graph, node, &mut path);
                assert_eq!(path_length(&path, &lengths), if expected.is_finite() { expected } else { 0.0 });
            }
        }
    }

    #[test]
    fn each_node_is_reached_from_the_best_of_several_sources() {
        let mut paths = ShortestPaths::default();
        for (graph, lengths) in random_graphs() {
            let starts: NodeVec<f64> = graph.nodes().map(|node| [3.0, f64::INFINITY, 0.0][node.index() % 3]).collect();
            let trees: NodeVec<_> = graph.nodes().map(|node| distances_by_petgraph(&graph, node, &lengths)).collect();
            // Each source comes twice, and the nearer start counts.
            let sources = graph.nodes().flat_map(|node| [(node, starts[node] + 1.0), (node, starts[node])]);
            paths.grow_from_many(&graph, sources, &lengths);
            for node in graph.nodes() {
                let least = graph.nodes().map(|from| starts[from] + trees[from][node]).fold(f64::INFINITY, f64::min);
                let mut path = Vec::new();
                let source = paths.trace(&graph, node, &mut path);
                assert_eq!([paths.distance(node), starts[source] + path_length(&path, &lengths)], [least; 2]);
            }
        }
    }

    /// Each node has a shortcut from the source that is a little too long, and they are scanned from the far end.
    #[test]
    fn dijkstras_method_finishes_what_the_scans_give_up() {
        const NODES: usize = 40;
        let shortcuts = (1..NODES).rev().map(|node| ([0, node], 2.0 * node as f64 - 1.0));
        let (arcs, lengths): (Vec<_>, Vec<_>) = shortcuts.chain((2..NODES).map(|node| ([node - 1, node], 1.0))).unzip();
        let graph = Digraph::new(NODES, arcs.into_iter().map(|ends| ends.map(NodeId::new)));
        let mut paths = ShortestPaths::default();
        paths.grow(&graph, NodeId::new(0), &ArcVec::from(lengths));
        assert!(paths.waiting.contains(&true), "the scans did not give up");
        assert!(graph.nodes().all(|node| paths.distance(node) == node.index() as f64));
        let mut path = Vec::new();
        paths.trace(&graph, NodeId::new(NODES - 1), &mut path);
        assert_eq!(path.len(), NODES - 1);
    }
}
