//! The network as it lies on the map: what a disc destroys, and which links run close together.

mod boxes;
mod corridors;
mod curve;
mod faces;
mod lines;
mod piece;
mod surface;
#[cfg(test)]
mod tests;
mod vector;

pub(super) use faces::{Face, are_maximal};

use super::{Effect, Failure, LARGEST_NUMBER, Lengths, Name, Scenario, TableId, Target, UniqueNames, plain_number};
use crate::optim::Memory;
use lines::Lines;
use surface::Surface;

/// In km, just under a quarter of the way round the globe. A larger disc would cover more than half of it.
pub const LARGEST_RADIUS_KM: f64 = 10_000.0;
/// A list of disasters that takes more would also take more than a few seconds to make.
const MOST_BYTES: f64 = 400e6;
/// A disaster's name holds so many nodes, and so many links, before it counts the rest.
const MOST_NAMED: usize = 3;

/// The ground that a disaster covers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Disc {
    /// Longitude and latitude, or x and y.
    pub centre: [f64; 2],
    /// In km on the globe, and in the map's own units on a plane.
    pub radius: f64,
}

/// Made once for a drawing, and good for discs of any radius. Nothing hits a node without a position, or its links.
pub struct Terrain {
    /// The nodes as points, and then the links.
    lines: Lines,
    nodes: Vec<Name>,
    links: Vec<Name>,
    /// The rows of each link's ends.
    ends: Vec<[Option<usize>; 2]>,
}

impl Terrain {
    pub fn new(scenario: &Scenario) -> Self {
        let is_geographic = scenario.is_geographic();
        let surface = if is_geographic { Surface::Globe } else { Surface::Plane };
        let lengths = Lengths::new(scenario);
        let points = scenario.nodes.iter().map(|node| Vec::from_iter(node.position(is_geographic)));
        let courses = scenario.links.iter().map(|link| lengths.course(link).unwrap_or_default());
        let drawn = points.chain(courses).map(|mut course| {
            course.retain(|point| point.iter().all(|coordinate| coordinate.abs() <= LARGEST_NUMBER));
            surface.drawn(&course)
        });
        let index = scenario.index(TableId::Nodes);
        Self {
            lines: Lines::new(surface, drawn),
            nodes: scenario.nodes.iter().map(|node| node.name.clone()).collect(),
            links: scenario.links.iter().map(|link| link.name.clone()).collect(),
            ends: scenario.links.iter().map(|it| [&it.from, &it.to].map(|end| index.get(end).copied())).collect(),
        }
    }

    /// What one disc destroys: the nodes in it, which take their links along, and the other links that it touches.
    pub fn strike(&self, disc: Disc) -> Failure {
        let reach = self.lines.reach(disc.radius / self.lines.surface.scale());
        self.failure(&Face { lines: self.lines.touched(disc.centre, reach), centre: disc.centre }, disc.radius)
    }

    /// Everything that a disc of this radius can destroy, each once, with a disc that does and a name of its own.
    pub fn disasters(&self, radius: f64) -> Result<Vec<Failure>, String> {
        let mut names = UniqueNames::default();
        let named = |face| {
            let failure = self.failure(face, radius);
            Failure { name: names.claim(&failure.name), ..failure }
        };
        Ok(self.faces(radius)?.iter().map(named).collect())
    }

    /// Their lines are the nodes' rows, and then the links' after those.
    pub(super) fn faces(&self, radius: f64) -> Result<Vec<Face>, String> {
        let surface = self.lines.surface;
        if let Some(fault) = fault_of_radius(radius, surface == Surface::Globe) {
            return Err(fault);
        }
        let most_bytes = MOST_BYTES.min(Memory::available().bytes);
        faces::faces(&self.lines, radius / surface.scale(), most_bytes).ok_or_else(|| {
            format!(
                "a disaster of radius {} can strike this network in too many ways to list; choose a smaller \
                 radius, or list the failures that matter",
                plain_number(radius)
            )
        })
    }

    pub(super) fn failure(&self, face: &Face, radius: f64) -> Failure {
        let (nodes, links) = face.lines.split_at(face.lines.partition_point(|&line| line < self.nodes.len()));
        let mut links: Vec<usize> = links.iter().map(|line| line - self.nodes.len()).collect();
        links.retain(|&link| !self.ends[link].iter().flatten().any(|end| nodes.binary_search(end).is_ok()));
        let parts = [in_words(nodes, &self.nodes, "down"), in_words(&links, &self.links, "cut")];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        let harm = if parts.is_empty() { "nothing hit".into() } else { parts.join(", ") };
        let targets = nodes.iter().map(|&node| Target::Node(node)).chain(links.into_iter().map(Target::Link));
        Failure {
            name: format!("disaster: {harm}").into(),
            effects: targets.map(Effect::cut).collect(),
            disc: Some(Disc { centre: face.centre, radius }),
        }
    }
}

pub(super) fn fault_of_radius(radius: f64, is_geographic: bool) -> Option<String> {
    let written = plain_number(radius);
    if !(f64::MIN_POSITIVE..=LARGEST_NUMBER).contains(&radius) {
        return Some(format!("a disaster's radius must be a number above 0, and {written} is not"));
    }
    (is_geographic && radius > LARGEST_RADIUS_KM).then(|| {
        format!("a disaster of radius {written} km covers half the globe or more; enter at most {LARGEST_RADIUS_KM} km")
    })
}

fn in_words(rows: &[usize], names: &[Name], fate: &str) -> Option<String> {
    let named = if rows.len() > MOST_NAMED + 1 { MOST_NAMED } else { rows.len() };
    let mut words: Vec<String> = rows[..named].iter().map(|&row| names[row].to_string()).collect();
    words.extend((named < rows.len()).then(|| format!("{} more", rows.len() - named)));
    (!words.is_empty()).then(|| format!("{} {fate}", words.join(" + ")))
}
