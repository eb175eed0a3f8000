//! The demands in groups whose cheapest routes are found in one search.

use crate::graph::{ArcSlice, LANES, LaneTrees, NodeId, Sweeps};
use crate::models::flow::RouteFinder;
use crate::models::network::{CommodityId, CommodityVec, Network, Path, RouteRule};
use crate::scenario::Phase;

#[derive(Clone, Copy)]
pub struct Member {
    pub demand: CommodityId,
    lane: u32,
    sink: NodeId,
}

#[derive(Default)]
pub struct Group {
    /// None if the members' routes have a rule, which takes their own oracle.
    sources: Vec<NodeId>,
    /// In the order of `Network::by_source`.
    pub members: Vec<Member>,
}

/// Where a demand stands.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub group: usize,
    pub member: usize,
}

pub struct Groups {
    pub all: Vec<Group>,
    pub places: CommodityVec<Place>,
    pub sweeps: Sweeps,
}

impl Groups {
    /// The sources are dealt out in turn, so that the groups are alike in size and spread.
    pub fn new(network: &Network<'_>) -> Self {
        let is_free = |demand: &CommodityId| matches!(network.commodities[*demand].rule, RouteRule::Any);
        let (free, ruled): (Vec<_>, Vec<_>) = network.by_source.iter().copied().partition(is_free);
        let source = |demand: &CommodityId| network.commodities[*demand].source;
        let mut all = Vec::new();
        let mut places = network.per_commodity(Place::default());
        for (demands, in_lanes) in [(free, true), (ruled, false)] {
            let by_source: Vec<_> = demands.chunk_by(|one, other| source(one) == source(other)).collect();
            let (first, count) = (all.len(), by_source.len().div_ceil(LANES));
            all.resize_with(first + count, Group::default);
            for (turn, demands) in by_source.into_iter().enumerate() {
                let position = first + turn % count;
                let group = &mut all[position];
                let lane = group.sources.len() as u32;
                group.sources.extend(in_lanes.then(|| source(&demands[0])));
                for &demand in demands {
                    places[demand] = Place { group: position, member: group.members.len() };
                    group.members.push(Member { demand, lane, sink: network.commodities[demand].sink });
                }
            }
        }
        let usual_length = |arc| if network.exists(arc) { network.arc_lengths[arc] } else { f64::INFINITY };
        let usual_lengths: Vec<f64> = network.graph.arcs().map(usual_length).collect();
        Self { all, places, sweeps: Sweeps::new(&network.graph, ArcSlice::from_ref(&usual_lengths)) }
    }
}

/// The cheapest routes of one group's members.
pub enum Search<'a> {
    Lanes(&'a LaneTrees),
    Oracle(Box<RouteFinder<'a>>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Distances,
    Routes,
}

impl Group {
    pub fn search<'a>(
        &self,
        (network, sweeps): (&'a Network<'a>, &Sweeps),
        (phase, lengths): (Phase, &ArcSlice<f32>),
        wanted: Wanted,
        trees: &'a mut LaneTrees,
    ) -> Search<'a> {
        if self.sources.is_empty() {
            let lengths = lengths.iter().map(|&length| f64::from(length)).collect();
            return Search::Oracle(Box::new(RouteFinder::new(network, phase, lengths)));
        }
        trees.grow(sweeps, &self.sources, lengths);
        if wanted == Wanted::Routes {
            trees.mark_arrivals(sweeps, lengths);
        }
        Search::Lanes(trees)
    }
}

impl Search<'_> {
    #[inline]
    pub fn distance(&mut self, member: Member) -> f32 {
        match self {
            Self::Lanes(trees) => trees.distance(member.lane as usize, member.sink),
            Self::Oracle(finder) => finder.distance(member.demand) as f32,
        }
    }

    #[inline]
    pub fn trace(&mut self, member: Member, path: &mut Path) {
        path.clear();
        match self {
            Self::Lanes(trees) => trees.trace(member.lane as usize, member.sink, path),
            Self::Oracle(finder) => finder.trace(member.demand, path),
        }
    }
}
