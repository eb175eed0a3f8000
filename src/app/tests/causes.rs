//! Why a result is as it is: bottlenecks, savings and a link's loads.

use super::{Window, protected_ring};
use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::workspace::{Chore, Selection};
use crate::models::testing::{as_medium, changed, sketch};
use crate::scenario::{Scenario, TableId};

/// Ten units from A to B, straight over a link of 12 or round by links of 8.
fn triangle() -> Scenario {
    changed(&sketch("AB AC CB", &[("AB", 10.0)]), |it| {
        (it.settings.failures, it.demands[0].name) = ("links".parse().unwrap(), "Video".into());
        it.links.iter_mut().zip([12.0, 8.0, 20.0]).for_each(|(link, capacity)| link.capacity = capacity);
    })
}

#[test]
fn a_bottleneck_leads_to_its_failure_its_loads_and_its_demands() {
    let (mut window, _folder) = Window::on(triangle());
    window.act(Action::Run(Command::Check));
    assert!(window.says("With AB cut, 10 must cross AC") && window.says("would have to fall by 20%"));
    window.click("AC: 125%");
    assert_eq!(window.workspace().state().map(|state| &**state), Some("AB cut"));
    assert!(window.says("Load towards C") && window.says("Carried with AB cut"));
    assert!(window.says("Video") && window.says("A → B"));
    window.act(Action::RevealResult("links"));
    assert!(window.says("Load with AB cut"));
    window.act(Action::ShowState(None));
    assert!(!window.says("Load with AB cut"));
}

#[test]
fn a_failure_is_shown_with_what_dropping_it_saves() {
    let (mut window, _folder) = Window::on(triangle());
    window.act(Action::Run(Command::Solve));
    window.act(Action::Chore(Chore::Savings, true));
    assert!(window.says("Failures that cost the most") && window.says("AB cut: 2"));
    window.act(Action::Select(Selection::one(TableId::Links, 1)));
    assert!(window.says("Needed for") && window.says("Load towards C"));
}

#[test]
fn savings_that_were_stopped_can_be_taken_up_again() {
    let (mut window, _folder) = Window::on(protected_ring());
    window.act(Action::Run(Command::Solve));
    let workspace = &mut window.harness.state_mut().workspace;
    workspace.show_latest_run();
    workspace.perform(Action::Chore(Chore::Savings, false));
    window.settle();
    let is_complete = |window: &Window| window.workspace().chores().savings.as_ref().unwrap().is_complete();
    assert!(!is_complete(&window));
    window.click("Work out the savings");
    assert!(is_complete(&window));
}

#[test]
fn a_large_check_is_balanced_in_the_background() {
    let (mut window, _folder) = Window::on(as_medium(&triangle()));
    window.act(Action::Run(Command::Check));
    let workspace = window.workspace();
    assert!(workspace.chores().is_balancing_over && workspace.survey().unwrap().strain.unbalanced == 0);
    assert!(workspace.shown().unwrap().findings.table("bottlenecks").is_some() && !window.says("not balanced"));
}

#[test]
fn an_export_gets_the_same_check_however_far_the_window_has_come() {
    use crate::app::runs::final_survey;
    use crate::models::{Balancing, survey_with, testing::solved};
    let (scenario, stop) = (triangle(), crate::optim::Stop::default());
    let mut quick = survey_with(&scenario, None, Balancing::Quick, &stop).unwrap();
    quick.strain.unbalanced = 1;
    assert!(!final_survey(&scenario, None, Some(quick.clone().into()), &stop).unwrap().can_be_refined());

    let plan = solved(&scenario);
    let [early, late] = [None, Some(quick.into())].map(|known| final_survey(&scenario, Some(&plan), known, &stop));
    assert_eq!(early.unwrap().findings, late.unwrap().findings);
}
