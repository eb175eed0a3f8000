//! The check of a transport plan: its shipments against every limit, its bill, and its bound.

mod bound;
mod market;
mod shortfall;

use super::claims::{bound_is_proven, cost_lines};
use super::paths::walk;
use super::{Check, Faults, Verdict, agree, at_most, part};
use crate::plan::Plan;
use crate::plan::solution::transport::{Bill, Shipment, Solution};
use crate::scenario::Scenario;
use bound::Trade;
use market::{Market, Place, SUM_ROUNDING, Stretch};
use rustc_hash::FxHashMap;

pub(super) const CHECK: Check = Check { plan: check, infeasibility: shortfall::check };

/// No limit is held tighter than the tolerance of this share of all the traffic.
const LEAST_SIZE: f64 = 1e-4;

fn check(scenario: &Scenario, plan: &Plan) -> Result<Option<f64>, Faults> {
    let Solution { decision, certificate, side_results } = part(plan)?;
    let market = Market::new(scenario);
    let mut tally = Tally::default();
    for (number, shipment) in (1..).zip(&decision.shipments) {
        let fault = || format!("its shipment {number} is not a way from a source to a consumer");
        tally.add(&market, shipment).ok_or_else(fault)?;
    }
    let bill = Bill {
        carriage: tally.carriage,
        surcharges: tally.links(&market)?,
        stock: tally.stock(&market)?,
        backlog: tally.backlog(&market)?,
    };
    if market.is_stable() {
        tally.shares(&market)?;
    }
    cost_lines(plan, &bill.lines())?;
    if let Some(unrestricted) = &side_results.unrestricted {
        compare(&market, unrestricted, &bill)?;
    }
    let trade = Trade::new(&market, certificate)?;
    if plan.bound.is_none() {
        return Ok(None);
    }
    Ok(bound_is_proven(&scenario.settings, plan, trade.bound(f64::INFINITY), 1.0)?)
}

/// The plan without stable suppliers is not kept, so this asks only that its bill could be true.
fn compare(market: &Market, unrestricted: &Bill, own: &Bill) -> Verdict {
    let is_possible = market.is_stable()
        && unrestricted.lines().iter().all(|line| is_amount(line.1))
        && (unrestricted.surcharges == 0.0 || !market.scenario.surcharges.is_empty())
        && at_most(unrestricted.total(), own.total(), 1.0);
    if is_possible { Ok(()) } else { Err("its cost without stable suppliers cannot be true".into()) }
}

/// A finite number, and not below zero.
fn is_amount(number: f64) -> bool {
    (0.0..f64::INFINITY).contains(&number)
}

/// By place and period.
type ByPlace<'a> = FxHashMap<(Place<'a>, usize), f64>;

fn look_up<'a>(figures: &ByPlace<'a>, place: Place<'a>, period: usize) -> f64 {
    figures.get(&(place, period)).copied().unwrap_or(0.0)
}

/// The sums of the shipments.
#[derive(Default)]
struct Tally<'a> {
    carriage: f64,
    loads: FxHashMap<Stretch, f64>,
    sent: ByPlace<'a>,
    received: ByPlace<'a>,
    /// What each consumer gets from each supplier's node, by period.
    pairs: FxHashMap<(Place<'a>, usize), Vec<f64>>,
}

impl<'a> Tally<'a> {
    fn add(&mut self, market: &Market<'a>, shipment: &'a Shipment) -> Option<()> {
        let Shipment { ref product, from, to, period, ref links, volume } = *shipment;
        let scenario = market.scenario;
        let source = (product, from);
        let consumer = (product, to);
        let has_ends = market.sources.contains_key(&source) && market.consumers.contains_key(&consumer);
        if !has_ends || period >= market.periods || !is_amount(volume) {
            return None;
        }
        let mut cost = 0.0;
        if links.is_empty() {
            cost = market.lane(product, from, to)?;
        } else {
            for step in walk(scenario, [from, to].map(|end| &*scenario.nodes[end].name), links.iter().copied())? {
                *self.loads.entry(market.stretch(step, period)?).or_default() += volume;
                cost += market.flow_costs[step.0];
            }
        }
        self.carriage += volume * cost;
        *self.sent.entry((source, period)).or_default() += volume;
        *self.received.entry((consumer, period)).or_default() += volume;
        self.pairs.entry((consumer, from)).or_insert_with(|| vec![0.0; market.periods])[period] += volume;
        Some(())
    }

