//! Routing all commodities in one state: the multicommodity flow problem under every model that routes traffic.
//!
//! It has two seams. A [`PathOracle`] knows which routes are allowed, and a [`StateRouter`] shares the traffic out
//! over them. [`Task::solve`] asks the path simplex method first, and HiGHS where that answers only roughly.

mod arc_flows;
mod arc_program;
mod carried;
mod flows;
mod oracle;
mod path_program;
mod pool;
mod rerouted;
mod routing;
mod simplex;
mod task;
#[cfg(test)]
mod tests;

pub use arc_flows::{FlowVariables, Traffic, peel, peel_between};
pub use carried::Carried;
pub use flows::{Flows, loads_of};
pub use oracle::{PathOracle, RouteFinder};
pub use pool::{PooledFlows, RouteId, RouteList, RoutePool};
pub use rerouted::{Changes, Rerouted};
pub use routing::{RouteBook, routing_beside, routing_by};
pub use task::{Goal, Jitter, Proof, Routed, Stretch, Task};

use crate::models::Halt;
use crate::optim::Stop;
use arc_program::ArcProgram;
use oracle::ByRule;
use path_program::PathProgram;
use simplex::PathSimplex;

/// What rounding may add to a sum, as a share of it.
pub const ROUNDING: f64 = 1e-12;

/// A method that routes one state.
pub trait StateRouter {
    /// Improves on `start`, whose volumes it keeps. The answer may be rough, since it carries both its bounds:
    /// [`Task::assess`] works them out from whatever flows and prices the method has reached.
    fn route(&self, task: &Task<'_>, start: &Flows, stop: &Stop) -> Result<Routed, Halt>;
}

impl Task<'_> {
    /// Improves the flows until they are optimal or good enough.
    pub fn solve(&self, start: &Flows, stop: &Stop) -> Result<Routed, Halt> {
        Fallback { first: PathSimplex::<ByRule>::default(), second: ArcProgram }.route(self, start, stop)
    }

    /// The same for the least cost on a large network, where much is refused and every penalty is finite.
    pub fn solve_crowded(&self, start: &Flows, stop: &Stop) -> Result<Routed, Halt> {
        match PathProgram.route(self, start, stop) {
            Ok(routed) if routed.is_tight => Ok(routed),
            Ok(rough) => self.solve(&rough.flows.shed(self.network, self.capacities, |_| true), stop),
            Err(Halt::Numerical(_)) => self.solve(start, stop),
            Err(halt) => Err(halt),
        }
    }
}

/// Asks a second router where the first has no tight answer.
struct Fallback<A, B> {
    first: A,
    second: B,
}

impl<A: StateRouter, B: StateRouter> StateRouter for Fallback<A, B> {
    fn route(&self, task: &Task<'_>, start: &Flows, stop: &Stop) -> Result<Routed, Halt> {
        let rough = match self.first.route(task, start, stop) {
            Ok(rough) if !rough.is_tight => Some(rough),
            Err(Halt::Numerical(_)) => None,
            settled => return settled,
        };
        match (self.second.route(task, start, stop), rough) {
            // Its value and its bound are still true, only further apart than they should be.
            (Err(Halt::Numerical(_) | Halt::Failed(_)), Some(rough)) => Ok(rough),
            (answer, _) => answer,
        }
    }
}
