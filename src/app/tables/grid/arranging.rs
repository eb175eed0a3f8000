//! Filters and sorts a table's rows: at once, or for a long table a little in each frame and on another thread.

use super::Source;
use super::filter::Filter;
use crate::app::task::Task;
use crate::scenario::Value;
use eframe::egui::Context;
use std::time::{Duration, Instant};

/// The part of a frame that reading rows may take.
const SLICE: Duration = Duration::from_millis(8);
const ROWS_BETWEEN_LOOKS_AT_THE_CLOCK: usize = 1000;

pub struct Arranging {
    filter: Filter,
    /// A column, and whether it runs from high to low.
    sort: Option<(usize, bool)>,
    next_row: usize,
    /// The rows that have passed the filter, each with the value to sort it by.
    passed: Vec<(Value, usize)>,
    sorting: Option<Task<Vec<usize>>>,
}

impl Arranging {
    /// `None` if every row stays in its own place.
    pub fn new(filter: &str, sort: Option<&(String, bool)>, source: &dyn Source) -> Option<Self> {
        let column_of = |name: &str| source.headings().iter().position(|heading| heading.name == name);
        let sort = sort.and_then(|(name, falling)| Some((column_of(name)?, *falling)));
        let is_needed = sort.is_some() || !filter.trim().is_empty();
        is_needed.then(|| Self {
            filter: Filter::new(filter, source),
            sort,
            next_row: 0,
            passed: Vec::new(),
            sorting: None,
        })
    }

    pub fn at_once(mut self, source: &dyn Source) -> Vec<usize> {
        self.read(source, source.row_count());
        sorted(self.passed, self.sort)
    }

    /// Does a frame's share of the work. Returns the rows once they are in order.
    pub fn advance(&mut self, context: &Context, source: &dyn Source) -> Option<Vec<usize>> {
        if let Some(sorting) = &self.sorting {
            return sorting.poll().map(Result::unwrap_or_default);
        }
        let started = Instant::now();
        while self.next_row < source.row_count() && started.elapsed() < SLICE {
            self.read(source, ROWS_BETWEEN_LOOKS_AT_THE_CLOCK);
        }
        if self.next_row >= source.row_count() {
            let (passed, sort) = (std::mem::take(&mut self.passed), self.sort);
            self.sorting = Some(Task::spawn(context, move |_| Ok(sorted(passed, sort))));
        }
        context.request_repaint();
        None
    }

    fn read(&mut self, source: &dyn Source, count: usize) {
        let rows = self.next_row..(self.next_row + count).min(source.row_count());
        self.next_row = rows.end;
        let keyed = |row| (self.sort.map_or(Value::Empty, |(column, _)| source.value(row, column)), row);
        self.passed.extend(rows.filter(|&row| self.filter.passes(source, row)).map(keyed));
    }
}

fn sorted(rows: Vec<(Value, usize)>, sort: Option<(usize, bool)>) -> Vec<usize> {
    let falling = sort.is_some_and(|sort| sort.1);
    let mut keyed: Vec<_> = rows.into_iter().map(|(value, row)| (sort_key(value), row)).collect();
    keyed.sort_by(|(one, _), (other, _)| match (one, other) {
        (Some(one), Some(other)) => {
            let rising = one.0.total_cmp(&other.0).then_with(|| one.1.cmp(&other.1));
            if falling { rising.reverse() } else { rising }
        }
        _ => one.is_none().cmp(&other.is_none()),
    });
    keyed.into_iter().map(|(_, row)| row).collect()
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
