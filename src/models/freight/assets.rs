//! Everything that limits traffic, in one form: fleets, stations, links and the ends of orders.

use super::tolerances::{EXCESS, SAME_LENGTH};
use crate::plan::solution::freight::{Asset, Certificate};
use crate::scenario::{Direction, Scenario};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// What there is of an asset, and what more can be had.
pub struct Holding {
    pub capacity: f64,
    pub price: f64,
    /// The most that can be added, if it had the whole budget.
    pub most: f64,
    /// The most that may be added, whatever the budget.
    pub allowed: f64,
    /// Whether it is bought in whole units.
    pub is_whole: bool,
    /// 2 where each direction has the whole capacity, and otherwise 1.
    pub sides: usize,
}

impl Holding {
    pub fn cost_of_all(&self) -> f64 {
        if self.price > 0.0 { self.price * self.allowed } else { 0.0 }
    }
}

/// What may be bought. A search, or a trial with another investment, departs from the scenario's own.
#[derive(Clone)]
pub struct Allowance {
    /// The least and the most that is added to each asset.
    pub ranges: Vec<[f64; 2]>,
    pub budget: f64,
}

/// What one asset can do in one period and direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Limit {
    pub asset: usize,
    pub period: usize,
    pub side: usize,
}

/// Those with a finite capacity. The solvers know each by its position here.
pub struct Assets {
    pub all: IndexMap<Asset, Holding, FxBuildHasher>,
    pub budget: f64,
    /// The share of all investment that is taken off the profit.
    pub charge: f64,
    period_hours: Vec<f64>,
}

impl Assets {
    pub fn new(scenario: &Scenario) -> Self {
        let period_hours = scenario.periods.iter().map(|period| period.hours.unwrap_or(0.0)).collect();
        let budget = scenario.settings.budget.unwrap_or(0.0);
        let charge = scenario.settings.capital_charge.unwrap_or(0.0);
        let mut assets = Self { all: IndexMap::default(), budget, charge, period_hours };
        for (row, wagon) in scenario.wagons.iter().enumerate() {
            assets.add(Asset::Fleet(row), Some(wagon.fleet), wagon.price, None, 1);
        }
        for fleet in assets.all.values_mut().filter(|_| scenario.settings.whole) {
            fleet.is_whole = true;
            fleet.most = (fleet.most * (1.0 + EXCESS)).floor();
        }
        for (row, node) in scenario.nodes.iter().enumerate() {
            assets.add(Asset::Station(row), node.handling_capacity, node.handling_cost, None, 1);
        }
        for (row, work) in scenario.handling.iter().enumerate() {
            assets.add(Asset::Handling(row), Some(work.capacity), work.cost, None, 1);
        }
        for (row, link) in scenario.links.iter().enumerate() {
            let sides = 1 + usize::from(link.direction == Direction::Duplex);
            assets.add(Asset::Link(row), Some(link.capacity), link.capacity_cost, link.max_added, sides);
        }
        for (row, end) in scenario.order_ends.iter().enumerate() {
            assets.add(Asset::OrderEnd(row), end.max_volume, None, None, 1);
        }
        assets
    }

    fn add(&mut self, id: Asset, capacity: Option<f64>, price: Option<f64>, allowed: Option<f64>, sides: usize) {
        let Some(capacity) = capacity.filter(|capacity| capacity.is_finite()) else { return };
        let allowed = price.map_or(0.0, |_| allowed.unwrap_or(f64::INFINITY));
        let price = price.unwrap_or(0.0);
        let most = if price > 0.0 { allowed.min(self.budget / price) } else { allowed };
        self.all.insert(id, Holding { capacity, price, most, allowed, is_whole: false, sides });
    }

    /// The scenario's own.
    pub fn allowance(&self) -> Allowance {
        Allowance { ranges: self.all.values().map(|asset| [0.0, asset.most]).collect(), budget: self.budget }
    }

    /// Whether neither a limit of its own nor the budget bounds what is added to an asset.
    pub fn is_endless(&self, asset: usize, allowance: &Allowance) -> bool {
        allowance.ranges[asset][1].is_infinite() && (allowance.budget.is_infinite() || self.all[asset].price == 0.0)
    }

    /// Of so much more of each asset.
    pub fn cost(&self, added: impl IntoIterator<Item = f64>) -> f64 {
        self.all.values().zip(added).fold(0.0, |sum, (asset, added)| sum + asset.price * added)
    }

    pub fn limit(&self, id: Asset, period: usize) -> Option<Limit> {
        self.all.get_index_of(&id).map(|asset| Limit { asset, period, side: 0 })
    }

