//! An undirected multigraph whose edges come and go.

use super::{ArcId, LinkId, NodeId, NodeVec};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// An edge is known by its link's id. Loops are left out.
#[derive(Clone, Debug, Default)]
pub struct Multigraph {
    /// Each node's leaving arcs, with their heads.
    around: NodeVec<Vec<(ArcId, NodeId)>>,
}

/// The source that is nearest to a node.
#[derive(Clone, Copy, Debug)]
pub struct Nearest {
    /// Infinite where no source reaches the node.
    pub distance: f64,
    pub source: NodeId,
}

impl Multigraph {
    /// From each edge's id and ends.
    pub fn new(node_count: usize, edges: impl IntoIterator<Item = (LinkId, [NodeId; 2])>) -> Self {
        let mut graph = Self { around: vec![Vec::new(); node_count].into() };
        for (edge, ends) in edges {
            graph.insert(edge, ends);
        }
        graph
    }

    pub fn node_count(&self) -> usize {
        self.around.len()
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + Clone + use<> {
        NodeId::range(0..self.node_count())
    }

    pub fn per_node<T: Clone>(&self, value: T) -> NodeVec<T> {
        vec![value; self.node_count()].into()
    }

    pub fn degree(&self, node: NodeId) -> usize {
        self.around[node].len()
    }

    pub fn insert(&mut self, edge: LinkId, [from, to]: [NodeId; 2]) {
        if from != to {
            self.around[from].push((edge.forward(), to));
            self.around[to].push((edge.backward(), from));
        }
    }

    pub fn remove(&mut self, edge: LinkId, ends: [NodeId; 2]) {
        for end in ends {
            self.around[end].retain(|(arc, _)| arc.link() != edge);
        }
    }

    /// Each arc out of a node, with its head.
    #[inline]
    pub fn leaving(&self, node: NodeId) -> impl Iterator<Item = (ArcId, NodeId)> + '_ {
        self.around[node].iter().copied()
    }

    /// Each edge at a node, with its other end.
    #[inline]
    pub fn edges_at(&self, node: NodeId) -> impl Iterator<Item = (LinkId, NodeId)> + '_ {
        self.leaving(node).map(|(arc, head)| (arc.link(), head))
    }

    /// Each edge once, with its ends.
    pub fn edges(&self) -> impl Iterator<Item = (LinkId, [NodeId; 2])> + '_ {
        self.nodes().flat_map(|node| {
            let forward = self.leaving(node).filter(|(arc, _)| arc.is_forward());
            forward.map(move |(arc, head)| (arc.link(), [node, head]))
        })
    }

    /// Which nodes are among these.
    pub fn marks(&self, nodes: &[NodeId]) -> NodeVec<bool> {
        let mut marks = self.per_node(false);
        for &node in nodes {
            marks[node] = true;
        }
        marks
    }

    /// The arcs that leave a set of nodes.
    pub fn boundary(&self, side: &[NodeId]) -> Vec<ArcId> {
        let inside = self.marks(side);
        let leaving = side.iter().flat_map(|&node| self.leaving(node));
        leaving.filter(|&(_, head)| !inside[head]).map(|(arc, _)| arc).collect()
    }

    /// The nodes that `start` reaches over the edges that are `open`, nearest first.
    pub fn reach(&self, start: NodeId, open: impl Fn(LinkId) -> bool) -> Vec<NodeId> {
        let mut reached = vec![start];
        let mut is_reached = self.marks(&reached);
        let mut next = 0;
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

    /// Dijkstra's method from several sources, in O(edges · log nodes).
    /// `length` takes an arc and its head, and may not be negative.
    pub fn nearest(&self, sources: &[NodeId], length: impl Fn(ArcId, NodeId) -> f64) -> NodeVec<Nearest> {
        let mut nearest = self.per_node(Nearest { distance: f64::INFINITY, source: NodeId::default() });
        for &source in sources {
            nearest[source] = Nearest { distance: 0.0, source };
        }
        // Numbers that are not negative sort as their bits do.
        let mut queue: BinaryHeap<_> = sources.iter().map(|&source| Reverse((0, source))).collect();
        while let Some(Reverse((bits, node))) = queue.pop() {
            let here = nearest[node];
            if bits != here.distance.to_bits() {
                continue;
            }
            for (arc, head) in self.leaving(node) {
                let distance = here.distance + length(arc, head);
                if distance < nearest[head].distance {
                    nearest[head] = Nearest { distance, ..here };
                    queue.push(Reverse((distance.to_bits(), head)));
                }
            }
        }
        nearest
    }
}
