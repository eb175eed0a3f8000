//! Tariffs by wagon and route, link costs, the capital charge and whole wagons, by every method.

use super::instances::{railway, railway_with_terms};
use super::{by, profit};
use crate::formats::from_ron;
use crate::models::testing::{
    assert_close, assert_damage_refused, assert_refused, assert_same_cost, changed, column, exported_optimum, run_by,
    seeds, solved,
};
use crate::plan::solution::freight::Solution;
use crate::plan::{Plan, Status};
use crate::scenario::{LinkCost, ListedPath, Method, Scenario, Tariff, Wagon, WagonLoad};

/// Ten wagon loads from A to B, straight or by C, in an open wagon or a covered one.
fn two_wagons() -> Scenario {
    let mut scenario = railway("AB AC CB", &[("AB", 500.0)]);
    scenario.wagons.push(Wagon { name: "covered".into(), cost_factor: 2.0, ..scenario.wagons[0].clone() });
    scenario.loads.push(WagonLoad { wagon: "covered".into(), ..scenario.loads[0].clone() });
    scenario
}

fn covered_at(tariff: f64) -> Tariff {
    Tariff { demand: "AB".into(), wagon: "covered".into(), tariff, ..Tariff::default() }
}

fn path(links: &[&str], extra_tariff: f64) -> ListedPath {
    let links = links.iter().map(|&link| link.into()).collect();
    ListedPath { demand: "AB".into(), links, extra_tariff, ..ListedPath::default() }
}

fn cost_of_ab(wagon: &str, flow_cost: f64) -> LinkCost {
    LinkCost { link: "AB".into(), wagon: wagon.into(), flow_cost, ..LinkCost::default() }
}

/// A wagon costs 100 and earns 150, and the order needs two and a half.
fn no_wagons_yet(budget: f64) -> Scenario {
    let mut scenario = railway("AB", &[("AB", 625.0)]);
    (scenario.wagons[0].fleet, scenario.wagons[0].price, scenario.settings.budget) = (0.0, Some(100.0), Some(budget));
    scenario
}

#[test]
fn tariffs_and_link_costs_choose_the_wagon_and_the_route() {
    let with = |change: fn(&mut Scenario)| profit(&changed(&two_wagons(), change));
    assert_close(with(|it| it.tariffs.push(covered_at(1.2))), 300.0);
    assert_close(with(|it| it.tariffs.push(covered_at(2.0))), 600.0);
    assert_close(with(|it| it.paths = vec![path(&["AB"], -0.1), path(&["AC", "CB"], 0.5)]), 450.0);
    assert_close(with(|it| it.paths = vec![path(&["AB"], 0.2), path(&["AB"], 0.0)]), 400.0);
    assert_close(with(|it| it.link_costs.push(cost_of_ab("covered", 4.0))), 420.0);
    assert_close(with(|it| it.link_costs.push(cost_of_ab("", 1e12))), 100.0);
    assert_close(with(|it| it.paths = vec![path(&["AB"], -1e12), path(&["AC", "CB"], 0.0)]), 200.0);
    // A huge penalty must not hide the difference between two tariffs.
    assert_close(with(|it| (it.tariffs, it.demands[0].penalty) = (vec![covered_at(2.0)], Some(1e12))), 600.0);
}

#[test]
fn the_capital_charge_is_a_cost_line_and_stops_what_does_not_earn_it() {
    for budget in [1000.0, f64::INFINITY] {
        let mut scenario = changed(&no_wagons_yet(budget), |it| it.settings.capital_charge = Some(0.5));
        assert_close(solved(&scenario).costs["capital_charge"], -125.0);
        assert_close(profit(&scenario), 250.0);
        scenario.wagons[0].price = Some(301.0);
        assert_eq!(column(&solved(&scenario), "fleet", "bought"), [0.0]);
    }
}

