//! The independent check must refuse a damaged decision or certificate, and a plan that was made for other rules.

use super::instances::{bottleneck, matrix, random, seasons, surcharge};
use super::supply::terminal;
use crate::models::testing::{changed, seeds, solved};
use crate::plan::solution::transport::{Bill, Cause, Infeasibility, Solution};
use crate::plan::{Plan, Status, check};
use crate::scenario::{Direction, Scenario};

#[track_caller]
fn assert_refused(scenario: &Scenario, plan: &Plan, words: &str) {
    let faults = check(scenario, plan).expect_err(words).join("; ");
    assert!(faults.contains(words), "\"{faults}\" lacks \"{words}\"");
}

/// The words of the refusal, and the damage.
type Damage<T> = (&'static str, fn(&mut T));

fn assert_each_refused(scenario: &Scenario, damages: &[Damage<Solution>]) {
    let sound = solved(scenario);
    for (words, damage) in damages {
        let mut plan = sound.clone();
        damage(plan.part_mut());
        assert_refused(scenario, &plan, words);
    }
}

#[test]
fn a_damaged_solution_is_refused() {
    assert_each_refused(
        &matrix(),
        &[
            ("less what arrives", |it| it.decision.shipments[0].volume = 4.0),
            ("but has only 20", |it| it.decision.shipments[0].volume = 6.0),
            ("is not a way", |it| it.decision.shipments[0].volume = -5.0),
            ("is not a way", |it| it.decision.shipments[0].volume = f64::NAN),
            ("is not a way", |it| it.decision.shipments[0].to = 99),
            ("is not a way", |it| it.decision.shipments[0].period = 1),
            ("is not a way", |it| it.decision.shipments[0].product = "R".into()),
            ("prove only 120", |it| it.certificate.source_prices.clear()),
            ("true sources", |it| it.certificate.source_prices[0].node = 2),
            ("true sources", |it| it.certificate.source_prices[0].price = f64::INFINITY),
            ("without stable suppliers", |it| it.side_results.unrestricted = Some(Bill::default())),
        ],
    );
    assert_each_refused(
        &bottleneck(),
        &[
            ("is not a way", |it| it.decision.shipments[0].links = vec![9]),
            ("is not a way", |it| it.decision.shipments[0].links.clear()),
            ("prove only 16", |it| it.certificate.tolls[0].toll = 1.0),
            ("open links", |it| it.certificate.tolls[0].link = 9),
            ("open links", |it| it.certificate.tolls[0].backward = true),
            ("open links", |it| it.certificate.tolls.push(it.certificate.tolls[0])),
        ],
    );
    assert_each_refused(
        &seasons(),
        &[
            ("nothing may be early", |it| {
                it.decision.shipments.retain(|shipment| shipment.from == 1 && shipment.to == 3);
                it.decision.shipments.truncate(1);
                it.decision.shipments[0].to = 2;
                it.decision.shipments[0].period = 0;
                it.decision.shipments[0].volume = 6.0;
            }),
            ("without stable suppliers", |it| it.side_results.unrestricted.as_mut().unwrap().stock = 99.0),
            ("without stable suppliers", |it| it.side_results.unrestricted.as_mut().unwrap().stock = -1.0),
        ],
    );
}

#[test]
fn damaged_making_shortages_and_tolls_are_refused() {
    let scenario = changed(&terminal(), |it| (it.supplies[0].unit_cost, it.supplies[2].penalty) = (1.0, Some(7.0)));
    assert_each_refused(
        &scenario,
        &[
            ("but has only 0", |it| it.decision.made.clear()),
            ("cost of making", |it| it.decision.made[0].volume = 7.0),
            ("makes more", |it| it.decision.made[0].volume = 21.0),
            ("makes more", |it| it.decision.made[0].row = 1),
            ("makes more", |it| it.decision.made.push(it.decision.made[0])),
            ("less what arrives", |it| it.decision.short.clear()),
            ("no penalty allows", |it| (it.decision.short[0].row, it.decision.short[0].volume) = (1, 1.0)),
            ("no penalty allows", |it| it.decision.short[0].period = 1),
            ("no penalty allows", |it| it.decision.short[0].volume = f64::NAN),
            ("prove only", |it| it.certificate.node_tolls.clear()),
            ("with a limit", |it| it.certificate.node_tolls[0].row = 0),
            ("with a limit", |it| it.certificate.node_tolls[0].toll = -1.0),
            ("with a limit", |it| it.certificate.lane_tolls.clone_from(&it.certificate.node_tolls)),
        ],
    );
    let plan = solved(&scenario);
    assert_refused(&changed(&scenario, |it| it.nodes[1].throughput = Some(5.0)), &plan, "throughput is only 5");
    assert_refused(&changed(&scenario, |it| it.nodes[1].transit_cost = 2.0), &plan, "transit comes to 8");
    assert_refused(
        &changed(&matrix(), |it| it.lanes[4].capacity = Some(24.0)),
        &solved(&matrix()),
        "can carry only 24",
    );

    let uneven = changed(&seasons(), |it| it.supplies[4].penalty = Some(0.5));
    assert_each_refused(&uneven, &[("a share of its own", |it| it.decision.short[0].volume = 4.0)]);
}

#[test]
fn a_plan_for_easier_rules_is_refused() {
    let plan = solved(&bottleneck());
    assert_refused(&changed(&bottleneck(), |it| it.links[0].capacity = 7.0), &plan, "can carry only 7");
    let reversed = changed(&bottleneck(), |it| {
        (it.links[0].from, it.links[0].to, it.links[0].direction) = ("B".into(), "A".into(), Direction::OneWay);
    });
    assert_refused(&reversed, &plan, "is not a way");
    let charged = changed(&bottleneck(), |it| it.surcharges.push(surcharge("direct", 0.0, 1.0, 2.0)));
    assert_refused(&charged, &plan, "surcharges comes to 64");

    let free = solved(&changed(&seasons(), |it| it.settings.stable_suppliers = false));
    assert_refused(&seasons(), &free, "must be stable");
    let plan = solved(&seasons());
    let without = |stock, backlog| {
        changed(&seasons(), |it| {
            it.supplies.iter_mut().for_each(|row| (row.stock_cost, row.backlog_cost) = (stock, backlog))
        })
    };
    assert_refused(&without(None, Some(10.0)), &plan, "but has only 2");
    assert_refused(&without(Some(1.0), None), &plan, "may not be late");
}

#[test]
fn a_false_finding_that_no_plan_exists_is_refused() {
    let damages: [Damage<Infeasibility>; 10] = [
        ("prove only 3", |it| it.volume = 3.1),
        ("prove only 3", |it| it.volume = f64::NAN),
        ("prove only", |it| it.certificate.tolls.truncate(1)),
        ("open links", |it| it.certificate.tolls[0].period = 1),
        ("shortages", |it| it.shortages.clear()),
        ("shortages", |it| it.shortages[0].node = 99),
        ("shortages", |it| it.shortages[0].volume = 7.0),
        ("cause", |it| it.cause = Cause::TooLittle { product: "P".into() }),
        ("cause", |it| it.cause = Cause::OutOfReach { product: "P".into(), node: 1 }),
        ("cause", |it| it.cause = Cause::StableSuppliers),
    ];
    let scenario = changed(&bottleneck(), |it| it.links[1].capacity = 1.0);
    let sound = solved(&scenario);
    assert!(sound.checked.infeasibility);
    for (words, damage) in damages {
        let mut plan = sound.clone();
        damage(plan.part_mut());
        assert_refused(&scenario, &plan, words);
    }
    assert_refused(&bottleneck(), &sound, "prove only 0");
}

#[test]
fn every_random_scenario_without_a_plan_has_a_certificate() {
    let mut certified = 0;
    for seed in seeds(120) {
        let plan = solved(&random(seed));
        assert_eq!(plan.checked.infeasibility, plan.status == Status::Infeasible, "seed {seed}");
        assert_eq!(plan.checked.bound, plan.bound, "seed {seed}");
        certified += u64::from(plan.checked.infeasibility);
    }
    assert!(certified >= seeds(120).end / 4, "only {certified} had no plan");
}
