//! Following a route and finding the shortest, by code that no solver uses.

use crate::scenario::{Direction, NameIndex, Scenario};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A link's row, and 0 for forward or 1 for backward.
pub type Step = (usize, usize);

/// The steps over these links, if they lead from the one node to the other. One may run against a one-way link.
pub fn walk(scenario: &Scenario, [from, to]: [&str; 2], links: impl Iterator<Item = usize>) -> Option<Vec<Step>> {
    let mut here = from;
    let mut steps = Vec::new();
    for row in links {
        let ends = scenario.links.get(row).map(|link| [&*link.from, &*link.to])?;
        let way = ends.iter().position(|&end| end == here)?;
        here = ends[1 - way];
        steps.push((row, way));
    }
    (here == to).then_some(steps)
}

/// For each node, the steps that the links' directions allow out of it, with the node that each leads to.
pub struct Exits(Vec<Vec<(Step, usize)>>);

impl Exits {
    pub fn new(scenario: &Scenario, nodes: &NameIndex) -> Self {
        let mut exits = vec![Vec::new(); scenario.nodes.len()];
        for (row, link) in scenario.links.iter().enumerate() {
            let (from, to) = (nodes[&link.from], nodes[&link.to]);
            exits[from].push(((row, 0), to));
            exits[to].extend((link.direction != Direction::OneWay).then_some(((row, 1), from)));
        }
        Self(exits)
    }

    /// The same steps by the node that they lead to, each with the node that it leaves.
    pub fn reversed(&self) -> Self {
        let mut entries = vec![Vec::new(); self.0.len()];
        for (from, exits) in self.0.iter().enumerate() {
            exits.iter().for_each(|&(step, to)| entries[to].push((step, from)));
        }
        Self(entries)
    }

    #[inline]
    pub fn of(&self, node: usize) -> &[(Step, usize)] {
        &self.0[node]
    }

    /// The distance to every node, infinite where no way leads. A step of infinite length is closed.
    pub fn distances(&self, start: usize, length: impl Fn(Step) -> f64) -> Vec<f64> {
        self.distances_from_any([(start, 0.0)], length)
    }

    /// The same from the best of several nodes, each with the distance at which it starts.
    pub fn distances_from_any(
        &self,
        starts: impl IntoIterator<Item = (usize, f64)>,
        length: impl Fn(Step) -> f64,
    ) -> Vec<f64> {
        self.distances_within(starts, f64::INFINITY, length)
    }

    /// The same, but a node that no step reaches within this distance counts as out of reach.
    pub fn distances_within(
        &self,
        starts: impl IntoIterator<Item = (usize, f64)>,
        reach: f64,
        length: impl Fn(Step) -> f64,
    ) -> Vec<f64> {
        // No distance is negative, so their bits sort as they do.
        let entry = |(node, distance): (usize, f64)| Reverse((distance.abs().to_bits(), node));
        let mut waiting = BinaryHeap::new();
        let mut distances = vec![f64::INFINITY; self.0.len()];
        for (node, distance) in starts {
            distances[node] = distances[node].min(distance.abs());
            waiting.push(entry((node, distance)));
        }
        while let Some(Reverse((bits, node))) = waiting.pop() {
            let distance = f64::from_bits(bits);
            if distance > distances[node] {
                continue;
            }
            for &(step, next) in &self.0[node] {
                let onward = if distance < distances[next] { distance + length(step) } else { f64::INFINITY };
                if onward < distances[next] && onward <= reach {
                    distances[next] = onward;
                    waiting.push(entry((next, onward)));
                }
            }
        }
        distances
    }
}
