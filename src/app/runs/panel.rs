//! The right panel: the result, the history of runs, the price of reliability, the race and the problems.

use super::first_steps::FirstSteps;
use super::history::HistoryView;
use super::plan_view::PlanView;
use super::race_view::RaceView;
use super::rule_costs_view::RuleCostsView;
use super::runner::{Kind, Runner};
use super::survey_view::SurveyView;
use super::{SolverView, apply, live_view, parts, sweep_view};
use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::workspace::{RunChange, Shown, Source, Workspace};
use crate::app::{problems, widgets};
use crate::models::words::sentence;
use crate::report::answer::{Answer, Mood};
use eframe::egui::{Frame, Margin, ScrollArea, Ui};

const CHANGED: &str = "You have made changes since this result.";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Tab {
    #[default]
    Result,
    Runs,
    Price,
    Race,
    Problems,
}

impl Tab {
    /// One that would have nothing to say stays out of sight, until its command opens it.
    fn is_of_use(self, workspace: &Workspace) -> bool {
        let (scenario, document) = (workspace.scenario(), workspace.document());
        let is_blank = scenario.nodes.is_empty() && scenario.jobs.is_empty();
        match self {
            Self::Result => true,
            Self::Runs => !is_blank || !document.runs.is_empty() || !document.checks.is_empty(),
            Self::Price => !is_blank && Command::PriceOfReliability.suits(scenario),
            Self::Race => !is_blank,
            Self::Problems => !workspace.problems().is_empty() || problems::entered_in_vain(workspace).next().is_some(),
        }
    }
}

#[derive(Default)]
pub struct RunPanel {
    pub tab: Tab,
    pub history: HistoryView,
    pub race: RaceView,
    pub solver: SolverView,
    /// The revision of the findings that the two views below sum up.
    summed_up: u64,
    first_steps: FirstSteps,
    rule_costs: RuleCostsView,
    plan: Option<PlanView>,
    survey: Option<SurveyView>,
}

impl RunPanel {
    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, runner: &Runner, actions: &mut Vec<Action>) {
        let tabs = [
            (Tab::Result, "Result"),
            (Tab::Runs, "Runs"),
            (Tab::Price, "Trade-offs"),
            (Tab::Race, "Race"),
            (Tab::Problems, "Problems"),
        ];
        if self.tab == Tab::Price && !Command::PriceOfReliability.suits(workspace.scenario()) {
            self.tab = Tab::Result;
        }
        let tabs = Vec::from_iter(tabs.into_iter().filter(|&(tab, _)| tab == self.tab || tab.is_of_use(workspace)));
        widgets::tabs(ui, &mut self.tab, &tabs);
        ScrollArea::vertical().id_salt(self.tab).auto_shrink(false).show(ui, |ui| {
            Frame::new().inner_margin(Margin { top: 6, ..Margin::same(12) }).show(ui, |ui| match self.tab {
                Tab::Result => self.result(ui, workspace, runner, actions),
                Tab::Runs => self.history.show(ui, workspace, actions),
                Tab::Price => {
                    self.rule_costs.show(ui, workspace, runner, actions);
                    sweep_view::show(ui, workspace, runner, actions);
                }
                Tab::Race => self.race.show(ui, workspace, runner, &self.solver, actions),
                Tab::Problems => problems::show(ui, workspace, actions),
            });
        });
    }

    fn result(&mut self, ui: &mut Ui, workspace: &Workspace, runner: &Runner, actions: &mut Vec<Action>) {
        if let Some(job) = runner.job().filter(|job| matches!(job.kind, Kind::Solve | Kind::Check)) {
            return live_view::show(ui, job, self.solver.is_shown && !self.solver.covers_map(), actions);
        }
        if let Some(failure) = &runner.failure {
            let sentence = sentence(&crate::text::shorten(failure, 1000));
            parts::answer(ui, &Answer { mood: Mood::Bad, verdict: "It could not be worked out", sentence }, |_| {});
        }
        // After a change of question, what the new one needs matters more than the answer to the old one.
        let is_wanting = |shown: &Shown| shown.stale && workspace.scenario().needs().iter().any(|need| !need.is_met);
        let Some(shown) = workspace.shown().filter(|shown| !is_wanting(shown)) else {
            return self.first_steps.show(ui, workspace, actions);
        };
        if std::mem::replace(&mut self.summed_up, workspace.revisions().findings) != self.summed_up {
            self.plan = workspace.plan().map(|plan| PlanView::new(plan, &shown.scenario));
            self.survey = workspace.survey().map(|survey| SurveyView::new(survey, &shown.scenario));
        }
        match &shown.source {
            Source::Plan(plan) => {
                if shown.stale && apply::is_applied(workspace) {
                    let what = if plan.metrics().is_empty() { "capacity" } else { "metrics" };
                    stale_notice(
                        ui,
                        &format!("The network now has this plan's {what}."),
                        Command::Check,
                        "Check it",
                        actions,
                    );
                } else if shown.stale {
                    stale_notice(ui, CHANGED, Command::Solve, "Solve again", actions);
                }
                self.plan.iter().for_each(|view| view.show(ui, plan, shown, workspace, actions));
                self.survey.iter().for_each(|view| view.availability(ui, workspace, actions));
            }
            Source::Survey(_) => {
                if shown.stale {
                    stale_notice(ui, CHANGED, Command::Check, "Check again", actions);
                }
                self.survey.iter().for_each(|view| view.show(ui, &shown.scenario.settings, workspace, actions));
                back_to_plan(ui, workspace, actions);
            }
            Source::Comparison(_) => {
                self.history.comparison(ui, workspace);
                back_to_plan(ui, workspace, actions);
            }
            Source::Preview => {}
        }
    }
}

fn stale_notice(ui: &mut Ui, reason: &str, remedy: Command, label: &str, actions: &mut Vec<Action>) {
    parts::notice(ui, "Out of date", |ui| {
        ui.label(reason);
        if ui.button(label).clicked() {
            actions.push(Action::Run(remedy));
        }
    });
}

fn back_to_plan(ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
    let latest = workspace.document().runs.iter().rposition(|run| run.variant == *workspace.variant_name());
    ui.add_space(8.0);
    if let Some(position) = latest
        && ui.button("Show the latest plan").clicked()
    {
        actions.push(Action::Runs(RunChange::Show(position)));
    }
}
