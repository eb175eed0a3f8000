//! The polytope in which a run stays.

use super::nearest::{Side, nearest};
use super::tolerances::INSIDE;
use super::{Error, Vector};
use std::ops::Range;

/// Limits on each variable, and perhaps on sums of them.
///
/// ```
/// // Three shares that sum to one.
/// let shares = relnet::nonsmooth::Region::between(&[0.0; 3], &[1.0; 3]).equal(&[1.0; 3], 1.0);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub(super) lower: Vector,
    pub(super) upper: Vector,
    /// Coefficients, and the most that their sum may be.
    pub(super) rows: Vec<(Vector, f64)>,
}

impl Region {
    /// A box. A limit may be infinite.
    pub fn between(lower: &[f64], upper: &[f64]) -> Self {
        Self { lower: Vector::from_column_slice(lower), upper: Vector::from_column_slice(upper), rows: Vec::new() }
    }

    /// Adds the row `coefficients · x ≤ limit`. Only the level, cutting-plane and subgradient methods take rows.
    #[must_use]
    pub fn at_most(mut self, coefficients: &[f64], limit: f64) -> Self {
        self.rows.push((Vector::from_column_slice(coefficients), limit));
        self
    }

    /// Adds the row `coefficients · x = value`.
    #[must_use]
    pub fn equal(self, coefficients: &[f64], value: f64) -> Self {
        let opposite: Vec<f64> = coefficients.iter().map(|coefficient| -coefficient).collect();
        self.at_most(coefficients, value).at_most(&opposite, -value)
    }

    pub(super) fn everywhere(size: usize) -> Self {
        Self::between(&vec![f64::NEG_INFINITY; size], &vec![f64::INFINITY; size])
    }

    pub(super) fn has_rows(&self) -> bool {
        !self.rows.is_empty()
    }

    pub(super) fn check(&self, size: usize) -> Result<(), Error> {
        let mut lists = self.rows.iter().map(|row| &row.0).chain([&self.lower, &self.upper]);
        let mut limits = self.lower.iter().zip(&self.upper);
        if lists.any(|list| list.len() != size) {
            Err(Error::Invalid("the region must have as many variables as the start"))
        } else if !self.rows.iter().all(|(row, limit)| row.iter().chain([limit]).all(|number| number.is_finite())) {
            Err(Error::Invalid("the region's rows must be finite"))
        } else if !limits.all(|(&lower, &upper)| lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY) {
            Err(Error::Invalid("each lower limit must be a number no greater than its upper limit"))
        } else {
            Ok(())
        }
    }

    /// With a limit this far from the centre wherever it has none.
    pub(super) fn closed(self, centre: &Vector, radius: f64) -> Self {
        let finite = |limit: f64, centre: f64| if limit.is_finite() { limit } else { centre + radius.copysign(limit) };
        Self { lower: self.lower.zip_map(centre, finite), upper: self.upper.zip_map(centre, finite), ..self }
    }

    /// The region of some of the variables, with the rows that hold no others.
    pub(super) fn part(&self, variables: Range<usize>) -> Self {
        let cut = |list: &Vector| list.rows(variables.start, variables.len()).into_owned();
        let is_own = |row: &Vector| row.iter().enumerate().all(|(at, &entry)| entry == 0.0 || variables.contains(&at));
        let rows = self.rows.iter().filter(|row| is_own(&row.0)).map(|(row, limit)| (cut(row), *limit));
        Self { lower: cut(&self.lower), upper: cut(&self.upper), rows: rows.collect() }
    }

    pub(super) fn clamp(&self, point: &mut Vector) {
        point.zip_zip_apply(&self.lower, &self.upper, |number, lower, upper| *number = number.clamp(lower, upper));
    }

    /// Moves a point to the nearest one inside. False if there is none.
    pub(super) fn project(&self, point: &mut Vector) -> bool {
        if self.has_rows() {
            let Some(found) = nearest(point, |point| self.most_violated(point)) else { return false };
            *point = found.point;
        }
        self.clamp(point);
        true
    }

    /// The side that a point is furthest beyond, if more than rounding puts it there.
    pub(super) fn most_violated(&self, point: &Vector) -> Option<Side> {
        let noise = INSIDE * (1.0 + point.amax());
        let beyond = |at: usize| (self.lower[at] - point[at]).max(point[at] - self.upper[at]);
        let worst = (0..point.len()).max_by(|&a, &b| beyond(a).total_cmp(&beyond(b))).filter(|&at| beyond(at) > noise);
        let of_box = worst.map(|at| {
            let (sign, limit) = if point[at] > self.upper[at] { (1.0, self.upper[at]) } else { (-1.0, self.lower[at]) };
            Side::new(Vector::from_fn(point.len(), |row, _| if row == at { sign } else { 0.0 }), sign * limit)
        });
        let broken = self.rows.iter().filter(|(row, limit)| row.dot(point) - limit > noise * row.lp_norm(1));
        Side::furthest(broken.map(|(row, limit)| Side::new(row.clone(), *limit)).chain(of_box), point)
    }
}
