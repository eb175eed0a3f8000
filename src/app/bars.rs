//! The top bar, with the Solve button, and the status bar.

use super::action::{Action, Tone};
use super::command::Command::{self, *};
use super::{App, problems, questions, setup, small_screen, theme, toasts, widgets};
use crate::scenario::Unit;
use crate::text::{format_quantity, shorten};
use eframe::egui::{Align, Align2, Button, Id, Label, Layout, MenuBar, RichText, Sides, Stroke, Ui, UiBuilder, vec2};

const VIEW_SWITCH_WIDTH: f32 = 180.0;

impl App {
    pub(super) fn top_bar(&self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let style = ui.style().clone();
        ui.spacing_mut().interact_size.y = 30.0;
        MenuBar::new().ui(ui, |ui| {
            (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (0.0, 8.0);
            self.menus(ui, actions);
            ui.set_style(style);
            ui.spacing_mut().item_spacing.x = 3.0;
            // A narrow window keeps what it needs most; the rest is in the menus.
            let is_roomy = ui.available_width() > 800.0;
            if self.is_editing() {
                divider(ui);
                self.icons(ui, if is_roomy { &[StartPage, Open, Save, Export] } else { &[] }, actions);
                self.icons(ui, &[Undo, Redo], actions);
                divider(ui);
                setup::variant_bar(ui, &self.workspace, actions);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if self.is_editing() {
                    self.run_buttons(ui, actions);
                    divider(ui);
                }
                self.icons(
                    ui,
                    if is_roomy || !self.is_editing() { &[Help, ToggleTheme, Palette] } else { &[] },
                    actions,
                );
                if self.is_editing() && ui.available_width() > VIEW_SWITCH_WIDTH {
                    self.view_switch(ui, actions);
                }
            });
        });
    }

    /// From right to left.
    fn view_switch(&self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let (solver, graph) = (self.views.runs.solver.is_shown, self.views.graph_shown);
        // Until something is entered there is one view, and nothing to switch.
        if self.workspace.scenario().nodes.is_empty() && ShowMap.suits(self.workspace.scenario()) && !solver && !graph {
            return;
        }
        divider(ui);
        for (view, is_shown) in [(ShowSolver, solver), (ShowGraph, graph && !solver), (ShowMap, !graph && !solver)] {
            if self.can(view) {
                widgets::offer(ui.add(Button::selectable(is_shown, view.label())), view, actions);
            }
        }
    }

    fn icons(&self, ui: &mut Ui, commands: &[Command], actions: &mut Vec<Action>) {
        for &command in commands {
            ui.add_enabled_ui(self.can(command), |ui| widgets::command_icon(ui, command, false, actions));
        }
    }

    /// One button, always in the same place, is both Solve and Stop.
    fn run_buttons(&self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let (colours, job) = (theme::colours(ui), self.runner.job());
        let (command, fill) = if job.is_some() { (Stop, colours.bad) } else { (Solve, colours.accent) };
        let size = vec2(108.0, 30.0);
        let place = Align2::RIGHT_CENTER.align_size_within_rect(size, ui.available_rect_before_wrap());
        // A hand that is on its way to Stop cannot turn back when the job ends by itself.
        let is_late = ui.rect_contains_pointer(place) && self.runner.has_just_ended(ui.ctx(), &self.workspace);
        let is_stopping = job.is_some_and(|job| job.is_stopping());
        let text = match (is_stopping, is_late) {
            (true, _) => "Stopping…".into(),
            (_, true) => "Finished".into(),
            _ => command.caption(),
        };
        let button = Button::new(widgets::strong(ui, text).color(colours.on_accent)).fill(fill).stroke(Stroke::NONE);
        // Each has an id of its own, so that a press on the one is never a click on the other.
        let own = UiBuilder::new().id(Id::new(("run button", command == Stop)));
        let own = if is_stopping || is_late { own.disabled() } else { own };
        let response = ui.scope_builder(own, |ui| ui.add_sized(size, button)).inner;
        widgets::offer(response, command, actions);
        ui.add_space(3.0);
        let (text, size) = (format!("{}  Check", Check.icon()), vec2(80.0, 30.0));
        if Check.suits(self.workspace.scenario()) {
            let check = ui.add_enabled_ui(self.can(Check), |ui| ui.add_sized(size, Button::new(text))).inner;
            widgets::offer(check, Check, actions);
        } else {
            widgets::vacancy(ui, Check, RichText::new(text), size, self.workspace.scenario().settings.model);
        }
    }

    pub(super) fn status_bar(&self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let scenario = self.workspace.scenario();
        let sizes = questions::sizes(scenario).join("  ·  ");
        let title = if scenario.settings.title.is_empty() { self.files.name() } else { &scenario.settings.title };
        let left = |ui: &mut Ui| {
            if small_screen::is_small(ui.ctx()) && self.panels.has_pointer_on_map(ui.ctx()) {
                return super::map::chrome::lend_to_hint(ui);
            }
            ui.label(widgets::strong(ui, shorten(title, 60)).small());
            ui.add_space(6.0);
            let sizes = ui.add(Label::new(RichText::new(sizes).small().weak()).truncate());
            if !scenario.demands.is_empty() {
                let total = || format_quantity(scenario.total_volume(), Unit::Volume, &scenario.settings);
                sizes.on_hover_ui(|ui| _ = ui.label(format!("{} of traffic in all", total())));
            }
        };
        let right = |ui: &mut Ui| {
            let ((tone, summary), colours) = (problems::status(&self.workspace), theme::colours(ui));
            let colour = if matches!(tone, Tone::Success | Tone::Info) { colours.weak } else { colours.of(tone) };
            let text = RichText::new(format!("{}  {summary}", toasts::icon_of(tone))).small().color(colour);
            let button = ui.add(Button::new(text).frame(false)).on_hover_text(Problems.tooltip());
            actions.extend(button.clicked().then_some(Action::Run(Problems)));
            ui.add_space(10.0);
            if !self.show_activity(ui, actions) && self.workspace.is_unsaved() {
                ui.label(RichText::new("Unsaved changes").small().weak());
            }
        };
        Sides::new().shrink_left().show(ui, left, right);
    }
}

fn divider(ui: &mut Ui) {
    let (_, rect) = ui.allocate_space(vec2(13.0, 20.0));
    ui.painter().vline(rect.center().x, rect.y_range(), (1.0, theme::colours(ui).border));
}
