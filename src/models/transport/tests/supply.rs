//! Making, going short, and the limits and costs of lanes and nodes: alone, together, and with all the rest.

use super::instances::{among, bottleneck, matrix, seasons, supply, with_everything};
use super::{METHODS, assert_column, by_each_method};
use crate::models::describe;
use crate::models::testing::{assert_close, assert_keeps_a_plan, assert_matches_direct, assert_method_agrees};
use crate::models::testing::{assert_same_cost, changed, exported_optimum, for_seeds, name, seeds, solved};
use crate::models::testing_outliers::assert_one_outlier_does_no_harm;
use crate::scenario::{Link, LinkCost, Method, Model, Scenario, Severity, Supply};

/// From A to C by the terminal B for 2 and a transit of 1, or straight for 9. B itself needs 2, and C 10.
pub fn terminal() -> Scenario {
    let mut scenario = among(["A", "B", "C"], 0);
    for (from, to, flow_cost) in [("A", "B", 1.0), ("B", "C", 1.0), ("A", "C", 9.0)] {
        let (name, from, to) = (format!("{from}{to}").into(), from.into(), to.into());
        scenario.links.push(Link { name, from, to, flow_cost, capacity: f64::INFINITY, ..Link::default() });
    }
    (scenario.nodes[1].throughput, scenario.nodes[1].transit_cost) = (Some(6.0), 1.0);
    scenario.supplies = vec![supply("P", "A", 20.0), supply("P", "B", -2.0), supply("P", "C", -10.0)];
    scenario
}

#[test]
fn a_terminal_counts_each_unit_once_charges_only_transit_and_earns_a_toll() {
    for plan in by_each_method(&terminal()) {
        assert_eq!(Vec::from_iter(plan.costs.keys()), ["carriage", "transit"]);
        assert_close(plan.objective.unwrap(), 2.0 + 4.0 * 3.0 + 6.0 * 9.0);
        for (column, figure) in [("load", 6.0), ("transit", 4.0), ("cost", 4.0), ("toll", 6.0)] {
            assert_column(&plan, "terminals", column, &[figure]);
        }
    }
    // A node's own goods are no transit, and what it sends to itself counts once.
    for (throughput, cost) in [(6.0, 2.0 + 3.0 + 3.0 + 6.0 * 9.0), (2.0, 90.0)] {
        let mut at_home = changed(&terminal(), |it| it.supplies.push(supply("P", "B", 3.0)));
        at_home.nodes[1].throughput = Some(throughput);
        by_each_method(&at_home).iter().for_each(|plan| assert_close(plan.objective.unwrap(), cost));
    }
}

#[test]
fn a_need_goes_short_where_its_own_row_makes_that_cheaper() {
    let scenario = changed(&terminal(), |it| {
        it.supplies[2].amount = -5.0;
        it.supplies.push(Supply { penalty: Some(7.0), ..supply("P", "C", -5.0) });
    });
    for plan in by_each_method(&scenario) {
        assert_close(plan.objective.unwrap(), 2.0 + 4.0 * 3.0 + 9.0 + 5.0 * 7.0);
        assert_column(&plan, "consumers", "short", &[0.0, 5.0]);
        assert_column(&plan, "shortages", "cost", &[35.0]);
    }
    assert_eq!(
        (describe(Model::Transport).words.answer)(&solved(&scenario), "58", &scenario),
        "Deliver 7 from A (7), at a cost of 58. That includes the penalties for leaving C (5) short. \
         More throughput would save most at B: up to 6."
    );
}

#[test]
fn goods_are_made_early_where_that_is_cheaper_even_with_stock() {
    let mut scenario = among(["A"], 2);
    let making =
        |period, amount, unit_cost| Supply { period: name("T", period), unit_cost, ..supply("P", "A", amount) };
    scenario.supplies = vec![
        Supply { stock_cost: Some(1.0), ..making(0, 4.0, 2.0) },
        making(1, 3.0, 2.5),
        making(1, 9.0, 6.0),
        making(1, -8.0, 0.0),
    ];
    for plan in by_each_method(&scenario) {
        assert_close(plan.costs["making"], 4.0 * 2.0 + 3.0 * 2.5 + 6.0);
        assert_close(plan.costs["stock"], 4.0);
        assert_column(&plan, "sources", "made", &[4.0, 4.0]);
        assert_column(&plan, "sources", "price", &[3.0, 3.5]);
    }
}

