//! The cheapest way to fill each order when links charge tolls and sources charge prices, and the bound that it gives.

use super::problem::{Order, Problem};
use super::shipment::{Haul, Shipment, Totals};
use crate::graph::ShortestPaths;
use rayon::prelude::*;

/// By slot. None is negative.
#[derive(Clone, Debug)]
pub struct Prices {
    pub tolls: Vec<f64>,
    pub goods: Vec<f64>,
}

/// One source fills a whole order: it catches up with what is owed in one period, and is on time from then on.
#[derive(Clone, Debug)]
pub struct Offer {
    pub order: usize,
    pub shipments: Vec<Shipment>,
}

/// The best offer for an order, with what a unit of it costs at the prices.
pub type Quote = Option<(f64, Offer)>;

impl Prices {
    pub fn none(problem: &Problem) -> Self {
        let [tolls, goods] =
            [problem.gates.len(), problem.sources.len()].map(|count| vec![0.0; count * problem.periods]);
        Self { tolls, goods }
    }

    /// This share of the way to the others.
    pub fn towards(&self, others: &Self, share: f64) -> Self {
        let blend = |own: &[f64], other: &[f64]| own.iter().zip(other).map(|(a, b)| a + share * (b - a)).collect();
        Self { tolls: blend(&self.tolls, &others.tolls), goods: blend(&self.goods, &others.goods) }
    }

    /// What a source gains on a unit by keeping it from one period to the next.
    fn gain_from_stock(&self, problem: &Problem, source: usize, period: usize) -> f64 {
        let (slot, cost) = (problem.slot(source, period), problem.sources[source].delays[period]);
        if cost.is_finite() { (self.goods[slot + 1] - self.goods[slot] - cost).max(0.0) } else { 0.0 }
    }

    /// No plan costs less, given what a unit of each order costs at these prices.
    pub fn bound(&self, problem: &Problem, unit_costs: impl Iterator<Item = f64>) -> f64 {
        let paid: f64 = problem.orders.iter().zip(unit_costs).map(|(order, cost)| order.volume * cost).sum();
        let of_links = problem.slots(problem.gates.len()).zip(&self.tolls).filter(|it| *it.1 > 0.0);
        let of_links = of_links.map(|((gate, _), &toll)| {
            let gate = &problem.gates[gate];
            let load = gate.curve.load_at(toll, gate.top);
            toll * load - gate.curve.at(load)
        });
        let of_sources = problem.slots(problem.sources.len()).zip(&self.goods).map(|((source, period), price)| {
            price * problem.output(source, period)
                + self.gain_from_stock(problem, source, period) * problem.most_stock(source, period)
        });
        paid - of_links.chain(of_sources).sum::<f64>()
    }

    /// The cost of these offers, with the stock that pays and the loads that earn the links most, and how far all
    /// that passes each limit: first the sources' slots, then the gates'.
    pub fn reply(&self, problem: &Problem, offers: &[Offer]) -> (f64, Vec<f64>) {
        let Totals { loads, sent: mut excess, .. } = Totals::new(problem, offers.iter().flat_map(|it| &it.shipments));
        let mut cost: f64 = offers.iter().map(|offer| offer.cost(problem)).sum();
        for (slot, (source, period)) in problem.slots(problem.sources.len()).enumerate() {
            excess[slot] -= problem.output(source, period);
            if self.gain_from_stock(problem, source, period) > 0.0 {
                let stock = problem.most_stock(source, period);
                excess[slot] += stock;
                excess[slot + 1] -= stock;
                cost += stock * problem.sources[source].delays[period];
            }
        }
        for (slot, (gate, _)) in problem.slots(problem.gates.len()).enumerate() {
            let gate = &problem.gates[gate];
            let room = if gate.is_priced { gate.curve.load_at(self.tolls[slot], gate.top) } else { loads[slot] };
            excess.push(loads[slot] - room);
            cost += gate.curve.at(room);
        }
        (cost, excess)
    }

