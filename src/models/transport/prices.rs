//! Lagrange multipliers: tolls on resources and prices at sources, with the dual function and its subgradient.

use super::instance::{Instance, Limited};
use super::pricing::Schedule;
use super::totals::Totals;
use crate::graph::{ArcVec, LinkId, NodeId};
use crate::models::network::ResourceId;
use crate::plan::solution::transport::{Certificate, RowToll, SourcePrice, Toll};
use crate::scenario::Way;
use rustc_hash::FxHashMap;

/// By slot. None is negative.
#[derive(Clone, Debug)]
pub struct Prices {
    pub tolls: Vec<f64>,
    /// On top of the source's least cost of making.
    pub goods: Vec<f64>,
}

/// A subgradient, by slot.
pub struct Excess {
    /// How far each source passes its output.
    pub goods: Vec<f64>,
    /// And each resource the load that would earn it most.
    pub loads: Vec<f64>,
}

impl Prices {
    pub fn none(instance: &Instance) -> Self {
        Self {
            tolls: vec![0.0; instance.capacities.len() * instance.periods],
            goods: vec![0.0; instance.sources.len() * instance.periods],
        }
    }

    /// From a certificate that fits the scenario.
    pub fn of(instance: &Instance, certificate: &Certificate) -> Self {
        let mut prices = Self::none(instance);
        for toll in &certificate.tolls {
            let arc = LinkId::new(toll.link).arcs()[usize::from(toll.backward)];
            prices.tolls[instance.slot_of_arc(arc, toll.period)] = toll.toll;
        }
        let by_row = |tolls: &[RowToll]| FxHashMap::from_iter(tolls.iter().map(|it| ((it.row, it.period), it.toll)));
        let (of_nodes, of_lanes) = (by_row(&certificate.node_tolls), by_row(&certificate.lane_tolls));
        for ((resource, period), toll) in instance.resource_slots().zip(&mut prices.tolls) {
            let stated = match instance.capacities[resource].of {
                Limited::Link(_) => None,
                Limited::Node(row) => of_nodes.get(&(row, period)),
                Limited::Lane(row) => of_lanes.get(&(row, period)),
            };
            *toll = stated.copied().unwrap_or(*toll);
        }
        for stated in &certificate.source_prices {
            if let Some(source) = instance.products[&stated.product].source_at(NodeId::new(stated.node)) {
                let on_top = stated.price - instance.sources[source].least_cost;
                prices.goods[instance.slot(source, stated.period)] = on_top.max(0.0);
            }
        }
        prices
    }

    pub fn certificate(&self, instance: &Instance) -> Certificate {
        let mut certificate = Certificate::default();
        for ((resource, period), &toll) in instance.resource_slots().zip(&self.tolls).filter(|it| *it.1 > 0.0) {
            match instance.capacities[resource].of {
                Limited::Link(resource) => {
                    let backward = resource.way == Way::Backward;
                    certificate.tolls.push(Toll { link: resource.link.index(), backward, period, toll });
                }
                Limited::Node(row) => certificate.node_tolls.push(RowToll { row, period, toll }),
                Limited::Lane(row) => certificate.lane_tolls.push(RowToll { row, period, toll }),
            }
        }
        for ((source, period), on_top) in instance.source_slots().zip(&self.goods) {
            let source = &instance.sources[source];
            let price = source.least_cost + on_top;
            if price > 0.0 {
                let product = instance.product_name(source).clone();
                certificate.source_prices.push(SourcePrice { product, node: source.node.index(), period, price });
            }
        }
        certificate
    }

    /// This share of the way to the others.
    pub fn towards(&self, others: &Self, share: f64) -> Self {
        let blend = |own: &[f64], other: &[f64]| own.iter().zip(other).map(|(a, b)| a + share * (b - a)).collect();
        Self { tolls: blend(&self.tolls, &others.tolls), goods: blend(&self.goods, &others.goods) }
    }

