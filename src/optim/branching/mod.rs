//! Branch and cut over HiGHS's linear programs, for models with too many rows to write out (Padberg and Rinaldi, 1991).
//!
//! It minimises `c x` over `A x ≥ b` with some of `x` integer, where the model gives the rows of `A` as they are broken.
//! Variables join by their reduced costs, and the root's reduced costs fix others each time the cutoff falls.

mod choice;
mod parity;
mod relaxation;
#[cfg(test)]
mod tests;

use super::tree::{Ending, Node, Relaxation, Rest, Strategy, Ties, Tree, Verdict};
use super::{Constraint, Program, SolverError, Stop};
use choice::Pseudocosts;
use relaxation::{Branch, LinearRelaxation, Optimum, Solved};

/// A value this near an integer counts as one. It is HiGHS's own default.
const INTEGRALITY: f64 = 1e-6;

/// Cutting ends once this many rounds have closed less than [`LEAST_PROGRESS`] of a node's gap.
const ROUNDS_AT_ROOT: usize = 15;
const ROUNDS_BELOW_ROOT: usize = 3;
const LEAST_PROGRESS: f64 = 0.01;
/// A poor incumbent must not make all progress look small, so the gap counts as at most this share of the bound.
const WIDEST_GAP: f64 = 0.1;

const STRATEGY: Strategy = Strategy { dives: true, ties: Ties::Deepest, most_open: usize::MAX };

/// The model behind a search: its unwritten rows, and its incumbent.
pub trait Lazy {
    /// Rows that these values break. Where they are integer and yet no solution, there must be one.
    /// Some optimal solution must keep every row.
    fn cuts(&mut self, values: &[f64]) -> Vec<Constraint>;

    /// The last values at a node: a solution to take if `is_solution`, and otherwise a hint for heuristics.
    fn consider(&mut self, values: &[f64], is_solution: bool);

    /// Only solutions that cost at most this are still wanted.
    fn cutoff(&self) -> f64;

    /// Hears that no wanted solution costs less than this, which is infinite if there is none. False ends the search.
    fn bound(&mut self, bound: f64) -> bool;

    /// Hears the duals of the root once it ends, if its linear program was solved at all.
    fn root_duals(&mut self, _duals: RootDuals) {}
}

/// The root's best bound from the model's own rows alone: it could not check a zero-half cut.
pub struct RootDuals {
    pub bound: f64,
    /// Those whose dual is not zero.
    pub rows: Vec<PricedRow>,
}

pub struct PricedRow {
    /// Its place among all that the model gave: the program's rows, the first cuts, and then those of [`Lazy::cuts`].
    pub origin: usize,
    /// Without the variables that are fixed at zero.
    #[cfg(test)]
    pub constraint: Constraint,
    /// Positive where the lower limit binds.
    pub dual: f64,
}

/// Every variable needs finite limits. No limit and no cost may be negative.
pub struct BranchAndCut {
    pub program: Program,
    /// The variables to start with. The others join when their reduced costs ask for it.
    pub awake: Vec<bool>,
    /// Rows to start with, which may be dropped again. [`Lazy::cuts`] must be able to find those that matter.
    pub cuts: Vec<Constraint>,
    /// Variables from this one on are branched on before the others.
    pub first_preferred: usize,
    /// Whether to end after the first node, with its bound.
    pub root_only: bool,
}

impl BranchAndCut {
    /// Runs until no node is left, the model has heard enough, or a stop is due. All results go through the model.
    pub fn search(self, model: &mut impl Lazy, stop: &Stop) -> Result<Ending, SolverError> {
        let mut cutting = Cutting {
            pseudocosts: Pseudocosts::new(&self.program.variables, self.first_preferred),
            linear: LinearRelaxation::new(self.program, self.awake, self.cuts, model.cutoff())?,
            model,
            stop,
            root_only: self.root_only,
            has_heard_enough: false,
        };
        Tree::new(Vec::new(), f64::NEG_INFINITY, STRATEGY).run(&mut cutting, stop)
    }
}

/// The branches that lead from the root to a node.
type Path = Vec<Branch>;

/// Bounds a node by cutting planes.
struct Cutting<'a, L> {
    model: &'a mut L,
    stop: &'a Stop,
    linear: LinearRelaxation,
    pseudocosts: Pseudocosts,
    root_only: bool,
    has_heard_enough: bool,
}

