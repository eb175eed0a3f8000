//! Shor's r-algorithm, which dilates space along the difference of successive subgradients.
//!
//! It searches along −B·Bᵀg until the function stops falling. With g′ the subgradient there and ξ the unit vector along
//! Bᵀ(g′ − g), it then sets B ← B·(I + (1/α − 1)·ξξᵀ).
//! Source: Shor and others, *Problems of Optimal Design of Reliable Networks* (2005).

use super::line::Bracket;
use super::oracle::{Probe, Sample};
use super::tolerances::{LEAST_CHANGE, LEAST_COSINE, SHORTEST_DIRECTION};
use super::{Ending, Iteration, Options, Vector};
use nalgebra::DMatrix;

/// The dilated space, and the direction and length of a step in it.
struct Compass {
    /// B, but for the latest dilation: that waits for the next turn, so that a turn reads the matrix only once.
    back: DMatrix<f64>,
    /// The waiting dilation adds `shift · axisᵀ` to B.
    axis: Vector,
    shift: Vector,
    /// Bᵀg.
    slope: Vector,
    /// B·Bᵀg / ‖Bᵀg‖.
    uphill: Vector,
    step: f64,
    /// 1/α.
    squeeze: f64,
    /// Room for the next `shift`.
    spare: Vector,
    /// The best value, and the turns since it last fell.
    record: f64,
    idle_turns: usize,
}

impl Compass {
    fn new(subgradient: &Vector, options: &Options) -> Self {
        let size = subgradient.len();
        let zeros = Vector::zeros(size);
        Self {
            back: DMatrix::identity(size, size),
            axis: zeros.clone(),
            shift: zeros.clone(),
            slope: subgradient.clone(),
            uphill: subgradient.normalize(),
            step: options.first_step,
            squeeze: 1.0 / options.dilation,
            spare: zeros,
            record: f64::INFINITY,
            idle_turns: 0,
        }
    }

    /// Dilates along the change in the subgradient, and points along the new one.
    fn turn(&mut self, subgradient: &Vector, best: f64) -> Result<(), Ending> {
        // At the limit of rounding the point can wander for ever, by moves that are not small.
        self.idle_turns = if best < self.record { 0 } else { self.idle_turns + 1 };
        self.record = best;
        if self.idle_turns > 100 + 30 * subgradient.len() {
            return Err(Ending::Settled);
        }
        let stride = self.step * self.uphill.norm();
        self.sweep(subgradient);
        let change = self.axis.norm();
        // Without a change there is no axis to dilate along, and zeros leave everything as it is.
        let scale = if change > LEAST_CHANGE * self.slope.norm() { 1.0 / change } else { 0.0 };
        self.axis *= scale;
        let along = self.axis.dot(&self.slope);
        self.slope.axpy((self.squeeze - 1.0) * along, &self.axis, 1.0);
        self.uphill.axpy((self.squeeze.powi(2) - 1.0) * along * scale, &self.spare, 1.0);
        self.shift.axpy((self.squeeze - 1.0) * scale, &self.spare, 0.0);
        self.uphill /= self.slope.norm();

        let length = self.uphill.norm();
        let is_sound = self.uphill.dot(subgradient) > LEAST_COSINE * length * subgradient.norm();
        if !is_sound {
            self.reset(subgradient, stride);
        } else if length < SHORTEST_DIRECTION {
            self.back /= length;
            self.shift /= length;
            self.slope /= length;
            self.uphill /= length;
            self.step *= length;
        }
        Ok(())
    }

    /// One pass over B: applies the waiting dilation, and leaves Bᵀg in `slope`, its change in `axis`, and B times
    /// these two in `uphill` and `spare`.
    fn sweep(&mut self, subgradient: &Vector) {
        let size = subgradient.len();
        let uphill = self.uphill.as_mut_slice();
        let spare = self.spare.as_mut_slice();
        uphill.fill(0.0);
        spare.fill(0.0);
        let entries = self.axis.as_mut_slice().iter_mut().zip(self.slope.as_mut_slice());
        for (column, (axis, slope)) in self.back.as_mut_slice().chunks_exact_mut(size).zip(entries) {
            let new = add_then_dot(column, *axis, self.shift.as_slice(), subgradient.as_slice());
            let change = new - *slope;
            add_to_both(column, (new, uphill), (change, spare));
            *axis = change;
            *slope = new;
        }
    }

