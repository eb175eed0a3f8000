//! What each model asks of a scenario.

mod allocation;
mod capacity;
mod expansion;
mod freight;
mod location;
mod metrics;
mod modernise;
mod placement;
mod restoration;
mod stochastic;
mod topology;
mod transport;

use super::{Method, Model, Place, Problem, Scenario, TableId};

/// One model's side of a scenario. The tables and settings say for themselves which models read them.
pub struct Rules {
    /// Its own errors and warnings. The scenario may hold others, such as names that point at nothing.
    review: fn(&Scenario) -> Vec<Problem>,
    /// In the order of entry. Empty for a model that needs only a network and its traffic.
    needs: fn(&Scenario) -> Vec<Need>,
    /// Where to enter what, if there is nothing to carry or to do.
    lack: fn(&Scenario) -> Option<(TableId, &'static str)>,
    has_integers: fn(&Scenario) -> bool,
    /// Those beside `auto` and `direct`.
    pub(super) methods: &'static [&'static [Method]],
    /// About how many prices its Lagrangian dual has, if it lists [`Method::ON_A_DUAL`]. The window asks often.
    pub(super) dual_size: fn(&Scenario) -> usize,
    /// The table that says most about the question.
    pub main_table: TableId,
    /// Its question is which candidate links to build.
    pub chooses_links: bool,
    /// It asks only what stays connected, so a failure loses terminals and not volume.
    pub only_connects: bool,
    /// Its states are futures, each with a probability, and not failures.
    pub weighs_futures: bool,
    /// Working paths stay put in a failure, so routing afresh says nothing of its plans.
    pub restores_paths: bool,
    /// Its links carry wagons an hour, and not the scenario's unit of volume.
    pub counts_wagons: bool,
    leeway: fn(&Scenario) -> Option<&'static str>,
}

impl Model {
    pub fn rules(self) -> &'static Rules {
        match self {
            Self::Capacity => &capacity::RULES,
            Self::Stochastic => &stochastic::RULES,
            Self::Restoration => &restoration::RULES,
            Self::Modernise => &modernise::RULES,
            Self::Topology => &topology::RULES,
            Self::Metrics => &metrics::RULES,
            Self::Freight => &freight::RULES,
            Self::Transport => &transport::RULES,
            Self::Allocation => &allocation::RULES,
            Self::Location => &location::RULES,
            Self::Expansion => &expansion::RULES,
            Self::Placement => &placement::RULES,
        }
    }
}

pub fn of_model(scenario: &Scenario) -> Vec<Problem> {
    (scenario.settings.model.rules().review)(scenario)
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
    pub fn needs(&self) -> Vec<Need> {
        (self.settings.model.rules().needs)(self)
    }

    /// What to enter, as an error, if the model has nothing to carry or to do. Any plan would then be "optimal".
    pub fn nothing_to_plan(&self) -> Option<Problem> {
        let (table, message) = (self.settings.model.rules().lack)(self)?;
        Some(Problem::error(Place::Table(table), message))
    }

    /// Where the model allows less than the free rerouting that a check assumes, so that it may find no plan even so.
    pub fn leeway(&self) -> Option<&'static str> {
        (self.settings.model.rules().leeway)(self)
    }

    pub fn has_integer_decisions(&self) -> bool {
        (self.settings.model.rules().has_integers)(self)
    }
}
