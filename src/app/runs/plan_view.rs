//! A plan in the run panel.

use super::changes_view::ChangesView;
use super::survey_view::CutOffList;
use super::{causes_view, parts};
use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::workspace::{RunChange, Shown, Workspace};
use crate::app::{problems, questions, theme, widgets};
use crate::plan::{Plan, Run, Status, TracePoint};
use crate::report::Figure;
use crate::report::answer::{self, Answer};
use crate::report::closeness::room_to_improve;
use crate::scenario::{Scenario, Settings, TableId, Unit, title_of};
use crate::text::{format_duration, format_fixed, format_quantity};
use eframe::egui::{CollapsingHeader, RichText, Ui};
use egui_phosphor::regular as icons;

/// What takes too long to work out for every frame.
pub struct PlanView {
    answer: Answer,
    cut_off: CutOffList,
    changes: Option<ChangesView>,
    builds: bool,
}

impl PlanView {
    pub fn new(plan: &Plan, scenario: &Scenario) -> Self {
        Self {
            answer: answer::of_plan(plan, scenario),
            cut_off: CutOffList::new(&plan.cut_off),
            changes: ChangesView::new(plan, scenario),
            builds: plan.builds(),
        }
    }

    pub fn show(&self, ui: &mut Ui, plan: &Plan, shown: &Shown, workspace: &Workspace, actions: &mut Vec<Action>) {
        let settings = &shown.scenario.settings;
        let cost = plan.objective.map(|cost| format_quantity(cost, settings.objective_unit(), settings));
        parts::answer_stressing(ui, &self.answer, cost.as_deref(), |ui| verification(ui, plan, &shown.scenario));
        if !shown.stale {
            problems::show_first(ui, workspace, actions);
        }
        if plan.objective.is_none() {
            return remedies(ui, plan, workspace, actions);
        }
        let can_apply = [&shown.scenario, workspace.scenario()].iter().all(|it| Command::ApplyPlan.suits(it));
        ui.horizontal_wrapped(|ui| {
            if can_apply {
                let is_sound = self.builds && plan.verified;
                ui.add_enabled_ui(is_sound, |ui| widgets::command_button(ui, Command::ApplyPlan, actions));
            }
            widgets::command_button(ui, Command::Export, actions);
            if workspace.document().runs.iter().filter(|run| run.plan.objective.is_some()).count() > 1 {
                widgets::command_button(ui, Command::Compare, actions);
            }
        });
        if can_apply && self.builds && !plan.purchases().is_empty() {
            let reach = match workspace.chosen_period().map(|period| &shown.scenario.periods[period].name) {
                Some(period) => format!("Apply takes the purchases up to {}.", crate::text::shorten(period, 30)),
                None => "Apply takes all periods. To stop at one, choose it above the map.".into(),
            };
            ui.label(RichText::new(reach).small().weak());
        }
        if can_apply && self.builds && !workspace.selection().rows(TableId::Links).is_empty() {
            widgets::command_button(ui, Command::ApplyToSelection, actions);
        }
        self.cut_off.show(ui, settings, actions);
        super::survey_view::breaches(ui, &plan.findings, actions);
        self.changes.iter().for_each(|changes| changes.show(ui, workspace, actions));
        spending(ui, plan, settings, actions);
        costs(ui, plan, settings);
        protection(ui, plan, settings);
        causes_view::savings(ui, settings, workspace, actions);
        causes_view::balancing(ui, workspace, actions);
        ui.add_space(4.0);
        CollapsingHeader::new(widgets::strong(ui, "How the solve went")).show_unindented(ui, |ui| {
            parts::fact(ui, "Time taken", seconds(plan.seconds));
            parts::watch_button(ui, "Show it large", super::Watched::Solve, actions);
            convergence(ui, &plan.trace, settings, actions);
            closing_gap(ui, &plan.trace, &shown.scenario, actions);
        });
    }
}

fn verification(ui: &mut Ui, plan: &Plan, scenario: &Scenario) {
    let cover = answer::what_was_checked(plan, scenario).unwrap_or_default();
    if plan.verified || plan.checked.infeasibility {
        let text = RichText::new(format!("{}  Verified by an independent check", icons::SEAL_CHECK));
        let seal = ui.label(text.color(theme::colours(ui).weak));
        seal.on_hover_text(format!("The check shares no code with the solver. {cover}"));
    }
    // The seal alone would claim too much.
    let amount = |bound| format_quantity(bound, scenario.settings.objective_unit(), &scenario.settings);
    if plan.verified && plan.bound.is_some() && plan.checked.bound.map(amount) != plan.bound.map(amount) {
        let caveat = RichText::new("The check covers the plan. The figure for “No plan can beat” is the solver's own.");
        ui.label(caveat.small().weak()).on_hover_text(cover);
    } else if !plan.verified && !plan.checked.infeasibility && !cover.is_empty() {
        ui.label(RichText::new(cover).small().weak());
    }
    if plan.objective.is_none() {
        return;
    }
    if let Some(reason) = &plan.reason {
        ui.weak(crate::models::words::sentence(&crate::text::shorten(reason, 1000)));
    }
}

