//! A freight plan in plain words.

use super::{Facts, Wording};
use crate::plan::Plan;
use crate::report::{format_count, format_percent, format_quantity};
use crate::scenario::{Scenario, Unit};

pub const WORDING: Wording = Wording {
    answer,
    headlines: |plan, scenario| {
        let quantity = |name, unit| format_quantity(figure(plan, name), unit, &scenario.settings);
        vec![
            ("Carried", quantity("carried", Unit::Volume)),
            ("Refused", quantity("refused", Unit::Volume)),
            ("Invested", quantity("invested", Unit::Money)),
        ]
    },
    assumptions,
    checked: |_, _| {
        "followed every loaded and empty wagon. It found that wagons circulate, that no fleet, station or link is \
         overloaded, that the budget holds and that the profit adds up. It also worked the bound out again, from the \
         prices that prove it."
            .into()
    },
};

fn figure(plan: &Plan, name: &str) -> f64 {
    plan.figures.iter().find(|figure| figure.name == name).map_or(0.0, |figure| figure.value)
}

fn answer(plan: &Plan, profit: &str, scenario: &Scenario) -> String {
    let carry = match (figure(plan, "carried"), figure(plan, "refused")) {
        (0.0, _) => "Carry nothing".into(),
        (_, 0.0) => "Carry every order".into(),
        (carried, refused) => format!("Carry {} of the volume ordered", format_percent(carried / (carried + refused))),
    };
    let spent = plan.findings.table("budget").and_then(|table| table.numbers("amount")).unwrap_or_default();
    let uses = ["wagons", "stations", "links"].into_iter().zip(spent).filter(|(_, amount)| *amount > 0.0);
    let invested = format_quantity(figure(plan, "invested"), Unit::Money, &scenario.settings);
    let invest = match &uses.map(|(item, _)| item).collect::<Vec<_>>()[..] {
        [] => "invest nothing".into(),
        [item] => format!("invest {invested} in {item}"),
        [items @ .., last] => format!("invest {invested} in {} and {last}", items.join(", ")),
    };
    format!("{carry} and {invest}, for a profit of {profit}.")
}

fn assumptions(scenario: &Scenario) -> Facts {
    let (orders, periods) =
        (format_count(scenario.demands.len(), "order"), format_count(scenario.periods.len(), "period"));
    let budget = match scenario.settings.budget.unwrap_or(0.0) {
        0.0 => "There is no budget, so nothing is bought.".into(),
        f64::INFINITY => "The budget has no limit, and is not taken off the profit.".into(),
        budget => format!(
            "Up to {} is spent once, before the first period, and is not taken off the profit.",
            format_quantity(budget, Unit::Money, &scenario.settings)
        ),
    };
    vec![
        ("Orders", format!("{orders} in {periods}. One with a penalty may be refused, in part or in full.")),
        (
            "Routes",
            "An order takes its listed paths, or else the cheapest or the fastest route. Empty wagons take any.".into(),
        ),
        ("Wagons", "In each period as many of a type reach a station as leave it. Counts may be fractions.".into()),
        ("Investment", budget),
    ]
}
