//! Which rows show, and in what order.

use super::Source;
use crate::scenario::Value;

#[derive(Default)]
pub struct Order {
    pub filter: String,
    /// A column's name, and whether it runs from high to low.
    pub sort: Option<(String, bool)>,
    /// Set before an edit made in the grid, so that the row does not jump from under the cursor.
    pub hold: bool,
    /// `None` while every row shows in its own place.
    rows: Option<Vec<usize>>,
    is_chosen: bool,
    total: usize,
    made_for: (u64, String, Option<(String, bool)>),
}

impl Order {
    pub fn refresh(&mut self, source: &dyn Source) {
        let is_held = std::mem::take(&mut self.hold) && source.row_count() >= self.total;
        let is_same_view = self.made_for.1 == self.filter && self.made_for.2 == self.sort;
        if is_same_view && self.made_for.0 == source.revision() && self.total == source.row_count() {
            return;
        }
        match &mut self.rows {
            Some(rows) if is_held && is_same_view => rows.extend(self.total..source.row_count()),
            _ => self.rows = self.arrange(source),
        }
        self.total = source.row_count();
        self.made_for = (source.revision(), self.filter.clone(), self.sort.clone());
    }

    /// How many rows show.
    pub fn count(&self) -> usize {
        self.rows.as_ref().map_or(self.total, Vec::len)
    }

    /// The row at a position. Positions past the end stand for new rows.
    pub fn row(&self, position: usize) -> usize {
        match &self.rows {
            Some(rows) => rows.get(position).copied().unwrap_or_else(|| self.total + position - rows.len()),
            None => position,
        }
    }

    pub fn position(&self, wanted: impl Fn(usize) -> bool) -> Option<usize> {
        (0..self.count()).find(|&position| wanted(self.row(position)))
    }

    /// Sorts from high to low by this column, unless the user has chosen an order.
    pub fn rank_by(&mut self, column: Option<&str>) {
        if !self.is_chosen {
            self.sort = column.map(|column| (column.into(), true));
        }
    }

    /// Rising, then falling, then as the table has them. Numbers start with the largest.
    pub fn cycle_sort(&mut self, column: &str, is_number: bool) {
        self.is_chosen = true;
        self.sort = match &self.sort {
            Some((name, falling)) if name == column => (*falling == is_number).then(|| (name.clone(), !is_number)),
            _ => Some((column.into(), is_number)),
        };
    }

    fn arrange(&self, source: &dyn Source) -> Option<Vec<usize>> {
        let column_of = |name: &str| source.headings().iter().position(|heading| heading.name == name);
        let sort = self.sort.as_ref().and_then(|(name, falling)| Some((column_of(name)?, *falling)));
        if sort.is_none() && self.filter.trim().is_empty() {
            return None;
        }
        let filter = Filter::new(&self.filter, source);
        let rows = (0..source.row_count()).filter(|&row| filter.passes(source, row));
        let Some((column, falling)) = sort else { return Some(rows.collect()) };
        let mut keyed: Vec<_> = rows.map(|row| (sort_key(source.value(row, column)), row)).collect();
        keyed.sort_by(|(one, _), (other, _)| match (one, other) {
            (Some(one), Some(other)) => {
                let rising = one.0.total_cmp(&other.0).then_with(|| one.1.cmp(&other.1));
                if falling { rising.reverse() } else { rising }
            }
            _ => one.is_none().cmp(&other.is_none()),
        });
        Some(keyed.into_iter().map(|(_, row)| row).collect())
    }
}

/// Empty cells have none, and come last either way. Digits in text count as numbers, so L2 comes before L10.
fn sort_key(value: Value) -> Option<(f64, String)> {
    const PADDING: &str = "000000000000";
    let text = match value {
        Value::Empty => return None,
        Value::Number(number) => return Some((number, String::new())),
        Value::Text(text) => text.to_lowercase(),
        other => other.to_string().to_lowercase(),
    };
    let (mut key, mut rest) = (String::with_capacity(text.len() + PADDING.len()), &*text);
    while let Some(start) = rest.find(|letter: char| letter.is_ascii_digit()) {
        let end = start + rest[start..].bytes().take_while(u8::is_ascii_digit).count();
        key.extend([&rest[..start], PADDING.get(end - start..).unwrap_or(""), &rest[start..end]]);
        rest = &rest[end..];
    }
    Some((f64::INFINITY, key + rest))
}

/// Whether the text holds the word, which is in lower case and not empty, in any case.
fn contains(text: &str, word: &str) -> bool {
    match text.is_ascii() {
        true => text.as_bytes().windows(word.len()).any(|part| part.eq_ignore_ascii_case(word.as_bytes())),
        false => text.to_lowercase().contains(word),
    }
}

enum Filter {
    /// Each must be in some cell of the row.
    Words(Vec<String>),
    /// A column, the sign between them and a number, as in `volume >= 10`.
    Comparison(usize, String, f64),
}

impl Filter {
    fn new(text: &str, source: &dyn Source) -> Self {
        let text = text.to_lowercase();
        Self::comparison(&text, source)
            .unwrap_or_else(|| Self::Words(text.split_whitespace().map(Into::into).collect()))
    }

    fn comparison(text: &str, source: &dyn Source) -> Option<Self> {
        const SIGNS: [char; 3] = ['<', '>', '='];
        let (name, rest) = text.split_at(text.find(SIGNS)?);
        let (name, number) = (name.trim().replace('_', " "), rest.trim_start_matches(SIGNS));
        let titles = || source.headings().iter().map(|heading| heading.title.to_lowercase());
        let column =
            titles().position(|title| title == name).or_else(|| titles().position(|title| title.contains(&name)));
        let sign = rest[..rest.len() - number.len()].into();
        let number = match number.trim().strip_suffix('%') {
            Some(percent) => format!("{}e-2", percent.trim()).parse(),
            None => number.trim().parse(),
        };
        Some(Self::Comparison(column.filter(|_| !name.is_empty())?, sign, number.ok()?))
    }

    fn passes(&self, source: &dyn Source, row: usize) -> bool {
        match self {
            Self::Words(words) => words.iter().all(|word| {
                // Writing a number out is the slow part, and most words cannot be in one.
                let may_be_number = word.bytes().all(|byte| b"0123456789.-e".contains(&byte));
                let holds = |column| match source.value(row, column) {
                    Value::Empty => false,
                    Value::Text(text) => contains(&text, word),
                    Value::Number(number) if number.is_finite() && !may_be_number => false,
                    value => contains(&value.to_string(), word),
                };
                (0..source.headings().len()).any(holds)
            }),
            Self::Comparison(column, sign, limit) => source.value(row, *column).number().is_some_and(|number| {
                sign.contains(if number < *limit {
                    '<'
                } else if number > *limit {
                    '>'
                } else {
                    '='
                })
            }),
        }
    }
}
