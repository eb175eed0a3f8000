//! Keeps HiGHS in step with the restricted program, in units that suit it, and solves.

use super::{RestrictedLp, Tags};
use crate::optim::{
    Constraint, Highs, Outcome, Program, Setting, Solution, SolverError, Stop, Variable, largest_ordinary, scale_of,
};

/// The optimum is put at about this many times the dearest cost, where the solver resolves a billionth of it.
const SCALED_OPTIMUM: f64 = 65536.0;
/// A new unit costs the basis, so the old one stays until it is wrong by this factor.
const UNIT_DRIFT: f64 = 32.0;
/// Reduced costs hold to nine digits, as rows do.
const TIGHT_DUAL_TOLERANCE: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Simplex {
    /// Goes on from the last basis after new rows or bounds.
    Dual,
    /// Goes on from the last basis after new columns.
    Primal,
    /// Whichever of the two the basis suits.
    Either,
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub simplex: Simplex,
    pub presolve: bool,
    /// Devex weights cost nothing to set up, whereas steepest-edge ones are worked out anew after each change.
    pub devex: bool,
    pub dual_tolerance: f64,
    /// Whether costs far above the rest are lowered to a ceiling for as long as no solution pays them.
    pub cost_ceiling: bool,
    /// If not, a verdict of infeasibility is taken for numerical trouble at first.
    pub may_be_infeasible: bool,
    /// The value and the cost that count as one inside the solver, whose tolerances are absolute. Powers of two.
    /// All that goes in and comes out is in the caller's units.
    pub value_unit: f64,
    pub cost_unit: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            simplex: Simplex::Dual,
            presolve: false,
            devex: false,
            dual_tolerance: TIGHT_DUAL_TOLERANCE,
            cost_ceiling: false,
            may_be_infeasible: false,
            value_unit: 1.0,
            cost_unit: 1.0,
        }
    }
}

impl Simplex {
    fn choose_in(self, highs: &mut Highs) {
        let strategy = match self {
            Self::Dual => Setting::DUAL_SIMPLEX,
            Self::Primal => Setting::PRIMAL_SIMPLEX,
            Self::Either => Setting::Integer(0),
        };
        highs.set(c"simplex_strategy", strategy);
    }
}

impl Options {
    fn empty_solver(&self) -> Result<Highs, SolverError> {
        let mut highs = Highs::new(&Program::default())?;
        highs.tighten();
        highs.set(c"dual_feasibility_tolerance", Setting::Number(self.dual_tolerance));
        if !self.presolve {
            highs.set(c"presolve", Setting::Word(c"off"));
        }
        if self.devex {
            highs.set(c"simplex_dual_edge_weight_strategy", Setting::Integer(1));
        }
        self.simplex.choose_in(&mut highs);
        Ok(highs)
    }

    fn scaled(&self, variable: Variable) -> Variable {
        let unit = self.value_unit;
        Variable::between(variable.cost / self.cost_unit, variable.lower / unit, variable.upper / unit)
    }
}

impl<R: Tags, C: Tags> RestrictedLp<R, C> {
    pub fn options(&self) -> Options {
        self.options
    }

    /// The next solve starts without a basis, under these options.
    pub fn restart(&mut self, options: Options) {
        self.options = options;
        self.highs = None;
    }

    pub fn set_simplex(&mut self, simplex: Simplex) {
        self.options.simplex = simplex;
        if let Some(highs) = &mut self.highs {
            simplex.choose_in(highs);
        }
    }

    /// Chooses the unit of the values to suit an optimum of about this size.
    pub fn expect_objective(&mut self, objective: f64) {
        let ordinary = largest_ordinary(self.columns.iter().map(|column| column.variable.cost));
        let dearest = ordinary.max(self.dearest_paid).max(self.options.cost_unit);
        let value_unit = scale_of(objective / dearest / SCALED_OPTIMUM);
        let drift = value_unit / self.options.value_unit;
        if self.highs.is_none() || !(1.0 / UNIT_DRIFT..UNIT_DRIFT).contains(&drift) {
            self.restart(Options { value_unit, ..self.options });
        }
    }

    pub fn set_cost(&mut self, column: usize, cost: f64) -> Result<(), SolverError> {
        self.columns[column].variable.cost = cost;
        match &mut self.highs {
            Some(highs) if column < self.first_new_column => highs.set_cost(column, cost / self.options.cost_unit),
            _ => Ok(()),
        }
    }

    pub fn set_bounds(&mut self, column: usize, lower: f64, upper: f64) -> Result<(), SolverError> {
        let variable = &mut self.columns[column].variable;
        *variable = Variable { lower, upper, ..*variable };
        let unit = self.options.value_unit;
        match &mut self.highs {
            Some(highs) if column < self.first_new_column => highs.set_bounds(column, lower / unit, upper / unit),
            _ => Ok(()),
        }
    }

