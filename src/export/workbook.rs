//! An Excel workbook with a sheet for each table, behind the summary and the order list of a result.

use super::noted::{Noted, figure};
use super::tables::{Heading, Sheet, all_sheets};
use super::{Request, Warnings, cover};
use crate::formats::table::LONG_TEXTS;
use crate::scenario::{Settings, Unit, Value};
use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};
use rustc_hash::FxHashMap;
use std::io::{self, Write};

/// Excel's own limits. A cell's is in UTF-16 units, of which a letter may take two.
const MOST_ROWS: usize = 1_048_575;
const CELL_LETTERS: usize = 16_000;
const NAME_LETTERS: usize = 31;

/// The decimals of a result, unless it needs more.
const USUAL_DECIMALS: usize = 2;
/// Excel shows 15 digits, and the General format no more than these decimals.
const MOST_DECIMALS: usize = 15;
const GENERAL_DECIMALS: usize = 8;
/// A result nearer to 0 than this is only the solver's rounding.
const NOISE: f64 = 1e-9;

/// A share nearer to 1 than this differs from it only by the rounding of a sum.
const LAST_DIGITS: f64 = 1e-13;

const GENERAL: &str = "General";
const STAND_IN: &str = "[long text ";

pub(super) fn write(out: &mut dyn Write, request: &Request, warnings: &mut Warnings) -> io::Result<()> {
    let sheets = all_sheets(request, warnings);
    if let Some(Sheet { name, height, .. }) = sheets.iter().find(|sheet| sheet.height > MOST_ROWS) {
        return Err(io::Error::other(format!(
            "{name} has {height} rows and a sheet holds {MOST_ROWS}; export CSV tables"
        )));
    }
    out.write_all(&workbook(request, &sheets).map_err(io::Error::other)?)
}

fn workbook(request: &Request, sheets: &[Sheet]) -> Result<Vec<u8>, XlsxError> {
    let (mut workbook, mut long_texts, settings) = (Workbook::new(), Vec::new(), &request.scenario.settings);
    if let Some(comparison) = request.study.and_then(super::Study::comparison) {
        super::comparison::add_sheet(&mut workbook, comparison)?;
    } else if request.study.is_none() && request.findings().is_some() {
        cover::add(&mut workbook, &request.report().paper())?;
    }
    for sheet in sheets {
        let page = workbook.add_worksheet().set_name(&sheet.name[..sheet.name.len().min(NAME_LETTERS)])?;
        for (column, heading) in sheet.headings.iter().enumerate() {
            write_column(page, sheet, column, &title(sheet, heading, settings), &mut long_texts)?;
        }
        page.set_freeze_panes(1, 1)?.set_repeat_rows(0, 0)?;
        page.autofilter(0, 0, sheet.height as u32, sheet.headings.len().saturating_sub(1) as u16)?;
        if sheet.is_result() {
            page.set_tab_color(0x2A7AB0);
        }
    }
    if !long_texts.is_empty() {
        write_long_texts(workbook.add_worksheet().set_name(LONG_TEXTS)?, &long_texts)?;
    }
    workbook.save_to_buffer()
}

fn title(sheet: &Sheet, heading: &Heading, settings: &Settings) -> String {
    match heading.unit.label(settings) {
        unit if unit.is_empty() => heading.name.clone(),
        // It would be read back as a percentage of something else. The settings keep the unit.
        unit if unit.ends_with('%') && !sheet.is_result() => heading.name.clone(),
        unit => format!("{} ({unit})", heading.name),
    }
}

