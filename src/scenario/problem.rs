//! A mistake or doubt in a scenario, with its place.

use super::TableId;
use std::fmt;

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

#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub severity: Severity,
    pub place: Place,
    /// Quotes the value and says how to mend it.
    pub message: String,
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
