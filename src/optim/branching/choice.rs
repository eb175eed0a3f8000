//! Which variable to branch on: by its pseudocosts, which strong branching gives their first values.

use super::INTEGRALITY;
use super::relaxation::{Branch, LinearRelaxation};
use crate::optim::{SolverError, Stop, Variable};

/// Strong branching tries this many variables at a node.
const MOST_TRIALS: usize = 8;
/// A side counts as gaining at least this share of the gap, so that a product still tells the other sides apart.
const LEAST_GAIN: f64 = 1e-4;

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

pub struct Pseudocosts {
    integers: Vec<usize>,
    first_preferred: usize,
    /// The bound's rise for each unit that a variable was moved down, and up.
    gains: Vec<[Mean; 2]>,
}

fn fractionality(value: f64) -> f64 {
    (value - value.round()).abs()
}

impl Pseudocosts {
    pub fn new(variables: &[Variable], first_preferred: usize) -> Self {
        let integers = (0..variables.len()).filter(|&variable| variables[variable].is_integer()).collect();
        Self { integers, first_preferred, gains: vec![Default::default(); variables.len()] }
    }

    pub fn is_integer(&self, values: &[f64]) -> bool {
        self.integers.iter().all(|&variable| fractionality(values[variable]) <= INTEGRALITY)
    }

    pub fn learn(&mut self, branch: &Branch, gain: f64) {
        let mean = &mut self.gains[branch.variable][usize::from(branch.shift > 0.0)];
        mean.sum += gain.max(0.0) / branch.shift.abs();
        mean.count += 1.0;
    }

    /// Some value must be fractional.
    pub fn choose(
        &mut self,
        linear: &mut LinearRelaxation,
        values: &[f64],
        bound: f64,
        cutoff: f64,
        stop: &Stop,
    ) -> Result<usize, SolverError> {
        let mut candidates = self.integers.clone();
        candidates.retain(|&variable| fractionality(values[variable]) > INTEGRALITY);
        if candidates.iter().any(|&variable| variable >= self.first_preferred) {
            candidates.retain(|&variable| variable >= self.first_preferred);
        }
        candidates.sort_by(|&a, &b| fractionality(values[b]).total_cmp(&fractionality(values[a])));

        let gap = (cutoff - bound).min(bound.abs().max(1.0));
        let is_untried = |variable: &usize| self.gains[*variable].iter().any(|mean| mean.count == 0.0);
        let untried: Vec<usize> = candidates.iter().copied().filter(is_untried).take(MOST_TRIALS).collect();
        for variable in untried {
            for branch in linear.split(variable, values[variable]) {
                let gain = linear.try_branch(&branch, stop)? - bound;
                self.learn(&branch, gain.min(gap));
            }
        }

        let score = |variable: usize| {
            let fraction = values[variable] - values[variable].floor();
            let [down, up] = self.gains[variable].map(|mean| mean.sum / mean.count.max(1.0));
            (down * fraction).max(LEAST_GAIN * gap) * (up * (1.0 - fraction)).max(LEAST_GAIN * gap)
        };
        Ok(candidates.into_iter().min_by(|&a, &b| score(b).total_cmp(&score(a))).expect("a value is fractional"))
    }
}
