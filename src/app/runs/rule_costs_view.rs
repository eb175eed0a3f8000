//! What the rules cost, in the run panel.

use super::parts;
use super::runner::{Kind, Runner};
use crate::app::action::{Action, Tone};
use crate::app::command::Command;
use crate::app::workspace::Workspace;
use crate::app::{theme, widgets};
use crate::models::rules::can_be_priced;
use crate::models::words::sentence;
use crate::plan::{RuleCost, RuleCosts, Status};
use crate::scenario::Settings;
use eframe::egui::{Align, Layout, ProgressBar, RichText, Sense, Ui, vec2};

/// Of the panel's width.
const VERDICT_SHARE: f32 = 0.38;
const INDENT: f32 = 12.0;

#[derive(Default)]
pub struct RuleCostsView {
    /// The revision of the scenario, and whether it has a rule to price.
    has_rules: (u64, bool),
}

impl RuleCostsView {
    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, runner: &Runner, actions: &mut Vec<Action>) {
        let revision = workspace.revisions().scenario;
        if self.has_rules.0 != revision {
            self.has_rules = (revision, can_be_priced(workspace.scenario()));
        }
        if !self.has_rules.1 {
            return;
        }
        widgets::section(ui, "What the rules cost");
        let costs = workspace.rule_costs();
        let is_running = runner.job().is_some_and(|job| job.kind == Kind::RuleCosts);
        if is_running {
            progress(ui, costs);
        } else if !costs.is_some_and(RuleCosts::is_complete) {
            offer(ui, workspace, runner, actions);
        }
        if let Some(costs) = costs.filter(|costs| !costs.tried().is_empty()) {
            lines(ui, costs, &workspace.scenario().settings);
            if !is_running {
                costs.notes().into_iter().for_each(|note| _ = ui.label(RichText::new(note).small().weak()));
            }
        }
        ui.add_space(4.0);
        ui.separator();
    }
}

fn progress(ui: &mut Ui, costs: Option<&RuleCosts>) {
    let (done, all) = costs.map_or((0, 1), |costs| (costs.tried().len(), costs.lines.len().max(1)));
    ui.weak(match costs {
        Some(_) => format!("Solving without rule {} of {all}. Stop keeps those done.", all.min(done + 1)),
        None => "Solving…".into(),
    });
    ui.add(ProgressBar::new(done as f32 / all as f32).desired_height(6.0));
}

fn offer(ui: &mut Ui, workspace: &Workspace, runner: &Runner, actions: &mut Vec<Action>) {
    let fresh_plan = workspace.plan().filter(|_| workspace.shown().is_some_and(|shown| !shown.stale));
    if fresh_plan.is_some_and(|plan| plan.status == Status::Infeasible) {
        ui.weak("No plan keeps to all the rules, so there is no cost to compare with. The result says why.");
        return;
    }
    runner.failure.iter().for_each(|failure| _ = ui.colored_label(theme::colours(ui).bad, sentence(failure)));
    match workspace.rule_costs() {
        Some(_) => parts::badge(ui, Tone::Warning, "Stopped before the end"),
        None => ui.weak("What would you save by dropping each rule? This solves the network once without each."),
    };
    let button = ui.add_enabled_ui(runner.job().is_none(), |ui| widgets::primary_button(ui, "Price the rules"));
    actions.extend(button.inner.clicked().then_some(Action::Run(Command::PriceRules)));
}

fn lines(ui: &mut Ui, costs: &RuleCosts, settings: &Settings) {
    let proven = |line: &RuleCost| costs.saving(line).map_or(0.0, |it| it.least.max(-it.most).max(0.0));
    let largest = costs.lines.iter().map(proven).fold(f64::MIN_POSITIVE, f64::max);
    let colours = theme::colours(ui);
    let width = ui.available_width();
    let verdict_width = VERDICT_SHARE * width;
    for line in costs.tried() {
        let indent = if line.is_part { INDENT } else { 0.0 };
        ui.add_space(if line.is_part { -2.0 } else { 4.0 });
        ui.horizontal_top(|ui| {
            ui.spacing_mut().item_spacing = vec2(0.0, 3.0);
            ui.add_space(indent);
            column(ui, width - verdict_width - indent, Align::Min, |ui| {
                ui.label(RichText::new(line.title()).color(if line.is_part { colours.weak } else { colours.text }));
                line.remark().into_iter().for_each(|remark| _ = ui.label(RichText::new(remark).small().weak()));
            });
            column(ui, verdict_width, Align::Max, |ui| {
                let verdict = costs.verdict(line, settings);
                ui.label(if line.is_part { RichText::new(verdict) } else { widgets::strong(ui, verdict) });
                let saves = costs.saving(line).is_some_and(|saving| saving.most < 0.0);
                let colour = if saves { colours.of(Tone::Success) } else { colours.accent };
                let length = (verdict_width - INDENT) * (proven(line) / largest) as f32;
                let (bar, _) = ui.allocate_exact_size(vec2(length, 3.0), Sense::empty());
                ui.painter().rect_filled(bar, 1.0, colour.gamma_multiply(0.55));
            });
        });
    }
}

fn column(ui: &mut Ui, width: f32, side: Align, contents: impl FnOnce(&mut Ui)) {
    ui.allocate_ui_with_layout(vec2(width, 0.0), Layout::top_down(side), |ui| {
        ui.set_width(width);
        contents(ui);
    });
}
