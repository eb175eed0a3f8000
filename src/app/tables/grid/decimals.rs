//! One number of decimals down each column, so that its digits line up.

use super::{Heading, Look, Source};
use crate::text::format_fixed;

/// Of a column's middling figure, in a table of results.
const DIGITS: f64 = 4.0;
const DIGITS_OF_A_SHARE: f64 = 3.0;

/// A cell's number as its text gives it, which for a share is in per cent.
struct Figure {
    number: f64,
    decimals: usize,
    sign: &'static str,
}

impl Figure {
    /// `None` unless the text is the cell's number in plain digits.
    fn of(source: &dyn Source, row: usize, column: usize, text: &str) -> Option<Self> {
        let number = source.value(row, column).number()?;
        let (digits, factor, sign) = text.strip_suffix('%').map_or((text, 1.0, ""), |digits| (digits, 100.0, "%"));
        let is_plain = !digits.is_empty() && digits.chars().all(|it| it.is_ascii_digit() || "-,.".contains(it));
        let decimals = digits.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        is_plain.then_some(Self { number: factor * number, decimals, sign })
    }

    /// Rounding must not hide what was entered, nor make nothing of a little or all of nearly all.
    fn text(&self, decimals: usize, heading: &Heading) -> String {
        let rounds_to = |mark: f64| (self.number - mark).abs() <= 0.5 * 0.1_f64.powi(decimals as i32);
        let must_stay = heading.is_editable || rounds_to(0.0) || (self.sign == "%" && rounds_to(100.0));
        format_fixed(self.number, if must_stay { decimals.max(self.decimals) } else { decimals }) + self.sign
    }
}

/// The decimals for a column, going by these of its rows.
pub fn of_column(source: &dyn Source, column: usize, rows: impl Iterator<Item = usize>) -> usize {
    let figure = |row| Figure::of(source, row, column, &source.look(row, column).text);
    let mut figures: Vec<_> = rows.filter_map(figure).filter(|figure| figure.number.abs() >= 1e-9).collect();
    figures.sort_by(|one, other| one.number.abs().total_cmp(&other.number.abs()));
    let Some(middling) = figures.get(figures.len() / 2) else { return 0 };
    let (heading, most) = (&source.headings()[column], figures.iter().map(|it| it.decimals).max().unwrap_or(0));
    // In an availability and in a coordinate, it is the last digits that count.
    let is_fine = heading.unit == "°" || (middling.sign == "%" && (99.0..99.999_999).contains(&middling.number));
    let digits = if middling.sign == "%" { DIGITS_OF_A_SHARE } else { DIGITS };
    let enough = (digits - 1.0 - (middling.number.abs() * (1.0 + 1e-9)).log10().floor()) as usize;
    if heading.is_editable || is_fine { most } else { most.min(enough) }
}

/// A cell as the source draws it, with its number to so many decimals.
pub fn aligned(source: &dyn Source, row: usize, column: usize, decimals: usize) -> Look {
    let mut look = source.look(row, column);
    if let Some(figure) = Figure::of(source, row, column, &look.text) {
        look.text = figure.text(decimals, &source.headings()[column]);
    }
    look
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::action::Action;
    use crate::scenario::{Unit, Value};

    struct Lone(Vec<f64>, Unit, [Heading; 1]);

    impl Source for Lone {
        fn revision(&self) -> u64 {
            0
        }
        fn row_count(&self) -> usize {
            self.0.len()
        }
        fn headings(&self) -> &[Heading] {
            &self.2
        }
        fn value(&self, row: usize, _: usize) -> Value {
            self.0[row].into()
        }
        fn look(&self, row: usize, _: usize) -> Look {
            Look { text: crate::text::format_value(&self.value(row, 0), self.1), ..Look::default() }
        }
        fn is_selected(&self, _: usize) -> bool {
            false
        }
        fn select(&self, _: &[usize], _: std::ops::Range<usize>, _: bool, _: &mut Vec<Action>) {}
    }

    fn shown(numbers: &[f64], unit: Unit, is_editable: bool) -> Vec<String> {
        let source = Lone(numbers.into(), unit, [Heading { is_editable, ..Heading::default() }]);
        let decimals = of_column(&source, 0, 0..numbers.len());
        (0..numbers.len()).map(|row| aligned(&source, row, 0, decimals).text).collect()
    }

    #[test]
    fn a_column_has_one_number_of_decimals() {
        let loads = [1234.56, 753.333, 80.0, 12.346, 0.0, f64::INFINITY];
        assert_eq!(shown(&loads, Unit::Volume, false), ["1,234.6", "753.3", "80.0", "12.3", "0.0", "unlimited"]);
        assert_eq!(shown(&[0.5, 0.875, 0.04321], Unit::Share, false), ["50.0%", "87.5%", "4.3%"]);
        assert_eq!(shown(&[10.0, 200.0], Unit::Volume, false), ["10", "200"]);
    }

    #[test]
    fn rounding_hides_nothing_that_matters() {
        assert_eq!(shown(&[5000.0, 6000.0, 0.02], Unit::Volume, false), ["5,000", "6,000", "0.02"]);
        assert_eq!(shown(&[0.5, 0.6, 1.0004], Unit::Share, false), ["50.0%", "60.0%", "100.04%"]);
        assert_eq!(shown(&[5000.0, 6000.0, 1.25], Unit::Volume, true), ["5,000.00", "6,000.00", "1.25"]);
    }
}
