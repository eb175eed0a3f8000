//! Four ways for a centre to steer blocks that alone know their own jobs, after V. M. Polterovich.
//!
//! `prices` is Dantzig–Wolfe decomposition. The other three are resource-directive: the centre hands out quotas. It
//! sees only the blocks' proposals. Their cheapest mix is its plan, and every price that it tries gives a bound.

mod block;
mod quotas;
mod targets;

use super::best::Best;
use super::master::{Buying, Master};
use crate::models::Halt;
use crate::models::monitor::Stall;
use crate::scenario::Method;
use block::{Block, Report};
use quotas::{Quotas, Update};
use targets::Targets;

const MOST_QUOTA_ROUNDS: usize = 1000;
const MOST_PRICE_ROUNDS: usize = 10_000;
/// What a block pays for passing its quota, in scaled prices. A cost far above the true prices makes rounds jumpy, so
/// it starts low, and doubles when a best price passes a share of it or when the mix still overdraws after some rounds.
const FIRST_OVERDRAFT_COST: f64 = 0.5;
const HIGHEST_OVERDRAFT_COST: f64 = 1e9;
const CRAMPED_SHARE: f64 = 0.7;
const ROUNDS_TO_FIT: usize = 10;
/// The centre's own mix pays this many times as much as a block.
const MIX_OVER_BLOCK: f64 = 1e3;

/// How a centre shares out the rows.
trait Scheme {
    /// For each block and row.
    fn quotas(&self) -> &[Vec<f64>];
    /// Moves the quotas, and returns the centre's own prices.
    fn revise(&mut self, reports: &[Report], best: &Best) -> Result<Vec<f64>, Halt>;
}

pub fn solve(best: &mut Best, method: Method) -> Result<(), Halt> {
    let instance = best.instance;
    let (names, groups): (Vec<_>, Vec<_>) = block::groups(instance).into_iter().unzip();
    best.history.blocks = names;
    let master = Master::new(instance, groups.clone(), best.prices(), Buying::Allowed);
    if method == Method::Prices {
        return by_prices(best, master, &groups);
    }
    // The buyer is a block with no jobs, whose quotas are below zero: it must supply that much.
    let buyer = (!instance.purchases.is_empty()).then(Vec::new);
    let gap = best.monitor().target_gap;
    let blocks: Vec<_> = groups.into_iter().chain(buyer).map(|tasks| Block::new(instance, tasks, gap)).collect();
    let scheme: Box<dyn Scheme> = match method {
        Method::Targets => Box::new(Targets::new(instance, &blocks)),
        Method::Averaging => Box::new(Quotas::new(instance, &blocks, Update::Averaging)),
        _ => Box::new(Quotas::new(instance, &blocks, Update::Subgradient)),
    };
    by_quotas(best, master, blocks, scheme)
}

/// The centre names prices, each block answers with its cheapest plan, and the best mix gives the next prices.
fn by_prices(best: &mut Best, mut master: Master, groups: &[Vec<usize>]) -> Result<(), Halt> {
    for _ in 0..MOST_PRICE_ROUNDS {
        best.next_round();
        let mix = master.solve(best.stop())?;
        best.take(&mix);
        best.prove(&mix.prices);
        // Until the proposals can be mixed into a plan, the prices are only the costs of overdrafts.
        if !mix.overdraws {
            best.history.note(&mix.prices, &block::loads(best.instance, groups, &mix.picks));
        }
        if best.is_over() {
            break;
        }
        let columns = master.generate_columns(&mix.prices, &mix.prices);
        if columns == 0 && !(mix.overdraws && master.raise_overdraft_cost()?) {
            break;
        }
    }
    Ok(())
}

fn by_quotas(
    best: &mut Best,
    mut master: Master,
    mut blocks: Vec<Block>,
    mut scheme: Box<dyn Scheme>,
) -> Result<(), Halt> {
    let instance = best.instance;
    let with_jobs = best.history.blocks.len();
    let mut overdraft_cost = FIRST_OVERDRAFT_COST;
    let mut stall = Stall::default();
    for round in 1..=MOST_QUOTA_ROUNDS {
        best.next_round();
        let quotas = scheme.quotas().to_vec();
        let reports = blocks.iter_mut().zip(&quotas).map(|(it, quota)| it.report(quota, overdraft_cost, best.stop()));
        let reports = reports.collect::<Result<Vec<_>, _>>()?;
        let prices = scheme.revise(&reports, best)?;
        best.history.note(&prices, &quotas[..with_jobs]);
        best.prove(&prices);
        for (block, report) in reports.into_iter().take(with_jobs).enumerate() {
            master.add(block, report.proposal);
        }
        let mix = master.solve(best.stop())?;
        best.take(&mix);
        best.prove(&mix.prices);
        if best.is_over() || (round.is_multiple_of(2) && stall.is_reached(best.relaxed_gap())) {
            break;
        }
        let is_cramped = |row: usize| best.prices()[row] > CRAMPED_SHARE * overdraft_cost * instance.price_unit(row);
        let is_too_low = (0..prices.len()).any(is_cramped) || (mix.overdraws && round.is_multiple_of(ROUNDS_TO_FIT));
        if is_too_low && overdraft_cost < HIGHEST_OVERDRAFT_COST {
            overdraft_cost *= 2.0;
            master.set_overdraft_cost(MIX_OVER_BLOCK * overdraft_cost)?;
        }
    }
    Ok(())
}
