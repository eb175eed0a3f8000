//! What the scenario's rows allow and charge.

use crate::plan::verify::Verdict;
use crate::plan::verify::reading::Row;
use crate::scenario::{Distribution, Job, JobWay, Name, NameIndex, Outlook, Purchase, Scenario, TableId};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Cell {
    pub resource: usize,
    pub period: usize,
    pub future: usize,
}

pub struct Terms<'a> {
    pub scenario: &'a Scenario,
    pub outlooks: Vec<Outlook>,
    pub jobs: NameIndex,
    resources: NameIndex,
    /// Empty unless the jobs name periods.
    periods: NameIndex,
    futures: NameIndex,
    processes: FxHashMap<&'a Name, Vec<(&'a Name, f64)>>,
    capacities: FxHashMap<(usize, usize), f64>,
}

impl<'a> Terms<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let (outlooks, resources) = (scenario.outlooks(), scenario.index(TableId::Resources));
        let periods =
            if scenario.jobs_have_periods() { scenario.index(TableId::Periods) } else { NameIndex::default() };
        let mut processes = FxHashMap::<_, Vec<_>>::default();
        scenario
            .processes
            .iter()
            .for_each(|it| processes.entry(&it.process).or_default().push((&it.resource, it.amount)));
        let dated = scenario.period_capacities.iter();
        let capacities =
            dated.filter_map(|it| Some(((resources[&it.resource], *periods.get(&it.period)?), it.capacity)));
        Self {
            futures: outlooks.iter().enumerate().map(|(row, outlook)| (outlook.name.clone(), row)).collect(),
            capacities: capacities.collect(),
            jobs: scenario.index(TableId::Jobs),
            scenario,
            outlooks,
            resources,
            periods,
            processes,
        }
    }

    fn period(&self, name: &str) -> usize {
        self.periods.get(name).copied().unwrap_or(0)
    }

    pub fn future(&self, name: &str) -> Verdict<usize> {
        self.futures.get(name).copied().ok_or_else(|| format!("its scenario has no future \"{name}\""))
    }

    pub fn cell(&self, row: Row<'_>) -> Verdict<Cell> {
        let name = row.text("resource");
        let resource = *self.resources.get(name).ok_or_else(|| format!("its scenario has no resource \"{name}\""))?;
        Ok(Cell { resource, period: self.period(row.text("period")), future: self.future(row.text("future"))? })
    }

    fn cells_of(&self, resource: usize) -> impl Iterator<Item = Cell> + use<> {
        let periods = self.periods.len().max(1);
        (0..self.outlooks.len())
            .flat_map(move |future| (0..periods).map(move |period| Cell { resource, period, future }))
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        (0..self.resources.len()).flat_map(|resource| self.cells_of(resource))
    }

    pub fn served(&self, purchase: &Purchase) -> impl Iterator<Item = Cell> + use<> {
        let span =
            self.period(&purchase.period)..=self.periods.get(&purchase.last_period).copied().unwrap_or(usize::MAX);
        self.cells_of(self.resources[&purchase.resource]).filter(move |cell| span.contains(&cell.period))
    }

    pub fn capacity(&self, cell: Cell) -> f64 {
        *self.capacities.get(&(cell.resource, cell.period)).unwrap_or(&self.scenario.resources[cell.resource].capacity)
    }

    /// For one unit of the way. A cell may come more than once.
    pub fn uses(&self, way: &'a JobWay, future: usize) -> impl Iterator<Item = (Cell, f64)> {
        let period = self.period(&self.scenario.jobs[self.jobs[&way.job]].period);
        let own = (!way.resource.is_empty()).then_some((&way.resource, 1.0));
        let all = self.processes.get(&way.process).into_iter().flatten().copied().chain(own);
        all.map(move |(name, amount)| (Cell { resource: self.resources[name], period, future }, amount))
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

    /// The mean of what is wanted beyond a volume.
    fn beyond(&self, volume: f64) -> f64 {
        let (lack, width) = (self.mean - volume, self.most() - self.mean);
        if lack.abs() >= width {
            return if lack > 1e-12 * self.mean { lack } else { 0.0 };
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
