//! Polterovich's four ways for a centre to steer blocks that alone know their own jobs.
//!
//! The centre sees only the blocks' answers. Their cheapest mix is its plan, and every price that it tries gives a bound.

mod block;
mod quotas;
mod targets;

use super::master::Master;
use super::record::Record;
use crate::models::Halt;
use crate::models::monitor::Stall;
use crate::scenario::Method;
use block::{Block, Report};

const MOST_ROUNDS: usize = 1000;
/// What a block first pays for passing its quota, in scaled prices. A fine far above the true prices makes rounds jumpy.
const FIRST_FINE: f64 = 0.5;
const HIGHEST_FINE: f64 = 1e9;

/// How a centre shares out the rows.
trait Scheme {
    /// For each block and row.
    fn quotas(&self) -> &[Vec<f64>];
    /// Moves the quotas, and returns the centre's own prices.
    fn revise(&mut self, reports: &[Report], record: &Record) -> Result<Vec<f64>, Halt>;
}

pub fn solve(record: &mut Record, method: Method) -> Result<(), Halt> {
    let problem = record.problem;
    let (names, groups): (Vec<_>, Vec<_>) = block::groups(problem).into_iter().unzip();
    record.history.blocks = names;
    let mixer = Master::new(problem, groups.clone(), &record.prices, true)?;
    if method == Method::Prices {
        return by_prices(record, mixer, &groups);
    }
    // The buyer is a block with no jobs, whose quotas are below zero: it must supply that much.
    let buyer = (!problem.offers.is_empty()).then(Vec::new);
    let blocks = groups.into_iter().chain(buyer).map(|tasks| Block::new(problem, tasks, record.monitor.target_gap));
    let blocks = blocks.collect::<Result<Vec<_>, _>>()?;
    let scheme: Box<dyn Scheme> = match method {
        Method::Targets => Box::new(targets::Targets::new(problem, &blocks)?),
        _ => Box::new(quotas::Quotas::new(problem, &blocks, method == Method::Averaging)),
    };
    by_quotas(record, mixer, blocks, scheme)
}

/// The centre names prices, each block answers with its cheapest plan, and the best mix gives the next prices.
fn by_prices(record: &mut Record, mut mixer: Master, groups: &[Vec<usize>]) -> Result<(), Halt> {
    let problem = record.problem;
    for _ in 0..10 * MOST_ROUNDS {
        record.monitor.next_round();
        let mix = mixer.solve(&record.monitor.stop)?;
        record.take(&mix);
        record.prove(&mix.prices);
        // Until the answers can be mixed into a plan, the prices are only the fines.
        if !mix.overdraws {
            record.history.note(&mix.prices, &block::loads(problem, groups, &mix.picks));
        }
        if record.is_over()
            || (mixer.enquire(&mix.prices, &mix.prices)? == 0 && !(mix.overdraws && mixer.raise_fine()?))
        {
            break;
        }
    }
    Ok(())
}

fn by_quotas(
    record: &mut Record,
    mut mixer: Master,
    mut blocks: Vec<Block>,
    mut scheme: Box<dyn Scheme>,
) -> Result<(), Halt> {
    let (problem, stop) = (record.problem, record.monitor.stop.clone());
    let (working, mut fine, mut stall) = (record.history.blocks.len(), FIRST_FINE, Stall::default());
    for round in 1..=MOST_ROUNDS {
        record.monitor.next_round();
        let quotas = scheme.quotas().to_vec();
        let reports = blocks.iter_mut().zip(&quotas).map(|(block, quota)| block.report(quota, fine, &stop));
        let reports = reports.collect::<Result<Vec<_>, _>>()?;
        let prices = scheme.revise(&reports, record)?;
        record.history.note(&prices, &quotas[..working]);
        record.prove(&prices);
        mixer.add(reports.into_iter().take(working).map(|report| report.answer).enumerate().collect())?;
        let mix = mixer.solve(&stop)?;
        record.take(&mix);
        record.prove(&mix.prices);
        if record.is_over() || (round.is_multiple_of(2) && stall.is_reached(record.gap())) {
            break;
        }
        let is_cheap = (0..prices.len()).any(|row| record.prices[row] > 0.7 * fine * problem.price_unit(row));
        if fine < HIGHEST_FINE && (is_cheap || (mix.overdraws && round.is_multiple_of(10))) {
            fine *= 2.0;
            mixer.set_fine(1e3 * fine)?;
        }
    }
    Ok(())
}
