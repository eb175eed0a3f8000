//! What a network can survive with the capacity that it has: `check`, and the what-if of one failure.

mod availability;
mod condition;
mod planned;
mod results;
mod standing;
#[cfg(test)]
mod tests;

pub use planned::Planned;

use super::footprint::Footprint;
use super::general::go_on;
use super::network::{Network, State, StateId};
use super::{Halt, SolveError, describe, on_threads, require_valid_where};
use crate::optim::Stop;
use crate::plan::{Survey, WhatIf};
use crate::scenario::{Demand, Failure, Place, Scenario, TableId, Target, UniqueNames};
use condition::Condition;
use planned::Starts;
use rayon::prelude::*;
use standing::Standing;
use std::time::Instant;

/// Routes are kept for the first states alone, up to this many commodities in all. More would fill the memory, and
/// take seconds to pack after a stop.
const MOST_KEPT_ROUTES: usize = 2_000_000;
/// The same where the routes are long, and the plan has them anyway.
const MOST_KEPT_PLANNED_ROUTES: usize = 200_000;

/// A state that was tried, and what it showed.
struct Examined {
    id: StateId,
    state: State,
    condition: Condition,
}

/// What the network survives as it stands, or with a plan's capacity.
pub fn survey(scenario: &Scenario, planned: Option<Planned<'_>>, stop: &Stop) -> Result<Survey, SolveError> {
    let started = Instant::now();
    let added = planned.map(|planned| planned.added);
    require_routable(scenario, added)?;
    if let Some(lack) = scenario.nothing_to_plan() {
        return Err(SolveError::Invalid(vec![lack]));
    }
    on_threads(scenario, || {
        let standing = Standing::new(scenario, added);
        let network = &standing.network;
        let footprint = Footprint::of_survey(network);
        let failures = standing.distinct(footprint.failures(scenario, stop)?);
        let stop = &stop.keeping_free(footprint.closing_memory(failures.len()));
        let futures = futures(network, &failures);
        let count = failures.len() + futures.len();
        let starts = Starts::new(&standing, planned);
        let kept_routes = if starts.is_some() { MOST_KEPT_PLANNED_ROUTES } else { MOST_KEPT_ROUTES };
        let kept_states = (kept_routes / network.commodities.len().max(1)).max(1);
        let examine = |position: usize| {
            go_on(stop)?;
            let state = match failures.get(position) {
                Some(failure) => standing.state(failure),
                None => futures[position - failures.len()].clone(),
            };
            let effects = failures.get(position).map_or(&[][..], |failure| &failure.effects);
            let start = starts.as_ref().map(|starts| starts.flows_for(&state.name, effects));
            let mut condition = standing.examine(&state, start.as_ref(), stop)?;
            condition.flows.take_if(|_| position >= kept_states);
            Ok(Examined { id: StateId::new(position), state, condition })
        };
        let outcomes = (0..count).into_par_iter().map(examine);
        let examined: Vec<Examined> =
            outcomes.filter(|outcome| !matches!(outcome, Err(Halt::Stopped))).collect::<Result<_, Halt>>()?;
        let availability = availability::estimate(&standing, starts.as_ref(), stop)?;
        let survey = results::survey(&standing, &examined, count, availability.as_ref(), starts.is_some());
        Ok(Survey { seconds: started.elapsed().as_secs_f64(), ..survey })
    })
}

/// The futures of the stochastic model, each under a name that no failure has.
fn futures(network: &Network<'_>, failures: &[Failure]) -> Vec<State> {
    if !network.scenario.settings.model.rules().weighs_futures {
        return Vec::new();
    }
    let mut names = UniqueNames::default();
    for failure in failures {
        names.reserve(failure.name.clone());
    }
    let futures = network.future_states().into_iter();
    futures.map(|future| State { name: names.claim(&future.name), ..future }).collect()
}

/// The traffic in one failure, on the network as it stands or with a plan's capacity.
pub fn what_if(
    scenario: &Scenario,
    planned: Option<Planned<'_>>,
    failure: &Failure,
    stop: &Stop,
) -> Result<WhatIf, SolveError> {
    let added = planned.map(|planned| planned.added);
    require_routable(scenario, added)?;
    let exists = |target| match target {
        Target::Link(row) => row < scenario.links.len(),
        Target::Node(row) => row < scenario.nodes.len(),
    };
    if !failure.effects.iter().all(|effect| exists(effect.target)) {
        return Err(SolveError::Failed(format!("\"{}\" hits something that is no longer there", failure.name)));
    }
    let standing = Standing::new(scenario, added);
    let network = &standing.network;
    let state = standing.state(failure);
    let start = Starts::new(&standing, planned).map(|starts| starts.flows_for(&failure.name, &failure.effects));
    let condition = standing.examine(&state, start.as_ref(), stop)?;
    let mut lost = network.per_commodity(0.0);
    for loss in &condition.losses {
        lost[loss.commodity] += loss.volume;
    }
    let traffic = standing.demands.iter().chain(&standing.consumers).zip(network.volumes(&state));
    Ok(WhatIf {
        traffic: traffic.map(|(demand, volume)| Demand { volume, ..demand.clone() }).collect(),
        lost: lost.raw,
        peak_utilisation: condition.peak,
        routing: standing.routing(condition.flows.iter().map(|flows| (&state.name, flows))),
        cut_off: network.cut_off_list([&state]),
    })
}

/// The futures' probabilities play no part here, so a planner may look at the network before listing any.
fn require_routable(scenario: &Scenario, added: Option<&[f64]>) -> Result<(), SolveError> {
    if let Some(reason) = (describe(scenario.settings.model).survey_obstacle)(scenario) {
        return Err(SolveError::Failed(reason.into()));
    }
    if added.is_some_and(|added| added.len() != scenario.links.len() || !added.iter().all(|added| *added >= 0.0)) {
        return Err(SolveError::Failed("the plan does not match the network's links".into()));
    }
    require_valid_where(scenario, |place| place != Place::Table(TableId::Futures))
}
