//! Dual ascent: a quick lower bound, from raising the dual of one unmet cut after another.
//!
//! For trees it is the method of R. T. Wong, *A dual ascent approach for Steiner tree problems on a directed graph*,
//! 1984. For cuts that need several edges it raises their knapsack-cover inequalities.

use super::instance::Instance;
use super::nests::Nests;
use super::tolerances::PAID_OFF;
use crate::graph::{ArcId, ArcVec, CutFinder, LinkId, Multigraph, NodeId};
use crate::optim::Stop;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use typed_index_collections::{TiSlice, TiVec};

/// The most nodes that the kept sides may list in all.
const MOST_SIDE_NODES: usize = 2_000_000;

/// On arcs or on edges.
pub struct Ascent<Id> {
    pub bound: f64,
    /// A design costs at least the bound and these of its own.
    pub reduced_costs: TiVec<Id, f64>,
    /// One side of each cut that was raised.
    pub sides: Vec<Vec<NodeId>>,
}

/// A terminal's cut that what is paid off does not yet meet.
struct UnmetCut<Id> {
    side: Vec<NodeId>,
    /// What is not paid off, with its weight.
    members: Vec<(Id, f64)>,
    /// The edges that are paid off, and count as built.
    given: Vec<LinkId>,
    need: f64,
}

impl<Id: Copy> Ascent<Id>
where
    usize: From<Id>,
{
    /// Raises the terminal with the smallest cut until none has one left.
    fn climb(
        mut reduced_costs: TiVec<Id, f64>,
        terminals: &[NodeId],
        stop: &Stop,
        mut nests: Option<&mut Nests>,
        mut unmet_cut: impl FnMut(NodeId, &TiSlice<Id, f64>) -> Option<UnmetCut<Id>>,
    ) -> Self {
        let mut bound = 0.0;
        let mut sides = Vec::new();
        let mut side_nodes = 0;
        let mut queue: BinaryHeap<_> = terminals.iter().map(|&terminal| Reverse((0, terminal))).collect();
        while let Some(Reverse((_, terminal))) = queue.pop().filter(|_| !stop.is_due()) {
            let Some(cut) = unmet_cut(terminal, &reduced_costs) else { continue };
            let size = cut.members.len();
            // The sizes in the queue are old, so one that is nearly the smallest will do.
            if queue.peek().is_none_or(|Reverse((next, _))| size <= next + next / 4) {
                let dual =
                    cut.members.iter().map(|&(id, weight)| reduced_costs[id] / weight).fold(f64::INFINITY, f64::min);
                bound += dual * cut.need;
                if dual.is_infinite() {
                    break;
                }
                for (id, weight) in cut.members {
                    let left = reduced_costs[id] - dual * weight;
                    reduced_costs[id] = if left > PAID_OFF * reduced_costs[id] { left } else { 0.0 };
                }
                if let Some(nests) = &mut nests {
                    nests.add(terminal, &cut.side, cut.given, dual);
                }
                side_nodes += cut.side.len();
                if side_nodes < MOST_SIDE_NODES {
                    sides.push(cut.side);
                }
            }
            queue.push(Reverse((size, terminal)));
        }
        Self { bound, reduced_costs, sides }
    }
}

impl Ascent<ArcId> {
    /// On the arcs of a tree from the first terminal. The bound is infinite if there is no such tree.
    pub fn directed(
        instance: &Instance,
        graph: &Multigraph,
        terminals: &[NodeId],
        stop: &Stop,
        nests: Option<&mut Nests>,
    ) -> Self {
        let costs: ArcVec<f64> = instance.costs.iter().flat_map(|&cost| [cost; 2]).collect();
        let mut is_active = graph.marks(terminals);
        let mut is_inside = graph.per_node(false);
        Self::climb(costs, &terminals[1..], stop, nests, |terminal, reduced_costs| {
            let mut side = vec![terminal];
            let mut entering = Vec::new();
            let mut next = 0;
            is_inside[terminal] = true;
            while let Some(&node) = side.get(next).filter(|_| is_active[terminal]) {
                for (arc, other) in graph.leaving(node) {
                    if reduced_costs[arc.reversed()] > 0.0 {
                        entering.push((arc.reversed(), other));
                    } else if !std::mem::replace(&mut is_inside[other], true) {
                        side.push(other);
                        // The root reaches it, or will by way of another terminal.
                        is_active[terminal] &= !is_active[other];
                    }
                }
                next += 1;
            }
            let members =
                entering.into_iter().filter(|&(_, tail)| !is_inside[tail]).map(|(arc, _)| (arc, 1.0)).collect();
            for &node in &side {
                is_inside[node] = false;
            }
            is_active[terminal].then_some(UnmetCut { side, members, given: Vec::new(), need: 1.0 })
        })
    }

    /// The lesser of its two arcs'.
    pub fn reduced_cost_of(&self, edge: LinkId) -> f64 {
        self.reduced_costs[edge.forward()].min(self.reduced_costs[edge.backward()])
    }
}

impl Ascent<LinkId> {
    /// For cuts that need several edges. An edge that is paid off counts towards the need from then on.
    pub fn undirected(instance: &Instance, graph: &Multigraph, stop: &Stop, nests: &mut Nests) -> Self {
        let threats = &instance.threats;
        let mut finder = CutFinder::default();
        let mut is_active = instance.is_terminal.clone();
        let mut active = instance.terminals.len();
        Self::climb(instance.costs.clone(), &instance.terminals, stop, Some(nests), |terminal, reduced_costs| {
            let paid = |edge: LinkId| if reduced_costs[edge] > 0.0 { 0.0 } else { threats.weight(edge) };
            let side = finder.side_below(graph, (terminal, &is_active), threats.need() - 0.5, |arc| paid(arc.link()));
            let Some(side) = side.filter(|_| active > 1) else {
                is_active[terminal] = false;
                active -= 1;
                return None;
            };
            let cut = graph.boundary(side).into_iter().map(ArcId::link);
            let given: Vec<LinkId> = cut.clone().filter(|&edge| paid(edge) > 0.0).collect();
            let need = threats.need() - given.iter().copied().map(paid).sum::<f64>();
            let members = cut.filter(|&edge| paid(edge) == 0.0).map(|edge| (edge, threats.weight(edge).min(need)));
            Some(UnmetCut { side: side.to_vec(), members: members.collect(), given, need })
        })
    }
}
