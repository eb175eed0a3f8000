//! One sheet's cells as values, with the decimal mark that its numbers show.

use super::matrix::{Matrix, matrix_columns};
use super::numbers::{self, Decimal, Evidence};
use super::rates::Rate;
use super::{Mapping, Sheet, headings};
use crate::formats::Remarks;
use crate::scenario::{Column, Kind, Settings, Unit, Value, from_percent};

/// A sheet's column, and the table's column that it fills.
pub(super) type Filled = (usize, &'static Column);

pub(super) fn filled_columns(sheet: &Sheet, mapping: &Mapping) -> Vec<Filled> {
    let spec = mapping.table.spec();
    match matrix_columns(mapping.table).filter(|_| mapping.matrix) {
        Some([.., cells]) => Matrix::under(sheet, mapping.header.unwrap_or(0))
            .volume_columns()
            .map(|at| (at, &spec.columns[cells]))
            .collect(),
        None => mapping.columns().filter_map(|(at, column)| Some((at, spec.columns.get(column)?))).collect(),
    }
}

/// What each of the sheet's columns shows of its decimal mark.
pub(super) fn evidence(sheet: &Sheet, mapping: &Mapping) -> Vec<Evidence> {
    let mut evidence = vec![Evidence::default(); sheet.width().max(mapping.roles.len())];
    for (at, column) in filled_columns(sheet, mapping) {
        if matches!(column.kind, Kind::Number(_)) {
            evidence[at] = Evidence::of_column(sheet, mapping.data_rows(sheet), at, column);
        }
    }
    evidence
}

pub(super) struct Cells<'a> {
    sheet: &'a Sheet,
    /// For each of the sheet's columns.
    styles: Vec<Style>,
    /// What the input's other tables show, asked only when this one shows nothing.
    elsewhere: &'a dyn Fn() -> Option<Decimal>,
    has_warned: bool,
    /// The scenario's unit of volumes, if that is a bit rate.
    volume_unit: Option<Rate>,
}

#[derive(Clone, Copy, Default)]
struct Style {
    decimal: Option<Decimal>,
    is_mixed: bool,
    in_percent: bool,
    /// A spreadsheet holds a cell that it shows as 99.9% as 0.999. One above 1 shows that its column is not of that kind.
    holds_shares: bool,
    has_told_of_blanks: bool,
    /// The heading's unit, in the column's own.
    factor: Option<f64>,
    /// The bit rate in the heading of a volume, or of a price for each volume.
    rate: Option<Rate>,
}

impl Style {
    /// What the unit in a column's heading calls for.
    fn of_unit(sheet: &Sheet, mapping: &Mapping, (at, column): Filled, remarks: &mut Remarks) -> Self {
        let heading = mapping.heading(sheet, at);
        let unit = if mapping.matrix { "" } else { headings::split_unit(&heading).1 };
        let conversion = conversion(unit, column.unit);
        if let Some((_, own)) = conversion {
            remarks.warn(&sheet.source.label, format!("\"{heading}\" was turned into {own}"));
        }
        let in_percent = !mapping.matrix && headings::is_in_percent(&heading) && column.kind == Kind::SHARE;
        let figures = || {
            let rows = mapping.data_rows(sheet).filter(|&row| sheet.is_number(row, at));
            rows.filter_map(|row| numbers::any_reading(sheet.cell(row, at)))
        };
        let holds_shares = in_percent && figures().all(|number| number <= 1.0);
        if in_percent && let Some(small) = figures().find(|&number| number > 0.0 && number <= 1.0) {
            let percent = if holds_shares { (small * 1e12).round() / 1e10 } else { small };
            remarks.warn(&sheet.source.label, format!("under \"{heading}\", {small} was read as {percent}%"));
        }
        Self { in_percent, holds_shares, factor: conversion.map(|it| it.0), ..Self::default() }
    }
}

impl<'a> Cells<'a> {
    pub fn new(
        sheet: &'a Sheet,
        mapping: &Mapping,
        elsewhere: &'a dyn Fn() -> Option<Decimal>,
        settings: &Settings,
        remarks: &mut Remarks,
    ) -> Self {
        let volume_unit = Rate::named(&settings.units);
        let rate_of_matrix = mapping.matrix.then(|| Rate::of_column(sheet, mapping, 0));
        let evidence = evidence(sheet, mapping);
        let whole = evidence.iter().copied().fold(Evidence::default(), Evidence::and);
        let mut styles = vec![Style::default(); evidence.len()];
        for (at, column) in filled_columns(sheet, mapping) {
            let own = if evidence[at] == Evidence::default() { whole } else { evidence[at] };
            if evidence[at].is_mixed() {
                let message = format!("\"{}\" mixes decimal points and decimal commas", mapping.heading(sheet, at));
                remarks.warn(&sheet.source.label, message);
            }
            let of_unit = Style::of_unit(sheet, mapping, (at, column), remarks);
            let rate = rate_of_matrix.unwrap_or_else(|| Rate::of_column(sheet, mapping, at));
            let rate = rate.filter(|_| matches!(column.unit, Unit::Volume | Unit::MoneyPerVolume));
            styles[at] =
                Style { decimal: mapping.decimal.or(own.decimal()), is_mixed: own.is_mixed(), rate, ..of_unit };
        }
        let cells = Self { sheet, styles, elsewhere, has_warned: false, volume_unit };
        cells.tell_of_rates(mapping, remarks);
        cells
    }

