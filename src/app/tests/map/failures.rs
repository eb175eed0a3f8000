//! Failures and paths made on the map, and the what-if bench.

use super::*;
use crate::scenario::{Name, Pattern, Way};

fn hits(window: &Window) -> Vec<String> {
    window.network().failures.iter().map(|hit| format!("{}: {}{}", hit.failure, hit.node, hit.link)).collect()
}

fn lost(window: &Window) -> f64 {
    (window.workspace().flows().unwrap().what_if.unwrap().lost[0] * 1e4).round() / 1e4
}

#[test]
fn a_circle_and_a_selection_each_become_one_failure_that_counts() {
    let (mut window, _folder) = built_ring();
    window.click_on(ON_AB);
    window.click_with(Modifiers::SHIFT, ON_CD);
    window.press(Modifiers::COMMAND, Key::G);
    assert_eq!(hits(&window), ["Failure 1: AB", "Failure 1: CD"]);
    assert!(window.network().settings.failures.0.contains(&Pattern::Listed) && lost(&window) == 10.0);
    window.tap(Key::A);
    window.drag(Modifiers::NONE, [1.0, 9.0], [4.0, 9.0]);
    assert_eq!(hits(&window)[2..], ["Failure 2: D", "Failure 2: CD", "Failure 2: DA"]);
}

#[test]
fn breaking_a_link_reroutes_what_fits_and_tells_what_is_lost() {
    let (mut window, _folder) = built_ring();
    window.tap(Key::B);
    window.click_on(ON_AB);
    assert!(lost(&window) == 4.0 && window.says("4 is lost, 40% of all") && window.says("Legend: Flows: AB cut"));
    window.click("A → B 4");
    assert!(window.says("Legend: Routes of D1"));
    window.click_with(Modifiers::SHIFT, D);
    assert!(lost(&window) == 10.0 && window.says("No route is left for 1 demand"));
    window.click_on(D);
    assert_eq!(lost(&window), 4.0);
    window.tap(Key::Escape);
    assert!(window.workspace().flows().is_none() && window.network().failures.is_empty());
}

#[test]
fn one_direction_breaks_alone_and_can_be_listed() {
    let (mut window, _folder) = built_ring();
    window.tap(Key::B);
    window.click_with(Modifiers::COMMAND, [3.0, 0.0]);
    assert!(window.says("AB cut towards A") && window.says("No traffic is lost"));
    window.right_click_on(ON_AB);
    window.click("Only towards B");
    assert_eq!(lost(&window), 4.0);
    window.click("List this failure");
    assert_eq!((&*window.network().failures[0].link, window.network().failures[0].direction), ("AB", Way::Forward));
}

#[test]
fn a_break_is_tried_with_the_plan_or_without() {
    let (mut window, _folder) = built_ring();
    window.tap(Key::F5);
    window.tap(Key::B);
    window.click_on(ON_AB);
    assert_eq!(lost(&window), 0.0);
    window.click("As it stands");
    assert_eq!(lost(&window), 4.0);
}

#[test]
fn a_links_worst_failure_is_in_its_menu() {
    let (mut window, _folder) = built_ring();
    window.tap(Key::F7);
    window.right_click_on(ON_CD);
    window.click("Show AB cut");
    assert!(window.workspace().state() == Some(&"AB cut".into()) && window.says("Legend: Flows: AB cut"));
}

#[test]
fn bridges_and_cut_nodes_are_marked_before_any_solve() {
    let (mut window, _folder) = built_ring();
    assert!(!window.says("Weak spots"));
    window.click_on(ON_CD);
    window.tap(Key::Delete);
    assert!(window.says("3 vital links; 2 vital nodes"));
    window.tap(Key::W);
    assert!(!window.says("Weak spots"));
}

#[test]
fn a_path_is_clicked_out_and_a_link_that_does_not_lead_on_is_refused() {
    let (mut window, _folder) = built_ring();
    window.tap(Key::P);
    window.click_on(A);
    window.click_on(ON_CD);
    assert!(window.says("does not lead on from A"));
    [D, ON_CD, B].into_iter().for_each(|place| window.click_on(place));
    window.tap(Key::Enter);
    assert_eq!(window.network().paths[0].links, ["DA", "CD", "BC"].map(Name::from));
    window.act(crate::app::action::Action::Select(crate::app::workspace::Selection::one(TableId::Demands, 0)));
    window.click_on(D);
    window.tap(Key::Backspace);
    window.click_on(ON_AB);
    assert_eq!(window.network().paths[1].links, [Name::from("AB")]);
}

#[test]
fn the_shortest_path_goes_by_length_and_not_by_hops() {
    let mut scenario = ring();
    scenario.links[0].length = Some(50.0);
    let (mut window, _folder) = Window::on(scenario);
    window.tap(Key::R);
    window.click_on(A);
    window.click_on(B);
    assert!(window.says("30 long, over 3 links") && window.chosen(TableId::Links) == [1, 2, 3]);
}

#[test]
fn with_no_capacity_a_break_names_who_is_cut_off_and_a_new_link_mends_it() {
    let mut scenario = ring();
    scenario.links.remove(1);
    scenario.links.push(crate::scenario::Link {
        name: "CA".into(),
        from: "C".into(),
        to: "A".into(),
        ..Default::default()
    });
    let (mut window, _folder) = Window::on(scenario);
    window.tap(Key::B);
    window.click_on(ON_CD);
    assert!(window.says("Every demand still has a route") && !window.says("loses traffic"));
    assert!(f64::from(window.on_screen(C).x) < window.view().frame.x1 - crate::app::map::chrome::CARD_ROOM);
    window.click_on(ON_AB);
    assert!(window.says("B is cut off. No route is left for 1 demand") && window.says("No link has capacity yet"));
    window.tap(Key::L);
    window.click_on(B);
    window.click_on(C);
    assert!(window.workspace().what_if().is_none() && window.says("No weak spots left"));
}

#[test]
fn undo_mends_what_was_broken_by_hand_before_it_touches_an_edit() {
    let (mut window, _folder) = built_ring();
    window.set_volume(9.0);
    window.tap(Key::B);
    window.click_on(ON_AB);
    window.click_with(Modifiers::SHIFT, ON_CD);
    window.set_volume(8.0);
    let mut after_undo = || {
        window.press(Modifiers::COMMAND, Key::Z);
        let broken = window.workspace().what_if().map_or(0, |failure| failure.effects.len());
        (window.network().demands[0].volume, broken)
    };
    assert_eq!([(); 4].map(|()| after_undo()), [(9.0, 2), (9.0, 1), (9.0, 0), (10.0, 0)]);
}
