//! Solves that take long: how close is close enough, what is proven so far, and what outlives a kill.

use super::*;
use crate::models::{Progress, testing::solved};
use crate::plan::{Plan, Status, Termination, TracePoint};

const CHOICE: &str = "How close is close enough";

/// The ring's best plan, as if no more than this had been proven.
fn unproven(bound: f64) -> Plan {
    Plan { status: Status::Stopped, termination: None, bound: Some(bound), ..solved(&protected_ring()) }
}

fn bounds(seconds: f64, bound: f64) -> Progress {
    Progress::Bounds(TracePoint { seconds, round: 1, objective: Some(100.0), bound: Some(bound) })
}

#[test]
fn the_choice_of_closeness_is_in_sight_on_a_large_network_alone() {
    let (mut small, _folder) = Window::on(protected_ring());
    assert!(!small.says(CHOICE));
    small.click("Advanced");
    assert!(small.says(CHOICE) && !small.says("can take hours"));

    let mut scenario = protected_ring();
    let twins = (0..150).map(|twin| Link { name: format!("AB {twin}").into(), ..scenario.links[0].clone() });
    scenario.links.extend(Vec::from_iter(twins));
    let (mut large, _folder) = Window::on(scenario);
    assert!(large.says("can take hours"));
    large.click(CHOICE);
    large.click("Within 2% of the best");
    assert_eq!(large.workspace().scenario().settings.gap, Some(0.0196));
    assert!(!large.says("can take hours"));
}

#[test]
fn a_solve_says_what_is_proven_and_when_its_end_is_far_off() {
    let (mut young, _folder) = Window::on(protected_ring());
    young.start_slow_solve_with(vec![bounds(1.0, 80.0)]);
    young.until(|window| window.says("costs 100, which is at most 25% above the best possible."));
    assert!(!young.says("may take hours"));

    let (mut old, _folder) = Window::on(protected_ring());
    old.start_slow_solve_with(vec![bounds(20.0, 98.0), bounds(60.0, 98.7)]);
    old.until(|window| window.says("at most 1.4% above the best possible") && window.says("press Stop to keep it"));
    assert!(old.says("Solving, which may take hours"));
}

#[test]
fn a_plan_within_a_wide_gap_is_close_enough_and_never_optimal() {
    let mut scenario = protected_ring();
    scenario.settings.gap = Some(0.02);
    let plan = Plan { bound: Some(98.7), termination: Some(Termination::GapReached), ..solved(&scenario) };
    let (mut window, _folder) = Window::on(scenario.clone());
    window.harness.state_mut().workspace.add_run(crate::plan::Run::unnamed(scenario.into(), plan));
    window.settle();
    assert!(window.says("Close enough") && window.says("The cost is at most 1.4% above the best possible."));
    assert!(!window.says("Optimal"));
}

#[test]
fn a_checkpoint_outlives_a_kill_and_is_the_latest_run_for_the_next_solve() {
    let (mut killed, _folder) = Window::on(protected_ring());
    killed.start_slow_solve_with([80.0, 90.0].map(|bound| Progress::Checkpoint(unproven(bound).into())).into());
    killed.until(|window| window.workspace().checkpoint().is_some_and(|run| run.plan.bound == Some(90.0)));
    killed.idle(3);
    assert!(!killed.workspace().is_unsaved() && killed.workspace().document().runs.is_empty());

    let window = killed.killed_and_recovered();
    let document = window.workspace().document();
    let plan = &document.latest_run().unwrap().plan;
    assert_eq!((document.runs.len(), plan.verified, plan.bound), (1, true, Some(90.0)));
    assert!(window.says("Stopped early") && window.says("at most 12% above") && !window.says("Out of date"));
}

#[test]
fn a_solve_that_ends_leaves_one_run_in_the_recovery_copy() {
    let (mut window, _folder) = Window::on(protected_ring());
    window.start_slow_solve_with(vec![Progress::Checkpoint(unproven(80.0).into())]);
    window.until(|window| window.workspace().checkpoint().is_some());
    window.idle(3);
    window.click("Stop");
    window.until(|window| window.cost().is_some());
    window.idle(3);
    let runs = window.killed_and_recovered().workspace().document().runs.clone();
    assert_eq!(Vec::from_iter(runs.iter().map(|run| run.plan.status)), [Status::Optimal]);
}
