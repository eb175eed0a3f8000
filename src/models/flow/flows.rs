//! The routes of one state, packed so that thousands of states fit in memory.

use super::{ROUNDING, RouteFinder};
use crate::graph::{ArcId, ArcSlice, path_length};
use crate::models::network::{
    CommodityId, CommoditySlice, CommodityVec, Network, ResourceSlice, ResourceVec, Situation,
};

/// Flows that are made from others start with room for so many more pieces and arcs.
const SPARE_PIECES: usize = 8;
const SPARE_ARCS: usize = 64;
/// Scaling a volume there and back changes it by no more than this share.
const SAME_VOLUME: f64 = 8.0 * f64::EPSILON;

/// A run of [`Flows::arcs`]. An empty one means that the volume is refused.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// The run that the closure appends.
    pub fn append(arcs: &mut Vec<ArcId>, write: impl FnOnce(&mut Vec<ArcId>)) -> Self {
        let start = arcs.len() as u32;
        write(arcs);
        Self { start, end: arcs.len() as u32 }
    }

    #[inline]
    pub fn of(self, arcs: &[ArcId]) -> &[ArcId] {
        &arcs[self.start as usize..self.end as usize]
    }
}

/// A part of a commodity that takes one route.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub commodity: CommodityId,
    pub path: Span,
    pub volume: f64,
}

/// The pieces of a commodity stand together, in the order of [`Network::by_source`].
#[derive(Clone, Debug, Default)]
pub struct Flows {
    pub(super) pieces: Vec<Piece>,
    pub(super) arcs: Vec<ArcId>,
}

impl Flows {
    /// Every commodity on its shortest route, and refused where it has none.
    pub fn shortest(network: &Network<'_>, situation: &Situation, volumes: &CommoditySlice<f64>) -> Self {
        Self::default().adapted(network, situation, volumes)
    }

    /// These flows, scaled to other volumes and with what is broken moved to its shortest route.
    pub fn adapted(&self, network: &Network<'_>, situation: &Situation, volumes: &CommoditySlice<f64>) -> Self {
        let mut finder = RouteFinder::new(network, situation.phase, situation.lengths(|arc| network.arc_lengths[arc]));
        let mut adapted = Self::sized_like(self);
        let mut groups = self.by_commodity().peekable();
        let mut detour = Vec::new();
        for &commodity in &network.by_source {
            let pieces = groups.next_if(|pieces| pieces[0].commodity == commodity).unwrap_or(&[]);
            let wanted = volumes[commodity];
            if wanted <= 0.0 {
                continue;
            }
            let had: f64 = pieces.iter().map(|piece| piece.volume).sum();
            let mut broken = if pieces.is_empty() { wanted } else { 0.0 };
            for piece in pieces {
                let path = piece.path.of(&self.arcs);
                let volume = piece.volume / had * wanted;
                if !path.is_empty() && situation.is_open(path) && network.allows(commodity, situation.phase, path) {
                    adapted.push(commodity, path, volume);
                } else {
                    broken += volume;
                }
            }
            if broken > 0.0 {
                detour.clear();
                finder.trace(commodity, &mut detour);
                adapted.push(commodity, &detour, broken);
            }
        }
        adapted.trimmed()
    }

    /// The flows of only those commodities that do not run as in `usual`, but for rounding.
    pub fn unlike(&self, network: &Network<'_>, usual: &Self) -> Self {
        let place = |pieces: &[Piece]| (network.commodities[pieces[0].commodity].source, pieces[0].commodity);
        let is_alike = |(own, other): (&Piece, &Piece)| {
            (own.volume - other.volume).abs() <= SAME_VOLUME * other.volume
                && own.path.of(&self.arcs) == other.path.of(&usual.arcs)
        };
        let mut unlike = Self::default();
        let mut usual_groups = usual.by_commodity().peekable();
        for pieces in self.by_commodity() {
            while usual_groups.next_if(|other| place(other) < place(pieces)).is_some() {}
            let other = usual_groups.next_if(|other| place(other) == place(pieces)).unwrap_or_default();
            if pieces.len() != other.len() || !pieces.iter().zip(other).all(is_alike) {
                for piece in pieces {
                    unlike.push(piece.commodity, piece.path.of(&self.arcs), piece.volume);
                }
            }
        }
        unlike.trimmed()
    }

    /// Without room to grow, which can be as much again.
    pub fn trimmed(mut self) -> Self {
        self.pieces.shrink_to_fit();
        self.arcs.shrink_to_fit();
        self
    }

    /// Flows from commodities, routes and volumes in any order.
    pub fn gather<'b>(network: &Network<'_>, routes: impl Iterator<Item = (CommodityId, &'b [ArcId], f64)>) -> Self {
        let mut routes: Vec<_> = routes.collect();
        routes.sort_by_key(|&(commodity, ..)| (network.commodities[commodity].source, commodity));
        let mut flows = Self::default();
        for (commodity, path, volume) in routes {
            flows.push(commodity, path, volume);
        }
        flows
    }

