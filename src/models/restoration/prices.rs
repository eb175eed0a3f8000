//! Prices on capacity in each state, and the Lagrangian bound that any such prices prove.

use super::aim::Aim;
use super::instance::Instance;
use crate::graph::ArcId;
use crate::models::network::{AssetVec, CommodityId, CommodityVec, Path, ResourceId, ResourceVec, StateId};
use crate::models::sizing::ResourcePrices;
use crate::optim::Stop;
use crate::plan::solution::restoration::Certificate;
use std::collections::BTreeMap;

/// A path that is cheaper by less than this share is so only by rounding.
const LEAST_GAIN: f64 = 1e-11;

/// The price of each resource, in the states that have any.
#[derive(Clone, Default)]
pub struct Prices(pub BTreeMap<StateId, ResourceVec<f64>>);

/// The cheapest working path that was found for a demand.
#[derive(Clone, Default)]
pub struct Cheapest {
    /// Absent where no path beats those that were known.
    pub path: Option<Path>,
    /// The place of the cheapest among those.
    pub best_known: usize,
    pub cost: f64,
    /// No path costs less. Below the cost where the search was cut short.
    pub floor: f64,
}

/// What a search for cheaper working paths is given.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub instance: &'a Instance<'a>,
    pub aim: &'a Aim,
    pub prices: &'a Prices,
    /// The paths that each demand has already.
    pub known: Option<&'a CommodityVec<Vec<Path>>>,
    /// The most steps of search for each demand.
    pub effort: usize,
    pub stop: &'a Stop,
}

/// Solves the pricing problem of each demand.
pub type Pricer<'a> = &'a (dyn Fn(&Request<'_>) -> CommodityVec<Cheapest> + Sync);

/// A lower bound and what proves it.
#[derive(Clone)]
pub struct Proof {
    pub bound: f64,
    pub prices: Prices,
    /// The least that a unit of each demand pays at those prices.
    pub floors: CommodityVec<f64>,
}

impl Request<'_> {
    pub fn known(&self, demand: CommodityId) -> &[Path] {
        self.known.map_or(&[], |known| &known[demand])
    }
}

impl Proof {
    /// No cost is negative, so the aim's offset needs no prices.
    pub fn trivial(instance: &Instance<'_>, aim: &Aim) -> Self {
        Self { bound: aim.offset, prices: Prices::default(), floors: instance.network.per_commodity(0.0) }
    }

    pub fn new(request: &Request<'_>, found: &CommodityVec<Cheapest>) -> Self {
        let floors: CommodityVec<f64> = found.iter().map(|found| found.floor).collect();
        let bound = request.prices.bound(request.instance, request.aim, |demand| floors[demand]);
        Self { bound, prices: request.prices.clone(), floors }
    }
}

impl Cheapest {
    /// No new path, given what the known ones cost.
    pub fn of_known(costs: impl Iterator<Item = f64>) -> Self {
        let (best_known, cost) = costs.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, f64::INFINITY));
        Self { path: None, best_known, cost, floor: cost }
    }

    /// What a path must cost less than to be better.
    pub fn to_beat(&self) -> f64 {
        self.cost * (1.0 - LEAST_GAIN)
    }

    pub fn consider(&mut self, path: &[ArcId], cost: f64) {
        self.floor = self.floor.min(cost);
        if cost < self.to_beat() {
            self.path = Some(path.to_vec());
            self.cost = cost;
        }
    }
}

impl Prices {
    pub fn add(&mut self, instance: &Instance<'_>, state: StateId, resource: ResourceId, price: f64) {
        if price > 0.0 {
            self.0.entry(state).or_insert_with(|| instance.network.per_resource(0.0))[resource] += price;
        }
    }

    /// What a unit of each link's capacity earns over all states.
    fn worths(&self, instance: &Instance<'_>) -> AssetVec<f64> {
        let mut worths = instance.network.per_asset(0.0);
        for (&state, prices) in &self.0 {
            let shares = instance.situation(state).shares;
            for (id, resource) in instance.network.resources.iter_enumerated() {
                worths[resource.asset] += prices[id] * shares[id];
            }
        }
        worths
    }

    /// The Lagrangian bound, given the least that a unit of each demand pays. It holds whatever the prices are,
    /// so it owes nothing to a solver's tolerances.
    pub fn bound(&self, instance: &Instance<'_>, aim: &Aim, unit_cost: impl Fn(CommodityId) -> f64) -> f64 {
        let paid: f64 = instance.routed().map(|demand| instance.volumes[demand] * unit_cost(demand)).sum();
        let mut bound = aim.offset + paid;
        let worths = self.worths(instance);
        for (asset, worth) in worths.iter_enumerated().filter(|(_, worth)| **worth > 0.0) {
            bound -= worth * aim.base[asset];
        }
        let profits = aim.variables.iter().zip(earnings(aim, &worths));
        bound - profits.map(|(variable, earned)| (earned - variable.cost).max(0.0) * variable.upper).sum::<f64>()
    }

    /// The aim's variables as they gain most at these prices.
    pub fn purchases(&self, instance: &Instance<'_>, aim: &Aim) -> Vec<f64> {
        let earned = aim.variables.iter().zip(earnings(aim, &self.worths(instance)));
        earned.map(|(variable, earned)| if earned > variable.cost { variable.upper } else { 0.0 }).collect()
    }

    pub fn certificate(&self, instance: &Instance<'_>) -> Certificate {
        let stored = |(&state, prices): (&StateId, &ResourceVec<f64>)| {
            ResourcePrices::new(state, prices).stored(&instance.network, &instance.states)
        };
        Certificate { prices: self.0.iter().map(stored).collect() }
    }
}

/// What a unit of each of the aim's variables earns.
fn earnings(aim: &Aim, worths: &AssetVec<f64>) -> Vec<f64> {
    let mut earned = vec![0.0; aim.variables.len()];
    for (raiser, worth) in aim.raiser.iter().zip(worths) {
        raiser.iter().for_each(|&raiser| earned[raiser] += worth);
    }
    earned
}
