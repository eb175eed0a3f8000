//! The master over the capacities and the running cost of a fixed number of groups of futures.
//!
//! As the number of groups is fixed, a round's work grows only in step with the futures.

use super::recourse::Running;
use crate::models::monitor::Monitor;
use crate::models::sizing::direct::Units;
use crate::models::sizing::{Best, Cut, Problem, StatePrices};
use crate::optim::{Constraint, CutProgram, Variable};

const MOST_GROUPS: usize = 64;

/// A cut of the master, in the problem's own units.
struct Sum {
    /// The group whose running cost makes up any shortfall. None for a cut that must simply hold.
    group: Option<usize>,
    terms: Vec<(usize, f64)>,
    least: f64,
    prices: Vec<StatePrices>,
}

pub struct Master<'a> {
    problem: &'a Problem<'a>,
    program: CutProgram<Sum>,
    price_unit: f64,
    group_size: usize,
    /// Whether new cuts wait until [`Master::call_up`] finds them violated.
    is_lazy: bool,
}

impl<'a> Master<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let (price_unit, group_size) = (Units::suiting(problem).price, problem.states.len().div_ceil(MOST_GROUPS));
        let links = problem.network.links.iter().zip(&problem.useful_most);
        let capacities = links.map(|(link, &most)| Variable::up_to(link.cost / price_unit, most));
        let groups = problem.states.chunks(group_size).map(|_| Variable::up_to(1.0, f64::INFINITY));
        let program = CutProgram::new(capacities.chain(groups).collect());
        Self { problem, program, price_unit, group_size, is_lazy: false }
    }

    pub fn lazy(problem: &'a Problem<'a>) -> Self {
        Self { is_lazy: true, ..Self::new(problem) }
    }

    /// A cut for each group, from futures in their order.
    /// One that is missing still costs at least nothing, so the others' cuts stand without it.
    pub fn add_runs(&mut self, runs: &[&Running]) {
        let (problem, size) = (self.problem, self.group_size);
        let group = |running: &Running| running.cut.prices.state / size;
        for runs in runs.chunk_by(|a, b| group(a) == group(b)) {
            let weighted = runs.iter().map(|running| (&running.cut, problem.states[running.cut.prices.state].weight));
            self.add(Some(group(runs[0])), weighted);
        }
    }

    /// The deepest few of the cuts that these capacities violate.
    pub fn add_overloads(&mut self, mut overloads: Vec<&Cut>, added: &[f64]) {
        overloads.sort_by(|a, b| b.violation(added).total_cmp(&a.violation(added)));
        for cut in overloads.into_iter().take(MOST_GROUPS) {
            self.add(None, [(cut, self.price_unit)].into_iter());
        }
    }

    fn add<'c>(&mut self, group: Option<usize>, cuts: impl Iterator<Item = (&'c Cut, f64)> + Clone) {
        let worths = self.problem.worths(cuts.clone().map(|(cut, weight)| (&cut.terms[..], weight)));
        let sum = Sum {
            group,
            terms: worths.into_iter().enumerate().filter(|term| term.1 > 0.0).collect(),
            least: cuts.clone().map(|(cut, weight)| weight * cut.least).sum(),
            prices: cuts
                .filter(|(cut, _)| !cut.prices.rows.is_empty())
                .map(|(cut, weight)| cut.prices.times(weight))
                .collect(),
        };
        let mut terms: Vec<_> = sum.terms.iter().map(|&(link, worth)| (link, worth / self.price_unit)).collect();
        terms.extend(group.map(|group| (self.problem.network.links.len() + group, 1.0)));
        let cut = Constraint::at_least(sum.least / self.price_unit, terms);
        if self.is_lazy { self.program.reserve(cut, sum) } else { self.program.add(cut, sum) }
    }

    pub fn call_up(&mut self, values: &[f64]) -> bool {
        self.program.call_up(values)
    }

    /// The capacities to add, and then each group's running cost. `None` after a stop or numerical trouble.
    pub fn solve(&mut self, monitor: &Monitor<'_>) -> Option<Vec<f64>> {
        self.program.expect(monitor.objective().unwrap_or(1.0).max(1.0) / self.price_unit);
        self.program.solve(&monitor.stop).ok().flatten()
    }

    /// Takes the bound from the master's multipliers. True if it rose by more than rounding.
    pub fn prove(&self, best: &mut Best, monitor: &mut Monitor<'_>) -> bool {
        let active = || self.program.tags().filter(|cut| cut.1 > 0.0);
        let mut totals = [0.0; MOST_GROUPS];
        active().for_each(|(sum, multiplier)| sum.group.into_iter().for_each(|group| totals[group] += multiplier));
        let worths = self.problem.worths(active().map(|(sum, multiplier)| (&sum.terms[..], multiplier)));
        // No group's running cost may be counted more than once.
        let factor = self.problem.safe_factor(&worths) / totals.into_iter().fold(1.0, f64::max);
        let worths: Vec<f64> = worths.iter().map(|worth| worth * factor).collect();
        let bound =
            self.problem.dual_bound(&worths, active().map(|(sum, multiplier)| factor * multiplier * sum.least).sum());
        let rose = monitor.bound().is_none_or(|before| bound > before + 1e-9 * before.abs());
        if monitor.raise_bound(bound.max(0.0)) {
            let scaled = active()
                .flat_map(|(sum, multiplier)| sum.prices.iter().map(move |prices| prices.times(factor * multiplier)));
            best.proof = scaled.collect();
        }
        rose
    }
}
