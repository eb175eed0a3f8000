//! Naming what a plan decides, in a sentence that stays short.

use super::joined;
use crate::plan::Traces;
use crate::scenario::{Scenario, Unit};
use crate::text::{format_count, format_number, format_quantity, shorten};

pub const LONGEST_NAME: usize = 30;
/// One more than this is still named, since "1 more" would be no shorter.
const MOST_NAMED: usize = 4;

/// `A, B and C`, or `A, B, C, D and 3 more`.
pub fn named(names: impl IntoIterator<Item = String>) -> String {
    named_up_to(MOST_NAMED, names)
}

pub fn named_up_to(most: usize, names: impl IntoIterator<Item = String>) -> String {
    let mut names = Vec::from_iter(names);
    if names.len() > most + 1 {
        let rest = names.split_off(most).len();
        names.push(format!("{} more", format_number(rest as f64)));
    }
    joined(&names)
}

/// Links by their ends, which say more than an id. The weightiest come first.
pub fn links_named(scenario: &Scenario, links: impl IntoIterator<Item = (usize, f64)>) -> String {
    let mut links = Vec::from_iter(links);
    links.sort_by(|one, other| other.1.total_cmp(&one.1));
    // Those that are only counted need no name.
    let name = |(place, (row, _))| if place <= MOST_NAMED { link_name(scenario, row) } else { String::new() };
    named(links.into_iter().enumerate().map(name))
}

/// Its ends, with its own name too if another link has the same.
pub fn link_name(scenario: &Scenario, row: usize) -> String {
    let Some(link) = scenario.links.get(row) else { return String::new() };
    let [from, to, name] = [&link.from, &link.to, &link.name].map(|name| shorten(name, LONGEST_NAME));
    let ends = [[&link.from, &link.to], [&link.to, &link.from]];
    let has_twin = scenario.links.iter().filter(|other| ends.contains(&[&other.from, &other.to])).nth(1).is_some();
    if has_twin { format!("{from}–{to} “{name}”") } else { format!("{from}–{to}") }
}

/// The capacity that a plan adds to links, without its traces.
pub struct Growth {
    /// Each link's row, and what it gains.
    pub links: Vec<(usize, f64)>,
    traces: Vec<f64>,
}

impl Growth {
    pub fn of(added: &[f64], scenario: &Scenario) -> Self {
        let traces = Traces::among(added.iter().copied());
        // A link that pays a build cost is worth naming, however little it gets.
        let pays = |row: usize| {
            scenario.settings.pays_set_up() && scenario.links.get(row).is_some_and(|it| it.build_cost > Some(0.0))
        };
        let bought = added.iter().copied().enumerate().filter(|&(_, added)| added > 0.0);
        let (links, traces): (_, Vec<_>) = bought.partition(|&(row, added)| traces.exclude(added) || pays(row));
        Self { links, traces: traces.into_iter().map(|trace| trace.1).collect() }
    }

    /// A sentence, after a space, that owns up to what the count leaves out. Empty if that is nothing.
    pub fn remark(&self, scenario: &Scenario) -> String {
        if self.traces.is_empty() {
            return String::new();
        }
        let sum = format_quantity(self.traces.iter().sum(), Unit::Volume, &scenario.settings);
        format!(" Not counted: a trace of {sum} in all, on {}.", format_count(self.traces.len(), "other link"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::testing::sketch;

    #[test]
    fn a_trace_is_owned_up_to_and_not_counted() {
        let scenario = sketch("AB BC CA", &[]);
        let growth = Growth::of(&[5.0, 0.0007, 40.0], &scenario);
        assert_eq!(growth.remark(&scenario), " Not counted: a trace of 0.0007 in all, on 1 other link.");
        assert_eq!(links_named(&scenario, growth.links), "C–A and A–B");
    }

    #[test]
    fn a_long_list_ends_in_a_count() {
        let letters = |count| named("abcdefg".chars().take(count).map(String::from));
        assert_eq!([letters(5), letters(7)], ["a, b, c, d and e", "a, b, c, d and 3 more"]);
    }
}
