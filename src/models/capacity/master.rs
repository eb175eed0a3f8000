//! The cheapest capacities that satisfy the cuts found so far, and the bound that this proves.

use crate::models::Halt;
use crate::models::sizing::{Cut, Problem, StatePrices};
use crate::optim::{Constraint, CutProgram, Stop, Variable, largest_ordinary, scale_of};

pub struct Master<'a> {
    problem: &'a Problem<'a>,
    program: CutProgram<Cut>,
    price_unit: f64,
}

impl<'a> Master<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let links = &problem.network.links;
        let price_unit = scale_of(largest_ordinary(links.iter().map(|link| link.cost)) / 1024.0);
        let variables = links.iter().map(|link| Variable::up_to(link.cost / price_unit, link.most_added));
        Self { problem, program: CutProgram::new(variables.collect()), price_unit }
    }

    pub fn add(&mut self, cut: Cut) {
        self.program.add(Constraint::at_least(cut.least, cut.terms.clone()), cut);
    }

    /// Keeps a cut until [`Master::call_up`] finds it violated.
    pub fn reserve(&mut self, cut: Cut) {
        self.program.reserve(Constraint::at_least(cut.least, cut.terms.clone()), cut);
    }

    pub fn call_up(&mut self, added: &[f64]) -> bool {
        self.program.call_up(added)
    }

    /// The capacities to add, given the cost of the best plan. `None` if rounding has left the cuts without a solution.
    pub fn solve(&mut self, best_cost: f64, stop: &Stop) -> Result<Option<Vec<f64>>, Halt> {
        self.program.expect(best_cost.max(1.0) / self.price_unit);
        let values = self.program.solve(stop).ok().flatten();
        let links = &self.problem.network.links;
        let in_limits = |values: Vec<f64>| {
            values.iter().zip(links).map(|(value, link)| value.clamp(0.0, link.most_added)).collect()
        };
        if stop.is_due() { Err(Halt::Stopped) } else { Ok(values.map(in_limits)) }
    }

    pub fn cuts(&self) -> impl Iterator<Item = &Cut> {
        self.program.tags().map(|(cut, _)| cut)
    }

    /// The bound of the last solve, and the prices that prove it.
    pub fn proof(&self) -> (f64, Vec<StatePrices>) {
        let active = || {
            self.program.tags().filter(|cut| cut.1 > 0.0).map(|(cut, multiplier)| (cut, multiplier * self.price_unit))
        };
        let mut worths = self.problem.worths(active().map(|(cut, multiplier)| (&cut.terms[..], multiplier)));
        let factor = self.problem.safe_factor(&worths);
        worths.iter_mut().for_each(|worth| *worth *= factor);
        let least: f64 = active().map(|(cut, multiplier)| factor * multiplier * cut.least).sum();
        let prices = active().map(|(cut, multiplier)| cut.prices.times(factor * multiplier)).collect();
        (self.problem.dual_bound(&worths, least), prices)
    }
}
