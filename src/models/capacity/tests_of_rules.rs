//! Each of the operator's rules against `direct`, against the same problem put another way, and by hand.

use crate::models::testing::*;
use crate::models::testing_rules::*;
use crate::optim::Stop;
use crate::plan::{Plan, Run};
use crate::scenario::{Direction, GroupMember, Link, Method, Module, Node, Routes, Scenario};
use std::sync::Arc;

fn exact(scenario: &Scenario) -> Scenario {
    changed(scenario, |it| it.settings.gap = Some(1e-6))
}

#[test]
fn each_rule_alone_agrees_with_direct_and_changes_some_answers() {
    for (position, rule) in CONTINUOUS_RULES.into_iter().chain([build_costs as Rule, catalogue]).enumerate() {
        let changes = |&seed: &u64| {
            let ruled = assert_matches_direct(&exact(&ruled_scenario(seed, &[rule]))).objective;
            ruled
                .zip(solved(&ruled_scenario(seed, &[])).objective)
                .is_some_and(|(one, other)| (one - other).abs() > 0.01)
        };
        let changed = seeds(24).filter(changes).count();
        assert!(changed >= 4, "rule {position} changed {changed} answers");
    }
}

/// Holds `auto` to `direct`, and counts the seeds that have a plan.
fn plans_that_agree(count: u64, scenario: impl Fn(u64) -> Scenario + std::panic::RefUnwindSafe) -> usize {
    let plans = std::sync::atomic::AtomicUsize::new(0);
    for_seeds(count, |seed| {
        let has_plan = assert_matches_direct(&exact(&scenario(seed))).objective.is_some();
        plans.fetch_add(has_plan.into(), std::sync::atomic::Ordering::Relaxed);
    });
    plans.into_inner()
}

#[test]
fn the_rules_agree_with_direct_in_any_combination() {
    assert!(plans_that_agree(120, |seed| with_some_of(seed, &CONTINUOUS_RULES)) >= 60);
}

#[test]
fn new_links_and_modules_agree_with_direct_under_any_rules() {
    let whole = |seed: u64| {
        let mut random = fastrand::Rng::with_seed(seed);
        let rules: &[Rule] = [&[build_costs as Rule][..], &[catalogue], &[build_costs, catalogue]][seed as usize % 3];
        changed(&with_some_of(seed, &CONTINUOUS_RULES), |it| rules.iter().for_each(|rule| rule(it, &mut random)))
    };
    assert!(plans_that_agree(60, whole) >= 30);
}

#[test]
fn the_method_of_multipliers_keeps_to_the_rules() {
    let mut compared = 0;
    for seed in seeds(30) {
        let scenario = with_some_of(seed, &CONTINUOUS_RULES);
        let Some(optimum) = solved(&scenario).objective else { continue };
        let large = changed(&as_large(&scenario), |it| {
            it.settings.gap = Some(0.01);
            it.links.iter_mut().for_each(|link| link.delay = link.delay.or(Some(1.0)));
        });
        let plan = solved(&large);
        assert!(plan.bound.unwrap() <= optimum * (1.0 + 1e-9) && optimum <= plan.objective.unwrap() * (1.0 + 2e-6));
        compared += 1;
    }
    assert!(compared >= 15);
}

#[test]
fn the_nonsmooth_methods_keep_to_the_rules() {
    for_seeds(12, |seed| {
        let scenario = ruled_scenario(seed, &[load_limits, shares, hop_limits, anycast, throughput]);
        assert_method_agrees(&scenario, [Method::Level, Method::R][seed as usize % 2]);
    });
}

#[test]
fn a_solve_from_a_run_under_other_rules_finds_the_same_optimum() {
    for_seeds(40, |seed| {
        let ruled = ruled_scenario(seed, &CONTINUOUS_RULES);
        let pair = [ruled, ruled_scenario(seed, &[throughput])];
        let [before, after] = if seed % 2 == 0 { [&pair[0], &pair[1]] } else { [&pair[1], &pair[0]] };
        let (scenario, plan) = (Arc::new(before.clone()), Arc::new(solved(before)));
        let earlier = Run { label: "earlier".into(), variant: "base".into(), scenario, plan };
        assert_same_cost(
            &crate::models::solve(after, Some(&earlier), &Stop::default(), &|_| {}).unwrap(),
            &solved(after),
        );
    });
}

#[test]
fn rules_that_do_not_bind_change_nothing() {
    for_seeds(30, |seed| {
        let scenario = ruled_scenario(seed, &[]);
        let slack = changed(&scenario, |it| {
            (it.settings.load_limit, it.settings.build) = (Some(1.0), true);
            it.nodes.iter_mut().for_each(|node| node.throughput = Some(1e6));
            it.links.iter_mut().for_each(|link| link.delay = Some(1.0));
            for demand in &mut it.demands {
                (demand.failure_share, demand.max_hops, demand.max_delay) = (Some(1.0), Some(8.0), Some(7.0));
            }
        });
        assert_same_cost(&solved(&exact(&slack)), &solved(&scenario));
    });
}

