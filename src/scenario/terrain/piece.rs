//! The shortest way between two near points of a surface, or a single point.

use super::surface::Surface;
use super::vector::Vector;

/// Points of the globe that lie closer, under a micrometre, are one: 180° east and west differ by rounding.
const SAME_POINT: f64 = 1e-13;

#[derive(Clone, Copy)]
pub struct Piece {
    pub ends: [Vector; 2],
    /// `None` for a point.
    pub run: Option<Run>,
}

#[derive(Clone, Copy)]
pub struct Run {
    /// The way onward at each end.
    pub headings: [Vector; 2],
    pub left: Vector,
}

impl Piece {
    /// The pieces from corner to corner, or one point if the line has no length.
    pub fn chain(surface: Surface, corners: &[Vector]) -> Vec<Self> {
        let Some(&(mut start)) = corners.first() else { return Vec::new() };
        let least = if surface == Surface::Globe { SAME_POINT } else { 0.0 };
        let mut pieces = Vec::new();
        for &end in corners {
            let left = surface.up(start).cross(end - start);
            if left.length() > least {
                let (ends, left) = ([start, end], left.unit());
                let headings = ends.map(|end| left.cross(surface.up(end)));
                pieces.push(Self { ends, run: Some(Run { headings, left }) });
                start = end;
            }
        }
        if pieces.is_empty() {
            pieces.push(Self { ends: [start; 2], run: None });
        }
        pieces
    }

    /// The chord from a point of the surface to the nearest point of the piece.
    pub fn gap(&self, surface: Surface, point: Vector) -> f64 {
        let (from_start, from_end) = (point - self.ends[0], point - self.ends[1]);
        match &self.run {
            Some(run) if from_start.dot(run.headings[0]) > 0.0 && from_end.dot(run.headings[1]) < 0.0 => {
                let height = from_start.dot(run.left).abs();
                match surface {
                    Surface::Plane => height,
                    Surface::Globe => height * (2.0 / (1.0 + (1.0 - height * height).max(0.0).sqrt())).sqrt(),
                }
            }
            _ => from_start.dot(from_start).min(from_end.dot(from_end)).sqrt(),
        }
    }

    /// The lowest and the highest corner of a box around it.
    pub fn bounds(&self, surface: Surface) -> [Vector; 2] {
        let [start, end] = self.ends;
        // An arc of the sphere rises above its chord by less than this.
        let rise = if surface == Surface::Globe { (end - start).dot(end - start) / 4.0 } else { 0.0 };
        let low = std::array::from_fn(|axis| start.0[axis].min(end.0[axis]) - rise);
        let high = std::array::from_fn(|axis| start.0[axis].max(end.0[axis]) + rise);
        [Vector(low), Vector(high)]
    }
}
