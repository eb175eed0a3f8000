//! The limits of fleets, stations, links and the ends of orders, with what the plan buys for them.

use super::Railway;
use crate::plan::Plan;
use crate::plan::verify::paths::Step;
use crate::plan::verify::reading::{Row, rows};
use crate::plan::verify::{Verdict, agree, at_most};
use crate::scenario::{Direction, TableId};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

/// A holding's position, a period, and whether it is the backward side of a duplex link.
pub type Key = (usize, usize, bool);

pub struct Holding {
    pub capacity: f64,
    pub price: f64,
    pub most_added: f64,
    added: f64,
}

pub struct Limits<'a> {
    railway: &'a Railway<'a>,
    /// By type, name and part. The links come first and then the fleets, each in the order of their table.
    pub holdings: IndexMap<[&'a str; 3], Holding>,
    pub spent: f64,
}

impl<'a> Limits<'a> {
    pub fn new(railway: &'a Railway<'a>, plan: &'a Plan) -> Verdict<Self> {
        let (scenario, mut holdings) = (railway.scenario, IndexMap::new());
        let mut hold = |name: [&'a str; 3], capacity: Option<f64>, price: Option<f64>, most: Option<f64>| {
            let (capacity, most_added) =
                (capacity.unwrap_or(f64::INFINITY), price.map_or(0.0, |_| most.unwrap_or(f64::INFINITY)));
            holdings.insert(name, Holding { capacity, price: price.unwrap_or(0.0), most_added, added: 0.0 });
        };
        scenario
            .links
            .iter()
            .for_each(|it| hold(["link", &it.name, ""], Some(it.capacity), it.capacity_cost, it.max_added));
        scenario.wagons.iter().for_each(|it| hold(["fleet", &it.name, ""], Some(it.fleet), it.price, None));
        scenario
            .nodes
            .iter()
            .for_each(|it| hold(["station", &it.name, ""], it.handling_capacity, it.handling_cost, None));
        scenario.handling.iter().for_each(|it| hold(["station", &it.node, &it.kind], Some(it.capacity), it.cost, None));
        scenario
            .order_ends
            .iter()
            .for_each(|it| hold([it.role.word(), &it.demand, &it.node], it.max_volume, None, None));
        let mut limits = Self { railway, holdings, spent: 0.0 };
        limits.buy(plan).map(|()| limits)
    }

    fn buy(&mut self, plan: &'a Plan) -> Verdict {
        let tables = [
            ["links", "link", "link", "added"],
            ["fleet", "fleet", "wagon", "bought"],
            ["stations", "station", "station", "added"],
        ];
        for [table, kind, key, column] in tables {
            for row in rows(plan, table)? {
                let (name, added) = (row.text(key), row.amount(column)?);
                let holding = self.holdings.get_mut(&[kind, name, row.text("kind")]);
                let holding = holding.ok_or_else(|| format!("it invests in the unknown {kind} \"{name}\""))?;
                holding.added += added;
                self.spent += added * holding.price;
                if !at_most(holding.added, holding.most_added, 0.0)
                    || !agree(row.amount("cost")?, added * holding.price, 0.0)
                {
                    return Err(format!("the {kind} \"{name}\" cannot grow by {added} at the stated cost"));
                }
            }
        }
        let (total, budget) = (self.spent, self.railway.scenario.settings.budget.unwrap_or(0.0));
        if at_most(total, budget, 0.0) { Ok(()) } else { Err(format!("it spends {total} of a budget of {budget}")) }
    }

    /// What a unit of capacity gives in the period.
    pub fn span(&self, (holding, period, _): Key) -> f64 {
        match self.holdings.keys()[holding][0] {
            "origin" | "destination" => 1.0,
            _ => self.railway.scenario.periods[period].hours.unwrap_or(0.0),
        }
    }

    /// The limit that a row of the table `limits` is about.
    pub fn key(&self, row: Row<'_>) -> Verdict<Key> {
        let [kind, name, part] = ["limit", "of", "part"].map(|column| row.text(column));
        let holding = self.holdings.get_index_of(&[kind, name, if kind == "link" { "" } else { part }]);
        let holding = holding.ok_or_else(|| format!("it prices the unknown {kind} \"{name}\""))?;
        Ok((holding, self.railway.row(TableId::Periods, row.text("period"))?, kind == "link" && part == "backward"))
    }

    fn fleet(&self, [period, wagon]: [usize; 2]) -> Key {
        (self.railway.scenario.links.len() + wagon, period, false)
    }

    /// What one wagon uses on its way.
    pub fn of_run(&self, pool: [usize; 2], steps: &[Step]) -> Vec<(Key, f64)> {
        let links = &self.railway.scenario.links;
        let hours = steps.iter().map(|step| links[step.0].hours.unwrap_or(0.0)).sum();
        let key = |step: &Step| (step.0, pool[0], step.1 == 1 && links[step.0].direction == Direction::Duplex);
        let limited = steps.iter().filter(|step| links[step.0].capacity.is_finite());
        limited.map(|step| (key(step), 1.0)).chain([(self.fleet(pool), hours)]).collect()
    }

    /// What one loaded wagon uses at both ends of its trip.
    pub fn at_ends(&self, order: usize, pool: [usize; 2], ends: [usize; 2], load: f64) -> Verdict<Vec<(Key, f64)>> {
        let scenario = self.railway.scenario;
        let demand = &scenario.demands[order];
        let cargo = &scenario.cargo[self.railway.row(TableId::Cargo, &demand.cargo)?];
        let mut uses = vec![(self.fleet(pool), cargo.terminal_hours)];
        for (end, (role, work)) in
            ends.into_iter().zip([("origin", cargo.loading_work), ("destination", cargo.unloading_work)])
        {
            let node = &*scenario.nodes[end].name;
            let mut drawn = vec![(["station", node, ""], work), ([role, &demand.name, node], 1.0)];
            drawn.extend((!cargo.handling_kind.is_empty()).then_some((["station", node, &cargo.handling_kind], work)));
            let found = |(name, each): ([&str; 3], f64)| {
                Some(((self.holdings.get_index_of(&name)?, pool[0], false), each * load))
            };
            uses.extend(drawn.into_iter().filter_map(found));
        }
        Ok(uses)
    }

    pub fn hold(&self, used: &FxHashMap<Key, f64>) -> Verdict {
        for (&key, &used) in used {
            let ([kind, name, _], holding) = (self.holdings.keys()[key.0], &self.holdings[key.0]);
            let available = (holding.capacity + holding.added) * self.span(key);
            if !at_most(used, available, 1.0) {
                let period = &self.railway.scenario.periods[key.1].name;
                return Err(format!("in {period}, the {kind} \"{name}\" is used for {used}, but has only {available}"));
            }
        }
        Ok(())
    }
}
