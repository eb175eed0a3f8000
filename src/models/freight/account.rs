//! A plan's flows, and what follows from them.

use super::assets::{ByLimit, Holding};
use super::instance::{Instance, Pool, Trip};
use super::tolerances::{EXCESS, LEEWAY};
use crate::graph::{ArcId, LinkId, NodeId};
use crate::plan::solution::freight::{Decision, EmptyRun, Investment, Shipment};
use crate::scenario::{Demand, Scenario};
use std::collections::BTreeMap;

#[derive(Clone, Default)]
pub struct Flows {
    /// The wagons on each trip that is in use.
    pub loaded: BTreeMap<Trip, f64>,
    /// The empty wagons on each arc.
    pub empty: BTreeMap<(Pool, ArcId), f64>,
    /// What the solver added to each asset that draws on the budget.
    pub bought: BTreeMap<usize, f64>,
    /// Whether some order lacks what it is held to, so that these flows are no plan.
    pub is_short: bool,
}

impl Flows {
    /// What the solver's own purchases cost, which may be parts of wagons.
    pub fn spending(&self, instance: &Instance<'_>) -> f64 {
        self.bought.iter().map(|(&asset, added)| instance.assets.all[asset].price * added).sum()
    }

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
    /// For each asset, the least that the flows need. Where that costs no profit, a solver may buy more.
    pub added: Vec<f64>,
    /// For each order.
    pub carried: Vec<f64>,
    pub refused: Vec<f64>,
    pub incomes: Vec<f64>,
    pub penalties: f64,
    pub loaded_running: f64,
    pub empty_running: f64,
    /// `None` where the scenario has none.
    capital_charge: Option<f64>,
}

impl Account {
    pub fn new(instance: &Instance<'_>, flows: Flows) -> Self {
        let orders = &instance.scenario.demands;
        let assets = &instance.assets;
        let mut used = assets.blank();
        let mut carried = vec![0.0; orders.len()];
        let mut incomes = carried.clone();
        let mut loaded_running = 0.0;
        for (trip, wagons) in &flows.loaded {
            let haul = &instance.hauls[trip.haul];
            for (limit, each) in instance.trip_uses(trip) {
                used[limit] += wagons * each;
            }
            carried[haul.order] += wagons * haul.load;
            incomes[haul.order] += wagons * haul.load * haul.tariff_on(&trip.route);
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
            let holding = &assets.all[asset];
            rounded_up(holding, excess(peak, holding.capacity).min(holding.most).min(paid_for))
        };
        let added: Vec<f64> = (0..assets.all.len()).map(needed).collect();
        let capital_charge = (assets.charge > 0.0).then(|| assets.charge * assets.cost(added.iter().copied()));
        let refused: Vec<f64> = orders.iter().zip(&carried).map(|(order, &sent)| excess(order.volume, sent)).collect();
        let penalty = |(order, refused): (&Demand, &f64)| refused * order.penalty.unwrap_or(0.0);
        let penalties = orders.iter().zip(&refused).map(penalty).fold(0.0, |sum, penalty| sum + penalty);
        Self { flows, used, added, carried, refused, incomes, penalties, loaded_running, empty_running, capital_charge }
    }

    pub fn income(&self) -> f64 {
        self.incomes.iter().fold(0.0, |sum, income| sum + income)
    }

    /// Before the capital charge.
    pub fn operating_profit(&self) -> f64 {
        self.income() - self.penalties - self.loaded_running - self.empty_running
    }

    pub fn profit(&self) -> f64 {
        self.operating_profit() - self.capital_charge.unwrap_or(0.0)
    }

    /// False if a firm order goes short, or if the wagons overdraw the budget once they are rounded up.
    pub fn is_a_plan(&self, instance: &Instance<'_>) -> bool {
        let assets = &instance.assets;
        let is_affordable = || assets.cost(self.added.iter().copied()) <= assets.budget * (1.0 + 2.0 * LEEWAY);
        !self.flows.is_short && (!instance.scenario.settings.whole || is_affordable())
    }

    /// They add up to the profit. None is a negative zero.
    pub fn lines(&self) -> impl Iterator<Item = (&'static str, f64)> {
        let usual = [
            ("income", self.income()),
            ("penalties", 0.0 - self.penalties),
            ("loaded_running", 0.0 - self.loaded_running),
            ("empty_running", 0.0 - self.empty_running),
        ];
        usual.into_iter().chain(self.capital_charge.map(|charge| ("capital_charge", 0.0 - charge)))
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

/// To the next whole number, if the asset is bought whole.
pub fn rounded_up(asset: &Holding, added: f64) -> f64 {
    if !asset.is_whole {
        return added;
    }
    let is_rounding = added.fract() <= LEEWAY * (asset.capacity + added);
    if is_rounding { added.floor() } else { added.ceil() }
}

pub fn excess(amount: f64, limit: f64) -> f64 {
    if amount - limit > EXCESS * amount { amount - limit } else { 0.0 }
}
