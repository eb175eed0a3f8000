mod checks;
mod instances;
mod reports;
mod windows;

use super::instance::Instance;
use crate::models::testing::{assert_close, assert_matches_direct, assert_same_cost, changed, for_seeds, name, solved};
use crate::models::testing::{assert_keeps_a_plan, column, exported_optimum, run_by, seeds};
use crate::models::testing_outliers::assert_one_outlier_does_no_harm;
use crate::optim::Stop;
use crate::optim::nonsmooth::centre::water_level;
use crate::plan::{Plan, Status, Termination};
use crate::scenario::{Distribution, Method, Scenario};
use instances::{national, periods, purchase, random_scenario, workshop};
use std::sync::atomic::{AtomicU64, Ordering};

const STEERING: [Method; 6] =
    [Method::R, Method::Level, Method::Prices, Method::Targets, Method::Quotas, Method::Averaging];

/// True if it is within 5% of a proof. Only quotas, which move by ever smaller steps, may give up short of one.
#[track_caller]
fn assert_true(plan: &Plan, method: Method, optimum: f64) -> bool {
    assert!(plan.verified, "{method:?}: {:?}", plan.reason);
    assert!(plan.bound.unwrap() <= optimum + 1e-7 * optimum.max(1.0));
    assert!(plan.objective.unwrap() >= optimum - 2e-6 * optimum.max(1.0));
    let may_give_up = matches!(method, Method::Quotas | Method::Averaging);
    assert!(plan.status == Status::Optimal || may_give_up, "{method:?} left {:?}", plan.gap());
    plan.gap().unwrap() <= 0.05
}

#[track_caller]
fn assert_all_reach(scenario: &Scenario, optimum: f64) -> Plan {
    for method in STEERING {
        assert!(assert_true(&run_by(method, scenario), method, optimum), "{method:?} ended far from a proof");
    }
    let plan = assert_matches_direct(scenario);
    assert_close(plan.objective.unwrap(), optimum);
    plan
}

fn seasonal_fleet() -> Scenario {
    let ways = [("a", "Big", 2.0, 1.0), ("a", "Small", 1.0, 3.0), ("b", "Big", 2.0, 1.0), ("b", "Small", 1.0, 3.0)];
    let mut scenario = workshop(&[("a", 4.0), ("b", 10.0)], &[("Big", 0.0), ("Small", 0.0)], &ways);
    scenario.periods = periods(2);
    scenario.jobs.iter_mut().enumerate().for_each(|(period, job)| job.period = name("T", period));
    scenario.purchases = vec![purchase("Big", 12.0), purchase("Small", 3.0)];
    scenario
}

/// Demand is uniform from 0 to 100, and each unit short costs 10.
fn stall(capacity: f64, cost: f64) -> Scenario {
    changed(&workshop(&[("Sales", 50.0)], &[("Stock", capacity)], &[("Sales", "Stock", 1.0, cost)]), |it| {
        (it.jobs[0].spread, it.jobs[0].distribution, it.jobs[0].penalty) = (50.0, Distribution::Uniform, Some(10.0));
    })
}

#[test]
fn one_outlier_does_no_harm() {
    assert_one_outlier_does_no_harm(60, |seed| {
        let mut scenario = random_scenario(seed + seed / 4);
        scenario.purchases.iter_mut().for_each(|purchase| purchase.whole = seed % 4 == 1);
        scenario.resources[0].fixed_cost = if seed % 4 == 2 { 40.0 } else { 0.0 };
        scenario
    });
}

#[test]
fn a_seasonal_fleet_buys_big_machines_for_the_base_and_small_ones_for_the_peak() {
    let plan = assert_all_reach(&seasonal_fleet(), 64.0);
    column(&plan, "resources", "bought")
        .into_iter()
        .zip([2.0, 6.0])
        .for_each(|(found, best)| assert_close(found, best));
}

