//! A capacity or stochastic plan in plain words.

use crate::models::words::network::{
    self, CHECKED, LINKS_THAT_GROW, NOT_ASKED_FOR, ending, links_grown, risks, sale, survival,
};
use crate::models::words::{Facts, Listing, Wording, known};
use crate::plan::Plan;
use crate::plan::solution::sizing::{Lot, Solution};
use crate::scenario::{Scenario, Unit};
use crate::text::{format_count, format_number, format_quantity};

const MODULES: Listing = Listing {
    by: None,
    ..Listing::bill("Bill of modules", ["modules", "count"], &["link", "capacity", "price", "count", "cost"])
};
/// More sizes than this would not fit in a headline.
const MOST_SIZES: usize = 4;
const REROUTING: &str = "and may be split. All traffic may be routed anew after a failure.";

pub const CAPACITY: Wording = Wording {
    answer: |plan, cost, scenario| {
        let growth = growth(plan);
        let survival = survival(scenario);
        let ending = ending(plan, scenario);
        match links_grown(plan) {
            0 => format!("{growth}: the network already {survival}{ending}"),
            _ => format!("{growth} at a cost of {cost}, and the network {survival}{ending}"),
        }
    },
    headlines,
    listings: &[LINKS_THAT_GROW, MODULES],
    assumptions: |scenario| network::assumptions(scenario, risks(scenario, NOT_ASKED_FOR), REROUTING, sale(scenario)),
    checked: CHECKED,
};

pub const STOCHASTIC: Wording = Wording {
    answer: |plan, cost, scenario| {
        format!("{}, for an expected cost of {cost} over {}{}", growth(plan), futures(scenario), ending(plan, scenario))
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
    plan.part::<Solution>().map_or(&[], |solution| &solution.decision.modules)
}

/// Each size of module that the plan buys, the largest first, and how many.
fn modules(plan: &Plan, scenario: &Scenario) -> Vec<(f64, f64)> {
    let sized = |lot: &Lot| Some((scenario.modules.get(lot.module)?.capacity, lot.count));
    let mut rows: Vec<(f64, f64)> = lots(plan).iter().filter(|lot| lot.count > 0.0).filter_map(sized).collect();
    rows.sort_by(|one, other| other.0.total_cmp(&one.0));
    let sizes = rows.chunk_by(|one, other| one.0 == other.0);
    sizes.map(|rows| (rows[0].0, rows.iter().map(|row| row.1).sum())).collect()
}

fn growth(plan: &Plan) -> String {
    let modules = lots(plan).iter().map(|lot| lot.count).sum::<f64>() as usize;
    match (links_grown(plan), modules) {
        (0, _) => "Add no capacity".into(),
        (grown, 0) => format!("Add capacity to {}", format_count(grown, "link")),
        (grown, _) => format!("Add {} to {}", format_count(modules, "module"), format_count(grown, "link")),
    }
}

fn headlines(plan: &Plan, scenario: &Scenario) -> Facts {
    let added = format_quantity(plan.added().unwrap_or_default().iter().sum(), Unit::Volume, &scenario.settings);
    let [grown, all] = [links_grown(plan), scenario.links.len()].map(|count| format_number(count as f64));
    // Spaces that do not break keep each count with its size.
    let lot = |(size, count)| [count, size].map(format_number).join("\u{a0}×\u{a0}");
    let order: Vec<String> = modules(plan, scenario).into_iter().map(lot).collect();
    known([
        ("Links that grow", Some(format!("{grown} of {all}"))),
        ("Capacity added", Some(added)),
        ("Modules to buy", (1..=MOST_SIZES).contains(&order.len()).then(|| order.join(", "))),
    ])
}
