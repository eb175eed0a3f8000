//! Finding the table or column that a name or a heading means.

use super::synonyms::{BESIDE_A_UNIT, COLUMN_SYNONYMS, OWN_SYNONYMS, TABLE_SYNONYMS};
use super::units::Measure;
use super::{directions, ways};
use crate::scenario::{Column, Direction, Kind, Record, Settings, TableId, TableSpec, Unit};
use rustc_hash::FxHashSet;
use std::{borrow::Cow, sync::LazyLock};

/// Marks one of the user's own columns whose heading would otherwise be taken for one of ours.
const NOTE_MARK: &str = "note:";

pub(in crate::formats) fn squash(text: &str) -> String {
    text.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub(super) fn synonyms(list: &'static [(&str, &str)], name: &str) -> impl Iterator<Item = String> {
    list.iter().filter(move |entry| entry.0 == name).flat_map(|entry| entry.1.split(',')).map(squash)
}

pub(super) fn words_of(text: &str) -> impl Iterator<Item = String> {
    text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase)
}

/// A heading's name, and the unit in brackets after it.
pub(super) fn split_unit(heading: &str) -> (&str, &str) {
    match heading.split_once(['(', '[', ',']) {
        Some((name, unit)) => (name, unit.trim_end_matches([')', ']']).trim()),
        None => heading.strip_suffix('%').map_or((heading, ""), |name| (name, "%")),
    }
}

/// Whether a heading says that its figures are percentages.
pub(super) fn is_in_percent(heading: &str) -> bool {
    let letters = squash(heading);
    split_unit(heading).1.ends_with('%') || letters.ends_with("pct") || letters.ends_with("percent")
}

/// As in `cost (EUR per 100%)`, where the sign belongs to the unit and not to the column's figures.
fn ends_in_a_percentage(heading: &str) -> bool {
    split_unit(heading).1.strip_suffix('%').is_some_and(|before| !before.is_empty() && !before.ends_with(' '))
}

fn own_synonyms(table: &str, column: &Column) -> Vec<String> {
    synonyms(OWN_SYNONYMS, &format!("{table}.{}", column.name)).collect()
}

/// Whether a sign of percent in its heading divides its figures by 100.
pub(super) fn takes_percent(column: &Column) -> bool {
    column.kind == Kind::SHARE || (column.is_addition && column.unit == Unit::Share)
}

/// A rule's names, each also with its unit run on, as in `delay_ms` or `Load limit in %`.
fn rule_spellings(table: &str, column: &Column) -> Vec<String> {
    let units: &[&str] = match column.unit {
        Unit::Share => &["", "pct", "percent", "in", "inpercent"],
        Unit::Milliseconds => &["", "ms", "inms"],
        _ => &[""],
    };
    let names = [squash(column.name)].into_iter().chain(synonyms(COLUMN_SYNONYMS, column.name));
    names
        .chain(own_synonyms(table, column))
        .flat_map(|name| units.iter().map(move |unit| format!("{name}{unit}")))
        .collect()
}

/// Every spelling of a table's columns.
pub(in crate::formats) struct Vocabulary {
    /// A spelling and its column, the best first.
    spellings: Vec<(String, usize)>,
    /// Those that a unit may follow, each with its column and whether only a bit rate may.
    stems: Vec<(String, usize, bool)>,
    columns: &'static [Column],
    /// Whether some columns come as a pair, with one for each direction.
    has_ways: bool,
}

