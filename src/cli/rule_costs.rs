//! The option `--rule-costs` of `solve`.

use super::Console;
use super::progress::Bar;
use crate::models::rules::{can_be_priced, price_rules};
use crate::optim::Stop;
use crate::plan::{RuleCosts, Run};
use crate::scenario::Settings;

/// Warns if there is nothing to price.
pub fn find(run: &Run, stop: &Stop, console: &mut Console) -> Option<RuleCosts> {
    if !can_be_priced(&run.scenario) {
        console.warn(["--rule-costs has no effect, as no rule is in use that could be dropped to save money".into()]);
        return None;
    }
    let bar = Bar::new("", "{elapsed:>4} {spinner} {wide_msg}");
    let costs = price_rules(run, stop, |costs| {
        bar.say(format!(
            "solving without each rule: {} of {} done; Ctrl-C stops",
            costs.tried().len(),
            costs.lines.len()
        ));
    });
    drop(bar);
    console.warn(match &costs {
        None => Some("--rule-costs has no effect, as there is no verified plan to compare with".into()),
        Some(costs) if costs.is_complete() => None,
        Some(costs) => Some(format!("--rule-costs was stopped after {} of {}", costs.tried().len(), costs.lines.len())),
    });
    costs
}

pub fn summary(costs: &RuleCosts, settings: &Settings) -> String {
    let mut text = String::from("\nWhat the rules cost:\n");
    for line in &costs.lines {
        text += &format!("{}{}\n", if line.is_part { "    " } else { "  " }, costs.sentences(line, settings));
    }
    costs.notes().iter().fold(text, |text, note| format!("{text}{note}\n"))
}
