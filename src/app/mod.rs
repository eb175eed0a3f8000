//! The window and its solver thread.

mod action;
mod activity;
mod bars;
mod command;
mod dispatch;
mod files;
mod focus;
mod graph_view;
mod help;
mod icon;
mod import;
mod input;
mod inspector;
mod launch;
mod layout;
mod limits;
mod map;
mod menus;
mod palette;
mod panels;
mod problems;
mod questions;
mod runs;
mod scripts;
mod setup;
mod small_screen;
mod start;
mod tables;
mod task;
#[cfg(test)]
mod tests;
mod theme;
mod thumbnail;
mod toasts;
mod widgets;
mod workspace;

use crate::report::wording;
use action::Action;
use eframe::egui::{self, Context, ViewportCommand};
use files::{Arrival, Desktop, Event, Files, Input};
use panels::{LeftTab, Panels};
use std::path::PathBuf;
use workspace::Workspace;

pub use launch::open;

#[derive(Default)]
struct App {
    workspace: Workspace,
    has_document: bool,
    start_page_wanted: bool,
    files: Files,
    runner: runs::Runner,
    upkeep: runs::Upkeep,
    views: Views,
    panels: Panels,
    start_page: start::StartPage,
    toasts: toasts::Toasts,
    help: Option<help::Help>,
    palette: Option<palette::Palette>,
    /// The text in the title bar.
    title: String,
}

/// What starts afresh with each document.
#[derive(Default)]
struct Views {
    map: map::MapView,
    graph: graph_view::GraphView,
    graph_shown: bool,
    tables: tables::Tables,
    inspector: inspector::Inspector,
    importer: import::Importer,
    setup: setup::Setup,
    left_tab: LeftTab,
    /// The revision of the selection that the left tab has followed.
    followed_selection: u64,
    runs: runs::RunPanel,
    arrival: Option<Arrival>,
    deleting_variant: bool,
}

impl App {
    fn new(creation: &eframe::CreationContext, desktop: Desktop, input: Option<PathBuf>) -> Self {
        let context = &creation.egui_ctx;
        theme::install(context);
        context.add_plugin(focus::FocusGuard);
        context.options_mut(|options| options.zoom_with_keyboard = false);
        let panels = creation.storage.and_then(|storage| eframe::get_value(storage, "panels")).unwrap_or_default();
        let mut app = Self { files: Files::new(desktop, creation), panels, ..Self::default() };
        if let Some(path) = input {
            app.files.open(context, &app.workspace, Input::Path(path));
        }
        app
    }

    fn is_editing(&self) -> bool {
        self.has_document && !self.start_page_wanted
    }

    fn on_event(&mut self, context: &Context, event: Event, actions: &mut Vec<Action>) {
        match event {
            Event::Opened { workspace, is_example, arrival } => {
                // Whatever was asked for earlier in this frame was meant for the document that is going.
                actions.retain(|action| matches!(action, Action::Notify(..)));
                task::drop_elsewhere(std::mem::replace(&mut self.workspace, *workspace));
                (self.has_document, self.start_page_wanted) = (true, false);
                (self.runner, self.upkeep) = Default::default();
                self.toasts.drop_old_errors();
                self.workspace.joins = arrival.as_ref().map(Arrival::joins).unwrap_or_default();
                self.views = Views { arrival, ..Views::default() };
                self.panels.welcome(context, is_example && questions::has_map(self.workspace.scenario()));
                if is_example {
                    self.runner.solve_example(context, &self.workspace);
                } else if self.workspace.scenario().nodes.is_empty() && questions::has_map(self.workspace.scenario()) {
                    actions.push(Action::Run(command::Command::NodeTool));
                }
            }
            Event::TableChosen(path) => {
                self.views.map.put_tool_away(actions);
                self.views.importer.open(&path);
            }
            Event::BackgroundChosen(path) => self.views.map.set_background(&path, &self.workspace, actions),
            Event::Done(action) => actions.push(action),
            Event::Quit => context.send_viewport_cmd(ViewportCommand::Close),
        }
        context.request_repaint();
    }

    fn update_title(&mut self, context: &Context) {
        let mark = if self.workspace.is_unsaved() { "• " } else { "" };
        let name: String = self.files.name().chars().filter(|letter| !letter.is_control()).take(120).collect();
        let title = if self.has_document { format!("{mark}{name} – Relnet") } else { "Relnet".into() };
        if title != self.title {
            self.title.clone_from(&title);
            context.send_viewport_cmd(ViewportCommand::Title(title));
        }
    }
}

impl eframe::App for App {
    /// Runs even while the window is hidden, so that a solve still ends and its plan is still autosaved.
    fn logic(&mut self, context: &Context, _: &mut eframe::Frame) {
        self.files.is_solving = self.runner.has_work_to_lose();
        let studies = &self.views.runs.history.studies;
        let is_loose = |sweep| !self.files.has_exported(&sweep);
        self.files.has_loose_sweep = studies.is_sweeping() || studies.swept().is_some_and(is_loose);
        if context.input(|input| input.viewport().close_requested()) && !self.files.may_quit(&self.workspace) {
            context.send_viewport_cmd(ViewportCommand::CancelClose);
            context.send_viewport_cmd(ViewportCommand::Minimized(false));
        }
        let mut actions = Vec::new();
        self.runner.tend(context, &mut self.workspace, &mut actions);
        self.upkeep.tend(context, &mut self.workspace, self.runner.job().is_none(), &mut actions);
        self.files.autosave(context, &self.workspace, &mut actions);
        self.perform_all(context, actions);
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        let (context, mut actions) = (ui.ctx().clone(), Vec::new());
        let keyed = self.commands_from_keys(&context);
        self.lay_out(ui, &mut actions);
        self.take_dropped_files(&context, &mut actions);
        // After the panels, so that a field which Ctrl+S or F5 has just ended counts.
        actions.extend(keyed.into_iter().map(Action::Run));
        for event in self.files.show(&context, &mut self.workspace, &mut actions) {
            self.on_event(&context, event, &mut actions);
        }
        self.perform_all(&context, actions);
        self.update_title(&context);
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        eframe::set_value(storage, "panels", &self.panels);
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        self.runner.stop();
        self.files.finish(&self.workspace);
    }

    fn clear_color(&self, visuals: &egui::Visuals) -> [f32; 4] {
        visuals.panel_fill.to_normalized_gamma_f32()
    }
}
