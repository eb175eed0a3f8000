//! The tables of what limits the traffic, and of what is bought.

use crate::models::freight::account::{Account, excess};
use crate::models::freight::assets::{ByLimit, Limit, Owner};
use crate::models::freight::problem::Problem;
use crate::models::reporting::{money, node, plain};
use crate::plan::{ResultColumn, ResultTable};
use crate::scenario::{Name, Unit};

pub struct Investment<'a> {
    pub problem: &'a Problem<'a>,
    pub account: &'a Account,
    pub prices: &'a ByLimit,
}

impl Investment<'_> {
    fn available(&self, limit: Limit) -> f64 {
        let assets = &self.problem.assets;
        (assets.all[limit.asset].capacity + self.account.added[limit.asset]) * assets.span(limit)
    }

    fn utilisation(&self, limit: Limit) -> f64 {
        if self.available(limit) > 0.0 { (self.account.used[limit] / self.available(limit)).min(1.0) } else { 0.0 }
    }

    /// Adds the columns that fleets, stations and links have in common. A row without an asset is unlimited.
    fn with_assets(&self, table: ResultTable, [added, measure]: [&str; 2], rows: &[Option<usize>]) -> ResultTable {
        let assets = &self.problem.assets;
        let figure = |row: usize, of: &dyn Fn(usize) -> f64| rows[row].map_or(0.0, of);
        let peak = |asset| assets.limits_of(asset).map(|limit| self.utilisation(limit)).fold(0.0, f64::max);
        table
            .with(plain("existing", &format!("What it has today, in {measure}.")), |row| {
                rows[row].map_or(f64::INFINITY, |asset| assets.all[asset].capacity)
            })
            .with(plain(added, &format!("How much more the plan buys, in {measure}.")), |row| {
                figure(row, &|it| self.account.added[it])
            })
            .with(money("cost", "What that takes of the budget."), |row| {
                figure(row, &|it| self.account.added[it] * assets.all[it].price)
            })
            .with(ResultColumn::new("utilisation", Unit::Share, "In its busiest period, with what is bought."), |row| {
                figure(row, &peak)
            })
            .with(money("shadow_price", "The most that one more unit, free, would add to the profit."), |row| {
                figure(row, &|it| assets.worth(it, self.prices))
            })
    }

    fn assets(&self, count: usize, owner: fn(usize) -> Owner) -> Vec<Option<usize>> {
        (0..count).map(|row| self.problem.assets.all.get_index_of(&owner(row))).collect()
    }

    pub fn with_growth(&self, links: ResultTable) -> ResultTable {
        let rows = self.assets(links.rows.len(), Owner::Link);
        self.with_assets(links, ["added", "wagons an hour"], &rows)
    }

    /// Those with a limit, the most critical first.
    pub fn stations(&self) -> ResultTable {
        let assets = &self.problem.assets;
        let station = |(asset, owner): (usize, &Owner)| match owner {
            Owner::Station { node, kind } => Some((asset, node.clone(), kind.clone())),
            _ => None,
        };
        let mut rows: Vec<_> = assets.all.keys().enumerate().filter_map(station).collect();
        rows.sort_by(|one, other| assets.worth(other.0, self.prices).total_cmp(&assets.worth(one.0, self.prices)));
        let first = node("station", "A station whose handling is limited.");
        let table = ResultTable::new("stations", first, rows.iter().map(|row| row.1.clone()))
            .with(plain("kind", "The kind of work. Empty for all work together."), |row| rows[row].2.clone());
        self.with_assets(table, ["added", "work an hour"], &Vec::from_iter(rows.iter().map(|row| Some(row.0))))
    }

    pub fn fleet(&self) -> ResultTable {
        let (problem, wagons) = (self.problem, &self.problem.scenario.wagons);
        let mut hours = vec![[0.0; 2]; wagons.len()];
        for (trip, count) in &self.account.flows.loaded {
            hours[problem.hauls[trip.haul].pool.wagon][0] += count * problem.trip_hours(trip);
        }
        for (&(pool, arc), count) in &self.account.flows.empty {
            hours[pool.wagon][1] += count * problem.track.arcs[arc as usize].hours;
        }
        let table =
            ResultTable::new("fleet", plain("wagon", "The type of wagon."), wagons.iter().map(|it| it.name.clone()));
        self.with_assets(table, ["bought", "wagons"], &self.assets(wagons.len(), Owner::Fleet))
            .with(ResultColumn::new("loaded_hours", Unit::Hours, "On loaded trips, with their ends."), |row| {
                hours[row][0]
            })
            .with(ResultColumn::new("empty_hours", Unit::Hours, "Running empty."), |row| hours[row][1])
    }

    pub fn wagons_bought(&self) -> f64 {
        let fleets = self.assets(self.problem.scenario.wagons.len(), Owner::Fleet);
        fleets.into_iter().flatten().fold(0.0, |sum, asset| sum + self.account.added[asset])
    }

    /// On wagons, stations and links.
    pub fn spending(&self) -> [f64; 3] {
        let mut spent = [0.0; 3];
        for ((owner, asset), added) in self.problem.assets.all.iter().zip(&self.account.added) {
            match owner {
                Owner::Fleet(_) => spent[0] += added * asset.price,
                Owner::Station { .. } => spent[1] += added * asset.price,
                Owner::Link(_) => spent[2] += added * asset.price,
                Owner::End { .. } => {}
            }
        }
        spent
    }

    pub fn budget(&self) -> ResultTable {
        let (spent, budget) = (self.spending(), self.problem.assets.budget);
        let unspent = Some(excess(budget, spent.iter().sum())).filter(|&left| left > 0.0);
        let amounts: Vec<f64> = spent.into_iter().chain(unspent).collect();
        let items = ["Wagons", "Stations", "Links", "Unspent"].into_iter().take(amounts.len());
        ResultTable::new("budget", plain("item", "What the money goes to."), items)
            .with(money("amount", "How much of the budget."), |row| amounts[row])
    }

    /// Its type, the name of its owner, and which part of that it is.
    fn describe(&self, limit: Limit) -> [Name; 3] {
        let (scenario, assets) = (self.problem.scenario, &self.problem.assets);
        match assets.owner(limit.asset) {
            Owner::Fleet(wagon) => ["fleet".into(), scenario.wagons[*wagon].name.clone(), Name::default()],
            Owner::Station { node, kind } => ["station".into(), node.clone(), kind.clone()],
            Owner::Link(link) => {
                let way = if assets.all[limit.asset].sides == 2 { ["forward", "backward"][limit.side] } else { "" };
                ["link".into(), scenario.links[*link].name.clone(), way.into()]
            }
            Owner::End { order, node, role } => [role.word().into(), order.clone(), node.clone()],
        }
    }

    pub fn limits(&self) -> ResultTable {
        let matters = |&limit: &Limit| self.account.used[limit] > 0.0 || self.prices[limit] > 0.0;
        let limits: Vec<Limit> = self.problem.assets.limits().filter(matters).collect();
        let names: Vec<_> = limits.iter().map(|&limit| self.describe(limit)).collect();
        let first = plain("limit", "fleet, station, link, or an order's origin or destination.");
        ResultTable::new("limits", first, names.iter().map(|name| name[0].clone()))
            .with(plain("of", "The type of wagon, the station, the link or the order."), |row| names[row][1].clone())
            .with(plain("part", "The kind of work, the direction, or the order's station."), |row| {
                names[row][2].clone()
            })
            .with(plain("period", "The period."), |row| self.problem.scenario.periods[limits[row].period].name.clone())
            .with(plain("used", "In wagon-hours, work, wagons or volume."), |row| self.account.used[limits[row]])
            .with(plain("available", "With what is bought."), |row| self.available(limits[row]))
            .with(ResultColumn::new("utilisation", Unit::Share, "The share used."), |row| self.utilisation(limits[row]))
            .with(money("price", "Its shadow price in this period: what one more unit would earn."), |row| {
                self.prices[limits[row]]
            })
    }
}
