//! The limits of fleets, stations, links and the ends of orders, and what may be bought for them.

use super::{Pool, is_amount};
use crate::plan::solution::freight::{Asset, Investment};
use crate::plan::verify::paths::Step;
use crate::plan::verify::{Verdict, at_most};
use crate::scenario::{Direction, EndRole, NameIndex, Scenario, TableId};
use rustc_hash::FxHashMap;

/// What an asset can do in one period and direction.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Limit {
    pub asset: Asset,
    pub period: usize,
    /// True only for the way back along a duplex link.
    pub backward: bool,
}

/// What the scenario says of an asset.
pub struct Holding {
    pub capacity: f64,
    pub price: f64,
    pub most_added: f64,
}

impl Holding {
    fn new(capacity: Option<f64>, price: Option<f64>, most_added: Option<f64>) -> Self {
        Self {
            capacity: capacity.unwrap_or(f64::INFINITY),
            price: price.unwrap_or(0.0),
            most_added: price.map_or(0.0, |_| most_added.unwrap_or(f64::INFINITY)),
        }
    }
}

pub struct Limits<'a> {
    scenario: &'a Scenario,
    cargoes: NameIndex,
    /// By station and kind of work.
    handling: FxHashMap<(&'a str, &'a str), Asset>,
    /// By order, station and role.
    order_ends: FxHashMap<(&'a str, &'a str, EndRole), Asset>,
}

