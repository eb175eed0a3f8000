//! Which lane holds from each source to each consumer.

use super::{Instance, Limited, Party};
use crate::graph::NodeId;
use crate::models::network::ResourceId;
use crate::scenario::NameIndex;

#[derive(Clone, Copy)]
pub struct Lane {
    pub source: usize,
    pub cost: f64,
    /// That of its row, if it has a capacity.
    pub resource: Option<ResourceId>,
}

/// Of several lanes from one source to one consumer, the first of these holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    OwnProduct,
    AnyProduct,
    /// A node's free supply of itself.
    Home,
}

impl Instance<'_> {
    pub(super) fn add_lanes(&mut self, nodes: &NameIndex) {
        let scenario = self.scenario;
        let mut arriving = self.network.graph.per_node(Vec::new());
        for (row, lane) in scenario.lanes.iter().enumerate() {
            let resource = self.add_limit(Limited::Lane(row), lane.capacity);
            arriving[NodeId::new(nodes[&lane.to])].push((NodeId::new(nodes[&lane.from]), lane, resource));
        }
        for (name, product) in &self.products {
            let mut source_at = self.network.graph.per_node(None);
            for &(node, source) in &product.sources_by_node {
                source_at[node] = Some(source);
            }
            for &Party { node, .. } in &self.consumers[product.consumers.clone()] {
                let mut lanes = Vec::new();
                let mut add = |from: NodeId, cost: f64, resource: Option<ResourceId>, precedence: Precedence| {
                    // Where there are links, a node supplies itself by the path that has none.
                    if let Some(source) = source_at[from].filter(|_| from != node || scenario.links.is_empty()) {
                        lanes.push((Lane { source, cost, resource }, precedence));
                    }
                };
                for &(from, lane, resource) in &arriving[node] {
                    if lane.product.is_empty() {
                        add(from, lane.cost, resource, Precedence::AnyProduct);
                    } else if lane.product == *name {
                        add(from, lane.cost, resource, Precedence::OwnProduct);
                    }
                }
                add(node, 0.0, None, Precedence::Home);
                lanes.sort_by_key(|&(lane, precedence)| (lane.source, precedence));
                lanes.dedup_by_key(|(lane, _)| lane.source);
                self.lanes.push(lanes.iter().map(|&(lane, _)| lane).collect());
            }
        }
    }

    pub fn lane(&self, source: usize, consumer: usize) -> Option<&Lane> {
        let lanes = &self.lanes[consumer];
        lanes.binary_search_by_key(&source, |lane| lane.source).ok().map(|at| &lanes[at])
    }

    /// What a lane loads once its goods have left the source's node.
    pub fn resources_on_lane(&self, lane: &Lane, consumer: usize) -> impl Iterator<Item = ResourceId> + use<> {
        let to = self.consumers[consumer].node;
        lane.resource.into_iter().chain(self.gates[to].filter(|_| self.sources[lane.source].node != to))
    }
}
