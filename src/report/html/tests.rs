use super::*;
use crate::editing::Edit;
use crate::editing::tests::{edited, square};
use crate::models::{solve, survey};
use crate::optim::Stop;
use crate::plan::Status;
use crate::scenario::TableId;

/// The page's text. It must be well formed, with no script and nothing to load.
fn read(scenario: &Scenario, plan: Option<&Plan>, survey: Option<&Survey>) -> String {
    let html = html_report(&Report { scenario, plan, survey, layer: &Layer::Plain, variant: Some("<b>Dark fibre") });
    let page = roxmltree::Document::parse(html.trim_start_matches("<!DOCTYPE html>")).unwrap();
    assert!(!page.descendants().any(|node| node.has_tag_name("script") || node.has_attribute("src")));
    page.descendants().filter(|node| node.is_text()).filter_map(|node| node.text()).collect::<Vec<_>>().join("\n")
}

#[test]
fn a_plan_is_reported_in_full_and_names_stay_text() {
    let mut scenario = edited(square(), Edit::set(TableId::Links, 4, "name", "<script>alert(1)</script>"));
    scenario.settings.title = "R&D </title>".into();
    scenario.demands[0].volume = 50.0;
    let plan = solve(&scenario, None, &Stop::default(), &|_| {}).unwrap();
    let text = read(&scenario, Some(&plan), None);
    let cost = format_number(plan.objective.unwrap());
    let parts = [
        "R&D </title>: <b>Dark fibre",
        "Optimal",
        &cost,
        "What to build",
        "<script>alert(1)</script>",
        "storm",
        "Assumptions",
        "Passed.",
    ];
    assert_eq!(parts.iter().find(|part| !text.contains(**part)), None, "{text}");

    let unverified = read(&scenario, Some(&Plan { verified: false, ..plan }), None);
    assert!(
        unverified.contains("do not rely")
            && !["Passed", "Optimal", "No plan can"].iter().any(|claim| unverified.contains(claim))
    );
}

#[test]
fn a_report_without_a_plan_claims_none() {
    let mut scenario = square();
    scenario.demands[0].volume = 50.0;
    let checked = read(&scenario, None, Some(&survey(&scenario, None, &Stop::default()).unwrap()));
    assert!(checked.contains("Failures that lose traffic"), "{checked}");
    let refused = Plan { status: Status::Infeasible, reason: Some("AB falls short".into()), ..Plan::default() };
    let infeasible = read(&scenario, Some(&refused), None);
    assert!(infeasible.contains("AB falls short."));
    for text in [checked, infeasible, read(&Scenario::default(), None, None)] {
        assert!(text.contains("There is no plan to verify.") && !text.contains("What to build"));
    }
}

#[test]
fn a_plan_within_a_wide_gap_is_not_reported_as_optimal() {
    let mut scenario = square();
    (scenario.demands[0].volume, scenario.settings.gap) = (50.0, Some(0.02));
    let plan = solve(&scenario, None, &Stop::default(), &|_| {}).unwrap();
    let text = read(&scenario, Some(&Plan { bound: plan.objective.map(|cost| 0.98 * cost), ..plan }), None);
    let parts = ["Close enough", "at most 2.1% above the best possible", "may find a better plan"];
    assert_eq!(parts.iter().find(|part| !text.contains(**part)), None, "{text}");
    assert!(!text.contains("Optimal") && !text.contains("the best there is"));
}
