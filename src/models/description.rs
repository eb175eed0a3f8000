//! The list of the models, and what each must offer.

use super::footprint::Footprint;
use super::network::Network;
use super::words::Wording;
use super::{Halt, Monitor};
use crate::optim::Program;
use crate::plan::{Plan, Run};
use crate::scenario::{Model, Scenario};

/// One model, as the window, the command line and the files know it. Its functions take a scenario without errors.
pub struct Description {
    /// What the manual calls it.
    pub name: &'static str,
    /// By its name among the Phosphor icons.
    pub icon: &'static str,
    pub family: Family,
    /// Its page, in Markdown.
    pub manual: &'static str,
    /// Returns the objective, the bound, the cost lines and the typed solution or infeasibility.
    pub(super) solve: fn(&Scenario, Option<&Run>, &mut Monitor<'_>) -> Result<Plan, Halt>,
    /// The model written out in full.
    pub(super) extensive_form: fn(&Scenario) -> Result<Program, Halt>,
    /// Fills in all that is shown, and solves nothing.
    pub(super) present: fn(&Scenario, &mut Plan),
    /// What each state takes, for a model that routes its traffic in every one.
    pub(super) footprint: Option<fn(&Network<'_>) -> Footprint>,
    /// Why `check` cannot cover a scenario, and what to do instead.
    pub(super) survey_obstacle: fn(&Scenario) -> Option<&'static str>,
    pub words: &'static Wording,
}

pub fn describe(model: Model) -> &'static Description {
    match model {
        Model::Capacity => &super::capacity::description::DESCRIPTION,
        Model::Stochastic => &super::stochastic::description::DESCRIPTION,
        Model::Restoration => &super::restoration::description::DESCRIPTION,
        Model::Modernise => &super::modernise::description::DESCRIPTION,
        Model::Topology => &super::topology::description::DESCRIPTION,
        Model::Metrics => &super::metrics::description::DESCRIPTION,
        Model::Freight => &super::freight::description::DESCRIPTION,
        Model::Transport => &super::transport::description::DESCRIPTION,
        Model::Allocation => &super::allocation::description::DESCRIPTION,
        Model::Location => &super::location::description::DESCRIPTION,
        Model::Expansion => &super::expansion::description::DESCRIPTION,
        Model::Placement => &super::placement::description::DESCRIPTION,
    }
}

/// The kind of work that a model is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Survival,
    Logistics,
    Work,
}

impl Family {
    pub const ALL: [Self; 3] = [Self::Survival, Self::Logistics, Self::Work];

    pub fn title(self) -> &'static str {
        match self {
            Self::Survival => "Networks that survive failures",
            Self::Logistics => "Freight, supply and sites",
            Self::Work => "Work and resources",
        }
    }

    pub fn models(self) -> Vec<Model> {
        Model::all().filter(|&model| describe(model).family == self).collect()
    }
}
