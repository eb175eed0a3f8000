//! An allocation in plain words.

use crate::models::words::{Facts, Listing, Wording, joined, known, quantity};
use crate::plan::Plan;
use crate::scenario::{Scenario, Value};
use crate::text::{format_count, format_number, shorten};

pub const WORDING: Wording = Wording {
    answer,
    headlines,
    listings: &[
        Listing::bill("What to buy", ["purchases", "bought"], &["resource", "period", "bought", "cost"]),
        Listing {
            total: Some("fixed_cost"),
            ..Listing::ranking("What to take on", ["resources", "fixed_cost"], &["resource", "peak_use", "fixed_cost"])
        },
        Listing::ranking(
            "The largest parts of the work",
            ["work", "volume"],
            &["job", "done_by", "period", "future", "volume", "cost"],
        ),
        Listing::ranking("Jobs that fall short", ["jobs", "short"], &["job", "volume", "done", "short"]),
    ],
    assumptions,
    checked: "found that the work meets every job and keeps to every limit, and that the bill adds up.",
};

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
    if names.len() <= 3 { joined(names) } else { format_count(names.len(), "resource") }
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
    let undone = quantity(plan, "Left undone", scenario).map_or(String::new(), |it| format!(", with {it} left undone"));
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
    let is_charged = scenario.resources.iter().any(|resource| resource.fixed_cost > 0.0);
    known([
        (
            "Jobs",
            Some("A job may be split among its ways in any shares. One without a penalty is done in full.".into()),
        ),
        ("Periods", scenario.jobs_have_periods().then(|| "Resources are free again in each period.".into())),
        ("Fixed costs", is_charged.then(|| "A resource's fixed cost is paid once if any of it is used.".into())),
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
    ])
}
