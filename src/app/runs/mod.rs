//! Solving, checking and comparing, and the panel that tells of them.

mod apply;
mod cards;
mod causes_view;
mod changes_view;
mod comparison;
mod differences;
mod first_steps;
mod headline;
mod history;
mod live_view;
mod panel;
mod parts;
mod plan_view;
mod race_board;
mod race_view;
mod replay;
mod rule_costs_view;
mod runner;
mod solver_view;
mod studies;
mod survey_view;
mod sweep;
mod sweep_view;
mod upkeep;

pub use apply::apply_plan;
pub use panel::{RunPanel, Tab};
pub use runner::{Kind, Runner};
pub use solver_view::{SolverView, Watched};
pub use studies::Study;
pub use upkeep::{Upkeep, final_survey, planned};
