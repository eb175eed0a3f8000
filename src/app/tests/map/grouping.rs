//! Risk groups, groups of nodes and maintenance, made on the map and in the set-up.

use super::*;
use crate::app::action::Action;
use crate::app::command::Command;
use crate::scenario::Link;

fn risks(window: &Window) -> Vec<&str> {
    window.network().links.iter().map(|link| &*link.risk_groups).collect()
}

fn failures(window: &Window) -> String {
    window.network().settings.failures.to_string()
}

#[test]
fn selected_links_become_a_risk_group_that_fails_in_one_undo_step() {
    let (mut window, _folder) = built_ring();
    window.click_on(ON_AB);
    window.click_with(Modifiers::SHIFT, ON_CD);
    window.right_click_on(ON_AB);
    window.click("Make a risk group…");
    window.enter("a;b");
    assert!(window.says("cannot hold a semicolon"));
    window.enter("Bridge");
    assert_eq!((risks(&window), &*failures(&window)), (vec!["Bridge", "", "Bridge", ""], "links,risk-groups"));
    window.act(Action::Run(Command::MakeRiskGroup));
    window.click("Make the group");
    assert_eq!(risks(&window)[0], "Bridge; Risk 1");
    window.click("Set-up");
    window.click("2 groups");
    window.click("Remove the risk group Bridge");
    assert_eq!(risks(&window)[0], "Risk 1");
    (0..3).for_each(|_| window.undo_once());
    assert_eq!((risks(&window), &*failures(&window)), (vec![""; 4], "links"));
}

#[test]
fn selected_nodes_become_a_group_that_no_node_is_named_like() {
    let (mut window, _folder) = built_ring();
    window.click_on(C);
    window.click_with(Modifiers::SHIFT, D);
    window.right_click_on(D);
    window.click("Make a group of nodes…");
    window.enter("A");
    assert!(window.says("A node has that name") && window.network().node_groups.is_empty());
    window.enter("Caches");
    assert_eq!(window.network().groups()["Caches"], [2, 3]);
}

#[test]
fn a_selected_link_goes_into_maintenance_and_a_tick_takes_it_out() {
    let (mut window, _folder) = built_ring();
    window.right_click_on(ON_CD);
    window.click("Take down for maintenance");
    assert_eq!(window.network().states().unwrap().len(), 10);
    window.click("Set-up");
    window.fill("Links in maintenance", "CD, XY");
    window.until(|window| window.says("there is no link \"XY\""));
    window.click("Some links are in maintenance");
    assert!(window.network().settings.maintenance.is_empty() && !window.says("Some links are in maintenance"));
}

#[test]
fn a_kind_shows_its_figure_only_while_it_is_on() {
    let (mut window, _folder) = built_ring();
    assert!(!window.says("A disaster strikes"));
    window.click("More kinds of failure");
    window.idle(1);
    assert!(!window.says("Radius"));
    window.click("A disaster strikes anywhere");
    window.fill("Radius of a disaster", "0");
    assert!(window.says("\"0\" is not a distance"));
    window.fill("Radius of a disaster", "1.5");
    window.click("The likeliest failures happen");
    window.fill("Share of the time to cover", "99.5");
    assert_eq!(failures(&window), "links,disasters:1.5,likeliest:0.995");
    window.click("A disaster strikes anywhere");
    assert_eq!(failures(&window), "links,likeliest:0.995");
}

#[test]
fn the_map_offers_links_that_run_together_until_they_are_in_a_group() {
    let mut scenario = protected_ring();
    let beside = |row: usize| Link { name: format!("second {row}").into(), ..scenario.links[row].clone() };
    scenario.links.extend([0, 2].map(beside));
    let (mut window, _folder) = Window::on(scenario);
    window.act(Action::Run(Command::FindSharedRisks));
    window.until(|window| window.says("2 groups found"));
    window.click("2 groups found");
    assert!(!window.says("Add 2 groups"));
    window.click("2 groups found");
    window.click("Add 2 groups");
    assert_eq!(Vec::from_iter(window.network().risk_groups().into_values()), [[0, 4], [2, 5]]);
    assert_eq!(failures(&window), "links,risk-groups");
    window.act(Action::Run(Command::FindSharedRisks));
    window.until(|window| window.says("No links run that close together, but for"));
}
