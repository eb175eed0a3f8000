//! The live list of mistakes and doubts. A click goes to each.

use super::action::{Action, Tone};
use super::workspace::Workspace;
use super::{setup, theme, toasts, widgets, wording};
use crate::models::words::sentence;
use crate::scenario::{Pattern, Place, Problem, Record, Scenario, Settings, Severity, Unused, title_of};
use crate::text::{MOST_ALIKE, format_count, format_number, gist, shorten};
use eframe::egui::{CursorIcon, Id, Label, RichText, Sense, Ui, WidgetType};
use egui_phosphor::regular as icons;
use indexmap::IndexMap;
use std::sync::Arc;

const MOST_LISTED: usize = 100;
const MOST_BESIDE_AN_ANSWER: usize = 2;

fn tone(problem: &Problem) -> Tone {
    if problem.severity == Severity::Error { Tone::Error } else { Tone::Warning }
}

/// How many there are, and how grave the worst is.
fn summary(problems: &[Problem]) -> (Tone, String) {
    let errors = problems.partition_point(|problem| problem.severity == Severity::Error);
    let counts = [(errors, "error"), (problems.len() - errors, "warning")];
    let counts: Vec<_> =
        counts.into_iter().filter(|it| it.0 > 0).map(|(count, kind)| format_count(count, kind)).collect();
    problems.first().map_or((Tone::Success, "No problems".into()), |worst| (tone(worst), counts.join(", ")))
}

/// For the status bar: the problems, or else how much of the input is not used.
pub fn status(workspace: &Workspace) -> (Tone, String) {
    match entered_in_vain(workspace).count() {
        count if count > 0 && workspace.problems().is_empty() => {
            (Tone::Info, format!("{} not used", format_count(count, "input")))
        }
        _ => summary(workspace.problems()),
    }
}

/// Leaves out what a new document fills in by itself for the usual question: what must be survived, and the prices
/// of links that are drawn.
pub fn entered_in_vain(workspace: &Workspace) -> impl Iterator<Item = &Unused> {
    let settings = &workspace.scenario().settings;
    let is_preset = |place: Place| match place {
        _ if settings.cost_per_length.is_none() || place.used_by().includes(settings.model) => false,
        Place::Setting("failures") => settings.failures.0 == [Pattern::Links],
        Place::Cell { column: "capacity_cost", .. } => true,
        _ => false,
    };
    workspace.unused().iter().filter(move |unused| !is_preset(unused.place))
}

fn place_in_words(place: Place, scenario: &Scenario) -> String {
    match place {
        Place::Setting(name) => {
            let column = Settings::COLUMNS.iter().find(|column| column.name == name);
            format!("Set-up · {}", column.map_or_else(|| title_of(name), setup::heading))
        }
        Place::Table(table) => scenario.settings.model.table_title(table.spec().name),
        Place::Cell { table, row, column } => {
            let key = table.spec().key().filter(|_| row < scenario.table(table).len());
            let name = key.and_then(|key| scenario.table(table).get(row, key).text().cloned());
            let name = name.map_or_else(|| format!("in row {}", row + 1), |name| shorten(&name, 30).into_owned());
            format!(
                "{} {name} · {}",
                title_of(scenario.settings.model.row_noun(table)),
                scenario.settings.model.column_title(table.spec().name, column)
            )
        }
    }
}

pub fn show(ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
    let unused = Vec::from_iter(entered_in_vain(workspace));
    match (workspace.problems(), &unused[..]) {
        ([], []) => {
            widgets::empty_state(ui, icons::CHECK_CIRCLE, "Nothing is wrong. Mistakes appear here as you work.")
        }
        ([], _) => {}
        (problems, _) => show_problems(ui, problems, workspace, actions),
    }
    if !unused.is_empty() {
        widgets::section(ui, "Not used");
        ui.weak("These are kept, but have no say in the answer to this question.");
    }
    for unused in unused {
        let title = match unused.column() {
            Some((table, Some(column))) => {
                let (model, table) = (workspace.scenario().settings.model, table.spec().name);
                format!("{} · {}", model.table_title(table), model.column_title(table, column))
            }
            _ => place_in_words(unused.place, workspace.scenario()),
        };
        let message = sentence(&wording::message(&unused.message(), workspace.scenario().settings.model));
        let is_clicked = card(ui, ui.id().with(&title), Tone::Info, &title, &message);
        actions.extend(is_clicked.then_some(Action::Reveal(unused.place)));
    }
}

