//! Links that come with no capacity where one is to be expected.

use super::Source;
use crate::scenario::{plural, some_of};

#[derive(Default)]
pub(super) struct Uncounted {
    with_capacity: usize,
    /// Where the others stood.
    lines: Vec<u32>,
}

impl Uncounted {
    pub fn add(&mut self, line: u32, has_capacity: bool) {
        if has_capacity { self.with_capacity += 1 } else { self.lines.push(line) }
    }

    /// If no link has one, that is worth a word only where the format leads one to expect them.
    pub fn warning(&self, source: &Source, are_expected: bool) -> Option<String> {
        let lines = some_of(&self.lines).filter(|_| self.with_capacity > 0 || are_expected)?.replace('"', "");
        let (lacking, all) = (self.lines.len(), self.lines.len() + self.with_capacity);
        let which = match lacking {
            _ if lacking == all => format!("all {all}"),
            1 => format!("1 of {all}, at {} {lines}", source.counted),
            _ => format!("{lacking} of {all}, at {} {lines}", plural(source.counted)),
        };
        Some(format!(
            "links with no capacity count as 0 ({which}); enter it, or \"unlimited\", for those that carry traffic today"
        ))
    }
}
