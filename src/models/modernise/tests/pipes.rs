use super::*;
use crate::editing::History;
use crate::models::apply::apply;
use crate::models::testing::assert_damage_refused;
use crate::models::testing_rules::item;
use crate::scenario::{Equipment, Severity};

fn catalogue() -> Vec<Equipment> {
    vec![
        item("wide", 90.0, 900.0, 30.0, None),
        item("narrow", 12.0, 100.0, 10.0, Some(400.0)),
        item("middling", 30.0, 200.0, 18.0, None),
    ]
}

/// Ten units go from A to C, by links of 300 and 500 km.
fn line() -> Scenario {
    let mut scenario = sketch("AB BC", &[("AC", 10.0)]);
    for (link, length) in scenario.links.iter_mut().zip([300.0, 500.0]) {
        (link.capacity, link.capacity_cost, link.flow_cost, link.length) = (0.0, None, 1.0, Some(length));
    }
    (scenario.settings.model, scenario.equipment) = (Model::Modernise, catalogue());
    scenario
}

fn problems(scenario: &Scenario, severity: Severity) -> String {
    scenario.validate().into_iter().filter(|it| it.severity == severity).map(|it| it.message).collect()
}

#[test]
fn a_catalogue_costs_the_same_as_its_sizes_written_out_for_each_link() {
    for_seeds(10, |seed| {
        let mut piped = instances::pipelines(seed, 5, 7, 4);
        piped.options.retain(|option| option.link == piped.links[0].name);
        piped.links[1].capacity = 8.0;
        (piped.equipment, piped.settings.gap) = (catalogue(), Some(1e-7));
        let mut written = Scenario { equipment: Vec::new(), ..piped.clone() };
        for (link, written_link) in piped.links.iter_mut().zip(&mut written.links).skip(2) {
            let length = 10.0 * link.flow_cost;
            (link.length, written_link.length) = (Some(length), Some(length));
            for item in catalogue().iter().filter(|item| item.reach.is_none_or(|reach| length <= reach)) {
                let (capacity, build_cost) = (item.capacity, item.cost + item.cost_per_length * length);
                written.options.push(LinkOption {
                    link: link.name.clone(),
                    capacity,
                    build_cost,
                    ..LinkOption::default()
                });
            }
        }
        assert_close(assert_matches_direct(&piped).objective.unwrap(), solved(&written).objective.unwrap());
    });
}

#[test]
fn the_results_and_the_applied_plan_name_the_item_that_reaches() {
    let (scenario, mut today) = (line(), line());
    let plan = solved(&scenario);
    let links = plan.findings.table("links").unwrap();
    let items = Vec::from_iter(links.rows.iter().map(|row| row[links.column("item").unwrap()].to_string()));

    assert_close(plan.objective.unwrap(), 3100.0 + 9200.0 + 20.0);
    assert_eq!(items, ["narrow", "middling"]);
    let answer = (super::super::words::WORDING.answer)(&plan, "12,320", &scenario);
    assert!(answer.ends_with(" It takes narrow on 1 link and middling on 1 link."), "{answer}");

    let edit = apply(&today, &scenario, &plan, |_| true).unwrap().edit;
    History::default().apply(&mut today, "", edit, None).unwrap();
    assert_eq!((today.links[1].capacity, &today.links[1].notes), (30.0, &vec![("built in".into(), "middling".into())]));
    assert!(apply(&today, &scenario, &plan, |_| true).unwrap().links.is_empty());
    assert_close(solved(&today).objective.unwrap(), 20.0);
}

#[test]
fn the_check_refuses_a_pipe_that_is_misnamed_or_beyond_its_reach() {
    assert_damage_refused(&line(), "is not on offer", |plan| decision(plan).built[0].item = Some(0));
    assert_damage_refused(&line(), "is not on offer", |plan| decision(plan).built[0].item = None);
    assert_damage_refused(&line(), "is not on offer", |plan| {
        let built = &mut decision(plan).built[1];
        (built.item, built.capacity, built.build_cost) = (Some(1), Some(12.0), 5100.0);
    });
}

#[test]
fn a_link_that_no_item_reaches_is_named() {
    let short = changed(&line(), |it| it.equipment.retain(|item| item.reach.is_some()));
    let warning = problems(&short, Severity::Warning);
    assert!(
        warning.contains("reaches \"BC\", as the longest reach is 400 km; such a link cannot be built"),
        "{warning}"
    );
    assert_eq!(short.candidates(), [true, false]);

    let shorter = changed(&short, |it| it.equipment[0].reach = Some(5.0));
    assert!(problems(&shorter, Severity::Error).contains("the catalogue reaches no link"));
    assert_eq!(problems(&line(), Severity::Warning), "");
}
