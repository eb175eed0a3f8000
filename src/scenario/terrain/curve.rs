//! The arcs and segments that bound the ground near a line, and where they cross the bounds of another.
//!
//! With the middle m, the tangent t and the curvature vector k, a curve is
//!
//! ```text
//! p(s) = m + (s t + s² k / 2) / (1 + s² |k|² / 4),    −half ≤ s ≤ half
//! ```
//!
//! That is a circle, or a straight line if k = 0. It meets a sphere or a plane at the roots of a quadratic, whose
//! coefficients are local: they keep their digits when a disc of a few metres lies on the globe.

use super::piece::Piece;
use super::surface::{Reach, Surface};
use super::vector::Vector;
use std::f64::consts::FRAC_PI_4;

/// A line that turns by less, in radians, has no corner to go round.
const STRAIGHT_ON: f64 = 1e-8;

pub struct Curve {
    pub middle: Vector,
    tangent: Vector,
    curvature: Vector,
    /// No point of the curve is further from its middle.
    pub half: f64,
}

impl Curve {
    /// At this distance to the left of a piece, or to its right if that is negative.
    pub fn beside(surface: Surface, piece: &Piece, distance: f64) -> Option<Self> {
        let [start, end] = piece.ends;
        let (left, tangent) = (piece.run?.left, (end - start).unit());
        let half_length = surface.distance(start, end) / 2.0;
        Some(match surface {
            Surface::Plane => {
                let middle = (start + end) * 0.5 + left * distance;
                Self { middle, tangent, curvature: Vector::default(), half: half_length }
            }
            Surface::Globe => {
                let outward = (start + end).unit();
                Self::arc(surface.moved(outward, left, distance), tangent, outward, distance.cos(), half_length)
            }
        })
    }

    /// At this distance round the outside of the corner between two pieces.
    pub fn round_corner(surface: Surface, before: &Piece, after: &Piece, distance: f64) -> Option<Self> {
        let corner = after.ends[0];
        let outward = before.run?.headings[1] - after.run?.headings[0];
        let half_turn = (outward.length() / 2.0).min(1.0).asin();
        let up = surface.up(corner);
        let level = up.cross(outward.cross(up));
        (half_turn > STRAIGHT_ON).then(|| Self::round(surface, corner, level.unit(), distance, half_turn))
    }

    pub fn circle(surface: Surface, centre: Vector, radius: f64) -> [Self; 4] {
        surface.compass(centre).map(|outward| Self::round(surface, centre, outward, radius, FRAC_PI_4))
    }

    fn round(surface: Surface, centre: Vector, outward: Vector, distance: f64, half_angle: f64) -> Self {
        let middle = surface.moved(centre, outward, distance);
        Self::arc(middle, surface.up(centre).cross(outward), outward, surface.reach(distance).height, half_angle)
    }

    fn arc(middle: Vector, tangent: Vector, outward: Vector, radius: f64, half_angle: f64) -> Self {
        Self { middle, tangent, curvature: outward * -radius.recip(), half: 2.0 * radius * (half_angle / 2.0).tan() }
    }

    pub fn at(&self, s: f64) -> Vector {
        let denominator = 1.0 + s * s * self.curvature.dot(self.curvature) / 4.0;
        self.middle + (self.tangent * s + self.curvature * (s * s / 2.0)) * denominator.recip()
    }

    /// Adds every s at which the curve may come within reach of the piece, or leave it.
    pub fn add_crossings(&self, piece: &Piece, reach: Reach, crossings: &mut Vec<f64>) {
        let bending = self.curvature.dot(self.curvature) / 4.0;
        let mut add_roots = |square: f64, linear: f64, constant: f64| {
            let square = square + bending * constant;
            let discriminant = linear * linear - 4.0 * square * constant;
            // This form cancels no digits. A root that does not exist comes out infinite or as no number.
            let far = -(linear + discriminant.sqrt().copysign(linear)) / 2.0;
            crossings.extend([far / square, constant / far].into_iter().filter(|root| root.abs() < self.half));
        };
        for end in piece.ends {
            let away = self.middle - end;
            let excess = away.dot(away) - reach.chord * reach.chord;
            add_roots(1.0 + away.dot(self.curvature), 2.0 * away.dot(self.tangent), excess);
        }
        if let Some(run) = &piece.run {
            let height = run.left.dot(self.middle - piece.ends[0]);
            for side in [reach.height, -reach.height] {
                add_roots(run.left.dot(self.curvature) / 2.0, run.left.dot(self.tangent), height - side);
            }
        }
    }
}