fn show_problems(ui: &mut Ui, problems: &[Problem], workspace: &Workspace, actions: &mut Vec<Action>) {
    widgets::section(ui, &summary(problems).1);
    ui.weak("Click one to go there. Only errors prevent a solve.");
    let (id, revision) = (ui.id().with("folded"), workspace.revisions().problems);
    let kept = ui.data(|data| data.get_temp::<(u64, Arc<[Problem]>)>(id)).filter(|kept| kept.0 == revision);
    let folded = kept.map_or_else(|| folded(problems).into(), |kept| kept.1);
    ui.data_mut(|data| data.insert_temp(id, (revision, folded.clone())));
    list(ui, &folded[..folded.len().min(MOST_LISTED)], workspace.scenario(), actions);
    if folded.len() > MOST_LISTED {
        ui.weak(format!("{} more appear as these are mended.", format_number((folded.len() - MOST_LISTED) as f64)));
    }
}

/// With many of one kind in one column as the first of them and a count.
fn folded(problems: &[Problem]) -> Vec<Problem> {
    let mut kinds = IndexMap::<_, Vec<&Problem>>::new();
    for problem in problems {
        let column = if let Place::Cell { table, column, .. } = problem.place { Some((table, column)) } else { None };
        kinds.entry((column, gist(&problem.message))).or_default().push(problem);
    }
    let fold = |alike: Vec<&Problem>| match alike.len() {
        count if count > MOST_ALIKE => {
            let message = format!("{}; the same {}", alike[0].message, format_count(count - 1, "more time"));
            vec![Problem { message, ..alike[0].clone() }]
        }
        _ => alike.into_iter().cloned().collect(),
    };
    kinds.into_values().flat_map(fold).collect()
}

/// The first few, for under an answer that they may have spoiled.
pub fn show_first(ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
    let problems = workspace.problems();
    list(ui, &problems[..problems.len().min(MOST_BESIDE_AN_ANSWER)], workspace.scenario(), actions);
}

fn list(ui: &mut Ui, problems: &[Problem], scenario: &Scenario, actions: &mut Vec<Action>) {
    for (position, problem) in problems.iter().enumerate() {
        let place = place_in_words(problem.place, scenario);
        let is_clicked = card(ui, ui.id().with(position), tone(problem), &place, &problem.message);
        actions.extend(is_clicked.then_some(Action::Reveal(problem.place)));
    }
}

/// Returns whether it was clicked.
fn card(ui: &mut Ui, id: Id, tone: Tone, place: &str, message: &str) -> bool {
    let colours = theme::colours(ui);
    let ink = if tone == Tone::Info { colours.weak } else { colours.of(tone) };
    let card = widgets::card(ui).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.add(Label::new(RichText::new(format!("{}  {place}", toasts::icon_of(tone))).color(ink)).truncate());
        ui.label(shorten(message, 400));
    });
    let card = ui.interact(card.response.rect, id, Sense::click());
    widgets::named(card, WidgetType::Button, &format!("Go to {place}"))
        .on_hover_cursor(CursorIcon::PointingHand)
        .clicked()
}

#[test]
fn many_problems_of_one_kind_are_one_card() {
    let mut scenario = super::tests::ring();
    let stray = |row| crate::scenario::Demand {
        name: format!("X{row}").into(),
        to: format!("Town {row}").into(),
        ..scenario.demands[0].clone()
    };
    scenario.demands = (0..40).map(stray).collect();
    let cards = folded(&scenario.validate());
    assert!(matches!(&cards[..], [card] if card.message.ends_with("the same 39 more times")), "{cards:?}");
}
