//! The linear program of a search, which holds only the variables and cuts that matter at the time.
//!
//! Its bounds are worked out from the duals over all variables, so they hold whatever the solver's tolerances.

use super::{PricedRow, RootDuals};
use crate::optim::restricted::{Options, RestrictedLp, Simplex};
use crate::optim::{Constraint, Outcome, Program, SolverError, Stop, Variable, scale_of};

/// Solves that a cut may sit out before it is dropped.
const PATIENCE: u32 = 12;
/// A cut with less slack than this binds, and stays even without a dual.
const BINDING: f64 = 1e-6;
/// Dropping rows or columns costs the solver work, so it waits until this share of them can go.
const ROWS_WORTH_DROPPING: f64 = 0.1;
const COLUMNS_WORTH_DROPPING: f64 = 1.0 / 3.0;

/// A variable enters with a reduced cost below minus this many units of cost, which is the solver's own tolerance.
const ENTERING: f64 = 1e-9;
const MOST_ENTERING_AT_ONCE: usize = 200;
/// The cutoff is about this many units of cost, until it has fallen by the second factor.
const CUTOFF_IN_UNITS: f64 = 4096.0;
const UNIT_DRIFT: f64 = 64.0;

/// New limits on one variable.
#[derive(Clone, Copy)]
pub struct Branch {
    pub variable: usize,
    lower: f64,
    upper: f64,
    /// How far they move it from its value in the parent, with its sign.
    pub shift: f64,
}

pub struct Optimum {
    pub values: Vec<f64>,
    pub bound: f64,
}

pub enum Solved {
    Optimal(Optimum),
    Infeasible,
    Stopped,
}

/// A row over all the variables, and not only those that have a column.
struct Row {
    constraint: Constraint,
    /// See [`PricedRow::origin`]. `None` for a zero-half cut.
    origin: Option<usize>,
}

/// What some duals prove.
struct Pricing {
    bound: f64,
    reduced_costs: Vec<f64>,
}

pub struct LinearRelaxation {
    /// With the limits that hold at every node.
    variables: Vec<Variable>,
    offset: f64,
    /// The limits at the node in hand.
    limits: Vec<[f64; 2]>,
    /// Each column is tagged with its variable.
    lp: RestrictedLp<Vec<()>, Vec<Option<usize>>>,
    /// Each variable's column. One without a column is zero.
    columns: Vec<Option<usize>>,
    /// In the order of the program's.
    rows: Vec<Row>,
    /// How many rows the model has given.
    given: usize,
    bound_at_last_drop: f64,
    is_at_root: bool,
    /// The root's best, whose reduced costs fix more variables each time the cutoff falls.
    root: Pricing,
    root_duals: Option<RootDuals>,
}

fn is_fixed_at_zero(variable: &Variable) -> bool {
    variable.lower == 0.0 && variable.upper == 0.0
}

/// The limit that a dual prices, unless the dual is zero or has the wrong sign.
fn priced_limit(constraint: &Constraint, dual: f64) -> Option<f64> {
    let limit = if dual > 0.0 { constraint.lower } else { constraint.upper };
    (dual != 0.0 && limit.is_finite()).then_some(limit)
}

impl LinearRelaxation {
    pub fn new(program: Program, awake: Vec<bool>, cuts: Vec<Constraint>, cutoff: f64) -> Result<Self, SolverError> {
        let Program { variables, rows, offset } = program;
        let root = Pricing {
            bound: offset + variables.iter().map(|variable| variable.cost * variable.lower).sum::<f64>(),
            reduced_costs: variables.iter().map(|variable| variable.cost).collect(),
        };
        // The primal method suits new columns, and the dual one new rows.
        let options = Options { simplex: Simplex::Either, devex: true, may_be_infeasible: true, ..Options::default() };
        let mut linear = Self {
            offset,
            limits: variables.iter().map(|variable| [variable.lower, variable.upper]).collect(),
            lp: RestrictedLp::new(options),
            columns: vec![None; variables.len()],
            variables,
            rows: Vec::new(),
            given: 0,
            bound_at_last_drop: f64::NEG_INFINITY,
            is_at_root: true,
            root,
            root_duals: None,
        };
        linear.fix_by_reduced_costs(cutoff);
        // A first column of nothing keeps HiGHS from calling the program empty.
        linear.lp.add_column(None, Variable::up_to(0.0, 0.0), Vec::new());
        let is_needed = |&variable: &usize| {
            let limits = &linear.variables[variable];
            limits.lower != 0.0 || awake[variable] && !is_fixed_at_zero(limits)
        };
        linear.add_columns(&(0..awake.len()).filter(is_needed).collect::<Vec<_>>());
        for row in rows {
            let restricted = linear.keep_row(row, true);
            linear.lp.add_row((), restricted);
        }
        linear.add_cuts(cuts, true);
        linear.restart(cutoff)?;
        Ok(linear)
    }

