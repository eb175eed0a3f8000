//! The pieces from which the run panel's pages are made.

use super::Watched;
use crate::app::action::{Action, Tone};
use crate::app::command::Command;
use crate::app::workspace::Workspace;
use crate::app::{tables, theme, toasts, widgets};
use crate::models::words::sentence;
use crate::report::answer::Answer;
use crate::report::{Figure, pace};
use crate::scenario::Name;
use eframe::egui::{
    Button, Label, Rect, Response, RichText, Sense, Sides, TextStyle, TextWrapMode, Ui, WidgetText, WidgetType, vec2,
};
use egui_phosphor::regular as icons;

/// A verdict over its one sentence.
pub fn answer(ui: &mut Ui, answer: &Answer, below: impl FnOnce(&mut Ui)) {
    answer_stressing(ui, answer, None, below);
}

/// The same, with its chief figure in heavier letters.
pub fn answer_stressing(ui: &mut Ui, answer: &Answer, figure: Option<&str>, below: impl FnOnce(&mut Ui)) {
    widgets::card(ui).show(ui, |ui| {
        ui.set_width(ui.available_width());
        badge(ui, answer.mood.into(), answer.verdict);
        super::headline::show(ui, &answer.sentence, figure);
        below(ui);
    });
}

/// A tinted card that asks for attention.
pub fn notice(ui: &mut Ui, heading: &str, contents: impl FnOnce(&mut Ui)) {
    let tint = theme::colours(ui).warning;
    widgets::card(ui).fill(theme::colours(ui).warning_soft).stroke((1.0, tint.gamma_multiply(0.4))).show(ui, |ui| {
        ui.set_width(ui.available_width());
        badge(ui, Tone::Warning, heading);
        contents(ui);
    });
}

/// Says that the end of a solve is far off, and what can be done.
pub fn far_off(ui: &mut Ui, remedy: &str) {
    notice(ui, "A long way to go", |ui| _ = ui.label(format!("{} {remedy}", sentence(pace::FAR_OFF))));
}

pub fn badge(ui: &mut Ui, tone: Tone, text: &str) -> Response {
    let text = widgets::strong(ui, format!("{}  {text}", toasts::icon_of(tone)));
    ui.label(text.color(theme::colours(ui).of(tone)))
}

/// A name on the left and its value on the right.
pub fn fact(ui: &mut Ui, name: impl Into<WidgetText>, value: impl Into<WidgetText>) -> Response {
    let (sides, widest) = (Sides::new().height(18.0).shrink_left().truncate(), ui.available_width() * 0.7);
    let value = value.into().into_galley(ui, Some(TextWrapMode::Truncate), widest, TextStyle::Body);
    ui.scope(|ui| sides.show(ui, |ui| ui.add(Label::new(name).sense(Sense::empty())), |ui| ui.label(value))).response
}

/// A line to click, with a bar that shows its share of the largest.
pub fn ranked(ui: &mut Ui, name: &str, value: &str, share: f64, selected: bool) -> Response {
    let button =
        Button::selectable(selected, name).right_text(RichText::new(crate::text::shorten(value, 28))).truncate();
    let response = ui.add(button.min_size(vec2(ui.available_width(), 26.0)));
    let inner = response.rect.shrink2(vec2(8.0, 2.0));
    let bar = Rect::from_min_size(
        inner.left_bottom() - vec2(0.0, 2.0),
        vec2(inner.width() * share.clamp(0.0, 1.0) as f32, 2.0),
    );
    ui.painter().rect_filled(bar, 1.0, theme::colours(ui).accent.gamma_multiply(0.55));
    widgets::named(response, WidgetType::Button, &format!("{name}: {value}"))
}

/// A ranked line that shows its state on the map, and hides it on a second click.
pub fn state(ui: &mut Ui, name: &Name, value: &str, share: f64, workspace: &Workspace, actions: &mut Vec<Action>) {
    let is_shown = workspace.state() == Some(name);
    if ranked(ui, name, value, share, is_shown)
        .on_hover_text(format!("Show the traffic with {}", crate::text::shorten(name, 200)))
        .clicked()
    {
        actions.push(Action::ShowState((!is_shown).then(|| name.clone())));
    }
}

/// A plot under its title, with a button that exports it.
pub fn plot(ui: &mut Ui, figure: &Figure, height: f32, actions: &mut Vec<Action>) {
    ui.add_space(4.0);
    plot_title(ui, figure, actions, |ui| _ = ui.label(widgets::strong(ui, &figure.title)));
    ui.push_id(&figure.title, |ui| tables::show_figure(ui, figure, height));
}

/// The line above a plot, with a button that exports it.
pub fn plot_title(ui: &mut Ui, figure: &Figure, actions: &mut Vec<Action>, title: impl FnOnce(&mut Ui)) {
    let name = format!("Export the plot: {}", figure.title);
    let export = |ui: &mut Ui| widgets::icon_button(ui, icons::EXPORT, &name, false).on_hover_text("Save as a picture");
    if Sides::new().height(28.0).show(ui, title, export).1.clicked() {
        actions.push(Action::ExportFigure(Box::new(figure.clone())));
    }
}

/// A button that puts the solver in the middle of the window.
pub fn watch_button(ui: &mut Ui, label: &str, watched: Watched, actions: &mut Vec<Action>) {
    let button = ui.button(format!("{}  {label}", Command::ShowSolver.icon()));
    actions.extend(button.on_hover_text(Command::ShowSolver.tooltip()).clicked().then_some(Action::Watch(watched)));
}
