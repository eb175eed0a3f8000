//! The pricing subproblem: the cheapest way to fill each order when resources charge tolls and sources charge prices.

use super::instance::{Instance, Lane, Order};
use super::prices::Prices;
use super::shipment::{Haul, Shipment};
use crate::graph::{ArcVec, ShortestPaths};
use rayon::prelude::*;
use std::hash::{Hash, Hasher};

/// One source fills all of an order: it catches up with what is owed in one period, and is on time from then on.
/// With no shipments, all of the order goes short.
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

/// One for each order that some source can reach, or that may go short.
pub struct Quotes(Vec<Option<Quote>>);

impl Quotes {
    pub fn new(instance: &Instance, prices: &Prices) -> Self {
        let tolls = (0..instance.periods).map(|period| prices.arc_tolls(instance, period)).collect();
        let market = Market { instance, prices, tolls };
        let of_product = |product| if instance.is_stable { market.stable(product) } else { market.free(product) };
        let mut quotes: Vec<_> = (0..instance.products.len()).into_par_iter().flat_map_iter(of_product).collect();
        for (number, (order, quote)) in instance.orders.iter().zip(&mut quotes).enumerate() {
            if order.penalty < quote.as_ref().map_or(f64::INFINITY, |quote| quote.unit_cost) {
                *quote = Some(Quote { unit_cost: order.penalty, schedule: Schedule::going_short(number) });
            }
        }
        Self(quotes)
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
    pub fn going_short(order: usize) -> Self {
        Self { order, shipments: Vec::new() }
    }

    fn hauls(&self) -> impl Iterator<Item = &Haul> {
        self.shipments.iter().map(|shipment| &shipment.haul)
    }

    /// The shipments that fill this share of the order.
    pub fn part(&self, share: f64) -> impl Iterator<Item = Shipment> {
        self.shipments.iter().map(move |it| Shipment { haul: it.haul.clone(), volume: share * it.volume })
    }

    /// For a unit of its order, without tolls and prices.
    pub fn unit_cost(&self, instance: &Instance) -> f64 {
        let order = &instance.orders[self.order];
        let Some(first) = self.hauls().next() else { return order.penalty };
        let hauling: f64 = self.shipments.iter().map(|it| it.volume * it.haul.unit_cost(instance)).sum();
        let backlog = starts(instance, order).find(|it| it.period == first.period).map_or(0.0, |it| it.backlog);
        instance.sources[first.source].least_cost + (hauling + backlog) / order.volume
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
        owed += instance.due(order, period);
        let start = Start { period, owed, backlog };
        backlog += if owed > 0.0 { owed * party.delays[period] } else { 0.0 };
        start
    });
    all.take_while(|start| start.backlog.is_finite()).filter(|start| start.owed > 0.0)
}

struct Market<'a> {
    instance: &'a Instance<'a>,
    prices: &'a Prices,
    /// On each arc, in each period.
    tolls: Vec<ArcVec<f64>>,
}

impl Market<'_> {
    /// What a unit costs as it sets out.
    fn price(&self, source: usize, period: usize) -> f64 {
        let instance = self.instance;
        let toll = self.prices.toll(instance, instance.gate_of(source), period);
        instance.sources[source].least_cost + self.prices.goods[instance.slot(source, period)] + toll
    }

    /// Each arc's cost and tolls.
    fn lengths(&self, product: usize, period: usize) -> ArcVec<f64> {
        let costs = self.instance.roads.costs(product, period);
        costs.iter().zip(&self.tolls[period]).map(|(cost, toll)| cost + toll).collect()
    }

    /// The same of a lane.
    fn length_of(&self, lane: &Lane, consumer: usize, period: usize) -> f64 {
        lane.cost + self.prices.toll(self.instance, self.instance.resources_on_lane(lane, consumer), period)
    }

    fn orders_of(&self, product: usize) -> std::ops::Range<usize> {
        let consumers = &self.instance.products[product].consumers;
        let first = |consumer| self.instance.orders.partition_point(|order| order.consumer < consumer);
        first(consumers.start)..first(consumers.end)
    }

    /// The cheapest haul to each consumer of a product in a period, after its cost. One tree serves all sources.
    fn cheapest(&self, product: usize, period: usize) -> Vec<Option<(f64, Haul)>> {
        let instance = self.instance;
        let roads = &instance.roads;
        let lengths = self.lengths(product, period);
        let product = &instance.products[product];
        let prices = Vec::from_iter(product.sources.clone().map(|source| self.price(source, period)));
        let price = |source: usize| prices[source - product.sources.start];
        let sources = product.sources_by_node.iter().filter(|_| instance.has_links());
        let starts = sources.flat_map(|&(node, source)| roads.departures(node).map(move |node| (node, price(source))));
        let mut tree = ShortestPaths::default();
        tree.grow_from_many(&roads.graph, starts, &lengths);
        let to = |consumer: usize| {
            let node = instance.consumers[consumer].node;
            let by_links = tree.distance(roads.arrival(node));
            let mut by_lane = None;
            let mut least = by_links;
            // Tolls only add, so most lanes are out before theirs are looked up.
            for lane in &instance.lanes[consumer] {
                if price(lane.source) + lane.cost < least {
                    let cost = price(lane.source) + self.length_of(lane, consumer, period);
                    (least, by_lane) = if cost < least { (cost, Some(lane.source)) } else { (least, by_lane) };
                }
            }
            if let Some(source) = by_lane {
                return Some((least, Haul { period, source, consumer, path: None }));
            }
            let (start, path) = roads.trace(&tree, node);
            let source = product.source_at(start).filter(|_| by_links.is_finite())?;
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
        let lengths = Vec::from_iter((0..trees.len()).map(|period| self.lengths(product, period)));
        for source in instance.products[product].sources.clone() {
            for (tree, lengths) in trees.iter_mut().zip(&lengths) {
                let starts = instance.roads.departures(instance.sources[source].node).map(|node| (node, 0.0));
                tree.grow_from_many(&instance.roads.graph, starts, lengths);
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
        let lane = instance.lane(source, consumer);
        let by_lane = |period: usize| lane.map_or(f64::INFINITY, |lane| self.length_of(lane, consumer, period));
        let arrival = instance.roads.arrival(party.node);
        let by_links = |period: usize| trees.get(period).map_or(f64::INFINITY, |tree| tree.distance(arrival));
        let delivered = |period: usize| self.price(source, period) + by_lane(period).min(by_links(period));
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
            let is_by_links = by_links(period) <= by_lane(period);
            let path = is_by_links.then(|| instance.roads.trace(&trees[period], party.node).1);
            let volume = if period == start.period { start.owed } else { party.amounts[period] };
            Shipment { haul: Haul { period, source, consumer, path }, volume }
        };
        let shipments = (start.period..instance.periods).map(ship).filter(|shipment| shipment.volume > 0.0).collect();
        Some(Quote { unit_cost: cost, schedule: Schedule { order: number, shipments } })
    }
}
