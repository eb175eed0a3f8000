//! From prices to a plan, by column generation: a small master splits the near ties, and its duals price all that was
//! left out. Among many tasks, the boxstep method of Marsten, Hogan and Blankenship (1975) steadies the prices.

use super::best::Best;
use super::instance::Instance;
use super::lagrangian::Pick;
use super::master::{Buying, Master, PROHIBITIVE_OVERDRAFT_COST};
use crate::models::Halt;
use crate::optim::Stop;

/// Up to this many tasks, all that would change their minds may do so at once.
pub const FEW_TASKS: usize = 300;
/// Half the width of the first box, in scaled prices, and the factor by which it grows.
const FIRST_RADIUS: f64 = 0.004;
const BOX_GROWTH: f64 = 4.0;
/// Where no proof is sought, it ends after this many mixes that are plans.
const MOST_PLANS: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    /// The optimum, proven by the master's own duals.
    Proof,
    /// A good plan, leaving the proof to the method that gave the prices.
    Plan,
}

/// Starts from the choices within `margin` of each task's best. True if no better plan is left to find.
pub fn recover(best: &mut Best, prices: &[f64], margin: f64, aim: Aim) -> Result<bool, Halt> {
    let instance = best.instance;
    let mut master = near_ties(instance, prices, margin);
    let mut plans = 0;
    loop {
        let mix = master.solve(best.stop())?;
        best.take(&mix);
        plans += usize::from(!mix.overdraws);
        if aim == Aim::Proof {
            best.next_round();
            best.prove(&mix.prices);
        }
        if best.is_over() || (aim == Aim::Plan && plans >= MOST_PLANS) {
            return Ok(false);
        }
        let centre = if aim == Aim::Proof { best.prices() } else { prices };
        let columns = price_in_a_box(&mut master, instance, centre, &mix.prices);
        if columns == 0 && !(mix.overdraws && master.mixer.raise_overdraft_cost()?) {
            return Ok(true);
        }
    }
}

fn near_ties<'a>(instance: &'a Instance, prices: &[f64], margin: f64) -> Master<'a> {
    let mut master = Master::of_tasks(instance, prices, Buying::Allowed);
    let lagrangian = instance.at(prices);
    let mut near = Vec::new();
    for (number, task) in instance.tasks.iter().enumerate() {
        lagrangian.choices(task, margin, &mut near);
        for tie in near.iter().skip(1) {
            master.mixer.add(number, instance.proposal([number], Vec::from_iter(tie.pick)));
        }
    }
    master
}

/// A master that lacks some columns has wild duals, at which most tasks would move. So the tasks are asked at prices
/// in a box round the trusted ones, which grows until enough have something to propose. Returns how many did.
fn price_in_a_box(master: &mut Master, instance: &Instance, centre: &[f64], prices: &[f64]) -> usize {
    let is_boxed = instance.tasks.len() > FEW_TASKS && instance.splits_few();
    let mut radius = if is_boxed { FIRST_RADIUS } else { f64::INFINITY };
    let mut columns = 0;
    loop {
        let within = |row: usize| {
            let reach = radius * instance.price_unit(row);
            prices[row].clamp(centre[row] - reach, centre[row] + reach)
        };
        let asked: Vec<f64> = (0..prices.len()).map(within).collect();
        columns += master.generate_columns(&asked, prices);
        if asked == prices || columns > prices.len() / 2 {
            return columns;
        }
        radius *= BOX_GROWTH;
    }
}

/// The best work with these purchases and no others, if they are enough.
pub fn rework(instance: &Instance, bought: &[f64], prices: &[f64], stop: &Stop) -> Result<Option<Vec<Pick>>, Halt> {
    let mut master = Master::of_tasks(instance, prices, Buying::Barred);
    let added = |purchases: &[usize]| purchases.iter().map(|&purchase| bought[purchase]).sum::<f64>();
    let limits: Vec<f64> = instance.rows.iter().map(|row| row.limit + added(&row.purchases)).collect();
    master.mixer.set_limits(&limits)?;
    master.mixer.set_overdraft_cost(PROHIBITIVE_OVERDRAFT_COST)?;
    let mix = master.exhaust(stop)?;
    Ok((!mix.overdraws).then_some(mix.picks))
}
