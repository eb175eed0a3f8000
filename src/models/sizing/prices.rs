//! Prices on the resources: the cuts that they give, and the Lagrangian bound that they prove.

use super::Instance;
use crate::graph::LinkId;
use crate::models::flow::RouteFinder;
use crate::models::network::{
    AssetId, AssetSlice, AssetVec, CommodityVec, Network, ResourceId, ResourceSlice, ResourceVec, Situation, State,
    StateId, StateSlice, StateVec,
};
use crate::plan::LinkPrices;
use crate::scenario::Name;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// A link that is worth more than it costs by less than this share owes that to rounding.
pub const OVERPRICED_BY_ROUNDING: f64 = 1e-7;
/// States that are valued at once. Each holds a cost for every demand until they are summed.
const STATES_A_BATCH: usize = 256;

/// The resources that have a price in one state.
#[derive(Clone, Debug)]
pub struct ResourcePrices {
    pub state: StateId,
    pub resources: Vec<(ResourceId, f64)>,
}

impl ResourcePrices {
    pub fn none(state: StateId) -> Self {
        Self { state, resources: Vec::new() }
    }

    pub fn new(state: StateId, prices: &ResourceSlice<f64>) -> Self {
        let priced = prices.iter_enumerated().filter(|(_, price)| **price > 0.0);
        Self { state, resources: priced.map(|(resource, &price)| (resource, price)).collect() }
    }

    /// Scaled to sum to 1. `None` if nothing has a price.
    pub fn normalised(state: StateId, prices: &ResourceSlice<f64>) -> Option<Self> {
        let total: f64 = prices.iter().sum();
        total.is_normal().then(|| Self::new(state, prices).times(1.0 / total))
    }

    pub fn times(&self, factor: f64) -> Self {
        let resources = self.resources.iter().map(|&(resource, price)| (resource, price * factor));
        Self { state: self.state, resources: resources.collect() }
    }

    /// As a plan stores them: by link, forward and backward.
    pub fn stored(&self, network: &Network<'_>, states: &StateSlice<State>) -> LinkPrices {
        let mut prices: Vec<(u32, f64, f64)> = Vec::new();
        for &(resource, price) in self.resources.iter().filter(|(_, price)| price.is_finite()) {
            let link = network.resources[resource].link;
            let on = |arc| if network.resource(arc) == resource && network.exists(arc) { price } else { 0.0 };
            match prices.last_mut() {
                Some((row, _, backward)) if *row as usize == link.index() => *backward += on(link.backward()),
                _ => prices.push((link.index() as u32, on(link.forward()), on(link.backward()))),
            }
        }
        LinkPrices { state: states[self.state].name.clone(), prices }
    }

    /// The inverse of [`ResourcePrices::stored`], for each link with its prices forward and backward.
    pub fn of_links(network: &Network<'_>, state: StateId, links: impl Iterator<Item = (LinkId, f64, f64)>) -> Self {
        let mut resources = Vec::new();
        for (link, forward, backward) in links {
            match link.arcs().map(|arc| network.resource(arc)) {
                [one, other] if one == other => resources.push((one, forward.max(backward))),
                [one, other] => resources.extend([(one, forward), (other, backward)]),
            }
        }
        resources.retain(|&(_, price)| price > 0.0);
        Self { state, resources }
    }

    /// The price of every resource.
    pub fn spelt_out(&self, network: &Network<'_>) -> ResourceVec<f64> {
        let mut prices = network.per_resource(0.0);
        for &(resource, price) in &self.resources {
            prices[resource] += price;
        }
        prices
    }
}

/// A metric inequality: in a state, the capacity at any prices must be worth what the traffic pays at them on its
/// cheapest routes. Where the state has running costs, they make up the difference.
#[derive(Clone, Debug)]
pub struct Cut {
    pub prices: ResourcePrices,
    /// What a unit added to each link is worth.
    pub terms: Vec<(AssetId, f64)>,
    /// What the traffic pays beyond the worth of the capacity already there.
    pub least: f64,
}

impl Cut {
    pub fn new(network: &Network<'_>, situation: &Situation, prices: ResourcePrices, paid: f64) -> Self {
        let mut terms: Vec<(AssetId, f64)> = Vec::with_capacity(prices.resources.len());
        for &(resource, price) in &prices.resources {
            let asset = network.resources[resource].asset;
            let worth = price * situation.shares[resource];
            match terms.last_mut() {
                Some(last) if last.0 == asset => last.1 += worth,
                _ if worth > 0.0 => terms.push((asset, worth)),
                _ => {}
            }
        }
        let least = terms.iter().fold(paid, |least, &(asset, worth)| least - worth * network.assets[asset].capacity);
        Self { prices, terms, least }
    }

    /// How far the added capacities fall short of it.
    pub fn violation(&self, added: &AssetSlice<f64>) -> f64 {
        self.terms.iter().fold(self.least, |short, &(asset, worth)| short - worth * added[asset])
    }

