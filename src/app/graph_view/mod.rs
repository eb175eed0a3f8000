//! The network as a schematic.

use super::action::Action;
use super::workspace::Workspace;
use eframe::egui::Ui;

#[derive(Default)]
pub struct GraphView {}

impl GraphView {
    pub fn show(&mut self, _ui: &mut Ui, _workspace: &Workspace, _actions: &mut Vec<Action>) {}

    pub fn command(&mut self, _command: super::command::Command, _workspace: &Workspace, _actions: &mut Vec<Action>) {}
}
