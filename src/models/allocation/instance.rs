//! A scenario as the solvers see it: tasks that are split among ways, and the rows that they share.

use super::demand::Demand;
use super::layout::{Layout, Place};
use crate::models::general::typical;
use crate::optim::scale_of;
use crate::plan::solution::allocation::{Infeasibility, Limit, Price};
use crate::scenario::{Scenario, TableId};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A basic solution splits at most one task for each row, so with this many tasks a row it splits few.
const MANY_TASKS_A_ROW: usize = 8;

/// One job in one future.
pub struct Task {
    pub job: usize,
    pub future: usize,
    pub demand: Demand,
    pub ways: Range<usize>,
}

/// A way of the scenario in one period.
pub struct Way {
    /// In the scenario's table.
    pub row: usize,
    pub task: usize,
    pub recipe: usize,
    /// How many periods after its job's own.
    pub wait: usize,
    /// For a unit of the job, weighted by the probability of its future.
    pub cost: f64,
    /// Units of the way for a unit of the job.
    pub rate: f64,
}

/// What a unit of a way uses in one slot. Many ways share one, so it is priced once for all.
pub struct Recipe {
    pub slot: usize,
    pub resources: Vec<(usize, f64)>,
    pub rows: Vec<(usize, f64)>,
}

/// A load that may not pass `limit` plus what is bought. For a minimum, both have their signs turned.
pub struct Row {
    pub cell: usize,
    pub is_minimum: bool,
    pub limit: f64,
    /// A typical task's load, by which the row is scaled.
    pub unit: f64,
    /// Those that add to it, cheapest first.
    pub purchases: Vec<usize>,
}

/// A row of the purchases table.
pub struct Purchase {
    pub cost: f64,
    /// Finite, since nothing is gained by buying more than could be used.
    pub most: f64,
    pub is_integer: bool,
    pub rows: Vec<usize>,
}

/// What some tasks could do to a cell.
#[derive(Clone, Copy, Default)]
pub struct Reach {
    pub most_load: f64,
    /// How many could load it at all.
    users: f64,
}

pub struct Instance<'a> {
    pub layout: Layout<'a>,
    pub tasks: Vec<Task>,
    pub ways: Vec<Way>,
    pub recipes: Vec<Recipe>,
    /// Only those that could bind.
    pub rows: Vec<Row>,
    pub purchases: Vec<Purchase>,
    /// A typical task's cost, by which costs are scaled.
    pub money: f64,
}

