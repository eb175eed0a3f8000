//! The window under questions other than that of capacity.

use super::*;
use crate::app::command::Command;
use crate::app::workspace::Selection;
use crate::formats::examples::EXAMPLES;
use crate::scenario::{Facility, Model};

#[test]
fn a_placement_is_set_up_from_the_map_solved_and_compared() {
    let (mut window, _folder) = Window::on(ring());
    window.click("Question");
    window.click("Where should new facilities stand?");
    assert!(!window.says("Check the network") && !window.says("Trade-offs") && !window.says("Draw links"));
    window.press(Modifiers::NONE, Key::F7);
    assert!(window.says("has no part in the question"));
    window.click("Solve");
    assert!(window.cost().is_none() && window.says("There is something to enter first. Name the new facilities."));
    window.click("Open the Trips table");
    assert!(window.says("Sort by Other facility"));

    let depot = Facility { name: "Depot".into(), ..Facility::default() };
    window.act(Action::edit("Add", Edit::append(TableId::Facilities, [depot])));
    window.act(Action::Select(Selection::of(TableId::Nodes, [0, 1])));
    window.click("Add a row");
    window.fill("Volume", "3");
    let trips = window.workspace().scenario().trips.iter();
    let trips: Vec<_> = trips.map(|trip| (&*trip.facility, &*trip.node, trip.volume)).collect();
    assert_eq!(trips, [("Depot", "A", 3.0), ("Depot", "B", 3.0)]);
    window.click("Solve");
    assert!((window.cost().unwrap() - 30.0).abs() < 1e-3 && !window.says("Apply the plan"));

    window.act(Action::edit("More", Edit::set(TableId::Trips, 0, "volume", 5.0)));
    window.click("Solve");
    window.click("Compare plans");
    let tables = &window.workspace().shown().unwrap().findings.tables;
    assert!(tables.iter().filter_map(|table| table.numbers("difference")).any(|change| change.contains(&2.0)));
}

#[test]
fn every_example_meets_its_needs_and_opens_on_a_filled_table() {
    for example in EXAMPLES {
        let scenario = crate::formats::from_ron(example.text).unwrap().document.scenario().clone();
        assert!(scenario.needs().iter().all(|need| need.is_met), "{}", example.title);
        assert!(!scenario.table(crate::app::questions::first_table(&scenario)).is_empty(), "{}", example.title);
    }
}

#[test]
fn the_open_table_follows_the_drawing_tool() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::start(folder.path(), None);
    window.click("New network");
    assert!(window.says("No nodes yet"));
    window.act(Action::Run(Command::LinkTool));
    assert!(window.says("No links yet"));
}

#[test]
fn work_without_places_has_no_map() {
    let mut scenario = Scenario::default();
    scenario.settings.model = Model::Allocation;
    let (window, _folder) = Window::on(scenario);
    assert!(!window.says("Network map") && window.says("Sort by Name"));
}

#[test]
fn a_long_table_is_sorted_over_several_frames() {
    let mut scenario = ring();
    let demand = scenario.demands.remove(0);
    let numbered = |number: u32| Demand { name: format!("D{number}").into(), volume: number.into(), ..demand.clone() };
    scenario.demands = (1..=21_000).map(numbered).collect();
    let (mut window, _folder) = Window::on(scenario);
    window.harness.get_by_label("Sort by Volume").click_accesskit();
    window.until(|window| window.says("Sorting…"));
    assert!(window.says("Name, row 1: D1"));
    window.until(|window| window.says("Name, row 21000: D21000"));
}

#[test]
fn a_figure_that_is_not_used_is_marked_where_it_stands() {
    let mut scenario = ring();
    (scenario.links[0].flow_cost, scenario.settings.budget) = (3.0, Some(5.0));
    let (mut window, _folder) = Window::on(scenario);
    assert!(window.says("2 inputs not used") && window.says("Not used by the capacity model, only by freight."));
    window.click("2 inputs not used");
    window.click("Go to Links · Flow cost");
    assert!(window.says("Flow cost, row 1: 3 (Not used, as the setting “Count the cost of carrying” is off.)"));
    window.act(Action::edit("Clear", Edit::set(TableId::Links, 0, "flow_cost", 0.0)));
    assert!(window.says("1 input not used"));
}

#[test]
fn a_folder_of_supplies_opens_with_a_model_that_carries_them() {
    let folder = tempfile::tempdir().unwrap();
    let tables = folder.path().join("water");
    std::fs::create_dir(&tables).unwrap();
    std::fs::write(tables.join("links.csv"), "from,to,capacity,build_cost\nA,B,3,\nA,B,9,5\n").unwrap();
    std::fs::write(tables.join("supplies.csv"), "product,node,amount\nwater,A,9\nwater,B,-5\n").unwrap();
    let mut window = Window::start(folder.path(), Some(tables));
    assert!(window.says("so modernise was chosen") && !window.says("To plan, it still needs"));
    window.click("Continue");
    window.act(Action::Run(Command::Check));
    assert!(window.says("the network loses 2 (40% of the traffic) even when nothing fails"));
}