    pub fn set_row_bounds(&mut self, row: usize, lower: f64, upper: f64) -> Result<(), SolverError> {
        self.rows[row].constraint.lower = lower;
        self.rows[row].constraint.upper = upper;
        let unit = self.options.value_unit;
        match &mut self.highs {
            Some(highs) if row < self.first_new_row => highs.set_row_bounds(row, lower / unit, upper / unit),
            _ => Ok(()),
        }
    }

    /// Solves from the last basis. Only an optimum changes the values, the duals and the ages.
    pub fn solve(&mut self, stop: &Stop) -> Result<Outcome, SolverError> {
        let (outcome, solution) = self.run_and_recover(stop)?;
        if outcome == Outcome::Optimal {
            self.take(solution);
        }
        Ok(outcome)
    }

    /// The optimal objective, if there is one, for strong branching. It leaves values, duals and ages as they were.
    pub fn probe(&mut self, stop: &Stop) -> Result<Option<f64>, SolverError> {
        let (outcome, solution) = self.run_and_recover(stop)?;
        Ok((outcome == Outcome::Optimal).then(|| self.cost_of(&solution.values) * self.options.value_unit))
    }

    /// A row whose terms lie far apart can defeat the dual simplex method, so the primal one has a try from nothing.
    fn run_and_recover(&mut self, stop: &Stop) -> Result<(Outcome, Solution), SolverError> {
        match self.run(stop) {
            Err(SolverError::Numerical(_)) => {}
            Ok((Outcome::Infeasible, _)) if !self.options.may_be_infeasible => {}
            ending => return ending,
        }
        let usual = self.options.simplex;
        self.restart(Options { simplex: Simplex::Primal, ..self.options });
        let ending = self.run(stop);
        self.set_simplex(usual);
        ending
    }

    fn run(&mut self, stop: &Stop) -> Result<(Outcome, Solution), SolverError> {
        if stop.is_due() {
            return Ok((Outcome::Interrupted, Solution::default()));
        }
        // A solver that has failed is not put back.
        let mut highs = self.updated_solver()?;
        let ending = if self.options.cost_ceiling {
            highs.solve_under_ceiling(stop, &mut |_| {})?
        } else {
            match highs.solve(stop)? {
                Outcome::Optimal => (Outcome::Optimal, highs.optimum()?),
                other => (other, Solution::default()),
            }
        };
        self.highs = Some(highs);
        Ok(ending)
    }

    /// Takes the solver out, and gives it the rows and columns that it lacks.
    fn updated_solver(&mut self) -> Result<Highs, SolverError> {
        let options = self.options;
        let (mut highs, first_row, first_column) = match self.highs.take() {
            Some(highs) => (highs, self.first_new_row, self.first_new_column),
            None => (options.empty_solver()?, 0, 0),
        };
        let mut columns = Vec::new();
        for column in &self.columns[first_column..] {
            columns.push((options.scaled(column.variable), column.terms.clone()));
        }
        // The rows go first, so their terms in the new columns go with those.
        let mut rows = Vec::new();
        for (position, row) in self.rows.iter().enumerate().skip(first_row) {
            let Constraint { lower, upper, ref terms } = row.constraint;
            let mut in_old_columns = Vec::with_capacity(terms.len());
            for &(column, factor) in terms {
                match column.checked_sub(first_column) {
                    Some(new) => columns[new].1.push((position, factor)),
                    None => in_old_columns.push((column, factor)),
                }
            }
            let unit = options.value_unit;
            rows.push(Constraint { lower: lower / unit, upper: upper / unit, terms: in_old_columns });
        }
        if !rows.is_empty() {
            highs.add_rows(&rows)?;
        }
        if !columns.is_empty() {
            highs.add_variables(columns)?;
        }
        self.first_new_row = self.rows.len();
        self.first_new_column = self.columns.len();
        Ok(highs)
    }

    fn take(&mut self, solution: Solution) {
        self.values = solution.values;
        self.duals = solution.row_prices;
        for (column, value) in self.columns.iter_mut().zip(&mut self.values) {
            *value *= self.options.value_unit;
            column.idle = if *value == 0.0 { column.idle + 1 } else { 0 };
            if *value > 0.0 {
                self.dearest_paid = self.dearest_paid.max(column.variable.cost);
            }
        }
        for (row, dual) in self.rows.iter_mut().zip(&mut self.duals) {
            *dual *= self.options.cost_unit;
            let limit = if *dual > 0.0 { row.constraint.lower } else { row.constraint.upper };
            row.idle = if *dual != 0.0 && limit.is_finite() { 0 } else { row.idle + 1 };
        }
        self.previous_objective = self.objective;
        self.objective = self.cost_of(&self.values);
    }

    fn cost_of(&self, values: &[f64]) -> f64 {
        self.columns.iter().zip(values).map(|(column, value)| column.variable.cost * value).sum()
    }
}
