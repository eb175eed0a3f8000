//! Allocation as a centre and its blocks: each region plans its own jobs, and a buyer the purchases.

use super::best::Best;
use super::instance::{Instance, Row};
use super::lagrangian::{Pick, Proposal};
use super::master::{Buying, Master, Mix};
use crate::models::Halt;
use crate::models::stall::Stall;
use crate::optim::Stop;
use crate::optim::nonsmooth::Steering;
use crate::optim::nonsmooth::centre::{
    Blend, Break, Centre, Ledger, Mixer, Order, Planner, Reach, Report, Span, Terms,
};
use crate::plan::solution::allocation as stated;
use crate::scenario::{Method, Name};
use indexmap::IndexMap;

const MOST_BLOCKS: usize = 24;
/// A job with a spread has a slightly better proposal at every new price, and its master would keep them all. So one
/// must gain this share of the gap, which counts as no wider than the second figure.
const GAIN_OVER_GAP: f64 = 0.01;
const WIDEST_GAP: f64 = 1e-4;

pub fn solve(best: &mut Best, method: Method) -> Result<(), Halt> {
    let instance = best.instance;
    let (names, groups): (Vec<_>, Vec<_>) = groups(instance).into_iter().unzip();
    best.history.blocks = names;
    let mixer = Master::new(instance, groups.clone(), best.prices(), Buying::Allowed).mixer;
    // The buyer is a block with no jobs, whose quotas are below zero: it must supply that much.
    let buyer = (!instance.purchases.is_empty()).then(Vec::new);
    let least_gain = GAIN_OVER_GAP * best.monitor().target_gap.min(WIDEST_GAP);
    let block = |tasks| Block { instance, tasks, least_gain, master: None };
    let mut blocks = Vec::from_iter(groups.into_iter().chain(buyer).map(block));
    let steering = match method {
        Method::Prices => Steering::Prices,
        Method::Targets => Steering::Targets,
        Method::Averaging => Steering::Averaging,
        _ => Steering::Quotas,
    };
    let stop = best.stop().clone();
    let ledger = &mut Books { best, stall: Stall::default() };
    Centre { blocks: &mut blocks, mixer, cost: None, ledger, stop }.steer(steering)?;
    Ok(())
}

/// Each block with its rising tasks. Jobs at one node go together, and a job without one stands alone.
fn groups(instance: &Instance) -> Vec<(stated::Block, Vec<usize>)> {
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

struct Block<'a> {
    instance: &'a Instance<'a>,
    /// None for the buyer.
    tasks: Vec<usize>,
    least_gain: f64,
    /// It mixes each task by itself, and is made at the first quota.
    master: Option<Master<'a>>,
}

impl Planner for Block<'_> {
    type Plan = Vec<Pick>;

    fn reach(&self) -> Reach {
        let reach = self.instance.reach(self.tasks.iter().copied());
        let span = |row: &Row| match row {
            _ if self.tasks.is_empty() => Span { least: -self.instance.for_sale(row), most: 0.0 },
            _ if row.is_minimum => Span { least: -reach[row.cell].most_load, most: 0.0 },
            _ => Span { least: 0.0, most: reach[row.cell].most_load },
        };
        Reach { least_cost: 0.0, spans: self.instance.rows.iter().map(span).collect() }
    }

    fn propose(&mut self, prices: &[f64]) -> Result<Proposal, Break> {
        Ok(self.instance.at(prices).propose(&self.tasks))
    }

    fn obey(&mut self, order: &Order, stop: &Stop) -> Result<(Proposal, Report), Break> {
        let instance = self.instance;
        let is_buyer = self.tasks.is_empty();
        let master = self.master.get_or_insert_with(|| {
            let buying = if is_buyer { Buying::Allowed } else { Buying::Barred };
            let groups = self.tasks.iter().map(|&task| vec![task]).collect();
            let mut master = Master::new(instance, groups, &vec![0.0; instance.rows.len()], buying);
            master.mixer.least_gain = self.least_gain;
            master
        });
        master.mixer.set_limits(order.quota)?;
        master.mixer.set_overdraft_cost(order.fine)?;
        let mix = master.exhaust(stop)?;
        let lagrangian = instance.at(&mix.prices);
        let least =
            if is_buyer { -lagrangian.buyer_gain() } else { lagrangian.propose(&self.tasks).value(&mix.prices) };
        Ok((instance.proposal(self.tasks.iter().copied(), mix.picks), Report { prices: mix.prices, least }))
    }
}

struct Books<'r, 'a, 'm> {
    best: &'r mut Best<'a, 'm>,
    stall: Stall,
}

impl<'b> Ledger<Block<'b>> for Books<'_, '_, '_> {
    fn next_round(&mut self) {
        self.best.next_round();
    }

    fn take(&mut self, mixer: &Mixer<Vec<Pick>>, blend: &Blend) {
        self.best.take(&Mix::of(mixer, blend));
    }

    /// Pricing all tasks at once is quicker than asking each block.
    fn prove(&mut self, terms: &Terms, _: &mut [Block<'b>]) -> Result<(), Break> {
        self.best.prove(&terms.prices);
        Ok(())
    }

    fn note(&mut self, prices: &[f64], holdings: &[Vec<f64>]) {
        self.best.history.note(prices, holdings);
    }

    fn best_price(&self, row: usize) -> f64 {
        self.best.prices()[row]
    }

    fn is_over(&self) -> bool {
        self.best.is_over()
    }

    fn has_stalled(&mut self) -> bool {
        self.stall.is_reached(self.best.relaxed_gap())
    }
}
