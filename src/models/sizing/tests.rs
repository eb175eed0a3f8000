//! The certificates of the capacity and stochastic models, and what the check makes of damaged ones.

use crate::models::present;
use crate::models::testing::*;
use crate::plan::solution::sizing::{Infeasibility, Lot, MarginalCosts, MeanPlan, Solution};
use crate::plan::{Plan, check};
use crate::scenario::{Future, Method, Model, Module, Scenario};

/// Its demand needs `AB`, and `AC` with `CB` when that is cut.
fn triangle() -> Scenario {
    changed(&sketch("AB AC CB", &[("AB", 10.0)]), |it| it.settings.failures = "links".parse().unwrap())
}

fn with_modules(scenario: &Scenario) -> Scenario {
    changed(scenario, |it| {
        it.settings.modular = true;
        for link in &it.links {
            let module = |capacity, cost| Module { link: link.name.clone(), capacity, cost, ..Module::default() };
            it.modules.extend([module(4.0, 4.0), module(7.0, 14.0)]);
        }
    })
}

fn with_futures(scenario: &Scenario) -> Scenario {
    changed(scenario, |it| {
        it.settings.model = Model::Stochastic;
        let future = |name: &str, growth| Future { name: name.into(), probability: 0.5, growth, ..Future::default() };
        it.futures = vec![future("calm", 1.0), future("boom", 2.0)];
        for demand in it.demands.iter_mut().skip(1).step_by(2) {
            demand.penalty = Some(5.0);
        }
    })
}

#[track_caller]
fn assert_refused(scenario: &Scenario, plan: &Plan, complaint: &str, damage: impl FnOnce(&mut Plan)) {
    let mut forged = plan.clone();
    damage(&mut forged);
    let faults = check(scenario, &forged).unwrap_err().join("; ");
    assert!(faults.contains(complaint), "{faults}");
}

#[test]
fn every_infeasible_scenario_is_certified() {
    let kinds: [fn(&Scenario) -> Scenario; 3] = [Scenario::clone, with_modules, with_futures];
    for kind in kinds {
        let mut certified = 0;
        for seed in seeds(40) {
            let scenario = changed(&kind(&random_scenario(seed)), |it| {
                for link in &mut it.links {
                    link.max_added = Some(link.max_added.unwrap_or(9.0).min(9.0));
                }
            });
            let plan = run_by(if seed % 4 == 1 { Method::Direct } else { Method::Auto }, &scenario);
            assert_eq!(plan.checked.infeasibility, !plan.verified, "seed {seed}: {:?}", plan.reason);
            certified += usize::from(plan.checked.infeasibility);
        }
        assert!(certified >= 15, "only {certified} were infeasible");
    }
}

#[test]
fn a_damaged_certificate_of_infeasibility_is_refused() {
    let scenario = changed(&triangle(), |it| it.links[1].max_added = Some(7.5));
    let plan = solved(&scenario);
    assert!(plan.checked.infeasibility);
    let refused = |complaint, damage: fn(&mut Infeasibility)| {
        assert_refused(&scenario, &plan, complaint, |plan| damage(plan.part_mut()));
    };
    fn prices(part: &mut Infeasibility) -> &mut Vec<(u32, f64, f64)> {
        &mut part.certificate.as_mut().unwrap().prices[0].prices
    }
    refused("a shortfall of 2.5, not 3", |it| it.shortfalls[0].amount = 3.0);
    refused("a shortfall of 2.5, not 2", |it| it.shortfalls[0].amount = 2.0);
    refused("cannot have", |it| it.shortfalls[0].amount = f64::NAN);
    refused("cannot have", |it| it.shortfalls[0].state = 4);
    refused("cannot have", |it| it.shortfalls[0].links = vec![3]);
    refused("cannot have", |it| it.shortfalls[0].links.clear());
    refused("cannot have", |it| it.shortfalls.push(it.shortfalls[0].clone()));
    refused("its worst shortfall", |it| it.shortfalls.clear());
    refused("those of \"AB cut\"", |it| it.shortfalls[0].state = 0);
    refused("not those that have a price", |it| it.shortfalls[0].links = vec![2]);
    refused("not those that have a price", |it| it.shortfalls[0].links = vec![1, 2]);
    refused("each of its shortfalls", |it| it.certificate.as_mut().unwrap().prices.clear());
    refused("do not prove", |it| prices(it).clear());
    refused("do not prove", |it| prices(it).push((2, 1.0, 1.0)));
    refused("do not prove", |it| *prices(it) = vec![(1, f64::MAX, 0.0)]);
    refused("impossible price", |it| prices(it)[0].1 = -1.0);
    refused("impossible price", |it| prices(it)[0].0 = 3);

    let roomy = changed(&scenario, |it| it.links[1].max_added = Some(10.0));
    assert_refused(&roomy, &plan, "do not prove", |_| {});
    let refusable = changed(&with_futures(&scenario), |it| it.links[0].max_added = Some(1.0));
    let plan = solved(&refusable);
    assert_refused(&changed(&refusable, |it| it.demands[0].penalty = Some(1.0)), &plan, "do not prove", |_| {});

    let mut bare = plan.clone();
    bare.part_mut::<Infeasibility>().certificate = None;
    assert!(plan.checked.infeasibility && !check(&refusable, &bare).unwrap().infeasibility);
}

