//! The ellipsoid methods. The ellipsoid is the unit ball of the dilated space, and always holds a minimum.
//!
//! With ξ = Bᵀg / ‖Bᵀg‖, the centre moves along −Bξ, and the ellipsoid is replaced by one round the part that the cut
//! leaves. No point in it is below f(x) − ‖Bᵀg‖, which is the bound.
//! Source: Shor and others, *Problems of Optimal Design of Reliable Networks* (2005).

use super::oracle::{Probe, Sample};
use super::space::Space;
use super::{Ending, Iteration, Options};

/// The next ellipsoid, as measured in the unit ball.
pub(super) struct Successor {
    /// How far its centre lies against the subgradient.
    pub shift: f64,
    /// Its semi-axis along the subgradient, and every other.
    pub along: f64,
    pub across: f64,
}

/// Takes the number of variables and the depth of the cut.
pub(super) type Rule = fn(f64, f64) -> Successor;

/// A little larger than the least ellipsoid round half the ball, and defined for one variable too.
pub(super) fn modified(size: f64, _depth: f64) -> Successor {
    let across = (1.0 + size.powi(-2)).sqrt();
    let squeeze = across - 1.0 / size;
    Successor { shift: squeeze / size, along: squeeze * across, across }
}

/// The least ellipsoid round the cap beyond the cut. With one variable that is the cap itself.
pub(super) fn classic(size: f64, depth: f64) -> Successor {
    let along = size * (1.0 - depth) / (size + 1.0);
    let across = if size > 1.0 { size * ((1.0 - depth * depth) / (size * size - 1.0)).sqrt() } else { along };
    Successor { shift: 1.0 - along, along, across }
}

pub(super) struct Ellipsoid {
    centre: Sample,
    space: Space,
    rule: Rule,
}

impl Ellipsoid {
    pub fn new(first: Sample, rule: Rule, options: &Options) -> Self {
        let mut space = Space::new(first.point.len());
        space.scale(options.radius);
        Self { centre: first, space, rule }
    }
}

impl Iteration for Ellipsoid {
    fn step(&mut self, probe: &mut Probe<'_>) -> Result<(), Ending> {
        let slope = self.space.slope(&self.centre.subgradient);
        let steepness = slope.norm();
        probe.prove(self.centre.value - steepness)?;
        let next = (self.rule)(slope.len() as f64, (self.centre.value - probe.best.value) / steepness);
        let uphill = self.space.squeeze(&(slope / steepness), next.along / next.across);
        self.space.scale(next.across);
        probe.require_move(uphill.norm())?;
        self.centre.point.axpy(-next.shift, &uphill, 1.0);
        probe.refresh(&mut self.centre)
    }
}
