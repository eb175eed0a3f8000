//! General optimisation. Knows nothing of networks.

mod apart;
mod cutting;
mod highs;
mod program;
mod stop;

pub use cutting::CutProgram;
pub use highs::{Highs, Outcome, SearchNews, Setting, SolverError};
pub use program::{Constraint, Program, Variable, scale_of};
pub use stop::Stop;
