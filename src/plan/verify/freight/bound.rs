//! Works a Lagrangian bound out again from a certificate.
//!
//! Let traffic pay for each limit that it uses, pay the railway for all that it owns, and let wagons be bought and sold
//! at each station. No feasible plan loses by that, so none earns more than the best way to behave under those prices.

use super::limits::Limit;
use super::{Pool, Railway, is_amount, routes};
use crate::plan::solution::freight::{Asset, Certificate, LimitPrice, WagonValue};
use crate::plan::verify::Verdict;
use crate::plan::verify::paths::Step;
use crate::scenario::{Demand, TableId};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// A budget that lacks no more than this share still buys the last whole wagon.
const ROUNDING: f64 = 1e-9;

/// What is bounded from above.
#[derive(Clone, Copy, PartialEq)]
pub enum Objective {
    Profit,
    /// The volume carried of the orders without a penalty, if they too could be refused.
    FirmVolume,
}

impl Objective {
    /// The wagons of any other order could as well run empty.
    fn counts(self, order: &Demand) -> bool {
        order.volume > 0.0 && (self == Self::Profit || order.penalty.is_none())
    }

    /// What a sum of money counts for.
    fn money(self, amount: f64) -> f64 {
        if self == Self::Profit { amount } else { 0.0 }
    }

    fn penalty(self, order: &Demand) -> f64 {
        if self == Self::Profit { order.penalty.unwrap_or(f64::INFINITY) } else { 0.0 }
    }
}

/// What one pool has to do with.
#[derive(Default)]
struct Fleet {
    /// Each order that it can take, with how much of it one wagon holds.
    loads: Vec<(usize, f64)>,
    /// By station, what the certificate says that an empty wagon is worth there.
    stated_values: FxHashMap<usize, f64>,
}

/// A load between two ends where it may take any route.
struct FreeLoad {
    order: usize,
    ends: [usize; 2],
    load: f64,
    /// What a wagon has left to pay for its route.
    margin: f64,
}

pub struct Market<'a> {
    railway: &'a Railway<'a>,
    objective: Objective,
    prices: FxHashMap<Limit, f64>,
    fleets: FxHashMap<Pool, Fleet>,
}

impl<'a> Market<'a> {
    /// Refuses a certificate that does not fit the scenario.
    pub fn new(railway: &'a Railway<'a>, certificate: &Certificate, objective: Objective) -> Verdict<Self> {
        let scenario = railway.scenario;
        let mut prices = FxHashMap::default();
        for &LimitPrice { asset, period, backward, price } in &certificate.limit_prices {
            let limit = Limit { asset, period, backward };
            if !railway.limits.has(limit) || !is_amount(price) || prices.insert(limit, price).is_some() {
                return Err("its certificate must price only true limits, each once, at 0 or more".into());
            }
        }
        let mut fleets = FxHashMap::<Pool, Fleet>::default();
        for &WagonValue { period, wagon, node, value } in &certificate.wagon_values {
            let pool = Pool { period, wagon };
            let is_sound = railway.has(pool) && node < scenario.nodes.len() && is_amount(value);
            if !is_sound || fleets.entry(pool).or_default().stated_values.insert(node, value).is_some() {
                return Err("its certificate must value only true wagons and stations, each once, at 0 or more".into());
            }
        }
        let wagons = scenario.index(TableId::Wagons);
        for (row, order) in scenario.demands.iter().enumerate().filter(|(_, order)| objective.counts(order)) {
            for load in scenario.loads.iter().filter(|load| load.cargo == order.cargo) {
                let pool = railway.pool_of(row, wagons[&load.wagon]);
                fleets.entry(pool).or_default().loads.push((row, load.capacity));
            }
        }
        Ok(Self { railway, objective, prices, fleets })
    }

    /// For each order, the most that a unit of it gains: in its best wagon on its best route, or by being refused.
    pub fn gains(&self) -> Vec<f64> {
        let orders = &self.railway.scenario.demands;
        let mut best = Vec::from_iter(orders.iter().map(|order| -self.objective.penalty(order)));
        let gains: Vec<_> = self.fleets.par_iter().map(|(&pool, fleet)| self.gains_in(pool, fleet)).collect();
        for (order, gain) in gains.into_iter().flatten() {
            best[order] = best[order].max(gain);
        }
        best
    }

    pub fn bound(&self, gains: &[f64]) -> f64 {
        let orders = self.railway.scenario.demands.iter().zip(gains).filter(|(order, _)| self.objective.counts(order));
        orders.map(|(order, gain)| order.volume * gain).sum::<f64>() + self.rent()
    }

