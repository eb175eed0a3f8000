//! A modernisation plan in plain words.

use crate::models::words::naming::{LONGEST_NAME, named};
use crate::models::words::network::{self, CHECKED, LINKS_TO_BUILD, NOT_ASKED_FOR, ending, risks, survival, traffic};
use crate::models::words::{Facts, Wording};
use crate::plan::Plan;
use crate::plan::solution::modernise::Solution;
use crate::scenario::{Scenario, Unit};
use crate::text::{format_count, format_number, format_quantity, shorten};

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
        _ => {
            let (links, items) = (network::links_built(plan, scenario), items_used(plan, scenario));
            format!("Build {links} for a total cost of {cost}, and {outcome}{items}")
        }
    }
}

/// A sentence, after a space, on how many links take each item of the catalogue. Empty if none does.
fn items_used(plan: &Plan, scenario: &Scenario) -> String {
    let built = plan.part::<Solution>().map_or(&[][..], |solution| &solution.decision.built);
    let used = (0..).zip(&scenario.equipment).filter_map(|(row, item)| {
        let links = built.iter().filter(|built| built.item == Some(row)).count();
        (links > 0).then(|| format!("{} on {}", shorten(&item.name, LONGEST_NAME), format_count(links, "link")))
    });
    Some(named(used)).filter(|used| !used.is_empty()).map(|used| format!(" It takes {used}.")).unwrap_or_default()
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
    let pipes = scenario.has_pipes().then(|| {
        let items = format_count(scenario.equipment.len(), "item");
        let text = format!(
            "A link with no size of its own is built in one item that reaches, from a catalogue of {items}. \
             Each carries up to its capacity at any length: pressure is not modelled."
        );
        ("Catalogue", text)
    });
    let facts = [
        ("Network", format!("{nodes}, {existing} in service and {candidates}, each built in one size at most.")),
        ("Traffic", carried),
        ("What may happen", risks(scenario, NOT_ASKED_FOR) + reduced),
        ("Routing", format!("A demand {splitting}. {moving}")),
        ("Costs", "Building, the normal flow, and each failure's emergency flow by its probability.".into()),
    ];
    facts.into_iter().chain(pipes).collect()
}
