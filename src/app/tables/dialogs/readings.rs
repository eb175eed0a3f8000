//! Each measured load beside the one that an estimate gives.

use crate::app::theme;
use crate::models::tomography::{Reading, Verdict};
use crate::scenario::Scenario;
use eframe::egui::{Align, Color32, Label, Layout, Rect, RichText, ScrollArea, Sense, Ui, UiBuilder, vec2};

const ROW_HEIGHT: f32 = 22.0;
/// With half a row, which shows that there are more.
const HEIGHT: f32 = 8.5 * ROW_HEIGHT;
const PADDING: f32 = 6.0;
/// Each column's share of the width, and whether it holds numbers.
const COLUMNS: [(f32, bool); 6] =
    [(0.15, false), (0.15, false), (0.15, false), (0.12, true), (0.12, true), (0.31, false)];

pub fn show(ui: &mut Ui, readings: &[Reading], scenario: &Scenario) {
    let width = ui.available_width();
    ui.spacing_mut().item_spacing.y = 0.0;
    line(ui, width, Reading::HEADINGS.map(|heading| RichText::new(heading).weak()), Color32::TRANSPARENT);
    let height = HEIGHT.min(ROW_HEIGHT * readings.len() as f32);
    let area = ScrollArea::vertical().id_salt("readings").max_height(height).min_scrolled_height(height);
    area.auto_shrink([false, true]).show_rows(ui, ROW_HEIGHT, readings.len(), |ui, rows| {
        for (row, reading) in readings.iter().enumerate().take(rows.end).skip(rows.start) {
            let colour = match reading.verdict {
                Verdict::Reproduced | Verdict::Close => ui.visuals().text_color(),
                Verdict::Doubtful { .. } => theme::colours(ui).warning,
                Verdict::Irreconcilable | Verdict::Unused => theme::colours(ui).bad,
            };
            let stripe = if row % 2 == 0 { ui.visuals().faint_bg_color } else { Color32::TRANSPARENT };
            line(ui, width, reading.cells(scenario).map(|cell| RichText::new(cell).color(colour)), stripe);
        }
    });
}

fn line(ui: &mut Ui, width: f32, cells: [RichText; COLUMNS.len()], fill: Color32) {
    let (whole, _) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::hover());
    ui.painter().rect_filled(whole, 0.0, fill);
    let mut corner = whole.min;
    for (cell, (share, is_number)) in cells.into_iter().zip(COLUMNS) {
        let room = Rect::from_min_size(corner, vec2(share * width, ROW_HEIGHT)).shrink2(vec2(PADDING, 0.0));
        let layout =
            if is_number { Layout::right_to_left(Align::Center) } else { Layout::left_to_right(Align::Center) };
        ui.new_child(UiBuilder::new().max_rect(room).layout(layout)).add(Label::new(cell).truncate());
        corner.x += share * width;
    }
}
