//! What the independent check bears out, and what it refuses.

use super::*;
use crate::models::present;
use crate::plan::solution::restoration::{Infeasibility, Obstacle, Quote, Solution};
use crate::plan::{LinkPrices, check};

/// Ten units over AB, restored over CA and BC. CD leads nowhere.
fn ring(capacity: f64, goal: Objective) -> Scenario {
    changed(&with_links_failing("AB BC CA CD", &[("AB", 10.0)]), |scenario| {
        for link in &mut scenario.links {
            link.capacity = capacity;
            link.flow_cost = 1.0;
        }
        scenario.settings.goal = goal;
    })
}

fn solution(plan: &mut Plan) -> &mut Solution {
    plan.part_mut()
}

fn infeasibility(plan: &mut Plan) -> &mut Infeasibility {
    plan.part_mut()
}

fn prices(plan: &mut Plan) -> &mut Vec<LinkPrices> {
    &mut solution(plan).certificate.as_mut().unwrap().prices
}

#[test]
fn a_plan_of_a_looser_model_is_refused() {
    let held = with_links_failing("AB BC BD DC", &[("AC", 5.0)]);
    let released = solved(&changed(&held, |scenario| scenario.settings.stub_release = true));
    assert_refused(&held, &released, "working and restoration paths need");
    let mut split = solved(&held);
    solution(&mut split).side_results.marginal_costs = None;
    assert_refused(&changed(&held, |scenario| scenario.settings.whole = true), &split, "not a whole number");
}

#[test]
fn damaged_paths_are_refused() {
    let scenario = ring(10.0, Objective::Cost);
    assert_damage_refused(&scenario, "in \"AB cut\", \"AB\" uses \"AB\" where it is closed", |plan| {
        plan.findings.routing.edit(|it| it.states[1].flows = it.states[0].flows.clone());
    });
    assert_damage_refused(&scenario, "leaves a working path", |plan| {
        plan.findings.routing.edit(|it| it.states[4].flows = it.states[1].flows.clone());
    });
    assert_damage_refused(&scenario, "gets 9 of", |plan| {
        plan.findings.routing.edit(|it| it.states[1].flows[0].1 = 9.0)
    });
    assert_damage_refused(&scenario, "same path twice", |plan| {
        plan.findings.routing.edit(|it| it.states[0].flows = vec![(0, 5.0); 2])
    });
    assert_damage_refused(&scenario, "comes to 10", |plan| plan.objective = Some(9.0));
    let looped = changed(&scenario, |it| it.links[3].to = it.links[3].from.clone());
    assert_damage_refused(&looped, "ends where it starts", |plan| {
        plan.findings.routing.edit(|it| it.routes[1].links.insert(1, 3))
    });
}

#[test]
fn damaged_capacities_are_refused() {
    let bought = ring(4.0, Objective::Capacity);
    assert_damage_refused(&bought, "has room for 9", |plan| solution(plan).decision.added[1] = 5.0);
    assert_damage_refused(&bought, "adds NaN", |plan| solution(plan).decision.added[3] = f64::NAN);
    assert_damage_refused(&bought, "not those of the scenario", |plan| solution(plan).decision.spare.clear());
    assert_damage_refused(&bought, "spare, not", |plan| solution(plan).decision.spare[1] = 0.0);
    let fixed = ring(10.0, Objective::Cost);
    assert_damage_refused(&fixed, "from 0 to 0", |plan| solution(plan).decision.added[3] = 1.0);
    let margin = ring(10.0, Objective::Margin);
    assert_damage_refused(&margin, "but its margin is 0", |plan| solution(plan).decision.added[3] = -1.0);
    assert_damage_refused(&margin, "has room for 9", |plan| solution(plan).decision.added.fill(-1.0));
}

#[test]
fn damaged_certificates_and_side_results_are_refused() {
    let scenario = changed(&ring(4.0, Objective::Capacity), |scenario| scenario.settings.compare = true);
    assert_damage_refused(&scenario, "prove only", |plan| prices(plan).clear());
    assert_damage_refused(&scenario, "prove only", |plan| solution(plan).certificate = None);
    assert_damage_refused(&scenario, "no state", |plan| prices(plan)[0].state = "flood".into());
    assert_damage_refused(&scenario, "impossible price", |plan| prices(plan)[0].prices[0].0 = 99);
    assert_damage_refused(&scenario, "too large", |plan| prices(plan)[0].prices = vec![(3, f64::MAX, f64::MAX)]);
    for (costs, words) in [(vec![9.0], "is above"), (vec![2.0], "do not add up"), (vec![], "not those of")] {
        assert_damage_refused(&scenario, words, |plan| solution(plan).side_results.marginal_costs = Some(costs));
    }
    let above_its_cost = Quote { cost: Some(1.0), bound: Some(2.0), obstacle: None };
    for quote in [above_its_cost, Quote::impossible(Obstacle::NoPair(1))] {
        assert_damage_refused(&scenario, "impossible price", |plan| {
            solution(plan).side_results.comparison.as_mut().unwrap().dedicated = quote;
        });
    }
}

