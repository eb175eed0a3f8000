//! What is not in use stays out of sight.

use super::*;
use crate::app::command::Command;
use crate::formats::examples::EXAMPLES;
use crate::scenario::Model;

fn has(window: &Window, label: &str) -> bool {
    window.harness.query_all_by_label(label).next().is_some()
}

#[test]
fn the_start_page_shows_every_question_at_a_glance_and_every_example_on_request() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::start(folder.path(), None);
    let on_show =
        |window: &Window| Vec::from_iter(EXAMPLES.iter().filter(|it| has(window, &format!("Example: {}", it.title))));
    let first = on_show(&window);
    assert!(first.len() <= 18 && Model::all().all(|model| first.iter().any(|example| example.model == model)));
    assert!(window.harness.get_all_by_label_contains("Example: ").all(|card| card.rect().bottom() < 720.0));
    assert!(has(&window, "File") && !has(&window, "Data") && !window.says("Recent files"));
    for (family, _) in crate::app::questions::families() {
        window.click(&format!("more: {family}"));
    }
    assert_eq!(on_show(&window).len(), EXAMPLES.len());
}

#[test]
fn an_empty_network_offers_only_what_helps_to_draw_it() {
    const LATER: [&str; 6] = ["What if it breaks", "Overlay", "Graph", "Runs", "Trade-offs", "Race"];
    let (empty, _folder) = Window::on(Scenario::default());
    let (drawn, _folder) = Window::on(ring());
    for label in LATER {
        assert!(!has(&empty, label) && has(&drawn, label), "{label}");
    }
}

#[test]
fn the_problems_tab_comes_with_the_first_problem() {
    let (mut window, _folder) = Window::on(ring());
    assert!(!has(&window, "Problems"));
    window.set_volume(-1.0);
    assert!(has(&window, "Problems"));
}

#[test]
fn a_rare_setting_leaves_advanced_once_it_is_filled_in() {
    const RARE: &str = "Fewest sites that must open";
    let mut scenario = ring();
    scenario.settings.model = Model::Location;
    let (mut window, _folder) = Window::on(scenario);
    assert!(!window.says(RARE));
    window.click("Advanced");
    window.idle(1);
    window.fill(RARE, "2");
    window.click("Advanced");
    window.idle(1);
    assert!(window.says(RARE) && !window.says("Time limit"));
}

#[test]
fn a_check_without_capacity_is_not_said_to_lose_all_the_traffic() {
    let (mut window, _folder) = Window::on(protected_ring());
    window.act(Action::Run(Command::Check));
    window.click("Runs");
    assert!(window.says("No link has capacity") && !window.says("Loses at worst"));
}
