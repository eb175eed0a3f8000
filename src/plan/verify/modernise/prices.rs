//! Reads a certificate's prices, refuses those that no row of the model allows, and sums what the links earn.

use super::orders::{Dues, Order, Orders};
use super::works::Catalogue;
use crate::plan::solution::modernise::{Certificate, Crossing, Fees, HIGHEST_PRICE, Potentials, StatePrices, Traffic};
use crate::plan::verify::Verdict;
use crate::scenario::Direction;
use rustc_hash::FxHashMap;

/// The model to which prices are put.
pub struct Market<'a> {
    pub orders: &'a Orders<'a>,
    pub catalogue: &'a Catalogue,
    /// What each state's flow costs count for.
    pub weights: &'a [f64],
    /// Whether a link may be overloaded, so that none is too narrow for a route.
    pub is_elastic: bool,
}

/// Traffic that has one balance in a state: an order, or the pooled consumers of a product.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Block {
    Order(Order),
    Pool(usize),
}

/// Where an order's routes start.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Node(usize),
    /// By its number as an owner.
    Product(usize),
}

/// A size of the catalogue, and 0 for forward or 1 for backward.
pub type SizeStep = (usize, usize);

/// One state with its prices.
pub struct Priced<'a> {
    pub weight: f64,
    pub dues: Dues,
    pub surroundings: Option<Vec<bool>>,
    /// For each size of the catalogue, forward and backward. `None` where it is closed.
    pub capacities: Vec<[Option<f64>; 2]>,
    pub tolls: Vec<[f64; 2]>,
    pub supply_tolls: FxHashMap<Order, f64>,
    pub fees: FxHashMap<Block, Vec<(SizeStep, f64)>>,
    pub potentials: FxHashMap<Block, &'a Potentials>,
    /// What each size would earn if it were built and full.
    pub earnings: Vec<f64>,
}

fn price(stated: f64) -> Verdict<f64> {
    if (0.0..=HIGHEST_PRICE).contains(&stated) { Ok(stated) } else { Err(format!("it has a price of {stated}")) }
}

/// Nothing at no price, even for a capacity without a limit.
pub fn worth(price: f64, capacity: f64) -> f64 {
    if price > 0.0 { price * capacity } else { 0.0 }
}

