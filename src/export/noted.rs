//! Which notes are numbers. A note is kept as text, whatever it was in the file that it came from.

use super::tables::Sheet;
use crate::scenario::{Name, plain_number};
use rustc_hash::FxHashMap;

/// A spreadsheet keeps no more, and a longer run of digits is an id.
const MOST_DIGITS: usize = 15;

/// What a column of notes holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Noted {
    WholeNumbers,
    Numbers,
    NumbersAndWords,
    /// Some look like numbers and are not, such as `007`. The others are then ids too.
    Ids,
}

/// The number, if the text is the ordinary way to write one.
pub(super) fn figure(text: &str) -> Option<f64> {
    let number = text.parse::<f64>().ok().filter(|number| number.abs() < 10_f64.powi(MOST_DIGITS as i32))?;
    // Prices come as 12.50.
    let is_padded = text.contains('.') && text.ends_with('0') && !text.contains(['e', 'E']);
    let shortest = if is_padded { text.trim_end_matches('0').trim_end_matches('.') } else { text };
    (plain_number(number) == shortest).then_some(number)
}

impl Noted {
    /// `None` for a column that is not one of notes.
    pub fn of(sheet: &Sheet, column: usize) -> Option<Self> {
        let texts = (0..sheet.height).filter_map(|row| (sheet.cell)(row, column).text().cloned());
        sheet.headings[column].is_note.then(|| Self::of_texts(texts))
    }

    fn of_texts(texts: impl Iterator<Item = Name>) -> Self {
        let (mut spellings, mut has_words, mut has_fractions) = (FxHashMap::default(), false, false);
        for text in texts {
            match figure(&text) {
                // As 1.1 and 1.10, which number two sections.
                Some(number) if *spellings.entry(number.to_bits()).or_insert_with(|| text.clone()) != text => {
                    return Self::Ids;
                }
                Some(number) => has_fractions |= number.fract() != 0.0 || text.contains('.'),
                None if text.contains(|letter: char| letter.is_ascii_digit()) && text.parse::<f64>().is_ok() => {
                    return Self::Ids;
                }
                None => has_words = true,
            }
        }
        match (has_words, has_fractions) {
            (true, _) => Self::NumbersAndWords,
            (false, true) => Self::Numbers,
            (false, false) => Self::WholeNumbers,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_ordinary_spelling_of_a_number_is_one() {
        for (text, number) in [("0", 0.0), ("-12", -12.0), ("12.50", 12.5), ("100.0", 100.0), ("1e-9", 1e-9)] {
            assert_eq!(figure(text), Some(number), "{text}");
        }
        assert_eq!(figure("0.30000000000000004"), Some(0.1 + 0.2));
        for id in ["007", "1e5", "12E3", "1.0e10", "+44", "-0", ".5", "5.", "1,250", "inf", "NaN", "1234567890123456"] {
            assert_eq!(figure(id), None, "{id}");
        }
    }

    #[test]
    fn one_id_makes_a_column_of_ids() {
        let noted = |texts: &[&str]| Noted::of_texts(texts.iter().map(|&text| text.into()));
        assert_eq!(noted(&["7", "12", "7"]), Noted::WholeNumbers);
        assert_eq!(noted(&["7", "12.5"]), Noted::Numbers);
        assert_eq!(noted(&["7", "unknown", "NaN"]), Noted::NumbersAndWords);
        assert_eq!([noted(&["12", "007"]), noted(&["1.1", "1.10"])], [Noted::Ids; 2]);
    }
}