    /// Orders, each with what a unit of it gains in these wagons on the best route between one pair of its ends.
    fn gains_in(&self, pool: Pool, fleet: &Fleet) -> Vec<(usize, f64)> {
        let Railway { scenario, exits, limits, freedoms, .. } = self.railway;
        let both_ways = |link| [0, 1].map(|way| self.fare(pool, (link, way)));
        let fares = Vec::from_iter((0..scenario.links.len()).map(both_ways));
        let fare = |(link, way): Step| fares[link][way];
        let values = self.wagon_values(fleet, fare);
        let mut gains = Vec::new();
        let mut free_loads = Vec::new();
        for &(order, load) in &fleet.loads {
            let tariff = self.railway.tariff(order, pool.wagon);
            let income = load * if self.objective == Objective::Profit { tariff } else { 1.0 };
            let margin = |ends: [usize; 2]| {
                income - self.charge(&limits.at_ends(order, pool, ends, load)) + (values[ends[1]] - values[ends[0]])
            };
            for (journey, extra) in &freedoms[order].listed {
                let running: f64 = journey.steps.iter().copied().map(fare).sum();
                gains.push((order, (margin(journey.ends) - running) / load + self.objective.money(*extra)));
            }
            for &ends in &freedoms[order].free_ends {
                free_loads.push(FreeLoad { order, ends, load, margin: margin(ends) });
            }
        }
        free_loads.sort_by_key(|it| it.ends[0]);
        for from_one in free_loads.chunk_by(|one, other| one.ends[0] == other.ends[0]) {
            // On a route that costs more than this, each of them does worse than by being refused.
            let dearest = |it: &FreeLoad| it.margin + it.load * self.objective.penalty(&scenario.demands[it.order]);
            let reach = from_one.iter().map(dearest).fold(0.0, f64::max);
            let running = exits.distances_within([(from_one[0].ends[0], 0.0)], reach, fare);
            gains.extend(from_one.iter().map(|it| (it.order, (it.margin - running[it.ends[1]]) / it.load)));
        }
        gains
    }

    fn charge(&self, uses: &[(Limit, f64)]) -> f64 {
        uses.iter().filter_map(|(limit, used)| Some(self.prices.get(limit)? * used)).sum()
    }

    /// What one wagon pays for a step, loaded or empty.
    fn fare(&self, pool: Pool, step: Step) -> f64 {
        let scenario = self.railway.scenario;
        if !routes::is_open(scenario, step) {
            return f64::INFINITY;
        }
        let running = self.objective.money(self.railway.cost(pool, &[step]));
        running + self.charge(&self.railway.limits.of_run(pool, &[step]))
    }

    /// The stated values, lowered and filled in so that no empty run gains by them.
    fn wagon_values(&self, fleet: &Fleet, fare: impl Fn(Step) -> f64) -> Vec<f64> {
        let highest = fleet.stated_values.values().copied().fold(0.0, f64::max);
        let value = |node| (node, fleet.stated_values.get(&node).copied().unwrap_or(highest));
        self.railway.exits.distances_from_any((0..self.railway.scenario.nodes.len()).map(value), fare)
    }

    /// What the holdings are paid, with the budget spent where it earns most above the capital charge.
    fn rent(&self) -> f64 {
        let limits = &self.railway.limits;
        let mut yearly = FxHashMap::<Asset, f64>::default();
        for (&limit, price) in self.prices.iter().filter(|(_, price)| **price > 0.0) {
            *yearly.entry(limit.asset).or_default() += price * limits.span(limit);
        }
        let settings = &self.railway.scenario.settings;
        let charge = self.objective.money(settings.capital_charge.unwrap_or(0.0));
        let mut paid = Vec::from_iter(yearly.into_iter().map(|(asset, each)| (asset, limits.holding(asset), each)));
        paid.sort_by(|one, other| (other.2 / other.1.price).total_cmp(&(one.2 / one.1.price)));
        let whole_budget = settings.budget.unwrap_or(0.0);
        let mut budget = whole_budget;
        let mut total = 0.0;
        for (asset, holding, each) in paid {
            let gain = each - charge * holding.price;
            let mut added = if gain > 0.0 { holding.most_added } else { 0.0 };
            if holding.price > 0.0 && budget.is_finite() {
                if settings.whole && matches!(asset, Asset::Fleet(_)) {
                    added = added.min((whole_budget / holding.price * (1.0 + ROUNDING)).floor());
                }
                added = added.min(budget / holding.price);
                budget = (budget - added * holding.price).max(0.0);
            }
            total += each * holding.capacity + gain * added;
        }
        total
    }
}
