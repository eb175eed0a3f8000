//! Stabilised column generation: the master prices the limits, and shortest paths answer with better schedules.
//!
//! Unlike freight's plain loop, it starts from a subgradient phase, prices at smoothed duals as well as the master's,
//! boxes those in by the penalty on shortage, and refines convex curves as it goes.

use super::bounds::Bounds;
use super::master::Master;
use super::prices::Prices;
use super::{Ending, shortfall};
use crate::models::Halt;

/// The master's duals swing widely, so schedules are also sought this share of the way to them from the best prices.
const SMOOTHING: f64 = 0.2;

/// A shortage is charged the order's best price and a margin, in multiples of a typical price. A narrow margin holds
/// the master's duals near the best.
const FIRST_MARGIN: f64 = 0.05;
const LAST_MARGIN: f64 = 100.0;
/// The margin grows slowly while new columns come, and fast once they do not.
const SLOW_WIDENING: f64 = 1.6;
const FAST_WIDENING: f64 = 8.0;
/// Bent curves can be refined without end, so a mix that is still short after this many rounds at the last margin is
/// given up.
const MOST_SHORT_ROUNDS: u32 = 30;

const MOST_WARMING_ROUNDS: usize = 150;
/// The steps of the warm-up, in multiples of a typical price.
const FIRST_STEP: f64 = 0.02;
const LONGEST_STEP: f64 = 0.2;
/// The shortest starts at this share of the first, and falls slowly to this share of that, so that prices which must
/// move together do not lock each other.
const SHORTEST_SHARE: f64 = 0.2;
const SHORTEST_DECAY: f64 = 0.1;
/// A step grows while its excess keeps its sign, and shrinks when that turns.
const STEP_GROWTH: f64 = 1.2;
const STEP_SHRINKAGE: f64 = 0.5;

pub fn solve(bounds: &mut Bounds, master: &mut Master, typical_price: f64) -> Result<Ending, Halt> {
    warm_up(bounds, master, typical_price)?;
    generate(bounds, master, typical_price)?;
    if !bounds.has_plan() {
        // Either there is no plan, or the charge on shortage is too low to call for it.
        if let Some(why) = shortfall::settle(bounds, master)? {
            return Ok(Ending::Infeasible(why));
        }
        generate(bounds, master, typical_price)?;
    }
    bounds.best.monitor.stalled();
    Ok(Ending::Finished)
}

/// Finds rough prices without a linear program, and gives the master the schedules that they call for. Each price
/// follows the sign of its own subgradient, by a step of its own.
fn warm_up(bounds: &mut Bounds, master: &mut Master, typical_price: f64) -> Result<(), Halt> {
    let instance = bounds.instance;
    let rounds = (instance.orders.len() / 3).min(MOST_WARMING_ROUNDS);
    let first_step = FIRST_STEP * typical_price;
    let mut prices = Prices::none(instance);
    let mut steps = vec![first_step; prices.goods.len() + prices.tolls.len()];
    for round in 0..rounds {
        bounds.best.go_on()?;
        let schedules = Vec::from_iter(bounds.quote(&prices).schedules());
        let response = prices.response(instance, &schedules);
        // Only the last third of the rounds is near enough to give columns, and only the last three to cut curves.
        if 3 * round >= 2 * rounds {
            master.add(schedules);
        }
        if round + 3 >= rounds {
            master.refine(&prices)?;
        }
        let shortest = SHORTEST_SHARE * (first_step * SHORTEST_DECAY.powf(round as f64 / rounds as f64));
        let excesses = response.excess_goods.into_iter().chain(response.excess_loads);
        for ((price, step), excess) in prices.goods.iter_mut().chain(&mut prices.tolls).zip(&mut steps).zip(excesses) {
            if excess > 0.0 || (excess < 0.0 && *price > 0.0) {
                let size = step.abs() * if *step * excess > 0.0 { STEP_GROWTH } else { STEP_SHRINKAGE };
                *step = size.clamp(shortest, LONGEST_STEP * typical_price).copysign(excess);
                *price = (*price + *step).max(0.0);
            }
        }
    }
    Ok(())
}

fn generate(bounds: &mut Bounds, master: &mut Master, typical_price: f64) -> Result<(), Halt> {
    let mut margin = FIRST_MARGIN;
    let mut short_rounds = 0;
    loop {
        if master.allows_shortage() {
            master.charge_shortage(bounds.proof()?.unit_costs.iter().map(|cost| cost + margin * typical_price))?;
        }
        let duals = bounds.mix(master)?;
        let smoothed = bounds.proof()?.prices.towards(&duals, SMOOTHING);
        let mut has_grown = false;
        for prices in [smoothed, duals] {
            has_grown |= master.improve(&prices, bounds.quote(&prices))?;
        }
        let may_charge_more = master.allows_shortage() && margin < LAST_MARGIN;
        short_rounds += u32::from(master.allows_shortage() && !may_charge_more);
        if bounds.best.monitor.is_closed() || !(has_grown || may_charge_more) || short_rounds > MOST_SHORT_ROUNDS {
            return Ok(());
        }
        margin = (margin * if has_grown { SLOW_WIDENING } else { FAST_WIDENING }).min(LAST_MARGIN);
        bounds.best.go_on()?;
    }
}
