//! A region's jobs, planned on their own within a quota of each row.

use crate::models::Halt;
use crate::models::allocation::instance::{Instance, Row};
use crate::models::allocation::lagrangian::{Pick, Proposal};
use crate::models::allocation::master::{Buying, Master};
use crate::optim::Stop;
use crate::plan::solution::allocation as stated;
use crate::scenario::Name;
use indexmap::IndexMap;

const MOST_BLOCKS: usize = 24;
/// A job with a spread has a slightly better proposal at every new price, and its master would keep them all. So one
/// must gain this share of the gap, which counts as no wider than the second figure.
const GAIN_OVER_GAP: f64 = 0.01;
const WIDEST_GAP: f64 = 1e-4;

/// Each block with its rising tasks. Jobs at one node go together, and a job without one stands alone.
pub fn groups(instance: &Instance) -> Vec<(stated::Block, Vec<usize>)> {
    let mut regions = IndexMap::<&Name, Vec<usize>>::new();
    for (number, task) in instance.tasks.iter().enumerate() {
        let job = &instance.layout.scenario.jobs[task.job];
        regions.entry(if job.node.is_empty() { &job.name } else { &job.node }).or_default().push(number);
    }
    let join = |regions: &[Vec<usize>]| {
        let block = stated::Block { job: instance.tasks[regions[0][0]].job, further_regions: regions.len() - 1 };
        let mut tasks = regions.concat();
        tasks.sort_unstable();
        (block, tasks)
    };
    let size = regions.len().div_ceil(MOST_BLOCKS).max(1);
    Vec::from_iter(regions.into_values()).chunks(size).map(join).collect()
}

/// Each block's load on each row in a plan.
pub fn loads(instance: &Instance, groups: &[Vec<usize>], picks: &[Pick]) -> Vec<Vec<f64>> {
    let of_block = |tasks: &Vec<usize>| {
        let own = picks.iter().filter(|pick| tasks.binary_search(&instance.ways[pick.way].task).is_ok());
        instance.proposal([], own.copied().collect()).dense_loads(instance.rows.len())
    };
    groups.iter().map(of_block).collect()
}

pub struct Report {
    /// Its best plan within the quota or, failing that, the one that costs least with its overdrafts.
    pub proposal: Proposal,
    /// What one more unit of each quota would save it.
    pub prices: Vec<f64>,
    /// No plan of the block has a lower cost plus load at those prices.
    pub least: f64,
}

/// The loads that a block could put on a row.
#[derive(Clone, Copy)]
pub struct Span {
    pub least: f64,
    pub most: f64,
}

pub struct Block<'a> {
    instance: &'a Instance<'a>,
    /// None for the buyer.
    tasks: Vec<usize>,
    master: Master<'a>,
    /// For each row.
    pub spans: Vec<Span>,
}

impl<'a> Block<'a> {
    pub fn new(instance: &'a Instance<'a>, tasks: Vec<usize>, gap: f64) -> Self {
        let is_buyer = tasks.is_empty();
        let buying = if is_buyer { Buying::Allowed } else { Buying::Barred };
        let groups = tasks.iter().map(|&task| vec![task]).collect();
        let mut master = Master::new(instance, groups, &vec![0.0; instance.rows.len()], buying);
        master.least_gain = GAIN_OVER_GAP * gap.min(WIDEST_GAP);
        let reach = instance.reach(tasks.iter().copied());
        let span = |row: &Row| match row {
            _ if is_buyer => Span { least: -instance.for_sale(row), most: 0.0 },
            _ if row.is_minimum => Span { least: -reach[row.cell].most_load, most: 0.0 },
            _ => Span { least: 0.0, most: reach[row.cell].most_load },
        };
        Self { instance, master, spans: instance.rows.iter().map(span).collect(), tasks }
    }

    pub fn report(&mut self, quota: &[f64], overdraft_cost: f64, stop: &Stop) -> Result<Report, Halt> {
        self.master.set_limits(quota)?;
        self.master.set_overdraft_cost(overdraft_cost)?;
        let mix = self.master.exhaust(stop)?;
        let lagrangian = self.instance.at(&mix.prices);
        let least = match self.tasks.is_empty() {
            true => -lagrangian.buyer_gain(),
            false => lagrangian.propose(&self.tasks).value(&mix.prices),
        };
        let proposal = self.instance.proposal(self.tasks.iter().copied(), mix.picks);
        Ok(Report { proposal, prices: mix.prices, least })
    }
}
