//! A linear program that grows by cuts and forgets those that have stopped mattering.

use super::{Constraint, Highs, Outcome, Program, Setting, SolverError, Stop, Variable};

/// Solves that a cut may sit out before it is dropped.
const PATIENCE: u32 = 6;

struct Entry<T> {
    tag: T,
    multiplier: f64,
    idle: u32,
}

/// Each cut is a lower limit on a sum, and carries a tag of the caller's.
pub struct CutProgram<T> {
    highs: Highs,
    entries: Vec<Entry<T>>,
    waiting: Vec<Constraint>,
    costs: Vec<f64>,
    last_value: f64,
}

impl<T> CutProgram<T> {
    pub fn new(variables: Vec<Variable>) -> Result<Self, SolverError> {
        let costs = variables.iter().map(|variable| variable.cost).collect();
        let mut highs = Highs::new(&Program { variables, ..Program::default() })?;
        highs.tighten();
        highs.set(c"presolve", Setting::Word(c"off"));
        Ok(Self { highs, entries: Vec::new(), waiting: Vec::new(), costs, last_value: f64::NEG_INFINITY })
    }

    pub fn add(&mut self, cut: Constraint, tag: T) {
        self.waiting.push(cut);
        self.entries.push(Entry { tag, multiplier: 0.0, idle: 0 });
    }

    /// The optimal values, or `None` if it was stopped or has no solution.
    pub fn solve(&mut self, stop: &Stop) -> Result<Option<Vec<f64>>, SolverError> {
        self.highs.add_rows(&std::mem::take(&mut self.waiting))?;
        if self.highs.solve(stop)? != Outcome::Optimal {
            return Ok(None);
        }
        let solution = self.highs.solution();
        for (entry, price) in self.entries.iter_mut().zip(solution.row_prices) {
            entry.multiplier = price.max(0.0);
            entry.idle = if price > 0.0 { 0 } else { entry.idle + 1 };
        }
        // Forgetting only while the value rises rules out going round in circles.
        let value: f64 = self.costs.iter().zip(&solution.values).map(|(cost, value)| cost * value).sum();
        if value > self.last_value + 1e-9 * value.abs() && self.entries.iter().any(|entry| entry.idle > PATIENCE) {
            self.highs.retain_rows(|row| self.entries[row].idle <= PATIENCE)?;
            self.entries.retain(|entry| entry.idle <= PATIENCE);
        }
        self.last_value = value;
        Ok(Some(solution.values))
    }

    /// Each cut's tag, with its multiplier in the last solve.
    pub fn cuts(&self) -> impl Iterator<Item = (&T, f64)> {
        self.entries.iter().map(|entry| (&entry.tag, entry.multiplier))
    }
}
