//! The links that run close together, away from their ends.

use super::curve::Curve;
use super::faces::{are_maximal, faces};
use super::lines::{Lines, events};
use super::piece::Piece;
use super::surface::Surface;
use super::vector::Vector;
use super::{MOST_BYTES, Terrain};

/// Links that one place lies close to. No further link does there.
#[derive(Clone, Debug, PartialEq)]
pub struct Corridor {
    /// At least two rows, rising.
    pub links: Vec<usize>,
    /// Such a place.
    pub centre: [f64; 2],
    /// How far the first link runs within the distance of all the others.
    pub length: f64,
}

impl Terrain {
    /// Every largest set of links that a disc as wide as `distance` can touch, the longest first. So much of each
    /// link as `clearance` is left out at both its ends. `None` if there are too many to list.
    pub fn corridors(&self, distance: f64, clearance: f64) -> Option<Vec<Corridor>> {
        let surface = self.lines.surface;
        let [distance, clearance] = [distance, clearance].map(|length| length / surface.scale());
        let links = self.lines.chains[self.nodes.len()..].iter();
        let middles = Lines::new(surface, links.map(|chain| trimmed(surface, chain, clearance)));
        let mut faces = faces(&middles, distance / 2.0, MOST_BYTES)?;
        faces.retain(|face| face.lines.len() > 1);
        let is_maximal = are_maximal(&faces, &vec![(); faces.len()]);
        let mut corridors = Vec::new();
        for (face, _) in faces.into_iter().zip(is_maximal).filter(|(_, is_maximal)| *is_maximal) {
            let length = surface.scale() * shared_length(&middles, &face.lines, distance);
            corridors.push(Corridor { links: face.lines, centre: face.centre, length });
        }
        corridors.sort_by(|one, other| other.length.total_cmp(&one.length));
        Some(corridors)
    }
}

/// The corners of what is left of a line without so much at each end.
fn trimmed(surface: Surface, chain: &[Piece], clearance: f64) -> Vec<Vector> {
    let length_of = |piece: &Piece| surface.distance(piece.ends[0], piece.ends[1]);
    let last = chain.iter().map(length_of).sum::<f64>() - clearance;
    let (mut corners, mut passed) = (Vec::new(), 0.0);
    for piece in chain {
        let (from, to) = ((clearance - passed).max(0.0), (last - passed).min(length_of(piece)));
        if let Some(run) = piece.run.filter(|_| from < to) {
            let at = |distance| surface.moved(piece.ends[0], run.headings[0], distance);
            corners.extend(corners.is_empty().then(|| at(from)));
            corners.push(at(to));
        }
        passed += length_of(piece);
    }
    corners
}

fn shared_length(lines: &Lines, members: &[usize], distance: f64) -> f64 {
    let surface = lines.surface;
    let mut length = 0.0;
    for curve in lines.chains[members[0]].iter().filter_map(|piece| Curve::beside(surface, piece, 0.0)) {
        let mut stretches = lines.stretches(&curve, lines.reach(distance));
        stretches.retain(|stretch| members.contains(&stretch.line));
        let mut near = 0;
        for pair in events(&stretches).windows(2) {
            let ((from, _, begins), (to, ..)) = (pair[0], pair[1]);
            near = if begins { near + 1 } else { near - 1 };
            if near == members.len() {
                length += surface.distance(curve.at(from), curve.at(to));
            }
        }
    }
    length
}
