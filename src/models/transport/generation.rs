//! Column generation: the master prices the limits, and shortest paths answer with better offers.

use super::master::Master;
use super::pricing::{Offer, Prices};
use super::record::Record;
use super::shortfall;
use crate::models::Halt;
use crate::plan::Plan;

/// The master's prices swing widely, so offers are also sought this share of the way to them from the best.
const CAUTIOUS_STEP: f64 = 0.2;
/// A shortage is charged the order's best price and a margin, which grows from the first to the last of these
/// multiples of a typical price. A narrow margin holds the master's prices near the best.
const MARGINS: [f64; 2] = [0.05, 100.0];
/// Bent curves can be refined without end, so a mix that is still short after this many rounds at the last margin is
/// given up.
const MOST_SHORT_ROUNDS: u32 = 30;
const MOST_WARMING_ROUNDS: usize = 150;

/// Returns a plan only to say that none is feasible.
pub fn solve(record: &mut Record, master: &mut Master, typical_price: f64) -> Result<Option<Plan>, Halt> {
    warm_up(record, master, typical_price)?;
    generate(record, master, typical_price)?;
    if record.shipments.is_none() {
        // Either there is no plan, or the charge on shortage is too low to call for it.
        if let Some(infeasible) = shortfall::settle(record, master)? {
            return Ok(Some(infeasible));
        }
        generate(record, master, typical_price)?;
    }
    Ok(None)
}

/// Finds rough prices without a linear program, and gives the master the offers that they call for. Each price
/// follows its own excess, by a step that grows until the excess changes sign.
fn warm_up(record: &mut Record, master: &mut Master, typical_price: f64) -> Result<(), Halt> {
    let (problem, mut prices) = (record.problem, Prices::none(record.problem));
    let rounds = (problem.orders.len() / 3).min(MOST_WARMING_ROUNDS);
    let mut steps = vec![0.02 * typical_price; prices.goods.len() + prices.tolls.len()];
    for round in 0..rounds {
        record.go_on()?;
        let offers: Vec<Offer> = record.quote(&prices).into_iter().flatten().map(|quote| quote.1).collect();
        let (_, excess) = prices.reply(problem, &offers);
        if 3 * round >= 2 * rounds {
            master.add(offers)?;
        }
        if round + 3 >= rounds {
            master.refine(&prices)?;
        }
        // The least step shrinks slowly, so that prices which must move together do not lock each other.
        let least = 0.02 * typical_price * 0.1_f64.powf(round as f64 / rounds as f64);
        for ((price, step), excess) in prices.goods.iter_mut().chain(&mut prices.tolls).zip(&mut steps).zip(excess) {
            if excess > 0.0 || (excess < 0.0 && *price > 0.0) {
                let size = step.abs() * if *step * excess > 0.0 { 1.2 } else { 0.5 };
                *step = size.clamp(0.2 * least, 0.2 * typical_price).copysign(excess);
                *price = (*price + *step).max(0.0);
            }
        }
    }
    Ok(())
}

fn generate(record: &mut Record, master: &mut Master, typical_price: f64) -> Result<(), Halt> {
    let mut margin = MARGINS[0];
    let mut short_rounds = 0;
    loop {
        if master.allows_shortage() {
            master.charge_shortage(record.proof.unit_costs.iter().map(|cost| cost + margin * typical_price))?;
        }
        let (prices, mut has_grown) = (record.mix(master)?, false);
        for trial in [record.proof.prices.towards(&prices, CAUTIOUS_STEP), prices] {
            let quotes = record.quote(&trial);
            has_grown |= master.improve(&trial, quotes)?;
        }
        let may_charge_more = master.allows_shortage() && margin < MARGINS[1];
        short_rounds += u32::from(master.allows_shortage() && !may_charge_more);
        if record.monitor.is_closed() || !(has_grown || may_charge_more) || short_rounds > MOST_SHORT_ROUNDS {
            return Ok(());
        }
        margin = (margin * if has_grown { 1.6 } else { 8.0 }).min(MARGINS[1]);
        record.go_on()?;
    }
}
