//! The tables of the scenario and of its results, as tabs.

use super::action::Action;
use super::workspace::Workspace;
use eframe::egui::Ui;

#[derive(Default)]
pub struct Tables {}

impl Tables {
    pub fn show(&mut self, _ui: &mut Ui, _workspace: &Workspace, _actions: &mut Vec<Action>) {}

    pub fn command(&mut self, _command: super::command::Command, _workspace: &Workspace, _actions: &mut Vec<Action>) {}

    /// Opens the tab of a table or a cell, and scrolls to it.
    pub fn reveal(&mut self, _place: crate::scenario::Place) {}

    /// Opens the tab of one of the result tables on show.
    pub fn reveal_result(&mut self, _table: &str) {}
}
