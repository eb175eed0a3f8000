//! Branch and cut over HiGHS's linear programs, for models with too many rows to write out.

mod choice;
mod parity;
mod relaxation;
#[cfg(test)]
mod tests;

use super::{Constraint, Program, SolverError, Stop};
use choice::Chooser;
use relaxation::{Ending, Limit, Relaxation};
use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// A value this near a whole number counts as one.
const WHOLE: f64 = 1e-6;

/// The model behind a search: its unwritten rows, and its best solution.
pub trait Lazy {
    /// Rows that these values break. Where they are whole and yet no solution, there must be one.
    /// Some optimal solution must keep every row.
    fn cuts(&mut self, values: &[f64]) -> Vec<Constraint>;

    /// The last values at a node: a solution to take if `is_solution`, and otherwise a hint for heuristics.
    fn consider(&mut self, values: &[f64], is_solution: bool);

    /// Only solutions that cost at most this are still wanted.
    fn cutoff(&self) -> f64;

    /// Hears that no wanted solution costs less than this, which is infinite if there is none. False ends the search.
    fn bound(&mut self, bound: f64) -> bool;
}

/// Every variable needs finite limits. No limit and no cost may be negative.
pub struct BranchAndCut {
    pub program: Program,
    /// The variables to start with. The others join when their prices ask for it.
    pub awake: Vec<bool>,
    /// Rows to start with, which may be dropped again. [`Lazy::cuts`] must be able to find those that matter.
    pub cuts: Vec<Constraint>,
    /// Variables from this one on are branched on before the others.
    pub first_preferred: usize,
    /// Whether to end after the first node, with its bound.
    pub root_only: bool,
}

struct Node {
    bound: f64,
    limits: Vec<Limit>,
    /// How far the last limit moved its variable from the parent's value, with its sign.
    shift: f64,
}

impl Ord for Node {
    /// The most promising is the greatest.
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.limits.len().cmp(&other.limits.len()))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

struct Tree<'a, L> {
    model: &'a mut L,
    stop: &'a Stop,
    relaxation: Relaxation,
    chooser: Chooser,
    open: BinaryHeap<Node>,
    /// The least bound of a node that was left although rounding kept its bound below the cutoff.
    floor: f64,
}

enum Verdict {
    Closed,
    Fractional(Vec<f64>),
    Halted,
}

impl BranchAndCut {
    /// Runs until no node is left, the model has heard enough, or a stop is due. All results go through the model.
    pub fn run(self, model: &mut impl Lazy, stop: &Stop) -> Result<(), SolverError> {
        let chooser = Chooser::new(&self.program.variables, self.first_preferred);
        let relaxation = Relaxation::new(self.program, self.awake, self.cuts, model.cutoff())?;
        let mut tree = Tree { model, stop, relaxation, chooser, open: BinaryHeap::new(), floor: f64::INFINITY };
        let mut next = Some(Node { bound: f64::NEG_INFINITY, limits: Vec::new(), shift: 0.0 });
        while let Some(mut node) = next.take().or_else(|| tree.open.pop()) {
            if node.bound > tree.model.cutoff() {
                continue;
            }
            match tree.settle(&mut node)? {
                Verdict::Halted => return Ok(()),
                Verdict::Fractional(_) if self.root_only => return Ok(()),
                Verdict::Fractional(values) => next = tree.branch(node, &values)?,
                Verdict::Closed => {}
            }
        }
        tree.report(f64::INFINITY);
        Ok(())
    }
}

impl<L: Lazy> Tree<'_, L> {
    /// Tells the model of the bound, given that of the node in hand. False if the search is to end.
    fn report(&mut self, in_hand: f64) -> bool {
        let bound = in_hand.min(self.floor).min(self.open.peek().map_or(f64::INFINITY, |node| node.bound));
        self.model.bound(bound) && !self.stop.is_due()
    }

    /// Solves a node's relaxation and adds cuts while they help.
    fn settle(&mut self, node: &mut Node) -> Result<Verdict, SolverError> {
        let is_root = node.limits.is_empty();
        let mut bounds = Vec::new();
        if !self.relaxation.enter(&node.limits, self.model.cutoff())? {
            return Ok(Verdict::Closed);
        }
        loop {
            let (values, bound) = match self.relaxation.solve(self.model.cutoff(), self.stop)? {
                Ending::Solved { values, bound } => (values, bound),
                Ending::Infeasible => return Ok(Verdict::Closed),
                Ending::Stopped => return Ok(Verdict::Halted),
            };
            if let Some(limit) = node.limits.last().filter(|_| bounds.is_empty()) {
                self.chooser.learn(limit.variable, node.shift, bound - node.bound);
            }
            node.bound = node.bound.max(bound);
            bounds.push(node.bound);
            if !self.report(node.bound) {
                return Ok(Verdict::Halted);
            }
            if node.bound > self.model.cutoff() {
                return Ok(Verdict::Closed);
            }
            let is_whole = self.chooser.is_whole(&values);
            let is_tired = !is_whole && self.has_tailed_off(&bounds, if is_root { 15 } else { 3 });
            let mut cuts = if is_tired { Vec::new() } else { self.model.cuts(&values) };
            if cuts.is_empty() && !is_whole && !is_tired {
                cuts = self.relaxation.parity_cuts(&values);
            }
            if self.stop.is_due() {
                return Ok(Verdict::Halted);
            }
            if cuts.is_empty() {
                return Ok(self.conclude(node, values, is_whole));
            }
            if is_root && bounds.len().is_multiple_of(2) {
                self.model.consider(&values, false);
            }
            self.relaxation.add(cuts, &values, node.bound)?;
        }
    }

    /// Whether the last rounds closed next to none of the node's gap.
    fn has_tailed_off(&self, bounds: &[f64], rounds: usize) -> bool {
        let now = bounds[bounds.len() - 1];
        let gap = (self.model.cutoff() - now).min(0.1 * now.abs());
        bounds.len() > rounds && now - bounds[bounds.len() - 1 - rounds] <= 0.01 * gap
    }

    fn conclude(&mut self, node: &Node, values: Vec<f64>, is_whole: bool) -> Verdict {
        self.model.consider(&values, is_whole);
        if node.bound > self.model.cutoff() {
            Verdict::Closed
        } else if is_whole {
            self.floor = self.floor.min(node.bound);
            Verdict::Closed
        } else {
            Verdict::Fractional(values)
        }
    }

    /// Splits a node. Returns the child to go on with, while that is not much worse than the best open node.
    fn branch(&mut self, node: Node, values: &[f64]) -> Result<Option<Node>, SolverError> {
        let cutoff = self.model.cutoff();
        let variable = self.chooser.choose(&mut self.relaxation, values, (node.bound, cutoff), self.stop)?;
        let [down, up] = self.relaxation.split(variable, values[variable]).map(|(limit, shift)| Node {
            bound: node.bound,
            limits: [&node.limits[..], &[limit]].concat(),
            shift,
        });
        self.open.push(down);
        let best = self.open.peek().map_or(node.bound, |best| best.bound);
        if node.bound <= best + 0.3 * (cutoff - best) {
            return Ok(Some(up));
        }
        self.open.push(up);
        Ok(None)
    }
}
