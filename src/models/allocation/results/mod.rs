//! An allocation as a bill, tables, overlays and charts.

mod fresh;
mod map;
mod prices;
mod rounds;
mod tables;

use super::problem::Problem;
use super::record::{Loading, Record};
use crate::models::reporting::bars;
use crate::plan::{Figure, Findings, Plan};
use crate::scenario::Unit;
use indexmap::IndexMap;

/// A plan with its sums.
struct Tally<'a> {
    problem: &'a Problem<'a>,
    loading: &'a Loading,
    /// For each cell.
    used: Vec<f64>,
    bought: Vec<f64>,
    jobs: Vec<JobTally>,
}

/// Means over the futures.
#[derive(Clone, Default)]
struct JobTally {
    done: f64,
    short: f64,
    cost: f64,
}

impl<'a> Tally<'a> {
    fn new(problem: &'a Problem<'a>, loading: &'a Loading) -> Self {
        let [mut used, mut bought] = [(); 2].map(|()| vec![0.0; problem.capacities.len()]);
        let mut jobs = vec![JobTally::default(); problem.scenario.jobs.len()];
        for (task, picks) in problem.by_task(0..problem.tasks.len(), &loading.picks) {
            for (way, volume) in picks.iter().map(|pick| (&problem.ways[pick.way], pick.volume)) {
                for &(resource, amount) in &problem.recipes[way.recipe].resources {
                    used[problem.cell(task.slot, resource)] += amount * way.rate * volume;
                }
            }
            let (done, weight) = (picks.iter().map(|pick| pick.volume).sum::<f64>(), problem.probability(task.slot));
            let job = &mut jobs[task.job];
            job.done += weight * done;
            job.short += weight * task.demand.shortfall(done);
            job.cost += problem.charges(task, picks).iter().sum::<f64>();
        }
        for (offer, amount) in problem.offers.iter().zip(&loading.bought) {
            for first in (0..problem.outlooks.len()).map(|future| future * problem.periods.len()) {
                offer.periods.clone().for_each(|period| bought[problem.cell(first + period, offer.resource)] += amount);
            }
        }
        Self { problem, loading, used, bought, jobs }
    }

    /// `None` where there is no limit, or nothing to use.
    fn utilisation(&self, cell: usize) -> Option<f64> {
        let room = self.problem.capacities[cell] + self.bought[cell];
        (room > 0.0 && room.is_finite()).then(|| (self.used[cell] / room).min(1.0))
    }

    fn cells_of(&self, resource: usize) -> impl Iterator<Item = usize> + use<> {
        (resource..self.used.len()).step_by(self.problem.scenario.resources.len())
    }
}

/// Only the lines that the scenario could have.
pub fn bill(problem: &Problem, loading: &Loading) -> IndexMap<String, f64> {
    let (scenario, mut running) = (problem.scenario, [0.0; 3]);
    for (task, picks) in problem.by_task(0..problem.tasks.len(), &loading.picks) {
        running.iter_mut().zip(problem.charges(task, picks)).for_each(|(sum, part)| *sum += part);
    }
    let mut charges = vec![0.0; scenario.resources.len()];
    for &(resource, _) in loading.picks.iter().flat_map(|it| &problem.recipes[problem.ways[it.way].recipe].resources) {
        charges[resource] = scenario.resources[resource].fixed_cost;
    }
    let outlay = problem.offers.iter().zip(&loading.bought).fold(0.0, |sum, (offer, amount)| sum + offer.cost * amount);
    let lines = [
        ("work", running[0], true),
        ("purchases", outlay, !problem.offers.is_empty()),
        ("fixed costs", charges.iter().sum(), problem.has_fixed_costs()),
        ("shortfall", running[1], scenario.jobs.iter().any(|job| job.penalty.is_some())),
        ("surplus", running[2], running[2] > 0.0),
    ];
    lines.into_iter().filter(|line| line.2).map(|(name, cost, _)| (name.into(), cost)).collect()
}

pub fn preview(problem: &Problem, loading: &Loading) -> Findings {
    let mut findings = Findings::default();
    map::add(&Tally::new(problem, loading), &mut findings);
    findings
}

pub fn plan(record: &Record, loading: &Loading) -> Plan {
    let (problem, mut findings) = (record.problem, Findings::default());
    let (tally, costs) = (Tally::new(problem, loading), bill(problem, loading));
    findings.tables = tables::all(&tally, &prices::of_limits(record, &tally));
    map::add(&tally, &mut findings);
    rounds::add(record, &mut findings);
    findings.charts.extend((!problem.offers.is_empty()).then(|| bars("What to buy", "resources", ["bought"])));
    findings.charts.push(bars("Peak utilisation", "resources", ["utilisation"]));
    findings.charts.push(bars("Cost by job", "jobs", ["cost"]));

    let short: f64 = tally.jobs.iter().map(|job| job.short).sum();
    let help = "The volume that is not done, as a mean over what may happen.";
    let mut figures = Vec::from_iter((short > 0.0).then(|| Figure::new("Left undone", short, Unit::Volume, help)));
    figures.extend(fresh::figures(problem, &loading.bought, &record.monitor.stop));
    let (objective, bound) = (Some(costs.values().sum()), record.monitor.bound());
    Plan { objective, bound, costs, figures, findings, ..Plan::default() }
}
