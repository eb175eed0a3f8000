use super::*;
use crate::app::action::Action;
use crate::app::command::Command;
use crate::editing::Edit;
use crate::scenario::{Node, distance};

fn named(names: &[&str]) -> Vec<Node> {
    names.iter().map(|&name| Node { name: name.into(), ..Node::default() }).collect()
}

fn is_at(node: &Node, place: [f64; 2]) -> bool {
    !node.position_guessed && node.position(true).is_some_and(|at| distance(at, place, true) < 20.0)
}

#[test]
fn a_name_typed_on_the_map_is_offered_its_town_and_moves_only_when_asked() {
    let (mut window, _folder) = Window::on(Scenario::default());
    window.click_on([5.0, 45.0]);
    window.enter("Warszawa");
    assert!(window.says("Move Warszawa to") && is_at(&window.network().nodes[0], [5.0, 45.0]));
    window.click("Warsaw, Poland");
    assert!(is_at(&window.network().nodes[0], [21.0, 52.2]) && !window.says("Move Warszawa to"));
}

#[test]
fn a_network_on_a_grid_is_offered_no_town() {
    let (mut window, _folder) = Window::on(ring());
    window.act(Action::edit("Edit name", Edit::set(TableId::Nodes, 0, "name", "Warsaw")));
    assert!(!window.says("Move Warsaw to"));
}

#[test]
fn new_rows_lead_to_a_dialog_that_asks_and_names_what_it_lacks() {
    let (mut window, _folder) = Window::on(Scenario::default());
    window.act(Action::edit("Paste", Edit::append(TableId::Nodes, named(&["Bilbao", "Valencia", "Hut 7"]))));
    window.click("Place 2 nodes by name…");
    assert!(window.says("has 2 of the 3 nodes") && window.says("\"Hut 7\""));
    window.click("Town for Valencia");
    window.click("Venezuela (1.77M people)");
    window.click("Place them");
    assert!(is_at(&window.network().nodes[1], [-68.0, 10.2]));
}

#[test]
fn towns_in_a_file_are_placed_before_costs_follow_from_lengths() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("links.csv");
    std::fs::write(&path, "from,to\nWarszawa,Łódź\nŁódź,Kraków\n").unwrap();
    let mut window = Window::start(folder.path(), Some(path));
    window.click("Place them");
    window.click("Fill in");
    assert!((110.0..130.0).contains(&window.network().links[0].capacity_cost.unwrap()));

    window.act(Action::Run(Command::GenerateDemands));
    window.click("population (3 of 3 nodes matched)");
    window.click("Generate");
    window.until(|window| window.workspace().undo_label() == Some("Generate demands"));
    let volume = |name: &str| window.network().demands[window.network().index(TableId::Demands)[name]].volume;
    assert!(volume("Warszawa to Kraków") > 2.0 * volume("Łódź to Kraków"));
}

#[test]
fn find_goes_to_a_town_without_adding_it() {
    let (mut window, _folder) = Window::on(Scenario::default());
    window.press(Modifiers::COMMAND, Key::F);
    window.harness.event(Event::Text("muenchen".into()));
    window.settle();
    window.press(Modifiers::SHIFT, Key::Enter);
    assert!(is_near(window.view().coordinates(window.view().centre), [11.57, 48.13]));
    assert!(window.network().nodes.is_empty());
}
