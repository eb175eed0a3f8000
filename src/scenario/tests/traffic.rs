//! Which model the tables call for, whether it has anything to carry, and what has no route.

use super::unused::{Change, everything};
use crate::formats::{self, examples::EXAMPLES};
use crate::models::testing::{changed, for_seeds, random_scenario, run_by, sketch};
use crate::scenario::*;

fn chosen(mut scenario: Scenario) -> Model {
    scenario.settings.model = Model::default();
    scenario.choose_model();
    scenario.settings.model
}

#[test]
fn the_tables_of_each_example_call_for_its_model() {
    for example in EXAMPLES {
        let scenario = formats::from_ron(example.text).unwrap().document.scenario().clone();
        // Restoration and metrics read no table of their own, and demands beside periods have always meant capacity.
        let expected = if matches!(example.model, Model::Restoration | Model::Metrics | Model::Expansion) {
            Model::Capacity
        } else {
            example.model
        };
        assert_eq!(chosen(scenario), expected, "{}", example.file);
    }
}

#[test]
fn the_default_stays_unless_the_tables_leave_no_doubt() {
    let cases: [(Change, Model); 9] = [
        (|it| it.links[0].flow_cost = 2.0, Model::Capacity),
        (|it| it.links[0].build_cost = Some(2.0), Model::Capacity),
        (|it| it.customers = everything().customers, Model::Capacity),
        (|it| it.supplies = everything().supplies, Model::Capacity),
        (|it| it.periods = everything().periods, Model::Capacity),
        (|it| it.demands.clear(), Model::Capacity),
        (|it| (it.demands, it.jobs) = (Vec::new(), everything().jobs), Model::Allocation),
        (
            |it| it.links[0] = Link { capacity_cost: None, build_cost: Some(2.0), ..it.links[0].clone() },
            Model::Topology,
        ),
        (
            |it| {
                it.links[0] = Link { capacity: 9.0, capacity_cost: None, build_cost: Some(2.0), ..it.links[0].clone() }
            },
            Model::Modernise,
        ),
    ];
    for (number, (change, model)) in cases.into_iter().enumerate() {
        assert_eq!(chosen(changed(&sketch("AB", &[("AB", 5.0)]), change)), model, "case {number}");
    }
}

#[test]
fn every_model_says_when_it_has_nothing_to_plan() {
    let idle = changed(&everything(), |it| {
        it.demands.iter_mut().for_each(|demand| (demand.volume, demand.emergency_volume) = (0.0, None));
        it.supplies.retain(|supply| supply.amount > 0.0);
        it.jobs.iter_mut().for_each(|job| (job.volume, job.spread) = (0.0, 0.0));
        it.customers.iter_mut().for_each(|customer| customer.volume = 0.0);
        it.trips.iter_mut().for_each(|trip| trip.rate = 0.0);
        it.nodes[0].terminal = false;
        it.future_demands.clear();
        it.future_jobs.clear();
    });
    assert_eq!(EXAMPLES.iter().map(|it| it.model).collect::<rustc_hash::FxHashSet<_>>().len(), Model::CHOICES.len());
    for model in EXAMPLES.iter().map(|example| example.model) {
        let lacks = |scenario: &Scenario| changed(scenario, |it| it.settings.model = model).nothing_to_plan().is_some();
        assert_eq!([&everything(), &idle, &Scenario::default()].map(lacks), [false, true, true], "{model:?}");
    }
}

#[test]
fn a_node_that_supplies_itself_leaves_nothing_to_carry() {
    let mut scenario = sketch("AB", &[]);
    let supply = |amount| Supply { product: "salt".into(), node: "A".into(), amount, ..Supply::default() };
    (scenario.settings.model, scenario.supplies) = (Model::Modernise, vec![supply(5.0), supply(-3.0)]);
    assert!(scenario.nothing_to_plan().is_some());
    scenario.supplies.push(supply(-4.0));
    assert_eq!((scenario.nothing_to_plan(), scenario.unrouted()[0].volume), (None, 2.0));
}

#[test]
fn what_has_no_route_is_what_a_plan_cuts_off_when_nothing_fails() {
    let found = std::sync::atomic::AtomicUsize::new(0);
    for_seeds(40, |seed| {
        let scenario = changed(&random_scenario(seed), |it| {
            (it.settings.routing, it.paths, it.failures) = Default::default();
            it.links.retain(|link| link.name.ends_with(['0', '3', '4', '7']));
            it.links.iter_mut().for_each(|link| link.capacity = f64::INFINITY);
        });
        let cut_off = run_by(Method::Auto, &scenario).cut_off.into_iter().filter(|cut| cut.volume > 0.0);
        let expected = Vec::from_iter(cut_off.map(|cut| cut.demand));
        assert_eq!(Vec::from_iter(scenario.unrouted().into_iter().map(|it| it.name)), expected);
        assert_eq!(scenario.validate().iter().any(|it| it.message.contains("no route")), !expected.is_empty());
        found.fetch_add(expected.len(), std::sync::atomic::Ordering::Relaxed);
    });
    assert!(found.into_inner() > 40);
}

#[test]
fn further_ends_and_lanes_are_routes_too() {
    let unrouted = |model, change: fn(&mut Scenario)| {
        let mut scenario = changed(&everything(), change);
        scenario.settings.model = model;
        scenario.links.retain(|link| &*link.name == "CD");
        Vec::from_iter(scenario.unrouted().into_iter().map(|it| it.name.to_string()))
    };
    assert_eq!(unrouted(Model::Freight, |_| {}), ["west"]);
    assert_eq!(unrouted(Model::Freight, |it| it.order_ends.clear()), ["east", "west"]);
    assert_eq!(unrouted(Model::Transport, |it| it.lanes.truncate(1)), ["sand at C"]);
    assert_eq!(unrouted(Model::Modernise, |_| {}), ["east", "west", "sand at C", "sand at D"]);
}
