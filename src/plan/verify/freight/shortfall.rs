//! The check that no freight plan exists.

use super::bound::{Market, Objective};
use super::{Railway, routes};
use crate::plan::Plan;
use crate::plan::solution::freight::{Certificate, Infeasibility};
use crate::plan::verify::{SHARE_OF_TRAFFIC, Verdict, at_most, part};
use crate::scenario::Scenario;

/// A shortfall below this share of the orders may be no more than the rounding of its sums.
const ROUNDING_OF_SUMS: f64 = 1e-13;

pub fn check(scenario: &Scenario, plan: &Plan) -> Verdict<bool> {
    let infeasibility: &Infeasibility = part(plan)?;
    let (Infeasibility::NoWagon { order } | Infeasibility::NoRoute { order } | Infeasibility::Shortfall { order, .. }) =
        *infeasibility;
    let demand = scenario.demands.get(order).filter(|it| it.penalty.is_none() && it.volume > 0.0);
    let demand = demand.ok_or("the order that it blames need not be carried")?;
    let railway = &Railway::new(scenario);
    match infeasibility {
        Infeasibility::NoWagon { .. } if scenario.loads.iter().any(|load| load.cargo == demand.cargo) => {
            Err(format!("some wagon does take the order \"{}\"", demand.name))
        }
        Infeasibility::NoRoute { .. } if has_route(railway, order) => {
            Err(format!("the order \"{}\" does have an open route", demand.name))
        }
        Infeasibility::NoWagon { .. } | Infeasibility::NoRoute { .. } => Ok(true),
        Infeasibility::Shortfall { volume, certificate, .. } => falls_short(railway, order, *volume, certificate),
    }
}

fn has_route(railway: &Railway<'_>, order: usize) -> bool {
    let freedom = &railway.freedoms[order];
    let length = |step| if routes::is_open(railway.scenario, step) { 0.0 } else { f64::INFINITY };
    let is_joined = |&[from, to]: &[usize; 2]| railway.exits.distances(from, length)[to].is_finite();
    !freedom.listed.is_empty() || freedom.free_ends.iter().any(is_joined)
}

fn falls_short(railway: &Railway<'_>, order: usize, volume: f64, certificate: &Certificate) -> Verdict<bool> {
    let orders = &railway.scenario.demands;
    let market = Market::new(railway, certificate, Objective::FirmVolume)?;
    let gains = market.gains();
    let firm: f64 = orders.iter().filter(|order| order.penalty.is_none()).map(|order| order.volume).sum();
    let proven = firm - market.bound(&gains);
    if !(volume > 0.0 && proven.is_finite() && at_most(volume, proven, SHARE_OF_TRAFFIC * firm)) {
        return Err(format!("it says that {volume} cannot be carried, but its prices prove only {}", proven.max(0.0)));
    }
    if gains[order] >= 1.0 {
        return Err(format!("its prices put nothing in the way of the order \"{}\"", orders[order].name));
    }
    Ok(proven > ROUNDING_OF_SUMS * firm)
}
