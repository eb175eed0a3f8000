//! The window and its solver thread.

mod action;
mod command;
mod graph_view;
mod import;
mod inspector;
mod map;
mod tables;
mod theme;
mod widgets;
mod workspace;

use action::Action;
use command::{Command, Owner};
use eframe::egui::{self, CentralPanel, Panel};
use workspace::{Focus, Workspace};

#[derive(Default)]
struct App {
    workspace: Workspace,
    map: map::MapView,
    graph: graph_view::GraphView,
    tables: tables::Tables,
    inspector: inspector::Inspector,
    importer: import::Importer,
    graph_shown: bool,
}

pub fn open(_input: Option<std::path::PathBuf>) -> Result<(), String> {
    let create = |creation: &eframe::CreationContext| {
        theme::install(&creation.egui_ctx);
        Ok(Box::new(App::default()) as Box<dyn eframe::App>)
    };
    eframe::run_native("Relnet", eframe::NativeOptions::default(), Box::new(create)).map_err(|error| error.to_string())
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        let (workspace, mut actions) = (&self.workspace, Vec::new());
        Panel::left("setup").default_size(280.0).show(ui, |ui| self.inspector.show(ui, workspace, &mut actions));
        Panel::bottom("tables").exact_size(240.0).show(ui, |ui| self.tables.show(ui, workspace, &mut actions));
        CentralPanel::no_frame().show(ui, |ui| match self.graph_shown {
            true => self.graph.show(ui, workspace, &mut actions),
            false => self.map.show(ui, workspace, &mut actions),
        });
        self.importer.show(ui, workspace, &mut actions);
        while !actions.is_empty() {
            for action in std::mem::take(&mut actions) {
                let Some(Action::Run(command)) = self.workspace.perform(action) else { continue };
                match (command.owner(), self.workspace.focus) {
                    (Owner::Frame, _) => self.graph_shown = command == Command::ShowGraph,
                    (Owner::Tables, _) | (Owner::Focused, Focus::Tables) => {
                        self.tables.command(command, &self.workspace, &mut actions)
                    }
                    _ => self.map.command(command, &self.workspace, &mut actions),
                }
            }
            ui.request_repaint();
        }
    }
}
