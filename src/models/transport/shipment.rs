//! A plan as a list of shipments, and all that follows from them.

use super::instance::{Instance, Party};
use super::tolerances::SUM_OF_SHIPMENTS;
use crate::graph::{ArcId, NodeId};
use crate::models::network::Path;
use crate::plan::solution::transport::{self as stated, Bill};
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

impl Haul {
    pub fn arcs(&self) -> &[ArcId] {
        self.path.as_deref().unwrap_or_default()
    }

    /// Those of the resources that it loads.
    pub fn slots(&self, instance: &Instance) -> impl Iterator<Item = usize> {
        self.arcs().iter().map(|&arc| instance.slot_of_arc(arc, self.period))
    }

    pub fn unit_cost(&self, instance: &Instance) -> f64 {
        match self.path {
            Some(_) => self.arcs().iter().fold(0.0, |sum, &arc| sum + instance.costs[arc]),
            None => instance.lane_cost(self.source, self.consumer),
        }
    }
}

impl Shipment {
    pub fn by_rows(&self, instance: &Instance) -> stated::Shipment {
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

/// The way back from a sound decision.
pub fn shipments_of(instance: &Instance, decision: &stated::Decision) -> Vec<Shipment> {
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

/// What shipments add up to, by slot.
pub struct Totals {
    pub loads: Vec<f64>,
    pub sent: Vec<f64>,
    pub received: Vec<f64>,
    pub carriage: f64,
}

impl Totals {
    pub fn new<'s>(instance: &Instance, shipments: impl IntoIterator<Item = &'s Shipment>) -> Self {
        let counts = [instance.capacities.len(), instance.sources.len(), instance.consumers.len()];
        let [mut loads, mut sent, mut received] = counts.map(|count| vec![0.0; count * instance.periods]);
        let mut carriage = 0.0;
        for Shipment { haul, volume } in shipments {
            for slot in haul.slots(instance) {
                loads[slot] += volume;
            }
            sent[instance.slot(haul.source, haul.period)] += volume;
            received[instance.slot(haul.consumer, haul.period)] += volume;
            carriage += volume * haul.unit_cost(instance);
        }
        Self { loads, sent, received, carriage }
    }

    /// The least that each source must hold at the end of each period, by making all as late as it can.
    pub fn stock(&self, instance: &Instance) -> Vec<f64> {
        let mut stock = vec![0.0; self.sent.len()];
        for (source, period) in instance.source_slots() {
            let party = &instance.sources[source];
            let later = instance.periods - 1 - period;
            let slot = instance.slot(source, later);
            if later > 0 && party.delays[later - 1].is_finite() {
                let short = self.sent[slot] + stock[slot] - party.amounts[later];
                stock[slot - 1] = if short > SUM_OF_SHIPMENTS * party.amounts[later] { short } else { 0.0 };
            }
        }
        stock
    }

    pub fn backlog(&self, instance: &Instance) -> Vec<f64> {
        let mut backlog = Vec::with_capacity(self.received.len());
        for (party, received) in instance.consumers.iter().zip(self.received.chunks(instance.periods)) {
            let noise = SUM_OF_SHIPMENTS * party.total();
            let mut owed = 0.0;
            for (period, received) in received.iter().enumerate() {
                owed += party.amounts[period] - received;
                backlog.push(if owed > noise && party.delays[period].is_finite() { owed } else { 0.0 });
            }
        }
        backlog
    }

    pub fn bill(&self, instance: &Instance) -> Bill {
        let loads = instance.resource_slots().zip(&self.loads);
        let surcharges = loads.map(|((resource, _), &load)| instance.capacities[resource].curve.charge(load));
        let cost_of = |amounts: Vec<f64>, parties: &[Party]| {
            let priced = amounts.into_iter().zip(parties.iter().flat_map(|party| &party.delays));
            priced.filter(|&(amount, _)| amount > 0.0).fold(0.0, |sum, (amount, cost)| sum + amount * cost)
        };
        Bill {
            carriage: self.carriage,
            surcharges: surcharges.fold(0.0, |sum, charge| sum + charge),
            stock: cost_of(self.stock(instance), &instance.sources),
            backlog: cost_of(self.backlog(instance), &instance.consumers),
        }
    }
}

/// The cost lines that the scenario can have.
pub fn lines_of(instance: &Instance, bill: &Bill) -> Vec<(&'static str, f64)> {
    let [carriage, surcharges, stock, backlog] = bill.lines();
    let mut lines = vec![carriage];
    if !instance.scenario.surcharges.is_empty() {
        lines.push(surcharges);
    }
    if instance.periods > 1 {
        lines.extend([stock, backlog]);
    }
    lines
}
