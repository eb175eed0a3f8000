//! What a network can survive with the capacity that it has: `check`, and the what-if of one failure.

mod availability;
mod balance;
mod condition;
pub mod disasters;
mod levels;
mod loads;
mod planned;
mod results;
mod standing;
mod strain;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod tests_of_balance;
#[cfg(test)]
mod tests_of_rules;
mod years;

pub use planned::Planned;

use super::flow::Flows;
use super::footprint::Footprint;
use super::general::go_on;
use super::latency::Latencies;
use super::network::{Network, State};
use super::{Halt, SolveError, describe, on_threads, require_valid_where};
use crate::optim::Stop;
use crate::plan::{Survey, WhatIf};
use crate::scenario::{Demand, Failure, Phase, Place, Scenario, TableId, Target, UniqueNames};
use balance::Levelling;
use condition::{Condition, FULL};
use loads::LinkLoads;
use planned::Starts;
use rayon::prelude::*;
use results::Tried;
use standing::Standing;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

/// Routes are kept for the first states alone, up to this many commodities in all. More would fill the memory, and
/// take seconds to pack after a stop.
const MOST_KEPT_ROUTES: usize = 2_000_000;
/// The same where the routes are long, and the plan has them anyway.
const MOST_KEPT_PLANNED_ROUTES: usize = 200_000;
/// Up to this many links times states, the balanced routing takes a moment.
const MOST_WORK_BALANCED_AT_ONCE: usize = 5_000;
/// The same for the links of one what-if.
const MOST_LINKS_BALANCED_AT_ONCE: usize = 70;
/// On a larger network it gets so many seconds, for the states that are overloaded.
const SECONDS_OF_QUICK_BALANCING: f64 = 1.0;

/// How far a survey goes for the balanced routing. Losses and peaks are the same either way.
#[derive(Clone, Copy)]
pub enum Balancing<'a> {
    /// As far as it is quick, which on a small network is all the way.
    Quick,
    /// In every state, however long it takes, and never on a plan's own routes. The observer hears of each state that is done.
    Whole(&'a (dyn Fn() + Sync)),
}

/// A state that was tried, and what it showed.
struct Examined {
    /// Among all that there were to try.
    position: usize,
    state: State,
    condition: Condition,
}

/// What the network survives as it stands, or with a plan's capacity. The losses come first. If a time limit is set,
/// what is left of it goes to the balanced routing of a large network.
pub fn survey(scenario: &Scenario, planned: Option<Planned<'_>>, stop: &Stop) -> Result<Survey, SolveError> {
    let started = Instant::now();
    let quick = survey_with(scenario, planned, Balancing::Quick, stop)?;
    // Where a plan's own routes fit, there is no bottleneck to find.
    let fits_as_planned = quick.is_on_planned_routes && quick.strain.has_all_bottlenecks;
    if !quick.can_be_refined() || fits_as_planned || scenario.settings.time_limit.is_none() {
        return Ok(quick);
    }
    let refined = survey_with(scenario, planned, Balancing::Whole(&|| {}), stop).ok();
    let best = refined.filter(|refined| refined.is_complete() && !stop.is_due()).unwrap_or(quick);
    Ok(Survey { seconds: started.elapsed().as_secs_f64(), ..best })
}

pub fn survey_with(
    scenario: &Scenario,
    planned: Option<Planned<'_>>,
    balancing: Balancing<'_>,
    stop: &Stop,
) -> Result<Survey, SolveError> {
    let started = Instant::now();
    require_routable(scenario, planned)?;
    if let Some(lack) = scenario.nothing_to_plan() {
        return Err(SolveError::Invalid(vec![lack]));
    } else if scenario.settings.plans_years() {
        return years::survey(scenario, planned, balancing, stop);
    }
    on_threads(scenario, || {
        let standing = Standing::new(scenario, planned);
        let network = &standing.network;
        let footprint = Footprint::of_survey(network);
        let failures = standing.distinct(footprint.failures(scenario, stop)?);
        let stop = &stop.keeping_free(footprint.closing_memory(failures.len()));
        let futures = futures(network, &failures);
        let count = failures.len() + futures.len();
        let starts = Starts::new(&standing, planned.filter(|_| matches!(balancing, Balancing::Quick)));
        let kept_routes = if starts.is_some() { MOST_KEPT_PLANNED_ROUTES } else { MOST_KEPT_ROUTES };
        let kept_states = (kept_routes / network.commodities.len().max(1)).max(1);
        let latencies = Latencies::new(scenario).map(Mutex::new);
        let loads = Mutex::new(LinkLoads::default());
        let briefly = stop.within(Some(SECONDS_OF_QUICK_BALANCING));
        let levelling = match balancing {
            Balancing::Quick if scenario.links.len() * count > MOST_WORK_BALANCED_AT_ONCE => {
                Levelling { above: FULL, stop: &briefly }
            }
            _ => Levelling { above: 0.0, stop },
        };
        let examine = |position: usize| {
            go_on(stop)?;
            let state = match failures.get(position) {
                Some(failure) => standing.state(failure),
                None => futures[position - failures.len()].clone(),
            };
            let effects = failures.get(position).map_or(&[][..], |failure| &failure.effects);
            let start = starts.as_ref().map(|starts| starts.flows_for(&state.name, effects));
            let mut condition = standing.examine_with(&state, start.as_ref(), Some(levelling), stop)?;
            let each_way = std::mem::take(&mut condition.loads);
            loads.lock().unwrap_or_else(PoisonError::into_inner).note(position, &state.name, &each_way);
            if let Some((latencies, flows)) = latencies.as_ref().zip(condition.flows.as_ref()) {
                note_routes(latencies, network, flows, position, state.phase);
            } else if let Some((latencies, routers)) = latencies.as_ref().zip(standing.routers.as_ref()) {
                routers.note_lengths(network, (position, &state), latencies);
            }
            condition.flows.take_if(|_| position >= kept_states);
            if let Balancing::Whole(observer) = balancing {
                observer();
            }
            Ok(Examined { position, state, condition })
        };
        stop.expect_steps(count);
        let outcomes = (0..count).into_par_iter().map(examine).inspect(|it| it.iter().for_each(|_| stop.count_step()));
        let examined: Vec<Examined> =
            outcomes.filter(|outcome| !matches!(outcome, Err(Halt::Stopped))).collect::<Result<_, Halt>>()?;
        let availability = availability::estimate(&standing, starts.as_ref(), stop)?;
        let latencies = latencies.map(|latencies| latencies.into_inner().unwrap_or_else(PoisonError::into_inner));
        let tried = Tried {
            standing: &standing,
            examined: &examined,
            count,
            availability,
            latencies,
            is_on_planned_routes: starts.is_some(),
        };
        let mut survey = tried.survey();
        if !standing.only_connects() {
            survey.strain.loads = loads.into_inner().unwrap_or_else(PoisonError::into_inner).finish();
        }
        survey.findings.tables.extend(disasters::table(&standing, &failures, &examined));
        Ok(Survey { seconds: started.elapsed().as_secs_f64(), ..survey })
    })
}

