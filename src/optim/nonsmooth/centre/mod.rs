//! A centre that steers blocks which alone know their own plans, after V. M. Polterovich.
//!
//! Block `k` chooses `x_k` from a convex set, at its own cost `c_k`, and so puts loads `y_k` on some shared rows:
//!
//! ```text
//! minimise    Σ c_k(x_k) + φ(t)
//! subject to  t = Σ y_k(x_k) ≤ limits
//! ```
//!
//! With a tangent `a + g·t` under the convex φ and tolls `u ≥ 0`, the Lagrangian gives the bound
//! `a − u·limits + Σ min (c_k + (g + u)·y_k)`. Every bound is worked out so, from the blocks' own replies.

mod cost;
mod delegate;
mod frame;
mod minutes;
mod mixer;
mod quotas;
mod rounds;
mod targets;
#[cfg(test)]
mod tests;

pub use frame::{Break, Frame, Order, Proposal, Reach, Report, Row, Span, Terms};
pub use mixer::{Blend, Mixer, NEGLIGIBLE_VALUE, Purchase};
pub use quotas::water_level;
pub use rounds::{Centre, Ledger, Planner};

use super::{Ending, Error, Mixture, Options, Oracle, Reply};
use crate::optim::scale_of;
use delegate::{Delegate, Probed};
use minutes::Minutes;

/// A part of a problem that makes its own plans, such as a plant or a region, for [`coordinate`].
///
/// Any average of its plans must be a plan too, whose loads are the average and whose cost is no more than that.
/// Every closure `|prices: &[f64]| -> Reply` is one.
pub trait Block {
    /// Returns the plan with the least `cost + prices · excess`, where [`Reply::excess`] is the load that the plan
    /// puts on each shared row. Prices may be vast and of either sign, so the loads must be bounded.
    fn reply(&mut self, prices: &[f64]) -> Reply;
}

impl<F: FnMut(&[f64]) -> Reply> Block for F {
    fn reply(&mut self, prices: &[f64]) -> Reply {
        self(prices)
    }
}

/// What the centre sends its blocks in each round of [`coordinate`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Steering {
    /// Prices: those of the best mix of all replies so far. The first to try.
    #[default]
    Prices,
    /// A plan of each block's cost and loads. The block's nearest plan reveals a half-space, and the centre plans again.
    Targets,
    /// A share of each limit, which moves towards the blocks that value it most. Meant for a cost that separates,
    /// and slow to close the gap.
    Quotas,
    /// Shares, and the gradient of the cost. Plans, prices and shares are averaged over all rounds. Slow to close the gap.
    Averaging,
}

