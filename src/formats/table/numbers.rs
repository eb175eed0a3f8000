//! Numbers as people write them: decimal commas, thousands marks, currency signs and percentages.

use super::Sheet;
use super::units::{Measure, split_figure};
use crate::scenario::{Column, Kind, Unit, Value, parse_flag, plain_number};

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    Point,
    Comma,
}

const CURRENCY_SIGNS: [char; 10] = ['$', '€', '£', '¥', '₴', '₹', '₽', '₩', '₺', '₪'];

/// What people put in a cell that has no number.
pub(in crate::formats) fn is_blank(text: &str) -> bool {
    ["", "-", "–", "—", "n/a", "na", "null", "none"].iter().any(|word| text.eq_ignore_ascii_case(word))
}

pub(in crate::formats) fn is_numeric(text: &str) -> bool {
    any_reading(text).is_some()
}

pub(super) fn any_reading(text: &str) -> Option<f64> {
    read(text, Decimal::Point).or_else(|| read(text, Decimal::Comma))
}

/// The number, if the text is one under this decimal mark.
fn read(text: &str, decimal: Decimal) -> Option<f64> {
    let plain = text.parse::<f64>().ok().filter(|_| decimal == Decimal::Point || !text.contains('.'));
    plain.or_else(|| plain_form(&narrowed(text), decimal)?.parse().ok()).filter(|number| number.is_finite())
}

/// East Asian keyboards type digits and signs at full width.
fn narrowed(text: &str) -> String {
    let narrow = |letter: char| matches!(letter, '！'..='～').then(|| char::from((letter as u32 - 0xfee0) as u8));
    text.chars().map(|letter| narrow(letter).unwrap_or(letter)).collect()
}

fn plain_form(text: &str, decimal: Decimal) -> Option<String> {
    fn bare(text: &str) -> &str {
        text.trim_matches(|letter: char| letter.is_whitespace() || CURRENCY_SIGNS.contains(&letter))
    }
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let text = bare(text.strip_prefix('\'').unwrap_or(text)).trim_end_matches('°');
    let (text, shift) = text.strip_suffix('%').map_or((text, 0), |text| (bare(text), -2));
    let negative = text.strip_prefix(['-', '−', '–']).or_else(|| text.strip_prefix('(')?.strip_suffix(')'));
    let text = bare(negative.or_else(|| text.strip_prefix('+')).unwrap_or(text));
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    let groups: Vec<&str> = whole.split([other, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']).collect();
    let grouped = match groups[..] {
        // Indian usage groups by two above the thousands.
        [first, ref middle @ .., last] => {
            let even = |size| middle.iter().all(|group| group.len() == size);
            (1..=3).contains(&first.len()) && !first.starts_with('0') && last.len() == 3 && (even(3) || even(2))
        }
        _ => true,
    };
    let whole = groups.concat();
    let sound = grouped && whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    let exponent = exponent.parse::<i16>().ok().map(|exponent| i32::from(exponent) + shift)?;
    sound.then(|| format!("{}{whole}.{fraction}e{exponent}", if negative.is_some() { "-" } else { "" }))
}

/// From `2:30` or `30:00:00`.
fn hours_on_clock(text: &str) -> Option<f64> {
    let (hours, rest) = text.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "00"));
    let sixtieths = |part: &str| part.parse::<u8>().ok().filter(|&count| part.len() == 2 && count < 60).map(f64::from);
    Some(f64::from(hours.parse::<u32>().ok()?) + sixtieths(minutes)? / 60.0 + sixtieths(seconds)? / 3600.0)
}

/// The text's value under a decimal point and under a comma. Where both exist, one outside the column's range is dropped.
fn readings(text: &str, column: &Column) -> [Option<f64>; 2] {
    let text = if column.unit == Unit::Milliseconds { text.trim_end_matches("ms").trim_end() } else { text };
    if let Some(hours) = (column.unit == Unit::Hours).then(|| hours_on_clock(text)).flatten() {
        return [Some(hours); 2];
    }
    let both = [read(text, Decimal::Point), read(text, Decimal::Comma)];
    let fits = |number: &f64| matches!(column.kind, Kind::Number(range) if (range.least..=range.most).contains(number));
    match both.map(|reading| reading.filter(fits)) {
        [None, None] => both,
        fitting => fitting,
    }
}

