//! The rows that are selected, which the map, the tables and the plots all share.

use crate::scenario::TableId;
use std::collections::{BTreeMap, BTreeSet};

/// Rows of the scenario in use. The workspace keeps them within their tables.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selection(BTreeMap<TableId, BTreeSet<usize>>);

impl Selection {
    pub fn one(table: TableId, row: usize) -> Self {
        Self::of(table, [row])
    }

    pub fn of(table: TableId, rows: impl IntoIterator<Item = usize>) -> Self {
        Self::default().with(table, rows)
    }

    pub fn with(mut self, table: TableId, rows: impl IntoIterator<Item = usize>) -> Self {
        self.0.entry(table).or_default().extend(rows);
        self.tidied()
    }

    /// With the row added, or taken out if it was in.
    pub fn toggled(mut self, table: TableId, row: usize) -> Self {
        let rows = self.0.entry(table).or_default();
        if !rows.remove(&row) {
            rows.insert(row);
        }
        self.tidied()
    }

    pub fn rows(&self, table: TableId) -> &BTreeSet<usize> {
        static NONE: BTreeSet<usize> = BTreeSet::new();
        self.0.get(&table).unwrap_or(&NONE)
    }

    pub fn contains(&self, table: TableId, row: usize) -> bool {
        self.rows(table).contains(&row)
    }

    /// Each table that has selected rows.
    pub fn tables(&self) -> impl Iterator<Item = (TableId, &BTreeSet<usize>)> {
        self.0.iter().map(|(&table, rows)| (table, rows))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Keeps, in each table, the rows before the limit that the closure gives.
    pub(super) fn truncated(mut self, limit: impl Fn(TableId) -> usize) -> Self {
        for (&table, rows) in &mut self.0 {
            rows.split_off(&limit(table));
        }
        self.tidied()
    }

    fn tidied(mut self) -> Self {
        self.0.retain(|_, rows| !rows.is_empty());
        self
    }
}
