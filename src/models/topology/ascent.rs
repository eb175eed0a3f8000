//! Dual ascent: a quick lower bound, from raising the price of one unmet cut after another.

use super::instance::Instance;
use crate::graph::{CutFinder, Multigraph};
use crate::optim::Stop;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The most nodes that the kept cuts may list in all.
const ROOM: usize = 2_000_000;

#[derive(Default)]
pub struct Ascent {
    pub bound: f64,
    /// What is left of each arc's cost, or each edge's. A design costs at least the bound and these of its own.
    pub slack: Vec<f64>,
    /// One side of each cut that was priced.
    pub sides: Vec<Vec<usize>>,
    listed: usize,
}

impl Ascent {
    /// Raises the terminal with the smallest cut until none has one left. `find` gives a terminal's unmet cut, as
    /// its side, its members with their weights, and what it needs.
    fn climb(
        mut self,
        terminals: impl Iterator<Item = usize>,
        stop: &Stop,
        mut find: impl FnMut(usize, &[f64]) -> Option<(Vec<usize>, Vec<(usize, f64)>, f64)>,
    ) -> Self {
        let mut queue: BinaryHeap<_> = terminals.map(|terminal| Reverse((0, terminal))).collect();
        while let Some(Reverse((_, terminal))) = queue.pop().filter(|_| !stop.is_due()) {
            let Some((side, members, need)) = find(terminal, &self.slack) else { continue };
            let size = members.len();
            if queue.peek().is_none_or(|Reverse((next, _))| size <= next + next / 4) {
                let rise = members.iter().map(|&(at, weight)| self.slack[at] / weight).fold(f64::INFINITY, f64::min);
                self.bound += rise * need;
                if rise.is_infinite() {
                    break;
                }
                for (at, weight) in members {
                    let left = self.slack[at] - rise * weight;
                    self.slack[at] = if left > 1e-12 * self.slack[at] { left } else { 0.0 };
                }
                self.listed += side.len();
                self.sides.extend((self.listed < ROOM).then_some(side));
            }
            queue.push(Reverse((size, terminal)));
        }
        self
    }

    /// Wong's method, on the arcs of a tree from the first terminal. The bound is infinite if there is no such tree.
    pub fn directed(instance: &Instance, graph: &Multigraph, terminals: &[usize], stop: &Stop) -> Self {
        let slack = instance.costs.iter().flat_map(|&cost| [cost; 2]).collect();
        let (mut is_active, mut is_inside) = (graph.marks(terminals), vec![false; graph.nodes()]);
        let others = terminals[1..].iter().copied();
        Self { slack, ..Self::default() }.climb(others, stop, |terminal, slack| {
            let (mut side, mut entering, mut next) = (vec![terminal], Vec::new(), 0);
            is_inside[terminal] = true;
            while let Some(&node) = side.get(next).filter(|_| is_active[terminal]) {
                for (arc, other) in graph.leaving(node) {
                    if slack[arc ^ 1] > 0.0 {
                        entering.push((arc ^ 1, other));
                    } else if !std::mem::replace(&mut is_inside[other], true) {
                        side.push(other);
                        // The root reaches it, or will by way of another terminal.
                        is_active[terminal] &= !is_active[other];
                    }
                }
                next += 1;
            }
            let cut = entering.into_iter().filter(|arc| !is_inside[arc.1]).map(|(arc, _)| (arc, 1.0)).collect();
            side.iter().for_each(|&node| is_inside[node] = false);
            is_active[terminal].then_some((side, cut, 1.0))
        })
    }

    /// On edges, for cuts that need several. An edge that is paid off counts towards the need from then on.
    pub fn undirected(instance: &Instance, graph: &Multigraph, stop: &Stop) -> Self {
        let (threats, mut finder, mut is_active) =
            (&instance.threats, CutFinder::default(), instance.is_terminal.clone());
        let start = Self { slack: instance.costs.clone(), ..Self::default() };
        let mut active = instance.terminals.len();
        start.climb(instance.terminals.iter().copied(), stop, |terminal, slack| {
            let paid = |edge: usize| if slack[edge] > 0.0 { 0.0 } else { threats.weight(edge) };
            let side = finder.side_below(graph, (terminal, &is_active), threats.need() - 0.5, |arc| paid(arc / 2));
            let Some(side) = side.filter(|_| active > 1) else {
                (is_active[terminal], active) = (false, active - 1);
                return None;
            };
            let cut = graph.boundary(side).into_iter().map(|arc| arc / 2);
            let need = threats.need() - cut.clone().map(paid).sum::<f64>();
            let unpaid = cut.filter(|&edge| slack[edge] > 0.0).map(|edge| (edge, threats.weight(edge).min(need)));
            Some((side.to_vec(), unpaid.collect(), need))
        })
    }
}
