//! General optimisation. Knows nothing of networks.

mod answer;
mod apart;
mod branching;
mod ceiling;
pub mod entropy;
mod highs;
mod memory;
pub mod nonsmooth;
mod packed;
mod program;
pub mod restricted;
pub mod search;
mod size;
mod stop;
pub mod tree;
pub mod volume;

pub use answer::{Outcome, SearchNews, Solution, SolverError};
pub use apart::{Answer, solve_apart};
pub use branching::{BranchAndCut, Lazy, RootDuals};
pub use ceiling::{CEILING_STEP, largest_ordinary};
pub use highs::{Highs, Setting};
pub use memory::Memory;
pub use program::{Constraint, Program, Variable, scale_of, summed};
pub use size::Size;
pub use stop::Stop;
pub(crate) use stop::StopCause;
