//! The cost and the length of the way between two nodes, worked out from the scenario's rows.

use crate::plan::verify::paths::Exits;
use crate::scenario::{Link, NameIndex, Scenario, Stage, TableId};

const EARTH_RADIUS_KM: f64 = 6371.0088;

pub struct Ways<'a> {
    scenario: &'a Scenario,
    pub nodes: NameIndex,
    is_geographic: bool,
    /// Each node's place in space, if it has one.
    points: Vec<Option<[f64; 3]>>,
    exits: Exits,
    /// Of each link.
    lengths: Vec<f64>,
    /// Where each node's lanes lead, and at what cost.
    lanes: Vec<Vec<(usize, f64)>>,
}

/// The globe has a radius of 1.
fn in_space(position: [f64; 2], is_geographic: bool) -> [f64; 3] {
    if !is_geographic {
        return [position[0], position[1], 0.0];
    }
    let [lon, lat] = position.map(f64::to_radians);
    [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()]
}

impl<'a> Ways<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let nodes = scenario.index(TableId::Nodes);
        let is_geographic = scenario.is_geographic();
        let positions = scenario.nodes.iter().map(|node| node.position(is_geographic));
        let points = positions.map(|position| Some(in_space(position?, is_geographic))).collect();
        let mut lanes = vec![Vec::new(); scenario.nodes.len()];
        for lane in scenario.lanes.iter().filter(|lane| lane.product.is_empty()) {
            lanes[nodes[&lane.from]].push((nodes[&lane.to], lane.cost));
        }
        let exits = Exits::new(scenario, &nodes);
        let mut ways = Self { scenario, nodes, is_geographic, points, exits, lengths: Vec::new(), lanes };
        // A valid scenario lacks a length only where none is used.
        let length = |link: &Link| link.length.or_else(|| ways.on_the_map(link)).unwrap_or(0.0);
        ways.lengths = scenario.links.iter().map(length).collect();
        ways
    }

    fn on_the_map(&self, link: &Link) -> Option<f64> {
        let mut here = self.points[self.nodes[&link.from]]?;
        let mut length = 0.0;
        let bends = link.bends.iter().map(|&bend| in_space(bend, self.is_geographic));
        for next in bends.chain([self.points[self.nodes[&link.to]]?]) {
            length += self.apart(here, next);
            here = next;
        }
        Some(length)
    }

    /// On the globe, from the chord between the two points.
    fn apart(&self, one: [f64; 3], other: [f64; 3]) -> f64 {
        let chord = one.iter().zip(other).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
        if self.is_geographic { 2.0 * EARTH_RADIUS_KM * (chord / 2.0).min(1.0).asin() } else { chord }
    }

    fn straight(&self, from: usize, to: usize) -> f64 {
        self.points[from].zip(self.points[to]).map_or(0.0, |(one, other)| self.apart(one, other))
    }

    /// The cost of a unit from a site of this stage to each of these nodes. Infinite where there is no way.
    pub fn costs(&self, from: usize, stage: Stage, targets: &[usize]) -> Vec<f64> {
        let Scenario { links, settings, .. } = self.scenario;
        let rate = settings.distance_cost.unwrap_or(0.0);
        let by_route = self.exits.distances(from, |(link, _)| links[link].flow_cost + rate * self.lengths[link]);
        let mut by_lane = vec![None; by_route.len()];
        for &(to, cost) in &self.lanes[from] {
            by_lane[to] = Some(by_lane[to].map_or(cost, |other| cost.min(other)));
        }
        let straight_rate = self.scenario.straight_line_cost();
        let factor = settings.bulk_factor.filter(|_| stage == Stage::Plant).unwrap_or(1.0);
        let cost = |&to: &usize| {
            let cost = by_lane[to].or_else(|| Some(straight_rate? * self.straight(from, to))).unwrap_or(by_route[to]);
            if cost.is_finite() { factor * cost } else { f64::INFINITY }
        };
        targets.iter().map(cost).collect()
    }

    /// Infinite where no route leads.
    pub fn distances(&self, from: usize, targets: &[usize]) -> Vec<f64> {
        if self.scenario.links.is_empty() {
            return targets.iter().map(|&to| self.straight(from, to)).collect();
        }
        let distances = self.exits.distances(from, |(link, _)| self.lengths[link]);
        targets.iter().map(|&to| distances[to]).collect()
    }
}
