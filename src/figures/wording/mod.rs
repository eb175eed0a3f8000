//! What each model says of its plans, in the window and in the report.

mod allocation;
mod freight;
mod location;
mod placement;
mod transport;

use crate::plan::Plan;
use crate::scenario::{Model, Scenario};

/// Headings, each with its text.
pub type Facts = Vec<(&'static str, String)>;

pub struct Wording {
    /// One sentence on a verified plan, given its objective with the unit.
    pub answer: fn(&Plan, &str, &Scenario) -> String,
    /// Two or three figures that follow the objective and the gap at the top of the report.
    pub headlines: fn(&Plan, &Scenario) -> Facts,
    pub assumptions: fn(&Scenario) -> Facts,
    /// Follows "A check that shares no code with the solver": what it found, and whether it worked the bound out again.
    pub checked: fn(&Plan, &Scenario) -> String,
}

pub fn of(model: Model) -> Option<&'static Wording> {
    match model {
        Model::Capacity | Model::Stochastic | Model::Restoration | Model::Modernise | Model::Topology => None,
        Model::Freight => Some(&freight::WORDING),
        Model::Transport => Some(&transport::WORDING),
        Model::Allocation => Some(&allocation::WORDING),
        Model::Location => Some(&location::WORDING),
        Model::Placement => Some(&placement::WORDING),
    }
}
