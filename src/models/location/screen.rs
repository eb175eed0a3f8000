//! Bounds the cost of a change of depots from the prices of the layout before it, in one pass over the customers.
//!
//! Without capacities the bound is the cost itself.

use super::flow::NOBODY;
use super::instance::Instance;
use super::knapsack::{Order, fill};
use super::layout::Layout;

/// A site and its new choice.
pub type Change = (usize, u32);

/// The two lowest prices at a customer's door, and the depot of the first. Its penalty counts as one.
#[derive(Clone, Copy)]
struct Quotes {
    depot: usize,
    best: f64,
    second: f64,
}

pub struct Screen {
    quotes: Vec<Quotes>,
    /// Each site's opening cost, less what its capacity earns at these prices.
    net: Vec<f64>,
}

impl Screen {
    pub fn new(instance: &Instance, layout: &Layout) -> Self {
        let prices = &layout.detail.flows.prices;
        let unserved = |&best: &f64| Quotes { depot: NOBODY, best, second: f64::INFINITY };
        let mut quotes: Vec<Quotes> = instance.penalties.iter().map(unserved).collect();
        let mut net = vec![0.0; instance.sites.len()];
        for (place, site) in instance.sites.iter().enumerate() {
            let Some(size) = site.size(layout.choices[place]) else { continue };
            let is_depot = instance.depots().contains(&place);
            let own = size.unit_cost + if is_depot { instance.upstream(place, |plant| prices[plant]) } else { 0.0 };
            let rent = if size.capacity.is_finite() { (prices[place] - own).max(0.0) } else { 0.0 };
            net[place] = size.opening - rent * size.capacity.min(instance.total);
            for (quotes, haul) in quotes.iter_mut().zip(&site.hauls).filter(|_| is_depot) {
                match own + rent + haul {
                    offer if offer < quotes.best => *quotes = Quotes { depot: place, best: offer, second: quotes.best },
                    offer => quotes.second = quotes.second.min(offer),
                }
            }
        }
        Self { quotes, net }
    }

    /// The changed depots are taken out, and those that stay open come back to take the customers that they gain by.
    pub fn least_cost(&self, instance: &Instance, layout: &Layout, changes: &[Change], orders: &mut Vec<Order>) -> f64 {
        let newcomer = |&(depot, choice): &Change| {
            let site = &instance.sites[depot];
            let prices = &layout.detail.flows.prices;
            let size = site.size(choice)?;
            Some((&site.hauls, size, size.unit_cost + instance.upstream(depot, |plant| prices[plant])))
        };
        let newcomers: Vec<_> = changes.iter().filter_map(newcomer).collect();
        let changed = [changes[0].0, changes[changes.len() - 1].0];
        let price = |customer: usize| match self.quotes[customer] {
            Quotes { depot, best, .. } if !changed.contains(&depot) => best,
            Quotes { second, .. } if second.is_finite() => second,
            _ => newcomers.iter().map(|(hauls, _, own)| own + hauls[customer]).fold(f64::INFINITY, f64::min),
        };
        let prices: Vec<f64> = (0..self.quotes.len()).map(price).collect();
        let mut bound = self.net.iter().sum::<f64>() - changes.iter().map(|change| self.net[change.0]).sum::<f64>();
        bound += prices.iter().zip(&instance.volumes).map(|(price, volume)| price * volume).sum::<f64>();
        for (hauls, size, own) in newcomers {
            let gains = prices.iter().zip(hauls).map(|(price, haul)| price - own - haul).enumerate();
            let order = |(customer, gain)| Order { customer, gain, volume: instance.volumes[customer] };
            orders.clear();
            orders.extend(gains.filter(|it| it.1 > 0.0).map(order));
            bound += size.opening - fill(orders, size.capacity);
        }
        bound
    }
}
