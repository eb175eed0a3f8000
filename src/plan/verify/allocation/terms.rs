//! What the scenario's rows allow and charge. A cell is one resource in one period of one future.

use crate::plan::solution::allocation::{Limit, Price};
use crate::plan::verify::Verdict;
use crate::scenario::{Distribution, Job, Name, NameIndex, Outlook, Purchase, Scenario, TableId};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

/// A job that lacks less than this share of its volume is done, whatever its penalty.
const NEGLIGIBLE_LACK: f64 = 1e-12;

pub struct Terms<'a> {
    pub scenario: &'a Scenario,
    pub outlooks: Vec<Outlook>,
    pub job_of_way: Vec<usize>,
    pub ways_of_job: Vec<Vec<usize>>,
    /// For each job, the first and the last period in which it may be done.
    windows: Vec<[usize; 2]>,
    resources: NameIndex,
    /// Empty unless the jobs name periods.
    periods: NameIndex,
    /// Ways with the same resource and process have one list of uses.
    uses: Vec<Vec<(usize, f64)>>,
    uses_of_way: Vec<usize>,
    /// For the cells of one future.
    capacities: Vec<f64>,
}

#[derive(Clone, Copy, Default)]
pub struct CellPrice {
    pub of_capacity: f64,
    pub of_minimum: f64,
}

/// The same number, if it is finite and not below zero.
pub fn amount(number: f64, what: &str) -> Verdict<f64> {
    if (0.0..f64::INFINITY).contains(&number) { Ok(number) } else { Err(format!("it gives {number} as {what}")) }
}

impl<'a> Terms<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let periods =
            if scenario.jobs_have_periods() { scenario.index(TableId::Periods) } else { NameIndex::default() };
        let window = |job: &Job| {
            let last = if job.last_period.is_empty() { &job.period } else { &job.last_period };
            [&job.period, last].map(|name| periods.get(name).copied().unwrap_or(0))
        };
        let mut terms = Self {
            scenario,
            outlooks: scenario.outlooks(),
            job_of_way: Vec::new(),
            ways_of_job: vec![Vec::new(); scenario.jobs.len()],
            windows: scenario.jobs.iter().map(window).collect(),
            resources: scenario.index(TableId::Resources),
            periods,
            uses: Vec::new(),
            uses_of_way: Vec::new(),
            capacities: Vec::new(),
        };
        terms.read_ways();
        terms.read_capacities();
        terms
    }

    fn read_ways(&mut self) {
        let jobs = self.scenario.index(TableId::Jobs);
        let mut processes = FxHashMap::<&Name, Vec<(&Name, f64)>>::default();
        for row in self.scenario.processes.iter().filter(|row| row.amount > 0.0) {
            processes.entry(&row.process).or_default().push((&row.resource, row.amount));
        }
        let mut known = FxHashMap::default();
        for (row, way) in self.scenario.ways.iter().enumerate() {
            let job = jobs[&way.job];
            self.job_of_way.push(job);
            self.ways_of_job[job].push(row);
            let position = *known.entry((&way.resource, &way.process)).or_insert_with(|| {
                let own = (!way.resource.is_empty()).then_some((&way.resource, 1.0));
                let mut uses = IndexMap::<usize, f64>::new();
                for (name, amount) in processes.get(&way.process).into_iter().flatten().copied().chain(own) {
                    *uses.entry(self.resources[name]).or_default() += amount;
                }
                self.uses.push(uses.into_iter().collect());
                self.uses.len() - 1
            });
            self.uses_of_way.push(position);
        }
    }

    fn read_capacities(&mut self) {
        let usual: Vec<f64> = self.scenario.resources.iter().map(|resource| resource.capacity).collect();
        self.capacities = usual.repeat(self.period_count());
        for row in &self.scenario.period_capacities {
            if let Some(&period) = self.periods.get(&row.period) {
                let cell = self.cell(self.resources[&row.resource], period, 0);
                self.capacities[cell] = row.capacity;
            }
        }
    }

    fn period_count(&self) -> usize {
        self.periods.len().max(1)
    }

    pub fn cells(&self) -> usize {
        self.outlooks.len() * self.capacities.len()
    }

    pub fn cell(&self, resource: usize, period: usize, future: usize) -> usize {
        (future * self.period_count() + period) * self.scenario.resources.len() + resource
    }

    /// The periods in which a job may be done.
    pub fn window(&self, job: usize) -> std::ops::RangeInclusive<usize> {
        self.windows[job][0]..=self.windows[job][1]
    }

    pub fn cell_of(&self, Limit { resource, period, future, .. }: Limit) -> Verdict<usize> {
        if resource < self.scenario.resources.len() && period < self.period_count() && future < self.outlooks.len() {
            Ok(self.cell(resource, period, future))
        } else {
            Err("it prices a limit that its scenario lacks".into())
        }
    }

    pub fn resource_of(&self, cell: usize) -> usize {
        cell % self.scenario.resources.len()
    }

    pub fn capacity(&self, cell: usize) -> f64 {
        self.capacities[cell % self.capacities.len()]
    }

    /// The cells that a purchase adds to.
    pub fn served(&self, purchase: &Purchase) -> impl Iterator<Item = usize> + use<'_, 'a> {
        let resource = self.resources[&purchase.resource];
        let first = self.periods.get(&purchase.period).copied().unwrap_or(0);
        let last = self.periods.get(&purchase.last_period).copied().unwrap_or(self.period_count() - 1);
        let in_future = move |future| (first..=last).map(move |period| self.cell(resource, period, future));
        (0..self.outlooks.len()).flat_map(in_future)
    }

    /// Each resource that one unit of a way uses, once, with its amount.
    pub fn uses(&self, way: usize) -> &[(usize, f64)] {
        &self.uses[self.uses_of_way[way]]
    }

    /// For each cell.
    pub fn prices(&self, prices: &[Price]) -> Verdict<Vec<CellPrice>> {
        let mut by_cell = vec![CellPrice::default(); self.cells()];
        for &Price { limit, price } in prices {
            let cell = &mut by_cell[self.cell_of(limit)?];
            let known = if limit.is_minimum { &mut cell.of_minimum } else { &mut cell.of_capacity };
            if std::mem::replace(known, amount(price, "a price")?) > 0.0 {
                return Err("it prices a limit twice".into());
            }
        }
        Ok(by_cell)
    }

    pub fn wanted(&self, future: usize, row: usize) -> Wanted<'a> {
        let job = &self.scenario.jobs[row];
        let spread = if self.scenario.settings.draws.is_none() { job.spread } else { 0.0 };
        Wanted { job, mean: self.outlooks[future].volumes[row], spread }
    }
}

