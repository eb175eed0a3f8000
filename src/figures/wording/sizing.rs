//! A capacity or stochastic plan in plain words.

use super::network::{self, CHECKED, LINKS_THAT_GROW, NOT_ASKED_FOR, ending, links_grown, risks, sale, survival};
use super::{Facts, Listing, Wording};
use crate::plan::Plan;
use crate::report::{format_count, format_number, format_quantity};
use crate::scenario::{Scenario, Unit};

const MODULES: Listing = Listing {
    by: None,
    ..Listing::bill("Bill of modules", ["modules", "count"], &["link", "capacity", "price", "count", "cost"])
};
const REROUTING: &str = "and may be split. All traffic may be routed anew after a failure.";

pub const CAPACITY: Wording = Wording {
    answer: |plan, cost, scenario| {
        let (growth, survival, ending) = (growth(plan), survival(scenario), ending(plan, scenario));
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

fn growth(plan: &Plan) -> String {
    match links_grown(plan) {
        0 => "Add no capacity".into(),
        grown => format!("Add capacity to {}", format_count(grown, "link")),
    }
}

fn headlines(plan: &Plan, scenario: &Scenario) -> Facts {
    let [grown, all] = [links_grown(plan), scenario.links.len()].map(|count| format_number(count as f64));
    let added = format_quantity(plan.added().unwrap_or_default().iter().sum(), Unit::Volume, &scenario.settings);
    vec![("Links that grow", format!("{grown} of {all}")), ("Capacity added", added)]
}
