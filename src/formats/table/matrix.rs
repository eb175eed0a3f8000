//! Demands or lanes as a matrix, with origins down and destinations across.

use super::headings::Vocabulary;
use super::mapping::SAMPLE_ROWS;
use super::sheet::column_letters;
use super::{Sheet, headings, numbers};
use crate::scenario::{TableId, fold_name};
use rustc_hash::FxHashSet;
use std::{cmp::Reverse, ops::Range};

/// The positions of the columns that a matrix fills: its rows' names, its columns' names and its cells.
/// `None` for a table that cannot be one.
pub fn matrix_columns(table: TableId) -> Option<[usize; 3]> {
    let cells = match table {
        TableId::Demands => "volume",
        TableId::Lanes => "cost",
        _ => return None,
    };
    let spec = table.spec();
    Some([spec.column("from")?, spec.column("to")?, spec.column(cells)?])
}

pub(super) struct Matrix<'a> {
    sheet: &'a Sheet,
    header: usize,
    /// The column that names the origins. It is past the last one where only the header names them.
    pub origins: usize,
    /// The columns before it that only label the rows, such as a running number or a region.
    pub labels: Range<usize>,
    /// 1 where the header lacks its corner cell, as R writes it.
    shift: usize,
    /// Whether most origins are destinations too, which leaves no doubt that this is a matrix.
    pub is_square: bool,
}

impl<'a> Matrix<'a> {
    pub fn under(sheet: &'a Sheet, header: usize) -> Self {
        let mut matrix = Self { sheet, header, origins: 0, labels: 0..0, shift: 0, is_square: false };
        if matrix.is_named_across_only() {
            return Self { origins: sheet.width(), is_square: true, ..matrix };
        }
        let starts = matrix.sample().filter_map(|row| sheet.cells(row).position(|cell| !cell.is_empty()));
        let left = starts.min().unwrap_or(0);
        let square =
            [left, left + 1, sheet.width().saturating_sub(1)].into_iter().find(|&at| matrix.mirrors_header(at));
        let figures = (left + 1..sheet.width()).find(|&at| !matrix.is_wordy(at)).unwrap_or(sheet.width());
        matrix.origins = square.or_else(|| matrix.named_origins(left, figures)).unwrap_or(left);
        matrix.is_square = square.is_some();
        let heads_a_row = matrix.down(matrix.origins).any(|name| name == sheet.cell(header, left) && !name.is_empty());
        let is_leading = !heads_a_row && (matrix.origins < figures || matrix.origins == left + 1);
        matrix.labels = left..if is_leading { matrix.origins } else { left };
        matrix.shift = usize::from(matrix.origins == 0 && matrix.lacks_corner());
        matrix
    }

    pub fn rows(&self) -> Range<usize> {
        self.header + 1..self.sheet.height()
    }

    fn sample(&self) -> Range<usize> {
        self.header + 1..self.sheet.height().min(self.header + 1 + SAMPLE_ROWS)
    }

