//! What prices prove: the least cost if resources could be had freely at those prices, or that no plan exists.

use super::terms::{CellPrice, Terms, Wanted, amount};
use crate::plan::solution::allocation::{Certificate, FixedCostShare, Price};
use crate::plan::verify::Verdict;
use crate::scenario::Purchase;
use rustc_hash::FxHashMap;

/// Farkas prices must show an excess of this share of the sums that they compare, which rounding cannot make.
const LEAST_EXCESS: f64 = 1e-11;
/// A bound is lowered by this share of the sums that cancel in it, so vast prices cannot round to a false one.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// Each keeps two thirds of the interval, so together they leave less than 10⁻¹² of it.
const TERNARY_STEPS: usize = 70;

/// The Lagrangian bound. Whole purchases may be fractions in it.
pub fn proven(terms: &Terms<'_>, certificate: &Certificate) -> Verdict<f64> {
    let scenario = terms.scenario;
    let prices = terms.prices(&certificate.prices)?;
    let shares = shares(terms, &certificate.shares)?;
    let mut sum = Sum::default();

    for (future, outlook) in terms.outlooks.iter().enumerate() {
        for (job, ways) in terms.ways_of_job.iter().enumerate() {
            let shares = shares.get(&(job, future)).map_or(&[][..], Vec::as_slice);
            let unit_cost = |&way: &usize| {
                let stated = &scenario.ways[way];
                let is_used = |share: &&FixedCostShare| terms.uses(way).iter().any(|it| it.0 == share.resource);
                let towards_fixed_costs: f64 = shares.iter().filter(is_used).map(|share| share.price).sum();
                outlook.probability * stated.cost / stated.output
                    + rent(terms, &prices, way, future)
                    + towards_fixed_costs
            };
            let cheapest = ways.iter().map(unit_cost).reduce(least);
            sum.add(least_cost(&terms.wanted(future, job), outlook.probability, cheapest));
        }
    }

    // A resource is taken on if what it earns passes its fixed cost.
    let mut earnings = vec![0.0; scenario.resources.len()];
    for (cell, price) in prices.iter().enumerate() {
        let resource = terms.resource_of(cell);
        earnings[resource] += worth_of_capacity(terms, cell, price);
        sum.add(price.of_minimum * scenario.resources[resource].minimum);
    }
    for share in &certificate.shares {
        earnings[share.resource] += share.price * terms.wanted(share.future, share.job).most();
    }
    for (resource, earnings) in scenario.resources.iter().zip(earnings) {
        sum.add(least(resource.fixed_cost - earnings, 0.0));
    }

    for (purchase, most) in scenario.purchases.iter().zip(most_worth_buying(terms)) {
        sum.add(most * least(purchase.cost - worth_of_purchase(terms, &prices, purchase), 0.0));
    }
    let bound = sum.total - ROUNDING * sum.size;
    Ok(if bound.is_nan() { f64::NEG_INFINITY } else { bound })
}

/// Whether the least that the jobs could use is worth more than all that there is or could be bought.
pub fn rules_out_every_plan(terms: &Terms<'_>, prices: &[Price]) -> Verdict {
    let scenario = terms.scenario;
    let prices = terms.prices(prices)?;
    let mut excess = Sum::default();
    for future in 0..terms.outlooks.len() {
        for (job, ways) in terms.ways_of_job.iter().enumerate() {
            let rents = ways.iter().map(|&way| rent(terms, &prices, way, future));
            let left_undone = scenario.jobs[job].penalty.map(|_| 0.0);
            excess.add(rents.chain(left_undone).reduce(least).unwrap_or(0.0) * terms.wanted(future, job).most());
        }
    }
    for (cell, price) in prices.iter().enumerate() {
        excess.add(-worth_of_capacity(terms, cell, price));
        excess.add(price.of_minimum * scenario.resources[terms.resource_of(cell)].minimum);
    }
    for (purchase, most) in scenario.purchases.iter().zip(most_worth_buying(terms)) {
        excess.add(-most * worth_of_purchase(terms, &prices, purchase));
    }
    if excess.total > LEAST_EXCESS * excess.size {
        Ok(())
    } else {
        Err("at its prices, the jobs need no more than there is".into())
    }
}

#[derive(Default)]
struct Sum {
    total: f64,
    /// The same without the terms' signs.
    size: f64,
}

impl Sum {
    fn add(&mut self, term: f64) {
        self.total += term;
        self.size += term.abs();
    }
}

