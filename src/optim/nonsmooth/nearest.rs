//! The nearest point of a polyhedron, by the dual active-set method of Goldfarb and Idnani.
//!
//! It minimises ‖x − from‖² subject to aᵢ·x ≤ bᵢ. It asks for one violated side at a time, so the sides need never all
//! be written out.

use super::Vector;
use super::tolerances::{BLEND_SLACK, LEAST_INDEPENDENCE, LEAST_RATE, SHORTEST_NORMAL};

/// The half-space `normal · x ≤ limit`.
pub(super) struct Side {
    normal: Vector,
    limit: f64,
    /// For the caller to know it by.
    label: usize,
}

impl Side {
    pub fn new(normal: Vector, limit: f64) -> Self {
        let length = normal.norm().max(SHORTEST_NORMAL);
        Self { normal: normal / length, limit: limit / length, label: 0 }
    }

    fn excess(&self, point: &Vector) -> f64 {
        self.normal.dot(point) - self.limit
    }

    pub fn furthest(sides: impl Iterator<Item = Self>, point: &Vector) -> Option<Self> {
        sides.max_by(|a, b| a.excess(point).total_cmp(&b.excess(point)))
    }
}

/// A side that the point rests on.
struct Active {
    label: usize,
    multiplier: f64,
}

pub(super) struct Nearest {
    pub point: Vector,
    active: Vec<Active>,
    /// The active normals as Q·R: orthonormal vectors, and the columns of an upper triangle.
    basis: Vec<Vector>,
    triangle: Vec<Vec<f64>>,
}

/// `None` if the sides have no point in common, or rounding keeps one from being found.
pub(super) fn nearest(from: &Vector, mut violated: impl FnMut(&Vector) -> Option<Side>) -> Option<Nearest> {
    let mut found = Nearest { point: from.clone(), active: Vec::new(), basis: Vec::new(), triangle: Vec::new() };
    for _ in 0..100 + 30 * from.len() {
        match violated(&found.point) {
            Some(side) => found.rest_on(&side)?,
            None => return Some(found),
        }
    }
    None
}

impl Nearest {
    /// Moves onto a side, and lets go of those that no longer hold the point back.
    fn rest_on(&mut self, side: &Side) -> Option<()> {
        let mut multiplier = 0.0;
        loop {
            let (mut along, free) = self.split(&side.normal);
            let rates = self.solve_triangle(along.clone());
            let length = free.norm();
            let to_side =
                if length > LEAST_INDEPENDENCE { side.excess(&self.point) / length.powi(2) } else { f64::INFINITY };
            let falling = self.active.iter().zip(&rates).enumerate().filter(|(_, (_, rate))| **rate > LEAST_RATE);
            let release =
                falling.map(|(at, (held, rate))| (at, held.multiplier / rate)).min_by(|a, b| a.1.total_cmp(&b.1));
            let release = release.filter(|release| release.1 < to_side);
            let step = Some(release.map_or(to_side, |release| release.1)).filter(|step| step.is_finite())?;

            if to_side.is_finite() {
                self.point.axpy(-step, &free, 1.0);
            }
            for (held, rate) in self.active.iter_mut().zip(rates) {
                held.multiplier = (held.multiplier - step * rate).max(0.0);
            }
            multiplier += step;
            let Some((released, _)) = release else {
                along.push(length);
                self.triangle.push(along);
                self.basis.push(free / length);
                self.active.push(Active { label: side.label, multiplier });
                return Some(());
            };
            self.release(released);
        }
    }

    /// A normal's coordinates in the basis, and the rest of it. A second pass removes what rounding left.
    fn split(&self, normal: &Vector) -> (Vec<f64>, Vector) {
        let mut along = vec![0.0; self.basis.len()];
        let mut free = normal.clone();
        for _ in 0..2 {
            for (along, vector) in along.iter_mut().zip(&self.basis) {
                let part = vector.dot(&free);
                free.axpy(-part, vector, 1.0);
                *along += part;
            }
        }
        (along, free)
    }

    fn solve_triangle(&self, mut values: Vec<f64>) -> Vec<f64> {
        for (at, column) in self.triangle.iter().enumerate().rev() {
            let value = values[at] / column[at];
            for (other, entry) in values.iter_mut().zip(column) {
                *other -= value * entry;
            }
            values[at] = value;
        }
        values
    }

    /// Takes a column out, and restores the triangle by Givens rotations.
    fn release(&mut self, released: usize) {
        self.active.remove(released);
        self.triangle.remove(released);
        for at in released..self.triangle.len() {
            let upper = self.triangle[at][at];
            let lower = self.triangle[at][at + 1];
            let cosine = upper / upper.hypot(lower);
            let sine = lower / upper.hypot(lower);
            let rotate = |a: f64, b: f64| (cosine * a + sine * b, cosine * b - sine * a);
            for column in &mut self.triangle[at..] {
                (column[at], column[at + 1]) = rotate(column[at], column[at + 1]);
            }
            self.triangle[at].pop();
            let (first, second) = self.basis.split_at_mut(at + 1);
            for (a, b) in first[at].as_mut_slice().iter_mut().zip(second[0].as_mut_slice()) {
                (*a, *b) = rotate(*a, *b);
            }
        }
        self.basis.pop();
    }
}

/// The weights of the shortest vector in the convex hull of some unit vectors.
///
/// They are the multipliers of the shortest `d` with `v · d ≤ −1` for each `v`. A further coordinate of 1 in every
/// vector changes no weight, and makes sure that there is such a `d` even where the hull holds zero.
pub(super) fn shortest_blend(vectors: &[&Vector]) -> Option<Vec<f64>> {
    let lifted: Vec<Vector> = vectors.iter().map(|vector| vector.push(1.0)).collect();
    let found = nearest(&Vector::zeros(lifted.first()?.len()), |point| {
        let heights = lifted.iter().map(|vector| vector.dot(point)).enumerate();
        let (label, _) = heights.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|worst| worst.1 > BLEND_SLACK - 1.0)?;
        Some(Side { label, ..Side::new(lifted[label].clone(), -1.0) })
    })?;
    let total: f64 = found.active.iter().map(|held| held.multiplier).sum();
    let mut weights = vec![0.0; vectors.len()];
    for held in &found.active {
        weights[held.label] += held.multiplier / total;
    }
    Some(weights)
}
