//! How every model says that no plan exists. Each finds its own certificate, with the method that it solves by.

use super::reporting::{about_links, volume};
use crate::plan::{Findings, Infeasibility, Overlay, Plan, ResultColumn, ResultTable, Scale, Status, Subject};
use crate::scenario::{Name, Scenario};
use std::fmt;

/// The plan that says that there is none. Its model's `present` words the reason.
pub fn plan(part: impl Into<Infeasibility>) -> Plan {
    Plan { status: Status::Infeasible, infeasibility: Some(part.into()), ..Plan::default() }
}

/// Why no plan exists, in whole sentences: the cause, the other cases that fail, and what would cure it.
pub struct Explanation {
    cause: String,
    others: Option<String>,
    remedy: Option<String>,
}

impl Explanation {
    pub fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), others: None, remedy: None }
    }

    /// So many more of this kind, such as a "case" or a "state", fall short too.
    #[must_use]
    pub fn others(self, count: usize, kind: &str) -> Self {
        let others = match count {
            0 => None,
            1 => Some(format!("One other {kind} falls short too")),
            _ => Some(format!("{count} other {kind}s fall short too")),
        };
        Self { others, ..self }
    }

    /// Takes the place of the count of others, unless all the states were examined.
    #[must_use]
    pub fn partly_examined(self, examined: usize, all: usize) -> Self {
        let doubt = || format!("Others may fall short too: only {examined} of the {all} states were examined");
        Self { others: (examined < all).then(doubt).or(self.others), ..self }
    }

    #[must_use]
    pub fn remedy(self, remedy: impl Into<String>) -> Self {
        Self { remedy: Some(remedy.into()), ..self }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sentences = std::iter::once(&self.cause).chain(&self.others).chain(&self.remedy);
        let ended = sentences.map(|sentence| format!("{}.", sentence.strip_suffix('.').unwrap_or(sentence)));
        formatter.write_str(&Vec::from_iter(ended).join(" "))
    }
}

/// The first few items, and then what `rest` says of the number that are left.
pub fn at_most(
    most: usize,
    items: impl IntoIterator<Item = String>,
    rest: impl FnOnce(usize) -> String,
) -> Vec<String> {
    let mut items = items.into_iter();
    let mut named: Vec<String> = items.by_ref().take(most).collect();
    let left = items.count();
    named.extend((left > 0).then(|| rest(left)));
    named
}

/// Links that would each need `amount` more than they may have, in one state.
pub struct Shortfall {
    pub state: Name,
    /// Rows of the scenario.
    pub links: Vec<usize>,
    pub amount: f64,
}

/// The tables `links` and `shortfalls`, and the overlay. The worst shortfall comes first. `describe` adds to
/// `shortfalls` the columns that say what falls short.
pub fn shortfall_findings(
    scenario: &Scenario,
    shortfalls: &[Shortfall],
    amount_help: &str,
    describe: impl FnOnce(ResultTable) -> ResultTable,
) -> Findings {
    let mut worst: Vec<Option<&Shortfall>> = vec![None; scenario.links.len()];
    for shortfall in shortfalls {
        for &link in &shortfall.links {
            worst[link].get_or_insert(shortfall);
        }
    }
    let amount = volume("shortfall", amount_help);
    let state = ResultColumn::naming("state", Subject::State, "The state in which the traffic does not fit.");
    let by_link = about_links(scenario, "links", 0..worst.len())
        .with(amount.clone(), |row| worst[row].map_or(0.0, |shortfall| shortfall.amount))
        .with(state.clone(), |row| worst[row].map(|shortfall| shortfall.state.clone()));
    let states = shortfalls.iter().map(|shortfall| shortfall.state.clone());
    let by_state = describe(ResultTable::new("shortfalls", state, states)).with(amount, |row| shortfalls[row].amount);
    let overlays = vec![Overlay::of_links("Shortfall", "shortfall", Scale::Amount)];
    Findings { tables: vec![by_link, by_state], overlays, ..Findings::default() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_explanation_is_in_whole_sentences() {
        let told = |others| Explanation::new("It is full").others(others, "case").remedy("Add a link.");
        assert_eq!(told(0).to_string(), "It is full. Add a link.");
        assert_eq!(told(1).to_string(), "It is full. One other case falls short too. Add a link.");
        assert_eq!(told(2).partly_examined(9, 9).to_string(), "It is full. 2 other cases fall short too. Add a link.");
        assert!(told(2).partly_examined(3, 9).to_string().contains("full. Others may fall short too: only 3 of the 9"));
        assert_eq!(at_most(2, "abcd".chars().map(String::from), |left| format!("{left} more")), ["a", "b", "2 more"]);
    }
}
