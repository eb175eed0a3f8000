//! The disaster tool, and the worst places for a disaster.

use super::*;
use crate::app::action::Action;
use crate::editing::Edit;
use crate::map::{Layer, MapRequest, Shown, map_svg};
use crate::scenario::{Disc, Pattern};
use eframe::egui::accesskit::Role;
use egui_kittest::kittest::Queryable;

/// The built ring with the tool in hand, whose first radius is then 0.5.
fn with_tool() -> (Window, tempfile::TempDir) {
    let (mut window, folder) = built_ring();
    window.tap(Key::X);
    (window, folder)
}

fn disc(window: &Window) -> Disc {
    window.workspace().disc().unwrap()
}

#[test]
fn a_dragged_disc_tells_what_it_destroys_and_one_undo_takes_it_away() {
    let (mut window, _folder) = with_tool();
    window.click_on(MIDDLE);
    assert!(window.says("It destroys nothing") && window.says("No traffic is lost"));
    window.drag(Modifiers::NONE, MIDDLE, [4.0, 0.0]);
    assert!(window.says("Disaster near A") && window.says("It cuts AB") && window.says("4 is lost, 40% of all"));
    window.drag(Modifiers::NONE, [4.0, 0.0], B);
    assert!(window.says("It destroys B") && window.says("10, 100% of all, starts or ends at a failed node"));
    assert!(window.says("No other traffic is lost") && is_near(disc(&window).centre, B));
    window.undo_once();
    assert!(window.workspace().what_if().is_none() && !window.workspace().is_unsaved());
}

#[test]
fn traffic_is_rerouted_only_for_other_damage_and_old_words_go_at_once() {
    let (mut window, _folder) = with_tool();
    window.click_on([3.0, 0.0]);
    let drawn = window.workspace().revisions().view;
    window.drag(Modifiers::NONE, [3.0, 0.0], [7.0, 0.0]);
    assert!(window.workspace().revisions().view == drawn && window.says("Disaster near B"));

    let elsewhere = crate::scenario::Terrain::new(window.network()).strike(Disc { centre: ON_CD, radius: 0.5 });
    window.harness.state_mut().workspace.perform(Action::WhatIf(Some(elsewhere)));
    window.harness.step();
    assert!(window.says("It cuts CD") && window.says("Legend: Rerouting") && !window.says("4 is lost"));
    window.settle();
    assert!(window.says("No traffic is lost"));
}

#[test]
fn the_rim_and_the_field_size_it_and_it_can_be_listed() {
    let (mut window, _folder) = with_tool();
    window.click_on([2.0, 2.0]);
    window.drag(Modifiers::NONE, [2.5, 2.0], [4.4, 2.0]);
    assert!(disc(&window).radius == 2.4 && is_near(disc(&window).centre, [2.0, 2.0]) && window.says("It cuts 2 links"));
    window.harness.get_by_role_and_label(Role::SpinButton, "Radius").focus();
    window.settle();
    window.enter("3");
    assert!(disc(&window).radius == 3.0 && window.says("It destroys A."));
    window.click("List this failure");
    let listed = Vec::from_iter(window.network().failures.iter().map(|hit| (&*hit.failure, &*hit.node)));
    assert_eq!(listed, [("Disaster near A", "A")]);
}

#[test]
fn a_node_that_is_moved_under_the_disc_is_destroyed() {
    let (mut window, _folder) = with_tool();
    window.click_on([5.0, 10.0]);
    window.act(Action::edit("Move node", Edit::set(TableId::Nodes, 3, "x", 5.0)));
    assert!(window.says("It destroys D."));
}

#[test]
fn one_click_plans_for_all_and_each_of_the_plans_disasters_has_its_disc() {
    let (mut window, _folder) = with_tool();
    window.click_on(ON_AB);
    window.click("Plan for all");
    assert_eq!(window.network().settings.failures.0, [Pattern::Links, Pattern::Disasters(0.5)]);
    window.tap(Key::F5);
    window.click_on(ON_AB);
    assert!(window.says("No traffic is lost"));
    window.click("As it stands");
    assert!(window.says("4 is lost"));
    let state = window.network().states().unwrap().pop().unwrap();
    window.act(Action::ShowState(Some(state.name.clone())));
    assert!(state.disc.is_some() && window.workspace().disc() == state.disc);

    let shown = window.workspace().shown().unwrap();
    let plan = window.workspace().plan().unwrap();
    let shown = Some(Shown { findings: &plan.findings, plan: Some(plan), scenario: &shown.scenario });
    let has_disc = |state| {
        let request = MapRequest { shown, layer: &Layer::State(state), ..MapRequest::new(window.network()) };
        map_svg(&request).contains("fill-opacity")
    };
    assert!(has_disc(state.name) && !has_disc("AB cut".into()));
}

#[test]
fn the_first_radius_is_the_scenarios() {
    let mut scenario = ring();
    scenario.settings.failures.0.push(Pattern::Disasters(1.5));
    let (mut window, _folder) = Window::on(scenario);
    window.tap(Key::X);
    window.click_on(MIDDLE);
    assert!(disc(&window).radius == 1.5 && !window.says("Plan for all"));
}

#[test]
fn the_worst_places_are_listed_and_shaded_and_follow_an_edit() {
    let (mut window, _folder) = with_tool();
    window.click("Worst places");
    let is_done = |window: &Window| window.says("Count the nodes' own") && !window.says("Stop the search");
    window.until(is_done);
    assert!(window.says("Traffic lost if centred here: 0, 0.5, 1, 2, 5, 10") && !window.says("Not worked out"));
    window.click("Near B: own 10, other 0");
    assert_eq!(&*window.workspace().what_if().unwrap().name, "B down");
    window.click("Count the nodes' own traffic");
    assert!(window.says("Shading: Other traffic lost") && window.says("Near A: own 0, other 10"));
    window.set_volume(7.0);
    assert!(!window.says("other 10"));
    window.until(is_done);
    assert!(window.says("Near A: own 0, other 7"));
    window.click("This disaster");
    assert!(!window.says("Shading"));
}

#[test]
fn a_node_without_a_position_is_named_and_no_disc_is_placed() {
    let mut scenario = ring();
    scenario.nodes[2].x = None;
    let (mut window, _folder) = Window::on(scenario);
    window.tap(Key::X);
    window.click_on(A);
    assert!(window.says("there is none for") && window.workspace().what_if().is_none());
}