fn remedies(ui: &mut Ui, plan: &Plan, workspace: &Workspace, actions: &mut Vec<Action>) {
    let scenario = workspace.scenario();
    if plan.status == Status::Stopped {
        let has_plan = |run: &Run| run.variant == *workspace.variant_name() && run.plan.objective.is_some();
        if let Some(position) = workspace.document().runs.iter().rposition(has_plan) {
            actions
                .extend(ui.button("Show the last plan").clicked().then_some(Action::Runs(RunChange::Show(position))));
        }
    } else if scenario.settings.buys_modules() {
        widgets::command_button(ui, Command::GenerateModules, actions);
    } else if !Command::FillGaps.suits(scenario) {
        widgets::command_button(ui, Command::QuestionHelp, actions);
    } else if questions::chooses_links(scenario.settings.model) {
        widgets::command_button(ui, Command::LinkTool, actions);
        widgets::command_button(ui, Command::ProposeCandidates, actions);
    } else if scenario.links.iter().any(|link| link.capacity_cost.is_none()) {
        widgets::command_button(ui, Command::FillGaps, actions);
    }
}

/// Nothing unless the plan is one over years.
fn spending(ui: &mut Ui, plan: &Plan, settings: &Settings, actions: &mut Vec<Action>) {
    let chart = plan.findings.charts.first().filter(|_| !plan.purchases().is_empty() && plan.builds());
    if let Some(figure) = chart.and_then(|chart| Figure::of_chart(chart, &plan.findings, settings)) {
        parts::plot(ui, &figure, 170.0, actions);
    }
}

fn costs(ui: &mut Ui, plan: &Plan, settings: &Settings) {
    let money = |amount| format_quantity(amount, settings.objective_unit(), settings);
    widgets::section(ui, if settings.discounts() { "Discounted cost" } else { settings.objective_name() });
    for (name, &amount) in &plan.costs {
        let name = if settings.seeks_utilisation() { "With the plan".into() } else { title_of(name) };
        parts::fact(ui, name, money(amount));
    }
    if let Some(total) = plan.objective.filter(|_| plan.costs.len() != 1) {
        parts::fact(ui, widgets::strong(ui, "Total"), widgets::strong(ui, money(total)));
    }
    bound_and_gap(ui, plan.objective, plan.bound, settings);
    if !plan.figures.is_empty() {
        ui.separator();
    }
    for figure in &plan.figures {
        let name = title_of(&figure.name);
        parts::fact(ui, &name, format_quantity(figure.value, figure.unit, settings)).on_hover_text(&figure.help);
    }
}

/// What each way to protect traffic costs, if they were compared.
fn protection(ui: &mut Ui, plan: &Plan, settings: &Settings) {
    let Some(schemes) = plan.findings.table("protection") else { return };
    widgets::section(ui, "Cost of protection");
    for row in &schemes.rows {
        let cell = |name| row.get(schemes.column(name)?);
        let words = |name| cell(name).map(ToString::to_string).unwrap_or_default();
        let cost = cell("cost").and_then(|cost| cost.number());
        let cost = cost.map_or("no plan".into(), |cost| format_quantity(cost, Unit::Money, settings));
        parts::fact(ui, words("scheme"), cost).on_hover_text(crate::models::words::sentence(&words("status")));
    }
}

pub fn bound_and_gap(ui: &mut Ui, objective: Option<f64>, bound: Option<f64>, settings: &Settings) {
    let room = room_to_improve(objective, bound, settings).unwrap_or("–".into());
    let unit = if settings.seeks_utilisation() { "in percentage points" } else { "as a share of this one" };
    let bound = bound.map_or("–".into(), |bound| format_quantity(bound, settings.objective_unit(), settings));
    let proof = format!("The proven bound: no plan can {} this.", settings.beating_the_bound());
    parts::fact(ui, "No plan can beat", bound).on_hover_text(proof);
    parts::fact(ui, "Room to improve", room)
        .on_hover_text(format!("The gap: the most by which a better plan could beat this one, {unit}."));
}

pub fn seconds(seconds: f64) -> String {
    if seconds < 1.0 { format!("{} s", format_fixed(seconds, 3)) } else { format_duration(seconds) }
}

pub fn convergence(ui: &mut Ui, trace: &[TracePoint], settings: &Settings, actions: &mut Vec<Action>) {
    if trace.iter().any(|point| point.objective.or(point.bound).is_some()) {
        parts::plot(ui, &Figure::convergence(trace, settings), 190.0, actions);
        ui.label(
            RichText::new("No plan can pass the proven bound, so a plan that meets it is the best.").small().weak(),
        );
    }
}

fn closing_gap(ui: &mut Ui, trace: &[TracePoint], scenario: &Scenario, actions: &mut Vec<Action>) {
    if trace.iter().any(|point| point.gap().is_some()) {
        parts::plot(ui, &Figure { title: "Closing the gap".into(), ..Figure::gap(trace, scenario) }, 160.0, actions);
    }
}
