//! A flow on the arcs, as the extensive form has it, and the shipments that make it up.

use super::instance::Instance;
use super::shipment::{Haul, Shipment};
use super::tolerances::LEAST_FLOW;
use crate::graph::{ArcId, ArcVec, NodeId, ShortestPaths};
use std::collections::BTreeMap;

/// Goods that may mingle on the way in one period: a product's, or one source's if suppliers must be stable.
/// Each list pairs an arc, source or consumer with its variable.
#[derive(Default)]
pub struct Flow {
    pub period: usize,
    pub arcs: Vec<(ArcId, usize)>,
    /// With the node of the roads at which its goods set out.
    pub entering: Vec<(usize, NodeId, usize)>,
    pub leaving: Vec<(usize, usize)>,
}

/// What a source has yet to send.
struct Unsent {
    source: usize,
    volume: f64,
}

impl Flow {
    /// Takes the flow apart into paths, each with as few links as it can.
    pub fn decompose(&self, instance: &Instance, values: &[f64]) -> Vec<Shipment> {
        let graph = &instance.roads.graph;
        let mut left = graph.per_arc(0.0);
        for &(arc, variable) in &self.arcs {
            left[arc] = values[variable];
        }
        let length = |left: f64| if left > 0.0 { 1.0 } else { f64::INFINITY };
        let mut lengths: ArcVec<f64> = left.iter().copied().map(length).collect();
        let mut unsent = BTreeMap::new();
        for &(source, node, variable) in &self.entering {
            unsent.insert(node, Unsent { source, volume: values[variable] });
        }
        let mut tree = ShortestPaths::default();
        let mut shipments = Vec::new();
        for &(consumer, variable) in &self.leaving {
            let to = instance.consumers[consumer].node;
            let mut due = values[variable];
            while due > LEAST_FLOW {
                tree.grow_from_many(graph, unsent.iter().map(|(&node, it)| (node, length(it.volume))), &lengths);
                let mut path = Vec::new();
                let start = tree.trace(graph, instance.roads.arrival(to), &mut path);
                let Some(sender) = unsent.get_mut(&start).filter(|it| it.volume > 0.0) else { break };
                let volume = path.iter().map(|&arc| left[arc]).fold(due.min(sender.volume), f64::min);
                due -= volume;
                sender.volume -= volume;
                for &arc in &path {
                    left[arc] -= volume;
                    lengths[arc] = length(left[arc]);
                }
                // A round trip from a split node to its other half is of no use.
                path.retain(|&arc| instance.roads.is_link(arc) && instance.roads.place(start) != to);
                if volume > LEAST_FLOW {
                    let haul = Haul { period: self.period, source: sender.source, consumer, path: Some(path) };
                    shipments.push(Shipment { haul, volume });
                }
            }
        }
        shipments
    }
}
