//! Whole blocks of cells: copying, pasting, filling and emptying.

use super::{Entered, Grid, Source, Spot};
use crate::app::action::{Action, Tone};
use crate::app::tables::entry::settle_decimals;
use crate::formats::table::{Sheet, guard_formula};
use crate::scenario::Value;
use std::ops::Range;

impl Grid {
    pub(super) fn copy(&self, source: &dyn Source, with_headings: bool) -> String {
        self.as_text(source, self.positions(), self.columns(), with_headings)
    }

    /// Every row on show, under the headings.
    pub fn copy_all(&mut self, source: &dyn Source) -> String {
        self.order.refresh(source);
        self.as_text(source, 0..self.order.count(), 0..source.headings().len(), true)
    }

    /// Cells parted by tabs, as spreadsheets copy them, with every digit of each number.
    fn as_text(
        &self,
        source: &dyn Source,
        positions: Range<usize>,
        columns: Range<usize>,
        with_headings: bool,
    ) -> String {
        let line = |value: &dyn Fn(usize) -> Value| {
            columns.clone().map(|column| cell_text(&value(column))).collect::<Vec<_>>().join("\t")
        };
        let headings = with_headings.then(|| line(&|column| source.headings()[column].name.as_str().into()));
        let rows = positions.map(|position| line(&|column| source.value(self.order.row(position), column)));
        headings.into_iter().chain(rows).collect::<Vec<_>>().join("\n")
    }

    /// Pastes from the top left of the marked block, adding rows as needed. One value fills the whole block.
    pub fn paste(&mut self, text: &str, source: &dyn Source, actions: &mut Vec<Action>) {
        let pasted = self.pasted_cells(text, source).and_then(|(mut cells, corner)| {
            let doubt = settle_decimals(&mut cells, |column| source.headings()[column].is_number);
            self.write("Paste", &cells, source, actions)?;
            actions.extend(doubt.map(|doubt| Action::Notify(Tone::Warning, doubt)));
            Ok(corner)
        });
        match pasted {
            Ok(corner) => {
                (self.cursor, self.corner) = (self.top_left(), corner);
                let rows: Vec<_> =
                    (self.cursor.position..=corner.position).map(|position| self.order.row(position)).collect();
                source.select(&rows, self.columns(), false, actions);
            }
            Err(refusal) => actions.push(Action::error(format!("Nothing was pasted. {refusal}"))),
        }
    }

    fn top_left(&self) -> Spot {
        Spot { position: self.positions().start, column: self.columns().start }
    }

    /// The cells, and the bottom right of the block that they cover.
    fn pasted_cells(&self, text: &str, source: &dyn Source) -> Result<(Vec<Entered>, Spot), String> {
        // With a tab in the text, a comma in a name cannot pass for a separator.
        let sheet = Sheet::from_clipboard(&format!("{text}\n\t")).map_err(|error| error.to_string())?;
        let last = sheet.height().checked_sub(1).ok_or("The clipboard holds no cells.")?;
        // The sheet leaves out empty rows. Its lines still count them, unless a cell may span several.
        let below = |row: usize| if text.contains('"') { row } else { sheet.line(row) as usize - 1 };
        let (start, height) = (self.top_left(), below(last) + 1);
        let first_width =
            text.lines().next().filter(|_| !text.contains('"')).map_or(0, |line| line.split('\t').count());
        let width = sheet.width().max(first_width.min(source.headings().len() - start.column));
        if (height, width) == (1, 1) && !self.positions().is_empty() {
            let corner = Spot { position: self.positions().end - 1, column: self.columns().end - 1 };
            return Ok((self.marked_cells(source, sheet.cell(0, 0)), corner));
        }
        let corner = Spot { position: start.position + height - 1, column: start.column + width - 1 };
        if corner.column >= source.headings().len() {
            let room = source.headings().len() - start.column;
            return Err(format!("The clipboard has {width} columns, and only {room} fit from the cursor on."));
        }
        if corner.position >= self.order.count() && source.new_row_hint().is_none() {
            return Err(format!("The clipboard has {height} rows, and they do not fit from the cursor on."));
        }
        let mut rows = vec![None; height];
        (0..=last).for_each(|row| rows[below(row)] = Some(row));
        let mut cells = Vec::new();
        for (position, row) in (start.position..).zip(rows) {
            let text = |across| row.map_or("", |row| sheet.cell(row, across)).to_owned();
            cells.extend((0..width).map(|across| (self.order.row(position), start.column + across, text(across))));
        }
        Ok((cells, corner))
    }

    /// Copies the first marked row down the others, or the row above into a single one.
    pub fn fill_down(&mut self, source: &dyn Source, actions: &mut Vec<Action>) {
        self.settle(source);
        let positions = self.positions();
        let Some(from) =
            positions.start.checked_sub(usize::from(positions.len() == 1)).filter(|_| !positions.is_empty())
        else {
            return actions.push(Action::info("Mark a cell and those below it, then fill down."));
        };
        let mut cells = Vec::new();
        for column in self.columns() {
            let text = source.value(self.order.row(from), column).to_string();
            cells.extend((from + 1..positions.end).map(|position| (self.order.row(position), column, text.clone())));
        }
        if let Err(refusal) = self.write("Fill down", &cells, source, actions) {
            actions.push(Action::error(refusal));
        }
    }

    pub fn clear(&mut self, source: &dyn Source, actions: &mut Vec<Action>) {
        self.settle(source);
        if let Err(refusal) = self.write("Empty cells", &self.marked_cells(source, ""), source, actions) {
            actions.push(Action::error(refusal));
        }
    }

    pub(super) fn marked_cells(&self, source: &dyn Source, text: &str) -> Vec<Entered> {
        let columns = self.columns().filter(|&column| source.headings()[column].is_editable);
        self.marked_rows()
            .into_iter()
            .flat_map(|row| columns.clone().map(move |column| (row, column, text.into())))
            .collect()
    }
}

fn cell_text(value: &Value) -> String {
    let text = value.to_string();
    let text = if value.number().is_some() { text } else { guard_formula(&text).into() };
    if text.contains(['\t', '\n', '\r', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}
