mod additions;
mod combined;
mod everyday;
mod foreign;
pub mod frozen;
mod fuzz;
mod gis;
mod gis_files;
mod gis_joining;
mod goods;
mod inferred;
mod matrices;
mod meanings;
mod metrics;
mod native;
mod orlib;
mod reference;
mod reloading;
mod routers;
mod rules;
mod spreadsheets;
mod steinlib;
mod tables;
mod units;
mod unread;
mod upgrade;
mod workbooks;

use super::{Opened, ReadOptions, from_bytes, open};
use crate::scenario::{Scenario, TableId};

/// Written by version 1 of the format, with every table and two solved runs. Never write it anew.
pub const VERSION_1: &str = include_str!("../../../tests/formats/version-1.ron");

fn seed(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/fuzz/seeds/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn read(name: &str, content: impl Into<Vec<u8>>) -> Opened {
    from_bytes(name, content.into(), &ReadOptions::default()).unwrap()
}

fn folder(files: &[(&str, &[u8])]) -> Opened {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, content)| std::fs::write(folder.path().join(name), content).unwrap());
    open(folder.path()).unwrap()
}

/// As the import dialog would.
fn guess(sheet: &super::table::Sheet) -> super::table::Mapping {
    super::table::guess_all(std::slice::from_ref(sheet), &Scenario::default()).remove(0)
}

/// A folder of text tables that has no error.
#[track_caller]
fn sound(files: &[(&str, &str)]) -> Opened {
    let mut opened = folder(&Vec::from_iter(files.iter().map(|(name, text)| (*name, text.as_bytes()))));
    opened.choose_model();
    assert_eq!(opened.problems().errors(), [""; 0], "{:#?}", opened.warnings);
    opened
}

fn refusal(name: &str, content: impl Into<Vec<u8>>) -> String {
    from_bytes(name, content.into(), &ReadOptions::default()).unwrap_err().0
}

/// A column's cells in their plain form, parted by bars.
fn column(scenario: &Scenario, table: TableId, name: &str) -> String {
    let (rows, column) = (scenario.table(table), table.spec().column(name).unwrap());
    (0..rows.len()).map(|row| rows.get(row, column).to_string()).collect::<Vec<_>>().join("|")
}

/// Several columns of the links.
fn of_links<const N: usize>(opened: &Opened, names: [&str; N]) -> [String; N] {
    names.map(|name| column(opened.document.scenario(), TableId::Links, name))
}

#[track_caller]
fn assert_says(messages: &[String], words: &str) {
    assert!(messages.iter().any(|message| message.contains(words)), "no {words:?} in {messages:#?}");
}
