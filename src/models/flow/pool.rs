//! Routes that many states share. Of millions of pieces of flow, only a few in a hundred take a route of their own.

use crate::graph::{ArcId, id};
use crate::models::network::{CommodityId, CommodityVec};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;
use std::sync::Arc;

id! {
    RouteId
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    commodity: CommodityId,
    start: u32,
    end: u32,
}

#[derive(Clone, Debug, Default)]
pub struct RouteList {
    entries: Vec<Entry>,
    arcs: Vec<ArcId>,
}

impl RouteList {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn push(&mut self, commodity: CommodityId, path: &[ArcId]) -> RouteId {
        let start = self.arcs.len() as u32;
        self.arcs.extend_from_slice(path);
        self.entries.push(Entry { commodity, start, end: self.arcs.len() as u32 });
        RouteId::new(self.len() - 1)
    }

    #[inline]
    pub fn commodity(&self, route: RouteId) -> CommodityId {
        self.entries[route.index()].commodity
    }

    #[inline]
    pub fn path(&self, route: RouteId) -> &[ArcId] {
        let Entry { start, end, .. } = self.entries[route.index()];
        &self.arcs[start as usize..end as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = (CommodityId, &[ArcId])> {
        RouteId::range(0..self.len()).map(|route| (self.commodity(route), self.path(route)))
    }
}

/// A list that knows which routes it has. Of two with the same hash it knows the later, which only costs room.
#[derive(Default)]
pub struct RoutePool {
    pub routes: RouteList,
    by_hash: FxHashMap<u64, RouteId>,
}

impl RoutePool {
    #[inline]
    pub fn find(&self, commodity: CommodityId, path: &[ArcId]) -> Option<RouteId> {
        let route = *self.by_hash.get(&FxBuildHasher.hash_one((commodity, path)))?;
        (self.routes.commodity(route) == commodity && self.routes.path(route) == path).then_some(route)
    }

    pub fn find_or_add(&mut self, commodity: CommodityId, path: &[ArcId]) -> RouteId {
        self.find(commodity, path).unwrap_or_else(|| self.add(commodity, path))
    }

    pub fn add(&mut self, commodity: CommodityId, path: &[ArcId]) -> RouteId {
        let route = self.routes.push(commodity, path);
        self.by_hash.insert(FxBuildHasher.hash_one((commodity, path)), route);
        route
    }
}

/// All the flows of one state, on shared routes.
#[derive(Debug)]
pub struct PooledFlows {
    pub routes: Arc<RouteList>,
    /// Each route with its weight, by which its commodity's volume is shared out. In the order of `Network::by_source`.
    pub pieces: Vec<(RouteId, f32)>,
}

impl PooledFlows {
    /// Each commodity, route and volume, where the commodities have these volumes.
    pub fn iter(&self, volumes: CommodityVec<f64>) -> impl Iterator<Item = (CommodityId, &[ArcId], f64)> {
        let routes = &*self.routes;
        let by_commodity = self.pieces.chunk_by(|one, other| routes.commodity(one.0) == routes.commodity(other.0));
        by_commodity.flat_map(move |pieces| {
            let commodity = routes.commodity(pieces[0].0);
            let volume = volumes[commodity];
            let whole: f64 = pieces.iter().map(|piece| f64::from(piece.1)).sum();
            pieces
                .iter()
                .map(move |&(route, weight)| (commodity, routes.path(route), f64::from(weight) / whole * volume))
        })
    }
}
