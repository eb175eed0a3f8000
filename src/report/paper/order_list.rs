//! The order to place, by link and item.

use super::front::separate_total;
use super::purchases::Purchase;
use super::{Column, Part, Table, ids};
use crate::models::words::joined;
use crate::plan::Plan;
use crate::scenario::{Scenario, TableId, Target, Unit, Value, rounded, title_of};
use crate::text::format_quantity;

/// A price that is a cost over a quantity keeps no more, so that it reads as it was given.
const PRICE_DIGITS: usize = 12;
/// A quantity this near a whole number is one.
const WHOLE: f64 = 1e-6;

pub fn write(part: &mut Part, purchases: &[Purchase], plan: &Plan, scenario: &Scenario) {
    if purchases.is_empty() {
        return;
    }
    let settings = &scenario.settings;
    let column = |title: &str, unit, cell: &dyn Fn(&Purchase) -> Value| {
        Column::new(title, unit, settings, purchases.iter().map(cell))
    };
    let ends = |purchase: &Purchase| match purchase.target {
        Some(Target::Link(row)) => {
            let link = &scenario.links[row];
            let is_in_the_name = link.name.contains(&*link.from) && link.name.contains(&*link.to);
            (!is_in_the_name).then(|| format!("{} – {}", link.from, link.to)).as_deref().into()
        }
        _ => Value::Empty,
    };
    let price = |it: &Purchase| (it.quantity > 0.0).then(|| rounded(it.cost / it.quantity, PRICE_DIGITS)).into();
    let mut columns = vec![column(&subjects(purchases, scenario), Unit::None, &|it| it.name.clone().into())];
    columns.extend(ids::columns(purchases, scenario));
    columns.extend([
        column("Between", Unit::None, &ends),
        column("Item", Unit::None, &|it| it.item.as_str().into()),
        column("Quantity", Unit::Count, &|it| it.quantity.into()),
        column("Unit", Unit::None, &|it| it.unit.as_str().into()),
        column("Unit price", Unit::Money, &price),
        column("Cost", Unit::Money, &|it| it.cost.into()),
        column("Needed for", Unit::None, &|it| it.needed_for.clone()),
    ]);
    columns.retain(|column| !column.is_blank());
    let table = Table::new(columns).summing("Cost");
    let factors = table.position("Quantity").zip(table.position("Unit price")).map(Into::into);
    part.heading("Order list");
    if !plan.verified {
        part.text("Do not order from this list: the plan has not passed the independent check.");
    }
    part.table(Table { factors, ..table });
    if purchases.iter().any(|purchase| (purchase.quantity - purchase.quantity.round()).abs() > WHOLE) {
        part.aside(
            "The plan buys fractions of a unit. Each cost is that of the exact quantity, which is shown rounded.",
        );
    }
    let is_cost = settings.objective_name() == "Cost";
    if let Some(objective) = separate_total(plan, purchases).and(plan.objective).filter(|_| is_cost) {
        let cost = format_quantity(objective, Unit::Money, settings);
        part.aside(&format!("With the costs that are not purchases, the plan comes to {cost}."));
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
