//! All that an appraisal says must come true when the scenario is changed and solved again.

use super::instances::{grid_railway, railway, railway_with_terms};
use crate::models::solve;
use crate::models::testing::{assert_close, assert_refused, changed, column, seeds, solved};
use crate::optim::Stop;
use crate::plan::Plan;
use crate::plan::solution::freight::{Appraisal, Asset, Estimate, Obstacle, Solution};
use crate::scenario::{Direction, Method, Scenario};

fn appraised(scenario: &Scenario) -> Plan {
    solve(scenario, None, &Stop::default(), &|_| {}).unwrap()
}

fn appraisal(plan: &Plan) -> &Appraisal {
    plan.part::<Solution>().unwrap().appraisal.as_ref().unwrap()
}

/// Seeded railways that have a plan, each with it. Every third is solved by `direct`.
fn cases(count: u64) -> impl Iterator<Item = (u64, Scenario, Plan)> {
    seeds(count).filter_map(|seed| {
        let method = if seed % 3 == 1 { Method::Direct } else { Method::Auto };
        let mut scenario = changed(&railway_with_terms(seed), |it| it.settings.gap = Some(1e-9));
        let plan = appraised(&changed(&scenario, |it| it.settings.method = method));
        scenario.settings.gap = Some(1e-8);
        assert!(plan.part::<Solution>().is_none_or(|it| it.appraisal.is_some()), "seed {seed}: {:?}", plan.gap());
        plan.objective.is_some().then_some((seed, scenario, plan))
    })
}

fn capacity_of(scenario: &mut Scenario, asset: Asset) -> &mut f64 {
    match asset {
        Asset::Fleet(row) => &mut scenario.wagons[row].fleet,
        Asset::Station(row) => scenario.nodes[row].handling_capacity.as_mut().unwrap(),
        Asset::Handling(row) => &mut scenario.handling[row].capacity,
        Asset::Link(row) => &mut scenario.links[row].capacity,
        Asset::OrderEnd(row) => scenario.order_ends[row].max_volume.as_mut().unwrap(),
    }
}

fn carried(scenario: &Scenario, order: usize) -> f64 {
    column(&solved(scenario), "demands", "carried")[order]
}

fn text(plan: &Plan, table: &str, name: &str) -> Vec<String> {
    let table = plan.findings.table(table).unwrap();
    table.rows.iter().map(|row| row[table.column(name).unwrap()].to_string()).collect()
}

/// A year in which a wagon makes 438 round trips, each of which earns 30.
fn yearly(links: &str, orders: &[(&str, f64)]) -> Scenario {
    changed(&railway(links, orders), |it| it.periods[0].hours = Some(8760.0))
}

#[test]
fn investments_are_ranked_by_what_a_year_would_lose_without_them() {
    // The budget buys two wagons more, and the handling for them. Today's handling would do for a wagon and a half.
    let mut scenario = yearly("AB", &[("AB", 1e6)]);
    (scenario.wagons[0].fleet, scenario.wagons[0].price) = (1.0, Some(26_280.0));
    (scenario.nodes[0].handling_capacity, scenario.nodes[0].handling_cost) = (Some(3.75), Some(16_000.0));
    scenario.settings.budget = Some(52_560.0 + 60_000.0);
    let plan = appraised(&scenario);
    assert_eq!(text(&plan, "investments", "item"), ["open", "A"]);
    let [earns, payback] = ["earns_a_year", "payback_years"].map(|name| column(&plan, "investments", name));
    for (found, expected) in earns.into_iter().chain(payback).zip([26_280.0, 19_710.0, 2.0, 60_000.0 / 19_710.0]) {
        assert_close(found, expected);
    }
    assert_close(plan.figure("return_on_more_budget").unwrap().value, 13_140.0 / 66_280.0);

    let half_a_year = appraised(&changed(&scenario, |it| it.periods[0].hours = Some(4380.0)));
    assert_close(column(&half_a_year, "investments", "payback_years")[0], 2.0);
    let firm = changed(&scenario, |it| (it.demands[0].volume, it.demands[0].penalty) = (30_000.0, None));
    assert_eq!(text(&appraised(&firm), "investments", "basis"), ["needed"]);
}

#[test]
fn the_next_unit_of_budget_must_widen_both_of_two_links_in_a_row() {
    let mut scenario = yearly("AB BC", &[("AC", 1e6)]);
    scenario.links.iter_mut().for_each(|link| (link.capacity, link.capacity_cost) = (0.1, Some(87_600.0)));
    assert_close(appraisal(&appraised(&scenario)).budget_return.unwrap(), 0.5);
}