impl Vocabulary {
    pub fn of(table: TableId) -> &'static Self {
        static ALL: LazyLock<Vec<Vocabulary>> =
            LazyLock::new(|| TableId::ALL.iter().map(|table| Vocabulary::new(table.spec())).collect());
        &ALL[table as usize]
    }

    fn new(spec: &TableSpec) -> Self {
        let columns = || spec.columns.iter().enumerate();
        let mut spellings: Vec<_> = columns().map(|(position, column)| (squash(column.name), position)).collect();
        let prefixed = |word: &str| squash(spec.singular) + &squash(word);
        spellings.extend(columns().map(|(position, column)| (prefixed(column.name), position)));
        for (position, column) in columns().filter(|&(position, _)| Some(position) != spec.key()) {
            spellings.extend(synonyms(COLUMN_SYNONYMS, column.name).map(|word| (word, position)));
        }
        if let Some(key) = spec.key() {
            spellings.extend([(prefixed(""), key), (prefixed("id"), key), (prefixed("name"), key)]);
            spellings.extend(synonyms(COLUMN_SYNONYMS, spec.columns[key].name).map(|word| (word, key)));
        }
        for (position, column) in columns() {
            let further = if column.is_rule { rule_spellings } else { own_synonyms };
            spellings.extend(further(spec.name, column).into_iter().map(|word| (word, position)));
        }
        if let Some((position, _)) = columns().find(|(_, column)| column.kind == Kind::Choice(Direction::CHOICES)) {
            spellings.extend(directions::headings().map(|word| (word.into(), position)));
        }
        let is_measured = |column: &Column| Measure::may_state(column) && column.unit != Unit::MoneyPerVolume;
        let spelled = spellings.iter().filter(|(_, position)| is_measured(&spec.columns[*position]));
        let mut stems = Vec::from_iter(spelled.map(|(word, position)| (word.clone(), *position, false)));
        for (position, column) in columns().filter(|(_, column)| is_measured(column)) {
            stems
                .extend(synonyms(BESIDE_A_UNIT, column.name).map(|word| (word, position, column.unit == Unit::Volume)));
        }
        Self { spellings, stems, columns: spec.columns, has_ways: spec.columns.iter().any(Column::is_metric) }
    }

    /// The column that each heading stands for. No column is given twice: the better spelling takes it.
    pub fn assign<'a>(&self, headings: impl Iterator<Item = &'a str>) -> Vec<Option<usize>> {
        let word = |heading: &str| match heading.starts_with(NOTE_MARK) {
            true => String::new(),
            false
                if self.has_ways
                    && let Some(word) = ways::plain_spelling(heading) =>
            {
                word
            }
            false => squash(split_unit(heading).0),
        };
        let headings = Vec::from_iter(headings);
        let words: Vec<String> = headings.iter().copied().map(word).collect();
        let (mut assigned, mut taken) = (vec![None; words.len()], vec![false; self.columns.len()]);
        // A growth of 10% is no factor of 10, and a running cost of 5% no price.
        let suits = |at: usize, column: &Column| {
            let is_a_unit = column.unit != Unit::None && ends_in_a_percentage(headings[at]);
            !column.is_addition || takes_percent(column) || !is_in_percent(headings[at]) || is_a_unit
        };
        for (spelling, column) in &self.spellings {
            let is_meant = |at: usize| &words[at] == spelling && suits(at, &self.columns[*column]);
            let free = (0..words.len()).find(|&at| assigned[at].is_none() && is_meant(at));
            if let Some(at) = free.filter(|_| !taken[*column]) {
                (assigned[at], taken[*column]) = (Some(*column), true);
            }
        }
        for at in 0..words.len() {
            // Every cell near a sheet's top is tried as a heading, so most must be passed over quickly.
            let is_open = assigned[at].is_none() && self.stems.iter().any(|stem| words[at].starts_with(&stem.0));
            let column = is_open.then(|| self.column_with_unit(headings[at])).flatten();
            if let Some(column) = column.filter(|&column| !taken[column]) {
                (assigned[at], taken[column]) = (Some(column), true);
            }
        }
        assigned
    }

    /// The column of a heading such as `length_m` or `Speed (Gbps)`, whose unit must suit it.
    fn column_with_unit(&self, heading: &str) -> Option<usize> {
        let (words, unit) = Measure::at_end(heading)?;
        let fits = |(stem, column, needs_bit_rate): &&(String, usize, bool)| {
            *stem == words && unit.suits(self.columns[*column].unit) && (unit.is_bit_rate() || !needs_bit_rate)
        };
        self.stems.iter().find(fits).map(|stem| stem.1)
    }

    pub fn column(&self, heading: &str) -> Option<usize> {
        self.assign([heading].into_iter())[0]
    }
}

