//! The operator's rules in words, each only where it is in use.

use super::{Facts, joined, known};
use crate::plan::Findings;
use crate::scenario::{EndRows, Phase, Scenario, TableId, some_of};
use crate::text::{format_count, format_percent, shorten};
use indexmap::IndexSet;

/// The table of the demands whose shortest routes pass their limits on hops or delay.
pub const BREACHES: &str = "over_limits";

/// Names those demands, in words that can make a sentence.
pub fn breaches(findings: &Findings) -> Option<String> {
    let demands = IndexSet::<_>::from_iter(findings.table(BREACHES)?.rows.iter().filter_map(|row| row.first()?.text()));
    let names = some_of(demands.into_iter().map(|name| shorten(name, 40)))?;
    Some(format!(
        "the shortest routes pass the limits on hops or delay of {names}, and carry that traffic all the same"
    ))
}

/// The limits that traffic must keep to beside the links' capacities, as in "the load limits and the nodes' throughput".
pub fn limits(scenario: &Scenario) -> Option<String> {
    let limits = [
        (scenario.limits_loads(), "the load limits"),
        (scenario.limits_throughput(), "the nodes' throughput"),
        (scenario.limits_routes() && !scenario.settings.routes_by_metrics(), "the limits on hops and delay"),
    ];
    let in_use: Vec<&str> = limits.into_iter().filter_map(|(is_used, words)| is_used.then_some(words)).collect();
    (!in_use.is_empty()).then(|| joined(&in_use))
}

/// What a plan's assumptions say of them.
pub(super) fn assumptions(scenario: &Scenario) -> Facts {
    let limited = scenario.nodes.iter().filter(|node| scenario.throughput(node).is_some()).count();
    let shed = scenario.demands.iter().filter(|it| scenario.carried_share(it, Phase::Failure) < 1.0).count();
    let ends = EndRows::new(scenario);
    let grouped =
        scenario.demands.iter().filter(|it| [&it.from, &it.to].iter().any(|end| !ends.members(end).is_empty()));
    let grouped = if scenario.reads(TableId::NodeGroups) { grouped.count() } else { 0 };
    let counted = |count, noun, words: &str| (count > 0).then(|| format!("{} {words}", format_count(count, noun)));
    let carrying = "Each link's flow cost is paid on its load while nothing has failed.";
    known([
        ("Load limits", scenario.limits_loads().then(|| load_limits(scenario))),
        ("Throughput", counted(limited, "node", "can switch only so much, counting what starts and ends there.")),
        ("Classes of traffic", counted(shed, "demand", "need not be carried in full in a failure.")),
        ("Groups of nodes", counted(grouped, "demand", "may be served at any live node of a group.")),
        ("Carrying", scenario.settings.pays_for_flow().then(|| carrying.into())),
    ])
}

fn load_limits(scenario: &Scenario) -> String {
    let [normal, failure] = Phase::BOTH.map(|phase| {
        let limits = scenario.links.iter().map(|link| scenario.load_limit(link, phase));
        let [least, most] = [limits.clone().fold(1.0, f64::min), limits.fold(0.0, f64::max)].map(format_percent);
        if least == most { least } else { format!("its own limit, from {least} to {most},") }
    });
    let goal = if scenario.settings.seeks_utilisation() { " These limits are shown, but steer no metric." } else { "" };
    format!("A link may be filled to {normal} while nothing has failed, and to {failure} in a failure.{goal}")
}
