//! A valid scenario in numbers: what every model that has links is built on.
//!
//! An *arc* uses *resources*. An *asset* is something bought, which feeds resources. A *commodity* goes from a source
//! to a sink under a rule for its routes. A *state* scales resources and volumes. With `y` added to the assets, flows
//! `x` on the allowed paths `p` of the commodities `k` serve the state `s` if
//!
//! ```text
//! Σ_{p of k} x_p     = volume_k(s)                            for each commodity k
//! Σ_{p using r} x_p  ≤ share_r(s) · (capacity_a + y_a)        for each resource r, fed by the asset a
//! ```
//!
//! The share holds both what a failure leaves and the load limit. A node with a throughput is split in two: traffic
//! arrives at the node itself, passes a *switch*, which is a link with an asset of its own, and leaves from an *exit*.

mod builder;
mod cut_off;
mod ids;
mod limits;
mod paths;
mod state;
#[cfg(test)]
mod tests;

pub use builder::{Measure, NetworkBuilder};
pub use cut_off::Stranded;
pub use ids::*;
pub use limits::ByPhase;
pub use state::{Hit, Situation, State};

use crate::graph::{ArcId, ArcVec, Digraph, Extent, LinkId, LinkVec, NodeId, NodeVec};
use crate::scenario::{Direction, Model, Name, RouteLimits, Routes, Scenario, Way};
use std::sync::{Arc, OnceLock};

/// Arcs in the order in which traffic passes them.
pub type Path = Vec<ArcId>;

#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// Its row among the scenario's links. A feed or a switch has none, and the sizes of one link share theirs.
    pub row: Option<usize>,
    pub ends: [NodeId; 2],
    pub direction: Direction,
}

/// What has a load and a limit of its own: a link, or one direction of a duplex link.
#[derive(Clone, Copy, Debug)]
pub struct Resource {
    pub link: LinkId,
    pub way: Way,
    pub asset: AssetId,
}

/// Capacity that is there or may be bought. Each resource that it feeds has all of it.
#[derive(Clone, Copy, Debug)]
pub struct Asset {
    pub capacity: f64,
    /// The price of one more unit.
    pub cost: f64,
    pub most_added: f64,
}

impl Asset {
    pub fn fixed(capacity: f64) -> Self {
        Self { capacity, cost: 0.0, most_added: 0.0 }
    }
}

/// Traffic that may be split freely over its allowed routes.
///
/// Several sources, or several sinks, are gathered at an extra node: see [`NetworkBuilder::add_feed`].
#[derive(Clone, Debug)]
pub struct Commodity {
    pub name: Name,
    pub source: NodeId,
    pub sink: NodeId,
    pub volume: f64,
    /// The share of its volume that a failure asks for.
    pub failure_share: f64,
    pub rule: RouteRule,
    /// Its routes keep to these under every rule.
    pub limits: ByPhase<RouteLimits>,
    /// The scenario's nodes at which it may start and end, rising, if its source or its sink stands in for them.
    pub places: Option<[Arc<[NodeId]>; 2]>,
}

impl Commodity {
    /// On any route, and in full in every state.
    pub fn new(name: Name, [source, sink]: [NodeId; 2], volume: f64) -> Self {
        let limits = ByPhase::new(|_| RouteLimits::NONE);
        Self { name, source, sink, volume, failure_share: 1.0, rule: RouteRule::Any, limits, places: None }
    }
}

#[derive(Clone, Debug)]
pub enum RouteRule {
    Any,
    /// Any route within its limits.
    Limited,
    Listed(Vec<Path>),
}

#[derive(Clone)]
pub struct Network<'a> {
    pub scenario: &'a Scenario,
    /// The scenario's nodes keep their rows, and extra ones follow. Holds both arcs of every link: see [`Self::exists`].
    pub graph: Digraph,
    pub reversed: Digraph,
    pub links: LinkVec<Link>,
    /// Those of one asset stand together, in the order of the assets.
    pub resources: ResourceVec<Resource>,
    /// One for each link, in their order.
    pub assets: AssetVec<Asset>,
    pub commodities: CommodityVec<Commodity>,
    /// The commodities that need a link, with those of one source together.
    pub by_source: Vec<CommodityId>,
    /// How little an arc is liked where nothing else decides, about 1 on average.
    pub arc_lengths: ArcVec<f64>,
    resource_of_arc: ArcVec<ResourceId>,
    links_in_row: Vec<Vec<LinkId>>,
    /// One for each of the scenario's nodes if any has a throughput. That of a node without is a loop.
    switches: NodeVec<LinkId>,
    /// Empty where no link has one.
    load_limits: ByPhase<LinkVec<f64>>,
    /// Empty unless some commodity has limits.
    extents: ArcVec<Extent>,
    /// From each source of such a commodity, with nothing failed.
    least_extents: NodeVec<OnceLock<NodeVec<Extent>>>,
}

