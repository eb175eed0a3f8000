//! A freight plan in plain words.

use super::results::{Outlay, Spending};
use crate::models::words::naming::{LONGEST_NAME, named};
use crate::models::words::{Facts, Listing, Wording};
use crate::plan::solution::freight::Solution;
use crate::plan::{Plan, Traces};
use crate::scenario::{Scenario, Unit};
use crate::text::{format_count, format_percent, format_quantity, shorten};

pub const WORDING: Wording = Wording {
    answer,
    headlines,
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

struct Totals {
    carried: f64,
    refused: f64,
    spending: Spending,
}

impl Totals {
    fn of(plan: &Plan, scenario: &Scenario) -> Option<Self> {
        let decision = &plan.part::<Solution>()?.decision;
        let service = decision.service(scenario);
        Some(Self {
            carried: service.iter().fold(0.0, |sum, order| sum + order.carried),
            refused: service.iter().fold(0.0, |sum, order| sum + order.refused),
            spending: Spending::new(scenario, &decision.investment),
        })
    }
}

fn headlines(plan: &Plan, scenario: &Scenario) -> Facts {
    let Some(totals) = Totals::of(plan, scenario) else { return Facts::new() };
    vec![
        ("Carried", format_quantity(totals.carried, Unit::Volume, &scenario.settings)),
        ("Refused", format_quantity(totals.refused, Unit::Volume, &scenario.settings)),
        ("Invested", format_quantity(totals.spending.total(), Unit::Money, &scenario.settings)),
    ]
}

fn answer(plan: &Plan, profit: &str, scenario: &Scenario) -> String {
    let Some(Totals { carried, refused, spending }) = Totals::of(plan, scenario) else { return String::new() };
    let carry = match (carried, refused) {
        (0.0, _) => "Carry nothing".into(),
        (_, 0.0) => "Carry every order".into(),
        _ => format!("Carry {} of the volume ordered", format_percent(carried / (carried + refused))),
    };
    let money = |amount| format_quantity(amount, Unit::Money, &scenario.settings);
    let outlays = plan.part::<Solution>().map_or_else(Vec::new, |it| Outlay::all(scenario, &it.decision.investment));
    let traces = Traces::among(outlays.iter().map(|outlay| outlay.cost));
    let item = |outlay: &Outlay| {
        let (name, cost) = (shorten(&outlay.name, LONGEST_NAME), money(outlay.cost));
        match outlay.kind {
            Outlay::WAGONS => format!("{name} wagons ({cost})"),
            kind => format!("{kind} {name} ({cost})"),
        }
    };
    match named(outlays.iter().filter(|outlay| !traces.include(outlay.cost)).map(item)) {
        items if items.is_empty() => format!("{carry} and invest nothing, for a profit of {profit}."),
        items => {
            let invested = money(spending.total());
            format!("Invest {invested} in {items}. {carry}, for a profit of {profit} before that investment.")
        }
    }
}

fn assumptions(scenario: &Scenario) -> Facts {
    let orders = format_count(scenario.demands.len(), "order");
    let periods = format_count(scenario.periods.len(), "period");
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