    /// Holds each link to its capacity. Returns the surcharges.
    fn links(&self, market: &Market) -> Verdict<f64> {
        let size = LEAST_SIZE * market.need();
        let mut surcharges = 0.0;
        for (stretch, &load) in &self.loads {
            let link = &market.scenario.links[stretch.link];
            if !at_most(load, link.capacity, size) {
                return Err(format!("it puts {load} on {}, which can carry only {}", link.name, link.capacity));
            }
            surcharges += market.surcharge(stretch.link, market.billed_load(stretch.link, load));
        }
        Ok(surcharges)
    }

    /// Holds each source to its output, with the least stock that lets it send what it does. Returns the cost of that.
    fn stock(&self, market: &Market<'a>) -> Verdict<f64> {
        let size = LEAST_SIZE * market.need();
        let mut cost = 0.0;
        for (&place, account) in &market.sources {
            let mut kept = 0.0;
            for (period, &output) in account.amounts.iter().enumerate().rev() {
                let wanted = look_up(&self.sent, place, period) + kept;
                let keeping = period.checked_sub(1).and_then(|earlier| account.carry_over[earlier]);
                if keeping.is_none() && !at_most(wanted, output, size) {
                    let what = market.describe(place, period);
                    return Err(format!("it sends or keeps {wanted} of {what}, but has only {output}"));
                }
                let lacking = wanted - output;
                kept = if keeping.is_some() && lacking > SUM_ROUNDING * output { lacking } else { 0.0 };
                cost += kept * keeping.unwrap_or(0.0);
            }
        }
        Ok(cost)
    }

    /// Sees that each consumer gets all, nothing early, and nothing late unless it may. Returns the backlog's cost.
    fn backlog(&self, market: &Market<'a>) -> Verdict<f64> {
        let least_size = LEAST_SIZE * LEAST_SIZE * market.need();
        let mut cost = 0.0;
        for (&place, account) in &market.consumers {
            let total = account.total();
            let mut owed = 0.0;
            for period in 0..market.periods {
                owed += account.amounts[period] - look_up(&self.received, place, period);
                match account.carry_over[period] {
                    Some(waiting) if owed > SUM_ROUNDING * total => cost += owed * waiting,
                    _ if agree(owed, 0.0, total.max(least_size)) => {}
                    _ => {
                        let what = market.describe(place, period);
                        let rule = if owed > 0.0 { "it may not be late" } else { "nothing may be early" };
                        return Err(format!("the need for {what} less what arrives is {owed}, and {rule}"));
                    }
                }
            }
        }
        Ok(cost)
    }

    fn shares(&self, market: &Market<'a>) -> Verdict {
        for (&(place, supplier), deliveries) in &self.pairs {
            let account = &market.consumers[&place];
            let mut needed = 0.0;
            let mut delivered = 0.0;
            let mut share = 0.0;
            for (period, (need, delivery)) in account.amounts.iter().zip(deliveries).enumerate() {
                needed += need;
                delivered += delivery;
                if !at_most(share * needed, delivered, account.total()) {
                    let name = &market.scenario.nodes[supplier].name;
                    let what = market.describe(place, period);
                    return Err(format!("the share of {name} in {what} falls, though suppliers must be stable"));
                }
                share = if needed > 0.0 { delivered / needed } else { 0.0 };
            }
        }
        Ok(())
    }
}