/// Minimises the blocks' own costs plus a convex `cost` of their total loads, with no total above its limit.
///
/// There is a shared row for each of the `limits`, which may be infinite. `cost` need not separate: to make it depend
/// on one block's figure alone, give that figure a row of its own. It must be finite wherever each total lies between
/// the least and the most that the blocks could make it. To learn those, each block is first asked twice for each row.
///
/// [`Mixture::average`] is the best plan that keeps to the limits: the blocks' plans one after another, the whole
/// cost, and the totals. It is empty if the run ended before there was one. The bound is true however it ended. Of the
/// options, only [`Options::tolerance`] and [`Options::most_calls`] count, the latter in rounds; there are at most
/// 10,000 of prices, and 1,000 of the others.
///
/// ```
/// use relnet::nonsmooth::{Options, Reply, Steering, coordinate};
///
/// // Row 0 is the output, and row 1 the water. A plant makes all that it can, or nothing.
/// let plant = |most: f64, cost: f64, water: f64| {
///     move |prices: &[f64]| {
///         let made = if cost + prices[0] + water * prices[1] < 0.0 { most } else { 0.0 };
///         Reply::new(vec![made], cost * made, vec![made, water * made])
///     }
/// };
/// // They sell in one market, at 10 less half their output, and share 7 of water.
/// let mut lost_income = |totals: &[f64], slope: &mut [f64]| {
///     slope[0] = totals[0] - 10.0;
///     -totals[0] * (10.0 - totals[0] / 2.0)
/// };
/// let (mut old, mut new) = (plant(9.0, 2.0, 2.0), plant(3.0, 1.0, 1.0));
/// let limits = [f64::INFINITY, 7.0];
/// let found = coordinate(&mut [&mut old, &mut new], &mut lost_income, &limits, Steering::Prices, &Options::default())?;
/// assert!((found.average.plan[0] - 2.0).abs() < 1e-4 && (found.average.plan[1] - 3.0).abs() < 1e-4);
/// assert!((found.bound + 30.5).abs() < 1e-5);
/// # Ok::<(), relnet::nonsmooth::Error>(())
/// ```
///
/// # Errors
///
/// If an option or a limit is out of range, there is no block or no row, or a reply has the wrong length.
/// [`Error::Infeasible`] if the blocks pass a limit even at prices millions of times their costs.
pub fn coordinate(
    blocks: &mut [&mut dyn Block],
    cost: &mut impl Oracle,
    limits: &[f64],
    steering: Steering,
    options: &Options,
) -> Result<Mixture, Error> {
    options.check()?;
    if blocks.is_empty() || limits.is_empty() {
        return Err(Error::Invalid("there must be at least one block and one limit"));
    }
    if !limits.iter().all(|&limit| limit > f64::NEG_INFINITY) {
        return Err(Error::Invalid("each limit must be a number, or infinity"));
    }
    let mut minutes = Minutes::new(options);
    match negotiate(blocks, cost, limits, steering, options, &mut minutes) {
        Ok(Ending::Settled) if !minutes.has_plan() && !minutes.is_out_of_rounds() => Err(Error::Infeasible),
        Ok(ending) | Err(Break::Ended(ending)) => Ok(minutes.close(ending)),
        Err(Break::Solver(_)) => Ok(minutes.close(Ending::Settled)),
        Err(Break::Misshapen) => {
            Err(Error::Invalid("each reply of a block must have an excess for each limit, and a plan of one length"))
        }
    }
}

fn negotiate(
    blocks: &mut [&mut dyn Block],
    cost: &mut dyn Oracle,
    limits: &[f64],
    steering: Steering,
    options: &Options,
    minutes: &mut Minutes,
) -> Result<Ending, Break> {
    let probed = blocks.iter_mut().map(|block| Probed::new(&mut **block, limits.len()));
    let probed = probed.collect::<Result<Vec<_>, _>>()?;
    let frame = frame_of(&probed, cost, limits)?;
    minutes.count_in(&frame);
    let mut mixer = Mixer::new(frame.clone(), probed.iter().map(|block| block.first.clone()).collect(), &[]);
    mixer.charge(cost)?;
    let mut blocks = Vec::from_iter(probed.into_iter().map(|block| Delegate::new(block, &frame)));
    let stop = options.stop.clone();
    let mut centre = Centre { blocks: &mut blocks, mixer, cost: Some(cost), ledger: minutes, stop };
    let ending = centre.steer(steering)?;
    // Quotas that end without a plan have yet to learn whether there is one.
    let is_in_doubt = steering != Steering::Prices && !centre.ledger.has_plan() && !centre.ledger.is_over();
    if is_in_doubt { centre.steer(Steering::Prices) } else { Ok(ending) }
}

/// A row's unit is the most load of one block, and money what a block's cost or the centre's varies by.
fn frame_of(blocks: &[Probed], cost: &mut dyn Oracle, limits: &[f64]) -> Result<Frame, Break> {
    let spans = |row: usize| blocks.iter().map(move |block| block.spans[row]);
    let unit = |row| scale_of(spans(row).map(|span| span.most.abs().max(span.least.abs())).fold(0.0, f64::max));
    let rows = Vec::from_iter(limits.iter().enumerate().map(|(row, &limit)| Row { limit, unit: unit(row) }));
    let middle = Vec::from_iter((0..rows.len()).map(|row| spans(row).map(|it| (it.least + it.most) / 2.0).sum()));
    let slope = cost::touch(cost, &middle)?.tangent.slope;
    let of_centre = rows.iter().zip(slope).map(|(row, slope)| row.unit * slope.abs());
    let money = scale_of(blocks.iter().map(|block| block.cost_range).chain(of_centre).fold(0.0, f64::max));
    Ok(Frame { rows, money })
}
