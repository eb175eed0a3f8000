//! A freight plan in plain words.

use crate::models::words::{Facts, Listing, Wording, joined, known, quantity};
use crate::plan::Plan;
use crate::scenario::{Scenario, Unit};
use crate::text::{format_count, format_percent, format_quantity};

pub const WORDING: Wording = Wording {
    answer,
    headlines: |plan, scenario| {
        let figures = [("Carried", "carried"), ("Refused", "refused"), ("Invested", "invested")];
        known(figures.map(|(heading, name)| (heading, quantity(plan, name, scenario))))
    },
    listings: &[
        Listing::bill("Wagons to buy", ["fleet", "bought"], &["wagon", "existing", "bought", "cost"]),
        Listing::bill("Stations that grow", ["stations", "added"], &["station", "kind", "existing", "added", "cost"]),
        Listing::bill("Links that grow", ["links", "added"], &["link", "existing", "added", "cost"]),
        Listing::ranking(
            "Critical stations",
            ["stations", "shadow_price"],
            &["station", "kind", "existing", "added", "cost", "utilisation", "shadow_price"],
        ),
        Listing::ranking(
            "Refused orders",
            ["refused_orders", "refused"],
            &["demand", "period", "cargo", "carried", "refused", "penalty"],
        ),
    ],
    assumptions,
    checked: "followed every loaded and empty wagon. It found that wagons circulate, that no fleet, station or link is \
              overloaded, that the budget holds and that the profit adds up.",
};

fn answer(plan: &Plan, profit: &str, scenario: &Scenario) -> String {
    let figure = |name| plan.figure(name).map_or(0.0, |figure| figure.value);
    let carry = match (figure("carried"), figure("refused")) {
        (0.0, _) => "Carry nothing".into(),
        (_, 0.0) => "Carry every order".into(),
        (carried, refused) => format!("Carry {} of the volume ordered", format_percent(carried / (carried + refused))),
    };
    let spent = plan.findings.table("budget").and_then(|table| table.numbers("amount")).unwrap_or_default();
    let uses = ["wagons", "stations", "links"].into_iter().zip(spent).filter(|(_, amount)| *amount > 0.0);
    let invested = format_quantity(figure("invested"), Unit::Money, &scenario.settings);
    match &uses.map(|(item, _)| item).collect::<Vec<_>>()[..] {
        [] => format!("{carry} and invest nothing, for a profit of {profit}."),
        items => format!(
            "{carry} and invest {invested} in {}, for a profit of {profit} before that investment.",
            joined(items)
        ),
    }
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
            "An order keeps to its listed paths, and without any may take every route. So may empty wagons.".into(),
        ),
        ("Wagons", "In each period as many of a type reach a station as leave it. Counts may be fractions.".into()),
        ("Investment", budget),
    ]
}
