//! Checks the capacity that a plan buys against the limits and prices of the links and nodes.

use super::conditions::throughputs;
use super::{Verdict, agree, at_most};
use crate::plan::solution::sizing::{Decision, Lot};
use crate::scenario::{Equipment, Lengths, Link, Node, Scenario, TableId};
use rustc_hash::FxHashMap;

/// A mix of modules may pass its link's limit by this share, which is the rounding of their sum.
const SUM_ROUNDING: f64 = 1e-11;
/// Mixes to try for the largest within a limit, before the limit itself must serve.
const MOST_MIXES: u32 = 200_000;
/// Keeps the recursion shallow.
const MOST_SIZES: usize = 256;

#[derive(Clone, Copy, Default)]
pub struct Bill {
    /// Of the capacity or the modules.
    pub price: f64,
    pub set_up: f64,
    pub throughput: f64,
}

/// A module, or what one link's modules come to.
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
    let mut bill = Bill { throughput: throughput_bill(scenario, &decision.throughput)?, ..Bill::default() };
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
        } else {
            return Err(format!("it adds {added} to \"{name}\", but its modules make {}", fitted.capacity));
        }
        bill.set_up += link.build_cost.filter(|_| added > 0.0 && scenario.settings.pays_set_up()).unwrap_or(0.0);
    }
    Ok(bill)
}

/// The price of a unit more, if the node has a limit and can grow.
fn throughput_price(node: &Node) -> Option<f64> {
    node.throughput_cost.filter(|_| node.throughput.is_some_and(f64::is_finite))
}

fn throughput_bill(scenario: &Scenario, added: &[f64]) -> Verdict<f64> {
    if added.len() != throughputs(scenario).len() {
        return Err("its nodes' throughputs are not those of the scenario".into());
    }
    let price = |(node, &added): (&Node, &f64)| match throughput_price(node) {
        _ if added == 0.0 => Ok(0.0),
        Some(price) if added.is_finite() && added > 0.0 => Ok(price * added),
        _ => Err(format!("it adds {added} to the throughput of \"{}\", which cannot take that", node.name)),
    };
    scenario.nodes.iter().zip(added).map(price).sum()
}

/// For each link, the modules that it may take, by their numbers: its own, or else the catalogue's items that reach.
fn on_offer(scenario: &Scenario) -> Vec<Vec<(usize, Fitted)>> {
    let mut offers = vec![Vec::new(); scenario.links.len()];
    if !scenario.settings.buys_modules() {
        return offers;
    }
    let rows = scenario.index(TableId::Links);
    for (number, module) in scenario.modules.iter().enumerate() {
        offers[rows[&module.link]].push((number, Fitted { capacity: module.capacity, price: module.cost }));
    }
    let lengths = Lengths::new(scenario);
    for (row, offers) in offers.iter_mut().enumerate().filter(|(_, own)| own.is_empty()) {
        let length = lengths.of(&scenario.links[row]);
        let numbers = scenario.modules.len() + row * scenario.equipment.len()..;
        offers.extend(numbers.zip(&scenario.equipment).filter_map(|(number, it)| Some((number, item(it, length)?))));
    }
    offers
}

/// `None` if the item does not reach, or its reach or price turns on a length that is not known.
fn item(item: &Equipment, length: Option<f64>) -> Option<Fitted> {
    let reach = item.reach.unwrap_or(f64::INFINITY);
    let price = match length {
        Some(length) => (length <= reach).then_some(item.cost + item.cost_per_length * length),
        None => (reach.is_infinite() && item.cost_per_length == 0.0).then_some(item.cost),
    };
    Some(Fitted { capacity: item.capacity, price: price? })
}

fn fitted(scenario: &Scenario, lots: &[Lot]) -> Verdict<Vec<Fitted>> {
    let numbered = |(link, offers): (usize, Vec<(usize, Fitted)>)| {
        offers.into_iter().map(move |(number, module)| (number, (link, module)))
    };
    let offers: FxHashMap<_, _> = on_offer(scenario).into_iter().enumerate().flat_map(numbered).collect();
    let mut fitted = vec![Fitted::default(); scenario.links.len()];
    for &Lot { module, count } in lots {
        let &(link, module) = offers.get(&module).ok_or("it buys a module that is not on offer")?;
        if !(count >= 0.0 && count.fract() == 0.0) {
            let name = &scenario.links[link].name;
            return Err(format!("it buys {count} modules for \"{name}\", which is not a whole number"));
        }
        fitted[link].capacity += count * module.capacity;
        fitted[link].price += count * module.price;
    }
    Ok(fitted)
}

/// The best terms on which a link or a node can grow: no purchase adds more, or pays less for a unit.
#[derive(Clone, Copy)]
pub struct Terms {
    pub unit_price: f64,
    pub most: f64,
}

