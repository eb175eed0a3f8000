//! Why a result is as it is, in the run panel: a check's bottlenecks, and what a plan's failures really cost.

use super::parts;
use crate::app::action::Action;
use crate::app::widgets;
use crate::app::workspace::{Chore, Selection, Workspace};
use crate::plan::{RuleCost, Survey, TightCut};
use crate::report::savings::{NO_SAVING, in_words};
use crate::report::strain;
use crate::scenario::{Settings, TableId};
use crate::text::{format_count, format_number, format_percent};
use eframe::egui::{CollapsingHeader, Frame, Margin, ProgressBar, RichText, Sides, Ui};

const MOST_CUTS: usize = 5;
const SAVINGS_UNFOLDED: usize = 5;

fn note(ui: &mut Ui, text: impl Into<String>) {
    ui.label(RichText::new(text).small().weak());
}

/// How far a chore has come, with the button that stops it.
fn progress(ui: &mut Ui, chore: Chore, text: &str, share: f32, actions: &mut Vec<Action>) {
    let stop = |ui: &mut Ui| ui.small_button("Stop this").clicked();
    if Sides::new().shrink_left().truncate().show(ui, |ui| ui.weak(text), stop).1 {
        actions.push(Action::Chore(chore, false));
    }
    ui.add(ProgressBar::new(share).desired_height(6.0));
}

/// Says where the figures are not yet those of the balanced routing.
pub fn balancing(ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
    let Some(survey) = workspace.survey() else { return };
    let Some(unbalanced) = strain::unbalanced(survey) else { return };
    widgets::section(ui, "Balanced routing");
    note(ui, unbalanced);
    if let Some(done) = workspace.chores().balanced {
        let text = format!("Balancing: {} of {}", format_number(done as f64), format_count(survey.states, "state"));
        progress(ui, Chore::Balancing, &text, done as f32 / survey.states as f32, actions);
    } else if workspace.chores().is_balancing_over && survey.can_be_refined() && ui.button("Balance them").clicked() {
        actions.push(Action::Chore(Chore::Balancing, true));
    }
}

/// The cuts that the bottlenecks belong to, and the room to grow.
pub fn bottlenecks(
    ui: &mut Ui,
    survey: &Survey,
    settings: &Settings,
    workspace: &Workspace,
    actions: &mut Vec<Action>,
) {
    let cuts = &survey.strain.cuts;
    if let Some(worst) = cuts.first() {
        widgets::section(ui, "Bottlenecks");
        for (position, cut) in cuts.iter().take(MOST_CUTS).enumerate() {
            cut_line(ui, cut, fullness(cut) / fullness(worst), workspace, actions);
            // A paragraph for each would bury the list. The others are told once they are clicked.
            if position == 0 || workspace.state() == Some(&cut.state) {
                ui.add_space(-4.0);
                let indented = Frame::NONE.inner_margin(Margin { left: 9, ..Margin::ZERO });
                indented.show(ui, |ui| note(ui, strain::of_cut(cut, settings)));
            }
        }
        let links = survey.strain.bottlenecks.len();
        if cuts.len() > MOST_CUTS
            && links > 0
            && ui.link(format!("All {} in the table", format_count(links, "link"))).clicked()
        {
            actions.push(Action::RevealResult("bottlenecks"));
        }
    }
    if let Some(growth) = strain::growth(survey) {
        widgets::section(ui, "Room for growth");
        ui.label(growth);
    }
}

fn fullness(cut: &TightCut) -> f64 {
    cut.load / cut.capacity
}

/// A click selects the cut, and shows its failure.
fn cut_line(ui: &mut Ui, cut: &TightCut, share: f64, workspace: &Workspace, actions: &mut Vec<Action>) {
    let line = parts::ranked(ui, &strain::members(cut), &format_percent(fullness(cut)), share, false);
    if line.on_hover_text("Select the cut, and show its failure on the map").clicked() {
        let (table, names) =
            if cut.links.is_empty() { (TableId::Nodes, &cut.nodes) } else { (TableId::Links, &cut.links) };
        let rows = workspace.scenario().index(table);
        actions.push(Action::Select(Selection::of(table, names.iter().filter_map(|name| rows.get(name).copied()))));
        actions.push(Action::ShowState(Some(cut.state.clone())));
    }
}

/// What dropping each of the dearest failures would save.
pub fn savings(ui: &mut Ui, settings: &Settings, workspace: &Workspace, actions: &mut Vec<Action>) {
    let Some(costs) = &workspace.chores().savings else { return };
    let (done, all) = (costs.tried().len(), costs.lines.len());
    let is_stale = workspace.shown().is_some_and(|shown| shown.stale);
    if is_stale && done == 0 {
        return;
    }
    widgets::section(ui, "Failures that cost the most");
    let meaning = RichText::new("What you save if the plan need not survive that one. The savings do not add up.");
    ui.label(meaning.small().weak()).on_hover_text(
        "The failures with the largest parts in the bill are tried, each alone. They often need the same capacity.",
    );
    let found = |line: &RuleCost| costs.saving(line).map_or(0.0, |saving| saving.found);
    let mut lines = Vec::from_iter(costs.tried());
    lines.sort_by(|one, other| found(other).total_cmp(&found(one)));
    let largest = lines.first().map_or(0.0, |line| found(line)).max(NO_SAVING * costs.with_all.cost);
    let mut list = |ui: &mut Ui, lines: &[&RuleCost]| {
        ui.spacing_mut().item_spacing.y = 1.0;
        for (line, name) in lines.iter().filter_map(|line| Some((line, line.of.as_ref()?))) {
            parts::state(ui, name, &in_words(costs, line, settings), found(line) / largest, workspace, actions);
        }
    };
    let (first, rest) = lines.split_at(lines.len().min(SAVINGS_UNFOLDED));
    ui.scope(|ui| list(ui, first));
    if !rest.is_empty() {
        let more = CollapsingHeader::new(RichText::new(format!("{} more", rest.len())).weak()).id_salt("savings");
        more.show_unindented(ui, |ui| list(ui, rest));
    }
    if workspace.next_saving().is_some() {
        let text = format!("Solving without failure {} of {all}", done + 1);
        progress(ui, Chore::Savings, &text, done as f32 / all as f32, actions);
    } else if done < all && !is_stale {
        let button = ui.button(if done == 0 { "Work out the savings" } else { "Work out the rest" });
        let help = format!("Solves again without each of {}, in the background.", format_count(all - done, "failure"));
        actions.extend(button.on_hover_text(help).clicked().then_some(Action::Chore(Chore::Savings, true)));
    }
}
