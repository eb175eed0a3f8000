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
use eframe::egui::text::LayoutJob;
use eframe::egui::{Align, FontSelection, Frame, Margin, ProgressBar, RichText, Sense, Ui, vec2};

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
        if let Some(costs) = costs.filter(|costs| !costs.lines.is_empty()) {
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
    let (done, all) = costs.map_or((0, 1), |costs| (costs.lines.len(), costs.planned.max(1)));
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
    for line in &costs.lines {
        let indent = Margin { left: if line.is_part { 14 } else { 0 }, ..Margin::ZERO };
        let full_width = ui.available_width() - 14.0;
        Frame::new().inner_margin(indent).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 3.0;
            let mut sentence = LayoutJob::default();
            let verdict = widgets::strong(ui, format!("{}.", costs.verdict(line, settings)));
            for words in [RichText::new(line.title() + " "), verdict] {
                words.append_to(&mut sentence, ui.style(), FontSelection::Default, Align::Center);
            }
            ui.label(sentence);
            line.remark().into_iter().for_each(|remark| _ = ui.label(RichText::new(remark).small().weak()));
            let colours = theme::colours(ui);
            let saves = costs.saving(line).is_some_and(|saving| saving.most < 0.0);
            let colour = if saves { colours.of(Tone::Success) } else { colours.accent };
            let length = full_width * (proven(line) / largest) as f32;
            let (bar, _) = ui.allocate_exact_size(vec2(length, 2.0), Sense::empty());
            ui.painter().rect_filled(bar, 1.0, colour.gamma_multiply(0.55));
        });
    }
}
