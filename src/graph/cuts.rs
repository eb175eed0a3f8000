//! Minimum cuts, by shortest augmenting paths (Edmonds and Karp).
//!
//! A search touches only the nodes that it visits, so local cuts are quick.

use super::{ArcId, LinkVec, Multigraph, NodeId, NodeSlice, NodeVec};

/// Less residual capacity than this counts as none. Callers bring their capacities near to 1, or above.
const LEAST_RESIDUAL: f64 = 1e-9;

#[derive(Clone, Debug, Default)]
pub struct CutFinder {
    /// The net flow along each edge's forward arc.
    flow: LinkVec<f64>,
    /// The arcs of every augmenting path so far.
    carrying: Vec<ArcId>,
    /// For each visited node, the arc that reached it and that arc's tail.
    arrival: NodeVec<Option<(ArcId, NodeId)>>,
    visited: Vec<NodeId>,
}

impl CutFinder {
    /// The source's side of the least cut between it and the sinks, if that holds less than `need`.
    /// Of several least cuts it is the one nearest the source.
    pub fn side_below(
        &mut self,
        graph: &Multigraph,
        (source, is_sink): (NodeId, &NodeSlice<bool>),
        need: f64,
        capacity: impl Fn(ArcId) -> f64,
    ) -> Option<&[NodeId]> {
        for arc in self.carrying.drain(..) {
            self.flow[arc.link()] = 0.0;
        }
        let mut sent = 0.0;
        while sent < need {
            let Some(sink) = self.search(graph, source, is_sink, &capacity) else { return Some(&self.visited) };
            let path = std::iter::successors(self.arrival[sink], |&(_, tail)| self.arrival[tail]);
            let start = self.carrying.len();
            let mut amount = need;
            for (arc, _) in path {
                amount = amount.min(capacity(arc) - self.flow_on(arc));
                self.carrying.push(arc);
            }
            for arc in &self.carrying[start..] {
                self.flow.resize(self.flow.len().max(arc.link().index() + 1), 0.0);
                self.flow[arc.link()] += if arc.is_forward() { amount } else { -amount };
            }
            sent += amount;
        }
        None
    }

    /// The net flow that the last search sent along an arc.
    #[inline]
    pub fn flow_on(&self, arc: ArcId) -> f64 {
        self.flow.get(arc.link()).map_or(0.0, |&flow| if arc.is_forward() { flow } else { -flow })
    }

    /// The nearest sink in the residual graph.
    fn search(
        &mut self,
        graph: &Multigraph,
        source: NodeId,
        is_sink: &NodeSlice<bool>,
        capacity: &impl Fn(ArcId) -> f64,
    ) -> Option<NodeId> {
        for node in self.visited.drain(..) {
            self.arrival[node] = None;
        }
        self.arrival.resize(graph.node_count(), None);
        self.visited.push(source);
        let mut next = 0;
        while let Some(&node) = self.visited.get(next) {
            for (arc, head) in graph.leaving(node) {
                let is_new = head != source && self.arrival[head].is_none();
                if is_new && capacity(arc) - self.flow_on(arc) > LEAST_RESIDUAL {
                    self.arrival[head] = Some((arc, node));
                    self.visited.push(head);
                    if is_sink[head] {
                        return Some(head);
                    }
                }
            }
            next += 1;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::super::ArcVec;
    use super::*;

    #[test]
    fn agrees_with_trying_every_side() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut finder = CutFinder::default();
        for _ in 0..300 {
            let nodes = random.usize(2..8);
            let ends: LinkVec<_> =
                (0..random.usize(..16)).map(|_| [(); 2].map(|()| NodeId::new(random.usize(..nodes)))).collect();
            let capacities: ArcVec<f64> = (0..2 * ends.len()).map(|_| f64::from(random.u8(..6)) / 4.0).collect();
            let graph = Multigraph::new(nodes, ends.into_iter_enumerated());
            let held = |side: &[NodeId]| graph.boundary(side).iter().map(|&arc| capacities[arc]).sum::<f64>();
            let members = |set: usize| graph.nodes().filter(|node| set >> node.index() & 1 == 1).collect::<Vec<_>>();
            let least = (1..1 << nodes).step_by(4).map(|set| held(&members(set))).fold(f64::INFINITY, f64::min);
            let source = NodeId::new(0);
            let sinks = graph.marks(&[NodeId::new(1)]);
            assert!(finder.side_below(&graph, (source, &sinks), least, |arc| capacities[arc]).is_none());
            let side = finder.side_below(&graph, (source, &sinks), least + 0.1, |arc| capacities[arc]).unwrap();
            assert_eq!(held(side), least);
        }
    }
}
