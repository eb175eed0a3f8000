//! Subgradient descent, exact and stochastic, with projection onto the region.
//!
//! A step is x ← P(x − h·g/‖g‖), where P projects and h follows the step rule. The stochastic method takes a random g
//! whose mean is a subgradient, divides by the root mean square of the lengths so far, and averages its points.
//! Source: Shor and others, *Problems of Optimal Design of Reliable Networks* (2005).

use super::oracle::{Probe, Sample};
use super::{Ending, Iteration, Options, StepRule, Vector};

fn project(point: &mut Vector, options: &Options) -> Result<(), Ending> {
    if options.region.as_ref().is_none_or(|region| region.project(point)) { Ok(()) } else { Err(Ending::Settled) }
}

pub(super) struct Descent {
    here: Sample,
    taken: usize,
}

impl Descent {
    pub fn new(first: Sample) -> Self {
        Self { here: first, taken: 0 }
    }
}

impl Iteration for Descent {
    fn step(&mut self, probe: &mut Probe<'_>) -> Result<(), Ending> {
        let here = &mut self.here;
        let options = probe.options;
        let share = match options.step_rule {
            StepRule::Constant => 1.0,
            StepRule::Diminishing => 1.0 / (self.taken as f64 + 1.0).sqrt(),
            StepRule::Geometric(ratio) => ratio.powf(self.taken as f64),
            StepRule::Halving(period) => 0.5_f64.powf((self.taken / period) as f64),
        };
        self.taken += 1;
        let before = here.point.clone();
        here.point.axpy(-options.first_step * share / here.subgradient.norm(), &here.subgradient, 1.0);
        project(&mut here.point, options)?;
        probe.require_move(here.point.metric_distance(&before))?;
        probe.refresh(here)
    }
}

/// An iteration takes a run of noisy steps, and evaluates an average of the points that favours the later ones.
pub(super) struct Sampled {
    point: Vector,
    noisy: Vector,
    average: Sample,
    taken: f64,
    /// The sum of the noisy subgradients' squared lengths, whose mean gives the steps their scale.
    squares: f64,
}

impl Sampled {
    /// Between ½ and 1, the steps' sum is infinite and that of their squares is not, which ensures convergence.
    const DECAY: f64 = 0.6;
    /// The average looks back over about one part in this many of the run.
    const RECENCY: f64 = 4.0;

    pub fn new(first: Sample) -> Self {
        let squares = first.subgradient.norm_squared();
        Self { point: first.point.clone(), noisy: first.subgradient.clone(), average: first, taken: 0.0, squares }
    }
}

impl Iteration for Sampled {
    fn step(&mut self, probe: &mut Probe<'_>) -> Result<(), Ending> {
        let options = probe.options;
        for _ in 0..options.samples {
            probe.noisy_subgradient(&self.point, &mut self.noisy)?;
            self.taken += 1.0;
            self.squares += self.noisy.norm_squared();
            let typical = (self.squares / self.taken).sqrt();
            self.point.axpy(-options.first_step / (typical * self.taken.powf(Self::DECAY)), &self.noisy, 1.0);
            project(&mut self.point, options)?;
            let weight = Self::RECENCY / (self.taken + Self::RECENCY - 1.0);
            self.average.point.axpy(weight, &self.point, 1.0 - weight);
        }
        probe.refresh(&mut self.average)
    }
}
