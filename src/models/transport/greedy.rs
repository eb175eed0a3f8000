//! A plan for a run that is stopped early: each order takes its cheapest offer as far as the goods and the links go,
//! and those that are left ask again with whatever has run out priced away.

use super::pricing::{Offer, Prices};
use super::problem::Problem;
use super::shipment::{Shipment, merged};
use crate::optim::Stop;

/// What is left of a limit or of an order below this share of it is rounding.
const DUST: f64 = 1e-12;
/// What has run out costs so many times the dearest order. Infinity would spoil the sums.
const PROHIBITIVE: f64 = 1e6;

pub struct Greedy {
    /// Each with the share of its order that it fills.
    parts: Vec<(Offer, f64)>,
    fills_every_order: bool,
}

/// What is left of each limit, by slot.
struct Leftovers<'a> {
    problem: &'a Problem<'a>,
    room: Vec<f64>,
    goods: Vec<f64>,
}

impl Greedy {
    /// `dearest` is the most that a unit of any order costs when nothing is scarce.
    pub fn new(problem: &Problem, dearest: f64, stop: &Stop) -> Self {
        let (mut leftovers, mut parts) = (Leftovers::new(problem), Vec::new());
        let mut unfilled = vec![1.0; problem.orders.len()];
        loop {
            let quotes = leftovers.prices(PROHIBITIVE * dearest).quotes(problem).into_iter().flatten();
            let mut offers: Vec<Offer> = quotes.map(|quote| quote.1).filter(|it| unfilled[it.order] > 0.0).collect();
            // A later order may still draw on stock, and an earlier one has less choice.
            offers.sort_by_key(|offer| problem.orders[offer.order].periods.start);
            let before = parts.len();
            for offer in offers {
                let (wanted, possible) = (unfilled[offer.order], leftovers.share_possible(&offer));
                if possible > DUST {
                    let share = if possible >= wanted * (1.0 - DUST) { wanted } else { possible };
                    leftovers.take(&offer, share);
                    unfilled[offer.order] -= share;
                    parts.push((offer, share));
                }
            }
            let fills_every_order = unfilled.iter().all(|&share| share == 0.0);
            if fills_every_order || parts.len() == before || stop.is_due() {
                return Self { parts, fills_every_order };
            }
        }
    }

    pub fn shipments(&self) -> Option<Vec<Shipment>> {
        self.fills_every_order
            .then(|| merged(self.parts.iter().flat_map(|(offer, share)| offer.part(*share)).collect()))
    }

    /// A good start for a linear program, even where they do not fill every order.
    pub fn offers(self) -> Vec<Offer> {
        self.parts.into_iter().map(|(offer, _)| offer).collect()
    }
}

impl<'a> Leftovers<'a> {
    fn new(problem: &'a Problem<'a>) -> Self {
        let room = problem.slots(problem.gates.len()).map(|(gate, _)| problem.gates[gate].top).collect();
        let goods = problem.slots(problem.sources.len()).map(|(source, period)| problem.output(source, period));
        Self { problem, room, goods: goods.collect() }
    }

    /// The slots whose output a source can send in a period: its own, and then those that stock reaches it from.
    fn makers(&self, source: usize, period: usize) -> impl Iterator<Item = usize> + use<'a> {
        let problem = self.problem;
        let stocked = (0..period).rev().take_while(move |&earlier| problem.sources[source].delays[earlier].is_finite());
        std::iter::once(period).chain(stocked).map(move |period| problem.slot(source, period))
    }

    fn at_hand(&self, source: usize, period: usize) -> f64 {
        self.makers(source, period).map(|slot| self.goods[slot]).sum()
    }

    fn gates(&self, shipment: &Shipment) -> impl Iterator<Item = usize> {
        let (problem, haul) = (self.problem, &shipment.haul);
        haul.arcs().map(move |arc| problem.slot(problem.gate_of[arc], haul.period))
    }

    fn prices(&self, prohibitive: f64) -> Prices {
        let price = |left: f64| if left > 0.0 { 0.0 } else { prohibitive };
        let sources = self.problem.slots(self.problem.sources.len());
        Prices {
            tolls: self.room.iter().copied().map(price).collect(),
            goods: sources.map(|(source, period)| price(self.at_hand(source, period))).collect(),
        }
    }

    /// An offer has one source, and one shipment at most in each period, in rising order.
    fn share_possible(&self, offer: &Offer) -> f64 {
        let mut share = f64::INFINITY;
        for shipment in &offer.shipments {
            let (source, period) = (shipment.haul.source, shipment.haul.period);
            let first = period + 1 - self.makers(source, period).count();
            let rivals = offer.shipments.iter().filter(|rival| (first..=period).contains(&rival.haul.period));
            share = share.min(self.at_hand(source, period) / rivals.map(|rival| rival.volume).sum::<f64>());
            share = self.gates(shipment).map(|slot| self.room[slot] / shipment.volume).fold(share, f64::min);
        }
        share
    }

    /// The newest goods go first, since the older can serve more periods.
    fn take(&mut self, offer: &Offer, share: f64) {
        for shipment in &offer.shipments {
            let volume = share * shipment.volume;
            for slot in Vec::from_iter(self.gates(shipment)) {
                draw(&mut self.room[slot], volume);
            }
            let makers = self.makers(shipment.haul.source, shipment.haul.period);
            makers.fold(volume, |wanted, slot| wanted - draw(&mut self.goods[slot], wanted));
        }
    }
}

/// Takes as much as there is, and returns that.
fn draw(left: &mut f64, wanted: f64) -> f64 {
    let drawn = left.min(wanted);
    *left = if *left - drawn > DUST * *left { *left - drawn } else { 0.0 };
    drawn
}
