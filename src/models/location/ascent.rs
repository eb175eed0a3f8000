//! Dual ascent: customers raise their prices in turn, each paying towards the sites that it would use.
//!
//! It leaves capacities, limits, radii and the plants' opening costs aside, which can only lower the bound.

use super::instance::Instance;
use crate::optim::Stop;

pub struct Ascent {
    /// For a unit at each customer.
    pub prices: Vec<f64>,
    pub bound: f64,
    /// Sites that are paid for in full, enough of them to give every customer one that it pays towards.
    pub choices: Vec<u32>,
}

/// One size of one depot.
struct Candidate {
    depot: usize,
    choice: u32,
    /// For a unit before its haul.
    cost: f64,
    unpaid: f64,
}

/// Every customer must be within reach of some depot.
pub fn ascend(instance: &Instance, stop: &Stop) -> Ascent {
    let mut candidates = Vec::new();
    for depot in instance.depots() {
        let upstream = instance.upstream(depot, |plant| instance.sites[plant].least_unit_cost());
        for (choice, size) in (1..).zip(&instance.sites[depot].sizes) {
            candidates.push(Candidate { depot, choice, cost: upstream + size.unit_cost, unpaid: size.opening });
        }
    }
    let cost = |it: &Candidate, customer: usize| it.cost + instance.sites[it.depot].hauls[customer];
    let rank = |customer: usize| {
        let costs = candidates.iter().map(|it| cost(it, customer)).zip(0_u32..);
        let mut ranking: Vec<(f64, u32)> = costs.filter(|it| it.0.is_finite()).collect();
        ranking.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        Vec::from_iter(ranking.iter().map(|it| it.1))
    };
    let rankings: Vec<Vec<u32>> = (0..instance.volumes.len()).map(rank).collect();
    let lowest = |(customer, ranking): (usize, &Vec<u32>)| cost(&candidates[ranking[0] as usize], customer);
    let mut prices: Vec<f64> = rankings.iter().enumerate().map(lowest).collect();
    let mut levels = vec![0; prices.len()];
    let mut rising: Vec<usize> = (0..prices.len()).collect();
    while !rising.is_empty() && !stop.is_due() {
        rising.retain(|&customer| {
            levels[customer] += 1;
            let (paid, dearer) = rankings[customer].split_at(levels[customer]);
            let volume = instance.volumes[customer];
            let next = dearer.first().map_or(f64::INFINITY, |&it| cost(&candidates[it as usize], customer));
            let room = paid.iter().map(|&it| candidates[it as usize].unpaid).fold(f64::INFINITY, f64::min);
            let wanted = (next - prices[customer]) * volume;
            for &it in paid {
                candidates[it as usize].unpaid -= wanted.min(room);
            }
            prices[customer] = if wanted <= room { next } else { prices[customer] + room / volume };
            wanted <= room
        });
    }
    let bound = prices.iter().zip(&instance.volumes).map(|(price, volume)| price * volume).sum();
    let paid_up = |(ranking, &level): (&Vec<u32>, &usize)| {
        ranking[..level].iter().map(|&it| &candidates[it as usize]).filter(|it| it.unpaid <= 0.0).collect()
    };
    Ascent { prices, bound, choices: choose(instance, rankings.iter().zip(&levels).map(paid_up).collect()) }
}

/// The customer with the fewest paid-up sites opens its cheapest, unless one of them is open already.
fn choose(instance: &Instance, mut paid_up: Vec<Vec<&Candidate>>) -> Vec<u32> {
    let mut choices = vec![0; instance.sites.len()];
    paid_up.sort_by_key(Vec::len);
    for sites in paid_up {
        if let Some(cheapest) = sites.first().filter(|_| sites.iter().all(|it| choices[it.depot] == 0)) {
            choices[cheapest.depot] = cheapest.choice;
        }
    }
    choices
}
