//! The history of runs and checks, and the differences between two plans.

use super::cards::{self, title};
use super::studies::Studies;
use super::{comparison, parts};
use crate::app::action::Action;
use crate::app::workspace::{Shown, Source, Workspace};
use crate::app::{questions, widgets};
use crate::plan::Run;
use crate::report::answer::{Answer, Mood};
use crate::scenario::title_of;
use crate::text::{format_gap, format_number, format_percent, format_quantity, format_signed, shorten};
use eframe::egui::{Align, ComboBox, Label, Layout, RichText, Sides, Ui, WidgetText, WidgetType, vec2};
use std::sync::Arc;

#[derive(Default)]
pub struct HistoryView {
    pub studies: Studies,
    /// The positions of the runs to compare, and how many runs there were when they were chosen.
    pair: ([usize; 2], usize),
    /// The runs whose differences are on the map.
    compared: Option<[Run; 2]>,
}

/// The positions of the runs that found a plan.
fn with_plans(workspace: &Workspace) -> Vec<usize> {
    let runs = workspace.document().runs.iter().enumerate();
    runs.filter(|(_, run)| run.plan.objective.is_some()).map(|(position, _)| position).collect()
}

impl HistoryView {
    /// The runs chosen for comparison. Until the user picks others, the newest is set against the last of another
    /// variant, or else against the one before it.
    pub fn pair(&mut self, workspace: &Workspace) -> Option<[usize; 2]> {
        let (runs, solved) = (&workspace.document().runs, with_plans(workspace));
        let [before, newest] = *solved.last_chunk()?;
        if self.pair.1 != runs.len() {
            let rival = solved.into_iter().rfind(|&run| runs[run].variant != runs[newest].variant);
            self.pair = ([rival.unwrap_or(before), newest], runs.len());
        }
        Some(self.pair.0)
    }

    pub fn compare(&mut self, workspace: &mut Workspace, pair: [usize; 2]) {
        let [Some(first), Some(second)] = pair.map(|position| workspace.document().runs.get(position).cloned()) else {
            return;
        };
        let findings = comparison::findings(workspace.scenario(), [&first, &second]);
        let scenario = Arc::new(workspace.scenario().clone());
        workspace.show(Some(Shown { source: Source::Comparison(second.clone()), scenario, findings, stale: false }));
        self.compared = Some([first, second]);
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        self.studies.show(ui, workspace, actions);
        if workspace.document().runs.is_empty() && workspace.document().checks.is_empty() {
            ui.add_space(8.0);
            ui.weak("Each solve and each check is kept here, to show again or to compare.");
            return;
        }
        if self.pair(workspace).is_some() {
            widgets::section(ui, "Two plans on the map");
            self.choose_pair(ui, workspace, actions);
        }
        widgets::section(ui, "History");
        ui.weak("Each solve and each check is kept, with your data as they were then.");
        cards::show(ui, workspace, actions);
    }

    fn choose_pair(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        let (runs, mut wanted) = (&workspace.document().runs, false);
        for (letter, chosen) in ["A", "B"].into_iter().zip(&mut self.pair.0) {
            ui.horizontal(|ui| {
                ui.add_sized([12.0, 24.0], Label::new(widgets::strong(ui, letter)));
                let list = ComboBox::from_id_salt(letter).width(ui.available_width()).truncate();
                let list = list.selected_text(title(&runs[*chosen])).show_ui(ui, |ui| {
                    for position in with_plans(workspace).into_iter().rev() {
                        wanted |= ui.selectable_value(chosen, position, title(&runs[position])).changed();
                    }
                });
                widgets::named(list.response, WidgetType::ComboBox, &format!("Plan {letter}"));
            });
        }
        let is_on_map = workspace.shown().is_some_and(|shown| matches!(shown.source, Source::Comparison(_)));
        if is_on_map {
            self.comparison(ui, workspace);
        }
        if (is_on_map && wanted) || (!is_on_map && ui.button("Show their differences").clicked()) {
            actions.push(Action::Compare(self.pair.0));
        }
    }

    /// Cost lines and figures side by side.
    pub fn comparison(&self, ui: &mut Ui, workspace: &Workspace) {
        let Some([first, second]) = &self.compared else { return };
        let totals = [first, second].map(|run| run.plan.objective.unwrap_or(0.0));
        let change = comparison::difference(totals[0], totals[1]);
        let amount =
            format_quantity(change.abs(), second.scenario.settings.objective_unit(), &workspace.scenario().settings);
        let share =
            if totals[0] > 0.0 { format!(" ({})", format_percent(change.abs() / totals[0])) } else { String::new() };
        let how = match change {
            0.0 => "the same as".into(),
            _ => format!("{amount}{share} {} than", if change > 0.0 { "more" } else { "less" }),
        };
        let [a, b] = [first, second]
            .map(|run| shorten(if first.variant == second.variant { &run.label } else { &run.variant }, 60));
        let sentence = format!("{b} {} {how} {a}.", second.scenario.settings.objective_verb());
        parts::answer(ui, &Answer { mood: Mood::Neutral, verdict: "Comparison", sentence }, |ui| {
            ui.weak(format!("A is {}\nB is {}", title(first), title(second)));
            if crate::report::comparison::may_rank_otherwise([&first.plan, &second.plan]) {
                ui.weak("They differ by less than the room to improve, so a closer solve may rank them the other way.");
            }
            let models = [first, second].map(|run| run.scenario.settings.model);
            if models[0] != models[1] {
                ui.weak("They answer different questions, so their totals may not be of one kind.");
            } else if first.scenario.builds_for_free_beyond(&second.scenario)
                || second.scenario.builds_for_free_beyond(&first.scenario)
            {
                ui.weak("One has more links than the other. The cost of building those is not counted.");
            }
        });
        let line = |ui: &mut Ui, name: WidgetText, [a, b]: [f64; 2]| {
            let cells = [format_number(a), format_number(b), format_signed(comparison::difference(a, b))];
            side_by_side(ui, name, cells.map(RichText::new));
        };
        side_by_side(ui, "".into(), ["A", "B", "B − A"].map(|heading| RichText::new(heading).weak()));
        let lines = comparison::cost_lines([first, second]);
        for &(name, amounts) in lines.iter().filter(|_| lines.len() > 1) {
            line(ui, title_of(name).into(), amounts);
        }
        line(ui, widgets::strong(ui, "Total").into(), totals);
        if questions::has_failures(second.scenario.settings.model) {
            line(
                ui,
                "Demands cut off".into(),
                [first, second].map(|run| crate::plan::demands_cut_off(&run.plan.cut_off) as f64),
            );
        }
        // The word would not fit in a quarter of the panel.
        let gap = |run: &Run| run.plan.gap().map_or("–".into(), |gap| format_gap(gap).replace("under ", "<"));
        side_by_side(ui, "Proven within".into(), [gap(first), gap(second), String::new()].map(RichText::new));
    }
}

fn side_by_side(ui: &mut Ui, name: WidgetText, cells: [RichText; 3]) {
    let width = ui.available_width() / 4.0 - 5.0;
    let cells = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for cell in cells.into_iter().rev() {
            ui.allocate_ui_with_layout(vec2(width, 18.0), Layout::right_to_left(Align::Center), |ui| {
                ui.set_min_width(width);
                ui.add(Label::new(cell.size(12.0)).truncate());
            });
        }
    };
    Sides::new().height(18.0).shrink_left().wrap().show(ui, |ui| ui.label(name), cells);
}
