//! The check of a transport plan: its shipments against every limit, its bill, and its bound.

mod bound;
mod market;

use super::bill::{cost_lines, numbers, table};
use super::{Verdict, agree, at_most};
use crate::plan::{Plan, ResultTable};
use crate::scenario::{Name, Scenario, Value};
use market::{Market, Place, Stretch};
use rustc_hash::FxHashMap;

/// No limit is held tighter than the tolerance of this share of all the traffic.
const LEAST_SIZE: f64 = 1e-4;

pub fn check(scenario: &Scenario, plan: &Plan) -> Verdict {
    let market = Market::new(scenario);
    let mut tally = Tally::default();
    for row in rows(table(plan, "shipments")?) {
        tally
            .add(&market, row)
            .ok_or_else(|| row.fault("is not a way from a source to a consumer, at its true cost"))?;
    }
    let surcharges = tally.links(&market, plan)?;
    let (stock, backlog) = (tally.stock(&market, plan)?, tally.backlog(&market, plan)?);
    if market.is_stable() {
        tally.shares(&market)?;
    }
    let mut lines = vec![("carriage", tally.carriage)];
    lines.extend((!scenario.surcharges.is_empty()).then_some(("surcharges", surcharges)));
    lines.extend([("stock", stock), ("backlog", backlog)].into_iter().filter(|_| market.periods > 1));
    cost_lines(plan, lines)?;
    bound::earned(&market, plan)
}

#[derive(Clone, Copy)]
struct Row<'a> {
    table: &'a ResultTable,
    position: usize,
}

fn rows(table: &ResultTable) -> impl Iterator<Item = Row<'_>> {
    (0..table.rows.len()).map(move |position| Row { table, position })
}

impl<'a> Row<'a> {
    fn cell(self, column: &str) -> Option<&'a Value> {
        self.table.rows[self.position].get(self.table.column(column)?)
    }

    fn text(self, column: &str) -> Option<&'a Name> {
        self.cell(column)?.text()
    }

    fn amount(self, column: &str) -> Option<f64> {
        self.cell(column)?.number().filter(|number| number.is_finite() && *number >= 0.0)
    }

    fn period(self, market: &Market) -> Option<usize> {
        if market.periods > 1 { market.period_names.get(self.text("period")?).copied() } else { Some(0) }
    }

    fn place(self, market: &Market, column: &str) -> Option<Place<'a>> {
        Some((self.text("product")?, *market.nodes.get(self.text(column)?)?))
    }

    fn fault(self, complaint: &str) -> String {
        format!("row {} of its {} table {complaint}", self.position + 1, self.table.name)
    }
}

type ByPlace<'a> = FxHashMap<(Place<'a>, usize), f64>;

/// One column of the table of sources or consumers, by place and period.
fn stated<'a>(market: &Market, plan: &'a Plan, name: &str, column: &str) -> Verdict<ByPlace<'a>> {
    let read = |row: Row<'a>| Some(((row.place(market, "node")?, row.period(market)?), row.amount(column)?));
    rows(table(plan, name)?).map(|row| read(row).ok_or_else(|| row.fault(&format!("has no sound {column}")))).collect()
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
        let (source, consumer) = (row.place(market, "from")?, row.place(market, "to")?);
        let (period, volume) = (row.period(market)?, row.amount("volume")?);
        market.sources.get(&source).and(market.consumers.get(&consumer))?;
        let route = row.cell("links").map_or(&[][..], Value::names);
        let mut here = row.text("from")?;
        let mut cost = if route.is_empty() { market.lane(source.0, source.1, consumer.1)? } else { 0.0 };
        for name in route {
            let number = *market.links.get(name)?;
            let link = &market.scenario.links[number];
            let is_back = [&link.from, &link.to].iter().position(|&end| end == here)? == 1;
            *self.loads.entry(market.stretch(number, is_back, period)?).or_default() += volume;
            (here, cost) = (if is_back { &link.from } else { &link.to }, cost + link.flow_cost);
        }
        self.carriage += volume * cost;
        *self.sent.entry((source, period)).or_default() += volume;
        *self.received.entry((consumer, period)).or_default() += volume;
        self.pairs.entry((consumer, source.1)).or_insert_with(|| vec![0.0; market.periods])[period] += volume;
        ((route.is_empty() || here == row.text("to")?) && agree(row.amount("unit_cost")?, cost, 0.0)).then_some(())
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
            surcharges += market.surcharge(link, load);
        }
        let stated = if links.is_empty() { Vec::new() } else { numbers(table(plan, "links")?, "load")? };
        match (0..links.len()).find(|&link| !stated.get(link).is_some_and(|&load| agree(load, totals[link], size))) {
            Some(link) => Err(format!("the load of {} should be {}", links[link].name, totals[link])),
            None => Ok(surcharges),
        }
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