#[test]
fn each_obstacle_is_told_with_the_tariff_that_overcomes_it() {
    let told = |orders: &[(&str, f64)], change: fn(&mut Scenario)| {
        let plan = appraised(&changed(&railway("AB BC DE", orders), change));
        let needed = plan.findings.table("refused_orders").unwrap().numbers("tariff_needed");
        (text(&plan, "refused_orders", "held_back_by").join("; "), needed.map(|it| (100.0 * it[0]).round() / 100.0))
    };
    let (one, two) = (&[("AB", 500.0)], &[("AB", 500.0), ("BA", 500.0)]);
    assert_eq!(told(one, |it| it.demands[0].tariff = Some(0.1)), ("running costs".into(), Some(0.4)));
    assert_eq!(told(one, |it| it.wagons[0].fleet = 1.0), ("open wagons".into(), None));
    assert_eq!(told(one, |it| it.links[0].capacity = 0.01), ("link AB".into(), None));
    assert_eq!(told(one, |it| it.links[0].direction = Direction::OneWay), ("no way back for its wagons".into(), None));
    assert_eq!(told(&[("AB", 500.0), ("AD", 5.0)], |_| {}), ("no open route".into(), None));
    // The longer order must earn as much an hour as the shorter does.
    assert_eq!(
        told(&[("AC", 50.0), ("AB", 5e3)], |it| it.wagons[0].fleet = 1.0),
        ("open wagons; open wagons".into(), None)
    );
    let rivals = appraised(&changed(&railway("AB BC", &[("AC", 50.0), ("AB", 5e3)]), |it| it.wagons[0].fleet = 1.0));
    assert_close(appraisal(&rivals).refusals[1].rise.amount().unwrap(), 0.7);
    // A load for the way back could never pay for a round of its own, but it is the station that stops it.
    let back_load = |it: &mut Scenario| (it.demands[1].tariff, it.nodes[1].handling_capacity) = (Some(0.1), Some(2.5));
    assert_eq!(told(two, back_load), ("station B".into(), Some(1.2)));
}

#[test]
fn an_order_that_would_need_one_more_whole_wagon_is_not_called_hopeless() {
    let mut scenario = railway("AB", &[("AB", 625.0)]);
    (scenario.wagons[0].fleet, scenario.wagons[0].price) = (0.0, Some(100.0));
    (scenario.settings.whole, scenario.settings.capital_charge) = (true, Some(0.9));
    for (budget, basis) in [(1000.0, "at least"), (290.0, "never")] {
        scenario.settings.budget = Some(budget);
        assert_eq!(text(&appraised(&scenario), "refused_orders", "basis"), [basis]);
    }
}

#[test]
fn leaving_out_an_investment_loses_what_it_is_said_to_earn() {
    let mut compared = 0;
    for (seed, scenario, plan) in cases(24) {
        let bought = &plan.part::<Solution>().unwrap().decision.investment;
        let earned = plan.objective.unwrap() - plan.costs.get("capital_charge").unwrap_or(&0.0);
        for earning in &appraisal(&plan).earnings {
            let mut rest = changed(&scenario, |it| it.settings.budget = None);
            // Some links grow for nothing.
            rest.links.iter_mut().for_each(|link| link.capacity_cost = None);
            for other in appraisal(&plan).earnings.iter().filter(|other| other.asset != earning.asset) {
                *capacity_of(&mut rest, other.asset) += bought.added(other.asset) * (1.0 + 1e-8);
            }
            match (earning.profit, solved(&rest).objective) {
                (Estimate::Exactly(said), Some(left)) => {
                    let room = 2e-4 * said + 1e-6 * earned.abs();
                    assert!((earned - left - said).abs() <= room, "seed {seed}: {said} for {}", earned - left);
                }
                (said, left) => assert_eq!((said, left), (Estimate::Endless, None), "seed {seed}"),
            }
            compared += 1;
        }
    }
    assert!(compared >= 40, "{compared}");
}

#[test]
fn a_little_more_budget_earns_what_it_is_said_to() {
    let mut gaining = 0;
    for (seed, scenario, plan) in cases(30).filter(|case| case.1.settings.budget != Some(f64::INFINITY)) {
        let budget = scenario.settings.budget.unwrap_or(0.0);
        let step = 1e-4 * budget.max(300.0);
        let more =
            solved(&changed(&scenario, |it| (it.settings.budget, it.settings.gap) = (Some(budget + step), Some(1e-9))));
        let (said, found) =
            (appraisal(&plan).budget_return.unwrap_or(0.0), (more.objective.unwrap() - plan.objective.unwrap()) / step);
        assert!((said - found).abs() <= 1e-3 * (1.0 + found), "seed {seed}: {said} for {found}");
        gaining += u32::from(said > 0.0);
    }
    assert!(gaining >= 8, "{gaining}");
}

fn with_rise(scenario: &Scenario, order: usize, rise: f64) -> Scenario {
    changed(scenario, |it| {
        let order = &mut it.demands[order];
        order.tariff = Some(order.tariff.unwrap_or(0.0) + rise);
        it.tariffs.iter_mut().filter(|row| row.demand == order.name).for_each(|row| row.tariff += rise);
    })
}