/// Texts are written as strings, which a spreadsheet never runs.
fn write_column(
    page: &mut Worksheet,
    sheet: &Sheet,
    column: usize,
    title: &str,
    long_texts: &mut Vec<String>,
) -> Result<(), XlsxError> {
    let place = u16::try_from(column).map_err(|_| XlsxError::RowColumnLimitError)?;
    let unit = Some(sheet.headings[column].unit).filter(|_| sheet.is_result());
    let has_noted_numbers = Noted::of(sheet, column).is_some_and(|noted| noted != Noted::Ids);
    let right = Format::new().set_align(FormatAlign::Right);
    let mut number_formats = FxHashMap::default();
    // Kept as text, so that retyping 007 in Excel does not make it 7.
    let text_format = Format::new().set_num_format("@");
    let mut width = title.chars().count() + 2;
    for row in 0..sheet.height {
        let line = row as u32 + 1;
        let value = (sheet.cell)(row, column);
        let noted = value.text().filter(|_| has_noted_numbers).and_then(|note| figure(note));
        match noted.map_or(value, Value::Number) {
            Value::Empty => continue,
            Value::Number(number) if number.is_finite() => {
                let pattern = pattern(number, unit);
                width = width.max(match &*pattern {
                    GENERAL => 11,
                    _ => {
                        (number.abs().max(1.0).log10() * 1.34) as usize
                            + pattern.trim_start_matches(['#', ',']).len()
                            + 1
                    }
                });
                let format = number_formats.entry(pattern).or_insert_with_key(|it| Format::new().set_num_format(it));
                page.write_number_with_format(line, place, number, format)?
            }
            value @ Value::Number(_) => page.write_string_with_format(line, place, value.to_string(), &right)?,
            value => {
                let mut text = value.to_string();
                width = width.max(text.chars().count());
                if text.len() > CELL_LETTERS || text.starts_with(STAND_IN) {
                    long_texts.push(text);
                    text = stand_in(long_texts.len());
                }
                page.write_string_with_format(line, place, text, &text_format)?
            }
        };
    }
    let header = Format::new().set_bold().set_background_color(0xE8EEF4).set_border_bottom(FormatBorder::Thin);
    page.write_string_with_format(0, place, title, &header)?
        .set_column_width(place, width.clamp(8, 70) as f64 + 2.0)?;
    Ok(())
}

/// The number format for a figure, given its unit if it is a result. It never shows less than all as 100%, nor a
/// little as 0.
fn pattern(number: f64, unit: Option<Unit>) -> String {
    // Enough for two digits of this difference.
    let decimals_for = |difference: f64| ((1.0 - difference.log10().floor()) as usize).min(MOST_DECIMALS);
    let for_nines = if number > 0.0 && number < 1.0 - LAST_DIGITS { decimals_for(1.0 - number) } else { 0 };
    let for_little = if number.abs() > NOISE { decimals_for(number.abs()) } else { 0 };
    // The usual decimals serve wherever they show the first digit.
    let zeros = |needed: usize| "0".repeat(if needed > USUAL_DECIMALS + 1 { needed } else { USUAL_DECIMALS });
    match unit {
        Some(Unit::Share) => format!("0.{}%", zeros(for_nines.max(for_little).saturating_sub(2))),
        Some(Unit::Money | Unit::Volume | Unit::MoneyPerVolume) => format!("#,##0.{}", zeros(for_little)),
        _ if for_nines > GENERAL_DECIMALS => format!("0.{}", zeros(for_nines)),
        _ => GENERAL.into(),
    }
}

fn stand_in(number: usize) -> String {
    format!("{STAND_IN}{number}]")
}

fn write_long_texts(page: &mut Worksheet, texts: &[String]) -> Result<(), XlsxError> {
    let mut line = 0;
    for (position, text) in texts.iter().enumerate() {
        for piece in text.chars().collect::<Vec<_>>().chunks(CELL_LETTERS) {
            page.write_string(line, 0, stand_in(position + 1))?;
            page.write_string(line, 1, format!("|{}|", String::from_iter(piece)))?;
            line += 1;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_format_keeps_the_nines_and_the_small_figures() {
        let share = |number| pattern(number, Some(Unit::Share));
        assert_eq!([0.0, 0.5, 0.9995, 1.0, 1.7, 1e-12].map(share), ["0.00%"; 6]);
        assert_eq!([0.999998, 0.99996, 0.000002].map(share), ["0.00000%", "0.0000%", "0.00000%"]);
        assert_eq!([1234.5, 0.004].map(|number| pattern(number, Some(Unit::Volume))), ["#,##0.00", "#,##0.0000"]);
        assert_eq!([0.999998, 0.9999999998].map(|number| pattern(number, None)), [GENERAL, "0.00000000000"]);
    }
}
