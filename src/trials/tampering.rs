//! Plans that were altered after their solve, which the check must refuse or else be able to show.

use super::{export, is_native};
use crate::formats::tests::frozen;
use crate::formats::{self, examples::EXAMPLES};
use crate::models;
use crate::plan::{CutOff, Plan, check, verify};
use crate::report::{Report, answer, html_report};
use crate::scenario::{Model, Objective, Pattern, Scenario};
use fastrand::Rng;
use serde_json::Value as Json;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Each is given a hundredth of the objective, in the direction that makes a plan look better.
const TAMPERINGS: [fn(&mut Plan, f64); 7] = [
    |plan, gain| (plan.objective, plan.bound) = [plan.objective, plan.bound].map(|it| Some(it? + gain)).into(),
    |plan, gain| plan.costs[0] += gain,
    |plan, gain| {
        plan.costs[0] += gain;
        (plan.objective, plan.bound) = [plan.objective, plan.bound].map(|it| Some(it? + gain)).into();
    },
    |plan, gain| plan.costs.extend([("grant".into(), gain), ("fee".into(), -gain)]),
    |plan, _| plan.costs = plan.costs.iter().map(|(name, &cost)| (format!("other {name}"), cost)).collect(),
    |plan, _| {
        let state = plan.findings.routing.states.first().map(|it| it.state.clone()).unwrap_or_default();
        plan.cut_off.push(CutOff { state, demand: "nobody".into(), volume: 1.0, links: Vec::new(), reason: None });
    },
    |plan, _| plan.solution = None,
];

/// All that is shown must come from the typed solution, whatever the plan showed before.
fn assert_is_presented_afresh(scenario: &Scenario, plan: &Plan) {
    let mut misquoted = plan.clone();
    for figure in &mut misquoted.figures {
        figure.value += 1.0;
    }
    for row in misquoted.findings.tables.iter_mut().flat_map(|table| &mut table.rows) {
        row.fill(0.5.into());
    }
    assert!(misquoted != *plan);
    models::present(scenario, &mut misquoted);
    assert!(misquoted == *plan, "it shows something that does not follow from its solution");
}

/// Positions are integers, and stay.
fn zero_amounts(value: &mut Json) {
    match value {
        Json::Array(items) => items.iter_mut().for_each(zero_amounts),
        Json::Object(fields) => fields.values_mut().for_each(zero_amounts),
        _ if value.is_f64() => *value = 0.0.into(),
        _ => {}
    }
}

fn without_its_prices(plan: &Plan) -> Plan {
    let mut solution = serde_json::to_value(&plan.solution).unwrap();
    let fields = solution.as_object_mut().unwrap().values_mut().next().unwrap();
    assert!(!fields["certificate"].is_null(), "it has no certificate");
    zero_amounts(&mut fields["certificate"]);
    Plan { solution: serde_json::from_value(solution).unwrap(), ..plan.clone() }
}

/// The report may say that a bound was checked only as far as the certificate proves it.
fn assert_the_report_is_true(scenario: &Scenario, plan: &Plan) {
    assert!(plan.checked.bound.is_some_and(|bound| bound != 0.0), "no bound was checked");
    let unproven = check(scenario, &without_its_prices(plan));
    assert!(unproven.is_err() || unproven.is_ok_and(|checked| checked.bound != plan.checked.bound));

    let report = html_report(&Report { plan: Some(plan), ..Report::new(scenario) });
    let said = answer::what_was_checked(plan, scenario).unwrap();
    let of_the_check = said.split(". ").next().unwrap();
    assert!(of_the_check.contains("and that none can") && report.contains(of_the_check), "{said}");
    let before_the_proof = report.split("How close to the best").next().unwrap();
    assert!(before_the_proof.matches("<table>").count() > 1, "it lists nothing but its costs");
}

#[test]
fn every_example_solves_and_the_check_refuses_it_once_it_is_tampered_with() {
    for example in EXAMPLES {
        eprintln!("Trying {}.", example.file);
        let opened = formats::from_ron(example.text).unwrap();
        let scenario = &example.quick_scenario();
        assert_eq!(opened.problems().warnings(), [""; 0]);
        let mut plan = models::testing::solved(scenario);
        let gain = if scenario.settings.maximises() { 0.01 } else { -0.01 } * plan.objective.unwrap().abs();
        for (number, tamper) in TAMPERINGS.iter().enumerate() {
            let mut tampered = plan.clone();
            tamper(&mut tampered, gain);
            assert!(verify(scenario, &tampered).is_err(), "tampering {number} went unseen");
        }
        assert_is_presented_afresh(scenario, &plan);
        export(scenario, &plan, is_native, &mut Rng::with_seed(0));
        assert_the_report_is_true(scenario, &plan);
        // A tool that handles JSON may sort its keys.
        plan.costs.sort_keys();
        assert_eq!(verify(scenario, &plan), Ok(()));
    }
}

