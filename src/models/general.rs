//! Small steps that the solvers of several models share.

use super::Halt;
pub use crate::optim::summed;
use crate::optim::{Outcome, Stop};
use crate::scenario::{Scenario, rounded};
use std::time::Duration;

/// How long a run that has no plan yet may go on after its stop, to find one.
pub const OVERTIME_FOR_A_PLAN: Duration = Duration::from_millis(800);

/// Ends a step if the stop is due.
pub fn go_on(stop: &Stop) -> Result<(), Halt> {
    if stop.is_due() { Err(Halt::Stopped) } else { Ok(()) }
}

pub fn too_far_apart() -> Halt {
    Halt::Numerical("the numbers are too far apart to solve".into())
}

/// The trouble, and the cell that is likely to have caused it, if there is one.
pub fn blaming_the_outlier(scenario: &Scenario, trouble: &str) -> String {
    match scenario.outlier() {
        Some(outlier) => format!("{trouble}. The likely cause is in {outlier}"),
        None => trouble.into(),
    }
}

/// For a program that is known to have a solution.
pub fn require_optimal(outcome: Outcome) -> Result<(), Halt> {
    match outcome {
        Outcome::Optimal => Ok(()),
        Outcome::Interrupted => Err(Halt::Stopped),
        Outcome::Infeasible => Err(too_far_apart()),
    }
}

/// Rounds to twelve digits, so that an export says 140 and not 139.99999999999997.
pub fn tidy(number: f64) -> f64 {
    rounded(number, 12) + 0.0
}

/// The median of those above zero, by which a program can be scaled.
pub fn typical(sizes: impl Iterator<Item = f64>) -> Option<f64> {
    let mut sizes: Vec<f64> = sizes.filter(|&size| size > 0.0).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.get(sizes.len() / 2).copied()
}
