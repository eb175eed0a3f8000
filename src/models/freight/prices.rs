//! Prices for the limits and for empty wagons, and the Lagrangian bound that they prove.
//!
//! Charge each limit a price, and give an empty wagon a value at each station such that no empty run gains by it. No
//! plan then earns more than the assets do at those prices, plus what each order gains on its best trip.

use super::assets::{Allowance, ByLimit, Limit};
use super::instance::{Instance, Pool};
use super::objective::Objective;
use super::tolerances::{EXCESS, LEAST_SHORTFALL};
use crate::graph::{ArcVec, NodeId, NodeVec};
use crate::plan::solution::freight::{Certificate, LimitPrice, WagonValue};
use crate::scenario::Demand;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// As a linear program gives them, for the rows that it has.
pub struct Duals {
    pub limits: ByLimit,
    pub orders: Vec<f64>,
    pub wagons: FxHashMap<(Pool, NodeId), f64>,
}

impl Duals {
    pub fn none(instance: &Instance<'_>) -> Self {
        let orders = vec![0.0; instance.scenario.demands.len()];
        Self { limits: instance.assets.blank(), orders, wagons: FxHashMap::default() }
    }
}

pub struct Prices {
    pub limits: ByLimit,
    /// The value of an empty wagon at each node.
    pub wagons: BTreeMap<Pool, NodeVec<f64>>,
    /// No route or wagon carries a unit of each order for less at these prices, with what it forgoes of the top tariff.
    /// Infinite if none carries it.
    pub outlays: Vec<f64>,
    /// The same for each haul, where the prices come from a master.
    pub haul_outlays: Vec<f64>,
}

impl Prices {
    /// No plan earns more.
    pub fn bound(&self, instance: &Instance<'_>) -> f64 {
        self.bound_within(instance, &instance.assets.allowance())
    }

    /// No plan that keeps to an allowance earns more.
    pub fn bound_within(&self, instance: &Instance<'_>, allowance: &Allowance) -> f64 {
        // A penalty that is not paid never enters the sum, so a huge one costs it no digits.
        let of_order = |(row, order): (usize, &Demand)| {
            let refusing = -order.penalty.unwrap_or(f64::INFINITY);
            order.volume * refusing.max(instance.top_tariffs[row] - self.outlays[row])
        };
        let orders = instance.scenario.demands.iter().enumerate().filter(|(_, order)| order.volume > 0.0);
        orders.map(of_order).sum::<f64>() + instance.assets.earnings(&self.limits, allowance, instance.assets.charge)
    }

    /// The volume that they prove cannot be carried, as prices for [`Objective::firm_volume`].
    pub fn shortfall(&self, instance: &Instance<'_>) -> Option<f64> {
        let volume = |order: usize| instance.scenario.demands[order].volume;
        let paid: f64 = instance.firm_orders().map(|order| volume(order) * self.outlays[order].min(1.0)).sum();
        let shortfall = paid - instance.assets.earnings(&self.limits, &instance.assets.allowance(), 0.0);
        (shortfall > LEAST_SHORTFALL * instance.firm_orders().map(volume).sum::<f64>()).then_some(shortfall)
    }

    /// Whether, as such prices, they charge an order more than rounding. One that goes short is charged all its worth.
    pub fn hinder(&self, order: usize) -> bool {
        self.outlays[order] > EXCESS
    }

    /// Only the stations where an order starts or ends need a value, and each pool's least is made 0.
    pub fn certificate(&self, instance: &Instance<'_>) -> Certificate {
        let assets = &instance.assets;
        let stated = |limit: Limit| LimitPrice {
            asset: assets.id(limit.asset),
            period: limit.period,
            backward: limit.side == 1,
            price: self.limits[limit],
        };
        let limit_prices = assets.limits().filter(|&limit| self.limits[limit] > 0.0).map(stated).collect();
        let mut wagon_values = Vec::new();
        for (pool @ &Pool { period, wagon }, hauls) in &instance.pools {
            let values = &self.wagons[pool];
            let ends = BTreeSet::from_iter(hauls.iter().flat_map(|&haul| instance.hauls[haul].ends));
            let least = ends.iter().map(|&node| values[node]).fold(f64::INFINITY, f64::min);
            let stated = |node: NodeId| WagonValue { period, wagon, node: node.index(), value: values[node] - least };
            wagon_values.extend(ends.into_iter().map(stated));
        }
        Certificate { limit_prices, wagon_values }
    }
}

/// What a wagon pays for an hour of its fleet.
pub fn hourly_price(instance: &Instance<'_>, pool: Pool, prices: &ByLimit) -> f64 {
    instance.fleet(pool).map_or(0.0, |fleet| prices[fleet])
}

/// What a wagon pays on each arc, loaded or empty.
pub fn arc_lengths(instance: &Instance<'_>, objective: &Objective, pool: Pool, prices: &ByLimit) -> ArcVec<f64> {
    let hourly = hourly_price(instance, pool, prices);
    let fare = instance.track.fares(pool);
    instance.track.lengths(|arc, section| {
        let toll = section.limit(pool.period).map_or(0.0, |limit| prices[limit]);
        objective.capped(fare(arc)) + hourly * section.hours + toll
    })
}
