//! Why the money is needed: the bottlenecks, and what each failure really costs.

use super::idle::SECONDS;
use super::{Column, Part, Table};
use crate::models::rules::{failures_to_price, price_failure};
use crate::optim::Stop;
use crate::plan::{Plan, RuleCost, Run, Survey};
use crate::report::interest::bill_shares;
use crate::report::{savings, strain};
use crate::scenario::{Scenario, Settings, Unit, Value};
use crate::text::format_count;
use std::sync::Arc;
use std::time::Instant;

const MOST_CUTS: usize = 5;
/// The savings are worked out if the plan's own time, once for each failure, comes to no more seconds than this.
const MOST_SECONDS_FORESEEN: f64 = SECONDS / 2.0;

/// The worst cuts of a check, and its room to grow.
pub fn bottlenecks(part: &mut Part, heading: &str, survey: &Survey, settings: &Settings) {
    let (cuts, growth) = (&survey.strain.cuts, strain::growth(survey));
    let doubt = strain::unbalanced(survey);
    if cuts.is_empty() && growth.is_none() && doubt.is_none() {
        return;
    }
    part.heading(if cuts.is_empty() && growth.is_some() { "Room for growth" } else { heading });
    if let Some(years) = survey.strain.years.as_ref().filter(|_| !cuts.is_empty()) {
        part.aside(&format!("With the traffic of {}.", years.shown_name));
    }
    cuts.iter().take(MOST_CUTS).for_each(|cut| part.text(&strain::of_cut(cut, settings)));
    if cuts.len() > MOST_CUTS {
        part.aside(&format!("{} not shown.", format_count(cuts.len() - MOST_CUTS, "further bottleneck")));
    }
    growth.iter().for_each(|growth| part.text(growth));
    doubt.iter().for_each(|doubt| part.aside(doubt));
}

/// It takes nothing from the window's own work on them, so that an export is the same whenever it is made.
pub fn savings(part: &mut Part, plan: &Plan, scenario: &Scenario) {
    let Some(mut costs) = failures_to_price(plan, bill_shares(plan)) else { return };
    part.heading("Failures that cost the most");
    if plan.seconds * costs.lines.len() as f64 > MOST_SECONDS_FORESEEN {
        return part.aside(
            "What dropping a failure would save takes a solve for each, which is too slow for this report. Relnet's \
             window works it out on request.",
        );
    }
    let (run, count) = (Run::unnamed(Arc::new(scenario.clone()), plan.clone()), costs.lines.len());
    let started = Instant::now();
    for (done, line) in costs.lines.iter_mut().enumerate() {
        // One hard solve must not take the time of the rest.
        let seconds = (SECONDS - started.elapsed().as_secs_f64()).max(0.0) / (count - done) as f64;
        let stop = Stop::default().within(Some(seconds));
        line.without = price_failure(&run, &line.of.clone().unwrap_or_default(), &stop);
    }
    let (settings, mut lines) = (&scenario.settings, Vec::from_iter(&costs.lines));
    let found =
        |line: &RuleCost| savings::figure(&costs, line).or(costs.saving(line).map(|it| it.found)).unwrap_or(0.0);
    lines.sort_by(|one, other| found(other).total_cmp(&found(one)));
    let saving = |line: &&RuleCost| {
        savings::figure(&costs, line)
            .map_or_else(|| savings::in_words(&costs, line, settings).as_str().into(), Value::from)
    };
    part.aside(
        "What the plan would save if it need not survive that one failure, found by solving again without it. Failures \
         often need the same capacity, so the savings do not add up.",
    );
    part.table(Table::new(vec![
        Column::new("Failure", Unit::None, settings, lines.iter().map(|line| line.of.clone())),
        Column::new("Saving", Unit::Money, settings, lines.iter().map(saving)),
    ]));
}
