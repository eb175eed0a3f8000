//! General optimisation. Knows nothing of networks.

mod program;
mod stop;

pub use program::{Constraint, Program, Variable};
pub use stop::Stop;
