//! Single sourcing with given sites, which is a generalised assignment problem.
//!
//! The cheapest split flows bound it, and their prices say how much each tie of a customer to a depot adds at the
//! least. Few ties add little, and only those need be tried.

use super::annealing::Annealing;
use super::flow::{Flows, NOBODY};
use super::instance::{DUST, Instance};
use crate::optim::Stop;

/// A tie that passes the ceiling by this share of it may do so only by rounding.
const ROUNDING: f64 = 1e-9;

/// How long to look for the best ties.
#[derive(Clone, Copy, PartialEq)]
pub enum Care {
    /// Not at all: the customers stay split, so the layout is no plan.
    Omitted,
    /// For each of a search's moves.
    Quick,
    /// For a choice of sites that the bound suggests.
    Fair,
    /// For the best choices.
    Thorough,
}

/// An open depot, or going unserved.
pub struct Source {
    pub site: usize,
    /// What its load must lie between. Going unserved has a least where the plants cannot supply everyone.
    pub least: f64,
    pub most: f64,
    /// What a unit of its capacity is worth to the split flows.
    pub rent: f64,
}

/// All of one customer's volume from one source.
#[derive(Clone, Copy)]
pub struct Offer {
    pub customer: usize,
    /// Among the sources.
    pub source: usize,
    /// The source's own cost of it: handling and the haul, or the penalty.
    pub cost: f64,
    /// That of getting the goods to the source, at the plants' prices.
    pub upstream: f64,
    /// No plan with it costs less than the split flows and this.
    pub reduced_cost: f64,
}

pub struct Offers<'a> {
    pub instance: &'a Instance<'a>,
    pub sources: Vec<Source>,
    /// In the order of the customers. Those that would reach the ceiling are left out.
    pub offers: Vec<Offer>,
    /// Of the split flows.
    pub bound: f64,
}

impl Flows {
    pub fn splits_a_customer(&self, instance: &Instance) -> bool {
        let deliveries = self.shipments.iter().filter(|shipment| instance.depots().contains(&shipment.site));
        deliveries.count() + self.unserved.len() > instance.volumes.len()
    }
}

impl<'a> Offers<'a> {
    /// From the cheapest split flows. The ceiling is on handling, hauls and penalties.
    pub fn new(instance: &'a Instance, choices: &[u32], radii: &[f64], split: &Flows, ceiling: f64) -> Self {
        let mut sources = Vec::new();
        // For each source, what a unit costs at it and before it.
        let mut costs = Vec::new();
        for site in instance.tiers[0].open(choices).filter(|&site| split.prices[site].is_finite()) {
            let size = &instance.sites[site].sizes[choices[site] as usize - 1];
            let upstream = instance.upstream(site, |plant| split.prices[plant]);
            let rent = (split.prices[site] - size.unit_cost - upstream).max(0.0);
            sources.push(Source { site, least: 0.0, most: size.capacity * (1.0 + DUST / 2.0), rent });
            costs.push((size.unit_cost, upstream));
        }
        let supply = instance.tiers.get(1).map_or(f64::INFINITY, |plants| instance.capacity(plants, choices));
        let least = (instance.total - supply * (1.0 + DUST / 2.0)).max(0.0);
        sources.push(Source { site: NOBODY, least, most: f64::INFINITY, rent: 0.0 });
        costs.push((0.0, 0.0));

        let bound = split.cost(instance, choices);
        let allowance = (ceiling - bound).max(0.0) + ROUNDING * ceiling.abs();
        let mut offers = Vec::new();
        for (customer, &volume) in instance.volumes.iter().enumerate() {
            let haul = |source: &Source| match source.site {
                NOBODY => instance.penalties[customer],
                site => instance.sites[site].haul_within(radii[site], customer),
            };
            let price = |source: &Source| haul(source) + split.prices.get(source.site).unwrap_or(&0.0);
            let lowest = sources.iter().map(price).fold(f64::INFINITY, f64::min);
            for (place, (source, (unit_cost, upstream))) in sources.iter().zip(&costs).enumerate() {
                let reduced_cost = volume * (price(source) - lowest);
                if reduced_cost.is_finite() && reduced_cost <= allowance && volume <= source.most {
                    let cost = volume * (unit_cost + haul(source));
                    offers.push(Offer { customer, source: place, cost, upstream: volume * upstream, reduced_cost });
                }
            }
        }
        Self { instance, sources, offers, bound }
    }

    /// The offers of each customer that has any.
    pub fn by_customer(&self) -> impl Iterator<Item = &[Offer]> {
        self.offers.chunk_by(|a, b| a.customer == b.customer)
    }

    pub fn cover_everyone(&self) -> bool {
        self.by_customer().count() == self.instance.volumes.len()
    }

    /// A depot for each customer, if a way to fit them all is found.
    pub fn settle(&self, care: Care, stop: &Stop) -> Option<Vec<usize>> {
        let sweeps = match care {
            Care::Omitted => 0,
            Care::Quick => 30,
            Care::Fair => 200,
            Care::Thorough => 2000,
        };
        let run = |is_wide| Annealing::new(self, is_wide).run(sweeps, stop);
        let chosen = self.cover_everyone().then(|| run(false).or_else(|| run(true)))??;
        Some(chosen.into_iter().map(|source| self.sources[source].site).collect())
    }
}
