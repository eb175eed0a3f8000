use super::*;
use crate::formats::examples::EXAMPLES;
use crate::models::sweep::Parameter;
use crate::models::testing::sketch;
use crate::plan::Document;
use crate::scenario::{Link, Pattern, Patterns};

fn solved(variant: &str, scenario: &Scenario) -> Run {
    let plan = crate::models::solve(scenario, None, &Stop::default(), &|_| {}).unwrap();
    Run { variant: variant.into(), ..Run::unnamed(Arc::new(scenario.clone()), plan) }
}

/// Ten units from A to D, along a line of links that each cost 1 and hold 4.
fn line() -> Scenario {
    let mut scenario = sketch("AB BC CD", &[("AD", 10.0)]);
    scenario.links.iter_mut().for_each(|link| (link.capacity, link.capacity_cost) = (4.0, Some(1.0)));
    scenario.settings.failures = Patterns(Vec::new());
    scenario
}

fn with_shortcut(mut scenario: Scenario) -> Scenario {
    let (name, from, to) = ("New".into(), "B".into(), "D".into());
    scenario.links.push(Link { name, from, to, capacity: 0.0, ..scenario.links[0].clone() });
    scenario
}

fn lines(comparison: &Comparison, topic: Topic) -> Vec<String> {
    let rows = comparison.section(topic).unwrap().rows.iter();
    rows.map(|row| format!("{}: {}", row.name, row.texts().join(" | "))).collect()
}

#[test]
fn variants_stand_beside_doing_nothing_with_their_changed_purchases_first() {
    let comparison = Comparison::of(&[&solved("Base", &line()), &solved("Shortcut", &with_shortcut(line()))]);
    assert_eq!(Vec::from_iter(comparison.columns.iter().map(|it| &*it.name)), ["Do nothing", "Base", "Shortcut"]);
    assert_eq!(lines(&comparison, Topic::Input), ["Link New: no | no | yes"]);
    assert_eq!(lines(&comparison, Topic::Cost)[..2], ["Total cost: 0 | 18 | 12", "Difference from Base: – | 0 | -6"]);
    assert_eq!(lines(&comparison, Topic::Losses)[0], "Lost in the worst case: 6 | 0 | 0");
    let bought = ["BC: – | 6 | –", "CD: – | 6 | –", "New, B – D: – | – | 6", "AB: – | 6 | 6"];
    assert_eq!(lines(&comparison, Topic::Purchases), bought);
    assert_eq!(comparison.verdict, "“Shortcut” costs 12, which is 6 less than “Base”.");
}

#[test]
fn a_sweep_of_growth_names_its_cases_and_what_each_would_lose_with_nothing_bought() {
    let stop = Stop::default();
    let swept = Parameter::Growth.sweep(&line(), &[0.0, 0.5], None, &stop, &|_| {}, |_| {});
    let comparison = Comparison::of_sweep(&swept, "Base", Arc::new(line()), &stop);
    assert_eq!(comparison.columns[2].name, "Growth 50%");
    assert_eq!(lines(&comparison, Topic::Input)[0], "Assumptions: – | – | All traffic grown by 50%");
    assert!(lines(&comparison, Topic::Losses).contains(&"Lost if nothing is bought: 6 | 6 | 11".into()));
}

#[test]
fn growth_reaches_customers_and_an_assumption_that_all_share_is_noted() {
    let mut scenario = line();
    scenario.customers.push(crate::scenario::Customer { node: "A".into(), volume: 8.0, ..Default::default() });
    Parameter::Growth.set(&mut scenario, 0.5);
    assert_eq!(scenario.customers[0].volume, 12.0);
    scenario.settings.assume("Prices of May");
    assert_eq!(Comparison::of(&[&solved("Base", &scenario)]).notes, ["Assumed in every column: Prices of May."]);
}

#[test]
fn a_label_says_what_changed_and_keeps_its_own_number() {
    let mut document = Document::new(line());
    let mut label_of = |scenario: &Scenario| {
        let label = document.label_for(&"Base".into(), scenario);
        document.runs.push(Run { label: label.clone(), ..solved("Base", scenario) });
        label.to_string()
    };
    let mut scenario = line();
    assert_eq!([label_of(&scenario), label_of(&scenario)], ["Run 1", "Run 2"]);
    scenario = with_shortcut(scenario);
    scenario.settings.failures = Patterns(vec![Pattern::Links]);
    assert_eq!(label_of(&scenario), "Run 3: failures links, with link New");
    scenario.demands[0].volume = 12.0;
    scenario.settings.assume("All demands grown by 20%");
    assert_eq!(label_of(&scenario), "Run 4: all demands grown by 20%");
    document.runs.remove(0);
    assert_eq!(&*document.next_label(), "Run 5");
    scenario.settings.build = true;
    assert_eq!(&*document.label_for(&"Base".into(), &scenario), "Run 5: with build costs");
}

#[test]
fn an_assumption_changes_no_fingerprint_and_a_name_stays_text() {
    let mut scenario = line();
    scenario.settings.assume("<script>");
    assert_eq!(scenario.fingerprint(), line().fingerprint());
    let page = Comparison::of(&[&solved("<b>", &scenario), &solved("Base", &line())]).html();
    assert!(page.contains("&lt;script&gt;") && !page.contains("<script>") && !page.contains("<b>"));
}

#[test]
fn every_example_has_something_to_sweep() {
    for example in EXAMPLES {
        let document = crate::formats::from_ron(example.text).unwrap().document;
        assert!(!Parameter::offered(document.scenario()).is_empty(), "{}", document.scenario().settings.title);
    }
}

#[test]
fn a_build_cost_is_said_to_be_left_out_until_it_is_counted() {
    let mut scenario = with_shortcut(line());
    scenario.links[3].build_cost = Some(5.0);
    assert!(scenario.builds_for_free_beyond(&line()) && !line().builds_for_free_beyond(&scenario));
    let notes = Comparison::of(&[&solved("Base", &line()), &solved("Shortcut", &scenario)]).notes;
    assert!(notes.iter().any(|note| note.starts_with("“Shortcut” has more links than “Base”")), "{notes:?}");
    scenario.settings.build = true;
    assert!(!scenario.builds_for_free_beyond(&line()));
}

#[test]
fn a_new_link_on_the_shortest_routes_is_said_to_be_forced_and_to_lack_its_metric() {
    let mut scenario = with_shortcut(line());
    scenario.settings.routing = crate::scenario::Routes::Shortest;
    scenario.links[..3].iter_mut().for_each(|link| link.metric = Some(30.0));
    assert!(scenario.validate().iter().any(|it| it.message.starts_with("no metric is given for \"New\"")));
    assert_eq!(scenario.empty_links_on_offer_to_routers().as_deref(), Some("\"New\""));
    (scenario.settings.build, scenario.links[3].build_cost) = (true, Some(5.0));
    let said = crate::report::answer::for_report(&solved("Base", &scenario).plan, &scenario).sentence;
    assert!(said.contains("the new link B–D is built because of its metric") && !said.contains("any route"), "{said}");
}
