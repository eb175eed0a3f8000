//! A table of the report: headings in words, and figures that line up down each column.

use crate::plan::{ResultTable, Subject};
use crate::scenario::{Settings, Unit, Value};
use crate::text::{format_count, format_fixed, format_number, format_percent, format_value};

/// A longer list is cut short on a page, as nobody would read on.
pub(super) const MOST_ROWS: usize = 2000;
/// More failures than this in one cell are counted, not named.
const MOST_STATES: usize = 3;
/// A figure this near a rounder one differs from it only by a solver's rounding.
const NOISE: f64 = 1e-7;

pub struct Column {
    pub title: String,
    pub unit: Unit,
    /// In the scenario's own words.
    pub unit_label: String,
    pub cells: Vec<Value>,
    /// Whether figures that are not whole get two decimals however large they are, as on an invoice.
    pub has_hundredths: bool,
}

/// How a row stands out in a PDF.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Look {
    #[default]
    Plain,
    /// It names the rows below it.
    Heading,
    Bold,
    Tinted,
}

pub struct Table {
    /// All of one length.
    pub columns: Vec<Column>,
    /// The columns to sum in a last line, over all the rows.
    pub totals: Vec<usize>,
    /// The two columns whose product is the summed one, in the rows that have both.
    pub factors: Option<[usize; 2]>,
    /// The most rows that a page shows.
    pub most: usize,
    /// One for each row, or none if all are plain.
    pub looks: Vec<Look>,
}

impl Column {
    pub fn new(title: &str, unit: Unit, settings: &Settings, cells: impl Iterator<Item: Into<Value>>) -> Self {
        let cells = cells.map(Into::into).collect();
        Self { title: title.into(), unit, unit_label: unit.label(settings), cells, has_hundredths: false }
    }

    pub fn is_numeric(&self) -> bool {
        self.cells.iter().any(|cell| cell.number().is_some())
    }

    pub(super) fn is_blank(&self) -> bool {
        self.cells.iter().all(|cell| cell.to_string().is_empty())
    }

    fn numbers(&self) -> impl Iterator<Item = f64> {
        self.cells.iter().filter_map(Value::number).filter(|number| number.is_finite())
    }

    pub fn sum(&self) -> f64 {
        self.numbers().sum()
    }

    /// The same for every figure, and no more than they need. Of a share, those of its percentage.
    pub fn decimals(&self) -> usize {
        let factor = if self.unit == Unit::Share { 100.0 } else { 1.0 };
        let sizes = || self.numbers().map(|number| factor * number.abs()).filter(|&size| size > NOISE);
        let (least, most) = (sizes().fold(f64::INFINITY, f64::min), sizes().fold(0.0, f64::max));
        let enough = match self.unit {
            Unit::Degrees => 4,
            Unit::Share => 1,
            _ if most < 1.0 => 4,
            _ if self.has_hundredths => 2,
            Unit::Count => 3,
            Unit::Money if most < 10_000.0 || least < 10.0 => 2,
            _ if most < 100.0 => 2,
            _ if most < 10_000.0 || least < 10.0 => 1,
            _ => 0,
        };
        let shows_all = |&decimals: &i32| {
            let scale = 10_f64.powi(decimals);
            sizes().all(|size| ((size * scale).round() / scale - size).abs() <= NOISE * size)
        };
        // Money has its cents in full or not at all.
        (0..enough).filter(|&decimals| decimals != 1 || self.unit != Unit::Money).find(shows_all).unwrap_or(enough)
            as usize
    }

    /// It never shows a little as 0, nor less than all as 100%.
    fn text(&self, value: &Value, decimals: usize) -> String {
        let Some(number) = value.number().filter(|number| number.abs() < 1e15) else {
            return format_value(value, self.unit);
        };
        let is_lost = |difference: f64| (NOISE..0.5 / 10_f64.powi(decimals as i32)).contains(&difference.abs());
        match self.unit {
            Unit::Share if is_lost(100.0 * number) || is_lost(100.0 * (1.0 - number)) => format_percent(number),
            Unit::Share => format_fixed(100.0 * number, decimals) + "%",
            _ if is_lost(number) => format_number(number),
            _ => format_fixed(number, decimals),
        }
    }
}

impl Table {
    pub fn new(columns: Vec<Column>) -> Self {
        Self { columns, totals: Vec::new(), factors: None, most: MOST_ROWS, looks: Vec::new() }
    }

    /// Those of these columns that the result has, and that hold something in these rows.
    pub(super) fn of_result(result: &ResultTable, rows: &[&[Value]], names: &[&str], settings: &Settings) -> Self {
        let column = |position: usize| {
            let heading = &result.columns[position];
            let cells = rows.iter().map(|row| row.get(position).cloned().unwrap_or_default());
            let cells = cells.map(|cell| if heading.subject == Some(Subject::State) { few_states(cell) } else { cell });
            Column::new(&settings.model.column_title(&result.name, &heading.name), heading.unit, settings, cells)
        };
        let columns = names.iter().filter_map(|name| result.column(name)).map(column);
        Self::new(columns.filter(|column| !column.is_blank()).collect())
    }

    /// Sums one more column, if the table has it.
    pub fn summing(mut self, title: &str) -> Self {
        self.totals.extend(self.position(title));
        self
    }

    pub(super) fn position(&self, title: &str) -> Option<usize> {
        self.columns.iter().rposition(|column| column.title == title)
    }

    pub fn height(&self) -> usize {
        self.columns.first().map_or(0, |column| column.cells.len())
    }

    /// The rows that a page shows, as they are read.
    pub fn texts(&self) -> Vec<Vec<String>> {
        let decimals = Vec::from_iter(self.columns.iter().map(Column::decimals));
        let line =
            |row: usize| self.columns.iter().zip(&decimals).map(|(it, &by)| it.text(&it.cells[row], by)).collect();
        (0..self.height().min(self.most)).map(line).collect()
    }

    pub fn total_texts(&self) -> Option<Vec<String>> {
        let text = |(position, column): (usize, &Column)| match position {
            _ if self.totals.contains(&position) => column.text(&column.sum().into(), column.decimals()),
            0 => "Total".into(),
            _ => String::new(),
        };
        (!self.totals.is_empty()).then(|| self.columns.iter().enumerate().map(text).collect())
    }

    /// What a page says of the rows that it leaves out.
    pub fn omission(&self) -> Option<String> {
        let further = self.height().checked_sub(self.most).filter(|&further| further > 0)?;
        Some(format!("{} not shown. An exported workbook has them all.", format_count(further, "further row")))
    }
}

pub(super) fn few_states(cell: Value) -> Value {
    match cell.names() {
        [first, rest @ ..] if rest.len() >= MOST_STATES => format!("{first} and {} more", rest.len()).as_str().into(),
        _ => cell,
    }
}
