//! Checks the capacity that a plan buys against the links' limits and prices.

use super::reading::{link_rows, rows};
use super::{Verdict, agree, at_most};
use crate::plan::Plan;
use crate::scenario::{Module, Scenario, TableId};

#[derive(Default)]
pub struct Purchase {
    pub added: Vec<f64>,
    pub price: f64,
    pub set_up: f64,
}

pub fn purchase(scenario: &Scenario, plan: &Plan) -> Verdict<Purchase> {
    let modules = scenario.settings.buys_modules().then(|| modules(scenario, plan)).transpose()?;
    let mut purchase = Purchase::default();
    for (position, (link, row)) in scenario.links.iter().zip(link_rows(scenario, plan)?).enumerate() {
        let (name, added) = (&link.name, row.number("added")?);
        let grows = modules.is_some() || link.capacity_cost.is_some();
        let limit = if grows { link.max_added.unwrap_or(f64::INFINITY) } else { 0.0 };
        if !(added.is_finite() && added >= 0.0 && at_most(added, limit, 0.0)) {
            return Err(format!("it adds {added} to \"{name}\", which may take from 0 to {limit}"));
        }
        let (price, set_up) = match modules.as_ref().map(|modules| modules[position]) {
            None => (added * link.capacity_cost.unwrap_or(0.0), 0.0),
            Some([capacity, price]) if agree(added, capacity, 0.0) => {
                (price, link.build_cost.filter(|_| capacity > 0.0).unwrap_or(0.0))
            }
            Some([capacity, _]) => {
                return Err(format!("it adds {added} to \"{name}\", but its modules make {capacity}"));
            }
        };
        let (total, cost) = (row.number("total")?, row.number("cost")?);
        if !agree(total, link.capacity + added, 0.0) {
            return Err(format!("it gives \"{name}\" a total of {total}, not {}", link.capacity + added));
        }
        if !agree(cost, price + set_up, 0.0) {
            return Err(format!("it prices \"{name}\" at {cost}, not {}", price + set_up));
        }
        purchase.added.push(added);
        purchase.price += price;
        purchase.set_up += set_up;
    }
    Ok(purchase)
}

/// The capacity and the price of each link's modules.
fn modules(scenario: &Scenario, plan: &Plan) -> Verdict<Vec<[f64; 2]>> {
    let (links, mut sums) = (scenario.index(TableId::Links), vec![[0.0; 2]; scenario.links.len()]);
    for row in rows(plan, "modules")? {
        let (link, size, price) = (row.text("link"), row.amount("capacity")?, row.amount("price")?);
        let count = row.amount("count")?;
        let is_it = |module: &Module| (&*module.link, module.capacity, module.cost) == (link, size, price);
        if !scenario.modules.iter().any(is_it) || count.fract() != 0.0 {
            return Err(row.fault("is not a whole number of a module that is on offer"));
        }
        row.states("cost", count * price, 0.0)?;
        let sum = &mut sums[links[link]];
        *sum = [sum[0] + count * size, sum[1] + count * price];
    }
    Ok(sums)
}
