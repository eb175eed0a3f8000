//! The tables of what limits the traffic, and of what is bought.

use crate::models::freight::account::{Account, excess};
use crate::models::freight::assets::{Assets, ByLimit, Holding, Limit};
use crate::models::freight::instance::Instance;
use crate::models::reporting::{money, node, plain};
use crate::plan::solution::freight::{Asset, Estimate, Investment, Solution};
use crate::plan::{ResultColumn, ResultTable};
use crate::scenario::{Name, Scenario, Unit};
use rustc_hash::FxHashMap;

/// What an investment takes of the budget.
pub struct Spending {
    pub wagons: f64,
    pub stations: f64,
    pub links: f64,
}

impl Spending {
    pub fn new(scenario: &Scenario, investment: &Investment) -> Self {
        fn cost<T>(rows: &[T], added: &[f64], price: impl Fn(&T) -> Option<f64>) -> f64 {
            rows.iter().zip(added).fold(0.0, |sum, (row, added)| sum + added * price(row).unwrap_or(0.0))
        }
        Self {
            wagons: cost(&scenario.wagons, &investment.wagons, |wagon| wagon.price),
            stations: cost(&scenario.nodes, &investment.nodes, |node| node.handling_cost)
                + cost(&scenario.handling, &investment.handling, |work| work.cost),
            links: cost(&scenario.links, &investment.links, |link| link.capacity_cost),
        }
    }

    pub fn total(&self) -> f64 {
        self.wagons + self.stations + self.links
    }

    pub fn table(&self, budget: f64) -> ResultTable {
        let mut items = vec![("Wagons", self.wagons), ("Stations", self.stations), ("Links", self.links)];
        let unspent = excess(budget, self.total());
        if unspent > 0.0 {
            items.push(("Unspent", unspent));
        }
        ResultTable::new("budget", plain("item", "What the money goes to."), items.iter().map(|item| item.0))
            .with(money("amount", "How much of the budget."), |row| items[row].1)
    }
}

/// One thing that a plan buys.
pub struct Outlay {
    pub kind: &'static str,
    pub name: String,
    pub added: f64,
    pub measure: &'static str,
    pub cost: f64,
    /// Over all periods.
    pub earns: Option<Estimate>,
}

impl Outlay {
    pub const WAGONS: &str = "wagons";

    /// Those that earn most come first or, where that is not known, the dearest.
    pub fn all(scenario: &Scenario, solution: &Solution) -> Vec<Self> {
        let earnings = solution.appraisal.iter().flat_map(|appraisal| &appraisal.earnings);
        let earnings = FxHashMap::from_iter(earnings.map(|earning| (earning.asset, earning.profit)));
        let outlay = |(&asset, holding): (&Asset, &Holding)| {
            let added = Some(solution.decision.investment.added(asset)).filter(|&added| added > 0.0)?;
            let [kind, measure] = match asset {
                Asset::Fleet(_) => [Self::WAGONS; 2],
                Asset::Link(_) => ["link", "wagons an hour"],
                _ => ["station", "work an hour"],
            };
            let (name, earns) = (Self::name_of(scenario, asset), earnings.get(&asset).copied());
            Some(Self { kind, name, added, measure, cost: added * holding.price, earns })
        };
        let mut outlays = Vec::from_iter(Assets::new(scenario).all.iter().filter_map(outlay));
        let earns = |it: &Self| it.earns.map_or(0.0, |earns| earns.amount().unwrap_or(f64::INFINITY));
        outlays.sort_by(|one, other| earns(other).total_cmp(&earns(one)).then(other.cost.total_cmp(&one.cost)));
        outlays
    }

    pub fn name_of(scenario: &Scenario, asset: Asset) -> String {
        match asset {
            Asset::Fleet(row) => scenario.wagons[row].name.to_string(),
            Asset::Station(row) => scenario.nodes[row].name.to_string(),
            Asset::Handling(row) => format!("{} ({})", scenario.handling[row].node, scenario.handling[row].kind),
            Asset::Link(row) => scenario.links[row].name.to_string(),
            Asset::OrderEnd(row) => scenario.order_ends[row].node.to_string(),
        }
    }

    pub fn table(outlays: &[Self]) -> ResultTable {
        let names = outlays.iter().map(|outlay| outlay.name.as_str());
        ResultTable::new("investments", plain("item", "The type of wagon, the station or the link."), names)
            .with(plain("kind", "Which of those it is."), |row| outlays[row].kind)
            .with(plain("quantity", "How much more of it the plan buys."), |row| outlays[row].added)
            .with(plain("unit", "What that quantity counts."), |row| outlays[row].measure)
            .with(money("cost", "What that takes of the budget."), |row| outlays[row].cost)
    }
}

pub struct Limits<'a> {
    pub instance: &'a Instance<'a>,
    pub account: &'a Account,
    pub prices: &'a ByLimit,
}

