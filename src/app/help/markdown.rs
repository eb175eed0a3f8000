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
    for (position, line) in block.lines().enumerate().filter(|(position, _)| *position != 1) {
        let cells: Vec<&str> = line.trim().trim_matches('|').split('|').map(str::trim).collect();
        let cells: Vec<String> =
            cells.iter().map(|cell| if position == 0 { format!("**{cell}**") } else { (*cell).into() }).collect();
        row(ui, &cells);
    }
}

/// One line of a table. Each cell gets a share of the width, the last a double one.
pub fn row(ui: &mut Ui, cells: &[String]) {
    let share = ui.available_width() / (cells.len() + 1) as f32 - ui.spacing().item_spacing.x;
    ui.horizontal_top(|ui| {
        for (position, cell) in cells.iter().enumerate() {
            ui.vertical(|ui| {
                ui.set_width(if position + 1 == cells.len() { 2.0 * share } else { share });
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