    pub fn limits_of(&self, asset: usize) -> impl Iterator<Item = Limit> + use<> {
        let sides = self.all[asset].sides;
        (0..self.period_hours.len()).flat_map(move |period| (0..sides).map(move |side| Limit { asset, period, side }))
    }

    pub fn limits(&self) -> impl Iterator<Item = Limit> {
        (0..self.all.len()).flat_map(|asset| self.limits_of(asset))
    }

    pub fn id(&self, asset: usize) -> Asset {
        self.all.keys()[asset]
    }

    /// What a unit of capacity gives in the limit's period.
    pub fn span(&self, limit: Limit) -> f64 {
        if matches!(self.id(limit.asset), Asset::OrderEnd(_)) { 1.0 } else { self.period_hours[limit.period] }
    }

    /// A zero for each limit.
    pub fn blank(&self) -> ByLimit {
        let periods = self.period_hours.len();
        ByLimit { periods, values: vec![[0.0; 2]; periods * self.all.len()] }
    }

    pub fn prices_in(&self, certificate: &Certificate) -> ByLimit {
        let mut prices = self.blank();
        for stated in &certificate.limit_prices {
            if let Some(limit) = self.limit(stated.asset, stated.period) {
                prices[Limit { side: usize::from(stated.backward), ..limit }] = stated.price;
            }
        }
        prices
    }

    /// What one more unit of an asset earns over all periods at these prices.
    pub fn worth(&self, asset: usize, prices: &ByLimit) -> f64 {
        self.limits_of(asset).fold(0.0, |sum, limit| sum + prices[limit] * self.span(limit))
    }

    /// Lowers the prices of each endless asset until it earns no more than its charge, as the bound would be infinite.
    /// True if any was lowered.
    pub fn rein_in(&self, prices: &mut ByLimit, allowance: &Allowance, charge: f64) -> bool {
        let mut is_lowered = false;
        for asset in (0..self.all.len()).filter(|&asset| self.is_endless(asset, allowance)) {
            let (worth, most) = (self.worth(asset, prices), charge * self.all[asset].price * (1.0 - SAME_LENGTH));
            if worth > most {
                self.limits_of(asset).for_each(|limit| prices[limit] *= most / worth);
                is_lowered = true;
            }
        }
        is_lowered
    }

    /// For each asset, what is added where the budget goes to those that earn most at these prices, less the charge.
    pub fn best_additions(&self, prices: &ByLimit, allowance: &Allowance, charge: f64) -> Vec<f64> {
        let mut added = Vec::from_iter(allowance.ranges.iter().map(|range| range[0]));
        let gain = |asset: usize| (asset, self.worth(asset, prices) - charge * self.all[asset].price);
        let mut gaining = Vec::from_iter((0..self.all.len()).map(gain).filter(|(_, gain)| *gain > 0.0));
        let payback = |&(asset, gain): &(usize, f64)| self.all[asset].price / gain;
        gaining.sort_by(|one, other| payback(one).total_cmp(&payback(other)));
        let mut left = (allowance.budget - self.cost(added.iter().copied())).max(0.0);
        for (asset, _) in gaining {
            let (price, [least, most]) = (self.all[asset].price, allowance.ranges[asset]);
            let more = if price > 0.0 { (most - least).min(left / price) } else { most - least };
            if left.is_finite() && price > 0.0 {
                left = (left - more * price).max(0.0);
            }
            added[asset] += more;
        }
        added
    }

    /// What today's assets earn at these prices, and with them the best use of the budget.
    pub fn earnings(&self, prices: &ByLimit, allowance: &Allowance, charge: f64) -> f64 {
        let added = self.best_additions(prices, allowance, charge);
        let of_asset = |(position, asset): (usize, &Holding)| {
            let worth = self.worth(position, prices);
            worth * asset.capacity + (worth - charge * asset.price) * added[position]
        };
        self.all.values().enumerate().map(of_asset).sum()
    }
}

/// A number for each limit.
#[derive(Clone)]
pub struct ByLimit {
    periods: usize,
    values: Vec<[f64; 2]>,
}

impl std::ops::Index<Limit> for ByLimit {
    type Output = f64;
    fn index(&self, limit: Limit) -> &f64 {
        &self.values[limit.asset * self.periods + limit.period][limit.side]
    }
}

impl std::ops::IndexMut<Limit> for ByLimit {
    fn index_mut(&mut self, limit: Limit) -> &mut f64 {
        &mut self.values[limit.asset * self.periods + limit.period][limit.side]
    }
}
