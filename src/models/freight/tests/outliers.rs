//! One huge price, entered to mean "never", or one huge limit, entered to mean "unlimited".

use super::by;
use super::instances::{grid_railway, railway, random_railway};
use crate::models::testing::{assert_close, assert_same_cost, changed, column, for_seeds, run_by, solved};
use crate::scenario::{Method, Scenario};
use fastrand::Rng;

/// Writes a number into one of a table's rows, which the second argument picks.
type Entry = fn(&mut Scenario, usize, f64);

fn in_row<T>(rows: &mut [T], pick: usize, change: impl FnOnce(&mut T)) {
    let count = rows.len().max(1);
    rows.get_mut(pick % count).map(change);
}

const PRICES: [Entry; 8] = [
    |it, pick, price| in_row(&mut it.demands, pick, |order| order.penalty = Some(price)),
    |it, pick, price| in_row(&mut it.demands, pick, |order| order.tariff = Some(price)),
    |it, pick, price| in_row(&mut it.links, pick, |link| link.flow_cost = price),
    |it, pick, price| in_row(&mut it.links, pick, |link| link.capacity_cost = Some(price)),
    |it, pick, price| in_row(&mut it.wagons, pick, |wagon| wagon.price = Some(price)),
    |it, pick, price| in_row(&mut it.wagons, pick, |wagon| wagon.cost_factor = price),
    |it, pick, price| in_row(&mut it.nodes, pick, |node| node.handling_cost = Some(price)),
    |it, pick, price| in_row(&mut it.handling, pick, |row| row.cost = Some(price)),
];

const LIMITS: [Entry; 7] = [
    |it, _, limit| it.settings.budget = Some(limit),
    |it, pick, limit| in_row(&mut it.links, pick, |link| link.capacity = limit),
    |it, pick, limit| in_row(&mut it.links, pick, |link| link.max_added = Some(limit)),
    |it, pick, limit| in_row(&mut it.wagons, pick, |wagon| wagon.fleet = limit),
    |it, pick, limit| in_row(&mut it.nodes, pick, |node| node.handling_capacity = Some(limit)),
    |it, pick, limit| in_row(&mut it.handling, pick, |row| row.capacity = limit),
    |it, pick, limit| in_row(&mut it.order_ends, pick, |end| end.max_volume = Some(limit)),
];

/// Every third seed would have volumes that are far apart already.
fn ordinary_railway(seed: u64) -> Scenario {
    random_railway(seed / 2 * 3 + 1 + seed % 2)
}

#[test]
fn one_huge_price_is_solved_by_every_method() {
    for_seeds(30, |seed| {
        let random = &mut Rng::with_seed(seed);
        for enter in PRICES {
            let price = 10_f64.powi(random.i32(8..=12));
            let scenario = changed(&ordinary_railway(seed), |it| enter(it, random.usize(..1000), price));
            let plan = solved(&scenario);
            assert_same_cost(&solved(&by(Method::Direct, &scenario)), &plan);
            assert_eq!(run_by(Method::Turnover, &scenario).verified, plan.verified);
        }
    });
}

#[test]
fn one_huge_limit_is_as_good_as_none() {
    for_seeds(30, |seed| {
        for enter in LIMITS {
            let with = |limit| changed(&ordinary_railway(seed), |it| enter(it, seed as usize, limit));
            let unlimited = solved(&with(f64::INFINITY));
            assert_same_cost(&solved(&with(1e9)), &unlimited);
            assert_same_cost(&solved(&by(Method::Direct, &with(1e9))), &unlimited);
        }
    });
}

#[test]
fn an_order_of_a_huge_volume_is_carried_as_far_as_it_pays() {
    for_seeds(30, |seed| {
        let scenario = changed(&ordinary_railway(seed), |it| it.demands[0].volume = 1e9);
        assert_same_cost(&solved(&by(Method::Direct, &scenario)), &solved(&scenario));
    });
}

#[test]
fn a_wagon_that_holds_any_amount_and_a_link_that_takes_for_ever_are_solved() {
    let changes: [fn(&mut Scenario); 2] = [|it| it.loads[0].capacity = 1e9, |it| it.links[0].hours = Some(1e9)];
    for change in changes {
        let scenario = changed(&grid_railway(4, 3), change);
        assert_same_cost(&solved(&by(Method::Direct, &scenario)), &solved(&scenario));
    }
}

#[test]
fn a_huge_penalty_or_flow_cost_that_need_not_be_paid_leaves_the_profit_exact() {
    let mut scenario = railway("AB AC CB", &[("AB", 500.0)]);
    scenario.demands[0].tariff = Some(0.1);
    scenario.demands[0].penalty = Some(1e12);
    for method in [Method::Auto, Method::Direct] {
        let profit = |scenario: &Scenario| solved(&by(method, scenario)).objective.unwrap();
        assert_close(profit(&scenario), 50.0 - 200.0);
        assert_close(profit(&changed(&scenario, |it| it.links[0].flow_cost = 1e12)), 50.0 - 400.0);
        let free_but_full = changed(&scenario, |it| (it.links[0].flow_cost, it.links[0].capacity) = (0.0, 0.04));
        assert_close(profit(&free_but_full), 50.0 - 6.0 * 40.0);
    }
}

#[test]
fn the_other_orders_are_still_served_beside_a_huge_penalty_that_must_be_paid() {
    let mut scenario = railway("AB CD", &[("AB", 500.0), ("CD", 500.0)]);
    scenario.demands[0].penalty = Some(1e12);
    scenario.links[0].capacity = 0.04;
    for method in [Method::Auto, Method::Direct] {
        let plan = solved(&by(method, &scenario));
        assert_close(plan.objective.unwrap(), -3e14);
        assert_close(column(&plan, "demands", "carried")[1], 500.0);
    }
}
