mod brute_force;
mod instances;
mod refusals;
mod supply;

use crate::models::testing::{assert_close, assert_matches_direct, assert_method_agrees, assert_same_cost};
use crate::models::testing::{assert_keeps_a_plan, seeds};
use crate::models::testing::{changed, column, exported_optimum, for_seeds, name, solved, stopped_at_first_plan};
use crate::models::testing_outliers::assert_one_outlier_does_no_harm;
use crate::models::{extensive_form, solve};
use crate::optim::{Memory, Stop};
use crate::plan::{Plan, Status};
use crate::scenario::{DirectSolver, Direction, Lane, Link, Method, Model, Scenario, Supply, Value};
use instances::{among, bottleneck, matrix, random, seasons, supply, surcharge};

const METHODS: [Method; 3] = [Method::Auto, Method::Direct, Method::Level];

fn by_each_method(scenario: &Scenario) -> [Plan; 3] {
    METHODS.map(|method| solved(&changed(scenario, |it| it.settings.method = method)))
}

#[track_caller]
fn assert_column(plan: &Plan, table: &str, name: &str, expected: &[f64]) {
    let found = column(plan, table, name);
    let is_near = |(found, expected): (&f64, &f64)| (found - expected).abs() < 0.01;
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_near), "{name} is {found:?}");
}

#[test]
fn one_outlier_does_no_harm() {
    assert_one_outlier_does_no_harm(60, random);
}

#[test]
fn a_cost_matrix_gives_the_known_plan_and_prices() {
    for plan in by_each_method(&matrix()) {
        assert_close(plan.objective.unwrap(), 125.0);
        assert_column(&plan, "shipments", "volume", &[5.0, 15.0, 5.0, 25.0]);
        assert_column(&plan, "sources", "price", &[1.0, 0.0]);
        assert_column(&plan, "consumers", "price", &[3.0, 1.0, 6.0]);
    }
}

#[test]
fn a_shared_bottleneck_earns_its_toll() {
    for plan in by_each_method(&bottleneck()) {
        assert_close(plan.objective.unwrap(), 20.0);
        assert_column(&plan, "links", "toll", &[2.0, 0.0]);
        assert_column(&plan, "bottlenecks", "rent", &[16.0]);
        let shipments = plan.findings.table("shipments").unwrap();
        assert_eq!(shipments.rows[0][shipments.column("nodes").unwrap()], Value::Names(vec!["A".into(), "B".into()]));
    }
}

#[test]
fn opposite_flows_compete_only_on_a_shared_link() {
    let opposed = changed(&bottleneck(), |it| it.supplies[2..].iter_mut().for_each(|row| row.amount *= -1.0));
    for (direction, cost) in [(Direction::Shared, 20.0), (Direction::Duplex, 12.0), (Direction::OneWay, 24.0)] {
        for plan in by_each_method(&changed(&opposed, |it| it.links[0].direction = direction)) {
            assert_close(plan.objective.unwrap(), cost);
        }
    }
}

#[test]
fn stable_suppliers_are_shown_beside_the_unrestricted_cost() {
    for plan in by_each_method(&seasons()) {
        assert_close(plan.objective.unwrap(), 53.0);
        assert_column(&plan, "comparison", "total", &[53.0, 32.0]);
    }
    for plan in by_each_method(&changed(&seasons(), |it| it.settings.stable_suppliers = false)) {
        assert_close(plan.objective.unwrap(), 32.0);
    }
    // With free stock and backlog, periods do not matter.
    let patient = changed(&seasons(), |it| {
        it.supplies.iter_mut().for_each(|row| (row.stock_cost, row.backlog_cost) = (Some(0.0), Some(0.0)));
    });
    assert_close(solved(&patient).objective.unwrap(), 20.0);
}

#[test]
fn surcharges_fill_a_link_until_its_last_unit_costs_as_much_as_the_detour() {
    let open = changed(&bottleneck(), |it| it.links[0].capacity = f64::INFINITY);
    let steps = vec![surcharge("direct", 4.0, 1.0, 1.0), surcharge("direct", 7.0, 5.0, 1.0)];
    let cases = [
        (steps, 7.0, 7.0 + 3.0 + 15.0),
        (vec![surcharge("direct", 0.0, 0.2, 2.0)], 5.0, 5.0 + 5.0 + 21.0),
        (vec![surcharge("direct", 1.0, 1.0 / 6.0, 3.0)], 3.0, 3.0 + 8.0 / 6.0 + 27.0),
    ];
    for (surcharges, load, cost) in cases {
        for plan in by_each_method(&changed(&open, |it| (it.surcharges, it.settings.gap) = (surcharges, Some(1e-8)))) {
            assert_close(plan.objective.unwrap(), cost);
            assert_column(&plan, "links", "load", &[load, 12.0 - load]);
            assert_column(&plan, "links", "toll", &[2.0, 0.0]);
        }
    }
}