    fn tell_of_rates(&self, mapping: &Mapping, remarks: &mut Remarks) {
        let Some(own) = self.volume_unit else { return };
        let rates = self.styles.iter().enumerate().filter_map(|(at, style)| Some((at, style.rate?)));
        for (at, rate) in rates.filter(|&(_, rate)| rate != own).take(if mapping.matrix { 1 } else { usize::MAX }) {
            let what =
                if mapping.matrix { "the matrix".into() } else { format!("\"{}\"", mapping.heading(self.sheet, at)) };
            remarks.warn(&self.sheet.source.label, format!("{what} was turned from {rate} into {own}"));
        }
    }

    pub fn value(&mut self, row: usize, (at, column): Filled, remarks: &mut Remarks) -> Result<Value, String> {
        let text = self.sheet.cell(row, at);
        let in_cell = self.volume_unit.filter(|_| column.unit == Unit::Volume).and_then(|_| Rate::split_cell(text));
        let (text, rate) = in_cell.map_or((text, self.styles[at].rate), |(figure, rate)| (figure, Some(rate)));
        Ok(match (self.as_written(text, row, (at, column), remarks)?, rate.zip(self.volume_unit)) {
            (value, Some((rate, own))) if rate == own => value,
            (Value::Number(volume), Some((rate, own))) if column.unit == Unit::Volume => {
                rate.convert(volume, own).into()
            }
            (Value::Number(price), Some((rate, own))) => own.convert(price, rate).into(),
            (value, _) => value,
        })
    }

    /// With no regard to bit rates.
    fn as_written(
        &mut self,
        text: &str,
        row: usize,
        (at, column): Filled,
        remarks: &mut Remarks,
    ) -> Result<Value, String> {
        let style = self.styles[at];
        if !matches!(column.kind, Kind::Number(_)) {
            return numbers::read_value(text, column, None);
        }
        let scaled = Column { kind: if style.in_percent { Kind::between(0.0, 100.0) } else { column.kind }, ..*column };
        let decimal = match style.decimal {
            _ if self.sheet.is_number(row, at) => Some(Decimal::Point),
            None if !style.is_mixed && numbers::is_ambiguous(text, &scaled) => self.settle(text, row, column, remarks),
            known => known,
        };
        if text.len() > 1 && text.is_ascii() && numbers::is_blank(text) && !column.required && !style.has_told_of_blanks
        {
            self.styles[at].has_told_of_blanks = true;
            remarks.warn(
                self.sheet.source.cell(self.sheet.line(row), column.name),
                format!("\"{text}\" was read as empty, here and below"),
            );
        }
        Ok(match (numbers::read_value(text, &scaled, decimal)?, style.factor) {
            (Value::Number(number), _) if style.in_percent && !text.ends_with('%') => {
                let is_share = style.holds_shares && self.sheet.is_number(row, at);
                if is_share { number } else { from_percent(number) }.into()
            }
            (Value::Number(number), Some(factor)) => (number * factor).into(),
            (value, _) => value,
        })
    }

    /// The mark for a number such as `1,250` in a sheet whose other numbers do not tell.
    fn settle(&mut self, text: &str, row: usize, column: &Column, remarks: &mut Remarks) -> Option<Decimal> {
        let (decimal, why) = match (self.sheet.separator, text.contains('.')) {
            // The plain form, as programs write it.
            (Some(','), true) => return Some(Decimal::Point),
            (separator, has_point) => match (self.elsewhere)() {
                Some(decimal) => (decimal, "as the other tables suggest"),
                None if has_point && separator != Some(';') => (Decimal::Point, "with a decimal point"),
                None => return None,
            },
        };
        if !std::mem::replace(&mut self.has_warned, true) {
            let value = numbers::read_value(text, column, Some(decimal)).unwrap_or_default();
            let place = self.sheet.source.cell(self.sheet.line(row), column.name);
            remarks
                .warn(place, format!("\"{text}\" is ambiguous; it was read as {value}, {why}, and so were its like"));
        }
        Some(decimal)
    }
}

/// One of a heading's unit in the column's own, and the name of that.
fn conversion(unit: &str, own: Unit) -> Option<(f64, &'static str)> {
    match (&*unit.to_lowercase(), own) {
        ("m" | "metres" | "meters", Unit::Length) => Some((0.001, "kilometres")),
        ("mi" | "miles", Unit::Length) => Some((1.609_344, "kilometres")),
        ("s" | "sec" | "seconds", Unit::Milliseconds) => Some((1000.0, "milliseconds")),
        ("us" | "µs" | "μs" | "microseconds", Unit::Milliseconds) => Some((0.001, "milliseconds")),
        _ => None,
    }
}
