//! What is odd in the way that a list is laid out: its header, and the rows in it that are not data.

use super::cells::{Filled, filled_columns, is_error_value};
use super::headings::{Vocabulary, hinted_column, is_in_percent, is_loose, split_unit, squash};
use super::namesakes::KEPT;
use super::rates::Rate;
use super::risks::is_risk_heading;
use super::{Mapping, Role, Sheet, numbers};
use crate::formats::Remarks;
use crate::scenario::{Column, Kind, Severity, TableId, Unit, some_of};

/// An error for each column that the table needs and the mapping does not give.
pub fn lacking_columns(sheet: &Sheet, mapping: &Mapping) -> Vec<String> {
    let lack = |column| match mapping.header {
        None => format!("{}: no column is chosen for \"{column}\"", sheet.source.label),
        Some(header) => {
            let place = sheet.source.line(sheet.line(header));
            let found = quoted_cells(sheet, header);
            format!("{place}: {} need a column \"{column}\"; the headings are {found}", mapping.table.spec().name)
        }
    };
    mapping.missing().into_iter().map(lack).collect()
}

pub(super) fn review_header(sheet: &Sheet, mapping: &Mapping, remarks: &mut Remarks) {
    for lack in lacking_columns(sheet, mapping) {
        remarks.add(Severity::Error, lack);
    }
    let Some(header) = mapping.header else { return };
    let spec = mapping.table.spec();
    let place = sheet.source.line(sheet.line(header));
    for (at, column) in filled_columns(sheet, mapping) {
        let heading = sheet.cell(header, at);
        let is_hinted = hinted_column(mapping.table, heading) == spec.column(column.name);
        let is_hinted = is_hinted || Rate::mentioned_in(heading).is_some();
        if is_loose(heading, column) || (is_hinted && Vocabulary::of(mapping.table).column(heading).is_none()) {
            remarks.warn(&place, format!("\"{heading}\" was read as {}", column.name));
        }
        let is_factor = mapping.table == TableId::Periods && column.unit == Unit::None && column.is_addition;
        let is_cut = |text: &&str| text.ends_with('%') && numbers::any_reading(text).is_some_and(|it| it < 1.0);
        if let Some(text) = mapping.first_cells(sheet, at).find(is_cut).filter(|_| is_factor) {
            let advice = "for a rise of 10%, write 1.1 or 110%";
            remarks.warn(&place, format!("\"{heading}\" is a factor, so \"{text}\" makes a fall; {advice}"));
        }
    }
    for (at, _) in mapping.roles.iter().enumerate().filter(|(_, role)| **role == Role::Note) {
        let heading = sheet.cell(header, at);
        let hinted = || mapping.hint(sheet, at).map(|column| spec.columns[column].name);
        let twin = mapping.columns().find(|&(other, _)| squash(sheet.cell(header, other)) == squash(heading));
        let own = Vocabulary::of(mapping.table).column(heading);
        if is_risk_heading(mapping.table, heading) {
            // The reader of risks tells of it.
        } else if twin.is_some() && own.is_some() {
            remarks.warn(&place, format!("two columns are headed \"{heading}\"; the second is kept as a note"));
        } else if let Some(column) = own
            && let Some(row) = mapping.first_word(sheet, at, column)
        {
            let wanted = match &spec.columns[column] {
                column if matches!(column.kind, Kind::Choice(_)) => format!("{} is", column.expectation()),
                _ => "figures are".into(),
            };
            let message = format!(
                "\"{heading}\" {KEPT} and has no say, as it holds words such as \"{}\" where {wanted} wanted",
                sheet.cell(row, at)
            );
            remarks.warn(sheet.source.line(sheet.line(row)), message);
        } else if own.is_none()
            && is_in_percent(heading)
            && let Some(column) = Vocabulary::of(mapping.table).column(split_unit(heading).0)
            && spec.columns[column].is_addition
        {
            let name = spec.columns[column].name;
            remarks.warn(&place, format!("\"{heading}\" {KEPT} and has no say, as {name} is not a percentage"));
        } else if let Some(meant) = misspelled_column(mapping, heading).or_else(hinted) {
            remarks.warn(&place, format!("\"{heading}\" {KEPT} and is not used; if it means {meant}, call it that"));
        }
    }
}

fn quoted_cells(sheet: &Sheet, row: usize) -> String {
    some_of(sheet.cells(row).filter(|cell| !cell.is_empty())).unwrap_or_default()
}

/// An absent column whose name is within a slip or two of the heading, or starts it.
fn misspelled_column(mapping: &Mapping, heading: &str) -> Option<&'static str> {
    let heading: Vec<char> = squash(heading).chars().collect();
    let close = |name: &&str| {
        let name: Vec<char> = squash(name).chars().collect();
        let start = name.iter().zip(&heading).take_while(|(one, other)| one == other).count();
        let ends = name[start..].iter().rev().zip(heading[start..].iter().rev());
        let shared = start + ends.take_while(|(one, other)| one == other).count();
        name.len() > 5 && (start == name.len() || shared + 2 >= name.len().max(heading.len()))
    };
    let columns = mapping.table.spec().columns.iter().enumerate();
    let absent = columns.filter(|(position, _)| !mapping.roles.contains(&Role::Column(*position)));
    absent.map(|(_, column)| column.name).rfind(close)
}

