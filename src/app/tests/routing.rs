//! Shortest routes and new metrics in the window.

use super::*;
use crate::scenario::{Model, Routes};

/// Its one demand crosses the ring, and each link has room for a little over half of it.
fn routed_ring() -> Scenario {
    let mut scenario = ring();
    (scenario.settings.routing, scenario.demands[0].to) = (Routes::Shortest, "C".into());
    let room = 0.625 * scenario.demands[0].volume;
    scenario.links.iter_mut().for_each(|link| link.capacity = room);
    scenario
}

fn lengthen_first_link(window: &mut Window) {
    window.act(Action::edit("Change metric", Edit::set(TableId::Links, 0, "metric", 5.0)));
}

#[test]
fn a_new_metric_redraws_the_loads_and_a_check_follows_it() {
    let (mut window, _folder) = Window::on(routed_ring());
    lengthen_first_link(&mut window);
    window.until(|window| window.says("The fullest link is at 160%"));
    assert!(window.says("Loads under these metrics") && window.says("With nothing failed"));
    window.click("Hide the loads");
    window.press(Modifiers::COMMAND, Key::Z);
    window.click("Check the network");
    window.until(|window| window.says("the worst utilisation is 80%"));
    lengthen_first_link(&mut window);
    window.until(|window| window.says("the worst utilisation is 160%"));
    assert!(!window.says("Out of date") && window.workspace().what_if().is_none());
}

#[test]
fn new_metrics_are_listed_and_applied() {
    let mut scenario = routed_ring();
    (scenario.settings.model, scenario.links[0].metric) = (Model::Metrics, Some(5.0));
    let (mut window, _folder) = Window::on(scenario);
    window.click("Solve");
    window.until(|window| window.says("80%, against 160% today"));
    assert!(window.says("Metrics to change"));
    window.click("Apply the plan");
    assert!(window.says("The network now has this plan's metrics."));
    window.click("Check it");
    window.until(|window| window.says("the worst utilisation is 80%"));
}
