//! The independent check must refuse a plan that has been tampered with, or that was made for other rules.

use super::instances::{bottleneck, matrix, seasons, surcharge};
use crate::models::testing::{changed, solved, tamper};
use crate::plan::{Plan, verify};
use crate::scenario::{Direction, Scenario, Value};

#[track_caller]
fn assert_refused(scenario: &Scenario, plan: &Plan, words: &str) {
    let faults = verify(scenario, plan).unwrap_err().join("; ");
    assert!(faults.contains(words), "{faults}");
}

#[test]
fn altered_figures_are_refused() {
    let cases: [(Scenario, &str, &str, Value, &str); 9] = [
        (matrix(), "shipments", "volume", 4.0.into(), "less what arrives"),
        (matrix(), "shipments", "volume", 6.0.into(), "but has only 20"),
        (matrix(), "shipments", "volume", (-5.0).into(), "is not a way"),
        (matrix(), "shipments", "unit_cost", 1.0.into(), "is not a way"),
        (matrix(), "sources", "price", 0.0.into(), "prove only 120"),
        (bottleneck(), "tolls", "toll", 1.0.into(), "prove only 16"),
        (bottleneck(), "links", "load", 7.0.into(), "should be 8"),
        (seasons(), "sources", "stock", 1.0.into(), "but has only 2"),
        (seasons(), "consumers", "backlog", 9.0.into(), "less what arrives"),
    ];
    for (scenario, table, column, value, words) in cases {
        let mut plan = solved(&scenario);
        tamper(&mut plan, table, column, value);
        assert_refused(&scenario, &plan, words);
    }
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
    assert_refused(&without(None, Some(10.0)), &plan, "cannot be kept");
    assert_refused(&without(Some(1.0), None), &plan, "may not be late");
}