impl<'a> Instance<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self::on(Layout::new(scenario))
    }

    pub fn on(layout: Layout<'a>) -> Self {
        let mut instance = Self {
            layout,
            tasks: Vec::new(),
            ways: Vec::new(),
            recipes: Vec::new(),
            rows: Vec::new(),
            purchases: Vec::new(),
            money: 1.0,
        };
        instance.add_tasks();
        let reach = instance.reach(0..instance.tasks.len());
        instance.add_rows(&reach);
        instance.add_purchases(&reach);
        instance.money = instance.typical_cost();
        instance
    }

    /// Whether tasks far outnumber rows, so that the best plan splits few of them.
    pub fn splits_few(&self) -> bool {
        self.tasks.len() >= MANY_TASKS_A_ROW * self.rows.len()
    }

    pub fn job_without_a_way(&self) -> Option<Infeasibility> {
        let is_stranded = |it: &&Task| it.ways.is_empty() && it.demand.penalty.is_none() && it.demand.volume > 0.0;
        self.tasks.iter().find(is_stranded).map(|task| Infeasibility::NoWay { job: task.job })
    }

    /// The resources that a way uses.
    pub fn resources_of(&self, way: usize) -> impl Iterator<Item = usize> {
        self.recipes[self.ways[way].recipe].resources.iter().map(|&(resource, _)| resource)
    }

    /// Each row that a way loads, with the amount for a unit of its task.
    pub fn loads_of(&self, way: usize) -> impl Iterator<Item = (usize, f64)> {
        let way = &self.ways[way];
        self.recipes[way.recipe].rows.iter().map(|&(row, amount)| (row, amount * way.rate))
    }

    /// The most that could be bought for a row.
    pub fn for_sale(&self, row: &Row) -> f64 {
        row.purchases.iter().map(|&purchase| self.purchases[purchase].most).sum()
    }

    pub fn outlay(&self, bought: &[f64]) -> f64 {
        self.purchases.iter().zip(bought).fold(0.0, |sum, (purchase, amount)| sum + purchase.cost * amount)
    }

    /// The amount by which a purchase is scaled.
    pub fn lot(&self, purchase: &Purchase) -> f64 {
        purchase.rows.iter().map(|&row| self.rows[row].unit).reduce(f64::max).unwrap_or(1.0)
    }

    /// The price of a row that is one in the scaled numbers.
    pub fn price_unit(&self, row: usize) -> f64 {
        self.money / self.rows[row].unit
    }

    /// The prices from the duals of a scaled program that begins with the shared rows.
    pub fn prices_of(&self, duals: &[f64]) -> Vec<f64> {
        (0..self.rows.len()).map(|row| (0.0 - duals[row]).max(0.0) * self.price_unit(row)).collect()
    }

    pub fn limit_of(&self, row: usize) -> Limit {
        let Place { resource, period, future } = self.layout.place(self.rows[row].cell);
        Limit { resource, period, future, is_minimum: self.rows[row].is_minimum }
    }

    /// The rows' prices as a plan holds them.
    pub fn stated_prices(&self, prices: &[f64]) -> Vec<Price> {
        let priced = prices.iter().enumerate().filter(|&(_, &price)| price > 0.0);
        priced.map(|(row, &price)| Price { limit: self.limit_of(row), price }).collect()
    }

    /// The reverse. It passes over the limits that cannot bind.
    pub fn row_prices(&self, stated: &[Price]) -> Vec<f64> {
        let by_limit: FxHashMap<Limit, f64> = stated.iter().map(|it| (it.limit, it.price)).collect();
        (0..self.rows.len()).map(|row| by_limit.get(&self.limit_of(row)).copied().unwrap_or(0.0)).collect()
    }

    /// For each cell.
    pub fn reach(&self, tasks: impl IntoIterator<Item = usize>) -> Vec<Reach> {
        let mut reach = vec![Reach::default(); self.layout.capacities.len()];
        let mut heaviest = FxHashMap::<usize, f64>::default();
        for task in tasks.into_iter().map(|task| &self.tasks[task]) {
            for way in &self.ways[task.ways.clone()] {
                let recipe = &self.recipes[way.recipe];
                for &(resource, amount) in &recipe.resources {
                    let load = heaviest.entry(self.layout.cell(recipe.slot, resource)).or_default();
                    *load = load.max(amount * way.rate * task.demand.most());
                }
            }
            for (cell, load) in heaviest.drain() {
                reach[cell].most_load += load;
                reach[cell].users += 1.0;
            }
        }
        reach
    }

    fn add_tasks(&mut self) {
        let layout = &self.layout;
        let scenario = layout.scenario;
        let jobs = scenario.index(TableId::Jobs);
        // Ways of one kind have the same resource and process.
        let mut uses_of_kind = IndexMap::new();
        let mut ways_of_job = vec![Vec::new(); scenario.jobs.len()];
        for (row, way) in scenario.ways.iter().enumerate() {
            let kind = uses_of_kind.entry((&way.resource, &way.process));
            ways_of_job[jobs[&way.job]].push((row, kind.index()));
            kind.or_insert_with(|| layout.uses(way));
        }
        let mut recipes = FxHashMap::default();
        for (future, outlook) in layout.outlooks.iter().enumerate() {
            for (job, ways) in ways_of_job.iter().enumerate() {
                let first = self.ways.len();
                let window = layout.window_of(job);
                for (wait, &(row, kind)) in (0..window.len()).flat_map(|wait| ways.iter().map(move |way| (wait, way))) {
                    let slot = layout.slot(future, window.start + wait);
                    let recipe = *recipes.entry((slot, kind)).or_insert_with(|| {
                        self.recipes.push(Recipe { slot, resources: uses_of_kind[kind].clone(), rows: Vec::new() });
                        self.recipes.len() - 1
                    });
                    let rate = 1.0 / scenario.ways[row].output;
                    let cost = outlook.probability * scenario.ways[row].cost * rate;
                    self.ways.push(Way { row, task: self.tasks.len(), recipe, wait, cost, rate });
                }
                self.tasks.push(Task { job, future, demand: layout.demand(job, future), ways: first..self.ways.len() });
            }
        }
    }

    fn add_rows(&mut self, reach: &[Reach]) {
        let layout = &self.layout;
        let mut rows_of_cell = vec![Vec::new(); reach.len()];
        for (cell, &Reach { most_load, users }) in reach.iter().enumerate() {
            let mut add = |sign: f64, limit: f64| {
                let size = [most_load / users, limit].into_iter().filter(|&size| size > 0.0).reduce(f64::min);
                let unit = scale_of(size.unwrap_or(1.0));
                rows_of_cell[cell].push((self.rows.len(), sign));
                self.rows.push(Row { cell, is_minimum: sign < 0.0, limit: sign * limit, unit, purchases: Vec::new() });
            };
            if most_load > layout.capacities[cell] {
                add(1.0, layout.capacities[cell]);
            }
            let minimum = layout.scenario.resources[layout.place(cell).resource].minimum;
            if minimum > 0.0 {
                add(-1.0, minimum);
            }
        }
        for Recipe { slot, resources, rows } in &mut self.recipes {
            for &(resource, amount) in resources.iter() {
                let of_cell = &rows_of_cell[layout.cell(*slot, resource)];
                rows.extend(of_cell.iter().map(|&(row, sign)| (row, sign * amount)));
            }
        }
    }

    fn add_purchases(&mut self, reach: &[Reach]) {
        let layout = &self.layout;
        let mut rows_of_resource = vec![Vec::new(); layout.scenario.resources.len()];
        for (number, row) in self.rows.iter().enumerate().filter(|(_, row)| !row.is_minimum) {
            rows_of_resource[layout.place(row.cell).resource].push(number);
        }
        for stated in &layout.scenario.purchases {
            let periods = layout.periods_of(stated);
            let mut rows = rows_of_resource[layout.resource_of(stated)].clone();
            rows.retain(|&row| periods.contains(&layout.place(self.rows[row].cell).period));
            let mut useful = 0.0_f64;
            for &row in &rows {
                let row = &mut self.rows[row];
                useful = useful.max(reach[row.cell].most_load - row.limit);
                row.purchases.push(self.purchases.len());
            }
            let allowed = stated.most.unwrap_or(f64::INFINITY);
            let most = if stated.whole { allowed.floor().min(useful.ceil()) } else { allowed.min(useful) };
            self.purchases.push(Purchase { cost: stated.cost, most, is_integer: stated.whole, rows });
        }
        for row in &mut self.rows {
            row.purchases.sort_by(|&one, &other| self.purchases[one].cost.total_cmp(&self.purchases[other].cost));
        }
    }

    fn typical_cost(&self) -> f64 {
        let cheapest = |task: &Task| {
            let costs = self.ways[task.ways.clone()].iter().map(|way| way.cost).chain(task.demand.penalty);
            costs.filter(|&cost| cost > 0.0).reduce(f64::min).map(|cost| cost * task.demand.most())
        };
        let purchases = self.purchases.iter().map(|purchase| purchase.cost * self.lot(purchase));
        scale_of(typical(self.tasks.iter().filter_map(cheapest).chain(purchases)).unwrap_or(1.0))
    }
}
