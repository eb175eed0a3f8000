//! The order to place, by link and item.

use super::front::separate_total;
use super::purchases::{Purchase, total};
use super::{Column, Part, Table, ids};
use crate::models::words::joined;
use crate::plan::Plan;
use crate::scenario::{Scenario, TableId, Unit, Value, rounded, title_of};
use crate::text::{format_count, format_quantity};

/// A price that is a cost over a quantity keeps no more, so that it reads as it was given.
const PRICE_DIGITS: usize = 12;
/// What is left beyond a quantity's last digit, as a share of that digit, is only rounding up to this.
const WHOLE: f64 = 1e-3;
/// Traces that cost less than this in all would not show in the total.
const HALF_A_CENT: f64 = 0.005;

/// The traces give way to one line, which keeps the total whole.
fn without_traces(purchases: &[Purchase]) -> Vec<Purchase> {
    let (traces, mut lines): (Vec<_>, Vec<_>) = purchases.iter().cloned().partition(|purchase| purchase.is_trace);
    let cost = total(&traces);
    lines.extend(traces.first().filter(|_| cost >= HALF_A_CENT).map(|first| Purchase {
        period: None,
        name: Default::default(),
        target: None,
        item: format!("Rounding: {} too small to order", format_count(traces.len(), "amount")),
        offer: None,
        cost,
        unit: String::new(),
        needed_for: Value::Empty,
        ..first.clone()
    }));
    lines
}

pub fn write(part: &mut Part, all: &[Purchase], plan: &Plan, scenario: &Scenario) {
    let purchases = &without_traces(all)[..];
    if purchases.is_empty() {
        return;
    }
    let settings = &scenario.settings;
    let column = |title: &str, unit, cell: &dyn Fn(&Purchase) -> Value| {
        Column::new(title, unit, settings, purchases.iter().map(cell))
    };
    let quantity = |it: &Purchase| (!it.is_trace).then_some(it.quantity);
    let price = |it: &Purchase| quantity(it).filter(|&n| n > 0.0).map(|n| rounded(it.cost / n, PRICE_DIGITS)).into();
    let period = column("Period", Unit::None, &|it| it.period.clone().into());
    let mut columns = vec![period, column(&subjects(purchases, scenario), Unit::None, &|it| it.name.clone().into())];
    columns.extend(ids::columns(purchases, scenario));
    columns.extend([
        column("Between", Unit::None, &|it| it.ends(scenario).as_deref().into()),
        column("Item", Unit::None, &|it| it.item.as_str().into()),
        Column { has_hundredths: true, ..column("Quantity", Unit::Count, &|it| quantity(it).into()) },
        column("Unit", Unit::None, &|it| it.unit.as_str().into()),
        Column { has_hundredths: true, ..column("Unit price", Unit::Money, &price) },
        column("Cost", Unit::Money, &|it| it.cost.into()),
        column("Needed for", Unit::None, &|it| it.needed_for.clone()),
    ]);
    columns.retain(|column| !column.is_blank());
    let table = Table::new(columns).summing("Cost");
    let factors = table.position("Quantity").zip(table.position("Unit price")).map(Into::into);
    let scale = table.position("Quantity").map_or(1.0, |at| 10_f64.powi(table.columns[at].decimals() as i32));
    let is_rounded =
        purchases.iter().filter_map(quantity).map(|it| scale * it).any(|shown| (shown - shown.round()).abs() > WHOLE);
    part.heading("Order list");
    if !plan.verified {
        part.text("Do not order from this list: the plan has not passed the independent check.");
    }
    part.table(Table { factors, ..table });
    if is_rounded {
        part.aside("Quantities are shown rounded. Each cost is that of the exact quantity.");
    }
    let is_cost = settings.objective_name() == "Cost";
    if let Some(objective) = separate_total(plan, all).and(plan.objective).filter(|_| is_cost) {
        let cost = format_quantity(objective, Unit::Money, settings);
        let how = if settings.discounts() { "Discounted, and with any" } else { "With the" };
        part.aside(&format!("{how} costs that are not purchases, the plan comes to {cost}."));
    }
}

/// The heading of the first column, such as `Link or node`.
fn subjects(purchases: &[Purchase], scenario: &Scenario) -> String {
    let word = |purchase: &Purchase| match (purchase.table, purchase.offer) {
        (_, Some((TableId::Sites, _))) => "site",
        (TableId::Nodes, _) if scenario.settings.model.rules().counts_wagons => "station",
        (table, _) => table.spec().singular,
    };
    let words = Vec::from_iter(indexmap::IndexSet::<_>::from_iter(purchases.iter().map(word)));
    title_of(&joined(&words).replace(" and ", " or "))
}
