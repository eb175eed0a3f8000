//! A restoration plan in plain words.

use super::answer::failures_in_words;
use crate::plan::{Plan, Status};
use crate::report::{format_count, format_quantity};
use crate::scenario::{RestorationGoal, Scenario, Settings, Unit};

/// The answer, without its full stop.
pub fn answer(plan: &Plan, objective: f64, scenario: &Scenario) -> String {
    let settings = &scenario.settings;
    let amount = format_quantity(objective.abs(), settings.objective_unit(), settings);
    let survive = failures_in_words(scenario).map_or("carry all traffic".into(), |it| format!("survive {it}"));
    let paths = "working and restoration paths";
    let grown = plan.added().unwrap_or_default().iter().filter(|&&added| added > 0.0).count();
    match settings.goal {
        RestorationGoal::Cost => format!("On today's capacity, {paths} {survive} at a running cost of {amount}"),
        RestorationGoal::Capacity if grown == 0 => format!("Add no capacity: {paths} already {survive}"),
        RestorationGoal::Capacity => {
            format!("Add capacity to {} at a cost of {amount}, and {paths} {survive}", format_count(grown, "link"))
        }
        RestorationGoal::Margin if objective < 0.0 => {
            format!("A reliable routing exists: even with {amount} less on every link, {paths} {survive}")
        }
        RestorationGoal::Margin if objective == 0.0 => {
            format!("A reliable routing exists, with nothing to spare: {paths} {survive}")
        }
        RestorationGoal::Margin => {
            let is_proven = plan.status == Status::Optimal || plan.bound.is_some_and(|bound| bound > 0.0);
            let verdict = if is_proven { "No reliable routing exists" } else { "No reliable routing was found" };
            format!("{verdict}: with {amount} more on every link, {paths} would {survive}")
        }
    }
}

/// How traffic moves, to follow what routes a demand may take.
pub fn rerouting(settings: &Settings) -> String {
    let split = if settings.whole { "in whole lines" } else { "in any shares" };
    let hold = if settings.stub_release { "gives up" } else { "keeps" };
    format!(
        "and may be split {split}. After a failure only the broken paths move, and each {hold} its hold on the links \
         that survive."
    )
}

/// What may be added, unless it is bought link by link.
pub fn fixed_capacity(settings: &Settings) -> Option<&'static str> {
    match settings.goal {
        RestorationGoal::Cost => Some("None: the links keep today's capacity, and only working paths are charged."),
        RestorationGoal::Margin => Some("The same amount on every link, whatever it costs. It may be negative."),
        RestorationGoal::Capacity => None,
    }
}

/// The headline figures that follow the objective and the gap.
pub fn capacities(plan: &Plan, settings: &Settings) -> [(&'static str, Option<String>); 2] {
    let total = |column| plan.findings.table("links")?.numbers(column).map(|amounts| amounts.iter().sum());
    [("Working capacity", "working"), ("Spare capacity", "spare")]
        .map(|(name, column)| (name, total(column).map(|total| format_quantity(total, Unit::Volume, settings))))
}
