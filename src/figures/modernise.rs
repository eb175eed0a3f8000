//! What a modernisation plan assumes, in plain words.

use super::answer::failures_in_words;
use crate::report::{format_count, format_quantity};
use crate::scenario::{Scenario, Unit};

pub fn assumptions(scenario: &Scenario) -> Vec<(&'static str, String)> {
    let (settings, candidates) = (&scenario.settings, scenario.candidates().iter().filter(|&&is| is).count());
    let [nodes, existing, candidates, demands] = [
        (scenario.nodes.len(), "node"),
        (scenario.links.len() - candidates, "link"),
        (candidates, "candidate"),
        (scenario.demands.len(), "demand"),
    ]
    .map(|(count, noun)| format_count(count, noun));
    let volume = format_quantity(scenario.total_volume(), Unit::Volume, settings);
    let products = scenario.supplies.iter().map(|row| &row.product).collect::<rustc_hash::FxHashSet<_>>().len();
    let products = if products > 0 {
        format!(" Also {}, from any source.", format_count(products, "product"))
    } else {
        String::new()
    };
    let is_reduced = scenario.demands.iter().any(|demand| demand.emergency_volume.is_some());
    let reduced = if is_reduced { " In a failure a demand needs its emergency volume, if it gives one." } else { "" };
    let risks = failures_in_words(scenario)
        .map_or("Nothing fails.".into(), |it| format!("The network must survive {it}.{reduced}"));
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
        ("Traffic", format!("{demands}, with {volume} in all.{products}")),
        ("What may happen", risks),
        ("Routing", format!("A demand {splitting}. {moving}")),
        ("Costs", "Building, the normal flow, and each failure's emergency flow by its probability.".into()),
    ]
}
