//! Older files that hold something which their model has since come to read.

use super::{assert_says, read};
use crate::formats::{Detail, Outcome, from_ron, write_json, write_ron};
use crate::models::testing::{changed, solved};
use crate::plan::Document;
use crate::scenario::Scenario;

/// Saved while transport sent all its flour through a hub that can take only part of it.
const IDLE_THROUGHPUT: &str = include_str!("../../../tests/formats/version-5-idle-throughput.ron");
/// Saved while freight bought two and a half wagons, with restoration's setting `whole` left on.
const IDLE_WHOLE: &str = include_str!("../../../tests/formats/version-3-idle-whole.ron");
const FROM_THE_RELEASE: &str = include_str!("../../../tests/formats/version-1-logistics.ron");

fn ron(document: &Document) -> String {
    let mut bytes = Vec::new();
    write_ron(&mut bytes, document).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// The scenario of a file that opens with this one warning, keeps its answer, and once saved opens without it.
#[track_caller]
fn kept(text: &str, warning: &str, objective: f64) -> Scenario {
    let opened = from_ron(text).unwrap();
    assert_eq!((opened.is_own_format, opened.warnings.len()), (true, 1), "{:?}", opened.warnings);
    assert_says(&opened.warnings, warning);
    let document = opened.document;
    let run = &document.runs[0];
    assert_eq!((run.plan.verified, run.plan.objective), (true, Some(objective)));
    assert!(run.scenario.asks_the_same(document.scenario()));
    assert_eq!(solved(document.scenario()).objective.map(f64::round), Some(objective));
    let again = from_ron(&ron(&document)).unwrap();
    assert_eq!((&again.document, again.warnings), (&document, vec![]));
    document.scenario().clone()
}

#[test]
fn transport_goes_on_without_a_throughput_that_it_used_to_ignore() {
    let scenario = kept(IDLE_THROUGHPUT, "variant \"Base\": was saved before transport kept to", 20.0);
    assert_eq!(scenario.nodes[1].throughput, Some(4.0));
    let unused = Vec::from_iter(scenario.unused().iter().map(ToString::to_string));
    assert_eq!(unused, ["nodes, throughput: not used, as the setting ignore_throughput is on"]);
    let limited = changed(&scenario, |it| it.settings.ignore_throughput = false);
    assert_eq!(solved(&limited).objective.map(f64::round), Some(38.0));

    let mut json = Vec::new();
    write_json(&mut json, &limited, Outcome::None, Detail::Whole).unwrap();
    let older = read("old.json", String::from_utf8(json).unwrap().replace("\"relnet\": 7", "\"relnet\": 5"));
    assert_says(&older.warnings, "the throughput is left out");
    assert_eq!(*older.document.scenario(), scenario);
}

#[test]
fn freight_goes_on_buying_parts_of_wagons() {
    let scenario = kept(IDLE_WHOLE, "the setting whole is now off", 375.0);
    assert_eq!(solved(&changed(&scenario, |it| it.settings.whole = true)).objective.map(f64::round), Some(300.0));

    let ticked =
        from_ron(&FROM_THE_RELEASE.replace("model: \"freight\",", "model: \"freight\", whole: true,")).unwrap();
    assert_says(&ticked.warnings, "the setting whole is now off");
    assert_eq!(ticked.document, from_ron(FROM_THE_RELEASE).unwrap().document);
}

#[test]
fn an_upgrade_hides_no_edit() {
    let edited = from_ron(&IDLE_THROUGHPUT.replace("throughput: 4", "throughput: 3")).unwrap();
    assert_says(&edited.warnings, "has been edited in the file");
}

#[test]
fn a_kept_check_raises_the_version_as_a_run_does() {
    let plain = from_ron(IDLE_THROUGHPUT).unwrap().document.scenario().clone();
    let survey = crate::models::survey(&plain, None, &Default::default()).unwrap();
    let mut document = Document::new(Scenario::default());
    document.add_check("Base".into(), plain.into(), survey.into());
    assert!(ron(&document).contains("version: 7,"));
}
