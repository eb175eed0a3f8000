//! The sheets on which a workbook opens: the report's first page, its order list and its hand-over list.

use crate::formats::table::{COVER_SHEETS, COVER_SIGN};
use crate::report::paper::{Block, Column, Paper, Part, Table};
use crate::scenario::{Unit, Value};
use crate::text::{format_value, shorten};
use rust_xlsxwriter::utility::row_col_to_cell;
use rust_xlsxwriter::{DocProperties, Format, FormatAlign, FormatBorder, Formula, Workbook, Worksheet, XlsxError};

/// In letters.
const SUMMARY_WIDTHS: [f64; 5] = [28.0, 30.0, 18.0, 18.0, 18.0];
const COLUMN_WIDTHS: [usize; 2] = [9, 44];
const PLAIN_SIZE: f64 = 11.0;
/// A line's height in letter heights, and the most that a row can have in points.
const LEADING: f64 = 1.38;
const TALLEST_ROW: f64 = 409.0;
/// A tall row shows no more. The sheets behind hold every text in full.
const LONGEST_TEXT: usize = 3000;
const PALE: u32 = 0x5C6875;
const TINT: u32 = 0xE8EEF4;
const A4: u8 = 9;

pub(super) fn add(workbook: &mut Workbook, paper: &Paper) -> Result<(), XlsxError> {
    let [summary_name, order_name, hand_over_name] = COVER_SHEETS;
    let properties = DocProperties::new().set_title(shorten(&paper.title, 200));
    workbook.set_properties(&properties.set_author(shorten(paper.author.unwrap_or_default(), 200)));

    let mut summary = Cover::new(workbook.add_worksheet(), summary_name, SUMMARY_WIDTHS.into(), paper)?;
    paper.front.0.iter().enumerate().try_for_each(|(position, block)| match paper.front.0[..position].last() {
        // The map is not here, and so neither is its caption.
        Some(Block::Drawing(_)) if matches!(block, Block::Aside(_)) => Ok(()),
        _ => summary.block(block),
    })?;
    paper.costs.0.iter().chain(&paper.causes.0).try_for_each(|block| summary.block(block))?;
    summary.sign()?;
    add_list(workbook, order_name, &paper.order_list, paper)?;
    add_list(workbook, hand_over_name, &paper.hand_over, paper)
}

/// Adds nothing for a part without a table.
fn add_list(workbook: &mut Workbook, name: &str, Part(blocks): &Part, paper: &Paper) -> Result<(), XlsxError> {
    let Some(table) = blocks.iter().find_map(|block| if let Block::Table(table) = block { Some(table) } else { None })
    else {
        return Ok(());
    };
    let mut orders = Cover::new(workbook.add_worksheet().set_landscape(), name, widths(table), paper)?;
    for block in blocks {
        if let Block::Table(_) = block {
            orders.sheet.set_freeze_panes(orders.row + 1, 0)?.set_repeat_rows(orders.row, orders.row)?;
        }
        orders.block(block)?;
    }
    orders.sign()
}

fn heading(column: &Column) -> String {
    if column.unit_label.is_empty() {
        column.title.clone()
    } else {
        format!("{} ({})", column.title, column.unit_label)
    }
}

fn widths(table: &Table) -> Vec<f64> {
    let rows = Vec::from_iter(table.texts().into_iter().chain(table.total_texts()));
    let width = |(position, column): (usize, &Column)| {
        let letters = rows.iter().map(|row| row[position].chars().count()).chain([heading(column).chars().count()]);
        (letters.max().unwrap_or(0) + 3).clamp(COLUMN_WIDTHS[0], COLUMN_WIDTHS[1]) as f64
    };
    table.columns.iter().enumerate().map(width).collect()
}

/// `room` is in letters.
fn lines_of(text: &str, room: f64) -> f64 {
    (text.chars().count() as f64 / room).ceil().max(1.0)
}

fn height_of(lines: f64, size: f64) -> f64 {
    (lines * size * LEADING + 2.0).min(TALLEST_ROW)
}

fn wrapped() -> Format {
    Format::new().set_text_wrap().set_align(FormatAlign::Top)
}

fn figures(column: &Column) -> Format {
    let decimals = Some(column.decimals()).filter(|&count| count > 0).map(|count| format!(".{}", "0".repeat(count)));
    let pattern = format!("#,##0{}{}", decimals.unwrap_or_default(), if column.unit == Unit::Share { "%" } else { "" });
    Format::new().set_num_format(pattern).set_align(FormatAlign::Top)
}

struct Cover<'a> {
    sheet: &'a mut Worksheet,
    widths: Vec<f64>,
    /// The next to fill.
    row: u32,
}

impl<'a> Cover<'a> {
    fn new(sheet: &'a mut Worksheet, name: &str, widths: Vec<f64>, paper: &Paper) -> Result<Self, XlsxError> {
        sheet.set_name(name)?.set_screen_gridlines(false).set_paper_size(A4).set_print_fit_to_pages(1, 0);
        (0..).zip(&widths).try_for_each(|(column, &width)| sheet.set_column_width(column, width).map(drop))?;
        let mut cover = Self { sheet, widths, row: 0 };
        cover.across(0, &paper.title, 16.0, wrapped().set_bold())?;
        cover.aside(&paper.byline())?;
        Ok(cover)
    }