#[test]
fn half_the_load_is_twice_the_traffic() {
    for_seeds(30, |seed| {
        let scenario = ruled_scenario(seed, &[]);
        let limited =
            changed(&scenario, |it| (it.settings.load_limit, it.settings.failure_load_limit) = (Some(0.5), Some(0.5)));
        let doubled = changed(&scenario, |it| it.demands.iter_mut().for_each(|demand| demand.volume *= 2.0));
        assert_same_cost(&solved(&limited), &solved(&doubled));
    });
}

#[test]
fn a_group_is_a_node_that_free_links_join_to_its_members() {
    for_seeds(30, |seed| {
        let scenario = changed(&ruled_scenario(seed, &[]), |it| {
            it.settings.routing = Routes::Any;
            it.paths.clear();
            it.demands[0].to = "Any".into();
        });
        let members = ["N0", "N2"];
        let grouped = changed(&scenario, |it| {
            let member = |node: &str| GroupMember { group: "Any".into(), node: node.into(), notes: Vec::new() };
            it.node_groups.extend(members.map(member));
        });
        let joined = changed(&scenario, |it| {
            it.nodes.push(Node { name: "Any".into(), ..Node::default() });
            let free =
                Link { to: "Any".into(), direction: Direction::OneWay, capacity: f64::INFINITY, ..Link::default() };
            it.links.extend(members.map(|node| Link { name: node.into(), from: node.into(), ..free.clone() }));
        });
        assert_same_cost(&solved(&grouped), &solved(&joined));
    });
}

#[test]
fn the_links_to_build_are_the_best_of_every_choice() {
    let mut compared = 0;
    for seed in seeds(16) {
        let mut scenario = ruled_scenario(seed, &[load_limits, flow_costs]);
        let candidates = [0, 1, 2];
        let cost_with = |open: u8| {
            let is_closed = |row: &usize| open >> row & 1 == 0;
            let closed = changed(&scenario, |it| {
                candidates.into_iter().filter(is_closed).for_each(|row| it.links[row].max_added = Some(0.0));
            });
            Some(solved(&closed).objective? + 20.0 * f64::from(open.count_ones()))
        };
        let Some(best) = (0..8).filter_map(cost_with).reduce(f64::min) else { continue };
        scenario.settings.build = true;
        candidates.into_iter().for_each(|row| scenario.links[row].build_cost = Some(20.0));
        assert_close(solved(&exact(&scenario)).objective.unwrap(), best);
        compared += 1;
    }
    assert!(compared >= 8);
}

#[test]
fn a_catalogue_is_its_modules_typed_for_each_link() {
    for_seeds(12, |seed| {
        let scenario = exact(&ruled_scenario(seed, &[catalogue]));
        let typed = changed(&scenario, |it| {
            for item in std::mem::take(&mut it.equipment) {
                for link in it.links[1..].iter().filter(|link| item.reach.is_none() || link.length <= item.reach) {
                    let cost = item.cost + item.cost_per_length * link.length.unwrap();
                    it.modules.push(Module {
                        link: link.name.clone(),
                        capacity: item.capacity,
                        cost,
                        notes: Vec::new(),
                    });
                }
            }
        });
        assert_same_cost(&solved(&scenario), &solved(&typed));
    });
}

#[test]
fn a_route_counts_at_every_node_that_it_touches() {
    let mut line = sketch("AB BC", &[("AC", 10.0), ("AB", 5.0)]);
    for node in &mut line.nodes {
        (node.throughput, node.throughput_cost) = (Some(4.0), Some(100.0));
    }
    assert_eq!(solved(&line).costs["throughput"], 100.0 * (11.0 + 11.0 + 6.0));

    line.nodes[1].throughput_cost = None;
    let reason = solved(&line).reason.unwrap();
    assert!(reason.contains("the node \"B\" falls short by 11"), "{reason}");
}

fn reasons(plan: &Plan) -> Vec<(&str, &str)> {
    plan.cut_off.iter().map(|cut| (&*cut.state, cut.reason.as_deref().unwrap_or_default())).collect()
}

#[test]
fn a_demand_that_its_limits_cut_off_is_told_the_value_that_would_do() {
    let mut ring = sketch("AB BC CD DA", &[("AB", 1.0)]);
    ring.settings.failures = "links".parse().unwrap();
    ring.links.iter_mut().for_each(|link| link.delay = Some(4.73333));
    let with = |change: fn(&mut crate::scenario::Demand)| solved(&changed(&ring, |it| change(&mut it.demands[0])));

    let plan = with(|demand| demand.max_hops = Some(2.0));
    assert_eq!(reasons(&plan), [("AB cut", "the shortest route has 3 links, and its max hops is 2")]);
    assert_eq!(plan.cut_off[0].links, ["AB".into()]);
    let plan = with(|demand| (demand.max_delay, demand.failure_max_delay) = (Some(5.0), Some(12.0)));
    assert_eq!(reasons(&plan), [("AB cut", "the quickest route takes 14.2 ms, and its failure max delay is 12 ms")]);
    assert!(with(|demand| demand.max_delay = Some(14.2)).cut_off.is_empty());
    assert!(with(|demand| (demand.max_hops, demand.failure_share) = (Some(2.0), Some(0.0))).cut_off.is_empty());
}
