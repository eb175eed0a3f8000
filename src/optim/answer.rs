//! What the general solver says of a program.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Optimal,
    Infeasible,
    /// Stopped, or at one of its limits.
    Interrupted,
}

/// Why the solver gave up.
#[derive(Clone, Debug, thiserror::Error)]
pub enum SolverError {
    /// The numbers in the model defeated it.
    #[error("the general solver failed: {0}")]
    Numerical(String),
    /// It lacked memory or a thread.
    #[error("the general solver failed: {0}")]
    Resources(String),
}

/// News from the search of a mixed-integer program.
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
