//! The check of a transport plan: its shipments against every limit, its bill, and its bound.

mod bound;
mod market;
mod portions;
mod shortfall;
mod tally;

use super::claims::{bound_is_proven, cost_lines};
use super::{Check, Faults, Verdict, at_most, part};
use crate::plan::Plan;
use crate::plan::solution::transport::{Bill, Solution};
use crate::scenario::Scenario;
use bound::Trade;
use market::{Market, Place};
use rustc_hash::FxHashMap;
use tally::Tally;

pub(super) const CHECK: Check = Check { plan: check, infeasibility: shortfall::check };

fn check(scenario: &Scenario, plan: &Plan) -> Result<Option<f64>, Faults> {
    let Solution { decision, certificate, side_results } = part(plan)?;
    let market = Market::new(scenario);
    let mut tally = Tally::default();
    for (number, shipment) in (1..).zip(&decision.shipments) {
        let fault = || format!("its shipment {number} is not a way from a source to a consumer");
        tally.add(&market, shipment).ok_or_else(fault)?;
    }
    tally.nodes_and_lanes(&market)?;
    let (made, short) = (portions::made(&market, decision)?, portions::short(&market, decision)?);
    let bill = Bill {
        making: made.cost,
        carriage: tally.carriage,
        transit: tally.transit,
        surcharges: tally.links(&market)?,
        stock: tally.stock(&market, &made.volumes)?,
        backlog: tally.backlog(&market, &short.volumes)?,
        shortage: short.cost,
    };
    if market.is_stable() {
        tally.shares(&market)?;
    }
    cost_lines(plan, &bill.lines())?;
    if let Some(unrestricted) = &side_results.unrestricted {
        compare(&market, unrestricted, &bill)?;
    }
    let trade = Trade::new(&market, certificate)?;
    if plan.bound.is_none() {
        return Ok(None);
    }
    Ok(bound_is_proven(&scenario.settings, plan, trade.bound(f64::INFINITY), 1.0)?)
}

/// The plan without stable suppliers is not kept, so this asks only that its bill could be true.
fn compare(market: &Market, unrestricted: &Bill, own: &Bill) -> Verdict {
    let is_possible = market.is_stable()
        && unrestricted.lines().iter().all(|line| is_amount(line.1))
        && (unrestricted.surcharges == 0.0 || !market.scenario.surcharges.is_empty())
        && at_most(unrestricted.total(), own.total(), 1.0);
    if is_possible { Ok(()) } else { Err("its cost without stable suppliers cannot be true".into()) }
}

/// A finite number, and not below zero.
fn is_amount(number: f64) -> bool {
    (0.0..f64::INFINITY).contains(&number)
}

/// By place and period.
type ByPlace<'a> = FxHashMap<(Place<'a>, usize), f64>;

fn look_up<'a>(figures: &ByPlace<'a>, place: Place<'a>, period: usize) -> f64 {
    figures.get(&(place, period)).copied().unwrap_or(0.0)
}