    fn down(&self, column: usize) -> impl Iterator<Item = &'a str> {
        let sheet = self.sheet;
        self.sample().map(move |row| sheet.cell(row, column))
    }

    fn words(&self, column: usize) -> impl Iterator<Item = &'a str> {
        self.down(column).filter(|cell| !numbers::is_blank(cell) && !numbers::is_numeric(cell))
    }

    fn is_wordy(&self, column: usize) -> bool {
        2 * self.words(column).count() > self.sample().len()
    }

    /// As pandas writes it without its index: a row of figures for each name across, with nothing on the diagonal.
    fn is_named_across_only(&self) -> bool {
        let (sheet, size) = (self.sheet, self.rows().len());
        let is_name = |cell: &str| !numbers::is_blank(cell) && !numbers::is_numeric(cell);
        let is_nothing = |cell: &str| numbers::is_blank(cell) || cell.chars().all(|sign| "0.,".contains(sign));
        size > 1
            && size == sheet.width()
            && (0..size).all(|column| is_name(sheet.cell(self.header, column)))
            && self.rows().enumerate().all(|(column, row)| is_nothing(sheet.cell(row, column)))
            && (0..size).all(|column| !self.is_wordy(column))
    }

    /// What a reader should be told of where the origins were found.
    pub fn doubt(&self) -> Option<String> {
        let corner = self.sheet.cell(self.header, self.origins);
        let may_be_a_destination = !corner.is_empty() && !headings::is_known(corner) && !self.is_square;
        let letters = column_letters(self.origins);
        if self.origins == self.sheet.width() {
            Some("the rows have no names, so the origins were taken in the order of the header".into())
        } else if self.origins > self.labels.start {
            Some(format!("the origins were read from column {letters}"))
        } else if may_be_a_destination && self.words(self.origins).next().is_none() {
            Some(format!("the figures in column {letters}, \"{corner}\", were taken as the names of the origins"))
        } else {
            None
        }
    }

    pub fn origin(&self, row: usize) -> &'a str {
        match self.origins == self.sheet.width() {
            true => self.destination(row - self.rows().start),
            false => self.sheet.cell(row, self.origins),
        }
    }

    fn mirrors_header(&self, column: usize) -> bool {
        let across = self.sheet.cells(self.header).filter(|cell| !cell.is_empty()).map(fold_name);
        let down: FxHashSet<String> = self.down(column).map(fold_name).collect();
        let shared = down.intersection(&across.collect()).count();
        shared > 1 && 2 * shared > self.sample().len()
    }

    /// The column of names among those before the first figures. Failing that any other, unless the corner shows that
    /// the origins are numbered.
    fn named_origins(&self, left: usize, figures: usize) -> Option<usize> {
        let heading = |column: usize| self.sheet.cell(self.header, column);
        let from = TableId::Lanes.spec().column("from");
        let says_from =
            |column| heading(column).len() > 1 && Vocabulary::of(TableId::Lanes).column(heading(column)) == from;
        let merit =
            |&column: &usize| (says_from(column), FxHashSet::from_iter(self.words(column)).len(), Reverse(column));
        let best = |columns: Range<usize>| columns.filter(|&column| self.is_wordy(column)).max_by_key(merit);
        match best(left..figures) {
            _ if says_from(left) => None,
            None if !heading(left).is_empty() => best(figures..self.sheet.width()),
            leading => leading,
        }
    }

    fn lacks_corner(&self) -> bool {
        let (sheet, width) = (self.sheet, self.sheet.row_width(self.header));
        let is_longer = |row: usize| sheet.filled_width(row) > width;
        if self.is_square {
            return self.sample().any(is_longer);
        }
        // A title is shorter than the rows too, but has headings under it.
        let starts_with_figures = self.sample().next().is_some_and(|row| numbers::is_numeric(sheet.cell(row, 1)));
        let is_full = width > 1 && sheet.cells(self.header).all(|cell| !cell.is_empty());
        let all_have_one_more = self.sample().all(|row| sheet.row_width(row) == width + 1);
        is_full && starts_with_figures && all_have_one_more && self.sample().any(is_longer)
    }

    pub fn destination(&self, column: usize) -> &'a str {
        self.sheet.cell(self.header, column.saturating_sub(self.shift))
    }

    pub fn volume_columns(&self) -> impl Iterator<Item = usize> {
        (self.labels.end..self.sheet.width()).filter(|&column| column != self.origins)
    }

    /// Whether a column holds words and no number.
    pub fn is_prose(&self, column: usize) -> bool {
        let cells = || self.rows().map(|row| self.sheet.cell(row, column));
        !cells().any(numbers::is_numeric) && !cells().all(numbers::is_blank)
    }

    /// Whether most of its headings are numbers.
    fn is_numbered(&self) -> bool {
        let headings = || self.sheet.cells(self.header).filter(|cell| !numbers::is_blank(cell));
        2 * headings().filter(|cell| numbers::is_numeric(cell)).count() > headings().count()
    }

    fn holds_numbers(&self) -> bool {
        let cells = self.volume_columns().flat_map(|column| self.down(column));
        let (numeric, other): (Vec<&str>, Vec<&str>) =
            cells.filter(|cell| !numbers::is_blank(cell)).partition(|cell| numbers::is_numeric(cell));
        if self.is_square {
            return numeric.len() * 2 >= other.len();
        }
        // A list with unknown headings has several columns of names too, but few of figures.
        let labels: usize = self.labels.clone().map(|column| self.words(column).count()).sum();
        numeric.len() > other.len() + labels && (self.labels.is_empty() || self.volume_columns().count() > 1)
    }

    /// Whether its header spans its rows, and has none of the headings of a list of demands.
    fn is_likely(&self) -> bool {
        let (sheet, header) = (self.sheet, self.header);
        let Some(first) = self.volume_columns().next() else { return false };
        let widest = self.sample().map(|row| sheet.filled_width(row)).max();
        let spans =
            widest.is_some_and(|widest| (sheet.filled_width(header) + self.shift).max(self.origins + 1) >= widest);
        // Nodes may well be called A and B, which also head the ends of a demand.
        let is_heading = |column| self.destination(column).len() > 1 && headings::is_known(self.destination(column));
        // Figures under a full row are data, though that row be no header that can be read.
        let follows_full_row = header > 0 && sheet.filled_width(header - 1) + 1 >= sheet.filled_width(header).max(3);
        let is_data = self.is_numbered() && follows_full_row && !self.destination(self.origins).is_empty();
        spans && !is_data && !self.destination(first).is_empty() && !self.volume_columns().any(is_heading)
    }

    /// The header of the matrix that starts in these rows, if one does.
    pub fn find(sheet: &'a Sheet, rows: Range<usize>) -> Option<usize> {
        let all: Vec<Self> = rows.map(|header| Self::under(sheet, header)).filter(Self::holds_numbers).collect();
        let likely = all.iter().find(|matrix| matrix.is_likely());
        // Under a header of names, a row of figures may by chance repeat those of a column.
        let is_data = |matrix: &Self| {
            matrix.is_numbered() && likely.is_some_and(|it| it.header < matrix.header && !it.is_numbered())
        };
        all.iter().find(|matrix| matrix.is_square && !is_data(matrix)).or(likely).map(|matrix| matrix.header)
    }
}
