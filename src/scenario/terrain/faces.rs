//! Every set of lines that a disc can touch, wherever it lies.
//!
//! A disc touches a line just if its centre lies in the line's neighbourhood: the ground within the radius of it.
//! The neighbourhoods' bounds cut the surface into faces, and all centres in a face touch the same lines. Every face
//! borders on some bound. So a walk just inside and just outside each bound passes through them all, and needs no
//! special care where bounds coincide, as they do at each node and along parallel links.

use super::curve::Curve;
use super::lines::{Lines, events};
use super::surface::Reach;
use super::vector::Vector;
use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::Hash;

/// So many curves are walked between two looks at the memory.
const CURVES_AT_ONCE: usize = 512;
/// A shorter step between two crossings, as a share of the slack, is their rounding.
const SHORTEST_STEP: f64 = 0.25;
/// How far into its face a centre is tried, as shares of the radius.
const DEPTHS: [f64; 2] = [0.25, 0.03];
/// What a face takes as a failure, and each line of it.
const BYTES_A_FACE: f64 = 400.0;
const BYTES_A_LINE: f64 = 40.0;

pub struct Face {
    /// Rising, and never empty.
    pub lines: Vec<usize>,
    pub centre: [f64; 2],
}

/// What the walk has seen of the faces that touch one set of lines.
struct Sighting {
    lines: usize,
    /// The sum of the steps' middles, each times its length.
    moment: Vector,
    walked: f64,
    longest_step: f64,
    /// The middle of the longest step.
    witness: Vector,
}

struct Walk<'a> {
    lines: &'a Lines,
    radius: f64,
    reach: Reach,
    /// Random bits for each line. A set is known by the exclusive or of its lines' bits (Zobrist hashing).
    keys: Vec<u128>,
}

/// One face for each set, small sets first. `None` if they would take more than so many bytes.
pub fn faces(lines: &Lines, radius: f64, most_bytes: f64) -> Option<Vec<Face>> {
    let mut random = fastrand::Rng::with_seed(0);
    let keys = lines.chains.iter().map(|_| random.u128(..)).collect();
    let walk = Walk { lines, radius, reach: lines.reach(radius), keys };
    let mut seen = IndexMap::<u128, Sighting, FxBuildHasher>::default();
    let mut bytes = 0.0;
    for curves in walk.curves().chunks(CURVES_AT_ONCE) {
        let steps: Vec<_> = curves.par_iter().map(|curve| walk.along(curve)).collect();
        for (key, step) in steps.into_iter().flatten() {
            if let Some(known) = seen.get_mut(&key) {
                known.add(&step);
            } else {
                bytes += BYTES_A_FACE + BYTES_A_LINE * step.lines as f64;
                seen.insert(key, step);
            }
        }
        if bytes > most_bytes {
            return None;
        }
    }
    let seen = Vec::from_iter(seen);
    let mut faces: Vec<Face> = seen.par_iter().map(|(key, sighting)| walk.face(*key, sighting)).collect();
    faces.retain(|face| !face.lines.is_empty());
    faces.par_sort_by(|one, other| (one.lines.len(), &one.lines).cmp(&(other.lines.len(), &other.lines)));
    faces.dedup_by(|next, kept| next.lines == kept.lines);
    Some(faces)
}

impl Sighting {
    fn add(&mut self, other: &Self) {
        self.moment = self.moment + other.moment;
        self.walked += other.walked;
        if other.longest_step > self.longest_step {
            self.longest_step = other.longest_step;
            self.witness = other.witness;
        }
    }
}

impl Walk<'_> {
    fn curves(&self) -> Vec<Curve> {
        let (surface, chains) = (self.lines.surface, &self.lines.chains);
        let ends = chains.iter().filter_map(|chain| Some([chain.first()?.ends[0], chain.last()?.ends[1]]));
        let ends: IndexSet<_, FxBuildHasher> = ends.flatten().map(|end| end.0.map(f64::to_bits)).collect();
        let mut curves = Vec::new();
        for distance in [self.radius, self.radius + 2.0 * self.lines.slack(self.radius)] {
            for end in &ends {
                curves.extend(Curve::circle(surface, Vector(end.map(f64::from_bits)), distance));
            }
            for piece in chains.iter().flatten() {
                curves.extend([distance, -distance].into_iter().filter_map(|it| Curve::beside(surface, piece, it)));
            }
            let corners = chains.iter().flat_map(|chain| chain.windows(2));
            curves.extend(corners.filter_map(|pair| Curve::round_corner(surface, &pair[0], &pair[1], distance)));
        }
        curves
    }

    /// The steps from crossing to crossing, each with the key of the lines that it touches.
    fn along(&self, curve: &Curve) -> Vec<(u128, Sighting)> {
        let shortest = SHORTEST_STEP * self.lines.slack(self.radius);
        let (mut key, mut lines) = (0, 0);
        let mut steps = Vec::new();
        for pair in events(&self.lines.stretches(curve, self.reach)).windows(2) {
            let ((from, line, begins), (to, ..)) = (pair[0], pair[1]);
            key ^= self.keys[line];
            lines = if begins { lines + 1 } else { lines - 1 };
            let length = to - from;
            if lines > 0 && length > shortest {
                let witness = curve.at((from + to) / 2.0);
                let moment = witness * length;
                steps.push((key, Sighting { lines, moment, walked: length, longest_step: length, witness }));
            }
        }
        steps
    }

    /// The witness lies at the face's very edge, so a centre well inside is tried first.
    fn face(&self, key: u128, sighting: &Sighting) -> Face {
        let surface = self.lines.surface;
        let face_at = |point: Vector| {
            let centre = surface.coordinates(point);
            Face { lines: self.lines.touched(centre, self.reach), centre }
        };
        let witness = sighting.witness;
        let around = |depth: f64| surface.compass(witness).map(|way| surface.moved(witness, way, depth * self.radius));
        let mean = sighting.moment * sighting.walked.recip();
        let mut tries = std::iter::once(mean).chain(DEPTHS.into_iter().flat_map(around)).map(face_at);
        let is_same = |face: &Face| face.lines.iter().fold(0, |sum, &line| sum ^ self.keys[line]) == key;
        tries.find(is_same).unwrap_or_else(|| face_at(witness))
    }
}

/// For each face, whether no other of its class touches all its lines. Small sets come first, and none twice.
pub fn are_maximal<Class: Copy + Eq + Hash>(faces: &[Face], classes: &[Class]) -> Vec<bool> {
    let mut is_maximal = vec![false; faces.len()];
    let mut maximal_at = FxHashMap::<(Class, usize), Vec<usize>>::default();
    for (position, face) in faces.iter().enumerate().rev() {
        let class = classes[position];
        let at_each_line = face.lines.iter().map(|&line| maximal_at.get(&(class, line)).map_or(&[][..], Vec::as_slice));
        let rivals = at_each_line.min_by_key(|rivals| rivals.len()).unwrap_or_default();
        let holds_all = |&rival: &usize| face.lines.iter().all(|line| faces[rival].lines.binary_search(line).is_ok());
        if !rivals.iter().rev().any(holds_all) {
            is_maximal[position] = true;
            for &line in &face.lines {
                maximal_at.entry((class, line)).or_default().push(position);
            }
        }
    }
    is_maximal
}
