//! Importing, from the file or the clipboard to the one undo step.

use crate::app::files::Event;
use crate::app::tests::Window;
use crate::editing::Merge;
use crate::editing::tests::{edited, square};
use crate::formats::table::{Joined, Mapping, Sheet, join};
use crate::scenario::{Lane, Model, TableId};
use eframe::egui::{Key, Modifiers};

fn reviewed(text: &str, table: TableId, merge: Merge) -> Joined {
    let sheet = Sheet::from_clipboard(text).unwrap();
    join(&sheet, &Mapping::guess_for(&sheet, table), merge, &mut square())
}

#[test]
fn a_file_is_previewed_remapped_and_merged_as_one_step() {
    let (mut window, folder) = Window::on(square());
    let path = folder.path().join("demands.csv");
    std::fs::write(&path, "Forecast\n\nOrigin;Destination;Next year;Later\na;C;1,5;3\nD;E;2;4\n").unwrap();
    let context = window.harness.ctx.clone();
    window.harness.state_mut().on_event(&context, Event::TableChosen(path), &mut Vec::new());
    window.until(|window| window.says("need a column \"volume\""));
    window.click("Meaning of Next year");
    window.click("Volume");
    window.until(|window| window.says("1 demand added, 1 demand updated, 1 node added"));
    window.click("Import");
    assert_eq!(window.volumes(), [1.5, 5.0, 7.0, 2.0]);
    assert_eq!((window.workspace().scenario().paths.len(), window.workspace().scenario().feeds.len()), (2, 1));
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(*window.workspace().scenario(), square());
}

#[test]
fn a_pasted_table_with_headings_opens_the_preview() {
    let (mut window, _folder) = Window::on(square());
    window.click_cell("Name, row 1");
    window.paste_text("\tA\tB\nA\t\t3\nB\t4\t\n");
    window.until(|window| window.says("2 demands added"));
    window.click("Cancel");
    assert_eq!(*window.workspace().scenario(), square());
}

#[test]
fn a_pasted_cost_matrix_updates_and_adds_lanes() {
    let mut scenario = square();
    scenario.settings.model = Model::Transport;
    scenario.lanes.push(Lane { from: "A".into(), to: "C".into(), cost: 9.0, ..Lane::default() });
    for corner in ["", "Plant"] {
        let text = format!("{corner}\tC\tD\nA\t0\t3\nB\t4\t\n");
        let sheet = Sheet::from_clipboard(&text).unwrap();
        let mapping = super::own_headings(&sheet, TableId::Lanes, &scenario).unwrap();
        let edit = join(&sheet, &mapping, Merge::Update, &mut scenario.clone()).edit.unwrap();
        let lanes = edited(scenario.clone(), edit).lanes;
        let lanes: Vec<_> = lanes.iter().map(|lane| format!("{}{} {}", lane.from, lane.to, lane.cost)).collect();
        assert_eq!(lanes, ["AC 0", "AD 3", "BC 4"]);
    }
}

#[test]
fn an_update_needs_only_the_columns_that_it_changes() {
    let by_name = reviewed("name\tcapacity\nBC\t40\n", TableId::Links, Merge::Update);
    let by_ends = reviewed("from\tto\tcapacity\nC\tB\t40\n", TableId::Links, Merge::Update);
    let mut expected = square();
    expected.links[1].capacity = 40.0;
    for review in [by_name, by_ends] {
        assert_eq!((review.errors, edited(square(), review.edit.unwrap())), (Vec::new(), expected.clone()));
    }
    assert!(reviewed("name\tcapacity\nunknown\t40\n", TableId::Links, Merge::Update).edit.is_none());
    assert!(reviewed("x\ty\n1\t2\n", TableId::Nodes, Merge::Update).edit.is_none(), "rows never match by position");
}

#[test]
fn an_imported_link_with_an_empty_cost_stays_unable_to_grow() {
    let mut scenario = square();
    scenario.settings.cost_per_length = Some(2.0);
    let costs = ["from\tto\tcapacity_cost\nA\tB\t\n", "from\tto\tcapacity\nA\tB\t5\n"].map(|text| {
        edited(scenario.clone(), reviewed(text, TableId::Links, Merge::Add).edit.unwrap()).links[5].capacity_cost
    });
    assert_eq!(costs, [None, Some(200.0)]);
}

#[test]
fn every_obstacle_is_listed_with_its_line_and_a_replacement_says_what_else_goes() {
    let paths = reviewed("demand\tlinks\nout\tAB > XY\n\nnobody\tAC\n", TableId::Paths, Merge::Add);
    let expected = ["line 2, links: there is no link \"XY\"", "line 4, demand: there is no demand \"nobody\""];
    assert_eq!((paths.edit, paths.errors), (None, expected.map(|error| format!("the clipboard, {error}")).into()));

    let demands = "name\tfrom\tto\tvolume\nout\tA\tC\t1\n";
    assert!(reviewed(demands, TableId::Demands, Merge::Add).errors[0].contains("already called \"out\""));
    assert_eq!(
        reviewed(demands, TableId::Demands, Merge::Replace).warnings,
        ["This also deletes 1 path and 1 future volume."]
    );
}

#[test]
fn links_without_names_are_named_after_their_ends() {
    let review = reviewed("from\tto\tcapacity\nA\tC\t5\nA\tC\t6", TableId::Links, Merge::Add);
    let scenario = edited(square(), review.edit.unwrap());
    assert_eq!(Vec::from_iter(scenario.links.iter().rev().take(2).map(|link| &*link.name)), ["A–C (2)", "A–C"]);
}
