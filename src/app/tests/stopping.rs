//! Stopping a save or an export, and leaving a sweep behind.

use super::*;
use crate::app::command::Command;
use crate::formats::Turn;

impl Window {
    /// Clicks the status bar's Stop for a write that cannot end, as it waits for this turn.
    fn stop_the_write(&mut self, turn: Turn, words: &str) {
        self.harness.run_steps(20);
        assert!(self.says(words));
        self.click("Stop this work");
        drop(turn);
        self.until(|window| !window.harness.state().files.has_writers());
    }
}

#[test]
fn a_stopped_save_keeps_the_work_and_the_old_file() {
    let (mut window, folder) = Window::on(ring());
    window.set_volume(11.0);
    let turn = Turn::in_folder(folder.path());
    window.harness.key_press_modifiers(Modifiers::COMMAND, Key::S);
    window.stop_the_write(turn, "Saving…");
    assert!(window.says("The save was stopped") && !window.says("It was not saved"));
    assert!(window.workspace().is_unsaved() && window.saved_volume() == 10.0);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), ["ring.ron", "data"].len());
    window.click("Save");
    assert!(!window.workspace().is_unsaved() && window.saved_volume() == 11.0);
}

#[test]
fn a_stopped_export_writes_nothing() {
    let (mut window, folder) = Window::on(ring());
    let (tables, context) = (folder.path().join("tables"), window.harness.ctx.clone());
    std::fs::create_dir(&tables).unwrap();
    let turn = Turn::in_folder(&tables);
    window.harness.state_mut().files.export_tables(&context, ring(), tables.clone());
    window.stop_the_write(turn, "Exporting…");
    assert!(window.says("The export was stopped") && !window.says("It was not exported"));
    assert_eq!(std::fs::read_dir(&tables).unwrap().count(), 0);
}

#[test]
fn a_sweep_is_not_left_behind_without_a_word() {
    let (mut window, _folder) = Window::on(ring());
    window.act(Action::Run(Command::Sweep));
    window.click("Start the sweep");
    assert!(window.says("Save does not keep this sweep"));
    window.click("Save");
    assert!(window.says("The sweep is not in it"));
    assert!(!window.try_closing() && window.says("The sweep would be lost"));
    window.click("Go back");
    window.act(Action::Run(Command::Sweep));
    assert!(window.says("It takes the place of the last sweep"));
    window.click("Cancel");
    window.click("Export the sweep");
    window.click("CSV table…");
    window.enter("sweep.csv");
    assert!(window.try_closing());
}
