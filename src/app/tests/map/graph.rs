use super::*;

fn open_graph(window: &mut Window) {
    window.press(Modifiers::COMMAND, Key::Num2);
    window.idle(1);
}

fn in_graph(window: &Window, node: usize) -> Pos2 {
    window.harness.state().views.graph.on_screen(node)
}

#[test]
fn the_graph_shares_the_overlay_and_the_selection_and_comes_to_rest() {
    let (mut window, _folder) = built_ring();
    window.tap(Key::F5);
    open_graph(&mut window);
    assert!(window.says("Network graph") && window.says("Legend: Added capacity"));
    window.click_at(in_graph(&window, 2));
    assert_eq!(window.chosen(TableId::Nodes), [2]);
    let (from, other) = (in_graph(&window, 2), in_graph(&window, 0));
    let to = from.lerp(other, 0.3);
    window.gesture(PointerButton::Primary, Modifiers::NONE, &[from, from.lerp(to, 0.5), to]);
    assert!(in_graph(&window, 2).distance(to) < 1.0 && in_graph(&window, 0) == other && window.place_of(2) == C);
    window.idle(10);
    assert!(window.harness.output().viewport_output.values().all(|output| !output.repaint_delay.is_zero()));
}

#[test]
fn a_layout_is_applied_only_to_nodes_with_no_position() {
    let mut scenario = ring();
    (scenario.nodes[2].x, scenario.nodes[2].y) = (None, None);
    let (mut window, _folder) = Window::on(scenario);
    open_graph(&mut window);
    window.click("Apply to the map");
    let [x, y] = window.place_of(2);
    assert!(x > 7.0 && y > 7.0, "C is at {x}, {y} and not across the ring from A");
    assert_eq!([0, 1, 3].map(|node| window.place_of(node)), [A, B, D]);
}

#[test]
fn layers_go_by_hops_from_the_chief_node() {
    let (mut window, _folder) = Window::on(ring());
    open_graph(&mut window);
    window.click("Layers");
    let [a, b, c, d] = [0, 1, 2, 3].map(|node| in_graph(&window, node).y);
    assert!(a < b && b == d && d < c);
}
