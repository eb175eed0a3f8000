//! The solver's view, the race in it, and the small things that once got in the way.

use super::*;
use crate::app::command::Command;
use crate::app::workspace::Selection;
use crate::models::{Closing, Progress};
use crate::plan::TracePoint;

const BOUNDS: &str = "The best plan and the bound";
const GAP: &str = "The gap between them, on a log scale";

fn place(window: &Window, role: Role, label: &str) -> egui::Rect {
    window.harness.get_by_role_and_label(role, label).rect()
}

#[test]
fn a_solve_is_watched_beside_the_map_and_stays_there_after_its_end() {
    let (mut window, _folder) = Window::on(protected_ring());
    let point = |seconds, bound| TracePoint { seconds, round: 1, objective: Some(100.0), bound: Some(bound) };
    let bounds = [point(0.0, 50.0), point(1e-6, 80.0)].map(Progress::Bounds);
    window.start_slow_solve_with(bounds.into_iter().chain([Progress::Closing(Closing::Check)]).collect());
    window.until(|window| window.says("Independent check"));
    assert!(!window.says(GAP), "it opens only when asked");
    window.click("Watch the solver");
    assert!(window.says("The search is over") && window.says("Close enough: 0.0001%"));
    let has_room = |window: &Window| {
        let map = window.harness.get_by_label("Network map").rect();
        let plots = [BOUNDS, GAP].map(|title| place(window, Role::Image, title));
        map.width() > 400.0 && plots.iter().all(|plot| plot.height() > 130.0 && plot.right() <= map.left())
    };
    assert!(has_room(&window));
    window.idle(1);
    window.click("Stop this work");
    window.until(|window| window.cost().is_some());
    window.settle();
    assert!(window.says("The solve has ended. Its best plan came after") && has_room(&window));
    window.click("Close the solver's view");
    assert!(!window.says(GAP) && window.says("Any one link fails"));
}

#[test]
fn a_race_is_stepped_through_and_replayed() {
    let (mut window, _folder) = Window::on(protected_ring());
    window.click("Race");
    for method in ["Kelley's cutting planes", "Ellipsoid method, modified", "Subgradient descent"] {
        window.click(method);
    }
    window.click("Start the race");
    window.click("Oracle calls");
    assert!(window.says("At the end") && !window.says("running"));
    window.click("Step back");
    assert!(window.says("After ") && window.says("running"));
    window.click("Step forward");
    assert!(window.says("At the end"));
    window.click("Replay");
    assert!(window.says("Pause") && window.says("running"));
    window.idle(9);
    assert!(window.says("At the end") && !window.says("Pause"));

    window.click("Export the plot: Race");
    window.enter("race.xlsx");
    assert!(window.says("cannot be saved as .xlsx") && !window.folder.join("race.xlsx.png").exists());
}

#[test]
fn solving_and_breaking_leave_the_map_where_it_is() {
    let (mut window, _folder) = Window::on(protected_ring());
    let view = |window: &Window| window.harness.state().views.map.view();
    let before = view(&window);
    window.act(Action::Select(Selection::one(TableId::Demands, 0)));
    window.press(Modifiers::NONE, Key::F5);
    assert!(window.says("Legend: Added capacity") && view(&window) == before);
    window.act(Action::Run(Command::BreakTool));
    let before = view(&window);
    let middle_of_ab = before.screen(before.projection.to_world([5.0, 0.0]));
    window.click_at(crate::app::map::screen::pos(middle_of_ab));
    window.settle();
    assert!(window.workspace().what_if().is_some() && view(&window) == before);
    window.act(Action::WhatIf(None));
    assert_eq!(view(&window), before);
}

#[test]
fn the_map_can_have_the_window_to_itself() {
    let (mut window, _folder) = Window::on(ring());
    let area = |window: &Window| window.harness.get_by_label("Network map").rect().area() / (1280.0 * 720.0);
    let usual = area(&window);
    window.press(Modifiers::NONE, Key::F11);
    window.idle(1);
    assert!(area(&window) > 0.75);
    window.press(Modifiers::NONE, Key::F11);
    window.idle(1);
    assert_eq!(area(&window), usual);
}

#[test]
fn the_icons_stay_put_when_the_question_changes() {
    let (mut window, _folder) = Window::on(ring());
    let places = |window: &Window| ["Save", "Light or dark", "Shortest path"].map(|it| place(window, Role::Button, it));
    let before = places(&window);
    let settings = crate::scenario::Settings { model: crate::scenario::Model::Transport, ..Default::default() };
    window.act(Action::edit("Change model", Edit::Settings(Box::new(settings))));
    assert!(!window.says("Check the network") && places(&window) == before);
}

#[test]
fn a_setting_takes_a_number_as_people_write_it_and_keeps_one_that_it_refuses() {
    let mut scenario = ring();
    scenario.settings.model = crate::scenario::Model::Freight;
    let (mut window, _folder) = Window::on(scenario);
    const BUDGET: &str = "Budget to invest";
    for (text, budget) in [("10,000,000", 1e7), ("2.5m", 2.5e6), ("£300k", 3e5), ("ten", 3e5)] {
        window.fill(BUDGET, text);
        assert_eq!(window.workspace().scenario().settings.budget, Some(budget), "{text}");
    }
    let field = window.harness.get_by_role_and_label(Role::TextInput, BUDGET);
    assert!(field.value().as_deref() == Some("ten") && window.says("Not entered"));
}

#[test]
fn work_in_the_background_can_be_stopped_and_does_not_start_again() {
    let (mut window, _folder) = Window::on(protected_ring());
    let plan = crate::models::testing::solved(&protected_ring());
    let (context, app) = (window.harness.ctx.clone(), window.harness.state_mut());
    app.workspace.add_run(crate::plan::Run::unnamed(protected_ring().into(), plan));
    app.upkeep.tend(&context, &mut app.workspace, true, &mut Vec::new());
    app.perform_all(&context, vec![Action::Run(Command::Stop)]);
    assert!(!app.upkeep.can_stop());
    window.harness.step();
    assert!(!window.harness.state().upkeep.can_stop() && window.cost() == Some(100.0));
}
