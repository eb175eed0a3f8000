//! Text with commas, semicolons, tabs or bars between its cells.
//!
//! The splitting is ours because the csv crate swallows the rest of a file after an unclosed quote without a word,
//! and does not see a quote that follows a space.

use super::sheet::{Sheet, trim};
use super::{headings, numbers};
use crate::formats::{
    Error, Source,
    text::{Lines, without_fence},
};
use std::{borrow::Cow, cmp::Reverse};

/// Where two fit equally, the earlier wins: a tab is rarely part of a value, and a comma often is.
const SEPARATORS: [char; 4] = ['\t', ';', ',', '|'];
const SAMPLE_ROWS: usize = 60;

impl Sheet {
    pub(in crate::formats) fn from_text(name: &str, label: &str, text: &str) -> Result<Self, Error> {
        let stated = stated_separator(text);
        let separator = stated.map_or_else(|| likely_separator(text), |(separator, _)| separator);
        let mut sheet = Self::new(name, Source::file(label), Some(separator));
        split(&mut sheet, text, stated.map_or(0, |(_, length)| length), usize::MAX)?;
        Ok(sheet)
    }

    /// Spreadsheets copy with tabs, so a lone column of `1,5` and `2,5` stays one column.
    pub fn from_clipboard(text: &str) -> Result<Self, Error> {
        let text = &*without_fence(text.into());
        let separator = likely_separator(text);
        let in_columns = !text.contains('\t') && text.lines().count() > 1 && !text.lines().all(numbers::is_numeric);
        let separator = if in_columns && separator != ' ' { separator } else { '\t' };
        let mut sheet = Self::new("", Source::file("the clipboard"), Some(separator));
        split(&mut sheet, text, 0, usize::MAX)?;
        Ok(sheet)
    }
}

/// Excel's `sep=;` on the first line, and the length of that statement.
fn stated_separator(text: &str) -> Option<(char, usize)> {
    let first = text.split(['\r', '\n']).next()?;
    let mut rest = first.trim_matches('"').strip_prefix("sep=")?.chars();
    Some((rest.next().filter(char::is_ascii)?, first.len()))
}

/// The one that shows the most known headings in a row, or else the most rows of one width.
fn likely_separator(text: &str) -> char {
    // In a list of names alone, a tab or a semicolon is part of a name.
    if text.lines().next().is_some_and(|first| first.eq_ignore_ascii_case("name")) {
        return ',';
    }
    let fit = |separator: char| {
        let mut sample = Sheet::new("", Source::default(), Some(separator));
        // What was read before a fault still counts.
        split(&mut sample, text, 0, SAMPLE_ROWS).ok();
        let rows = || (0..sample.height()).filter(|&row| sample.row_width(row) > 1);
        // A whole line such as `from,to,volume` would pass for a heading with its unit.
        let is_heading = |cell: &&str| !cell.contains(',') && headings::is_known(cell);
        let known = rows().map(|row| (sample.cells(row).filter(is_heading).count(), Reverse(sample.line(row)))).max();
        let alike = |row| rows().filter(|&other| sample.row_width(other) == sample.row_width(row)).count();
        (known.filter(|known| known.0 > 1), rows().map(alike).max())
    };
    let best = SEPARATORS.into_iter().rev().map(|separator| (fit(separator), separator)).max_by_key(|best| best.0);
    match best {
        Some(((_, None), _)) if fit(' ').0.is_some() => ' ',
        // Relnet's own tables start so, and their notes may hold anything.
        Some(((None, _), _)) if text.starts_with("name,") => ',',
        Some(((_, Some(_)), separator)) => separator,
        _ => ',',
    }
}

fn split(sheet: &mut Sheet, text: &str, mut position: usize, most_rows: usize) -> Result<(), Error> {
    let separator = sheet.separator.unwrap_or(',');
    let mut lines = Lines::new(text);
    while position < text.len() && sheet.height() < most_rows {
        let line = lines.at(position);
        let mut read_row = || loop {
            let (cell, length) = next_cell(&text[position..], separator)?;
            sheet.push_cell(unguard(trim(&cell)), false)?;
            position += length + 1;
            if !text[position - 1..].starts_with(separator) {
                return sheet.end_row(line);
            }
        };
        read_row().map_err(|fault: String| Error::at(sheet.source.line(line), fault))?;
    }
    Ok(())
}

/// The cell at the start of the text, and how far it is to the separator or line end after it.
fn next_cell(text: &str, separator: char) -> Result<(Cow<'_, str>, usize), String> {
    let ends = [separator as u8, b'\r', b'\n'];
    let to_end = |from: usize| from + text[from..].bytes().take_while(|byte| !ends.contains(byte)).count();
    let start = text.len() - text.trim_start_matches(' ').len();
    // Excel keeps leading zeros as ="007".
    let Some(inner) = text[start..].strip_prefix('"').or_else(|| text[start..].strip_prefix("=\"")) else {
        return Ok((text[start..to_end(start)].into(), to_end(start)));
    };
    let mut length = 0;
    loop {
        length += inner[length..].find('"').ok_or("a quotation mark is opened here and never closed")?;
        if !inner[length + 1..].starts_with('"') {
            break;
        }
        length += 2;
    }
    let (quoted, after) = (&inner[..length], text.len() - inner.len() + length + 1);
    if text[after..to_end(after)].trim().is_empty() {
        Ok((if quoted.contains('"') { quoted.replace("\"\"", "\"").into() } else { quoted.into() }, to_end(after)))
    } else if quoted.contains(['\r', '\n']) {
        Err("a quotation mark is opened here and not closed before the next cell".into())
    } else {
        // The quotes are part of the text, as in "Nord" depot.
        Ok((text[start..to_end(after)].into(), to_end(after)))
    }
}

fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// Text for a CSV cell or the clipboard that no spreadsheet will run. Reading takes the apostrophe off again.
pub fn guard_formula(text: &str) -> Cow<'_, str> {
    if looks_like_formula(text) { format!("'{text}").into() } else { text.into() }
}

fn unguard(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| looks_like_formula(rest)).unwrap_or(text)
}
