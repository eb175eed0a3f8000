use super::*;
use eframe::egui::{MouseWheelUnit, TouchPhase, vec2};

#[test]
fn the_wheel_zooms_about_the_pointer_a_drag_pans_and_f_fits() {
    let (mut window, _folder) = Window::on(ring());
    let (fitted, pointer) = (window.view(), window.on_screen([2.0, 3.0]));
    window.harness.hover_at(pointer);
    let (unit, delta, phase, modifiers) = (MouseWheelUnit::Line, vec2(0.0, 3.0), TouchPhase::Move, Modifiers::NONE);
    window.harness.event(Event::MouseWheel { unit, delta, phase, modifiers });
    window.idle(1);
    assert!(window.view().scale > 1.3 * fitted.scale && window.on_screen([2.0, 3.0]).distance(pointer) < 0.1);
    window.drag(Modifiers::NONE, [4.0, 4.0], [2.0, 3.0]);
    assert!(window.on_screen([4.0, 4.0]).distance(pointer) < 0.1 && *window.network() == ring());
    window.tap(Key::F);
    assert_eq!(window.view(), fitted);
}

#[test]
fn a_city_is_added_by_its_name() {
    let (mut window, _folder) = Window::on(crate::scenario::Scenario::default());
    window.press(Modifiers::COMMAND, Key::F);
    window.enter("porto");
    window.enter("Valencia");
    let nodes: Vec<_> = window.network().nodes.iter().map(|node| (node.name.to_string(), node.lon)).collect();
    assert_eq!(nodes, [("Porto".into(), Some(-8.62)), ("Valencia".into(), Some(-0.4))]);
}

#[test]
fn a_name_is_found_without_its_accents_and_brought_to_the_middle() {
    let mut scenario = ring();
    scenario.nodes.push(crate::scenario::Node {
        name: "Köln".into(),
        x: Some(90.0),
        y: Some(40.0),
        ..Default::default()
    });
    let (mut window, _folder) = Window::on(scenario);
    window.press(Modifiers::COMMAND, Key::F);
    window.enter("koln");
    assert_eq!(window.chosen(TableId::Nodes), [4]);
    assert!(is_near(window.view().coordinates(window.view().centre), [90.0, 40.0]));
}

#[test]
fn overlays_and_states_are_picked_from_lists_and_hovering_gives_the_figures() {
    let (mut window, _folder) = built_ring();
    window.tap(Key::F5);
    assert!(window.says("Legend: Added capacity"));
    window.harness.hover_at(window.on_screen(ON_CD));
    window.settle();
    assert!(window.says("C – D") && window.says("Worst utilisation"));
    window.click("Overlay");
    window.click("Total capacity");
    assert!(window.says("Legend: Total capacity"));
    window.click("State");
    window.click("BC cut");
    assert!(window.says("Legend: Flows: BC cut"));
    window.tap(Key::Escape);
    window.set_volume(11.0);
    assert!(window.says("Legend: Total capacity (out of date)"));
    window.gesture(
        PointerButton::Primary,
        Modifiers::NONE,
        &[pos(window.view().frame.origin()) + vec2(30.0, window.view().frame.height() as f32 - 20.0)],
    );
    window.settle();
    assert!(!window.says("Legend: Total capacity"), "a click folds the legend");
}

#[test]
fn a_node_is_picked_dragged_across_the_date_line_and_fitted() {
    let (mut scenario, places) = (ring(), [[178.0, -18.0], [-179.0, -18.0], [-179.0, -16.0], [178.0, -16.0]]);
    for (node, [lon, lat]) in scenario.nodes.iter_mut().zip(places) {
        (node.lon, node.lat, node.x, node.y) = (Some(lon), Some(lat), None, None);
    }
    let (mut window, _folder) = Window::on(scenario);
    assert!(window.view().visible().width() < 20.0);
    window.click_on(places[2]);
    assert_eq!(window.chosen(TableId::Nodes), [2]);
    window.click_on([179.9, -18.0]);
    assert_eq!(window.chosen(TableId::Links), [0]);
    for (from, to) in [(places[0], [-179.5, -17.0]), (places[2], [179.0, -16.5])] {
        let held = window.on_screen(to);
        window.drag(Modifiers::NONE, from, to);
        assert!(window.network().nodes.iter().any(|node| is_near(node.position(true).unwrap(), to)));
        assert!(window.on_screen(to).distance(held) < 0.1, "the map holds still");
    }
    window.tap(Key::F);
    assert!(window.view().visible().width() < 20.0);
}
