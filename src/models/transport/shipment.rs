//! A plan as a list of shipments and shortages.

use super::instance::{Instance, Lane, Lot};
use super::pricing::Schedule;
use super::totals::Totals;
use crate::graph::{ArcId, NodeId};
use crate::models::network::{Path, ResourceId};
use crate::plan::solution::transport::{self as stated, Portion};
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Haul {
    pub period: usize,
    pub source: usize,
    pub consumer: usize,
    /// The arcs that it takes, or `None` if it goes by lane.
    pub path: Option<Path>,
}

#[derive(Clone, Debug)]
pub struct Shipment {
    pub haul: Haul,
    pub volume: f64,
}

#[derive(Default)]
pub struct Deliveries {
    pub shipments: Vec<Shipment>,
    /// The share of each order that goes short.
    pub short: Vec<f64>,
}

impl Haul {
    pub fn arcs(&self) -> &[ArcId] {
        self.path.as_deref().unwrap_or_default()
    }

    fn lane<'i>(&self, instance: &'i Instance) -> Option<&'i Lane> {
        if self.path.is_some() { None } else { instance.lane(self.source, self.consumer) }
    }

    /// Those that it loads.
    pub fn resources(&self, instance: &Instance) -> impl Iterator<Item = ResourceId> {
        let by_lane = self.lane(instance).into_iter().flat_map(|lane| instance.resources_on_lane(lane, self.consumer));
        let by_links = self.arcs().iter().flat_map(|&arc| instance.resources_on(arc));
        instance.gate_of(self.source).into_iter().chain(by_lane).chain(by_links)
    }

    /// Their slots.
    pub fn slots(&self, instance: &Instance) -> impl Iterator<Item = usize> {
        self.resources(instance).map(|resource| instance.slot(resource.index(), self.period))
    }

    /// The nodes at which it both arrives and leaves by links.
    pub fn transits(&self, instance: &Instance) -> impl Iterator<Item = NodeId> {
        self.arcs().iter().skip(1).map(|&arc| instance.network.graph.tail(arc))
    }

    /// What a unit pays on each of its links.
    pub fn flow_costs(&self, instance: &Instance) -> impl Iterator<Item = (ArcId, f64)> {
        let costs = instance.roads.costs(instance.sources[self.source].product, self.period);
        self.arcs().iter().map(move |&arc| (arc, costs[arc]))
    }

    /// What a unit pays for its lane or its links.
    pub fn carriage(&self, instance: &Instance) -> f64 {
        match self.path {
            Some(_) => self.flow_costs(instance).fold(0.0, |sum, (_, cost)| sum + cost),
            None => self.lane(instance).map_or(f64::INFINITY, |lane| lane.cost),
        }
    }

    pub fn transit_cost(&self, instance: &Instance) -> f64 {
        self.transits(instance).fold(0.0, |sum, node| sum + instance.roads.transit_costs[node])
    }

    pub fn unit_cost(&self, instance: &Instance) -> f64 {
        self.carriage(instance) + self.transit_cost(instance)
    }
}

impl Shipment {
    fn by_rows(&self, instance: &Instance) -> stated::Shipment {
        let source = &instance.sources[self.haul.source];
        stated::Shipment {
            product: instance.product_name(source).clone(),
            from: source.node.index(),
            to: instance.consumers[self.haul.consumer].node.index(),
            period: self.haul.period,
            links: instance.network.rows_on(self.haul.arcs()).collect(),
            volume: self.volume,
        }
    }
}

impl Deliveries {
    /// From schedules, each with the share of its order that it fills.
    pub fn of<'s>(instance: &Instance, parts: impl Iterator<Item = (&'s Schedule, f64)>) -> Self {
        let mut shipments = Vec::new();
        let mut short = vec![0.0; instance.orders.len()];
        for (schedule, share) in parts {
            shipments.extend(schedule.part(share));
            short[schedule.order] += if schedule.shipments.is_empty() { share } else { 0.0 };
        }
        Self { shipments: merged(shipments), short }
    }

    /// The way back from a sound decision.
    pub fn stated_in(instance: &Instance, decision: &stated::Decision) -> Self {
        let stated: FxHashMap<_, _> = decision.short.iter().map(|it| ((it.row, it.period), it.volume)).collect();
        let short = instance.orders.iter().map(|order| {
            let lots = &instance.consumers[order.consumer].lots[order.lots.clone()];
            lots.iter().filter_map(|lot| stated.get(&(lot.row, lot.period))).fold(0.0, |sum, it| sum + it)
                / order.volume
        });
        Self { shipments: shipments_of(instance, decision), short: short.collect() }
    }

    pub fn decision(&self, instance: &Instance, totals: &Totals) -> stated::Decision {
        let made = totals.made(instance).map(|(_, lot, volume)| Portion { row: lot.row, period: lot.period, volume });
        let short =
            self.shortages(instance).map(|(_, lot, volume)| Portion { row: lot.row, period: lot.period, volume });
        stated::Decision {
            shipments: self.shipments.iter().map(|shipment| shipment.by_rows(instance)).collect(),
            made: made.collect(),
            short: short.collect(),
        }
    }

    /// Each lot that goes short, after its consumer and with the volume that it lacks.
    pub fn shortages(&self, instance: &Instance) -> impl Iterator<Item = (usize, Lot, f64)> {
        let orders = instance.orders.iter().zip(&self.short).filter(|(_, share)| **share > 0.0);
        orders.flat_map(|(order, &share)| {
            let lots = &instance.consumers[order.consumer].lots[order.lots.clone()];
            lots.iter().map(move |&lot| (order.consumer, lot, share * lot.amount))
        })
    }
}

fn shipments_of(instance: &Instance, decision: &stated::Decision) -> Vec<Shipment> {
    let consumers = instance.consumers.iter().enumerate();
    let consumers: FxHashMap<_, _> = consumers.map(|(position, it)| ((it.product, it.node), position)).collect();
    let shipment = |stated: &stated::Shipment| {
        let (position, _, product) = instance.products.get_full(&stated.product)?;
        let ends = [stated.from, stated.to].map(NodeId::new);
        let haul = Haul {
            period: stated.period,
            source: product.source_at(ends[0])?,
            consumer: *consumers.get(&(position, ends[1]))?,
            path: instance.network.follow(ends, stated.links.iter().copied()).filter(|_| instance.has_links()),
        };
        Some(Shipment { haul, volume: stated.volume })
    };
    decision.shipments.iter().filter_map(shipment).collect()
}

/// Sorted, with one shipment for each haul.
pub fn merged(mut shipments: Vec<Shipment>) -> Vec<Shipment> {
    shipments.sort_by(|one, other| one.haul.cmp(&other.haul));
    let joined =
        |run: &[Shipment]| Shipment { haul: run[0].haul.clone(), volume: run.iter().map(|it| it.volume).sum() };
    shipments.chunk_by(|one, other| one.haul == other.haul).map(joined).collect()
}
