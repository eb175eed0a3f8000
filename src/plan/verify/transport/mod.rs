//! The check of a transport plan: its shipments against every limit, its bill, and its bound.

mod bound;
mod market;

use super::claims::{bound_is_proven, cost_lines};
use super::paths::walk;
use super::reading::{Row, figure_is, link_rows, rows};
use super::{Verdict, agree, at_most};
use crate::plan::Plan;
use crate::scenario::Scenario;
use market::{Market, Place, Stretch};
use rustc_hash::FxHashMap;

/// No limit is held tighter than the tolerance of this share of all the traffic.
const LEAST_SIZE: f64 = 1e-4;

pub fn check(scenario: &Scenario, plan: &Plan) -> Verdict {
    let market = Market::new(scenario);
    let mut tally = Tally::default();
    for row in rows(plan, "shipments")? {
        tally
            .add(&market, row)
            .ok_or_else(|| row.fault("is not a way from a source to a consumer, at its true cost"))?;
    }
    let surcharges = tally.links(&market, plan)?;
    let (stock, backlog) = (tally.stock(&market, plan)?, tally.backlog(&market, plan)?);
    if market.is_stable() {
        tally.shares(&market)?;
    }
    let lines = [("carriage", tally.carriage), ("surcharges", surcharges), ("stock", stock), ("backlog", backlog)];
    cost_lines(plan, &lines)?;
    figure_is(plan, "delivered", market.need(), 1.0)?;
    if !scenario.settings.buys_modules() && plan.bound.is_some() {
        bound_is_proven(&scenario.settings, plan, bound::proven(&market, plan)?, 1.0)?;
    }
    Ok(())
}

type ByPlace<'a> = FxHashMap<(Place<'a>, usize), f64>;

/// One column of the table of sources or consumers, by place and period.
fn stated<'a>(market: &Market, plan: &'a Plan, name: &str, column: &str) -> Verdict<ByPlace<'a>> {
    let mut figures = ByPlace::default();
    for row in rows(plan, name)? {
        let key = market.place(row, "node").zip(market.period(row));
        let key = key.ok_or_else(|| row.fault("names an unknown node or period"))?;
        if figures.insert(key, row.amount(column)?).is_some() {
            return Err(row.fault("repeats an earlier one"));
        }
    }
    Ok(figures)
}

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
    fn add(&mut self, market: &Market<'a>, row: Row<'a>) -> Option<()> {
        let (source, consumer) = (market.place(row, "from")?, market.place(row, "to")?);
        let (period, volume) = (market.period(row)?, row.amount("volume").ok()?);
        market.sources.get(&source).and(market.consumers.get(&consumer))?;
        let route: Vec<usize> =
            row.names("links").iter().map(|name| market.links.get(name).copied()).collect::<Option<_>>()?;
        let mut cost = 0.0;
        if route.is_empty() {
            cost = market.lane(source.0, source.1, consumer.1)?;
        } else {
            for step in walk(market.scenario, [row.text("from"), row.text("to")], route.into_iter())? {
                *self.loads.entry(market.stretch(step, period)?).or_default() += volume;
                cost += market.scenario.links[step.0].flow_cost;
            }
        }
        self.carriage += volume * cost;
        *self.sent.entry((source, period)).or_default() += volume;
        *self.received.entry((consumer, period)).or_default() += volume;
        self.pairs.entry((consumer, source.1)).or_insert_with(|| vec![0.0; market.periods])[period] += volume;
        row.states("unit_cost", cost, 0.0).ok()
    }

    /// Returns the surcharges.
    fn links(&self, market: &Market, plan: &Plan) -> Verdict<f64> {
        let (links, size) = (&market.scenario.links, LEAST_SIZE * market.need());
        let (mut totals, mut surcharges) = (vec![0.0; links.len()], 0.0);
        for (&(link, ..), &load) in &self.loads {
            let (name, capacity) = (&links[link].name, links[link].capacity);
            if !at_most(load, capacity, size) {
                return Err(format!("it puts {load} on {name}, which can carry only {capacity}"));
            }
            totals[link] += load;
            surcharges += market.surcharge(link, market.billed_load(link, load));
        }
        let stated = if links.is_empty() { Vec::new() } else { link_rows(market.scenario, plan)? };
        stated.into_iter().zip(totals).try_for_each(|(row, load)| row.states("load", load, size))?;
        Ok(surcharges)
    }

    /// Holds each source to its output and its stated stock. Returns the cost of that.
    fn stock(&self, market: &Market<'a>, plan: &'a Plan) -> Verdict<f64> {
        let stocks = if market.periods > 1 { stated(market, plan, "sources", "stock")? } else { ByPlace::default() };
        let (size, mut cost) = (LEAST_SIZE * market.need(), 0.0);
        for (&place, account) in &market.sources {
            let mut held = 0.0;
            for period in 0..market.periods {
                let (sent, kept) = (look_up(&self.sent, place, period), look_up(&stocks, place, period));
                let (at_hand, what) = (held + account.amounts[period], || market.describe(place, period));
                if !at_most(sent + kept, at_hand, size) {
                    return Err(format!("it sends or keeps {} of {}, but has only {at_hand}", sent + kept, what()));
                } else if kept > 0.0 {
                    cost += kept * account.carry_over[period].ok_or_else(|| format!("{} cannot be kept", what()))?;
                }
                held = kept;
            }
        }
        Ok(cost)
    }

    /// Sees that each consumer gets all, nothing early, and nothing late unless it may. Returns the cost of the backlog.
    fn backlog(&self, market: &Market<'a>, plan: &'a Plan) -> Verdict<f64> {
        let backlogs =
            if market.periods > 1 { stated(market, plan, "consumers", "backlog")? } else { ByPlace::default() };
        let (least_size, mut cost) = (LEAST_SIZE * LEAST_SIZE * market.need(), 0.0);
        for (&place, account) in &market.consumers {
            let (mut owed, size) = (0.0, account.total().max(least_size));
            for period in 0..market.periods {
                owed += account.amounts[period] - look_up(&self.received, place, period);
                let (backlog, what) = (look_up(&backlogs, place, period), || market.describe(place, period));
                if !agree(backlog, owed, size) {
                    return Err(format!("the need for {} less what arrives is {owed}, not {backlog}", what()));
                } else if backlog > 0.0 {
                    cost +=
                        backlog * account.carry_over[period].ok_or_else(|| format!("{} may not be late", what()))?;
                }
            }
        }
        Ok(cost)
    }

    fn shares(&self, market: &Market<'a>) -> Verdict {
        for (&(place, supplier), deliveries) in &self.pairs {
            let account = &market.consumers[&place];
            let (mut needed, mut delivered, mut share) = (0.0, 0.0, 0.0);
            for (period, (need, delivery)) in account.amounts.iter().zip(deliveries).enumerate() {
                (needed, delivered) = (needed + need, delivered + delivery);
                if !at_most(share * needed, delivered, account.total()) {
                    let (name, what) = (&market.scenario.nodes[supplier].name, market.describe(place, period));
                    return Err(format!("the share of {name} in {what} falls, though suppliers must be stable"));
                }
                share = if needed > 0.0 { delivered / needed } else { 0.0 };
            }
        }
        Ok(())
    }
}

pub(super) const CHECK: super::Check = super::Check {
    plan: |scenario, plan| {
        check(scenario, plan)?;
        Ok(plan.bound.filter(|_| true))
    },
    infeasibility: |_, _| Ok(false),
};
