//! Where each cell lies. The headings, the row numbers and the first column stay put while the rest scrolls.

use super::{Source, Spot};
use crate::report::{shorten, text_width};
use eframe::egui::{Pos2, Rangef, Rect, Vec2, vec2};
use rustc_hash::FxHashMap;
use std::ops::Range;

pub const ROW_HEIGHT: f32 = 24.0;
pub const HEADER_HEIGHT: f32 = 26.0;
pub const PADDING: f32 = 8.0;
pub const TEXT_SIZE: f32 = 13.0;
/// Room past the last row and column, so that the scroll bars cover neither.
const SLACK: f32 = 12.0;
/// Columns are fitted to this many rows at each end of the table.
const SAMPLE: usize = 60;

#[derive(Default)]
pub struct Widths {
    /// By the column's name. Fitted widths only grow, so that an edit does not make the table twitch.
    fitted: FxHashMap<String, f32>,
    chosen: FxHashMap<String, f32>,
    /// The left side of each column, and the right side of the last.
    edges: Vec<f32>,
    made_for: Option<(u64, usize)>,
}

impl Widths {
    pub fn refresh(&mut self, source: &dyn Source) {
        let key = Some((source.revision(), source.headings().len()));
        if std::mem::replace(&mut self.made_for, key) == key {
            return;
        }
        let count = source.row_count();
        let width_of = |text: &str| text_width(&shorten(text, 60), TEXT_SIZE) * 1.08 + 2.0 * PADDING;
        self.edges = vec![width_of(&count.max(10).to_string())];
        for (column, heading) in source.headings().iter().enumerate() {
            let sample = (0..count.min(SAMPLE)).chain(count.saturating_sub(SAMPLE).max(SAMPLE)..count);
            let cells = sample.map(|row| width_of(&source.look(row, column).text)).fold(0.0, f32::max);
            let title = width_of(&format!("{} {}", heading.title, heading.unit)) + 12.0;
            let least = if heading.is_number { 56.0 } else { 104.0 };
            let fitted = self.fitted.entry(heading.name.clone()).or_default();
            *fitted = fitted.max(cells.max(title).clamp(least, if column == 0 { 240.0 } else { 420.0 }).ceil());
            self.edges.push(self.edges[column] + self.chosen.get(&heading.name).unwrap_or(fitted));
        }
    }

    /// `None` goes back to the fitted width.
    pub fn choose(&mut self, name: &str, width: Option<f32>) {
        match width {
            Some(width) => self.chosen.insert(name.into(), width.clamp(36.0, 900.0)),
            None => self.chosen.remove(name),
        };
        self.made_for = None;
    }

    pub fn content_size(&self, lines: usize) -> Vec2 {
        vec2(self.edges[self.edges.len() - 1], HEADER_HEIGHT + lines as f32 * ROW_HEIGHT) + Vec2::splat(SLACK)
    }

    /// The scroll offset nearest to this one at which a cell shows whole.
    pub fn offset_showing(&self, spot: Spot, offset: Vec2, view: Vec2) -> Vec2 {
        let top = spot.position as f32 * ROW_HEIGHT;
        let y = offset.y.max(top + ROW_HEIGHT + HEADER_HEIGHT + SLACK - view.y).min(top);
        match self.edges.get(spot.column..spot.column + 2) {
            Some([left, right]) if spot.column > 0 => {
                vec2(offset.x.max(right + SLACK - view.x).min(left - self.edges[1]), y)
            }
            _ => vec2(0.0, y),
        }
    }
}

/// The grid on screen in one frame.
pub struct Layout {
    pub view: Rect,
    offset: Vec2,
    edges: Vec<f32>,
}

impl Layout {
    pub fn new(view: Rect, offset: Vec2, widths: &Widths) -> Self {
        Self { view, offset: offset.round(), edges: widths.edges.clone() }
    }

    pub fn body(&self) -> Rect {
        self.view.with_min_y(self.view.top() + HEADER_HEIGHT)
    }

    /// How many whole rows fit.
    pub fn page(&self) -> usize {
        (self.body().height() / ROW_HEIGHT).max(1.0) as usize
    }

    pub fn gutter(&self) -> Rangef {
        Rangef::new(self.view.left(), self.view.left() + self.edges[0])
    }

    pub fn across(&self, column: usize) -> Rangef {
        let left = self.view.left() - if column == 0 { 0.0 } else { self.offset.x };
        Rangef::new(left + self.edges[column], left + self.edges[column + 1])
    }

    /// The part of the view in which a column can show.
    pub fn lane(&self, column: usize) -> Rangef {
        Rangef::new(self.view.left() + self.edges[column.min(1)], self.view.right())
    }

    pub fn down(&self, position: usize) -> Rangef {
        // Single precision would make the rows of a long table uneven.
        let top = self.body().top() + (position as f64 * f64::from(ROW_HEIGHT) - f64::from(self.offset.y)) as f32;
        Rangef::new(top, top + ROW_HEIGHT)
    }

    pub fn cell(&self, spot: Spot) -> Rect {
        Rect::from_x_y_ranges(self.across(spot.column), self.down(spot.position))
    }

    pub fn positions_in_view(&self, lines: usize) -> Range<usize> {
        let first = (self.offset.y / ROW_HEIGHT) as usize;
        first.min(lines)..(first + self.page() + 2).min(lines)
    }

    pub fn columns_in_view(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let first = self.column_at(self.offset.x + self.edges[1]).max(1);
        std::iter::once(0).chain(first..=self.column_at(self.offset.x + self.view.width()))
    }

    /// The cell nearest to a point, however far down that lies.
    pub fn spot_at(&self, point: Pos2) -> Spot {
        let x = point.x - self.view.left();
        let position = (f64::from(point.y - self.body().top()) + f64::from(self.offset.y)) / f64::from(ROW_HEIGHT);
        Spot {
            position: position as usize,
            column: if x < self.edges[1] { 0 } else { self.column_at(x + self.offset.x) },
        }
    }

    fn column_at(&self, x: f32) -> usize {
        self.edges.partition_point(|edge| *edge <= x).clamp(1, self.edges.len() - 1) - 1
    }
}
