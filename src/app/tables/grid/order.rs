//! Which rows show, and in what order.

use super::Source;
use super::arranging::Arranging;
use eframe::egui::Context;

/// Up to this many rows are filtered and sorted within the frame.
const FEW_ROWS: usize = 20_000;

#[derive(Default)]
pub struct Order {
    pub filter: String,
    /// A column's name, and whether it runs from high to low.
    pub sort: Option<(String, bool)>,
    /// Set before an edit made in the grid, so that the row does not jump from under the cursor.
    pub hold: bool,
    /// `None` while every row shows in its own place.
    rows: Option<Vec<usize>>,
    /// The order that a long table is about to take.
    coming: Option<Arranging>,
    is_chosen: bool,
    total: usize,
    made_for: (u64, String, Option<(String, bool)>),
}

impl Order {
    pub fn refresh(&mut self, source: &dyn Source) {
        let is_held = std::mem::take(&mut self.hold) && source.row_count() >= self.total;
        let is_same_view = self.made_for.1 == self.filter && self.made_for.2 == self.sort;
        if is_same_view && self.made_for.0 == source.revision() && self.total == source.row_count() {
            return;
        }
        match &mut self.rows {
            Some(rows) if is_held && is_same_view && self.coming.is_none() => {
                rows.extend(self.total..source.row_count())
            }
            _ => self.arrange(source),
        }
        self.total = source.row_count();
        self.made_for = (source.revision(), self.filter.clone(), self.sort.clone());
    }

    fn arrange(&mut self, source: &dyn Source) {
        self.coming = Arranging::new(&self.filter, self.sort.as_ref(), source);
        if source.row_count() <= FEW_ROWS || self.coming.is_none() {
            self.rows = self.coming.take().map(|arranging| arranging.at_once(source));
        } else if self.total != source.row_count() {
            // The old order would name the wrong rows.
            self.rows = Some(Vec::new());
        }
    }

    /// Goes on with the order of a long table, which shows in its old one until then.
    pub fn advance(&mut self, context: &Context, source: &dyn Source) {
        if let Some(rows) = self.coming.as_mut().and_then(|coming| coming.advance(context, source)) {
            (self.rows, self.coming) = (Some(rows), None);
            context.request_repaint();
        }
    }

    /// The rows that the filter leaves, without waiting for the order of a long table.
    pub fn rows_at_once(&self, source: &dyn Source) -> Vec<usize> {
        Arranging::new(&self.filter, None, source).map(|arranging| arranging.at_once(source)).unwrap_or_default()
    }

    pub fn is_coming(&self) -> bool {
        self.coming.is_some()
    }

    /// How many rows show.
    pub fn count(&self) -> usize {
        self.rows.as_ref().map_or(self.total, Vec::len)
    }

    /// The row at a position. Positions past the end stand for new rows.
    pub fn row(&self, position: usize) -> usize {
        match &self.rows {
            Some(rows) => rows.get(position).copied().unwrap_or_else(|| self.total + position - rows.len()),
            None => position,
        }
    }

    pub fn position(&self, wanted: impl Fn(usize) -> bool) -> Option<usize> {
        (0..self.count()).find(|&position| wanted(self.row(position)))
    }

    /// Sorts from high to low by this column, unless the user has chosen an order.
    pub fn rank_by(&mut self, column: Option<&str>) {
        if !self.is_chosen {
            self.sort = column.map(|column| (column.into(), true));
        }
    }

    /// Rising, then falling, then as the table has them. Numbers start with the largest.
    pub fn cycle_sort(&mut self, column: &str, is_number: bool) {
        self.is_chosen = true;
        self.sort = match &self.sort {
            Some((name, falling)) if name == column => (*falling == is_number).then(|| (name.clone(), !is_number)),
            _ => Some((column.into(), is_number)),
        };
    }
}
