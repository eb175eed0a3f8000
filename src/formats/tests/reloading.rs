//! Saved mappings, and next month's figures.

use super::{assert_says, column};
use crate::editing::{Difference, Edit, History};
use crate::formats::{self, ReadOptions, Reload};
use crate::plan::Document;
use crate::scenario::{Scenario, TableId};

const CIRCUITS: &str = "Circuit ID,A end,B end,Capacity\nC1,Ash,Elm,10\nC2,Elm,Oak,20\nC3,Oak,Ash,30\n";
const TRAFFIC: &str = ",Ash,Elm,Oak\nAsh,,1,2\nElm,3,,\nOak,,,\n";

struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("Circuits.csv", CIRCUITS);
        desk.write("Traffic.csv", TRAFFIC);
        desk
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    /// By way of a saved file, as a month lies between.
    fn scenario(&self) -> Scenario {
        let (mut opened, mut text) = (formats::open(self.0.path()).unwrap(), Vec::new());
        opened.remember_files();
        formats::write_ron(&mut text, &opened.document).unwrap();
        let Document { mut variants, .. } = formats::from_ron(str::from_utf8(&text).unwrap()).unwrap().document;
        assert_eq!(variants[0].scenario, *opened.document.scenario());
        variants.remove(0).scenario
    }
}

fn reload(scenario: &Scenario, overrules: bool) -> (Reload, Scenario) {
    let mut after = scenario.clone();
    (formats::reload(&mut after, &scenario.feeds, overrules), after)
}

fn lines(reload: &Reload) -> Vec<String> {
    reload.differences.iter().map(|it| format!("{} {}", it.row, it.in_words())).collect()
}

#[test]
fn a_reload_takes_what_changed_in_the_files_and_keeps_the_planners_edits() {
    let desk = Desk::new();
    let (mut scenario, mut history) = (desk.scenario(), History::default());
    let drawn =
        crate::scenario::Link { name: "New".into(), from: "Elm".into(), to: "Ash".into(), ..Default::default() };
    let edits = [
        Edit::set(TableId::Links, 0, "capacity", 15.0),
        Edit::set(TableId::Links, 1, "capacity_cost", 7.0),
        Edit::append(TableId::Links, [drawn]),
    ];
    history.apply(&mut scenario, "", Edit::Batch(edits.into()), None).unwrap();
    assert_eq!(lines(&reload(&scenario, false).0), [""; 0]);
    assert_eq!(lines(&reload(&scenario, true).0), ["C1 capacity 15 → 10"]);

    desk.write(
        "Circuits.csv",
        "Export of May\n\nCapacity,B end,A end,Circuit ID\n25,Oak,Elm,C2\n10,Elm,Ash,C1\n5,Yew,Oak,C4\n",
    );
    std::fs::remove_file(desk.0.path().join("Traffic.csv")).unwrap();
    desk.write("Traffic May.csv", ",Ash,Elm,Oak\nAsh,,,2.5\nElm,3,,\nOak,4,,\n");
    let (outcome, after) = reload(&scenario, false);
    assert_eq!(outcome.errors, [""; 0]);
    assert_eq!(
        Difference::summary(&outcome.differences),
        "1 node added, 1 link added, 1 link changed, 1 link removed, 1 demand added, 1 demand changed, 1 demand removed"
    );
    let links = ["name", "capacity", "capacity_cost"].map(|name| column(&after, TableId::Links, name));
    assert_eq!(links, ["C1|C2|New|C4", "15|25|0|5", "|7||"]);
    assert_eq!(column(&after, TableId::Demands, "volume"), "2.5|3|4");
    assert_eq!(lines(&reload(&after, false).0), [""; 0]);

    let before = scenario.clone();
    history.apply(&mut scenario, "Reload", outcome.edit.unwrap(), None).unwrap();
    assert_eq!(scenario, after);
    history.undo(&mut scenario);
    assert_eq!(scenario, before);
}

#[test]
fn a_damaged_or_changed_file_reloads_nothing() {
    let faults = [
        (CIRCUITS.replace("20", "lots"), "line 3, capacity: \"lots\""),
        (CIRCUITS.replace("Capacity", "Speed"), "has no column \"Capacity\", which the mapping reads"),
        (CIRCUITS.replace("C2", "\"C2"), "Circuits"),
        (String::new(), "Circuits.csv: is empty"),
    ];
    for (text, fault) in faults {
        let desk = Desk::new();
        let scenario = desk.scenario();
        desk.write("Circuits.csv", &text);
        let (outcome, _) = reload(&scenario, false);
        assert!(outcome.edit.is_none());
        assert_says(&outcome.errors, fault);
    }
}

#[test]
fn a_saved_mapping_overrules_the_guess() {
    let desk = Desk::new();
    let (mut mapping, path) = (formats::open(desk.0.path()).unwrap().mapping, desk.0.path().join(".mapping"));
    mapping.sheets[0].columns["Capacity"] = "length".into();
    formats::write_atomically(&path, |out| formats::write_mapping(out, &mapping)).unwrap();
    assert_eq!(formats::read_mapping(&path).unwrap(), mapping);
    let under = |mapping| formats::open_with(desk.0.path(), &ReadOptions::default().under(&mapping).unwrap()).unwrap();
    assert_eq!(super::of_links(&under(mapping.clone()), ["capacity", "length"]), ["0|0|0", "10|20|30"]);
    mapping.sheets[0].columns["Capacity"] = "width".into();
    assert_says(&under(mapping).errors, "reads \"Capacity\" as \"width\", which links do not have");
}

#[test]
fn a_scenario_that_was_saved_with_its_files_still_knows_their_rows() {
    let desk = Desk::new();
    let opened = formats::from_ron(include_str!("../../../tests/formats/version-1-read-from.ron")).unwrap();
    let mut scenario = opened.document.scenario().clone();
    scenario.feeds[0].paths = vec![formats::whole_path(desk.0.path())];
    scenario.links[0].capacity = 15.0;
    desk.write("Circuits.csv", &CIRCUITS.replace("C3,Oak,Ash,30\n", ""));
    assert_eq!(lines(&reload(&scenario, false).0), ["C3 removed"]);
}

#[test]
fn a_new_period_may_come_with_a_link_that_waits_for_it() {
    let (desk, next_year) = (Desk::new(), Desk::new());
    let circuits = CIRCUITS.replace("Capacity", "Capacity,first_period");
    desk.write("Circuits.csv", &circuits.replace("30", "30,2029"));
    desk.write("periods.csv", "name,growth\n2029,1\n");
    let before = desk.scenario();
    let add_a_year = |desk: &Desk| {
        desk.write("periods.csv", "name,growth\n2029,1\n2030,2\n");
        desk.write("Circuits.csv", &circuits.replace("30", "30,2030"));
    };
    add_a_year(&next_year);
    let options = ReadOptions { added: vec![next_year.0.path().into()], ..ReadOptions::default() };
    let elsewhere = tempfile::tempdir().unwrap();
    let saved = elsewhere.path().join("network.ron");
    formats::save(&saved, &Document::new(before.clone())).unwrap();
    let joined = formats::open_with(&saved, &options).unwrap();
    assert_eq!(joined.errors, [""; 0]);
    assert_eq!(column(joined.document.scenario(), TableId::Links, "first_period"), "||2030");

    add_a_year(&desk);
    let (outcome, after) = reload(&before, false);
    assert_eq!(outcome.errors, [""; 0]);
    assert_eq!(column(&after, TableId::Links, "first_period"), "||2030");
}
