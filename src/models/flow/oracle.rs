//! A commodity's cheapest allowed route: the pricing problem of every method on paths.

use crate::graph::{ArcId, ArcSlice, ArcVec, Digraph, NodeId, ShortestPaths, path_length};
use crate::models::network::{Commodity, CommodityId, Network, Path, RouteRule};

/// Knows which routes are allowed. Bounds and cuts hold for any oracle, as long as it is exact.
///
/// No length is negative, and an infinite one closes its arc. The lengths stay the same until [`Self::forget`].
pub trait PathOracle: Default {
    /// The length of the cheapest allowed route. Infinite where there is none.
    fn distance(&mut self, graph: &Digraph, commodity: &Commodity, lengths: &ArcSlice<f64>) -> f64;

    /// Appends that route's arcs, or nothing where there is none.
    fn trace(&mut self, graph: &Digraph, commodity: &Commodity, lengths: &ArcSlice<f64>, path: &mut Path);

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
    fn tree(&mut self, graph: &Digraph, source: NodeId, lengths: &ArcSlice<f64>) -> &ShortestPaths {
        if self.source.replace(source) != Some(source) {
            self.tree.grow(graph, source, lengths);
        }
        &self.tree
    }
}

impl PathOracle for AnyPath {
    #[inline]
    fn distance(&mut self, graph: &Digraph, commodity: &Commodity, lengths: &ArcSlice<f64>) -> f64 {
        self.tree(graph, commodity.source, lengths).distance(commodity.sink)
    }

    fn trace(&mut self, graph: &Digraph, commodity: &Commodity, lengths: &ArcSlice<f64>, path: &mut Path) {
        self.tree(graph, commodity.source, lengths).trace(graph, commodity.sink, path);
    }

    fn forget(&mut self) {
        self.source = None;
    }
}

/// Allows the paths that the commodity's rule lists.
#[derive(Default)]
struct ListedPaths;

impl ListedPaths {
    /// The first of the cheapest, with its length.
    fn cheapest<'a>(commodity: &'a Commodity, lengths: &ArcSlice<f64>) -> (&'a [ArcId], f64) {
        let mut cheapest = (&[][..], f64::INFINITY);
        if let RouteRule::Listed(paths) = &commodity.rule {
            for path in paths {
                let length = path_length(path, lengths);
                if length < cheapest.1 {
                    cheapest = (path, length);
                }
            }
        }
        cheapest
    }
}

impl PathOracle for ListedPaths {
    fn distance(&mut self, _: &Digraph, commodity: &Commodity, lengths: &ArcSlice<f64>) -> f64 {
        Self::cheapest(commodity, lengths).1
    }

    fn trace(&mut self, _: &Digraph, commodity: &Commodity, lengths: &ArcSlice<f64>, path: &mut Path) {
        path.extend(Self::cheapest(commodity, lengths).0);
    }
}

/// Hands each commodity to the oracle of its rule.
#[derive(Default)]
pub struct ByRule {
    any: AnyPath,
    listed: ListedPaths,
}

impl PathOracle for ByRule {
    #[inline]
    fn distance(&mut self, graph: &Digraph, commodity: &Commodity, lengths: &ArcSlice<f64>) -> f64 {
        match commodity.rule {
            RouteRule::Any => self.any.distance(graph, commodity, lengths),
            RouteRule::Listed(_) => self.listed.distance(graph, commodity, lengths),
        }
    }

    fn trace(&mut self, graph: &Digraph, commodity: &Commodity, lengths: &ArcSlice<f64>, path: &mut Path) {
        match commodity.rule {
            RouteRule::Any => self.any.trace(graph, commodity, lengths, path),
            RouteRule::Listed(_) => self.listed.trace(graph, commodity, lengths, path),
        }
    }

    fn forget(&mut self) {
        self.any.forget();
        self.listed.forget();
    }
}

/// An oracle together with its lengths, so that it is told whenever they change.
/// Quickest when the commodities of one source are asked about together.
pub struct RouteFinder<'a, O = ByRule> {
    network: &'a Network<'a>,
    lengths: ArcVec<f64>,
    oracle: O,
}

impl<'a> RouteFinder<'a> {
    /// An infinite length closes its arc.
    pub fn new(network: &'a Network<'a>, lengths: ArcVec<f64>) -> Self {
        Self::with_oracle(network, lengths, ByRule::default())
    }
}

impl<'a, O: PathOracle> RouteFinder<'a, O> {
    pub fn with_oracle(network: &'a Network<'a>, lengths: ArcVec<f64>, oracle: O) -> Self {
        Self { network, lengths, oracle }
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
        self.oracle.distance(&self.network.graph, &self.network.commodities[commodity], &self.lengths)
    }

    /// Appends the route's arcs, or nothing where there is none.
    pub fn trace(&mut self, commodity: CommodityId, path: &mut Path) {
        self.oracle.trace(&self.network.graph, &self.network.commodities[commodity], &self.lengths, path);
    }
}
