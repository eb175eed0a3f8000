//! The cost and the length of the way between two nodes, worked out from the scenario's rows.

use crate::scenario::{Direction, Link, NameIndex, Scenario, TableId};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

const EARTH_RADIUS_KM: f64 = 6371.0088;

pub struct Ways<'a> {
    scenario: &'a Scenario,
    pub nodes: NameIndex,
    is_geographic: bool,
    /// For each node, where each link out of it leads, with its cost and its length.
    onward: Vec<Vec<(usize, [f64; 2])>>,
    lanes: FxHashMap<(usize, usize), f64>,
    /// The least cost and the least length from a node to every other.
    known: FxHashMap<usize, [Vec<f64>; 2]>,
}

impl<'a> Ways<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let (nodes, is_geographic) = (scenario.index(TableId::Nodes), scenario.is_geographic());
        let (onward, (lanes, known)) = (vec![Vec::new(); scenario.nodes.len()], Default::default());
        let mut ways = Self { scenario, nodes, is_geographic, onward, lanes, known };
        for link in &scenario.links {
            // A valid scenario lacks a length only where none is used.
            let length = link.length.or_else(|| ways.on_the_map(link)).unwrap_or(0.0);
            let step = [link.flow_cost + length * scenario.settings.distance_cost.unwrap_or(0.0), length];
            let (from, to) = (ways.nodes[&link.from], ways.nodes[&link.to]);
            ways.onward[from].push((to, step));
            ways.onward[to].extend((link.direction != Direction::OneWay).then_some((from, step)));
        }
        for lane in scenario.lanes.iter().filter(|lane| lane.product.is_empty()) {
            let ends = (ways.nodes[&lane.from], ways.nodes[&lane.to]);
            ways.lanes.entry(ends).and_modify(|cost| *cost = cost.min(lane.cost)).or_insert(lane.cost);
        }
        ways
    }

    fn position(&self, node: usize) -> Option<[f64; 2]> {
        self.scenario.nodes[node].position(self.is_geographic)
    }

    fn on_the_map(&self, link: &Link) -> Option<f64> {
        let (mut here, mut length) = (self.position(self.nodes[&link.from])?, 0.0);
        for &next in link.bends.iter().chain([&self.position(self.nodes[&link.to])?]) {
            (length, here) = (length + self.apart(here, next), next);
        }
        Some(length)
    }

    /// On the globe, from the chord between the two points.
    fn apart(&self, one: [f64; 2], other: [f64; 2]) -> f64 {
        let in_space = |point: [f64; 2]| {
            let [lon, lat] = point.map(f64::to_radians);
            if self.is_geographic {
                [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()]
            } else {
                [point[0], point[1], 0.0]
            }
        };
        let chord = in_space(one).iter().zip(in_space(other)).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
        if self.is_geographic { 2.0 * EARTH_RADIUS_KM * (chord / 2.0).min(1.0).asin() } else { chord }
    }

    /// By correcting labels until none changes.
    fn least_sums(&self, from: usize, measure: usize) -> Vec<f64> {
        let (mut sums, mut is_queued) = (vec![f64::INFINITY; self.onward.len()], vec![false; self.onward.len()]);
        let mut queue = VecDeque::from([from]);
        sums[from] = 0.0;
        while let Some(node) = queue.pop_front() {
            is_queued[node] = false;
            for &(next, step) in &self.onward[node] {
                if sums[node] + step[measure] < sums[next] {
                    sums[next] = sums[node] + step[measure];
                    queue.extend((!std::mem::replace(&mut is_queued[next], true)).then_some(next));
                }
            }
        }
        sums
    }

    /// The cost of a unit, and the distance. Each is infinite where there is no way.
    pub fn between(&mut self, from: usize, to: usize) -> [f64; 2] {
        if !self.known.contains_key(&from) {
            self.known.insert(from, [0, 1].map(|measure| self.least_sums(from, measure)));
        }
        let [mut cost, mut distance] = [0, 1].map(|measure| self.known[&from][measure][to]);
        if self.scenario.links.is_empty() {
            distance = self.position(from).zip(self.position(to)).map_or(0.0, |(one, other)| self.apart(one, other));
            cost = match self.scenario.settings.distance_cost {
                Some(rate) => rate * distance,
                None if self.scenario.lanes.is_empty() => distance,
                None => cost,
            };
        }
        [self.lanes.get(&(from, to)).copied().unwrap_or(cost), distance]
    }
}
