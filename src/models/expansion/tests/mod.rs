mod checks;
mod reports;

use crate::models::testing::*;
use crate::models::testing_rules::{self as rules, CONTINUOUS_RULES, ruled_scenario, with_some_of};
use crate::plan::solution::expansion::{Infeasibility, Obstacle, Solution, YearByYear};
use crate::plan::{Plan, Status};
use crate::scenario::{Method, Model, Module, Period, PeriodDemand, Routes, Scenario};
use fastrand::Rng;
use std::sync::atomic::{AtomicU64, Ordering};

/// Periods `Y0`, `Y1` and so on, with these growths and price factors.
fn over(scenario: &Scenario, periods: &[(f64, f64)]) -> Scenario {
    changed(scenario, |it| {
        it.settings.model = Model::Expansion;
        let period =
            |(row, &(growth, price_factor))| Period { name: name("Y", row), growth, price_factor, ..Period::default() };
        it.periods = periods.iter().enumerate().map(period).collect();
    })
}

/// Volumes and prices both rise and fall.
fn over_years(scenario: &Scenario, seed: u64) -> Scenario {
    let mut random = Rng::with_seed(seed);
    let pick = |random: &mut Rng, values: &[f64]| values[random.usize(..values.len())];
    let periods: Vec<_> = (0..random.usize(2..=3))
        .map(|_| (pick(&mut random, &[0.5, 1.0, 1.5, 2.0]), pick(&mut random, &[0.6, 0.8, 1.0, 1.3])))
        .collect();
    changed(&over(scenario, &periods), |it| {
        it.settings.discount_rate = Some(pick(&mut random, &[0.0, 0.1, 0.25]));
        it.demands.iter_mut().for_each(|demand| demand.growth_rate = pick(&mut random, &[0.0, 0.0, 0.5, -0.5]));
        for link in &mut it.links {
            link.running_cost = pick(&mut random, &[0.0, 0.0, 0.5, 2.0]);
            link.first_period = if random.u8(..12) == 0 { name("Y", 1) } else { Default::default() };
        }
        let set = it.demands.first().map(|it| PeriodDemand {
            period: name("Y", 1),
            demand: it.name.clone(),
            volume: 17.0,
            notes: Vec::new(),
        });
        it.period_demands.extend(set.filter(|_| random.bool()));
    })
}

/// Each period but the first may spend this share of what it does without a budget.
fn with_budgets(scenario: &Scenario, plan: &Plan, share: f64, first: Option<f64>) -> Scenario {
    changed(scenario, |it| {
        for (row, (period, spending)) in it.periods.iter_mut().zip(column(plan, "periods", "spending")).enumerate() {
            period.budget =
                if row == 0 { first.map(|share| (share * spending).ceil()) } else { Some((share * spending).ceil()) };
        }
    })
}

/// Returns how many seeds gave a plan, and how many none.
fn compare_with_direct(seeds: u64, scenario: impl Fn(u64) -> Scenario + std::panic::RefUnwindSafe) -> [u64; 2] {
    let counts = [AtomicU64::new(0), AtomicU64::new(0)];
    for_seeds(seeds, |seed| {
        let scenario = scenario(seed);
        let (plan, direct) = (solved(&scenario), solved(&changed(&scenario, |it| it.settings.method = Method::Direct)));
        assert_eq!(plan.status, direct.status);
        let allowed = 2.0 * scenario.target_gap();
        match (plan.objective.zip(direct.objective), lack(&plan).zip(lack(&direct))) {
            (Some((cost, optimum)), _) => {
                assert!((cost - optimum).abs() <= allowed * optimum.max(1.0), "{cost} against {optimum}")
            }
            (_, Some((own, other))) => {
                assert!(own.0 == other.0 && (own.1 - other.1).abs() <= 3e-3 * own.1.max(1.0), "{own:?} {other:?}")
            }
            _ => assert_eq!(plan.reason, direct.reason),
        }
        counts[usize::from(plan.objective.is_none())].fetch_add(1, Ordering::Relaxed);
    });
    counts.map(AtomicU64::into_inner)
}

