//! The method of multipliers over all periods at once. It knows nothing of budgets, so its bound holds with them too.

use super::automatic::Known;
use super::buying::Best;
use super::horizon::Market;
use crate::models::Halt;
use crate::models::capacity::automatic::run_until_handover;
use crate::models::capacity::multipliers::{Judge, Multipliers, Timing};
use crate::models::capacity::trials::Start;
use crate::models::flow::Rerouted;
use crate::models::monitor::Monitor;
use crate::models::sizing::{Design, Priced};
use crate::plan::gap;

struct Buyer<'a, 'r, 'b, 'm> {
    market: Market<'a>,
    best: &'r mut Best<'b, 'm>,
    /// The flows that are cheapest in any amounts and without budgets,
    flows: &'r mut Vec<Rerouted>,
    /// and that cost.
    cost: f64,
}

/// Leaves its best flows, and the cuts of its prices. True if it has closed its own gap to `wanted`.
pub fn approach(market: Market<'_>, wanted: f64, known: &mut Known, best: &mut Best<'_, '_>) -> Result<bool, Halt> {
    let calendar = market.calendar;
    let holding = |asset| calendar.holding_costs(asset, market.catalogues[asset].unit_price());
    let timing = Timing {
        discounts: calendar.periods.iter().map(|terms| terms.discount).collect(),
        first: market.assets().map(|asset| calendar.first(asset)).collect(),
        holding: market.assets().map(holding).collect(),
    };
    let mut multipliers = Multipliers::over_periods(market.years, &known.flows, timing, best.stop())?;
    let first = market.service_of(known.flows.clone());
    let mut buyer = Buyer { market, best, flows: &mut known.flows, cost: f64::INFINITY };
    buyer.cost = buyer.relaxed_cost(&first.needs, &first.flow_costs);
    drop(first);
    run_until_handover(&mut multipliers, market.size(), wanted, &mut buyer)?;
    let is_closed = buyer.gap() <= wanted;
    drop(multipliers);
    if let Some(proof) = best.certificate().filter(|_| !best.is_over()) {
        known.cuts = market.years.iter().zip(&proof.prices).map(|(year, prices)| year.cuts_at(prices)).collect();
    }
    known.start = Start::HandedOver;
    Ok(is_closed)
}

impl Buyer<'_, '_, '_, '_> {
    fn relaxed_cost(&self, needs: &super::buying::Levels, flow_costs: &[f64]) -> f64 {
        let relaxed = self.market.relaxed();
        relaxed.cheapest(needs).map_or(f64::INFINITY, |(stocks, _)| relaxed.cost(&stocks, flow_costs))
    }
}

impl<'m> Judge<'m> for Buyer<'_, '_, '_, 'm> {
    fn monitor(&mut self) -> &mut Monitor<'m> {
        self.best.monitor
    }

    fn gap(&self) -> f64 {
        gap(self.cost, self.best.certified_bound().unwrap_or(0.0))
    }

    fn show(&mut self) {
        self.best.show();
    }

    fn prove(&mut self, priced: Vec<Priced>) {
        let (bound, proof) = self.market.prove(priced, vec![0.0; self.market.years.len()]);
        self.best.prove(bound, || proof);
    }

    fn offer(&mut self, designs: Vec<Design>) -> Result<(), Halt> {
        let (needs, flows) = designs.into_iter().map(|design| (design.added, design.flows)).unzip();
        let service = self.market.service(needs, flows);
        let cost = self.relaxed_cost(&service.needs, &service.flow_costs);
        if cost < self.cost {
            self.cost = cost;
            self.flows.clone_from(&service.flows);
        }
        self.market.offer(service, None, self.best).map(drop)
    }

    fn review(&mut self) -> Result<(), Halt> {
        if self.best.monitor.is_closed() { Err(Halt::Stopped) } else { Ok(()) }
    }
}