pub(in crate::formats) fn is_total(text: &str) -> bool {
    text.len() < 16 && ["total", "totals", "grandtotal", "subtotal", "sum"].contains(&&*squash(text))
}

/// The row under the header, if it names nothing and holds no figure. A heading that is merged over both repeats there.
pub(super) fn row_of_units(sheet: &Sheet, mapping: &Mapping) -> Option<usize> {
    let (header, row) = (mapping.header?, mapping.header? + 1);
    let holds_names = |(_, column): &Filled| column.required && !matches!(column.kind, Kind::Number(_));
    let is_nameless = |(at, _): Filled| ["", sheet.cell(header, at)].contains(&sheet.cell(row, at));
    let is_data = |text: &str| numbers::is_numeric(text) || is_error_value(text);
    let names_nothing = || filled_columns(sheet, mapping).into_iter().filter(holds_names).all(is_nameless);
    (row < sheet.height() && names_nothing() && !sheet.cells(row).any(is_data)).then_some(row)
}

/// What a row is, if it is not data.
pub(super) fn aside(sheet: &Sheet, mapping: &Mapping, columns: &[Filled], row: usize) -> Option<String> {
    let (first_at, first) = sheet.cells(row).enumerate().find(|cell| !cell.1.is_empty())?;
    let header = mapping.header?;
    if sheet.filled_width(row) > 1 && sheet.cells(row).eq(sheet.cells(header)) {
        return Some("a repeat of the header".into());
    }
    let those = |is_wanted: fn(&Column) -> bool| {
        columns.iter().filter(move |filled| is_wanted(filled.1)).map(|filled| filled.0)
    };
    let references = || those(|column| column.required && column.refers_to().is_some());
    let amounts = || those(|column| matches!(column.kind, Kind::Number(_)));
    let is_empty = |at: usize| sheet.cell(row, at).is_empty();
    let names_nothing = references().count() > 1 && references().all(|at| is_empty(at) || at == first_at);
    // Saved by a program, a row of data has all its separators, though its cells be empty.
    let is_short = sheet.separator.is_some() && sheet.row_width(row) == 1 && sheet.row_width(header) > 1;
    // Where rows name nothing anyway, as nodes do, only its figures tell a total from a row that is called so.
    let adds_up = || {
        // Nobody adds up a rate or a reach, so where some figures are required, those decide.
        let required = Vec::from_iter(those(|column| column.required && matches!(column.kind, Kind::Number(_))));
        let decides = |at: &usize| required.is_empty() || required.contains(at);
        let mut figures = amounts().filter(decides).filter(|&at| !is_empty(at)).peekable();
        row + 1 == sheet.height() && figures.peek().is_some() && figures.all(|at| sums_up(sheet, header, row, at))
    };
    if is_total(first) && references().all(|at| is_empty(at) || at == first_at) && (names_nothing || adds_up()) {
        Some(format!("a row of totals (\"{first}\")"))
    } else if first.starts_with('#') && !is_error_value(first) && (names_nothing || is_short) {
        Some("a comment".into())
    } else if row == header + 1 && row_of_units(sheet, mapping).is_some() {
        Some(format!("a row of units ({})", quoted_cells(sheet, row)))
    } else {
        let is_sentence = sheet.filled_width(row) == 1 && first.contains(' ') && row + 3 >= sheet.height();
        (names_nothing && is_sentence).then(|| format!("a footnote (\"{first}\")"))
    }
}

/// Whether a cell is the sum of several above it, give or take rounding.
fn sums_up(sheet: &Sheet, header: usize, row: usize, column: usize) -> bool {
    let number = |row| numbers::any_reading(sheet.cell(row, column)).filter(|number| *number != 0.0);
    let parts: Vec<f64> = (header + 1..row).filter_map(number).collect();
    parts.len() > 1 && number(row).is_some_and(|total| (parts.iter().sum::<f64>() - total).abs() <= 1e-3 * total.abs())
}

/// An unquoted `1,5` in a file with commas shifts every cell after it.
pub(super) fn check_width(sheet: &Sheet, mapping: &Mapping, row: usize, remarks: &mut Remarks) {
    let (Some(header), Some(separator)) = (mapping.header, sheet.separator) else { return };
    let (width, expected) = (sheet.filled_width(row), sheet.row_width(header));
    if width > expected && mapping.roles.get(width - 1) == Some(&Role::Note) {
        let message = format!(
            "has {width} cells under {expected} headings, the last being \"{}\"; \
             put quotation marks round any value that holds {separator:?}, or add a heading",
            sheet.cell(row, width - 1)
        );
        remarks.error(sheet.source.line(sheet.line(row)), message);
    }
}