/// For each link, and then for each node if any has a limit on its throughput. Set-up costs are left out.
pub fn terms(scenario: &Scenario) -> Vec<Terms> {
    let of_link = |(link, offers): (&Link, Vec<(usize, Fitted)>)| {
        let limit = link.max_added.unwrap_or(f64::INFINITY);
        match scenario.settings.buys_modules() {
            true => terms_of_modules(offers.into_iter().map(|offer| offer.1).collect(), limit),
            false => link.capacity_cost.map(|unit_price| Terms { unit_price, most: limit }),
        }
    };
    let of_node = |node: &Node| throughput_price(node).map(|unit_price| Terms { unit_price, most: f64::INFINITY });
    let of_nodes = scenario.nodes[..throughputs(scenario).len()].iter().map(of_node);
    let terms = scenario.links.iter().zip(on_offer(scenario)).map(of_link).chain(of_nodes);
    terms.map(|terms| terms.unwrap_or(Terms { unit_price: 0.0, most: 0.0 })).collect()
}

/// `None` if no module fits the limit.
fn terms_of_modules(mut catalogue: Vec<Fitted>, limit: f64) -> Option<Terms> {
    let room = limit * (1.0 + SUM_ROUNDING);
    catalogue.retain(|module| module.capacity > 0.0 && module.capacity <= room);
    let unit_price = catalogue.iter().map(|module| module.price / module.capacity).min_by(f64::total_cmp)?;
    let mut sizes: Vec<f64> = catalogue.iter().map(|module| module.capacity).collect();
    sizes.sort_by(|one, other| other.total_cmp(one));
    sizes.dedup();
    let mut mixes_left = MOST_MIXES;
    let largest = limit.is_finite().then(|| largest_mix(&sizes, room, &mut mixes_left)).flatten();
    Some(Terms { unit_price, most: largest.unwrap_or(limit) })
}

/// The largest sum of these sizes within the room. `None` if there are too many to try.
fn largest_mix(sizes: &[f64], room: f64, mixes_left: &mut u32) -> Option<f64> {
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

/// The least that it can cost to add so much to each link, and then to each node that has terms. True if it is exact,
/// and false if some link has too many mixes of modules to try.
pub fn least_bill(scenario: &Scenario, needs: &[f64]) -> (f64, bool) {
    let (offers, mut bill, mut is_exact) = (on_offer(scenario), 0.0, true);
    for (row, (&need, terms)) in needs.iter().zip(terms(scenario)).enumerate().filter(|(_, (need, _))| **need > 0.0) {
        let link = scenario.links.get(row);
        bill += link.and_then(|link| link.build_cost).filter(|_| scenario.settings.pays_set_up()).unwrap_or(0.0);
        let Some(link) = link.filter(|_| scenario.settings.buys_modules()) else {
            bill += need * terms.unit_price;
            continue;
        };
        let mut sizes = Vec::from_iter(offers[row].iter().map(|offer| offer.1).filter(|size| size.capacity > 0.0));
        sizes.sort_by(|one, other| (one.price / one.capacity).total_cmp(&(other.price / other.capacity)));
        let room = link.max_added.unwrap_or(f64::INFINITY) * (1.0 + SUM_ROUNDING);
        let mut search = Cover { cheapest: f64::INFINITY, mixes_left: MOST_MIXES };
        let is_done =
            search.fill(&sizes, [need * (1.0 - SUM_ROUNDING), room], 0.0).is_some() && search.cheapest.is_finite();
        bill += if is_done { search.cheapest } else { need * terms.unit_price };
        is_exact &= is_done;
    }
    (bill, is_exact)
}

/// A search for the cheapest modules that cover a need.
struct Cover {
    cheapest: f64,
    mixes_left: u32,
}

impl Cover {
    /// The best value comes first among the sizes. `None` if there are too many mixes to try.
    fn fill(&mut self, sizes: &[Fitted], [need, room]: [f64; 2], paid: f64) -> Option<()> {
        let Some((size, dearer)) = sizes.split_first() else { return Some(()) };
        let mut count = (need / size.capacity).ceil().min((room / size.capacity).floor());
        while count >= 0.0 {
            self.mixes_left = self.mixes_left.checked_sub(1).filter(|_| sizes.len() <= MOST_SIZES)?;
            let ([need, room], paid) = ([need, room].map(|it| it - count * size.capacity), paid + count * size.price);
            if need <= 0.0 {
                self.cheapest = self.cheapest.min(paid);
            } else if dearer.first().is_some_and(|next| paid + need * next.price / next.capacity < self.cheapest) {
                self.fill(dearer, [need, room], paid)?;
            } else {
                break;
            }
            count -= 1.0;
        }
        Some(())
    }
}
