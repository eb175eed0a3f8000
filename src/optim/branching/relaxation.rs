//! The linear program of a search, which holds only the variables and cuts that matter at the time.
//!
//! Its bounds are worked out from the rows' prices over all variables, so they hold whatever the solver's tolerances.

use super::{PricedRow, RootDuals};
use crate::optim::{Constraint, Highs, Outcome, Program, Setting, SolverError, Stop, Variable, scale_of};

/// Solves that a cut may sit out before it is dropped.
const PATIENCE: u32 = 12;
const MOST_WOKEN_AT_ONCE: usize = 200;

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

struct Row {
    constraint: Constraint,
    /// Solves since it last had a price. `None` for a row that stays.
    idle: Option<u32>,
    /// See [`PricedRow::origin`]. `None` for a zero-half cut.
    origin: Option<usize>,
}

pub struct LinearRelaxation {
    /// With the limits that hold at every node.
    variables: Vec<Variable>,
    offset: f64,
    rows: Vec<Row>,
    /// The limits at the node in hand.
    limits: Vec<[f64; 2]>,
    highs: Highs,
    /// Each variable's place in the solver. One without a place is zero.
    columns: Vec<Option<usize>>,
    held: Vec<usize>,
    /// The cost that counts as one inside the solver.
    unit: f64,
    /// The root's best bound and its reduced costs, which fix more variables each time the cutoff falls.
    root: (f64, Vec<f64>),
    is_at_root: bool,
    bound_at_last_drop: f64,
    /// How many rows the model has given.
    given: usize,
    root_duals: Option<RootDuals>,
}

impl LinearRelaxation {
    pub fn new(program: Program, awake: Vec<bool>, cuts: Vec<Constraint>, cutoff: f64) -> Result<Self, SolverError> {
        let Program { variables, rows, offset } = program;
        let lasting = rows.len();
        let row =
            |(origin, constraint)| Row { constraint, idle: (origin >= lasting).then_some(0), origin: Some(origin) };
        let least = offset + variables.iter().map(|variable| variable.cost * variable.lower).sum::<f64>();
        let mut relaxation = Self {
            given: lasting + cuts.len(),
            root_duals: None,
            rows: rows.into_iter().chain(cuts).enumerate().map(row).collect(),
            limits: variables.iter().map(|variable| [variable.lower, variable.upper]).collect(),
            highs: Highs::new(&Program::default())?,
            columns: Vec::new(),
            held: (0..variables.len()).filter(|&at| awake[at] || variables[at].lower != 0.0).collect(),
            unit: 1.0,
            root: (least, variables.iter().map(|variable| variable.cost).collect()),
            is_at_root: true,
            bound_at_last_drop: f64::NEG_INFINITY,
            variables,
            offset,
        };
        relaxation.fix_by_prices(cutoff);
        relaxation.load(cutoff)?;
        Ok(relaxation)
    }

    fn is_gone(&self, variable: usize) -> bool {
        self.variables[variable].lower == 0.0 && self.variables[variable].upper == 0.0
    }

    fn suitable_unit(&self, cutoff: f64) -> f64 {
        let dearest = self.held.iter().map(|&variable| self.variables[variable].cost).fold(0.0, f64::max);
        scale_of(if cutoff.is_finite() { cutoff } else { dearest } / 4096.0)
    }

    /// Starts the solver afresh, without the variables that are fixed at zero.
    fn load(&mut self, cutoff: f64) -> Result<(), SolverError> {
        let is_gone: Vec<bool> = (0..self.variables.len()).map(|variable| self.is_gone(variable)).collect();
        self.held.retain(|&variable| !is_gone[variable]);
        self.rows.iter_mut().for_each(|row| row.constraint.terms.retain(|term| !is_gone[term.0]));
        self.unit = self.suitable_unit(cutoff);
        // A first column of nothing keeps HiGHS from calling the program empty.
        let mut program = Program { variables: vec![Variable::up_to(0.0, 0.0)], ..Program::default() };
        self.columns = vec![None; self.variables.len()];
        for &variable in &self.held {
            self.columns[variable] = Some(program.variables.len());
            program.variables.push(self.as_column(variable));
        }
        program.rows = self.rows.iter().map(|row| self.as_held(&row.constraint)).collect();
        self.highs = Highs::new(&program)?;
        self.highs.tighten();
        self.highs.set(c"presolve", Setting::Word(c"off"));
        // Devex weights, as steepest-edge ones are worked out anew after every change of rows.
        self.highs.set(c"simplex_dual_edge_weight_strategy", Setting::Whole(1));
        // Leaves it free to take the primal method after variables wake.
        self.highs.set(c"simplex_strategy", Setting::Whole(0));
        Ok(())
    }

