//! From prices to a plan: a small linear program splits the near ties, and its prices test all that was left out.

use super::master::Master;
use super::pricing::Pick;
use super::problem::Problem;
use super::record::Record;
use crate::models::Halt;
use crate::optim::Stop;

/// Up to this many tasks, all that would change their minds may do so at once.
pub const FEW_TASKS: usize = 300;

#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    /// The optimum, proven by the program's own prices.
    Proof,
    /// A good plan, leaving the proof to the method that gave the prices.
    Plan,
}

/// Starts from the choices within `margin` of each task's best. True if no better plan is left to find.
pub fn recover(record: &mut Record, prices: &[f64], margin: f64, aim: Aim) -> Result<bool, Halt> {
    let problem = record.problem;
    let mut master = near_ties(problem, prices, margin)?;
    let mut plans = 0;
    loop {
        let mix = master.solve(&record.monitor.stop)?;
        record.take(&mix);
        plans += usize::from(!mix.overdraws);
        if aim == Aim::Proof {
            record.monitor.next_round();
            record.prove(&mix.prices);
        }
        if record.is_over() || (aim == Aim::Plan && plans > 3) {
            return Ok(false);
        }
        let centre = if aim == Aim::Proof { &record.prices } else { prices };
        if widen(&mut master, problem, centre, &mix.prices)? == 0 && !(mix.overdraws && master.raise_fine()?) {
            return Ok(true);
        }
    }
}

fn near_ties<'a>(problem: &'a Problem, prices: &[f64], margin: f64) -> Result<Master<'a>, Halt> {
    let mut master = Master::of_tasks(problem, 0..problem.tasks.len(), prices, true)?;
    let (market, mut near, mut ties) = (problem.at(prices), Vec::new(), Vec::new());
    for (number, task) in problem.tasks.iter().enumerate() {
        market.choices(task, margin, &mut near);
        ties.extend(near.iter().skip(1).map(|tie| (number, problem.answer([number], Vec::from_iter(tie.pick)))));
    }
    master.add(ties).map(|()| master)
}

/// A program that lacks some answers has wild prices, at which most tasks would move. So the tasks are asked at prices
/// in a box round the trusted ones, which grows until enough have something to offer.
fn widen(master: &mut Master, problem: &Problem, centre: &[f64], prices: &[f64]) -> Result<usize, Halt> {
    let is_wary = problem.tasks.len() > FEW_TASKS && problem.splits_few();
    let (mut radius, mut found) = (if is_wary { 0.004 } else { f64::INFINITY }, 0);
    loop {
        let within = |row: usize| {
            let reach = radius * problem.price_unit(row);
            prices[row].clamp(centre[row] - reach, centre[row] + reach)
        };
        let asked: Vec<f64> = (0..prices.len()).map(within).collect();
        found += master.enquire(&asked, prices)?;
        if asked == prices || found > prices.len() / 2 {
            return Ok(found);
        }
        radius *= 4.0;
    }
}

/// The best work with these purchases and no others, if they are enough.
pub fn rework(problem: &Problem, bought: &[f64], prices: &[f64], stop: &Stop) -> Result<Option<Vec<Pick>>, Halt> {
    let mut master = Master::of_tasks(problem, 0..problem.tasks.len(), prices, false)?;
    let limits = problem.rows.iter().map(|row| row.limit + row.offers.iter().map(|&offer| bought[offer]).sum::<f64>());
    master.set_limits(&Vec::from_iter(limits))?;
    master.set_fine(1e6)?;
    let mix = master.exhaust(stop)?;
    Ok((!mix.overdraws).then_some(mix.picks))
}
