use super::*;
use crate::editing::Edit;
use crate::editing::tests::{edited, square};
use crate::models::testing::{changed, sketch, solved};
use crate::models::{solve, survey};
use crate::optim::Stop;
use crate::plan::Status;
use crate::report::html_report;
use crate::scenario::TableId;
use crate::text::format_number;

/// The page's text. It must be well formed, with no script and nothing to load.
fn read(scenario: &Scenario, plan: Option<&Plan>, survey: Option<&Survey>) -> String {
    let html = html_report(&Report { plan, survey, variant: Some("<b>Dark fibre"), ..Report::new(scenario) });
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

fn order_list(paper: &Paper) -> Vec<String> {
    let tables =
        paper.order_list.0.iter().filter_map(|it| if let Block::Table(table) = it { Some(table) } else { None });
    let lines = |table: &Table| {
        let titles = Vec::from_iter(table.columns.iter().map(|column| column.title.clone()));
        Vec::from_iter([titles].into_iter().chain(table.texts()).chain(table.total_texts()).map(|row| row.join("|")))
    };
    tables.flat_map(lines).collect()
}

/// One link, which has 4 and must carry 25.
fn short_line() -> Scenario {
    changed(&sketch("AB", &[("AB", 25.0)]), |it| {
        (it.links[0].name, it.links[0].capacity, it.links[0].capacity_cost) = ("L1".into(), 4.0, Some(2.5));
        it.links[0].notes = vec![("Circuit ID".into(), "007".into()), ("Number of ducts".into(), "2".into())];
        (it.settings.units, it.settings.failures) = ("Gbit/s".into(), "none".parse().unwrap());
    })
}

#[test]
fn the_order_list_has_units_ids_and_a_total_and_splits_off_the_build_cost() {
    let scenario = changed(&short_line(), |it| (it.settings.build, it.links[0].build_cost) = (true, Some(100.0)));
    let plan = solved(&scenario);
    let lines = order_list(&Report { plan: Some(&plan), ..Report::new(&scenario) }.paper());
    assert!(lines[0].starts_with("Link|Circuit ID|Between|Item|Quantity|Unit|Unit price|Cost"), "{lines:?}");
    assert!(lines[1].starts_with("L1|007|A – B|Capacity|21|Gbit/s|2.50|52.50"), "{lines:?}");
    assert!(lines[2].starts_with("L1|007|A – B|Build cost|1|each|100.00|100.00"), "{lines:?}");
    assert!(lines[3].starts_with("Total|||||||152.50"), "{lines:?}");
}

#[test]
fn the_first_page_stands_alone() {
    let mut scenario = short_line();
    scenario.settings.assumptions = "Traffic grows by 35%.".into();
    let (plan, dearer) = (solved(&scenario), changed(&scenario, |it| it.links[0].capacity_cost = Some(50.0)));
    let runs = [Run { variant: "Leased".into(), ..Run::unnamed(dearer.clone().into(), solved(&dearer)) }];
    let (variant, author) = (Some("Owned"), Some("A. Planner"));
    let html = html_report(&Report { plan: Some(&plan), variant, author, runs: &runs, ..Report::new(&scenario) });
    let front = html.split("</section>").next().unwrap();
    let parts = [
        "A. Planner · ",
        ">L1 +21<",
        "loses 21 Gbit/s",
        ">Leased<",
        ">997.50<",
        "grows by 35%",
        "Checked independently",
    ];
    assert_eq!(parts.iter().find(|part| !front.contains(**part)), None, "{front}");
    assert!(!front.contains("The search"));
}

#[test]
fn a_check_that_is_cut_short_says_so() {
    let (scenario, stop) = (short_line(), Stop::default());
    stop.request();
    let text = idle::of_network(&survey(&scenario, None, &stop).unwrap(), &scenario);
    assert!(text.contains("nothing is known") && text.contains("A report gives this check"), "{text}");
}

#[test]
fn a_date_knows_the_leap_years() {
    let dates = [0, 951_782_400, 4_107_542_400, u64::MAX].map(|seconds| Date::at(seconds).to_string());
    assert_eq!(dates, ["1 January 1970", "29 February 2000", "1 March 2100", "31 December 9999"]);
}

#[test]
fn an_order_of_modules_comes_to_the_cost_of_the_plan() {
    let example = crate::formats::examples::EXAMPLES.iter().find(|example| example.file.contains("modules")).unwrap();
    let scenario = example.quick_scenario();
    let plan = solved(&scenario);
    let lines = purchases::of(&plan, &scenario);
    assert!(lines.iter().any(|line| line.item == "Build cost") && lines.iter().any(|line| line.quantity > 1.0));
    assert!((purchases::total(&lines) - plan.objective.unwrap()).abs() < 1e-6);
}