/// A job's volume in one future.
pub struct Wanted<'a> {
    job: &'a Job,
    pub mean: f64,
    pub spread: f64,
}

impl Wanted<'_> {
    pub fn most(&self) -> f64 {
        self.mean + self.spread * self.job.distribution.reach()
    }

    pub fn may_fall_short(&self) -> bool {
        self.job.penalty.is_some()
    }

    /// The mean of what is wanted beyond a volume.
    fn beyond(&self, volume: f64) -> f64 {
        let lack = self.mean - volume;
        if lack.abs() >= self.most() - self.mean {
            return if lack > NEGLIGIBLE_LACK * self.mean { lack } else { 0.0 };
        }
        let place = lack / self.spread;
        if self.job.distribution == Distribution::Uniform {
            return self.spread * (1.0 + place).powi(2) / 4.0;
        }
        // The bell curve integrated twice. A vast penalty needs the far tail's own digits.
        let once = libm::erfc(-place / std::f64::consts::SQRT_2) / 2.0;
        self.spread * (place * once + (-place * place / 2.0).exp() / std::f64::consts::TAU.sqrt()).max(0.0)
    }

    /// The expected costs of shortfall and of surplus.
    pub fn costs(&self, done: f64) -> [f64; 2] {
        let short = self.beyond(done);
        // What falls short of a volume is what lies beyond its mirror image, less what would lie below nothing.
        let mirror = 2.0 * self.mean;
        let over = if self.spread > 0.0 { self.beyond(mirror - done) - self.beyond(mirror) } else { 0.0 };
        [self.job.penalty.unwrap_or(0.0) * short, self.job.surplus_cost * over]
    }
}