/// Unlike `f64::min`, it does not pass over a sum that has overflowed into no number.
fn least(one: f64, other: f64) -> f64 {
    if one < other || one.is_nan() { one } else { other }
}

/// By job and future.
fn shares(terms: &Terms<'_>, shares: &[FixedCostShare]) -> Verdict<FxHashMap<(usize, usize), Vec<FixedCostShare>>> {
    let scenario = terms.scenario;
    let mut of_task = FxHashMap::<_, Vec<_>>::default();
    for &share in shares {
        amount(share.price, "a share of a fixed cost")?;
        let is_known = share.job < scenario.jobs.len()
            && share.future < terms.outlooks.len()
            && share.resource < scenario.resources.len();
        if !is_known {
            return Err("it shares out a fixed cost over rows that its scenario lacks".into());
        }
        of_task.entry((share.job, share.future)).or_default().push(share);
    }
    Ok(of_task)
}

/// What a unit of a job pays for the resources that this way uses, in the cheapest period of its window.
fn rent(terms: &Terms<'_>, prices: &[CellPrice], way: usize, future: usize) -> f64 {
    let in_period = |period: usize| {
        let charge = |&(resource, amount): &(usize, f64)| {
            let price = prices[terms.cell(resource, period, future)];
            amount * (price.of_capacity - price.of_minimum)
        };
        terms.uses(way).iter().map(charge).sum::<f64>()
    };
    terms.window(terms.job_of_way[way]).map(in_period).fold(f64::INFINITY, least) / terms.scenario.ways[way].output
}

/// An unlimited capacity is worth nothing while it has no price.
fn worth_of_capacity(terms: &Terms<'_>, cell: usize, price: &CellPrice) -> f64 {
    if price.of_capacity > 0.0 { price.of_capacity * terms.capacity(cell) } else { 0.0 }
}

fn worth_of_purchase(terms: &Terms<'_>, prices: &[CellPrice], purchase: &Purchase) -> f64 {
    terms.served(purchase).map(|cell| prices[cell].of_capacity).sum()
}

/// For each purchase. No plan gains by buying more than all the jobs together could use.
fn most_worth_buying(terms: &Terms<'_>) -> Vec<f64> {
    if terms.scenario.purchases.is_empty() {
        return Vec::new();
    }
    let mut reach = vec![0.0; terms.cells()];
    for (job, ways) in terms.ways_of_job.iter().enumerate() {
        let mut heaviest = FxHashMap::<usize, f64>::default();
        for &way in ways {
            for &(resource, amount) in terms.uses(way) {
                let most = heaviest.entry(resource).or_default();
                *most = most.max(amount / terms.scenario.ways[way].output);
            }
        }
        for (future, period) in
            (0..terms.outlooks.len()).flat_map(|it| terms.window(job).map(move |period| (it, period)))
        {
            for (&resource, amount) in &heaviest {
                reach[terms.cell(resource, period, future)] += amount * terms.wanted(future, job).most();
            }
        }
    }
    let most = |purchase: &Purchase| {
        let lack = terms.served(purchase).map(|cell| reach[cell] - terms.capacity(cell)).fold(0.0, f64::max);
        let allowed = purchase.most.unwrap_or(f64::INFINITY);
        lack.min(if purchase.whole { allowed.floor() } else { allowed })
    };
    terms.scenario.purchases.iter().map(most).collect()
}

/// The least of a job's work, shortfall and surplus. It has no unit cost if no way does it.
fn least_cost(wanted: &Wanted<'_>, probability: f64, unit_cost: Option<f64>) -> f64 {
    let cost = |done: f64| unit_cost.unwrap_or(0.0) * done + probability * wanted.costs(done).iter().sum::<f64>();
    let mut low = 0.0;
    let mut high = if unit_cost.is_some() { wanted.most() } else { 0.0 };
    if !wanted.may_fall_short() {
        return cost(high);
    }
    let at_ends = least(cost(low), cost(high));
    // The cost is convex, so the third beyond the dearer of two inner points can go.
    for _ in 0..if wanted.spread > 0.0 { TERNARY_STEPS } else { 0 } {
        let left = (2.0 * low + high) / 3.0;
        let right = (low + 2.0 * high) / 3.0;
        if cost(left) < cost(right) {
            high = right;
        } else {
            low = left;
        }
    }
    least(at_ends, cost(low))
}
