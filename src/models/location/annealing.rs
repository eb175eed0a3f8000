//! Fits whole customers into given depots by simulated annealing.
//!
//! A move takes a customer to another depot, and may push one out of that. A depot may be overfull on the way, at a
//! fine that rises while it is and falls while none is (Yagiura, Ibaraki and Glover, 2004).

use super::single::{Offer, Offers};
use crate::models::general::typical;
use crate::optim::Stop;
use fastrand::Rng;

/// Besides each customer's best, so many of the offers that add least are tried for each source.
const OFFERS_A_SOURCE: usize = 30;
/// In a wide search, a customer may also take any of its best few to make room.
const WIDE_OPTIONS: usize = 4;
/// As shares of what those typically add.
const FIRST_TEMPERATURE: f64 = 0.15;
const LAST_TEMPERATURE: f64 = 0.01;
/// The fines change so many times in a sweep.
const TURNS_A_SWEEP: usize = 4;
/// What then multiplies those of the overfull, all of them if everything has fitted, and all of them if not.
const STIFFENING: f64 = 1.15;
const EASING: f64 = 0.85;
const FADING: f64 = 0.995;
/// Until everything has fitted once, a wide search goes on for up to this many times its sweeps.
const OVERTIME: usize = 4;
/// So many turns take no notice of a stop, so that a run which is stopped at once still gets a plan.
const STEADY_TURNS: usize = 100;
/// How often a move starts at an overfull source, if there is one.
const RELIEVING: f64 = 0.5;
/// Fines stay within this factor of the first, either way.
const RANGE_OF_FINES: f64 = 1e12;
/// How often a customer that does not fit pushes another out.
const PUSHING: f64 = 0.85;

pub struct Annealing<'a> {
    of: &'a Offers<'a>,
    /// For each customer, the offers that are tried.
    options: Vec<Vec<Offer>>,
    /// Those that add least, of the customers who have a choice among them.
    moves: Vec<Offer>,
    taken: Vec<Offer>,
    /// For each source: its customers who have a choice, its load, and its fine for each unit too many.
    members: Vec<Vec<usize>>,
    loads: Vec<f64>,
    fines: Vec<f64>,
    /// The sources whose load is out of its limits.
    overfull: Vec<usize>,
    /// Where each customer stands among the members.
    places: Vec<usize>,
    /// What a typical move adds.
    scale: f64,
    is_wide: bool,
    random: Rng,
}

impl<'a> Annealing<'a> {
    /// Starts with each customer where it adds least. Each must have an offer. A wide search fits them
    /// more often, but less cheaply.
    pub fn new(of: &'a Offers, is_wide: bool) -> Self {
        let volumes = &of.instance.volumes;
        let mut reduced_costs: Vec<f64> = of.offers.iter().map(|offer| offer.reduced_cost).collect();
        let tried = (volumes.len() + OFFERS_A_SOURCE * of.sources.len()).min(reduced_costs.len());
        let dearest = *reduced_costs.select_nth_unstable_by(tried - 1, f64::total_cmp).1;
        let options = of.by_customer().map(|offers| {
            let mut offers = offers.to_vec();
            offers.sort_by(|a, b| a.reduced_cost.total_cmp(&b.reduced_cost));
            offers.truncate(offers.partition_point(|offer| offer.reduced_cost <= dearest).max(if is_wide {
                WIDE_OPTIONS
            } else {
                1
            }));
            offers
        });
        let options: Vec<Vec<Offer>> = options.collect();
        let taken: Vec<Offer> = options.iter().map(|offers| offers[0]).collect();
        let mut members = vec![Vec::new(); of.sources.len()];
        let mut loads = vec![0.0; of.sources.len()];
        let mut places = vec![0; volumes.len()];
        for &Offer { customer, source, .. } in &taken {
            loads[source] += volumes[customer];
            if options[customer].len() > 1 {
                places[customer] = members[source].len();
                members[source].push(customer);
            }
        }
        let is_near = |offer: &Offer| offer.reduced_cost <= dearest;
        let movable = options.iter().filter(|offers| offers.get(1).is_some_and(is_near));
        let moves: Vec<Offer> = movable.flatten().copied().filter(is_near).collect();
        // A split customer's offers add nothing, but for rounding.
        let added = moves.iter().map(|offer| offer.reduced_cost).filter(|&added| added > f64::EPSILON * of.bound);
        let scale = typical(added).or_else(|| typical(moves.iter().map(|offer| offer.cost))).unwrap_or(1.0);
        let fines = vec![scale * volumes.len() as f64 / of.instance.total; of.sources.len()];
        let (overfull, random) = (Vec::new(), Rng::with_seed(0));
        let mut annealing =
            Self { of, options, moves, taken, members, loads, fines, overfull, places, scale, is_wide, random };
        (0..of.sources.len()).for_each(|source| annealing.note_load(source));
        annealing
    }

