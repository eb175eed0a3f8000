//! General optimisation. Knows nothing of networks.

mod answer;
mod apart;
mod branching;
mod ceiling;
mod cutting;
mod highs;
pub mod nonsmooth;
mod program;
pub mod search;
mod stop;

pub use answer::{Outcome, SearchNews, Solution, SolverError};
pub use branching::{BranchAndCut, Lazy};
pub use ceiling::{CEILING_STEP, largest_ordinary};
pub use cutting::CutProgram;
pub use highs::{Highs, Setting};
pub use program::{Constraint, Program, Variable, scale_of};
pub use stop::Stop;
