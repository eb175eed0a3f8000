//! The limits on loads and on routes, which differ between the normal state and the failures.

use super::{Commodity, CommodityId, Network, Path, RouteRule, Situation};
use crate::graph::{ArcId, Constraints, Extent, LinkId};
use crate::scenario::{Phase, RouteLimits};
use std::ops::Index;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ByPhase<T>([T; 2]);

impl<T> ByPhase<T> {
    pub fn new(value: impl FnMut(Phase) -> T) -> Self {
        Self(Phase::BOTH.map(value))
    }
}

impl<T> Index<Phase> for ByPhase<T> {
    type Output = T;

    #[inline]
    fn index(&self, phase: Phase) -> &T {
        &self.0[phase as usize]
    }
}

impl Commodity {
    pub fn has_limits(&self) -> bool {
        self.limits != ByPhase::new(|_| RouteLimits::NONE)
    }

    /// The share of its volume that must be carried.
    #[inline]
    pub fn share(&self, phase: Phase) -> f64 {
        if phase == Phase::Failure { self.failure_share } else { 1.0 }
    }
}

impl Network<'_> {
    /// The share of a link's capacity that may be used.
    #[inline]
    pub fn load_limit(&self, link: LinkId, phase: Phase) -> f64 {
        self.load_limits[phase].get(link).copied().unwrap_or(1.0)
    }

    /// The same network, in which every link may be filled to the brim.
    pub fn without_load_limits(self) -> Self {
        Self { load_limits: ByPhase::default(), ..self }
    }

    /// A path's hops and delay. Only for a network in which some commodity has limits.
    pub fn extent_of(&self, path: &[ArcId]) -> Extent {
        Extent::of(path, &self.extents)
    }

    /// Whether a path keeps to a commodity's limits.
    #[inline]
    pub fn allows(&self, commodity: CommodityId, phase: Phase, path: &[ArcId]) -> bool {
        self.extents.is_empty() || self.keeps_to(self.commodities[commodity].limits[phase], path)
    }

    #[inline]
    pub fn keeps_to(&self, limits: RouteLimits, path: &[ArcId]) -> bool {
        limits == RouteLimits::NONE || {
            let Extent { hops, delay } = self.extent_of(path);
            limits.allow(hops, delay)
        }
    }

    /// For the search of a commodity's routes.
    #[inline]
    pub fn constraints(&self, commodity: &Commodity, phase: Phase) -> Constraints<'_> {
        let Self { graph, reversed, extents, .. } = self;
        let source = commodity.source;
        let least = || Extent::least_from(graph, source, extents, |arc| self.exists(arc));
        let limits = commodity.limits[phase];
        let most = Extent { hops: limits.hops, delay: limits.most_delay() };
        Constraints { graph, reversed, extents, least: self.least_extents[source].get_or_init(least), most }
    }

    /// The open paths that a commodity may take, unless it may take any or has more than `room` of them.
    pub fn allowed_paths(&self, id: CommodityId, situation: &Situation, room: usize) -> Option<Vec<Path>> {
        let commodity = &self.commodities[id];
        match &commodity.rule {
            RouteRule::Any => None,
            RouteRule::Limited => {
                let ends = [commodity.source, commodity.sink];
                self.constraints(commodity, situation.phase).all_paths(ends, |arc| situation.open[arc], room)
            }
            RouteRule::Listed(paths) => {
                let is_allowed = |path: &&Path| situation.is_open(path) && self.allows(id, situation.phase, path);
                Some(paths.iter().filter(is_allowed).cloned().collect())
            }
        }
    }
}