    /// What a unit more on every link is worth.
    pub fn total_worth(&self) -> f64 {
        self.terms.iter().map(|&(_, worth)| worth).sum()
    }

    /// So many of the cuts, those first that the capacities violate most.
    pub fn deepest(mut cuts: Vec<Self>, added: &AssetSlice<f64>, most: usize) -> Vec<Self> {
        cuts.sort_by(|a, b| b.violation(added).total_cmp(&a.violation(added)));
        cuts.truncate(most);
        cuts
    }
}

/// What one state's traffic pays at its prices, running costs included.
pub struct Payment {
    pub cut: Cut,
    /// For a unit of each demand.
    unit_costs: CommodityVec<f64>,
}

/// What a set of prices says about the whole instance.
pub struct Valuation {
    pub bound: f64,
    /// How the cost grows with each demand's volume.
    pub demand_costs: CommodityVec<f64>,
    /// One for each state that has prices.
    pub cuts: Vec<Cut>,
}

/// Prices, and the two sides of the sum of their cuts.
pub struct Priced {
    pub proof: Vec<ResourcePrices>,
    /// What a unit added to each link is worth over all states.
    pub worths: AssetVec<f64>,
    /// What the traffic pays beyond the worth of the capacity already there.
    pub least: f64,
}

impl Instance<'_> {
    /// The bound that Lagrangian duality gives, from what a unit of each link is worth over all states and the sum
    /// of the cuts' limits. It holds whatever the multipliers were, so it owes nothing to a solver's tolerances.
    pub fn dual_bound(&self, worths: &AssetSlice<f64>, least: f64) -> f64 {
        let overpaid =
            |asset: AssetId| (worths[asset] - self.network.assets[asset].cost).max(0.0) * self.useful_most[asset];
        least - worths.keys().map(overpaid).sum::<f64>()
    }

    /// The factor on all prices, a hair under 1, that keeps rounding from making an unlimited link worth more than it
    /// costs.
    pub fn safe_factor(&self, worths: &AssetSlice<f64>) -> f64 {
        let ratios = self.network.assets.iter().zip(worths).map(|(asset, worth)| asset.cost / worth);
        let least_ratio = ratios.filter(|&ratio| ratio > 1.0 - OVERPRICED_BY_ROUNDING).fold(1.0, f64::min);
        least_ratio * (1.0 - 4.0 * f64::EPSILON)
    }

    /// What a unit of each link is worth in the terms of these cuts, each with its multiplier.
    pub fn worths<'b>(&self, cuts: impl Iterator<Item = (&'b [(AssetId, f64)], f64)>) -> AssetVec<f64> {
        let mut worths = self.network.per_asset(0.0);
        for (terms, multiplier) in cuts {
            for &(asset, worth) in terms {
                worths[asset] += multiplier * worth;
            }
        }
        worths
    }

    pub fn payment(&self, prices: &ResourcePrices) -> Payment {
        self.payment_weighted(prices, self.states[prices.state].weight)
    }

    /// What the traffic pays for the capacity alone.
    pub fn metric_inequality(&self, prices: &ResourcePrices) -> Cut {
        self.payment_weighted(prices, 0.0).cut
    }

    /// The metric inequality of one set of prices in each of several instances, which differ only in their volumes.
    /// One search for routes serves them all.
    pub fn metric_inequalities(instances: &[Self], prices: &ResourcePrices) -> Vec<Cut> {
        let Some(first) = instances.first() else { return Vec::new() };
        let Payment { cut, unit_costs } = first.payment_weighted(prices, 0.0);
        let existing =
            cut.terms.iter().fold(0.0, |sum, &(asset, worth)| sum + worth * first.network.assets[asset].capacity);
        let paid = |instance: &Self| total(&instance.network.volumes(&instance.states[prices.state]), &unit_costs);
        instances.iter().map(|instance| Cut { least: paid(instance) - existing, ..cut.clone() }).collect()
    }

    fn payment_weighted(&self, prices: &ResourcePrices, weight: f64) -> Payment {
        let network = &self.network;
        let state = &self.states[prices.state];
        let situation = network.situation(state);
        let flow_costs = network.flow_costs(state);
        let tolls = prices.spelt_out(network);
        let lengths = situation.lengths(|arc| weight * flow_costs[arc] + network.toll(arc, &tolls));
        let mut finder = RouteFinder::new(network, state.phase, lengths);
        let mut unit_costs = network.per_commodity(0.0);
        for &demand in network.by_source.iter().filter(|&&demand| network.is_asked_for(demand, state)) {
            let refusal = if self.may_refuse(demand) { weight * self.penalties[demand] } else { f64::INFINITY };
            let cost = finder.distance(demand).min(refusal);
            unit_costs[demand] = if cost.is_finite() { cost } else { 0.0 };
        }
        let paid = total(&network.asked_volumes(state), &unit_costs);
        let cut = Cut::new(network, &situation, ResourcePrices::new(prices.state, &tolls), paid);
        Payment { cut, unit_costs }
    }

    /// The metric inequality of each set of prices, where it asks for anything.
    pub fn cuts_at(&self, prices: &[ResourcePrices]) -> Vec<Cut> {
        let cut = |prices: &ResourcePrices| {
            let prices = ResourcePrices::normalised(prices.state, &prices.spelt_out(&self.network))?;
            Some(self.metric_inequality(&prices)).filter(|cut| cut.least > 0.0)
        };
        prices.par_iter().filter_map(cut).collect()
    }

    /// The normal state's optimality cut at its prices among these: its flow costs make up any violation.
    pub fn flow_cost_cut(&self, proof: &[ResourcePrices]) -> Cut {
        let own = proof.iter().filter(|prices| prices.state == StateId::NORMAL);
        let resources = own.flat_map(|prices| &prices.resources).copied().collect();
        self.payment(&ResourcePrices { state: StateId::NORMAL, resources }).cut
    }

    /// With one entry for each state that has prices or running costs.
    fn by_state(&self, proof: &[ResourcePrices]) -> StateVec<ResourcePrices> {
        let mut by_state: StateVec<_> = self.states.keys().map(ResourcePrices::none).collect();
        for prices in proof {
            by_state[prices.state].resources.extend(&prices.resources);
        }
        by_state.retain(|prices| !prices.resources.is_empty() || self.states[prices.state].weight > 0.0);
        by_state
    }

    pub fn value(&self, proof: &[ResourcePrices]) -> Valuation {
        let by_state = self.by_state(proof);
        let mut demand_costs = self.network.per_commodity(0.0);
        let mut cuts = Vec::new();
        for batch in by_state.raw.chunks(STATES_A_BATCH) {
            let payments: Vec<_> = batch.par_iter().map(|prices| self.payment(prices)).collect();
            for Payment { cut, unit_costs } in payments {
                for (sum, cost) in demand_costs.iter_mut().zip(unit_costs) {
                    *sum += cost;
                }
                cuts.push(cut);
            }
        }
        let worths = self.worths(cuts.iter().map(|cut| (&cut.terms[..], 1.0)));
        let bound = self.dual_bound(&worths, cuts.iter().map(|cut| cut.least).sum()).max(0.0);
        Valuation { bound, demand_costs, cuts }
    }

    pub fn priced(&self, proof: Vec<ResourcePrices>) -> Priced {
        let cuts = self.value(&proof).cuts;
        let worths = self.worths(cuts.iter().map(|cut| (&cut.terms[..], 1.0)));
        Priced { proof, worths, least: cuts.iter().map(|cut| cut.least).sum() }
    }

    /// As [`Instance::value`], for the prices of a plan that has passed the check.
    pub fn value_stored(&self, proof: &[LinkPrices]) -> Valuation {
        self.value(&self.restored(proof))
    }

    /// The cuts alone, without a search, where it is known what the traffic pays in each state.
    pub fn cuts_stored(&self, proof: &[LinkPrices], paid: &[f64]) -> Vec<Cut> {
        let network = &self.network;
        let cut = |prices: ResourcePrices| {
            let summed = ResourcePrices::new(prices.state, &prices.spelt_out(network));
            Cut::new(network, &network.situation(&self.states[prices.state]), summed, paid[prices.state.index()])
        };
        let by_state = self.by_state(&self.restored(proof));
        by_state.raw.into_par_iter().map(cut).collect()
    }

    fn restored(&self, proof: &[LinkPrices]) -> Vec<ResourcePrices> {
        let states = self.states_by_name();
        let restored = |stored: &LinkPrices| {
            let links =
                stored.prices.iter().map(|&(link, forward, backward)| (LinkId::new(link as usize), forward, backward));
            let links = links.filter(|price| price.0.index() < self.network.links.len());
            Some(ResourcePrices::of_links(&self.network, *states.get(&stored.state)?, links))
        };
        proof.iter().filter_map(restored).collect()
    }

    pub fn stored<'b>(&self, prices: impl IntoIterator<Item = &'b ResourcePrices>) -> Vec<LinkPrices> {
        prices.into_iter().map(|prices| prices.stored(&self.network, &self.states)).collect()
    }

    pub fn states_by_name(&self) -> FxHashMap<&Name, StateId> {
        self.states.iter_enumerated().map(|(id, state)| (&state.name, id)).collect()
    }
}

fn total(volumes: &CommodityVec<f64>, unit_costs: &CommodityVec<f64>) -> f64 {
    volumes.iter().zip(unit_costs).fold(0.0, |sum, (volume, cost)| sum + volume * cost)
}