/// The decimal marks that some numbers prove to be in use.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Evidence {
    point: bool,
    comma: bool,
}

impl Evidence {
    pub fn of_column(sheet: &Sheet, rows: impl Iterator<Item = usize>, position: usize, column: &Column) -> Self {
        let typed = rows.filter(|&row| !sheet.is_number(row, position)).map(|row| sheet.cell(row, position));
        let proof = |text| match readings(split_figure(text).map_or(text, |(figure, _)| figure), column) {
            [point, comma] if point.is_some() != comma.is_some() => {
                Self { point: point.is_some(), comma: comma.is_some() }
            }
            _ => Self::default(),
        };
        typed.filter(|text| text.contains(['.', ','])).map(proof).fold(Self::default(), Self::and)
    }

    pub fn and(self, other: Self) -> Self {
        Self { point: self.point || other.point, comma: self.comma || other.comma }
    }

    pub fn decimal(self) -> Option<Decimal> {
        (self.point != self.comma).then_some(if self.point { Decimal::Point } else { Decimal::Comma })
    }

    pub fn is_mixed(self) -> bool {
        self.point && self.comma
    }
}

/// Whether the text means one number under a decimal point and another under a comma.
pub(super) fn is_ambiguous(text: &str, column: &Column) -> bool {
    text.contains(['.', ',']) && matches!(readings(text, column), [Some(point), Some(comma)] if point != comma)
}

/// Whether the text is a word where the column wants a figure, or one of a few other words.
pub(in crate::formats) fn is_word(text: &str, column: &Column) -> bool {
    let text = Measure::in_cell(text, column, None).map_or(text, |(figure, _)| figure);
    matches!(column.kind, Kind::Number(_) | Kind::Choice(_)) && read_value(text, column, Some(Decimal::Point)).is_err()
}

/// Reads any cell as people write it. `decimal` settles numbers such as `1,250`, which are refused without it.
pub fn read_value(text: &str, column: &Column, decimal: Option<Decimal>) -> Result<Value, String> {
    match column.kind {
        Kind::Number(_) => read_number(text, column, decimal),
        Kind::Flag | Kind::Choice(_) | Kind::Shape => column.parse(text).or_else(|fault| match text {
            _ if is_blank(text) => Ok(Value::Empty),
            _ => usual_word(text).and_then(|word| column.parse(word).ok()).ok_or(fault),
        }),
        _ => column.parse(text),
    }
}

fn usual_word(text: &str) -> Option<&'static str> {
    match &*super::headings::squash(text) {
        "directed" | "unidirectional" | "simplex" => Some("one-way"),
        "bidirectional" | "bidirected" | "twoway" | "fullduplex" | "both" => Some("duplex"),
        "undirected" | "halfduplex" => Some("shared"),
        "must" | "mustopen" | "required" | "forced" | "open" => Some("yes"),
        "mustnot" | "mustnotopen" | "maynot" | "never" | "forbidden" | "excluded" | "closed" => Some("no"),
        "may" | "maybe" | "optional" | "candidate" => Some("free"),
        _ => parse_flag(text).map(|is_so| if is_so { "yes" } else { "no" }),
    }
}

fn read_number(text: &str, column: &Column, decimal: Option<Decimal>) -> Result<Value, String> {
    match (readings(text, column), decimal) {
        ([Some(point), Some(comma)], None) if point != comma => {
            let (less, more) = if point.abs() < comma.abs() { (point, comma) } else { (comma, point) };
            let (less, more) = (plain_number(less), plain_number(more));
            Err(format!(
                "\"{text}\" is ambiguous: it could be {more} or {less}; \
                 write it without a thousands mark or with more decimals, or give --decimal"
            ))
        }
        ([_, Some(number)], Some(Decimal::Comma)) | ([Some(number), _] | [_, Some(number)], _) => Ok(number.into()),
        _ if is_blank(text) && (text.is_empty() || !column.required) => Ok(Value::Empty),
        // NetworkX writes +INF.
        _ => text
            .strip_prefix('+')
            .and_then(|rest| column.parse(rest).ok().filter(|it| *it == f64::INFINITY.into()))
            .map_or_else(|| column.parse(text), Ok),
    }
}
