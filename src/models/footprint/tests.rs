//! Limits of time and of memory, in every model. No test is timed: stops are due already, and memory is assumed.

use crate::formats::{examples::EXAMPLES, from_ron};
use crate::models::monitor::Monitor;
use crate::models::testing::{changed, name, sketch, stopped_at_once};
use crate::models::{solve, survey};
use crate::optim::{Memory, Stop};
use crate::plan::{Plan, Status};
use crate::scenario::{
    Demand, Future, Job, JobWay, Link, Method, Model, Node, Objective, Resource, Scenario, Severity,
};

/// A ring with chords, and a demand from each node.
fn mesh(model: Model, nodes: usize, failures: &str) -> Scenario {
    let mut scenario = Scenario::default();
    for node in 0..nodes {
        let (from, ahead) = (name("N", node), |steps: usize| name("N", (node + steps) % nodes));
        scenario.nodes.push(Node { name: from.clone(), ..Node::default() });
        let usual = Link { from: from.clone(), capacity_cost: Some(1.0), flow_cost: 1.0, ..Link::default() };
        scenario.links.push(Link { name: name("R", node), to: ahead(1), ..usual.clone() });
        scenario.links.push(Link { name: name("C", node), to: ahead(3), ..usual });
        scenario.demands.push(Demand { name: name("D", node), from, to: ahead(5), volume: 1.0, ..Demand::default() });
    }
    if model == Model::Modernise {
        scenario.links.iter_mut().for_each(|link| link.capacity = 100.0);
    }
    scenario.settings.goal = Objective::Capacity;
    (scenario.settings.model, scenario.settings.failures) = (model, failures.parse().unwrap());
    scenario
}

fn with_free(megabytes: f64) -> Stop {
    Stop::default().assuming(Memory::megabytes(megabytes))
}

fn solved_in(megabytes: f64, scenario: &Scenario) -> Result<Plan, String> {
    solve(scenario, None, &with_free(megabytes), &|_| {}).map_err(|error| error.to_string())
}

const ROUTING_EACH_FAILURE: [Model; 3] = [Model::Capacity, Model::Restoration, Model::Modernise];

#[test]
fn failures_are_refused_only_where_they_would_not_fit() {
    for model in ROUTING_EACH_FAILURE {
        let refusal = solved_in(0.5, &mesh(model, 12, "link-pairs")).unwrap_err();
        assert!(refusal.contains("the most that fit in memory for this network, with 500 kB free"), "{refusal}");
        assert!(refusal.ends_with("choose a smaller pattern, or list the failures that matter"));
        assert!(solved_in(1.0, &mesh(model, 12, "links")).unwrap().verified, "{model:?}");
    }
}

#[test]
fn a_check_is_refused_only_where_it_would_not_fit() {
    let scenario = mesh(Model::Capacity, 12, "link-pairs");
    assert!(survey(&scenario, None, &with_free(0.3)).unwrap_err().to_string().contains("fit in memory"));
    assert!(survey(&scenario, None, &with_free(1.0)).unwrap().is_complete());
}

#[test]
fn futures_are_refused_only_where_they_would_not_fit() {
    let mut scenario = mesh(Model::Stochastic, 12, "listed");
    let futures = |count: usize| {
        let future = |number| Future { name: name("F", number), probability: 1.0 / count as f64, ..Future::default() };
        (0..count).map(future).collect()
    };
    scenario.futures = futures(256);
    assert!(solved_in(0.3, &scenario).unwrap_err().starts_with("a plan for 256 futures would not fit in memory"));
    scenario.futures = futures(2);
    assert!(solved_in(0.3, &scenario).unwrap().verified);
}

#[test]
fn draws_are_refused_only_where_they_would_not_fit() {
    let mut scenario = Scenario::default();
    scenario.settings.model = Model::Allocation;
    scenario.jobs.push(Job { name: "Salt".into(), volume: 9.0, spread: 1.0, penalty: Some(2.0), ..Job::default() });
    scenario.resources.push(Resource { name: "Depot".into(), capacity: 9.0, ..Resource::default() });
    scenario.ways.push(JobWay { job: "Salt".into(), resource: "Depot".into(), cost: 1.0, ..JobWay::default() });
    let drawn = |draws| solved_in(1.0, &changed(&scenario, |it| it.settings.draws = Some(draws)));
    assert!(drawn(10_000.0).unwrap_err().starts_with("a model with 10000 futures would not fit in memory"));
    assert!(drawn(10.0).unwrap().verified);
}

#[test]
fn direct_is_refused_where_only_the_automatic_method_fits() {
    for model in ROUTING_EACH_FAILURE {
        let scenario = changed(&mesh(model, 12, "links"), |it| it.settings.method = Method::Direct);
        let refusal = solved_in(1.0, &scenario).unwrap_err();
        assert!(refusal.starts_with("the whole model would not fit in memory: it needs about"), "{refusal}");
        assert!(refusal.ends_with("is free; choose the automatic method"));
        assert!(solved_in(100.0, &scenario).unwrap().verified);
    }
}

#[test]
fn a_stop_that_is_due_already_is_obeyed_by_every_method_of_every_example() {
    let mut runs = 0;
    for example in EXAMPLES {
        let scenario = from_ron(example.text).unwrap().document.scenario().clone();
        let is_allowed = |&method: &Method| {
            let problems = changed(&scenario, |it| it.settings.method = method).validate();
            problems.iter().all(|problem| problem.severity != Severity::Error)
        };
        for method in Method::all().filter(is_allowed) {
            let plan = stopped_at_once(method, &scenario);
            assert_eq!(plan.verified, plan.objective.is_some(), "{} by {method:?}: {:?}", example.file, plan.reason);
            let has_quick_plan = matches!(example.model, Model::Transport | Model::Allocation);
            assert!(plan.verified || !has_quick_plan, "{} by {method:?}", example.file);
            runs += 1;
        }
    }
    assert!(runs >= 2 * EXAMPLES.len());
}

/// The reason that a run without a plan gives, after it has set so much aside.
fn reason_after_reserving(seconds: f64, megabytes: f64) -> Option<String> {
    let scenario = changed(&sketch("AB", &[("AB", 1.0)]), |it| it.settings.time_limit = Some(1000.0));
    let (mut monitor, mut plan) = (Monitor::new(&scenario, &with_free(100.0), &|_| {}), Plan::default());
    monitor.reserve(seconds, Memory::megabytes(megabytes));
    monitor.stop.is_due().then_some(())?;
    monitor.conclude(&scenario, &mut plan).unwrap();
    plan.reason
}

#[test]
fn a_search_ends_in_time_and_room_for_its_results_and_says_so() {
    assert_eq!(reason_after_reserving(500.0, 50.0), None);
    let reason = reason_after_reserving(1999.5, 50.0).unwrap();
    assert!(reason.ends_with("must leave about 2000 s for writing out and checking one"), "{reason}");
    assert!(reason_after_reserving(500.0, 100.0).unwrap().contains("memory ran short"));
}

#[test]
fn a_shortfall_in_very_many_states_is_explained_from_some() {
    let mut scenario = mesh(Model::Modernise, 8, "link-pairs");
    let idle = Demand { volume: 0.0, ..scenario.demands[0].clone() };
    scenario.demands.extend((8..5000).map(|number| Demand { name: name("D", number), ..idle.clone() }));
    scenario.links.iter_mut().for_each(|link| link.capacity = 0.0);
    let plan = solved_in(1000.0, &scenario).unwrap();
    assert_eq!(plan.status, Status::Infeasible);
    assert!(plan.reason.unwrap().contains("only 10 of the 137 states were examined"));
}
