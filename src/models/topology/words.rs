//! A topology plan in plain words.

use crate::models::words::failures_in_words;
use crate::models::words::network::{self, LINKS_TO_BUILD, risks};
use crate::models::words::{Facts, Wording};
use crate::plan::Plan;
use crate::plan::solution::topology::Solution;
use crate::scenario::{Direction, Scenario};
use crate::text::{format_count, format_number};

pub const WORDING: Wording = Wording {
    answer,
    headlines: |plan, _| vec![("Links to build", format_number(links_built(plan) as f64))],
    listings: &[LINKS_TO_BUILD],
    assumptions,
    checked: "found that no failure splits the terminals, and that the bill adds up.",
};

fn links_built(plan: &Plan) -> usize {
    plan.part::<Solution>().map_or(0, |solution| solution.decision.built.len())
}

fn answer(plan: &Plan, cost: &str, scenario: &Scenario) -> String {
    let terminals = format_count(scenario.terminals().len(), "terminal");
    let despite = failures_in_words(scenario).map_or(String::new(), |failures| format!(" despite {failures}"));
    let has_one_way = scenario.links.iter().any(|link| link.direction == Direction::OneWay);
    let proviso = if has_one_way { ", if one-way links may be used both ways" } else { "" };
    match links_built(plan) {
        0 => format!("Build nothing: the network already keeps {terminals} connected{despite}{proviso}."),
        _ => {
            format!(
                "Build {} at a cost of {cost} to keep {terminals} connected{despite}{proviso}.",
                network::links_built(plan, scenario)
            )
        }
    }
}

fn assumptions(scenario: &Scenario) -> Facts {
    let candidates = scenario.build_costs().iter().flatten().count();
    let network = format!(
        "{}, {} and {}. Traffic, capacity and direction play no part.",
        format_count(scenario.nodes.len(), "node"),
        format_count(scenario.links.len() - candidates, "existing link"),
        format_count(candidates, "candidate")
    );
    let terminals = format_count(scenario.terminals().len(), "node");
    vec![
        ("Network", network),
        ("Terminals", format!("{terminals} must stay connected. Any other may be used or left out.")),
        ("What may happen", risks(scenario, "a terminal that has failed need not be reached")),
        ("New links", "A candidate is built whole, at its build cost, or not at all.".into()),
    ]
}