    pub(super) fn sized_like(other: &Self) -> Self {
        Self {
            pieces: Vec::with_capacity(other.pieces.len() + SPARE_PIECES),
            arcs: Vec::with_capacity(other.arcs.len() + SPARE_ARCS),
        }
    }

    pub(super) fn by_commodity(&self) -> impl Iterator<Item = &[Piece]> {
        self.pieces.chunk_by(|a, b| a.commodity == b.commodity)
    }

    /// Adds volume on a route. Commodities must come in the order of [`Network::by_source`].
    pub fn push(&mut self, commodity: CommodityId, path: &[ArcId], volume: f64) {
        let mut siblings = self.pieces.iter_mut().rev().take_while(|piece| piece.commodity == commodity);
        if let Some(same) = siblings.find(|piece| piece.path.of(&self.arcs) == path) {
            same.volume += volume;
        } else if volume > 0.0 {
            let path = Span::append(&mut self.arcs, |arcs| arcs.extend_from_slice(path));
            self.pieces.push(Piece { commodity, path, volume });
        }
    }

    /// Adds a commodity's routes, scaled to its exact volume and without the specks that rounding leaves.
    pub fn push_exactly(&mut self, commodity: CommodityId, routes: &[(&[ArcId], f64)], volume: f64) {
        let real = || routes.iter().filter(|&&(_, part)| part > ROUNDING * volume);
        let found: f64 = real().map(|(_, part)| part).sum();
        for &(path, part) in real() {
            self.push(commodity, path, part / found * volume);
        }
        if let Some((path, _)) = routes.first().filter(|_| found == 0.0) {
            self.push(commodity, path, volume);
        }
    }

    /// Each commodity, route and volume. An empty route is refused volume.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (CommodityId, &[ArcId], f64)> {
        self.pieces.iter().map(|piece| (piece.commodity, piece.path.of(&self.arcs), piece.volume))
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    pub fn volume(&self) -> f64 {
        self.pieces.iter().map(|piece| piece.volume).sum()
    }

    /// Of each commodity, with what is refused.
    pub fn volumes(&self, network: &Network<'_>) -> CommodityVec<f64> {
        let mut volumes = network.per_commodity(0.0);
        for piece in &self.pieces {
            volumes[piece.commodity] += piece.volume;
        }
        volumes
    }

    pub fn refused(&self) -> impl Iterator<Item = (CommodityId, f64)> {
        self.iter().filter(|(_, path, _)| path.is_empty()).map(|(commodity, _, volume)| (commodity, volume))
    }

    pub fn loads(&self, network: &Network<'_>) -> ResourceVec<f64> {
        loads_of(network, self.iter())
    }

    /// Whether they are within the capacities, but for rounding.
    pub fn fit(&self, network: &Network<'_>, capacities: &ResourceSlice<f64>) -> bool {
        self.loads(network).iter().zip(capacities).all(|(&load, capacity)| load <= capacity * (1.0 + ROUNDING))
    }

    pub fn cost(&self, arc_costs: &ArcSlice<f64>, penalties: &CommoditySlice<f64>) -> f64 {
        let unit_cost = |commodity: CommodityId, path: &[ArcId]| match path {
            [] => penalties[commodity],
            _ => path_length(path, arc_costs),
        };
        self.iter().fold(0.0, |sum, (commodity, path, volume)| sum + volume * unit_cost(commodity, path))
    }

    /// These flows with as much refused as it takes to fit the capacities, among the commodities that may be.
    pub fn shed(
        &self,
        network: &Network<'_>,
        capacities: &ResourceSlice<f64>,
        may_refuse: impl Fn(CommodityId) -> bool,
    ) -> Self {
        let mut room = capacities.to_vec();
        for (_, path, volume) in self.iter().filter(|&(commodity, ..)| !may_refuse(commodity)) {
            add_load(network, path, -volume, &mut room);
        }
        let mut shed = Self::sized_like(self);
        for (commodity, path, volume) in self.iter() {
            let mut kept = volume;
            if may_refuse(commodity) {
                kept = network.used_by(path).map(|resource| room[resource]).fold(volume, f64::min).max(0.0);
                add_load(network, path, -kept, &mut room);
            }
            shed.push(commodity, path, kept);
            shed.push(commodity, &[], volume - kept);
        }
        shed
    }
}

/// The volume that these commodities, routes and volumes put on each resource.
pub fn loads_of<'a>(
    network: &Network<'_>,
    pieces: impl Iterator<Item = (CommodityId, &'a [ArcId], f64)>,
) -> ResourceVec<f64> {
    let mut loads = network.per_resource(0.0);
    pieces.for_each(|(_, path, volume)| add_load(network, path, volume, &mut loads));
    loads
}

#[inline]
fn add_load(network: &Network<'_>, path: &[ArcId], volume: f64, loads: &mut ResourceSlice<f64>) {
    for &arc in path {
        for resource in network.uses(arc) {
            loads[resource] += volume;
        }
    }
}
