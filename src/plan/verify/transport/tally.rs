//! Adds up the shipments, and holds the sums to every limit.

use super::market::{Market, Place, SUM_ROUNDING, Stretch};
use super::{ByPlace, is_amount, look_up};
use crate::plan::solution::transport::Shipment;
use crate::plan::verify::paths::walk;
use crate::plan::verify::{Verdict, agree, at_most};
use rustc_hash::FxHashMap;

/// No limit is held tighter than the tolerance of this share of all the traffic.
const LEAST_SIZE: f64 = 1e-4;

/// The sums of the shipments.
#[derive(Default)]
pub struct Tally<'a> {
    pub carriage: f64,
    pub transit: f64,
    loads: FxHashMap<Stretch, f64>,
    /// By row and period.
    node_loads: FxHashMap<(usize, usize), f64>,
    lane_loads: FxHashMap<(usize, usize), f64>,
    sent: ByPlace<'a>,
    received: ByPlace<'a>,
    /// What each consumer gets from each supplier's node, by period.
    pairs: FxHashMap<(Place<'a>, usize), Vec<f64>>,
}

impl<'a> Tally<'a> {
    pub fn add(&mut self, market: &Market<'a>, shipment: &'a Shipment) -> Option<()> {
        let Shipment { ref product, from, to, period, ref links, volume } = *shipment;
        let scenario = market.scenario;
        let source = (product, from);
        let consumer = (product, to);
        let has_ends = market.sources.contains_key(&source) && market.consumers.contains_key(&consumer);
        if !has_ends || period >= market.periods || !is_amount(volume) {
            return None;
        }
        let mut cost = 0.0;
        let mut touch = |node: usize| *self.node_loads.entry((node, period)).or_default() += volume;
        touch(from);
        if links.is_empty() {
            let lane = market.lane(product, from, to)?;
            cost = lane.cost;
            if from != to {
                touch(to);
            }
            if let Some(row) = lane.row {
                *self.lane_loads.entry((row, period)).or_default() += volume;
            }
        }
        let ends = [from, to].map(|end| &*scenario.nodes[end].name);
        let steps = if links.is_empty() { Vec::new() } else { walk(scenario, ends, links.iter().copied())? };
        for (position, step) in steps.into_iter().enumerate() {
            *self.loads.entry(market.stretch(step, period)?).or_default() += volume;
            cost += market.flow_cost(step.0, product, period);
            let [left, reached] = market.ends(step);
            touch(reached);
            self.transit += if position > 0 { volume * market.transit_cost(left) } else { 0.0 };
        }
        self.carriage += volume * cost;
        *self.sent.entry((source, period)).or_default() += volume;
        *self.received.entry((consumer, period)).or_default() += volume;
        self.pairs.entry((consumer, from)).or_insert_with(|| vec![0.0; market.periods])[period] += volume;
        Some(())
    }

    /// Holds each link to its capacity. Returns the surcharges.
    pub fn links(&self, market: &Market) -> Verdict<f64> {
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

    /// Holds each node to its throughput, and each lane to its capacity.
    pub fn nodes_and_lanes(&self, market: &Market) -> Verdict {
        let size = LEAST_SIZE * market.need();
        let passed = |load: f64, limit: Option<f64>| limit.filter(|&limit| !at_most(load, limit, size));
        for (&(row, period), &load) in &self.node_loads {
            let node = &market.scenario.nodes[row];
            if let Some(most) = passed(load, market.scenario.terminal_limit(node)) {
                let (name, when) = (&node.name, market.when(period));
                return Err(format!("it has {load} touch {name}{when}, whose throughput is only {most}"));
            }
        }
        for (&(row, period), &load) in &self.lane_loads {
            let lane = &market.scenario.lanes[row];
            if let Some(most) = passed(load, lane.capacity) {
                let (from, to, when) = (&lane.from, &lane.to, market.when(period));
                return Err(format!(
                    "it puts {load} on the lane from {from} to {to}{when}, which can carry only {most}"
                ));
            }
        }
        Ok(())
    }

    /// Holds each source to its output, with the least stock that lets it send what it does. Returns the cost of that.
    /// Where making costs anything, the output is only what the plan pays for.
    pub fn stock(&self, market: &Market<'a>, made: &ByPlace<'a>) -> Verdict<f64> {
        let size = LEAST_SIZE * market.need();
        let mut cost = 0.0;
        for (&place, account) in &market.sources {
            let mut kept = 0.0;
            let is_free = account.lots.iter().all(|lot| lot.cost == Some(0.0));
            for (period, &amount) in account.amounts.iter().enumerate().rev() {
                let output = if is_free { amount } else { look_up(made, place, period) };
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

    /// Sees that each consumer gets all that is not short, nothing early, and nothing late unless it may. Returns the
    /// backlog's cost.
    pub fn backlog(&self, market: &Market<'a>, short: &ByPlace<'a>) -> Verdict<f64> {
        let least_size = LEAST_SIZE * LEAST_SIZE * market.need();
        let mut cost = 0.0;
        for (&place, account) in &market.consumers {
            let total = account.total();
            let mut owed = 0.0;
            for period in 0..market.periods {
                owed +=
                    account.amounts[period] - look_up(short, place, period) - look_up(&self.received, place, period);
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

    pub fn shares(&self, market: &Market<'a>) -> Verdict {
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
