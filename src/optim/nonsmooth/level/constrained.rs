//! The level method under a convex constraint.
//!
//! To minimise f subject to c ≤ 0, it takes the bound from the two models, and steps on the merit w·(f − bound) +
//! (1 − w)·c. The weight w is kept well inside the interval on which no point so far has a negative merit.

use super::bundle::{Aim, Bundle, Plane};
use super::require_more;
use crate::optim::nonsmooth::oracle::{Sample, consult};
use crate::optim::nonsmooth::{Ending, Error, Options, Oracle, Solution, Vector, repeat};

/// The objective's weight moves to the middle of its interval once it is within this share of an end.
const MARGIN: f64 = 0.25;
/// More than the bits of a weight.
const BISECTIONS: usize = 60;

/// Minimises a convex function where a convex constraint is at most zero. For several, give their maximum.
///
/// The answer is a mix of the points tried. [`Solution::gap`] limits both how far its value is above the bound and
/// how far the constraint is above zero, so give the two functions like scales. [`Solution::value`] is the same mix
/// of the values, which the true one cannot exceed. One call asks both oracles. This is the level method whatever
/// [`Options::method`] says.
///
/// ```
/// use relnet::nonsmooth::{Options, minimise_subject_to};
///
/// // The least x + y in the unit disc.
/// let mut sum = |point: &[f64], subgradient: &mut [f64]| {
///     subgradient.fill(1.0);
///     point[0] + point[1]
/// };
/// let mut disc = |point: &[f64], subgradient: &mut [f64]| {
///     subgradient.copy_from_slice(&[2.0 * point[0], 2.0 * point[1]]);
///     point[0].powi(2) + point[1].powi(2) - 1.0
/// };
/// let solution = minimise_subject_to(&mut sum, &mut disc, &[0.0; 2], &Options::default())?;
/// assert!((solution.value + 2_f64.sqrt()).abs() < 1e-5);
/// # Ok::<(), relnet::nonsmooth::Error>(())
/// ```
///
/// # Errors
///
/// If an option is out of range, or no point of the region meets the constraint.
pub fn minimise_subject_to(
    objective: &mut impl Oracle,
    constraint: &mut impl Oracle,
    start: &[f64],
    options: &Options,
) -> Result<Solution, Error> {
    let here = options.admit(start)?;
    let bundle = Bundle::new(options.bounded_region(&here), options);
    let mut run =
        Run { here, bundle, tried: Vec::new(), lower: f64::NEG_INFINITY, weight: 0.5, is_infeasible: false, calls: 0 };
    let (iterations, ending) = repeat(|| run.step(objective, constraint, options));
    if run.is_infeasible {
        return Err(Error::Infeasible);
    }
    let bound = run.lower.is_finite().then_some(run.lower);
    let mix = bound.map(|_| run.best_mix());
    let gap = mix.as_ref().map(|mix| mix.shortfall(run.lower));
    let (point, value) = mix.map_or((run.here, f64::INFINITY), |mix| (mix.point, mix.value));
    Ok(Solution { point: point.data.into(), value, bound, gap, iterations, calls: run.calls, ending })
}

struct Tried {
    point: Vector,
    value: f64,
    excess: f64,
}

impl Tried {
    fn shortfall(&self, lower: f64) -> f64 {
        (self.value - lower).max(self.excess).max(0.0)
    }

    /// How fast its merit grows with the objective's weight, from `excess` at none.
    fn rate(&self, lower: f64) -> f64 {
        self.value - lower - self.excess
    }

    fn merit(&self, lower: f64, weight: f64) -> f64 {
        self.excess + weight * self.rate(lower)
    }
}

struct Run {
    here: Vector,
    bundle: Bundle<()>,
    tried: Vec<Tried>,
    lower: f64,
    /// The objective's weight against the constraint.
    weight: f64,
    is_infeasible: bool,
    calls: usize,
}

impl Run {
    fn step(
        &mut self,
        objective: &mut dyn Oracle,
        constraint: &mut dyn Oracle,
        options: &Options,
    ) -> Result<(), Ending> {
        self.calls += 1;
        let value = self.ask(objective)?;
        let excess = self.ask(constraint)?;
        self.bundle.add(Plane::touching(&value), ());
        self.bundle.add_constraint(Plane::touching(&excess));
        self.tried.push(Tried { point: value.point, value: value.value, excess: excess.value });
        let lowest = self.bundle.lowest()?;
        self.is_infeasible = lowest.is_none();
        let lowest = lowest.ok_or(Ending::Settled)?;
        self.lower = self.lower.max(lowest.bound);
        let gap = self.best_mix().shortfall(self.lower);
        require_more(gap, self.calls, options)?;

        self.centre_weight();
        let merit = self.best_at(self.weight).merit(self.lower, self.weight);
        let aim = Aim { lower: self.weight * self.lower, gap: merit, share: options.level };
        let next = aim.project(&self.here, &self.bundle.region, &options.stop, |point| self.highest(point));
        self.here = super::moved(&self.here, next.unwrap_or(lowest.point), options)?;
        self.bundle.clean(gap);
        Ok(())
    }

    fn ask(&self, oracle: &mut dyn Oracle) -> Result<Sample, Ending> {
        let mut subgradient = Vector::zeros(self.here.len());
        let (value, verdict) = consult(oracle, &self.here, &mut subgradient);
        verdict.map(|()| Sample { point: self.here.clone(), value, subgradient })
    }

    /// The highest plane of the two models' weighted sum.
    fn highest(&self, point: &Vector) -> Option<Plane> {
        let objective = self.bundle.highest(point)?;
        let constraint = self.bundle.highest_constraint(point)?;
        let offset = self.weight * objective.offset + (1.0 - self.weight) * constraint.offset;
        Some(Plane { slope: constraint.slope.lerp(&objective.slope, self.weight), offset })
    }

    fn best_at(&self, weight: f64) -> &Tried {
        let merit = |tried: &Tried| tried.merit(self.lower, weight);
        self.tried.iter().fold(&self.tried[0], |best, tried| if merit(tried) < merit(best) { tried } else { best })
    }

    /// Keeps the weight well inside the interval over which no point's merit is below zero.
    fn centre_weight(&mut self) {
        let mut least = 0.0_f64;
        let mut most = 1.0_f64;
        for tried in &self.tried {
            match tried.rate(self.lower) {
                rate if rate > 0.0 => least = least.max(-tried.excess / rate),
                rate if rate < 0.0 => most = most.min(-tried.excess / rate),
                _ => {}
            }
        }
        let margin = MARGIN * (most - least);
        if !(least + margin..=most - margin).contains(&self.weight) {
            self.weight = (least + most) / 2.0;
        }
    }

    /// The mix with the least shortfall. It needs only the two points that tie where the best merit peaks.
    fn best_mix(&self) -> Tried {
        let mut least = 0.0;
        let mut most = 1.0;
        for _ in 0..BISECTIONS {
            let middle = (least + most) / 2.0;
            *(if self.best_at(middle).rate(self.lower) > 0.0 { &mut least } else { &mut most }) = middle;
        }
        let rising = self.best_at(least);
        let falling = self.best_at(most);
        let up = rising.rate(self.lower);
        let down = falling.rate(self.lower);
        let share = if up > down { (up / (up - down)).clamp(0.0, 1.0) } else { 0.0 };
        let mix = |of: fn(&Tried) -> f64| of(rising) + share * (of(falling) - of(rising));
        let point = rising.point.lerp(&falling.point, share);
        Tried { point, value: mix(|tried| tried.value), excess: mix(|tried| tried.excess) }
    }
}
