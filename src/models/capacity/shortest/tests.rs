use crate::models::testing::*;
use crate::models::testing_routers::{by_metrics, followed_loads};
use crate::models::testing_rules::{self as rules, with_some_of};
use crate::models::{self, Planned, survey, what_if};
use crate::optim::Stop;
use crate::plan::solution::sizing::{Infeasibility, Solution};
use crate::plan::{Plan, Status};
use crate::report::{answer, survival};
use crate::scenario::{Effect, Failure, Module, Routes, Scenario, Target};

const ALL_RULES: [rules::Rule; 9] = [
    rules::load_limits,
    rules::shares,
    rules::hop_limits,
    rules::delay_limits,
    rules::anycast,
    rules::throughput,
    rules::flow_costs,
    rules::build_costs,
    rules::catalogue,
];

fn shortest(links: &str, demands: &[(&str, f64)]) -> Scenario {
    changed(&sketch(links, demands), |it| it.settings.routing = Routes::Shortest)
}

fn without_route_limits(scenario: &mut Scenario) {
    for demand in &mut scenario.demands {
        (demand.max_hops, demand.max_delay, demand.failure_max_delay) = (None, None, None);
    }
}

#[test]
fn each_link_gets_what_following_every_packet_puts_on_it() {
    let mut compared = 0;
    for seed in seeds(80) {
        let scenario = by_metrics(&with_some_of(seed, &[rules::shares, rules::anycast]), seed);
        let scenario = changed(&scenario, |it| {
            it.failures.retain(|row| row.remaining == 0.0);
            for link in &mut it.links {
                (link.capacity, link.capacity_cost, link.max_added) = (0.0, Some(1.0), None);
            }
        });
        let mut expected = vec![0.0_f64; scenario.links.len()];
        for failure in scenario.states().unwrap() {
            let loads = followed_loads(&scenario, &failure);
            expected.iter_mut().zip(loads).for_each(|(most, load)| *most = most.max(load));
        }
        solved(&scenario)
            .added()
            .unwrap()
            .into_iter()
            .zip(expected)
            .for_each(|(added, load)| assert_close(added, load));
        compared += 1;
    }
    assert!(compared >= 80);
}

#[test]
fn under_every_rule_the_plan_fits_and_free_routing_costs_no_more() {
    let (mut plans, mut refusals) = (0, 0);
    for seed in seeds(60) {
        let scenario = by_metrics(&with_some_of(seed, &ALL_RULES), seed);
        let plan = solved(&scenario);
        assert_same_cost(&solved(&changed(&scenario, without_route_limits)), &plan);
        let Some(cost) = plan.objective else {
            assert!(plan.checked.infeasibility);
            refusals += 1;
            continue;
        };
        assert_close(plan.checked.bound.unwrap(), cost);
        if scenario.nothing_to_plan().is_none() {
            let planned =
                Planned { added: &plan.added().unwrap(), throughput: plan.throughput(), ..Planned::default() };
            let checked = survey(&scenario, Some(planned), &Stop::default()).unwrap();
            let failures = checked.findings.table("failures").unwrap();
            let [lost, cut_off] = ["lost", "cut_off_volume"].map(|column| failures.numbers(column).unwrap());
            lost.into_iter().zip(cut_off).for_each(|(lost, cut_off)| assert_close(lost, cut_off));
        }
        if !scenario.has_integer_decisions() {
            let free = changed(&changed(&scenario, without_route_limits), |it| it.settings.routing = Routes::Any);
            assert!(solved(&free).objective.unwrap() <= cost * (1.0 + 1e-5) + 1e-9);
        }
        plans += 1;
    }
    assert!(plans >= 25 && refusals >= 5, "{plans} and {refusals}");
}

#[test]
fn failing_a_link_equals_deleting_it_and_scaling_volumes_scales_the_cost() {
    let mut compared = 0;
    for seed in seeds(40) {
        let scenario = changed(&by_metrics(&random_scenario(seed), seed), |it| it.failures.clear());
        let cut = Failure::new("cut", vec![Effect::cut(Target::Link(0))]);
        let deleted = changed(&scenario, |it| _ = it.links.remove(0));
        let [failed, gone] = [(&scenario, cut), (&deleted, Failure::normal())].map(|(scenario, failure)| {
            what_if(scenario, None, &failure, &Stop::default()).unwrap().routing.loads(scenario, 0)
        });
        failed[1..].as_flattened().iter().zip(gone.as_flattened()).for_each(|(&one, &other)| assert_close(one, other));
        if let Some(cost) = solved(&scenario).objective {
            assert_close(solved(&with_volumes_times(&scenario, 8.0)).objective.unwrap(), 8.0 * cost);
            compared += 1;
        }
    }
    assert!(compared >= 20, "{compared}");
}

