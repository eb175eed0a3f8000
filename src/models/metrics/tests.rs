use crate::editing::History;
use crate::models::apply::{apply, is_applied};
use crate::models::testing::*;
use crate::models::testing_routers::{by_metrics, followed_loads};
use crate::models::testing_rules::{self as rules, with_some_of};
use crate::models::{Planned, survey};
use crate::optim::Stop;
use crate::plan::solution::sizing::Solution;
use crate::plan::{Plan, Status, Termination};
use crate::report::answer::{self, Mood};
use crate::scenario::{Method, Model, Objective, Routes, Scenario, has_errors};

/// No test here may end by the clock.
fn tuned(scenario: &Scenario, goal: Objective) -> Scenario {
    changed(scenario, |it| {
        (it.settings.model, it.settings.goal, it.settings.time_limit) = (Model::Metrics, goal, Some(3600.0))
    })
}

fn with_capacities(scenario: &Scenario, seed: u64) -> Scenario {
    let random = &mut fastrand::Rng::with_seed(seed);
    changed(scenario, |it| it.links.iter_mut().for_each(|link| link.capacity = [10.0, 20.0, 40.0][random.usize(..3)]))
}

/// The direct link is too small for the demand, and the two ways round are as long as each other.
fn diamond() -> Scenario {
    let scenario = changed(&sketch("AD AB BD AC CD", &[("AD", 30.0)]), |it| {
        it.links.iter_mut().for_each(|link| link.capacity = 10.0)
    });
    tuned(&scenario, Objective::Utilisation)
}

fn applied(scenario: &Scenario, plan: &Plan) -> Scenario {
    let edit = apply(scenario, scenario, plan, |_| true).unwrap().edit;
    changed(scenario, |it| _ = History::default().apply(it, "Apply", edit, None).unwrap())
}

/// The least worst utilisation under any metrics from 1 to 3.
fn by_brute_force(scenario: &Scenario) -> f64 {
    let (mut scenario, states) = (scenario.clone(), scenario.states().unwrap());
    let worst = |code: usize| {
        let metric = |link: usize| (code / 3_usize.pow(link as u32) % 3 + 1) as u32;
        scenario.links.iter_mut().enumerate().for_each(|(row, link)| link.set_metrics([metric(row); 2]));
        let loads = states.iter().flat_map(|state| followed_loads(&scenario, state).into_iter().zip(&scenario.links));
        loads.map(|(load, link)| load / link.capacity).fold(0.0, f64::max)
    };
    (0..3_usize.pow(6)).map(worst).fold(f64::INFINITY, f64::min)
}

#[test]
fn the_search_is_as_good_as_brute_force_and_its_bound_is_that_of_free_routing() {
    let mut compared = 0;
    for seed in seeds(8) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let demands = ["AB", "AC", "BD", "CD", "DA"].map(|pair| (pair, f64::from(random.u8(1..20))));
        let scenario = changed(&with_capacities(&sketch("AB BC CD DA AC BD", &demands), seed), |it| {
            it.settings.failures = if seed % 2 == 0 { "links" } else { "none" }.parse().unwrap();
        });
        let plan = run_by(Method::Auto, &tuned(&scenario, Objective::Utilisation));
        assert!(plan.verified && plan.objective.unwrap() <= by_brute_force(&scenario) + 1e-9, "{seed}");
        let free = survey(&scenario, None, &Stop::default()).unwrap().worst_utilisation.unwrap();
        assert_close(plan.checked.bound.unwrap(), free);
        compared += 1;
    }
    assert!(compared >= 8);
}

#[test]
fn under_every_rule_the_plan_is_what_its_metrics_lead_to() {
    let all = [
        rules::load_limits,
        rules::shares,
        rules::hop_limits,
        rules::anycast,
        rules::throughput,
        rules::flow_costs,
        rules::catalogue,
    ];
    let mut compared = [0; 2];
    for seed in seeds(24) {
        let ruled = changed(&by_metrics(&with_some_of(seed, &all), seed), |it| {
            (it.settings.asymmetric, it.settings.max_changes) = (seed % 3 == 0, (seed % 4 < 2).then_some(2.0));
            it.nodes.iter_mut().for_each(|node| node.throughput = node.throughput.filter(|&it| it > 0.0));
        });
        let scenario =
            tuned(&with_capacities(&ruled, seed), [Objective::Utilisation, Objective::Capacity][seed as usize % 2]);
        let plan = run_by(Method::Auto, &scenario);
        let Some(objective) = plan.objective.filter(|_| scenario.nothing_to_plan().is_none()) else { continue };
        assert!(plan.verified && plan.termination != Some(Termination::TimeLimit));
        if scenario.settings.seeks_utilisation() {
            let planned = Planned { added: &plan.added().unwrap(), metrics: plan.metrics(), ..Planned::default() };
            let tables = survey(&scenario, Some(planned), &Stop::default()).unwrap().findings.tables;
            let columns = tables.iter().filter_map(|table| Some((table, table.column("worst_utilisation")?)));
            let figures = columns.flat_map(|(table, at)| table.rows.iter().filter_map(move |row| row[at].number()));
            assert_close(figures.fold(0.0, f64::max), objective);
        } else {
            let fixed = changed(&scenario, |it| {
                (it.settings.model, it.settings.routing) = (Model::Capacity, Routes::Shortest);
                it.links.iter_mut().zip(plan.metrics()).for_each(|(link, &metrics)| link.set_metrics(metrics));
            });
            assert_close(solved(&fixed).objective.unwrap(), objective);
        }
        compared[seed as usize % 2] += 1;
    }
    assert!(compared.iter().all(|&count| count >= 7), "{compared:?}");
}

