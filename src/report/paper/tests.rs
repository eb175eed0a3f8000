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

fn ring() -> Scenario {
    changed(&sketch("AB BC CA", &[("AB", 10.0)]), |it| {
        it.links.iter_mut().for_each(|link| link.capacity = 4.0);
        it.settings.failures = "links".parse().unwrap();
    })
}

#[test]
fn a_report_gives_the_bottlenecks_and_true_savings_and_no_shares() {
    let scenario = ring();
    let plan = Plan { seconds: 0.0, ..solved(&scenario) };
    let paper = Report { plan: Some(&plan), ..Report::new(&scenario) }.paper();
    let Some(Block::Table(savings)) = paper.causes.0.last() else { panic!("no savings") };
    // Without that failure, the way round need not grow by 6 on each of its two links.
    assert_eq!(savings.texts()[0], ["AB cut", "12"]);
    let text = read(&scenario, Some(&plan), None);
    let parts = ["Bottlenecks if nothing is done", "10 must cross", "in all 3 failures", "It loses 2 even when"];
    assert_eq!(parts.iter().find(|part| !text.contains(**part)), None, "{text}");
    assert!(!text.contains("Share of the cost"));
    assert!(read(&scenario, Some(&Plan { seconds: 60.0, ..plan }), None).contains("too slow for this report"));
}

#[test]
fn traces_are_not_ordered_and_the_total_still_adds_up() {
    let listed = |trace: f64| {
        let scenario = changed(&sketch("AB BC", &[("AB", 500.0), ("BC", trace)]), |it| {
            it.links.iter_mut().for_each(|link| link.capacity_cost = Some(10.0));
            it.settings.failures = "none".parse().unwrap();
        });
        order_list(&Report { plan: Some(&solved(&scenario)), ..Report::new(&scenario) }.paper())[1..].to_vec()
    };
    assert_eq!(listed(0.0001), ["AB|Capacity|500|10|5,000|normal traffic", "Total||||5,000|"]);
    assert_eq!(listed(0.004)[1..], ["|Rounding: 1 amount too small to order|||0.04|", "Total||||5,000.04|"]);
}

fn example(file: &str) -> (Scenario, Plan) {
    let scenario = crate::formats::examples::EXAMPLES.iter().find(|it| it.file == file).unwrap().quick_scenario();
    let plan = solved(&scenario);
    (scenario, plan)
}

#[test]
fn a_plan_that_buys_nothing_hands_over_every_row_and_has_no_doing_nothing() {
    for (file, table) in [("transport.ron", "shipments"), ("placement.ron", "facilities")] {
        let (scenario, plan) = example(file);
        let paper = Report { plan: Some(&plan), ..Report::new(&scenario) }.paper();
        let Some(Block::Table(list)) = paper.hand_over.0.last() else { panic!("{file} has no list") };
        assert_eq!(list.texts().len(), plan.findings.table(table).unwrap().rows.len());
        let total = plan.figure("delivered").map_or(plan.objective.unwrap(), |it| it.value);
        assert!((list.columns[list.totals[0]].sum() / total - 1.0).abs() < 1e-6, "{file}");
        assert!(!read(&scenario, Some(&plan), None).contains("If nothing is done"));
    }
}

#[test]
fn doing_nothing_is_what_is_there_today_put_to_its_best_use() {
    let (scenario, plan) = example("allocation-depots.ron");
    let idle = solved(&changed(&scenario, |it| it.purchases.iter_mut().for_each(|it| it.most = Some(0.0))));
    let said = format!("With nothing bought, the cost is {}", format_number(idle.objective.unwrap()));
    assert!(read(&scenario, Some(&plan), None).contains(&said), "{said}");

    let (mut scenario, plan) = example("location.ron");
    assert!(!read(&scenario, Some(&plan), None).contains("If nothing is done"));
    scenario.sites[1].open = crate::scenario::Opening::Yes;
    let text = read(&scenario, Some(&solved(&scenario)), None);
    assert!(text.contains("With only the sites that must open, the customers cannot be served"), "{text}");
}

#[test]
fn a_price_keeps_its_cents_beside_a_large_one() {
    let scenario = changed(&short_line(), |it| {
        (it.settings.build, it.links[0].build_cost, it.links[0].capacity_cost) = (true, Some(20_000.0), Some(382.4));
        it.demands[0].volume = 25.1234;
    });
    let lines = order_list(&Report { plan: Some(&solved(&scenario)), ..Report::new(&scenario) }.paper());
    assert!(lines[1].contains("|21.12|Gbit/s|382.40|") && lines[2].contains("|1.00|each|20,000.00|"), "{lines:?}");
}

#[test]
fn the_present_values_of_the_periods_add_up_to_the_plans_cost() {
    let scenario = changed(&short_line(), |it| {
        (it.settings.model, it.settings.discount_rate) = (crate::scenario::Model::Expansion, Some(0.25));
        let period = |name: &str, growth| crate::scenario::Period { name: name.into(), growth, ..Default::default() };
        it.periods = vec![period("2030", 1.0), period("2031", 2.0)];
    });
    let plan = solved(&scenario);
    let mut part = Part::default();
    outcome::spending(&mut part, &plan, &scenario.settings);
    let Some(Block::Table(table)) = part.0.last() else { panic!("there is no table") };
    let totals = table.total_texts().unwrap();
    assert_eq!(
        ["Spending", "Present value"].map(|title| &*totals[table.position(title).unwrap()]),
        ["115.00", "102.50"]
    );
}
