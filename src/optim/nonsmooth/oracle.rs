//! The function to minimise, and the record of what it has answered.

use super::tolerances::{CONTRADICTION, RUNAWAY};
use super::{Options, Vector};

/// A convex function, known by its value and one subgradient at any point.
///
/// Every closure `|point: &[f64], subgradient: &mut [f64]| -> f64` is one.
pub trait Oracle {
    /// Returns the value at `point`, and writes a subgradient there over the zeros in `subgradient`.
    fn evaluate(&mut self, point: &[f64], subgradient: &mut [f64]) -> f64;

    /// Writes a random vector whose mean is a subgradient at `point`, for
    /// [`Method::StochasticSubgradient`](super::Method::StochasticSubgradient). By default it is the exact one.
    fn sample(&mut self, point: &[f64], subgradient: &mut [f64]) {
        self.evaluate(point, subgradient);
    }

    /// Asked after every call. True ends the run, which keeps its best point.
    /// A call that was cut short should return NaN.
    fn should_stop(&mut self) -> bool {
        false
    }
}

impl<F: FnMut(&[f64], &mut [f64]) -> f64> Oracle for F {
    fn evaluate(&mut self, point: &[f64], subgradient: &mut [f64]) -> f64 {
        self(point, subgradient)
    }
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ending {
    /// The bound is within the tolerance of the value.
    Proven,
    /// The moves became too small, or gained no more. The methods that prove no bound end so at a minimum.
    Settled,
    /// It made the most calls that it was allowed.
    OutOfCalls,
    /// The oracle asked for it.
    Stopped,
    /// The steps grew without limit, as they do where there is no minimum.
    Unbounded,
    /// A value fell below the bound. The radius is too small, the known minimum wrong, or the function not convex.
    Contradicted,
    /// The oracle gave an infinite number or NaN.
    NotFinite,
}

/// The outcome of a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// The best point.
    pub point: Vec<f64>,
    /// The function's value there. Infinite if the oracle never gave one.
    pub value: f64,
    /// No point has a lower value, provided that [`Options::radius`] is true. Not every method proves one.
    pub bound: Option<f64>,
    /// How far the value may be from the best possible and, under a constraint, the most by which that is broken.
    pub gap: Option<f64>,
    /// How many iterations were begun.
    pub iterations: usize,
    /// How often the oracle was called.
    pub calls: usize,
    /// Why it ended.
    pub ending: Ending,
}

/// One answer of the oracle.
#[derive(Clone)]
pub(super) struct Sample {
    pub point: Vector,
    pub value: f64,
    pub subgradient: Vector,
}

/// Calls the oracle as it stands, and says whether the run may go on.
pub(super) fn consult(oracle: &mut dyn Oracle, point: &Vector, subgradient: &mut Vector) -> (f64, Result<(), Ending>) {
    subgradient.fill(0.0);
    let value = oracle.evaluate(point.as_slice(), subgradient.as_mut_slice());
    (value, verdict(oracle, value, subgradient))
}

fn verdict(oracle: &mut dyn Oracle, value: f64, subgradient: &Vector) -> Result<(), Ending> {
    if oracle.should_stop() {
        Err(Ending::Stopped)
    } else if value.is_finite() && subgradient.iter().all(|number| number.is_finite()) {
        Ok(())
    } else {
        Err(Ending::NotFinite)
    }
}

/// Stands between a method and the oracle: counts, keeps the best point, and ends the run at any call.
pub(super) struct Probe<'a> {
    oracle: &'a mut dyn Oracle,
    pub options: &'a Options,
    pub best: Sample,
    bound: f64,
    calls: usize,
    inside: Vector,
    /// The steepest slope seen along each variable.
    steepest: Vector,
}

