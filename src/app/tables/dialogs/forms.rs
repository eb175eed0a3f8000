//! Which form each generator has, and what is left to do after it.

use super::costs::Costs;
use super::estimate::Estimation;
use super::growth::{Filtered, Growth};
use super::metrics::Metrics;
use super::{Form, candidates, modules, paths};
use crate::app::command::Command;
use crate::app::questions::chooses_links;
use crate::app::workspace::Workspace;
use crate::editing::generate::{DemandRecipe, FutureRecipe, YearRecipe};
use crate::report::paper::Date;
use crate::scenario::{Model, Routes, Scenario};

pub fn of(command: Command, workspace: &Workspace, filtered: Option<Filtered>) -> Option<Box<dyn Form>> {
    let scenario = workspace.scenario();
    Some(match command {
        Command::GenerateDemands => Box::new(DemandRecipe::default()),
        Command::GrowDemands => Box::new(Growth::new(filtered, workspace)),
        Command::CostsFromLength => {
            Box::new(Costs { rate: scenario.settings.cost_per_length.unwrap_or(1.0), keep_filled: false })
        }
        Command::FillMetrics => Box::new(Metrics::new(scenario)),
        Command::EstimateDemands => Box::new(Estimation::new(scenario)),
        Command::GeneratePaths => Box::new(paths::first_recipe()),
        Command::ProposeCandidates => Box::new(candidates::first_recipe(scenario)),
        Command::GenerateModules => Box::new(modules::first_recipe(scenario)),
        Command::PlanYears => Box::new(YearRecipe::of(scenario, Date::today().year)),
        Command::GenerateFutures => Box::new(FutureRecipe::default()),
        _ => return None,
    })
}

/// The setting that the user must still change for the new table to count.
pub fn next_step(command: Command, scenario: &Scenario) -> Option<&'static str> {
    let settings = &scenario.settings;
    Some(match command {
        Command::GeneratePaths if settings.routing != Routes::Listed => {
            "To plan with these paths alone, choose them under \"Traffic may take\" in the set-up."
        }
        Command::GenerateModules if !settings.buys_modules() => {
            "To plan with these sizes, tick \"Buy whole modules\" in the set-up."
        }
        Command::ProposeCandidates if !chooses_links(settings.model) && !settings.pays_set_up() => {
            "To choose among these links, ask which candidate links should be built. Until then they count as in service."
        }
        Command::GenerateFutures if settings.model != Model::Stochastic => {
            "To plan for these futures, choose the question about an uncertain future."
        }
        _ => return None,
    })
}
