//! A card for each run and each check in the history.

use super::{Study, parts};
use crate::app::action::{Action, Tone};
use crate::app::workspace::{RunChange, Source, VariantChange, Workspace};
use crate::app::{questions, theme, widgets};
use crate::plan::{Check, Run};
use crate::report::answer;
use crate::scenario::{Name, Unit};
use crate::text::{format_count, format_quantity, shorten};
use eframe::egui::{Button, RichText, Sides, Ui};
use std::sync::Arc;

/// Such as `Run 2 · Base`.
pub fn title(run: &Run) -> String {
    title_and_changes(&run.label, &run.variant).0
}

/// What has changed follows the label's colon, and would crowd the variant out of one line.
fn title_and_changes<'a>(label: &'a Name, variant: &Name) -> (String, Option<&'a str>) {
    let (name, changes) = label.split_once(": ").map_or((&**label, None), |(name, changes)| (name, Some(changes)));
    (format!("{name} · {variant}"), changes)
}

/// The newest first.
pub fn show(ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
    let (runs, checks) = (&workspace.document().runs, &workspace.document().checks);
    let checked = workspace.shown().filter(|shown| matches!(shown.source, Source::Survey(_)));
    for position in (0..=runs.len()).rev() {
        if let Some(run) = runs.get(position) {
            ui.push_id(position, |ui| run_card(ui, position, run, workspace.run_on_show() == Some(position), actions));
        }
        for (at, check) in checks.iter().enumerate().rev().filter(|it| it.1.runs_before.min(runs.len()) == position) {
            let is_shown = checked.is_some_and(|shown| Arc::ptr_eq(&shown.scenario, &check.scenario));
            ui.push_id(("check", at), |ui| check_card(ui, at, check, is_shown, actions));
        }
    }
}

/// Returns whether its title was clicked.
fn card(
    ui: &mut Ui,
    [label, variant]: [&Name; 2],
    is_shown: bool,
    menu: impl FnOnce(&mut Ui),
    contents: impl FnOnce(&mut Ui),
) -> bool {
    let (colours, (title, changes)) = (theme::colours(ui), title_and_changes(label, variant));
    let card = widgets::card(ui).stroke((1.0, if is_shown { colours.accent } else { colours.border }));
    let shown = card.show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        let name = Button::new(widgets::strong(ui, title).color(colours.accent)).frame(false).truncate();
        let more = |ui: &mut Ui| widgets::more_menu(ui, &format!("More for {}", shorten(label, 40)), menu);
        let name = Sides::new().height(24.0).shrink_left().show(ui, |ui| ui.add(name), more).0;
        if let Some(changes) = changes {
            ui.label(capitalised(&shorten(changes, 160)));
        }
        contents(ui);
        name.on_hover_text("Show it").clicked()
    });
    shown.inner
}

fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

fn check_card(ui: &mut Ui, position: usize, check: &Check, is_shown: bool, actions: &mut Vec<Action>) {
    let menu = |ui: &mut Ui| {
        if ui.button("Delete this check").clicked() {
            actions.push(Action::Runs(RunChange::DeleteCheck(position)));
            ui.close();
        }
    };
    let (losses, settings) = (&check.losses, &check.scenario.settings);
    let contents = |ui: &mut Ui| {
        let lost = match settings.model.rules().only_connects {
            true => format_count(losses.worst_lost as usize, "terminal"),
            false => format_quantity(losses.worst_lost, Unit::Volume, settings),
        };
        let (tone, verdict, lost) = match losses.worst_state {
            _ if !losses.is_complete => (Tone::Warning, "Not finished", String::new()),
            _ if super::survey_view::is_bare(&check.scenario) => match losses.demands_cut_off {
                0 => (Tone::Info, "No link has capacity", String::new()),
                demands => (Tone::Warning, "Can be cut off", format_count(demands, "demand")),
            },
            Some(_) => (Tone::Error, "Loses at worst", lost),
            None => (Tone::Success, "Nothing is lost", String::new()),
        };
        parts::fact(ui, RichText::new(verdict).color(theme::colours(ui).of(tone)), lost);
        ui.weak("The network as it stood, with nothing bought");
    };
    if card(ui, [&check.label, &check.variant], is_shown, menu, contents) {
        actions.push(match check.survey {
            Some(_) => Action::Runs(RunChange::ShowCheck(position)),
            None => Action::Study(Study::Recheck(check.scenario.clone())),
        });
    }
}

fn run_card(ui: &mut Ui, position: usize, run: &Run, is_shown: bool, actions: &mut Vec<Action>) {
    let contents = |ui: &mut Ui| {
        let colours = theme::colours(ui);
        let (mood, verdict) = answer::verdict(&run.plan, &run.scenario);
        let cost = run
            .plan
            .objective
            .map(|cost| format_quantity(cost, run.scenario.settings.objective_unit(), &run.scenario.settings));
        parts::fact(ui, RichText::new(verdict).color(colours.of(mood.into())), cost.unwrap_or_default());
        ui.weak(match (run.scenario.settings.model, crate::models::words::failures_in_words(&run.scenario)) {
            (model, _) if model.rules().weighs_futures => "For an uncertain future".into(),
            (model, _) if !questions::has_failures(model) => model.question().into(),
            (_, Some(failures)) => format!("For {failures}"),
            (_, None) => "With no failure".into(),
        });
    };
    if card(ui, [&run.label, &run.variant], is_shown, |ui| run_menu(ui, position, run, actions), contents) {
        actions.push(Action::Runs(RunChange::Show(position)));
    }
}

fn run_menu(ui: &mut Ui, position: usize, run: &Run, actions: &mut Vec<Action>) {
    ui.weak("Name");
    if let Some(label) = widgets::text_field(ui, "Name of the run", &run.label, "", false).1 {
        actions.push(Action::Runs(RunChange::Rename(position, label)));
    }
    if ui.button("Bring its data back as a new variant").clicked() {
        actions.push(Action::Variants(VariantChange::FromRun(position)));
        ui.close();
    }
    if ui.button("Delete this run").clicked() {
        actions.push(Action::Runs(RunChange::Delete(position)));
        ui.close();
    }
}
