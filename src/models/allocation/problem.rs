//! A scenario in numbers: tasks that are split among ways, and the rows that they share.

use super::demand::Demand;
use crate::models::general::typical;
use crate::optim::{Solution, scale_of};
use crate::scenario::{JobWay, Name, NameIndex, Outlook, Scenario, TableId};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// One job in one future.
pub struct Task {
    pub job: usize,
    /// Its future and period, as `future × periods + period`. Resources are free again in each slot.
    pub slot: usize,
    pub demand: Demand,
    pub ways: Range<usize>,
}

pub struct Way {
    /// In the scenario's table.
    pub row: usize,
    pub task: usize,
    pub recipe: usize,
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
    /// The purchases that add to it, cheapest first.
    pub offers: Vec<usize>,
}

/// A row of the purchases table.
pub struct Offer {
    pub resource: usize,
    pub periods: Range<usize>,
    pub cost: f64,
    /// Finite, since nothing is gained by buying more than could be used.
    pub most: f64,
    pub whole: bool,
    pub rows: Vec<usize>,
}

pub struct Problem<'a> {
    pub scenario: &'a Scenario,
    pub outlooks: Vec<Outlook>,
    pub periods: Vec<Name>,
    pub tasks: Vec<Task>,
    pub ways: Vec<Way>,
    pub recipes: Vec<Recipe>,
    /// For each cell, which is a resource in a slot: `slot × resources + resource`.
    pub capacities: Vec<f64>,
    /// Only those that could bind.
    pub rows: Vec<Row>,
    pub offers: Vec<Offer>,
    /// A typical task's cost, by which costs are scaled.
    pub money: f64,
}

