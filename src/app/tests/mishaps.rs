//! What can go wrong around the window: other programs, damaged files, kills, and haste during a solve.

use super::*;
use crate::app::files::Input;
use std::fs;

impl Window {
    fn volume(&self) -> f64 {
        self.workspace().scenario().demands[0].volume
    }

    /// Dropping a window skips its exit, as a kill does.
    pub(super) fn killed_and_recovered(self) -> Self {
        let folder = self.folder.clone();
        drop(self);
        let mut window = Self::start(&folder, None);
        window.click("Recover");
        window
    }

    fn start_slow_solve(&mut self) {
        self.start_slow_solve_with(Vec::new());
    }

    pub(super) fn start_slow_solve_with(&mut self, news: Vec<crate::models::Progress>) {
        let (context, app) = (self.harness.ctx.clone(), self.harness.state_mut());
        app.runner.solve_slowly(&context, &app.workspace, news);
        self.waits_for_jobs = false;
        self.settle();
    }
}

#[test]
fn two_windows_on_one_file_tell_of_each_other() {
    let (mut first, folder) = Window::on(ring());
    let mut second = Window::start(folder.path(), Some(folder.path().join("ring.ron")));
    first.set_volume(11.0);
    first.click("Save");
    // Some file systems keep times to the second.
    let file = fs::File::options().append(true).open(folder.path().join("ring.ron")).unwrap();
    file.set_modified(std::time::SystemTime::now() + Duration::from_secs(5)).unwrap();

    second.harness.event(egui::Event::WindowFocused(true));
    second.settle();
    second.click("Keep what I have");
    second.harness.event(egui::Event::WindowFocused(true));
    second.set_volume(12.0);
    assert!(!second.says("The file has changed"));
    second.click("Save");
    second.click("Save under another name");
    second.enter("mine");
    assert_eq!(second.saved_volume(), 11.0);
    assert!(folder.path().join("mine.ron").exists() && !second.workspace().is_unsaved());

    second.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
    second.enter("ring.ron");
    assert_eq!(second.saved_volume(), 11.0);
    second.click("Replace");
    first.harness.event(egui::Event::WindowFocused(true));
    first.settle();
    first.click("Open it again");
    assert_eq!(first.volume(), 12.0);
}

#[test]
fn a_damaged_or_newer_file_is_refused_and_the_open_one_stays() {
    let (mut window, folder) = Window::on(ring());
    let text = fs::read_to_string(folder.path().join("ring.ron")).unwrap();
    let newer = text.replacen("version: 1", "version: 99", 1);
    for (bytes, words) in
        [(&text.as_bytes()[..text.len() / 2], "bad.ron"), (&[0; 4096], "bad.ron"), (newer.as_bytes(), "newer Relnet")]
    {
        fs::write(folder.path().join("bad.ron"), bytes).unwrap();
        window.act(Action::Open(Input::Path(folder.path().join("bad.ron"))));
        assert!(window.says("It could not be opened") && window.says(words), "{words}");
        window.click("Close");
        assert_eq!(window.workspace().scenario(), &ring());
    }
}

#[test]
fn a_file_with_columns_of_a_newer_version_is_not_saved_over_unasked() {
    let (mut window, folder) = Window::on(ring());
    let path = folder.path().join("ring.ron");
    let newer = fs::read_to_string(&path).unwrap().replacen("volume:", "urgency: 3, volume:", 1);
    fs::write(&path, &newer).unwrap();
    window.act(Action::Open(Input::Path(path.clone())));
    assert!(window.says("urgency"));
    window.click("Continue");
    window.click("Save");
    window.click("Save here");
    assert!(window.says("Replace the file?"));
    assert_eq!(fs::read_to_string(&path).unwrap(), newer);
}

#[test]
fn a_save_that_fails_offers_another_place() {
    let (mut window, folder) = Window::on(ring());
    let mut permissions = fs::metadata(folder.path().join("ring.ron")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.path().join("ring.ron"), permissions).unwrap();
    window.set_volume(11.0);
    window.click("Save");
    assert!(window.says("read-only") && window.workspace().is_unsaved());
    window.click("Save somewhere else…");
    window.enter("copy");
    assert!(folder.path().join("copy.ron").exists() && !window.workspace().is_unsaved());
    assert_eq!(window.saved_volume(), 10.0);
}

#[test]
fn the_dialog_lists_only_what_suits_and_goes_into_folders() {
    let (mut window, folder) = Window::on(ring());
    fs::write(folder.path().join("notes.txt"), "").unwrap();
    fs::create_dir(folder.path().join("inner")).unwrap();
    window.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
    assert!(window.says("ring.ron") && window.says("inner") && !window.says("notes.txt"));
    window.enter("inner");
    window.enter("deep");
    assert!(folder.path().join("inner/deep.ron").exists());
    window.press(Modifiers::COMMAND, Key::O);
    window.enter("missing.ron");
    assert!(window.says("There is no \"missing.ron\""));
    window.click("The folder above");
    window.click("ring.ron");
    window.click("Open it");
    assert_eq!(window.harness.state().files.name(), "ring");
}

