//! A freight plan as tables, overlays and charts.

mod appraisal;
mod investment;
mod reason;
mod traffic;

pub use appraisal::yearly_return;
pub use investment::{Outlay, Spending};
pub use reason::reason;

use super::account::Account;
use super::instance::Instance;
use crate::models::reporting::bars;
use crate::plan::solution::freight::Solution;
use crate::plan::{Accent, Figure, Findings, NodeFigures, Overlay, Scale};
use crate::scenario::{Scenario, Unit};
use crate::text::format_quantity;
use investment::Limits;

pub fn of_solution(scenario: &Scenario, solution: &Solution) -> (Findings, Vec<Figure>) {
    let (instance, account) = &Account::of_decision(scenario, &solution.decision);
    let prices = &instance.assets.prices_in(&solution.certificate);
    let limits = Limits { instance, account, prices };
    let spending = Spending::new(scenario, &solution.decision.investment);
    let orders = traffic::orders(instance, account);
    let outlays = Outlay::all(scenario, solution);
    let (mut investments, mut refused) = (Outlay::table(&outlays), traffic::refused(&orders, account));
    if let Some(appraisal) = &solution.appraisal {
        let rows = Vec::from_iter((0..account.refused.len()).filter(|&order| account.refused[order] > 0.0));
        investments = appraisal::with_earnings(investments, &outlays, scenario);
        refused = appraisal::with_reasons(refused, &rows, appraisal, scenario);
    }
    let tables = vec![
        limits.with_growth(traffic::links(instance, account)),
        limits.stations(),
        limits.fleet(),
        spending.table(instance.assets.budget),
        refused,
        orders,
        traffic::periods(instance, account),
        traffic::shipments(instance, account),
        traffic::flows(instance, account),
        limits.table(),
        traffic::routes(instance, account),
        traffic::wagon_values(instance, &solution.certificate.wagon_values),
        investments,
    ];
    let mut findings = Findings { tables, ..Findings::default() };
    add_pictures(&mut findings);
    lead_with_investment(&mut findings, &spending, scenario);
    let total = |amounts: &[f64]| amounts.iter().fold(0.0, |sum, amount| sum + amount);
    let spent = spending.total();
    let is_charged = instance.assets.charge > 0.0;
    let taken_off = if is_charged { "Only its capital charge is" } else { "It is not" };
    let mut figures = vec![
        Figure::new("carried", total(&account.carried), Unit::Volume, "The volume of all orders that is carried."),
        Figure::new("refused", total(&account.refused), Unit::Volume, "The volume of all orders that is refused."),
        Figure::new(
            "invested",
            spent,
            Unit::Money,
            &format!("What is spent of the budget. {taken_off} taken off the profit."),
        ),
        Figure::new("wagons_bought", total(&solution.decision.investment.wagons), Unit::None, "Of all types together."),
    ];
    figures.extend(solution.appraisal.as_ref().and_then(|it| appraisal::budget_figure(it, scenario)));
    (findings, figures)
}

pub fn preview(instance: &Instance<'_>, account: &Account) -> Findings {
    let overlays = vec![Overlay::of_links("Loaded wagons", "loaded", Scale::Amount)];
    Findings { tables: vec![traffic::links(instance, account)], overlays, ..Findings::default() }
}

/// The loaded wagons are always drawn, and the other overlays and the charts if they would not be blank.
fn add_pictures(findings: &mut Findings) {
    let amount = |title, table, column| Overlay::new(title, table, column, Scale::Amount);
    let loaded = amount("Loaded wagons", "flows", "loaded").split_by(&["period", "wagon"]);
    let loaded = loaded.with(Accent::Directions { forward: "loaded_forward", backward: "loaded_backward" });
    let parties = ["from", "to"].map(|end| NodeFigures::new("shipments", end, "volume"));
    let parties = Accent::Parties { sources: parties[0], consumers: parties[1] };
    let others = [
        amount("Empty wagons", "flows", "empty")
            .split_by(&["period", "wagon"])
            .with(Accent::Directions { forward: "empty_forward", backward: "empty_backward" }),
        amount("Critical stations", "stations", "shadow_price").split_by(&["kind"]),
        Overlay::new("Station utilisation", "stations", "utilisation", Scale::Utilisation).split_by(&["kind"]),
        amount("Investment in stations", "stations", "cost").split_by(&["kind"]),
        amount("Critical links", "links", "shadow_price"),
        Overlay::of_links("Link utilisation", "utilisation", Scale::Utilisation),
        amount("Investment in links", "links", "cost"),
        amount("Orders carried", "shipments", "volume")
            .drawn_as_lines("from", "to")
            .split_by(&["period", "cargo"])
            .with(parties),
        amount("Orders refused", "refused_orders", "refused")
            .drawn_as_lines("from", "to")
            .split_by(&["period", "cargo"]),
    ];
    let charts: [(&str, &str, &[&str]); 6] = [
        ("Split of the budget", "budget", &["amount"]),
        ("Fleet to buy", "fleet", &["bought"]),
        ("Critical stations", "stations", &["shadow_price"]),
        ("Orders by period", "periods", &["carried", "refused"]),
        ("Wagon-hours, loaded and empty", "fleet", &["loaded_hours", "empty_hours"]),
        ("What each investment earns a year", "investments", &["earns_a_year"]),
    ];
    findings.overlays.push(loaded);
    for overlay in others {
        if shows_anything(findings, &overlay.table, &overlay.column) {
            findings.overlays.push(overlay);
        }
    }
    for (title, table, columns) in charts {
        if shows_anything(findings, table, columns[0]) {
            findings.charts.push(bars(title, table, columns.iter().copied()));
        }
    }
}

/// Puts first one map of all that is bought, if anything is.
fn lead_with_investment(findings: &mut Findings, spending: &Spending, scenario: &Scenario) {
    if spending.total() == 0.0 {
        return;
    }
    let title = scenario.settings.model.table_title("investments");
    let stations = Accent::Nodes(NodeFigures::new("stations", "station", "cost"));
    let mut overlay = Overlay::of_links(&title, "cost", Scale::Amount).with(stations).yielding();
    if spending.wagons > 0.0 {
        let money = format_quantity(spending.wagons, Unit::Money, &scenario.settings);
        overlay = overlay.with(Accent::Note(format!("also wagons, for {money}")));
    }
    findings.overlays.insert(0, overlay);
    findings.charts.insert(0, bars("Cost of each investment", "investments", ["cost"]));
}

fn shows_anything(findings: &Findings, table: &str, column: &str) -> bool {
    findings.table(table).and_then(|it| it.numbers(column)).is_some_and(|all| all.iter().any(|&it| it > 0.0))
}