    /// The variables that have a column.
    fn held(&self) -> impl Iterator<Item = usize> + '_ {
        self.lp.columns().filter_map(|(&variable, _)| variable)
    }

    /// Those that have none, though the node lets them rise.
    fn left_out(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.variables.len()).filter(|&variable| self.columns[variable].is_none() && self.limits[variable][1] > 0.0)
    }

    fn suitable_unit(&self, cutoff: f64) -> f64 {
        let dearest = || self.held().map(|variable| self.variables[variable].cost).fold(0.0, f64::max);
        scale_of(if cutoff.is_finite() { cutoff } else { dearest() } / CUTOFF_IN_UNITS)
    }

    /// Starts the solver afresh, without the variables that are fixed at zero.
    fn restart(&mut self, cutoff: f64) -> Result<(), SolverError> {
        let is_gone: Vec<bool> = self.variables.iter().map(is_fixed_at_zero).collect();
        let stays: Vec<bool> =
            self.lp.columns().map(|(tag, _)| tag.is_none_or(|variable| !is_gone[variable])).collect();
        self.lp.retain_columns(&stays)?;
        self.lp.restart(Options { cost_unit: self.suitable_unit(cutoff), ..self.lp.options() });
        self.columns.fill(None);
        for (column, (&tag, _)) in self.lp.columns().enumerate() {
            if let Some(variable) = tag {
                self.columns[variable] = Some(column);
            }
        }
        for row in &mut self.rows {
            row.constraint.terms.retain(|term| !is_gone[term.0]);
        }
        Ok(())
    }

    /// Narrows each integer variable to the values that the root's reduced costs leave below the cutoff.
    fn fix_by_reduced_costs(&mut self, cutoff: f64) {
        let room = (cutoff - self.root.bound).max(0.0);
        for (variable, &reduced_cost) in self.variables.iter_mut().zip(&self.root.reduced_costs) {
            if variable.is_integer() && reduced_cost > room {
                variable.upper = variable.lower;
            } else if variable.is_integer() && -reduced_cost > room {
                variable.lower = variable.upper;
            }
        }
    }

    /// Moves to the node at the end of these branches. False if they leave nothing below the cutoff.
    pub fn enter(&mut self, path: &[Branch], cutoff: f64) -> Result<bool, SolverError> {
        self.is_at_root = path.is_empty();
        self.fix_by_reduced_costs(cutoff);
        let mut limits: Vec<[f64; 2]> =
            self.variables.iter().map(|variable| [variable.lower, variable.upper]).collect();
        for branch in path {
            let [lower, upper] = &mut limits[branch.variable];
            *lower = lower.max(branch.lower);
            *upper = upper.min(branch.upper);
            if lower > upper {
                return Ok(false);
            }
        }
        let before = std::mem::replace(&mut self.limits, limits);

        let gone = self.held().filter(|&variable| is_fixed_at_zero(&self.variables[variable])).count();
        let has_drifted = self.suitable_unit(cutoff) < self.lp.options().cost_unit / UNIT_DRIFT;
        if gone as f64 > COLUMNS_WORTH_DROPPING * self.held().count() as f64 || has_drifted {
            self.restart(cutoff)?;
        }
        for (variable, &[lower, upper]) in self.limits.iter().enumerate() {
            if let Some(column) = self.columns[variable].filter(|_| before[variable] != [lower, upper]) {
                self.lp.set_bounds(column, lower, upper)?;
            }
        }
        let forced: Vec<usize> = self.left_out().filter(|&variable| self.limits[variable][0] > 0.0).collect();
        self.add_columns(&forced);
        Ok(true)
    }

    fn add_columns(&mut self, variables: &[usize]) {
        if variables.is_empty() {
            return;
        }
        let first_new = self.lp.column_count();
        for &variable in variables {
            let [lower, upper] = self.limits[variable];
            let column = Variable::between(self.variables[variable].cost, lower, upper);
            self.columns[variable] = Some(self.lp.add_column(Some(variable), column, Vec::new()));
        }
        for (position, row) in self.rows.iter().enumerate() {
            for &(variable, factor) in &row.constraint.terms {
                if let Some(column) = self.columns[variable].filter(|&column| column >= first_new) {
                    self.lp.add_term(position, column, factor);
                }
            }
        }
    }

    /// Solves the node in hand, giving a column to each variable that would lower its cost.
    pub fn solve(&mut self, cutoff: f64, stop: &Stop) -> Result<Solved, SolverError> {
        loop {
            match self.lp.solve(stop)? {
                Outcome::Interrupted => return Ok(Solved::Stopped),
                Outcome::Infeasible if self.left_out().next().is_none() => return Ok(Solved::Infeasible),
                Outcome::Infeasible => {
                    self.add_columns(&self.left_out().collect::<Vec<_>>());
                    continue;
                }
                Outcome::Optimal => {}
            }
            let pricing = self.price();
            let costs = &pricing.reduced_costs;
            let least_gain = ENTERING * self.lp.options().cost_unit;
            let mut entering: Vec<usize> = self.left_out().filter(|&variable| costs[variable] < -least_gain).collect();
            if entering.is_empty() || pricing.bound > cutoff {
                let value = |column: &Option<usize>| column.map_or(0.0, |column| self.lp.values()[column]);
                let optimum = Optimum { values: self.columns.iter().map(value).collect(), bound: pricing.bound };
                if self.is_at_root {
                    self.keep_if_best_at_root(pricing);
                }
                return Ok(Solved::Optimal(optimum));
            }
            entering.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
            entering.truncate(MOST_ENTERING_AT_ONCE);
            self.add_columns(&entering);
        }
    }

    fn price(&self) -> Pricing {
        let mut reduced_costs: Vec<f64> = self.variables.iter().map(|variable| variable.cost).collect();
        let mut bound = self.offset;
        for (row, &dual) in self.rows.iter().zip(self.lp.duals()) {
            let Some(limit) = priced_limit(&row.constraint, dual) else { continue };
            bound += dual * limit;
            for &(variable, factor) in &row.constraint.terms {
                reduced_costs[variable] -= dual * factor;
            }
        }
        let at_best_limit = |(&cost, limits): (&f64, &[f64; 2])| cost * limits[usize::from(cost < 0.0)];
        bound += reduced_costs.iter().zip(&self.limits).map(at_best_limit).sum::<f64>();
        Pricing { bound, reduced_costs }
    }

    fn keep_if_best_at_root(&mut self, pricing: Pricing) {
        if self.root_duals.as_ref().is_none_or(|kept| kept.bound < pricing.bound) {
            let rows = self.rows.iter().zip(self.lp.duals());
            let priced = rows.filter(|&(row, &dual)| priced_limit(&row.constraint, dual).is_some());
            if priced.clone().all(|(row, _)| row.origin.is_some()) {
                let copy = |(row, &dual): (&Row, &f64)| {
                    Some(PricedRow {
                        origin: row.origin?,
                        #[cfg(test)]
                        constraint: row.constraint.clone(),
                        dual,
                    })
                };
                self.root_duals = Some(RootDuals { bound: pricing.bound, rows: priced.filter_map(copy).collect() });
            }
        }
        if pricing.bound >= self.root.bound {
            self.root = pricing;
        }
    }

    pub fn take_root_duals(&mut self) -> Option<RootDuals> {
        self.root_duals.take()
    }

    /// Drops the cuts that have long been slack. `values` and `bound` are those of the last solve.
    pub fn drop_idle_cuts(&mut self, values: &[f64], bound: f64) -> Result<(), SolverError> {
        // Forgetting only when the bound has moved rules out going round in circles.
        if bound == self.bound_at_last_drop {
            return Ok(());
        }
        let stays = |(position, row): (usize, &Row)| {
            !self.lp.is_cut(position) || self.lp.row_age(position) <= PATIENCE || row.constraint.room(values) < BINDING
        };
        let stays: Vec<bool> = self.rows.iter().enumerate().map(stays).collect();
        if stays.iter().filter(|&&stays| !stays).count() as f64 > ROWS_WORTH_DROPPING * stays.len() as f64 {
            self.lp.retain_rows(&stays)?;
            let mut stays = stays.into_iter();
            self.rows.retain(|_| stays.next() == Some(true));
            self.bound_at_last_drop = bound;
        }
        Ok(())
    }

    pub fn add_cuts(&mut self, cuts: Vec<Constraint>, is_from_model: bool) {
        for cut in cuts {
            let restricted = self.keep_row(cut, is_from_model);
            self.lp.add_cut((), restricted);
        }
    }

    /// Keeps a row over all the variables, and returns it over the columns.
    fn keep_row(&mut self, mut constraint: Constraint, is_from_model: bool) -> Constraint {
        constraint.terms.retain(|term| !is_fixed_at_zero(&self.variables[term.0]));
        let terms = constraint.terms.iter().filter_map(|&(variable, factor)| Some((self.columns[variable]?, factor)));
        let restricted = Constraint { terms: terms.collect(), ..constraint };
        self.rows.push(Row { constraint, origin: is_from_model.then_some(self.given) });
        self.given += usize::from(is_from_model);
        restricted
    }

    pub fn parity_cuts(&self, values: &[f64]) -> Vec<Constraint> {
        super::parity::cuts(self.rows.iter().map(|row| &row.constraint), &self.variables, values)
    }

    /// The branches below and above a fractional value.
    pub fn split(&self, variable: usize, value: f64) -> [Branch; 2] {
        let [lower, upper] = self.limits[variable];
        [
            Branch { variable, lower, upper: value.floor(), shift: value.floor() - value },
            Branch { variable, lower: value.ceil(), upper, shift: value.ceil() - value },
        ]
    }

    /// An estimate of the node's cost after one more branch, on a variable that has a column.
    pub fn try_branch(&mut self, branch: &Branch, stop: &Stop) -> Result<f64, SolverError> {
        let Some(column) = self.columns[branch.variable] else { return Ok(f64::INFINITY) };
        self.lp.set_bounds(column, branch.lower, branch.upper)?;
        let cost = self.lp.probe(stop)?.map_or(f64::INFINITY, |cost| self.offset + cost);
        let [lower, upper] = self.limits[branch.variable];
        self.lp.set_bounds(column, lower, upper)?;
        Ok(cost)
    }
}
