//! Straight-line distance, by Newton's method on √(distance² + blur²), with ever less blur.

use super::Record;
use super::floor::{End, Floor, Tie, Vector};
use nalgebra::{DMatrix, DVector, Matrix2};
use std::ops::AddAssign;

const SHARPENING: f64 = 0.2;
/// As a share of the floor's reach. Rounding hides any less.
const LEAST_BLUR: f64 = 1e-14;
const MOST_STEPS_AT_A_BLUR: usize = 30;
/// Each diagonal grows by this share, which keeps a group that is tied to no fixed point solvable.
const STIFFENING: f64 = 1e-13;

pub fn solve(floor: &Floor, record: &mut Record) {
    let mut places = floor.first_places();
    let mut blur = floor.reach.max();
    while blur > LEAST_BLUR * floor.reach.max() {
        for _ in 0..MOST_STEPS_AT_A_BLUR {
            if record.is_over() {
                return;
            }
            let Some((step, pulls, promise)) = newton_step(floor, &places, blur) else { return };
            let moved = descend(floor, &places, &step, blur);
            let is_settled = moved.is_none() || promise <= 1e-4 * blur * floor.cost(&places) / floor.reach.max();
            places = moved.unwrap_or(places);
            record.offer(&places, pulls);
            if is_settled {
                break;
            }
        }
        blur *= SHARPENING;
    }
}

/// The gradient and the curvature of a trip's blurred cost, in its span.
fn slopes(tie: &Tie, places: &[Vector], blur: f64) -> (Vector, Matrix2<f64>) {
    let span = tie.span(places);
    let length = span.norm().hypot(blur);
    let (along, aside) = (span / length, Vector::new(-span.y, span.x) / length);
    let curvature = aside * aside.transpose() + Matrix2::identity() * (blur / length).powi(2);
    (tie.weight * along, tie.weight / length * curvature)
}

/// The step, the pulls that would balance after it, and the gain that it promises.
fn newton_step(floor: &Floor, places: &[Vector], blur: f64) -> Option<(Vec<Vector>, Vec<Vector>, f64)> {
    let slopes: Vec<_> = floor.ties.iter().map(|tie| slopes(tie, places, blur)).collect();
    let size = 2 * floor.facilities;
    let (mut gradient, mut curvature) = (DVector::zeros(size), DMatrix::<f64>::zeros(size, size));
    for (tie, (pull, bend)) in floor.ties.iter().zip(&slopes) {
        let other = if let End::Facility(other) = tie.other { Some((2 * other, -1.0)) } else { None };
        let ends = || [(2 * tie.facility, 1.0)].into_iter().chain(other);
        for (row, sign) in ends() {
            gradient.fixed_rows_mut::<2>(row).add_assign(sign * pull);
            for (column, other_sign) in ends() {
                curvature.fixed_view_mut::<2, 2>(row, column).add_assign(sign * other_sign * bend);
            }
        }
    }
    for at in 0..size {
        let stiffness = curvature[(at, at)].max(curvature[(at ^ 1, at ^ 1)]);
        curvature[(at, at)] += if stiffness > 0.0 { STIFFENING * stiffness } else { 1.0 };
    }
    let downhill = curvature.cholesky()?.solve(&gradient);
    let step: Vec<_> = downhill.as_slice().chunks(2).map(|pair| -Vector::from_column_slice(pair)).collect();
    let change = |tie: &Tie| match tie.other {
        End::Fixed(..) => step[tie.facility],
        End::Facility(other) => step[tie.facility] - step[other],
    };
    let pulls = floor.ties.iter().zip(&slopes).map(|(tie, (pull, bend))| pull + bend * change(tie)).collect();
    Some((step, pulls, gradient.dot(&downhill)))
}

/// The places after the longest of a step's halves that lowers the blurred cost.
fn descend(floor: &Floor, places: &[Vector], step: &[Vector], blur: f64) -> Option<Vec<Vector>> {
    // A sum of differences keeps the digits that the difference of two sums would lose.
    let change = |moved: &[Vector], tie: &Tie| {
        let (before, after) = (tie.span(places), tie.span(moved));
        tie.weight * (after - before).dot(&(after + before)) / (after.norm().hypot(blur) + before.norm().hypot(blur))
    };
    let shares = std::iter::successors(Some(1.0), |share| Some(share / 2.0)).take(60);
    let tried = shares.map(|share: f64| places.iter().zip(step).map(|(place, step)| place + share * step).collect());
    tried.into_iter().find(|moved: &Vec<Vector>| floor.ties.iter().map(|tie| change(moved, tie)).sum::<f64>() < 0.0)
}
