//! A modernisation plan in plain words.

use crate::models::words::network::{self, CHECKED, LINKS_TO_BUILD, NOT_ASKED_FOR, ending, risks, survival, traffic};
use crate::models::words::{Facts, Wording};
use crate::plan::Plan;
use crate::plan::solution::modernise::Solution;
use crate::scenario::{Scenario, Unit};
use crate::text::{format_count, format_number, format_quantity};

pub const WORDING: Wording = Wording {
    answer,
    headlines: |plan, _| vec![("Links to build", format_number(links_built(plan) as f64))],
    listings: &[LINKS_TO_BUILD],
    assumptions,
    checked: CHECKED,
};

fn links_built(plan: &Plan) -> usize {
    plan.part::<Solution>().map_or(0, |solution| solution.decision.built.len())
}

fn answer(plan: &Plan, cost: &str, scenario: &Scenario) -> String {
    let outcome = format!("the network {}{}", survival(scenario), ending(plan, scenario));
    match links_built(plan) {
        0 => format!("Build nothing: at a running cost of {cost}, {outcome}"),
        _ => format!("Build {} for a total cost of {cost}, and {outcome}", network::links_built(plan, scenario)),
    }
}

fn assumptions(scenario: &Scenario) -> Facts {
    let settings = &scenario.settings;
    let candidates = scenario.candidates().iter().filter(|&&is_candidate| is_candidate).count();
    let nodes = format_count(scenario.nodes.len(), "node");
    let existing = format_count(scenario.links.len() - candidates, "link");
    let candidates = format_count(candidates, "candidate");
    let (_, consumers) = scenario.sources_and_consumers();
    let need = format_quantity(consumers.iter().map(|consumer| consumer.amount).sum(), Unit::Volume, settings);
    let consumed = format!("{}, with {need} in all, from any source.", format_count(consumers.len(), "consumer"));
    let carried = match (scenario.demands.len(), consumers.len()) {
        (_, 0) => traffic(scenario),
        (0, _) => consumed,
        _ => format!("{} Also {consumed}", traffic(scenario)),
    };
    let is_reduced = scenario.demands.iter().any(|demand| demand.emergency_volume.is_some());
    let reduced = if is_reduced { " In a failure a demand needs its emergency volume, if it gives one." } else { "" };
    let splitting = if settings.single_path { "stays on one route" } else { "may be split" };
    let moving = match settings.surroundings.filter(|rings| rings.is_finite()).map(|rings| rings as usize) {
        None => "All traffic is routed anew in a failure.".into(),
        Some(0) => "In a failure only the flow on the failed links moves.".into(),
        Some(rings) => format!(
            "In a failure only the flow on the failed links and {} of links round them moves.",
            format_count(rings, "ring")
        ),
    };
    vec![
        ("Network", format!("{nodes}, {existing} in service and {candidates}, each built in one size at most.")),
        ("Traffic", carried),
        ("What may happen", risks(scenario, NOT_ASKED_FOR) + reduced),
        ("Routing", format!("A demand {splitting}. {moving}")),
        ("Costs", "Building, the normal flow, and each failure's emergency flow by its probability.".into()),
    ]
}
