//! A short code that changes whenever the question does.

use super::{Column, Record, Row, Scenario, Settings, TableId};
use serde::{Deserialize, Serialize};
use siphasher::sip128::{Hasher128, SipHasher24};
use std::hash::Hasher;

/// The settings that say only how much of the computer a solve may take.
const RESOURCES: &[&str] = &["time_limit", "threads"];

/// Files hold these, so a scenario must keep its fingerprint in every later version. That is why it is made from the
/// names and plain forms of the filled cells alone: a new table or column changes none.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Fingerprint(String);

impl Scenario {
    /// Titles, units, notes and the background do not count.
    pub fn fingerprint(&self) -> Fingerprint {
        let mut hasher = SipHasher24::new();
        let counts = |name: &str| {
            !Settings::DESCRIPTIVE.contains(&name) && !RESOURCES.contains(&name) && name != "ignore_catalogue"
        };
        let settings = by_name(Settings::COLUMNS).into_iter().filter(|column| counts(column.0));
        write_row(&mut hasher, &Vec::from_iter(settings), &self.settings.to_row(), &Settings::default().to_row());
        // An older file opens with the catalogue ignored and must keep its code, so it is the use of one that counts.
        if self.has_pipes() {
            write_text(&mut hasher, "pipes");
        }

        let mut tables = TableId::ALL.to_vec();
        tables.sort_by_key(|id| id.spec().name);
        for id in tables.into_iter().filter(|&id| !self.table(id).is_empty()) {
            let table = self.table(id);
            let columns = by_name(id.spec().columns);
            let blank = table.blank_row();
            write_text(&mut hasher, id.spec().name);
            (0..table.len()).for_each(|row| write_row(&mut hasher, &columns, &table.row(row), &blank));
        }
        Fingerprint(format!("{:032x}", hasher.finish128().as_u128()))
    }
}

/// Each column's name and position, in the order of the names.
fn by_name(columns: &[Column]) -> Vec<(&'static str, usize)> {
    let mut named: Vec<_> = columns.iter().map(|column| column.name).zip(0..).collect();
    named.sort_unstable();
    named
}

fn write_row(hasher: &mut SipHasher24, columns: &[(&str, usize)], row: &Row, blank: &Row) {
    for &(name, position) in columns.iter().filter(|column| row.cells[column.1] != blank.cells[column.1]) {
        write_text(hasher, name);
        write_text(hasher, &row.cells[position].to_string());
    }
    write_text(hasher, "");
}

fn write_text(hasher: &mut SipHasher24, text: &str) {
    hasher.write(text.as_bytes());
    // No text holds this byte, so texts cannot run together.
    hasher.write(&[0xff]);
}
