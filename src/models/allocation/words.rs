//! An allocation in plain words.

use super::layout::Layout;
use super::results::Tally;
use crate::models::words::{Facts, Listing, Wording, joined, known};
use crate::plan::Plan;
use crate::plan::solution::allocation::Solution;
use crate::scenario::{Scenario, Unit};
use crate::text::{format_count, format_number, format_quantity, shorten};

/// A resource counts as used up from this utilisation.
const USED_UP: f64 = 0.999_999;
const LONGEST_NAME: usize = 30;

pub const WORDING: Wording = Wording {
    answer,
    headlines,
    listings: &[
        Listing::bill("What to buy", ["purchases", "bought"], &["resource", "period", "bought", "cost"]),
        Listing {
            total: Some("fixed_cost"),
            is_ranking: false,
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

/// What a plan does with the resources, by their names.
#[derive(Default)]
struct Summary {
    /// Each with its amount.
    bought: Vec<String>,
    taken_on: Vec<String>,
    used_up: Vec<String>,
    left_undone: Option<f64>,
}

impl Summary {
    fn of(plan: &Plan, scenario: &Scenario) -> Self {
        let Some(solution) = plan.part::<Solution>() else { return Self::default() };
        let layout = Layout::new(scenario);
        let tally = Tally::new(&layout, &solution.decision);
        let mut summary = Self { left_undone: tally.left_undone(), ..Self::default() };
        for (row, resource) in scenario.resources.iter().enumerate() {
            let name = shorten(&resource.name, LONGEST_NAME);
            if tally.bought[row] > 0.0 {
                summary.bought.push(format!("{} × {name}", format_number(tally.bought[row])));
            }
            if tally.fixed_cost_paid(row) > 0.0 {
                summary.taken_on.push(name.to_string());
            }
            if tally.peak_utilisation(row).is_some_and(|share| share > USED_UP) {
                summary.used_up.push(name.to_string());
            }
        }
        summary
    }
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
    let Summary { bought, taken_on, used_up, left_undone } = Summary::of(plan, scenario);
    let costs = format!("costs {cost}{}", if is_uncertain(scenario) { " on average" } else { "" });
    let undone = left_undone.map(|volume| format_quantity(volume, Unit::Volume, &scenario.settings));
    let undone = undone.map_or(String::new(), |volume| format!(", with {volume} left undone"));
    if !bought.is_empty() {
        let verb = if bought.len() > 3 { "Add to" } else { "Buy" };
        format!("{verb} {}, and the whole plan {costs}{undone}.", listed(&bought))
    } else if !taken_on.is_empty() {
        format!("Take on {}, and the whole plan {costs}{undone}.", listed(&taken_on))
    } else {
        let limit = match used_up.len() {
            0 => "No resource is used up".into(),
            1 => format!("{} is used up", listed(&used_up)),
            _ => format!("{} are used up", listed(&used_up)),
        };
        format!("The work {costs}{undone}. {limit}.")
    }
}

fn headlines(plan: &Plan, scenario: &Scenario) -> Facts {
    let counts = [("Jobs", scenario.jobs.len()), ("Resources used up", Summary::of(plan, scenario).used_up.len())];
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
