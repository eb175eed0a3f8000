//! Partial pricing: paths come from a short list, then from those seen before, and only then from the oracle.

use super::super::flows::{Flows, Piece, Span};
use super::super::{Goal, PathOracle, RouteFinder, Task};
use super::tolerances::{LEAST_DUAL_SCALE, LEAST_RELATIVE_SAVING, LEAST_SAVING, TIE_BREAK};
use crate::graph::{ArcId, ArcVec, path_length};
use crate::models::network::{CommodityId, ResourceSlice};

const SHORTLIST: usize = 8;
/// About as many known paths can be priced in the time of one tree.
const POOL_SCAN: usize = 64;
/// The usual squared length of a detour's edge, which puts its slope on a par with a slack's.
const DETOUR_WEIGHT: f64 = 10.0;
/// In breaking ties, an arc counts so much for being there, and 1 more if it has the mean slack.
const HOP: f64 = 3.0;
/// A full resource counts as having this share of the mean slack.
const LEAST_ROOM: f64 = 0.05;

/// Another path for a piece.
#[derive(Clone, Copy)]
pub struct Detour {
    pub piece: usize,
    pub path: Span,
}

/// A detour whose reduced cost is negative.
#[derive(Clone, Copy)]
struct Candidate {
    detour: Detour,
    saving: f64,
}

pub struct Pricer<'a, O> {
    task: &'a Task<'a>,
    finder: RouteFinder<'a, O>,
    /// Each arc's cost and toll.
    arc_prices: ArcVec<f64>,
    shortlist: Vec<Candidate>,
    /// Detours that were once worth taking, and often are again.
    pool: Vec<Detour>,
    pool_cursor: usize,
    /// The piece about which the oracle is asked next.
    cursor: usize,
    typical_volume: f64,
}

