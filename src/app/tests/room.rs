//! The map's share of the window.

use super::*;
use crate::app::command::Command;

fn map_share(window: &Window) -> f32 {
    window.harness.get_by_label("Network map").rect().area() / (1280.0 * 720.0)
}

#[test]
fn on_a_small_screen_the_set_up_gives_way_to_the_tables() {
    let (mut window, _folder) = Window::on(protected_ring());
    let viewport = window.harness.input_mut().viewports.entry(egui::ViewportId::ROOT).or_default();
    viewport.monitor_size = Some([1280.0, 720.0].into());
    let click = |window: &mut Window, words| {
        window.click(words);
        window.idle(1);
    };
    window.idle(1);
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