    /// Where supply just meets need, a product's prices can all rise together. This takes the lowest such set.
    pub fn lowered(mut self, problem: &Problem) -> Self {
        for product in &problem.products {
            let prices = &mut self.goods[problem.slot(product.sources.start, 0)..problem.slot(product.sources.end, 0)];
            let least = prices.iter().copied().fold(f64::INFINITY, f64::min);
            prices.iter_mut().for_each(|price| *price -= least);
        }
        self
    }

    fn lengths(&self, problem: &Problem, period: usize) -> Vec<f64> {
        let mut lengths = problem.costs.clone();
        for (length, &gate) in lengths.iter_mut().zip(&problem.gate_of) {
            *length += self.tolls[problem.slot(gate, period)];
        }
        lengths
    }

    /// A quote for each order. It has none if no source can reach it.
    pub fn quotes(&self, problem: &Problem) -> Vec<Quote> {
        let lengths: Vec<_> = (0..problem.periods).map(|period| self.lengths(problem, period)).collect();
        let market = Market { problem, prices: self, lengths };
        let of_product = |product| if problem.is_stable { market.stable(product) } else { market.free(product) };
        (0..problem.products.len()).into_par_iter().flat_map_iter(of_product).collect()
    }
}

pub fn unit_costs(quotes: &[Quote]) -> impl Iterator<Item = f64> {
    quotes.iter().map(|quote| quote.as_ref().map_or(f64::INFINITY, |quote| quote.0))
}

impl Offer {
    /// The shipments that fill this share of the order.
    pub fn part(&self, share: f64) -> impl Iterator<Item = Shipment> {
        self.shipments.iter().map(move |it| Shipment { haul: it.haul.clone(), volume: share * it.volume })
    }

    /// Carriage and backlog, without tolls and prices.
    pub fn cost(&self, problem: &Problem) -> f64 {
        let carriage: f64 = self.shipments.iter().map(|it| it.volume * it.haul.unit_cost(problem)).sum();
        let start = self.shipments[0].haul.period;
        carriage
            + starts(problem, &problem.orders[self.order]).find(|it| it.period == start).map_or(0.0, |it| it.backlog)
    }
}

/// A period in which deliveries may begin, with what is owed by then and what the wait has cost.
#[derive(Clone, Copy)]
struct Start {
    period: usize,
    owed: f64,
    backlog: f64,
}

fn starts(problem: &Problem, order: &Order) -> impl Iterator<Item = Start> {
    let (party, mut owed, mut backlog) = (&problem.consumers[order.consumer], 0.0, 0.0);
    let all = (order.periods.start..problem.periods).map(move |period| {
        owed += if order.periods.contains(&period) { party.amounts[period] } else { 0.0 };
        let start = Start { period, owed, backlog };
        backlog += if owed > 0.0 { owed * party.delays[period] } else { 0.0 };
        start
    });
    all.take_while(|start| start.backlog.is_finite()).filter(|start| start.owed > 0.0)
}

struct Market<'a> {
    problem: &'a Problem<'a>,
    prices: &'a Prices,
    /// Each arc's cost and toll, in each period.
    lengths: Vec<Vec<f64>>,
}

