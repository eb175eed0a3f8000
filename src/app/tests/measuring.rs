//! Filling in metrics, and estimating demands from measured loads.

use super::*;
use crate::app::command::Command;
use crate::scenario::Routes;

impl Window {
    fn accept_dialog(&mut self) {
        self.until(|window| !window.says("Fitting the demands"));
        self.settle();
        self.click("Apply");
        self.until(|window| window.harness.query_by_label("Cancel").is_none());
        self.settle();
    }
}

#[test]
fn metrics_and_the_switch_of_routing_are_one_undo_step() {
    let (mut window, _folder) = Window::on(ring());
    let before = window.workspace().scenario().clone();
    for tab in ["Demands tab", "Links tab"] {
        window.click(tab);
        assert!(!window.says("Fill in metrics") && !window.says("Estimate demands"));
    }
    window.act(Action::Run(Command::FillMetrics));
    window.click("larger links get lower metrics");
    assert!(window.says("\"AB\" and 3 other links have no capacity"));
    window.click("Length");
    assert!(window.says("Gives 4 links the metric 100"));
    window.accept_dialog();
    let scenario = window.workspace().scenario();
    assert_eq!((scenario.links[3].metrics(), scenario.settings.routing), ([100, 100], Routes::Shortest));
    assert!(window.says("Fill in metrics"));
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(*window.workspace().scenario(), before);
}

#[test]
fn an_estimate_says_how_well_it_fits_before_it_changes_anything() {
    let mut scenario = ring();
    scenario.links[0].metric = Some(9.0);
    for (link, load) in scenario.links[1..].iter_mut().zip([40.0, 400.0, 40.0]) {
        link.measured_load_back = Some(load);
    }
    let (mut window, _folder) = Window::on(scenario);
    let before = window.workspace().scenario().clone();
    window.click("Demands tab");
    window.click("Estimate demands from loads…");
    window.until(|window| window.says("reproduces all 3 measured loads"));
    window.click("Today's demands");
    window.until(|window| window.says("reproduces 2 of 3 measured loads"));
    assert!(window.says("1 load cannot be reconciled") && window.says("Conflicts with the others"));
    assert_eq!(*window.workspace().scenario(), before);
    window.accept_dialog();
    let scenario = window.workspace().scenario();
    assert_eq!((scenario.demands[0].volume, scenario.settings.routing), (40.0, Routes::Shortest));
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(*window.workspace().scenario(), before);
}

#[test]
fn without_measured_loads_the_dialog_says_where_they_go() {
    let (mut window, _folder) = Window::on(ring());
    window.act(Action::Run(Command::EstimateDemands));
    window.press(Modifiers::NONE, Key::Enter);
    assert!(window.says("No link has a measured load yet"));
}
