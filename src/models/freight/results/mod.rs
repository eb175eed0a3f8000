//! A freight plan as tables, overlays and charts.

mod investment;
mod traffic;

use super::account::Account;
use super::prices::Prices;
use super::problem::Problem;
use crate::models::reporting::bars;
use crate::plan::{Chart, Figure, Findings, Overlay, Plan, Scale};
use crate::scenario::Unit;

pub fn plan(problem: &Problem<'_>, account: &Account, prices: &Prices) -> Plan {
    let investment = investment::Investment { problem, account, prices: &prices.limits };
    let orders = traffic::orders(problem, account);
    let tables = vec![
        investment.with_growth(traffic::links(problem, account)),
        investment.stations(),
        investment.fleet(),
        investment.budget(),
        traffic::refused(&orders, account),
        orders,
        traffic::periods(problem, account),
        traffic::shipments(problem, account),
        traffic::flows(problem, account),
        investment.limits(),
        traffic::routes(problem, account),
        traffic::wagon_values(problem, prices),
    ];
    let costs = [
        ("income", account.income),
        ("penalties", 0.0 - account.penalties),
        ("loaded_running", 0.0 - account.loaded_running),
        ("empty_running", 0.0 - account.empty_running),
    ];
    let mut findings = Findings { tables, ..Findings::default() };
    let has_figures = |table: &str, column: &str| {
        findings.table(table).and_then(|it| it.numbers(column)).is_some_and(|all| all.iter().any(|&it| it > 0.0))
    };
    let overlays = overlays().into_iter().filter(|it| it.column == "loaded" || has_figures(&it.table, &it.column));
    let charts = charts().into_iter().filter(|(chart, column)| has_figures(&chart.table, column));
    (findings.overlays, findings.charts) = (overlays.collect(), charts.map(|chart| chart.0).collect());
    Plan {
        objective: Some(account.profit()),
        bound: Some(prices.bound(problem)).filter(|bound| bound.is_finite()),
        costs: costs.into_iter().map(|(name, amount)| (name.into(), amount)).collect(),
        figures: figures(account, &investment),
        findings,
        ..Plan::default()
    }
}

pub fn preview(problem: &Problem<'_>, account: &Account) -> Findings {
    let overlays = vec![Overlay::of_links("Loaded wagons", "loaded", Scale::Amount)];
    Findings { tables: vec![traffic::links(problem, account)], overlays, ..Findings::default() }
}

fn figures(account: &Account, investment: &investment::Investment<'_>) -> Vec<Figure> {
    let total = |amounts: &[f64]| amounts.iter().fold(0.0, |sum, amount| sum + amount);
    let (spent, bought) = (total(&investment.spending()), investment.wagons_bought());
    vec![
        Figure::new("carried", total(&account.carried), Unit::Volume, "The volume of all orders that is carried."),
        Figure::new("refused", total(&account.refused), Unit::Volume, "The volume of all orders that is refused."),
        Figure::new("invested", spent, Unit::Money, "What is spent of the budget. It is not taken off the profit."),
        Figure::new("wagons_bought", bought, Unit::None, "Of all types together."),
    ]
}

fn overlays() -> Vec<Overlay> {
    let amount = |title, table, column| Overlay::new(title, table, column, Scale::Amount);
    vec![
        amount("Loaded wagons", "flows", "loaded").split_by(&["period", "wagon"]),
        amount("Empty wagons", "flows", "empty").split_by(&["period", "wagon"]),
        amount("Critical stations", "stations", "shadow_price").split_by(&["kind"]),
        Overlay::new("Station utilisation", "stations", "utilisation", Scale::Utilisation).split_by(&["kind"]),
        amount("Investment in stations", "stations", "cost").split_by(&["kind"]),
        amount("Critical links", "links", "shadow_price"),
        Overlay::of_links("Link utilisation", "utilisation", Scale::Utilisation),
        amount("Investment in links", "links", "cost"),
        amount("Orders carried", "shipments", "volume").drawn_as_lines("from", "to").split_by(&["period", "cargo"]),
        amount("Orders refused", "refused_orders", "refused")
            .drawn_as_lines("from", "to")
            .split_by(&["period", "cargo"]),
    ]
}

/// Each with a column without which it has nothing to show.
fn charts() -> Vec<(Chart, &'static str)> {
    let chart = |title, table, columns: &[&'static str]| (bars(title, table, columns.iter().copied()), columns[0]);
    vec![
        chart("Split of the budget", "budget", &["amount"]),
        chart("Fleet to buy", "fleet", &["bought"]),
        chart("Critical stations", "stations", &["shadow_price"]),
        chart("Orders by period", "periods", &["carried", "refused"]),
        chart("Wagon-hours, loaded and empty", "fleet", &["loaded_hours", "empty_hours"]),
    ]
}
