//! What it costs to carry a unit between two nodes, and how far apart they are.

use crate::graph::{ArcSlice, ArcVec, NodeId, ShortestPaths};
use crate::models::network::Network;
use crate::plan::solution::location::Shipment;
use crate::scenario::{Lengths, Name, NameIndex, Scenario, Site, Stage, TableId, distance};
use rustc_hash::FxHashMap;

/// Nodes are given by their rows.
pub struct Hauls<'a> {
    scenario: &'a Scenario,
    pub nodes: NameIndex,
    is_geographic: bool,
    network: Network<'a>,
    arc_costs: ArcVec<f64>,
    /// `None` unless every link has a length.
    arc_lengths: Option<ArcVec<f64>>,
    /// The cheapest lane from a node to each other that it has one to.
    lanes: Vec<FxHashMap<usize, f64>>,
}

impl<'a> Hauls<'a> {
    /// For hauls that start at these sites.
    pub fn new(scenario: &'a Scenario, senders: impl IntoIterator<Item = &'a Site>) -> Self {
        let nodes = scenario.index(TableId::Nodes);
        let network = Network::of_links(scenario);
        let by_arc = |value: &dyn Fn(usize) -> f64| -> ArcVec<f64> {
            let of_arc = |arc| if network.exists(arc) { value(arc.link().index()) } else { f64::INFINITY };
            network.graph.arcs().map(of_arc).collect()
        };
        let measure = Lengths::new(scenario);
        let lengths: Option<Vec<f64>> = scenario.links.iter().map(|link| measure.of(link)).collect();
        let rate = scenario.settings.distance_cost.unwrap_or(0.0);
        let for_length = |row: usize| lengths.as_ref().map_or(0.0, |lengths| rate * lengths[row]);
        let arc_costs = by_arc(&|row| scenario.links[row].flow_cost + for_length(row));
        let arc_lengths = lengths.map(|lengths| by_arc(&|row| lengths[row]));
        let mut lanes = vec![FxHashMap::default(); scenario.nodes.len()];
        let senders: FxHashMap<&Name, usize> =
            senders.into_iter().map(|site| (&site.node, nodes[&site.node])).collect();
        for lane in scenario.lanes.iter().filter(|lane| lane.product.is_empty()) {
            let Some(&from) = senders.get(&lane.from) else { continue };
            let cost = lanes[from].entry(nodes[&lane.to]).or_insert(f64::INFINITY);
            *cost = lane.cost.min(*cost);
        }
        Self { scenario, nodes, is_geographic: scenario.is_geographic(), network, arc_costs, arc_lengths, lanes }
    }

    fn tree(&self, from: usize, lengths: &ArcSlice<f64>) -> ShortestPaths {
        let mut tree = ShortestPaths::default();
        tree.grow(&self.network.graph, NodeId::new(from), lengths);
        tree
    }

    fn straight(&self, from: usize, to: usize) -> Option<f64> {
        let [from, to] = [from, to].map(|node| self.scenario.nodes[node].position(self.is_geographic));
        Some(distance(from?, to?, self.is_geographic))
    }

    /// From a site of this stage: by a lane, or else by the cheapest route, or else in a straight line.
    /// Infinite where there is no way.
    pub fn costs(&self, from: usize, stage: Stage, targets: &[usize]) -> Vec<f64> {
        let tree = self.tree(from, &self.arc_costs);
        let rate = self.scenario.straight_line_cost();
        let cost = |&to: &usize| match (self.lanes[from].get(&to), rate) {
            (Some(&cost), _) => cost,
            (None, Some(rate)) => rate * self.straight(from, to).unwrap_or(0.0),
            (None, None) => tree.distance(NodeId::new(to)),
        };
        let factor = self.scenario.settings.bulk_factor.filter(|_| stage == Stage::Plant).unwrap_or(1.0);
        targets.iter().map(cost).map(|cost| if cost.is_finite() { cost * factor } else { cost }).collect()
    }

    /// By the shortest route, or in a straight line if there are no links. `None` if they cannot all be measured.
    pub fn distances(&self, from: usize, targets: &[usize]) -> Option<Vec<f64>> {
        if self.scenario.links.is_empty() {
            let is_guess = self.scenario.nodes[from].position_guessed && !self.scenario.settings.minds_radius();
            return targets.iter().map(|&to| self.straight(from, to).filter(|_| !is_guess)).collect();
        }
        let tree = self.tree(from, self.arc_lengths.as_ref()?);
        Some(targets.iter().map(|&to| tree.distance(NodeId::new(to))).collect())
    }

    /// Adds to each link's loads, forward and backward, what it carries of one node's shipments.
    pub fn add_loads(&self, from: usize, shipments: impl Iterator<Item = Shipment>, loads: &mut [[f64; 2]]) {
        let tree = self.tree(from, &self.arc_costs);
        let mut route = Vec::new();
        for shipment in shipments.filter(|shipment| !self.lanes[from].contains_key(&shipment.to)) {
            route.clear();
            tree.trace(&self.network.graph, NodeId::new(shipment.to), &mut route);
            for (row, arc) in self.network.rows_on(&route).zip(&route) {
                loads[row][usize::from(!arc.is_forward())] += shipment.volume;
            }
        }
    }
}