#[test]
fn a_false_infeasibility_is_refused() {
    let short = ring(7.0, Objective::Cost);
    let plan = solved(&short);
    assert!(plan.checked.infeasibility);
    assert_refused(&ring(10.0, Objective::Cost), &plan, "prove only 0");
    assert_refused(&ring(7.0, Objective::Capacity), &plan, "prove only 0");
    assert_damage_refused(&short, "prove only 3", |plan| infeasibility(plan).shortfalls[0].amount = 4.0);
    assert_damage_refused(&short, "blames \"CD\"", |plan| infeasibility(plan).shortfalls[0].links.push(3));
    assert_damage_refused(&short, "cannot have", |plan| infeasibility(plan).shortfalls[0].links.push(4));
    assert_damage_refused(&short, "cannot have", |plan| infeasibility(plan).shortfalls[0].state = 5);
    assert_damage_refused(&short, "does not give", |plan| infeasibility(plan).shortfalls.clear());
    let mut bare = plan;
    infeasibility(&mut bare).certificate = None;
    assert!(!check(&short, &bare).unwrap().infeasibility);
}

#[test]
fn what_is_shown_follows_from_the_decision_alone() {
    let scenario = changed(&ring(4.0, Objective::Capacity), |scenario| scenario.settings.compare = true);
    let plan = solved(&scenario);
    let mut altered = plan.clone();
    tamper(&mut altered, "restoration_paths", "volume", 1.0);
    tamper(&mut altered, "protection", "cost", 1.0);
    present(&scenario, &mut altered);
    assert_eq!(altered, plan);
    assert_eq!(column(&plan, "failures", "restored_volume").iter().sum::<f64>(), 10.0);
}

#[test]
fn split_lines_have_their_bound_or_their_infeasibility_checked_in_full() {
    let searched = AtomicU64::new(0);
    let infeasible = AtomicU64::new(0);
    for_seeds(60, |seed| {
        let scenario = random_lines(seed);
        for method in [Method::Auto, Method::Direct] {
            let plan = solved(&changed(&scenario, |it| it.settings.method = method));
            assert_eq!(plan.checked.bound, plan.bound);
            assert_eq!(plan.checked.infeasibility, plan.objective.is_none());
            searched.fetch_add(u64::from(scenario.settings.stub_release && plan.verified), Relaxed);
            infeasible.fetch_add(u64::from(plan.checked.infeasibility), Relaxed);
        }
    });
    assert!(searched.into_inner() >= seeds(60).end / 3);
    assert!(infeasible.into_inner() >= seeds(60).end / 10);
}

/// The check's own search must never prove more than the optimum, even at prices that no solver would choose.
#[test]
fn no_prices_prove_more_than_the_extensive_form_costs() {
    let compared = AtomicU64::new(0);
    for_seeds(40, |seed| {
        let split = random_lines(seed);
        let least = optimum(&extensive_form(&split).unwrap());
        let scenario = changed(&split, |it| (it.settings.whole, it.settings.gap) = (true, Some(1e-6)));
        let mut plan = solved(&scenario);
        if plan.objective.is_none() {
            return;
        }
        let proves_no_more = |plan: &Plan| {
            // A bound at the objective lets the check return all that the prices prove.
            let boldest = Plan { bound: plan.objective, ..plan.clone() };
            let proven = check(&scenario, &boldest).unwrap().bound;
            proven.is_none_or(|proven| proven <= least + 1e-5 * least.abs().max(1.0))
        };
        assert!(plan.checked.bound.is_some() && proves_no_more(&plan));
        let mut random = fastrand::Rng::with_seed(seed);
        for _ in 0..5 {
            for (_, forward, backward) in prices(&mut plan).iter_mut().flat_map(|state| &mut state.prices) {
                let factor = 0.8 + 0.3 * random.f64();
                *forward *= factor;
                *backward *= factor;
            }
            assert!(proves_no_more(&plan));
        }
        compared.fetch_add(1, Relaxed);
    });
    assert!(compared.into_inner() >= seeds(40).end / 2);
}

#[test]
fn whole_lines_keep_the_certificate_of_split_ones() {
    let split = with_links_failing("AB BC BD DC", &[("AC", 5.0)]);
    for method in [Method::Auto, Method::Direct] {
        let plan = solved(&changed(&split, |it| (it.settings.whole, it.settings.method) = (true, method)));
        assert_eq!(plan.objective, Some(23.0));
        assert_close(plan.checked.bound.unwrap(), 22.5);
    }
}

#[test]
fn the_bound_under_groups_of_links_is_checked_in_full_on_the_example() {
    let example = crate::formats::from_ron(include_str!("../../../../scenarios/restoration.ron")).unwrap();
    let plan = solved(&changed(&example.document.variants[0].scenario, |it| it.settings.compare = false));
    assert_eq!(plan.checked.bound, plan.bound);
}

#[test]
fn traffic_without_a_route_does_not_cost_a_plan_its_bound() {
    let mut scenario = crate::models::testing::sketch("AB CD", &[("AB", 1500.0), ("AC", 4200.0)]);
    scenario.settings.model = crate::scenario::Model::Restoration;
    scenario.settings.goal = Objective::Capacity;
    scenario.links[0].capacity_cost = Some(51.0);
    let sliver = crate::scenario::FailureRow {
        failure: "sliver".into(),
        link: "AB".into(),
        remaining: 1e-9,
        ..Default::default()
    };
    scenario.failures.push(sliver);
    let plan = solved(&scenario);
    assert!(plan.checked.bound.is_some_and(|bound| bound > 0.999 * 51.0 * 1500e9), "{:?}", plan.reason);
}
