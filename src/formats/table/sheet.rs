//! A grid of cells as the user saved it, before any meaning is given to them.

use crate::formats::{Source, limits};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug)]
struct StoredCell {
    /// Where its text ends. It starts where the one before it ends.
    end: u32,
    is_number: bool,
    /// Whether it is a number of hours that the spreadsheet shows as a time.
    is_time: bool,
}

/// Empty rows are left out, and each row remembers its line. All text shares one buffer, as there may be millions.
#[derive(Clone, Debug, Default)]
pub struct Sheet {
    /// The file's name without its ending, or the sheet's name.
    pub name: String,
    pub source: Source,
    /// What parted the cells, if they came as text.
    pub separator: Option<char>,
    /// Whether the workbook hides it. Of two sheets that could be one table, the visible one is meant.
    pub is_hidden: bool,
    text: String,
    cells: Vec<StoredCell>,
    /// The position after each row's last cell, and its line.
    rows: Vec<(u32, u32)>,
    width: usize,
}

impl Sheet {
    pub(in crate::formats) fn new(name: &str, source: Source, separator: Option<char>) -> Self {
        Self { name: name.into(), source, separator, ..Self::default() }
    }

    /// `is_number` marks a spreadsheet's own number, whose text has a decimal point whatever the user's habits.
    pub(in crate::formats) fn push_cell(&mut self, text: &str, is_number: bool) -> Result<(), String> {
        self.text.push_str(text);
        let end = u32::try_from(self.text.len()).map_err(|_| limits::too_many("bytes of text", u32::MAX as usize))?;
        self.cells.push(StoredCell { end, is_number, is_time: false });
        match self.cells.len() {
            count if count > limits::CELLS => Err(limits::too_many("cells", limits::CELLS)),
            _ if self.open_cells() > limits::COLUMNS => Err(limits::too_many("columns", limits::COLUMNS)),
            _ => Ok(()),
        }
    }

    pub(super) fn mark_last_as_time(&mut self) {
        self.cells.last_mut().into_iter().for_each(|cell| cell.is_time = true);
    }

    /// With the value of each merged cell in every row that it spans. Each is its column, and its first and last line.
    /// Rows that hold nothing else stay out, as a merged title or footnote is one row.
    pub(super) fn with_merged(self, mut merged: Vec<(usize, [u32; 2])>) -> Result<Self, String> {
        if merged.is_empty() {
            return Ok(self);
        }
        merged.sort_by_key(|(_, lines)| lines[0]);
        let mut sheet =
            Self { is_hidden: self.is_hidden, ..Self::new(&self.name, self.source.clone(), self.separator) };
        // For each column, the row that holds the value and the last line that it spans.
        let (mut merged, mut spans) = (merged.into_iter().peekable(), BTreeMap::new());
        for row in 0..self.height() {
            let line = self.line(row);
            while let Some((column, [first, last])) = merged.next_if(|(_, lines)| lines[0] <= line) {
                spans.extend((first == line && column < self.row_width(row)).then_some((column, (row, last))));
            }
            spans.retain(|_, &mut (_, last)| line <= last);
            for column in 0..self.row_width(row).max(spans.last_key_value().map_or(0, |(column, _)| column + 1)) {
                let holder = spans.get(&column).map_or(row, |span| span.0);
                sheet.push_cell(self.cell(holder, column), self.is_number(holder, column))?;
                if self.is_time(holder, column) {
                    sheet.mark_last_as_time();
                }
            }
            sheet.end_row(line)?;
        }
        Ok(sheet)
    }

    /// The cells of the row that is not yet ended.
    pub(super) fn open_cells(&self) -> usize {
        self.cells.len() - self.first_cell(self.rows.len())
    }

    pub(in crate::formats) fn end_row(&mut self, line: u32) -> Result<(), String> {
        let first = self.first_cell(self.rows.len());
        if self.start_of(first) == self.text.len() {
            self.cells.truncate(first);
            return Ok(());
        }
        self.rows.push((self.cells.len() as u32, line));
        self.width = self.width.max(self.filled_width(self.rows.len() - 1));
        if self.rows.len() > limits::ROWS { Err(limits::too_many("rows", limits::ROWS)) } else { Ok(()) }
    }

    fn first_cell(&self, row: usize) -> usize {
        row.checked_sub(1).map_or(0, |before| self.rows[before].0 as usize)
    }

    fn start_of(&self, cell: usize) -> usize {
        cell.checked_sub(1).map_or(0, |before| self.cells[before].end as usize)
    }

    fn position(&self, row: usize, column: usize) -> Option<usize> {
        let end = self.rows.get(row)?.0 as usize;
        Some(self.first_cell(row) + column).filter(|&position| position < end)
    }

    /// The number of rows that hold something.
    pub fn height(&self) -> usize {
        self.rows.len()
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// The cells that a row has, empty ones at its end included. None outside the grid.
    pub(super) fn row_width(&self, row: usize) -> usize {
        self.rows.get(row).map_or(0, |end| end.0 as usize - self.first_cell(row))
    }

    pub(super) fn filled_width(&self, row: usize) -> usize {
        (0..self.row_width(row)).rfind(|&column| !self.cell(row, column).is_empty()).map_or(0, |last| last + 1)
    }

    /// Trimmed, and empty outside the grid.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.position(row, column).map_or("", |at| &self.text[self.start_of(at)..self.cells[at].end as usize])
    }

    pub fn cells(&self, row: usize) -> impl Iterator<Item = &str> {
        (0..self.row_width(row)).map(move |column| self.cell(row, column))
    }

    pub(super) fn is_number(&self, row: usize, column: usize) -> bool {
        self.position(row, column).is_some_and(|at| self.cells[at].is_number)
    }

    pub(super) fn is_time(&self, row: usize, column: usize) -> bool {
        self.position(row, column).is_some_and(|at| self.cells[at].is_time)
    }

    /// As the user's editor counts it.
    pub fn line(&self, row: usize) -> u32 {
        self.rows[row].1
    }
}

/// Without the spaces around it, visible or not.
pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}'))
}

/// A column as a spreadsheet calls it: A, B, ... Z, AA.
pub fn column_letters(column: usize) -> String {
    let before = (column / 26).checked_sub(1).map(column_letters).unwrap_or_default();
    format!("{before}{}", char::from(b'A' + (column % 26) as u8))
}
