//! Jobs that may be done in any of several periods.

use super::instances::{periods, purchase, random_scenario, workshop};
use super::{STEERING, assert_all_reach, assert_true};
use crate::models::allocation::words::WORDING;
use crate::models::testing::{assert_close, assert_matches_direct, assert_same_cost, changed, column, for_seeds};
use crate::models::testing::{name, run_by, solved};
use crate::plan::solution::allocation::Solution;
use crate::plan::{check, verify};
use crate::scenario::{JobWay, Name, ProcessUse, Purchase, Resource, Scenario, TableId};
use fastrand::Rng;
use std::sync::atomic::{AtomicU64, Ordering};

/// A lathe does 5 in each of three periods, and more costs 10 a unit. The first job comes at once.
fn order_book() -> Scenario {
    let ways = [("long", "Lathe", 1.0, 1.0), ("urgent", "Lathe", 1.0, 1.0)];
    let mut scenario = workshop(&[("long", 9.0), ("urgent", 4.0)], &[("Lathe", 5.0)], &ways);
    scenario.periods = periods(3);
    scenario.jobs.iter_mut().for_each(|job| job.period = name("T", 0));
    scenario.jobs[0].last_period = name("T", 1);
    scenario.purchases = vec![purchase("Lathe", 10.0)];
    scenario
}

fn with_windows(seed: u64) -> Scenario {
    let random = &mut Rng::with_seed(seed);
    changed(&random_scenario(seed), |scenario| {
        if scenario.periods.len() < 2 {
            scenario.periods = periods(3);
            scenario.jobs.iter_mut().for_each(|job| job.period = name("T", random.usize(..2)));
        }
        let order = scenario.index(TableId::Periods);
        for job in &mut scenario.jobs {
            job.last_period = name("T", random.usize(order[&job.period]..order.len()));
        }
        scenario.resources[0].fixed_cost = if seed % 7 == 3 { 30.0 } else { 0.0 };
        scenario.purchases.iter_mut().for_each(|purchase| purchase.whole = seed % 10 == 2);
        scenario.settings.gap = Some(1e-6);
    })
}

/// The same without periods: each resource has a copy for each, and a way one for each period of its window.
/// A purchase or a fixed cost would have to serve several copies, so there must be none.
fn unrolled(scenario: &Scenario) -> Scenario {
    let order = scenario.index(TableId::Periods);
    let mut flat = changed(scenario, |it| {
        (it.periods, it.period_capacities, it.resources, it.processes, it.ways) = Default::default();
        it.jobs.iter_mut().for_each(|job| (job.period, job.last_period) = Default::default());
    });
    for (now, period) in scenario.periods.iter().enumerate() {
        let copy = |of: &Name| if of.is_empty() { of.clone() } else { Name::from(format!("{of} in {now}")) };
        for resource in &scenario.resources {
            let set =
                scenario.period_capacities.iter().find(|it| it.resource == resource.name && it.period == period.name);
            let capacity = set.map_or(resource.capacity, |row| row.capacity);
            flat.resources.push(Resource { name: copy(&resource.name), capacity, ..resource.clone() });
        }
        for row in &scenario.processes {
            flat.processes.push(ProcessUse {
                process: copy(&row.process),
                resource: copy(&row.resource),
                ..row.clone()
            });
        }
        for way in &scenario.ways {
            let job = scenario.jobs.iter().find(|job| job.name == way.job).unwrap();
            if (order[&job.period]..=order[&job.last_period]).contains(&now) {
                flat.ways.push(JobWay { resource: copy(&way.resource), process: copy(&way.process), ..way.clone() });
            }
        }
    }
    flat
}