#[test]
fn a_recovery_copy_that_could_not_be_written_is_tried_again() {
    let (mut killed, folder) = Window::on(ring());
    let blocker = folder.path().join("data/recovery");
    fs::write(&blocker, "in the way").unwrap();
    killed.set_volume(11.0);
    killed.idle(3);
    assert!(killed.says("Autosave failed"));
    fs::remove_file(&blocker).unwrap();
    killed.idle(11);
    assert_eq!(killed.killed_and_recovered().volume(), 11.0);
}

#[test]
fn edits_made_during_a_solve_outlive_a_kill() {
    let (mut killed, _folder) = Window::on(ring());
    killed.start_slow_solve();
    killed.set_volume(11.0);
    killed.idle(3);
    assert_eq!(killed.killed_and_recovered().volume(), 11.0);
}

#[test]
fn a_plan_belongs_to_the_scenario_as_its_solve_found_it() {
    let (mut window, _folder) = Window::on(ring());
    window.set_volume(20.0);
    window.start_slow_solve();
    window.click("Undo");
    window.act(Action::edit("Delete", Edit::Delete { table: TableId::Nodes, rows: vec![0] }));
    window.click("Stop");
    window.until(|window| window.cost().is_some());
    window.settle();
    assert!(window.cost() == Some(20.0) && window.says("Out of date"));
}

#[test]
fn opening_or_closing_during_a_solve_asks_first() {
    let (mut window, _folder) = Window::on(ring());
    window.start_slow_solve();
    assert!(!window.try_closing());
    window.click("Go back");
    assert!(window.harness.state().runner.job().is_some());
    window.press(Modifiers::COMMAND, Key::N);
    window.click("Give it up");
    assert!(window.workspace().scenario().nodes.is_empty() && window.workspace().document().runs.is_empty());
    assert!(window.harness.state().runner.job().is_none());
}

#[test]
fn closing_over_an_open_file_dialog_still_saves() {
    let (mut window, _folder) = Window::on(ring());
    window.set_volume(11.0);
    window.press(Modifiers::COMMAND, Key::O);
    assert!(!window.try_closing());
    window.click("Save changes");
    assert!(window.saved_volume() == 11.0 && !window.harness.state().files.is_occupied());
}

#[test]
fn very_long_names_push_nothing_off_the_screen() {
    use crate::app::workspace::{Selection, VariantChange};
    let (mut window, _folder) = Window::on(protected_ring());
    let map = window.harness.get_by_label("Network map").rect().x_range();
    let long = |letter: &str| letter.repeat(3000);
    let mut settings = protected_ring().settings;
    (settings.title, settings.units, settings.currency) = (long("T").into(), long("U").into(), long("C").into());
    let renames = [(TableId::Nodes, "W"), (TableId::Links, "Щ "), (TableId::Demands, "M")];
    let renames = renames.map(|(table, letter)| Edit::set(table, 0, "name", long(letter).trim()));
    window.act(Action::edit(
        "Rename",
        Edit::Batch([Edit::Settings(Box::new(settings))].into_iter().chain(renames).collect()),
    ));
    window.act(Action::Variants(VariantChange::Rename(long("V"))));
    for step in ["Solve", "Solve", "Compare plans", "No problems", "Check the network"] {
        window.click(step);
        for table in [TableId::Nodes, TableId::Links, TableId::Demands] {
            window.act(Action::Select(Selection::one(table, 0)));
            assert_eq!(window.harness.get_by_label("Network map").rect().x_range(), map, "{step}, {table:?}");
        }
    }
    window.click("Save");
    assert!(!window.workspace().is_unsaved());
}

#[test]
fn a_click_on_stop_just_after_the_end_starts_nothing() {
    let (mut window, _folder) = Window::on(ring());
    window.start_slow_solve();
    let button = window.harness.get_by_role_and_label(Role::Button, "Stop").rect().center();
    window.harness.hover_at(button);
    window.harness.state().runner.stop();
    window.until(|window| window.harness.state().runner.job().is_none());
    window.waits_for_jobs = true;
    let runs_after_a_click = |window: &mut Window| {
        window.click_at(button);
        window.idle(1);
        window.workspace().document().runs.len()
    };
    assert_eq!(runs_after_a_click(&mut window), 1);
    assert_eq!(runs_after_a_click(&mut window), 2);
}
