//! Works the lower bound out again from the plan's prices.
//!
//! Charge traffic the prices in each state, and credit the owner with them for all capacity. No feasible plan loses
//! by that, so none costs less than the cheapest way to behave under it: shortest routes, and as much capacity as
//! can be of use wherever the credit exceeds the cost.

use crate::plan::LinkPrices;
use crate::plan::verify::Verdict;
use crate::plan::verify::conditions::Conditions;
use crate::scenario::Name;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// One state's part.
struct Account {
    charged: f64,
    /// The credit for a unit of each link that has one.
    credits: Vec<(usize, f64)>,
    /// No link has a use for more capacity than this.
    most_useful: f64,
    /// Links that keep only a part of their capacity, and so have a use for more.
    weakened: Vec<(usize, f64)>,
}

pub fn proven(conditions: &Conditions<'_>, proof: &[LinkPrices]) -> Verdict<f64> {
    let links = &conditions.scenario.links;
    let mut by_state: FxHashMap<&Name, Vec<(u32, f64, f64)>> = FxHashMap::default();
    for LinkPrices { state, prices } in proof {
        by_state.entry(state).or_default().extend(prices);
    }
    let account = |state| account(conditions, state, by_state.get(conditions.name(state)).map_or(&[], Vec::as_slice));
    let accounts = (0..conditions.len()).into_par_iter().map(account).collect::<Verdict<Vec<_>>>()?;
    let mut credits = vec![0.0; links.len()];
    let mut useful = vec![accounts.iter().map(|account| account.most_useful).fold(0.0, f64::max); links.len()];
    for account in &accounts {
        account.credits.iter().for_each(|&(link, credit)| credits[link] += credit);
        account.weakened.iter().for_each(|&(link, share)| useful[link] = useful[link].max(account.most_useful / share));
    }
    let mut bound: f64 = accounts.iter().map(|account| account.charged).sum();
    for (row, link) in links.iter().enumerate().filter(|(row, _)| credits[*row] > 0.0) {
        bound -= credits[row] * link.capacity;
        if let Some(cost) = link.capacity_cost.filter(|&cost| cost < credits[row]) {
            bound -= (credits[row] - cost) * useful[row].min(link.max_added.unwrap_or(f64::INFINITY));
        }
    }
    // No cost is negative, so zero needs no proof.
    Ok(bound.max(0.0))
}

fn account(conditions: &Conditions<'_>, state: usize, stated: &[(u32, f64, f64)]) -> Verdict<Account> {
    let (links, condition) = (&conditions.scenario.links, conditions.condition(state));
    let prices = condition.prices(stated)?;
    let credits = links.iter().enumerate().map(|link| (link.0, condition.credit(link, prices[link.0])));
    let mut charged = 0.0;
    if !stated.is_empty() || condition.probability > 0.0 {
        let asked: Vec<usize> = (0..condition.volumes.len()).filter(|&row| condition.volumes[row].is_some()).collect();
        let length =
            |(link, way): (usize, usize)| prices[link][way] + condition.probability * condition.flow_costs[link];
        for (&row, distance) in asked.iter().zip(conditions.distances(&condition, &asked, length)) {
            let refusal = conditions.penalty(row).map(|penalty| condition.probability * penalty);
            charged += condition.volumes[row].unwrap_or(0.0)
                * distance.into_iter().chain(refusal).min_by(f64::total_cmp).unwrap_or(0.0);
        }
    }
    let shares = condition.shares.iter().enumerate().flat_map(|(link, shares)| shares.map(|share| (link, share)));
    Ok(Account {
        charged,
        credits: credits.filter(|credit| credit.1 > 0.0).collect(),
        most_useful: condition.volumes.iter().flatten().sum(),
        weakened: shares.filter(|&(_, share)| share > 0.0 && share < 1.0).collect(),
    })
}
