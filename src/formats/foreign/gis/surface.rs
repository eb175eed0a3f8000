//! Distances on a map, in metres.

use super::layer::Point;
use crate::scenario::{EARTH_RADIUS_KM, distance, in_space, longitude_near};
use nalgebra::{Vector2, Vector3};

pub(super) const METRES_IN_KM: f64 = 1000.0;
pub(super) const EARTH_RADIUS: f64 = EARTH_RADIUS_KM * METRES_IN_KM;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Surface {
    Globe,
    /// In km.
    Plane,
}

/// What a layer's GIS draws as a straight step. Over 70 km these lie 100 m apart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Chart {
    Degrees,
    Mercator,
    /// Close to what the other projections draw.
    GreatCircle,
    Plane,
}

/// The point of a step that is nearest to a place.
#[derive(Clone, Copy)]
pub(super) struct Foot {
    pub at: Point,
    /// The share of the step that lies before it.
    pub share: f64,
    pub gap: f64,
}

impl Chart {
    pub fn foot(self, place: Point, [start, end]: [Point; 2]) -> Foot {
        let lon = longitude_near(start[0], place[0]);
        let [from, to] = match self {
            Self::Plane => [start, end],
            _ => [[lon, start[1]], [longitude_near(end[0], lon), end[1]]],
        }
        .map(|point| self.seen_from(place, point));
        let share = -from.dot(&(to - from)) / (to - from).norm_squared();
        let share = if share.is_finite() { share.clamp(0.0, 1.0) } else { 0.0 };
        let offset = from.lerp(&to, share);
        let at = match self {
            _ if share == 0.0 => start,
            _ if share == 1.0 => end,
            Self::Plane => [place[0] + offset.x / METRES_IN_KM, place[1] + offset.y / METRES_IN_KM],
            _ => {
                let [east, north] = [offset.x / place[1].to_radians().cos(), offset.y].map(|it| it / EARTH_RADIUS);
                tidy([place[0] + east.to_degrees(), (place[1] + north.to_degrees()).clamp(-90.0, 90.0)])
            }
        };
        Foot { at, share, gap: offset.norm() }
    }

    /// East and north of a place, on a plane that is true to scale there and keeps this chart's steps straight.
    fn seen_from(self, place: Point, point: Point) -> Vector2<f64> {
        let (east, [own, other]) = ((point[0] - place[0]).to_radians(), [place[1], point[1]].map(f64::to_radians));
        let on_unit_globe = match self {
            Self::Plane => return Vector2::new(point[0] - place[0], point[1] - place[1]) * METRES_IN_KM,
            Self::Degrees => Vector2::new(east * own.cos(), other - own),
            Self::Mercator => Vector2::new(east, other.tan().asinh() - own.tan().asinh()) * own.cos(),
            Self::GreatCircle => {
                let ahead = other.cos() * east.cos();
                let height = (own.sin() * other.sin() + own.cos() * ahead).max(f64::EPSILON);
                Vector2::new(other.cos() * east.sin(), own.cos() * other.sin() - own.sin() * ahead) / height
            }
        };
        on_unit_globe * EARTH_RADIUS
    }
}

/// A worked-out longitude and latitude, to about a centimetre.
pub(super) fn tidy([lon, lat]: Point) -> Point {
    const STEPS_IN_DEGREE: f64 = 1e7;
    [longitude_near(lon, 0.0), lat].map(|degrees| (degrees * STEPS_IN_DEGREE).round() / STEPS_IN_DEGREE)
}

/// The same for equal points, and fit for a hash table.
pub(super) fn exactly(point: Point) -> [u64; 2] {
    point.map(|number| (number + 0.0).to_bits())
}

impl Surface {
    pub fn in_space(self, point: Point) -> Vector3<f64> {
        Vector3::from(in_space(point, self == Self::Globe)) * METRES_IN_KM
    }

    pub fn metres(self, one: Point, other: Point) -> f64 {
        distance(one, other, self == Self::Globe) * METRES_IN_KM
    }

    pub fn steps(self, course: &[Point]) -> impl Iterator<Item = f64> {
        course.windows(2).map(move |step| self.metres(step[0], step[1]))
    }

    /// The course's length, unless it is longer than this.
    pub fn length_within(self, course: &[Point], most: f64) -> Option<f64> {
        self.steps(course).try_fold(0.0, |length, step| Some(length + step).filter(|&length| length <= most))
    }

    /// Joins the parts of a line wherever their ends lie within reach, whatever their order and direction.
    pub fn join(self, mut parts: Vec<Vec<Point>>, reach: f64) -> Vec<Vec<Point>> {
        /// Bounds the search in a line of very many parts.
        const SEARCHED: usize = 500;
        let metres_up = self.metres([0.0, 0.0], [0.0, 1.0]);
        parts.reverse();
        let mut lines = Vec::new();
        while let Some(mut line) = parts.pop() {
            // Once from each end, which leaves the first part the way it ran.
            for _ in 0..2 {
                while let Some(&tip) = line.last() {
                    let nearby = (0..parts.len()).rev().take(SEARCHED).flat_map(|part| [(part, false), (part, true)]);
                    let gap = |(part, reversed): (usize, bool)| {
                        let end = if reversed { parts[part].last() } else { parts[part].first() };
                        // Most ends are told apart by their latitude alone, which is far quicker.
                        let end = end.filter(|end| (end[1] - tip[1]).abs() * metres_up <= reach)?;
                        Some((self.metres(tip, *end), part, reversed))
                    };
                    let nearest = nearby.filter_map(gap).min_by(|one, other| one.0.total_cmp(&other.0));
                    let Some((_, part, reversed)) = nearest.filter(|nearest| nearest.0 <= reach) else { break };
                    let mut part = parts.remove(part);
                    if reversed {
                        part.reverse();
                    }
                    line.extend(part.into_iter().skip_while(|&point| point == tip));
                }
                line.reverse();
            }
            lines.push(line);
        }
        lines
    }
}
