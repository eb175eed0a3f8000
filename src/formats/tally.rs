//! A list of remarks in which many of one kind are one line with a count.

use crate::text::{MOST_ALIKE, format_count, gist};
use indexmap::{IndexMap, IndexSet};
use std::fmt;

/// The line for a kind names this many further rows and values.
const MOST_NAMED: usize = 5;
/// Beyond this many kinds, remarks are only counted.
const MOST_KINDS: usize = 1000;
/// What a place is counted in.
const COUNTERS: [&str; 4] = [", line ", ", row ", ", feature ", ", record "];

#[derive(Clone, Debug, Default)]
struct Kind {
    /// The first few, each with its turn among all remarks.
    first: Vec<(usize, String)>,
    count: usize,
    /// The first thing that each quotes, as long as there are few.
    values: IndexSet<String>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct List {
    kinds: IndexMap<String, Kind>,
    turns: usize,
    unlisted: usize,
}

/// A remark cut round the number of its row: what stands before, that number, and what follows.
fn round_row(text: &str) -> Option<(&str, &str, &str)> {
    let with_number = |counter: &&str| {
        let start = text.find(counter)? + counter.len();
        let length = text[start..].bytes().take_while(u8::is_ascii_digit).count();
        (length > 0).then(|| (&text[..start], &text[start..start + length], &text[start + length..]))
    };
    COUNTERS.iter().filter_map(with_number).min_by_key(|parts| parts.0.len())
}

/// The same for remarks on one column of one file that differ only in their rows, figures and quotations.
fn kind_of(text: &str) -> String {
    let Some((file, _, rest)) = round_row(text) else { return text.into() };
    let (column, message) = rest.split_once(": ").unwrap_or(("", rest));
    // A matrix has a column for each destination.
    format!("{file}{}{}", column.split(" in column ").next().unwrap_or_default(), gist(message))
}

impl Kind {
    fn line(&self) -> String {
        let first = &self.first[0].1;
        let counter = round_row(first).and_then(|parts| parts.0.split_whitespace().last()).unwrap_or("row");
        let rows = IndexSet::<_>::from_iter(self.first[1..].iter().filter_map(|(_, text)| Some(round_row(text)?.1)));
        let dots = if self.count > self.first.len() { "…" } else { "" };
        let mut line = format!("{first}; the same {}", format_count(self.count - 1, "more time"));
        if !rows.is_empty() {
            let plural = if rows.len() > 1 { "s" } else { "" };
            line += &format!(", in {counter}{plural} {}{dots}", Vec::from_iter(rows).join(", "));
        }
        if self.values.len() > 1 {
            let others =
                Vec::from_iter(self.values.iter().skip(1).take(MOST_NAMED).map(|value| format!("\"{value}\"")));
            line += &format!(
                ", also with {}{}",
                others.join(", "),
                if self.values.len() > MOST_NAMED + 1 { "…" } else { "" }
            );
        }
        line
    }
}

impl List {
    pub fn push(&mut self, text: impl fmt::Display) {
        let text = text.to_string();
        let value = round_row(&text).and_then(|parts| parts.2.split('"').nth(1)).map(String::from);
        self.count(kind_of(&text), &Kind { first: vec![(0, text)], count: 1, values: IndexSet::from_iter(value) });
        self.turns += 1;
    }

    pub fn append(&mut self, other: &Self) {
        other.kinds.iter().for_each(|(key, kind)| self.count(key.clone(), kind));
        (self.turns, self.unlisted) = (self.turns + other.turns, self.unlisted + other.unlisted);
    }

    fn count(&mut self, key: String, more: &Kind) {
        if self.kinds.len() >= MOST_KINDS && !self.kinds.contains_key(&key) {
            self.unlisted += more.count;
            return;
        }
        let kind = self.kinds.entry(key).or_default();
        let room = (MOST_NAMED + 1).saturating_sub(kind.first.len());
        kind.first.extend(more.first.iter().take(room).map(|(turn, text)| (self.turns + turn, text.clone())));
        kind.count += more.count;
        let room = if kind.values.len() > MOST_NAMED + 1 { 0 } else { usize::MAX };
        kind.values.extend(more.values.iter().take(room).cloned());
    }

    /// `noun` says what they are.
    pub fn lines(&self, noun: &str) -> Vec<String> {
        let lines = |kind: &Kind| {
            if kind.count > MOST_ALIKE { vec![(kind.first[0].0, kind.line())] } else { kind.first.clone() }
        };
        let mut lines = Vec::from_iter(self.kinds.values().flat_map(lines));
        lines.sort_by_key(|line| line.0);
        let rest = (self.unlisted > 0).then(|| format!("and {} more {noun}", self.unlisted));
        lines.into_iter().map(|line| line.1).chain(rest).collect()
    }
}
