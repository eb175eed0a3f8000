//! A plan over years in plain words.

use super::orders::{Order, orders};
use crate::models::sizing::words::{OVER_LIMITS, REROUTING, growth};
use crate::models::words::network::{self, NOT_ASKED_FOR, ending, risks, sale, survival};
use crate::models::words::{Facts, Listing, Wording, known};
use crate::plan::Plan;
use crate::plan::solution::expansion::{Solution, YearByYear};
use crate::plan::solution::sizing::Decision;
use crate::scenario::{Scenario, Unit};
use crate::text::{format_count, format_percent, format_quantity, shorten};

/// Costs within this share of each other are the same.
const SAME_COST: f64 = 1e-4;
const LONGEST_PERIOD: usize = 24;

const SPENDING: Listing = Listing {
    total: Some("spending"),
    ..Listing::whole(
        "Spending by period",
        "periods",
        &["period", "traffic", "spending", "budget", "running_cost", "carrying_cost", "present_value"],
    )
};
const ORDERS: Listing = Listing {
    by: None,
    ..Listing::bill(
        "What to buy, and when",
        ["orders", "cost"],
        &["period", "link", "node", "item", "quantity", "price", "cost"],
    )
};

pub const WORDS: Wording = Wording {
    answer,
    headlines,
    listings: &[SPENDING, ORDERS, OVER_LIMITS],
    assumptions,
    checked: "followed every route through every state of every period. It found that the traffic is carried as stated, \
              that no link is overloaded, that no budget is passed, and that the bill adds up.",
};

fn period_name(scenario: &Scenario, period: usize) -> String {
    scenario.periods.get(period).map_or(String::new(), |period| shorten(&period.name, LONGEST_PERIOD).into())
}

/// `from 2027 to 2031`, or `in 2027`.
fn between(scenario: &Scenario, first: usize, last: usize) -> String {
    let [from, to] = [first, last].map(|period| period_name(scenario, period));
    if first == last { format!("in {from}") } else { format!("from {from} to {to}") }
}

fn span(scenario: &Scenario) -> String {
    between(scenario, 0, scenario.periods.len().saturating_sub(1))
}

fn money(amount: f64, scenario: &Scenario) -> String {
    format_quantity(amount, Unit::Money, &scenario.settings)
}

fn answer(plan: &Plan, cost: &str, scenario: &Scenario) -> String {
    let (growth, span) = (growth(plan, scenario), span(scenario));
    let network =
        if scenario.settings.routes_by_metrics() { "on its shortest routes the network" } else { "the network" };
    let (survival, ending) = (survival(scenario), ending(plan, scenario));
    if !plan.builds() {
        let carrying = plan.costs.get("flow").filter(|&&flow| flow > 0.0).map(|_| format!(" Carrying costs {cost}."));
        return format!("{growth}: {span} {network} already {survival}{ending}{}", carrying.unwrap_or_default());
    }
    let discounted = if scenario.settings.discounts() { "a discounted cost" } else { "a cost" };
    let has = |line: &str| plan.costs.get(line).is_some_and(|&amount| amount > 0.0);
    let included = match (has("running"), has("flow")) {
        (false, false) => "",
        (true, false) => ", running included",
        (false, true) => ", carrying included",
        (true, true) => ", running and carrying included",
    };
    let buys = |purchase: &Decision| purchase.added.iter().chain(&purchase.throughput).any(|&amount| amount > 0.0);
    let (first, last) = (plan.purchases().iter().position(buys), plan.purchases().iter().rposition(buys));
    let span = first.zip(last).map_or(span, |(first, last)| between(scenario, first, last));
    let comparison = comparison(plan, scenario).map_or(String::new(), |sentence| format!(" {sentence}"));
    format!(
        "{growth} {span}, at {discounted} of {cost}{included}, and in every period {network} {survival}{ending}{comparison}"
    )
}

/// Over planning each period by itself, where that is more than the gaps of those solves could explain.
pub fn saving(plan: &Plan) -> Option<f64> {
    let YearByYear::Costs { cost, doubt } = plan.part::<Solution>()?.year_by_year? else { return None };
    Some(cost - plan.objective?).filter(|&saving| saving > doubt.max(SAME_COST * cost))
}

