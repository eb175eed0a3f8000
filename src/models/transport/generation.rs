//! Stabilised column generation: the master prices the limits, and shortest paths answer with better schedules.
//!
//! Unlike freight's plain loop, it starts from the method of multipliers, prices at smoothed duals as well as the master's,
//! boxes those in by the penalty on shortage, and refines convex curves as it goes.

use super::bounds::Bounds;
use super::master::Master;
use super::multipliers::warm_up;
use super::prices::Prices;
use super::pricing::Quotes;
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

/// Bent curves are first cut where these multiples of the warm-up's tolls point.
const FIRST_CUTS: [f64; 7] = [0.9, 1.1, 0.99, 1.01, 0.998, 1.002, 1.0];

/// Starts from the quotes at no prices.
pub fn solve(bounds: &mut Bounds, master: &mut Master, quotes: Quotes, typical_price: f64) -> Result<Ending, Halt> {
    let (prices, schedules) = warm_up(bounds, quotes, typical_price)?;
    master.add(schedules);
    for share in FIRST_CUTS {
        master.refine(&Prices::none(bounds.instance).towards(&prices, share))?;
    }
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
