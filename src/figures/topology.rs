//! A topology plan in plain words.

use super::answer::{failures_in_words, sentence};
use crate::report::format_count;
use crate::scenario::Scenario;

pub const CHECKED: &str = "Passed. A check that shares no code with the solver found that no failure splits the \
                           terminals, and that the bill adds up. The bound is the solver's own.";

pub fn answer(built: usize, cost: &str, scenario: &Scenario) -> String {
    let terminals = format_count(scenario.terminals().len(), "terminal");
    let despite = failures_in_words(scenario).map_or(String::new(), |failures| format!(" despite {failures}"));
    match built {
        0 => format!("Build nothing: the network already keeps {terminals} connected{despite}."),
        _ => {
            format!("Build {} at a cost of {cost} to keep {terminals} connected{despite}.", format_count(built, "link"))
        }
    }
}

pub fn assumptions(scenario: &Scenario) -> [(&'static str, String); 4] {
    let candidates = scenario.build_costs().iter().flatten().count();
    let network = format!(
        "{}, {} and {}. Traffic, capacity and direction play no part.",
        format_count(scenario.nodes.len(), "node"),
        format_count(scenario.links.len() - candidates, "existing link"),
        format_count(candidates, "candidate")
    );
    let terminals = format_count(scenario.terminals().len(), "node");
    let risks = failures_in_words(scenario).map_or("Nothing fails.".into(), |failures| {
        sentence(&failures) + " One failure happens at a time, and a terminal that has failed need not be reached."
    });
    [
        ("Network", network),
        ("Terminals", format!("{terminals} must stay connected. Any other may be used or left out.")),
        ("What may happen", risks),
        ("New links", "A candidate is built whole, at its build cost, or not at all.".into()),
    ]
}
