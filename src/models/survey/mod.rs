//! What a network can survive with the capacity that it has: `check`, and the what-if of one failure.

mod availability;
mod bench;
mod results;
mod standing;
#[cfg(test)]
mod tests;

use super::flow::{Flows, routing_of};
use super::footprint::Footprint;
use super::network::{Network, State};
use super::{Halt, SolveError, on_threads, require_valid_where, stochastic};
use crate::optim::Stop;
use crate::plan::{Survey, WhatIf};
use crate::scenario::{Failure, Model, Place, Scenario, TableId, Target, UniqueNames};
use bench::Bench;
use rayon::prelude::*;
use standing::Standing;
use std::time::Instant;

/// Routes are kept for the first states alone, up to this many demands in all. More would fill the memory, and take
/// seconds to pack after a stop.
const MOST_KEPT_ROUTES: usize = 2_000_000;

/// What the network survives as it stands, or with capacity added to each link.
pub fn survey(scenario: &Scenario, added: Option<&[f64]>, stop: &Stop) -> Result<Survey, SolveError> {
    let started = Instant::now();
    require_routable(scenario, added)?;
    scenario.nothing_to_plan().map_or(Ok(()), |lack| Err(SolveError::Invalid(vec![lack])))?;
    on_threads(scenario, || {
        let standing = Standing::new(scenario, added);
        let network = Network::new(&standing.plain);
        let bench = Bench::new(&standing, &network);
        let footprint = Footprint::of_survey(&network.typed());
        let failures = standing.distinct(footprint.failures(scenario, stop)?);
        let stop = &stop.keeping_free(footprint.closing_memory(failures.len()));
        let futures = futures(&network, &failures);
        let count = failures.len() + futures.len();
        let kept_states = (MOST_KEPT_ROUTES / network.demands.len().max(1)).max(1);
        let examine = |position: usize| {
            let state = (!stop.is_due()).then(|| match failures.get(position) {
                Some(failure) => standing.state(&network, failure),
                None => futures[position - failures.len()].clone(),
            })?;
            let mut condition = match bench.examine(&state, stop) {
                Ok(condition) => condition,
                Err(Halt::Stopped) => return None,
                Err(halt) => return Some(Err(halt)),
            };
            condition.flows.take_if(|_| position >= kept_states);
            Some(Ok((state, condition)))
        };
        let (states, conditions): (Vec<_>, Vec<_>) =
            (0..count).into_par_iter().filter_map(examine).collect::<Result<_, _>>()?;
        let availability = availability::estimate(&bench, stop)?;
        let survey = results::survey(&bench, &states, &conditions, count, availability.as_ref());
        Ok(Survey { seconds: started.elapsed().as_secs_f64(), ..survey })
    })
}

/// The futures of the stochastic model, each under a name that no failure has.
fn futures(network: &Network<'_>, failures: &[Failure]) -> Vec<State> {
    if network.scenario.settings.model != Model::Stochastic {
        return Vec::new();
    }
    let mut names = UniqueNames::default();
    failures.iter().for_each(|failure| names.reserve(failure.name.clone()));
    let futures = stochastic::future_states(network).into_iter();
    futures.map(|future| State { name: names.claim(&future.name), ..future }).collect()
}

/// The traffic in one failure, on the network as it stands or with capacity added to each link.
pub fn what_if(
    scenario: &Scenario,
    added: Option<&[f64]>,
    failure: &Failure,
    stop: &Stop,
) -> Result<WhatIf, SolveError> {
    require_routable(scenario, added)?;
    let exists = |target| match target {
        Target::Link(row) => row < scenario.links.len(),
        Target::Node(row) => row < scenario.nodes.len(),
    };
    if !failure.effects.iter().all(|effect| exists(effect.target)) {
        return Err(SolveError::Failed(format!("\"{}\" hits something that is no longer there", failure.name)));
    }
    let standing = Standing::new(scenario, added);
    let network = Network::new(&standing.plain);
    let state = standing.state(&network, failure);
    let condition = Bench::new(&standing, &network).examine(&state, stop)?;
    let mut lost = vec![0.0; network.demands.len()];
    condition.lost.iter().for_each(|&(demand, volume)| lost[demand] += volume);
    let mut traffic = standing.plain.demands.clone();
    traffic.iter_mut().zip(network.volumes(&state)).for_each(|(demand, volume)| demand.volume = volume);
    let flows = condition.flows.iter().map(|flows: &Flows| (&state.name, flows));
    Ok(WhatIf {
        traffic,
        lost,
        peak_utilisation: condition.peak,
        routing: standing.own_routing(routing_of(flows)),
        cut_off: standing.cut_off(&network, &[state]),
    })
}

/// The futures' probabilities play no part here, so a planner may look at the network before listing any.
fn require_routable(scenario: &Scenario, added: Option<&[f64]>) -> Result<(), SolveError> {
    standing::obstacle(scenario).map_or(Ok(()), |reason| Err(SolveError::Failed(reason.into())))?;
    if added.is_some_and(|added| added.len() != scenario.links.len() || !added.iter().all(|added| *added >= 0.0)) {
        return Err(SolveError::Failed("the plan does not match the network's links".into()));
    }
    require_valid_where(scenario, |place| place != Place::Table(TableId::Futures))
}
