//! A plan's flows, and what follows from them.

use super::assets::ByLimit;
use super::instance::{Instance, Pool, Trip};
use super::tolerances::EXCESS;
use crate::graph::{ArcId, LinkId, NodeId};
use crate::plan::solution::freight::{Decision, EmptyRun, Investment, Shipment};
use crate::scenario::Scenario;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Flows {
    /// The wagons on each trip that is in use.
    pub loaded: BTreeMap<Trip, f64>,
    /// The empty wagons on each arc.
    pub empty: BTreeMap<(Pool, ArcId), f64>,
    /// What the solver added to each asset that draws on the budget.
    pub bought: BTreeMap<usize, f64>,
}

impl Flows {
    pub fn run_loaded(&mut self, trip: Trip, wagons: f64) {
        *self.loaded.entry(trip).or_default() += wagons;
    }

    pub fn run_empty(&mut self, pool: Pool, route: &[ArcId], wagons: f64) {
        for &arc in route {
            *self.empty.entry((pool, arc)).or_default() += wagons;
        }
    }
}

pub struct Account {
    pub flows: Flows,
    pub used: ByLimit,
    /// For each asset, the least that the flows need. Investment costs no profit, so a solver may buy more.
    pub added: Vec<f64>,
    /// For each order.
    pub carried: Vec<f64>,
    pub refused: Vec<f64>,
    pub income: f64,
    pub penalties: f64,
    pub loaded_running: f64,
    pub empty_running: f64,
}

impl Account {
    pub fn new(instance: &Instance<'_>, flows: Flows) -> Self {
        let orders = &instance.scenario.demands;
        let assets = &instance.assets;
        let mut used = assets.blank();
        let mut carried = vec![0.0; orders.len()];
        let mut loaded_running = 0.0;
        for (trip, wagons) in &flows.loaded {
            let haul = &instance.hauls[trip.haul];
            for (limit, each) in instance.trip_uses(trip) {
                used[limit] += wagons * each;
            }
            carried[haul.order] += wagons * haul.load;
            loaded_running += wagons * instance.running_cost(haul.pool, &trip.route);
        }
        let mut empty_running = 0.0;
        for (&(pool, arc), wagons) in &flows.empty {
            for (limit, each) in instance.running_uses(pool, &[arc]) {
                used[limit] += wagons * each;
            }
            empty_running += wagons * instance.running_cost(pool, &[arc]);
        }
        let needed = |asset: usize| {
            let peak = assets.limits_of(asset).map(|limit| used[limit] / assets.span(limit)).fold(0.0, f64::max);
            // At a huge price, the rounding in the peak alone could overdraw the budget.
            let paid_for = flows.bought.get(&asset).copied().unwrap_or(f64::INFINITY);
            excess(peak, assets.all[asset].capacity).min(assets.all[asset].most).min(paid_for)
        };
        let added = (0..assets.all.len()).map(needed).collect();
        let refused: Vec<f64> = orders.iter().zip(&carried).map(|(order, &sent)| excess(order.volume, sent)).collect();
        let mut income = 0.0;
        let mut penalties = 0.0;
        for (row, order) in orders.iter().enumerate() {
            income += carried[row] * order.tariff.unwrap_or(0.0);
            penalties += refused[row] * order.penalty.unwrap_or(0.0);
        }
        Self { flows, used, added, carried, refused, income, penalties, loaded_running, empty_running }
    }

    pub fn profit(&self) -> f64 {
        self.income - self.penalties - self.loaded_running - self.empty_running
    }

    /// They add up to the profit. None is a negative zero.
    pub fn lines(&self) -> [(&'static str, f64); 4] {
        [
            ("income", self.income),
            ("penalties", 0.0 - self.penalties),
            ("loaded_running", 0.0 - self.loaded_running),
            ("empty_running", 0.0 - self.empty_running),
        ]
    }

    pub fn decision(&self, instance: &Instance<'_>) -> Decision {
        let shipment = |(trip, &wagons): (&Trip, &f64)| {
            let haul = &instance.hauls[trip.haul];
            let [from, to] = haul.ends.map(NodeId::index);
            let links = instance.track.network.rows_on(&trip.route).collect();
            Shipment { order: haul.order, wagon: haul.pool.wagon, from, to, links, wagons }
        };
        let empty_run = |(&(pool, arc), &wagons): (&(Pool, ArcId), &f64)| EmptyRun {
            period: pool.period,
            wagon: pool.wagon,
            link: arc.link().index(),
            backward: !arc.is_forward(),
            wagons,
        };
        let mut investment = Investment::none(instance.scenario);
        for (&asset, &added) in instance.assets.all.keys().zip(&self.added) {
            investment.add(asset, added);
        }
        Decision {
            shipments: self.flows.loaded.iter().map(shipment).collect(),
            empty_runs: self.flows.empty.iter().map(empty_run).collect(),
            investment,
        }
    }

    /// The way back from a sound decision. The instance has just one haul for each of its shipments.
    pub fn of_decision<'a>(scenario: &'a Scenario, decision: &Decision) -> (Instance<'a>, Self) {
        let instance = Instance::of_shipments(scenario, &decision.shipments);
        let mut flows = Flows::default();
        for (haul, shipment) in decision.shipments.iter().enumerate() {
            flows.loaded.extend(instance.first_trips(haul).map(|trip| (trip, shipment.wagons)));
        }
        for run in &decision.empty_runs {
            let arc = LinkId::new(run.link).arcs()[usize::from(run.backward)];
            flows.run_empty(Pool { period: run.period, wagon: run.wagon }, &[arc], run.wagons);
        }
        let added = instance.assets.all.keys().map(|&asset| decision.investment.added(asset)).collect();
        let account = Self { added, ..Self::new(&instance, flows) };
        (instance, account)
    }
}

pub fn excess(amount: f64, limit: f64) -> f64 {
    if amount - limit > EXCESS * amount { amount - limit } else { 0.0 }
}
