//! Bit rates as the unit of a heading or a cell: `Capacity (Gbps)`, `Traffic [Mbit/s]`, `100G`.

use super::headings::words_of;
use super::matrix::Matrix;
use super::{Mapping, Sheet};

const PREFIXES: [&str; 5] = ["", "k", "M", "G", "T"];
const ENDINGS: [&str; 9] = ["bps", "bit/s", "bits/s", "b/s", "bit", "bits", "bit/sec", "bits/sec", "b/sec"];
/// As in 10G, 10Gb, 10GE and 10GbE.
const PORT_ENDINGS: [&str; 4] = ["", "b", "e", "be"];

/// A unit of bits a second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Rate {
    /// A position in [`PREFIXES`].
    pub thousands: usize,
}

impl Rate {
    pub fn named(word: &str) -> Option<Self> {
        Self::with_ending(word, &ENDINGS)
    }

    fn with_ending(word: &str, endings: &[&str]) -> Option<Self> {
        let is_in_bytes = word.ends_with("Bps") || word.contains("B/s") || word.ends_with('B');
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

    /// That of a column's heading, or of a matrix.
    pub fn of_column(sheet: &Sheet, mapping: &Mapping, at: usize) -> Option<Self> {
        captions(sheet, mapping, at).into_iter().find_map(Self::mentioned_in)
    }

    /// As a port's speed is written: the G of `10G`.
    pub fn of_port(word: &str) -> Option<Self> {
        Self::with_ending(word, &PORT_ENDINGS).filter(|rate| rate.thousands > 0)
    }
}

/// The texts that may name a column's unit: its heading, or a matrix's corner, titles and name.
pub(super) fn captions<'a>(sheet: &'a Sheet, mapping: &Mapping, at: usize) -> Vec<&'a str> {
    let Some(header) = mapping.header else { return Vec::new() };
    if !mapping.matrix {
        return vec![sheet.cell(header, at)];
    }
    let corner = sheet.cell(header, Matrix::under(sheet, header).origins);
    let titles = (0..header).rev().flat_map(|row| sheet.cells(row));
    [corner].into_iter().chain(titles).chain([&*sheet.name]).collect()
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