    fn as_column(&self, variable: usize) -> Variable {
        let [lower, upper] = self.limits[variable];
        Variable { cost: self.variables[variable].cost / self.unit, lower, upper, whole: false }
    }

    fn as_held(&self, row: &Constraint) -> Constraint {
        let terms = row.terms.iter().filter_map(|&(variable, factor)| Some((self.columns[variable]?, factor)));
        Constraint { terms: terms.collect(), ..*row }
    }

    /// Narrows each whole variable to the values that the root's prices leave below the cutoff.
    fn fix_by_prices(&mut self, cutoff: f64) {
        let room = (cutoff - self.root.0).max(0.0);
        for (variable, &price) in self.variables.iter_mut().zip(&self.root.1).filter(|pair| pair.0.whole) {
            if price > room {
                variable.upper = variable.lower;
            } else if -price > room {
                variable.lower = variable.upper;
            }
        }
    }

    /// Moves to the node with these limits. False if they leave nothing below the cutoff.
    pub fn enter(&mut self, path: &[Branch], cutoff: f64) -> Result<bool, SolverError> {
        self.is_at_root = path.is_empty();
        self.fix_by_prices(cutoff);
        let mut limits: Vec<[f64; 2]> =
            self.variables.iter().map(|variable| [variable.lower, variable.upper]).collect();
        for limit in path {
            let [lower, upper] = &mut limits[limit.variable];
            (*lower, *upper) = (lower.max(limit.lower), upper.min(limit.upper));
            if lower > upper {
                return Ok(false);
            }
        }
        let before = std::mem::replace(&mut self.limits, limits);
        let gone = self.held.iter().filter(|&&variable| self.is_gone(variable)).count();
        if 3 * gone > self.held.len() || self.suitable_unit(cutoff) < self.unit / 64.0 {
            self.load(cutoff)?;
        } else {
            for (variable, [lower, upper]) in self.limits.iter().copied().enumerate() {
                if let Some(column) = self.columns[variable].filter(|_| before[variable] != [lower, upper]) {
                    self.highs.set_bounds(column, lower, upper)?;
                }
            }
        }
        self.wake(self.sleepers().filter(|&variable| self.limits[variable][0] > 0.0).collect())?;
        Ok(true)
    }