impl Market<'_> {
    fn price(&self, source: usize, period: usize) -> f64 {
        self.prices.goods[self.problem.slot(source, period)]
    }

    fn orders_of(&self, product: usize) -> std::ops::Range<usize> {
        let consumers = &self.problem.products[product].consumers;
        let first = |consumer| self.problem.orders.partition_point(|order| order.consumer < consumer);
        first(consumers.start)..first(consumers.end)
    }

    /// The cheapest haul to each consumer of a product in a period. One tree from the root serves all sources.
    fn cheapest(&self, product: usize, period: usize) -> Vec<Option<(f64, Haul)>> {
        let (problem, product) = (self.problem, &self.problem.products[product]);
        let (mut lengths, mut tree) = (self.lengths[period].clone(), ShortestPaths::default());
        let mut source_at = vec![0; problem.graph.nodes()];
        for source in product.sources.clone().filter(|_| problem.has_links()) {
            let node = problem.sources[source].node;
            (lengths[problem.entry(node)], source_at[node]) = (self.price(source, period), source);
        }
        tree.grow(&problem.graph, problem.root(), &lengths);
        let to = |consumer: usize| {
            let node = problem.consumers[consumer].node;
            let by_lane =
                problem.lanes[consumer].iter().map(|&(source, cost)| (cost + self.price(source, period), source));
            if let Some((cost, source)) =
                by_lane.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|it| it.0 < tree.distance(node))
            {
                return Some((cost, Haul { period, source, consumer, path: None }));
            }
            let mut path = Vec::new();
            tree.trace(&problem.graph, node, &mut path);
            let (&entry, arcs) = path.split_first()?;
            let source = source_at[problem.graph.head(entry as usize)];
            Some((tree.distance(node), Haul { period, source, consumer, path: Some(arcs.into()) }))
        };
        product.consumers.clone().map(to).collect()
    }

    /// Each period's need may come from anywhere.
    fn free(&self, product: usize) -> Vec<Quote> {
        let (problem, first) = (self.problem, self.problem.products[product].consumers.start);
        let hauls: Vec<_> = (0..problem.periods).into_par_iter().map(|period| self.cheapest(product, period)).collect();
        let quote = |number: usize| {
            let order = &problem.orders[number];
            let choices = starts(problem, order).filter_map(|start| {
                let (cost, haul) = hauls[start.period][order.consumer - first].as_ref()?;
                Some((cost + start.backlog / order.volume, haul))
            });
            let (cost, haul) = choices.min_by(|a, b| a.0.total_cmp(&b.0))?;
            Some((
                cost,
                Offer { order: number, shipments: vec![Shipment { haul: haul.clone(), volume: order.volume }] },
            ))
        };
        self.orders_of(product).map(quote).collect()
    }

    /// A source that has begun to serve a consumer goes on doing so.
    fn stable(&self, product: usize) -> Vec<Quote> {
        let (problem, orders) = (self.problem, self.orders_of(product));
        let mut quotes: Vec<Quote> = vec![None; orders.len()];
        let mut trees = vec![ShortestPaths::default(); if problem.has_links() { problem.periods } else { 0 }];
        for source in problem.products[product].sources.clone() {
            for (tree, lengths) in trees.iter_mut().zip(&self.lengths) {
                tree.grow(&problem.graph, problem.sources[source].node, lengths);
            }
            for (number, best) in orders.clone().zip(&mut quotes) {
                let to_beat = best.as_ref().map_or(f64::INFINITY, |best| best.0);
                if let Some(better) = self.stream(source, number, &trees, to_beat) {
                    *best = Some(better);
                }
            }
        }
        quotes
    }

    /// The quote of one source for all that a consumer needs, given its trees.
    fn stream(&self, source: usize, number: usize, trees: &[ShortestPaths], to_beat: f64) -> Quote {
        let (problem, order) = (self.problem, &self.problem.orders[number]);
        let (consumer, party) = (order.consumer, &problem.consumers[order.consumer]);
        let lane = problem.lane_cost(source, consumer);
        let by_links = |period: usize| trees.get(period).map_or(f64::INFINITY, |tree| tree.distance(party.node));
        let delivered = |period: usize| self.price(source, period) + lane.min(by_links(period));
        if delivered(0).is_infinite() {
            return None;
        }
        let mut later: f64 = (0..problem.periods).map(|period| party.amounts[period] * delivered(period)).sum();
        let choices = starts(problem, order).map(|start| {
            later -= party.amounts[start.period] * delivered(start.period);
            ((start.backlog + start.owed * delivered(start.period) + later.max(0.0)) / order.volume, start)
        });
        let (cost, start) = choices.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 < to_beat)?;
        let ship = |period: usize| {
            let path = (by_links(period) <= lane).then(|| {
                let mut path = Vec::new();
                trees[period].trace(&problem.graph, party.node, &mut path);
                path
            });
            let volume = if period == start.period { start.owed } else { party.amounts[period] };
            Shipment { haul: Haul { period, source, consumer, path }, volume }
        };
        let shipments = (start.period..problem.periods).map(ship).filter(|shipment| shipment.volume > 0.0).collect();
        Some((cost, Offer { order: number, shipments }))
    }
}
