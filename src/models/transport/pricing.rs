//! The pricing subproblem: the cheapest way to fill each order when links charge tolls and sources charge prices.

use super::instance::{Instance, Lane, Order};
use super::prices::Prices;
use super::shipment::{Haul, Shipment};
use crate::graph::{ArcVec, ShortestPaths};
use rayon::prelude::*;
use std::hash::{Hash, Hasher};

/// One source fills all of an order: it catches up with what is owed in one period, and is on time from then on.
#[derive(Clone, Debug)]
pub struct Schedule {
    pub order: usize,
    pub shipments: Vec<Shipment>,
}

/// An order's best schedule, with what a unit of it costs at the prices.
#[derive(Clone)]
struct Quote {
    unit_cost: f64,
    schedule: Schedule,
}

/// One for each order that some source can reach.
pub struct Quotes(Vec<Option<Quote>>);

impl Quotes {
    pub fn new(instance: &Instance, prices: &Prices) -> Self {
        let lengths = (0..instance.periods).map(|period| prices.lengths(instance, period)).collect();
        let market = Market { instance, prices, lengths };
        let of_product = |product| if instance.is_stable { market.stable(product) } else { market.free(product) };
        Self((0..instance.products.len()).into_par_iter().flat_map_iter(of_product).collect())
    }

    /// For each order. Infinite if it has no quote.
    pub fn unit_costs(&self) -> impl Iterator<Item = f64> {
        self.0.iter().map(|quote| quote.as_ref().map_or(f64::INFINITY, |quote| quote.unit_cost))
    }

    /// The first order without a quote.
    pub fn unreached(&self) -> Option<usize> {
        self.0.iter().position(Option::is_none)
    }

    pub fn schedules(self) -> impl Iterator<Item = Schedule> {
        self.0.into_iter().flatten().map(|quote| quote.schedule)
    }
}

/// The volumes follow from the order and the hauls.
impl PartialEq for Schedule {
    fn eq(&self, other: &Self) -> bool {
        self.order == other.order && self.hauls().eq(other.hauls())
    }
}

impl Eq for Schedule {}

impl Hash for Schedule {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.order.hash(state);
        for haul in self.hauls() {
            haul.hash(state);
        }
    }
}

impl Schedule {
    fn hauls(&self) -> impl Iterator<Item = &Haul> {
        self.shipments.iter().map(|shipment| &shipment.haul)
    }

    /// The shipments that fill this share of the order.
    pub fn part(&self, share: f64) -> impl Iterator<Item = Shipment> {
        self.shipments.iter().map(move |it| Shipment { haul: it.haul.clone(), volume: share * it.volume })
    }

    /// Carriage and backlog, without tolls and prices.
    pub fn cost(&self, instance: &Instance) -> f64 {
        let carriage: f64 = self.shipments.iter().map(|it| it.volume * it.haul.unit_cost(instance)).sum();
        let start = self.shipments[0].haul.period;
        carriage
            + starts(instance, &instance.orders[self.order]).find(|it| it.period == start).map_or(0.0, |it| it.backlog)
    }
}

/// A period in which deliveries may begin, with what is owed by then and what the wait has cost.
#[derive(Clone, Copy)]
struct Start {
    period: usize,
    owed: f64,
    backlog: f64,
}

fn starts(instance: &Instance, order: &Order) -> impl Iterator<Item = Start> {
    let party = &instance.consumers[order.consumer];
    let mut owed = 0.0;
    let mut backlog = 0.0;
    let all = (order.periods.start..instance.periods).map(move |period| {
        owed += if order.periods.contains(&period) { party.amounts[period] } else { 0.0 };
        let start = Start { period, owed, backlog };
        backlog += if owed > 0.0 { owed * party.delays[period] } else { 0.0 };
        start
    });
    all.take_while(|start| start.backlog.is_finite()).filter(|start| start.owed > 0.0)
}

struct Market<'a> {
    instance: &'a Instance<'a>,
    prices: &'a Prices,
    /// Each arc's cost and toll, in each period.
    lengths: Vec<ArcVec<f64>>,
}

