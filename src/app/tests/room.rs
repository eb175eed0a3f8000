//! The map's share of the window.

use super::*;
use crate::app::command::Command;
use crate::app::files::Input;
use crate::app::workspace::Selection;

fn map_share(window: &Window) -> f32 {
    window.harness.get_by_label("Network map").rect().area() / (1280.0 * 720.0)
}

fn on_small_screen() -> (Window, tempfile::TempDir) {
    let (mut window, folder) = Window::on(protected_ring());
    let viewport = window.harness.input_mut().viewports.entry(egui::ViewportId::ROOT).or_default();
    viewport.monitor_size = Some([1280.0, 720.0].into());
    window.idle(1);
    (window, folder)
}

#[test]
fn on_a_small_screen_the_set_up_gives_way_to_the_tables() {
    let (mut window, _folder) = on_small_screen();
    let click = |window: &mut Window, words| {
        window.click(words);
        window.idle(1);
    };
    assert!(window.says("Any one link fails") && map_share(&window) > 0.45, "{}", map_share(&window));
    click(&mut window, Command::ToggleTables.label());
    assert!(window.says("Links tab") && !window.says("Any one link fails"));
    assert!(map_share(&window) > 0.43, "{}", map_share(&window));
    window.harness.get_by_label("Network map").hover();
    window.idle(1);
    assert!(window.says("Click to select"));

    window.act(Action::Run(Command::ToggleTables));
    window.idle(1);
    assert!(window.says("Any one link fails") && !window.says("Show the set-up"));
    click(&mut window, Command::ToggleTables.label());
    click(&mut window, "Show the set-up");
    assert!(window.says("Any one link fails") && window.says("Links tab"));
}

#[test]
fn on_a_small_screen_an_example_has_the_room_of_the_set_up_until_something_is_selected() {
    let (mut window, _folder) = on_small_screen();
    let example = crate::formats::examples::EXAMPLES.iter().find(|example| example.file == "net6.ron").unwrap();
    let open = |window: &mut Window, input| {
        window.act(Action::Open(input));
        window.idle(1);
    };
    open(&mut window, Input::Example(example));
    assert!(map_share(&window) > 0.6 && window.says("Show the set-up"), "{}", map_share(&window));
    window.act(Action::Select(Selection::one(TableId::Links, 0)));
    window.idle(1);
    assert!(window.says("Capacity cost") && !window.says("Show the set-up"));

    open(&mut window, Input::Example(example));
    open(&mut window, Input::Blank);
    assert!(window.says("Any one link fails"));
    window.click(Command::ToggleSetup.label());
    window.idle(1);
    assert!(map_share(&window) > 0.6 && window.says("Show the set-up"));
}

#[test]
fn beside_the_solver_the_whole_network_shows_and_afterwards_the_view_is_back() {
    let (mut window, _folder) = Window::on(ring());
    let view = |window: &Window| window.harness.state().views.map.view();
    let shows_all = |window: &Window| {
        let view = view(window);
        [[0.0, 0.0], [10.0, 10.0]].iter().all(|&at| view.frame.contains(view.screen(view.projection.to_world(at))))
    };
    (0..2).for_each(|_| window.act(Action::Run(Command::ZoomIn)));
    let before = view(&window);
    assert!(!shows_all(&window));
    window.act(Action::Run(Command::ShowSolver));
    assert!(shows_all(&window));
    window.act(Action::Run(Command::ShowMap));
    window.idle(1);
    assert_eq!(view(&window), before);
}

#[test]
fn the_network_takes_back_the_room_that_it_gave_to_a_card() {
    let (mut window, _folder) = Window::on(ring());
    window.harness.set_size([1100.0, 900.0].into());
    window.idle(1);
    let view = |window: &Window| window.harness.state().views.map.view();
    let before = view(&window);
    window.act(Action::Run(Command::DisasterTool));
    assert_ne!(view(&window), before);
    window.act(Action::Run(Command::SelectTool));
    assert_eq!(view(&window), before);
}
