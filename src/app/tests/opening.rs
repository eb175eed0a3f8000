//! What a result or a dialog shows before the user has chosen anything.

use super::*;
use crate::app::command::Command;
use crate::app::workspace::{Shown, Source};
use crate::formats::examples::EXAMPLES;
use crate::plan::Findings;
use crate::scenario::{Model, Routes};

fn example(file: &str) -> Scenario {
    EXAMPLES.iter().find(|it| it.file == file).unwrap().quick_scenario()
}

#[test]
fn a_plan_opens_on_its_decision_unless_the_user_picked_another_overlay() {
    let (mut window, _folder) = Window::on(ring());
    window.click("Solve");
    let workspace = &mut window.harness.state_mut().workspace;
    let solve_live_on = |workspace: &mut Workspace, position: usize| {
        let overlays = vec![workspace.plan().unwrap().findings.overlays[position].clone()];
        let findings = Findings { overlays, ..Findings::default() };
        workspace.show(Some(Shown::new(Source::Preview, workspace.scenario().clone().into(), &findings)));
        workspace.show_latest_run();
        workspace.overlay().unwrap().title.clone()
    };
    assert_eq!(solve_live_on(workspace, 1), "Added capacity");
    workspace.perform(Action::ChooseOverlay(Some(1)));
    assert_eq!(solve_live_on(workspace, 0), "Total capacity");
}

#[test]
fn under_load_limits_the_links_are_as_full_as_the_balanced_routing_makes_them() {
    let mut scenario = ring();
    scenario.links.iter_mut().for_each(|link| link.capacity = 20.0);
    scenario.settings.load_limit = Some(0.5);
    let (mut window, _folder) = Window::on(scenario);
    window.click("Solve");
    window.until(|window| window.workspace().survey().is_some());
    let workspace = window.workspace();
    for column in ["worst_utilisation", "normal_utilisation"] {
        let of_first = |findings: &Findings| findings.table("links").unwrap().numbers(column).unwrap()[0];
        assert_eq!(of_first(&workspace.plan().unwrap().findings), 0.5);
        assert_eq!(of_first(&workspace.shown().unwrap().findings), 0.25);
    }
    window.act(Action::ShowState(Some(crate::scenario::NORMAL_STATE.into())));
    let flows = window.workspace().flows().unwrap();
    assert!((flows.routing.loads(flows.scenario, flows.state)[0][0] - 5.0).abs() < 1e-6);
}

#[test]
fn grow_takes_what_is_typed_at_once() {
    let (mut window, _folder) = Window::on(ring());
    window.act(Action::Run(Command::GrowDemands));
    window.harness.event(egui::Event::Text("30".into()));
    window.press(Modifiers::NONE, Key::Enter);
    window.until(|window| window.workspace().scenario().demands[0].volume != 10.0);
    assert_eq!(window.workspace().scenario().demands[0].volume, 13.0);
}

#[test]
fn a_network_without_prices_says_how_to_get_them_and_free_routes_may_need_nothing() {
    let mut scenario = ring();
    scenario.settings.routing = Routes::Shortest;
    scenario.links.iter_mut().for_each(|link| (link.capacity, link.capacity_cost) = (6.0, None));
    let solved = |scenario: &Scenario| crate::models::solve(scenario, None, &Default::default(), &|_| {}).unwrap();
    assert!(solved(&scenario).reason.unwrap().contains("choose Costs from length"));
    scenario.links[0].capacity_cost = Some(1.0);
    let mut plan = solved(&scenario);
    let Some(crate::plan::Solution::Sizing(solution)) = &mut plan.solution else { panic!("no plan") };
    // The quote has a time limit, so it is given here.
    solution.side_results.free_routing =
        Some(crate::plan::solution::sizing::FreeRouting { at_least: 0.0, at_most: 0.0 });
    let said = crate::report::answer::on_shortest_routes(&plan, &scenario);
    assert_eq!(said, ["If traffic could take any route, nothing would need to be spent."]);
}

#[test]
fn a_map_in_pieces_is_opened_without_a_word_of_the_command_line() {
    let folder = tempfile::tempdir().unwrap();
    let line = |from: f64, to: f64| {
        let geometry = format!(r#"{{"type": "LineString", "coordinates": [[{from}, 50], [{to}, 50]]}}"#);
        format!(r#"{{"type": "Feature", "properties": {{}}, "geometry": {geometry}}}"#)
    };
    let path = folder.path().join("lines.geojson");
    let features = [line(10.0, 10.1), line(10.101, 10.2)].join(", ");
    std::fs::write(&path, format!(r#"{{"type": "FeatureCollection", "features": [{features}]}}"#)).unwrap();
    let mut window = Window::start(folder.path(), Some(path));
    window.until(|window| window.says("nearest to joining"));
    assert!(!window.says("--snap"));
}

#[test]
fn a_selected_order_says_why_it_is_refused() {
    let (mut window, _folder) = Window::on(example("freight.ron"));
    window.click("Solve");
    assert_eq!(window.workspace().overlay().unwrap().title, Model::Freight.table_title("investments"));
    let refused = window.workspace().shown().unwrap().findings.table("refused_orders").unwrap();
    let order = refused.rows[0][0].text().unwrap().clone();
    window.act(Action::SelectNamed(TableId::Demands, order));
    assert!(window.says("Held back by: ") && window.says("Tariff needed"));
}

#[test]
fn a_sweep_of_sites_is_offered_round_the_number_that_the_plan_opens() {
    let (mut window, _folder) = Window::on(example("location.ron"));
    window.click("Solve");
    window.act(Action::Run(Command::Sweep));
    assert!(window.says("6 solves: 4; 5; 6; 7; 8; 9"));
}
