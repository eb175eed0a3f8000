//! What is said and shown of a plan over years, and of a check.

use super::*;
use crate::models::{Planned, apply, describe, survey};
use crate::optim::Stop;
use crate::scenario::{Severity, Value};

/// A link that has 15 today, for traffic of 10, 20 and 40.
fn outgrown() -> Scenario {
    changed(&over(&sketch("AB BC", &[("AB", 10.0)]), &[(1.0, 1.0), (2.0, 1.0), (4.0, 1.0)]), |it| {
        it.links[0].capacity = 15.0
    })
}

fn cell(findings: &crate::plan::Findings, [table, column]: [&str; 2], row: usize) -> Value {
    let table = findings.table(table).unwrap();
    table.rows[row][table.column(column).unwrap()].clone()
}

#[test]
fn with_nothing_to_gain_it_buys_as_late_as_it_can() {
    let plan = solved(&outgrown());
    assert_eq!(column(&plan, "periods", "spending"), [0.0, 5.0, 20.0]);
    assert_eq!([0, 1].map(|row| cell(&plan.findings, ["links", "runs_out"], row)), ["Y1".into(), Value::Empty]);
    let answer = (describe(Model::Expansion).words.answer)(&plan, "25", &outgrown());
    assert!(answer.starts_with("Add capacity to 1 link (A–B) from Y1 to Y2, at a cost of 25, and"), "{answer}");
    assert!(answer.ends_with("It costs about the same as planning each period by itself."), "{answer}");
}

#[test]
fn rising_prices_bring_a_purchase_forward() {
    let plan = solved(&changed(&outgrown(), |it| it.periods[2].price_factor = 2.0));
    assert_eq!(column(&plan, "periods", "spending"), [0.0, 25.0, 0.0]);
    assert_eq!(plan.figure("saving").unwrap().value, 20.0);
}

#[test]
fn no_plan_comes_with_the_period_and_the_cause() {
    let reason = |change: fn(&mut Scenario)| solved(&changed(&outgrown(), change)).reason.unwrap();
    let late = reason(|it| it.links[0].first_period = "Y2".into());
    assert!(
        late.starts_with("Y1 is the first period") && late.contains("too late: \"AB\" cannot grow before Y2."),
        "{late}"
    );
    let poor = reason(|it| it.periods.iter_mut().for_each(|period| period.budget = Some(6.0)));
    assert!(poor.starts_with("Y2 is the first period that its budget cannot serve. It has 6 and lacks 7,"), "{poor}");
}

#[test]
fn a_check_says_when_capacity_runs_out_and_holds_a_plan_to_its_timing() {
    let scenario = outgrown();
    let idle = survey(&scenario, None, &Stop::default()).unwrap();
    let years = idle.strain.years.as_ref().unwrap();
    assert_eq!((years.first_short.as_deref(), years.shown, idle.worst_lost), (Some("Y1"), 2, 25.0));
    assert_eq!(
        (idle.strain.growth.as_ref().unwrap().share, cell(&idle.findings, ["links", "runs_out"], 0)),
        (0.5, "Y1".into())
    );

    let plan = solved(&scenario);
    let lost = |purchases| {
        let planned = Planned { added: &plan.added().unwrap(), purchases, ..Planned::default() };
        survey(&scenario, Some(planned), &Stop::default()).unwrap().worst_lost
    };
    let mut late = plan.purchases().to_vec();
    (late[1].added[0], late[2].added[0]) = (0.0, 25.0);
    assert_eq!([lost(plan.purchases()), lost(&late)], [0.0, 5.0]);
}

#[test]
fn apply_takes_the_purchases_up_to_a_period() {
    let (mut scenario, plan) = (outgrown(), solved(&outgrown()));
    let application = apply::apply(&scenario, &scenario, &plan.in_period(&scenario, 1).unwrap(), |_| true).unwrap();
    crate::editing::History::default().apply(&mut scenario, "Apply", application.edit, None).unwrap();
    assert_eq!(column(&solved(&scenario), "periods", "spending"), [0.0, 0.0, 20.0]);
}

#[test]
fn mistakes_in_the_periods_are_named() {
    let said = |change: fn(&mut Scenario)| {
        let problem = changed(&outgrown(), change).validate().remove(0);
        (problem.severity == Severity::Error, problem.to_string())
    };
    type Change = fn(&mut Scenario);
    let cases: [(Change, bool, &str); 4] = [
        (|it| it.periods.clear(), true, "there are no periods"),
        (|it| it.periods[2].growth = 1e15, true, "grows past"),
        (|it| it.periods[1].name = "Y0: spring".into(), true, "drop its colon"),
        (|it| it.settings.discount_rate = Some(8.0), false, "8 means 800% a period"),
    ];
    for (change, is_error, words) in cases {
        let said = said(change);
        assert!(said.0 == is_error && said.1.contains(words), "{said:?}");
    }
}

#[test]
fn the_catalogue_that_a_plan_buys_from_is_not_called_unused() {
    let opened = crate::formats::from_ron(include_str!("../../../../scenarios/years.ron")).unwrap();
    let scenario = opened.document.scenario();
    assert!(!scenario.equipment.is_empty() && scenario.unused().is_empty());
}