#[test]
fn modules_that_cannot_make_up_the_limit_prove_an_infeasibility() {
    // Sizes of 4 and 7 make 8 or 11, but nothing between.
    let scenario = changed(&with_modules(&triangle()), |it| it.links[1].max_added = Some(10.5));
    let plan = solved(&scenario);
    assert!(plan.checked.infeasibility);
    assert_eq!(plan.part::<Infeasibility>().unwrap().shortfalls[0].amount, 2.0);
    assert_refused(&changed(&scenario, |it| it.links[1].max_added = Some(11.0)), &plan, "do not prove", |_| {});
}

#[test]
fn a_plan_with_modules_proves_its_root_relaxation() {
    let scenario = with_modules(&triangle());
    for method in [Method::Auto, Method::Direct] {
        let mut plan = run_by(method, &scenario);
        assert_eq!(plan.objective, Some(36.0));
        assert!((29.99..=30.0 + 1e-9).contains(&plan.checked.bound.unwrap()), "{:?}", plan.checked);
        plan.part_mut::<Solution>().certificate = None;
        assert_eq!(check(&scenario, &plan).unwrap().bound, None);
    }
}

#[test]
fn no_prices_prove_more_than_the_root_relaxation() {
    let scenario = with_modules(&triangle());
    let plan = solved(&scenario);
    let mut random = fastrand::Rng::with_seed(1);
    let mut positive = 0;
    for _ in 0..300 {
        let mut forged = plan.clone();
        let scale = [1.0, 1.0, 1e17, 1e308][random.usize(..4)];
        for state in &mut forged.part_mut::<Solution>().certificate.as_mut().unwrap().prices {
            state.prices = (0..3).map(|link| (link, scale * random.f64(), 0.0)).collect();
        }
        let bound = check(&scenario, &forged).unwrap().bound.unwrap();
        assert!(bound <= 30.0 + 1e-9, "{bound}");
        positive += usize::from(bound > 0.0);
        present(&scenario, &mut forged);
    }
    assert!(positive >= 50, "{positive}");
}

#[test]
fn a_damaged_purchase_or_side_result_is_refused() {
    let scenario = with_modules(&triangle());
    let plan = solved(&scenario);
    let refused = |complaint, damage: fn(&mut Solution)| {
        assert_refused(&scenario, &plan, complaint, |plan| damage(plan.part_mut()));
    };
    refused("not those of the scenario", |it| _ = it.decision.added.pop());
    refused("its modules make 12", |it| it.decision.added[0] = 13.0);
    refused("not on offer", |it| it.decision.modules[0].module = 6);
    refused("not a whole number", |it| it.decision.modules[0].count = 2.5);
    refused("not a whole number", |it| it.decision.modules[0].count = f64::INFINITY);
    refused("not a whole number", |it| it.decision.modules.push(Lot { module: 1, count: -1.0 }));
    refused("make up its bill", |it| it.side_results.attribution.as_mut().unwrap().bill_shares[0] += 1.0);
    refused("make up its bill", |it| it.side_results.attribution.as_mut().unwrap().bill_shares.push(0.0));
    refused("make up its bill", |it| it.side_results.attribution.as_mut().unwrap().needed_for[0] = Some(4));
    refused("make up its bill", |it| it.side_results.attribution.as_mut().unwrap().needed_for.clear());
    refused("does not give", |it| it.side_results.mean_plan = Some(MeanPlan::Costs(1.0)));
    refused("its marginal costs", |it| {
        it.certificate = None;
        it.side_results.marginal_costs = Some(MarginalCosts { demands: vec![1.0], states: vec![] });
    });
    refused("impossible price", |it| it.certificate.as_mut().unwrap().prices[0].state = "nowhere".into());
    assert_refused(&triangle(), &plan, "buys modules", |_| {});

    let scenario = with_futures(&triangle());
    let plan = solved(&scenario);
    for mean_plan in [MeanPlan::Costs(f64::NAN), MeanPlan::Costs(-1.0), MeanPlan::Fails(1.5)] {
        assert_refused(&scenario, &plan, "for the mean", |plan| {
            plan.part_mut::<Solution>().side_results.mean_plan = Some(mean_plan);
        });
    }
    assert_refused(&scenario, &plan, "impossible price", |plan| {
        plan.withdraw_claims(String::new());
        plan.part_mut::<Solution>().certificate.as_mut().unwrap().prices[0].prices.push((9, 1.0, 1.0));
    });
}
