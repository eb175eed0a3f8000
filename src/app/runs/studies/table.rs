//! Draws a comparison, under headings that stay in view.

use crate::app::{theme, widgets};
use crate::report::Comparison;
use crate::text::shorten;
use eframe::egui::{Align, Color32, Frame, Label, Layout, Margin, RichText, ScrollArea, Ui, vec2};

const NAME_WIDTH: f32 = 280.0;
/// A column takes the second where there is room, and never less than the first.
const CELL_WIDTHS: [f32; 2] = [96.0, 150.0];
const LEAST_WIDTH: f32 = 680.0;
const MARGIN: i8 = 8;
const GAP: f32 = 8.0;
/// An export has them all.
const MOST_ROWS_OF_A_SECTION: usize = 200;

pub fn width_for(columns: usize) -> f32 {
    (NAME_WIDTH + columns as f32 * (CELL_WIDTHS[1] + GAP)).max(LEAST_WIDTH)
}

pub fn show(ui: &mut Ui, comparison: &Comparison, height: f32) {
    let (colours, count) = (theme::colours(ui), comparison.columns.len() as f32);
    let room = ui.available_width() - NAME_WIDTH - 4.0 * f32::from(MARGIN);
    let width = (room / count - GAP).max(CELL_WIDTHS[0]);
    ScrollArea::horizontal().show(ui, |ui| {
        ui.set_max_width(NAME_WIDTH + count * (width + GAP) + 4.0 * f32::from(MARGIN));
        ui.spacing_mut().item_spacing = vec2(GAP, 1.0);
        let names = comparison.columns.iter().map(|column| widgets::strong(ui, shorten(&column.name, 90))).collect();
        line(ui, RichText::default(), names, width, Color32::TRANSPARENT);
        ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
            for section in &comparison.sections {
                let blanks = vec![RichText::default(); comparison.columns.len()];
                line(ui, widgets::strong(ui, section.title), blanks, width, colours.border.gamma_multiply(0.5));
                for row in section.rows.iter().take(MOST_ROWS_OF_A_SECTION) {
                    let style = |text: String| match shorten(&text, 160).into_owned() {
                        text if row.is_headline => widgets::strong(ui, text),
                        text => RichText::new(text),
                    };
                    let name = style(row.heading(&comparison.settings));
                    let cells = row.texts().into_iter().map(style).collect();
                    line(
                        ui,
                        name,
                        cells,
                        width,
                        if section.marks(row) { colours.warning_soft } else { Color32::TRANSPARENT },
                    );
                }
                if section.rows.len() > MOST_ROWS_OF_A_SECTION {
                    ui.weak(format!("An export holds all {} rows.", section.rows.len()));
                }
            }
            ui.add_space(8.0);
            comparison
                .footnotes()
                .for_each(|note| _ = ui.add(Label::new(RichText::new(shorten(note, 400)).weak()).wrap()));
        });
    });
}

fn line(ui: &mut Ui, name: RichText, cells: Vec<RichText>, width: f32, fill: Color32) {
    let cell = |ui: &mut Ui, text: RichText, width: f32, side: Align| {
        ui.allocate_ui_with_layout(vec2(width, 0.0), Layout::top_down(side), |ui| {
            ui.set_width(width);
            ui.add(Label::new(text).wrap());
        });
    };
    Frame::new().fill(fill).inner_margin(Margin::symmetric(MARGIN, 3)).show(ui, |ui| {
        ui.spacing_mut().interact_size.y = 16.0;
        ui.horizontal_top(|ui| {
            cell(ui, name, NAME_WIDTH, Align::Min);
            cells.into_iter().for_each(|text| cell(ui, text, width, Align::Max));
        });
    });
}