#[test]
fn a_demand_loses_the_share_that_its_most_overloaded_link_cannot_take() {
    let scenario = changed(&shortest("AB BC AC", &[("AC", 12.0), ("AB", 4.0)]), |it| {
        it.links.iter_mut().zip([5.0, 4.0, 100.0]).for_each(|(link, capacity)| link.capacity = capacity);
        it.links[2].metric = Some(2.0);
    });
    let checked = survey(&scenario, None, &Stop::default()).unwrap();
    assert_eq!(checked.worst_utilisation, Some(2.0));
    assert_eq!(checked.findings.table("demands").unwrap().numbers("worst_lost").unwrap(), [6.0, 2.0]);
    assert_eq!(checked.findings.table("links").unwrap().numbers("load").unwrap(), [10.0, 6.0, 6.0]);
    let said = survival::of_survey(&checked, &scenario, survival::AS_IT_STANDS).sentence;
    assert!(said.ends_with("On the shortest routes, the worst utilisation is 200%."), "{said}");
}

#[test]
fn limits_on_routes_steer_nothing_and_those_that_are_passed_are_listed() {
    let scenario = changed(&shortest("AB BC AC", &[("AC", 12.0), ("AB", 4.0)]), |it| {
        it.settings.failures = "links".parse().unwrap();
        it.demands.iter_mut().zip([1.0, 2.0]).for_each(|(demand, hops)| demand.max_hops = Some(hops));
    });
    let plan = solved(&scenario);
    let passed = &plan.findings.table("over_limits").unwrap().rows;
    assert_eq!(
        passed,
        &[["AC".into(), "max_hops".into(), 1.0.into(), 2.0.into(), crate::scenario::Value::from("AC cut")]]
    );
    assert!(plan.cut_off.is_empty());
    assert_eq!(answer::of_plan(&plan, &scenario).verdict, "Optimal, but past some limits");
}

#[test]
fn a_plan_says_what_free_routing_would_cost() {
    let scenario = changed(&shortest("AB BC AC", &[("AC", 10.0)]), |it| it.links[2].capacity_cost = Some(5.0));
    let plan = models::solve(&scenario, None, &Stop::default().within(Some(600.0)), &|_| {}).unwrap();
    let free = plan.part::<Solution>().unwrap().side_results.free_routing.unwrap();
    assert_eq!((plan.objective, plan.status), (Some(50.0), Status::Optimal));
    assert!(free.at_least <= 20.0 && 20.0 <= free.at_most, "{free:?}");
}

#[test]
fn the_check_routes_again_and_refuses_too_little_too_much_and_a_false_shortfall() {
    let scenario = shortest("AB BC AC", &[("AC", 10.0)]);
    let buying = |added: [f64; 3]| {
        move |plan: &mut Plan| {
            plan.part_mut::<Solution>().decision.added = added.into();
            (plan.objective, plan.bound) = (Some(added.iter().sum()), Some(added.iter().sum()));
            plan.costs[0] = added.iter().sum();
        }
    };
    assert_damage_refused(&scenario, "needs a capacity of 10 but has 0", buying([10.0, 10.0, 0.0]));
    assert_damage_refused(&scenario, "prove only", buying([0.0, 0.0, 11.0]));

    let capped = changed(&scenario, |it| it.links[2].max_added = Some(4.0));
    let mut plan = solved(&capped);
    assert!(plan.reason.as_ref().unwrap().contains("\"AC\" falls short by 6"));
    plan.part_mut::<Infeasibility>().shortfalls[0].links = vec![0];
    assert_refused(&capped, &plan, "lacks 0");
}

#[test]
fn modules_are_the_cheapest_cover_even_by_the_thousand() {
    let module = |(capacity, cost)| Module { link: "AB".into(), capacity, cost, notes: Vec::new() };
    for (volume, cost) in [(40.0, 25.0), (41.0, 35.0), (71.0, 50.0), (400_011.0, 250_020.0)] {
        let scenario = changed(&shortest("AB", &[("AB", volume)]), |it| {
            (it.settings.modular, it.settings.gap) = (true, Some(1e-9));
            it.modules = [(10.0, 10.0), (40.0, 25.0)].map(module).into();
        });
        let plan = solved(&scenario);
        assert_eq!((plan.objective, plan.checked.bound), (Some(cost), Some(cost)));
    }
}
