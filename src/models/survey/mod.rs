//! What a network can survive with the capacity that it has: `check`, and the what-if of one failure.

mod availability;
mod bench;
mod results;
#[cfg(test)]
mod tests;

use super::flow::routing_of;
use super::network::Network;
use super::{Halt, SolveError, on_threads, require_valid_where};
use crate::optim::Stop;
use crate::plan::{Survey, WhatIf};
use crate::scenario::{Failure, Place, Scenario, TableId, Target};
use bench::Bench;
use rayon::prelude::*;
use std::time::Instant;

/// What the network survives as it stands, or with capacity added to each link.
pub fn survey(scenario: &Scenario, added: Option<&[f64]>, stop: &Stop) -> Result<Survey, SolveError> {
    let started = Instant::now();
    require_routable(scenario, added)?;
    on_threads(scenario, || {
        let network = Network::new(scenario);
        let (failures, bench) = (scenario.states().map_err(SolveError::Failed)?, Bench::new(&network, added));
        let examine = |failure: &Failure| {
            let state = (!stop.is_due()).then(|| network.state(failure))?;
            match bench.examine(&state, stop) {
                Err(Halt::Stopped) => None,
                condition => Some(condition.map(|condition| (state, condition))),
            }
        };
        let (states, conditions): (Vec<_>, Vec<_>) =
            failures.par_iter().filter_map(examine).collect::<Result<_, _>>()?;
        let complete = states.len() == failures.len();
        let availability = availability::estimate(&bench, stop)?;
        let survey = results::survey(&bench, &states, &conditions, availability.as_ref());
        Ok(Survey { complete, seconds: started.elapsed().as_secs_f64(), ..survey })
    })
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
    let network = Network::new(scenario);
    let state = network.state(failure);
    let condition = Bench::new(&network, added).examine(&state, stop)?;
    let mut lost = vec![0.0; scenario.demands.len()];
    condition.lost.iter().for_each(|&(demand, volume)| lost[demand] += volume);
    Ok(WhatIf {
        lost,
        peak_utilisation: condition.peak,
        routing: routing_of([(&state.name, &condition.flows)].into_iter()),
        cut_off: network.cut_off_list(&[state]),
    })
}

/// Futures play no part here, so a planner may look at the network before listing any.
fn require_routable(scenario: &Scenario, added: Option<&[f64]>) -> Result<(), SolveError> {
    if added.is_some_and(|added| added.len() != scenario.links.len() || !added.iter().all(|added| *added >= 0.0)) {
        return Err(SolveError::Failed("the plan does not match the network's links".into()));
    }
    require_valid_where(scenario, |place| place != Place::Table(TableId::Futures))
}
