//! Why no plan over the years exists, in words and tables.

use crate::models::capacity::solved_instance;
use crate::models::infeasibility::Explanation;
use crate::models::reporting::{money, plain};
use crate::models::words::naming::named;
use crate::plan::solution::expansion::{Infeasibility, Obstacle, Overspend};
use crate::plan::solution::sizing;
use crate::plan::{Plan, ResultTable, gap};
use crate::scenario::{Scenario, Unit};
use crate::text::format_quantity;

/// What a period must spend is told as one figure if it is known to within this share of what it lacks.
const KNOWN_WELL: f64 = 1e-4;

pub fn explain(scenario: &Scenario, plan: &mut Plan) {
    match plan.part::<Infeasibility>().cloned() {
        Some(Infeasibility { period, obstacle: Obstacle::Limits(short) }) => at_limits(scenario, period, short, plan),
        Some(Infeasibility { period, obstacle: Obstacle::Budget(overspend) }) => {
            over_budget(scenario, period, &overspend, plan)
        }
        None => {}
    }
}

fn at_limits(scenario: &Scenario, period: usize, short: sizing::Infeasibility, plan: &mut Plan) {
    let first_periods = scenario.first_periods();
    let worst = short.shortfalls.first().map_or(&[][..], |worst| &worst.links);
    let late = worst.iter().filter(|&&link| first_periods[link] > period).map(|&link| &scenario.links[link]);
    let late = Vec::from_iter(late.map(|link| format!("\"{}\" cannot grow before {}", link.name, link.first_period)));

    let alone = scenario.in_period(period);
    let mut own = Plan { infeasibility: Some(short.into()), ..Plan::default() };
    solved_instance(&alone).iter().for_each(|instance| instance.present_infeasibility(&mut own));
    let mut reason = own.reason.unwrap_or_default();
    if !late.is_empty() {
        // The advice on limits would mislead.
        reason.truncate(reason.rfind(". ").map_or(reason.len(), |end| end + 1));
        let subject = if late.len() == 1 { "A link comes" } else { "Links come" };
        reason += &format!(" {subject} too late: {}. Give an earlier first period, or add a link.", named(late));
    }
    plan.reason =
        Some(format!("{} is the first period that cannot be served. {reason}", scenario.periods[period].name));
    (plan.cut_off, plan.findings) = (own.cut_off, own.findings);
}

fn over_budget(scenario: &Scenario, period: usize, &Overspend { at_least, enough, .. }: &Overspend, plan: &mut Plan) {
    let (name, budget) = (&scenario.periods[period].name, scenario.years()[period].budget);
    let sum = |amount| format_quantity(amount, Unit::Money, &scenario.settings);
    let lack = match enough.map(|enough| enough - budget) {
        Some(most) if gap(most, at_least - budget) <= KNOWN_WELL => sum(most),
        Some(most) => format!("between {} and {}", sum(at_least - budget), sum(most)),
        None => format!("at least {}", sum(at_least - budget)),
    };
    let ahead = if period > 0 { ", even if the periods before it buy ahead as far as their budgets allow" } else { "" };
    let cause = format!(
        "{name} is the first period that its budget cannot serve. It has {} and lacks {lack}{ahead}",
        sum(budget)
    );
    let earlier =
        if scenario.years()[..period].iter().any(|year| year.budget.is_finite()) { " or an earlier one" } else { "" };
    let later = if period + 1 < scenario.periods.len() { "; later periods may then lack money too" } else { "" };
    plan.reason = Some(Explanation::new(cause).remedy(format!("Raise its budget{earlier}{later}")).to_string());
    let table = ResultTable::new("shortfalls", plain("period", "The first period that fails."), [name.clone()])
        .with(money("budget", "What it may spend."), |_| budget)
        .with(money("lacks_at_least", "No plan up to it does with less on top of that."), |_| at_least - budget)
        .with(money("lacks_at_most", "With this on top, there is a plan up to it."), |_| enough.map(|it| it - budget));
    plan.findings.tables = vec![table];
}