#[test]
fn wagons_are_bought_whole_and_run_in_fractions() {
    for method in [Method::Auto, Method::Direct] {
        let bought = |budget, charge| {
            let whole = |it: &mut Scenario| (it.settings.whole, it.settings.capital_charge) = (true, charge);
            let plan = solved(&changed(&by(method, &no_wagons_yet(budget)), whole));
            (column(&plan, "fleet", "bought")[0], plan.objective.unwrap().round())
        };
        assert_eq!(bought(290.0, None), (2.0, 300.0));
        assert_eq!(bought(f64::INFINITY, None), (3.0, 375.0));
        assert_eq!(bought(f64::INFINITY, Some(0.5)), (3.0, 225.0));
        assert_eq!(bought(1000.0, Some(0.9)), (2.0, 120.0));
    }
}

#[test]
fn firm_orders_that_fit_only_in_parts_of_wagons_have_no_plan() {
    let mut scenario = no_wagons_yet(290.0);
    scenario.wagons.push(Wagon { name: "covered".into(), ..scenario.wagons[0].clone() });
    scenario.loads.push(WagonLoad { wagon: "covered".into(), ..scenario.loads[0].clone() });
    scenario.demands[0].penalty = None;
    assert_close(profit(&scenario), 375.0);
    scenario.settings.whole = true;
    assert!(solved(&scenario).reason.unwrap().contains("only if parts of wagons"));
    scenario.wagons[1].price = Some(90.0);
    assert_close(profit(&scenario), 375.0);
}

#[test]
fn the_check_knows_the_new_terms() {
    let plan = solved(&two_wagons());
    let refuses = |words, change: fn(&mut Scenario)| assert_refused(&changed(&two_wagons(), change), &plan, words);
    refuses("income", |it| it.paths.push(path(&["AB"], -0.5)));
    refuses("income", |it| it.tariffs.push(Tariff { wagon: "open".into(), ..covered_at(0.5) }));
    refuses("loaded_running", |it| it.link_costs.push(cost_of_ab("open", 11.0)));
    refuses("prove only", |it| it.tariffs.push(covered_at(2.0)));
    refuses("prove only", |it| it.link_costs.push(cost_of_ab("covered", 4.0)));
    refuses("prove only", |it| it.paths = vec![path(&["AB"], 0.0), path(&["AC", "CB"], 0.5)]);

    let (scenario, plan) = (no_wagons_yet(1000.0), solved(&no_wagons_yet(1000.0)));
    assert_refused(&changed(&scenario, |it| it.settings.capital_charge = Some(0.1)), &plan, "capital_charge");
    let whole = changed(&scenario, |it| it.settings.whole = true);
    assert_damage_refused(&whole, "no whole number", |it| {
        it.part_mut::<Solution>().decision.investment.wagons[0] = 2.5
    });
}

#[test]
fn odd_tariffs_are_named() {
    let problems = |change: fn(&mut Scenario)| format!("{:?}", changed(&two_wagons(), change).validate());
    assert!(problems(|it| it.tariffs = vec![covered_at(1.0), covered_at(2.0)]).contains("set twice"));
    assert!(problems(|it| (_, it.tariffs) = (it.loads.pop(), vec![covered_at(1.0)])).contains("does not take"));
    assert!(problems(|it| it.paths = vec![path(&["AB"], 1.0), path(&["AB"], 2.0)]).contains("with 1 and 2"));
}

#[test]
fn the_methods_agree_on_random_terms() {
    let mut compared = 0;
    for seed in seeds(40) {
        let scenario = railway_with_terms(seed);
        let plan = solved(&scenario);
        assert_same_cost(&plan, &solved(&by(Method::Direct, &scenario)));
        let Some(optimum) = plan.objective else { continue };
        assert_close(-exported_optimum(&scenario), optimum);
        assert_encloses(&run_by(Method::Turnover, &scenario), optimum);
        compared += 1;
    }
    assert!(compared >= 25, "{compared}");
}

#[track_caller]
fn assert_encloses(plan: &Plan, optimum: f64) {
    let room = 2e-6 * optimum.abs().max(1.0);
    assert!(plan.verified, "{:?}", plan.reason);
    assert!(plan.objective.unwrap() <= optimum + room && optimum <= plan.bound.unwrap() + room, "{:?}", plan.reason);
}

