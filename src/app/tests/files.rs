use super::*;
use crate::app::files::Input;
use crate::export::FORMATS;
use std::fs;

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        fs::read(&self.0).map_err(|error| error.to_string())
    }
}

impl Window {
    fn drop_file(&mut self, name: &str) {
        self.harness.input_mut().dropped_files.push(std::sync::Arc::new(Dropped(self.folder.join(name))));
        self.settle();
    }

    pub(super) fn saved_volume(&self) -> f64 {
        crate::formats::open(&self.folder.join("ring.ron")).unwrap().document.scenario().demands[0].volume
    }

    /// Returns whether the window let itself be closed.
    pub(super) fn try_closing(&mut self) -> bool {
        self.harness
            .input_mut()
            .viewports
            .entry(egui::ViewportId::ROOT)
            .or_default()
            .events
            .push(egui::ViewportEvent::Close);
        self.harness.step();
        let commands = &self.harness.output().viewport_output[&egui::ViewportId::ROOT].commands;
        let is_refused = commands.contains(&egui::ViewportCommand::CancelClose);
        self.settle();
        !is_refused
    }
}

#[test]
fn changes_are_never_discarded_without_asking() {
    let (mut window, _folder) = Window::on(ring());
    assert!(window.try_closing());
    window.set_volume(11.0);
    assert!(!window.try_closing());
    window.click("Cancel");
    window.press(Modifiers::COMMAND, Key::N);
    window.click("Save changes");
    assert!(window.workspace().scenario().nodes.is_empty());
    assert_eq!(window.saved_volume(), 11.0);

    window.drop_file("ring.ron");
    window.set_volume(12.0);
    assert!(!window.try_closing());
    window.click("Discard changes");
    assert!(window.try_closing());
    assert_eq!(window.saved_volume(), 11.0);
}

#[test]
fn a_file_that_cannot_be_read_or_written_loses_nothing() {
    let (mut window, folder) = Window::on(ring());
    fs::write(folder.path().join("empty.ron"), "").unwrap();
    window.drop_file("empty.ron");
    assert!(window.says("empty.ron: is empty"));
    window.click("Close");
    assert_eq!(window.workspace().scenario(), &ring());

    let doomed = folder.path().join("doomed");
    fs::create_dir(&doomed).unwrap();
    fs::copy(folder.path().join("ring.ron"), doomed.join("ring.ron")).unwrap();
    window.act(Action::Open(Input::Path(doomed.join("ring.ron"))));
    window.set_volume(11.0);
    fs::remove_dir_all(&doomed).unwrap();
    fs::write(&doomed, "now a file").unwrap();
    window.press(Modifiers::COMMAND, Key::N);
    window.click("Save changes");
    assert!(window.says("It was not saved") && window.workspace().is_unsaved());
    assert_eq!(window.workspace().scenario().demands[0].volume, 11.0);
}

#[test]
fn saving_asks_before_it_overwrites_what_another_window_saved() {
    let (mut window, folder) = Window::on(ring());
    window.set_volume(11.0);
    let file = fs::File::options().append(true).open(folder.path().join("ring.ron")).unwrap();
    file.set_modified(std::time::SystemTime::now() + Duration::from_secs(60)).unwrap();
    window.click("Save");
    assert_eq!(window.saved_volume(), 10.0);
    window.click("Overwrite");
    assert_eq!(window.saved_volume(), 11.0);
}

#[test]
fn work_is_recovered_after_a_kill_but_not_taken_from_a_living_window() {
    let (mut killed, folder) = Window::on(ring());
    killed.set_volume(11.0);
    killed.idle(3);
    assert!(!Window::start(folder.path(), None).says("Recover your work?"));
    // Dropping a window skips its exit, as a kill does.
    drop(killed);

    let mut window = Window::start(folder.path(), None);
    window.click("Recover");
    assert_eq!(window.workspace().scenario().demands[0].volume, 11.0);
    assert!(window.workspace().is_unsaved() && window.saved_volume() == 10.0);
    window.click("Save");
    assert_eq!(window.saved_volume(), 11.0);
    drop(window);
    assert!(!Window::start(folder.path(), None).says("Recover your work?"));
}

#[test]
fn a_bare_network_shows_its_warnings_and_is_offered_costs_and_demands() {
    let folder = tempfile::tempdir().unwrap();
    let node = |id, lon, lat| format!("node [ id {id} label \"N{id}\" Longitude {lon} Latitude {lat} ]");
    let edges = [(0, 1), (1, 2), (2, 0), (2, 2)].map(|(from, to)| format!("edge [ source {from} target {to} ]"));
    let gml = format!("graph [ {} {} {} {} ]", node(0, 30, 50), node(1, 24, 49), node(2, 31, 46), edges.join(" "));
    fs::write(folder.path().join("bare.gml"), &gml).unwrap();
    let mut window = Window::start(folder.path(), None);
    window.drop_file("bare.gml");
    assert!(window.says("Worth knowing"));
    window.click("Fill in");
    window.click("Solve");
    assert!(window.cost().unwrap() > 0.0);
    window.click("Save");
    window.press(Modifiers::NONE, Key::Enter);
    assert!(folder.path().join("bare.ron").exists());
    assert_eq!(fs::read_to_string(folder.path().join("bare.gml")).unwrap(), gml);
}

#[test]
fn one_table_of_a_folder_opens_the_whole_scenario() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("links.csv"), "from,to,capacity_cost\nA,B,2\n").unwrap();
    fs::write(folder.path().join("demands.csv"), "from,to,volume\nA,B,5\n").unwrap();
    let mut window = Window::start(folder.path(), Some(folder.path().join("links.csv")));
    window.click("Solve");
    assert_eq!(window.cost(), Some(10.0));
}

#[test]
fn a_report_names_the_author_from_the_dialog() {
    let (mut window, folder) = Window::on(protected_ring());
    window.click("Solve");
    window.press(Modifiers::COMMAND, Key::E);
    window.click("(.html)");
    window.fill("Author", "A. Planner");
    window.click("Choose where…");
    window.enter("out");
    assert!(fs::read_to_string(folder.path().join("out.html")).unwrap().contains("A. Planner · "));
}

#[test]
fn every_format_is_exported_and_a_stale_plan_goes_with_its_own_scenario() {
    let mut scenario = protected_ring();
    scenario.nodes.iter_mut().for_each(|node| (node.lon, node.lat) = (node.x.take(), node.y.take()));
    let (mut window, folder) = Window::on(scenario.clone());
    window.click("Solve");
    window.set_volume(11.0);
    for format in FORMATS {
        window.press(Modifiers::COMMAND, Key::E);
        window.click(&format!("(.{})", format.ending));
        window.click("Choose where…");
        window.enter("out");
        assert!(fs::metadata(folder.path().join("out").with_extension(format.ending)).unwrap().len() > 0);
    }
    window.press(Modifiers::COMMAND, Key::E);
    window.click("in a folder");
    window.press(Modifiers::NONE, Key::Enter);
    window.enter("tables v1.2");
    assert!(folder.path().join("tables v1.2/links.csv").exists());
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    assert!(read("out.csv").to_lowercase().contains("added") && read("out.svg").contains("Added capacity"));
    assert_eq!(crate::formats::from_ron(&read("out.ron")).unwrap().document.scenario(), &scenario);
    assert!(read("out.kml").contains("Added capacity"));
}
