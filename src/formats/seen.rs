//! Two short codes for each row of a file, by which a later reading knows what is new, changed or gone.

use crate::editing::{Incoming, has_own_position, position_columns};
use crate::scenario::{Feed, Record, Row, Scenario, Settings, Value};
use base64::{Engine, prelude::BASE64_STANDARD_NO_PAD as BASE64};
use rustc_hash::{FxHashMap, FxHashSet};
use siphasher::sip::SipHasher13;
use std::hash::Hasher;

/// Of what a row is known by, and of all that it holds.
pub(super) type Codes = [u32; 2];

/// Saved files hold these, so they must never change.
fn code(texts: impl IntoIterator<Item = String>) -> u32 {
    let mut hasher = SipHasher13::new();
    // No text holds this byte, so texts cannot run together.
    texts.into_iter().for_each(|text| hasher.write(&[text.as_bytes(), &[0xff]].concat()));
    hasher.finish() as u32
}

/// Rows that are known by the same are told apart by their order.
pub(super) fn identities(incoming: &Incoming, rows: impl Iterator<Item = impl Fn(usize) -> Value>) -> Vec<u32> {
    let (columns, mut uses) = (incoming.identifying_columns(), FxHashMap::<u32, u32>::default());
    let identity = |cell: &dyn Fn(usize) -> Value| {
        let plain = code(columns.iter().map(|&column| cell(column).to_string()));
        plain.wrapping_add(*uses.entry(plain).and_modify(|count| *count += 1).or_default())
    };
    rows.scan(identity, |identity, cell| Some(identity(&cell))).collect()
}

pub(super) fn codes(incoming: &Incoming) -> Vec<Codes> {
    let (spec, blank) = (incoming.table.spec(), Scenario::default().table(incoming.table).blank_row());
    let positions = position_columns(incoming.table);
    let content = |row: &Row| {
        let skipped = positions.as_deref().filter(|_| !has_own_position(row)).unwrap_or_default();
        let filled = incoming.columns.iter().filter(|&&at| row.cells[at] != blank.cells[at] && !skipped.contains(&at));
        let mut cells =
            Vec::from_iter(filled.map(|&at| format!("{}={}", spec.columns[at].name, briefly(&row.cells[at]))));
        cells.extend(row.notes.iter().map(|(heading, text)| format!("{heading}:{text}")));
        cells.sort();
        code(cells)
    };
    let identities = identities(incoming, incoming.rows.iter().map(|row| |column: usize| row.cells[column].clone()));
    identities.into_iter().zip(&incoming.rows).map(|(identity, row)| [identity, content(row)]).collect()
}

pub(super) fn setting_codes((position, value): &(usize, Value)) -> Codes {
    [Settings::COLUMNS[*position].name.into(), value.to_string()].map(|text| code([text]))
}

pub(super) fn seen_in(feed: &Feed, name: &str) -> FxHashSet<Codes> {
    let bytes = feed.seen.get(name).and_then(|text| BASE64.decode(text).ok()).unwrap_or_default();
    Vec::from_iter(bytes.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes)))
        .as_chunks()
        .0
        .iter()
        .copied()
        .collect()
}

/// A course may have thousands of points, which are slow to write out.
fn briefly(value: &Value) -> String {
    let Value::Points(points) = value else { return value.to_string() };
    let mut hasher = SipHasher13::new();
    points.iter().flatten().for_each(|number| hasher.write(&(*number as f32).to_le_bytes()));
    hasher.finish().to_string()
}

pub(super) fn packed(codes: &[Codes]) -> String {
    BASE64.encode(Vec::from_iter(codes.iter().flatten().flat_map(|code| code.to_le_bytes())))
}
