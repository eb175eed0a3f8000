//! The level method for a saddle point.
//!
//! For minₓ max_y f(x, y), each side keeps a cutting-plane model of what it minimises. The two minima sum to minus the gap,
//! and the multipliers of one side's cuts average the other side's points into its answer.

use super::bundle::{Aim, Bundle, Plane};
use super::{moved, require_more};
use crate::optim::nonsmooth::oracle::{Sample, consult};
use crate::optim::nonsmooth::{Ending, Error, Options, Oracle, Region, Solution, Vector, repeat};

/// Finds a saddle point of a function that is convex in its first `split` variables and concave in the rest.
///
/// The oracle writes a subgradient in the first variables and a supergradient in the rest. The answer is an average
/// of the points tried. Against it, the two sides together can gain no more than [`Solution::gap`] by moving alone.
/// The saddle value lies that far above [`Solution::bound`] at most, and [`Solution::value`] is half-way.
/// This is the level method whatever [`Options::method`] says.
///
/// ```
/// use relnet::nonsmooth::{Options, Region, saddle_point};
///
/// // (x − 1)·(y − 2), with both from 0 to 5.
/// let mut function = |point: &[f64], slopes: &mut [f64]| {
///     slopes.copy_from_slice(&[point[1] - 2.0, point[0] - 1.0]);
///     slopes[0] * slopes[1]
/// };
/// let mut options = Options::default();
/// options.region = Some(Region::between(&[0.0; 2], &[5.0; 2]));
/// let saddle = saddle_point(&mut function, &[0.0; 2], 1, &options)?;
/// assert!((saddle.point[0] - 1.0).abs() < 1e-5 && (saddle.point[1] - 2.0).abs() < 1e-5);
/// # Ok::<(), relnet::nonsmooth::Error>(())
/// ```
///
/// # Errors
///
/// If an option is out of range, a side has no variables, or the region is empty or has a row that ties the sides.
pub fn saddle_point(
    oracle: &mut impl Oracle,
    start: &[f64],
    split: usize,
    options: &Options,
) -> Result<Solution, Error> {
    let here = options.admit(start)?;
    if !(1..start.len()).contains(&split) {
        return Err(Error::Invalid("split must leave each side at least one variable"));
    }
    let region = options.bounded_region(&here);
    let parts = [0..split, split..start.len()].map(|variables| region.part(variables));
    if parts[0].rows.len() + parts[1].rows.len() < region.rows.len() {
        return Err(Error::Invalid("no row of the region may hold variables of both sides"));
    }
    let sides = parts.map(|part| Bundle::new(part, options));
    let mut game = Game { answer: here.clone(), here, split, region, sides, bounds: None, calls: 0 };
    let (iterations, ending) = repeat(|| game.step(oracle, options));
    let (bound, gap) = game.bounds.unzip();
    let value = game.bounds.map_or(f64::INFINITY, |(bound, gap)| bound + gap / 2.0);
    Ok(Solution { point: game.answer.data.into(), value, bound, gap, iterations, calls: game.calls, ending })
}

struct Game {
    here: Vector,
    split: usize,
    region: Region,
    /// Each side's model of what it minimises. A cut carries the other side's point.
    sides: [Bundle<Vector>; 2],
    answer: Vector,
    /// The lower bound and the gap of the answer.
    bounds: Option<(f64, f64)>,
    calls: usize,
}

fn joined(first: &Vector, second: &Vector) -> Vector {
    Vector::from_iterator(first.len() + second.len(), first.iter().chain(second).copied())
}

impl Game {
    fn halves(&self, both: &Vector) -> [Vector; 2] {
        [both.rows_range(..self.split).into_owned(), both.rows_range(self.split..).into_owned()]
    }

    fn step(&mut self, oracle: &mut dyn Oracle, options: &Options) -> Result<(), Ending> {
        self.consult(oracle)?;
        let [first, second] = self.sides.each_mut().map(|side| side.lowest()?.ok_or(Ending::Settled));
        let (first, second) = (first?, second?);
        let gap = (-first.bound - second.bound).max(0.0);
        if self.bounds.is_none_or(|(_, best)| gap < best) {
            let reply = |side: &Bundle<Vector>| side.weights().map(|(point, weight)| weight * point).sum();
            self.answer = joined(&reply(&self.sides[1]), &reply(&self.sides[0]));
            self.bounds = Some((first.bound, gap));
        }
        require_more(gap, self.calls, options)?;
        let aim = Aim { lower: -gap, gap, share: options.level };
        let next = aim.project(&self.here, &self.region, &options.stop, |point| self.highest(point));
        self.here = moved(&self.here, next.unwrap_or_else(|| joined(&first.point, &second.point)), options)?;
        for side in &mut self.sides {
            side.clean(gap);
        }
        Ok(())
    }

    fn consult(&mut self, oracle: &mut dyn Oracle) -> Result<(), Ending> {
        let mut slopes = Vector::zeros(self.here.len());
        let (value, verdict) = consult(oracle, &self.here, &mut slopes);
        self.calls += 1;
        verdict?;
        let points = self.halves(&self.here);
        let slopes = self.halves(&slopes);
        for (side, sign) in [(0, 1.0), (1, -1.0)] {
            let sample = Sample { point: points[side].clone(), value: sign * value, subgradient: sign * &slopes[side] };
            self.sides[side].add(Plane::touching(&sample), points[1 - side].clone());
        }
        Ok(())
    }

    /// The highest plane of the two models' sum.
    fn highest(&self, point: &Vector) -> Option<Plane> {
        let [first, second] = self.halves(point);
        let (first, second) = (self.sides[0].highest(&first)?, self.sides[1].highest(&second)?);
        Some(Plane { slope: joined(&first.slope, &second.slope), offset: first.offset + second.offset })
    }
}
