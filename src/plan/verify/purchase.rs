//! Checks the capacity that a plan buys against the links' limits and prices.

use super::{Verdict, agree, at_most};
use crate::plan::solution::sizing::{Decision, Lot};
use crate::scenario::{Link, Module, Scenario, TableId};

/// A mix of modules may pass its link's limit by this share, which is the rounding of their sum.
const SUM_ROUNDING: f64 = 1e-11;
/// Mixes to try for the largest within a limit, before the limit itself must serve.
const MOST_MIXES: u32 = 200_000;

#[derive(Clone, Copy, Default)]
pub struct Bill {
    /// Of the capacity or the modules.
    pub price: f64,
    pub set_up: f64,
}

/// What one link's modules come to.
#[derive(Clone, Copy, Default)]
struct Fitted {
    capacity: f64,
    price: f64,
}

/// What a decision costs, if it buys only what is on offer.
pub fn bill(scenario: &Scenario, decision: &Decision) -> Verdict<Bill> {
    if decision.added.len() != scenario.links.len() {
        return Err("its links are not those of the scenario".into());
    }
    let is_modular = scenario.settings.buys_modules();
    if !is_modular && !decision.modules.is_empty() {
        return Err("it buys modules, but its scenario does not".into());
    }
    let fitted = fitted(scenario, &decision.modules)?;
    let mut bill = Bill::default();
    for ((link, &added), fitted) in scenario.links.iter().zip(&decision.added).zip(fitted) {
        let name = &link.name;
        let grows = is_modular || link.capacity_cost.is_some();
        let limit = if grows { link.max_added.unwrap_or(f64::INFINITY) } else { 0.0 };
        if !(added.is_finite() && added >= 0.0 && at_most(added, limit, 0.0)) {
            return Err(format!("it adds {added} to \"{name}\", which may take from 0 to {limit}"));
        }
        if !is_modular {
            bill.price += added * link.capacity_cost.unwrap_or(0.0);
        } else if agree(added, fitted.capacity, 0.0) {
            bill.price += fitted.price;
            bill.set_up += link.build_cost.filter(|_| fitted.capacity > 0.0).unwrap_or(0.0);
        } else {
            return Err(format!("it adds {added} to \"{name}\", but its modules make {}", fitted.capacity));
        }
    }
    Ok(bill)
}

fn fitted(scenario: &Scenario, lots: &[Lot]) -> Verdict<Vec<Fitted>> {
    let links = scenario.index(TableId::Links);
    let mut fitted = vec![Fitted::default(); scenario.links.len()];
    for &Lot { module, count } in lots {
        let module = scenario.modules.get(module).ok_or("it buys a module that is not on offer")?;
        if !(count >= 0.0 && count.fract() == 0.0) {
            return Err(format!("it buys {count} modules for \"{}\", which is not a whole number", module.link));
        }
        let sum = &mut fitted[links[&module.link]];
        sum.capacity += count * module.capacity;
        sum.price += count * module.cost;
    }
    Ok(fitted)
}

/// The best terms on which a link can grow: no purchase adds more, or pays less for a unit.
#[derive(Clone, Copy)]
pub struct Terms {
    pub unit_price: f64,
    pub most: f64,
}

/// For each link.
pub fn terms(scenario: &Scenario) -> Vec<Terms> {
    let rows = scenario.index(TableId::Links);
    let mut catalogues = vec![Vec::new(); scenario.links.len()];
    for module in &scenario.modules {
        catalogues[rows[&module.link]].push(module);
    }
    let of_link = |(link, catalogue): (&Link, Vec<&Module>)| {
        let limit = link.max_added.unwrap_or(f64::INFINITY);
        let terms = match scenario.settings.buys_modules() {
            true => terms_of_modules(catalogue, limit),
            false => link.capacity_cost.map(|unit_price| Terms { unit_price, most: limit }),
        };
        terms.unwrap_or(Terms { unit_price: 0.0, most: 0.0 })
    };
    scenario.links.iter().zip(catalogues).map(of_link).collect()
}

/// `None` if no module fits the limit.
fn terms_of_modules(mut catalogue: Vec<&Module>, limit: f64) -> Option<Terms> {
    let room = limit * (1.0 + SUM_ROUNDING);
    catalogue.retain(|module| module.capacity > 0.0 && module.capacity <= room);
    let unit_price = catalogue.iter().map(|module| module.cost / module.capacity).min_by(f64::total_cmp)?;
    let mut sizes: Vec<f64> = catalogue.iter().map(|module| module.capacity).collect();
    sizes.sort_by(|one, other| other.total_cmp(one));
    sizes.dedup();
    let mut mixes_left = MOST_MIXES;
    let largest = limit.is_finite().then(|| largest_mix(&sizes, room, &mut mixes_left)).flatten();
    Some(Terms { unit_price, most: largest.unwrap_or(limit) })
}

/// The largest sum of these sizes within the room. `None` if there are too many to try.
fn largest_mix(sizes: &[f64], room: f64, mixes_left: &mut u32) -> Option<f64> {
    /// Keeps the recursion shallow.
    const MOST_SIZES: usize = 256;
    *mixes_left = mixes_left.checked_sub(1).filter(|_| sizes.len() <= MOST_SIZES)?;
    let (&size, smaller) = sizes.split_first()?;
    let most = (room / size).floor().max(0.0);
    if smaller.is_empty() {
        return Some(most * size);
    }
    (0..=most as u64).try_fold(0.0_f64, |largest, count| {
        let taken = count as f64 * size;
        Some(largest.max(taken + largest_mix(smaller, room - taken, mixes_left)?))
    })
}
