//! What other programs may call. Every item here is a promise for good, so each wraps the inner type that it needs.

mod decision;
mod naming;
mod plan;
mod scenario;
#[cfg(test)]
mod tests;

pub use decision::*;
pub use plan::{CutOffDemand, Plan, Progress};
pub use scenario::Scenario;

/// What went wrong, in words for a planner: a line for each fault, with its file, row and value where it has them.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    fn of(cause: impl ToString) -> Self {
        Self(cause.to_string())
    }

    fn of_all(faults: Vec<String>) -> Self {
        Self(faults.join("\n"))
    }
}
