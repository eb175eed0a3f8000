//! Why a run ended.

use serde::{Deserialize, Serialize};

/// Why a run ended. [`Status`](super::Status) says what it has proven.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Termination {
    /// The bound came within the gap that was asked for.
    GapReached,
    /// No plan exists.
    Infeasible,
    /// The time limit passed.
    TimeLimit,
    /// Its stop was requested.
    UserStop,
    /// Memory ran short.
    Memory,
    /// The method had stopped gaining, as when rounding keeps the gap open.
    Stalled,
    /// The method did all that it can, and proves no more.
    MethodExhausted,
    /// A solver failed with this message, or the independent check refused its answer.
    SolverError(String),
}

impl Termination {
    /// Its name in files.
    pub fn word(&self) -> &'static str {
        match self {
            Self::GapReached => "gap_reached",
            Self::Infeasible => "infeasible",
            Self::TimeLimit => "time_limit",
            Self::UserStop => "user_stop",
            Self::Memory => "memory",
            Self::Stalled => "stalled",
            Self::MethodExhausted => "method_exhausted",
            Self::SolverError(_) => "solver_error",
        }
    }
}
