//! Which variable to branch on: by what branching on it gained before, and by trial where that is not known.

use super::WHOLE;
use super::relaxation::Relaxation;
use crate::optim::{SolverError, Stop, Variable};

const MOST_TRIALS: usize = 8;

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

pub struct Chooser {
    whole: Vec<usize>,
    first_preferred: usize,
    /// The bound's rise for each unit that a variable was moved down, and up.
    gains: Vec<[Mean; 2]>,
}

fn distance_from_whole(value: f64) -> f64 {
    (value - value.round()).abs()
}

impl Chooser {
    pub fn new(variables: &[Variable], first_preferred: usize) -> Self {
        let whole = (0..variables.len()).filter(|&variable| variables[variable].whole).collect();
        Self { whole, first_preferred, gains: vec![Default::default(); variables.len()] }
    }

    pub fn is_whole(&self, values: &[f64]) -> bool {
        self.whole.iter().all(|&variable| distance_from_whole(values[variable]) <= WHOLE)
    }

    pub fn learn(&mut self, variable: usize, shift: f64, gain: f64) {
        let mean = &mut self.gains[variable][usize::from(shift > 0.0)];
        (mean.sum, mean.count) = (mean.sum + gain.max(0.0) / shift.abs(), mean.count + 1.0);
    }

    /// Some value must be fractional.
    pub fn choose(
        &mut self,
        relaxation: &mut Relaxation,
        values: &[f64],
        (bound, cutoff): (f64, f64),
        stop: &Stop,
    ) -> Result<usize, SolverError> {
        let mut candidates = self.whole.clone();
        candidates.retain(|&variable| distance_from_whole(values[variable]) > WHOLE);
        if candidates.iter().any(|&variable| variable >= self.first_preferred) {
            candidates.retain(|&variable| variable >= self.first_preferred);
        }
        candidates.sort_by(|&a, &b| distance_from_whole(values[b]).total_cmp(&distance_from_whole(values[a])));
        let gap = (cutoff - bound).min(bound.abs().max(1.0));
        let is_untried = |variable: &usize| self.gains[*variable].iter().any(|mean| mean.count == 0.0);
        for variable in candidates.iter().copied().filter(is_untried).take(MOST_TRIALS).collect::<Vec<_>>() {
            for (limit, shift) in relaxation.split(variable, values[variable]) {
                self.learn(variable, shift, (relaxation.try_limit(limit, stop)? - bound).min(gap));
            }
        }
        let score = |variable: usize| {
            let fraction = values[variable] - values[variable].floor();
            let [down, up] = self.gains[variable].map(|mean| mean.sum / mean.count.max(1.0));
            (down * fraction).max(1e-4 * gap) * (up * (1.0 - fraction)).max(1e-4 * gap)
        };
        Ok(candidates.into_iter().min_by(|&a, &b| score(b).total_cmp(&score(a))).expect("a value is fractional"))
    }
}
