//! Where each cell lies. The headings, the row numbers and the first column stay put while the rest scrolls.

use super::{Look, Source, Spot, decimals};
use crate::map::text_width;
use crate::text::shorten;
use eframe::egui::{Color32, FontId, Pos2, Rangef, Rect, Ui, Vec2, vec2};
use rustc_hash::FxHashMap;
use std::ops::Range;

pub const ROW_HEIGHT: f32 = 23.0;
pub const HEADER_HEIGHT: f32 = 32.0;
pub const PADDING: f32 = 7.0;
pub const SMALL_TEXT_SIZE: f32 = 11.0;
pub const TEXT_SIZE: f32 = 13.0;
/// Room past the last row and column, so that the scroll bars cover neither.
const SLACK: f32 = 12.0;
/// Columns are fitted to about this many cells at each end of the table.
const SAMPLED_CELLS: usize = 2000;
/// This much of a wide column says more than the gaps that its room would make in the others.
const WORTH_SHOWING: f32 = 160.0;
const SORT_MARK: f32 = 13.0;

#[derive(Default)]
pub struct Widths {
    /// By the column's name. Fitted widths only grow, so that an edit does not make the table twitch.
    fitted: FxHashMap<String, f32>,
    chosen: FxHashMap<String, f32>,
    /// The left side of each column, and the right side of the last.
    edges: Vec<f32>,
    decimals: Vec<usize>,
    made_for: Option<(u64, usize, f32)>,
}

impl Widths {
    pub fn refresh(&mut self, ui: &Ui, source: &dyn Source) {
        let key = Some((source.revision(), source.headings().len(), ui.available_width()));
        if std::mem::replace(&mut self.made_for, key) == key {
            return;
        }
        let count = source.row_count();
        let width_of = |text: &str, size: f32| {
            let galley =
                ui.painter().layout_no_wrap(shorten(text, 60).into(), FontId::proportional(size), Color32::PLACEHOLDER);
            galley.size().x + 2.0 * PADDING + 2.0
        };
        self.edges = vec![width_of(&"0".repeat(count.max(10).ilog10() as usize + 1), SMALL_TEXT_SIZE).ceil()];
        // A matrix has so many columns that each must make do with a smaller sample.
        let reach = (SAMPLED_CELLS / source.headings().len()).clamp(2, 100);
        self.decimals.clear();
        for (column, heading) in source.headings().iter().enumerate() {
            let reach = if column == 0 { 100 } else { reach };
            let sample = (0..count.min(reach)).chain(count.saturating_sub(reach).max(reach)..count);
            self.decimals.push(if heading.is_number { decimals::of_column(source, column, sample.clone()) } else { 0 });
            let texts =
                sample.map(|row| self.look(source, row, column).text).map(|text| (text_width(&text, 1.0), text));
            let cells = texts
                .max_by(|one, other| one.0.total_cmp(&other.0))
                .map_or(0.0, |(_, text)| width_of(&text, TEXT_SIZE) + 4.0);
            let title =
                (width_of(&heading.title, TEXT_SIZE) * 1.03 + SORT_MARK).max(width_of(&heading.unit, SMALL_TEXT_SIZE));
            let least = if heading.is_number { 56.0 } else { 84.0 };
            let fitted = self.fitted.entry(heading.name.clone()).or_default();
            *fitted = fitted.max(cells.max(title).clamp(least, if column == 0 { 240.0 } else { 420.0 }).ceil());
            self.edges.push(self.edges[column] + self.chosen.get(&heading.name).unwrap_or(fitted));
        }
        if self.chosen.is_empty() {
            self.end_on_an_edge(ui.available_width());
        }
    }

    /// A cell as it is drawn, with its column's decimals.
    pub fn look(&self, source: &dyn Source, row: usize, column: usize) -> Look {
        match self.decimals.get(column).filter(|_| source.headings()[column].is_number) {
            Some(&decimals) => decimals::aligned(source, row, column, decimals),
            None => source.look(row, column),
        }
    }

    /// Widens the columns that fit until they fill the room, so that the next is not cut through its heading and
    /// its figures.
    fn end_on_an_edge(&mut self, room: f32) {
        let fitting = self.edges.partition_point(|edge| *edge <= room).saturating_sub(1);
        let spare = room - self.edges[fitting];
        if fitting > 1 && fitting + 1 < self.edges.len() && spare < WORTH_SHOWING {
            for (column, edge) in self.edges.iter_mut().enumerate() {
                *edge += (spare * column.min(fitting) as f32 / fitting as f32).floor();
            }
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