#[test]
fn a_window_spreads_a_peak_and_the_results_say_when() {
    let plan = assert_all_reach(&order_book(), 13.0 + 1.5 * 10.0);
    for (name, expected) in
        [("new_work", [13.0, 0.0, 0.0]), ("done", [6.5, 6.5, 0.0]), ("from_earlier", [0.0, 6.5, 0.0])]
    {
        column(&plan, "periods", name).into_iter().zip(expected).for_each(|(found, best)| assert_close(found, best));
    }
    assert!((WORDING.answer)(&plan, "28", &order_book()).ends_with("6.5 waits for a later period."));
    assert_all_reach(&changed(&order_book(), |it| it.jobs[0].last_period = name("T", 2)), 13.0);
    let hire = Purchase { period: name("T", 1), last_period: name("T", 1), ..purchase("Lathe", 2.0) };
    assert_all_reach(&changed(&order_book(), |it| it.purchases.push(hire.clone())), 13.0 + 3.0 * 2.0);
}

#[test]
fn windows_cost_what_a_resource_for_each_period_does() {
    let compared = AtomicU64::new(0);
    for_seeds(40, |seed| {
        let scenario = changed(&with_windows(seed), |it| (it.purchases, it.resources[0].fixed_cost) = (vec![], 0.0));
        let plan = solved(&scenario);
        assert_same_cost(&plan, &solved(&unrolled(&scenario)));
        compared.fetch_add((plan.objective.is_some() && scenario.jobs_have_windows()).into(), Ordering::Relaxed);
    });
    assert!(compared.into_inner() >= 12);
}

#[test]
fn every_method_takes_windows_and_none_makes_a_plan_dearer() {
    let [compared, cheaper] = [0; 2].map(AtomicU64::new);
    for_seeds(48, |seed| {
        let scenario = with_windows(seed);
        let best = assert_matches_direct(&scenario);
        let Some(optimum) = best.objective else { return assert!(best.checked.infeasibility) };
        let shut = changed(&scenario, |it| it.jobs.iter_mut().for_each(|job| job.last_period = job.period.clone()));
        let without = solved(&shut).objective.unwrap_or(f64::INFINITY);
        assert!(optimum <= without * (1.0 + 2e-6));
        cheaper.fetch_add((optimum < 0.999 * without).into(), Ordering::Relaxed);
        if !scenario.has_integer_decisions() {
            let method = STEERING[(seed + seed / 6) as usize % 6];
            assert_true(&run_by(method, &scenario), method, optimum);
            compared.fetch_add(1, Ordering::Relaxed);
        }
    });
    assert!(compared.into_inner() >= 20 && cheaper.into_inner() >= 10);
}

#[test]
fn the_check_holds_work_to_its_window_and_the_bound_to_all_of_it() {
    let (scenario, plan) = (order_book(), solved(&order_book()));
    for (wait, fault) in [(2, "in a period in which"), (usize::MAX, "in a period in which"), (0, "of \"Lathe\"")] {
        let mut tampered = plan.clone();
        let work = &mut tampered.part_mut::<Solution>().decision.work;
        work.iter_mut().filter(|work| work.wait > 0).for_each(|work| work.wait = wait);
        assert!(check(&scenario, &tampered).unwrap_err().join("; ").contains(fault));
    }
    let wider = changed(&scenario, |it| it.jobs[0].last_period = name("T", 2));
    assert!(verify(&wider, &plan).unwrap_err().join("; ").contains("prove only"));

    let tight = changed(&scenario, |it| it.purchases.clear());
    let refusal = solved(&tight);
    assert!(refusal.checked.infeasibility && refusal.reason.as_ref().unwrap().contains("\"Lathe, T1\""));
    assert!(check(&changed(&wider, |it| it.purchases.clear()), &refusal).is_err());
}

#[test]
fn a_window_needs_a_start_before_its_end() {
    let errors = |change: fn(&mut Scenario)| format!("{:?}", changed(&order_book(), change).validate());
    assert!(errors(|it| it.jobs[0].period = name("T", 2)).contains(r#"\"T1\" comes before \"T2\", when \"long\""#));
    assert!(errors(|it| it.jobs.iter_mut().for_each(|job| job.period = Name::default())).contains("but no first"));
}