impl<'a> Network<'a> {
    /// The scenario's links and demands, each at its row. The switches follow the links, in the order of the nodes.
    pub fn new(scenario: &'a Scenario) -> Self {
        let mut builder = NetworkBuilder::new(scenario);
        builder.add_links();
        builder.add_switches(|asset, _| asset);
        builder.add_demands(if scenario.settings.model == Model::Metrics {
            Routes::Shortest
        } else {
            scenario.settings.routing
        });
        builder.build()
    }

    /// The scenario's links alone, for a model that has no demands.
    pub fn of_links(scenario: &'a Scenario) -> Self {
        let mut builder = NetworkBuilder::new(scenario);
        builder.add_links();
        builder.build()
    }

    /// Whether the arc can be used when nothing has failed.
    #[inline]
    pub fn exists(&self, arc: ArcId) -> bool {
        let Link { ends: [from, to], direction, .. } = self.links[arc.link()];
        from != to && (arc.is_forward() || direction != Direction::OneWay)
    }

    /// The resource that is the arc's own: its link, or its direction of that.
    #[inline]
    pub fn resource(&self, arc: ArcId) -> ResourceId {
        self.resource_of_arc[arc]
    }

    /// Every resource that a unit on the arc takes a unit of.
    #[inline]
    pub fn uses(&self, arc: ArcId) -> impl Iterator<Item = ResourceId> + use<> {
        std::iter::once(self.resource(arc))
    }

    /// Every resource that a path uses, as often as it does.
    #[inline]
    pub fn used_by(&self, path: &[ArcId]) -> impl Iterator<Item = ResourceId> {
        path.iter().flat_map(|&arc| self.uses(arc))
    }

    /// What a unit on the arc pays at these prices.
    #[inline]
    pub fn toll(&self, arc: ArcId, prices: &ResourceSlice<f64>) -> f64 {
        self.uses(arc).map(|resource| prices[resource]).sum()
    }

    /// The same for every arc in turn.
    #[inline]
    pub fn tolls(&self, prices: &ResourceSlice<f64>) -> impl Iterator<Item = f64> {
        self.resource_of_arc.iter().map(|&resource| prices[resource])
    }

    #[inline]
    pub fn asset_of(&self, link: LinkId) -> AssetId {
        AssetId::new(link.index())
    }

    pub fn per_link<T: Clone>(&self, value: T) -> LinkVec<T> {
        vec![value; self.links.len()].into()
    }

    pub fn per_resource<T: Clone>(&self, value: T) -> ResourceVec<T> {
        vec![value; self.resources.len()].into()
    }

    pub fn per_asset<T: Clone>(&self, value: T) -> AssetVec<T> {
        vec![value; self.assets.len()].into()
    }

    pub fn per_commodity<T: Clone>(&self, value: T) -> CommodityVec<T> {
        vec![value; self.commodities.len()].into()
    }

    pub fn cost_of(&self, added: &AssetSlice<f64>) -> f64 {
        self.assets.iter().zip(added).fold(0.0, |sum, (asset, added)| sum + asset.cost * added)
    }

    pub fn most_added(&self) -> AssetVec<f64> {
        self.assets.iter().map(|asset| asset.most_added).collect()
    }

    /// The links that stand for a row of the scenario's.
    pub fn links_in_row(&self, row: usize) -> &[LinkId] {
        &self.links_in_row[row]
    }

    /// The switch of each of the scenario's nodes. Empty unless one has a throughput.
    pub fn switches(&self) -> &[LinkId] {
        &self.switches.raw
    }

    /// The node whose throughput a link stands for.
    pub fn switched_by(&self, link: LinkId) -> Option<NodeId> {
        self.switches.binary_search(&link).ok()
    }

    /// Where traffic leaves a node from.
    pub fn exit(&self, node: NodeId) -> NodeId {
        self.switches.get(node).map_or(node, |&switch| self.links[switch].ends[1])
    }

    /// Whether a node is one of the scenario's.
    #[inline]
    pub fn is_own(&self, node: NodeId) -> bool {
        node.index() < self.scenario.nodes.len()
    }
}
