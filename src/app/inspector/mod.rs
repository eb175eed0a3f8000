//! The fields and the figures of whatever is selected.

use super::action::Action;
use super::workspace::Workspace;
use eframe::egui::Ui;

#[derive(Default)]
pub struct Inspector {}

impl Inspector {
    pub fn show(&mut self, _ui: &mut Ui, _workspace: &Workspace, _actions: &mut Vec<Action>) {}
}
