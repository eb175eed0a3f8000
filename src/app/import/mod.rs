//! The preview of a table that is being imported.

use super::action::Action;
use super::workspace::Workspace;
use eframe::egui::Ui;

#[derive(Default)]
pub struct Importer {}

impl Importer {
    pub fn show(&mut self, _ui: &mut Ui, _workspace: &Workspace, _actions: &mut Vec<Action>) {}

    /// Starts on the file that the user chose after `Command::ImportTable`, or dropped on the window.
    pub fn open(&mut self, _path: &std::path::Path, _workspace: &Workspace, _actions: &mut Vec<Action>) {}
}