impl<'a> Probe<'a> {
    pub fn new(oracle: &'a mut dyn Oracle, start: &Vector, options: &'a Options) -> Self {
        let zeros = Vector::zeros(start.len());
        let best = Sample { point: start.clone(), value: f64::INFINITY, subgradient: zeros.clone() };
        let bound = options.known_minimum.unwrap_or(f64::NEG_INFINITY);
        Self { oracle, options, best, bound, calls: 0, inside: zeros.clone(), steepest: zeros }
    }

    pub fn sample_at(&mut self, point: Vector) -> Result<Sample, Ending> {
        let mut sample = Sample { subgradient: Vector::zeros(point.len()), point, value: 0.0 };
        self.refresh(&mut sample).map(|()| sample)
    }

    /// Fills in the value and subgradient at the sample's point.
    ///
    /// Outside the box the function goes on from the nearest point inside, rising more steeply than it ever has.
    /// So every answer is a true cut for the points inside, and no method needs to know of the box.
    pub fn refresh(&mut self, sample: &mut Sample) -> Result<(), Ending> {
        self.prepare(&sample.point)?;
        let (value, verdict) = consult(self.oracle, &self.inside, &mut sample.subgradient);
        if value.is_finite() && value < self.best.value {
            self.best.value = value;
            self.best.point.copy_from(&self.inside);
            self.best.subgradient.copy_from(&sample.subgradient);
        }
        verdict?;
        sample.value = value;
        let is_flat = sample.subgradient.iter().all(|&slope| slope == 0.0);
        if self.options.region.is_some() {
            self.extend(sample);
        }
        self.prove(if is_flat { value } else { f64::NEG_INFINITY })
    }

    fn extend(&mut self, sample: &mut Sample) {
        for (at, slope) in sample.subgradient.iter_mut().enumerate() {
            self.steepest[at] = self.steepest[at].max(slope.abs());
            let beyond = sample.point[at] - self.inside[at];
            if beyond != 0.0 {
                *slope = self.steepest[at].copysign(beyond);
                sample.value += *slope * beyond;
            }
        }
    }

    pub fn noisy_subgradient(&mut self, point: &Vector, subgradient: &mut Vector) -> Result<(), Ending> {
        self.prepare(point)?;
        subgradient.fill(0.0);
        self.oracle.sample(self.inside.as_slice(), subgradient.as_mut_slice());
        verdict(self.oracle, 0.0, subgradient)
    }

    fn prepare(&mut self, point: &Vector) -> Result<(), Ending> {
        if self.calls >= self.options.most_calls {
            return Err(Ending::OutOfCalls);
        } else if !point.iter().all(|number| number.abs() < RUNAWAY) {
            return Err(Ending::Unbounded);
        }
        self.calls += 1;
        self.inside.copy_from(point);
        if let Some(region) = &self.options.region {
            region.clamp(&mut self.inside);
        }
        Ok(())
    }

    /// Takes a lower bound, and ends the run if the best bound is close enough.
    pub fn prove(&mut self, bound: f64) -> Result<(), Ending> {
        self.bound = self.bound.max(bound);
        let best = self.best.value;
        let tolerance = self.options.tolerance;
        if self.bound > best + tolerance + CONTRADICTION * best.abs() {
            self.bound = f64::NEG_INFINITY;
            Err(Ending::Contradicted)
        } else if self.bound >= best - tolerance {
            Err(Ending::Proven)
        } else {
            Ok(())
        }
    }

    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// Ends the run if a move of this length is too small to matter.
    pub fn require_move(&self, length: f64) -> Result<(), Ending> {
        if length > self.options.least_move { Ok(()) } else { Err(Ending::Settled) }
    }

    pub fn solution(self, iterations: usize, ending: Ending) -> Solution {
        let Sample { point, value, .. } = self.best;
        let bound = self.bound.is_finite().then(|| self.bound.min(value));
        let gap = bound.map(|bound| value - bound);
        Solution { point: point.data.into(), value, bound, gap, iterations, calls: self.calls, ending }
    }
}
