//! Draws the small part of Markdown that the manual uses: paragraphs, lists, tables, code, emphasis and links.

use crate::app::{theme, widgets};
use eframe::egui::text::LayoutJob;
use eframe::egui::{Align, CollapsingHeader, FontSelection, Label, RichText, Ui};

pub fn show(ui: &mut Ui, text: &str) {
    for (position, part) in text.split("```").enumerate() {
        if position % 2 == 1 {
            let code = part.split_once('\n').map_or(part, |(_, code)| code).trim_end();
            let listing = |ui: &mut Ui| {
                widgets::card(ui).show(ui, |ui| ui.add(Label::new(RichText::new(code).monospace()).selectable(true)));
            };
            if code.starts_with("relnet ") {
                CollapsingHeader::new(RichText::new("On the command line").weak()).id_salt(code).show(ui, listing);
            } else {
                listing(ui);
            }
            continue;
        }
        for block in part.split("\n\n").map(str::trim).filter(|block| !block.is_empty() && !block.starts_with("![")) {
            match block.chars().next() {
                Some('#') => widgets::section(ui, block.trim_start_matches(['#', ' '])),
                Some('|') => table(ui, block),
                _ if marker(block).is_some() => list(ui, block),
                _ => paragraph(ui, block),
            }
            ui.add_space(4.0);
        }
    }
}

/// A list item's bullet or number, and the rest of its line.
fn marker(line: &str) -> Option<(&str, &str)> {
    let (first, rest) = line.split_once(' ')?;
    let is_number = first.strip_suffix('.').is_some_and(|number| number.parse::<u32>().is_ok());
    (first == "-" || is_number).then_some((if is_number { first } else { "•" }, rest))
}

fn list(ui: &mut Ui, block: &str) {
    let mut items: Vec<(&str, String)> = Vec::new();
    for line in block.lines().map(str::trim) {
        match (marker(line), items.last_mut()) {
            (Some((marker, text)), _) => items.push((marker, text.into())),
            (None, Some((_, text))) => text.extend([" ", line]),
            (None, None) => {}
        }
    }
    for (marker, text) in items {
        ui.horizontal_top(|ui| {
            ui.weak(marker);
            paragraph(ui, &text);
        });
    }
}

fn table(ui: &mut Ui, block: &str) {
    let lines = block.lines().enumerate().filter(|(position, _)| *position != 1);
    let rows = Vec::from_iter(lines.map(|(position, line)| {
        let cells = line.trim().trim_matches('|').split('|').map(str::trim);
        Vec::from_iter(cells.map(|cell| if position == 0 { format!("**{cell}**") } else { cell.into() }))
    }));
    let weights = column_weights(&rows);
    for cells in &rows {
        row(ui, cells, &weights);
    }
}

/// The square root of a column's text gives prose more room, and still leaves some to a column of figures.
fn column_weights(rows: &[Vec<String>]) -> Vec<f32> {
    let letters = |column| rows.iter().filter_map(|cells| cells.get(column)).map(String::len).sum::<usize>();
    (0..rows.first().map_or(0, Vec::len)).map(|column| (letters(column) as f32).sqrt()).collect()
}

/// One line of a table. Each cell gets a share of the width, by its weight.
pub fn row(ui: &mut Ui, cells: &[String], weights: &[f32]) {
    let room = ui.available_width() - ui.spacing().item_spacing.x * weights.len() as f32;
    let share = room / weights.iter().sum::<f32>();
    ui.horizontal_top(|ui| {
        for (cell, weight) in cells.iter().zip(weights) {
            ui.vertical(|ui| {
                ui.set_width(weight * share);
                paragraph(ui, cell);
            });
        }
    });
    ui.painter().hline(ui.max_rect().x_range(), ui.cursor().top() - 2.0, (1.0, theme::colours(ui).border));
    ui.add_space(2.0);
}

fn paragraph(ui: &mut Ui, text: &str) {
    let (text, mut job) = (without_links(&text.replace('\n', " ")), LayoutJob::default());
    let mut is_bold = false;
    for (position, part) in text.split('`').enumerate() {
        let mut append = |text: RichText| text.append_to(&mut job, ui.style(), FontSelection::Default, Align::Center);
        if position % 2 == 1 {
            append(RichText::new(part).code());
            continue;
        }
        for (position, run) in part.split("**").enumerate() {
            is_bold ^= position > 0;
            let is_paired = run.matches('*').count() % 2 == 0;
            for (position, words) in run.splitn(if is_paired { usize::MAX } else { 1 }, '*').enumerate() {
                let words = if is_bold { widgets::strong(ui, words) } else { RichText::new(words) };
                append(if position % 2 == 1 { words.italics() } else { words });
            }
        }
    }
    ui.add(Label::new(job).wrap());
}

/// `[words](address)` becomes its words.
fn without_links(text: &str) -> String {
    let parts =
        text.split_once("](").and_then(|(before, after)| Some((before.rsplit_once('[')?, after.split_once(')')?.1)));
    parts.map_or_else(|| text.into(), |((before, words), after)| format!("{before}{words}{}", without_links(after)))
}

#[test]
fn links_keep_their_words_and_other_brackets_stay() {
    assert_eq!(without_links("See [the map](map.md) and [x] or [y](z)."), "See the map and [x] or y.");
}
