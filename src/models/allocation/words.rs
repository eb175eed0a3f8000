//! An allocation in plain words.

use super::layout::Layout;
use super::results::Tally;
use crate::models::words::naming::{LONGEST_NAME, named};
use crate::models::words::{Facts, Listing, Wording, known};
use crate::plan::solution::allocation::Solution;
use crate::plan::{Plan, Traces};
use crate::scenario::{Scenario, Unit};
use crate::text::{format_count, format_number, format_quantity, shorten};
use indexmap::IndexMap;

/// A resource counts as fully used from this utilisation.
const FULLY_USED: f64 = 0.999_999;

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
    /// Each with its amount, the largest first.
    bought: Vec<String>,
    taken_on: Vec<String>,
    /// The resources and processes that do any, the busiest first.
    work: Vec<String>,
    fully_used: Vec<String>,
    left_undone: Option<f64>,
    done_later: Option<f64>,
}

impl Summary {
    fn of(plan: &Plan, scenario: &Scenario) -> Self {
        let Some(solution) = plan.part::<Solution>() else { return Self::default() };
        let layout = Layout::new(scenario);
        let tally = Tally::new(&layout, &solution.decision);
        let mut summary = Self { left_undone: tally.left_undone(), done_later: tally.done_later(), ..Self::default() };
        let traces = Traces::among(tally.bought.iter().copied());
        let mut rows = Vec::from_iter(0..scenario.resources.len());
        rows.sort_by(|&one, &other| tally.bought[other].total_cmp(&tally.bought[one]));
        for row in rows {
            let resource = &scenario.resources[row];
            let name = shorten(&resource.name, LONGEST_NAME);
            if traces.exclude(tally.bought[row]) {
                summary.bought.push(format!("{} × {name}", format_number(tally.bought[row])));
            }
            if tally.fixed_cost_paid(row) > 0.0 {
                summary.taken_on.push(name.to_string());
            }
            if tally.peak_utilisation(row).is_some_and(|share| share > FULLY_USED) {
                summary.fully_used.push(name.to_string());
            }
        }
        let mut work = IndexMap::<_, f64>::new();
        for part in &solution.decision.work {
            let way = &scenario.ways[part.way];
            *work.entry(if way.process.is_empty() { &way.resource } else { &way.process }).or_default() += part.volume;
        }
        work.sort_by(|_, one, _, other| other.total_cmp(one));
        summary.work = work.keys().map(|name| shorten(name, LONGEST_NAME).into()).collect();
        summary
    }
}

fn listed(names: &[String]) -> String {
    named(names.iter().cloned())
}

fn is_uncertain(scenario: &Scenario) -> bool {
    !scenario.futures.is_empty() || scenario.jobs.iter().any(|job| job.spread > 0.0)
}

fn answer(plan: &Plan, cost: &str, scenario: &Scenario) -> String {
    if scenario.jobs.is_empty() {
        return "There is no job to do.".into();
    }
    let Summary { bought, taken_on, work, fully_used, left_undone, done_later } = Summary::of(plan, scenario);
    let costs = format!("costs {cost}{}", if is_uncertain(scenario) { " on average" } else { "" });
    let undone = left_undone.map(|volume| format_quantity(volume, Unit::Volume, &scenario.settings));
    let undone = undone.map_or(String::new(), |volume| format!(", with a shortfall of {volume}"));
    let later = done_later.map(|volume| format_quantity(volume, Unit::Volume, &scenario.settings));
    let later = later.map_or(String::new(), |volume| format!(" Of the work, {volume} waits for a later period."));
    if !bought.is_empty() {
        let also = if taken_on.is_empty() { String::new() } else { format!(" Take on {}.", listed(&taken_on)) };
        format!("Buy {}.{also} The whole plan {costs}{undone}.{later}", listed(&bought))
    } else if !taken_on.is_empty() {
        format!("Take on {}, and the whole plan {costs}{undone}.{later}", listed(&taken_on))
    } else {
        let limit = match fully_used.len() {
            0 => "No resource is fully used".into(),
            1 => format!("{} is fully used", listed(&fully_used)),
            _ => format!("{} are fully used", listed(&fully_used)),
        };
        let busiest = if work.is_empty() { String::new() } else { format!("Give the work to {}. ", listed(&work)) };
        format!("{busiest}The work {costs}{undone}. {limit}.{later}")
    }
}

fn headlines(plan: &Plan, scenario: &Scenario) -> Facts {
    let counts =
        [("Jobs", scenario.jobs.len()), ("Resources fully used", Summary::of(plan, scenario).fully_used.len())];
    counts.map(|(name, count)| (name, format_number(count as f64))).into()
}

fn assumptions(scenario: &Scenario) -> Facts {
    let has_spreads = scenario.jobs.iter().any(|job| job.spread > 0.0);
    let draws = scenario.settings.draws.map(|draws| format_count(draws as usize, "draw"));
    let is_charged = scenario.resources.iter().any(|resource| resource.fixed_cost > 0.0);
    known([
        (
            "Jobs",
            Some(
                "A job may be split in any shares among those that can do it. One without a penalty is done in full."
                    .into(),
            ),
        ),
        ("Periods", scenario.jobs_have_periods().then(|| "Resources are free again in each period.".into())),
        (
            "Windows",
            scenario.jobs_have_windows().then(|| {
                "A job with a last period may be split over the periods from its own to that one. Waiting is free."
                    .into()
            }),
        ),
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