    /// By this line, reading knows the sheet from a planner's own of the same name.
    fn sign(mut self) -> Result<(), XlsxError> {
        self.row += 1;
        self.aside(&format!("{COVER_SIGN} The sheets behind it hold the data and every result."))
    }

    fn aside(&mut self, text: &str) -> Result<(), XlsxError> {
        self.across(0, text, PLAIN_SIZE, wrapped().set_font_color(PALE))
    }

    /// Ends the row with a text that runs from this column to the last. A merged cell does not grow by itself.
    fn across(&mut self, first: u16, text: &str, size: f64, format: Format) -> Result<(), XlsxError> {
        let (text, last) = (shorten(text, LONGEST_TEXT), self.widths.len() as u16 - 1);
        let room = self.widths[first.into()..].iter().sum::<f64>() * PLAIN_SIZE / size;
        self.sheet.merge_range(self.row, first, self.row, last, &text, &format.set_font_size(size))?;
        self.sheet.set_row_height(self.row, height_of(lines_of(&text, room), size))?;
        self.row += 1;
        Ok(())
    }

    fn block(&mut self, block: &Block) -> Result<(), XlsxError> {
        match block {
            Block::Heading(text) | Block::Subheading(text) => {
                self.row += 1;
                self.across(0, text, 13.0, wrapped().set_bold())
            }
            Block::Text(text) => self.across(0, text, PLAIN_SIZE, wrapped()),
            Block::Aside(text) => self.aside(text),
            Block::Answer(answer) => {
                self.row += 1;
                self.across(0, answer.verdict, PLAIN_SIZE, wrapped().set_bold().set_background_color(TINT))?;
                self.across(0, &answer.sentence, 13.0, wrapped().set_background_color(TINT))
            }
            Block::Tiles(pairs) => self.pairs(pairs, &wrapped().set_bold()),
            Block::Facts(pairs) => self.pairs(pairs, &wrapped()),
            Block::Table(table) => self.table(table),
            Block::Drawing(_) => Ok(()),
        }
    }

    fn pairs(&mut self, pairs: &[(String, String)], format: &Format) -> Result<(), XlsxError> {
        pairs.iter().try_for_each(|(name, text)| {
            self.sheet.write_string_with_format(self.row, 0, name, &wrapped().set_font_color(PALE))?;
            self.across(1, text, PLAIN_SIZE, format.clone())
        })
    }

    /// Each formula is stored with its result, for readers that calculate nothing.
    fn table(&mut self, table: &Table) -> Result<(), XlsxError> {
        let (first, end) = (self.row + 1, self.row + 1 + table.height() as u32);
        for (place, column) in (0_u16..).zip(&table.columns) {
            let side = if column.is_numeric() { FormatAlign::Right } else { FormatAlign::Left };
            // Words would otherwise touch the figures to their left.
            let follows_figures = table.columns[..place.into()].last().is_some_and(Column::is_numeric);
            let text = wrapped().set_align(side).set_indent(u8::from(follows_figures && !column.is_numeric()));
            let header = text.clone().set_bold().set_background_color(TINT);
            self.sheet.write_string_with_format(self.row, place, shorten(&heading(column), LONGEST_TEXT), &header)?;
            let (is_summed, figures) = (table.totals.contains(&place.into()), figures(column));
            let words = text.set_num_format("@");
            for (row, (line, cell)) in (first..).zip(&column.cells).enumerate() {
                let is_known = |&factor: &usize| table.columns[factor].cells[row].number().is_some_and(f64::is_finite);
                let factors = table.factors.filter(|factors| is_summed && factors.iter().all(is_known));
                match (cell.number().filter(|number| number.is_finite()), factors) {
                    (Some(number), Some(factors)) => {
                        let product = factors.map(|factor| row_col_to_cell(line, factor as u16)).join("*");
                        let formula = Formula::new(product).set_result(number.to_string());
                        self.sheet.write_formula_with_format(line, place, formula, &figures)?
                    }
                    (Some(number), None) => self.sheet.write_number_with_format(line, place, number, &figures)?,
                    _ if *cell == Value::Empty => continue,
                    _ => {
                        let text = format_value(cell, column.unit);
                        self.sheet.write_string_with_format(line, place, shorten(&text, LONGEST_TEXT), &words)?
                    }
                };
            }
            let footer = figures.set_bold().set_border_top(FormatBorder::Thin);
            if is_summed {
                let sum = format!("SUM({}:{})", row_col_to_cell(first, place), row_col_to_cell(end - 1, place));
                let formula = Formula::new(sum).set_result(column.sum().to_string());
                self.sheet.write_formula_with_format(end, place, formula, &footer)?;
            } else if !table.totals.is_empty() {
                self.sheet.write_string_with_format(end, place, if place == 0 { "Total" } else { "" }, &footer)?;
            }
        }
        for (line, texts) in (first..).zip(table.texts()) {
            let lines = texts.iter().zip(&self.widths).map(|(text, &width)| lines_of(text, width)).fold(1.0, f64::max);
            if lines > 1.0 {
                self.sheet.set_row_height(line, height_of(lines, PLAIN_SIZE))?;
            }
        }
        self.row = end + u32::from(!table.totals.is_empty());
        Ok(())
    }
}
