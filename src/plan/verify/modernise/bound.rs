//! The Lagrangian bound at a certificate's prices.
//!
//! With the capacities and the ties to candidates priced, the links and the orders are each on their own. A link
//! takes the size that gains most, and an order its cheapest route. Where a failure keeps normal flow, the balance
//! that its detours restore is priced too, by potentials that no detour undercuts. The kept flow then pays that
//! failure's prices, less the rise in potential, as part of its normal route.

use super::orders::Order;
use super::prices::{Block, Market, Origin, Priced, worth};
use crate::plan::solution::modernise::HIGHEST_PRICE;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The share of the sums that is taken off for their rounding, so that vast prices prove nothing by it.
const ROUNDING: f64 = 1e-13;
/// A single path fits a capacity that is smaller than its volume by no more than this share.
const SNUG: f64 = 1e-9;

#[derive(Clone, Copy, Default)]
pub struct Account {
    /// What the traffic pays. Infinite if some has no route that is wide enough.
    pub paid: f64,
    /// What the links and the sources earn beyond their cost.
    pub earned: f64,
    /// The size of the terms that cancel within `paid`.
    cancelled: f64,
}

impl Account {
    /// No plan costs less.
    pub fn surplus(&self) -> f64 {
        (self.paid - ROUNDING * self.cancelled) - (1.0 + ROUNDING) * self.earned
    }
}

/// For each size of the catalogue, forward and backward: what a unit of volume pays. Infinite where it may not go.
type Lengths = Vec<[f64; 2]>;

/// `states` begins with the normal one.
pub fn account(market: &Market<'_>, states: &[Priced<'_>]) -> Account {
    let mut by_origin = BTreeMap::<Origin, Vec<Order>>::new();
    for order in 0..market.orders.len() {
        by_origin.entry(market.origin(order)).or_default().push(order);
    }
    let of_origin = |(&origin, orders): (&Origin, &Vec<Order>)| Payer::new(market, origin, orders).pay(states);
    let parts: Vec<Account> = by_origin.par_iter().map(of_origin).collect();
    Account {
        paid: parts.iter().map(|part| part.paid).sum(),
        earned: earned(market, states),
        cancelled: parts.iter().map(|part| part.cancelled).sum(),
    }
}

fn earned(market: &Market<'_>, states: &[Priced<'_>]) -> f64 {
    let catalogue = market.catalogue;
    let gain = |size: usize| {
        let earnings: f64 = states.iter().map(|state| state.earnings[size]).sum();
        earnings - catalogue.sizes[size].build_cost
    };
    let mut earned = catalogue.links.iter().map(|entry| entry.sizes.clone().map(gain).fold(0.0, f64::max)).sum();
    for state in states {
        for (&source, &toll) in &state.supply_tolls {
            earned += worth(toll, market.orders.supply(source, &state.dues));
        }
    }
    earned
}

/// The orders of one origin, which share their shortest paths wherever they have no prices of their own.
struct Payer<'a> {
    market: &'a Market<'a>,
    origin: Origin,
    orders: &'a [Order],
    /// For each of them, what the failures add to the lengths of its normal route. Empty if none keeps any of it.
    surcharges: Vec<Lengths>,
    account: Account,
}

impl<'a> Payer<'a> {
    fn new(market: &'a Market<'a>, origin: Origin, orders: &'a [Order]) -> Self {
        Self { market, origin, orders, surcharges: vec![Vec::new(); orders.len()], account: Account::default() }
    }

    fn pay(mut self, states: &[Priced<'_>]) -> Account {
        // The normal state comes last, once the failures have set its surcharges.
        for (position, state) in states.iter().enumerate().rev() {
            self.pay_in(state, position == 0);
        }
        self.account
    }

    fn pay_in(&mut self, state: &Priced<'_>, is_normal: bool) {
        let orders = self.market.orders;
        let narrowest = self.narrowest(state);
        let mut plain_distances = None;
        let mut pool_potentials = None;
        for (position, &order) in self.orders.iter().enumerate() {
            let volume = state.dues.volumes[order];
            if volume <= 0.0 {
                continue;
            }
            let block = self.market.block(order, state);
            let kept = orders.kept_share(order, &state.dues);
            let has_surcharges = is_normal && !self.surcharges[position].is_empty();
            if let Block::Pool(_) = block {
                let potentials = pool_potentials.get_or_insert_with(|| self.potentials(state, block));
                self.pay_by_potentials(state, position, potentials);
            } else if state.surroundings.is_some() && kept > 0.0 {
                self.pay_by_potentials(state, position, &self.potentials(state, block));
            } else if has_surcharges || state.fees.contains_key(&block) || !self.fits(volume, narrowest) {
                let mut lengths = self.lengths(state, block);
                if has_surcharges {
                    self.account.paid += volume * self.add_surcharges(position, &mut lengths);
                }
                self.account.paid += volume * self.distances_from_origin(state, block, &lengths)[orders.node(order)];
            } else {
                let distances = plain_distances
                    .get_or_insert_with(|| self.distances_from_origin(state, block, &self.lengths(state, block)));
                self.account.paid += volume * distances[orders.node(order)];
            }
        }
    }

    fn sources(&self) -> &'a [Order] {
        match self.origin {
            Origin::Node(_) => &[],
            Origin::Product(owner) => self.market.orders.sources(owner),
        }
    }

    /// The least capacity or supply that can carry anything.
    fn narrowest(&self, state: &Priced<'_>) -> f64 {
        let supplies = self.sources().iter().map(|&source| self.market.orders.supply(source, &state.dues));
        let capacities = state.capacities.iter().flatten().flatten().copied();
        capacities.chain(supplies).filter(|&capacity| capacity > 0.0).fold(f64::INFINITY, f64::min)
    }

