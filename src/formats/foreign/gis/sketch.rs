//! The network while its lines are being joined: sites, and the lines between them.

use super::layer::Point;
use super::surface::{Chart, Surface};
use crate::formats::foreign::builder::Item;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

/// In metres, unless the user sets another. Within it everything joins; beyond it, only what is still loose.
pub(super) const USUAL_REACH: f64 = 25.0;
/// Two places are as good as joined if the lines lead from one to the other in so many times their gap.
pub(super) const DETOUR: f64 = 3.0;

/// A feature, by the positions of its layer and of itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Origin {
    pub layer: usize,
    pub feature: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    /// A point of the file.
    Point,
    /// A node that only the lines' attributes name.
    Named,
    /// Where lines end. It alone may be moved, or merged into another.
    Drawn,
}

pub(super) struct Site {
    pub at: Option<Point>,
    pub origin: Origin,
    pub role: Role,
    /// What the lines say of it, if it is no point of the file.
    pub item: Item,
    /// Whether it was moved onto a line, which it cuts.
    pub has_landed: bool,
}

/// Why a line ends at its site.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Hold {
    Named,
    Drawn,
    /// The site lay so many metres from the line, which was cut there.
    Cut(f64),
    /// A loop was parted there.
    Parted,
}

#[derive(Clone)]
pub(super) struct Line {
    pub origin: Origin,
    pub chart: Chart,
    /// As drawn, with both ends. Empty for a link that is only named.
    pub course: Vec<Point>,
    pub ends: [usize; 2],
    pub holds: [Hold; 2],
    /// Its share of the feature's length.
    pub share: f64,
    /// Whether the feature names both its ends.
    pub is_stated: bool,
    /// Whether the feature is as Relnet writes a link.
    pub is_own: bool,
}

pub(super) struct Sketch {
    pub surface: Surface,
    pub sites: Vec<Site>,
    pub lines: Vec<Line>,
}

/// One attempt at joining, and how the network stood before it.
pub(super) struct Round {
    pub reach: f64,
    pub degrees: Vec<usize>,
    pub pieces: UnionFind<usize>,
    /// The short lines at each site, and the joints of this round, each with its far site and its length.
    ways: FxHashMap<usize, Vec<(usize, f64)>>,
}

pub(super) fn tips(course: &[Point]) -> [Option<Point>; 2] {
    [course.first().copied(), course.last().copied()]
}

impl Sketch {
    pub fn add_site(&mut self, at: Option<Point>, origin: Origin, role: Role) -> usize {
        self.sites.push(Site { at, origin, role, item: Item::default(), has_landed: false });
        self.sites.len() - 1
    }

    /// The number of line ends at each site.
    pub fn degrees(&self) -> Vec<usize> {
        let mut degrees = vec![0; self.sites.len()];
        self.lines.iter().flat_map(|line| line.ends).for_each(|site| degrees[site] += 1);
        degrees
    }

    pub fn round(&self, reach: f64) -> Round {
        let pieces = UnionFind::new(self.sites.len());
        let mut round = Round { reach, degrees: self.degrees(), pieces, ways: FxHashMap::default() };
        for line in &self.lines {
            round.pieces.union(line.ends[0], line.ends[1]);
            if let Some(length) = self.surface.length_within(&line.course, DETOUR * reach) {
                round.add_way(line.ends, length);
            }
        }
        round
    }

    /// The sites that have a position and were not merged into another, each with its place in space.
    pub fn standing(&self, round: &Round) -> impl Iterator<Item = (usize, [f64; 3])> {
        let kept =
            self.sites.iter().enumerate().filter(|(at, site)| site.role != Role::Drawn || round.degrees[*at] > 0);
        kept.filter_map(|(number, site)| Some((number, self.surface.in_space(site.at?).into())))
    }

    /// Whether it is a point without a line, or a line's end that meets nothing.
    pub fn is_loose(&self, site: usize, round: &Round) -> bool {
        round.degrees[site] == usize::from(self.sites[site].role == Role::Drawn)
    }
}

impl Round {
    pub fn is_wide(&self) -> bool {
        self.reach > USUAL_REACH
    }

    pub fn add_way(&mut self, [one, other]: [usize; 2], length: f64) {
        self.ways.entry(one).or_default().push((other, length));
        self.ways.entry(other).or_default().push((one, length));
    }

    /// Whether the lines already lead from a site to a wanted one about as directly as bridging this gap would.
    /// Without this, a run of short lines would shrink to a point.
    pub fn leads(&self, from: usize, gap: f64, is_wanted: impl Fn(usize) -> bool) -> bool {
        /// Bounds the search where very many lines meet.
        const MOST_STEPS: usize = 256;
        let (mut reached, mut next) = (vec![(from, 0.0)], 0);
        while let Some(&(site, so_far)) = reached.get(next).filter(|_| reached.len() < MOST_STEPS) {
            for &(other, length) in self.ways.get(&site).into_iter().flatten().take(MOST_STEPS) {
                let length = so_far + length;
                if length <= DETOUR * gap && !reached.iter().any(|known| known.0 == other && known.1 <= length) {
                    if is_wanted(other) {
                        return true;
                    }
                    reached.push((other, length));
                }
            }
            next += 1;
        }
        false
    }
}
