//! Checks that no plan exists, by a violated metric inequality.
//!
//! Put any prices on the links and nodes in one state. Traffic that fits pays no more for its routes than the capacity is worth,
//! and no less than on its cheapest routes. So if what must be served pays more on those than all the capacity that
//! could be bought is worth, it cannot fit.

use crate::plan::LinkPrices;
use crate::plan::Plan;
use crate::plan::solution::sizing::{Infeasibility, Shortfall};
use crate::plan::verify::conditions::Conditions;
use crate::plan::verify::purchase::terms;
use crate::plan::verify::{Verdict, agree, at_most, part};
use crate::scenario::{Model, Scenario};
use rayon::prelude::*;

/// A violation below this share of what the traffic pays may be the rounding of the check's own sums.
const LEAST_VIOLATION: f64 = 1e-13;
/// The links and nodes that a shortfall does not name may earn this share of what all do.
const MOST_UNNAMED: f64 = 1e-5;

/// Both sides of a metric inequality.
struct Sides {
    paid: f64,
    worth: f64,
    /// What a unit more of each link, and then of each node, would be worth.
    credits: Vec<f64>,
}

impl Sides {
    fn new(conditions: &Conditions<'_>, state: usize, stated: &[(u32, f64, f64)], most_added: &[f64]) -> Verdict<Self> {
        let capacities = conditions.capacities();
        let condition = conditions.condition(state);
        let prices = condition.prices(stated)?;
        let credits = conditions.credits(&condition, &prices);
        let priced = (0..credits.len()).filter(|&row| credits[row] > 0.0);
        let worth = priced.map(|row| credits[row] * (capacities[row] + most_added[row])).sum();

        let is_required = |&demand: &usize| condition.volumes[demand].is_some() && conditions.penalty(demand).is_none();
        let required: Vec<usize> = (0..condition.volumes.len()).filter(is_required).collect();
        let tolls = &prices[condition.shares.len()..];
        let distances = conditions.tolled_distances(&condition, &required, |(link, way)| prices[link][way], tolls);
        // A demand that is cut off need not be served.
        let payments = required.iter().zip(distances).filter_map(|(&row, it)| Some(condition.volumes[row]? * it?));
        Ok(Self { paid: payments.sum(), worth, credits })
    }

    /// By how much at least one of the priced links and nodes is overloaded. `None` if the inequality holds.
    fn overload(&self) -> Option<f64> {
        let violation = self.paid - self.worth;
        let overload = violation / self.credits.iter().sum::<f64>();
        (self.paid.is_normal() && violation > LEAST_VIOLATION * self.paid && overload.is_finite()).then_some(overload)
    }
}

/// By the same inequality, no routing keeps the utilisation of today's capacities below this.
pub(super) fn least_utilisation(conditions: &Conditions<'_>, proof: &[LinkPrices]) -> Verdict<f64> {
    let nothing_added = vec![0.0; conditions.capacities().len()];
    proof.iter().try_fold(0.0_f64, |best, LinkPrices { state, prices }| {
        let position = conditions.names().position(|name| name == state);
        let position =
            position.ok_or_else(|| format!("its proof names \"{state}\", which is not one of its states"))?;
        let Sides { paid, worth, .. } = Sides::new(conditions, position, prices, &nothing_added)?;
        Ok(if paid.is_normal() && worth.is_normal() { best.max(paid / worth) } else { best })
    })
}

/// Whether there are shortfalls, the worst first, and each names real links or nodes, a state of its own and an amount.
fn shortfalls_are_sound(conditions: &Conditions<'_>, shortfalls: &[Shortfall]) -> Verdict {
    let mut is_short = vec![false; conditions.len()];
    let are_rows = |rows: &[usize], count: usize| {
        rows.is_sorted_by(|one, next| one < next) && rows.last().is_none_or(|&last| last < count)
    };
    for Shortfall { state, links, nodes, amount } in shortfalls {
        let is_new = is_short.get_mut(*state).is_some_and(|is_short| !std::mem::replace(is_short, true));
        let are_real =
            are_rows(links, conditions.scenario.links.len()) && are_rows(nodes, conditions.throughputs.len());
        if !(is_new && are_real && links.len() + nodes.len() > 0 && *amount > 0.0 && amount.is_finite()) {
            return Err("it states a shortfall that its scenario cannot have".into());
        }
    }
    if shortfalls.is_empty() || !shortfalls.is_sorted_by(|one, next| one.amount >= next.amount) {
        return Err("it does not begin with its worst shortfall".into());
    }
    Ok(())
}

pub(super) fn check(scenario: &Scenario, plan: &Plan) -> Verdict<bool> {
    let Infeasibility { shortfalls, certificate } = part(plan)?;
    let conditions = Conditions::new(scenario)?;
    shortfalls_are_sound(&conditions, shortfalls)?;
    if scenario.settings.routes_by_metrics() && scenario.settings.model == Model::Capacity {
        return super::shortest::falls_short(&conditions, shortfalls).map(|()| true);
    }
    let Some(certificate) = certificate else { return Ok(false) };
    if certificate.prices.len() != shortfalls.len() {
        return Err("it does not have prices for each of its shortfalls".into());
    }
    let most_added: Vec<f64> = terms(scenario).iter().map(|terms| terms.most).collect();
    let verdict = |(shortfall, prices): (&Shortfall, &LinkPrices)| {
        let name = conditions.name(shortfall.state);
        bears_out(&conditions, shortfall, prices, &most_added).map_err(|fault| format!("in \"{name}\", {fault}"))
    };
    let verdicts: Vec<Verdict> = shortfalls.par_iter().zip(&certificate.prices).map(verdict).collect();
    verdicts.into_iter().collect::<Verdict>().map(|()| true)
}

fn bears_out(conditions: &Conditions<'_>, shortfall: &Shortfall, prices: &LinkPrices, most_added: &[f64]) -> Verdict {
    if &prices.state != conditions.name(shortfall.state) {
        return Err(format!("the prices are those of \"{}\"", prices.state));
    }
    let sides = Sides::new(conditions, shortfall.state, &prices.prices, most_added)?;
    let overload = sides.overload().ok_or("its prices do not prove that the traffic cannot fit")?;
    let total: f64 = sides.credits.iter().sum();
    let (of_links, of_nodes) = sides.credits.split_at(conditions.scenario.links.len());
    let named =
        || shortfall.links.iter().map(|&link| of_links[link]).chain(shortfall.nodes.iter().map(|&node| of_nodes[node]));
    if named().any(|credit| credit == 0.0) || named().sum::<f64>() < (1.0 - MOST_UNNAMED) * total {
        return Err("the links and nodes that it names are not those that have a price".into());
    }
    let size = sides.paid / total;
    // Among many sizes of module, the solver may count on more capacity than any mix of them gives.
    let is_true = match conditions.scenario.settings.buys_modules() {
        true => at_most(shortfall.amount, overload, size),
        false => agree(shortfall.amount, overload, size),
    };
    if is_true { Ok(()) } else { Err(format!("its prices prove a shortfall of {overload}, not {}", shortfall.amount)) }
}
