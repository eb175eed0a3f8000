use super::*;
use crate::formats::examples::EXAMPLES;
use crate::plan::Status;
use crate::scenario::{Effect, Failure, Module, Target};

#[test]
fn a_network_is_drawn_given_a_demand_solved_saved_and_reopened() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::start(folder.path(), None);
    window.click("New network");
    let middle = window.harness.get_by_label("Network map").rect().center();
    let corners = [[-120.0, 70.0], [120.0, 70.0], [0.0, -60.0]].map(|offset| middle + offset.into());
    for (tool, clicks) in [(Key::N, &[0, 1, 2][..]), (Key::L, &[0, 1, 2, 0]), (Key::D, &[0, 1])] {
        window.press(Modifiers::NONE, tool);
        clicks.iter().for_each(|&corner| window.click_at(corners[corner]));
        window.press(Modifiers::NONE, Key::Enter);
    }
    let drawn = window.workspace().scenario().clone();
    assert_eq!((drawn.nodes.len(), drawn.links.len(), drawn.demands.len()), (3, 3, 1));

    window.click("Solve");
    let both_ways_round: f64 =
        drawn.links.iter().map(|link| link.capacity_cost.unwrap() * drawn.demands[0].volume).sum();
    assert!((window.cost().unwrap() / both_ways_round - 1.0).abs() < 1e-6);
    assert!(window.says("Add capacity to 3 links") && window.says("Verified by an independent check"));

    window.press(Modifiers::COMMAND, Key::S);
    window.enter("triangle");
    assert!(!window.workspace().is_unsaved());
    let cost = window.cost();
    drop(window);

    let mut window = Window::start(folder.path(), None);
    window.click("triangle.ron");
    assert_eq!((window.workspace().scenario(), window.cost()), (&drawn, cost));
    assert!(window.says("Verified by an independent check") && !window.says("Out of date"));
}

#[test]
fn an_example_is_one_click_from_a_drawn_result() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::start(folder.path(), None);
    window.click("more: Networks that survive failures");
    window.click("Example: Net(6, 16)");
    assert!(window.says("Optimal") && window.workspace().overlay().is_some());
    assert!(!window.workspace().is_unsaved());
}

#[test]
fn every_example_reads_without_a_problem() {
    for example in EXAMPLES {
        let opened = crate::formats::from_ron(example.text).unwrap();
        assert_eq!(opened.document.scenario().validate(), [], "{}", example.title);
        assert_eq!(opened.document.scenario().settings.model, example.model, "{}", example.title);
    }
}

#[test]
fn ticking_a_failure_makes_the_result_stale_and_undo_makes_it_fresh() {
    let (mut window, _folder) = Window::on(ring());
    window.click("Solve");
    assert_eq!(window.cost(), Some(10.0));
    window.click("Any one link fails");
    assert!(window.says("Out of date"));
    window.click("Undo");
    assert!(!window.says("Out of date"));
    window.click("Redo");
    window.click("Solve again");
    assert_eq!(window.cost(), Some(100.0));
    let overlays = &window.workspace().shown().unwrap().findings.overlays;
    assert!(overlays.iter().any(|overlay| overlay.title == "Worst utilisation"));
}

#[test]
fn a_title_does_not_make_the_result_stale_and_a_bad_setting_is_refused() {
    let (mut window, _folder) = Window::on(ring());
    window.click("Solve");
    window.click("Title and units");
    window.fill("Currency", "EUR");
    assert_eq!(&*window.workspace().scenario().settings.currency, "EUR");
    assert!(!window.says("Out of date"));
    window.click("Title and units");
    window.click("Advanced");
    window.fill("Gap: how near the best will do", "7");
    assert!(window.says("7 must be between 0 and 1"));
    assert_eq!(window.workspace().scenario().settings.gap, None);
}

#[test]
fn stop_keeps_the_best_plan() {
    // Whole modules on a dense mesh, with no gap allowed, take far longer than the first plan does.
    let mut scenario = Scenario { settings: protected_ring().settings, ..Scenario::default() };
    (scenario.settings.modular, scenario.settings.gap) = (true, Some(0.0));
    scenario.nodes = (0..10).map(|node| Node { name: node.to_string().into(), ..Node::default() }).collect();
    let mut random = fastrand::Rng::with_seed(1);
    for (from, to) in (0..10).flat_map(|to| (0..to).map(move |from| (from, to))) {
        let [name, from, to] =
            [format!("{from}-{to}"), from.to_string(), to.to_string()].map(crate::scenario::Name::from);
        scenario.links.push(Link { name: name.clone(), from: from.clone(), to: to.clone(), ..Link::default() });
        scenario.modules.push(Module {
            link: name.clone(),
            capacity: 37.0,
            cost: 100.0 + 30.0 * random.f64(),
            ..Module::default()
        });
        scenario.demands.push(Demand { name, from, to, volume: 1.0 + 20.0 * random.f64(), ..Demand::default() });
    }
    let (mut window, _folder) = Window::on(scenario);
    window.harness.get_by_label("Solve").click();
    window.until(|window| window.says("The best plan so far") && window.workspace().overlay().is_some());
    window.click("Stop");
    let plan = window.workspace().plan().unwrap();
    assert!(plan.status == Status::Stopped && plan.verified && plan.bound < plan.objective);
    assert!(window.says("Stopped early"));
}

#[test]
fn an_infeasible_scenario_gives_its_reason_and_a_bridge_its_cut_off_demand() {
    let mut capped = protected_ring();
    capped.links[2].max_added = Some(4.0);
    let (mut window, _folder) = Window::on(capped);
    window.click("Solve");
    assert!(window.says("No plan exists") && window.says("AB cut") && !window.says("Apply the plan"));

    let mut open_ring = protected_ring();
    open_ring.links.pop();
    let (mut window, _folder) = Window::on(open_ring);
    window.click("Solve");
    window.click("Which, and when");
    assert!(window.says("1 demand can be cut off") && window.says("Barred by AB"));
}

#[test]
fn a_check_ranks_failures_by_harm_and_estimates_availability() {
    let mut scenario = protected_ring();
    for (link, capacity) in scenario.links.iter_mut().zip([8.0, 3.0, 3.0, 3.0]) {
        (link.capacity, link.availability) = (capacity, Some(0.9));
    }
    let (mut window, _folder) = Window::on(scenario);
    window.click("Check the network");
    assert!(window.says("loses 7 (70% of the traffic)"));
    let top = |label| window.harness.get_by_label(label).rect().top();
    assert!(top("AB cut: 7") < top("BC cut: 2"));
    // All four links are needed, and 0.9 to the fourth is 0.6561.
    assert!(window.says("D1: 65.6%"));
    window.click("AB cut: 7");
    let flows = window.workspace().flows().unwrap();
    assert_eq!(flows.failure.unwrap().effects, [Effect::cut(Target::Link(0))]);
}

#[test]
fn a_what_if_counts_the_plan_only_while_it_is_fresh() {
    let (mut window, _folder) = Window::on(protected_ring());
    window.click("Solve");
    window.act(Action::WhatIf(Some(Failure::new("AB cut", vec![Effect::cut(Target::Link(0))]))));
    let lost = |window: &Window| window.workspace().flows().unwrap().what_if.unwrap().lost[0];
    assert_eq!(lost(&window), 0.0);
    window.set_volume(12.0);
    assert_eq!(lost(&window), 12.0);
}
