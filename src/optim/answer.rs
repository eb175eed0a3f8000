//! What the general solver says of a program.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Optimal,
    Infeasible,
    /// Stopped, or at one of its limits.
    Interrupted,
}

/// The solver gave up, which the numbers in a model can make it do.
#[derive(Clone, Debug, thiserror::Error)]
#[error("the general solver failed: {0}")]
pub struct SolverError(pub(super) String);

/// News from a search for whole numbers.
pub enum SearchNews {
    Solution(Vec<f64>),
    Bound(f64),
}

#[derive(Clone, Debug, Default)]
pub struct Solution {
    pub values: Vec<f64>,
    /// How the objective moves with each row's limit: positive where the lower one binds.
    pub row_prices: Vec<f64>,
}
