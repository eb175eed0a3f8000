//! One sheet's cells as values, with the decimal mark that its numbers show.

use super::matrix::{Matrix, matrix_columns};
use super::numbers::{self, Decimal, Evidence};
use super::sheet::column_letters;
use super::units::Measure;
use super::volume_unit::{Stated, measured_columns};
use super::{Mapping, Sheet, headings};
use crate::formats::Remarks;
use crate::scenario::{Column, Kind, Settings, Value, from_percent};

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
    /// The scenario's unit of volumes, if it is one that others can be turned into.
    volume_unit: Option<Measure>,
}

#[derive(Clone, Copy, Default)]
struct Style {
    decimal: Option<Decimal>,
    is_mixed: bool,
    in_percent: bool,
    /// A spreadsheet holds a cell that it shows as 99.9% as 0.999. One above 1 shows that its column is not of that kind.
    holds_shares: bool,
    has_told_of_blanks: bool,
    /// Under "Must open", no means that it need not, and not that it may not.
    asks_if_it_must: bool,
    unit: Stated,
}

impl Style {
    /// What a sign of percent in a column's heading calls for.
    fn of_percent(sheet: &Sheet, mapping: &Mapping, (at, column): Filled, remarks: &mut Remarks) -> Self {
        let heading = mapping.heading(sheet, at);
        let in_percent = !mapping.matrix && headings::is_in_percent(&heading) && headings::takes_percent(column);
        let figures = || {
            let rows = mapping.data_rows(sheet).filter(|&row| sheet.is_number(row, at));
            rows.filter_map(|row| numbers::any_reading(sheet.cell(row, at)))
        };
        let holds_shares = in_percent && figures().all(|number| number <= 1.0);
        if in_percent && let Some(small) = figures().find(|&number| number > 0.0 && number <= 1.0) {
            let percent = if holds_shares { (small * 1e12).round() / 1e10 } else { small };
            remarks.warn(&sheet.source.label, format!("under \"{heading}\", {small} was read as {percent}%"));
        }
        Self { in_percent, holds_shares, ..Self::default() }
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
        let evidence = evidence(sheet, mapping);
        let whole = evidence.iter().copied().fold(Evidence::default(), Evidence::and);
        let mut styles = vec![Style::default(); evidence.len()];
        for (at, column) in filled_columns(sheet, mapping) {
            let own = if evidence[at] == Evidence::default() { whole } else { evidence[at] };
            if evidence[at].is_mixed() {
                let message = format!("\"{}\" mixes decimal points and decimal commas", mapping.heading(sheet, at));
                remarks.warn(&sheet.source.label, message);
            }
            let of_percent = Style::of_percent(sheet, mapping, (at, column), remarks);
            styles[at] = Style { decimal: mapping.decimal.or(own.decimal()), is_mixed: own.is_mixed(), ..of_percent };
            styles[at].asks_if_it_must = column.name == "open"
                && headings::words_of(&mapping.heading(sheet, at))
                    .any(|it| it.starts_with("must") || it.starts_with("force"));
        }
        measured_columns(sheet, mapping).into_iter().for_each(|((at, _), unit)| styles[at].unit = unit);
        Self { sheet, styles, elsewhere, has_warned: false, volume_unit: Measure::of_volumes(&settings.units) }
    }

    pub fn value(&mut self, row: usize, (at, column): Filled, remarks: &mut Remarks) -> Result<Value, String> {
        error_value(self.sheet, row, at).map_or(Ok(()), Err)?;
        let Some(own) = Measure::of_column(column, self.volume_unit) else {
            return self.as_written(self.sheet.cell(row, at), row, (at, column), remarks);
        };
        let (figure, unit) = self.styles[at].unit.split(self.sheet, row, (at, column), self.volume_unit);
        Ok(match (self.as_written(figure, row, (at, column), remarks)?, unit) {
            (Value::Number(number), Some(unit)) => unit.convert(number, own, column).into(),
            (value, _) => value,
        })
    }

    /// With no regard to units.
    fn as_written(
        &mut self,
        text: &str,
        row: usize,
        (at, column): Filled,
        remarks: &mut Remarks,
    ) -> Result<Value, String> {
        let style = self.styles[at];
        if !matches!(column.kind, Kind::Number(_)) {
            let value = numbers::read_value(text, column, None)?;
            return Ok(if style.asks_if_it_must && value == Value::from("no") { Value::Empty } else { value });
        }
        let scaled = match column.kind {
            Kind::Number(range) if style.in_percent => {
                Column { kind: Kind::between(100.0 * range.least, 100.0 * range.most), ..*column }
            }
            _ => *column,
        };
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
        Ok(match numbers::read_value(text, &scaled, decimal)? {
            Value::Number(number) if style.in_percent && !text.ends_with('%') => {
                let is_share = style.holds_shares && self.sheet.is_number(row, at);
                if is_share { number } else { from_percent(number) }.into()
            }
            value => value,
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

/// What spreadsheets show where a formula fails, in English and some other languages.
const ERROR_VALUES: &str = "#N/A #REF! #VALUE! #DIV/0! #NAME? #NUM! #NULL! #SPILL! #CALC! #FIELD! #BLOCKED! #CONNECT! \
    #UNKNOWN! #DATA! #BUSY! #GETTING_DATA #ERROR! #NV #BEZUG! #WERT! #ZAHL! #VALEUR! #NOM? #NOMBRE! #N/D #¡REF! #¡VALOR! \
    #¡DIV/0! #¿NOMBRE? #RIF! #VALORE! #N/B #VERW! #WAARDE! #Н/Д #ССЫЛКА! #ЗНАЧ! #ДЕЛ/0! #ИМЯ?";
/// Ends the text that stands for a formula which was saved without its result.
pub(super) const NEVER_CALCULATED: &str = " (never calculated)";

pub(super) fn is_error_value(text: &str) -> bool {
    let is_of_libre_office = || text.strip_prefix("Err:5").is_some_and(|rest| rest.parse::<u8>().is_ok());
    (text.starts_with('#') && ERROR_VALUES.split(' ').any(|value| value == text)) || is_of_libre_office()
}

/// The complaint about a cell that holds no value, as its formula failed or was never worked out.
pub(super) fn error_value(sheet: &Sheet, row: usize, at: usize) -> Option<String> {
    let (text, cell) = (sheet.cell(row, at), || format!("{}{}", column_letters(at), sheet.line(row)));
    if text.starts_with('=') && text.ends_with(NEVER_CALCULATED) {
        let advice = "open the workbook in a spreadsheet and save it";
        return Some(format!("\"{text}\" in cell {} is a formula with no result; {advice}", cell()));
    }
    is_error_value(text)
        .then(|| format!("\"{text}\" in cell {} is a spreadsheet's error; mend its formula or enter the value", cell()))
}
