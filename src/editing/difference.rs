//! What rows from elsewhere would change in a scenario, for the user to look over.

use super::Incoming;
use crate::scenario::{Row, Scenario, TableId, Value};
use crate::text::{format_count, format_value, shorten};
use std::collections::BTreeMap;

const LONGEST_VALUE: usize = 40;

#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    /// `None` for a setting.
    pub table: Option<TableId>,
    /// What the row is known by.
    pub row: String,
    pub kind: DifferenceKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum DifferenceKind {
    Added,
    /// Each column with its old and its new value.
    Changed(Vec<[String; 3]>),
    Removed,
}

impl Difference {
    /// Such as "capacity 100 → 400".
    pub fn in_words(&self) -> String {
        match &self.kind {
            DifferenceKind::Added => "added".into(),
            DifferenceKind::Removed => "removed".into(),
            DifferenceKind::Changed(cells) => {
                let shown = |text: &String| {
                    if text.is_empty() { "empty".into() } else { shorten(text, LONGEST_VALUE).into_owned() }
                };
                let cell = |[column, old, new]: &[String; 3]| format!("{column} {} → {}", shown(old), shown(new));
                Vec::from_iter(cells.iter().map(cell)).join(", ").trim().into()
            }
        }
    }

    /// Such as "2 links added, 600 demands changed".
    pub fn summary(all: &[Self]) -> String {
        let mut counts = BTreeMap::<_, usize>::new();
        for difference in all {
            let verb = match difference.kind {
                DifferenceKind::Added => "added",
                DifferenceKind::Changed(_) => "changed",
                DifferenceKind::Removed => "removed",
            };
            *counts.entry((difference.table, verb)).or_default() += 1;
        }
        let noun = |table: Option<TableId>| match table {
            Some(TableId::Failures) => "failure row",
            table => table.map_or("setting", |table| table.spec().singular),
        };
        Vec::from_iter(
            counts.iter().map(|(&(table, verb), &count)| format!("{} {verb}", format_count(count, noun(table)))),
        )
        .join(", ")
    }
}

impl Incoming {
    /// The rows that would be added or changed, given what [`Incoming::matches`] found.
    pub fn differences(&self, scenario: &Scenario, matches: &[Option<usize>]) -> Vec<Difference> {
        let (table, spec, identifying) = (scenario.table(self.table), self.table.spec(), self.identifying_columns());
        let changed = |row: &Row, position: usize| {
            let given =
                self.columns.iter().filter(|&&column| !identifying.contains(&column) && Some(column) != spec.key());
            let cells = given.map(|&column| (&spec.columns[column], table.get(position, column), &row.cells[column]));
            let cells = cells.filter(|(_, old, new)| old != *new).map(|(column, old, new)| {
                let [short_old, short_new] = [&old, new].map(|value| format_value(value, column.unit));
                let [old, new] =
                    if short_old == short_new { [&old, new].map(Value::to_string) } else { [short_old, short_new] };
                [column.name.replace('_', " "), old, new]
            });
            let old_note =
                |heading| table.notes(position).iter().find(|note| note.0 == heading).map(|note| note.1.to_string());
            let notes = row.notes.iter().map(|(heading, text)| {
                [heading.to_string(), old_note(heading.clone()).unwrap_or_default(), text.to_string()]
            });
            Some(Vec::from_iter(cells.chain(notes.filter(|note| note[1] != note[2])))).filter(|cells| !cells.is_empty())
        };
        let new_node = |name: &crate::scenario::Name| Difference {
            table: Some(TableId::Nodes),
            row: name.to_string(),
            kind: DifferenceKind::Added,
        };
        let of_rows = self.rows.iter().zip(matches).filter_map(|(row, matched)| match matched {
            Some(position) => Some(self.difference(row, DifferenceKind::Changed(changed(row, *position)?))),
            None => Some(self.difference(row, DifferenceKind::Added)),
        });
        self.new_nodes.iter().map(new_node).chain(of_rows).collect()
    }

    pub fn difference(&self, row: &Row, kind: DifferenceKind) -> Difference {
        let names = self.identifying_columns().into_iter().map(|column| row.cells[column].to_string());
        let separator = if self.table.spec().column("from").is_some() { " – " } else { ", " };
        Difference {
            table: Some(self.table),
            row: Vec::from_iter(names.filter(|name| !name.is_empty())).join(separator),
            kind,
        }
    }
}
