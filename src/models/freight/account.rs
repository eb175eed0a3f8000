//! A plan's flows, and what follows from them.

use super::assets::ByLimit;
use super::problem::{Pool, Problem, Trip};
use std::collections::BTreeMap;

/// A share of a figure that is only rounding.
pub const ROUNDING: f64 = 1e-9;

#[derive(Default)]
pub struct Flows {
    /// The wagons on each trip that is in use.
    pub loaded: BTreeMap<Trip, f64>,
    /// The empty wagons on each arc.
    pub empty: BTreeMap<(Pool, u32), f64>,
    /// What the solver added to each asset that draws on the budget.
    pub bought: BTreeMap<usize, f64>,
}

impl Flows {
    pub fn run_loaded(&mut self, trip: Trip, wagons: f64) {
        *self.loaded.entry(trip).or_default() += wagons;
    }

    pub fn run_empty(&mut self, pool: Pool, route: &[u32], wagons: f64) {
        route.iter().for_each(|&arc| *self.empty.entry((pool, arc)).or_default() += wagons);
    }
}

pub struct Account {
    pub flows: Flows,
    pub used: ByLimit,
    /// For each asset, the least that the flows need. Investment costs no profit, so a solver may buy more.
    pub added: Vec<f64>,
    pub carried: Vec<f64>,
    pub refused: Vec<f64>,
    pub income: f64,
    pub penalties: f64,
    pub loaded_running: f64,
    pub empty_running: f64,
}

impl Account {
    pub fn new(problem: &Problem<'_>, flows: Flows) -> Self {
        let (orders, assets) = (&problem.scenario.demands, &problem.assets);
        let (mut used, mut carried) = (assets.blank(), vec![0.0; orders.len()]);
        let (mut loaded_running, mut empty_running) = (0.0, 0.0);
        for (trip, wagons) in &flows.loaded {
            let haul = &problem.hauls[trip.haul];
            problem.trip_uses(trip).into_iter().for_each(|(limit, each)| used[limit] += wagons * each);
            carried[haul.order] += wagons * haul.load;
            loaded_running += wagons * problem.running_cost(haul.pool, &trip.route);
        }
        for (&(pool, arc), wagons) in &flows.empty {
            problem.running_uses(pool, &[arc]).into_iter().for_each(|(limit, each)| used[limit] += wagons * each);
            empty_running += wagons * problem.running_cost(pool, &[arc]);
        }
        let needed = |asset: usize| {
            let peak = assets.limits_of(asset).map(|limit| used[limit] / assets.span(limit)).fold(0.0, f64::max);
            // At a huge price, the rounding in the peak alone could overdraw the budget.
            let paid_for = flows.bought.get(&asset).copied().unwrap_or(f64::INFINITY);
            excess(peak, assets.all[asset].capacity).min(assets.all[asset].most).min(paid_for)
        };
        let added = (0..assets.all.len()).map(needed).collect();
        let refused: Vec<f64> = orders.iter().zip(&carried).map(|(order, &sent)| excess(order.volume, sent)).collect();
        let (mut income, mut penalties) = (0.0, 0.0);
        for (row, order) in orders.iter().enumerate() {
            income += carried[row] * order.tariff.unwrap_or(0.0);
            penalties += refused[row] * order.penalty.unwrap_or(0.0);
        }
        Self { flows, used, added, carried, refused, income, penalties, loaded_running, empty_running }
    }

    pub fn profit(&self) -> f64 {
        self.income - self.penalties - self.loaded_running - self.empty_running
    }

    /// The orders that may not be refused, yet are.
    pub fn let_down(&self, problem: &Problem<'_>) -> Vec<usize> {
        (0..self.refused.len()).filter(|&order| problem.is_firm(order) && self.refused[order] > 0.0).collect()
    }
}

pub fn excess(amount: f64, limit: f64) -> f64 {
    if amount - limit > ROUNDING * amount { amount - limit } else { 0.0 }
}
