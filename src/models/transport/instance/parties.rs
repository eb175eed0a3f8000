//! The products, their sources and consumers, and the orders into which the needs are cut.

use super::Instance;
use crate::graph::NodeId;
use crate::scenario::{Name, NameIndex, TableId};
use indexmap::IndexMap;
use std::ops::Range;

#[derive(Clone)]
pub struct Product {
    pub sources: Range<usize>,
    pub consumers: Range<usize>,
    /// Each source after its node, in the order of the nodes.
    pub sources_by_node: Vec<(NodeId, usize)>,
    pub supply: f64,
    pub need: f64,
    /// The part of the need that may not go short.
    pub firm_need: f64,
}

/// A source or a consumer of one product.
#[derive(Clone)]
pub struct Party {
    pub product: usize,
    pub node: NodeId,
    /// Its output or its need in each period.
    pub amounts: Vec<f64>,
    /// The cost of a unit in stock or in backlog at the end of each period. Infinite where there may be none.
    pub delays: Vec<f64>,
    /// By period, and then by cost.
    pub lots: Vec<Lot>,
    /// That of its cheapest lot. Every unit from a source is charged this, so only dearer lots need a variable.
    pub least_cost: f64,
}

/// What one row of the supplies offers or asks in one period.
#[derive(Clone, Copy)]
pub struct Lot {
    pub row: usize,
    pub period: usize,
    pub amount: f64,
    /// Of making a unit, or of going without one. Infinite for a need that must be met.
    pub cost: f64,
}

/// What is handed out in one piece: a consumer's need in one period at one penalty, or all of its need if its
/// suppliers must be stable.
#[derive(Clone)]
pub struct Order {
    pub consumer: usize,
    pub periods: Range<usize>,
    /// Among the consumer's.
    pub lots: Range<usize>,
    pub volume: f64,
    /// For a unit that it goes short. Infinite if it may not.
    pub penalty: f64,
}

impl Instance<'_> {
    pub(super) fn add_products(&mut self, nodes: &NameIndex) {
        let scenario = self.scenario;
        let periods = scenario.index(TableId::Periods);
        let mut rows = IndexMap::<&Name, IndexMap<NodeId, Vec<_>>>::new();
        for (row, supply) in scenario.supplies.iter().enumerate() {
            let place = rows.entry(&supply.product).or_default().entry(NodeId::new(nodes[&supply.node])).or_default();
            place.push((periods.get(&supply.period).copied(), row));
        }
        for (name, places) in rows {
            let first_source = self.sources.len();
            let first_consumer = self.consumers.len();
            for (node, rows) in places {
                self.add_parties(node, rows);
            }
            let sources = first_source..self.sources.len();
            let mut sources_by_node = Vec::from_iter(sources.clone().map(|source| (self.sources[source].node, source)));
            sources_by_node.sort_unstable();
            let total = |parties: &[Party]| parties.iter().fold(0.0, |sum, party| sum + party.total());
            let needs = self.consumers[first_consumer..].iter().flat_map(|party| &party.lots);
            let product = Product {
                sources,
                consumers: first_consumer..self.consumers.len(),
                sources_by_node,
                supply: total(&self.sources[first_source..]),
                need: total(&self.consumers[first_consumer..]),
                firm_need: needs.filter(|lot| lot.cost.is_infinite()).fold(0.0, |sum, lot| sum + lot.amount),
            };
            self.products.insert(name.clone(), product);
        }
    }

    /// The next product's source and consumer at a node, from its rows there, each after its period if it has one.
    fn add_parties(&mut self, node: NodeId, mut rows: Vec<(Option<usize>, usize)>) {
        let periods = self.periods;
        let mut source = Party {
            product: self.products.len(),
            node,
            amounts: vec![0.0; periods],
            delays: vec![f64::INFINITY; periods],
            lots: Vec::new(),
            least_cost: f64::INFINITY,
        };
        let mut consumer = source.clone();
        rows.sort_unstable();
        for (period, row) in rows {
            let supply = &self.scenario.supplies[row];
            let span = period.map_or(0..periods, |period| period..period + 1);
            let amount = supply.amount.abs();
            for period in span.clone().filter(|_| amount > 0.0) {
                if supply.amount > 0.0 {
                    source.add(Lot { row, period, amount, cost: supply.unit_cost });
                } else {
                    consumer.add(Lot { row, period, amount, cost: supply.penalty.unwrap_or(f64::INFINITY) });
                }
            }
            // Nothing passes beyond the last period.
            if let Some(cost) = supply.stock_cost {
                source.delays[span.start..periods - 1].fill(cost);
            }
            if let Some(cost) = supply.backlog_cost {
                consumer.delays[span.start..periods - 1].fill(cost);
            }
        }
        for (mut party, side) in [(source, &mut self.sources), (consumer, &mut self.consumers)] {
            party.lots.sort_by(|one, other| one.period.cmp(&other.period).then(one.cost.total_cmp(&other.cost)));
            side.extend(Some(party).filter(|party| !party.lots.is_empty()));
        }
    }

    pub(super) fn add_orders(&mut self) {
        let is_stable = self.is_stable;
        for (consumer, party) in self.consumers.iter().enumerate() {
            let mut first = 0;
            for lots in party.lots.chunk_by(|one, next| is_stable || (one.period, one.cost) == (next.period, next.cost))
            {
                let volume: f64 = lots.iter().map(|lot| lot.amount).sum();
                self.orders.push(Order {
                    consumer,
                    periods: if is_stable { 0..self.periods } else { lots[0].period..lots[0].period + 1 },
                    lots: first..first + lots.len(),
                    volume,
                    penalty: lots.iter().map(|lot| lot.cost * (lot.amount / volume)).sum(),
                });
                first += lots.len();
            }
        }
    }

    /// The part of an order that falls due in a period.
    pub fn due(&self, order: &Order, period: usize) -> f64 {
        match order.periods.contains(&period) {
            true if self.is_stable => self.consumers[order.consumer].amounts[period],
            true => order.volume,
            false => 0.0,
        }
    }
}

impl Product {
    pub fn source_at(&self, node: NodeId) -> Option<usize> {
        let position = self.sources_by_node.binary_search_by_key(&node, |&(node, _)| node).ok()?;
        Some(self.sources_by_node[position].1)
    }
}

impl Party {
    fn add(&mut self, lot: Lot) {
        self.amounts[lot.period] += lot.amount;
        self.least_cost = self.least_cost.min(lot.cost);
        self.lots.push(lot);
    }

    pub fn total(&self) -> f64 {
        self.amounts.iter().sum()
    }

    /// The cheapest first.
    pub fn lots_in(&self, period: usize) -> &[Lot] {
        let first = |period| self.lots.partition_point(|lot| lot.period < period);
        &self.lots[first(period)..first(period + 1)]
    }

    /// Of a source.
    pub fn has_making_costs(&self) -> bool {
        self.lots.iter().any(|lot| lot.cost > 0.0)
    }
}
