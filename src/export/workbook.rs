//! An Excel workbook with a sheet for each table.

use super::tables::{Heading, Sheet, all_sheets};
use super::{Request, Warnings};
use crate::formats::table::LONG_TEXTS;
use crate::scenario::{Settings, Unit, Value};
use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};
use std::io::{self, Write};

/// Excel's own limits. A cell's is in UTF-16 units, of which a letter may take two.
const MOST_ROWS: usize = 1_048_575;
const CELL_LETTERS: usize = 16_000;
const NAME_LETTERS: usize = 31;

const STAND_IN: &str = "[long text ";

pub(super) fn write(out: &mut dyn Write, request: &Request, warnings: &mut Warnings) -> io::Result<()> {
    let sheets = all_sheets(request, warnings);
    if let Some(Sheet { name, height, .. }) = sheets.iter().find(|sheet| sheet.height > MOST_ROWS) {
        return Err(io::Error::other(format!(
            "{name} has {height} rows and a sheet holds {MOST_ROWS}; export CSV tables"
        )));
    }
    out.write_all(&workbook(&sheets, &request.scenario.settings).map_err(io::Error::other)?)
}

fn workbook(sheets: &[Sheet], settings: &Settings) -> Result<Vec<u8>, XlsxError> {
    let (mut workbook, mut long_texts) = (Workbook::new(), Vec::new());
    for sheet in sheets {
        let page = workbook.add_worksheet().set_name(&sheet.name[..sheet.name.len().min(NAME_LETTERS)])?;
        for (column, heading) in sheet.headings.iter().enumerate() {
            write_column(page, sheet, column, &title(heading, settings), &mut long_texts)?;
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

fn title(heading: &Heading, settings: &Settings) -> String {
    match heading.unit.label(settings) {
        unit if unit.is_empty() => heading.name.clone(),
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
    let pattern = match sheet.headings[column].unit {
        Unit::Share if sheet.is_result() => "0.00%",
        Unit::Money | Unit::Volume | Unit::MoneyPerVolume if sheet.is_result() => "#,##0.00",
        _ => "General",
    };
    let (number_format, right) = (Format::new().set_num_format(pattern), Format::new().set_align(FormatAlign::Right));
    // Kept as text, so that retyping 007 in Excel does not make it 7.
    let text_format = Format::new().set_num_format("@");
    let mut width = title.chars().count() + 2;
    for row in 0..sheet.height {
        let line = row as u32 + 1;
        match (sheet.cell)(row, column) {
            Value::Empty => continue,
            Value::Number(number) if number.is_finite() => {
                width = width.max(if pattern == "General" {
                    11
                } else {
                    (number.abs().max(1.0).log10() * 1.34) as usize + 5
                });
                page.write_number_with_format(line, place, number, &number_format)?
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
