//! Messages about a scenario, in the words of the window.

use super::ring;
use crate::report::wording::{message, problems};
use crate::scenario::{JobWay, ListedPath, Method, Model, Pattern, Scenario};

fn said(scenario: &Scenario) -> String {
    let reworded = problems(scenario.validate(), scenario.settings.model);
    Vec::from_iter(reworded.into_iter().map(|it| it.message)).join("\n")
}

#[test]
fn tables_and_rows_go_by_their_titles() {
    let mut scenario = ring();
    scenario.settings.model = Model::Freight;
    scenario.demands[0].volume = -1.0;
    scenario.paths.push(ListedPath { demand: "max_added".into(), ..ListedPath::default() });
    let text = said(&scenario);
    assert!(text.contains("there is no order \"max_added\"; add it to Orders or mend"), "{text}");
    assert!(text.contains("(order \"D1\")"), "{text}");

    scenario.settings.model = Model::Allocation;
    scenario.ways.push(JobWay { job: "Mill".into(), ..JobWay::default() });
    let text = said(&scenario);
    assert!(text.contains("add it to Jobs") && !text.contains("way"), "{text}");
}

#[test]
fn settings_and_their_choices_go_by_their_titles() {
    let mut scenario = ring();
    scenario.settings.method = Method::all().find(|method| method.word() == "tabu").unwrap();
    scenario.settings.failures.0.push(Pattern::RiskGroups);
    let text = said(&scenario);
    assert!(text.contains("“Search: reactive tabu” does not suit the capacity model; choose another"), "{text}");
    assert!(text.contains("so “Any one risk group fails”"), "{text}");
    assert_eq!(
        message("the setting routing allows any route, up to max_added or my_own", Model::Capacity),
        "the setting “Traffic may take” allows any route, up to “Max added” or my_own"
    );
}