#[test]
fn a_restoration_plan_for_single_failures_owes_its_prices_and_a_true_list_of_what_is_cut_off() {
    let mut scenario = models::testing::sketch("AB BC CA CD", &[("AB", 10.0), ("AD", 2.0)]);
    scenario.links.iter_mut().for_each(|link| link.capacity_cost = Some(1.0));
    (scenario.settings.model, scenario.settings.goal) = (Model::Restoration, Objective::Capacity);
    scenario.settings.failures.0 = vec![Pattern::Links];
    let plan = models::testing::solved(&scenario);
    let fault = |plan: &Plan| verify(&scenario, plan).unwrap_err().concat();
    assert!(fault(&without_its_prices(&plan)).contains("prove only"));
    let cut = &plan.cut_off[0];
    for cut_off in [vec![cut.clone(); 2], vec![CutOff { volume: 1.0, ..cut.clone() }]] {
        assert!(fault(&Plan { cut_off, ..plan.clone() }).contains("twice, or by a false volume"));
    }
}

/// Less than this may be rounding, which the check allows.
const LEAST_AMOUNT: f64 = 1e-3;
/// The parts of a solution that say what to do.
const DECISIONS: [&str; 3] = ["/decision/", "/purchases/", "/total/"];

/// A pointer to one list, one position and one amount of each field, by the field's path without its indexes.
fn places(value: &Json, pointer: &str, field: &str, found: &mut BTreeMap<String, String>) {
    let kind = match value {
        Json::Object(fields) => {
            for (name, value) in fields {
                places(value, &format!("{pointer}/{name}"), &format!("{field}/{name}"), found);
            }
            return;
        }
        Json::Array(items) if !items.is_empty() => {
            for (index, value) in items.iter().enumerate() {
                places(value, &format!("{pointer}/{index}"), &format!("{field}/*"), found);
            }
            "list"
        }
        _ if value.is_u64() => "position",
        _ if value.as_f64().is_some_and(|amount| amount.abs() > LEAST_AMOUNT) => "amount",
        _ => return,
    };
    found.entry(format!("{field} {kind}")).or_insert_with(|| pointer.into());
}

fn damages(value: &Json) -> Vec<Json> {
    match (value.as_array(), value.as_u64(), value.as_f64()) {
        (Some(items), ..) => {
            vec![Json::Array(Vec::new()), items[1..].into(), [&items[..], &items[..1]].concat().into()]
        }
        (_, Some(position), _) => vec![(position + 1).into(), u32::MAX.into()],
        (.., amount) => Vec::from_iter([0.5, -1.0, 1e290].map(|factor| Json::from(factor * amount.unwrap()))),
    }
}

#[test]
fn a_changed_decision_is_refused_and_no_damage_to_a_solution_makes_a_panic() {
    let (mut faults, mut refused) = (Vec::new(), 0);
    for (name, run) in frozen::newer_runs() {
        let whole = serde_json::to_value(&run.plan.solution).unwrap();
        // `None` if no file could hold it.
        let passes = |solution: Json| {
            let mut plan = Plan { solution: serde_json::from_value(solution).ok()?, ..(*run.plan).clone() };
            Some(check(&run.scenario, &plan).map(|_| models::present(&run.scenario, &mut plan)).is_ok())
        };
        assert_eq!(passes(whole.clone()), Some(true), "{name}");
        let mut found = BTreeMap::new();
        places(&whole, "", "", &mut found);
        for pointer in found.values() {
            for damage in damages(whole.pointer(pointer).unwrap()) {
                let matters = damage.is_f64() && DECISIONS.iter().any(|part| pointer.contains(part));
                let what = format!("{name}: {damage} at {pointer}");
                let mut damaged = whole.clone();
                *damaged.pointer_mut(pointer).unwrap() = damage;
                match catch_unwind(AssertUnwindSafe(|| passes(damaged))) {
                    Err(_) => faults.push(format!("{what} makes a panic")),
                    Ok(Some(true)) if matters => faults.push(format!("{what} goes unseen")),
                    Ok(passed) => refused += usize::from(passed == Some(false)),
                }
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
    assert!(refused > 500, "only {refused} were refused");
}
