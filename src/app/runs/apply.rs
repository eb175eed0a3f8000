//! The command that builds the plan on show into the network.

use crate::app::action::{Action, Tone};
use crate::app::workspace::Workspace;
use crate::models::apply;
use crate::scenario::{TableId, Target};

/// The actions that apply the plan on show, to the whole network or to the selected links.
pub fn apply_plan(workspace: &Workspace, selected_only: bool) -> Vec<Action> {
    let is_chosen = |target| match target {
        Target::Link(row) => !selected_only || workspace.selection().contains(TableId::Links, row),
        Target::Node(_) => !selected_only,
    };
    let Some((shown, plan)) = workspace.shown().zip(workspace.plan_so_far()) else { return Vec::new() };
    let Some(application) = apply::apply(workspace.scenario(), &shown.scenario, plan, is_chosen) else {
        return Vec::new();
    };
    if application.is_empty() {
        let links = if selected_only { "The selected links" } else { "The links" };
        return vec![Action::info(match application.builds_candidates {
            true => "None of these links is left for the plan to build.".to_owned(),
            false if !plan.metrics().is_empty() => format!("{links} already have all that the plan calls for."),
            false => format!("{links} already have the capacity that the plan calls for."),
        })];
    }
    let until = workspace.chosen_period().map(|it| format!(" That is all up to {}.", shown.scenario.periods[it].name));
    let news = format!("{}{} Undo takes it back.", application.news(), until.unwrap_or_default());
    vec![Action::edit("Apply plan", application.edit), Action::Notify(Tone::Success, news)]
}

pub fn is_applied(workspace: &Workspace) -> bool {
    let on_show = workspace.shown().zip(workspace.plan());
    on_show.is_some_and(|(shown, plan)| apply::is_applied(workspace.scenario(), &shown.scenario, plan))
}
