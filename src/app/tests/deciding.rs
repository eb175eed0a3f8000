use super::*;
use crate::app::command::Command;
use crate::app::workspace::Selection;

#[test]
fn a_plan_is_applied_in_part_and_in_full_and_each_is_one_undo_step() {
    let mut scenario = protected_ring();
    (scenario.links[1].capacity, scenario.links[1].max_added) = (4.0, Some(20.0));
    let (mut window, _folder) = Window::on(scenario.clone());
    window.click("Solve");
    window.act(Action::Select(Selection::one(TableId::Links, 1)));
    window.click("Apply to the selected links");
    assert_eq!(window.capacities(), [0.0, 10.0, 0.0, 0.0]);
    window.click("Apply the plan");
    assert_eq!(window.capacities(), [10.0; 4]);
    assert_eq!(window.workspace().scenario().links[1].max_added, Some(14.0));
    window.click("Check it");
    assert!(window.says("the network survives any one link failing"));
    window.click("Undo");
    assert_eq!(window.capacities(), [0.0, 10.0, 0.0, 0.0]);
    window.click("Undo");
    assert_eq!(window.workspace().scenario(), &scenario);
}

#[test]
fn two_variants_are_solved_compared_and_saved_in_one_file() {
    let (mut window, folder) = Window::on(ring());
    window.click("Solve");
    window.click("New variant");
    window.click("Any one link fails");
    window.click("Solve");
    window.click("Rename or delete the variant");
    window.fill("Name of the variant", "Protected");
    window.press(Modifiers::NONE, Key::Escape);
    window.click("Runs");
    window.click("Show their differences");
    assert!(window.says("Protected costs 90 (900%) more than Base.") && window.says("B is Run 2 · Protected"));
    let column = &window.workspace().overlay().unwrap().column;
    let links = window.workspace().shown().unwrap().findings.table("links").unwrap();
    assert_eq!(links.numbers(column).unwrap(), [0.0, 10.0, 10.0, 10.0]);

    window.click("Run 1 · Base");
    assert_eq!((window.workspace().scenario(), window.cost()), (&ring(), Some(10.0)));
    assert_eq!(window.workspace().history().undo_label(), None);
    window.click("Save");
    let saved = crate::formats::open(&folder.path().join("ring.ron")).unwrap().document;
    assert_eq!(Vec::from_iter(saved.runs.iter().map(|run| &*run.variant)), ["Base", "Protected"]);
    assert_eq!(saved.variants.len(), 2);
}

#[test]
fn a_solve_stays_with_its_variant_when_the_user_moves_on() {
    let (mut window, _folder) = Window::on(ring());
    let context = window.harness.ctx.clone();
    window.harness.state_mut().perform_all(&context, [Command::Solve, Command::NewVariant].map(Action::Run).into());
    window.settle();
    assert_eq!((&*window.workspace().document().runs[0].variant, window.cost()), ("Base", None));
    assert!(window.says("The solve of Base has ended"));
}

#[test]
fn a_deleted_variant_comes_back_from_its_run() {
    let (mut window, _folder) = Window::on(ring());
    window.click("New variant");
    window.set_volume(25.0);
    window.click("Solve");
    window.click("Rename or delete the variant");
    window.click("Delete this variant…");
    window.click("Delete the variant");
    assert_eq!((window.workspace().scenario(), window.cost()), (&ring(), None));
    window.click("Runs");
    window.click("More for Run 1");
    window.click("Bring its data back as a new variant");
    assert_eq!((window.workspace().scenario().demands[0].volume, window.cost()), (25.0, Some(25.0)));
}

#[test]
fn the_price_of_reliability_is_worked_out_and_exported() {
    let (mut window, folder) = Window::on(protected_ring());
    window.click("Trade-offs");
    window.click("Work out the price");
    let points = &window.harness.state().runner.sweep.as_ref().unwrap().points;
    let costs: Vec<_> = points.iter().map(|point| point.cost.clone().unwrap().round()).collect();
    assert_eq!(costs, [10.0, 100.0, 100.0, 100.0, 125.0, 150.0, 175.0, 200.0, 100.0]);
    assert!(window.says("1 demand can be cut off"));
    window.click("Export the plot: Cost by demand growth");
    window.enter("growth.svg");
    assert!(std::fs::read_to_string(folder.path().join("growth.svg")).unwrap().contains("Demand growth"));
}

#[test]
fn the_ticked_methods_race_and_their_traces_are_exported() {
    let (mut window, folder) = Window::on(protected_ring());
    window.click("Race");
    for method in ["Kelley's cutting planes", "Ellipsoid method, modified", "Subgradient descent"] {
        window.click(method);
    }
    window.click("Start the race");
    let race = &window.harness.state().runner.heat.as_ref().unwrap().race;
    let outcomes: Vec<_> = race.entrants.iter().map(|it| (it.method.word(), it.is_optimal())).collect();
    assert_eq!(outcomes, [("auto", true), ("level", true), ("r", true)]);
    assert!(window.says("to a gap of 0.0001%") && !window.says("Network map"));

    window.click("Oracle calls");
    window.click("Export the plot: Race");
    window.enter("race.svg");
    assert!(std::fs::read_to_string(folder.path().join("race.svg")).unwrap().contains("Oracle calls"));
    window.click("Export the table and traces");
    window.enter("race.csv");
    assert!(std::fs::read_to_string(folder.path().join("race.csv")).unwrap().contains("\nlevel,"));
}

#[test]
fn advanced_offers_the_methods_that_suit_with_their_own_parameters() {
    let (mut window, _folder) = Window::on(protected_ring());
    window.click("Advanced");
    assert!(!window.says("Dilation"));
    window.harness.get_by_role_and_label(Role::ComboBox, "Method").click();
    window.settle();
    assert!(window.says("Level method") && !window.says("reactive tabu") && !window.says("Stochastic subgradient"));
    window.click("Level method");
    assert!(window.says("Level") && !window.says("Step growth"));
    window.click("Solve");
    assert_eq!(window.cost().map(f64::round), Some(100.0));
}

#[test]
fn a_variant_is_compared_with_another_and_exports_its_own_plan() {
    let (mut window, folder) = Window::on(ring());
    window.click("Solve");
    window.click("New variant");
    for volume in [20.0, 30.0] {
        window.set_volume(volume);
        window.click("Solve");
    }
    window.click("Compare plans");
    assert!(window.says("Variant 2 costs 20 (200%) more than Base."));
    window.click("Export…");
    window.click("JSON (.json)");
    window.click("Choose where…");
    window.click("Save here");
    let text = std::fs::read_to_string(folder.path().join("ring Variant 2.json")).unwrap();
    assert_eq!(serde_json::from_str::<serde_json::Value>(&text).unwrap()["objective"], 30.0);
}

#[test]
fn a_currency_given_after_the_solve_reaches_its_answer() {
    let (mut window, _folder) = Window::on(ring());
    window.click("Solve");
    window.click("Title and units");
    window.fill("Currency", "EUR");
    assert!(window.says("at a cost of 10 EUR") && !window.says("Out of date"));
}

#[test]
fn a_warning_stands_beside_the_answer_that_it_may_have_spoiled() {
    let (mut window, _folder) = Window::on(ring());
    window.click("Buy whole modules");
    assert!(window.says("List the sizes of module"));
    window.click("Solve");
    assert!(window.says("Go to Modules") && window.says("Generate modules"));
}
