//! The restoration model in the window.

use super::*;
use crate::app::command::Command;
use crate::app::workspace::Selection;
use crate::scenario::{Effect, Failure, Model, Objective, TableId, Target};

fn restored_ring(goal: Objective) -> Scenario {
    let mut scenario = protected_ring();
    (scenario.settings.model, scenario.settings.goal) = (Model::Restoration, goal);
    scenario
}

#[test]
fn a_demand_shows_its_working_and_restoration_paths() {
    let (mut window, _folder) = Window::on(restored_ring(Objective::Capacity));
    window.click("Compare ways to protect");
    window.click("Solve");
    assert!(window.says("working and restoration paths survive") && window.says("Cost of protection"));
    assert!(window.says("Legend: Added capacity"));

    let link = window.workspace().plan().unwrap().findings.routing.flows(0).next().unwrap().0.links[0] as usize;
    let name = format!("{} cut", window.workspace().scenario().links[link].name);
    window.act(Action::Select(Selection::of(TableId::Demands, Some(0))));
    let by_hand = Failure::new("by hand", vec![Effect::cut(Target::Link(link))]);
    for action in [Action::ShowState(Some(name.into())), Action::WhatIf(Some(by_hand))] {
        window.act(action);
        assert!(window.says("Legend: Paths of") && window.says(" broken: ") && window.says(" restored: "));
    }
}

#[test]
fn a_margin_is_a_volume_and_applying_it_makes_a_routing_exist() {
    let mut scenario = restored_ring(Objective::Margin);
    (scenario.settings.units, scenario.settings.currency) = ("lines".into(), "EUR".into());
    let (mut window, _folder) = Window::on(scenario);
    window.click("Solve");
    assert!(window.says("No reliable routing exists") && window.says("lines more on every link"));
    window.act(Action::Run(Command::ApplyPlan));
    window.click("Solve");
    assert!(window.says("A reliable routing exists, with nothing to spare"));
}