#[test]
fn products_share_a_lane_and_it_touches_both_its_ends() {
    let mut scenario = changed(&matrix(), |it| it.lanes[4].capacity = Some(20.0));
    scenario.supplies[0].amount = 99.0;
    scenario.supplies.extend([supply("Q", "B", 4.0), supply("Q", "Y", -4.0)]);
    for plan in by_each_method(&scenario) {
        assert_close(plan.objective.unwrap(), 20.0 + 20.0 + 9.0 * 4.0 + 75.0);
        assert_column(&plan, "lane_loads", "toll", &[3.0]);
    }
    let cases = [
        (changed(&scenario, |it| it.nodes[3].throughput = Some(28.0)), r#"the node "Y" is full"#),
        (changed(&scenario, |it| it.nodes[1].throughput = Some(3.0)), r#"the node "B" is full"#),
        (changed(&scenario, |it| it.lanes[4].capacity = Some(3.0)), r#"the lane "B–Y" is full"#),
    ];
    for (scenario, words) in cases {
        for plan in by_each_method(&scenario) {
            let reason = plan.reason.unwrap();
            assert!(
                plan.checked.infeasibility && reason.starts_with("At least 1 ") && reason.contains(words),
                "{reason}"
            );
        }
    }
}

#[test]
fn a_link_costs_what_its_row_says_for_the_product_and_the_period() {
    let cost = |product: &str, period: &str, flow_cost| LinkCost {
        link: "detour".into(),
        product: product.into(),
        period: period.into(),
        flow_cost,
        ..LinkCost::default()
    };
    let mut scenario = changed(&bottleneck(), |it| it.periods = among(["A"], 2).periods);
    scenario.supplies.push(Supply { period: "T0".into(), ..supply("P", "A", 1.0) });
    scenario.link_costs = vec![cost("Q", "", 2.0), cost("", "T1", 1.5)];
    for plan in by_each_method(&scenario) {
        assert_column(&plan, "links", "cost", &[16.0, 4.0 * 2.0 + 4.0 * 1.5]);
    }
}

#[test]
fn with_stable_suppliers_a_consumer_goes_short_evenly_or_is_refused() {
    let scenario = changed(&seasons(), |it| it.supplies[4].penalty = Some(0.5));
    for plan in by_each_method(&scenario) {
        assert_column(&plan, "shortages", "short", &[5.0, 5.0]);
    }
    let uneven = changed(&scenario, |it| it.supplies.push(supply("P", "X", -1.0))).validate();
    assert!(uneven.iter().any(|it| it.severity == Severity::Error && it.message.contains("only some needs of \"X\"")));
}

#[test]
fn figures_that_cannot_count_are_named() {
    type Change = fn(&mut Scenario);
    let cases: [(Change, &str); 4] = [
        (|it| it.supplies[0].penalty = Some(1.0), "which is not a need"),
        (|it| it.supplies[2].unit_cost = 1.0, "which is not a supply"),
        (|it| it.nodes[0].transit_cost = 1.0, "there are no links"),
        (|it| it.supplies.push(Supply { unit_cost: 1.0, ..supply("P", "A", 1.0) }), "for nothing"),
    ];
    for (change, words) in cases {
        assert!(changed(&matrix(), change).validate().iter().any(|it| it.message.contains(words)), "{words}");
    }
    let limited =
        changed(&matrix(), |it| (it.nodes[0].throughput, it.nodes[0].throughput_cost) = (Some(9.0), Some(1.0)));
    assert!(limited.has_additions() && !changed(&limited, |it| it.settings.model = Model::Capacity).has_additions());
    assert_eq!(Vec::from_iter(limited.unused().iter().map(|it| it.to_string().contains("throughput_cost"))), [true]);
}

#[test]
fn auto_matches_direct_with_everything() {
    let plans = Vec::from_iter(seeds(240).map(|seed| assert_matches_direct(&with_everything(seed))));
    for line in ["making", "transit", "shortage"] {
        let paying = plans.iter().filter(|plan| plan.costs.get(line) > Some(&0.0)).count();
        assert!(paying >= plans.len() / 10, "only {paying} pay for {line}");
    }
    assert!(plans.iter().all(|plan| plan.checked.infeasibility || plan.checked.bound == plan.bound));
}

#[test]
fn every_method_on_the_dual_agrees() {
    for_seeds(30, |seed| {
        assert_method_agrees(&with_everything(seed), Method::ON_A_DUAL[(seed / 2) as usize % Method::ON_A_DUAL.len()]);
    });
}

#[test]
fn an_outlier_does_no_harm_with_everything() {
    assert_one_outlier_does_no_harm(60, with_everything);
}

#[test]
fn a_stop_leaves_a_plan_with_everything() {
    let feasible = seeds(60).filter(|&seed| assert_keeps_a_plan(&METHODS, &with_everything(seed))).count();
    assert!(feasible >= 20, "only {feasible} had a plan");
}

#[test]
fn slack_limits_change_nothing_and_the_exported_program_agrees() {
    for_seeds(40, |seed| {
        let scenario = changed(&with_everything(seed), |it| it.surcharges.retain(|row| row.power == 1.0));
        let plan = solved(&scenario);
        let slack = changed(&scenario, |it| {
            it.nodes.iter_mut().for_each(|node| node.throughput = node.throughput.or(Some(1e4)));
            it.lanes.iter_mut().for_each(|lane| lane.capacity = lane.capacity.or(Some(1e4)));
        });
        assert_same_cost(&solved(&slack), &plan);
        if let Some(cost) = plan.objective {
            assert_close(exported_optimum(&scenario), cost);
            assert_close(plan.costs.values().sum(), cost);
        }
    });
}
