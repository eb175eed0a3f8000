//! What the models do alike when no plan exists: find what must give, and say so.

use super::Halt;
use super::mip::{self, Algorithm, Options};
use super::reporting::{about_links, volume};
use crate::optim::{Program, Stop};
use crate::plan::{Findings, Infeasibility, Overlay, Plan, ResultColumn, ResultTable, Scale, Status, Subject};
use crate::scenario::{Name, Scenario, Settings};
use std::fmt;

/// A row that is broken by no more than this is kept, as far as the solver's tight tolerance can tell.
const UNBROKEN: f64 = 1e-9;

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

/// The least by which a program's rows must be broken.
pub struct Violation {
    /// The sum of `by_row`, by the rows' weights.
    pub total: f64,
    pub by_row: Vec<f64>,
    /// Farkas multipliers: positive where a row's lower limit binds.
    pub duals: Vec<f64>,
}

/// Solves the elastic form of a program's linear relaxation: minimise Σ wᵢ sᵢ subject to lᵢ − sᵢ ≤ aᵢx ≤ uᵢ + sᵢ and
/// s ≥ 0. Rows without a weight stay as they are, and must be satisfiable. By Farkas' lemma, the duals at a positive
/// optimum prove that the program has no solution. `None` if no row need be broken.
pub fn least_violation(
    mut program: Program,
    weight: impl Fn(usize) -> Option<f64>,
    stop: &Stop,
) -> Result<Option<Violation>, Halt> {
    program.offset = 0.0;
    for variable in &mut program.variables {
        *variable = variable.integer_if(false);
        variable.cost = 0.0;
    }
    let rows = program.rows.len();
    let first_slack = program.variables.len();
    let mut row_of_slack = Vec::new();
    for row in 0..rows {
        let Some(weight) = weight(row) else { continue };
        for (limit, sign) in [(program.rows[row].lower, 1.0), (program.rows[row].upper, -1.0)] {
            if limit.is_finite() {
                let slack = program.variable(weight, f64::INFINITY);
                program.rows[row].terms.push((slack, sign));
                row_of_slack.push(row);
            }
        }
    }
    let settings = Settings::default();
    let algorithm = Algorithm::for_extensive_form(&settings, &program);
    let options = Options { tight: true, algorithm, ..Options::new(&settings, 0.0) };
    let solution = mip::solve(program, options, stop, |_| {})?.optimum()?;

    let mut by_row = vec![0.0; rows];
    for (&row, &slack) in row_of_slack.iter().zip(&solution.values[first_slack..]) {
        by_row[row] += if slack > UNBROKEN { slack } else { 0.0 };
    }
    let total: f64 = (0..rows).filter_map(|row| Some(weight(row)? * by_row[row])).sum();
    Ok((total > 0.0).then_some(Violation { total, by_row, duals: solution.row_prices }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optim::Constraint;

    #[test]
    fn an_explanation_is_in_whole_sentences() {
        let told = |others| Explanation::new("It is full").others(others, "case").remedy("Add a link.");
        assert_eq!(told(0).to_string(), "It is full. Add a link.");
        assert_eq!(told(1).to_string(), "It is full. One other case falls short too. Add a link.");
        assert_eq!(told(2).partly_examined(9, 9).to_string(), "It is full. 2 other cases fall short too. Add a link.");
        assert!(told(2).partly_examined(3, 9).to_string().contains("full. Others may fall short too: only 3 of the 9"));
        assert_eq!(at_most(2, "abcd".chars().map(String::from), |left| format!("{left} more")), ["a", "b", "2 more"]);
    }

    #[test]
    fn the_elastic_program_breaks_the_cheaper_row_and_proves_that_it_must() {
        let violation = |need: f64| {
            let mut program = Program::default();
            let sent = program.integer_variable(7.0, f64::INFINITY);
            program.row(Constraint::equal(need, vec![(sent, 1.0)]));
            program.row(Constraint::at_most(4.0, vec![(sent, 1.0)]));
            least_violation(program, |row| Some([3.0, 2.0][row]), &Stop::default()).unwrap()
        };
        assert!(violation(3.5).is_none());
        let Violation { total, by_row, duals } = violation(6.5).unwrap();
        assert_eq!((total, by_row, duals), (5.0, vec![0.0, 2.5], vec![2.0, -2.0]));
    }
}
