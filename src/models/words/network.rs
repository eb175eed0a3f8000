//! The words that the models of links and failures share.

use super::naming::{Growth, links_named};
use super::{Facts, Listing, rules};
use crate::models::words::{demands_cut_off, failures_in_words, sentence, worst_cut};
use crate::plan::{Plan, Works};
use crate::scenario::{Direction, Routes, Scenario, Unit};
use crate::text::{format_count, format_quantity};

pub const LINKS_THAT_GROW: Listing = Listing::bill(
    "What to build",
    ["links", "added"],
    &["link", "from", "to", "existing", "added", "total", "cost", "set_up", "needed_for"],
);
pub const LINKS_TO_BUILD: Listing = Listing::bill(
    "What to build",
    ["links", "built"],
    &["link", "from", "to", "item", "capacity", "cost", "needed_for"],
);

pub const CHECKED: &str = "followed every route through every state. It found that the traffic is carried as stated, \
                           that no link is overloaded, and that the bill adds up.";

const BY_METRICS: &str = "In every state, traffic takes the shortest routes by the links' metrics. Where several are as \
                          short, each node splits it evenly over its next hops.";

/// With the way back after a slash where it differs.
pub fn metrics_in_words([forward, back]: [u32; 2]) -> String {
    if forward == back { forward.to_string() } else { format!("{forward}/{back}") }
}

pub fn metric_change(old: [u32; 2], new: [u32; 2]) -> String {
    format!("{} → {}", metrics_in_words(old), metrics_in_words(new))
}

pub fn links_grown(plan: &Plan, scenario: &Scenario) -> Growth {
    Growth::of(&plan.added().unwrap_or_default(), scenario)
}

/// The links that a plan builds, counted and named.
pub fn links_built(plan: &Plan, scenario: &Scenario) -> String {
    let Some(Works::Links(built)) = plan.works() else { return String::new() };
    let names = links_named(scenario, built.iter().map(|new| (new.row, new.size.map_or(0.0, |size| size.capacity))));
    format!("{} ({names})", format_count(built.len(), "link"))
}

/// What the network does under the plan.
pub fn survival(scenario: &Scenario) -> String {
    failures_in_words(scenario).map_or("carries all traffic when nothing fails".into(), |it| format!("survives {it}"))
}

/// The end of an answer: the demands that the plan cannot help, the full stop, and the traces that it did not count.
pub fn ending(plan: &Plan, scenario: &Scenario) -> String {
    let traces = links_grown(plan, scenario).remark(scenario);
    match demands_cut_off(&plan.cut_off) {
        0 => format!(".{traces}"),
        count => {
            let (demands, worst) = (format_count(count, "demand"), worst_cut(&plan.cut_off, scenario));
            format!(", except that {demands} can be cut off{worst}.{traces}")
        }
    }
}

pub fn traffic(scenario: &Scenario) -> String {
    let volume = format_quantity(scenario.total_volume(), Unit::Volume, &scenario.settings);
    format!("{}, with {volume} in all.", format_count(scenario.demands.len(), "demand"))
}

/// What may fail, and then what the model makes of that.
pub fn risks(scenario: &Scenario, consequence: &str) -> String {
    let in_full =
        |failures: String| format!("{} One failure happens at a time, and {consequence}.", sentence(&failures));
    failures_in_words(scenario).map_or("Nothing fails.".into(), in_full)
}

pub const NOT_ASKED_FOR: &str = "traffic to or from a failed node is not asked for";

/// The assumptions of a model that adds capacity. `rerouting` follows what routes a demand may take.
pub fn assumptions(scenario: &Scenario, risks: String, rerouting: &str, new_capacity: String) -> Facts {
    let routes = match scenario.settings.routing {
        Routes::Any | Routes::Shortest => "any route".into(),
        Routes::Listed => format!("only its own among the {}", format_count(scenario.paths.len(), "listed path")),
    };
    let within = if scenario.limits_routes() { " within its limits on hops and delay" } else { "" };
    let routing = match scenario.settings.routes_by_metrics() {
        true => BY_METRICS.into(),
        false => format!("A demand may take {routes}{within}, {rerouting}"),
    };
    let mut facts = vec![
        ("Network", format!("{} and {}.", format_count(scenario.nodes.len(), "node"), links(scenario))),
        ("Traffic", traffic(scenario)),
        ("What may happen", risks),
        ("Routing", routing),
        ("New capacity", new_capacity),
    ];
    facts.extend(rules::assumptions(scenario));
    facts
}

/// How capacity is bought link by link.
pub fn sale(scenario: &Scenario) -> String {
    if scenario.settings.buys_modules() {
        let catalogue = if scenario.equipment.is_empty() { "" } else { " or else from the equipment catalogue" };
        return format!("Bought in whole modules, from each link's list{catalogue}.");
    }
    let set_up = if scenario.settings.pays_set_up() { ", and at its build cost if it gets any" } else { "" };
    let fixed = match scenario.links.iter().filter(|link| link.capacity_cost.is_none()).count() {
        0 => String::new(),
        count => format!(" {} cannot grow.", format_count(count, "link")),
    };
    format!("Bought in any amount, at each link's price for a unit{set_up}.{fixed}")
}

fn links(scenario: &Scenario) -> String {
    let kinds = [
        (Direction::Duplex, "with their whole capacity in each direction"),
        (Direction::Shared, "with one capacity for both directions"),
        (Direction::OneWay, "one-way"),
    ];
    let counted = |(kind, words)| match scenario.links.iter().filter(|link| link.direction == kind).count() {
        0 => String::new(),
        all if all == scenario.links.len() => format!(", all {words}"),
        some => format!(", {some} {words}"),
    };
    format_count(scenario.links.len(), "link") + &kinds.map(counted).concat()
}
