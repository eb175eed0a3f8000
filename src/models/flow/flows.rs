//! The routes of one state, packed so that thousands of states fit in memory.

use super::{ROUNDING, RouteFinder};
use crate::graph::path_length;
use crate::models::network::{Network, Situation};

/// A run of [`Flows::arcs`]. An empty one means that the volume is refused.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// The run that the closure appends.
    pub fn append(arcs: &mut Vec<u32>, write: impl FnOnce(&mut Vec<u32>)) -> Self {
        let start = arcs.len() as u32;
        write(arcs);
        Self { start, end: arcs.len() as u32 }
    }

    pub fn of(self, arcs: &[u32]) -> &[u32] {
        &arcs[self.start as usize..self.end as usize]
    }
}

/// A part of a demand that takes one route.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub demand: u32,
    pub path: Span,
    pub volume: f64,
}

/// The pieces of a demand stand together, in the order of [`Network::by_origin`].
#[derive(Clone, Debug, Default)]
pub struct Flows {
    pub(super) pieces: Vec<Piece>,
    pub(super) arcs: Vec<u32>,
}

impl Flows {
    /// Every demand on its shortest route, and refused where it has none.
    pub fn shortest(network: &Network<'_>, situation: &Situation, volumes: &[f64]) -> Self {
        Self::default().adapted(network, situation, volumes)
    }

    /// These flows, scaled to other volumes and with what is broken moved to its shortest route.
    pub fn adapted(&self, network: &Network<'_>, situation: &Situation, volumes: &[f64]) -> Self {
        let mut finder = RouteFinder::new(network, situation.lengths(|arc| network.arc_lengths[arc]));
        let mut adapted = Self::sized_like(self);
        let mut groups = self.pieces.chunk_by(|a, b| a.demand == b.demand).peekable();
        let mut detour = Vec::new();
        for &demand in &network.by_origin {
            let (pieces, demand) =
                (groups.next_if(|pieces| pieces[0].demand == demand).unwrap_or(&[]), demand as usize);
            let (wanted, had) = (volumes[demand], pieces.iter().map(|piece| piece.volume).sum::<f64>());
            if wanted <= 0.0 {
                continue;
            }
            let mut homeless = if pieces.is_empty() { wanted } else { 0.0 };
            for piece in pieces {
                let (path, volume) = (piece.path.of(&self.arcs), piece.volume / had * wanted);
                match !path.is_empty() && path.iter().all(|&arc| situation.open[arc as usize]) {
                    true => adapted.push(demand, path, volume),
                    false => homeless += volume,
                }
            }
            if homeless > 0.0 {
                detour.clear();
                finder.trace(demand, &mut detour);
                adapted.push(demand, &detour, homeless);
            }
        }
        adapted.trimmed()
    }

    /// Without room to grow, which can be as much again.
    pub fn trimmed(mut self) -> Self {
        self.pieces.shrink_to_fit();
        self.arcs.shrink_to_fit();
        self
    }

    /// Flows from demands, routes and volumes in any order.
    pub fn gather<'b>(network: &Network<'_>, routes: impl Iterator<Item = (usize, &'b [u32], f64)>) -> Self {
        let mut routes: Vec<_> = routes.collect();
        routes.sort_by_key(|&(demand, ..)| (network.demands[demand].from, demand));
        let mut flows = Self::default();
        routes.into_iter().for_each(|(demand, path, volume)| flows.push(demand, path, volume));
        flows
    }

    pub(super) fn sized_like(other: &Self) -> Self {
        Self { pieces: Vec::with_capacity(other.pieces.len() + 8), arcs: Vec::with_capacity(other.arcs.len() + 64) }
    }

    /// Adds volume on a route. Demands must come in the order of [`Network::by_origin`].
    pub fn push(&mut self, demand: usize, path: &[u32], volume: f64) {
        let mut siblings = self.pieces.iter_mut().rev().take_while(|piece| piece.demand as usize == demand);
        if let Some(same) = siblings.find(|piece| piece.path.of(&self.arcs) == path) {
            same.volume += volume;
        } else if volume > 0.0 {
            let path = Span::append(&mut self.arcs, |arcs| arcs.extend_from_slice(path));
            self.pieces.push(Piece { demand: demand as u32, path, volume });
        }
    }

    /// Adds a demand's routes, scaled to its exact volume and without the specks that rounding leaves.
    pub fn push_exactly(&mut self, demand: usize, routes: &[(&[u32], f64)], volume: f64) {
        let real = || routes.iter().filter(|route| route.1 > ROUNDING * volume);
        let found: f64 = real().map(|route| route.1).sum();
        real().for_each(|&(path, part)| self.push(demand, path, part / found * volume));
        if let Some((path, _)) = routes.first().filter(|_| found == 0.0) {
            self.push(demand, path, volume);
        }
    }

    /// Each demand, route and volume. An empty route is refused volume.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &[u32], f64)> {
        self.pieces.iter().map(|piece| (piece.demand as usize, piece.path.of(&self.arcs), piece.volume))
    }

    pub fn volume(&self) -> f64 {
        self.pieces.iter().map(|piece| piece.volume).sum()
    }

    pub fn refused(&self) -> impl Iterator<Item = (usize, f64)> {
        self.iter().filter(|(_, path, _)| path.is_empty()).map(|(demand, _, volume)| (demand, volume))
    }

    pub fn loads(&self, network: &Network<'_>) -> Vec<f64> {
        let mut loads = vec![0.0; network.rows()];
        for (_, path, volume) in self.iter() {
            path.iter().for_each(|&arc| loads[network.row(arc as usize)] += volume);
        }
        loads
    }

    /// Whether they are within the capacities, but for rounding.
    pub fn fit(&self, network: &Network<'_>, capacities: &[f64]) -> bool {
        self.loads(network).iter().zip(capacities).all(|(load, capacity)| *load <= capacity * (1.0 + ROUNDING))
    }

    pub fn cost(&self, arc_costs: &[f64], penalties: &[f64]) -> f64 {
        let unit_cost = |demand: usize, path: &[u32]| match path {
            [] => penalties[demand],
            _ => path_length(path, arc_costs),
        };
        self.iter().fold(0.0, |sum, (demand, path, volume)| sum + volume * unit_cost(demand, path))
    }

    /// These flows with as much refused as it takes to fit the capacities, among the demands that may be.
    pub fn shed(&self, network: &Network<'_>, capacities: &[f64], may_refuse: impl Fn(usize) -> bool) -> Self {
        let mut room = capacities.to_vec();
        for (_, path, volume) in self.iter().filter(|(demand, ..)| !may_refuse(*demand)) {
            path.iter().for_each(|&arc| room[network.row(arc as usize)] -= volume);
        }
        let mut shed = Self::sized_like(self);
        for (demand, path, volume) in self.iter() {
            let mut kept = volume;
            if may_refuse(demand) {
                kept = path.iter().map(|&arc| room[network.row(arc as usize)]).fold(volume, f64::min).max(0.0);
                path.iter().for_each(|&arc| room[network.row(arc as usize)] -= kept);
            }
            shed.push(demand, path, kept);
            shed.push(demand, &[], volume - kept);
        }
        shed
    }
}