#[test]
fn a_product_takes_its_own_lane_before_the_general_one() {
    let own = |it: &mut Scenario| it.lanes.push(Lane { product: "P".into(), cost: 2.0, ..it.lanes[4].clone() });
    assert_close(solved(&changed(&matrix(), own)).objective.unwrap(), 150.0);
}

#[test]
fn auto_matches_direct() {
    for_seeds(240, |seed| _ = assert_matches_direct(&random(seed)));
}

#[test]
fn the_level_method_agrees() {
    for_seeds(12, |seed| assert_method_agrees(&random(seed), Method::Level));
}

#[test]
fn the_interior_point_method_agrees() {
    for_seeds(48, |seed| {
        let scenario = random(seed);
        let interior = changed(&scenario, |it| {
            (it.settings.method, it.settings.direct_solver) = (Method::Direct, DirectSolver::InteriorOnly);
        });
        assert_same_cost(&solved(&interior), &solved(&scenario));
    });
}

#[test]
fn costs_follow_changes_as_they_should() {
    for_seeds(48, |seed| {
        let scenario = changed(&random(seed), |it| it.surcharges.retain(|row| row.power == 1.0));
        let plan = solved(&scenario);
        let scaled = solved(&changed(&scenario, |it| {
            it.supplies.iter_mut().for_each(|row| row.amount *= 1e6);
            it.links.iter_mut().for_each(|link| link.capacity *= 1e6);
            it.surcharges.iter_mut().for_each(|row| row.above *= 1e6);
        }));
        assert_close(scaled.objective.unwrap_or(0.0) / 1e6, plan.objective.unwrap_or(0.0));
        let slack =
            changed(&scenario, |it| it.links.iter_mut().for_each(|link| link.capacity = link.capacity.min(1e15)));
        assert_same_cost(&solved(&slack), &plan);
        if let Some(last) = scenario.links.last() {
            let closed = changed(&scenario, |it| it.links.last_mut().unwrap().capacity = 0.0);
            let deleted = changed(&scenario, |it| {
                it.links.pop();
                it.surcharges.retain(|row| row.link != last.name);
            });
            assert_same_cost(&solved(&closed), &solved(&deleted));
        }
    });
}

#[test]
fn the_exported_program_has_the_same_optimum() {
    assert_close(exported_optimum(&seasons()), 53.0);
    assert!(
        extensive_form(&changed(&bottleneck(), |it| it.surcharges.push(surcharge("direct", 0.0, 1.0, 2.0)))).is_err()
    );
}

#[test]
fn a_program_too_large_for_memory_is_refused() {
    let mut scenario = among((0..200).map(|node| name("N", node)), 100);
    for link in 0..800 {
        let (name, from, to) = (name("L", link), name("N", link % 200), name("N", (link + 1) % 200));
        scenario.links.push(Link { name, from, to, capacity: 1.0, ..Link::default() });
    }
    let source = |node| Supply { period: name("T", 0), ..supply("P", &name("N", node), 1.0) };
    (scenario.supplies, scenario.settings.stable_suppliers) = ((0..200).map(source).collect(), true);
    scenario.supplies.push(Supply { period: name("T", 0), ..supply("P", "N0", -1.0) });
    scenario.settings.method = Method::Direct;
    let refusal = solve(&scenario, None, &Stop::default().assuming(Memory::megabytes(3000.0)), &|_| {}).unwrap_err();
    assert!(refusal.to_string().starts_with("the whole model would not fit in memory"), "{refusal}");
}

