//! Everything that limits traffic, in one form: fleets, stations, links and the ends of orders.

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
    /// What it would cost to add all that may be added, whatever the budget.
    pub cost_of_all: f64,
    /// 2 where each direction has the whole capacity, and otherwise 1.
    pub sides: usize,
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
    period_hours: Vec<f64>,
}

impl Assets {
    pub fn new(scenario: &Scenario) -> Self {
        let period_hours = scenario.periods.iter().map(|period| period.hours.unwrap_or(0.0)).collect();
        let budget = scenario.settings.budget.unwrap_or(0.0);
        let mut assets = Self { all: IndexMap::default(), budget, period_hours };
        for (row, wagon) in scenario.wagons.iter().enumerate() {
            assets.add(Asset::Fleet(row), Some(wagon.fleet), wagon.price, None, 1);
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
        let cost_of_all = if price > 0.0 { price * allowed } else { 0.0 };
        self.all.insert(id, Holding { capacity, price, most, cost_of_all, sides });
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

    /// What today's assets earn at these prices, and with them the best use of the budget.
    pub fn earnings(&self, prices: &ByLimit) -> f64 {
        let worth = self.all.values().enumerate().map(|(position, asset)| (asset, self.worth(position, prices)));
        let mut earning: Vec<_> = worth.filter(|(_, worth)| *worth > 0.0).collect();
        earning.sort_by(|one, other| (one.0.price / one.1).total_cmp(&(other.0.price / other.1)));
        let mut left = self.budget;
        let mut total = 0.0;
        for (asset, worth) in earning {
            let added = if asset.price > 0.0 { asset.most.min(left / asset.price) } else { asset.most };
            left = (left - added * asset.price).max(0.0);
            total += worth * (asset.capacity + added);
        }
        total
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
