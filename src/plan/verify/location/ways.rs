//! The cost and the length of the way between two nodes, worked out from the scenario's rows.

use crate::plan::verify::paths::Exits;
use crate::scenario::{Link, NameIndex, Scenario, TableId};
use rustc_hash::FxHashMap;

const EARTH_RADIUS_KM: f64 = 6371.0088;

pub struct Ways<'a> {
    scenario: &'a Scenario,
    pub nodes: NameIndex,
    is_geographic: bool,
    exits: Exits,
    /// Each link's cost and length.
    measures: Vec<[f64; 2]>,
    lanes: FxHashMap<(usize, usize), f64>,
    /// The least cost and the least length from a node to every other.
    known: FxHashMap<usize, [Vec<f64>; 2]>,
}

impl<'a> Ways<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let (nodes, is_geographic) = (scenario.index(TableId::Nodes), scenario.is_geographic());
        let (exits, (measures, lanes, known)) = (Exits::new(scenario, &nodes), Default::default());
        let mut ways = Self { scenario, nodes, is_geographic, exits, measures, lanes, known };
        for link in &scenario.links {
            // A valid scenario lacks a length only where none is used.
            let length = link.length.or_else(|| ways.on_the_map(link)).unwrap_or(0.0);
            ways.measures.push([link.flow_cost + length * scenario.settings.distance_cost.unwrap_or(0.0), length]);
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

    /// The cost of a unit, and the distance. Each is infinite where there is no way.
    pub fn between(&mut self, from: usize, to: usize) -> [f64; 2] {
        let least_sums = |measure: usize| self.exits.distances(from, |(link, _)| self.measures[link][measure]);
        let [costs, distances] = self.known.entry(from).or_insert_with(|| [0, 1].map(least_sums));
        let (mut cost, mut distance) = (costs[to], distances[to]);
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
