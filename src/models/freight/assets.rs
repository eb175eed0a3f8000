//! Everything that limits traffic, in one form: fleets, stations, links and the ends of orders.

use crate::scenario::{Direction, EndRole, Name, Scenario};
use indexmap::IndexMap;

/// Named by rows of the scenario's tables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    Fleet(usize),
    /// The kind is empty for all work together.
    Station {
        node: Name,
        kind: Name,
    },
    Link(usize),
    End {
        order: Name,
        node: Name,
        role: EndRole,
    },
}

pub struct Asset {
    pub capacity: f64,
    pub price: f64,
    /// The most that can be added, if it had the whole budget.
    pub most: f64,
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

/// Those with a finite capacity.
pub struct Assets {
    pub all: IndexMap<Owner, Asset>,
    pub budget: f64,
    period_hours: Vec<f64>,
}

impl Assets {
    pub fn new(scenario: &Scenario) -> Self {
        let period_hours = scenario.periods.iter().map(|period| period.hours.unwrap_or(0.0)).collect();
        let mut assets = Self { all: IndexMap::new(), budget: scenario.settings.budget.unwrap_or(0.0), period_hours };
        for (row, wagon) in scenario.wagons.iter().enumerate() {
            assets.add(Owner::Fleet(row), Some(wagon.fleet), wagon.price, None, 1);
        }
        for node in &scenario.nodes {
            let owner = Owner::Station { node: node.name.clone(), kind: Name::default() };
            assets.add(owner, node.handling_capacity, node.handling_cost, None, 1);
        }
        for row in &scenario.handling {
            let owner = Owner::Station { node: row.node.clone(), kind: row.kind.clone() };
            assets.add(owner, Some(row.capacity), row.cost, None, 1);
        }
        for (row, link) in scenario.links.iter().enumerate() {
            let sides = 1 + usize::from(link.direction == Direction::Duplex);
            assets.add(Owner::Link(row), Some(link.capacity), link.capacity_cost, link.max_added, sides);
        }
        for end in &scenario.order_ends {
            let owner = Owner::End { order: end.demand.clone(), node: end.node.clone(), role: end.role };
            assets.add(owner, end.max_volume, None, None, 1);
        }
        assets
    }

    fn add(&mut self, owner: Owner, capacity: Option<f64>, price: Option<f64>, most: Option<f64>, sides: usize) {
        let Some(capacity) = capacity.filter(|capacity| capacity.is_finite()) else { return };
        let affordable = price.map_or(0.0, |price| if price > 0.0 { self.budget / price } else { f64::INFINITY });
        let most = affordable.min(most.unwrap_or(f64::INFINITY));
        self.all.insert(owner, Asset { capacity, price: price.unwrap_or(0.0), most, sides });
    }

    pub fn limit(&self, owner: &Owner, period: usize) -> Option<Limit> {
        self.all.get_index_of(owner).map(|asset| Limit { asset, period, side: 0 })
    }

    pub fn limits_of(&self, asset: usize) -> impl Iterator<Item = Limit> + use<> {
        let sides = self.all[asset].sides;
        (0..self.period_hours.len()).flat_map(move |period| (0..sides).map(move |side| Limit { asset, period, side }))
    }

    pub fn limits(&self) -> impl Iterator<Item = Limit> {
        (0..self.all.len()).flat_map(|asset| self.limits_of(asset))
    }

    pub fn owner(&self, asset: usize) -> &Owner {
        self.all.get_index(asset).expect("an asset is named by its position").0
    }

    /// What a unit of capacity gives in the limit's period.
    pub fn span(&self, limit: Limit) -> f64 {
        if matches!(self.owner(limit.asset), Owner::End { .. }) { 1.0 } else { self.period_hours[limit.period] }
    }

    /// A zero for each limit.
    pub fn blank(&self) -> ByLimit {
        let periods = self.period_hours.len();
        ByLimit { periods, values: vec![[0.0; 2]; periods * self.all.len()] }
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
        let (mut left, mut total) = (self.budget, 0.0);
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
