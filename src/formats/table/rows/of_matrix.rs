//! A matrix's cells as the rows of a table.

use super::RowReader;
use crate::formats::limits;
use crate::formats::table::cells::{Filled, error_value, filled_columns};
use crate::formats::table::headings::squash;
use crate::formats::table::layout::is_total;
use crate::formats::table::matrix::{Matrix, matrix_columns};
use crate::formats::table::numbers;
use crate::scenario::{Row, TableId, some_of};

impl RowReader<'_> {
    pub(super) fn read_matrix(&mut self, keep: &mut dyn FnMut(Row)) {
        let (sheet, spec) = (self.sheet, self.mapping.table.spec());
        let Some([from, to, cells]) = matrix_columns(self.mapping.table) else { return };
        // No traffic is no demand, but a lane may well be free.
        let skips_zeros = self.mapping.table == TableId::Demands;
        let matrix = Matrix::under(sheet, self.mapping.header.unwrap_or(0));
        let (columns, rows) = self.data_of(&matrix);
        let header = self.mapping.header.unwrap_or(0);
        let names = columns.iter().map(|it| (header, it.0)).chain(rows.iter().map(|&row| (row, matrix.origins)));
        for (row, at) in names {
            let place = || sheet.source.line(sheet.line(row));
            error_value(sheet, row, at).into_iter().for_each(|fault| self.remarks.error(place(), fault));
        }
        for row in rows {
            if self.origin.lines.len() > limits::ROWS {
                return self.remarks.error(&sheet.source.label, limits::too_many(spec.name, limits::ROWS));
            }
            for &(at, column) in columns.iter().take_while(|filled| filled.0 < sheet.row_width(row)) {
                let (text, ends) = (sheet.cell(row, at), [matrix.origin(row), matrix.destination(at)]);
                let is_zero = || numbers::read_value(text, column, None) == Ok(0.0.into());
                let is_nothing = numbers::is_blank(text) || (skips_zeros && is_zero());
                if is_nothing || (ends[0] == ends[1] && !numbers::is_numeric(text)) {
                    continue;
                }
                let mut record = self.blank.clone();
                for (position, end) in [(from, ends[0]), (to, ends[1])] {
                    record.cells[position] = self.matched(end.into(), &spec.columns[position], row);
                }
                self.fill(&mut record, cells, row, (at, column));
                self.finish(record, row, keep);
            }
        }
    }

    /// The columns and rows that hold a matrix's figures. A warning names each of the others.
    fn data_of(&mut self, matrix: &Matrix) -> (Vec<Filled>, Vec<usize>) {
        let (sheet, mapping) = (self.sheet, self.mapping);
        if let Some(message) = matrix.doubt() {
            let labels = some_of(matrix.labels.clone().map(|at| mapping.heading(sheet, at)));
            let others = labels.map(|labels| format!(", leaving out {labels}")).unwrap_or_default();
            self.remarks.warn(&sheet.source.label, message + &others);
        }
        // The textbook table of costs has the supplies down its side and the demands along its foot.
        let is_margin = |name: &str| mapping.table == TableId::Lanes && ["supply", "demand"].contains(&&*squash(name));
        let mut is_kept = |what: &str, name: &str, is_prose: bool| {
            let is_aside = is_prose || is_total(name) || is_margin(name);
            let is_kept = !is_aside || self.names[&TableId::Nodes].exact(name).is_some();
            if !is_kept && !name.is_empty() {
                let message =
                    format!("the {what} \"{name}\" was left out, as it holds no {}", mapping.table.spec().name);
                self.remarks.warn(&sheet.source.label, message);
            }
            is_kept
        };
        let mut columns = filled_columns(sheet, mapping);
        columns.retain(|&(at, _)| is_kept("column", matrix.destination(at), matrix.is_prose(at)));
        (columns, matrix.rows().filter(|&row| is_kept("row", matrix.origin(row), false)).collect())
    }
}
