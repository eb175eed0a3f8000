use super::*;
use crate::app::action::Action;
use crate::app::command::Command;
use crate::editing::tests_of_loose_ends::drawn;

fn in_four_pieces() -> Scenario {
    let main: &[_] = &[[0.0, 0.0], [2.0, 0.0]];
    drawn(&[main, &[[1.5, 1.0], [1.5, 0.005]], &[[2.008, 0.0], [3.0, 0.0]], &[[0.5, -0.05], [0.5, -1.0]]])
}

#[test]
fn loose_ends_are_shown_joined_and_undone() {
    let (mut window, _folder) = Window::on(in_four_pieces());
    assert!(!window.says("In 4 pieces"));
    window.act(Action::Run(Command::LooseEnds));
    assert!(window.says("In 4 pieces") && window.says("5 m from L1"));
    window.click("Show N7");
    assert!(is_near(window.view().coordinates(window.view().centre), [0.5, -0.05]));
    assert!(window.view().visible().height() < 0.5 && window.chosen(TableId::Nodes) == [6]);
    window.click("Join all (2)");
    assert!(window.says("In 2 pieces"));
    window.click("Join N7");
    assert!(window.says("All in one piece") && window.says("No loose ends"));
    (0..2).for_each(|_| window.undo_once());
    assert!(window.says("In 4 pieces") && *window.network() == in_four_pieces());
    window.tap(Key::Escape);
    assert!(!window.says("In 4 pieces"));
}

#[test]
fn opening_a_map_leads_to_its_loose_ends_and_to_joints_that_a_click_parts() {
    let folder = tempfile::tempdir().unwrap();
    let courses = ["[[10,50],[10.1,50]]", "[[10.05,50.02],[10.05,50.1]]", "[[10.02,49.99997],[10.02,49.9]]"];
    let geometry = courses.map(|points| format!(r#"{{"type":"LineString","coordinates":{points}}}"#));
    let lines = geometry.map(|it| format!(r#"{{"type":"Feature","properties":{{}},"geometry":{it}}}"#)).join(",");
    let path = folder.path().join("lines.geojson");
    std::fs::write(&path, format!(r#"{{"type":"FeatureCollection","features":[{lines}]}}"#)).unwrap();
    let mut window = Window::start(folder.path(), Some(path));
    assert!(window.says("Show 1 joint and 1 loose end on the map"));
    window.click("Leave as it is");
    assert!(window.says("In 2 pieces"));
    window.click("Joined 1");
    window.click(&format!("Part {}", window.workspace().joins[0].node));
    assert!(window.says("In 3 pieces") && window.network().links.len() == 3);
    window.undo_once();
    assert!(window.says("In 2 pieces") && window.says("Joined 1"));
}

#[test]
fn chains_are_merged_in_one_step_that_says_what_it_left() {
    let (mut window, _folder) = Window::on(ring());
    window.act(Action::Run(Command::MergeChains));
    assert!(window.says("took out 1 node. Left 3 nodes with two links: 2 named in another table; 1 to avoid"));
    assert_eq!(window.network().links.len(), 3);
    window.undo_once();
    assert_eq!(*window.network(), ring());
}
