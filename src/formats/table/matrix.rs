//! Demands or lanes as a matrix, with origins down and destinations across.

use super::{Sheet, fold_name, headings, numbers};
use crate::scenario::TableId;
use rustc_hash::FxHashSet;

/// The rows that are enough to see a matrix's shape.
const SAMPLE_ROWS: usize = 50;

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
    /// The column that names the origins.
    pub origins: usize,
    /// 1 where the header lacks its corner cell, as R writes it.
    shift: usize,
    /// Whether most origins are destinations too, which leaves no doubt that this is a matrix.
    is_square: bool,
}

impl<'a> Matrix<'a> {
    pub fn under(sheet: &'a Sheet, header: usize) -> Self {
        let rows = || (header + 1..sheet.height()).take(SAMPLE_ROWS);
        let across: FxHashSet<String> = sheet.cells(header).filter(|cell| !cell.is_empty()).map(fold_name).collect();
        let shared = |column: usize| {
            let down: FxHashSet<String> = rows().map(|row| fold_name(sheet.cell(row, column))).collect();
            down.intersection(&across).count()
        };
        let left = rows().filter_map(|row| sheet.cells(row).position(|cell| !cell.is_empty())).min().unwrap_or(0);
        let is_square = |&column: &usize| shared(column) > 1 && shared(column) * 2 > rows().count();
        let square = [left, left + 1, sheet.width().saturating_sub(1)].into_iter().find(is_square);
        let is_short = rows().any(|row| sheet.filled_width(row) > sheet.row_width(header));
        let shift = usize::from(square == Some(0) && is_short);
        Self { sheet, header, origins: square.unwrap_or(left), shift, is_square: square.is_some() }
    }

    pub fn destination(&self, column: usize) -> &'a str {
        self.sheet.cell(self.header, column.saturating_sub(self.shift))
    }

    pub fn volume_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.sheet.width()).filter(|&column| column != self.origins && (column > self.origins || self.is_square))
    }

    /// Whether a column holds words and no number.
    pub fn is_prose(&self, column: usize) -> bool {
        !(self.header + 1..self.sheet.height()).any(|row| numbers::is_numeric(self.sheet.cell(row, column)))
    }

    /// Whether most of its headings are numbers.
    fn is_numbered(&self) -> bool {
        let headings = || self.sheet.cells(self.header).filter(|cell| !numbers::is_blank(cell));
        2 * headings().filter(|cell| numbers::is_numeric(cell)).count() > headings().count()
    }

    fn holds_numbers(&self) -> bool {
        let rows = (self.header + 1..self.sheet.height()).take(SAMPLE_ROWS);
        let cells = rows.flat_map(|row| self.volume_columns().map(move |column| self.sheet.cell(row, column)));
        let (numeric, other): (Vec<&str>, Vec<&str>) =
            cells.filter(|cell| !numbers::is_blank(cell)).partition(|cell| numbers::is_numeric(cell));
        if self.is_square { numeric.len() * 2 >= other.len() } else { numeric.len() > other.len() }
    }

    /// Whether its header spans its rows, and has none of the headings of a list of demands.
    fn is_likely(&self) -> bool {
        let (sheet, header) = (self.sheet, self.header);
        let widest = (header + 1..sheet.height()).take(SAMPLE_ROWS).map(|row| sheet.filled_width(row)).max();
        let spans = widest.is_some_and(|widest| sheet.filled_width(header) >= widest.max(self.origins + 2));
        // Nodes may well be called A and B, which also head the ends of a demand.
        let is_heading = |column| self.destination(column).len() > 1 && headings::is_known(self.destination(column));
        spans && !self.destination(self.origins + 1).is_empty() && !self.volume_columns().any(is_heading)
    }

    /// The header of the matrix that starts in these rows, if one does.
    pub fn find(sheet: &'a Sheet, rows: std::ops::Range<usize>) -> Option<usize> {
        let all: Vec<Self> = rows.map(|header| Self::under(sheet, header)).filter(Self::holds_numbers).collect();
        let likely = all.iter().find(|matrix| matrix.is_likely());
        // Under a header of names, a row of figures may by chance repeat those of a column.
        let is_data = |matrix: &Self| {
            matrix.is_numbered() && likely.is_some_and(|it| it.header < matrix.header && !it.is_numbered())
        };
        all.iter().find(|matrix| matrix.is_square && !is_data(matrix)).or(likely).map(|matrix| matrix.header)
    }
}
