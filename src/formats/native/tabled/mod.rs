//! Formats 1 and 2 kept a plan as result tables alone. This reads those into a typed solution.

mod allocation;
mod freight;
mod location;
mod modernise;
mod placement;
mod reading;
mod restoration;
mod sizing;
mod topology;
mod transport;

use crate::plan::{LinkPrices, Plan, Solution};
use crate::scenario::{Model, Scenario};

/// A saved plan that has an objective, and no typed solution yet.
pub struct Tabled {
    pub plan: Plan,
    /// The prices that prove its bound, in the models of links and failures.
    pub proof: Vec<LinkPrices>,
    /// Prices that gave useful cuts.
    pub cuts: Vec<LinkPrices>,
}

/// The scenario must be without errors. The solution is not yet checked.
pub fn read(scenario: &Scenario, old: &mut Tabled) -> Result<Solution, String> {
    match scenario.settings.model {
        Model::Capacity | Model::Stochastic => sizing::read(scenario, old),
        Model::Restoration => restoration::read(scenario, old),
        Model::Modernise => modernise::read(scenario, old),
        Model::Topology => topology::read(scenario, old),
        Model::Metrics | Model::Expansion => Err("it holds no decision of its model".into()),
        Model::Freight => freight::read(scenario, old),
        Model::Transport => transport::read(scenario, old),
        Model::Allocation => allocation::read(scenario, old),
        Model::Location => location::read(scenario, old),
        Model::Placement => placement::read(scenario, old),
    }
}
