use super::*;
use crate::scenario::{GroupMember, Link};
use eframe::egui::OutputCommand;

fn ends(link: &Link) -> [&str; 2] {
    [&link.from, &link.to]
}

#[test]
fn a_chain_makes_nodes_and_priced_links_and_a_drag_makes_a_demand() {
    let (mut window, _folder) = Window::on(Scenario::default());
    let [paris, berlin, vienna, bend] = [[2.4, 48.9], [13.4, 52.5], [16.4, 48.2], [9.0, 45.0]];
    window.tap(Key::L);
    [paris, berlin, vienna].into_iter().for_each(|city| window.click_on(city));
    window.click_with(Modifiers::SHIFT, bend);
    window.click_on(paris);
    window.tap(Key::D);
    window.drag(Modifiers::NONE, berlin, paris);
    let Scenario { nodes, links, demands, .. } = window.network();
    assert!(nodes.len() == 3 && is_near([nodes[1].lon.unwrap(), nodes[1].lat.unwrap()], berlin));
    assert_eq!(links.iter().map(ends).collect::<Vec<_>>(), [["N1", "N2"], ["N2", "N3"], ["N3", "N1"]]);
    assert!((860.0..880.0).contains(&links[0].capacity_cost.unwrap()) && is_near(links[2].bends[0], bend));
    assert_eq!((&*demands[0].from, &*demands[0].to, demands[0].volume), ("N2", "N1", 10.0));
}

#[test]
fn a_network_on_a_grid_gets_x_and_y_and_a_name_typed_in_place() {
    let (mut window, _folder) = Window::on(Scenario::default());
    window.click("a grid");
    window.click_on([300.0, 200.0]);
    window.harness.event(Event::Text("Depot".into()));
    window.click_on([300.0, 500.0]);
    window.harness.event(Event::Text("Port".into()));
    window.tap(Key::Enter);
    assert_eq!(&*window.network().nodes[1].name, "Port");
    let node = &window.network().nodes[0];
    assert_eq!((&*node.name, node.lon, window.place_of(0).map(f64::round)), ("Depot", None, [300.0, 200.0]));
}

#[test]
fn a_box_selects_and_a_drag_or_a_run_of_nudges_is_one_undo_step() {
    let (mut window, _folder) = built_ring();
    window.drag(Modifiers::SHIFT, [-2.0, -2.0], [12.0, 2.0]);
    assert_eq!((window.chosen(TableId::Nodes), window.chosen(TableId::Links)), (vec![0, 1], vec![0]));
    window.drag(Modifiers::NONE, A, [1.0, 3.0]);
    assert!(is_near(window.place_of(1), [11.0, 3.0]) && window.place_of(2) == C);
    let dragged = window.network().clone();
    (0..3).for_each(|_| window.tap(Key::ArrowUp));
    assert!(window.place_of(1)[1] > 3.2);
    window.undo_once();
    assert_eq!(*window.network(), dragged);
    window.undo_once();
    assert_eq!(window.place_of(1), B);
    window.click_on(C);
    window.click_with(Modifiers::SHIFT, D);
    assert_eq!(window.chosen(TableId::Nodes), [2, 3]);
}

#[test]
fn deleting_a_node_says_what_else_went() {
    let (mut window, _folder) = built_ring();
    window.click_on(A);
    window.tap(Key::Delete);
    assert!(window.says("2 links") && window.network().demands.is_empty());
    window.undo_once();
    assert_eq!((window.network().nodes.len(), window.network().links.len()), (4, 4));
}

#[test]
fn a_link_bends_straightens_and_splits() {
    let (mut window, _folder) = built_ring();
    window.click_on(ON_AB);
    window.drag(Modifiers::NONE, ON_AB, MIDDLE);
    assert!(is_near(window.network().links[0].bends[0], MIDDLE));
    window.double_click_on(MIDDLE);
    assert!(window.network().links[0].bends.is_empty());
    window.tap(Key::N);
    window.click_on([4.0, 0.1]);
    assert!(is_near(window.place_of(4), [4.0, 0.0]));
    assert_eq!([0, 4].map(|link| ends(&window.network().links[link])), [["A", "N5"], ["N5", "B"]]);
}

