//! A linear program that grows by cuts and forgets those that have stopped mattering.

use super::{Constraint, Highs, Outcome, Program, Setting, Solution, SolverError, Stop, Variable, largest_ordinary};
use std::collections::VecDeque;

/// Solves that a cut may sit out before it is dropped.
const PATIENCE: u32 = 6;
/// The reserve keeps this many cuts, the newest.
const RESERVE: usize = 4096;

struct Entry<T> {
    cut: Constraint,
    tag: T,
    multiplier: f64,
    idle: u32,
}

/// Each cut is a lower limit on a sum, and carries a tag of the caller's.
pub struct CutProgram<T> {
    variables: Vec<Variable>,
    entries: Vec<Entry<T>>,
    /// Cuts that join the others only once they are violated.
    reserve: VecDeque<(Constraint, T)>,
    /// The solver, and how many of the cuts it holds.
    loaded: Option<(Highs, usize)>,
    /// What counts as one inside the solver, whose tolerances are absolute.
    unit: f64,
    last_value: f64,
    /// The dearest cost that is ordinary, or that a solution has paid.
    dearest: f64,
}

impl<T> CutProgram<T> {
    pub fn new(variables: Vec<Variable>) -> Self {
        let (entries, reserve) = (Vec::new(), VecDeque::new());
        let dearest = largest_ordinary(variables.iter().map(|variable| variable.cost)).max(1.0);
        Self { variables, entries, reserve, loaded: None, unit: 1.0, last_value: f64::NEG_INFINITY, dearest }
    }

    /// Says how large the optimal value is expected to be, so that the solver can resolve a billionth of it.
    pub fn expect(&mut self, value: f64) {
        let unit = super::scale_of(value / self.dearest / 65536.0);
        if self.loaded.is_none() || !(1.0 / 32.0..32.0).contains(&(unit / self.unit)) {
            (self.unit, self.loaded) = (unit, None);
        }
    }

    pub fn add(&mut self, cut: Constraint, tag: T) {
        self.entries.push(Entry { cut, tag, multiplier: 0.0, idle: 0 });
    }

    /// Keeps a cut for [`CutProgram::call_up`]. For callers that find far more cuts than will ever matter.
    pub fn reserve(&mut self, cut: Constraint, tag: T) {
        if self.reserve.len() == RESERVE {
            self.reserve.pop_front();
        }
        self.reserve.push_back((cut, tag));
    }

    /// Adds those cuts of the reserve that the values violate most. False if they violate none.
    pub fn call_up(&mut self, values: &[f64]) -> bool {
        let shortfall = |cut: &Constraint| {
            let (mut sum, mut length) = (0.0, 0.0);
            for &(variable, coefficient) in &cut.terms {
                (sum, length) = (sum + coefficient * values[variable], length + coefficient.abs());
            }
            (cut.lower - sum > 1e-11 * cut.lower.abs()).then(|| (cut.lower - sum) / length)
        };
        let violated = self.reserve.iter().enumerate().filter_map(|(at, (cut, _))| Some((at, shortfall(cut)?)));
        let mut violated: Vec<(usize, f64)> = violated.collect();
        violated.sort_by(|a, b| b.1.total_cmp(&a.1));
        // The same cut is often found many times, and then falls equally short.
        violated.dedup_by(|a, b| b.1 - a.1 <= 1e-12 * b.1);
        violated.truncate(self.variables.len().max(1));
        violated.sort_by_key(|cut| std::cmp::Reverse(cut.0));
        let called: Vec<_> = violated.iter().filter_map(|cut| self.reserve.remove(cut.0)).collect();
        called.into_iter().for_each(|(cut, tag)| self.add(cut, tag));
        !violated.is_empty()
    }

    fn fresh_solver(&self) -> Result<Highs, SolverError> {
        let scaled = |variable: &Variable| Variable {
            lower: variable.lower / self.unit,
            upper: variable.upper / self.unit,
            ..*variable
        };
        let mut highs =
            Highs::new(&Program { variables: self.variables.iter().map(scaled).collect(), ..Program::default() })?;
        highs.tighten();
        highs.set(c"presolve", Setting::Word(c"off"));
        Ok(highs)
    }

    /// Gives a solver that holds so many of the cuts the others, and solves.
    fn optimum(
        &self,
        (mut highs, held): (Highs, usize),
        stop: &Stop,
    ) -> Result<Option<(Highs, Solution)>, SolverError> {
        let scaled = |entry: &Entry<T>| Constraint::at_least(entry.cut.lower / self.unit, entry.cut.terms.clone());
        highs.add_rows(&self.entries[held..].iter().map(scaled).collect::<Vec<_>>())?;
        let (outcome, solution) = highs.solve_under_ceiling(stop, &mut |_| {})?;
        Ok((outcome == Outcome::Optimal).then_some((highs, solution)))
    }

    /// The optimal values, or `None` if it was stopped or has no solution.
    pub fn solve(&mut self, stop: &Stop) -> Result<Option<Vec<f64>>, SolverError> {
        let warm = self.loaded.take().map_or_else(|| self.fresh_solver().map(|highs| (highs, 0)), Ok)?;
        let mut optimum = self.optimum(warm, stop);
        // A cut whose terms lie far apart can defeat the dual simplex method on a program that has a solution.
        if !matches!(optimum, Ok(Some(_))) && !stop.is_due() {
            let mut highs = self.fresh_solver()?;
            highs.set(c"simplex_strategy", Setting::PRIMAL_SIMPLEX);
            optimum = self.optimum((highs, 0), stop);
            if let Ok(Some((highs, _))) = &mut optimum {
                highs.set(c"simplex_strategy", Setting::DUAL_SIMPLEX);
            }
        }
        let Some((mut highs, solution)) = optimum? else { return Ok(None) };
        for (entry, price) in self.entries.iter_mut().zip(solution.row_prices) {
            entry.multiplier = price.max(0.0);
            entry.idle = if price > 0.0 { 0 } else { entry.idle + 1 };
        }
        let values: Vec<f64> = solution.values.iter().map(|value| value * self.unit).collect();
        let paid = self.variables.iter().zip(&values).filter(|(_, value)| **value > 0.0);
        self.dearest = paid.fold(self.dearest, |dearest, (variable, _)| dearest.max(variable.cost));
        // Forgetting only while the value rises rules out going round in circles.
        let value: f64 = self.variables.iter().zip(&values).map(|(variable, value)| variable.cost * value).sum();
        if value > self.last_value + 1e-9 * value.abs() && self.entries.iter().any(|entry| entry.idle > PATIENCE) {
            highs.retain_rows(|row| self.entries[row].idle <= PATIENCE)?;
            self.entries.retain(|entry| entry.idle <= PATIENCE);
        }
        (self.last_value, self.loaded) = (value, Some((highs, self.entries.len())));
        Ok(Some(values))
    }

    /// Each cut's tag, with its multiplier in the last solve.
    pub fn tags(&self) -> impl Iterator<Item = (&T, f64)> {
        self.entries.iter().map(|entry| (&entry.tag, entry.multiplier))
    }

    pub fn into_cuts(self) -> impl Iterator<Item = Constraint> {
        self.entries.into_iter().map(|entry| entry.cut)
    }
}
