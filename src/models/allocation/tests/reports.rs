//! What is worked out beside the plan: its cost on fresh draws, and the prices of its limits.

use super::instances::{purchase, random_scenario, workshop};
use super::stall;
use crate::models::solve;
use crate::models::testing::{assert_close, changed, column, solved};
use crate::optim::Stop;
use crate::plan::Plan;
use crate::scenario::{Distribution, Purchase, Scenario};

fn fresh_cost(plan: &Plan) -> [f64; 2] {
    ["Cost on fresh draws", "Give or take"].map(|name| plan.figure(name).unwrap().value)
}

fn stocked(scenario: &Scenario, draws: f64) -> Scenario {
    changed(scenario, |it| (it.purchases, it.settings.draws) = (vec![purchase("Stock", 1.0)], Some(draws)))
}

#[test]
fn fresh_draws_find_the_shortfall_that_the_planned_ones_missed() {
    let mut scenario = stocked(&stall(0.0, 0.0), 10.0);
    let job = &mut scenario.jobs[0];
    (job.volume, job.spread, job.distribution, job.penalty) = (100.0, 20.0, Distribution::Normal, Some(1000.0));
    let plan = solved(&scenario);
    assert!((plan.objective.unwrap() - 132.9).abs() < 0.01);
    // The stock is 1.645 deviations above the mean, where the normal loss function is 0.020893.
    let [mean, margin] = fresh_cost(&plan);
    assert!((mean - 550.76).abs() <= margin && margin < 15.0, "{mean} ± {margin}");
}

#[test]
fn the_interval_holds_the_true_cost_about_nineteen_times_in_twenty() {
    let holds = |&seed: &u32| {
        let plan = solved(&changed(&stocked(&stall(0.0, 1.0), 10.0), |it| it.settings.seed = Some(seed.into())));
        let stock = column(&plan, "resources", "bought")[0];
        let short = (100.0 - stock).powi(2) / 200.0;
        let [mean, margin] = fresh_cost(&plan);
        assert!(0.0 < margin && margin <= 0.01 * mean);
        (mean - (stock + (50.0 - short) + 10.0 * short)).abs() <= margin
    };
    let held = (0..40).filter(holds).count();
    assert!(held >= 35, "{held} of 40");
}

#[test]
fn a_stop_leaves_out_the_fresh_draws() {
    let stop = Stop::default();
    stop.request();
    let plan = solve(&stocked(&stall(100.0, 1.0), 10.0), None, &stop, &|_| {}).unwrap();
    assert!(plan.verified && plan.figure("Give or take").is_none());
}

#[test]
fn a_limit_has_a_price_with_whole_purchases_too() {
    let mut scenario = workshop(&[("J", 10.0)], &[("M", 4.0)], &[("J", "M", 1.0, 1.0)]);
    scenario.jobs[0].penalty = Some(9.0);
    scenario.purchases.push(Purchase { most: Some(1.0), whole: true, ..purchase("M", 2.0) });
    assert_close(column(&solved(&scenario), "limits", "price")[0], 8.0);
    // Once the job is just done, one more unit saves nothing.
    scenario.purchases[0].most = None;
    assert_close(column(&solved(&scenario), "limits", "price")[0], 0.0);
}

#[test]
fn with_whole_purchases_and_fixed_costs_a_price_is_what_a_little_more_saves() {
    const MORE: f64 = 1e-3;
    let mut compared = 0;
    for seed in (0..60).filter(|seed| seed % 3 != 0 && seed % 5 != 4) {
        let scenario = changed(&random_scenario(seed), |it| {
            it.purchases.iter_mut().for_each(|purchase| purchase.whole = true);
            it.resources[0].fixed_cost = 20.0;
            it.period_capacities.clear();
            it.settings.gap = Some(1e-9);
        });
        let plan = solved(&scenario);
        let Some(cost) = plan.objective else { continue };
        let larger = changed(&scenario, |it| it.resources.iter_mut().for_each(|resource| resource.capacity += MORE));
        let saving = (cost - solved(&larger).objective.unwrap()) / MORE;
        let promised: f64 = column(&plan, "limits", "price").iter().sum();
        // Where there was none of a resource, the first little may also save by a change of whole decisions.
        assert!(promised <= saving + 1e-3 * saving.max(1.0), "seed {seed}: {promised} for a saving of {saving}");
        compared += usize::from(promised > 0.0 && saving <= 1.001 * promised);
    }
    assert!(compared >= 5, "only {compared} had a price that was exact");
}
