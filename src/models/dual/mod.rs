//! The one seam for a Lagrangian dual. A model offers its dual as a [`Dual`], and [`climb`] runs on it whichever of
//! `r`, `r-monotone`, `r-epsilon`, `level` and `subgradient` the settings choose.
//!
//! The model prices the rows that tie its blocks together. At any prices the blocks answer each for itself, which
//! proves a bound, and how far the answers break each row is a subgradient. The answers are seldom a plan, so the model
//! keeps them, and is asked now and then for the best plan that they make: a restricted master over them, or a repair.
//!
//! To give a model these methods:
//!
//! 1. In its `RULES`, list `Method::ON_A_DUAL` among the `methods`, and give `dual_size`, the number of its prices.
//!    The menus, the race, the methods' settings and the warning on size follow from that.
//! 2. Where `settings.method.climbs_a_dual(settings)`, first settle whether a plan exists, and offer one, as `auto`
//!    does. Without one the dual has no top, and a stop would leave nothing.
//! 3. Call [`climb`] with a struct that holds the instance, the model's `Incumbent` and the answers met. Pass what it
//!    returns to `keep_best`, as for any method. Do not say why the run ended: it has.
//!
//! The driver is trusted with nothing. Only the model tells the monitor of bounds and plans, each with what proves it.
//! The driver counts the rounds, scales the prices and the objective, leaves out the prices that rest at a limit with
//! nothing pulling them off it, widens the region, starts again where a method jams, and knows when to give up. So a
//! model need not pick out the rows that matter, nor guess a ceiling for its prices. `tests.rs` has a whole example.

mod pace;
mod stage;
#[cfg(test)]
mod tests;

use super::Halt;
use super::monitor::Monitor;
use crate::plan::Termination;
use crate::scenario::Scenario;
use stage::Climber;

/// One multiplier of the dual.
#[derive(Clone, Copy, Debug)]
pub struct Price {
    pub start: f64,
    /// The limits within which the dual is finite and its bound true. Either may be infinite.
    pub least: f64,
    pub most: f64,
    /// About how far it may be from its best value, such as the cost of a typical route for a toll. The methods move
    /// in these units, so what matters most is that the prices' scales are right against each other.
    pub scale: f64,
}

impl Price {
    /// Of a row that sets a limit: never negative.
    pub fn of_limit(start: f64, scale: f64) -> Self {
        Self { start, least: 0.0, most: f64::INFINITY, scale }
    }

    /// Of a row that must balance: of either sign.
    pub fn of_balance(start: f64, scale: f64) -> Self {
        Self { least: f64::NEG_INFINITY, ..Self::of_limit(start, scale) }
    }
}

/// A model's Lagrangian dual. `'m` is the monitor's own lifetime.
pub trait Dual<'m> {
    /// That of the model's incumbent.
    fn monitor(&mut self) -> &mut Monitor<'m>;

    /// Asked once. There may be none.
    fn prices(&self) -> Vec<Price>;

    /// Has the blocks answer at these prices, which are within their limits. Keeps the answers for
    /// [`recover`](Self::recover), gives the incumbent the bound with its certificate, and returns that bound: a lower
    /// one on a cost, an upper one on a profit.
    ///
    /// `slopes` comes as zeros, and gets how fast the bound would grow with each price if the answers stayed. For a
    /// limit under a cost that is use less limit, and under a profit limit less use.
    fn answer(&mut self, prices: &[f64], slopes: &mut [f64]) -> Result<f64, Halt>;

    /// Offers the incumbent the best plan that it can make from the answers met. Asked after the first answer, then
    /// ever less often, and at the end, so it may cost as much as some dozens of answers.
    fn recover(&mut self) -> Result<(), Halt>;
}

/// Improves the bound by the scenario's method until the gap is closed, the stop is due or no more is gained.
/// In the last case it tells the monitor why the run ends.
pub fn climb<'m>(dual: &mut dyn Dual<'m>, scenario: &Scenario) -> Result<(), Halt> {
    if dual.monitor().is_closed() {
        return Ok(());
    }
    Climber::new(dual, &scenario.settings).run()?;
    let (monitor, method) = (dual.monitor(), scenario.settings.method);
    if scenario.has_integer_decisions() {
        let why = format!(
            "the method {} could improve its bound no further, and prices alone seldom close the gap where decisions \
             are whole; choose the automatic method for a proof",
            method.word()
        );
        monitor.end(Termination::MethodExhausted, why);
    } else {
        monitor.coordination_stalled(method);
    }
    Ok(())
}