#[test]
fn a_refused_order_goes_just_above_its_tariff_and_not_just_below() {
    let (mut thresholds, mut nevers) = (0, 0);
    for (seed, scenario, plan) in cases(20) {
        for refusal in &appraisal(&plan).refusals {
            let (order, now) = (refusal.order, column(&plan, "demands", "carried")[refusal.order]);
            let goes = |rise| carried(&with_rise(&scenario, order, rise), order) > now * (1.0 + 1e-7) + 1e-7;
            match refusal.rise {
                Estimate::Exactly(rise) => {
                    assert!(goes(1.01 * rise + 0.01), "seed {seed}: {refusal:?}");
                    assert!(rise < 0.02 || !goes(0.99 * rise - 0.01), "seed {seed}: {refusal:?}");
                    thresholds += 1;
                }
                Estimate::Endless => {
                    assert!(!goes(1e4), "seed {seed}: {refusal:?}");
                    nevers += 1;
                }
                Estimate::AtLeast(_) => panic!("seed {seed}: a small railway needs no bounds"),
            }
        }
    }
    assert!(thresholds >= 30 && nevers >= 5, "{thresholds} and {nevers}");
}

#[test]
fn lifting_what_holds_an_order_back_lets_it_go_or_shows_the_next_obstacle() {
    let (mut freed, mut unpaid) = (0, 0);
    for (seed, scenario, plan) in cases(12) {
        for refusal in &appraisal(&plan).refusals {
            let order = refusal.order;
            let (mut lifted, mut obstacle) = (scenario.clone(), Some(refusal.obstacle.clone()));
            while let Some(Obstacle::Limits(assets)) = &obstacle {
                assets.iter().for_each(|&asset| *capacity_of(&mut lifted, asset) = f64::INFINITY);
                let again = appraised(&lifted);
                obstacle = appraisal(&again).refusals.iter().find(|it| it.order == order).map(|it| it.obstacle.clone());
            }
            assert!(matches!(obstacle, None | Some(Obstacle::Running)) || obstacle.as_ref() == Some(&refusal.obstacle));
            freed += u32::from(obstacle.is_none());
            if refusal.obstacle == Obstacle::Running {
                // With the railway to itself and a boundless budget at no charge, it still does not go.
                let alone = changed(&scenario, |it| {
                    (it.settings.budget, it.settings.capital_charge) = (Some(f64::INFINITY), None);
                    it.demands.iter_mut().enumerate().filter(|it| it.0 != order).for_each(|it| it.1.volume = 0.0);
                });
                assert!(
                    solved(&alone).costs.values().sum::<f64>()
                        <= 1e-6 - alone.demands[order].volume * alone.demands[order].penalty.unwrap(),
                    "seed {seed}: {refusal:?}"
                );
                unpaid += 1;
            }
        }
    }
    assert!(freed >= 15 && unpaid >= 3, "{freed} and {unpaid}");
}

#[test]
fn the_bounds_from_the_prices_never_pass_the_trials_and_often_meet_them() {
    let grid = grid_railway(4, 2);
    let (mut compared, mut met) = (0, 0);
    for (seed, scenario, plan) in cases(20).chain([(u64::MAX, grid.clone(), appraised(&grid))]) {
        let Some(bounds) = super::super::appraisal::bounds_alone(&scenario, &plan) else { continue };
        let exact = appraisal(&plan);
        let earnings = bounds.earnings.iter().zip(&exact.earnings).map(|(bound, it)| (bound.profit, it.profit));
        let rise = |order| exact.refusals.iter().find(|it| it.order == order).unwrap().rise;
        for pair in earnings.chain(bounds.refusals.iter().map(|bound| (bound.rise, rise(bound.order)))) {
            if let (Estimate::AtLeast(bound), Estimate::Exactly(exact)) = pair {
                assert!(bound <= exact * (1.0 + 1e-5) + 1e-5, "seed {seed}: {pair:?}");
                compared += 1;
                met += u32::from(bound > 0.99 * exact);
            }
        }
    }
    assert!(compared >= 60 && met >= 20, "{met} of {compared}");
}

#[test]
fn an_appraisal_that_does_not_fit_its_plan_is_refused() {
    let mut scenario = railway("AB", &[("AB", 5000.0)]);
    (scenario.wagons[0].fleet, scenario.wagons[0].price, scenario.settings.budget) = (1.0, Some(100.0), Some(100.0));
    let damages: [fn(&mut Appraisal); 5] = [
        |it| it.earnings[0].asset = Asset::Link(9),
        |it| it.earnings[0].profit = Estimate::Exactly(f64::NAN),
        |it| it.budget_return = Some(-1.0),
        |it| it.refusals[0].order = 9,
        |it| it.refusals[0].obstacle = Obstacle::Limits(vec![Asset::Handling(0)]),
    ];
    for damage in damages {
        let mut plan = appraised(&scenario);
        damage(plan.part_mut::<Solution>().appraisal.as_mut().unwrap());
        assert_refused(&scenario, &plan, "its appraisal");
    }
}
