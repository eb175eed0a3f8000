//! The map, with its tools, its legend and its hint line.

use super::action::Action;
use super::workspace::Workspace;
use eframe::egui::Ui;

#[derive(Default)]
pub struct MapView {}

impl MapView {
    pub fn show(&mut self, _ui: &mut Ui, _workspace: &Workspace, _actions: &mut Vec<Action>) {}

    pub fn command(&mut self, _command: super::command::Command, _workspace: &Workspace, _actions: &mut Vec<Action>) {}

    /// Pans, if need be, so that the selection can be seen.
    pub fn reveal_selection(&mut self) {}

    /// Takes the picture that the user chose after `Command::ChooseBackground`, or dropped on the window.
    pub fn set_background(&mut self, _path: &std::path::Path, _workspace: &Workspace, _actions: &mut Vec<Action>) {}
}
