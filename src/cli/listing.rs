//! Facts and result tables, laid out in columns for a terminal.

use crate::plan::ResultTable;
use crate::scenario::{Settings, Unit, Value};
use crate::text::{format_value, shorten};

/// More rows than this belong in a file.
pub const MOST_ROWS: usize = 15;
const MOST_COLUMNS: usize = 8;
const CELL_LETTERS: usize = 28;

pub fn listed(facts: &[(String, String)]) -> String {
    let width = facts.iter().map(|fact| fact.0.chars().count()).max().unwrap_or(0);
    facts.iter().map(|(name, value)| format!("  {name:width$}  {value}\n")).collect()
}

/// Whether a title says "3" or "3 of 10". The latter suits a table that has a row for every candidate.
pub enum Count {
    Alone,
    OfAll,
}

/// The rows with something in the column `filled`, the largest first by the first of `orders` that the table has.
pub fn largest(
    title: &str,
    table: &ResultTable,
    orders: &[&str],
    filled: &str,
    count: Count,
    settings: &Settings,
) -> String {
    let (Some(filled), Some(order)) = (table.column(filled), orders.iter().find_map(|name| table.column(name))) else {
        return String::new();
    };
    let number = |row: &[Value], column: usize| row[column].number().unwrap_or(0.0);
    let mut rows: Vec<&Vec<Value>> = table.rows.iter().filter(|row| number(row, filled) > 0.0).collect();
    rows.sort_by(|one, other| number(other, order).total_cmp(&number(one, order)));
    if rows.is_empty() {
        return String::new();
    }
    let of_all = match count {
        Count::Alone => String::new(),
        Count::OfAll => format!(" of {}", table.rows.len()),
    };
    format!("\n{title}: {}{of_all}\n{}{}", rows.len(), aligned(table, &rows, settings), rest(rows.len()))
}

/// A table's rows as they come, if there is such a table.
pub fn in_order(title: &str, table: Option<&ResultTable>, settings: &Settings) -> String {
    let Some(table) = table else { return String::new() };
    let rows = Vec::from_iter(&table.rows);
    format!("\n{title}: {}\n{}{}", rows.len(), aligned(table, &rows, settings), rest(rows.len()))
}

/// The first of these rows, under their headings and units.
fn aligned(table: &ResultTable, rows: &[&Vec<Value>], settings: &Settings) -> String {
    let mut lines = vec![String::new(); rows.len().min(MOST_ROWS) + 2];
    for (position, column) in table.columns.iter().enumerate().take(MOST_COLUMNS) {
        let values = rows.iter().take(MOST_ROWS).map(|row| format_value(&row[position], column.unit));
        let cells = [settings.model.column_title(&table.name, &column.name), column.unit.label(settings)]
            .into_iter()
            .chain(values);
        let cells: Vec<String> = cells.map(|cell| shorten(&cell, CELL_LETTERS).into()).collect();
        let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
        for (line, cell) in lines.iter_mut().zip(cells) {
            *line += &if column.unit == Unit::None { format!("  {cell:width$}") } else { format!("  {cell:>width$}") };
        }
    }
    lines.iter().map(|line| line.trim_end()).filter(|line| !line.is_empty()).flat_map(|line| [line, "\n"]).collect()
}

pub fn rest(count: usize) -> String {
    if count > MOST_ROWS {
        format!("  and {} more, which an .xlsx output lists\n", count - MOST_ROWS)
    } else {
        String::new()
    }
}
