//! What a sheet's columns hold, whatever their headings say.

use super::aliases::id_key;
use super::{Mapping, Sheet, headings, numbers};
use crate::scenario::TableId;
use rustc_hash::FxHashSet;

pub(super) type Keys = FxHashSet<String>;

/// Columns and rows past these have no say in what a sheet is.
const MOST_COLUMNS: usize = 64;
const MOST_ROWS: usize = 200_000;
/// The rows among which the first full one is looked for.
const TOP_ROWS: usize = 50;
/// A column refers to places if this share of its values are theirs. The rest may be slips.
pub(super) const MOSTLY: f64 = 0.7;
/// With no list of places, two columns are ends if they share this much of the smaller one's values.
const LEAST_OVERLAP: f64 = 0.25;

#[derive(Default)]
pub(super) struct Content {
    /// Its values as names. Figures with a fraction are none.
    pub keys: Keys,
    filled: usize,
    figures: usize,
    fractions: usize,
    /// Whatever its sign.
    pub largest: f64,
    /// Whether it counts the rows: each figure is one more than the last.
    is_serial: bool,
}

impl Content {
    fn of(sheet: &Sheet, rows: std::ops::Range<usize>, at: usize) -> Self {
        let (mut content, mut last) = (Self { is_serial: rows.len() > 2, ..Self::default() }, None);
        for text in rows.map(|row| sheet.cell(row, at)).filter(|text| !numbers::is_blank(text)) {
            let figure = numbers::any_reading(text).filter(|_| numbers::is_numeric(text));
            content.filled += 1;
            content.figures += usize::from(figure.is_some());
            content.largest = content.largest.max(figure.unwrap_or(0.0).abs());
            content.is_serial &= figure.is_some() && last.is_none_or(|last| figure == Some(last + 1.0));
            last = figure;
            if figure.is_some_and(|figure| figure.fract() != 0.0) {
                content.fractions += 1;
            } else {
                content.keys.insert(id_key(text));
            }
        }
        content
    }

    pub fn holds_figures(&self) -> bool {
        2 * self.figures > self.filled
    }

    /// Figures that are no running number.
    pub fn holds_amounts(&self) -> bool {
        self.holds_figures() && !self.is_serial
    }

    pub fn holds_names(&self) -> bool {
        self.fractions == 0 && !self.keys.is_empty()
    }

    pub fn is_unique(&self) -> bool {
        self.holds_names() && self.keys.len() == self.filled
    }

    fn may_hold_degrees(&self) -> bool {
        2 * self.fractions > self.filled && self.largest <= 180.0
    }
}

/// The share of the first that is among the second.
pub(super) fn share(some: &Keys, all: &Keys) -> f64 {
    some.intersection(all).count() as f64 / some.len().max(1) as f64
}

pub(super) struct Profile<'a> {
    pub sheet: &'a Sheet,
    pub header: Option<usize>,
    pub columns: Vec<Content>,
    pub rows: usize,
}

impl<'a> Profile<'a> {
    /// `places` are the names that the rest of the input gives its nodes. They are no headings.
    pub fn of(sheet: &'a Sheet, places: &Keys) -> Self {
        let filled = |row: usize| sheet.cells(row).filter(|cell| !cell.is_empty()).count();
        let top = || 0..sheet.height().min(TOP_ROWS);
        let fullest = top().map(filled).max().unwrap_or(0);
        let first = top().find(|&row| 3 * filled(row) >= 2 * fullest).unwrap_or(0);
        let under = |start: usize| {
            let rows = start..sheet.height().min(MOST_ROWS);
            Vec::from_iter((0..sheet.width().min(MOST_COLUMNS)).map(|at| Content::of(sheet, rows.clone(), at)))
        };
        let columns = under(first + 1);
        match sheet.height() == 0 || is_data(sheet, first, &columns, places) {
            // Any title above the data then stands in for the header.
            true => Self { sheet, header: first.checked_sub(1), columns: under(first), rows: sheet.height() - first },
            false => Self { sheet, header: Some(first), columns, rows: sheet.height() - first - 1 },
        }
    }

