use super::*;
use crate::app::command::Command;
use crate::app::workspace::{Shown, Source};

#[test]
fn an_error_bars_the_solve_and_a_click_goes_to_it() {
    let mut scenario = ring();
    scenario.links[2].capacity = -5.0;
    let (mut window, _folder) = Window::on(scenario);
    window.click("Solve");
    assert!(window.cost().is_none() && window.says("1 error"));
    window.click("Go to Link CD · Capacity");
    assert!(window.workspace().selection().contains(TableId::Links, 2));
    window.act(Action::edit("Mend", Edit::set(TableId::Links, 2, "capacity", 5.0)));
    assert!(window.says("No problems"));
}

#[test]
fn a_large_scenario_is_validated_and_judged_stale_off_the_frame() {
    let mut scenario = ring();
    let copy = |number| Demand { name: format!("D{number}").into(), ..ring().demands.remove(0) };
    scenario.demands = (0..20_001).map(copy).collect();
    let (mut window, _folder) = Window::on(scenario);
    show_empty_findings(&mut window);
    window.harness.state_mut().workspace.perform(Action::edit("Break", Edit::set(TableId::Demands, 0, "volume", -1.0)));
    assert!(window.workspace().problems().is_empty());
    assert!(window.workspace().shown().unwrap().stale);
    window.until(|window| window.says("1 error"));
    window.click("Undo");
    window.until(|window| !window.workspace().shown().unwrap().stale);
}

fn show_empty_findings(window: &mut Window) {
    let workspace = &mut window.harness.state_mut().workspace;
    workspace.show(Some(Shown::new(Source::Preview, workspace.scenario().clone().into(), &Default::default())));
}

#[test]
fn the_palette_runs_a_command_by_a_few_letters() {
    let (mut window, _folder) = Window::on(ring());
    let theme = window.harness.ctx.theme();
    window.press(Modifiers::COMMAND, Key::K);
    window.enter("dark");
    assert_ne!(window.harness.ctx.theme(), theme);
    window.press(Modifiers::COMMAND, Key::K);
    window.enter("solv");
    assert_eq!(window.cost(), Some(10.0));
}

#[test]
fn help_explains_what_is_under_the_pointer() {
    let (mut window, _folder) = Window::on(ring());
    let help_on = |window: &mut Window, label: &str| {
        window.harness.get_all_by_label(label).next().unwrap().hover();
        window.press(Modifiers::NONE, Key::F1);
    };
    help_on(&mut window, "Traffic may take");
    assert!(window.says("The routes that demands may take. It takes one of any, listed, shortest."));
    window.press(Modifiers::NONE, Key::Escape);
    for (tab, words) in [
        ("Set-up", "Capacity: what survives every failure?"),
        ("Result", "Capacity: what survives every failure?"),
        ("Runs", "exactly as it was solved"),
        ("Trade-offs", "Pairs come last"),
        ("Problems", "Errors prevent a solve"),
    ] {
        window.click(if tab == "Problems" { "No problems" } else { tab });
        help_on(&mut window, tab);
        assert!(window.says(words), "{tab}");
        window.press(Modifiers::NONE, Key::Escape);
    }
}

#[test]
fn an_idle_window_does_not_repaint() {
    let (mut window, _folder) = Window::on(protected_ring());
    window.click("Solve");
    window.idle(4);
    let delay = window.harness.output().viewport_output[&egui::ViewportId::ROOT].repaint_delay;
    assert_eq!(delay, Duration::MAX, "{:?}", window.harness.ctx.repaint_causes());
}

#[test]
fn the_main_controls_fit_from_the_smallest_window_to_4k() {
    let (mut window, _folder) = Window::on(protected_ring());
    window.click("Solve");
    for size in [[1280.0, 720.0], [960.0, 600.0], [3840.0, 2160.0]] {
        window.harness.set_size(size.into());
        window.settle();
        let place = |label| window.harness.get_all_by_label(label).next().unwrap().rect();
        let (screen, map) = (egui::Rect::from_min_size(Pos2::ZERO, size.into()), place("Network map"));
        assert!(map.width() > size[0] / 3.0 && map.height() > size[1] / 3.0, "{map:?}");
        assert!(place("Rename or delete the variant").right() < place("Check the network").left());
        for label in ["Solve", "Any one link fails", "Apply the plan", "Race"] {
            assert!(screen.contains_rect(place(label)), "{label} at {size:?}");
        }
    }
}

#[test]
fn every_command_is_safe_on_an_empty_and_on_a_broken_scenario() {
    let mut broken = ring();
    (broken.links[0].to, broken.nodes[1].x, broken.demands[0].from) = ("nowhere".into(), None, "x".repeat(500).into());
    for scenario in [Scenario::default(), broken] {
        let (mut window, _folder) = Window::on(scenario);
        for &command in Command::ALL.iter().filter(|it| ![Command::New, Command::StartPage].contains(it)) {
            window.act(Action::Run(command));
            window.press(Modifiers::NONE, Key::Escape);
        }
        assert!(window.harness.state().is_editing());
    }
}

/// Times the frame's own share of the work with 100,000 demands: an edit with its staleness check, and the tending
/// of validation and autosave. Run it with `--ignored --nocapture`.
#[test]
#[ignore = "a benchmark"]
fn time_edits_with_100_000_demands() {
    let mut scenario = ring();
    let demand = scenario.demands.remove(0);
    scenario.demands =
        (0..100_000).map(|number| Demand { name: format!("D{number}").into(), ..demand.clone() }).collect();
    let (mut window, _folder) = Window::on(scenario);
    show_empty_findings(&mut window);
    let (mut edits, mut tending) = (Vec::new(), Vec::new());
    for round in 0..20 {
        let started = Instant::now();

        let edit = Edit::set(TableId::Demands, 99_999, "volume", f64::from(round));
        window.harness.state_mut().workspace.perform(Action::edit("Change volume", edit));
        edits.push(started.elapsed());
        for _ in 0..50 {
            let (context, started) = (window.harness.ctx.clone(), Instant::now());
            context.input_mut(|input| input.time += 0.1);
            eframe::App::logic(window.harness.state_mut(), &context, &mut eframe::Frame::_new_kittest());
            tending.push(started.elapsed());
            std::thread::sleep(Duration::from_millis(5));
        }
    }
    assert!(window.workspace().shown().unwrap().stale);
    for (name, mut times) in [("edit", edits), ("tending", tending)] {
        times.sort();
        println!("{name}: median {:?}, worst {:?}", times[times.len() / 2], times[times.len() - 1]);
    }
}

#[test]
fn a_railways_direction_is_typed_and_filtered_as_it_is_shown() {
    let mut scenario = ring();
    scenario.settings.model = crate::scenario::Model::Freight;
    let (mut window, _folder) = Window::on(scenario);
    window.act(Action::Reveal(crate::scenario::Place::Cell { table: TableId::Links, row: 1, column: "direction" }));
    window.idle(1);
    window.click_at(window.harness.get_by_label_contains("Direction, row 2").rect().center());
    window.harness.event(egui::Event::Text("single track".into()));
    window.settle();
    window.press(Modifiers::NONE, Key::Enter);
    assert_eq!(window.workspace().scenario().links[1].direction, crate::scenario::Direction::Shared);
    window.fill("Filter", "single");
    assert!(window.says("1 of 4"));
}
