//! A mistake or doubt in a scenario, with its place.

use super::{Column, Name, Record, Settings, TableId, UsedBy};
use rustc_hash::FxHashSet;
use std::{fmt, hash::Hash};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Nothing can be solved until it is mended.
    Error,
    Warning,
}

/// Rows count from 0. A reader turns them into the lines of its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Setting(&'static str),
    Table(TableId),
    Cell { table: TableId, row: usize, column: &'static str },
}

impl Place {
    pub(super) fn cell(table: TableId, row: usize, column: &'static str) -> Self {
        Self::Cell { table, row, column }
    }

    pub(super) fn column(self) -> Option<&'static Column> {
        let (columns, name) = match self {
            Self::Setting(name) => (Settings::COLUMNS, name),
            Self::Cell { table, column, .. } => (table.spec().columns, column),
            Self::Table(_) => return None,
        };
        columns.iter().find(|column| column.name == name)
    }

    fn table(self) -> Option<TableId> {
        match self {
            Self::Setting(_) => None,
            Self::Table(table) | Self::Cell { table, .. } => Some(table),
        }
    }

    /// The models that read it.
    pub fn used_by(self) -> UsedBy {
        let of_column = self.column().map(|column| column.used_by).filter(|&it| it != UsedBy::All);
        of_column.or(self.table().map(|table| table.spec().used_by)).unwrap_or(UsedBy::All)
    }

    /// Whether a mistake here is no bar to solving with these settings. A railway's load limit may well be in tonnes.
    pub(super) fn spares(self, settings: &Settings) -> bool {
        if self.column().is_some_and(Column::is_metric) {
            return !settings.routes_by_metrics();
        }
        let model = settings.model;
        let is_rule = self.column().is_some_and(|column| column.is_rule) || self.table().is_some_and(TableId::is_rule);
        self.used_by().spares(model) || (is_rule && !self.used_by().includes(model))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub severity: Severity,
    pub place: Place,
    /// Quotes the value and says how to mend it.
    pub message: String,
}

impl Problem {
    pub(super) fn error(place: Place, message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, place, message: message.into() }
    }

    pub(super) fn warning(place: Place, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, place, message: message.into() }
    }
}

/// An error for each row that repeats an earlier one's name in `column`, what it is set for, and any further key.
pub(super) fn set_twice<'a>(
    table: TableId,
    column: &'static str,
    rows: impl Iterator<Item = (&'a Name, &'a Name, impl Copy + Eq + Hash)>,
) -> Vec<Problem> {
    let mut seen = FxHashSet::default();
    // An empty name is a mistake of its own.
    let repeats = rows.enumerate().filter(|(_, key)| !key.0.is_empty() && !key.1.is_empty() && !seen.insert(*key));
    let message = |name, owner| format!("\"{name}\" is set twice for \"{owner}\"; keep one row");
    repeats.map(|(row, key)| Problem::error(Place::cell(table, row, column), message(key.0, key.1))).collect()
}

pub fn has_errors(problems: &[Problem]) -> bool {
    problems.iter().any(|problem| problem.severity == Severity::Error)
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Place::Setting(name) => write!(formatter, "setting {name}: ")?,
            Place::Table(table) => write!(formatter, "{}: ", table.spec().name)?,
            Place::Cell { table, row, column } => {
                write!(formatter, "{}, row {}, {column}: ", table.spec().name, row + 1)?
            }
        }
        formatter.write_str(&self.message)
    }
}

/// The first few items in quotation marks and a count of the rest, or `None` if there are none.
pub fn some_of(items: impl IntoIterator<Item = impl fmt::Display>) -> Option<String> {
    let mut items = items.into_iter();
    let first: Vec<String> = items.by_ref().take(5).map(|item| format!("\"{item}\"")).collect();
    match items.count() {
        _ if first.is_empty() => None,
        0 => Some(first.join(", ")),
        rest => Some(format!("{} and {rest} more", first.join(", "))),
    }
}
