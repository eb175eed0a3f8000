//! Bounds the cost of a change of depots from the prices of the layout before it, in one pass over the customers.
//!
//! Without capacities the bound is the cost itself.

use super::knapsack::{Order, fill};
use super::layout::Layout;
use super::problem::Problem;

/// A site and its new choice.
pub type Change = (usize, u32);

/// The two lowest prices at a customer's door, and the depot of the first.
#[derive(Clone, Copy)]
struct Offers {
    depot: usize,
    best: f64,
    second: f64,
}

pub struct Screen {
    offers: Vec<Offers>,
    /// Each site's opening cost, less what its capacity earns at these prices.
    net: Vec<f64>,
}

impl Screen {
    pub fn new(problem: &Problem, layout: &Layout) -> Self {
        let prices = &layout.detail.flows.prices;
        let mut offers = vec![Offers { depot: 0, best: f64::INFINITY, second: f64::INFINITY }; problem.volumes.len()];
        let mut net = vec![0.0; problem.sites.len()];
        for (place, site) in problem.sites.iter().enumerate() {
            let Some(size) = site.size(layout.choices[place]) else { continue };
            let is_depot = problem.depots().contains(&place);
            let own = size.unit_cost + if is_depot { problem.upstream(place, |plant| prices[plant]) } else { 0.0 };
            let rent = if size.capacity.is_finite() { (prices[place] - own).max(0.0) } else { 0.0 };
            net[place] = size.opening - rent * size.capacity.min(problem.total);
            for (offers, haul) in offers.iter_mut().zip(&site.hauls).filter(|_| is_depot) {
                match own + rent + haul {
                    offer if offer < offers.best => *offers = Offers { depot: place, best: offer, second: offers.best },
                    offer => offers.second = offers.second.min(offer),
                }
            }
        }
        Self { offers, net }
    }

    /// The changed depots are taken out, and those that stay open come back to take the customers that they gain by.
    pub fn least_cost(&self, problem: &Problem, layout: &Layout, changes: &[Change], orders: &mut Vec<Order>) -> f64 {
        let newcomer = |&(depot, choice): &Change| {
            let (site, prices) = (&problem.sites[depot], &layout.detail.flows.prices);
            let size = site.size(choice)?;
            Some((&site.hauls, size, size.unit_cost + problem.upstream(depot, |plant| prices[plant])))
        };
        let newcomers: Vec<_> = changes.iter().filter_map(newcomer).collect();
        let changed = [changes[0].0, changes[changes.len() - 1].0];
        let price = |customer: usize| match self.offers[customer] {
            Offers { depot, best, .. } if !changed.contains(&depot) => best,
            Offers { second, .. } if second.is_finite() => second,
            _ => newcomers.iter().map(|(hauls, _, own)| own + hauls[customer]).fold(f64::INFINITY, f64::min),
        };
        let prices: Vec<f64> = (0..self.offers.len()).map(price).collect();
        let mut bound = self.net.iter().sum::<f64>() - changes.iter().map(|change| self.net[change.0]).sum::<f64>();
        bound += prices.iter().zip(&problem.volumes).map(|(price, volume)| price * volume).sum::<f64>();
        for (hauls, size, own) in newcomers {
            let gains = prices.iter().zip(hauls).map(|(price, haul)| price - own - haul).enumerate();
            let order = |(customer, gain)| Order { customer, gain, volume: problem.volumes[customer] };
            orders.clear();
            orders.extend(gains.filter(|it| it.1 > 0.0).map(order));
            bound += size.opening - fill(orders, size.capacity);
        }
        bound
    }
}
