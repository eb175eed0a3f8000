//! A directed multigraph packed for the solvers' inner loops.

use super::{ArcId, ArcVec, NodeId, NodeVec};

#[derive(Clone, Debug)]
pub struct Digraph {
    ends: ArcVec<[NodeId; 2]>,
    /// Where each node's run in `leaving` starts.
    first: Vec<u32>,
    /// Each arc with its head, grouped by tail.
    leaving: Vec<(ArcId, NodeId)>,
}

impl Digraph {
    /// From each arc's tail and head, in the order of their ids.
    pub fn new(node_count: usize, arcs: impl IntoIterator<Item = [NodeId; 2]>) -> Self {
        let ends: ArcVec<[NodeId; 2]> = arcs.into_iter().collect();
        let mut leaving: Vec<_> = ends.iter_enumerated().map(|(arc, &[_, head])| (arc, head)).collect();
        let tail = |&(arc, _): &(ArcId, NodeId)| ends[arc][0];
        leaving.sort_by_key(tail);
        let start = |node| leaving.partition_point(|arc| tail(arc) < node) as u32;
        let first = NodeId::range(0..node_count + 1).map(start).collect();
        Self { ends, first, leaving }
    }

    /// Every arc turned round, under its own id.
    pub fn reversed(&self) -> Self {
        Self::new(self.node_count(), self.ends.iter().map(|&[tail, head]| [head, tail]))
    }

    #[inline]
    pub fn node_count(&self) -> usize {
        self.first.len() - 1
    }

    #[inline]
    pub fn arc_count(&self) -> usize {
        self.ends.len()
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + Clone + use<> {
        NodeId::range(0..self.node_count())
    }

    pub fn arcs(&self) -> impl DoubleEndedIterator<Item = ArcId> + ExactSizeIterator + Clone + use<> {
        ArcId::range(0..self.arc_count())
    }

    pub fn per_node<T: Clone>(&self, value: T) -> NodeVec<T> {
        vec![value; self.node_count()].into()
    }

    pub fn per_arc<T: Clone>(&self, value: T) -> ArcVec<T> {
        vec![value; self.arc_count()].into()
    }

    #[inline]
    pub fn tail(&self, arc: ArcId) -> NodeId {
        self.ends[arc][0]
    }

    #[inline]
    pub fn head(&self, arc: ArcId) -> NodeId {
        self.ends[arc][1]
    }

    /// Each arc out of a node, with its head.
    #[inline]
    pub fn leaving(&self, node: NodeId) -> impl Iterator<Item = (ArcId, NodeId)> + '_ {
        let run = self.first[node.index()] as usize..self.first[node.index() + 1] as usize;
        self.leaving[run].iter().copied()
    }

    /// The nodes that `start` reaches over the arcs that are `open`.
    pub fn reach(&self, start: NodeId, open: impl Fn(ArcId) -> bool) -> NodeVec<bool> {
        let mut reached = self.per_node(false);
        reached[start] = true;
        let mut waiting = vec![start];
        while let Some(node) = waiting.pop() {
            for (arc, head) in self.leaving(node) {
                if !reached[head] && open(arc) {
                    reached[head] = true;
                    waiting.push(head);
                }
            }
        }
        reached
    }
}
