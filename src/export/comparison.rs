//! A comparison as a sheet for people, and as a plain table and JSON for scripts.

use crate::formats::Cell;
use crate::formats::table::{COMPARISON_SHEET as SHEET, COVER_SIGN};
use crate::plan::{ResultColumn, ResultTable};
use crate::report::comparison::{Comparison, Row};
use crate::report::paper::Date;
use crate::report::{Figure, Marks};
use crate::scenario::{Unit, Value};
use crate::text::shorten;
use rust_xlsxwriter::{Chart, ChartType, Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};
use serde_json::{Value as Json, json};

/// The title, the verdict and the date stand above the headings.
const HEADING_LINE: u32 = 3;
/// In letters.
const NAME_WIDTH: usize = 46;
const CELL_WIDTH: usize = 19;
const CELL_LETTERS: usize = 2000;
/// In points.
const LINE_HEIGHT: f64 = 15.0;
/// A sheet with a chart is printed on one page up to so many lines above it. A longer one gives the chart its own.
const MOST_LINES_WITH_CHART: u32 = 45;
/// An axis of whole numbers that spans no more than this has a tick at each.
const MOST_WHOLE_TICKS: f64 = 12.0;
const PALE: u32 = 0x5C6875;
const SHADE: u32 = 0xE8EEF4;
const CHANGED: u32 = 0xFFF6DD;

/// A line for each row, and a column for each variant.
pub(super) fn table(comparison: &Comparison) -> ResultTable {
    let sections = comparison.sections.iter();
    let rows: Vec<_> = sections.flat_map(|section| section.rows.iter().map(|row| (section.title, row))).collect();
    let plain = |name: &str, help| ResultColumn::new(name, Unit::None, help);
    let unit = |at: usize| super::tables::unit_words(rows[at].1.unit, &comparison.settings);
    let table =
        ResultTable::new("comparison", plain("section", "The part of the comparison."), rows.iter().map(|it| it.0))
            .with(plain("row", "What is compared."), |at| rows[at].1.name.as_str())
            .with(plain("unit", "The unit of its figures."), |at| Value::from(unit(at).as_str()));
    comparison.columns.iter().enumerate().fold(table, |table, (position, column)| {
        table.with(plain(&column.name, ""), |at| rows[at].1.cells[position].clone())
    })
}

pub(super) fn json(comparison: &Comparison) -> Json {
    let row = |row: &Row| {
        let (unit, values) = (row.unit.label(&comparison.settings), Vec::from_iter(row.cells.iter().map(Cell)));
        json!({"name": row.name, "unit": unit, "changed": row.is_changed, "values": values})
    };
    let sections = comparison.sections.iter().map(|section| {
        json!({"topic": section.topic, "title": section.title, "rows": Vec::from_iter(section.rows.iter().map(row))})
    });
    json!({
        "columns": Vec::from_iter(comparison.columns.iter().map(|column| &column.name)),
        "verdict": comparison.verdict,
        "sections": Vec::from_iter(sections),
        "notes": comparison.notes,
    })
}

/// Texts are written as strings, which a spreadsheet never runs.
pub(super) fn add_sheet(workbook: &mut Workbook, comparison: &Comparison) -> Result<(), XlsxError> {
    let page = workbook.add_worksheet().set_name(SHEET)?;
    let last = u16::try_from(comparison.columns.len()).map_err(|_| XlsxError::RowColumnLimitError)?.max(1);
    page.set_screen_gridlines(false).set_landscape().set_paper_size(9).set_print_fit_to_pages(1, 0);
    page.set_column_width(0, NAME_WIDTH as f64)?.set_column_range_width(1, last, CELL_WIDTH as f64)?;
    page.set_freeze_panes(HEADING_LINE + 1, 1)?.set_repeat_rows(HEADING_LINE, HEADING_LINE)?;
    let title = Format::new().set_bold().set_font_size(15);
    page.write_string_with_format(0, 0, shorten(&comparison.title(), CELL_LETTERS), &title)?;
    write_paragraph(page, 1, last, &comparison.verdict)?;
    page.write_string_with_format(2, 0, Date::today().to_string(), &Format::new().set_font_color(PALE))?;
    let heading = wrapped().set_bold().set_align(FormatAlign::Right).set_border_bottom(FormatBorder::Medium);
    page.write_blank(HEADING_LINE, 0, &heading)?;
    for (column, place) in comparison.columns.iter().zip(1..) {
        page.write_string_with_format(HEADING_LINE, place, shorten(&column.name, CELL_LETTERS), &heading)?;
    }
    let (mut line, band) = (HEADING_LINE + 1, Format::new().set_bold().set_background_color(SHADE));
    for section in &comparison.sections {
        (1..=last).try_for_each(|place| page.write_blank(line, place, &band).map(drop))?;
        page.write_string_with_format(line, 0, section.title, &band)?;
        line += 1;
        for row in &section.rows {
            write_row(page, line, &row.heading(&comparison.settings), row, section.marks(row))?;
            line += 1;
        }
    }
    for note in comparison.footnotes_and_assumptions().chain([COVER_SIGN]) {
        line += 1;
        write_paragraph(page, line, last, note)?;
    }
    comparison.curve().map_or(Ok(()), |curve| write_curve(page, line + 2, &curve))
}

