//! Finds paths for the simplex method: from a short list, then from those seen before, then by shortest-path trees.

use super::flows::{Flows, Piece, Span};
use super::{Goal, RouteFinder, Task};

/// A saving below this share of a path's price is rounding.
const LEAST_SAVING: f64 = 1e-10;
/// Breaks ties between equally priced routes, as a share of the dearest row's price.
const TIE_BREAK: f64 = 1e-13;
const SHORTLIST: usize = 8;
/// About as many known paths can be priced in the time of one tree.
const POOL_SCAN: usize = 64;
/// The usual squared length of a detour's step, which puts its slope on a par with a slack's.
const DETOUR_WEIGHT: f64 = 10.0;

/// Another path for a piece, and what a unit saves on it.
#[derive(Clone, Copy)]
struct Detour {
    piece: usize,
    path: Span,
    saving: f64,
}

pub struct Pricer<'a> {
    task: &'a Task<'a>,
    finder: RouteFinder<'a>,
    /// Each arc's cost and its row's price.
    arc_prices: Vec<f64>,
    shortlist: Vec<Detour>,
    /// Paths that were once worth taking, and often are again.
    pool: Vec<(usize, Span)>,
    pool_cursor: usize,
    /// The piece at which the next search by trees starts.
    cursor: usize,
    typical_volume: f64,
}

impl<'a> Pricer<'a> {
    pub fn new(task: &'a Task<'a>, start: &Flows) -> Self {
        let finder = RouteFinder::new(task.network, task.situation.lengths(|_| 0.0));
        let arc_prices = vec![0.0; task.network.graph.arcs()];
        Self {
            task,
            finder,
            arc_prices,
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

    /// The most promising piece and path, if its squared slope beats `rival`. Large pieces allow long steps.
    pub fn take_best(&mut self, flows: &Flows, rival: f64) -> Option<(usize, Span)> {
        let size = |detour: &Detour| (flows.pieces[detour.piece].volume / self.typical_volume).sqrt();
        let slopes =
            self.shortlist.iter().map(|detour| detour.saving.powi(2) * size(detour) / DETOUR_WEIGHT).enumerate();
        let (position, _) = slopes.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|best| best.1 > rival)?;
        let detour = self.shortlist.swap_remove(position);
        Some((detour.piece, detour.path))
    }

    pub fn remember(&mut self, piece: usize, path: Span) {
        self.pool.push((piece, path));
    }

    /// Keeps on the short list only what still saves at these prices.
    pub fn reprice(&mut self, flows: &Flows, prices: &[f64]) {
        let tolls = self.task.network.row_of_arc.iter().map(|&row| prices[row as usize]);
        match self.task.goal {
            Goal::Overload { .. } => self.arc_prices.iter_mut().zip(tolls).for_each(|(price, toll)| *price = toll),
            Goal::Cost { arc_costs, .. } => {
                self.arc_prices
                    .iter_mut()
                    .zip(tolls.zip(arc_costs))
                    .for_each(|(price, (toll, cost))| *price = toll + cost);
            }
        }
        let mut position = 0;
        while let Some(&Detour { piece, path, .. }) = self.shortlist.get(position) {
            if let Some(detour) = self.appraise(flows, piece, path) {
                self.shortlist[position] = detour;
                position += 1;
            } else {
                self.shortlist.swap_remove(position);
                self.pool.push((piece, path));
            }
        }
    }

    fn price(&self, demand: u32, path: &[u32]) -> f64 {
        match (self.task.goal, path) {
            (Goal::Cost { penalties, .. }, []) => penalties[demand as usize],
            _ => path.iter().map(|&arc| self.arc_prices[arc as usize]).sum(),
        }
    }

    /// The price that another path must stay under to be worth taking.
    fn to_beat(&self, flows: &Flows, piece: Piece) -> f64 {
        let now = self.price(piece.demand, piece.path.of(&flows.arcs));
        now - LEAST_SAVING * now.abs() - 1e-13
    }

    fn appraise(&self, flows: &Flows, piece: usize, path: Span) -> Option<Detour> {
        let key = flows.pieces[piece];
        let saving = self.to_beat(flows, key) - self.price(key.demand, path.of(&flows.arcs));
        (saving > 0.0).then_some(Detour { piece, path, saving })
    }

    /// Lengthens the short list. If that stays empty and no price is negative, the flows are optimal.
    pub fn refill(&mut self, flows: &mut Flows, prices: &[f64], slack: &[f64]) {
        for _ in 0..self.pool.len().min(POOL_SCAN) {
            if self.shortlist.len() >= SHORTLIST {
                break;
            }
            self.pool_cursor =
                if self.pool_cursor == 0 { self.pool.len() } else { self.pool_cursor.min(self.pool.len()) } - 1;
            let (piece, path) = self.pool[self.pool_cursor];
            if let Some(detour) = self.appraise(flows, piece, path) {
                self.pool.swap_remove(self.pool_cursor);
                self.shortlist.push(detour);
            }
        }
        if self.shortlist.len() < SHORTLIST / 2 {
            self.search(flows, prices, slack);
        }
    }

    /// Goes round the pieces, an origin at a time, until the list is long enough or all have been seen.
    fn search(&mut self, flows: &mut Flows, prices: &[f64], slack: &[f64]) {
        self.set_lengths(prices, slack);
        let (count, demands) = (flows.pieces.len(), &self.task.network.demands);
        let mut origin = None;
        for _ in 0..count {
            let piece = flows.pieces[self.cursor];
            let demand = piece.demand as usize;
            if origin.replace(demands[demand].from) != origin && self.shortlist.len() >= SHORTLIST {
                break;
            }
            let to_beat = self.to_beat(flows, piece);
            if to_beat > 0.0 {
                let (distance, penalty) = (self.finder.distance(demand), self.task.penalty(demand));
                if distance.min(penalty) < to_beat {
                    let trace = |arcs: &mut Vec<u32>| self.finder.trace(demand, arcs);
                    let path = if distance < penalty { Span::append(&mut flows.arcs, trace) } else { Span::default() };
                    self.shortlist.extend(self.appraise(flows, self.cursor, path));
                }
            }
            self.cursor = if self.cursor + 1 == count { 0 } else { self.cursor + 1 };
        }
    }

    /// Most arcs have no price, so among equal routes short and roomy ones are preferred: they allow long steps.
    fn set_lengths(&mut self, prices: &[f64], slack: &[f64]) {
        let (task, network) = (self.task, self.task.network);
        let unit = TIE_BREAK * prices.iter().fold(1e-9, |most: f64, &price| most.max(price)) / 4.0;
        let room = slack.iter().filter(|slack| slack.is_finite()).sum::<f64>() / slack.len() as f64 + f64::MIN_POSITIVE;
        for (arc, length) in self.finder.lengths_mut().iter_mut().enumerate().filter(|(_, length)| length.is_finite()) {
            let row = network.row(arc);
            let crowding = 3.0 + room / (slack[row] + 0.05 * room);
            *length = task.arc_cost(arc) + prices[row].max(0.0) + unit * crowding;
        }
    }
}
