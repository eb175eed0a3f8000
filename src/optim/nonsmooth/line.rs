//! A bracket round the lowest point of a ray.

use super::oracle::{Probe, Sample};
use super::tolerances::PARABOLA;
use super::{Ending, Vector};

pub(super) struct End {
    pub sample: Sample,
    pub distance: f64,
    /// How fast the function rises along the ray.
    pub slope: f64,
}

/// The function falls at the near end, and does not at the far one.
pub(super) struct Bracket<'a> {
    origin: &'a Vector,
    /// The ray runs against this.
    uphill: &'a Vector,
    pub near: End,
    pub far: End,
}

impl<'a> Bracket<'a> {
    /// Doubles the step until the function stops falling. It must fall at the origin.
    pub fn new(origin: &'a Sample, uphill: &'a Vector, step: f64, probe: &mut Probe<'_>) -> Result<Self, Ending> {
        let start = || End { sample: origin.clone(), distance: 0.0, slope: -origin.subgradient.dot(uphill) };
        let mut bracket = Self { origin: &origin.point, uphill, near: start(), far: start() };
        while bracket.far.slope < 0.0 {
            bracket.try_at(step.max(2.0 * bracket.near.distance), probe)?;
        }
        Ok(bracket)
    }

    pub fn width(&self) -> f64 {
        self.far.distance - self.near.distance
    }

    pub fn try_at(&mut self, distance: f64, probe: &mut Probe<'_>) -> Result<(), Ending> {
        let sample = probe.sample_at(self.origin - distance * self.uphill)?;
        let slope = -sample.subgradient.dot(self.uphill);
        *(if slope < 0.0 { &mut self.near } else { &mut self.far }) = End { sample, distance, slope };
        Ok(())
    }

    /// Where the lowest point would be if the function were a parabola, as the ends may suggest, or else two lines.
    pub fn likely_minimum(&self) -> f64 {
        let Self { near, far, .. } = self;
        let width = self.width();
        let bend = far.slope - near.slope;
        let crossing = (far.slope - (far.sample.value - near.sample.value) / width) / bend;
        let share = if (crossing - 0.5).abs() < PARABOLA { -near.slope / bend } else { crossing };
        near.distance + width * if share > 0.0 && share < 1.0 { share } else { 0.5 }
    }
}