    /// By the headings alone, everyday ones too.
    pub fn mapping(&self, table: TableId) -> Mapping {
        let mut mapping = Mapping::with_header(self.sheet, table, self.header);
        super::familiar::follow(self.sheet, &mut mapping);
        mapping
    }

    /// The two columns that name the ends of links or demands.
    pub fn ends(&self, places: &Keys) -> Option<[usize; 2]> {
        let is_full = |at: &usize| self.columns[*at].holds_names() && 2 * self.columns[*at].filled > self.rows;
        let named = Vec::from_iter((0..self.columns.len()).filter(is_full));
        let pairs = named.iter().flat_map(|&one| named.iter().filter(move |&&it| it > one).map(move |&it| [one, it]));
        let are_ends = |pair: &[usize; 2]| {
            let [one, other] = pair.map(|at| &self.columns[at].keys);
            let fits = match places.is_empty() {
                true => share(one, other).max(share(other, one)) >= LEAST_OVERLAP,
                false => share(one, places).min(share(other, places)) >= MOSTLY,
            };
            fits && self.differ(*pair)
        };
        let demerit = |&[one, other]: &[usize; 2]| {
            let [first, second] = [one, other].map(|at| &self.columns[at]);
            // A path's ends count the rows too, but then both do.
            (first.holds_figures() || second.holds_figures(), first.is_serial != second.is_serial, other - one, one)
        };
        pairs.filter(are_ends).min_by_key(demerit)
    }

    /// Whether two columns differ in most rows.
    fn differ(&self, [one, other]: [usize; 2]) -> bool {
        let rows = (self.sheet.height() - self.rows..self.sheet.height()).take(TOP_ROWS);
        2 * rows.clone().filter(|&row| self.sheet.cell(row, one) != self.sheet.cell(row, other)).count() > rows.len()
    }

    /// The column that lists most of these names, each once.
    pub fn key_for(&self, names: &Keys) -> Option<usize> {
        let covers = |at: usize| Some(share(names, &self.columns[at].keys)).filter(|&share| share >= MOSTLY);
        let keys = (0..self.columns.len()).rev().filter(|&at| self.columns[at].is_unique());
        keys.filter_map(|at| Some((at, covers(at)?))).max_by(|one, other| one.1.total_cmp(&other.1)).map(|it| it.0)
    }

    /// Two neighbours among these columns that could be a latitude and a longitude, in that order, and whether their
    /// sizes settle it.
    pub fn degrees(&self, among: &[usize]) -> Option<([usize; 2], bool)> {
        let content = |at: usize| self.columns.get(at).filter(|it| among.contains(&at) && it.may_hold_degrees());
        among.iter().find_map(|&at| match [content(at)?, content(at + 1)?].map(|it| it.largest > 90.0) {
            [true, true] => None,
            [true, false] => Some(([at + 1, at], true)),
            [false, is_settled] => Some(([at, at + 1], is_settled)),
        })
    }
}

/// Whether a row is of a kind with those below it.
fn is_data(sheet: &Sheet, row: usize, below: &[Content], places: &Keys) -> bool {
    let cells = || sheet.cells(row).zip(below).filter(|(text, _)| !numbers::is_blank(text));
    let heads_figures = |(text, content): (&str, &Content)| content.holds_figures() && !numbers::is_numeric(text);
    let recurs = |text: &str| places.contains(&id_key(text)) || below.iter().any(|it| it.keys.contains(&id_key(text)));
    // Nodes may well be called A and B, which also head the ends of a link.
    let is_heading = |text: &str| text.chars().count() > 1 && headings::is_known(text) && !recurs(text);
    let has_two_places = cells().filter(|(text, _)| recurs(text) && !headings::is_known(text)).count() > 1;
    let is_square = cells().filter(|&cell| heads_figures(cell)).count() > 1;
    if (cells().any(heads_figures) && (is_square || !has_two_places)) || cells().any(|(text, _)| is_heading(text)) {
        return false;
    }
    // A year may head a column of figures, under a heading that is not found below.
    let is_year = |text: &str| text.parse().is_ok_and(|year: u32| (2000..2100).contains(&year));
    cells().any(|(text, _)| recurs(text) && !is_year(text) || (numbers::is_numeric(text) && !is_year(text)))
}