impl<L: Lazy> Relaxation for Cutting<'_, L> {
    type Subproblem = Path;
    type Error = SolverError;

    fn cutoff(&self) -> f64 {
        self.model.cutoff().next_up()
    }

    fn solve(&mut self, node: &mut Node<Path>, rest: &mut Rest) -> Result<Verdict<Path>, SolverError> {
        let verdict = self.cut(node, rest);
        if let Some(duals) = self.linear.take_root_duals() {
            self.model.root_duals(duals);
        }
        verdict
    }

    fn report(&mut self, bound: f64) {
        if bound > f64::NEG_INFINITY {
            let of_wanted = if bound > self.model.cutoff() { f64::INFINITY } else { bound };
            self.has_heard_enough = !self.model.bound(of_wanted);
        }
    }

    fn is_gap_reached(&self) -> bool {
        self.has_heard_enough && !self.stop.is_due()
    }
}

impl<L: Lazy> Cutting<'_, L> {
    /// Solves a node's linear program and adds cuts while they help.
    fn cut(&mut self, node: &mut Node<Path>, rest: &Rest) -> Result<Verdict<Path>, SolverError> {
        let is_root = node.depth == 0;
        let mut bounds = Vec::new();
        if !self.linear.enter(&node.subproblem, self.model.cutoff())? {
            node.bound = f64::INFINITY;
            return Ok(Verdict::Closed);
        }
        loop {
            let Optimum { values, bound } = match self.linear.solve(self.model.cutoff(), self.stop)? {
                Solved::Optimal(optimum) => optimum,
                Solved::Stopped => return Ok(Verdict::Interrupted),
                Solved::Infeasible => {
                    node.bound = f64::INFINITY;
                    return Ok(Verdict::Closed);
                }
            };
            if let Some(branch) = node.subproblem.last().filter(|_| bounds.is_empty()) {
                self.pseudocosts.learn(branch, bound - node.bound);
            }
            node.bound = node.bound.max(bound);
            bounds.push(node.bound);
            self.report(rest.bound_with(node.bound));
            if node.bound > self.model.cutoff() {
                return Ok(Verdict::Closed);
            }
            if self.has_heard_enough || self.stop.is_due() {
                return Ok(Verdict::Interrupted);
            }
            let is_integer = self.pseudocosts.is_integer(&values);
            let rounds = if is_root { ROUNDS_AT_ROOT } else { ROUNDS_BELOW_ROOT };
            let has_tailed_off = !is_integer && self.has_tailed_off(&bounds, rounds);
            let mut cuts = if has_tailed_off { Vec::new() } else { self.model.cuts(&values) };
            let is_from_model = !cuts.is_empty();
            if !is_from_model && !is_integer && !has_tailed_off {
                cuts = self.linear.parity_cuts(&values);
            }
            if self.stop.is_due() {
                return Ok(Verdict::Interrupted);
            }
            if cuts.is_empty() {
                return self.conclude(node, &values, is_integer);
            }
            if is_root && bounds.len().is_multiple_of(2) {
                self.model.consider(&values, false);
            }
            self.linear.drop_idle_cuts(&values, node.bound)?;
            self.linear.add_cuts(cuts, is_from_model);
        }
    }

    /// Whether the last rounds closed next to none of the node's gap.
    fn has_tailed_off(&self, bounds: &[f64], rounds: usize) -> bool {
        let now = bounds[bounds.len() - 1];
        let gap = (self.model.cutoff() - now).min(WIDEST_GAP * now.abs());
        bounds.len() > rounds && now - bounds[bounds.len() - 1 - rounds] <= LEAST_PROGRESS * gap
    }

    fn conclude(&mut self, node: &Node<Path>, values: &[f64], is_integer: bool) -> Result<Verdict<Path>, SolverError> {
        self.model.consider(values, is_integer);
        let cutoff = self.model.cutoff();
        if is_integer || node.bound > cutoff {
            return Ok(Verdict::Closed);
        }
        if self.root_only {
            return Ok(Verdict::SetAside);
        }
        let variable = self.pseudocosts.choose(&mut self.linear, values, node.bound, cutoff, self.stop)?;
        let [down, up] = self.linear.split(variable, values[variable]);
        Ok(Verdict::Branched([up, down].map(|branch| [&node.subproblem[..], &[branch]].concat())))
    }
}