impl<'a> Limits<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let handling = scenario.handling.iter().enumerate();
        let ends = scenario.order_ends.iter().enumerate();
        Self {
            scenario,
            cargoes: scenario.index(TableId::Cargo),
            handling: handling.map(|(row, it)| ((&*it.node, &*it.kind), Asset::Handling(row))).collect(),
            order_ends: ends.map(|(row, it)| ((&*it.demand, &*it.node, it.role), Asset::OrderEnd(row))).collect(),
        }
    }

    /// Whether the scenario has such a limit, and it is finite.
    pub fn has(&self, limit: Limit) -> bool {
        let scenario = self.scenario;
        let (rows, row) = match limit.asset {
            Asset::Fleet(row) => (scenario.wagons.len(), row),
            Asset::Station(row) => (scenario.nodes.len(), row),
            Asset::Handling(row) => (scenario.handling.len(), row),
            Asset::Link(row) => (scenario.links.len(), row),
            Asset::OrderEnd(row) => (scenario.order_ends.len(), row),
        };
        let is_duplex = || matches!(limit.asset, Asset::Link(_)) && scenario.links[row].direction == Direction::Duplex;
        row < rows
            && limit.period < scenario.periods.len()
            && (!limit.backward || is_duplex())
            && self.holding(limit.asset).capacity.is_finite()
    }

    pub fn holding(&self, asset: Asset) -> Holding {
        let Scenario { wagons, nodes, handling, links, order_ends, .. } = self.scenario;
        match asset {
            Asset::Fleet(row) => Holding::new(Some(wagons[row].fleet), wagons[row].price, None),
            Asset::Station(row) => Holding::new(nodes[row].handling_capacity, nodes[row].handling_cost, None),
            Asset::Handling(row) => Holding::new(Some(handling[row].capacity), handling[row].cost, None),
            Asset::Link(row) => Holding::new(Some(links[row].capacity), links[row].capacity_cost, links[row].max_added),
            Asset::OrderEnd(row) => Holding::new(order_ends[row].max_volume, None, None),
        }
    }

    fn describe(&self, asset: Asset) -> String {
        let Scenario { wagons, nodes, handling, links, order_ends, .. } = self.scenario;
        match asset {
            Asset::Fleet(row) => format!("the fleet \"{}\"", wagons[row].name),
            Asset::Station(row) => format!("the station \"{}\"", nodes[row].name),
            Asset::Handling(row) => format!("the station \"{}\"", handling[row].node),
            Asset::Link(row) => format!("the link \"{}\"", links[row].name),
            Asset::OrderEnd(row) => format!("the {} \"{}\"", order_ends[row].role.word(), order_ends[row].demand),
        }
    }

    /// Holds an investment to what each asset and the budget allow, and returns its cost.
    pub fn allow(&self, investment: &Investment) -> Verdict<f64> {
        let scenario = self.scenario;
        let mut bought = scenario.wagons.iter().zip(&investment.wagons).filter(|_| scenario.settings.whole);
        if let Some((wagon, count)) = bought.find(|(_, count)| count.fract() != 0.0) {
            return Err(format!("it buys {count} wagons \"{}\", which is no whole number", wagon.name));
        }
        let spent = self.cost_of(&investment.wagons, scenario.wagons.len(), Asset::Fleet)?
            + self.cost_of(&investment.nodes, scenario.nodes.len(), Asset::Station)?
            + self.cost_of(&investment.handling, scenario.handling.len(), Asset::Handling)?
            + self.cost_of(&investment.links, scenario.links.len(), Asset::Link)?;
        let budget = scenario.settings.budget.unwrap_or(0.0);
        if at_most(spent, budget, 0.0) { Ok(spent) } else { Err(format!("it spends {spent} of a budget of {budget}")) }
    }

    fn cost_of(&self, additions: &[f64], rows: usize, asset: fn(usize) -> Asset) -> Verdict<f64> {
        if additions.len() != rows {
            return Err("its investment does not fit the tables of the scenario".into());
        }
        let mut cost = 0.0;
        for (row, &added) in additions.iter().enumerate() {
            let holding = self.holding(asset(row));
            let most = if holding.capacity.is_finite() { holding.most_added } else { 0.0 };
            if !is_amount(added) || !at_most(added, most, 0.0) {
                return Err(format!("{} cannot grow by {added}", self.describe(asset(row))));
            }
            cost += added * holding.price;
        }
        Ok(cost)
    }

    /// What a unit of capacity gives in the period.
    pub fn span(&self, limit: Limit) -> f64 {
        match limit.asset {
            Asset::OrderEnd(_) => 1.0,
            _ => self.scenario.periods[limit.period].hours.unwrap_or(0.0),
        }
    }

    /// What one wagon uses on its way.
    pub fn of_run(&self, pool: Pool, steps: &[Step]) -> Vec<(Limit, f64)> {
        let links = &self.scenario.links;
        let hours = steps.iter().map(|step| links[step.0].hours.unwrap_or(0.0)).sum();
        let mut uses = vec![(Limit { asset: Asset::Fleet(pool.wagon), period: pool.period, backward: false }, hours)];
        for &(link, way) in steps.iter().filter(|step| links[step.0].capacity.is_finite()) {
            let backward = way == 1 && links[link].direction == Direction::Duplex;
            uses.push((Limit { asset: Asset::Link(link), period: pool.period, backward }, 1.0));
        }
        uses
    }

    /// What one loaded wagon uses at both ends of its trip.
    pub fn at_ends(&self, order: usize, pool: Pool, [from, to]: [usize; 2], load: f64) -> Vec<(Limit, f64)> {
        let order = &self.scenario.demands[order];
        let cargo = &self.scenario.cargo[self.cargoes[&order.cargo]];
        let limit = |asset| Limit { asset, period: pool.period, backward: false };
        let mut uses = vec![(limit(Asset::Fleet(pool.wagon)), cargo.terminal_hours)];
        let ends = [(from, EndRole::Origin, cargo.loading_work), (to, EndRole::Destination, cargo.unloading_work)];
        for (node, role, work) in ends {
            let name = &*self.scenario.nodes[node].name;
            uses.push((limit(Asset::Station(node)), work * load));
            if let Some(&kind) = self.handling.get(&(name, &*cargo.handling_kind)) {
                uses.push((limit(kind), work * load));
            }
            if let Some(&end) = self.order_ends.get(&(&*order.name, name, role)) {
                uses.push((limit(end), load));
            }
        }
        uses
    }

    pub fn hold(&self, used: &FxHashMap<Limit, f64>, investment: &Investment) -> Verdict {
        for (&limit, &used) in used {
            let available = (self.holding(limit.asset).capacity + investment.added(limit.asset)) * self.span(limit);
            if !at_most(used, available, 1.0) {
                let period = &self.scenario.periods[limit.period].name;
                let asset = self.describe(limit.asset);
                return Err(format!("in {period}, {asset} is used for {used}, but has only {available}"));
            }
        }
        Ok(())
    }
}
