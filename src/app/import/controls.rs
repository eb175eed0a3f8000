//! What the dialogs for importing, mapping and reloading share: a sheet's choices, its first rows, and the remarks.

use crate::app::action::Tone;
use crate::app::{theme, toasts, widgets};
use crate::editing::{Difference, DifferenceKind};
use crate::formats::table::{Decimal, Mapping, Role, Sheet, matrix_columns};
use crate::models::words::sentence;
use crate::scenario::{Model, TableId, title_of};
use crate::text::{format_count, shorten};
use eframe::egui::{ComboBox, Grid, Label, RichText, ScrollArea, TextStyle, Ui, WidgetType};
use encoding_rs::Encoding;

pub const ROWS_SHOWN: usize = 7;
const COLUMNS_SHOWN: usize = 100;
const HEADER_CHOICES: usize = 50;
const REMARKS_SHOWN: usize = 200;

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

/// A list to choose from, under its name. Returns whether the choice changed.
pub fn labelled<T: PartialEq>(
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

pub fn pick_encoding(ui: &mut Ui, encoding: &mut Option<&'static Encoding>) -> bool {
    labelled(ui, "Encoding", encoding, ENCODINGS.map(|(encoding, name)| (encoding, name.to_owned())))
}

/// A table, and whether it is laid out as a matrix.
pub type Holding = (TableId, bool);

pub fn holding_in_words((table, is_matrix): Holding) -> String {
    match table {
        TableId::Demands if is_matrix => "A demand matrix".into(),
        _ if is_matrix => "A cost matrix".into(),
        _ => title_of(table.spec().name),
    }
}

/// Those that the model reads come first.
pub fn holdings(model: Model) -> impl Iterator<Item = (Holding, String)> {
    let mut tables = TableId::ALL.to_vec();
    tables.sort_by_key(|&table| !crate::app::questions::reads(model, table));
    let both = |table| std::iter::once((table, false)).chain(matrix_columns(table).map(|_| (table, true)));
    tables.into_iter().flat_map(both).map(|holding| (holding, holding_in_words(holding)))
}

/// The guess, made to hold what the user has said.
pub fn held_as(sheet: &Sheet, guess: Mapping, matrix: bool) -> Mapping {
    match guess.matrix == matrix {
        true => guess,
        false => Mapping { matrix, ..Mapping::with_header(sheet, guess.table, guess.header.or(Some(0))) },
    }
}

/// Where the headings are, and the decimal mark.
pub fn pick_layout(ui: &mut Ui, sheet: &Sheet, mapping: &mut Mapping) {
    let start = |row| sheet.cells(row).filter(|cell| !cell.is_empty()).take(4).collect::<Vec<_>>().join(", ");
    let rows = (0..sheet.height().min(HEADER_CHOICES))
        .map(|row| (Some(row), format!("Row {}: {}", sheet.line(row), shorten(&start(row), 40))));
    let (mut header, none) = (mapping.header, (!mapping.matrix).then(|| (None, "None".to_owned())));
    if labelled(ui, "Headings", &mut header, none.into_iter().chain(rows)) {
        let guess = Mapping::with_header(sheet, mapping.table, header);
        if guess.columns().next().is_some() {
            mapping.roles = guess.roles;
        }
        mapping.header = header;
    }
    let marks =
        [(None, "Automatic"), (Some(Decimal::Point), "Point: 1,234.5"), (Some(Decimal::Comma), "Comma: 1.234,5")];
    labelled(ui, "Decimal mark", &mut mapping.decimal, marks.map(|(mark, text)| (mark, text.to_owned())));
}

/// The first rows, each column under a list of its meanings unless it is a matrix.
pub fn show_rows(ui: &mut Ui, sheet: &Sheet, mapping: &mut Mapping) {
    widgets::card(ui).inner_margin(8).show(ui, |ui| {
        ScrollArea::horizontal().auto_shrink([false, true]).show(ui, |ui| show_grid(ui, sheet, mapping));
    });
}

fn is_meaning(role: Role) -> bool {
    !matches!(role, Role::Note | Role::Skip)
}

fn meaning(role: Role, word: &str) -> String {
    match (role, word) {
        (Role::Note, _) => "Keep as a note".into(),
        (Role::Skip, _) => "Leave out".into(),
        (Role::Need, _) => "Amount needed".into(),
        (_, "lon") => "Longitude".into(),
        (_, "lat") => "Latitude".into(),
        _ => title_of(word),
    }
}

fn show_grid(ui: &mut Ui, sheet: &Sheet, mapping: &mut Mapping) {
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
    let options = Role::all(mapping.table).into_iter().map(|(role, word)| (role, meaning(role, word)));
    let (mut role, name) = (mapping.roles[column], format!("Meaning of {}", mapping.heading(sheet, column)));
    let has_changed = ui.push_id(column, |ui| {
        if is_meaning(role) {
            ui.visuals_mut().widgets.inactive.weak_bg_fill = theme::colours(ui).accent_soft;
        }
        pick(ui, &name, &mut role, options)
    });
    if has_changed.inner {
        // Only one of the sheet's columns can fill one of the table's.
        let rivals = mapping.roles.iter_mut().filter(|other| **other == role && is_meaning(role));
        rivals.for_each(|other| *other = Role::Note);
        mapping.roles[column] = role;
    }
}

/// Whether a warning says more than how a heading was read, which the mapping has settled.
pub fn is_news(warning: &&String) -> bool {
    !warning.contains("\" was read as ")
}

/// Leaves out the advice at a warning's end that only the command line can follow.
pub fn without_options(warning: &str) -> &str {
    let starts = ["; a snapping distance of ", "; --layer picks ", " or give --encoding"];
    starts.iter().find_map(|start| warning.rsplit_once(start)).map_or(warning, |(kept, _)| kept)
}

/// Errors first. `place` is cut from the start of each, as the dialog names it already.
pub fn show_remarks<'a>(
    ui: &mut Ui,
    errors: &'a [String],
    warnings: impl Iterator<Item = &'a String>,
    place: &str,
    height: f32,
) {
    let remarks = errors.iter().map(|text| (Tone::Error, text)).chain(warnings.map(|text| (Tone::Warning, text)));
    let remarks = Vec::from_iter(remarks);
    if remarks.is_empty() {
        return;
    }
    let area = ScrollArea::vertical().id_salt("remarks").max_height(height).min_scrolled_height(height);
    area.auto_shrink([false, true]).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 3.0;
        for (tone, text) in remarks.iter().take(REMARKS_SHOWN) {
            let text =
                text.strip_prefix(place).map_or(&text[..], |rest| rest.trim_start_matches([',', ':', ' ', '/', '\\']));
            ui.horizontal_top(|ui| {
                ui.label(RichText::new(toasts::icon_of(*tone)).color(theme::colours(ui).of(*tone)));
                let starts_with_file = text.split([',', ':', ' ']).next().is_some_and(|word| word.contains('.'));
                let text = shorten(without_options(text), 600);
                ui.add(Label::new(if starts_with_file { format!("{text}.") } else { sentence(&text) }).wrap());
            });
        }
        if remarks.len() > REMARKS_SHOWN {
            ui.weak(format!("And {} more.", remarks.len() - REMARKS_SHOWN));
        }
    });
}

