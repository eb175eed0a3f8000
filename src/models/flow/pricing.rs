//! Finds the next path for the simplex method: from a short list, refilled by one shortest-path tree at a time.

use super::flows::{Flows, Span};
use super::{Goal, RouteFinder, Task};

/// A saving below this share of a path's price is rounding.
const LEAST_SAVING: f64 = 1e-10;
/// Breaks ties between equally priced routes, as a share of the dearest arc's price.
const TIE_BREAK: f64 = 1e-13;

pub struct Market<'a> {
    pub prices: &'a [f64],
    pub slack: &'a [f64],
}

pub struct Pricer<'a> {
    task: &'a Task<'a>,
    finder: RouteFinder<'a>,
    /// Pieces, each with a path that was cheaper than its own when it was found.
    shortlist: Vec<(usize, Span)>,
    /// The piece at which the next search starts.
    cursor: usize,
}

impl<'a> Pricer<'a> {
    pub fn new(task: &'a Task<'a>) -> Self {
        let finder = RouteFinder::new(task.network, task.situation.lengths(|_| 0.0));
        Self { task, finder, shortlist: Vec::new(), cursor: 0 }
    }

    /// A piece and a cheaper path for it, or `None` if the flows are optimal.
    pub fn best_detour(&mut self, flows: &mut Flows, market: &Market<'_>) -> Option<(usize, Span)> {
        self.pick(flows, market).or_else(|| {
            self.refill(flows, market);
            self.pick(flows, market)
        })
    }

    fn price(&self, demand: u32, path: &[u32], market: &Market<'_>) -> f64 {
        let tolls: f64 = path.iter().map(|&arc| market.prices[self.task.network.row(arc as usize)]).sum();
        match (self.task.goal, path) {
            (Goal::Overload { .. }, _) => tolls,
            (Goal::Cost { penalties, .. }, []) => penalties[demand as usize],
            (Goal::Cost { arc_costs, .. }, _) => tolls + path.iter().map(|&arc| arc_costs[arc as usize]).sum::<f64>(),
        }
    }

    fn pick(&mut self, flows: &Flows, market: &Market<'_>) -> Option<(usize, Span)> {
        let (mut best, mut position) = (None, 0);
        let mut best_score = -1.0;
        while let Some(&(piece, path)) = self.shortlist.get(position) {
            let piece = flows.pieces[piece];
            let now = self.price(piece.demand, piece.path.of(&flows.arcs), market);
            let saving = now - self.price(piece.demand, path.of(&flows.arcs), market);
            if saving <= LEAST_SAVING * now.abs() + 1e-13 {
                self.shortlist.swap_remove(position);
                continue;
            }
            let score = saving * piece.volume.sqrt();
            if score > best_score {
                (best, best_score) = (Some(position), score);
            }
            position += 1;
        }
        best.map(|position| self.shortlist.swap_remove(position))
    }

    /// Goes round the pieces, an origin at a time, until the list is long enough or all have been seen.
    fn refill(&mut self, flows: &mut Flows, market: &Market<'_>) {
        self.set_lengths(flows, market);
        let (count, demands) = (flows.pieces.len(), &self.task.network.demands);
        let mut origin = None;
        for _ in 0..count {
            let piece = flows.pieces[self.cursor];
            let demand = piece.demand as usize;
            if origin.replace(demands[demand].from) != origin
                && self.shortlist.len() >= crate::models::knob("LIST", 8.0) as usize
            {
                break;
            }
            let now = self.price(piece.demand, piece.path.of(&flows.arcs), market);
            let to_beat = now * (1.0 - LEAST_SAVING) - 1e-13;
            if to_beat > 0.0 {
                let (distance, penalty) = (self.finder.distance(demand), self.task.penalty(demand));
                if distance.min(penalty) < to_beat {
                    let trace = |arcs: &mut Vec<u32>| self.finder.trace(demand, arcs);
                    let path = if distance < penalty { Span::append(&mut flows.arcs, trace) } else { Span::default() };
                    self.shortlist.push((self.cursor, path));
                }
            }
            self.cursor = if self.cursor + 1 == count { 0 } else { self.cursor + 1 };
        }
    }

    /// Most arcs have no price, so among equal routes short and roomy ones are preferred: they allow long steps.
    fn set_lengths(&mut self, _flows: &Flows, market: &Market<'_>) {
        let (task, network) = (self.task, self.task.network);
        let unit = TIE_BREAK * market.prices.iter().fold(1e-9, |most: f64, &price| most.max(price));
        let finite = market.slack.iter().filter(|slack| slack.is_finite());
        let room = finite.sum::<f64>() / market.slack.len() as f64 + f64::MIN_POSITIVE;
        let floor = crate::models::knob("FLOOR", 0.05);
        let base = crate::models::knob("BASE", 1.0);
        for (arc, length) in self.finder.lengths_mut().iter_mut().enumerate().filter(|(_, length)| length.is_finite()) {
            let row = network.row(arc);
            let crowding = base + room / (market.slack[row] + floor * room);
            *length = task.arc_cost(arc) + market.prices[row].max(0.0) + unit * crowding;
        }
    }
}
