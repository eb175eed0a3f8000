//! Checks the claim that no plan exists, and the shortfalls that explain it.

use super::bound::{self, Account};
use super::in_each_state;
use super::orders::Orders;
use super::prices::{Market, Priced};
use super::works::Catalogue;
use crate::plan::Plan;
use crate::plan::solution::modernise::{Certificate, Infeasibility, Limit, Overload, Shortfall, Traffic};
use crate::plan::verify::claims::CutOffList;
use crate::plan::verify::conditions::Conditions;
use crate::plan::verify::{Verdict, at_most, part};
use crate::scenario::{Direction, Scenario};

/// The traffic must pay more than the capacities earn by this share.
const MARGIN: f64 = 1e-10;

pub fn check(scenario: &Scenario, plan: &Plan) -> Verdict<bool> {
    let Infeasibility { overload, certificate } = part(plan)?;
    let conditions = Conditions::new(scenario)?;
    let orders = Orders::new(&conditions);
    let cut_off = CutOffList::read(plan, conditions.names())?;
    in_each_state(&conditions, |state| {
        let condition = conditions.condition(state);
        orders.dues(state, &condition).cut_off_is_listed(condition.name, &cut_off)
    })?;
    if let Some(overload) = overload {
        names_what_is_there(&orders, overload)?;
    }
    let Some(certificate) = certificate else { return Ok(false) };

    let priced_overload = overload.as_ref().filter(|overload| overload.is_priced(scenario));
    let market = Market {
        orders: &orders,
        catalogue: &Catalogue::new(scenario).largest_for_free(),
        weights: &vec![0.0; conditions.len()],
        is_elastic: priced_overload.is_some(),
    };
    let states = market.read(certificate)?;
    let account = bound::account(&market, &states);
    let is_proven = account.surplus() > MARGIN * account.earned;
    if !is_proven {
        let Account { paid, earned, .. } = account;
        return Err(format!("at its prices the traffic pays {paid}, and the capacities are worth {earned}"));
    }
    if let Some(overload) = priced_overload {
        amounts_match(&market, certificate, &states, &overload.shortfalls, account)?;
    }
    Ok(true)
}

fn names_what_is_there(orders: &Orders<'_>, overload: &Overload) -> Verdict {
    let states = orders.conditions.len();
    overload.stranded.map(|traffic| orders.of_traffic(traffic)).transpose()?;
    let is_sound = |shortfall: &Shortfall| {
        let is_there = match shortfall.of {
            Limit::Link(row) => (row as usize) < orders.scenario.links.len(),
            Limit::Supply(row) => (row as usize) < orders.scenario.supplies.len(),
        };
        is_there && (shortfall.state as usize) < states && shortfall.amount > 0.0 && shortfall.amount.is_finite()
    };
    let is_sound = overload.shortfalls.iter().all(is_sound)
        && overload.shortfalls.is_sorted_by(|one, next| one.amount >= next.amount)
        && overload.examined.is_none_or(|examined| (examined as usize) < states);
    if is_sound { Ok(()) } else { Err("its shortfalls are not those of any link or source in any state".into()) }
}

/// At the duals of the least overload, every overloaded row has the highest toll. So the shortfalls must make up all
/// that the traffic pays too much, and at that toll come to no more.
fn amounts_match(
    market: &Market<'_>,
    certificate: &Certificate,
    states: &[Priced<'_>],
    shortfalls: &[Shortfall],
    account: Account,
) -> Verdict {
    let tolls = states.iter().flat_map(|state| state.tolls.iter().flatten().chain(state.supply_tolls.values()));
    let highest = tolls.copied().fold(0.0, f64::max);
    let mut relief = 0.0;
    let mut total = 0.0;
    for shortfall in shortfalls {
        total += shortfall.amount * highest;
        let Ok(position) = certificate.states.binary_search_by_key(&shortfall.state, |prices| prices.state) else {
            continue;
        };
        relief += shortfall.amount * toll_on(market, &states[position], shortfall.of)?;
    }
    let excess = account.paid - account.earned;
    let traffic = highest * states.iter().map(|state| state.dues.traffic).sum::<f64>();
    if !at_most(excess, relief, traffic) {
        return Err("its prices show that the traffic would still not fit with the shortfalls made up".into());
    }
    if !at_most(total, excess, traffic) {
        return Err("its shortfalls come to more than its prices prove".into());
    }
    Ok(())
}

/// What one more unit of a link or a supply would earn.
fn toll_on(market: &Market<'_>, state: &Priced<'_>, limit: Limit) -> Verdict<f64> {
    match limit {
        Limit::Link(row) => {
            let [forward, backward] = state.tolls[market.catalogue.links[row as usize].sizes.start];
            let is_shared = market.orders.scenario.links[row as usize].direction == Direction::Shared;
            Ok(if is_shared { forward } else { forward + backward })
        }
        Limit::Supply(row) => {
            let source = market.orders.of_traffic(Traffic::Product(row))?;
            Ok(state.supply_tolls.get(&source).copied().unwrap_or(0.0))
        }
    }
}
