//! What a plan says that it makes and leaves short, held to the rows of the supplies.

use super::market::{Lot, Market};
use super::{ByPlace, is_amount};
use crate::plan::solution::transport::{Decision, Portion};
use crate::plan::verify::{Verdict, agree, at_most};
use crate::scenario::TableId;
use rustc_hash::FxHashMap;

/// Portions in sum.
#[derive(Default)]
pub struct Drawn<'a> {
    pub volumes: ByPlace<'a>,
    pub cost: f64,
    by_row: FxHashMap<(usize, usize), f64>,
}

pub fn made<'a>(market: &Market<'a>, decision: &Decision) -> Verdict<Drawn<'a>> {
    draw(market, &decision.made, true).ok_or_else(|| "it makes more than a row of the supplies offers".into())
}

pub fn short<'a>(market: &Market<'a>, decision: &Decision) -> Verdict<Drawn<'a>> {
    let short = draw(market, &decision.short, false).ok_or("it leaves short what no penalty allows")?;
    for (&place, account) in market.consumers.iter().filter(|_| market.is_stable()) {
        let lacking = |row: usize, period: usize| short.by_row.get(&(row, period)).copied().unwrap_or(0.0);
        let share = account.lots.iter().map(|lot| lacking(lot.row, lot.period)).sum::<f64>() / account.total();
        let is_even = |lot: &Lot| agree(lacking(lot.row, lot.period), share * lot.amount, account.total());
        if let Some(lot) = account.lots.iter().find(|lot| !is_even(lot)) {
            let what = market.describe(place, lot.period);
            return Err(format!("{what} goes short by a share of its own, though suppliers must be stable"));
        }
    }
    Ok(short)
}

/// `None` if one is no part of a row on that side, or is listed twice.
fn draw<'a>(market: &Market<'a>, portions: &[Portion], is_made: bool) -> Option<Drawn<'a>> {
    let scenario = market.scenario;
    let nodes = scenario.index(TableId::Nodes);
    let side = if is_made { &market.sources } else { &market.consumers };
    let mut drawn = Drawn::default();
    for &Portion { row, period, volume } in portions {
        let supply = scenario.supplies.get(row)?;
        let place = (&supply.product, nodes[&supply.node]);
        let lot = side.get(&place)?.lots.iter().find(|lot| (lot.row, lot.period) == (row, period))?;
        let is_new = drawn.by_row.insert((row, period), volume).is_none();
        if !(is_new && is_amount(volume) && at_most(volume, lot.amount, 0.0)) {
            return None;
        }
        *drawn.volumes.entry((place, period)).or_default() += volume;
        drawn.cost += volume * lot.cost?;
    }
    Some(drawn)
}
