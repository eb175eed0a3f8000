//! Lagrange multipliers: tolls on links and prices at sources, with the dual function and its subgradient.

use super::instance::Instance;
use super::pricing::Schedule;
use super::shipment::Totals;
use crate::graph::{ArcVec, LinkId, NodeId};
use crate::plan::solution::transport::{Certificate, SourcePrice, Toll};
use crate::scenario::Way;

/// By slot. None is negative.
#[derive(Clone, Debug)]
pub struct Prices {
    pub tolls: Vec<f64>,
    pub goods: Vec<f64>,
}

/// What the relaxed problem does at some prices.
pub struct Response {
    /// Without tolls and prices.
    pub cost: f64,
    /// The subgradient: how far each source's slot passes its output.
    pub excess_goods: Vec<f64>,
    /// And each resource's slot the load that would earn it most.
    pub excess_loads: Vec<f64>,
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
        for stated in &certificate.source_prices {
            if let Some(source) = instance.products[&stated.product].source_at(NodeId::new(stated.node)) {
                prices.goods[instance.slot(source, stated.period)] = stated.price;
            }
        }
        prices
    }

    pub fn certificate(&self, instance: &Instance) -> Certificate {
        let mut certificate = Certificate::default();
        for ((resource, period), &toll) in instance.resource_slots().zip(&self.tolls).filter(|it| *it.1 > 0.0) {
            let resource = instance.network.resources[resource];
            let backward = resource.way == Way::Backward;
            certificate.tolls.push(Toll { link: resource.link.index(), backward, period, toll });
        }
        for ((source, period), &price) in instance.source_slots().zip(&self.goods).filter(|it| *it.1 > 0.0) {
            let source = &instance.sources[source];
            let product = instance.product_name(source).clone();
            certificate.source_prices.push(SourcePrice { product, node: source.node.index(), period, price });
        }
        certificate
    }

    /// This share of the way to the others.
    pub fn towards(&self, others: &Self, share: f64) -> Self {
        let blend = |own: &[f64], other: &[f64]| own.iter().zip(other).map(|(a, b)| a + share * (b - a)).collect();
        Self { tolls: blend(&self.tolls, &others.tolls), goods: blend(&self.goods, &others.goods) }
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

    /// Each arc's cost and toll.
    pub fn lengths(&self, instance: &Instance, period: usize) -> ArcVec<f64> {
        instance
            .costs
            .iter_enumerated()
            .map(|(arc, cost)| cost + self.tolls[instance.slot_of_arc(arc, period)])
            .collect()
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
        let of_links = tolled.map(|((resource, _), &toll)| {
            let capacity = &instance.capacities[resource];
            let load = capacity.curve.load_at(toll, capacity.top);
            toll * load - capacity.curve.at(load)
        });
        let of_sources = instance.source_slots().zip(&self.goods).map(|((source, period), price)| {
            price * instance.output(source, period)
                + self.gain_from_stock(instance, source, period) * instance.most_stock(source, period)
        });
        paid - of_links.chain(of_sources).sum::<f64>()
    }

    /// These schedules, with the stock that pays and the loads that earn the links most.
    pub fn response(&self, instance: &Instance, schedules: &[Schedule]) -> Response {
        let totals = Totals::new(instance, schedules.iter().flat_map(|schedule| &schedule.shipments));
        let mut cost: f64 = schedules.iter().map(|schedule| schedule.cost(instance)).sum();
        let mut excess_goods = totals.sent;
        for (slot, (source, period)) in instance.source_slots().enumerate() {
            excess_goods[slot] -= instance.output(source, period);
            if self.gain_from_stock(instance, source, period) > 0.0 {
                let stock = instance.most_stock(source, period);
                excess_goods[slot] += stock;
                excess_goods[slot + 1] -= stock;
                cost += stock * instance.sources[source].delays[period];
            }
        }
        let mut excess_loads = totals.loads;
        for (((resource, _), load), &toll) in instance.resource_slots().zip(&mut excess_loads).zip(&self.tolls) {
            let capacity = &instance.capacities[resource];
            let room = if capacity.is_priced { capacity.curve.load_at(toll, capacity.top) } else { *load };
            *load -= room;
            cost += capacity.curve.at(room);
        }
        Response { cost, excess_goods, excess_loads }
    }
}