/// The first period that fails, and what it must spend.
fn lack(plan: &Plan) -> Option<(usize, f64)> {
    let Infeasibility { period, obstacle: Obstacle::Budget(overspend) } = plan.part()? else { return None };
    Some((*period, overspend.enough?))
}

fn tightened(scenario: &Scenario, seed: u64) -> Scenario {
    let plan = solved(scenario);
    let first = [None, Some(1.3), Some(0.9)][seed as usize % 3];
    if plan.objective.is_some() { with_budgets(scenario, &plan, 0.6, first) } else { scenario.clone() }
}

#[test]
fn any_amounts_match_direct_under_every_rule() {
    let [plans, none] = compare_with_direct(40, |seed| over_years(&with_some_of(seed, &CONTINUOUS_RULES), seed));
    assert!(plans >= 20 && none >= 2, "{plans} and {none}");
}

#[test]
fn budgets_match_direct_and_so_does_the_money_that_is_lacking() {
    let [plans, none] = compare_with_direct(30, |seed| {
        tightened(&over_years(&with_some_of(seed, &[rules::throughput, rules::flow_costs]), seed), seed)
    });
    assert!(plans >= 8 && none >= 8, "{plans} and {none}");
}

/// Few failures keep `direct` quick.
fn with_whole_choices(seed: u64) -> Scenario {
    let kinds: [&[rules::Rule]; 4] = [
        &[rules::catalogue],
        &[rules::build_costs],
        &[rules::catalogue, rules::build_costs, rules::load_limits],
        &[rules::catalogue, rules::throughput, rules::flow_costs],
    ];
    changed(&over_years(&ruled_scenario(seed, kinds[seed as usize % 4]), seed), |it| {
        it.settings.failures = "listed".parse().unwrap();
        it.failures.truncate(2);
        it.demands.truncate(4);
        it.paths.retain(|path| it.demands.iter().any(|demand| demand.name == path.demand));
    })
}

#[test]
fn whole_choices_match_direct_with_and_without_budgets() {
    let [plans, _] = compare_with_direct(16, with_whole_choices);
    assert!(plans >= 10, "{plans}");
    let [plans, none] = compare_with_direct(12, |seed| tightened(&with_whole_choices(seed), seed));
    assert!(plans >= 3 && none >= 3, "{plans} and {none}");
}

#[test]
fn the_shortest_routes_match_direct() {
    let shortest = |scenario: &Scenario| {
        changed(scenario, |it| {
            it.settings.routing = Routes::Shortest;
            it.links.iter_mut().for_each(|link| (link.max_added, link.first_period) = Default::default());
            it.links.iter_mut().for_each(|link| link.capacity_cost = link.capacity_cost.or(Some(3.0)));
        })
    };
    let [plans, none] = compare_with_direct(36, |seed| {
        let any_amounts = || over_years(&with_some_of(seed, &[rules::load_limits, rules::flow_costs]), seed);
        let scenario = shortest(&if seed % 2 == 0 { with_whole_choices(seed / 2) } else { any_amounts() });
        if seed < 18 { scenario } else { tightened(&scenario, seed) }
    });
    assert!(plans >= 18 && none >= 4, "{plans} and {none}");
}

#[test]
fn the_multipliers_enclose_the_optimum_and_the_decomposition_ends_on_it() {
    let compared = AtomicU64::new(0);
    for_seeds(16, |seed| {
        let mut scenario = over_years(&with_some_of(seed, &[rules::load_limits, rules::flow_costs]), seed);
        // The links that make it large would each be a failure too.
        scenario.settings.failures = "listed".parse().unwrap();
        let Some(optimum) = solved(&scenario).objective else { return };
        let gap = (seed % 4 > 0).then_some(0.01);
        let plan = solved(&changed(&as_large(&scenario), |it| it.settings.gap = gap));
        let rounding = 2e-6 * optimum.max(1.0);
        assert!(plan.bound.unwrap() <= optimum + rounding && optimum <= plan.objective.unwrap() + rounding);
        compared.fetch_add(1, Ordering::Relaxed);
    });
    assert!(compared.into_inner() >= 9);
}

