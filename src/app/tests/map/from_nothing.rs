//! A network that has only been drawn gives an answer worth seeing, whatever the question.

use super::*;
use crate::app::action::Action;
use crate::app::workspace::Selection;
use crate::scenario::{Model, Pattern, Patterns};

/// The ring's nodes, joined with the link tool after the question is chosen.
fn drawn_for(model: Model) -> (Window, tempfile::TempDir) {
    let mut scenario = Scenario { nodes: ring().nodes, ..Scenario::default() };
    scenario.settings.failures = Patterns(vec![Pattern::Links]);
    let (mut window, folder) = Window::on(scenario);
    window.click("Question");
    window.click(model.question());
    window.tap(Key::Escape);
    window.tap(Key::L);
    [A, B, C, D, A].into_iter().for_each(|corner| window.click_on(corner));
    (window, folder)
}

#[test]
fn a_drawn_ring_is_built_whole_to_survive_a_cut() {
    for (model, cost) in [(Model::Restoration, 400.0), (Model::Modernise, 40.0), (Model::Topology, 40.0)] {
        let (mut window, _folder) = drawn_for(model);
        if model != Model::Topology {
            window.tap(Key::D);
            window.drag(Modifiers::NONE, A, B);
        }
        window.click("Solve");
        assert!((window.cost().unwrap() - cost).abs() < 1e-6, "{model:?}: {:?}", window.cost());
    }
}

#[test]
fn goods_go_by_length_from_a_source_to_a_consumer() {
    let (mut window, _folder) = drawn_for(Model::Transport);
    for (node, button) in [(0, "Add a source here"), (2, "Add a consumer here")] {
        window.act(Action::Select(Selection::one(TableId::Nodes, node)));
        window.click(button);
    }
    window.click("Solve");
    assert_eq!(window.cost(), Some(20.0));
}

#[test]
fn solving_puts_the_drawing_tool_away() {
    let (mut window, _folder) = Window::on(protected_ring());
    window.tap(Key::N);
    window.click("Solve");
    window.click_on(ON_AB);
    assert_eq!((window.network(), window.chosen(TableId::Links)), (&protected_ring(), vec![0]));
}