impl Market<'_> {
    /// The normal state comes first.
    pub fn read<'c>(&self, certificate: &'c Certificate) -> Verdict<Vec<Priced<'c>>> {
        let conditions = self.orders.conditions;
        let states = || certificate.states.iter().map(|prices| prices.state as usize);
        let is_in_order = states().next() == Some(0) && states().is_sorted_by(|one, next| one < next);
        if !is_in_order || states().any(|state| state >= conditions.len()) {
            return Err("the states of its certificate are not those of the scenario".into());
        }
        let read = |prices: &'c StatePrices| {
            let state = conditions.name(prices.state as usize);
            self.read_state(prices).map_err(|fault| format!("its certificate is false in \"{state}\": {fault}"))
        };
        certificate.states.iter().map(read).collect()
    }

    fn read_state<'c>(&self, prices: &'c StatePrices) -> Verdict<Priced<'c>> {
        let mut priced = self.unpriced(prices.state as usize);
        for &(crossing, toll) in &prices.tolls {
            let (size, way) = self.step(crossing)?;
            let is_shared = self.orders.scenario.links[crossing.0 as usize].direction == Direction::Shared;
            let mut capacity = 0.0_f64;
            for tolled in (0..2).filter(|&tolled| is_shared || tolled == way) {
                priced.tolls[size][tolled] += price(toll)?;
                capacity = capacity.max(priced.capacities[size][tolled].unwrap_or(0.0));
            }
            priced.earnings[size] += worth(toll, capacity);
        }
        for &(row, toll) in &prices.supply_tolls {
            *priced.supply_tolls.entry(self.orders.of_traffic(Traffic::Product(row))?).or_default() += price(toll)?;
        }
        for fees in &prices.fees {
            self.read_fees(fees, &mut priced)?;
        }
        for potentials in &prices.potentials {
            for &(node, potential) in &potentials.nodes {
                self.orders.scenario.nodes.get(node as usize).ok_or("it names a node that is not there")?;
                price(potential)?;
            }
            potentials.origin.map(price).transpose()?;
            priced.potentials.insert(self.block(self.orders.of_traffic(potentials.traffic)?, &priced), potentials);
        }
        Ok(priced)
    }

    fn unpriced<'c>(&self, state: usize) -> Priced<'c> {
        let condition = self.orders.conditions.condition(state);
        let sizes = &self.catalogue.sizes;
        let mut capacities = Vec::with_capacity(sizes.len());
        for (row, link) in self.orders.scenario.links.iter().enumerate() {
            let shares = condition.shares[row];
            let share = |way: usize| match link.direction {
                Direction::Shared => shares[0].max(shares[1]),
                Direction::Duplex | Direction::OneWay => shares[way],
            };
            for size in &sizes[self.catalogue.links[row].sizes.clone()] {
                capacities.push([0, 1].map(|way| (shares[way] > 0.0).then(|| share(way) * size.capacity)));
            }
        }
        Priced {
            weight: self.weights[state],
            dues: self.orders.dues(state, &condition),
            surroundings: self.orders.surroundings(state),
            capacities,
            tolls: vec![[0.0; 2]; sizes.len()],
            supply_tolls: FxHashMap::default(),
            fees: FxHashMap::default(),
            potentials: FxHashMap::default(),
            earnings: vec![0.0; sizes.len()],
        }
    }

    /// A block crosses a candidate at most once in each direction, and no further than its capacity goes.
    ///
    /// Flows of one origin that may split and keep nothing can cancel where they cross a link in opposite
    /// directions, so some best plan has two such blocks cross it at most once between them.
    fn read_fees(&self, fees: &Fees, priced: &mut Priced<'_>) -> Verdict {
        let orders = self.orders;
        let order = orders.of_traffic(fees.traffic)?;
        let opposed = fees.opposed.map(|traffic| orders.of_traffic(traffic)).transpose()?;
        let may_cancel = !orders.is_local() && !orders.scenario.settings.single_path;
        if opposed.is_some_and(|opposed| !may_cancel || self.origin(opposed) != self.origin(order)) {
            return Err("it opposes flows that cannot cancel".into());
        }
        let block = self.block(order, priced);
        let volume = priced.volume(block);
        for &(crossing, fee) in &fees.crossings {
            let (size, way) = self.step(crossing)?;
            if !self.catalogue.links[crossing.0 as usize].is_candidate {
                return Err("it has a fee on a link that is no candidate".into());
            }
            priced.fees.entry(block).or_default().push(((size, way), price(fee)?));
            let capacity = priced.capacities[size][way].unwrap_or(0.0);
            let is_narrow = opposed.is_none() && capacity < volume;
            priced.earnings[size] += if is_narrow { fee * (capacity / volume) } else { fee };
            if let Some(opposed) = opposed {
                priced.fees.entry(Block::Order(opposed)).or_default().push(((size, 1 - way), fee));
            }
        }
        Ok(())
    }

    fn step(&self, Crossing(link, size, is_backward): Crossing) -> Verdict<SizeStep> {
        let size = self.catalogue.links.get(link as usize).and_then(|entry| entry.sizes.clone().nth(size as usize));
        Ok((size.ok_or("it prices a link or a size that is not there")?, usize::from(is_backward)))
    }

    /// Detours may swap a product's flow among its consumers, unless each must stay on one route.
    pub fn block(&self, order: Order, priced: &Priced<'_>) -> Block {
        let owner = self.orders.owner(order);
        let may_swap = priced.surroundings.is_some() && !self.orders.scenario.settings.single_path;
        if may_swap && self.orders.is_product(owner) { Block::Pool(owner) } else { Block::Order(order) }
    }

    pub fn origin(&self, order: Order) -> Origin {
        match self.orders.conditions.demand_ends.get(order) {
            Some(&[from, _]) => Origin::Node(from),
            None => Origin::Product(self.orders.owner(order)),
        }
    }
}

impl Priced<'_> {
    pub fn volume(&self, block: Block) -> f64 {
        match block {
            Block::Order(order) => self.dues.volumes[order],
            Block::Pool(owner) => self.dues.totals[owner],
        }
    }
}