impl<'a, O: PathOracle> Pricer<'a, O> {
    pub fn new(task: &'a Task<'a>, start: &Flows) -> Self {
        Self {
            task,
            finder: RouteFinder::with_oracle(task.network, task.situation.phase, task.situation.lengths(|_| 0.0)),
            arc_prices: task.network.graph.per_arc(0.0),
            shortlist: Vec::new(),
            pool: Vec::new(),
            pool_cursor: 0,
            cursor: 0,
            typical_volume: start.volume() / start.pieces.len() as f64,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.shortlist.is_empty()
    }

    /// The most promising detour, if its squared slope beats `rival`. Large pieces allow long steps.
    pub fn take_best(&mut self, keys: &Flows, rival: f64) -> Option<Detour> {
        let slope = |candidate: &Candidate| {
            let size = (keys.pieces[candidate.detour.piece].volume / self.typical_volume).sqrt();
            candidate.saving.powi(2) * size / DETOUR_WEIGHT
        };
        let (position, steepest) = self.shortlist.iter().map(slope).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
        (steepest > rival).then(|| self.shortlist.swap_remove(position).detour)
    }

    pub fn remember(&mut self, detour: Detour) {
        self.pool.push(detour);
    }

    /// Keeps on the short list only what still saves at these duals.
    pub fn reprice(&mut self, keys: &Flows, duals: &ResourceSlice<f64>) {
        let tolls = self.task.network.tolls(duals);
        match self.task.goal {
            Goal::Overload { .. } => {
                for (price, toll) in self.arc_prices.iter_mut().zip(tolls) {
                    *price = toll;
                }
            }
            Goal::Cost { arc_costs, .. } => {
                for ((price, toll), cost) in self.arc_prices.iter_mut().zip(tolls).zip(arc_costs) {
                    *price = toll + cost;
                }
            }
        }
        let mut position = 0;
        while let Some(&Candidate { detour, .. }) = self.shortlist.get(position) {
            if let Some(candidate) = self.appraise(keys, detour) {
                self.shortlist[position] = candidate;
                position += 1;
            } else {
                self.shortlist.swap_remove(position);
                self.pool.push(detour);
            }
        }
    }

    #[inline(always)]
    fn price(&self, commodity: CommodityId, path: &[ArcId]) -> f64 {
        match (self.task.goal, path) {
            (Goal::Cost { penalties, .. }, []) => penalties[commodity],
            _ => path_length(path, &self.arc_prices),
        }
    }

    /// The price that another path must stay under to be worth taking.
    #[inline(always)]
    fn to_beat(&self, keys: &Flows, key: Piece) -> f64 {
        let now = self.price(key.commodity, key.path.of(&keys.arcs));
        now - LEAST_RELATIVE_SAVING * now.abs() - LEAST_SAVING
    }

    fn appraise(&self, keys: &Flows, detour: Detour) -> Option<Candidate> {
        let key = keys.pieces[detour.piece];
        let saving = self.to_beat(keys, key) - self.price(key.commodity, detour.path.of(&keys.arcs));
        (saving > 0.0).then_some(Candidate { detour, saving })
    }

    /// Lengthens the short list. If that stays empty and no dual is negative, the flows are optimal.
    pub fn refill(&mut self, keys: &mut Flows, duals: &ResourceSlice<f64>, slack: &ResourceSlice<f64>) {
        for _ in 0..self.pool.len().min(POOL_SCAN) {
            if self.shortlist.len() >= SHORTLIST {
                break;
            }
            let end = if self.pool_cursor == 0 { self.pool.len() } else { self.pool_cursor.min(self.pool.len()) };
            self.pool_cursor = end - 1;
            if let Some(candidate) = self.appraise(keys, self.pool[self.pool_cursor]) {
                self.pool.swap_remove(self.pool_cursor);
                self.shortlist.push(candidate);
            }
        }
        if self.shortlist.len() < SHORTLIST / 2 {
            self.set_lengths(duals, slack);
            self.ask_oracle(keys);
        }
    }

    /// Goes round the pieces, a source at a time, until the list is long enough or all have been seen.
    fn ask_oracle(&mut self, keys: &mut Flows) {
        let count = keys.pieces.len();
        let mut last_source = None;
        for _ in 0..count {
            let key = keys.pieces[self.cursor];
            let source = Some(self.task.network.commodities[key.commodity].source);
            if source != last_source && self.shortlist.len() >= SHORTLIST {
                break;
            }
            last_source = source;
            let to_beat = self.to_beat(keys, key);
            if to_beat > 0.0 {
                let distance = self.finder.distance_below(key.commodity, to_beat);
                let penalty = self.task.penalty(key.commodity);
                if distance.min(penalty) < to_beat {
                    let trace = |arcs: &mut Vec<ArcId>| self.finder.trace(key.commodity, arcs);
                    let path = if distance < penalty { Span::append(&mut keys.arcs, trace) } else { Span::default() };
                    self.shortlist.extend(self.appraise(keys, Detour { piece: self.cursor, path }));
                }
            }
            self.cursor = if self.cursor + 1 == count { 0 } else { self.cursor + 1 };
        }
    }

    /// Most arcs have no toll, so among equal routes short and roomy ones are preferred: they allow long steps.
    fn set_lengths(&mut self, duals: &ResourceSlice<f64>, slack: &ResourceSlice<f64>) {
        let task = self.task;
        let largest = duals.iter().fold(LEAST_DUAL_SCALE, |most, &dual| most.max(dual));
        let unit = TIE_BREAK * largest / (HOP + 1.0);
        let all_slack: f64 = slack.iter().filter(|slack| slack.is_finite()).sum();
        let mean_slack = all_slack / slack.len() as f64 + f64::MIN_POSITIVE;
        for (arc, length) in self.finder.lengths_mut().iter_mut_enumerated().filter(|(_, length)| length.is_finite()) {
            let toll: f64 = task.network.uses(arc).map(|resource| duals[resource].max(0.0)).sum();
            let crowding = HOP + mean_slack / (slack[task.network.resource(arc)] + LEAST_ROOM * mean_slack);
            *length = task.arc_cost(arc) + toll + unit * crowding;
        }
    }
}