#[test]
fn smoothing_splits_a_job_among_its_nearly_cheapest_ways() {
    assert_eq!([1.0, 2.0, 5.0].map(|cost| (water_level([1.0, 2.0, 5.0], 3.0) - cost).max(0.0)), [2.0, 1.0, 0.0]);
    let ways = [("J", "A", 1.0, 1.0), ("J", "B", 1.0, 2.0), ("J", "C", 1.0, 5.0)];
    let scenario = workshop(&[("J", 3.0)], &[("A", 0.0), ("B", 0.0), ("C", 0.0)], &ways);
    // A smoothing of 1 on volumes is one of 3² on shares.
    let dual = Instance::new(&scenario).at(&[0.0; 3]).dual(9.0);
    dual.excess.into_iter().zip([2.0, 1.0, 0.0]).for_each(|(found, best)| assert_close(found, best));
    assert_close(dual.bound, 3.0);
}

#[test]
fn random_demand_fills_a_scarce_source_and_prices_it() {
    let plan = assert_all_reach(&stall(40.0, 2.0), 260.0);
    assert_close(column(&plan, "jobs", "done")[0], 40.0);
    assert!((column(&plan, "limits", "price")[0] - 4.0).abs() < 0.01);
}

#[test]
fn a_normal_demand_is_met_up_to_its_critical_quantile() {
    let scenario = changed(&stall(f64::INFINITY, 0.25), |it| {
        (it.jobs[0].spread, it.jobs[0].distribution) = (10.0, Distribution::Normal);
    });
    assert_close(column(&solved(&scenario), "jobs", "done")[0], 50.0 + 19.59964);
}

#[test]
fn a_depot_is_stocked_before_demand_is_seen() {
    // With a multiple of nine draws the best stock falls between two of them, and their mean cost is exact.
    let scenario =
        changed(&stall(0.0, 1.0), |it| (it.purchases, it.settings.draws) = (vec![purchase("Stock", 1.0)], Some(90.0)));
    let plan = assert_matches_direct(&scenario);
    assert_close(plan.objective.unwrap(), 1300.0 / 9.0);
    assert!((column(&plan, "resources", "bought")[0] - 800.0 / 9.0).abs() < 0.6);
    assert_all_reach(&changed(&scenario, |it| it.settings.draws = Some(9.0)), 1300.0 / 9.0);
}

#[test]
fn a_purchase_serves_only_in_its_own_periods() {
    let scenario = changed(&seasonal_fleet(), |it| {
        it.purchases = vec![purchase("Big", 12.0), purchase("Big", 5.0), purchase("Big", 4.0)];
        (it.purchases[1].period, it.purchases[2].last_period) = (name("T", 1), name("T", 0));
    });
    assert_all_reach(&scenario, 7.0 + 5.0 * 5.0 + 2.0 * 4.0);
}

#[test]
fn auto_matches_direct_and_every_other_method_is_true() {
    let far_off = AtomicU64::new(0);
    let infeasible = AtomicU64::new(0);
    for_seeds(60, |seed| {
        let scenario = random_scenario(seed);
        let (best, method) = (assert_matches_direct(&scenario), STEERING[(seed + seed / 6) as usize % 6]);
        let plan = run_by(method, &scenario);
        let Some(optimum) = best.objective else {
            infeasible.fetch_add(1, Ordering::Relaxed);
            return assert!(best.checked.infeasibility && plan.checked.infeasibility, "{method:?}");
        };
        assert_eq!([best.checked.bound, plan.checked.bound], [best.bound, plan.bound]);
        far_off.fetch_add((!assert_true(&plan, method, optimum)).into(), Ordering::Relaxed);
    });
    assert!(far_off.into_inner() <= seeds(60).end / 100, "quotas ended far from a proof on over one seed in a hundred");
    assert!((seeds(60).end / 12..seeds(60).end / 2).contains(&infeasible.into_inner()));
}

#[test]
fn fixed_costs_match_trying_every_set_of_equipment() {
    let compared = AtomicU64::new(0);
    for_seeds(12, |seed| {
        let plain = random_scenario(seed);
        let charge = |resource: usize| 15.0 * (1 + resource) as f64;
        let with_only = |set: usize| {
            let is_out = |resource: &usize| set >> resource & 1 == 0;
            let without = changed(&plain, |it| {
                for resource in (0..it.resources.len()).filter(is_out) {
                    it.resources[resource].capacity = 0.0;
                    it.purchases.retain(|row| row.resource != name("R", resource));
                    it.period_capacities.retain(|row| row.resource != name("R", resource));
                }
            });
            let charges: f64 = (0..plain.resources.len()).filter(|it| !is_out(it)).map(charge).sum();
            Some(solved(&without).objective? + charges)
        };
        let best = (0..1 << plain.resources.len()).filter_map(with_only).reduce(f64::min);
        let charged = changed(&plain, |it| {
            it.resources.iter_mut().enumerate().for_each(|(at, it)| it.fixed_cost = charge(at));
            it.settings.gap = Some(1e-6);
        });
        let plan = assert_matches_direct(&charged);
        assert_eq!(plan.checked.infeasibility, best.is_none());
        let Some(best) = best else { return };
        assert_close(plan.objective.unwrap(), best);
        compared.fetch_add(1, Ordering::Relaxed);
    });
    assert!(compared.into_inner() >= 6);
}

