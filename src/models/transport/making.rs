//! Which of its lots a source makes, given what it sends.

use super::instance::{Lot, Party};
use super::tolerances::SUM_OF_SHIPMENTS;

/// How much of each lot is made at the least cost of making and stock.
///
/// Stock adds the same to all lots that wait, so it never changes their order, and each period can take the cheapest.
pub fn cheapest(source: &Party, sent: &[f64]) -> Vec<f64> {
    let mut made = vec![0.0; source.lots.len()];
    // The lots within reach, each with its cost by now. The cheapest is last, and of equals the newest.
    let mut at_hand: Vec<(usize, f64)> = Vec::new();
    let mut lots = source.lots.iter().enumerate().peekable();
    for (period, &sent) in sent.iter().enumerate() {
        while let Some((position, lot)) = lots.next_if(|(_, lot)| lot.period == period) {
            at_hand.insert(at_hand.partition_point(|&(_, cost)| cost >= lot.cost), (position, lot.cost));
        }
        let mut due = sent;
        while let Some(&(position, _)) = at_hand.last().filter(|_| due > SUM_OF_SHIPMENTS * sent) {
            let Lot { amount, .. } = source.lots[position];
            let left = amount - made[position];
            if due >= left {
                made[position] = amount;
                at_hand.pop();
            } else {
                made[position] += due;
            }
            due -= left;
        }
        at_hand.iter_mut().for_each(|(_, cost)| *cost += source.delays[period]);
        at_hand.retain(|(_, cost)| cost.is_finite());
    }
    made
}
