use super::*;
use crate::models::testing::assert_dual_encloses_direct;
use crate::plan::Termination;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[test]
fn every_kind_of_scenario_gets_a_checked_plan_and_a_checked_bound() {
    let compared = AtomicU64::new(0);
    for_seeds(20, |seed| {
        let scenario = changed(&random(seed), |it| {
            it.demands.truncate(2);
            it.failures.truncate(2);
            (it.settings.failures, it.settings.gap) = ("listed".parse().unwrap(), Some(0.02));
        });
        let method = [Method::R, Method::Subgradient, Method::Subgradient][seed as usize % 3];
        compared.fetch_add(assert_dual_encloses_direct(&scenario, method).is_some().into(), Relaxed);
    });
    assert!(compared.into_inner() >= 12);
}

#[test]
fn the_prices_prove_what_a_failure_needs_built() {
    for surroundings in [None, Some(0.0)] {
        let scenario =
            changed(&triangle(), |it| (it.settings.surroundings, it.failures[0].probability) = (surroundings, None));
        for &method in Method::ON_A_DUAL {
            let short = assert_dual_encloses_direct(&scenario, method).unwrap();

            assert!(short <= 1e-3, "{method:?} fell short by {short} with {surroundings:?}");
        }
    }
}

#[test]
fn a_gap_that_whole_links_leave_is_owned_up_to() {
    // Two links of 10 are needed for 15, where prices see one and a half.
    let mut scenario = sketch("AB AC CB", &[("AB", 15.0)]);
    scenario.settings.model = Model::Modernise;
    for (link, build_cost) in scenario.links.iter_mut().zip([Some(100.0), Some(100.0), None]) {
        (link.capacity, link.flow_cost, link.build_cost) = (10.0, 0.0, build_cost);
    }
    let plan = run_by(Method::R, &scenario);

    assert_eq!((plan.objective, plan.status, plan.verified), (Some(200.0), Status::Stopped, true));
    assert!((plan.bound.unwrap() - 150.0).abs() < 0.01, "{:?}", plan.bound);
    assert_eq!(plan.termination, Some(Termination::MethodExhausted));
    assert!(plan.reason.unwrap().contains("where decisions are whole"));
}

#[test]
fn links_in_many_sizes_have_their_balances_priced() {
    let scenario = changed(&instances::pipelines(1, 4, 5, 2), |it| it.settings.gap = Some(0.02));
    let [by_r, by_descent] =
        [Method::R, Method::Subgradient].map(|it| assert_dual_encloses_direct(&scenario, it).unwrap());

    assert!(by_r < 0.3 && (by_r - by_descent).abs() < 0.03, "{by_r} and {by_descent}");
}
