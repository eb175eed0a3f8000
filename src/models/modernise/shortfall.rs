//! Why no plan exists: the least overload that would carry the traffic with every candidate built, and the Farkas
//! prices that prove it.

use super::domain::Domain;
use super::instance::Instance;
use super::relaxation::{Aim, Column, Relaxation};
use super::router::Router;
use super::tolerances::{NOTICEABLE, UNSERVED};
use super::unsplit;
use crate::graph::LinkId;
use crate::models::general::tidy;
use crate::models::monitor::Monitor;
use crate::models::network::StateId;
use crate::models::{Halt, infeasibility};
use crate::optim::Stop;
use crate::plan::solution::modernise::{Certificate, Infeasibility, Overload, Shortfall};
use crate::plan::{self, Plan};
use std::collections::BTreeMap;

/// A program with more blocks than this would take far longer to explain the answer than it took to find it.
const MOST_BLOCKS: usize = 50_000;
/// The overload is scaled as if it might be this many times the traffic of a state.
const OVERLOAD_OVER_TRAFFIC: f64 = 100.0;

/// The infeasible plan. It must already be proven that there is no other.
pub fn explain(instance: &Instance<'_>, monitor: &Monitor<'_>) -> Plan {
    let mut found = Infeasibility { overload: None, certificate: None };
    if let Err(halt) = work_out(instance, monitor, &mut found) {
        monitor.note_error(&halt);
    }
    let plan_of = |found: Infeasibility| Plan { cut_off: instance.cut_off.clone(), ..infeasibility::plan(found) };
    let plan = plan_of(found.clone());
    // Where the traffic only just fails to fit, the prices are too rough to prove it.
    match found.certificate.is_none() || plan::check(instance.scenario, &plan).is_ok() {
        true => plan,
        false => plan_of(Infeasibility { certificate: None, ..found }),
    }
}

/// Fills in as much as there is time for.
fn work_out(instance: &Instance<'_>, monitor: &Monitor<'_>, found: &mut Infeasibility) -> Result<(), Halt> {
    let states = suspects(instance, &monitor.stop);
    let largest = Domain::only(&instance.largest());
    let (overload, duals) = least_overload(instance, &states, &largest, monitor)?;
    let overload = found.overload.insert(overload);
    found.certificate = match overload.is_priced(instance.scenario) {
        true => duals,
        false => Relaxation::new(instance, Aim::Service, &states, 1.0, &monitor.stop)?.farkas_prices(&largest)?,
    };
    Ok(())
}

/// Every state or, of very many, the normal one and the first that greedy routing fails on.
fn suspects(instance: &Instance<'_>, stop: &Stop) -> Vec<StateId> {
    let most = (MOST_BLOCKS / instance.commodity_count().max(1)).max(2);
    if instance.states.len() <= most {
        return instance.states.keys().collect();
    }
    let levels = instance.largest();
    let mut router = Router::new(instance, instance.single_path);
    let normal = router.route_normal(&levels).ok();
    let is_blocked =
        |&state: &StateId| normal.as_ref().is_none_or(|normal| router.route(&levels, state, normal).is_err());
    let failures = instance.failures().take_while(|_| !stop.is_due()).filter(is_blocked);
    std::iter::once(StateId::NORMAL).chain(failures).take(most).collect()
}

/// With the duals of its relaxation.
fn least_overload(
    instance: &Instance<'_>,
    states: &[StateId],
    largest: &Domain,
    monitor: &Monitor<'_>,
) -> Result<(Overload, Option<Certificate>), Halt> {
    let traffic = instance.states.iter().map(|state| state.traffic).fold(0.0, f64::max);
    let mut relaxation =
        Relaxation::new(instance, Aim::Overload, states, OVERLOAD_OVER_TRAFFIC * traffic, &monitor.stop)?;
    let mut duals = None;
    relaxation.solve(largest, f64::INFINITY, &mut |_, certificate| duals = Some(certificate()))?;
    let examined = (states.len() < instance.states.len()).then_some(states.len() as u32);
    let mut overload = overload_of(instance, relaxation.master.in_use(), examined);
    if instance.single_path
        && overload.shortfalls.is_empty()
        && let Some(values) = unsplit::choose_routes(&mut relaxation, monitor)?
    {
        overload = overload_of(instance, relaxation.master.used_by(&values), examined);
    }
    Ok((overload, duals))
}

fn overload_of<'a>(
    instance: &Instance<'_>,
    used: impl Iterator<Item = (&'a Column, f64)>,
    examined: Option<u32>,
) -> Overload {
    let mut amounts = BTreeMap::<(StateId, LinkId), f64>::new();
    let mut stranded = None;
    for (column, value) in used {
        match *column {
            Column::Overload { state, resource } if value > UNSERVED => {
                let amount = amounts.entry((state, instance.lane_of(resource))).or_default();
                *amount = amount.max(tidy(value * instance.capacity_unit(state, resource)));
            }
            Column::Unserved { commodity, .. } if value > NOTICEABLE => {
                stranded.get_or_insert(instance.traffic[commodity]);
            }
            _ => {}
        }
    }
    let shortfall = |((state, lane), amount): ((StateId, LinkId), f64)| Shortfall {
        state: state.index() as u32,
        of: instance.lanes[lane].of,
        amount,
    };
    let mut shortfalls: Vec<Shortfall> = amounts.into_iter().map(shortfall).collect();
    shortfalls.sort_by(|a, b| b.amount.total_cmp(&a.amount));
    Overload { shortfalls, stranded, examined }
}
