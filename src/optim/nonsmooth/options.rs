//! The choice of method, and every parameter and tolerance.

use super::{Region, Vector};
use crate::optim::Stop;

/// A way to minimise. Below, n is the number of variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Shor's r-algorithm with an adaptive step, which dilates space along the difference of successive
    /// subgradients. The first to try. An iteration takes O(n²) time and allocates nothing.
    #[default]
    R,
    /// The r-algorithm with a search by bisection along each direction, so that it never moves uphill.
    RMonotone,
    /// The r(ε)-algorithm, which shrinks an ellipsoid round the points that beat the best by more than the
    /// tolerance. It proves a bound.
    REpsilon,
    /// The modified ellipsoid method. It proves a bound, and needs about 4.6·n² calls for each digit.
    Ellipsoid,
    /// The classic ellipsoid method with deep cuts. It proves a bound.
    DeepEllipsoid,
    /// Subgradient descent by the chosen [`StepRule`]. A step takes O(n) time and memory.
    Subgradient,
    /// Descent on the noisy subgradients of [`Oracle::sample`](super::Oracle::sample).
    StochasticSubgradient,
    /// Descent that dilates space along the subgradient. At its best where the minimum value is known.
    Dilation,
    /// Kelley's method, which goes to the minimum of the cuts so far. It proves a bound.
    CuttingPlane,
    /// The level method, which goes to the nearest point where the cuts promise enough. It proves a bound.
    Level,
}

impl Method {
    pub(super) fn takes_rows(self) -> bool {
        matches!(self, Self::Subgradient | Self::StochasticSubgradient | Self::CuttingPlane | Self::Level)
    }
}

/// How the steps of [`Method::Subgradient`] follow from the first.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum StepRule {
    /// All alike. It comes within about half a step of a minimum.
    Constant,
    /// Step k is the first divided by √k. It always converges, slowly.
    Diminishing,
    /// Each is this share of the one before. Too small a share stalls short of the minimum.
    Geometric(f64),
    /// Halved each time that this many have been taken.
    Halving(usize),
}

/// What a run is to do. Start from [`Options::new`] or the default, and set what differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// By default [`Method::R`].
    pub method: Method,
    /// Where the points must lie. The oracle is never asked about any other. By default everywhere.
    pub region: Option<Region>,
    /// A distance from the start within which a minimum lies. The bounds of the ellipsoid methods and of
    /// [`Method::REpsilon`] rest on it. So do those of the level and cutting-plane methods, for each variable that
    /// the region leaves unlimited. By default 1,000.
    pub radius: f64,
    /// Stop once the best value is proven this close to the minimum. By default 10⁻⁶.
    pub tolerance: f64,
    /// The minimum value, if it is known. It serves as a bound, and [`Method::Dilation`] aims at it.
    pub known_minimum: Option<f64>,
    /// Stop once an iteration moves less far than this. By default 10⁻¹².
    pub least_move: f64,
    /// Stop after this many calls of the oracle. By default 100,000.
    pub most_calls: usize,
    /// The length of the first step, best near the distance to a minimum. By default 1.
    pub first_step: f64,
    /// For [`Method::Subgradient`]. By default the step is halved every 200.
    pub step_rule: StepRule,
    /// How far the r-algorithms and [`Method::Dilation`] stretch space at a time: α, above 1. By default 3.
    pub dilation: f64,
    /// For [`Method::R`]: the step grows after this many in one direction. By default 3.
    pub steps_before_growth: usize,
    /// For [`Method::R`]: the factor by which it then grows, at least 1. By default 1.1.
    pub step_growth: f64,
    /// For [`Method::R`]: the factor on a step that overshoots at once. By default 1; 0.9 suits smooth functions.
    pub step_shrink: f64,
    /// For [`Method::REpsilon`]: the most of its volume that the ellipsoid keeps in an iteration. By default 0.7.
    pub volume_ratio: f64,
    /// For the level method: where it aims, from the bound (0) up to the best value (1). By default 0.5.
    pub level: f64,
    /// For [`Method::StochasticSubgradient`]: the noisy steps between two evaluations. By default 100.
    pub samples: usize,
    /// Reaches into the linear programs, which can be long between two calls of the oracle.
    pub(crate) stop: Stop,
}

