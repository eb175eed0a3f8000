//! What a reader has to say about its input, and where in the user's files each row came from.

use super::tally::List;
use crate::scenario::{Model, Place, Problem, Severity, TableId, UsedBy};
use rustc_hash::{FxHashMap, FxHashSet};
use std::{fmt, io, path::Path};

/// Why a file cannot be read or written at all. It names the file.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub String);

impl Error {
    pub fn at(place: impl fmt::Display, message: impl fmt::Display) -> Self {
        Self(format!("{place}: {message}"))
    }

    pub(super) fn unreadable(path: &Path, cause: &io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::NotFound => Self::at(path.display(), "there is no such file or folder"),
            _ => Self::at(path.display(), format!("cannot be read: {cause}")),
        }
    }
}

/// Errors and warnings, each starting with its place.
#[derive(Clone, Debug, Default)]
pub struct Remarks {
    /// By the models that read the place, as the model is not known until the options are applied.
    errors: Vec<(UsedBy, List)>,
    warnings: List,
}

impl Remarks {
    pub fn error(&mut self, place: impl fmt::Display, message: impl fmt::Display) {
        self.error_for(UsedBy::All, place, message);
    }

    /// An error in something that only these models read.
    pub(super) fn error_for(&mut self, used_by: UsedBy, place: impl fmt::Display, message: impl fmt::Display) {
        self.errors_for(used_by).push(format_args!("{place}: {message}"));
    }

    pub fn warn(&mut self, place: impl fmt::Display, message: impl fmt::Display) {
        self.warnings.push(format_args!("{place}: {message}"));
    }

    pub(super) fn add(&mut self, severity: Severity, text: String) {
        match severity {
            Severity::Error => self.errors_for(UsedBy::All).push(text),
            Severity::Warning => self.warnings.push(text),
        }
    }

    /// Errors that spare no model share one list, and so keep the order in which they were found.
    fn errors_for(&mut self, used_by: UsedBy) -> &mut List {
        let used_by = if used_by.is_logistic() { used_by } else { UsedBy::All };
        let position = self.errors.iter().position(|group| group.0 == used_by).unwrap_or_else(|| {
            self.errors.push((used_by, List::default()));
            self.errors.len() - 1
        });
        &mut self.errors[position].1
    }

    /// Takes in the remarks on a table that these models read.
    pub(super) fn take(&mut self, table: UsedBy, other: &Self) {
        self.warnings.append(&other.warnings);
        for (column, errors) in &other.errors {
            self.errors_for(if *column == UsedBy::All { table } else { *column }).append(errors);
        }
    }

    /// With the errors that are no bar to this model as warnings.
    pub(super) fn for_model(&self, model: Model) -> Self {
        let mut remarks = Self { errors: Vec::new(), warnings: self.warnings.clone() };
        for (used_by, errors) in &self.errors {
            let list = if used_by.spares(model) { &mut remarks.warnings } else { remarks.errors_for(UsedBy::All) };
            list.append(errors);
        }
        remarks
    }

    pub fn errors(&self) -> Vec<String> {
        let mut all = List::default();
        self.errors.iter().for_each(|group| all.append(&group.1));
        all.lines("errors")
    }

    pub fn warnings(&self) -> Vec<String> {
        self.warnings.lines("warnings")
    }
}

/// A file, or a sheet of a workbook.
#[derive(Clone, Debug, Default)]
pub struct Source {
    pub label: String,
    /// What its places are counted in: lines for a text editor, rows for a spreadsheet.
    pub counted: &'static str,
}

impl Source {
    pub fn file(label: impl fmt::Display) -> Self {
        Self { label: label.to_string(), counted: "line" }
    }

    pub fn line(&self, line: u32) -> String {
        format!("{}, {} {line}", self.label, self.counted)
    }

    pub fn cell(&self, line: u32, column: &str) -> String {
        format!("{}, {column}", self.line(line))
    }
}

/// Where one table's rows stood.
#[derive(Clone, Debug, Default)]
pub(super) struct TableOrigin {
    pub source: Source,
    /// Each row from which on another source holds, with that source.
    pub later_sources: Vec<(usize, Source)>,
    pub lines: Vec<u32>,
    /// The line of each cell that did not stand with the rest of its row.
    pub stray_cells: FxHashMap<(usize, &'static str), u32>,
    /// The cells that the reader has already complained of, so that validation need not do so again.
    pub unread: FxHashSet<(usize, &'static str)>,
    pub missing_columns: Vec<&'static str>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Origins {
    pub input: String,
    pub tables: FxHashMap<TableId, TableOrigin>,
    /// The place of each setting that was read.
    pub settings: FxHashMap<&'static str, String>,
    /// The columns that the sheets give of each table.
    pub columns: FxHashMap<TableId, std::collections::BTreeSet<usize>>,
    pub names_model: bool,
    /// Whether the format is one that describes routers.
    pub is_routed: bool,
}

impl Origins {
    /// The problem with its place in the user's files, unless the reader has reported that place itself.
    pub fn locate(&self, problem: &Problem) -> Option<String> {
        let place = match problem.place {
            Place::Cell { table, row, column } => match self.tables.get(&table) {
                Some(origin) if origin.unread.contains(&(row, column)) => return None,
                Some(origin) if origin.missing_columns.contains(&column) => return None,
                Some(origin) => {
                    let line = origin.stray_cells.get(&(row, column)).or(origin.lines.get(row));
                    let later = origin.later_sources.iter().rfind(|later| later.0 <= row);
                    line.map(|&line| later.map_or(&origin.source, |later| &later.1).cell(line, column))
                }
                None => None,
            },
            Place::Setting(name) => self.settings.get(name).cloned(),
            Place::Table(_) => None,
        };
        Some(
            place.map_or_else(|| format!("{}: {problem}", self.input), |place| format!("{place}: {}", problem.message)),
        )
    }
}
