//! What each model says of its plans, in the window and in the report.

pub mod naming;
pub mod network;
mod phrases;
pub mod rules;

pub use crate::plan::demands_cut_off;
pub use phrases::{cut_off_advice, failures_in_words, sentence, worst_cut};

use crate::plan::Plan;
use crate::scenario::Scenario;

/// Headings, each with its text.
pub type Facts = Vec<(&'static str, String)>;

pub struct Wording {
    /// One sentence on a verified plan, given its objective with the unit.
    pub answer: fn(&Plan, &str, &Scenario) -> String,
    /// Up to three figures that follow the objective and the gap at the top of the report.
    pub headlines: fn(&Plan, &Scenario) -> Facts,
    /// What the plan says to do.
    pub listings: &'static [Listing],
    pub assumptions: fn(&Scenario) -> Facts,
    /// Follows "A check that shares no code with the solver". It says nothing of the bound.
    pub checked: &'static str,
}

/// Part of a result table, as a section of the report. It is left out if it has no rows.
pub struct Listing {
    pub heading: &'static str,
    pub table: &'static str,
    /// Shows the rows with something in this column, the largest first. With none, it shows all in their order.
    pub by: Option<&'static str>,
    /// Those that the table lacks are left out.
    pub columns: &'static [&'static str],
    /// The column to sum, if this is an order to place.
    pub total: Option<&'static str>,
    /// Whether only its first few rows are shown.
    pub is_ranking: bool,
}

impl Listing {
    pub const fn ranking(
        heading: &'static str,
        [table, by]: [&'static str; 2],
        columns: &'static [&'static str],
    ) -> Self {
        Self { heading, table, by: Some(by), columns, total: None, is_ranking: true }
    }

    pub const fn bill(heading: &'static str, source: [&'static str; 2], columns: &'static [&'static str]) -> Self {
        Self { total: Some("cost"), is_ranking: false, ..Self::ranking(heading, source, columns) }
    }

    /// Every row, in the table's own order.
    pub const fn whole(heading: &'static str, table: &'static str, columns: &'static [&'static str]) -> Self {
        Self { heading, table, by: None, columns, total: None, is_ranking: false }
    }
}

/// Leaves out the headings that have no text.
pub fn known<const N: usize>(facts: [(&'static str, Option<String>); N]) -> Facts {
    facts.into_iter().filter_map(|(heading, text)| Some((heading, text?))).collect()
}

/// `a, b and c`.
pub fn joined(items: &[impl std::borrow::Borrow<str>]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} and {}", first.join(", "), last.borrow()),
        _ => items.concat(),
    }
}