#[test]
fn whole_machines_are_proven_by_auto_and_rounded_up_by_the_rest() {
    let scenario = changed(&seasonal_fleet(), |it| {
        it.jobs[0].volume = 5.0;
        it.purchases.iter_mut().for_each(|purchase| purchase.whole = true);
    });
    assert_eq!([seasonal_fleet().target_gap(), scenario.target_gap()], [1e-6, 1e-4]);
    // Three big machines and four small ones: 48 to buy, 2.5 in the first period and 15 in the second.
    assert_close(assert_matches_direct(&scenario).objective.unwrap(), 65.5);
    for plan in STEERING.map(|method| run_by(method, &scenario)) {
        assert!(plan.verified && plan.status == Status::Stopped && plan.bound.unwrap() < 65.5, "{:?}", plan.reason);
        assert!(matches!(plan.termination, Some(Termination::MethodExhausted | Termination::Stalled)));
    }
}

#[test]
fn a_job_a_hair_above_whole_machines_gets_a_checked_plan_and_a_true_bound() {
    for (volume, enough) in [(10.0000001, 8.0), (10.00000001, 8.0), (3.0 * 26.666667, 33.0)] {
        let ways = [("J", "Small", 10.0, 0.0), ("J", "Big", 35.0, 0.0)];
        let mut scenario = workshop(&[("J", volume)], &[("Small", 0.0), ("Big", 0.0)], &ways);
        scenario.purchases = vec![purchase("Small", 4.0), purchase("Big", 13.0)];
        scenario.purchases.iter_mut().for_each(|purchase| purchase.whole = true);
        assert!(solved(&scenario).bound.unwrap() <= enough);
    }
}

#[test]
fn the_exported_program_has_the_same_optimum() {
    for_seeds(10, |seed| {
        let scenario = changed(&random_scenario(seed), |it| it.settings.draws = Some(2.0));
        let Some(optimum) = solved(&scenario).objective else { return };
        assert_close(exported_optimum(&scenario), optimum);
    });
}

#[test]
fn scaling_scales_the_cost_and_slack_limits_and_closed_ways_change_nothing() {
    for_seeds(20, |seed| {
        let scenario = changed(&random_scenario(seed), |it| it.purchases.iter_mut().for_each(|it| it.most = None));
        let plan = solved(&scenario);
        let larger = changed(&scenario, |it| {
            it.jobs.iter_mut().for_each(|it| (it.volume, it.spread) = (1e3 * it.volume, 1e3 * it.spread));
            it.resources.iter_mut().for_each(|it| (it.capacity, it.minimum) = (1e3 * it.capacity, 1e3 * it.minimum));
            it.period_capacities.iter_mut().for_each(|it| it.capacity *= 1e3);
            it.future_jobs.iter_mut().for_each(|it| it.volume *= 1e3);
        });
        assert_close(solved(&larger).objective.unwrap_or(0.0) / 1e3, plan.objective.unwrap_or(0.0));
        let padded = changed(&scenario, |it| {
            let closed = workshop(&[], &[("Shut", 0.0)], &[("J0", "Shut", 1.0, 0.0)]);
            it.resources.iter_mut().for_each(|it| it.capacity = it.capacity.min(1e15));
            it.resources.extend(closed.resources);
            it.ways.extend(closed.ways);
        });
        assert_same_cost(&solved(&padded), &plan);
    });
}

#[test]
fn many_orders_are_priced_first_and_still_proven() {
    assert!(solved(&national(2, 30, 40)).objective.is_some());
}

