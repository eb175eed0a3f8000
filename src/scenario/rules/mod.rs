//! What only one model asks of a scenario.

mod allocation;
mod freight;
mod location;
mod modernise;
mod placement;
mod restoration;
mod stochastic;
mod topology;
mod transport;

use super::{Model, Problem, Scenario, TableId};

/// The scenario may hold other errors, such as names that point at nothing.
pub fn of_model(scenario: &Scenario) -> Vec<Problem> {
    match scenario.settings.model {
        Model::Capacity => Vec::new(),
        Model::Stochastic => stochastic::review(scenario),
        Model::Restoration => restoration::review(scenario),
        Model::Modernise => modernise::review(scenario),
        Model::Topology => topology::review(scenario),
        Model::Freight => freight::review(scenario),
        Model::Transport => transport::review(scenario),
        Model::Allocation => allocation::review(scenario),
        Model::Location => location::review(scenario),
        Model::Placement => placement::review(scenario),
    }
}

/// Something to enter before a solve can say anything.
pub struct Need {
    /// An instruction, such as "List the customers".
    pub text: &'static str,
    /// Where to enter it.
    pub table: TableId,
    pub is_met: bool,
}

impl Need {
    /// Met by any row in the table.
    fn rows(scenario: &Scenario, (text, table): (&'static str, TableId)) -> Self {
        Self { text, table, is_met: !scenario.table(table).is_empty() }
    }
}

impl Scenario {
    /// What its model needs, in the order of entry. Empty for a model that needs only a network and its traffic.
    pub fn needs(&self) -> Vec<Need> {
        match self.settings.model {
            Model::Capacity | Model::Stochastic | Model::Restoration | Model::Modernise | Model::Topology => Vec::new(),
            Model::Freight => freight::needs(self),
            Model::Transport => transport::needs(self),
            Model::Allocation => allocation::needs(self),
            Model::Location => location::needs(self),
            Model::Placement => placement::needs(self),
        }
    }
}
