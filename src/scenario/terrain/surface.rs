//! The plane z = 0 and the sphere of radius 1. Distances on the sphere are angles.

use super::vector::Vector;
use crate::scenario::{EARTH_RADIUS_KM, longitude_near};
use std::f64::consts::{FRAC_PI_2, PI};

/// The arcs that stand for a drawn line on the globe stray from it by about this share of its length, at most.
const STRAYING: f64 = 1e-4;
/// No such arc is longer, in radians.
const LONGEST_ARC: f64 = 0.25;
/// Mercator's projection has no place for the poles.
const NEAR_THE_POLE: f64 = 89.999;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Surface {
    Plane,
    Globe,
}

/// A distance along the surface, as straight lengths in space.
#[derive(Clone, Copy)]
pub struct Reach {
    /// Between two points so far apart.
    pub chord: f64,
    /// From a point so far beside a line to that line's plane.
    pub height: f64,
}

impl Surface {
    /// The scenario's lengths in one unit of space.
    pub fn scale(self) -> f64 {
        if self == Self::Globe { EARTH_RADIUS_KM } else { 1.0 }
    }

    pub fn point(self, [x, y]: [f64; 2]) -> Vector {
        if self == Self::Plane {
            return Vector([x, y, 0.0]);
        }
        let (longitude, latitude) = (x.to_radians(), y.clamp(-90.0, 90.0).to_radians());
        Vector([latitude.cos() * longitude.cos(), latitude.cos() * longitude.sin(), latitude.sin()])
    }

    /// Those of the nearest point on the surface.
    pub fn coordinates(self, Vector([x, y, z]): Vector) -> [f64; 2] {
        match self {
            Self::Plane => [x, y],
            Self::Globe => [y.atan2(x).to_degrees(), z.atan2(x.hypot(y)).to_degrees()],
        }
    }

    pub fn up(self, point: Vector) -> Vector {
        if self == Self::Globe { point } else { Vector([0.0, 0.0, 1.0]) }
    }

    /// Four directions along the surface, at right angles.
    pub fn compass(self, point: Vector) -> [Vector; 4] {
        let up = self.up(point);
        let axis = if up.0[2].abs() < 0.5 { Vector([0.0, 0.0, 1.0]) } else { Vector([1.0, 0.0, 0.0]) };
        let first = axis.cross(up).unit();
        let second = up.cross(first);
        [first, second, first * -1.0, second * -1.0]
    }

    pub fn moved(self, point: Vector, direction: Vector, distance: f64) -> Vector {
        match self {
            Self::Plane => point + direction * distance,
            Self::Globe => point * distance.cos() + direction * distance.sin(),
        }
    }

    pub fn distance(self, from: Vector, to: Vector) -> f64 {
        let chord = (to - from).length();
        if self == Self::Globe { 2.0 * (chord / 2.0).min(1.0).asin() } else { chord }
    }

    pub fn reach(self, distance: f64) -> Reach {
        match self {
            Self::Plane => Reach { chord: distance, height: distance },
            Self::Globe => Reach { chord: 2.0 * (distance.min(PI) / 2.0).sin(), height: distance.min(FRAC_PI_2).sin() },
        }
    }

    /// The corners of a line as the map draws it. On the globe that is straight in Mercator's projection, and takes
    /// the short way across the date line.
    pub fn drawn(self, course: &[[f64; 2]]) -> Vec<Vector> {
        let mut corners = Vec::from_iter(course.first().map(|&start| self.point(start)));
        for leg in course.windows(2) {
            if self == Self::Globe {
                corners.extend(rhumb_line(leg[0], leg[1]).map(|between| self.point(between)));
            }
            corners.push(self.point(leg[1]));
        }
        corners
    }
}

/// Points between the two, close enough for great circles to join them.
fn rhumb_line(from: [f64; 2], to: [f64; 2]) -> impl Iterator<Item = [f64; 2]> {
    let latitudes = [from[1], to[1]].map(|latitude| latitude.clamp(-NEAR_THE_POLE, NEAR_THE_POLE).to_radians());
    let [start, end] = latitudes.map(|latitude| latitude.tan().asinh());
    let eastward = longitude_near(to[0], from[0]) - from[0];
    let turn = eastward.abs().to_radians() * latitudes[0].abs().max(latitudes[1].abs()).sin();
    // An arc strays from its chord by an eighth of its length times its turn.
    let for_the_turn = (turn / (8.0 * STRAYING)).sqrt();
    let for_the_length = eastward.to_radians().hypot(end - start) / LONGEST_ARC;
    let is_at_a_pole = from[1].min(to[1]) > NEAR_THE_POLE || from[1].max(to[1]) < -NEAR_THE_POLE;
    let arcs = if is_at_a_pole { 1.0 } else { for_the_turn.max(for_the_length).ceil() };
    (1..arcs as usize).map(move |step| {
        let share = step as f64 / arcs;
        [from[0] + share * eastward, (start + share * (end - start)).sinh().atan().to_degrees()]
    })
}
