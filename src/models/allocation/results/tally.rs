//! What a decision amounts to, for each job and each resource.

use crate::models::allocation::layout::Layout;
use crate::plan::solution::allocation::{Decision, Work};
use crate::scenario::TableId;
use rustc_hash::FxHashMap;

pub struct Tally<'a> {
    pub layout: &'a Layout<'a>,
    pub decision: &'a Decision,
    /// By their rows, the ways that do some work.
    pub ways: FxHashMap<usize, UsedWay>,
    /// For each cell.
    pub used: Vec<f64>,
    added: Vec<f64>,
    /// For each resource, by all its purchases.
    pub bought: Vec<f64>,
    pub jobs: Vec<JobTally>,
}

pub struct UsedWay {
    pub job: usize,
    /// Units of the way for a unit of the job.
    pub rate: f64,
    pub uses: Vec<(usize, f64)>,
}

/// Means over the futures.
#[derive(Clone, Default)]
pub struct JobTally {
    pub done: f64,
    pub short: f64,
    pub cost: f64,
}

/// The work on one job in one future.
#[derive(Clone, Copy, Default)]
struct TaskTally {
    done: f64,
    cost: f64,
}

impl<'a> Tally<'a> {
    pub fn new(layout: &'a Layout<'a>, decision: &'a Decision) -> Self {
        let scenario = layout.scenario;
        let mut tally = Self {
            layout,
            decision,
            ways: FxHashMap::default(),
            used: vec![0.0; layout.capacities.len()],
            added: vec![0.0; layout.capacities.len()],
            bought: vec![0.0; scenario.resources.len()],
            jobs: vec![JobTally::default(); scenario.jobs.len()],
        };
        let tasks = tally.add_work();
        tally.add_jobs(&tasks);
        tally.add_purchases();
        tally
    }

    /// Returns the sums for each future and job.
    fn add_work(&mut self) -> Vec<Vec<TaskTally>> {
        let layout = self.layout;
        let jobs = layout.scenario.index(TableId::Jobs);
        let mut tasks = vec![vec![TaskTally::default(); self.jobs.len()]; layout.outlooks.len()];
        for work in &self.decision.work {
            let stated = &layout.scenario.ways[work.way];
            let resolve = || UsedWay { job: jobs[&stated.job], rate: 1.0 / stated.output, uses: layout.uses(stated) };
            let way = self.ways.entry(work.way).or_insert_with(resolve);
            let slot = layout.slot(work.future, layout.window_of(way.job).start + work.wait);
            for &(resource, amount) in &way.uses {
                self.used[layout.cell(slot, resource)] += amount * way.rate * work.volume;
            }
            let task = &mut tasks[work.future][way.job];
            task.done += work.volume;
            task.cost += layout.outlooks[work.future].probability * stated.cost * way.rate * work.volume;
        }
        tasks
    }

    fn add_jobs(&mut self, tasks: &[Vec<TaskTally>]) {
        for (future, outlook) in self.layout.outlooks.iter().enumerate() {
            for (row, (job, task)) in self.jobs.iter_mut().zip(&tasks[future]).enumerate() {
                let demand = self.layout.demand(row, future);
                let [shortfall, surplus] = demand.charges(task.done);
                job.done += outlook.probability * task.done;
                job.short += outlook.probability * demand.shortfall(task.done);
                job.cost += task.cost + shortfall + surplus;
            }
        }
    }

    fn add_purchases(&mut self) {
        let layout = self.layout;
        for (purchase, amount) in layout.scenario.purchases.iter().zip(&self.decision.bought) {
            let resource = layout.resource_of(purchase);
            let periods = layout.periods_of(purchase);
            self.bought[resource] += amount;
            for cell in layout.cells_of(resource).filter(|&cell| periods.contains(&layout.place(cell).period)) {
                self.added[cell] += amount;
            }
        }
    }

    pub fn period_of(&self, work: &Work) -> usize {
        self.layout.window_of(self.ways[&work.way].job).start + work.wait
    }

    /// Its part in a mean over the futures.
    pub fn mean_volume(&self, work: &Work) -> f64 {
        work.volume * self.layout.outlooks[work.future].probability
    }

    /// The mean volume that is done after its job's first period.
    pub fn done_later(&self) -> Option<f64> {
        let later = self.decision.work.iter().filter(|work| work.wait > 0);
        Some(later.map(|work| self.mean_volume(work)).sum()).filter(|&later| later > 0.0)
    }

    /// With what is bought.
    pub fn capacity(&self, cell: usize) -> f64 {
        self.layout.capacities[cell] + self.added[cell]
    }

    /// `None` where there is no limit, or nothing to use.
    pub fn utilisation(&self, cell: usize) -> Option<f64> {
        let capacity = self.capacity(cell);
        (capacity > 0.0 && capacity.is_finite()).then(|| (self.used[cell] / capacity).min(1.0))
    }

    pub fn peak_utilisation(&self, resource: usize) -> Option<f64> {
        self.layout.cells_of(resource).filter_map(|cell| self.utilisation(cell)).reduce(f64::max)
    }

    pub fn peak_use(&self, resource: usize) -> f64 {
        self.layout.cells_of(resource).map(|cell| self.used[cell]).fold(0.0, f64::max)
    }

    pub fn fixed_cost_paid(&self, resource: usize) -> f64 {
        if self.peak_use(resource) > 0.0 { self.layout.scenario.resources[resource].fixed_cost } else { 0.0 }
    }

    pub fn left_undone(&self) -> Option<f64> {
        Some(self.jobs.iter().map(|job| job.short).sum()).filter(|&undone| undone > 0.0)
    }
}