fn wrapped() -> Format {
    Format::new().set_text_wrap().set_align(FormatAlign::Top)
}

/// A merged cell does not grow with its text by itself.
fn write_paragraph(page: &mut Worksheet, line: u32, last: u16, text: &str) -> Result<(), XlsxError> {
    let text = shorten(text, CELL_LETTERS);
    let lines = text.chars().count().div_ceil(NAME_WIDTH + CELL_WIDTH * usize::from(last)).max(1);
    page.merge_range(line, 0, line, last, &text, &wrapped())?.set_row_height(line, lines as f64 * LINE_HEIGHT)?;
    Ok(())
}

fn write_row(page: &mut Worksheet, line: u32, name: &str, row: &Row, is_marked: bool) -> Result<(), XlsxError> {
    let mut format = wrapped().set_border_bottom(FormatBorder::Thin).set_border_bottom_color(SHADE);
    if row.is_headline {
        format = format.set_bold();
    }
    if is_marked {
        format = format.set_background_color(CHANGED);
    }
    page.write_string_with_format(line, 0, shorten(name, CELL_LETTERS), &format)?;
    let pattern = match (row.unit, row.decimals()) {
        (Unit::Share, decimals) => format!("0.{}%", "0".repeat(decimals.saturating_sub(2).max(1))),
        (_, 0) => "#,##0".into(),
        (_, decimals) => format!("#,##0.{}", "0".repeat(decimals)),
    };
    let text_format = format.set_align(FormatAlign::Right);
    let number_format = text_format.clone().set_num_format(pattern);
    for ((cell, text), place) in row.cells.iter().zip(row.texts()).zip(1..) {
        match cell.number().filter(|number| number.is_finite()) {
            Some(number) => page.write_number_with_format(line, place, number, &number_format)?,
            None => page.write_string_with_format(line, place, shorten(&text, CELL_LETTERS), &text_format)?,
        };
    }
    Ok(())
}

/// The curve's points, with a chart of the spreadsheet's own under them.
fn write_curve(page: &mut Worksheet, line: u32, curve: &Figure) -> Result<(), XlsxError> {
    let Marks::Lines(lines) = &curve.marks else { return Ok(()) };
    let Some(points) = lines.first().map(|it| &it.points).filter(|points| !points.is_empty()) else { return Ok(()) };
    let (mut chart, end) = (Chart::new(ChartType::ScatterStraightWithMarkers), points.len() as u16);
    for (side, axis) in [&curve.x, &curve.y].into_iter().enumerate() {
        let is_large = points.iter().any(|point| point[side].abs() >= 1000.0);
        let pattern = if axis.is_share {
            "0.0%"
        } else if is_large {
            "#,##0"
        } else {
            "General"
        };
        let (line, format) = (line + side as u32, Format::new().set_num_format(pattern));
        page.write_string(line, 0, shorten(&axis.heading(), CELL_LETTERS))?;
        for (point, place) in points.iter().zip(1..) {
            page.write_number_with_format(line, place, point[side], &format)?;
        }
        let drawn = if side == 0 { chart.x_axis() } else { chart.y_axis() };
        drawn.set_name((SHEET, line, 0)).set_num_format(pattern);
    }
    let [least, most] = [points[0][0], points[points.len() - 1][0]];
    if curve.is_whole_across() && (1.0..=MOST_WHOLE_TICKS).contains(&(most - least)) {
        chart.x_axis().set_min(least).set_max(most).set_major_unit(1.0);
    }
    match line <= MOST_LINES_WITH_CHART {
        true => page.set_print_fit_to_pages(1, 1),
        false => page.set_page_breaks(&[line])?,
    };
    chart.add_series().set_categories((SHEET, line, 1, line, end)).set_values((SHEET, line + 1, 1, line + 1, end));
    chart.title().set_name(&curve.title);
    chart.set_width(720).set_height(320).legend().set_hidden();
    page.insert_chart(line + 3, 0, &chart).map(drop)
}
