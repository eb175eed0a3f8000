//! Numbered lines on a surface, and which of them lie near a point or along a curve.

use super::boxes::BoxTree;
use super::curve::Curve;
use super::piece::Piece;
use super::surface::{Reach, Surface};
use super::vector::Vector;

/// A disc reaches further by this share of its radius, so that rounding never parts it from what it just touches.
const TOUCHING: f64 = 1e-7;
/// And at least by this share of the largest coordinate, which is some hundred times its rounding.
const RESOLUTION: f64 = 1e-13;

pub struct Lines {
    pub surface: Surface,
    /// The pieces of each line, in order. A line may be a point, or have no place at all.
    pub chains: Vec<Vec<Piece>>,
    /// The line of each box in the tree, and its piece's position in that.
    places: Vec<(usize, usize)>,
    tree: BoxTree,
    largest_coordinate: f64,
}

/// A part of a curve that lies within reach of a line.
pub struct Stretch {
    pub line: usize,
    pub from: f64,
    pub to: f64,
}

impl Lines {
    pub fn new(surface: Surface, corners: impl Iterator<Item = Vec<Vector>>) -> Self {
        let chains: Vec<_> = corners.map(|corners| Piece::chain(surface, &corners)).collect();
        let places = chains.iter().enumerate().flat_map(|(line, chain)| (0..chain.len()).map(move |it| (line, it)));
        let pieces = || chains.iter().flatten();
        let coordinates = pieces().flat_map(|piece| piece.ends).flat_map(|end| end.0);
        Self {
            surface,
            places: places.collect(),
            tree: BoxTree::new(pieces().map(|piece| piece.bounds(surface))),
            largest_coordinate: coordinates.fold(0.0, |largest, coordinate| coordinate.abs().max(largest)),
            chains,
        }
    }

    /// How much further than its radius a disc reaches.
    pub fn slack(&self, radius: f64) -> f64 {
        (TOUCHING * radius).max(RESOLUTION * self.largest_coordinate)
    }

    pub fn reach(&self, radius: f64) -> Reach {
        self.surface.reach(radius + self.slack(radius))
    }

    fn near(&self, point: Vector, distance: f64) -> impl Iterator<Item = (usize, &Piece)> {
        let places = self.tree.near(point, distance).map(|item| self.places[item]);
        places.map(|(line, position)| (line, &self.chains[line][position]))
    }

    /// The lines within reach of a point, rising.
    pub fn touched(&self, centre: [f64; 2], reach: Reach) -> Vec<usize> {
        let point = self.surface.point(centre);
        let touched = self.near(point, reach.chord).filter(|(_, piece)| piece.gap(self.surface, point) <= reach.chord);
        let mut lines: Vec<usize> = touched.map(|(line, _)| line).collect();
        lines.sort_unstable();
        lines.dedup();
        lines.shrink_to_fit();
        lines
    }

    /// No two of one line overlap.
    pub fn stretches(&self, curve: &Curve, reach: Reach) -> Vec<Stretch> {
        let (mut stretches, mut marks) = (Vec::new(), Vec::new());
        for (line, piece) in self.near(curve.middle, reach.chord + curve.half) {
            let clearance = piece.gap(self.surface, curve.middle) - reach.chord;
            marks.clear();
            marks.extend([-curve.half, curve.half]);
            if clearance > curve.half {
                continue;
            } else if clearance > -curve.half {
                curve.add_crossings(piece, reach, &mut marks);
                marks.sort_unstable_by(f64::total_cmp);
            }
            let is_within = |s: f64| piece.gap(self.surface, curve.at(s)) <= reach.chord;
            let within = marks.windows(2).filter(|pair| is_within((pair[0] + pair[1]) / 2.0));
            stretches.extend(within.map(|pair| Stretch { line, from: pair[0], to: pair[1] }));
        }
        stretches.sort_unstable_by(|one, other| one.line.cmp(&other.line).then(one.from.total_cmp(&other.from)));
        stretches.dedup_by(|next, kept| {
            let joins = next.line == kept.line && next.from <= kept.to;
            if joins {
                kept.to = kept.to.max(next.to);
            }
            joins
        });
        stretches
    }
}

/// Where each stretch begins and ends, in order along their curve: the place, the line, and whether it begins.
pub fn events(stretches: &[Stretch]) -> Vec<(f64, usize, bool)> {
    let mut events = Vec::with_capacity(2 * stretches.len());
    for stretch in stretches {
        events.extend([(stretch.from, stretch.line, true), (stretch.to, stretch.line, false)]);
    }
    events.sort_unstable_by(|one, other| one.0.total_cmp(&other.0).then(other.2.cmp(&one.2)));
    events
}
