//! Orders that list no path may take any.

use super::instances::{railway, random_railway};
use super::{by, profit};
use crate::models::testing::{
    assert_close, assert_same_cost, changed, column, exported_optimum, run_by, seeds, solved,
};
use crate::plan::{Plan, Status, verify, widen_bound};
use crate::scenario::{Direction, ListedPath, Method, Name, OrderEnd, Scenario};

fn path(order: &str, links: &[&str]) -> ListedPath {
    ListedPath { demand: order.into(), links: links.iter().map(|&link| link.into()).collect(), ..Default::default() }
}

/// Ten wagons to carry. The straight link takes four, and the way round is both dearer and slower.
fn bottleneck() -> Scenario {
    changed(&railway("AB AC CB", &[("AB", 500.0)]), |it| it.links[0].capacity = 0.04)
}

const WITH_THE_DETOUR: f64 = 4.0 * 30.0 + 6.0 * 10.0;

#[test]
fn loaded_wagons_go_round_a_full_link() {
    for method in [Method::Auto, Method::Direct, Method::Turnover] {
        let plan = solved(&by(method, &bottleneck()));
        assert_close(plan.objective.unwrap(), WITH_THE_DETOUR);
        assert_eq!(column(&plan, "generated_routes", "hours"), [5.0, 10.0]);
        assert_close(column(&plan, "generated_routes", "wagons")[1], 6.0);
    }
    assert_close(-exported_optimum(&bottleneck()), WITH_THE_DETOUR);
}

#[test]
fn a_listed_path_is_the_only_one_between_its_own_ends() {
    let mut scenario = changed(&bottleneck(), |it| it.paths.push(path("AB", &["AB"])));
    assert_close(profit(&scenario), 4.0 * 30.0);
    scenario.order_ends.push(OrderEnd { demand: "AB".into(), node: "C".into(), ..OrderEnd::default() });
    assert_close(profit(&scenario), 10.0 * 30.0);
}

#[test]
fn a_scarce_fleet_takes_the_fast_way() {
    let mut scenario = railway("AB AC CB", &[("AB", 500.0)]);
    scenario.links[0].hours = Some(40.0);
    assert_close(profit(&scenario), 300.0);
    assert_close(profit(&changed(&scenario, |it| it.wagons[0].fleet = 0.3)), 10.0);
}

#[test]
fn an_order_without_a_penalty_is_impossible_only_if_every_route_is_full() {
    let mut scenario = changed(&bottleneck(), |it| it.demands[0].penalty = None);
    assert_close(profit(&scenario), WITH_THE_DETOUR);
    scenario.links[1].capacity = 0.05;
    let reason = solved(&scenario).reason.unwrap();
    assert!(reason.contains("at least 50 cannot"), "{reason}");
    assert!(reason.contains("the link \"AB\" and the link \"AC\""), "{reason}");
}

#[test]
fn a_bound_that_overlooks_a_route_fails_the_check_unless_it_was_saved_before_every_route_was_open() {
    let scenario = bottleneck();
    let mut plan = solved(&changed(&scenario, |it| it.paths.push(path("AB", &["AB"]))));
    widen_bound(&scenario, &mut plan);
    assert!(verify(&scenario, &plan).unwrap_err()[0].contains("prove only"));

    plan.fingerprint = None;
    widen_bound(&scenario, &mut plan);
    assert_eq!((verify(&scenario, &plan), plan.status), (Ok(()), Status::Stopped));
    let mut bounds = plan.trace.iter().filter_map(|point| point.bound).chain([plan.bound.unwrap()]);
    assert!(bounds.all(|bound| bound >= WITH_THE_DETOUR - 1e-9));
}

#[test]
fn an_old_finding_that_no_plan_exists_stands_only_where_every_order_lists_its_paths() {
    let free = changed(&bottleneck(), |it| it.demands[0].penalty = None);
    let listed = changed(&free, |it| it.paths.push(path("AB", &["AB"])));
    let status_on_reading = |scenario: &Scenario| {
        let mut plan = Plan { fingerprint: None, infeasibility: None, ..solved(&listed) };
        widen_bound(scenario, &mut plan);
        plan.status
    };
    assert_eq!([&free, &listed].map(status_on_reading), [Status::Stopped, Status::Infeasible]);
}

/// Every way on from the last of these nodes to the goal that meets no node twice.
fn simple_paths(scenario: &Scenario, passed: &[&Name], goal: &Name) -> Vec<Vec<Name>> {
    let here = passed[passed.len() - 1];
    if here == goal {
        return vec![Vec::new()];
    }
    let mut paths = Vec::new();
    for link in &scenario.links {
        let forward = (link.from == *here).then_some(&link.to);
        let backward = (link.to == *here && link.direction != Direction::OneWay).then_some(&link.from);
        for next in forward.or(backward).into_iter().filter(|next| !passed.contains(next)) {
            let rests = simple_paths(scenario, &[passed, &[next]].concat(), goal);
            paths.extend(rests.into_iter().map(|rest| [vec![link.name.clone()], rest].concat()));
        }
    }
    paths
}

#[test]
fn listing_every_simple_path_changes_nothing() {
    let mut with_a_plan = 0;
    for seed in seeds(60) {
        let free = changed(&random_railway(seed), |it| it.paths.clear());
        let mut listed = free.clone();
        for order in &free.demands {
            let paths = simple_paths(&free, &[&order.from], &order.to).into_iter();
            listed.paths.extend(paths.map(|links| ListedPath {
                demand: order.name.clone(),
                links,
                ..Default::default()
            }));
        }
        let expected = solved(&by(Method::Direct, &listed));
        assert_same_cost(&solved(&free), &expected);
        assert_same_cost(&solved(&by(Method::Direct, &free)), &expected);
        if let Some(optimum) = expected.objective {
            assert!(run_by(Method::Turnover, &free).bound.unwrap() >= optimum - 1e-7 * optimum.abs().max(1.0));
            with_a_plan += 1;
        }
    }
    assert!(with_a_plan >= seeds(60).end / 2, "only {with_a_plan} had a plan");
}