#[test]
fn a_copy_is_pasted_at_the_pointer_with_its_links_and_demands() {
    let (mut window, _folder) = built_ring();
    window.drag(Modifiers::SHIFT, [-2.0, -2.0], [12.0, 2.0]);
    window.harness.event(Event::Copy);
    window.harness.step();
    let [OutputCommand::CopyText(text)] = &window.harness.output().platform_output.commands.clone()[..] else {
        panic!("nothing was copied")
    };
    window.harness.hover_at(window.on_screen(MIDDLE));
    window.harness.event(Event::Paste(text.clone()));
    window.settle();
    let Scenario { links, demands, .. } = window.network();
    assert_eq!((ends(&links[4]), links[4].capacity, &*demands[1].to), (["A (2)", "B (2)"], 10.0, "B (2)"));
    assert!(is_near(window.place_of(5), [10.0, 5.0]) && window.chosen(TableId::Nodes) == [4, 5]);
    window.harness.event(Event::Paste("a shopping list".into()));
    window.settle();
    assert!(window.says("holds no nodes") && window.network().nodes.len() == 6);
}

#[test]
fn a_copy_of_a_whole_group_is_a_group_of_its_own_with_its_demands() {
    let mut scenario = ring();
    let member =
        |(group, node): (&str, &str)| GroupMember { group: group.into(), node: node.into(), notes: Vec::new() };
    scenario.node_groups = [("near", "B"), ("wide", "B"), ("wide", "C")].map(member).into();
    scenario.demands[0].to = "near".into();
    let (mut window, _folder) = Window::on(scenario);
    window.tap(Key::Minus);
    window.tap(Key::Minus);
    window.drag(Modifiers::SHIFT, [-2.0, -2.0], [12.0, 2.0]);
    let text = window.copied().unwrap();
    window.paste_text(&text);
    assert_eq!(window.network().node_groups[3..], [member(("near (2)", "B (2)"))]);
    assert_eq!(window.demand_lines()[1], "D1 (2) A (2) near (2) 10");
}

#[test]
fn moving_one_node_of_a_network_with_no_positions_leaves_the_others_where_they_were_drawn() {
    let mut scenario = ring();
    scenario.nodes.iter_mut().for_each(|node| (node.x, node.y) = (None, None));
    let guesses = crate::editing::positions(&scenario);
    let (mut window, _folder) = Window::on(scenario);
    assert!(window.says("position guessed"));
    window.drag(Modifiers::NONE, guesses[0], [guesses[0][0] + 20.0, guesses[0][1]]);
    assert!((1..4).all(|node| window.on_screen(window.place_of(node)).distance(window.on_screen(guesses[node])) < 0.5));
    let flags: Vec<_> = window.network().nodes.iter().map(|node| node.position_guessed).collect();
    assert_eq!(flags, [false, true, true, true]);
}

#[test]
fn a_background_picture_is_moved_and_sized_and_a_file_that_is_none_is_refused() {
    let (mut window, folder) = built_ring();
    let choose = |window: &mut Window, name: &str| {
        let (app, mut actions) = (window.harness.state_mut(), Vec::new());
        app.views.map.set_background(&folder.path().join(name), &app.workspace, &mut actions);
        actions.into_iter().for_each(|action| window.act(action));
    };
    image::RgbImage::new(20, 10).save(folder.path().join("plan.png")).unwrap();
    choose(&mut window, "plan.png");
    let corners = |window: &Window| window.network().background.as_ref().unwrap().corners;
    let [low, high] = corners(&window);
    window.drag(Modifiers::NONE, A, [2.0, 1.0]);
    let [low, high] = [low, high].map(|[x, y]| [x + 2.0, y + 1.0]);
    assert!(is_near(corners(&window)[0], low));
    window.drag(Modifiers::NONE, low, [high[0] - 8.0, high[1] - 4.0]);
    assert!(is_near(corners(&window)[0], [high[0] - 8.0, high[1] - 4.0]) && is_near(corners(&window)[1], high));
    choose(&mut window, "ring.ron");
    assert!(window.says("ring.ron cannot be the background") && window.network().background.is_some());
}