    /// Whether a block of this volume could use a capacity at all.
    fn fits(&self, volume: f64, capacity: f64) -> bool {
        let is_single = self.market.orders.scenario.settings.single_path;
        self.market.is_elastic || if is_single { capacity >= volume * (1.0 - SNUG) } else { capacity > 0.0 }
    }

    /// What a unit of a block pays in tolls and fees.
    fn charges(&self, state: &Priced<'_>, block: Block) -> Lengths {
        let mut charges = state.tolls.clone();
        for &((size, way), fee) in state.fees.get(&block).into_iter().flatten() {
            charges[size][way] += (fee / state.volume(block)).min(HIGHEST_PRICE);
        }
        charges
    }

    /// The same with the flow costs, on the ways that are open to it.
    fn lengths(&self, state: &Priced<'_>, block: Block) -> Lengths {
        let volume = state.volume(block);
        let mut lengths = self.charges(state, block);
        for ((lengths, capacities), size) in lengths.iter_mut().zip(&state.capacities).zip(&self.market.catalogue.sizes)
        {
            for (length, capacity) in lengths.iter_mut().zip(capacities) {
                let is_open = capacity.is_some_and(|capacity| self.fits(volume, capacity));
                *length += if is_open { state.weight * size.flow_cost } else { f64::INFINITY };
            }
        }
        lengths
    }

    /// Raises the lengths that end up below zero to zero, and returns their sum: a route takes each at most once.
    fn add_surcharges(&self, position: usize, lengths: &mut Lengths) -> f64 {
        let surcharges = &self.surcharges[position];
        let mut rebate = 0.0;
        for entry in &self.market.catalogue.links {
            for way in 0..2 {
                let lowest = entry.sizes.clone().map(|size| lengths[size][way] + surcharges[size][way]);
                let lowest = lowest.fold(f64::INFINITY, f64::min);
                rebate += lowest.min(0.0);
                for size in entry.sizes.clone() {
                    lengths[size][way] = lowest.max(0.0);
                }
            }
        }
        rebate
    }

    /// Where a product can enter the network, each node with the toll on its supply.
    fn entries(&self, state: &Priced<'_>, block: Block) -> Vec<(usize, f64)> {
        let orders = self.market.orders;
        let is_usable = |&&source: &&Order| {
            let supply = orders.supply(source, &state.dues);
            supply > 0.0 && self.fits(state.volume(block), supply)
        };
        let entry = |&source: &Order| (orders.node(source), state.supply_tolls.get(&source).copied().unwrap_or(0.0));
        self.sources().iter().filter(is_usable).map(entry).collect()
    }

    fn distances_from_origin(&self, state: &Priced<'_>, block: Block, lengths: &Lengths) -> Vec<f64> {
        match self.origin {
            Origin::Node(node) => self.distances(vec![(node, 0.0)], lengths),
            Origin::Product(_) => self.distances(self.entries(state, block), lengths),
        }
    }

    /// Over each link in the size that is cheapest to cross.
    fn distances(&self, starts: Vec<(usize, f64)>, lengths: &Lengths) -> Vec<f64> {
        self.market.orders.conditions.exits.distances_from_any(starts, |(link, way)| {
            let sizes = &lengths[self.market.catalogue.links[link].sizes.clone()];
            sizes.iter().map(|size| size[way]).fold(f64::INFINITY, f64::min)
        })
    }

    /// The highest potentials, up to the stated ones, that rise by no more than the length of any open way.
    fn potentials(&self, state: &Priced<'_>, block: Block) -> Potentials {
        let Some(stated) = state.potentials.get(&block) else {
            return Potentials { nodes: vec![0.0; self.market.orders.scenario.nodes.len()], origin: 0.0, highest: 0.0 };
        };
        let highest = stated.nodes.iter().map(|node| node.1).chain(stated.origin).fold(0.0, f64::max);
        let before_sources = stated.origin.unwrap_or(highest);
        let at_nodes = stated.nodes.iter().map(|&(node, potential)| (node as usize, potential));
        let at_sources = self.entries(state, block).into_iter().map(|(node, toll)| (node, before_sources + toll));
        let distances = self.distances(at_nodes.chain(at_sources).collect(), &self.lengths(state, block));
        let nodes: Vec<f64> = distances.into_iter().map(|distance| distance.min(highest)).collect();
        let origin = match self.origin {
            Origin::Node(node) => nodes[node],
            Origin::Product(_) => before_sources,
        };
        Potentials { nodes, origin, highest }
    }

    fn pay_by_potentials(&mut self, state: &Priced<'_>, position: usize, potentials: &Potentials) {
        let Market { orders, catalogue, .. } = self.market;
        let order = self.orders[position];
        let volume = state.dues.volumes[order];
        self.account.paid += volume * (potentials.nodes[orders.node(order)] - potentials.origin);
        self.account.cancelled += volume * potentials.highest * potentials.nodes.len() as f64;

        let kept = orders.kept_share(order, &state.dues);
        let charges = self.charges(state, self.market.block(order, state));
        let surcharges = &mut self.surcharges[position];
        surcharges.resize(charges.len(), [0.0; 2]);
        let outside = state.surroundings.iter().flatten().enumerate().filter(|(_, is_inside)| !**is_inside);
        for (link, _) in outside {
            let [from, to] = catalogue.links[link].ends;
            let rise = potentials.nodes[to] - potentials.nodes[from];
            for size in catalogue.links[link].sizes.clone() {
                surcharges[size][0] += kept * (charges[size][0] - rise);
                surcharges[size][1] += kept * (charges[size][1] + rise);
            }
        }
    }
}

struct Potentials {
    nodes: Vec<f64>,
    /// Where the block's routes start.
    origin: f64,
    highest: f64,
}
