//! A plan for a run that is stopped early: each order takes its cheapest schedule as far as the goods and the links go,
//! and those that are left ask again with whatever has run out priced away.

use super::instance::Instance;
use super::prices::Prices;
use super::pricing::{Quotes, Schedule};
use super::shipment::{Deliveries, Haul};
use super::tolerances::DUST;
use crate::optim::Stop;

/// What has run out costs so many times the dearest order. Infinity would spoil the sums.
const PROHIBITIVE: f64 = 1e6;

pub struct Greedy {
    /// Each with the share of its order that it fills.
    parts: Vec<(Schedule, f64)>,
    fills_every_order: bool,
}

/// What is left of each limit, by slot.
struct Leftovers<'a> {
    instance: &'a Instance<'a>,
    room: Vec<f64>,
    goods: Vec<f64>,
}

impl Greedy {
    /// `dearest` is the most that a unit of any order costs when nothing is scarce.
    pub fn new(instance: &Instance, dearest: f64, stop: &Stop) -> Self {
        let mut leftovers = Leftovers::new(instance);
        let mut parts = Vec::new();
        let mut unfilled = vec![1.0; instance.orders.len()];
        loop {
            let quotes = Quotes::new(instance, &leftovers.prices(PROHIBITIVE * dearest));
            let mut schedules: Vec<Schedule> = quotes.schedules().filter(|it| unfilled[it.order] > 0.0).collect();
            // An order that may go short yields to the others. A later one may still draw on stock.
            schedules.sort_by_key(|schedule| {
                let order = &instance.orders[schedule.order];
                (order.penalty.is_finite(), order.periods.start)
            });
            let before = parts.len();
            for schedule in schedules {
                let wanted = unfilled[schedule.order];
                let possible = leftovers.share_possible(&schedule);
                if possible > DUST {
                    let share = if possible >= wanted * (1.0 - DUST) { wanted } else { possible };
                    leftovers.take(&schedule, share);
                    unfilled[schedule.order] -= share;
                    parts.push((schedule, share));
                }
            }
            if unfilled.iter().all(|&share| share == 0.0) || parts.len() == before || stop.is_due() {
                break;
            }
        }
        let mut fills_every_order = true;
        for (order, share) in unfilled.into_iter().enumerate().filter(|&(_, share)| share != 0.0) {
            if instance.orders[order].penalty.is_finite() {
                parts.push((Schedule::going_short(order), share));
            } else {
                fills_every_order = false;
            }
        }
        Self { parts, fills_every_order }
    }

    pub fn deliveries(&self, instance: &Instance) -> Option<Deliveries> {
        let parts = self.parts.iter().map(|(schedule, share)| (schedule, *share));
        self.fills_every_order.then(|| Deliveries::of(instance, parts))
    }

    /// A good start for a linear program, even where they do not fill every order.
    pub fn schedules(self) -> Vec<Schedule> {
        self.parts.into_iter().map(|(schedule, _)| schedule).collect()
    }
}

impl<'a> Leftovers<'a> {
    fn new(instance: &'a Instance<'a>) -> Self {
        let room = instance.resource_slots().map(|(resource, _)| instance.capacities[resource].top).collect();
        let goods = instance.source_slots().map(|(source, period)| instance.output(source, period));
        Self { instance, room, goods: goods.collect() }
    }

    /// The slots whose output a source can send in a period: its own, and then those that stock reaches it from.
    fn makers(&self, source: usize, period: usize) -> impl Iterator<Item = usize> + use<'a> {
        let instance = self.instance;
        let stocked =
            (0..period).rev().take_while(move |&earlier| instance.sources[source].delays[earlier].is_finite());
        std::iter::once(period).chain(stocked).map(move |period| instance.slot(source, period))
    }

    fn at_hand(&self, source: usize, period: usize) -> f64 {
        self.makers(source, period).map(|slot| self.goods[slot]).sum()
    }

    fn prices(&self, prohibitive: f64) -> Prices {
        let price = |left: f64| if left > 0.0 { 0.0 } else { prohibitive };
        let sources = self.instance.source_slots();
        Prices {
            tolls: self.room.iter().copied().map(price).collect(),
            goods: sources.map(|(source, period)| price(self.at_hand(source, period))).collect(),
        }
    }

    /// A schedule has one source, and one shipment at most in each period, in rising order.
    fn share_possible(&self, schedule: &Schedule) -> f64 {
        let mut share = f64::INFINITY;
        for shipment in &schedule.shipments {
            let Haul { source, period, .. } = shipment.haul;
            let first = period + 1 - self.makers(source, period).count();
            let rivals = schedule.shipments.iter().filter(|rival| (first..=period).contains(&rival.haul.period));
            share = share.min(self.at_hand(source, period) / rivals.map(|rival| rival.volume).sum::<f64>());
            share =
                shipment.haul.slots(self.instance).map(|slot| self.room[slot] / shipment.volume).fold(share, f64::min);
        }
        share
    }

    /// The newest goods go first, since the older can serve more periods.
    fn take(&mut self, schedule: &Schedule, share: f64) {
        for shipment in &schedule.shipments {
            let volume = share * shipment.volume;
            for slot in shipment.haul.slots(self.instance) {
                draw(&mut self.room[slot], volume);
            }
            let mut wanted = volume;
            for slot in self.makers(shipment.haul.source, shipment.haul.period) {
                wanted -= draw(&mut self.goods[slot], wanted);
            }
        }
    }
}

/// Takes as much as there is, and returns that.
fn draw(left: &mut f64, wanted: f64) -> f64 {
    let drawn = left.min(wanted);
    *left = if *left - drawn > DUST * *left { *left - drawn } else { 0.0 };
    drawn
}
