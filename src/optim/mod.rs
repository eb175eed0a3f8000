//! General optimisation. Knows nothing of networks.

mod cutting;
mod highs;
mod program;
mod stop;

pub use cutting::CutProgram;
pub use highs::{Highs, Outcome, SearchNews, Setting, SolverError};
pub use program::{Constraint, Program, Variable};
pub use stop::Stop;