/// Done as each state is examined, since not every state's routes are kept.
fn note_routes(latencies: &Mutex<Latencies>, network: &Network<'_>, flows: &Flows, state: usize, phase: Phase) {
    let mut latencies = latencies.lock().unwrap_or_else(PoisonError::into_inner);
    for (commodity, path, _) in flows.iter().filter(|(_, path, _)| !path.is_empty()) {
        let lengths = latencies.measure(network.rows_on(network.needed_part(commodity, path)));
        latencies.note(commodity.index(), lengths, state, phase);
    }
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
    require_routable(scenario, planned)?;
    let exists = |target| match target {
        Target::Link(row) => row < scenario.links.len(),
        Target::Node(row) => row < scenario.nodes.len(),
    };
    if !failure.effects.iter().all(|effect| exists(effect.target)) {
        return Err(SolveError::Failed(format!("\"{}\" hits something that is no longer there", failure.name)));
    }
    let standing = Standing::new(scenario, planned);
    let network = &standing.network;
    let state = standing.state(failure);
    let start = Starts::new(&standing, planned).map(|starts| starts.flows_for(&failure.name, &failure.effects));
    let patience =
        stop.within((scenario.links.len() > MOST_LINKS_BALANCED_AT_ONCE).then_some(SECONDS_OF_QUICK_BALANCING));
    let condition =
        standing.examine_with(&state, start.as_ref(), Some(Levelling { above: 0.0, stop: &patience }), stop)?;
    let mut lost = network.per_commodity(0.0);
    for loss in &condition.losses {
        lost[loss.commodity] += loss.volume;
    }
    let traffic = standing.demands.iter().chain(&standing.consumers).zip(network.volumes(&state));
    Ok(WhatIf {
        traffic: traffic.map(|(demand, volume)| Demand { volume, ..demand.clone() }).collect(),
        lost: lost.raw,
        at_failed_nodes: standing.volume_at_failed_nodes(&state),
        peak_utilisation: condition.peak.utilisation,
        peak_share_of_limit: condition.peak.share_of_limit,
        routing: standing.routing([(&state, condition.flows.as_ref())].into_iter()),
        cut_off: network.cut_off_list([&state]),
    })
}

/// The futures' probabilities play no part here, so a planner may look at the network before listing any.
fn require_routable(scenario: &Scenario, planned: Option<Planned<'_>>) -> Result<(), SolveError> {
    if let Some(reason) = (describe(scenario.settings.model).survey_obstacle)(scenario) {
        return Err(SolveError::Failed(reason.into()));
    }
    if let Some(Planned { added, throughput, metrics, .. }) = planned {
        let suits = |amounts: &[f64], count| amounts.len() == count && amounts.iter().all(|&amount| amount >= 0.0);
        let are_metrics = metrics.len() == added.len() && !metrics.as_flattened().contains(&0);
        if !suits(added, scenario.links.len()) || !(metrics.is_empty() || are_metrics) {
            return Err(SolveError::Failed("the plan does not match the network's links".into()));
        } else if !throughput.is_empty() && !suits(throughput, scenario.nodes.len()) {
            return Err(SolveError::Failed("the plan does not match the network's nodes".into()));
        }
    }
    require_valid_where(scenario, |place| place != Place::Table(TableId::Futures))
}
