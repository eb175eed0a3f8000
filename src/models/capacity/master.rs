//! The cheapest capacities that satisfy the cuts found so far, and the bound that this proves.

use crate::models::Halt;
use crate::models::sizing::{Cut, Problem, StatePrices, scale_of};
use crate::optim::{CutProgram, Stop, Variable};

pub struct Master<'a> {
    problem: &'a Problem<'a>,
    program: CutProgram<Cut>,
    volume_unit: f64,
    price_unit: f64,
}

impl<'a> Master<'a> {
    /// `typical` is a plan, whose size sets the scale at which the solver's tolerances apply.
    pub fn new(problem: &'a Problem<'a>, typical: &[f64]) -> Result<Self, Halt> {
        let links = &problem.network.links;
        let volume_unit = scale_of(typical.iter().fold(0.0, |most: f64, &added| most.max(added)) / 16384.0);
        let price_unit = scale_of(links.iter().map(|link| link.cost).fold(0.0, f64::max) / 1024.0);
        let variables = links.iter().map(|link| Variable {
            cost: link.cost / price_unit,
            lower: 0.0,
            upper: link.most_added / volume_unit,
            whole: false,
        });
        Ok(Self { problem, program: CutProgram::new(variables.collect())?, volume_unit, price_unit })
    }

    pub fn add(&mut self, cut: Cut) {
        self.program.add(cut.row(self.volume_unit), cut);
    }

    /// The capacities to add. `None` if rounding has left the cuts without a solution.
    pub fn solve(&mut self, stop: &Stop) -> Result<Option<Vec<f64>>, Halt> {
        let values = self.program.solve(stop);
        if stop.is_due() {
            return Err(Halt::Stopped);
        }
        let in_limits = |(value, link): (f64, &crate::models::network::Link)| {
            (value * self.volume_unit).clamp(0.0, link.most_added)
        };
        Ok(values
            .ok()
            .flatten()
            .map(|values| values.into_iter().zip(&self.problem.network.links).map(in_limits).collect()))
    }

    pub fn cuts(&self) -> impl Iterator<Item = &Cut> {
        self.program.cuts().map(|(cut, _)| cut)
    }

    /// The bound of the last solve, and the prices that prove it.
    pub fn proof(&self) -> (f64, Vec<StatePrices>) {
        let active = || {
            self.program.cuts().filter(|cut| cut.1 > 0.0).map(|(cut, multiplier)| (cut, multiplier * self.price_unit))
        };
        let mut worths = self.problem.worths(active().map(|(cut, multiplier)| (&cut.terms[..], multiplier)));
        let factor = self.problem.safe_factor(&worths);
        worths.iter_mut().for_each(|worth| *worth *= factor);
        let least: f64 = active().map(|(cut, multiplier)| factor * multiplier * cut.least).sum();
        let prices = active().map(|(cut, multiplier)| cut.prices.times(factor * multiplier)).collect();
        (self.problem.dual_bound(&worths, least), prices)
    }
}
