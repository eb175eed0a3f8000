//! A freight plan in plain words.

use super::results::{Outlay, Spending, yearly_return};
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
            "What the investments earn",
            ["investments", "earns_a_year"],
            &["item", "kind", "cost", "earns_a_year", "payback_years", "basis"],
        ),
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
        Listing::ranking(
            "Why orders are refused",
            ["refused_orders", "tariff_needed"],
            &["demand", "refused", "held_back_by", "tariff", "tariff_needed", "basis"],
        ),
    ],
    assumptions,
    checked: "followed every loaded and empty wagon. It found that wagons circulate, that no fleet, station or link is \
              overloaded, that the budget holds and that the profit adds up.",
};

/// A smaller return on more budget is not worth a sentence.
const LEAST_RETURN: f64 = 0.001;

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
    let solution = plan.part::<Solution>();
    let outlays = solution.map_or_else(Vec::new, |it| Outlay::all(scenario, it));
    let how = if scenario.settings.whole { "about" } else { "up to" };
    let more_budget = solution.and_then(|it| yearly_return(it.appraisal.as_ref()?, scenario));
    let more_budget = more_budget.filter(|&share| share >= LEAST_RETURN);
    let more_budget =
        more_budget.map(|share| format!(" More budget would earn {how} {} a year.", format_percent(share)));
    let more_budget = more_budget.unwrap_or_default();
    let traces = Traces::among(outlays.iter().map(|outlay| outlay.cost));
    let item = |outlay: &Outlay| {
        let (name, cost) = (shorten(&outlay.name, LONGEST_NAME), money(outlay.cost));
        match outlay.kind {
            Outlay::WAGONS => format!("{name} wagons ({cost})"),
            kind => format!("{kind} {name} ({cost})"),
        }
    };
    match named(outlays.iter().filter(|outlay| !traces.include(outlay.cost)).map(item)) {
        items if items.is_empty() => format!("{carry} and invest nothing, for a profit of {profit}.{more_budget}"),
        items => {
            let invested = money(spending.total());
            let basis = if charge(scenario).is_some() { "after the capital charge" } else { "before that investment" };
            format!("Invest {invested} in {items}. {carry}, for a profit of {profit} {basis}.{more_budget}")
        }
    }
}

fn charge(scenario: &Scenario) -> Option<f64> {
    scenario.settings.capital_charge.filter(|&charge| charge > 0.0)
}

fn assumptions(scenario: &Scenario) -> Facts {
    let orders = format_count(scenario.demands.len(), "order");
    let periods = format_count(scenario.periods.len(), "period");
    let taken_off = charge(scenario).map_or_else(
        || "is not taken off the profit".into(),
        |charge| format!("{} of what is spent is taken off the profit", format_percent(charge)),
    );
    let counts = match scenario.settings.whole {
        true => "They are bought whole, and their trips may be fractions.",
        false => "Counts may be fractions.",
    };
    let budget = match scenario.settings.budget.unwrap_or(0.0) {
        0.0 => "There is no budget, so nothing is bought.".into(),
        f64::INFINITY => format!("The budget has no limit, and {taken_off}."),
        budget => format!(
            "Up to {} is spent once, before the first period, and {taken_off}.",
            format_quantity(budget, Unit::Money, &scenario.settings)
        ),
    };
    vec![
        ("Orders", format!("{orders} in {periods}. One with a penalty may be refused, in part or in full.")),
        (
            "Routes",
            "An order keeps to its listed paths, and without any may take every route. So may empty wagons.".into(),
        ),
        ("Wagons", format!("In each period as many of a type reach a station as leave it. {counts}")),
        ("Investment", budget),
    ]
}
