//! The first guess at the demands, which decides all that the measured loads leave open.

use super::routing::Pair;
use crate::graph::NodeId;
use crate::optim::entropy::Readings;
use crate::scenario::{EndRows, LARGEST_NUMBER, Name, Scenario};
use std::sync::Arc;

/// About 360,000 demands.
const MOST_ENDS: usize = 600;
/// Few enough that the nodes' sizes do not bend to explain one wrong reading.
const SIZING_ROUNDS: usize = 20;
/// In one round, no reading asks for more than this factor, up or down.
const MOST_CORRECTION: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prior {
    /// Gravity between the nodes that have a weight.
    Weights,
    /// Gravity between all nodes, with sizes that are fitted to the loads.
    Loads,
    /// Today's demands, of which only the volumes change.
    Demands,
}

fn is_positive(amount: f64) -> bool {
    amount > 0.0 && amount <= LARGEST_NUMBER
}

fn weighted_nodes(scenario: &Scenario) -> impl Iterator<Item = usize> + '_ {
    (0..scenario.nodes.len()).filter(|&row| scenario.nodes[row].weight.is_some_and(is_positive))
}

impl Prior {
    pub fn usual(scenario: &Scenario) -> Self {
        if Self::Weights.lack(scenario).is_none() { Self::Weights } else { Self::Loads }
    }

    /// Why the scenario cannot give it.
    pub fn lack(self, scenario: &Scenario) -> Option<&'static str> {
        match self {
            Self::Weights if weighted_nodes(scenario).nth(1).is_none() => Some("Fewer than two nodes have a weight."),
            Self::Demands if !scenario.demands.iter().any(|demand| is_positive(demand.volume)) => {
                Some("No demand has a volume to start from.")
            }
            _ => None,
        }
    }

    pub(super) fn pairs(self, scenario: &Scenario) -> Result<Vec<Pair>, String> {
        self.lack(scenario).map_or(Ok(()), Err)?;
        let rows = match self {
            Self::Demands => return Ok(pairs_of_today(scenario)),
            Self::Weights => Vec::from_iter(weighted_nodes(scenario)),
            Self::Loads => Vec::from_iter(0..scenario.nodes.len()),
        };
        let named = rows.into_iter().filter(|&row| !scenario.nodes[row].name.is_empty());
        let ends: Vec<Arc<[NodeId]>> = named.map(|row| Arc::from([NodeId::new(row)])).collect();
        if ends.len() > MOST_ENDS {
            return Err(format!(
                "Demands can be estimated between at most {MOST_ENDS} nodes, and these are {}. Give a weight only to \
                 those where traffic starts or ends.",
                ends.len()
            ));
        }
        let pairs = ends.iter().flat_map(|from| ends.iter().filter(move |&to| to != from).map(move |to| (from, to)));
        Ok(pairs.map(|(from, to)| Pair { origins: from.clone(), sinks: to.clone(), row: None }).collect())
    }

    /// Scaled to the readings. `None` if no pair crosses a link on which traffic was measured.
    pub(super) fn volumes(self, scenario: &Scenario, pairs: &[Pair], readings: &Readings) -> Option<Vec<f64>> {
        let volume = |pair: &Pair| match self {
            Self::Weights => pair.first_nodes().iter().filter_map(|&node| scenario.nodes[node].weight).product(),
            Self::Loads => 1.0,
            Self::Demands => pair.row.map_or(0.0, |row| scenario.demands[row].volume),
        };
        let mut volumes = readings.scaled(&Vec::from_iter(pairs.iter().map(volume)))?;
        if self == Self::Loads {
            for end in [0, 1].repeat(SIZING_ROUNDS) {
                let nodes = Vec::from_iter(pairs.iter().map(|pair| pair.first_nodes()[end]));
                resize(&mut volumes, &nodes, scenario.nodes.len(), readings);
            }
        }
        Some(volumes)
    }
}

fn pairs_of_today(scenario: &Scenario) -> Vec<Pair> {
    let ends = EndRows::new(scenario);
    let nodes = |end: &Name| ends.nodes(end).iter().copied().map(NodeId::new).collect::<Arc<[NodeId]>>();
    let demands = scenario.demands.iter().enumerate().filter(|(_, demand)| is_positive(demand.volume));
    let pairs = demands.map(|(row, it)| Pair { origins: nodes(&it.from), sinks: nodes(&it.to), row: Some(row) });
    pairs.filter(|pair| !pair.origins.is_empty() && !pair.sinks.is_empty()).collect()
}

/// Scales all the volumes of each node by the mean of what the readings on their routes ask for: a step of
/// expectation-maximisation. `nodes` has one end of each volume.
fn resize(volumes: &mut [f64], nodes: &[usize], node_count: usize, readings: &Readings) {
    let sums = readings.sums(volumes);
    let ratios = readings.values().iter().zip(&sums).map(|(value, &sum)| if sum > 0.0 { value / sum } else { 1.0 });
    let asked = Vec::from_iter(ratios.map(|ratio| ratio.clamp(1.0 / MOST_CORRECTION, MOST_CORRECTION)));
    let (mut wanted, mut carried) = (vec![0.0; node_count], vec![0.0; node_count]);
    for ((column, volume), &node) in readings.columns().iter().zip(&*volumes).zip(nodes) {
        for &(reading, share) in column {
            wanted[node] += volume * share * asked[reading];
            carried[node] += volume * share;
        }
    }
    for (volume, &node) in volumes.iter_mut().zip(nodes).filter(|&(_, &node)| carried[node] > 0.0) {
        *volume *= wanted[node] / carried[node];
    }
}
