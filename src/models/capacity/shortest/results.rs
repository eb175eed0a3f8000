//! The tables of a plan whose traffic takes the shortest routes.

use crate::models::capacity::results::{asset_costs, failures_table, purchases};
use crate::models::latency::Latencies;
use crate::models::network::{State, StateId};
use crate::models::reporting::Coverage;
use crate::models::routers::{Gauge, Routers, with_loads};
use crate::models::sizing::{Instance, demands_table};
use crate::models::utilisation::{ON_SHORTEST_ROUTES, Utilisation};
use crate::optim::Stop;
use crate::plan::Findings;
use crate::plan::solution::sizing::{Attribution, Decision};
use rayon::prelude::*;
use std::sync::{Mutex, PoisonError};

/// Of a plan that buys capacity.
pub fn findings(instance: &Instance<'_>, decision: &Decision, routers: &Routers) -> Findings {
    let routing = routers.routing(&instance.network, instance.states.iter());
    let attribution = attribution(instance, decision, routers);
    let mut findings = purchases(instance, decision, &routing, &attribution);
    let failures = failures_table(instance, &routing, None, &attribution);
    with_traffic(instance, decision, routers, &attribution.needed_for, &mut findings);
    findings.tables.push(failures);
    Findings { routing, ..findings }
}

/// Each addition is put down to the first state that needs all of it.
fn attribution(instance: &Instance<'_>, decision: &Decision, routers: &Routers) -> Attribution {
    let gauge = Gauge::new(&instance.network, &instance.states);
    let worst = gauge.peaks(routers, &Stop::default()).unwrap_or_else(|_| gauge.no_peaks()).states;
    let mut bill_shares = vec![0.0; instance.states.len()];
    for (state, cost) in worst.iter().zip(asset_costs(instance.network.scenario, decision)) {
        bill_shares[state.index()] += cost;
    }
    let needed_for = worst.iter().zip(instance.added_by(decision)).map(|(it, added)| (added > 0.0).then(|| it.index()));
    Attribution { needed_for: needed_for.collect(), bill_shares }
}

/// Adds the loads and the utilisation to the links, which must be the first table, and then the tables of the demands.
/// Returns each state's utilisation.
pub fn with_traffic(
    instance: &Instance<'_>,
    decision: &Decision,
    routers: &Routers,
    needed_for: &[Option<usize>],
    findings: &mut Findings,
) -> Vec<Utilisation> {
    let (network, scenario) = (&instance.network, instance.network.scenario);
    let (added, latencies) = (instance.added_by(decision), Latencies::new(scenario).map(Mutex::new));
    let utilisation = |(position, state): (usize, &State)| {
        latencies.iter().for_each(|latencies| routers.note_lengths(network, (position, state), latencies));
        routers.see(network, state, &added).utilisation()
    };
    let each: Vec<_> = instance.states.raw.par_iter().enumerate().map(utilisation).collect();
    instance.show_utilisation(findings, &each, ON_SHORTEST_ROUTES, needed_for);
    let links = with_loads(findings.tables.remove(0), network, routers);
    findings.tables.insert(0, links);

    let name = |state: usize| instance.states[StateId::new(state)].name.clone();
    match latencies.map(|latencies| latencies.into_inner().unwrap_or_else(PoisonError::into_inner)) {
        Some(latencies) => {
            findings.tables.push(latencies.add_to(demands_table(scenario), scenario, Coverage::All, name));
            findings.tables.extend(latencies.breaches(scenario, name));
        }
        None => findings.tables.push(demands_table(scenario)),
    }
    each
}
