//! The tables of the sources and the consumers, and their sums by period.

use super::{View, rate};
use crate::models::general::tidy;
use crate::models::reporting::{bars, money, node, plain, volume};
use crate::models::transport::instance::Party;
use crate::models::transport::pricing::Quotes;
use crate::models::transport::shipment::Deliveries;
use crate::models::transport::tolerances::SUM_OF_SHIPMENTS;
use crate::plan::{Findings, ResultColumn, ResultTable};
use crate::scenario::Value;

impl View<'_> {
    /// A row for each slot.
    fn about_parties(&self, name: &str, parties: &[Party], amount: ResultColumn) -> ResultTable {
        let periods = self.instance.periods;
        let nodes = (0..parties.len() * periods).map(|row| self.instance.node_name(&parties[row / periods]).clone());
        let table = ResultTable::new(name, node("node", "Where it is."), nodes);
        let table =
            self.with_period(self.with_product(table, |row| parties[row / periods].product), |row| row % periods);
        table.with(amount, |row| parties[row / periods].amounts[row % periods])
    }

    pub(super) fn sources(&self) -> ResultTable {
        let instance = self.instance;
        let stock = self.totals.stock(instance);
        let mut table =
            (self.about_parties("sources", &instance.sources, volume("supply", "The most that it can make.")))
                .with(volume("sent", "What it sends."), |row| tidy(self.totals.sent[row]));
        if instance.has_making_costs() {
            let mut costs = vec![0.0; stock.len()];
            for (source, lot, volume) in self.totals.made(instance) {
                costs[instance.slot(source, lot.period)] += volume * lot.cost;
            }
            if instance.periods > 1 {
                let earlier = |row: usize| if row.is_multiple_of(instance.periods) { 0.0 } else { stock[row - 1] };
                let made = |row: usize| self.totals.sent[row] + stock[row] - earlier(row);
                let is_rounding = |row: usize| made(row) <= SUM_OF_SHIPMENTS * earlier(row);
                let column = volume("made", "What it makes in the period.");
                table = table.with(column, |row| if is_rounding(row) { 0.0 } else { tidy(made(row)) });
            }
            table = table.with(money("making_cost", "What it pays to make its goods."), |row| tidy(costs[row]));
        }
        if instance.periods > 1 {
            table = table.with(volume("stock", "What it holds at the end of the period."), |row| tidy(stock[row]));
        }
        let worth = |row: usize| {
            let source = &instance.sources[row / instance.periods];
            let cheapest = source.lots_in(row % instance.periods).first();
            let worth = self.prices.goods[row] - cheapest.map_or(0.0, |lot| lot.cost - source.least_cost);
            if source.has_making_costs() { tidy(worth.max(0.0)) } else { worth }
        };
        let help = "What one more unit there would save, after any cost of making it in its cheapest row.";
        table.with(rate("price", help), worth)
    }

    pub(super) fn consumers(&self) -> ResultTable {
        let instance = self.instance;
        let backlog = self.totals.backlog(instance);
        let mut prices = vec![Value::Empty; backlog.len()];
        // Of a slot's orders the one with the highest penalty comes last, and sets its price.
        for (order, cost) in instance.orders.iter().zip(Quotes::new(instance, self.prices).unit_costs()) {
            let first = instance.slot(order.consumer, order.periods.start);
            prices[first..first + order.periods.len()].fill(tidy(cost).into());
        }
        let mut table = self.about_parties("consumers", &instance.consumers, volume("need", "What it needs."));
        if instance.has_penalties() {
            table = table.with(volume("short", "What it goes without."), |row| tidy(self.totals.short[row]));
        }
        if instance.periods > 1 {
            table = table
                .with(volume("received", "What arrives in the period."), |row| tidy(self.totals.received[row]))
                .with(volume("backlog", "What it still waits for at the end of the period."), |row| tidy(backlog[row]));
        }
        let help = "What one more unit of need would cost. With stable suppliers, a unit spread as its need is.";
        table.with(rate("price", help), |row| prices[row].clone())
    }

    pub(super) fn show_shortages(&self, deliveries: &Deliveries, findings: &mut Findings) {
        let instance = self.instance;
        let rows = Vec::from_iter(deliveries.shortages(instance));
        if rows.is_empty() {
            return;
        }
        let consumer = |row: usize| &instance.consumers[rows[row].0];
        let names = (0..rows.len()).map(|row| instance.node_name(consumer(row)).clone());
        let table = ResultTable::new("shortages", node("node", "The consumer."), names);
        let table = (self.with_period(self.with_product(table, |row| consumer(row).product), |row| rows[row].1.period))
            .with(volume("short", "What it goes without."), |row| tidy(rows[row].2))
            .with(rate("penalty", "The cost of each unit of that."), |row| rows[row].1.cost)
            .with(money("cost", "Its penalties in all."), |row| tidy(rows[row].2 * rows[row].1.cost));
        findings.tables.push(table);
        findings.overlays.push(self.overlay("Shortage", "shortages", "short", true));
    }

    pub(super) fn show_periods(&self, findings: &mut Findings) {
        let instance = self.instance;
        let stock = self.totals.stock(instance);
        let backlog = self.totals.backlog(instance);
        let in_period = |slots: &[f64], period| tidy(slots.iter().skip(period).step_by(instance.periods).sum());
        let of_all = |parties: &[Party], period: usize| tidy(parties.iter().map(|party| party.amounts[period]).sum());
        let names = instance.scenario.periods.iter().map(|period| period.name.clone());
        let mut table = ResultTable::new("periods", plain("period", "The period."), names)
            .with(volume("supply", "The most that the sources can make."), |period| of_all(&instance.sources, period))
            .with(volume("need", "What the consumers need."), |period| of_all(&instance.consumers, period))
            .with(volume("delivered", "What they get."), |period| in_period(&self.totals.received, period))
            .with(volume("stock", "What the sources hold at its end."), |period| in_period(&stock, period))
            .with(volume("backlog", "What the consumers still wait for at its end."), |period| {
                in_period(&backlog, period)
            });
        if instance.has_penalties() {
            table =
                table.with(volume("short", "What they go without."), |period| in_period(&self.totals.short, period));
        }
        findings.tables.push(table);
        findings.charts.push(bars("Stock and backlog", "periods", ["stock", "backlog"]));
        findings.overlays.push(self.overlay("Stock", "sources", "stock", true));
        findings.overlays.push(self.overlay("Backlog", "consumers", "backlog", true));
    }
}