    fn reset(&mut self, subgradient: &Vector, step: f64) {
        self.back.fill_with_identity();
        self.axis.fill(0.0);
        self.shift.fill(0.0);
        self.slope.copy_from(subgradient);
        self.uphill.axpy(1.0 / subgradient.norm(), subgradient, 0.0);
        self.step = step;
    }
}

/// Adds a multiple of `shift` to a column, and returns its product with `other`.
fn add_then_dot(column: &mut [f64], factor: f64, shift: &[f64], other: &[f64]) -> f64 {
    // Separate sums let the processor work on several entries at once.
    let mut sums = [0.0; 8];
    let mut add = |column: &mut [f64], shift: &[f64], other: &[f64]| {
        for (((sum, entry), shift), other) in sums.iter_mut().zip(column).zip(shift).zip(other) {
            *entry += factor * shift;
            *sum += *entry * other;
        }
    };
    let column = column.as_chunks_mut::<8>();
    let shift = shift.as_chunks::<8>();
    let other = other.as_chunks::<8>();
    for ((column, shift), other) in column.0.iter_mut().zip(shift.0).zip(other.0) {
        add(column, shift, other);
    }
    add(column.1, shift.1, other.1);
    sums.iter().sum()
}

/// Adds a multiple of a column to each of two sums.
fn add_to_both(column: &[f64], (first, firsts): (f64, &mut [f64]), (second, seconds): (f64, &mut [f64])) {
    for ((entry, one), other) in column.iter().zip(firsts).zip(seconds) {
        *one += first * entry;
        *other += second * entry;
    }
}

/// Steps on until the function stops falling, and learns the length of step from how long that took.
pub(super) struct Adaptive {
    here: Sample,
    compass: Compass,
}

impl Adaptive {
    pub fn new(first: Sample, options: &Options) -> Self {
        Self { compass: Compass::new(&first.subgradient, options), here: first }
    }
}

impl Iteration for Adaptive {
    fn step(&mut self, probe: &mut Probe<'_>) -> Result<(), Ending> {
        let Self { here, compass } = self;
        let options = probe.options;
        let mut steps = 0_usize;
        let mut distance = 0.0;
        while steps == 0 || here.subgradient.dot(&compass.uphill) > 0.0 {
            here.point.axpy(-compass.step, &compass.uphill, 1.0);
            probe.refresh(here)?;
            steps += 1;
            distance += compass.step;
            if steps.is_multiple_of(options.steps_before_growth) {
                compass.step *= options.step_growth;
            }
        }
        if steps == 1 {
            compass.step *= options.step_shrink;
        }
        probe.require_move(distance * compass.uphill.norm())?;
        compass.turn(&here.subgradient, probe.best.value)
    }
}

/// Finds the lowest point along each direction by bisection.
pub(super) struct Monotone {
    /// The lowest point so far, with the subgradient from just beyond it.
    here: Sample,
    compass: Compass,
}

impl Monotone {
    /// The bracket is narrowed to this share of the first trial step.
    const PRECISION: f64 = 0.1;
    /// A direction that gained nothing says little about the next, so the step shrinks to no less than this share.
    const SHRINK: f64 = 0.95;

    pub fn new(first: Sample, options: &Options) -> Self {
        Self { compass: Compass::new(&first.subgradient, options), here: first }
    }
}

impl Iteration for Monotone {
    fn step(&mut self, probe: &mut Probe<'_>) -> Result<(), Ending> {
        let Self { here, compass } = self;
        let mut bracket = Bracket::new(here, &compass.uphill, compass.step, probe)?;
        while bracket.width() > Self::PRECISION * compass.step.max(bracket.near.distance) {
            bracket.try_at(bracket.near.distance + bracket.width() / 2.0, probe)?;
        }
        let Bracket { near, far, .. } = bracket;
        probe.require_move(far.distance * compass.uphill.norm())?;
        for end in [&near.sample, &far.sample] {
            if end.value < here.value {
                here.value = end.value;
                here.point.copy_from(&end.point);
            }
        }
        here.subgradient = far.sample.subgradient;
        compass.step = (Self::SHRINK * compass.step).max(far.distance);
        compass.turn(&here.subgradient, probe.best.value)
    }
}