/// The column of figures that a word in the heading points to, as in `Lit capacity` or `Route km`.
pub(super) fn hinted_column(table: TableId, heading: &str) -> Option<usize> {
    let words = split_unit(heading).0.split(|letter: char| !letter.is_alphanumeric());
    let mut words: Vec<String> = words.map(squash).filter(|word| word.len() > 1).collect();
    // The cost of capacity is no capacity.
    if words.iter().any(|word| word == "cost" || word == "price") {
        words = vec!["cost".into()];
    }
    let holds_figures = |&column: &usize| matches!(table.spec().columns[column].kind, Kind::Number(_));
    let mut columns = words.iter().filter_map(|word| Vocabulary::of(table).column(word));
    columns.find(holds_figures).filter(|_| !heading.starts_with(NOTE_MARK))
}

/// Whether a heading is a word that could as well mean another column, so that the user should hear how it was read.
pub(in crate::formats) fn is_loose(heading: &str, column: &Column) -> bool {
    let word = squash(split_unit(heading).0);
    match (&*word, column.name) {
        ("cost" | "price" | "unitcost" | "costperunit", "capacity_cost") | ("size", "capacity") => true,
        _ => column.is_rule && !word.starts_with(&squash(column.name)),
    }
}

/// The setting that a row of the settings table names.
pub(super) fn setting_named(name: &str) -> Option<usize> {
    let word = squash(name);
    let is_called = |column: &Column| {
        squash(column.name) == word || (column.is_rule && rule_spellings("settings", column).contains(&word))
    };
    Settings::COLUMNS.iter().position(is_called)
}

pub(super) fn is_known(heading: &str) -> bool {
    static KNOWN: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
        TableId::ALL.iter().flat_map(|&table| &Vocabulary::of(table).spellings).map(|spelling| &*spelling.0).collect()
    });
    KNOWN.contains(&*squash(split_unit(heading).0))
}

/// The heading under which a note is written, so that it is read back as that note.
pub fn note_heading(table: TableId, heading: &str) -> Cow<'_, str> {
    let taken = heading.starts_with(NOTE_MARK)
        || directions::is_sign(heading, "")
        || Vocabulary::of(table).column(heading).is_some();
    if taken { format!("{NOTE_MARK} {heading}").into() } else { heading.into() }
}

pub(in crate::formats) fn note_name(heading: &str) -> &str {
    heading.strip_prefix(NOTE_MARK).map_or(heading, str::trim_start)
}

/// The table that a file or sheet is named after, and how loosely: 0 for its very name.
pub(super) fn table_named(name: &str, among: impl Fn(TableId) -> bool) -> Option<(TableId, u8)> {
    let whole = squash(name);
    let words: Vec<String> = name.split(|letter: char| !letter.is_alphabetic()).map(squash).collect();
    let looseness = |table: TableId| match table.spec() {
        spec if whole == squash(spec.name) => Some(0),
        spec if whole == squash(spec.singular) || synonyms(TABLE_SYNONYMS, spec.name).any(|word| word == whole) => {
            Some(1)
        }
        spec if spec.name.split('_').all(|part| words.iter().any(|word| word == part)) => {
            Some(if spec.name.contains('_') { 2 } else { 3 })
        }
        _ => None,
    };
    TableId::ALL
        .iter()
        .filter(|&&table| among(table))
        .filter_map(|&table| Some((table, looseness(table)?)))
        .min_by_key(|found| found.1)
}