/// A line for each row that would be added, changed or removed.
pub fn show_differences(ui: &mut Ui, differences: &[Difference], height: f32) {
    let (colours, row_height) = (theme::colours(ui), ui.text_style_height(&TextStyle::Body));
    widgets::card(ui).inner_margin(8).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 4.0;
        ui.spacing_mut().interact_size.y = row_height;
        let area = ScrollArea::vertical().id_salt("differences").max_height(height).auto_shrink([false, true]);
        area.show_rows(ui, row_height, differences.len(), |ui, shown| {
            for difference in &differences[shown] {
                let noun = title_of(difference.table.map_or("setting", |table| table.spec().singular));
                let words = RichText::new(difference.in_words());
                let words = match difference.kind {
                    DifferenceKind::Added => words.color(colours.of(Tone::Success)),
                    DifferenceKind::Changed(_) => words,
                    DifferenceKind::Removed => words.color(colours.bad),
                };
                ui.horizontal(|ui| {
                    for (text, width) in [(RichText::new(noun).weak(), 84.0), (RichText::new(&difference.row), 200.0)] {
                        ui.scope(|ui| {
                            ui.set_width(width);
                            ui.add(Label::new(text).truncate());
                        });
                    }
                    ui.add(Label::new(words).truncate());
                });
            }
        });
    });
}