    fn sleepers(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.variables.len()).filter(|&variable| self.columns[variable].is_none() && self.limits[variable][1] > 0.0)
    }

    fn wake(&mut self, variables: Vec<usize>) -> Result<(), SolverError> {
        if variables.is_empty() {
            return Ok(());
        }
        let mut entries = vec![None; self.variables.len()];
        variables.iter().for_each(|&variable| entries[variable] = Some(Vec::new()));
        for (position, row) in self.rows.iter().enumerate() {
            for &(variable, factor) in &row.constraint.terms {
                entries[variable].iter_mut().for_each(|column| column.push((position, factor)));
            }
        }
        let mut columns = Vec::new();
        for variable in variables {
            self.held.push(variable);
            self.columns[variable] = Some(self.held.len());
            columns.push((self.as_column(variable), entries[variable].take().unwrap_or_default()));
        }
        self.highs.add_variables(columns)
    }

    /// Solves the node in hand, waking the variables that would lower its cost.
    pub fn solve(&mut self, cutoff: f64, stop: &Stop) -> Result<Solved, SolverError> {
        loop {
            match self.highs.solve(stop)? {
                Outcome::Interrupted => return Ok(Solved::Stopped),
                Outcome::Infeasible if self.sleepers().next().is_none() => return Ok(Solved::Infeasible),
                Outcome::Infeasible => {
                    self.wake(self.sleepers().collect())?;
                    continue;
                }
                Outcome::Optimal => {}
            }
            let solution = self.highs.solution();
            let (bound, prices) = self.price(&solution.row_prices);
            let mut wanted: Vec<usize> = self.sleepers().filter(|&at| prices[at] < -1e-9 * self.unit).collect();
            if wanted.is_empty() || bound > cutoff {
                if self.is_at_root {
                    self.keep_root_duals(bound, &solution.row_prices);
                }
                if self.is_at_root && bound >= self.root.0 {
                    self.root = (bound, prices);
                }
                let values = self.columns.iter().map(|column| column.map_or(0.0, |column| solution.values[column]));
                return Ok(Solved::Optimal(Optimum { values: values.collect(), bound }));
            }
            wanted.sort_by(|&a, &b| prices[a].total_cmp(&prices[b]));
            wanted.truncate(MOST_WOKEN_AT_ONCE);
            self.wake(wanted)?;
        }
    }

    fn keep_root_duals(&mut self, bound: f64, duals: &[f64]) {
        let rests_on_parity = self.rows.iter().zip(duals).any(|(row, &dual)| row.origin.is_none() && dual != 0.0);
        if rests_on_parity || self.root_duals.as_ref().is_some_and(|kept| kept.bound >= bound) {
            return;
        }
        let priced = |(row, &dual): (&Row, &f64)| {
            let limit = if dual > 0.0 { row.constraint.lower } else { row.constraint.upper };
            let origin = row.origin.filter(|_| dual != 0.0 && limit.is_finite())?;
            Some(PricedRow { origin, constraint: row.constraint.clone(), dual: dual * self.unit })
        };
        self.root_duals = Some(RootDuals { bound, rows: self.rows.iter().zip(duals).filter_map(priced).collect() });
    }

    pub fn take_root_duals(&mut self) -> Option<RootDuals> {
        self.root_duals.take()
    }

    /// The bound that these prices of the rows prove, and each variable's reduced cost.
    fn price(&mut self, row_prices: &[f64]) -> (f64, Vec<f64>) {
        let mut prices: Vec<f64> = self.variables.iter().map(|variable| variable.cost).collect();
        let mut bound = self.offset;
        for (row, price) in self.rows.iter_mut().zip(row_prices.iter().map(|price| price * self.unit)) {
            let limit = if price > 0.0 { row.constraint.lower } else { row.constraint.upper };
            let counts = price != 0.0 && limit.is_finite();
            if counts {
                bound += price * limit;
                row.constraint.terms.iter().for_each(|&(variable, factor)| prices[variable] -= price * factor);
            }
            row.idle = row.idle.map(|idle| if counts { 0 } else { idle + 1 });
        }
        bound += prices.iter().zip(&self.limits).map(|(&price, at)| price * at[usize::from(price < 0.0)]).sum::<f64>();
        (bound, prices)
    }

    /// Adds cuts, and drops those that have long been slack. `values` and `bound` are those of the last solve.
    pub fn add(
        &mut self,
        mut cuts: Vec<Constraint>,
        is_from_model: bool,
        values: &[f64],
        bound: f64,
    ) -> Result<(), SolverError> {
        // Forgetting only when the bound has moved rules out going round in circles.
        if bound != self.bound_at_last_drop {
            let is_kept =
                |row: &Row| row.idle.is_none_or(|idle| idle <= PATIENCE) || row.constraint.room(values) < 1e-6;
            let kept: Vec<bool> = self.rows.iter().map(is_kept).collect();
            if 10 * kept.iter().filter(|&&kept| !kept).count() > kept.len() {
                self.highs.retain_rows(|row| kept[row])?;
                let mut kept = kept.into_iter();
                self.rows.retain(|_| kept.next() == Some(true));
                self.bound_at_last_drop = bound;
            }
        }
        cuts.iter_mut().for_each(|cut| cut.terms.retain(|term| !self.is_gone(term.0)));
        self.highs.add_rows(&cuts.iter().map(|cut| self.as_held(cut)).collect::<Vec<_>>())?;
        for constraint in cuts {
            self.rows.push(Row { constraint, idle: Some(0), origin: is_from_model.then_some(self.given) });
            self.given += usize::from(is_from_model);
        }
        Ok(())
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

    /// An estimate of the node's cost under one more limit, on a variable that is in use.
    pub fn try_branch(&mut self, limit: &Branch, stop: &Stop) -> Result<f64, SolverError> {
        let Some(column) = self.columns[limit.variable] else { return Ok(f64::INFINITY) };
        self.highs.set_bounds(column, limit.lower, limit.upper)?;
        let mut cost = f64::INFINITY;
        if self.highs.solve(stop)? == Outcome::Optimal {
            let values = self.highs.solution().values;
            let costs = self.held.iter().zip(&values[1..]).map(|(&at, value)| self.variables[at].cost * value);
            cost = self.offset + costs.sum::<f64>();
        }
        let [lower, upper] = self.limits[limit.variable];
        self.highs.set_bounds(column, lower, upper).map(|()| cost)
    }
}