#[test]
fn one_period_is_the_capacity_model_and_steady_growth_is_its_sum() {
    let compared = AtomicU64::new(0);
    for_seeds(12, |seed| {
        let plain = ruled_scenario(seed, &[rules::load_limits, rules::shares]);
        assert_same_cost(&solved(&over(&plain, &[(1.0, 1.0)])), &solved(&plain));
        let bare =
            changed(&plain, |it| it.links.iter_mut().for_each(|link| (link.capacity, link.max_added) = (0.0, None)));
        let Some(one) = solved(&bare).objective else { return };
        let growing = changed(&over(&bare, &[(1.0, 1.0), (3.0, 0.5)]), |it| it.settings.discount_rate = Some(0.25));
        assert_close(solved(&growing).objective.unwrap(), one * (1.0 + 2.0 * 0.5 * 0.8));
        compared.fetch_add(1, Ordering::Relaxed);
    });
    assert!(compared.into_inner() >= 6);
}

#[test]
fn scaling_volumes_scales_the_cost_and_a_slack_budget_changes_nothing() {
    let compared = AtomicU64::new(0);
    for_seeds(12, |seed| {
        let scenario = changed(&over_years(&ruled_scenario(seed, &[]), seed), |it| it.period_demands.clear());
        let plan = solved(&scenario);
        let Some(cost) = plan.objective else { return };
        assert_close(solved(&with_volumes_times(&scenario, 8.0)).objective.unwrap(), 8.0 * cost);
        assert_same_cost(&solved(&with_budgets(&scenario, &plan, 1.01, Some(1.01))), &plan);
        assert_close(column(&plan, "periods", "present_value").iter().sum(), cost);
        assert_close(column(&plan, "orders", "cost").iter().sum(), column(&plan, "periods", "spending").iter().sum());
        if let Some(YearByYear::Costs { cost: alone, .. }) = plan.part::<Solution>().unwrap().year_by_year {
            assert!(alone >= cost * (1.0 - 1e-6), "{alone} against {cost}");
            compared.fetch_add(1, Ordering::Relaxed);
        }
    });
    assert!(compared.into_inner() >= 6);
}

/// One link whose traffic goes from 10 to 20 to 40, with modules of 10 for 10 and of 40 for 25.
fn in_modules() -> Scenario {
    changed(&over(&sketch("AB", &[("AB", 10.0)]), &[(1.0, 1.0), (2.0, 1.0), (4.0, 1.0)]), |it| {
        it.settings.modular = true;
        let module = |(capacity, cost)| Module { link: "AB".into(), capacity, cost, notes: Vec::new() };
        it.modules = [(10.0, 10.0), (40.0, 25.0)].map(module).into();
    })
}

#[test]
fn a_large_module_is_bought_before_it_is_needed_unless_the_budget_forbids() {
    let plan = solved(&in_modules());
    assert_eq!(column(&plan, "periods", "spending"), [25.0, 0.0, 0.0]);
    assert_eq!(plan.figure("saving").unwrap().value, 15.0);

    let poor = solved(&changed(&in_modules(), |it| it.periods[0].budget = Some(20.0)));
    assert_eq!((poor.objective, column(&poor, "periods", "spending")[0]), (Some(35.0), 10.0));
}

#[test]
fn a_stopped_run_keeps_a_verified_plan() {
    let plan = stopped_at_first_plan(&over(&sketch("AB BC CA", &[("AB", 10.0)]), &[(1.0, 1.0), (2.0, 0.5)]), None);
    assert!(plan.verified && plan.status == Status::Stopped && plan.objective >= Some(15.0));
}

#[test]
fn the_exported_program_has_the_same_optimum() {
    let scenario = changed(&over(&sketch("AB BC CA", &[("AB", 10.0)]), &[(1.0, 1.0), (2.0, 0.5)]), |it| {
        (it.settings.failures, it.periods[1].budget) = ("links".parse().unwrap(), Some(6.0));
    });
    assert_close(exported_optimum(&scenario), solved(&scenario).objective.unwrap());
}