/// The fleets of the random railways are parts of one wagon, so here a wagon is a fiftieth of theirs.
fn with_whole_wagons(seed: u64) -> Scenario {
    changed(&railway_with_terms(seed), |it| {
        (it.settings.whole, it.settings.gap, it.settings.budget) = (true, Some(1e-7), Some(2500.0));
        it.periods.iter_mut().for_each(|period| period.hours = period.hours.map(|hours| hours / 50.0));
        it.wagons.iter_mut().for_each(|wagon| wagon.price = wagon.price.map(|price| price / 50.0));
        for link in &mut it.links {
            (link.capacity, link.capacity_cost) = (50.0 * link.capacity, link.capacity_cost.map(|cost| cost / 5e2));
        }
        it.nodes.iter_mut().for_each(|node| node.handling_capacity = None);
    })
}

/// The best of every purchase of wagons that the budget allows, each solved as a railway that has them already.
fn by_brute_force(scenario: &Scenario) -> Option<f64> {
    let (budget, charge) = (scenario.settings.budget.unwrap(), scenario.settings.capital_charge.unwrap_or(0.0));
    let profit_with = |code: u32| {
        let (mut fixed, mut spent) = (scenario.clone(), 0.0);
        for (wagon, count) in fixed.wagons.iter_mut().zip([code % 5, code / 5 % 5, code / 25].map(f64::from)) {
            wagon.fleet += count;
            spent += count * wagon.price.take().unwrap();
        }
        (fixed.settings.whole, fixed.settings.budget) = (false, Some(budget - spent));
        Some((spent <= budget).then(|| solved(&fixed))?.objective? - charge * spent)
    };
    (0..125).filter_map(profit_with).reduce(f64::max)
}

#[test]
fn whole_wagons_agree_with_brute_force() {
    let mut searched = 0;
    for seed in seeds(14) {
        let scenario = with_whole_wagons(seed);
        let plan = solved(&scenario);
        assert_same_cost(&plan, &solved(&by(Method::Direct, &scenario)));
        let Some(optimum) = by_brute_force(&scenario) else {
            assert_eq!(plan.status, Status::Infeasible, "seed {seed}");
            continue;
        };
        assert_close(plan.objective.unwrap(), optimum);
        assert_close(-exported_optimum(&scenario), optimum);
        for method in [Method::Turnover, Method::R] {
            assert_encloses(&run_by(method, &scenario), optimum);
        }
        searched += u32::from(plan.checked.bound > plan.bound);
    }
    assert!(searched >= 5, "{searched}");
}

#[test]
fn every_method_on_the_dual_proves_its_bound_and_most_close_the_gap() {
    let mut closed = 0;
    for (seed, &method) in seeds(25).zip(Method::ON_A_DUAL.iter().cycle()) {
        let scenario = changed(&railway_with_terms(seed), |it| it.settings.gap = Some(1e-3));
        let plan = run_by(method, &scenario);
        let Some(optimum) = solved(&railway_with_terms(seed)).objective else {
            assert_eq!(plan.status, Status::Infeasible);
            continue;
        };
        assert_encloses(&plan, optimum);
        assert_eq!(plan.checked.bound, plan.bound, "{method:?}, seed {seed}");
        assert!(plan.status == Status::Optimal || method != Method::R, "seed {seed} left {:?}", plan.gap());
        closed += u32::from(plan.status == Status::Optimal);
    }
    assert!(closed >= 14, "{closed}");
}

#[test]
fn the_frozen_sample_opens_with_its_plan() {
    let text = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats/version-7-freight.ron"));
    let opened = from_ron(&text.unwrap()).unwrap();
    let run = &opened.document.runs[0];
    assert!(opened.warnings.is_empty() && run.plan.verified && run.scenario.has_additions());
    assert_eq!(column(&run.plan, "investments", "earns_a_year").len(), 1);
    assert_close(run.plan.objective.unwrap(), profit(&run.scenario));
}
