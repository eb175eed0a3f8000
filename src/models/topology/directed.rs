//! Directed cuts: in one state, a tree must lead from a root into every set that holds a live terminal.

use super::ascent::Ascent;
use super::instance::Instance;
use super::threats::Cause;
use crate::graph::{CutFinder, Multigraph};
use crate::optim::{Constraint, Stop};
use rustc_hash::FxHashSet;

/// A little more capacity on every arc steers the search to cuts with few arcs, which need far fewer rounds.
const CREEP: f64 = 1e-4;
/// Larger sides make dense rows that slow every pivot.
const LARGEST_FIRST_SIDE: usize = 10;
pub const VIOLATION: f64 = 1e-4;

/// The arcs of one state's tree. Arc `a` is the variable `first + a`.
pub struct Layer {
    pub first: usize,
    /// The edges that the state leaves.
    pub graph: Multigraph,
    /// The first is the root.
    pub terminals: Vec<usize>,
}

impl Layer {
    pub fn new(instance: &Instance, usable: &Multigraph, cause: &Cause, first: usize) -> Self {
        let graph = Multigraph::new(usable.nodes(), usable.edges().filter(|edge| instance.survives(cause, edge.0)));
        Self { first, graph, terminals: instance.live_terminals(cause).collect() }
    }

    /// Some arc enters this side.
    fn row(&self, side: &[usize]) -> Constraint {
        Constraint::at_least(
            1.0,
            self.graph.boundary(side).into_iter().map(|arc| (self.first + (arc ^ 1), 1.0)).collect(),
        )
    }

    /// The rows of an ascent's cuts that are worth starting with.
    pub fn first_rows(&self, ascent: &Ascent) -> impl Iterator<Item = Constraint> {
        ascent.sides.iter().filter(|side| side.len() <= LARGEST_FIRST_SIDE).map(|side| self.row(side))
    }

    pub fn cuts(&self, values: &[f64], finder: &mut CutFinder, stop: &Stop) -> Vec<Constraint> {
        let short = self.cuts_with(CREEP, values, finder, stop);
        if short.is_empty() { self.cuts_with(0.0, values, finder, stop) } else { short }
    }

    fn cuts_with(&self, creep: f64, values: &[f64], finder: &mut CutFinder, stop: &Stop) -> Vec<Constraint> {
        let (mut cuts, mut seen) = (Vec::new(), FxHashSet::default());
        let mut is_reached = self.graph.marks(&self.terminals[..1]);
        for &terminal in self.terminals[1..].iter().take_while(|_| !stop.is_due()) {
            let entering = |arc: usize| values[self.first + (arc ^ 1)] + creep;
            match finder.side_below(&self.graph, (terminal, &is_reached), 1.0 - VIOLATION, entering).map(Vec::from) {
                Some(mut side) => {
                    side.sort_unstable();
                    cuts.extend((!seen.contains(&side)).then(|| self.row(&side)));
                    seen.insert(side);
                }
                None => is_reached[terminal] = true,
            }
        }
        cuts
    }
}
