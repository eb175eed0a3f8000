//! A capacity or stochastic plan in plain words.

use crate::models::words::naming::links_named;
use crate::models::words::network::{
    self, CHECKED, LINKS_THAT_GROW, NOT_ASKED_FOR, ending, links_grown, risks, sale, survival,
};
use crate::models::words::rules::BREACHES;
use crate::models::words::{Facts, Listing, Wording, joined, known};
use crate::plan::Plan;
use crate::plan::solution::sizing::Lot;
use crate::scenario::{Scenario, Unit};
use crate::text::{format_count, format_number, format_quantity};

pub const MODULES: Listing = Listing {
    by: None,
    ..Listing::bill("Bill of modules", ["modules", "count"], &["link", "item", "capacity", "price", "count", "cost"])
};
pub const NODES_THAT_GROW: Listing = Listing::bill(
    "Throughput to add",
    ["nodes", "added"],
    &["node", "existing", "added", "total", "cost", "needed_for"],
);
pub const OVER_LIMITS: Listing =
    Listing::whole("Demands past their limits", BREACHES, &["demand", "limit", "allowed", "reached", "failure"]);
/// More sizes than this would not fit in a headline.
const MOST_SIZES: usize = 4;
const MOST_HEADLINES: usize = 3;
pub const REROUTING: &str = "and may be split. All traffic may be routed anew after a failure.";

pub const CAPACITY: Wording = Wording {
    answer: |plan, cost, scenario| {
        let growth = growth(plan, scenario);
        let survival = survival(scenario);
        let ending = ending(plan, scenario);
        let network =
            if scenario.settings.routes_by_metrics() { "on its shortest routes the network" } else { "the network" };
        let carrying = plan.costs.get("flow").filter(|&&flow| flow > 0.0);
        match (plan.builds(), carrying) {
            (false, None) => format!("{growth}: {network} already {survival}{ending}"),
            (false, Some(_)) => format!("{growth}: {network} already {survival}{ending} Carrying costs {cost}."),
            (true, None) => format!("{growth} at a cost of {cost}, and {network} {survival}{ending}"),
            (true, Some(_)) => {
                format!("{growth} at a cost of {cost}, carrying included, and {network} {survival}{ending}")
            }
        }
    },
    headlines,
    listings: &[LINKS_THAT_GROW, MODULES, NODES_THAT_GROW, OVER_LIMITS],
    assumptions: |scenario| network::assumptions(scenario, risks(scenario, NOT_ASKED_FOR), REROUTING, sale(scenario)),
    checked: CHECKED,
};

pub const STOCHASTIC: Wording = Wording {
    answer: |plan, cost, scenario| {
        let growth = growth(plan, scenario);
        format!("{growth}, for an expected cost of {cost} over {}{}", futures(scenario), ending(plan, scenario))
    },
    assumptions: |scenario| {
        let futures = futures(scenario);
        let risks =
            format!("One of {futures}, each with its own probability. Capacity is bought before it is known which.");
        network::assumptions(scenario, risks, REROUTING, sale(scenario))
    },
    ..CAPACITY
};

fn futures(scenario: &Scenario) -> String {
    format_count(scenario.futures.len(), "future")
}

fn lots(plan: &Plan) -> &[Lot] {
    plan.capacity_bought().map_or(&[], |decision| &decision.modules)
}

/// Each size of module that the plan buys, the largest first, and how many.
fn modules(plan: &Plan, scenario: &Scenario) -> Vec<(f64, f64)> {
    let bought = Lot::offers(lots(plan), scenario).into_iter().filter(|&(_, count)| count > 0.0);
    let mut rows: Vec<(f64, f64)> = bought.map(|(offer, count)| (offer.capacity, count)).collect();
    rows.sort_by(|one, other| other.0.total_cmp(&one.0));
    let sizes = rows.chunk_by(|one, other| one.0 == other.0);
    sizes.map(|rows| (rows[0].0, rows.iter().map(|row| row.1).sum())).collect()
}

pub fn growth(plan: &Plan, scenario: &Scenario) -> String {
    let nodes = plan.throughput().iter().filter(|&&added| added > 0.0).count();
    let throughput = (nodes > 0).then(|| format!("throughput to {}", format_count(nodes, "node")));
    let additions: Vec<String> = link_growth(plan, scenario).into_iter().chain(throughput).collect();
    if additions.is_empty() { "Add no capacity".into() } else { format!("Add {}", joined(&additions)) }
}

/// Follows "Add". `None` if no link grows.
fn link_growth(plan: &Plan, scenario: &Scenario) -> Option<String> {
    let grown = Some(links_grown(plan, scenario).links).filter(|grown| !grown.is_empty())?;
    let what = match lots(plan).iter().map(|lot| lot.count).sum::<f64>() as usize {
        0 => "capacity".into(),
        modules => format_count(modules, "module"),
    };
    let is_unbuilt = scenario.unbuilt_links();
    let (new, old): (Vec<_>, Vec<_>) = grown.into_iter().partition(|&(row, _)| is_unbuilt[row]);
    let listed = |(links, noun): (Vec<_>, _)| {
        let count = (!links.is_empty()).then(|| format_count(links.len(), noun))?;
        Some(format!("{count} ({})", links_named(scenario, links)))
    };
    let links = joined(&Vec::from_iter([(old, "link"), (new, "new link")].into_iter().filter_map(listed)));
    Some(format!("{what} to {links}"))
}

fn headlines(plan: &Plan, scenario: &Scenario) -> Facts {
    let added = format_quantity(plan.added().unwrap_or_default().iter().sum(), Unit::Volume, &scenario.settings);
    let [grown, all] =
        [links_grown(plan, scenario).links.len(), scenario.links.len()].map(|count| format_number(count as f64));
    // Spaces that do not break keep each count with its size.
    let lot = |(size, count)| [count, size].map(format_number).join("\u{a0}×\u{a0}");
    let order: Vec<String> = modules(plan, scenario).into_iter().map(lot).collect();
    let throughput = Some(plan.throughput().iter().sum()).filter(|&throughput| throughput > 0.0);
    let mut facts = known([
        ("Links that grow", Some(format!("{grown} of {all}"))),
        ("Capacity added", Some(added)),
        ("Modules to buy", (1..=MOST_SIZES).contains(&order.len()).then(|| order.join(", "))),
        ("Throughput added", throughput.map(|sum| format_quantity(sum, Unit::Volume, &scenario.settings))),
    ]);
    facts.truncate(MOST_HEADLINES);
    facts
}