    /// Goods that are all kept for later are worth what they fetch then, less the cost of keeping them.
    pub fn carried_back(mut self, instance: &Instance) -> Self {
        for source in 0..instance.sources.len() {
            for period in (0..instance.periods).rev() {
                self.goods[instance.slot(source, period)] += self.gain_from_stock(instance, source, period);
            }
        }
        self
    }

    /// Where supply just meets need, a product's prices can all rise together. This takes the lowest such set.
    pub fn lowered(mut self, instance: &Instance) -> Self {
        for product in instance.products.values() {
            let prices =
                &mut self.goods[instance.slot(product.sources.start, 0)..instance.slot(product.sources.end, 0)];
            let least = prices.iter().copied().fold(f64::INFINITY, f64::min);
            for price in prices {
                *price -= least;
            }
        }
        self
    }

    /// What a unit pays for loading these resources.
    pub fn toll(&self, instance: &Instance, resources: impl IntoIterator<Item = ResourceId>, period: usize) -> f64 {
        resources.into_iter().fold(0.0, |sum, resource| sum + self.tolls[instance.slot(resource.index(), period)])
    }

    /// The same on each arc of the roads.
    pub fn arc_tolls(&self, instance: &Instance, period: usize) -> ArcVec<f64> {
        instance.roads.graph.arcs().map(|arc| self.toll(instance, instance.resources_on(arc), period)).collect()
    }

    /// What a source gains on a unit by keeping it from one period to the next.
    fn gain_from_stock(&self, instance: &Instance, source: usize, period: usize) -> f64 {
        let slot = instance.slot(source, period);
        let cost = instance.sources[source].delays[period];
        if cost.is_finite() { (self.goods[slot + 1] - self.goods[slot] - cost).max(0.0) } else { 0.0 }
    }

    /// No plan costs less, given what a unit of each order costs at these prices.
    pub fn bound(&self, instance: &Instance, unit_costs: impl Iterator<Item = f64>) -> f64 {
        let paid: f64 = instance.orders.iter().zip(unit_costs).map(|(order, cost)| order.volume * cost).sum();
        let tolled = instance.resource_slots().zip(&self.tolls).filter(|it| *it.1 > 0.0);
        let of_resources = tolled.map(|((resource, _), &toll)| {
            let capacity = &instance.capacities[resource];
            let load = capacity.curve.load_at(toll, capacity.top);
            toll * load - capacity.curve.at(load)
        });
        let of_sources = instance.source_slots().zip(&self.goods).map(|((source, period), price)| {
            let of_dear_lots =
                instance.dear_output(source, period).map(|(cost, amount)| (price - cost).max(0.0) * amount);
            price * instance.cheap_output(source, period)
                + of_dear_lots.sum::<f64>()
                + self.gain_from_stock(instance, source, period) * instance.most_stock(source, period)
        });
        paid - of_resources.chain(of_sources).sum::<f64>()
    }

    /// Of these schedules, with the making and the stock that pay, and the loads that earn the resources most.
    pub fn excess(&self, instance: &Instance, schedules: &[Schedule]) -> Excess {
        let shipments = schedules.iter().flat_map(|schedule| &schedule.shipments);
        let Totals { sent: mut goods, mut loads, .. } = Totals::of_shipments(instance, shipments);
        for (slot, (source, period)) in instance.source_slots().enumerate() {
            let paying = instance.dear_output(source, period).filter(|&(cost, _)| cost < self.goods[slot]);
            goods[slot] -= instance.cheap_output(source, period) + paying.map(|(_, amount)| amount).sum::<f64>();
            if self.gain_from_stock(instance, source, period) > 0.0 {
                let stock = instance.most_stock(source, period);
                goods[slot] += stock;
                goods[slot + 1] -= stock;
            }
        }
        for (((resource, _), load), &toll) in instance.resource_slots().zip(&mut loads).zip(&self.tolls) {
            let capacity = &instance.capacities[resource];
            *load -= if capacity.is_priced { capacity.curve.load_at(toll, capacity.top) } else { *load };
        }
        Excess { goods, loads }
    }
}
