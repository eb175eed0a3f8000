//! New metrics in plain words.

use super::results::TODAY;
use crate::models::sizing::words::{CAPACITY, MODULES, NODES_THAT_GROW, OVER_LIMITS, growth};
use crate::models::words::naming::links_named;
use crate::models::words::network::{self, LINKS_THAT_GROW, NOT_ASKED_FOR, ending, risks, sale, survival};
use crate::models::words::{Facts, Listing, Wording, failures_in_words, known};
use crate::plan::Plan;
use crate::plan::solution::sizing::Solution;
use crate::scenario::Scenario;
use crate::text::{format_count, format_number, format_quantity};

const CHANGES: Listing = Listing::whole(
    "Metrics to change, the most useful first",
    "changes",
    &["link", "from", "to", "old_metric", "metric", "old_metric_back", "metric_back", "worst_utilisation", "cost"],
);
const LINKS: Listing = Listing {
    columns: &["name", "from", "to", "existing", "added", "total", "cost", "set_up", "needed_for"],
    ..LINKS_THAT_GROW
};

pub const WORDS: Wording = Wording {
    answer,
    headlines,
    listings: &[CHANGES, LINKS, MODULES, NODES_THAT_GROW, OVER_LIMITS],
    assumptions,
    checked: "routed every state again by the new metrics. It found the loads and the result as stated, and that the \
              metrics keep to the settings.",
};

fn changes(plan: &Plan) -> usize {
    plan.part().map_or(0, |solution: &Solution| solution.side_results.changes.len())
}

fn today(plan: &Plan, scenario: &Scenario) -> Option<String> {
    plan.figure(TODAY).map(|figure| format_quantity(figure.value, figure.unit, &scenario.settings))
}

fn answer(plan: &Plan, objective: &str, scenario: &Scenario) -> String {
    let (ending, today) = (ending(plan, scenario), today(plan, scenario));
    let changed = plan.part().into_iter().flat_map(|solution: &Solution| &solution.side_results.changes);
    let names = links_named(scenario, changed.map(|change| (change.link, 0.0)));
    let deed = match changes(plan) {
        0 => "Keep today's metrics".into(),
        1 => format!("Change the metric of 1 link ({names})"),
        count => format!("Change the metrics of {} ({names})", format_count(count, "link")),
    };
    if scenario.settings.seeks_utilisation() {
        let when = failures_in_words(scenario).map_or("when nothing fails".into(), |it| format!("through {it}"));
        let before = today.filter(|today| today != objective).map(|today| format!(", against {today} today"));
        return format!(
            "{deed}: the worst utilisation {when} is then {objective}{}{ending}",
            before.unwrap_or_default()
        );
    }
    let before = match today {
        None => " Under today's metrics no capacity that may be added would do.".into(),
        Some(today) if today != objective => format!(" Under today's metrics it would cost {today}."),
        Some(_) => String::new(),
    };
    let (growth, survival) = (growth(plan, scenario), survival(scenario));
    format!("{deed}. {growth}, and the network {survival}{ending} That costs {objective}.{before}")
}

fn headlines(plan: &Plan, scenario: &Scenario) -> Facts {
    let [changed, all] = [changes(plan), scenario.links.len()].map(|count| format_number(count as f64));
    let mut facts = known([
        ("With today's metrics", today(plan, scenario)),
        ("Metrics to change", Some(format!("{changed} of {all}"))),
    ]);
    facts
        .extend((CAPACITY.headlines)(plan, scenario).into_iter().take(usize::from(scenario.settings.plans_capacity())));
    facts
}

fn assumptions(scenario: &Scenario) -> Facts {
    let settings = &scenario.settings;
    let sale = if settings.plans_capacity() { sale(scenario) } else { "None: the links keep today's capacity.".into() };
    let mut facts = network::assumptions(scenario, risks(scenario, NOT_ASKED_FOR), "", sale);
    let links = settings
        .max_changes
        .map_or("Any link".into(), |most| format!("At most {}", format_count(most as usize, "link")));
    let ways = if settings.asymmetric { "which may differ by direction" } else { "the same in both directions" };
    facts.push(("Metrics", format!("{links} may get a new metric, {ways}.")));
    facts
}
