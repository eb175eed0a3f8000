//! What doing nothing loses.

use super::Part;
use crate::models::{solve, survey};
use crate::optim::Stop;
use crate::plan::{Plan, Status, Survey};
use crate::report::survival::{AS_IT_STANDS, of_survey};
use crate::scenario::{Scenario, Unit};
use crate::text::{format_count, format_number, format_quantity};

/// An export waits no longer than this for what it works out itself.
pub const SECONDS: f64 = 10.0;

/// Nothing is written where the plan changes nothing, or where the model knows no network of today to keep.
pub fn write(page: &mut Part, plan: &Plan, scenario: &Scenario, buys: bool) {
    if !buys && !plan.builds() {
        return;
    }
    let stop = Stop::default().within(Some(SECONDS));
    let loss = match scenario.settings.model.rules().counts_wagons {
        true => without_budget(plan, scenario, &stop),
        false => survey(scenario, None, &stop).ok().map(|survey| of_network(&survey, scenario)),
    };
    if let Some(loss) = loss {
        page.heading("If nothing is done");
        page.text(&loss);
    }
}

pub(super) fn of_network(survey: &Survey, scenario: &Scenario) -> String {
    let mut text = of_survey(survey, scenario, AS_IT_STANDS).sentence;
    let losses = survey.findings.table("failures").and_then(|table| table.numbers("lost")).unwrap_or_default();
    let losing = losses.iter().filter(|&&lost| lost > 0.0).count();
    if losing > 1 {
        let tried = format_count(losses.len(), "state");
        text += &format!(" Traffic is lost in {} of the {tried} tried.", format_number(losing as f64));
    }
    if !survey.is_complete() {
        text += &format!(" A report gives this check {SECONDS} s; Check runs it to the end.");
    }
    text
}

fn without_budget(plan: &Plan, scenario: &Scenario, stop: &Stop) -> Option<String> {
    let mut idle = scenario.clone();
    idle.settings.budget = Some(0.0);
    let other = solve(&idle, None, stop, &|_| {}).ok()?;
    let money = |amount| format_quantity(amount, Unit::Money, &scenario.settings);
    Some(match (other.status, other.objective.filter(|_| other.verified)) {
        (Status::Infeasible, _) => {
            "Without investment, the orders that may not be refused cannot all be carried.".into()
        }
        (Status::Optimal, Some(profit)) => {
            let loss = (plan.objective? - profit).max(0.0);
            format!("Without investment, the profit is {}, which is {} less.", money(profit), money(loss))
        }
        _ => format!("The profit without investment is not known, as its search was cut short after {SECONDS} s."),
    })
}
