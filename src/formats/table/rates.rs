//! Bit rates as the unit of a heading or a cell: `Capacity (Gbps)`, `Traffic [Mbit/s]`, `100G`.

use super::headings::words_of;
use super::matrix::Matrix;
use super::{Mapping, Sheet, numbers};
use std::fmt;

const PREFIXES: [&str; 5] = ["", "k", "M", "G", "T"];
const ENDINGS: [&str; 6] = ["bps", "bit/s", "bits/s", "b/s", "bit", "bits"];
/// As in 10G, 10Gb, 10GE and 10GbE. Only a cell may be so brief.
const PORT_ENDINGS: [&str; 4] = ["", "b", "e", "be"];

/// A unit of bits a second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Rate {
    /// A position in [`PREFIXES`].
    thousands: usize,
}

impl Rate {
    pub const GIGABITS: Self = Self { thousands: 3 };

    pub fn named(word: &str) -> Option<Self> {
        Self::with_ending(word, &ENDINGS)
    }

    fn with_ending(word: &str, endings: &[&str]) -> Option<Self> {
        let is_in_bytes = word.ends_with("Bps") || word.ends_with("B/s") || word.ends_with('B');
        let word = word.trim().to_lowercase();
        let fits =
            |prefix: &&str| word.strip_prefix(&prefix.to_lowercase()).is_some_and(|rest| endings.contains(&rest));
        PREFIXES.iter().position(fits).filter(|_| !is_in_bytes).map(|thousands| Self { thousands })
    }

    /// The one that a heading or a title names, unless it names several.
    pub fn mentioned_in(text: &str) -> Option<Self> {
        let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '/');
        // A price may be in EUR/Gbit/s.
        let named = |word: &str| Self::named(word).or_else(|| Self::named(word.split_once('/')?.1));
        let mut rates = words.filter_map(named);
        rates.next().filter(|&first| rates.all(|other| other == first))
    }

    /// That of a column's heading. A matrix has it in its corner, in a title or in its name.
    pub fn of_column(sheet: &Sheet, mapping: &Mapping, at: usize) -> Option<Self> {
        let header = mapping.header?;
        if !mapping.matrix {
            return Self::mentioned_in(sheet.cell(header, at));
        }
        let corner = sheet.cell(header, Matrix::under(sheet, header).origins);
        let titles = (0..header).rev().flat_map(|row| sheet.cells(row));
        [corner].into_iter().chain(titles).chain([&*sheet.name]).find_map(Self::mentioned_in)
    }

    /// The figure and the unit of a cell such as `2.5G` or `100 Mbps`.
    pub fn split_cell(text: &str) -> Option<(&str, Self)> {
        let (figure, unit) = text.split_at(text.find(char::is_alphabetic)?);
        let rate =
            Self::named(unit).or_else(|| Self::with_ending(unit, &PORT_ENDINGS).filter(|it| it.thousands > 0))?;
        numbers::is_numeric(figure.trim()).then_some((figure.trim(), rate))
    }

    /// Moving the point in the text keeps 53.2 Mbit/s exactly 0.0532 Gbit/s.
    pub fn convert(self, number: f64, to: Self) -> f64 {
        let places = 3 * (self.thousands as i32 - to.thousands as i32);
        format!("{number}e{places}").parse().unwrap_or(number)
    }
}

impl fmt::Display for Rate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}bit/s", PREFIXES[self.thousands])
    }
}

/// A heading's words in lower case, less a bit rate and the "in" before it.
pub(super) fn words_beside_rate(heading: &str) -> Vec<String> {
    let parts = heading.split(|letter: char| !letter.is_alphanumeric() && letter != '/');
    let mut words = Vec::new();
    for part in parts {
        match part.split_once('/') {
            _ if Rate::named(part).is_some() => _ = words.pop_if(|last: &mut String| last == "in"),
            Some((money, unit)) if Rate::named(unit).is_some() => words.extend(words_of(money).chain(["per".into()])),
            _ => words.extend(words_of(part)),
        }
    }
    words
}
