//! The import dialog: the choices, the first rows under their guessed columns, and what will happen.

use super::{Choices, Preview};
use crate::app::{theme, widgets};
use crate::editing::Merge;
use crate::formats::table::{Decimal, Mapping, Role, Sheet};
use crate::scenario::{Model, Scenario, TableId, title_of};
use crate::text::{format_count, shorten};
use eframe::egui::{ComboBox, Grid, RichText, ScrollArea, Sides, Ui, WidgetType, vec2};
use egui_phosphor::regular as icons;
use encoding_rs::Encoding;

const ROWS_SHOWN: usize = 7;
const COLUMNS_SHOWN: usize = 100;
const HEADER_CHOICES: usize = 50;
const REMARKS_SHOWN: usize = 500;

const ENCODINGS: [(Option<&Encoding>, &str); 9] = [
    (None, "Automatic"),
    (Some(encoding_rs::UTF_8), "Unicode (UTF-8)"),
    (Some(encoding_rs::WINDOWS_1252), "Western European"),
    (Some(encoding_rs::WINDOWS_1250), "Central European"),
    (Some(encoding_rs::WINDOWS_1251), "Cyrillic"),
    (Some(encoding_rs::KOI8_U), "Cyrillic (KOI8)"),
    (Some(encoding_rs::WINDOWS_1253), "Greek"),
    (Some(encoding_rs::WINDOWS_1254), "Turkish"),
    (Some(encoding_rs::WINDOWS_1257), "Baltic"),
];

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
        show_choices(ui, &preview.sheets, &mut preview.choices, scenario.settings.model);
        if let Some(encoding) = encoding.filter(|_| preview.sheets[preview.choices.sheet].separator.is_some()) {
            labelled(ui, "Encoding", encoding, ENCODINGS.map(|(encoding, name)| (encoding, name.to_owned())));
        }
    });
    let (sheet, mapping) = (&preview.sheets[preview.choices.sheet], &mut preview.choices.mapping);
    widgets::card(ui).inner_margin(8).show(ui, |ui| {
        ScrollArea::horizontal().auto_shrink([false, true]).show(ui, |ui| show_rows(ui, sheet, mapping));
    });
    show_merge(ui, &mut preview.choices, scenario);
    if preview.choices != before {
        preview.review = None;
        ui.request_repaint();
    }
    show_remarks(ui, preview);
    ui.separator();
    show_footer(ui, preview)
}

/// A list to choose from, under its name. Returns whether the choice changed.
fn labelled<T: PartialEq>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    options: impl IntoIterator<Item = (T, String)>,
) -> bool {
    let column = ui.vertical(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        ui.label(RichText::new(name).small().weak());
        pick(ui, name, value, options)
    });
    column.inner
}

fn pick<T: PartialEq>(ui: &mut Ui, name: &str, value: &mut T, options: impl IntoIterator<Item = (T, String)>) -> bool {
    let options: Vec<_> = options.into_iter().collect();
    let held = options.iter().find(|option| option.0 == *value).map_or("", |option| &option.1);
    let mut has_changed = false;
    let list =
        ComboBox::from_id_salt(name).selected_text(shorten(held, 22).into_owned()).width(112.0).show_ui(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for (option, text) in options {
                if ui.selectable_label(option == *value, text).clicked() && option != *value {
                    (*value, has_changed) = (option, true);
                }
            }
        });
    widgets::named(list.response, WidgetType::ComboBox, name);
    has_changed
}

fn show_choices(ui: &mut Ui, sheets: &[Sheet], choices: &mut Choices, model: Model) {
    let names = sheets.iter().map(|sheet| shorten(&sheet.name, 60).into_owned()).enumerate();
    if sheets.len() > 1 && labelled(ui, "Sheet", &mut choices.sheet, names) {
        choices.mapping = Mapping::guess(&sheets[choices.sheet]);
    }
    let (sheet, mapping) = (&sheets[choices.sheet], &mut choices.mapping);
    let mut tables = TableId::ALL.to_vec();
    tables.sort_by_key(|&table| !crate::app::questions::reads(model, table));
    let tables = tables.into_iter().flat_map(|table| {
        let cells = if table == TableId::Demands { "demand" } else { "cost" };
        let matrix = crate::formats::table::matrix_columns(table).map(|_| ((table, true), format!("A {cells} matrix")));
        std::iter::once(((table, false), title_of(table.spec().name))).chain(matrix)
    });
    let mut holds = (mapping.table, mapping.matrix);
    if labelled(ui, "It holds", &mut holds, tables) {
        let (table, matrix) = holds;
        let header = Mapping::guess_for(sheet, table).header.or(mapping.header).or(matrix.then_some(0));
        *mapping = Mapping { matrix, decimal: mapping.decimal, ..Mapping::with_header(sheet, table, header) };
    }
    let start = |row| sheet.cells(row).filter(|cell| !cell.is_empty()).take(4).collect::<Vec<_>>().join(", ");
    let rows = (0..sheet.height().min(HEADER_CHOICES))
        .map(|row| (Some(row), format!("Row {}: {}", sheet.line(row), shorten(&start(row), 40))));
    let (mut header, none) = (mapping.header, (!mapping.matrix).then(|| (None, "None".to_owned())));
    if labelled(ui, "Headings", &mut header, none.into_iter().chain(rows)) {
        *mapping = Mapping {
            matrix: mapping.matrix,
            decimal: mapping.decimal,
            ..Mapping::with_header(sheet, mapping.table, header)
        };
    }
    let marks =
        [(None, "Automatic"), (Some(Decimal::Point), "Point: 1,234.5"), (Some(Decimal::Comma), "Comma: 1.234,5")];
    labelled(ui, "Decimal mark", &mut mapping.decimal, marks.map(|(mark, text)| (mark, text.to_owned())));
}

