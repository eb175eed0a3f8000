//! A region's jobs, planned on their own within a quota of each row.

use crate::models::Halt;
use crate::models::allocation::master::Master;
use crate::models::allocation::pricing::{Answer, Pick};
use crate::models::allocation::problem::Problem;
use crate::optim::Stop;
use crate::scenario::Name;
use indexmap::IndexMap;

const MOST_BLOCKS: usize = 24;

/// Each block's name and rising tasks. Jobs at one node go together, and a job without one stands alone.
pub fn groups(problem: &Problem) -> Vec<(String, Vec<usize>)> {
    let mut regions = IndexMap::<&Name, Vec<usize>>::new();
    for (number, task) in problem.tasks.iter().enumerate() {
        let job = &problem.scenario.jobs[task.job];
        regions.entry(if job.node.is_empty() { &job.name } else { &job.node }).or_default().push(number);
    }
    let join = |regions: &[(&Name, Vec<usize>)]| {
        let mut tasks: Vec<usize> = regions.iter().flat_map(|region| &region.1).copied().collect();
        tasks.sort_unstable();
        let rest = if regions.len() > 1 { format!(" and {} more", regions.len() - 1) } else { String::new() };
        (format!("{}{rest}", regions[0].0), tasks)
    };
    let size = regions.len().div_ceil(MOST_BLOCKS).max(1);
    Vec::from_iter(regions).chunks(size).map(join).collect()
}

/// Each block's load on each row in a plan.
pub fn loads(problem: &Problem, groups: &[Vec<usize>], picks: &[Pick]) -> Vec<Vec<f64>> {
    let of_block = |tasks: &Vec<usize>| {
        let own = picks.iter().filter(|pick| tasks.binary_search(&problem.ways[pick.way].task).is_ok());
        let mut loads = vec![0.0; problem.rows.len()];
        problem.answer([], own.copied().collect()).loads.into_iter().for_each(|(row, load)| loads[row] = load);
        loads
    };
    groups.iter().map(of_block).collect()
}

pub struct Report {
    /// Its best plan within the quota or, failing that, the one that pays least with the fines.
    pub answer: Answer,
    /// What one more unit of each quota would save it.
    pub prices: Vec<f64>,
    /// No plan of the block has a lower cost plus load at those prices.
    pub least: f64,
}

pub struct Block<'a> {
    problem: &'a Problem<'a>,
    /// None for the buyer.
    tasks: Vec<usize>,
    master: Master<'a>,
    /// The least and the most of each row that it could use.
    pub spans: Vec<[f64; 2]>,
}

impl<'a> Block<'a> {
    pub fn new(problem: &'a Problem<'a>, tasks: Vec<usize>, gap: f64) -> Result<Self, Halt> {
        let mut master = Master::of_tasks(problem, tasks.clone(), &vec![0.0; problem.rows.len()], tasks.is_empty())?;
        // A job with a spread has a slightly better reply to every new price, and the master would keep them all.
        master.least_gain = 0.01 * gap.min(1e-4);
        let reach = problem.reach(tasks.clone());
        let spans = problem.rows.iter().map(|row| match (tasks.is_empty(), row.is_minimum) {
            (true, _) => [-row.offers.iter().map(|&offer| problem.offers[offer].most).sum::<f64>(), 0.0],
            (false, true) => [-reach[row.cell].0, 0.0],
            (false, false) => [0.0, reach[row.cell].0],
        });
        Ok(Self { problem, master, spans: spans.collect(), tasks })
    }

    pub fn report(&mut self, quota: &[f64], fine: f64, stop: &Stop) -> Result<Report, Halt> {
        self.master.set_limits(quota)?;
        self.master.set_fine(fine)?;
        let mix = self.master.exhaust(stop)?;
        let market = self.problem.at(&mix.prices);
        let least =
            if self.tasks.is_empty() { -market.buyer_gain() } else { market.reply(&self.tasks).value(&mix.prices) };
        Ok(Report { answer: self.problem.answer(self.tasks.clone(), mix.picks), prices: mix.prices, least })
    }
}
