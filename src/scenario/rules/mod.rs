//! What only one model asks of a scenario.

mod modernise;
mod restoration;
mod topology;

use super::{Model, Problem, Scenario};

pub fn of_model(scenario: &Scenario) -> Vec<Problem> {
    match scenario.settings.model {
        Model::Capacity | Model::Stochastic => Vec::new(),
        Model::Restoration => restoration::review(scenario),
        Model::Modernise => modernise::review(scenario),
        Model::Topology => topology::review(scenario),
    }
}
