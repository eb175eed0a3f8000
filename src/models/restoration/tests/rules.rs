//! Restoration under load limits, limits on routes and the kinds of failure that follow from the rows.

use super::*;
use crate::models::testing_rules::{Rule, delay_limits, hop_limits, load_limits};

fn other_failures(scenario: &mut Scenario, random: &mut fastrand::Rng) {
    for (row, node) in scenario.nodes.iter_mut().enumerate() {
        (node.x, node.y) = (Some(10.0 * row as f64), Some(f64::from(random.u8(..40))));
    }
    for link in &mut scenario.links {
        link.risk_groups = ["", "Duct", "Bridge", "Duct;Bridge"][random.usize(..4)].into();
        link.availability = Some([0.9, 0.99][random.usize(..2)]);
    }
    scenario.links[0].risk_groups = "Duct".into();
    let kinds = ["spans", "risk-groups", "disasters:1", "likeliest:0.9"];
    scenario.settings.failures = kinds[random.usize(..kinds.len())].parse().unwrap();
    if random.u8(..3) == 0 {
        scenario.settings.maintenance = "L1".into();
    }
}

/// With most of the rules.
fn ruled(seed: u64) -> Scenario {
    let random = &mut fastrand::Rng::with_seed(seed);
    changed(&random_lines(seed), |scenario| {
        for rule in [load_limits as Rule, hop_limits, delay_limits, other_failures] {
            if random.u8(..5) < 3 {
                rule(scenario, random);
            }
        }
    })
}

#[test]
fn auto_matches_direct_and_the_check_bears_both_out() {
    let [changed_answers, infeasible] = [(); 2].map(|()| AtomicU64::new(0));
    for_seeds(80, |seed| {
        let scenario = ruled(seed);
        let plan = assert_matches_direct(&scenario);
        assert_eq!(plan.checked.bound, plan.bound);
        assert_eq!(plan.checked.infeasibility, plan.objective.is_none());
        let free = cost(&random_lines(seed));
        changed_answers.fetch_add(plan.objective.is_some_and(|cost| (cost - free).abs() > 0.01).into(), Relaxed);
        infeasible.fetch_add(plan.checked.infeasibility.into(), Relaxed);
    });
    assert!(changed_answers.into_inner() >= seeds(80).end / 3);
    assert!(infeasible.into_inner() >= seeds(80).end / 20);
}

#[test]
fn whole_lines_match_direct() {
    let plans = AtomicU64::new(0);
    for_seeds(30, |seed| {
        let split = ruled(seed);
        let whole = changed(&split, |it| (it.settings.whole, it.settings.gap) = (true, Some(1e-6)));
        let objective = assert_matches_direct(&whole).objective;
        assert!(objective.unwrap_or(f64::INFINITY) >= cost(&split) - 1e-4);
        plans.fetch_add(objective.is_some().into(), Relaxed);
    });
    assert!(plans.into_inner() >= seeds(30).end / 2);
}

#[test]
fn the_schemes_are_compared_under_the_same_rules() {
    let priced = AtomicU64::new(0);
    for_seeds(40, |seed| {
        let scenario = changed(&ruled(seed), |scenario| scenario.settings.compare = true);
        let costs = scheme_costs(&solved(&scenario));
        let is_within = |less: f64, more: f64| less <= more * 1.0002 + 2e-4;
        assert!(is_within(costs[0], costs[1]) && is_within(costs[1], costs[2]) && is_within(costs[0], costs[3]));
        let expected = dedicated_by_enumeration(&scenario);
        assert!(is_within(costs[3], expected) && is_within(expected, costs[3]), "{costs:?} {expected}");
        priced.fetch_add(expected.is_finite().into(), Relaxed);
    });
    assert!(priced.into_inner() >= seeds(40).end / 3);
}

#[test]
fn slack_limits_change_nothing_and_half_the_load_is_twice_the_traffic() {
    for_seeds(24, |seed| {
        let scenario = random_lines(seed);
        let slack = changed(&scenario, |it| {
            it.settings.load_limit = Some(1.0);
            it.links.iter_mut().for_each(|link| link.delay = Some(1.0));
            for demand in &mut it.demands {
                (demand.max_hops, demand.max_delay, demand.failure_max_delay) = (Some(7.0), Some(8.0), Some(7.0));
            }
        });
        assert_same_cost(&solved(&slack), &solved(&scenario));

        let bought = changed(&scenario, |it| it.settings.goal = Objective::Capacity);
        let limited =
            changed(&bought, |it| (it.settings.load_limit, it.settings.failure_load_limit) = (Some(0.5), Some(0.5)));
        let doubled = changed(&bought, |it| it.demands.iter_mut().for_each(|demand| demand.volume *= 2.0));
        assert_same_cost(&solved(&limited), &solved(&doubled));
    });
}

/// Ten units from A to B: direct in 3 ms, or for twice the price over C in 2 ms. Only CD, which is of no use, fails.
fn two_ways(max_delay: Option<f64>, failure_max_delay: Option<f64>) -> Scenario {
    changed(&with_links_failing("AB AC CB CD", &[("AB", 10.0)]), |it| {
        it.links.iter_mut().zip([3.0, 1.0, 1.0, 1.0]).for_each(|(link, delay)| link.delay = Some(delay));
        (it.demands[0].max_delay, it.demands[0].failure_max_delay) = (max_delay, failure_max_delay);
        it.settings.failures = "listed".parse().unwrap();
        it.failures.push(FailureRow { failure: "CD cut".into(), link: "CD".into(), ..FailureRow::default() });
    })
}

#[test]
fn a_working_path_keeps_to_both_limits_on_delay() {
    assert_close(cost(&two_ways(Some(3.0), None)), 10.0);
    assert_close(cost(&two_ways(Some(2.0), Some(3.0))), 20.0);
    assert_close(cost(&two_ways(None, Some(2.0))), 20.0);
    assert_refused(&two_ways(None, Some(2.0)), &solved(&two_ways(None, None)), "more hops or delay");
}

#[test]
fn a_limit_that_no_route_keeps_to_cuts_the_demand_off() {
    let plan = solved(&two_ways(None, Some(1.0)));
    assert_close(plan.objective.unwrap(), 10.0);
    assert_eq!(Vec::from_iter(plan.cut_off.iter().map(|cut| &*cut.state)), ["CD cut"]);

    let plan = solved(&two_ways(Some(1.0), Some(3.0)));
    let reason = "the quickest route takes 2 ms, and its max delay is 1 ms";
    let reasons = Vec::from_iter(plan.cut_off.iter().map(|cut| cut.reason.clone().unwrap()));
    assert_eq!(reasons, [reason.into(), format!("it has no working path: {reason}")]);
}

#[test]
fn headroom_counts_as_working_capacity_but_not_as_load() {
    let scenario = changed(&two_ways(None, None), |it| it.settings.load_limit = Some(0.5));
    let plan = solved(&scenario);
    assert_eq!(["working", "spare", "utilisation"].map(|name| column(&plan, "links", name)[0]), [20.0, 0.0, 0.5]);
    assert_refused(&changed(&scenario, |it| it.settings.failure_load_limit = Some(0.4)), &plan, "has room for 8");
}

#[test]
fn a_bound_that_leans_on_a_limit_is_refused_without_it() {
    for stub_release in [false, true] {
        let limited = changed(&two_ways(Some(2.0), None), |it| it.settings.stub_release = stub_release);
        assert_refused(&changed(&limited, |it| it.demands[0].max_delay = Some(3.0)), &solved(&limited), "prove only");
    }
}