fn comparison(plan: &Plan, scenario: &Scenario) -> Option<String> {
    const ALONE: &str = "planning each period by itself";
    Some(match (plan.part::<Solution>()?.year_by_year.filter(|_| scenario.periods.len() > 1)?, saving(plan)) {
        (YearByYear::Costs { cost, .. }, Some(saving)) => {
            format!("That saves {} ({}) over {ALONE}.", money(saving, scenario), format_percent(saving / cost))
        }
        (YearByYear::Costs { cost, .. }, None) if (cost - plan.objective?).abs() <= SAME_COST * cost => {
            format!("It costs about the same as {ALONE}.")
        }
        (YearByYear::Costs { .. }, None) => format!("Within the gaps of the solves, it shows no saving over {ALONE}."),
        (YearByYear::Overspends(period), _) => {
            format!("Planning each period by itself would pass the budget of {}.", period_name(scenario, period))
        }
        (YearByYear::Fails(period), _) => {
            format!("Planning each period by itself would leave no plan for {}.", period_name(scenario, period))
        }
    })
}

fn headlines(plan: &Plan, scenario: &Scenario) -> Facts {
    let orders = orders(scenario, plan.purchases());
    let spent = |in_first_alone: bool| -> f64 {
        orders
            .iter()
            .filter(|order| order.period == 0 || !in_first_alone)
            .map(Order::cost)
            .fold(0.0, |sum, cost| sum + cost)
    };
    known([
        ("Spending in all", Some(money(spent(false), scenario))),
        ("In the first period", Some(money(spent(true), scenario))),
        ("Saved by planning ahead", saving(plan).map(|saving| money(saving, scenario))),
    ])
}

fn assumptions(scenario: &Scenario) -> Facts {
    let mut facts = network::assumptions(scenario, risks(scenario, NOT_ASKED_FOR), REROUTING, sale(scenario));
    let Some(last) = scenario.periods.len().checked_sub(1) else { return facts };
    let total = |period| -> f64 { scenario.volumes_in(period).iter().sum() };
    let traffic = |period| {
        let volume = format_quantity(total(period), Unit::Volume, &scenario.settings);
        format!("{volume} in {}", period_name(scenario, period))
    };
    let volumes = if last == 0 { traffic(0) } else { format!("{} and {}", traffic(0), traffic(last)) };
    let rate = Some((total(last) / total(0)).powf(1.0 / last as f64) - 1.0).filter(|&it| it.is_finite() && it > 0.0);
    let growth = rate.map_or(String::new(), |it| format!(" It grows by {} a period on average.", format_percent(it)));
    for fact in facts.iter_mut().filter(|fact| fact.0 == "Traffic") {
        fact.1 = format!("{}, with {volumes}.{growth}", format_count(scenario.demands.len(), "demand"));
    }
    let mut terms = vec![format!(
        "{} {}. What is bought serves at once, and stays.",
        format_count(last + 1, "period"),
        span(scenario)
    )];
    let rate = scenario.settings.discount_rate.filter(|&rate| rate > 0.0);
    terms.push(rate.map_or("Nothing is discounted.".into(), |it| {
        format!("Costs are discounted by {} a period.", format_percent(it))
    }));
    if scenario.periods.iter().any(|period| period.price_factor != 1.0) {
        let [first, final_] = [0, last].map(|period| format_percent(scenario.periods[period].price_factor));
        terms.push(format!("Prices are {first} of the listed ones at first, and {final_} at the end."));
    }
    if scenario.years().iter().any(|year| year.budget.is_finite()) {
        terms.push("A budget covers purchases alone, and what is left of it is lost.".into());
    }
    let late = scenario.first_periods().into_iter().filter(|&first| first > 0).count();
    terms.extend((late > 0).then(|| format!("{} can grow only from a later period.", format_count(late, "link"))));
    facts.insert(2, ("Periods", terms.join(" ")));
    facts
}
