//! All that follows from a plan's deliveries: loads, making, stock, backlog and the bill.

use super::instance::{Instance, Lot, Party};
use super::making;
use super::shipment::{Deliveries, Shipment};
use super::tolerances::SUM_OF_SHIPMENTS;
use crate::plan::solution::transport::Bill;

/// By slot.
pub struct Totals {
    pub loads: Vec<f64>,
    pub sent: Vec<f64>,
    pub received: Vec<f64>,
    pub short: Vec<f64>,
    /// The lines of the bill that are plain sums.
    sums: Bill,
}

impl Totals {
    pub fn new(instance: &Instance, deliveries: &Deliveries) -> Self {
        let mut totals = Self::of_shipments(instance, &deliveries.shipments);
        for Shipment { haul, volume } in &deliveries.shipments {
            totals.sums.carriage += volume * haul.carriage(instance);
            totals.sums.transit += volume * haul.transit_cost(instance);
        }
        for (consumer, lot, volume) in deliveries.shortages(instance) {
            totals.short[instance.slot(consumer, lot.period)] += volume;
            totals.sums.shortage += volume * lot.cost;
        }
        totals
    }

    /// The volumes alone, with no bill.
    pub fn of_shipments<'s>(instance: &Instance, shipments: impl IntoIterator<Item = &'s Shipment>) -> Self {
        let counts = [instance.capacities.len(), instance.sources.len(), instance.consumers.len()];
        let [mut loads, mut sent, mut received] = counts.map(|count| vec![0.0; count * instance.periods]);
        for Shipment { haul, volume } in shipments {
            haul.slots(instance).for_each(|slot| loads[slot] += volume);
            sent[instance.slot(haul.source, haul.period)] += volume;
            received[instance.slot(haul.consumer, haul.period)] += volume;
        }
        Self { loads, sent, short: vec![0.0; received.len()], received, sums: Bill::default() }
    }

    /// What the sources with a cost of making draw on: each lot after its source, and with the volume that is made.
    pub fn made(&self, instance: &Instance) -> impl Iterator<Item = (usize, Lot, f64)> {
        let sources = instance.sources.iter().zip(self.sent.chunks(instance.periods)).enumerate();
        sources.filter(|(_, (party, _))| party.has_making_costs()).flat_map(|(source, (party, sent))| {
            let made = party.lots.iter().zip(making::cheapest(party, sent));
            made.filter(|&(_, volume)| volume > 0.0).map(move |(&lot, volume)| (source, lot, volume))
        })
    }

    /// The least that each source must hold at the end of each period. Where making is free, all is made as late as
    /// it can be.
    pub fn stock(&self, instance: &Instance) -> Vec<f64> {
        let mut outputs = Vec::with_capacity(self.sent.len());
        for party in &instance.sources {
            let is_free = !party.has_making_costs();
            outputs.extend(party.amounts.iter().map(|&amount| if is_free { amount } else { 0.0 }));
        }
        for (source, lot, volume) in self.made(instance) {
            outputs[instance.slot(source, lot.period)] += volume;
        }
        let mut stock = vec![0.0; self.sent.len()];
        for (source, period) in instance.source_slots() {
            let later = instance.periods - 1 - period;
            let slot = instance.slot(source, later);
            if later > 0 && instance.sources[source].delays[later - 1].is_finite() {
                let short = self.sent[slot] + stock[slot] - outputs[slot];
                stock[slot - 1] = if short > SUM_OF_SHIPMENTS * outputs[slot] { short } else { 0.0 };
            }
        }
        stock
    }

    pub fn backlog(&self, instance: &Instance) -> Vec<f64> {
        let mut backlog = Vec::with_capacity(self.received.len());
        for party in &instance.consumers {
            let noise = SUM_OF_SHIPMENTS * party.total();
            let mut owed = 0.0;
            for (need, delay) in party.amounts.iter().zip(&party.delays) {
                let slot = backlog.len();
                owed += need - self.short[slot] - self.received[slot];
                backlog.push(if owed > noise && delay.is_finite() { owed } else { 0.0 });
            }
        }
        backlog
    }

    pub fn bill(&self, instance: &Instance) -> Bill {
        let loads = instance.resource_slots().zip(&self.loads);
        let surcharges = loads.map(|((resource, _), &load)| instance.capacities[resource].curve.charge(load));
        let cost_of = |amounts: Vec<f64>, parties: &[Party]| {
            let priced = amounts.into_iter().zip(parties.iter().flat_map(|party| &party.delays));
            priced.filter(|&(amount, _)| amount > 0.0).fold(0.0, |sum, (amount, cost)| sum + amount * cost)
        };
        Bill {
            surcharges: surcharges.fold(0.0, |sum, charge| sum + charge),
            stock: cost_of(self.stock(instance), &instance.sources),
            backlog: cost_of(self.backlog(instance), &instance.consumers),
            making: self.made(instance).fold(0.0, |sum, (_, lot, volume)| sum + volume * lot.cost),
            ..self.sums
        }
    }
}

/// The cost lines that the scenario can have.
pub fn lines_of(instance: &Instance, bill: &Bill) -> Vec<(&'static str, f64)> {
    let [making, carriage, transit, surcharges, stock, backlog, shortage] = bill.lines();
    let lines = [
        (making, instance.has_making_costs()),
        (carriage, true),
        (transit, instance.has_transit_costs()),
        (surcharges, !instance.scenario.surcharges.is_empty()),
        (stock, instance.periods > 1),
        (backlog, instance.periods > 1),
        (shortage, instance.has_penalties()),
    ];
    lines.into_iter().filter_map(|(line, is_possible)| is_possible.then_some(line)).collect()
}
