//! What the prices in the `limits` table prove: the least cost if resources could be had freely at those prices.

use super::terms::{Cell, Terms, Wanted};
use crate::plan::Plan;
use crate::plan::verify::Verdict;
use crate::plan::verify::reading::rows_if_any;
use rustc_hash::FxHashMap;

pub fn proven(terms: &Terms, plan: &Plan) -> Verdict<f64> {
    let (scenario, mut prices) = (terms.scenario, FxHashMap::<Cell, [f64; 2]>::default());
    for row in rows_if_any(plan, "limits") {
        let of_minimum = if row.cell("minimum_price").is_some() { row.amount("minimum_price")? } else { 0.0 };
        prices.insert(terms.cell(row)?, [row.amount("price")?, of_minimum]);
    }
    let price = |cell| prices.get(&cell).copied().unwrap_or_default();
    let mut bound = 0.0;
    for (&cell, &[of_capacity, of_minimum]) in &prices {
        bound += of_minimum * scenario.resources[cell.resource].minimum;
        bound -= if of_capacity > 0.0 { of_capacity * terms.capacity(cell) } else { 0.0 };
    }
    let (mut ways, mut reach) = (vec![Vec::new(); scenario.jobs.len()], FxHashMap::<Cell, f64>::default());
    scenario.ways.iter().for_each(|way| ways[terms.jobs[&way.job]].push(way));
    for (future, outlook) in terms.outlooks.iter().enumerate() {
        for (job, ways) in ways.iter().enumerate() {
            let (wanted, mut cheapest) = (terms.wanted(future, job), None::<f64>);
            let mut heaviest = FxHashMap::<Cell, f64>::default();
            for way in ways {
                let mut uses = FxHashMap::<Cell, f64>::default();
                terms
                    .uses(way, future)
                    .for_each(|(cell, amount)| *uses.entry(cell).or_default() += amount / way.output);
                let mut cost = outlook.probability * way.cost / way.output;
                for (cell, amount) in uses {
                    cost += amount * (price(cell)[0] - price(cell)[1]);
                    heaviest.entry(cell).and_modify(|most| *most = most.max(amount)).or_insert(amount);
                }
                cheapest = Some(cheapest.map_or(cost, |least| least.min(cost)));
            }
            heaviest.into_iter().for_each(|(cell, amount)| *reach.entry(cell).or_default() += amount * wanted.most());
            bound += least_cost(&wanted, scenario.jobs[job].penalty.is_some(), outlook.probability, cheapest);
        }
    }
    for purchase in &scenario.purchases {
        // Some best plan buys no more than all the jobs together could use.
        let lack = |cell| reach.get(&cell).unwrap_or(&0.0) - terms.capacity(cell);
        let most = terms.served(purchase).map(lack).fold(0.0, f64::max).min(purchase.most.unwrap_or(f64::INFINITY));
        bound -= most * (terms.served(purchase).map(|cell| price(cell)[0]).sum::<f64>() - purchase.cost).max(0.0);
    }
    Ok(bound)
}

fn least_cost(wanted: &Wanted, may_fall_short: bool, probability: f64, unit_cost: Option<f64>) -> f64 {
    let cost = |done: f64| unit_cost.unwrap_or(0.0) * done + probability * wanted.costs(done).iter().sum::<f64>();
    let (mut low, mut high) = (0.0, if unit_cost.is_some() { wanted.most() } else { 0.0 });
    if !may_fall_short {
        return cost(high);
    }
    let at_ends = cost(low).min(cost(high));
    // The cost is convex, so the third beyond the dearer of two inner points can go.
    for _ in 0..if wanted.spread > 0.0 { 70 } else { 0 } {
        let (left, right) = ((2.0 * low + high) / 3.0, (low + 2.0 * high) / 3.0);
        (low, high) = if cost(left) < cost(right) { (low, right) } else { (left, high) };
    }
    at_ends.min(cost(low))
}
