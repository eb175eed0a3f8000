//! What it costs to carry a unit between two nodes, and how far apart they are.

use crate::editing::{Lengths, distance};
use crate::graph::{Digraph, ShortestPaths};
use crate::scenario::{Direction, NameIndex, Scenario, TableId};
use rustc_hash::FxHashMap;

pub struct Hauls<'a> {
    scenario: &'a Scenario,
    pub nodes: NameIndex,
    is_geographic: bool,
    /// Arc `2 * link` runs forward, and the next one back.
    graph: Digraph,
    arc_costs: Vec<f64>,
    /// `None` unless every link has a length.
    arc_lengths: Option<Vec<f64>>,
    /// The cheapest lane from a node to each other that it has one to.
    lanes: Vec<FxHashMap<usize, f64>>,
}

impl<'a> Hauls<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let (nodes, links, measure) = (scenario.index(TableId::Nodes), &scenario.links, Lengths::new(scenario));
        let ends = links.iter().map(|link| (nodes[&link.from], nodes[&link.to]));
        let graph = Digraph::new(scenario.nodes.len(), ends.flat_map(|(from, to)| [(from, to), (to, from)]));
        let lengths: Option<Vec<f64>> = links.iter().map(|link| measure.of(link)).collect();
        let by_arc = |value: &dyn Fn(usize) -> f64| -> Vec<f64> {
            let back = |row: usize| if links[row].direction == Direction::OneWay { f64::INFINITY } else { value(row) };
            (0..links.len()).flat_map(|row| [value(row), back(row)]).collect()
        };
        let rate = scenario.settings.distance_cost.unwrap_or(0.0);
        let arc_costs = by_arc(&|row| links[row].flow_cost + lengths.as_ref().map_or(0.0, |all| rate * all[row]));
        let arc_lengths = lengths.map(|lengths| by_arc(&|row| lengths[row]));
        let mut lanes = vec![FxHashMap::default(); scenario.nodes.len()];
        for lane in scenario.lanes.iter().filter(|lane| lane.product.is_empty()) {
            let cost = lanes[nodes[&lane.from]].entry(nodes[&lane.to]).or_insert(f64::INFINITY);
            *cost = lane.cost.min(*cost);
        }
        Self { scenario, nodes, is_geographic: scenario.is_geographic(), graph, arc_costs, arc_lengths, lanes }
    }

    fn tree(&self, from: usize, lengths: &[f64]) -> ShortestPaths {
        let mut tree = ShortestPaths::default();
        tree.grow(&self.graph, from, lengths);
        tree
    }

    fn straight(&self, from: usize, to: usize) -> Option<f64> {
        let [from, to] = [from, to].map(|node| self.scenario.nodes[node].position(self.is_geographic));
        Some(distance(from?, to?, self.is_geographic))
    }

    /// By a lane, or else by the cheapest route, or else in a straight line. Infinite where there is no way.
    pub fn costs(&self, from: usize, targets: &[usize]) -> Vec<f64> {
        let (tree, rate) = (self.tree(from, &self.arc_costs), self.scenario.straight_line_cost());
        let cost = |&to: &usize| match (self.lanes[from].get(&to), rate) {
            (Some(&cost), _) => cost,
            (None, Some(rate)) => rate * self.straight(from, to).unwrap_or(0.0),
            (None, None) => tree.distance(to),
        };
        targets.iter().map(cost).collect()
    }

    /// By the shortest route, or in a straight line if there are no links. `None` if they cannot all be measured.
    pub fn distances(&self, from: usize, targets: &[usize]) -> Option<Vec<f64>> {
        if self.scenario.links.is_empty() {
            let is_guess = self.scenario.nodes[from].position_guessed && !self.scenario.settings.minds_radius();
            return targets.iter().map(|&to| self.straight(from, to).filter(|_| !is_guess)).collect();
        }
        let tree = self.tree(from, self.arc_lengths.as_ref()?);
        Some(targets.iter().map(|&to| tree.distance(to)).collect())
    }

    /// What each link carries, both ways together, of these volumes from one node to another.
    pub fn loads(&self, mut hauls: Vec<(usize, usize, f64)>) -> Vec<f64> {
        hauls.retain(|(from, to, _)| !self.lanes[*from].contains_key(to));
        hauls.sort_by_key(|haul| haul.0);
        let (mut loads, mut route) = (vec![0.0; self.scenario.links.len()], Vec::new());
        for from_one in hauls.chunk_by(|a, b| a.0 == b.0) {
            let tree = self.tree(from_one[0].0, &self.arc_costs);
            for &(_, to, volume) in from_one {
                tree.trace(&self.graph, to, &mut route);
                route.drain(..).for_each(|arc| loads[arc as usize / 2] += volume);
            }
        }
        loads
    }
}