impl Market<'_> {
    fn price(&self, source: usize, period: usize) -> f64 {
        self.prices.goods[self.instance.slot(source, period)]
    }

    fn orders_of(&self, product: usize) -> std::ops::Range<usize> {
        let consumers = &self.instance.products[product].consumers;
        let first = |consumer| self.instance.orders.partition_point(|order| order.consumer < consumer);
        first(consumers.start)..first(consumers.end)
    }

    /// The cheapest haul to each consumer of a product in a period, after its cost. One tree serves all sources.
    fn cheapest(&self, product: usize, period: usize) -> Vec<Option<(f64, Haul)>> {
        let instance = self.instance;
        let graph = &instance.network.graph;
        let product = &instance.products[product];
        let sources = product.sources_by_node.iter().filter(|_| instance.has_links());
        let starts = sources.map(|&(node, source)| (node, self.price(source, period)));
        let mut tree = ShortestPaths::default();
        tree.grow_from_many(graph, starts, &self.lengths[period]);
        let to = |consumer: usize| {
            let node = instance.consumers[consumer].node;
            let by_links = tree.distance(node);
            let delivered = |lane: &Lane| (lane.cost + self.price(lane.source, period), lane.source);
            let by_lane = instance.lanes[consumer].iter().map(delivered).min_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((cost, source)) = by_lane.filter(|&(cost, _)| cost < by_links) {
                return Some((cost, Haul { period, source, consumer, path: None }));
            }
            let mut path = Vec::new();
            let source = product.source_at(tree.trace(graph, node, &mut path)).filter(|_| by_links.is_finite())?;
            Some((by_links, Haul { period, source, consumer, path: Some(path) }))
        };
        product.consumers.clone().map(to).collect()
    }

    /// Each period's need may come from anywhere.
    fn free(&self, product: usize) -> Vec<Option<Quote>> {
        let instance = self.instance;
        let first = instance.products[product].consumers.start;
        let hauls: Vec<_> =
            (0..instance.periods).into_par_iter().map(|period| self.cheapest(product, period)).collect();
        let quote = |number: usize| {
            let order = &instance.orders[number];
            let choices = starts(instance, order).filter_map(|start| {
                let (cost, haul) = hauls[start.period][order.consumer - first].as_ref()?;
                Some((cost + start.backlog / order.volume, haul))
            });
            let (cost, haul) = choices.min_by(|a, b| a.0.total_cmp(&b.0))?;
            let shipments = vec![Shipment { haul: haul.clone(), volume: order.volume }];
            Some(Quote { unit_cost: cost, schedule: Schedule { order: number, shipments } })
        };
        self.orders_of(product).map(quote).collect()
    }

    /// A source that has begun to serve a consumer goes on doing so.
    fn stable(&self, product: usize) -> Vec<Option<Quote>> {
        let instance = self.instance;
        let orders = self.orders_of(product);
        let mut quotes: Vec<Option<Quote>> = vec![None; orders.len()];
        let mut trees = vec![ShortestPaths::default(); if instance.has_links() { instance.periods } else { 0 }];
        for source in instance.products[product].sources.clone() {
            for (tree, lengths) in trees.iter_mut().zip(&self.lengths) {
                tree.grow(&instance.network.graph, instance.sources[source].node, lengths);
            }
            for (number, best) in orders.clone().zip(&mut quotes) {
                let to_beat = best.as_ref().map_or(f64::INFINITY, |best| best.unit_cost);
                if let Some(better) = self.stream(source, number, &trees, to_beat) {
                    *best = Some(better);
                }
            }
        }
        quotes
    }

    /// The quote of one source for all that a consumer needs, given its trees.
    fn stream(&self, source: usize, number: usize, trees: &[ShortestPaths], to_beat: f64) -> Option<Quote> {
        let instance = self.instance;
        let order = &instance.orders[number];
        let consumer = order.consumer;
        let party = &instance.consumers[consumer];
        let lane = instance.lane_cost(source, consumer);
        let by_links = |period: usize| trees.get(period).map_or(f64::INFINITY, |tree| tree.distance(party.node));
        let delivered = |period: usize| self.price(source, period) + lane.min(by_links(period));
        if delivered(0).is_infinite() {
            return None;
        }
        let mut later: f64 = (0..instance.periods).map(|period| party.amounts[period] * delivered(period)).sum();
        let choices = starts(instance, order).map(|start| {
            later -= party.amounts[start.period] * delivered(start.period);
            ((start.backlog + start.owed * delivered(start.period) + later.max(0.0)) / order.volume, start)
        });
        let (cost, start) = choices.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 < to_beat)?;
        let ship = |period: usize| {
            let path = (by_links(period) <= lane).then(|| {
                let mut path = Vec::new();
                trees[period].trace(&instance.network.graph, party.node, &mut path);
                path
            });
            let volume = if period == start.period { start.owed } else { party.amounts[period] };
            Shipment { haul: Haul { period, source, consumer, path }, volume }
        };
        let shipments = (start.period..instance.periods).map(ship).filter(|shipment| shipment.volume > 0.0).collect();
        Some(Quote { unit_cost: cost, schedule: Schedule { order: number, shipments } })
    }
}