#[test]
fn one_change_reaches_the_bound_and_is_applied_once() {
    let scenario = diamond();
    let plan = solved(&scenario);
    assert_eq!((plan.objective, plan.metrics()), (Some(1.0), &[[2, 2], [1, 1], [1, 1], [1, 1], [1, 1]][..]));
    assert_eq!(column(&plan, "gains", "worst_utilisation"), [3.0, 1.0]);
    assert_eq!(plan.findings.tables[0].columns[0].name, "name");
    let said = answer::of_plan(&plan, &scenario).sentence;
    assert!(said.starts_with("Change the metric of 1 link") && said.contains("100%, against 300% today"), "{said}");

    let built = applied(&scenario, &plan);
    assert!(is_applied(&built, &scenario, &plan) && apply(&built, &scenario, &plan, |_| true).unwrap().is_empty());
    assert!(!solved(&built).builds());
}

#[test]
fn a_search_that_settles_short_of_the_bound_alarms_nobody() {
    let scenario = changed(&diamond(), |it| (it.links[0].capacity, it.demands[0].volume) = (13.0, 15.0));
    let plan = run_by(Method::Auto, &scenario);
    assert_eq!((plan.status, &plan.termination), (Status::Stopped, &Some(Termination::MethodExhausted)));
    assert_eq!(answer::verdict(&plan, &scenario), (Mood::Good, "The best found"));
    assert_eq!(
        run_by(Method::Auto, &changed(&scenario, |it| it.settings.threads = Some(1.0))).metrics(),
        plan.metrics()
    );
}

#[test]
fn every_search_finds_the_change_and_a_stop_keeps_todays_metrics() {
    for method in [Method::Descent, Method::Annealing, Method::Tabu, Method::Ges] {
        assert_eq!(run_by(method, &diamond()).objective, Some(1.0), "{method:?}");
    }
    assert_eq!(stopped_at_first_plan(&diamond(), None).objective, Some(3.0));
    assert_eq!(solved(&changed(&diamond(), |it| it.settings.max_changes = Some(0.0))).objective, Some(3.0));
}

#[test]
fn the_check_refuses_metrics_that_are_not_allowed_or_do_not_give_the_result() {
    let set =
        |link: usize, metrics| move |plan: &mut Plan| plan.part_mut::<Solution>().decision.metrics[link] = metrics;
    assert_damage_refused(&diamond(), "which no router takes", set(0, [0, 0]));
    assert_damage_refused(&diamond(), "a different metric each way", set(0, [2, 3]));
    assert_damage_refused(&diamond(), "comes to 1.5", set(0, [3, 3]));
    assert_damage_refused(&diamond(), "list of changes", set(1, [2, 2]));
    assert_refused(&changed(&diamond(), |it| it.settings.max_changes = Some(0.0)), &solved(&diamond()), "may change 0");
}

#[test]
fn what_does_not_suit_is_an_error() {
    let mistakes: [fn(&mut Scenario); 7] = [
        |it| it.links[0].metric = Some(0.0),
        |it| it.links[0].metric = Some(1.5),
        |it| it.links[0].metric_back = Some(16_777_216.0),
        |it| it.links[0].capacity = 0.0,
        |it| it.settings.goal = Objective::Margin,
        |it| it.settings.method = Method::Direct,
        |it| (it.settings.model, it.settings.routing) = (Model::Restoration, Routes::Shortest),
    ];
    assert!(!has_errors(&diamond().validate()));
    assert!(mistakes.iter().all(|mistake| has_errors(&changed(&diamond(), mistake).validate())));
}
