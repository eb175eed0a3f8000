//! Scenario in, plan out. Knows nothing of files or of the window.

use crate::optim::Stop;
use crate::plan::{Findings, Plan, Run, Survey, TracePoint, WhatIf};
use crate::scenario::{Failure, Problem, Scenario};

/// News from a solve under way.
pub enum Progress {
    Bounds(TracePoint),
    /// The best plan so far, as a `links` table with its overlays. Not yet checked.
    Preview(Findings),
}

#[derive(Debug, thiserror::Error)]
pub enum SolveError {
    #[error("{}", .0.iter().map(Problem::to_string).collect::<Vec<_>>().join("\n"))]
    Invalid(Vec<Problem>),
    #[error("{0}")]
    Failed(String),
}

/// Solves the model that the scenario's settings choose, and checks the plan.
/// An earlier run on a similar scenario makes it quicker.
pub fn solve(
    _scenario: &Scenario,
    _earlier: Option<&Run>,
    _stop: &Stop,
    _observer: &(dyn Fn(Progress) + Sync),
) -> Result<Plan, SolveError> {
    Err(SolveError::Failed("the solver is not built".into()))
}

/// What the network survives as it stands, or with capacity added to each link.
pub fn survey(_scenario: &Scenario, _added: Option<&[f64]>, _stop: &Stop) -> Result<Survey, SolveError> {
    Err(SolveError::Failed("the survey is not built".into()))
}

/// The traffic in one failure, on the network as it stands or with capacity added to each link.
pub fn what_if(
    _scenario: &Scenario,
    _added: Option<&[f64]>,
    _failure: &Failure,
    _stop: &Stop,
) -> Result<WhatIf, SolveError> {
    Err(SolveError::Failed("the what-if is not built".into()))
}

/// The chosen model written out in full, as `direct` solves it.
pub fn whole_model(_scenario: &Scenario) -> Result<crate::optim::Program, SolveError> {
    Err(SolveError::Failed("the model is not built".into()))
}
