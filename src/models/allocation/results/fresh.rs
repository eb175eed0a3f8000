//! Out-of-sample evaluation. Purchases suit the draws that chose them, so their cost there flatters them. This tries
//! them on independent draws, until the mean is known well enough.

use crate::models::allocation::problem::Problem;
use crate::models::allocation::recovery::rework;
use crate::optim::Stop;
use crate::plan::Figure;
use crate::scenario::{Scenario, Unit};
use fastrand::Rng;
use rayon::prelude::*;

/// A plan made on fewer draws is a sketch, and is not tried.
const FEWEST_PLANNED: usize = 10;
/// Fewer than this give no interval.
const FEWEST_DRAWS: usize = 200;
/// A plan may fall short in about one of twice as many draws as made it, and that must be met some ten times.
const DRAWS_FOR_EACH_PLANNED: usize = 20;
/// Enough are drawn once the interval reaches no further than this share of the mean.
const PRECISION: f64 = 0.01;
/// Or once the draws, times the jobs and ways in each, come to this.
const MOST_WORK: usize = 400_000;
/// The same for one linear program, as many small ones are quicker than one large.
const WORK_IN_A_BATCH: usize = 500;
const BATCHES_IN_A_ROUND: usize = 8;
/// A normal variable is within this many standard deviations 19 times in 20.
const DEVIATIONS: f64 = 1.96;

/// None if the scenario has no plain draws, the purchases cannot meet a job that must be done, or time runs out.
pub fn figures(planned: &Problem, bought: &[f64], stop: &Stop) -> Vec<Figure> {
    let scenario = planned.scenario;
    let is_plain = scenario.futures.is_empty() && !planned.has_fixed_costs();
    if !is_plain || planned.outlooks.len() < FEWEST_PLANNED {
        return Vec::new();
    }
    let Some(sample) = sample(planned, bought, stop) else { return Vec::new() };
    let help = "The mean cost of the same purchases over new, independent draws, which had no say in them.";
    let doubt = "The true expected cost is within this of the cost on fresh draws, about 19 times in 20.";
    vec![
        Figure::new("Cost on fresh draws", sample.mean(), Unit::Money, help),
        Figure::new("Give or take", sample.margin(), Unit::Money, doubt),
        Figure::new("Fresh draws", sample.0.len() as f64, Unit::Count, "How many draws those two figures rest on."),
    ]
}

/// The whole cost in each draw.
struct Sample(Vec<f64>);

impl Sample {
    fn mean(&self) -> f64 {
        self.0.iter().sum::<f64>() / self.0.len() as f64
    }

    /// Half the width of the 95% confidence interval of the mean.
    fn margin(&self) -> f64 {
        let count = self.0.len() as f64;
        let mean = self.mean();
        let variance = self.0.iter().map(|cost| (cost - mean).powi(2)).sum::<f64>() / (count - 1.0);
        DEVIATIONS * (variance / count).sqrt()
    }
}

fn sample(planned: &Problem, bought: &[f64], stop: &Stop) -> Option<Sample> {
    let scenario = planned.scenario;
    let outlay: f64 = planned.offers.iter().zip(bought).map(|(offer, amount)| offer.cost * amount).sum();
    let work = (scenario.jobs.len() + scenario.ways.len()).max(1);
    let most = (MOST_WORK / work).max(FEWEST_DRAWS).max(planned.outlooks.len());
    let least = (DRAWS_FOR_EACH_PLANNED * planned.outlooks.len()).min(most);
    let random = &mut Rng::with_seed(scenario.settings.seed.unwrap_or(0.0) as u64);
    let mut sample = Sample(Vec::new());
    while sample.0.len() < least || sample.0.len() < most && sample.margin() > PRECISION * sample.mean() {
        let generators: Vec<Rng> = (0..BATCHES_IN_A_ROUND).map(|_| random.fork()).collect();
        let batch = |mut random| running_costs(scenario, bought, WORK_IN_A_BATCH.div_ceil(work), &mut random, stop);
        let batches: Option<Vec<_>> = generators.into_par_iter().map(batch).collect();
        match batches {
            Some(batches) => sample.0.extend(batches.into_iter().flatten().map(|cost| outlay + cost)),
            None if stop.is_due() && sample.0.len() >= FEWEST_DRAWS => break,
            None => return None,
        }
    }
    Some(sample)
}

/// The least cost of the work and the shortfall in each of some fresh draws.
fn running_costs(scenario: &Scenario, bought: &[f64], draws: usize, random: &mut Rng, stop: &Stop) -> Option<Vec<f64>> {
    if stop.is_due() {
        return None;
    }
    let problem = Problem::over(scenario, scenario.fresh_outlooks(draws, random));
    let free = vec![0.0; problem.rows.len()];
    let picks = match free.is_empty() {
        true => problem.at(&free).reply(&Vec::from_iter(0..problem.tasks.len())).picks,
        false => rework(&problem, bought, &free, stop).ok()??,
    };
    let mut costs = vec![0.0; draws];
    for (task, own) in problem.by_task(0..problem.tasks.len(), &picks) {
        costs[task.slot / problem.periods.len()] += draws as f64 * problem.charges(task, own).iter().sum::<f64>();
    }
    Some(costs)
}
