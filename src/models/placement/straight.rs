//! Straight-line distance, by Newton's method on the hyperboloid approximation `√(distance² + blur²)`, with ever less
//! blur. The trips' gradients after a step balance at each facility, which makes them duals.

use super::Best;
use super::instance::{AXES, Instance, Trip, Vector};
use crate::models::Halt;
use nalgebra::{DMatrix, DVector, Matrix2};
use std::ops::AddAssign;

const SHARPENING: f64 = 0.2;
/// As a share of the instance's reach. Rounding hides any less.
const LEAST_BLUR: f64 = 1e-14;
const MOST_STEPS_AT_A_BLUR: usize = 30;
/// Each diagonal grows by this share, which keeps a group that is tied to no fixed point solvable.
const STIFFENING: f64 = 1e-13;
/// A blur is done with once a step promises less than this share of the cost that the blur itself adds.
const LEAST_PROMISE: f64 = 1e-4;
/// After so many a step is below the rounding of a place.
const MOST_HALVINGS: usize = 60;

/// A trip's blurred cost to the second order, in its span.
struct Expansion {
    gradient: Vector,
    hessian: Matrix2<f64>,
}

struct NewtonStep {
    moves: Vec<Vector>,
    /// The trips' gradients as they would be after it.
    duals: Vec<Vector>,
    /// The squared Newton decrement.
    promise: f64,
}

pub fn solve(instance: &Instance, best: &mut Best) -> Result<(), Halt> {
    let reach = instance.reach.max();
    let mut places = instance.first_places();
    let mut blur = reach;
    while blur > LEAST_BLUR * reach {
        for _ in 0..MOST_STEPS_AT_A_BLUR {
            if best.incumbent.monitor.is_closed() {
                return Ok(());
            }
            best.incumbent.go_on()?;
            let Some(step) = newton_step(instance, &places, blur) else { return Ok(()) };
            let moved = descend(instance, &places, &step.moves, blur);
            let is_settled = moved.is_none() || step.promise <= LEAST_PROMISE * blur * instance.cost(&places) / reach;
            places = moved.unwrap_or(places);
            best.take(&places, step.duals);
            if is_settled {
                break;
            }
        }
        blur *= SHARPENING;
    }
    Ok(())
}

fn expand(trip: &Trip, places: &[Vector], blur: f64) -> Expansion {
    let span = trip.span(places);
    let length = span.norm().hypot(blur);
    let across = Vector::new(-span.y, span.x) / length;
    let curvature = across * across.transpose() + Matrix2::identity() * (blur / length).powi(2);
    Expansion { gradient: trip.weight * (span / length), hessian: trip.weight / length * curvature }
}

/// `None` if rounding has spoilt the Hessian.
fn newton_step(instance: &Instance, places: &[Vector], blur: f64) -> Option<NewtonStep> {
    let expansions: Vec<_> = instance.trips.iter().map(|trip| expand(trip, places, blur)).collect();
    let size = AXES * instance.facilities;
    let mut gradient = DVector::zeros(size);
    let mut hessian = DMatrix::<f64>::zeros(size, size);
    for (trip, own) in instance.trips.iter().zip(&expansions) {
        for (one, sign) in trip.facilities() {
            gradient.fixed_rows_mut::<AXES>(AXES * one).add_assign(sign * own.gradient);
            for (other, other_sign) in trip.facilities() {
                hessian
                    .fixed_view_mut::<AXES, AXES>(AXES * one, AXES * other)
                    .add_assign(sign * other_sign * own.hessian);
            }
        }
    }
    for facility in 0..instance.facilities {
        let mut block = hessian.fixed_view_mut::<AXES, AXES>(AXES * facility, AXES * facility);
        let stiffness = block.diagonal().max();
        block += Matrix2::identity() * if stiffness > 0.0 { STIFFENING * stiffness } else { 1.0 };
    }
    let uphill = hessian.cholesky()?.solve(&gradient);
    let moves: Vec<_> = uphill.as_slice().chunks(AXES).map(|pair| -Vector::from_column_slice(pair)).collect();
    let dual = |(trip, own): (&Trip, &Expansion)| {
        let stretch: Vector = trip.facilities().map(|(facility, sign)| sign * moves[facility]).sum();
        own.gradient + own.hessian * stretch
    };
    let duals = instance.trips.iter().zip(&expansions).map(dual).collect();
    Some(NewtonStep { moves, duals, promise: gradient.dot(&uphill) })
}

/// The places after the longest of a step's halves that lowers the blurred cost.
fn descend(instance: &Instance, places: &[Vector], step: &[Vector], blur: f64) -> Option<Vec<Vector>> {
    // A sum of differences keeps the digits that the difference of two sums would lose.
    let change = |moved: &[Vector], trip: &Trip| {
        let before = trip.span(places);
        let after = trip.span(moved);
        trip.weight * (after - before).dot(&(after + before)) / (after.norm().hypot(blur) + before.norm().hypot(blur))
    };
    let shares = std::iter::successors(Some(1.0), |share| Some(share / 2.0)).take(MOST_HALVINGS);
    let tried = shares.map(|share: f64| places.iter().zip(step).map(|(place, step)| place + share * step).collect());
    tried
        .into_iter()
        .find(|moved: &Vec<Vector>| instance.trips.iter().map(|trip| change(moved, trip)).sum::<f64>() < 0.0)
}
