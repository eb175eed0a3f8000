//! An allocation in plain words.

use super::{Facts, Wording};
use crate::plan::Plan;
use crate::report::{format_count, format_number, format_quantity, shorten};
use crate::scenario::{Scenario, Value};

pub const WORDING: Wording = Wording { answer, headlines, assumptions, checked };

/// Each resource with more than nothing in a column of the `resources` table.
fn having(plan: &Plan, column: &str) -> Vec<(String, f64)> {
    let Some(table) = plan.findings.table("resources") else { return Vec::new() };
    let name = |row: &Vec<Value>| shorten(&row.first().map(Value::to_string).unwrap_or_default(), 30).to_string();
    let cells = table.rows.iter().filter_map(|row| Some((name(row), row.get(table.column(column)?)?.number()?)));
    cells.filter(|cell| cell.1 > 0.0).collect()
}

fn full(plan: &Plan) -> Vec<String> {
    having(plan, "utilisation").into_iter().filter(|it| it.1 > 1.0 - 1e-6).map(|it| it.0).collect()
}

/// Up to three by name, or else their count.
fn listed(names: &[String]) -> String {
    match names {
        [only] => only.clone(),
        [first @ .., last] if names.len() <= 3 => format!("{} and {last}", first.join(", ")),
        _ => format_count(names.len(), "resource"),
    }
}

fn is_uncertain(scenario: &Scenario) -> bool {
    !scenario.futures.is_empty() || scenario.jobs.iter().any(|job| job.spread > 0.0)
}

fn answer(plan: &Plan, cost: &str, scenario: &Scenario) -> String {
    if scenario.jobs.is_empty() {
        return "There is no job to do.".into();
    }
    let (bought, charged, full) = (having(plan, "bought"), having(plan, "fixed_cost"), full(plan));
    let costs = format!("costs {cost}{}", if is_uncertain(scenario) { " on average" } else { "" });
    let undone = plan.figures.iter().find(|figure| figure.name == "Left undone");
    let undone =
        undone.map(|it| format!(", with {} left undone", format_quantity(it.value, it.unit, &scenario.settings)));
    let undone = undone.unwrap_or_default();
    if !bought.is_empty() {
        let names: Vec<_> =
            bought.iter().map(|(name, amount)| format!("{} × {name}", format_number(*amount))).collect();
        let verb = if names.len() > 3 { "Add to" } else { "Buy" };
        format!("{verb} {}, and the whole plan {costs}{undone}.", listed(&names))
    } else if !charged.is_empty() {
        let names: Vec<_> = charged.into_iter().map(|it| it.0).collect();
        format!("Take on {}, and the whole plan {costs}{undone}.", listed(&names))
    } else {
        let limit = match full.len() {
            0 => "No resource is used up".into(),
            1 => format!("{} is used up", listed(&full)),
            _ => format!("{} are used up", listed(&full)),
        };
        format!("The work {costs}{undone}. {limit}.")
    }
}

fn headlines(plan: &Plan, scenario: &Scenario) -> Facts {
    let counts = [("Jobs", scenario.jobs.len()), ("Resources used up", full(plan).len())];
    counts.map(|(name, count)| (name, format_number(count as f64))).into()
}

fn assumptions(scenario: &Scenario) -> Facts {
    let has_spreads = scenario.jobs.iter().any(|job| job.spread > 0.0);
    let draws = scenario.settings.draws.map(|draws| format_count(draws as usize, "draw"));
    let facts = [
        (
            "Jobs",
            Some("A job may be split among its ways in any shares. One without a penalty is done in full.".into()),
        ),
        ("Periods", scenario.jobs_have_periods().then(|| "Resources are free again in each period.".into())),
        (
            "Fixed costs",
            is_charged(scenario).then(|| "A resource's fixed cost is paid once if any of it is used.".into()),
        ),
        (
            "Futures",
            (!scenario.futures.is_empty())
                .then(|| "Purchases come first, and the work suits each listed future.".into()),
        ),
        (
            "Spreads",
            has_spreads.then(|| match draws {
                Some(draws) => {
                    format!("Purchases come first, and the work suits each of {draws} of independent volumes.")
                }
                None => "The work is fixed before volumes are known, and the mismatch is paid for afterwards.".into(),
            }),
        ),
    ];
    facts.into_iter().filter_map(|(heading, text)| Some((heading, text?))).collect()
}

fn is_charged(scenario: &Scenario) -> bool {
    scenario.resources.iter().any(|resource| resource.fixed_cost > 0.0)
}

fn checked(_: &Plan, scenario: &Scenario) -> String {
    let bound = match is_charged(scenario) || scenario.purchases.iter().any(|purchase| purchase.whole) {
        true => "With whole-number decisions, it cannot work the bound out again.",
        false => "It also worked the bound out again, from the prices that prove it.",
    };
    format!("found that the work meets every job and keeps to every limit, and that the bill adds up. {bound}")
}
