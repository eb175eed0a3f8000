//! The import dialog: the choices, the first rows under their guessed columns, and what will happen.

use super::controls::{self, labelled};
use super::{Choices, Preview};
use crate::app::widgets;
use crate::editing::{DifferenceKind, Merge};
use crate::formats::table::Mapping;
use crate::scenario::Scenario;
use crate::text::shorten;
use eframe::egui::{CollapsingHeader, Sides, Ui, vec2};
use encoding_rs::Encoding;

/// Returns `Some(false)` if the user gives up.
pub fn show_waiting(ui: &mut Ui) -> Option<bool> {
    let row = ui.horizontal(|ui| {
        ui.spinner();
        ui.label("Reading the file…");
        ui.button("Cancel").clicked()
    });
    row.inner.then_some(false)
}

/// Returns whether to import, once the user has decided. Only a file has an encoding to choose.
pub fn show(
    ui: &mut Ui,
    preview: &mut Preview,
    encoding: Option<&mut Option<&'static Encoding>>,
    scenario: &Scenario,
) -> Option<bool> {
    let before = preview.choices.clone();
    ui.horizontal(|ui| {
        show_choices(ui, preview, scenario);
        if let Some(encoding) = encoding.filter(|_| preview.sheets[preview.choices.sheet].separator.is_some()) {
            controls::pick_encoding(ui, encoding);
        }
    });
    controls::show_rows(ui, &preview.sheets[preview.choices.sheet], &mut preview.choices.mapping);
    show_merge(ui, &mut preview.choices, scenario);
    if preview.choices != before {
        preview.review = None;
        ui.request_repaint();
    }
    if let Some(review) = &preview.review {
        let (warnings, label) =
            (review.warnings.iter().chain(&preview.warnings), &preview.sheets[preview.choices.sheet].source.label);
        controls::show_remarks(ui, &review.errors, warnings, label, 110.0);
        if review.differences.iter().any(|difference| difference.kind != DifferenceKind::Added) {
            CollapsingHeader::new("What changes")
                .show_unindented(ui, |ui| controls::show_differences(ui, &review.differences, 110.0));
        }
    }
    ui.separator();
    show_footer(ui, preview)
}

fn show_choices(ui: &mut Ui, Preview { sheets, guesses, choices, .. }: &mut Preview, scenario: &Scenario) {
    let names = sheets.iter().map(|sheet| shorten(&sheet.name, 60).into_owned()).enumerate();
    if sheets.len() > 1 && labelled(ui, "Sheet", &mut choices.sheet, names) {
        choices.mapping = guesses[choices.sheet].clone();
    }
    let (sheet, mapping) = (&sheets[choices.sheet], &mut choices.mapping);
    let mut holds = (mapping.table, mapping.matrix);
    if labelled(ui, "It holds", &mut holds, controls::holdings(scenario.settings.model)) {
        let guess = controls::held_as(sheet, Mapping::guess_in(sheet, holds.0, scenario), holds.1);
        *mapping = Mapping { decimal: mapping.decimal, ..guess };
    }
    controls::pick_layout(ui, sheet, mapping);
}

fn show_merge(ui: &mut Ui, choices: &mut Choices, scenario: &Scenario) {
    let table = choices.mapping.table;
    if scenario.table(table).is_empty() {
        return;
    }
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 16.0;
        ui.radio_value(&mut choices.merge, Merge::Update, "Update matching rows, and add the rest").on_hover_text(
            "Rows match by name, or else by their ends. Columns that are not imported keep their values.",
        );
        ui.radio_value(&mut choices.merge, Merge::Add, "Add every row");
        ui.radio_value(&mut choices.merge, Merge::Replace, "Replace the table");
    });
}

fn show_footer(ui: &mut Ui, preview: &Preview) -> Option<bool> {
    let review = preview.review.as_ref();
    let status = |ui: &mut Ui| match review {
        None => ui.spinner(),
        Some(review) if review.edit.is_none() => ui.weak("Mend the errors above, here or in the file, to import it."),
        Some(review) => ui.label(format!("Result: {}.", review.summary)),
    };
    let buttons = |ui: &mut Ui| {
        ui.spacing_mut().button_padding = vec2(14.0, 6.0);
        let is_ready = review.is_some_and(|review| review.edit.is_some());
        let verb =
            if is_ready && review.is_some_and(|review| !review.errors.is_empty()) { "Import anyway" } else { "Import" };
        let import = ui.add_enabled_ui(is_ready, |ui| widgets::primary_button(ui, verb));
        import.inner.clicked().then_some(true).or(ui.button("Cancel").clicked().then_some(false))
    };
    Sides::new().height(28.0).shrink_left().truncate().show(ui, status, buttons).1
}