impl Limits<'_> {
    fn available(&self, limit: Limit) -> f64 {
        let assets = &self.instance.assets;
        (assets.all[limit.asset].capacity + self.account.added[limit.asset]) * assets.span(limit)
    }

    fn utilisation(&self, limit: Limit) -> f64 {
        if self.available(limit) > 0.0 { (self.account.used[limit] / self.available(limit)).min(1.0) } else { 0.0 }
    }

    /// Adds the columns that fleets, stations and links have in common. A row without an asset is unlimited.
    fn with_assets(&self, table: ResultTable, [added, measure]: [&str; 2], rows: &[Option<usize>]) -> ResultTable {
        let assets = &self.instance.assets;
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

    fn assets(&self, count: usize, id: fn(usize) -> Asset) -> Vec<Option<usize>> {
        (0..count).map(|row| self.instance.assets.all.get_index_of(&id(row))).collect()
    }

    pub fn with_growth(&self, links: ResultTable) -> ResultTable {
        let rows = self.assets(links.rows.len(), Asset::Link);
        self.with_assets(links, ["added", "wagons an hour"], &rows)
    }

    /// Those with a limit, the most critical first.
    pub fn stations(&self) -> ResultTable {
        let assets = &self.instance.assets;
        let Scenario { nodes, handling, .. } = self.instance.scenario;
        let station = |(asset, id): (usize, &Asset)| match *id {
            Asset::Station(row) => Some((asset, nodes[row].name.clone(), Name::default())),
            Asset::Handling(row) => Some((asset, handling[row].node.clone(), handling[row].kind.clone())),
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
        let instance = self.instance;
        let wagons = &instance.scenario.wagons;
        let mut loaded = vec![0.0; wagons.len()];
        for (trip, count) in &self.account.flows.loaded {
            loaded[instance.hauls[trip.haul].pool.wagon] += count * instance.trip_hours(trip);
        }
        let mut empty = vec![0.0; wagons.len()];
        for (&(pool, arc), count) in &self.account.flows.empty {
            empty[pool.wagon] += count * instance.track.sections[arc].hours;
        }
        let table =
            ResultTable::new("fleet", plain("wagon", "The type of wagon."), wagons.iter().map(|it| it.name.clone()));
        self.with_assets(table, ["bought", "wagons"], &self.assets(wagons.len(), Asset::Fleet))
            .with(ResultColumn::new("loaded_hours", Unit::Hours, "On loaded trips, with their ends."), |row| {
                loaded[row]
            })
            .with(ResultColumn::new("empty_hours", Unit::Hours, "Running empty."), |row| empty[row])
    }

    /// Its type, the name of its owner, and which part of that it is.
    fn describe(&self, limit: Limit) -> [Name; 3] {
        let Scenario { wagons, nodes, handling, links, order_ends, .. } = self.instance.scenario;
        let assets = &self.instance.assets;
        match assets.id(limit.asset) {
            Asset::Fleet(row) => ["fleet".into(), wagons[row].name.clone(), Name::default()],
            Asset::Station(row) => ["station".into(), nodes[row].name.clone(), Name::default()],
            Asset::Handling(row) => ["station".into(), handling[row].node.clone(), handling[row].kind.clone()],
            Asset::Link(row) => {
                let way = if assets.all[limit.asset].sides == 2 { ["forward", "backward"][limit.side] } else { "" };
                ["link".into(), links[row].name.clone(), way.into()]
            }
            Asset::OrderEnd(row) => {
                let end = &order_ends[row];
                [end.role.word().into(), end.demand.clone(), end.node.clone()]
            }
        }
    }

    pub fn table(&self) -> ResultTable {
        let matters = |&limit: &Limit| self.account.used[limit] > 0.0 || self.prices[limit] > 0.0;
        let limits: Vec<Limit> = self.instance.assets.limits().filter(matters).collect();
        let names: Vec<_> = limits.iter().map(|&limit| self.describe(limit)).collect();
        let first = plain("limit", "fleet, station, link, or an order's origin or destination.");
        ResultTable::new("limits", first, names.iter().map(|name| name[0].clone()))
            .with(plain("of", "The type of wagon, the station, the link or the order."), |row| names[row][1].clone())
            .with(plain("part", "The kind of work, the direction, or the order's station."), |row| {
                names[row][2].clone()
            })
            .with(plain("period", "The period."), |row| self.instance.scenario.periods[limits[row].period].name.clone())
            .with(plain("used", "In wagon-hours, work, wagons or volume."), |row| self.account.used[limits[row]])
            .with(plain("available", "With what is bought."), |row| self.available(limits[row]))
            .with(ResultColumn::new("utilisation", Unit::Share, "The share used."), |row| self.utilisation(limits[row]))
            .with(money("price", "Its shadow price in this period: what one more unit would earn."), |row| {
                self.prices[limits[row]]
            })
    }
}
