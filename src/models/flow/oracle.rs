//! A commodity's cheapest allowed route: the pricing problem of every method on paths.

use crate::graph::{ArcId, ArcSlice, ArcVec, ConstrainedPaths, NodeId, ShortestPaths, path_length};
use crate::models::network::{Commodity, CommodityId, Network, Path, RouteRule};
use crate::scenario::Phase;

/// Where routes are sought. No length is negative, and an infinite one closes its arc.
#[derive(Clone, Copy)]
pub struct Pricing<'a> {
    pub network: &'a Network<'a>,
    pub phase: Phase,
    pub lengths: &'a ArcSlice<f64>,
}

/// Knows which routes are allowed. Bounds and cuts hold for any oracle, as long as it is exact.
///
/// The pricing stays the same until [`Self::forget`].
pub trait PathOracle: Default {
    /// The length of the cheapest allowed route. Infinite where there is none, and perhaps where it reaches `cutoff`.
    fn distance(&mut self, pricing: Pricing<'_>, commodity: &Commodity, cutoff: f64) -> f64;

    /// Appends that route's arcs, or nothing where there is none.
    fn trace(&mut self, pricing: Pricing<'_>, commodity: &Commodity, path: &mut Path);

    /// Drops what it has kept from earlier searches, as the lengths are about to change.
    fn forget(&mut self) {}
}

/// Allows every route. One tree serves all the commodities of a source.
#[derive(Default)]
struct AnyPath {
    tree: ShortestPaths,
    source: Option<NodeId>,
}

impl AnyPath {
    #[inline]
    fn tree(&mut self, pricing: Pricing<'_>, source: NodeId) -> &ShortestPaths {
        if self.source.replace(source) != Some(source) {
            self.tree.grow(&pricing.network.graph, source, pricing.lengths);
        }
        &self.tree
    }
}

/// The first of the cheapest paths that a commodity lists and its limits allow, with its length.
fn cheapest_listed<'a>(pricing: Pricing<'_>, commodity: &Commodity, paths: &'a [Path]) -> (&'a [ArcId], f64) {
    let mut cheapest = (&[][..], f64::INFINITY);
    for path in paths {
        let length = path_length(path, pricing.lengths);
        if length < cheapest.1 && pricing.network.keeps_to(commodity.limits[pricing.phase], path) {
            cheapest = (path, length);
        }
    }
    cheapest
}

/// Searches for each commodity as its rule asks.
#[derive(Default)]
pub struct ByRule {
    any: AnyPath,
    limited: ConstrainedPaths,
}

impl ByRule {
    fn search_within_limits(&mut self, pricing: Pricing<'_>, commodity: &Commodity, cutoff: f64) -> f64 {
        let tree = self.any.tree(pricing, commodity.source);
        let constraints = pricing.network.constraints(commodity, pricing.phase);
        self.limited.search(constraints, (tree, pricing.lengths), commodity.sink, cutoff)
    }
}

impl PathOracle for ByRule {
    #[inline]
    fn distance(&mut self, pricing: Pricing<'_>, commodity: &Commodity, cutoff: f64) -> f64 {
        match &commodity.rule {
            RouteRule::Any => self.any.tree(pricing, commodity.source).distance(commodity.sink),
            RouteRule::Limited => self.search_within_limits(pricing, commodity, cutoff),
            RouteRule::Listed(paths) => cheapest_listed(pricing, commodity, paths).1,
        }
    }

    fn trace(&mut self, pricing: Pricing<'_>, commodity: &Commodity, path: &mut Path) {
        let graph = &pricing.network.graph;
        match &commodity.rule {
            RouteRule::Any => _ = self.any.tree(pricing, commodity.source).trace(graph, commodity.sink, path),
            RouteRule::Limited => {
                self.search_within_limits(pricing, commodity, f64::INFINITY);
                self.limited.trace(graph, &self.any.tree, path);
            }
            RouteRule::Listed(paths) => path.extend(cheapest_listed(pricing, commodity, paths).0),
        }
    }

    fn forget(&mut self) {
        self.any.source = None;
    }
}

/// An oracle together with its lengths, so that it is told whenever they change.
/// Quickest when the commodities of one source are asked about together.
pub struct RouteFinder<'a, O = ByRule> {
    network: &'a Network<'a>,
    phase: Phase,
    lengths: ArcVec<f64>,
    oracle: O,
}

impl<'a> RouteFinder<'a> {
    /// An infinite length closes its arc.
    pub fn new(network: &'a Network<'a>, phase: Phase, lengths: ArcVec<f64>) -> Self {
        Self::with_oracle(network, phase, lengths)
    }
}

impl<'a, O: PathOracle> RouteFinder<'a, O> {
    pub fn with_oracle(network: &'a Network<'a>, phase: Phase, lengths: ArcVec<f64>) -> Self {
        Self { network, phase, lengths, oracle: O::default() }
    }

    pub fn lengths(&self) -> &ArcSlice<f64> {
        &self.lengths
    }

    pub fn lengths_mut(&mut self) -> &mut ArcSlice<f64> {
        self.oracle.forget();
        &mut self.lengths
    }

    /// Infinite where the commodity has no route.
    #[inline]
    pub fn distance(&mut self, commodity: CommodityId) -> f64 {
        self.distance_below(commodity, f64::INFINITY)
    }

    /// The same, but one that reaches `cutoff` may come back as infinite, which spares a search within limits.
    #[inline]
    pub fn distance_below(&mut self, commodity: CommodityId, cutoff: f64) -> f64 {
        let Self { network, phase, lengths, oracle } = self;
        oracle.distance(Pricing { network, phase: *phase, lengths }, &network.commodities[commodity], cutoff)
    }

    /// For a commodity of the network under other limits.
    pub fn distance_of(&mut self, commodity: &Commodity) -> f64 {
        let Self { network, phase, lengths, oracle } = self;
        oracle.distance(Pricing { network, phase: *phase, lengths }, commodity, f64::INFINITY)
    }

    /// Appends the route's arcs, or nothing where there is none.
    pub fn trace(&mut self, commodity: CommodityId, path: &mut Path) {
        let Self { network, phase, lengths, oracle } = self;
        oracle.trace(Pricing { network, phase: *phase, lengths }, &network.commodities[commodity], path);
    }
}
