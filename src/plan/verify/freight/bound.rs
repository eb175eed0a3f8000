//! Works the upper bound out again from the plan's prices.
//!
//! Let traffic pay for each limit that it uses, pay the railway for all that it owns, and let wagons be bought and sold at
//! each station. No feasible plan loses by that, so none earns more than the best way to behave under those prices.

use super::Railway;
use super::limits::{Key, Limits};
use super::routes::{self, Offer};
use crate::plan::Plan;
use crate::plan::verify::Verdict;
use crate::plan::verify::reading::rows;
use crate::scenario::TableId;
use rustc_hash::FxHashMap;

type Prices = FxHashMap<Key, f64>;

fn charge(prices: &Prices, uses: &[(Key, f64)]) -> f64 {
    uses.iter().filter_map(|(key, used)| Some(prices.get(key)? * used)).sum()
}

pub fn proven(railway: &Railway<'_>, plan: &Plan, limits: &Limits<'_>, offers: &[Vec<Offer>]) -> Verdict<f64> {
    let scenario = railway.scenario;
    let prices: Prices = rows(plan, "limits")?
        .into_iter()
        .map(|it| Ok((limits.key(it)?, it.amount("price")?)))
        .collect::<Verdict<_>>()?;
    let values = wagon_values(railway, plan, limits, &prices)?;
    let mut bound = rent(limits, &prices, scenario.settings.budget.unwrap_or(0.0));
    for (row, order) in scenario.demands.iter().enumerate().filter(|(_, order)| order.volume > 0.0) {
        let mut best = -order.penalty.unwrap_or(f64::INFINITY);
        for load in scenario.loads.iter().filter(|load| load.cargo == order.cargo) {
            let pool = [railway.row(TableId::Periods, &order.period)?, railway.row(TableId::Wagons, &load.wagon)?];
            for offer in &offers[row] {
                let [start, end] = offer.ends.map(|node| values.get(&pool).map_or(0.0, |values| values[node]));
                let charges = charge(&prices, &limits.of_trip(row, pool, offer, load.capacity)?);
                let outlay = routes::cost(railway, pool, &offer.steps) + charges + start - end;
                best = best.max(order.tariff.unwrap_or(0.0) - outlay / load.capacity);
            }
        }
        bound += order.volume * best;
    }
    Ok(bound)
}

/// The stated values, lowered and filled in so that no empty run gains by them.
fn wagon_values(
    railway: &Railway<'_>,
    plan: &Plan,
    limits: &Limits<'_>,
    prices: &Prices,
) -> Verdict<FxHashMap<[usize; 2], Vec<f64>>> {
    let mut values = FxHashMap::<_, Vec<f64>>::default();
    for row in rows(plan, "wagon_values")? {
        let of_pool =
            values.entry(railway.pool(row)?).or_insert_with(|| vec![f64::INFINITY; railway.scenario.nodes.len()]);
        of_pool[railway.row(TableId::Nodes, row.text("station"))?] = row.amount("value")?;
    }
    for (&pool, labels) in &mut values {
        let highest = labels.iter().copied().filter(|label| label.is_finite()).fold(0.0, f64::max);
        let length = |step| routes::cost(railway, pool, &[step]) + charge(prices, &limits.of_run(pool, &[step]));
        *labels = routes::least_sums(railway, labels.iter().map(|label| label.min(highest)).enumerate(), length);
    }
    Ok(values)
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
