//! Out-of-sample evaluation. Purchases suit the draws that chose them, so their cost there flatters them. This tries
//! them on independent draws, until the mean is known well enough.

use super::instance::Instance;
use super::layout::Layout;
use super::recovery::rework;
use crate::models::Halt;
use crate::models::general::go_on;
use crate::optim::Stop;
use crate::plan::solution::allocation::FreshDraws;
use crate::scenario::Scenario;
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

/// None if the scenario has no plain draws, or the purchases cannot meet a job that must be done.
pub fn evaluate(planned: &Instance, bought: &[f64], stop: &Stop) -> Result<Option<FreshDraws>, Halt> {
    let layout = &planned.layout;
    let is_plain = layout.scenario.futures.is_empty() && !layout.has_fixed_costs();
    if !is_plain || layout.outlooks.len() < FEWEST_PLANNED {
        return Ok(None);
    }
    let summary =
        |sample: Sample| FreshDraws { mean: sample.mean(), margin: sample.margin(), draws: Some(sample.0.len()) };
    Ok(sample(planned, bought, stop)?.map(summary))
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

fn sample(planned: &Instance, bought: &[f64], stop: &Stop) -> Result<Option<Sample>, Halt> {
    let scenario = planned.layout.scenario;
    let planned_draws = planned.layout.outlooks.len();
    let outlay = planned.outlay(bought);
    let work = (scenario.jobs.len() + scenario.dated_ways()).max(1);
    let most = (MOST_WORK / work).max(FEWEST_DRAWS).max(planned_draws);
    let least = (DRAWS_FOR_EACH_PLANNED * planned_draws).min(most);
    let random = &mut Rng::with_seed(scenario.settings.seed.unwrap_or(0.0) as u64);
    let mut sample = Sample(Vec::new());
    while sample.0.len() < least || sample.0.len() < most && sample.margin() > PRECISION * sample.mean() {
        let generators: Vec<Rng> = (0..BATCHES_IN_A_ROUND).map(|_| random.fork()).collect();
        let batch = |mut random| running_costs(scenario, bought, WORK_IN_A_BATCH.div_ceil(work), &mut random, stop);
        let batches: Result<Option<Vec<_>>, Halt> = generators.into_par_iter().map(batch).collect();
        match batches {
            Ok(Some(batches)) => sample.0.extend(batches.into_iter().flatten().map(|cost| outlay + cost)),
            Ok(None) => return Ok(None),
            Err(Halt::Stopped) if sample.0.len() >= FEWEST_DRAWS => break,
            Err(halt) => return Err(halt),
        }
    }
    Ok(Some(sample))
}

/// The least cost of the work and the shortfall in each of some fresh draws, if all of them can be met.
fn running_costs(
    scenario: &Scenario,
    bought: &[f64],
    draws: usize,
    random: &mut Rng,
    stop: &Stop,
) -> Result<Option<Vec<f64>>, Halt> {
    go_on(stop)?;
    let instance = Instance::on(Layout::over(scenario, scenario.fresh_outlooks(draws, random)));
    let free = vec![0.0; instance.rows.len()];
    let picks = match free.is_empty() {
        true => Some(instance.at(&free).cheapest_picks()),
        false => rework(&instance, bought, &free, stop)?,
    };
    let Some(picks) = picks else { return Ok(None) };
    let mut costs = vec![0.0; draws];
    for (task, own) in instance.by_task(0..instance.tasks.len(), &picks) {
        costs[task.future] += draws as f64 * instance.charges(task, own).iter().sum::<f64>();
    }
    Ok(Some(costs))
}
