//! Checks what the plan buys against the links' limits and prices, and its cost lines against what it does.

use super::flows::Running;
use super::{Verdict, agree, at_most};
use crate::plan::{Plan, ResultTable};
use crate::scenario::{Model, Scenario, TableId};

pub struct Purchase {
    pub added: Vec<f64>,
    /// The price of each link's capacity, and its set-up cost.
    costs: Vec<[f64; 2]>,
}

pub fn table<'a>(plan: &'a Plan, name: &str) -> Verdict<&'a ResultTable> {
    plan.findings.table(name).ok_or_else(|| format!("it has no {name} table"))
}

pub fn numbers(table: &ResultTable, column: &str) -> Verdict<Vec<f64>> {
    table.numbers(column).ok_or_else(|| format!("its {} table lacks numbers in the column {column}", table.name))
}

pub fn purchase(scenario: &Scenario, plan: &Plan) -> Verdict<Purchase> {
    let stated = table(plan, "links")?;
    if !stated.rows.iter().map(|row| row.first()?.text()).eq(scenario.links.iter().map(|link| Some(&link.name))) {
        return Err("its links are not those of the scenario".into());
    }
    let (added, totals, stated_costs) =
        (numbers(stated, "added")?, numbers(stated, "total")?, numbers(stated, "cost")?);
    let modules = scenario.settings.buys_modules().then(|| modules(scenario, plan)).transpose()?;
    let mut costs = Vec::new();
    for (row, link) in scenario.links.iter().enumerate() {
        let (name, added) = (&link.name, added[row]);
        let grows = modules.is_some() || link.capacity_cost.is_some();
        let limit = if grows { link.max_added.unwrap_or(f64::INFINITY) } else { 0.0 };
        if !(added.is_finite() && added >= 0.0 && at_most(added, limit, 0.0)) {
            return Err(format!("it adds {added} to \"{name}\", which may take from 0 to {limit}"));
        }
        let cost = match modules.as_ref().map(|modules| modules[row]) {
            None => [added * link.capacity_cost.unwrap_or(0.0), 0.0],
            Some([capacity, price]) if agree(added, capacity, 0.0) => {
                [price, link.build_cost.filter(|_| capacity > 0.0).unwrap_or(0.0)]
            }
            Some([capacity, _]) => {
                return Err(format!("it adds {added} to \"{name}\", but its modules make {capacity}"));
            }
        };
        if !agree(totals[row], link.capacity + added, 0.0) {
            return Err(format!("it gives \"{name}\" a total of {}, not {}", totals[row], link.capacity + added));
        }
        if !agree(stated_costs[row], cost[0] + cost[1], 0.0) {
            return Err(format!("it prices \"{name}\" at {}, not {}", stated_costs[row], cost[0] + cost[1]));
        }
        costs.push(cost);
    }
    Ok(Purchase { added, costs })
}

/// The capacity and the price of each link's modules.
fn modules(scenario: &Scenario, plan: &Plan) -> Verdict<Vec<[f64; 2]>> {
    let (bill, links) = (table(plan, "modules")?, scenario.index(TableId::Links));
    let [sizes, prices, counts, costs] = ["capacity", "price", "count", "cost"].map(|column| numbers(bill, column));
    let (sizes, prices, counts, costs) = (sizes?, prices?, counts?, costs?);
    let mut sums = vec![[0.0; 2]; scenario.links.len()];
    for (position, row) in bill.rows.iter().enumerate() {
        let (size, price, count) = (sizes[position], prices[position], counts[position]);
        let link = row.first().and_then(|cell| cell.text());
        let offered = scenario
            .modules
            .iter()
            .find(|module| Some(&module.link) == link && (module.capacity, module.cost) == (size, price));
        let offered =
            offered.ok_or_else(|| format!("row {} of its bill is a module that is not on offer", position + 1))?;
        if !(count >= 0.0 && count.fract() == 0.0 && agree(costs[position], count * price, 0.0)) {
            return Err(format!(
                "it buys {count} modules at {price} for \"{}\", for {}",
                offered.link, costs[position]
            ));
        }
        let sum = &mut sums[links[&offered.link]];
        *sum = [sum[0] + count * size, sum[1] + count * price];
    }
    Ok(sums)
}

pub fn totals(scenario: &Scenario, plan: &Plan, purchase: &Purchase, running: &[Running]) -> Verdict {
    let bought = |part: usize| purchase.costs.iter().map(|cost| cost[part]).sum::<f64>();
    let lines = match scenario.settings.model {
        Model::Stochastic => vec![
            ("capacity", bought(0)),
            ("expected_flow", running.iter().map(|state| state.flow).sum()),
            ("expected_penalties", running.iter().map(|state| state.penalties).sum()),
        ],
        _ if scenario.settings.buys_modules() => vec![("modules", bought(0)), ("set_up", bought(1))],
        _ => vec![("capacity", bought(0))],
    };
    cost_lines(plan, lines)
}

/// Whether the plan states exactly these lines, and their sum as its cost.
pub fn cost_lines(plan: &Plan, lines: Vec<(&str, f64)>) -> Verdict {
    let total: f64 = lines.iter().map(|line| line.1).sum();
    let size = total.abs().max(1.0);
    if let Some(objective) = plan.objective.filter(|&objective| !agree(objective, total, size)) {
        return Err(format!("its cost is given as {objective}, but comes to {total}"));
    }
    if plan.costs.len() != lines.len() {
        return Err(format!("it has {} cost lines, not {}", plan.costs.len(), lines.len()));
    }
    match lines
        .into_iter()
        .find(|(name, amount)| !plan.costs.get(*name).is_some_and(|&stated| agree(stated, *amount, size)))
    {
        Some((name, amount)) => Err(format!("its cost line {name} should be {amount}")),
        None => Ok(()),
    }
}