impl<'a> Problem<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self::over(scenario, scenario.outlooks())
    }

    /// With these futures in place of the scenario's own.
    pub fn over(scenario: &'a Scenario, outlooks: Vec<Outlook>) -> Self {
        let (periods, order) = match scenario.jobs_have_periods() {
            true => (scenario.periods.iter().map(|it| it.name.clone()).collect(), scenario.index(TableId::Periods)),
            false => (vec![Name::default()], NameIndex::default()),
        };
        let (tasks, ways, recipes, capacities, rows, offers) = Default::default();
        let mut problem =
            Self { scenario, outlooks, periods, tasks, ways, recipes, capacities, rows, offers, money: 1.0 };
        let resources = scenario.index(TableId::Resources);
        problem.add_tasks(&resources, &order);
        problem.add_capacities(&resources, &order);
        let reach = problem.reach(0..problem.tasks.len());
        problem.add_rows(&reach);
        problem.add_offers(&resources, &order, &reach);
        problem.money = problem.typical_cost();
        problem
    }

    pub fn cell(&self, slot: usize, resource: usize) -> usize {
        slot * self.scenario.resources.len() + resource
    }

    /// A cell's resource, period and future.
    pub fn parts(&self, cell: usize) -> [usize; 3] {
        let (count, periods) = (self.scenario.resources.len(), self.periods.len());
        [cell % count, cell / count % periods, cell / count / periods]
    }

    pub fn label(&self, cell: usize) -> String {
        let [resource, period, future] = self.parts(cell);
        let names = [&self.scenario.resources[resource].name, &self.periods[period], &self.outlooks[future].name];
        Vec::from_iter(names.into_iter().filter(|name| !name.is_empty()).map(|name| &**name)).join(", ")
    }

    pub fn probability(&self, slot: usize) -> f64 {
        self.outlooks[slot / self.periods.len()].probability
    }

    pub fn has_fixed_costs(&self) -> bool {
        self.scenario.resources.iter().any(|resource| resource.fixed_cost > 0.0)
    }

    pub fn is_linear(&self) -> bool {
        !self.has_fixed_costs() && !self.offers.iter().any(|offer| offer.whole)
    }

    /// Whether tasks far outnumber rows, so that the best plan splits few of them.
    pub fn splits_few(&self) -> bool {
        self.tasks.len() >= 8 * self.rows.len()
    }

    /// The price of a row that is one in the scaled numbers.
    pub fn price_unit(&self, row: usize) -> f64 {
        self.money / self.rows[row].unit
    }

    /// The prices in a scaled program that begins with the shared rows.
    pub fn prices_of(&self, solution: &Solution) -> Vec<f64> {
        (0..self.rows.len()).map(|row| (0.0 - solution.row_prices[row]).max(0.0) * self.price_unit(row)).collect()
    }

    fn add_tasks(&mut self, resources: &NameIndex, order: &NameIndex) {
        let (scenario, jobs) = (self.scenario, self.scenario.index(TableId::Jobs));
        let mut processes = FxHashMap::<&Name, Vec<_>>::default();
        for row in &scenario.processes {
            processes.entry(&row.process).or_default().push((resources[&row.resource], row.amount));
        }
        let (mut kinds, mut of_job) = (IndexMap::new(), vec![Vec::new(); scenario.jobs.len()]);
        for (row, way) in scenario.ways.iter().enumerate() {
            let entry = kinds.entry((&way.resource, &way.process));
            of_job[jobs[&way.job]].push((row, entry.index()));
            entry.or_insert_with(|| uses_of(way, resources, &processes));
        }
        let mut recipes = FxHashMap::default();
        for (future, outlook) in self.outlooks.iter().enumerate() {
            for (job, stated) in scenario.jobs.iter().enumerate() {
                let (first, weight) = (self.ways.len(), outlook.probability);
                let slot = future * self.periods.len() + order.get(&stated.period).unwrap_or(&0);
                for &(row, kind) in &of_job[job] {
                    let recipe = *recipes.entry((slot, kind)).or_insert_with(|| {
                        self.recipes.push(Recipe { slot, resources: kinds[kind].clone(), rows: Vec::new() });
                        self.recipes.len() - 1
                    });
                    let rate = 1.0 / scenario.ways[row].output;
                    let cost = weight * scenario.ways[row].cost * rate;
                    self.ways.push(Way { row, task: self.tasks.len(), recipe, cost, rate });
                }
                let demand = Demand {
                    volume: outlook.volumes[job],
                    spread: if scenario.settings.draws.is_some() { 0.0 } else { stated.spread },
                    distribution: stated.distribution,
                    penalty: stated.penalty.map(|penalty| weight * penalty),
                    surplus_cost: weight * stated.surplus_cost,
                };
                self.tasks.push(Task { job, slot, demand, ways: first..self.ways.len() });
            }
        }
    }

    fn add_capacities(&mut self, resources: &NameIndex, order: &NameIndex) {
        let usual: Vec<f64> = self.scenario.resources.iter().map(|resource| resource.capacity).collect();
        let mut capacities = usual.repeat(self.periods.len());
        for row in &self.scenario.period_capacities {
            if let Some(&period) = order.get(&row.period) {
                capacities[self.cell(period, resources[&row.resource])] = row.capacity;
            }
        }
        self.capacities = capacities.repeat(self.outlooks.len());
    }

    /// The most that these tasks could load each cell, and how many of them could load it at all.
    pub fn reach(&self, tasks: impl IntoIterator<Item = usize>) -> Vec<(f64, f64)> {
        let (mut reach, mut most) = (vec![(0.0, 0.0); self.capacities.len()], FxHashMap::<usize, f64>::default());
        for task in tasks.into_iter().map(|task| &self.tasks[task]) {
            for way in &self.ways[task.ways.clone()] {
                for &(resource, amount) in &self.recipes[way.recipe].resources {
                    let load = most.entry(self.cell(task.slot, resource)).or_default();
                    *load = load.max(amount * way.rate * task.demand.most());
                }
            }
            most.drain().for_each(|(cell, load)| reach[cell] = (reach[cell].0 + load, reach[cell].1 + 1.0));
        }
        reach
    }

    fn add_rows(&mut self, reach: &[(f64, f64)]) {
        let mut of_cell = vec![Vec::new(); reach.len()];
        for (cell, &(most, users)) in reach.iter().enumerate() {
            let (capacity, minimum) = (self.capacities[cell], self.scenario.resources[self.parts(cell)[0]].minimum);
            for (binds, sign, limit) in [(most > capacity, 1.0, capacity), (minimum > 0.0, -1.0, minimum)] {
                if binds {
                    let unit = [most / users, limit].into_iter().filter(|&size| size > 0.0).reduce(f64::min);
                    let (unit, offers) = (scale_of(unit.unwrap_or(1.0)), Vec::new());
                    of_cell[cell].push((self.rows.len(), sign));
                    self.rows.push(Row { cell, is_minimum: sign < 0.0, limit: sign * limit, unit, offers });
                }
            }
        }
        let count = self.scenario.resources.len();
        for Recipe { slot, resources, rows } in &mut self.recipes {
            for &(resource, amount) in resources.iter() {
                rows.extend(of_cell[*slot * count + resource].iter().map(|&(row, sign)| (row, sign * amount)));
            }
        }
    }

    fn add_offers(&mut self, resources: &NameIndex, order: &NameIndex, reach: &[(f64, f64)]) {
        let mut of_resource = vec![Vec::new(); self.scenario.resources.len()];
        for (number, row) in self.rows.iter().enumerate().filter(|(_, row)| !row.is_minimum) {
            let [resource, period, _] = self.parts(row.cell);
            of_resource[resource].push((number, period));
        }
        for purchase in &self.scenario.purchases {
            let (resource, cost, whole) = (resources[&purchase.resource], purchase.cost, purchase.whole);
            let end = order.get(&purchase.last_period).map_or(self.periods.len(), |last| last + 1);
            let periods = *order.get(&purchase.period).unwrap_or(&0)..end;
            let rows = Vec::from_iter(of_resource[resource].iter().filter(|it| periods.contains(&it.1)).map(|it| it.0));
            let useful =
                rows.iter().map(|&row| reach[self.rows[row].cell].0 - self.rows[row].limit).fold(0.0, f64::max);
            let allowed = purchase.most.unwrap_or(f64::INFINITY);
            let most = if whole { allowed.floor().min(useful.ceil()) } else { allowed.min(useful) };
            rows.iter().for_each(|&row| self.rows[row].offers.push(self.offers.len()));
            self.offers.push(Offer { resource, periods, cost, most, whole, rows });
        }
        for row in &mut self.rows {
            row.offers.sort_by(|&one, &other| self.offers[one].cost.total_cmp(&self.offers[other].cost));
        }
    }

    /// The amount by which a purchase is scaled.
    pub fn lot(&self, offer: &Offer) -> f64 {
        offer.rows.iter().map(|&row| self.rows[row].unit).reduce(f64::max).unwrap_or(1.0)
    }

    fn typical_cost(&self) -> f64 {
        let cheapest = |task: &Task| {
            let costs = self.ways[task.ways.clone()].iter().map(|way| way.cost).chain(task.demand.penalty);
            costs.filter(|&cost| cost > 0.0).reduce(f64::min).map(|cost| cost * task.demand.most())
        };
        let purchases = self.offers.iter().map(|offer| offer.cost * self.lot(offer));
        scale_of(typical(self.tasks.iter().filter_map(cheapest).chain(purchases)).unwrap_or(1.0))
    }
}

/// Each resource once, with the way's own first.
fn uses_of(way: &JobWay, resources: &NameIndex, processes: &FxHashMap<&Name, Vec<(usize, f64)>>) -> Vec<(usize, f64)> {
    let mut uses = IndexMap::<usize, f64>::from_iter(resources.get(&way.resource).map(|&own| (own, 1.0)));
    for &(resource, amount) in processes.get(&way.process).into_iter().flatten().filter(|it| it.1 > 0.0) {
        *uses.entry(resource).or_default() += amount;
    }
    uses.into_iter().collect()
}
