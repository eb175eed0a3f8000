//! The inspector, used through the whole window.

use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::tests::{Window, protected_ring};
use crate::app::workspace::Selection;
use crate::editing::tests::square;
use crate::scenario::{Direction, GroupMember, TableId};
use eframe::egui::{Key, Modifiers, accesskit::Role};
use egui_kittest::kittest::Queryable;

#[test]
fn one_field_edits_every_selected_row_in_one_step() {
    let (mut window, _folder) = Window::on(square());
    window.act(Action::Select(Selection::of(TableId::Links, [0, 2, 4])));
    window.fill("Capacity", "unlimited");
    assert_eq!(window.capacities(), [f64::INFINITY, 10.0, f64::INFINITY, 10.0, f64::INFINITY]);
    window.click("Direction");
    window.click("shared");
    assert_eq!(
        [2, 3].map(|row| window.workspace().scenario().links[row].direction),
        [Direction::Shared, Direction::Duplex]
    );
    (0..2).for_each(|_| window.press(Modifiers::COMMAND, Key::Z));
    assert_eq!(*window.workspace().scenario(), square());
}

#[test]
fn a_node_is_renamed_and_placed_by_typing() {
    let (mut window, _folder) = Window::on(square());
    window.act(Action::Select(Selection::one(TableId::Nodes, 0)));
    window.fill("Name", "Alpha");
    window.fill("X", "far");
    assert!(window.says("\"far\" is not a number"));
    window.enter("-12,5");
    let scenario = window.workspace().scenario();
    assert_eq!((scenario.nodes[0].x, &*scenario.links[0].from), (Some(-12.5), "Alpha"));
}

#[test]
fn what_was_typed_goes_to_the_row_that_it_was_typed_for() {
    let (mut window, _folder) = Window::on(square());
    window.act(Action::Select(Selection::one(TableId::Demands, 0)));
    window.harness.get_by_role_and_label(Role::TextInput, "Volume").focus();
    window.settle();
    window.type_keys("99");
    window.click_cell("Name, row 2");
    assert_eq!(window.demand_lines()[..2], ["out A C 99", "back C A 5"]);
}

#[test]
fn a_links_worst_failure_is_one_click_away_and_a_demand_shows_its_routes_there() {
    let mut scenario = square();
    scenario.failures.truncate(2);
    scenario.futures[1].failure = "storm".into();
    scenario.demands[0].volume = 2.0;
    let (mut window, _folder) = Window::on(scenario);
    window.act(Action::Run(Command::Check));
    window.act(Action::Select(Selection::one(TableId::Links, 4)));
    assert!(window.says("Worst utilisation") && window.says("120%"));
    window.harness.get_all_by_role_and_label(Role::Link, "storm").next().unwrap().click_accesskit();
    window.settle();
    assert_eq!(window.workspace().state().map(|state| &**state), Some("storm"));
    window.act(Action::Select(Selection::one(TableId::Demands, 2)));
    assert!(window.says("Routes with storm") && window.says("B → C → A → D"));
}

#[test]
fn a_rule_waits_behind_more_until_it_is_used_and_a_share_is_a_percentage() {
    let (mut window, _folder) = Window::on(protected_ring());
    let field =
        |window: &Window| window.harness.query_by_role_and_label(Role::TextInput, "Load limit").map(|it| it.value());
    window.act(Action::Select(Selection::one(TableId::Links, 0)));
    assert_eq!(field(&window), None);
    window.click("More rules");
    window.fill("Load limit", "70");
    window.click("More rules");
    assert_eq!(window.workspace().scenario().links[0].load_limit, Some(0.7));
    assert_eq!(field(&window), Some(Some("70%".into())));
}

#[test]
fn a_demand_to_a_group_shows_its_nodes_its_routes_and_its_hops_against_the_limit() {
    let mut scenario = protected_ring();
    let member = |node: &str| GroupMember { group: "Caches".into(), node: node.into(), notes: Vec::new() };
    scenario.node_groups = vec![member("B"), member("C")];
    (scenario.demands[0].to, scenario.demands[0].max_hops) = ("Caches".into(), Some(2.0));
    let (mut window, _folder) = Window::on(scenario);
    window.act(Action::Run(Command::Solve));
    window.act(Action::Select(Selection::one(TableId::Demands, 0)));
    assert!(window.says("To any node of Caches: B, C") && window.says("2 (limit 2)"));
    window.act(Action::ShowState(Some("AB cut".into())));
    assert!(window.says("A → D → C") && window.says("2 hops"));
}
