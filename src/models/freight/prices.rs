//! Prices for the limits and for empty wagons, and the Lagrangian bound that they prove.
//!
//! Charge each limit a price, and give an empty wagon a value at each station such that no empty run gains by it. No
//! plan then earns more than the assets do at those prices, plus what each order gains on its best trip.

use super::aim::Aim;
use super::assets::ByLimit;
use super::problem::{Pool, Problem};
use super::track::Arc;
use crate::scenario::Demand;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A proof that orders do not fit must fall short by more than this share, which is the rounding of its sums.
const ROUNDING_OF_SUMS: f64 = 1e-13;

/// As a linear program gives them, for the rows that it has.
pub struct Duals {
    pub limits: ByLimit,
    pub orders: Vec<f64>,
    pub wagons: FxHashMap<(Pool, usize), f64>,
}

impl Duals {
    pub fn none(problem: &Problem<'_>) -> Self {
        let orders = vec![0.0; problem.scenario.demands.len()];
        Self { limits: problem.assets.blank(), orders, wagons: FxHashMap::default() }
    }
}

pub struct Prices {
    pub limits: ByLimit,
    /// The value of an empty wagon at each node.
    pub wagons: BTreeMap<Pool, Vec<f64>>,
    /// No route or wagon carries a unit of each order for less, at these prices. Infinite if none carries it.
    pub outlays: Vec<f64>,
}

impl Prices {
    /// No plan earns more.
    pub fn bound(&self, problem: &Problem<'_>) -> f64 {
        // A penalty that is not paid never enters the sum, so a huge one costs it no digits.
        let of_order = |(order, outlay): (&Demand, &f64)| {
            let refusing = -order.penalty.unwrap_or(f64::INFINITY);
            order.volume * refusing.max(order.tariff.unwrap_or(0.0) - outlay)
        };
        let orders = problem.scenario.demands.iter().zip(&self.outlays).filter(|(order, _)| order.volume > 0.0);
        orders.map(of_order).sum::<f64>() + problem.assets.earnings(&self.limits)
    }

    /// Whether, as prices for [`Aim::firm_volume`], they show that these orders do not all fit.
    pub fn prove_shortfall(&self, problem: &Problem<'_>, firm: &[usize]) -> bool {
        let volume = |order: usize| problem.scenario.demands[order].volume;
        let of_order = |&order: &usize| volume(order) * (1.0 - self.outlays[order]).max(0.0);
        let most_carried = firm.iter().map(of_order).sum::<f64>() + problem.assets.earnings(&self.limits);
        most_carried < (1.0 - ROUNDING_OF_SUMS) * firm.iter().copied().map(volume).sum::<f64>()
    }
}

/// What a wagon pays for an hour of its fleet.
pub fn hourly_price(problem: &Problem<'_>, pool: Pool, prices: &ByLimit) -> f64 {
    problem.fleet(pool).map_or(0.0, |fleet| prices[fleet])
}

/// What a wagon pays on each arc, loaded or empty.
pub fn arc_lengths(problem: &Problem<'_>, aim: &Aim, pool: Pool, prices: &ByLimit) -> Vec<f64> {
    let hourly = hourly_price(problem, pool, prices);
    let length = |arc: &Arc| {
        let toll = arc.limit(pool.period).map_or(0.0, |limit| prices[limit]);
        aim.arc_cost(problem, pool, arc) + hourly * arc.hours + toll
    };
    problem.track.arcs.iter().map(length).collect()
}
