//! Works the upper bound out again from the plan's prices.
//!
//! Let traffic pay for each limit that it uses, pay the railway for all that it owns, and let wagons be bought and sold at
//! each station. No feasible plan loses by that, so none earns more than the best way to behave under those prices.

use super::Railway;
use super::limits::{Key, Limits};
use super::routes::{self, Freedom};
use crate::plan::Plan;
use crate::plan::verify::Verdict;
use crate::plan::verify::paths::Step;
use crate::plan::verify::reading::rows;
use crate::scenario::TableId;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

type Prices = FxHashMap<Key, f64>;

fn charge(prices: &Prices, uses: &[(Key, f64)]) -> f64 {
    uses.iter().filter_map(|(key, used)| Some(prices.get(key)? * used)).sum()
}

/// The wagons of one type in one period.
#[derive(Default)]
struct Fleet {
    /// Each order that they can take, with how much of it one holds.
    loads: Vec<(usize, f64)>,
    /// Stations, with what the plan says that an empty wagon is worth there.
    stated_values: Vec<(usize, f64)>,
}

pub fn proven(railway: &Railway<'_>, plan: &Plan, limits: &Limits<'_>, freedoms: &[Freedom]) -> Verdict<f64> {
    let scenario = railway.scenario;
    let prices: Prices = rows(plan, "limits")?
        .into_iter()
        .map(|it| Ok((limits.key(it)?, it.amount("price")?)))
        .collect::<Verdict<_>>()?;
    let market = Market { railway, limits, freedoms, prices: &prices };
    let fleets = fleets(railway, plan)?;
    let gains: Vec<_> = fleets.par_iter().map(|(&pool, fleet)| market.gains(pool, fleet)).collect::<Verdict<_>>()?;
    let mut best: Vec<f64> = scenario.demands.iter().map(|order| -order.penalty.unwrap_or(f64::INFINITY)).collect();
    for (order, gain) in gains.into_iter().flatten() {
        best[order] = best[order].max(gain);
    }
    let orders = scenario.demands.iter().zip(best).filter(|(order, _)| order.volume > 0.0);
    let earned: f64 = orders.map(|(order, gain)| order.volume * gain).sum();
    Ok(earned + rent(limits, &prices, scenario.settings.budget.unwrap_or(0.0)))
}

fn fleets(railway: &Railway<'_>, plan: &Plan) -> Verdict<FxHashMap<[usize; 2], Fleet>> {
    let scenario = railway.scenario;
    let mut fleets = FxHashMap::<_, Fleet>::default();
    for (row, order) in scenario.demands.iter().enumerate() {
        for load in scenario.loads.iter().filter(|load| load.cargo == order.cargo) {
            let pool = [railway.row(TableId::Periods, &order.period)?, railway.row(TableId::Wagons, &load.wagon)?];
            fleets.entry(pool).or_default().loads.push((row, load.capacity));
        }
    }
    for row in rows(plan, "wagon_values")? {
        let stated = (railway.row(TableId::Nodes, row.text("station"))?, row.amount("value")?);
        fleets.entry(railway.pool(row)?).or_default().stated_values.push(stated);
    }
    Ok(fleets)
}

struct Market<'a> {
    railway: &'a Railway<'a>,
    limits: &'a Limits<'a>,
    freedoms: &'a [Freedom],
    prices: &'a Prices,
}

/// A load between two ends where it may take any route.
struct FreeLoad {
    order: usize,
    ends: [usize; 2],
    load: f64,
    /// What a wagon has left to pay for its route.
    margin: f64,
}

impl Market<'_> {
    /// Orders, each with what a unit of it gains in these wagons on the best route between one pair of its ends.
    fn gains(&self, pool: [usize; 2], fleet: &Fleet) -> Verdict<Vec<(usize, f64)>> {
        let scenario = self.railway.scenario;
        let fares =
            Vec::from_iter((0..scenario.links.len()).map(|link| [0, 1].map(|way| self.fare(pool, (link, way)))));
        let fare = |(link, way): Step| fares[link][way];
        let values = self.wagon_values(fleet, fare);
        let mut gains = Vec::new();
        let mut free_loads = Vec::new();
        for &(order, load) in &fleet.loads {
            let margin = |ends: [usize; 2]| -> Verdict<f64> {
                let charges = charge(self.prices, &self.limits.at_ends(order, pool, ends, load)?);
                let income = load * scenario.demands[order].tariff.unwrap_or(0.0);
                Ok(income - charges + (values[ends[1]] - values[ends[0]]))
            };
            for journey in &self.freedoms[order].listed {
                let running: f64 = journey.steps.iter().copied().map(fare).sum();
                gains.push((order, (margin(journey.ends)? - running) / load));
            }
            for &ends in &self.freedoms[order].free_ends {
                free_loads.push(FreeLoad { order, ends, load, margin: margin(ends)? });
            }
        }
        free_loads.sort_by_key(|it| it.ends[0]);
        for from_one in free_loads.chunk_by(|one, other| one.ends[0] == other.ends[0]) {
            // On a route that costs more than this, each of them does worse than by being refused.
            let dearest =
                |it: &FreeLoad| it.margin + it.load * scenario.demands[it.order].penalty.unwrap_or(f64::INFINITY);
            let reach = from_one.iter().map(dearest).fold(0.0, f64::max);
            let running = self.railway.exits.distances_within([(from_one[0].ends[0], 0.0)], reach, fare);
            gains.extend(from_one.iter().map(|it| (it.order, (it.margin - running[it.ends[1]]) / it.load)));
        }
        Ok(gains)
    }

    /// What one wagon pays for a step, loaded or empty.
    fn fare(&self, pool: [usize; 2], step: Step) -> f64 {
        if !routes::is_open(self.railway, step) {
            return f64::INFINITY;
        }
        routes::cost(self.railway, pool, &[step]) + charge(self.prices, &self.limits.of_run(pool, &[step]))
    }

    /// The stated values, lowered and filled in so that no empty run gains by them.
    fn wagon_values(&self, fleet: &Fleet, fare: impl Fn(Step) -> f64) -> Vec<f64> {
        let highest = fleet.stated_values.iter().map(|stated| stated.1).fold(0.0, f64::max);
        let others = (0..self.railway.scenario.nodes.len()).map(|node| (node, highest));
        self.railway.exits.distances_within(fleet.stated_values.iter().copied().chain(others), f64::INFINITY, fare)
    }
}

/// What the holdings are paid, with the budget spent where it earns most.
fn rent(limits: &Limits<'_>, prices: &Prices, mut budget: f64) -> f64 {
    let mut yearly = vec![0.0; limits.holdings.len()];
    prices.iter().for_each(|(&key, price)| yearly[key.0] += price * limits.span(key));
    let mut paid: Vec<_> = limits.holdings.values().zip(yearly).filter(|(_, each)| *each > 0.0).collect();
    paid.sort_by(|one, other| (other.1 / other.0.price).total_cmp(&(one.1 / one.0.price)));
    let mut total = 0.0;
    for (holding, each) in paid {
        let mut added = holding.most_added;
        if holding.price > 0.0 {
            added = added.min(budget / holding.price);
            budget = (budget - added * holding.price).max(0.0);
        }
        total += each * (holding.capacity + added);
    }
    total
}
