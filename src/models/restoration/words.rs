//! A restoration plan in plain words.

use super::presentation::total;
use crate::models::words::failures_in_words;
use crate::models::words::naming::links_named;
use crate::models::words::network::{self, CHECKED, LINKS_THAT_GROW, NOT_ASKED_FOR, ending, risks, sale};
use crate::models::words::{Facts, Wording};
use crate::plan::Plan;
use crate::plan::solution::restoration::Solution;
use crate::scenario::{Objective, Scenario, Unit};
use crate::text::{format_count, format_quantity};

pub const WORDING: Wording = Wording {
    answer: |plan, _, scenario| finding(plan, plan.objective.unwrap_or(0.0), scenario) + &ending(plan, scenario),
    headlines: |plan, scenario| {
        let Some(Solution { decision, .. }) = plan.part() else { return Facts::new() };
        let in_all = |capacities| format_quantity(total(capacities), Unit::Volume, &scenario.settings);
        vec![("Working capacity", in_all(&decision.working)), ("Spare capacity", in_all(&decision.spare))]
    },
    listings: &[LINKS_THAT_GROW],
    assumptions,
    checked: CHECKED,
};

fn finding(plan: &Plan, objective: f64, scenario: &Scenario) -> String {
    let settings = &scenario.settings;
    let amount = format_quantity(objective.abs(), settings.objective_unit(), settings);
    let survive = failures_in_words(scenario).map_or("carry all traffic".into(), |it| format!("survive {it}"));
    let paths = "working and restoration paths";
    let grown = network::links_grown(plan, scenario).links;
    match settings.goal {
        Objective::Cost | Objective::Utilisation => {
            format!("On today's capacity, {paths} {survive} at a running cost of {amount}")
        }
        Objective::Capacity if grown.is_empty() => format!("Add no capacity: {paths} already {survive}"),
        Objective::Capacity => {
            let (count, names) = (format_count(grown.len(), "link"), links_named(scenario, grown));
            format!("Add capacity to {count} ({names}) at a cost of {amount}, and {paths} {survive}")
        }
        Objective::Margin if objective < 0.0 => {
            format!("A reliable routing exists: even with {amount} less on every link, {paths} {survive}")
        }
        Objective::Margin if objective == 0.0 => {
            format!("A reliable routing exists, with nothing to spare: {paths} {survive}")
        }
        Objective::Margin => {
            let is_proven = plan.bound.is_some_and(|bound| bound > 0.0);
            let verdict = if is_proven { "No reliable routing exists" } else { "No reliable routing was found" };
            format!("{verdict}: with {amount} more on every link, {paths} would {survive}")
        }
    }
}

fn assumptions(scenario: &Scenario) -> Facts {
    let settings = &scenario.settings;
    let split = if settings.whole { "in whole lines" } else { "in any shares" };
    let hold = if settings.stub_release { "gives up" } else { "keeps" };
    let rerouting = format!(
        "and may be split {split}. After a failure only the broken paths move, and each {hold} its hold on the links \
         that survive."
    );
    let new_capacity = match settings.goal {
        Objective::Cost | Objective::Utilisation => {
            "None: the links keep today's capacity, and only working paths are charged.".into()
        }
        Objective::Margin => "The same amount on every link, whatever it costs. It may be negative.".into(),
        Objective::Capacity => sale(scenario),
    };
    network::assumptions(scenario, risks(scenario, NOT_ASKED_FOR), &rerouting, new_capacity)
}