    /// The source of each customer in the cheapest arrangement met that fits. A sweep tries each move about once.
    pub fn run(mut self, sweeps: usize, stop: &Stop) -> Option<Vec<usize>> {
        let first_fine = self.fines[0];
        let sources = |taken: &[Offer]| Vec::from_iter(taken.iter().map(|offer| offer.source));
        // Costs count from that of the start.
        let mut best = self.overfull.is_empty().then(|| (0.0, sources(&self.taken)));
        let mut cost = 0.0;
        let turns = sweeps * TURNS_A_SWEEP;
        for turn in 0..if self.is_wide { OVERTIME * turns } else { turns } {
            if (turn >= turns && best.is_some()) || (turn >= STEADY_TURNS && stop.is_due()) {
                break;
            }
            let cooling = (LAST_TEMPERATURE / FIRST_TEMPERATURE).powf((turn as f64 / turns as f64).min(1.0));
            let mut has_fitted = self.overfull.is_empty();
            for _ in 0..self.moves.len() / TURNS_A_SWEEP + 1 {
                let Some(added) = self.try_a_move(self.scale * FIRST_TEMPERATURE * cooling) else { continue };
                cost += added;
                has_fitted |= self.overfull.is_empty();
                if self.overfull.is_empty() && best.as_ref().is_none_or(|best| cost < best.0) {
                    best = Some((cost, sources(&self.taken)));
                }
            }
            let easing = if has_fitted { EASING } else { FADING };
            self.fines.iter_mut().for_each(|fine| *fine = (easing * *fine).max(first_fine / RANGE_OF_FINES));
            for &source in &self.overfull {
                self.fines[source] = (STIFFENING * self.fines[source]).min(first_fine * RANGE_OF_FINES);
            }
        }
        best.map(|best| best.1)
    }

    fn excess(&self, source: usize, load: f64) -> f64 {
        let source = &self.of.sources[source];
        // An empty source may hold a little less than nothing, by rounding.
        (load - source.most).max(source.least - load.max(0.0)).max(0.0)
    }

    fn note_load(&mut self, source: usize) {
        self.overfull.retain(|&other| other != source);
        self.overfull.extend((self.excess(source, self.loads[source]) > 0.0).then_some(source));
    }

    /// Returns what the move adds to the cost, if it is made.
    fn try_a_move(&mut self, temperature: f64) -> Option<f64> {
        let relieved = self.random.choice(&self.overfull).copied().filter(|_| self.random.f64() < RELIEVING);
        let first = relieved.and_then(|source| self.pushed_out(source, source));
        let first = first.or_else(|| self.random.choice(&self.moves).copied())?;
        let from = self.taken[first.customer].source;
        if from == first.source {
            return None;
        }
        let volume = self.of.instance.volumes[first.customer];
        let is_full = self.loads[first.source] + volume > self.of.sources[first.source].most;
        let pushes = is_full && self.random.f64() < PUSHING || self.of.sources[from].least > 0.0 && self.random.bool();
        let second = if pushes { self.pushed_out(first.source, from) } else { None };
        let offers = || std::iter::once(first).chain(second);

        // The first customer's old and new source, and the new one of the second.
        let mut changes = [(from, -volume), (first.source, volume), (from, 0.0)];
        if let Some(second) = second {
            let volume = self.of.instance.volumes[second.customer];
            changes[1].1 -= volume;
            let place = if second.source == from { 0 } else { 2 };
            changes[place] = (second.source, changes[place].1 + volume);
        }
        let fine = |&(source, change): &(usize, f64)| {
            let more = self.excess(source, self.loads[source] + change) - self.excess(source, self.loads[source]);
            more * (self.fines[source] + self.of.sources[source].rent)
        };
        let whole = |offer: Offer| offer.cost + offer.upstream;
        let added: f64 = offers().map(|offer| whole(offer) - whole(self.taken[offer.customer])).sum();
        let worse = added + changes.iter().map(fine).sum::<f64>();
        if worse > 0.0 && worse >= -temperature * self.random.f64().ln() {
            return None;
        }
        offers().for_each(|offer| self.take(offer));
        Some(added)
    }

    /// An offer from elsewhere for one of a source's customers, from the one that has just got room if it can be.
    fn pushed_out(&mut self, source: usize, vacated: usize) -> Option<Offer> {
        let options = &self.options[*self.random.choice(&self.members[source])?];
        let exchange = options.iter().find(|offer| offer.source == vacated);
        let exchange = exchange.filter(|_| vacated != source && self.random.bool());
        let other = || {
            let offer = &options[self.random.usize(1..options.len())];
            if offer.source == source { &options[0] } else { offer }
        };
        Some(*exchange.unwrap_or_else(other))
    }

    fn take(&mut self, offer: Offer) {
        let Offer { customer, source, .. } = offer;
        let old = std::mem::replace(&mut self.taken[customer], offer).source;
        self.loads[old] -= self.of.instance.volumes[customer];
        self.loads[source] += self.of.instance.volumes[customer];
        let place = self.places[customer];
        self.members[old].swap_remove(place);
        if let Some(&moved) = self.members[old].get(place) {
            self.places[moved] = place;
        }
        self.places[customer] = self.members[source].len();
        self.members[source].push(customer);
        self.note_load(old);
        self.note_load(source);
    }
}
