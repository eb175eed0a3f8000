//! The r(ε)-algorithm: a shrinking ellipsoid round every point that beats the record by ε, which is the tolerance.
//!
//! The ellipsoid is the unit ball of the dilated space, so its radius is part of B.
//!
//! An iteration gathers ε-subgradients by line searches against the shortest vector in their convex hull, until one cuts
//! deep enough, or two form a thin enough wedge, to shrink the ellipsoid's volume by the ratio that is asked for.
//! Source: Shor and others, *Problems of Optimal Design of Reliable Networks* (2005).

use super::line::Bracket;
use super::nearest::shortest_blend;
use super::oracle::{Probe, Sample};
use super::space::Space;
use super::tolerances::{LEAST_HALF_ANGLE, SHORTEST_BISECTOR, SHORTEST_BLEND};
use super::{Ending, Iteration, Options, Vector};
use std::f64::consts::SQRT_2;

const MOST_TRIALS_A_LINE: usize = 100;

/// A plane under the function.
struct Cut {
    subgradient: Vector,
    /// Its height at the centre.
    height: f64,
    /// Its unit normal and its steepness in dilated space.
    normal: Vector,
    steepness: f64,
}

pub(super) struct Localiser {
    centre: Sample,
    space: Space,
    /// How far the last search went, in the user's variables.
    stride: f64,
}

impl Localiser {
    pub fn new(first: Sample, options: &Options) -> Self {
        let mut space = Space::new(first.point.len());
        space.scale(options.radius);
        Self { centre: first, space, stride: options.first_step }
    }

    fn cut(&self, subgradient: Vector, height: f64, probe: &mut Probe<'_>) -> Result<Cut, Ending> {
        let slope = self.space.slope(&subgradient);
        let steepness = slope.norm();
        probe.prove((height - steepness).min(target(probe)))?;
        Ok(Cut { subgradient, height, normal: slope / steepness, steepness })
    }

    /// An ε-subgradient at the centre that does not descend against this direction of dilated space.
    fn search(&mut self, direction: &Vector, probe: &mut Probe<'_>) -> Result<Cut, Ending> {
        let uphill = self.space.restore(direction).normalize();
        if self.centre.subgradient.dot(&uphill) <= 0.0 {
            return self.cut(self.centre.subgradient.clone(), self.centre.value, probe);
        }
        let mut bracket = Bracket::new(&self.centre, &uphill, self.stride, probe)?;
        for _ in 0..MOST_TRIALS_A_LINE {
            let Bracket { near, far, .. } = &bracket;
            let share = far.slope / (far.slope - near.slope);
            let [near_height, far_height] = [near, far].map(|end| end.sample.value - end.slope * end.distance);
            let height = share * near_height + (1.0 - share) * far_height;
            if height >= target(probe) {
                self.stride = far.distance.max(0.5 * self.stride);
                return self.cut(far.sample.subgradient.lerp(&near.sample.subgradient, share), height, probe);
            }
            bracket.try_at(bracket.likely_minimum(), probe)?;
        }
        Err(Ending::Settled)
    }

    /// Moves the centre onto the cut, and shrinks the ellipsoid round the cap beyond it.
    fn take_cap(&mut self, cut: &Cut, probe: &mut Probe<'_>) -> Result<(), Ending> {
        let cut = self.cut(cut.subgradient.clone(), cut.height, probe)?;
        let depth = cut.depth(probe);
        let uphill = self.space.squeeze(&cut.normal, ((1.0 - depth) / (1.0 + depth)).sqrt());
        self.space.scale((1.0 - depth * depth).sqrt());
        self.centre.point.axpy(-depth, &uphill, 1.0);
        probe.refresh(&mut self.centre)
    }

    /// Shrinks the ellipsoid round the wedge between two cuts through its centre.
    fn take_wedge(&mut self, wedge: &Wedge) {
        let half_angle = wedge.half_angle();
        self.space.squeeze(&wedge.across.normalize(), SQRT_2 * half_angle.sin());
        if let Some(along) = wedge.along.try_normalize(SHORTEST_BISECTOR) {
            self.space.squeeze(&along, SQRT_2 * half_angle.cos());
        }
    }
}

/// The value that a point must reach to be of interest.
fn target(probe: &Probe<'_>) -> f64 {
    probe.best.value - probe.options.tolerance
}

impl Cut {
    /// How far from the centre it cuts, as a share of the radius.
    fn depth(&self, probe: &Probe<'_>) -> f64 {
        ((self.height - target(probe)) / self.steepness).clamp(0.0, 1.0)
    }

    /// The share of the ellipsoid's volume that is left after it.
    fn volume_ratio(&self, probe: &Probe<'_>) -> f64 {
        let depth = self.depth(probe);
        (1.0 - depth) * (1.0 - depth * depth).powf((self.normal.len() - 1) as f64 / 2.0)
    }
}

/// The difference and the sum of two unit normals.
struct Wedge {
    across: Vector,
    along: Vector,
}

impl Wedge {
    /// Between the heaviest cut and the blend of the rest, if that is narrower than a right angle.
    fn new(weighted: &[(Cut, f64)], blend: &Vector) -> Option<Self> {
        let (heaviest, weight) = weighted.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let rest = (blend - *weight * &heaviest.normal).try_normalize(SHORTEST_BLEND)?;
        (rest.dot(&heaviest.normal) < 0.0)
            .then(|| Self { across: &rest - &heaviest.normal, along: rest + &heaviest.normal })
    }

    fn half_angle(&self) -> f64 {
        self.along.norm().atan2(self.across.norm()).max(LEAST_HALF_ANGLE)
    }

    fn volume_ratio(&self) -> f64 {
        (2.0 * self.half_angle()).sin()
    }
}

impl Iteration for Localiser {
    fn step(&mut self, probe: &mut Probe<'_>) -> Result<(), Ending> {
        let enough = probe.options.volume_ratio;
        let mut cuts = vec![self.cut(self.centre.subgradient.clone(), self.centre.value, probe)?];
        for _ in 0..100 + 20 * self.centre.point.len() {
            let normals: Vec<&Vector> = cuts.iter().map(|cut| &cut.normal).collect();
            let weights = shortest_blend(&normals).ok_or(Ending::Settled)?;
            let weighted: Vec<(Cut, f64)> = cuts.into_iter().zip(weights).filter(|cut| cut.1 > 0.0).collect();
            let blend: Vector = weighted.iter().map(|(cut, weight)| *weight * &cut.normal).sum();
            let wedge = Wedge::new(&weighted, &blend);

            cuts = weighted.into_iter().map(|(cut, _)| cut).collect();
            let deepest = cuts.iter().max_by(|a, b| a.depth(probe).total_cmp(&b.depth(probe)));
            let deepest = deepest.ok_or(Ending::Settled)?;
            if let Some(wedge) = wedge.filter(|wedge| wedge.volume_ratio() <= enough) {
                self.take_wedge(&wedge);
                return self.take_cap(deepest, probe);
            } else if deepest.volume_ratio(probe) <= enough {
                return self.take_cap(deepest, probe);
            }
            cuts.push(self.search(&blend, probe)?);
        }
        Err(Ending::Settled)
    }
}