#[test]
fn no_plan_comes_with_its_reason() {
    let short = workshop(
        &[("J", 5.0), ("K", 1.0)],
        &[("Lathe", 4.0), ("Saw", 0.9)],
        &[("J", "Lathe", 1.0, 1.0), ("K", "Saw", 2.0, 1.0)],
    );
    for plan in STEERING.into_iter().chain([Method::Auto, Method::Direct]).map(|method| run_by(method, &short)) {
        assert!(plan.reason.unwrap().contains("more than there is of \"Lathe\"."));
    }
    assert!(solved(&workshop(&[("J", 5.0)], &[], &[])).reason.unwrap().contains("No way is listed to do \"J\""));
    let idle = changed(&short, |it| (it.jobs[0].volume, it.resources[0].minimum) = (1.0, 2.0));
    assert!(solved(&idle).reason.unwrap().contains("the minimum of \"Lathe\""));
}

#[test]
fn empty_and_extreme_scenarios_are_solved() {
    assert_all_reach(&workshop(&[], &[], &[]), 0.0);
    assert_all_reach(&workshop(&[("J", 0.0)], &[("A", 0.0)], &[]), 0.0);
    let ways = [("J", "A", 1.0, 1e-3), ("J", "B", 1.0, 1e6), ("K", "A", 1.0, 1.0)];
    let wide = workshop(&[("J", 1e9), ("K", 1e-3)], &[("A", 5e8), ("B", 1e15)], &ways);
    assert_close(assert_matches_direct(&wide).objective.unwrap(), 5e14);
}

#[test]
fn a_stop_keeps_the_plan_that_it_has() {
    let plan = run_by(Method::R, &changed(&seasonal_fleet(), |it| it.settings.time_limit = Some(0.0)));
    assert!(plan.verified && plan.status == Status::Stopped && plan.objective.unwrap() > 64.0);
}

#[test]
fn a_stop_that_is_due_already_leaves_a_plan_wherever_one_exists() {
    let methods = |seed: u64| [Method::Auto, Method::Direct, STEERING[seed as usize % STEERING.len()]];
    let feasible = seeds(100).filter(|&seed| assert_keeps_a_plan(&methods(seed), &random_scenario(seed))).count();
    assert!(feasible >= 40, "only {feasible} had a plan");
}

#[test]
fn the_greedy_plan_gives_scarce_room_to_the_job_without_a_choice() {
    let ways = [("any", "cheap", 1.0, 1.0), ("any", "dear", 1.0, 5.0), ("fussy", "cheap", 1.0, 1.0)];
    let scenario = workshop(&[("any", 10.0), ("fussy", 6.0)], &[("cheap", 8.0), ("dear", 100.0)], &ways);
    let instance = Instance::new(&scenario);
    let picks = super::greedy::picks(&instance, &vec![0.0; instance.rows.len()], &Stop::default()).unwrap();
    assert_eq!(Vec::from_iter(picks.iter().map(|pick| pick.volume)), [2.0, 8.0, 6.0]);
}

#[test]
fn the_greedy_plan_spreads_the_load_where_the_cheapest_ways_would_leave_a_job_no_room() {
    let ways = [("a", "x", 1.0, 1.0), ("a", "y", 1.0, 2.0), ("b", "x", 1.0, 1.0), ("b", "y", 1.0, 2.0)];
    let ways = [&ways[..], &[("c", "x", 1.0, 1.0), ("c", "z", 1.0, 1.0)]].concat();
    let scenario = workshop(&[("a", 5.0), ("b", 5.0), ("c", 5.0)], &[("x", 10.0), ("y", 8.0), ("z", 1.0)], &ways);
    let instance = Instance::new(&scenario);
    let picks = super::greedy::picks(&instance, &vec![0.0; instance.rows.len()], &Stop::default()).unwrap();
    assert_close(picks.iter().map(|pick| pick.volume).sum(), 15.0);
    assert!(picks.iter().any(|pick| pick.way == 3), "b should make way for c");
}

#[test]
fn a_centre_plots_its_prices_and_quotas() {
    let plan = run_by(Method::Quotas, &seasonal_fleet());
    let [.., prices, quotas] = &plan.findings.charts[..] else { panic!("too few charts") };
    assert!(prices.title == "Prices by round" && quotas.title.starts_with("Quotas by round"));
    assert!(column(&plan, "quota_rounds", "quota").iter().any(|&quota| quota > 0.0));
}
