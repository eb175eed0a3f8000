//! What a reader has to say about its input, and where in the user's files each row came from.

use crate::scenario::{Model, Place, Problem, Severity, TableId, UsedBy};
use rustc_hash::{FxHashMap, FxHashSet};
use std::{fmt, io, path::Path};

/// Beyond this many of one severity, remarks are only counted.
const MOST_LISTED: usize = 1000;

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

/// Errors and warnings in the order found, each starting with its place.
#[derive(Clone, Debug, Default)]
pub struct Remarks {
    errors: Vec<String>,
    /// Errors that bar only some models. Which is chosen is not known until the options are applied.
    errors_for_some: Vec<(UsedBy, String)>,
    warnings: Vec<String>,
    unlisted_errors: usize,
    unlisted_warnings: usize,
}

impl Remarks {
    pub fn error(&mut self, place: impl fmt::Display, message: impl fmt::Display) {
        self.add(Severity::Error, format_args!("{place}: {message}"));
    }

    pub fn warn(&mut self, place: impl fmt::Display, message: impl fmt::Display) {
        self.add(Severity::Warning, format_args!("{place}: {message}"));
    }

    pub fn add(&mut self, severity: Severity, text: impl fmt::Display) {
        let (listed, unlisted) = match severity {
            Severity::Error => (&mut self.errors, &mut self.unlisted_errors),
            Severity::Warning => (&mut self.warnings, &mut self.unlisted_warnings),
        };
        if listed.len() < MOST_LISTED {
            listed.push(text.to_string());
        } else {
            *unlisted += 1;
        }
    }

    /// Takes in remarks on a table or column that these models read.
    pub(super) fn take(&mut self, used_by: UsedBy, other: Self) {
        other.warnings.into_iter().for_each(|text| self.add(Severity::Warning, text));
        self.unlisted_warnings += other.unlisted_warnings;
        self.errors_for_some.extend(other.errors_for_some);
        if used_by.is_logistic() {
            let errors = with_rest(&other.errors, other.unlisted_errors, "errors");
            self.errors_for_some.extend(errors.into_iter().map(|text| (used_by, text)));
        } else {
            other.errors.into_iter().for_each(|text| self.add(Severity::Error, text));
            self.unlisted_errors += other.unlisted_errors;
        }
    }

    pub(super) fn error_for(&mut self, used_by: UsedBy, place: impl fmt::Display, message: impl fmt::Display) {
        match used_by.is_logistic() {
            true if self.errors_for_some.len() >= MOST_LISTED => self.unlisted_warnings += 1,
            true => self.errors_for_some.push((used_by, format!("{place}: {message}"))),
            false => self.error(place, message),
        }
    }

    /// With the errors that are no bar to this model as warnings.
    pub(super) fn for_model(&self, model: Model) -> Self {
        let mut remarks = Self { errors_for_some: Vec::new(), ..self.clone() };
        for (used_by, text) in &self.errors_for_some {
            remarks.add(if used_by.spares(model) { Severity::Warning } else { Severity::Error }, text);
        }
        remarks
    }

    pub fn errors(&self) -> Vec<String> {
        let for_some = self.errors_for_some.iter().map(|error| error.1.clone());
        for_some.chain(with_rest(&self.errors, self.unlisted_errors, "errors")).collect()
    }

    pub fn warnings(&self) -> Vec<String> {
        with_rest(&self.warnings, self.unlisted_warnings, "warnings")
    }
}

fn with_rest(listed: &[String], unlisted: usize, kind: &str) -> Vec<String> {
    listed.iter().cloned().chain((unlisted > 0).then(|| format!("and {unlisted} more {kind}"))).collect()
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
    pub lines: Vec<u32>,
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
}

impl Origins {
    /// The problem with its place in the user's files, unless the reader has reported that place itself.
    pub fn locate(&self, problem: &Problem) -> Option<String> {
        let place = match problem.place {
            Place::Cell { table, row, column } => match self.tables.get(&table) {
                Some(origin) if origin.unread.contains(&(row, column)) => return None,
                Some(origin) if origin.missing_columns.contains(&column) => return None,
                Some(origin) => origin.lines.get(row).map(|&line| origin.source.cell(line, column)),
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