#[test]
fn no_plan_comes_with_its_reason() {
    let strict = changed(&seasons(), |it| it.supplies.iter_mut().for_each(|row| row.backlog_cost = None));
    let cases = [
        (
            changed(&bottleneck(), |it| it.links[1].capacity = 1.0),
            r#"At least 3 cannot be delivered, as at "B": the links "direct", "detour" are full"#,
        ),
        (changed(&matrix(), |it| it.supplies[0].amount = 18.0), "need 50, but its sources have only 48"),
        (changed(&matrix(), |it| it.lanes.retain(|lane| &*lane.to != "Z")), r#"from a source of "P" to "Z""#),
        (
            changed(&strict, |it| it.supplies.iter_mut().for_each(|row| row.stock_cost = None)),
            "Turn off stable suppliers",
        ),
        (changed(&strict, |it| (it.supplies[0].amount, it.supplies[1].amount) = (0.0, 10.0)), "too little in time"),
    ];
    for (scenario, words) in cases {
        for plan in by_each_method(&scenario) {
            assert!(plan.checked.infeasibility && plan.reason.as_ref().unwrap().contains(words), "{:?}", plan.reason);
        }
    }
}

#[test]
fn odd_scenarios_are_solved() {
    let mut empty = Scenario::default();
    empty.settings.model = Model::Transport;
    let alone = changed(&matrix(), |it| {
        (it.supplies, it.lanes) = (vec![supply("P", "A", 5.0), supply("P", "A", -3.0)], Vec::new())
    });
    let local = Lane { from: "A".into(), to: "A".into(), cost: 2.0, ..Lane::default() };
    let cases = [
        (empty, 0.0),
        (changed(&matrix(), |it| it.supplies.retain(|row| row.amount > 0.0)), 0.0),
        (changed(&alone, |it| it.lanes.push(local)), 6.0),
        (alone, 0.0),
        (changed(&matrix(), |it| it.supplies[..2].iter_mut().for_each(|row| row.amount = 1e15)), 120.0),
        (changed(&bottleneck(), |it| it.links[1].flow_cost = 1e9), 8.0 + 4e9),
    ];
    for (scenario, cost) in cases {
        by_each_method(&scenario).iter().for_each(|plan| assert_close(plan.objective.unwrap(), cost));
    }
}

#[test]
fn a_stop_that_is_due_already_leaves_a_plan_wherever_one_exists() {
    let feasible = seeds(100).filter(|&seed| assert_keeps_a_plan(&METHODS, &random(seed))).count();
    assert!(feasible >= 40, "only {feasible} had a plan");
}

#[test]
fn the_greedy_plan_keeps_to_goods_links_and_stock() {
    for (scenario, cost) in [(matrix(), 125.0), (bottleneck(), 20.0), (seasons(), 53.0)] {
        let instance = super::Instance::new(&scenario);
        let deliveries = super::Greedy::new(&instance, 10.0, &Stop::default()).deliveries(&instance).unwrap();
        let totals = super::Totals::new(&instance, &deliveries);
        assert_close(totals.received.iter().sum(), instance.need());
        assert!(totals.bill(&instance).total() >= cost && assert_keeps_a_plan(&METHODS, &scenario));
    }
}

#[test]
fn the_method_of_multipliers_comes_near_the_optimum_with_few_schedules() {
    let scenario = instances::crowded();
    let optimum = assert_matches_direct(&scenario).objective.unwrap();
    let instance = super::Instance::new(&scenario);
    let mut monitor = super::Monitor::new(&scenario, &Stop::default(), &|_| {});
    let mut bounds = super::Bounds::new(&instance, &mut monitor);
    let quotes = bounds.quote(&super::Prices::none(&instance));
    let at_no_prices = bounds.proof().unwrap().bound;

    let (_, schedules) = super::multipliers::warm_up(&mut bounds, quotes, optimum / instance.need()).unwrap();

    let bound = bounds.proof().unwrap().bound;
    assert!(at_no_prices < 0.9 * optimum && bound > 0.999 * optimum, "from {at_no_prices} to {bound} of {optimum}");
    assert!(schedules.len() < 3 * instance.orders.len(), "{}", schedules.len());
}

#[test]
fn a_stop_keeps_the_first_plan() {
    let scenario = changed(&bottleneck(), |it| it.surcharges.push(surcharge("direct", 0.0, 0.3, 2.0)));
    for method in METHODS {
        let plan = stopped_at_first_plan(&changed(&scenario, |it| it.settings.method = method), None);
        assert!(plan.verified && plan.status == Status::Stopped && plan.bound < plan.objective, "{method:?}");
    }
}
