//! The bound of a transport plan, worked out again from its tolls and its sources' prices.
//!
//! Whatever the prices, no plan costs less than what the consumers would pay at their cheapest, less the most that
//! the links and the sources could earn.

use super::market::{Account, Market, Stretch};
use super::{ByPlace, look_up, stated};
use crate::plan::Plan;
use crate::plan::verify::Verdict;
use crate::plan::verify::paths::{Exits, Step};
use crate::plan::verify::reading::{Row, rows_if_any};
use crate::scenario::Name;
use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

type Tolls = FxHashMap<Stretch, f64>;
/// The nodes of one product's sources or consumers.
type Side<'a> = Vec<(usize, &'a Account)>;

pub fn proven<'a>(market: &'a Market<'a>, plan: &'a Plan) -> Verdict<f64> {
    let (tolls, prices) = (tolls(market, plan)?, stated(market, plan, "sources", "price")?);
    let mut products = IndexMap::<&Name, [Side; 2]>::new();
    for (side, accounts) in [&market.sources, &market.consumers].into_iter().enumerate() {
        accounts.iter().for_each(|(place, it)| products.entry(place.0).or_default()[side].push((place.1, it)));
    }
    let exits = Exits::new(market.scenario, &market.nodes);
    let (trade, need) = (Trade { market, prices, tolls: &tolls, exits }, market.need());
    let balance = |(product, [sources, consumers]): (&'a Name, [Side; 2])| {
        trade.paid(product, &sources, &consumers) - trade.earned_by(product, &sources, &consumers)
    };
    let balances: Vec<f64> = Vec::from_iter(products).into_par_iter().map(balance).collect();
    let of_links: f64 = tolls.iter().map(|(&(link, ..), &toll)| most_earned(market, link, toll, need)).sum();
    Ok(balances.iter().sum::<f64>() - of_links)
}

fn tolls(market: &Market, plan: &Plan) -> Verdict<Tolls> {
    let read = |row: Row| {
        let step = (*market.links.get(row.text("link"))?, usize::from(row.text("direction") == "backward"));
        Some((market.stretch(step, market.period(row)?)?, row.amount("toll").ok()?))
    };
    let rows = rows_if_any(plan, "tolls").into_iter();
    rows.map(|row| read(row).ok_or_else(|| row.fault("is not a toll on an open link"))).collect()
}

/// Tolls less surcharges are concave in the load, so a search by thirds finds their peak.
fn most_earned(market: &Market, link: usize, toll: f64, need: f64) -> f64 {
    let earned = |load: f64| toll * load - market.surcharge(link, load);
    let (mut low, mut high) = (0.0, market.scenario.links[link].capacity.min(need));
    for _ in (0..160).filter(|_| !market.surcharges[link].is_empty()) {
        let third = (high - low) / 3.0;
        if earned(low + third) < earned(high - third) { low += third } else { high -= third }
    }
    earned(low).max(earned(high))
}

struct Trade<'a> {
    market: &'a Market<'a>,
    prices: ByPlace<'a>,
    tolls: &'a Tolls,
    exits: Exits,
}

impl<'a> Trade<'a> {
    /// A step's flow cost and toll, or infinity if it is closed.
    fn length(&self, step: Step, period: usize) -> f64 {
        let toll = self.market.stretch(step, period).map(|stretch| self.tolls.get(&stretch).copied().unwrap_or(0.0));
        self.market.scenario.links[step.0].flow_cost + toll.unwrap_or(f64::INFINITY)
    }

    /// The least that a unit from any of these sources costs each consumer, in each period.
    fn delivered(&self, product: &'a Name, sources: &[(usize, &Account)], consumers: &Side) -> Vec<Vec<f64>> {
        let mut costs = vec![Vec::new(); consumers.len()];
        let has_lanes = !self.market.scenario.lanes.is_empty();
        for period in 0..self.market.periods {
            let offers: Vec<_> =
                sources.iter().map(|it| (it.0, look_up(&self.prices, (product, it.0), period))).collect();
            let starts = offers.iter().copied().filter(|_| !self.market.scenario.links.is_empty() || !has_lanes);
            let by_links = self.exits.distances_from_any(starts, |step| self.length(step, period));
            for (&(to, _), costs) in consumers.iter().zip(&mut costs) {
                let lanes = offers.iter().filter(|_| has_lanes);
                let by_lane = lanes.filter_map(|&(from, price)| Some(price + self.market.lane(product, from, to)?));
                costs.push(by_lane.fold(by_links[to], f64::min));
            }
        }
        costs
    }

    fn paid(&self, product: &'a Name, sources: &Side, consumers: &Side) -> f64 {
        if !self.market.is_stable() {
            let costs = self.delivered(product, sources, consumers);
            return consumers.iter().zip(costs).map(|((_, account), costs)| paid_freely(account, &costs)).sum();
        }
        let mut least = vec![f64::INFINITY; consumers.len()];
        for source in sources.chunks(1) {
            for (position, costs) in self.delivered(product, source, consumers).iter().enumerate() {
                least[position] = least[position].min(paid_to_one(consumers[position].1, costs));
            }
        }
        least.iter().sum()
    }

    /// No source gains by making or keeping more than all the consumers need.
    fn earned_by(&self, product: &'a Name, sources: &Side, consumers: &Side) -> f64 {
        let (need, mut earned): (f64, f64) = (consumers.iter().map(|it| it.1.total()).sum(), 0.0);
        for &(node, account) in sources {
            let (price, mut made) = (|period| look_up(&self.prices, (product, node), period), 0.0);
            for (period, (amount, keeping)) in account.amounts.iter().zip(&account.carry_over).enumerate() {
                made += amount;
                let gain = keeping.map_or(0.0, |cost| (price(period + 1) - price(period) - cost).max(0.0));
                earned += price(period) * amount.min(need) + gain * need.min(made);
            }
        }
        earned
    }
}

/// Each period's need is bought then, or later if that is cheaper even with the backlog.
fn paid_freely(account: &Account, costs: &[f64]) -> f64 {
    let (mut best, mut paid) = (f64::INFINITY, 0.0);
    for (period, &cost) in costs.iter().enumerate().rev() {
        best = account.carry_over[period].map_or(cost, |late| cost.min(late + best));
        paid += if account.amounts[period] > 0.0 { account.amounts[period] * best } else { 0.0 };
    }
    paid
}

/// One supplier makes up all that is owed in some period, and then keeps pace.
fn paid_to_one(account: &Account, costs: &[f64]) -> f64 {
    let (mut owed, mut waiting, mut served) = (0.0, 0.0, f64::INFINITY);
    for (period, &cost) in costs.iter().enumerate().filter(|it| it.1.is_finite()) {
        owed += account.amounts[period];
        served = (served + account.amounts[period] * cost).min(waiting + owed * cost);
        waiting += if owed > 0.0 { account.carry_over[period].map_or(f64::INFINITY, |late| owed * late) } else { 0.0 };
    }
    served
}
