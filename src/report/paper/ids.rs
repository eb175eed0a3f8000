//! The user's own ids among the notes of what is bought, by which an order is matched to their records.

use super::Column;
use super::purchases::Purchase;
use crate::scenario::{Name, Scenario, TableId, Unit, Value};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

/// A note is an id if its heading has one of these words.
const WORDS: [&str; 14] =
    ["id", "ids", "ref", "reference", "code", "no", "nr", "number", "sku", "part", "asset", "tag", "po", "wbs"];
/// More would crowd the figures off the page.
const MOST_COLUMNS: usize = 3;

pub(super) fn is_id(heading: &str) -> bool {
    let lower = heading.to_lowercase();
    // `Number of fibres` and `No. of ducts` are counts.
    let words = Vec::from_iter(lower.split(|letter: char| !letter.is_alphanumeric()));
    let is_named = words.iter().any(|word| WORDS.contains(word)) && !words.contains(&"of");
    let is_joined =
        ["ID", "Id"].iter().filter_map(|id| heading.strip_suffix(id)).any(|it| it.ends_with(char::is_lowercase));
    is_named || is_joined || lower.contains('#') || lower.starts_with("cost cent")
}

pub fn columns(purchases: &[Purchase], scenario: &Scenario) -> Vec<Column> {
    let (mut indexes, mut columns) = (FxHashMap::<TableId, _>::default(), IndexMap::<&Name, Vec<Value>>::new());
    for (line, purchase) in purchases.iter().enumerate() {
        let index = indexes.entry(purchase.table).or_insert_with(|| scenario.index(purchase.table));
        let rows = index.get(&purchase.name).map(|&row| (purchase.table, row)).into_iter().chain(purchase.offer);
        let rows = rows.filter(|&(table, row)| row < scenario.table(table).len());
        for (heading, id) in rows.flat_map(|(table, row)| scenario.table(table).notes(row)).filter(|it| is_id(&it.0)) {
            let cell = &mut columns.entry(heading).or_insert_with(|| vec![Value::Empty; purchases.len()])[line];
            // A link and its equipment may each have an id under one heading.
            *cell = cell.text().filter(|&it| it != id).map_or(id.clone(), |it| format!("{it}, {id}").into()).into();
        }
    }
    let column =
        |(heading, ids): (&Name, Vec<Value>)| Column::new(heading, Unit::None, &scenario.settings, ids.into_iter());
    columns.into_iter().take(MOST_COLUMNS).map(column).collect()
}
