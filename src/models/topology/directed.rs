//! Directed cuts: in one state, a tree must lead from a root into every set that holds a live terminal.

use super::ascent::Ascent;
use super::instance::Instance;
use super::threats::Cause;
use super::tolerances::{CREEP, VIOLATION};
use crate::graph::{ArcId, CutFinder, Multigraph, NodeId};
use crate::optim::{Constraint, Stop};
use crate::plan::solution::topology::{Arborescence, DirectedCut};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Larger sides make dense rows that slow every pivot.
const LARGEST_FIRST_SIDE: usize = 10;

type Sides = IndexSet<Vec<NodeId>, FxBuildHasher>;

/// The arcs of one state's tree.
pub struct Layer {
    pub cause: Cause,
    /// The variable of the first arc. The others follow.
    first: usize,
    /// The edges that the state leaves.
    pub graph: Multigraph,
    /// The first is the root.
    pub terminals: Vec<NodeId>,
}

/// The sides of an ascent's cuts that are worth starting with.
pub fn first_sides(ascent: &Ascent<ArcId>) -> impl Iterator<Item = &[NodeId]> {
    ascent.sides.iter().filter(|side| side.len() <= LARGEST_FIRST_SIDE).map(Vec::as_slice)
}

impl Layer {
    pub fn new(instance: &Instance, usable: &Multigraph, cause: Cause, first: usize) -> Self {
        let edges = usable.edges().filter(|&(edge, _)| instance.survives(&cause, edge));
        let graph = Multigraph::new(usable.node_count(), edges);
        let terminals = instance.live_terminals(&cause).collect();
        Self { cause, first, graph, terminals }
    }

    pub fn variable(&self, arc: ArcId) -> usize {
        self.first + arc.index()
    }

    /// Some arc enters this side.
    pub fn row(&self, side: &[NodeId]) -> Constraint {
        let entering = self.graph.boundary(side).into_iter().map(|arc| (self.variable(arc.reversed()), 1.0));
        Constraint::at_least(1.0, entering.collect())
    }

    /// These cuts of its tree, as a certificate holds them.
    pub fn arborescence(&self, instance: &Instance, nests: Vec<Vec<DirectedCut>>) -> Arborescence {
        Arborescence { failure: instance.threats.failure(&self.cause), root: self.terminals[0].index(), nests }
    }

    /// Sides that the values enter by less than one.
    pub fn separate(&self, values: &[f64], finder: &mut CutFinder, stop: &Stop) -> Sides {
        let with_few_arcs = self.separate_with(CREEP, values, finder, stop);
        if with_few_arcs.is_empty() { self.separate_with(0.0, values, finder, stop) } else { with_few_arcs }
    }

    fn separate_with(&self, creep: f64, values: &[f64], finder: &mut CutFinder, stop: &Stop) -> Sides {
        let mut sides = Sides::default();
        let mut is_reached = self.graph.marks(&self.terminals[..1]);
        let entering = |arc: ArcId| values[self.variable(arc.reversed())] + creep;
        for &terminal in self.terminals[1..].iter().take_while(|_| !stop.is_due()) {
            match finder.side_below(&self.graph, (terminal, &is_reached), 1.0 - VIOLATION, entering).map(Vec::from) {
                Some(mut side) => {
                    side.sort_unstable();
                    sides.insert(side);
                }
                None => is_reached[terminal] = true,
            }
        }
        sides
    }
}
