//! The live list of mistakes and doubts. A click goes to each.

use super::action::{Action, Tone};
use super::workspace::Workspace;
use super::{theme, toasts, widgets};
use crate::report::{format_count, format_number, shorten};
use crate::scenario::{Place, Problem, Scenario, Severity, title_of};
use eframe::egui::{CursorIcon, Label, RichText, Sense, Ui, WidgetType};
use egui_phosphor::regular as icons;

const MOST_LISTED: usize = 100;
const MOST_BESIDE_AN_ANSWER: usize = 2;

fn tone(problem: &Problem) -> Tone {
    if problem.severity == Severity::Error { Tone::Error } else { Tone::Warning }
}

/// How many there are, and how grave the worst is.
pub fn summary(problems: &[Problem]) -> (Tone, String) {
    let errors = problems.partition_point(|problem| problem.severity == Severity::Error);
    let counts = [(errors, "error"), (problems.len() - errors, "warning")];
    let counts: Vec<_> =
        counts.into_iter().filter(|it| it.0 > 0).map(|(count, kind)| format_count(count, kind)).collect();
    problems.first().map_or((Tone::Success, "No problems".into()), |worst| (tone(worst), counts.join(", ")))
}

fn place_in_words(place: Place, scenario: &Scenario) -> String {
    match place {
        Place::Setting(name) => format!("Set-up · {}", title_of(name)),
        Place::Table(table) => title_of(table.spec().name),
        Place::Cell { table, row, column } => {
            let key = table.spec().key().filter(|_| row < scenario.table(table).len());
            let name = key.and_then(|key| scenario.table(table).get(row, key).text().cloned());
            let name = name.map_or_else(|| format!("in row {}", row + 1), |name| shorten(&name, 30).into_owned());
            format!("{} {name} · {}", title_of(table.spec().singular), title_of(column))
        }
    }
}

pub fn show(ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
    let problems = workspace.problems();
    if problems.is_empty() {
        return widgets::empty_state(ui, icons::CHECK_CIRCLE, "Nothing is wrong. Mistakes appear here as you work.");
    }
    widgets::section(ui, &summary(problems).1);
    ui.weak("Click one to go there. Only errors prevent a solve.");
    list(ui, &problems[..problems.len().min(MOST_LISTED)], workspace.scenario(), actions);
    if problems.len() > MOST_LISTED {
        ui.weak(format!("{} more appear as these are mended.", format_number((problems.len() - MOST_LISTED) as f64)));
    }
}

/// The first few, for under an answer that they may have spoiled.
pub fn show_first(ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
    let problems = workspace.problems();
    list(ui, &problems[..problems.len().min(MOST_BESIDE_AN_ANSWER)], workspace.scenario(), actions);
}

fn list(ui: &mut Ui, problems: &[Problem], scenario: &Scenario, actions: &mut Vec<Action>) {
    for (position, problem) in problems.iter().enumerate() {
        let place = place_in_words(problem.place, scenario);
        let card = widgets::card(ui).show(ui, |ui| {
            ui.set_width(ui.available_width());
            let heading = RichText::new(format!("{}  {place}", toasts::icon_of(tone(problem))));
            ui.add(Label::new(heading.color(theme::colours(ui).of(tone(problem)))).truncate());
            ui.label(shorten(&problem.message, 400));
        });
        let card = ui.interact(card.response.rect, ui.id().with(position), Sense::click());
        let card = widgets::named(card, WidgetType::Button, &format!("Go to {place}"));
        if card.on_hover_cursor(CursorIcon::PointingHand).clicked() {
            actions.push(Action::Reveal(problem.place));
        }
    }
}