/// Why a run could not start, or has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument or option is at fault, as the text explains.
    #[error("{0}")]
    Invalid(&'static str),
    /// No point lies in the region and meets the constraint.
    #[error("no point is feasible")]
    Infeasible,
}

impl Default for Options {
    fn default() -> Self {
        Self::new(Method::default())
    }
}

impl Options {
    /// This method, with every default.
    pub fn new(method: Method) -> Self {
        Self {
            method,
            region: None,
            radius: 1000.0,
            tolerance: 1e-6,
            known_minimum: None,
            least_move: 1e-12,
            most_calls: 100_000,
            first_step: 1.0,
            step_rule: StepRule::Halving(200),
            dilation: 3.0,
            steps_before_growth: 3,
            step_growth: 1.1,
            step_shrink: 1.0,
            volume_ratio: 0.7,
            level: 0.5,
            samples: 100,
            stop: Stop::default(),
        }
    }

    /// Checks all but the region.
    pub(super) fn check(&self) -> Result<(), Error> {
        let above = |number: f64, least: f64| number > least && number.is_finite();
        let is_share = |number: f64| number > 0.0 && number <= 1.0;
        let has_sound_steps = match self.step_rule {
            StepRule::Constant | StepRule::Diminishing => true,
            StepRule::Geometric(ratio) => is_share(ratio),
            StepRule::Halving(period) => period > 0,
        };
        let rules = [
            (above(self.radius, 0.0), "radius must be finite and above 0"),
            (self.tolerance >= 0.0 && self.tolerance.is_finite(), "tolerance must be finite and at least 0"),
            (self.known_minimum.is_none_or(f64::is_finite), "known_minimum must be finite"),
            (self.least_move >= 0.0, "least_move must be at least 0"),
            (self.most_calls > 0, "most_calls must be at least 1"),
            (above(self.first_step, 0.0), "first_step must be finite and above 0"),
            (has_sound_steps, "step_rule needs a share above 0 and at most 1, or a period of at least 1"),
            (above(self.dilation, 1.0), "dilation must be finite and above 1"),
            (self.steps_before_growth > 0, "steps_before_growth must be at least 1"),
            (self.step_growth >= 1.0 && self.step_growth.is_finite(), "step_growth must be finite and at least 1"),
            (is_share(self.step_shrink), "step_shrink must be above 0 and at most 1"),
            (is_share(self.volume_ratio) && self.volume_ratio < 1.0, "volume_ratio must be above 0 and below 1"),
            ((0.0..1.0).contains(&self.level), "level must be at least 0 and below 1"),
            (self.samples > 0, "samples must be at least 1"),
        ];
        rules.iter().find(|rule| !rule.0).map_or(Ok(()), |&(_, fault)| Err(Error::Invalid(fault)))
    }

    /// Checks everything, and returns the region's nearest point to the start.
    pub(super) fn admit(&self, start: &[f64]) -> Result<Vector, Error> {
        if start.is_empty() {
            return Err(Error::Invalid("there must be at least one variable"));
        } else if !start.iter().all(|number| number.is_finite()) {
            return Err(Error::Invalid("the start must be finite"));
        }
        self.check()?;
        let mut start = Vector::from_column_slice(start);
        if let Some(region) = &self.region {
            region.check(start.len())?;
            if !region.project(&mut start) {
                return Err(Error::Infeasible);
            }
        }
        Ok(start)
    }

    /// The region, with a limit at the radius wherever it has none.
    pub(super) fn bounded_region(&self, start: &Vector) -> Region {
        self.region.clone().unwrap_or_else(|| Region::everywhere(start.len())).closed(start, self.radius)
    }
}