fn show_rows(ui: &mut Ui, sheet: &Sheet, mapping: &mut Mapping) {
    let (width, colours) = (sheet.width().min(COLUMNS_SHOWN), theme::colours(ui));
    Grid::new("rows").striped(true).min_row_height(18.0).min_col_width(20.0).spacing([10.0, 3.0]).show(ui, |ui| {
        if !mapping.matrix {
            ui.label("");
            (0..width).for_each(|column| pick_role(ui, sheet, mapping, column));
            ui.end_row();
        }
        for row in mapping.header.into_iter().chain(mapping.data_rows(sheet).take(ROWS_SHOWN)) {
            ui.label(RichText::new(sheet.line(row).to_string()).small().weak());
            for column in 0..width {
                let text = shorten(sheet.cell(row, column), 24);
                let text = if Some(row) == mapping.header { widgets::strong(ui, text) } else { RichText::new(text) };
                let is_skipped = !mapping.matrix && mapping.roles[column] == Role::Skip;
                ui.label(if is_skipped { text.color(colours.weak).strikethrough() } else { text });
            }
            ui.end_row();
        }
    });
    if let Some(more @ 1..) = mapping.data_rows(sheet).len().checked_sub(ROWS_SHOWN) {
        ui.label(RichText::new(format!("and {}", format_count(more, "more row"))).small().weak());
    }
}

fn pick_role(ui: &mut Ui, sheet: &Sheet, mapping: &mut Mapping, column: usize) {
    let own = mapping
        .table
        .spec()
        .columns
        .iter()
        .enumerate()
        .map(|(position, column)| (Role::Column(position), title_of(column.name)));
    let options = own.chain([(Role::Note, "Keep as a note".into()), (Role::Skip, "Leave out".into())]);
    let (mut role, name) = (mapping.roles[column], format!("Meaning of {}", mapping.heading(sheet, column)));
    let has_changed = ui.push_id(column, |ui| {
        if matches!(role, Role::Column(_)) {
            ui.visuals_mut().widgets.inactive.weak_bg_fill = theme::colours(ui).accent_soft;
        }
        pick(ui, &name, &mut role, options)
    });
    if has_changed.inner {
        // Only one of the sheet's columns can fill one of the table's.
        let rivals = mapping.roles.iter_mut().filter(|other| **other == role && matches!(role, Role::Column(_)));
        rivals.for_each(|other| *other = Role::Note);
        mapping.roles[column] = role;
    }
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

fn show_remarks(ui: &mut Ui, preview: &Preview) {
    let (colours, label) = (theme::colours(ui), &preview.sheets[preview.choices.sheet].source.label);
    let errors =
        preview.review.iter().flat_map(|review| &review.errors).map(|text| (text, icons::WARNING_CIRCLE, colours.bad));
    let warnings = preview.review.iter().flat_map(|review| &review.warnings).chain(&preview.warnings);
    let remarks: Vec<_> = errors.chain(warnings.map(|text| (text, icons::WARNING, colours.warning))).collect();
    if remarks.is_empty() {
        return;
    }
    ScrollArea::vertical()
        .id_salt("remarks")
        .max_height(130.0)
        .min_scrolled_height(130.0)
        .auto_shrink([false, true])
        .show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 3.0;
            for (text, icon, ink) in remarks.iter().take(REMARKS_SHOWN) {
                // The heading names the file already.
                let text = text.strip_prefix(label).map_or(&text[..], |rest| rest.trim_start_matches([',', ':', ' ']));
                ui.colored_label(*ink, format!("{icon} {}", crate::models::words::sentence(&shorten(text, 400))));
            }
            if remarks.len() > REMARKS_SHOWN {
                ui.weak(format!("And {} more.", remarks.len() - REMARKS_SHOWN));
            }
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
