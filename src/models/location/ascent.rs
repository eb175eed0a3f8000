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

impl Ascent {
    /// Its prices, and then for each plant the least that a customer's goods could cost there.
    pub fn multipliers(&self, instance: &Instance) -> Vec<f64> {
        let mut multipliers = self.prices.clone();
        for plant in &instance.sites[instance.plants()] {
            multipliers.extend(std::iter::repeat_n(plant.least_unit_cost(), instance.volumes.len()));
        }
        multipliers
    }
}

/// One size of one depot.
struct Candidate {
    depot: usize,
    choice: u32,
    /// For a unit before its haul.
    cost: f64,
    unpaid: f64,
}

/// Every customer that must be served has to be within reach of some depot.
pub fn ascend(instance: &Instance, stop: &Stop) -> Ascent {
    let mut candidates = Vec::new();
    for depot in instance.depots() {
        let upstream = instance.upstream(depot, |plant| instance.sites[plant].least_unit_cost());
        for (choice, size) in (1..).zip(&instance.sites[depot].sizes) {
            let unpaid = if instance.sites[depot].must_open { 0.0 } else { size.opening };
            candidates.push(Candidate { depot, choice, cost: upstream + size.unit_cost, unpaid });
        }
    }
    let cost = |it: &Candidate, customer: usize| it.cost + instance.sites[it.depot].hauls[customer];
    let rank = |customer: usize| {
        let costs = candidates.iter().map(|it| cost(it, customer)).zip(0_u32..);
        let mut ranking: Vec<(f64, u32)> = costs.filter(|it| it.0 < instance.penalties[customer]).collect();
        ranking.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        Vec::from_iter(ranking.iter().map(|it| it.1))
    };
    let rankings: Vec<Vec<u32>> = (0..instance.volumes.len()).map(rank).collect();
    let lowest = |(customer, ranking): (usize, &Vec<u32>)| {
        ranking.first().map_or(instance.penalties[customer], |&first| cost(&candidates[first as usize], customer))
    };
    let mut prices: Vec<f64> = rankings.iter().enumerate().map(lowest).collect();
    let mut levels = vec![0; prices.len()];
    let mut rising: Vec<usize> = (0..prices.len()).filter(|&customer| !rankings[customer].is_empty()).collect();
    while !rising.is_empty() && !stop.is_due() {
        rising.retain(|&customer| {
            levels[customer] += 1;
            let (paid, dearer) = rankings[customer].split_at(levels[customer]);
            let volume = instance.volumes[customer];
            let next =
                dearer.first().map_or(instance.penalties[customer], |&it| cost(&candidates[it as usize], customer));
            let room = paid.iter().map(|&it| candidates[it as usize].unpaid).fold(f64::INFINITY, f64::min);
            let wanted = (next - prices[customer]) * volume;
            for &it in paid {
                candidates[it as usize].unpaid -= wanted.min(room);
            }
            prices[customer] = if wanted <= room { next } else { prices[customer] + room / volume };
            wanted <= room && !dearer.is_empty()
        });
    }
    let certain = instance.sites[instance.depots()].iter().filter(|site| site.must_open).map(|site| site.opening(1));
    let bound = instance.paid(&prices) + certain.sum::<f64>();
    let paid_up = |(ranking, &level): (&Vec<u32>, &usize)| {
        ranking[..level].iter().map(|&it| &candidates[it as usize]).filter(|it| it.unpaid <= 0.0).collect()
    };
    Ascent { prices, bound, choices: choose(instance, rankings.iter().zip(&levels).map(paid_up).collect()) }
}

/// The customer with the fewest paid-up sites opens its cheapest, unless one of them is open already.
fn choose(instance: &Instance, mut paid_up: Vec<Vec<&Candidate>>) -> Vec<u32> {
    let mut choices: Vec<u32> = instance.sites.iter().map(|site| site.must_open.into()).collect();
    paid_up.sort_by_key(Vec::len);
    for sites in paid_up {
        if let Some(cheapest) = sites.first().filter(|_| sites.iter().all(|it| choices[it.depot] == 0)) {
            choices[cheapest.depot] = cheapest.choice;
        }
    }
    choices
}
