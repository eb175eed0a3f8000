//! The link metrics under which the shortest routes make the most of the network.
//!
//! ```text
//! utilisation:  minimise  max over states s and links l of  load_sl(w) / (μ_sl u_l)
//! capacity:     minimise  Σ_l price of (max over states s of load_sl(w) / share_sl − u_l)
//! ```
//!
//! The loads follow from the whole metrics `w`. Finding the best is NP-hard, so this is a local search in the manner of
//! B. Fortz and M. Thorup, "Internet traffic engineering by optimizing OSPF weights", INFOCOM 2000. No metrics can beat
//! free routing, which gives the bound.

mod bound;
mod changes;
mod cooling;
pub(super) mod description;
mod landscape;
mod moves;
mod results;
mod starts;
#[cfg(test)]
mod tests;
mod words;

use super::Halt;
use super::capacity::catalogue::{Catalogue, relaxed};
use super::capacity::{self, shortest};
use super::general::tidy;
use super::incumbent::{Found, Incumbent};
use super::monitor::Monitor;
use super::network::{AssetVec, Network};
use super::sizing::ResourcePrices;
use crate::plan::solution::sizing::{Decision, MetricChange, SideResults, Solution};
use crate::plan::{self, Plan, Run, Termination};
use crate::scenario::{Scenario, Settings};
use landscape::{Landscape, Tuning};
use std::sync::Arc;

/// The bound can seldom be reached, so without a time limit a run ends after so many seconds.
const USUAL_SECONDS: f64 = 10.0;

const SETTLED: &str = "the search found nothing better. The bound is that of free routing, which is often out of reach";
const HAD_ITS_TIME: &str =
    "a longer search may gain a little. The bound is that of free routing, which is often out of reach";
const NONE_FIT: &str = "under all the metrics that were tried, some link or node needs more than it may get, though free \
                        routing would fit; allow more capacity, more changes or more time";

type Best<'a, 'm> = Incumbent<'a, 'm, Arc<Tuning>, Vec<ResourcePrices>>;

fn time_limit(settings: &Settings) -> f64 {
    settings.time_limit.unwrap_or(USUAL_SECONDS)
}

/// The network as the goal sees it, and what may be bought.
fn market(scenario: &Scenario) -> (Network<'_>, AssetVec<Catalogue>) {
    let (network, catalogues) = relaxed(scenario);
    (if scenario.settings.seeks_utilisation() { network.without_load_limits() } else { network }, catalogues)
}

fn solve(scenario: &Scenario, _: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    monitor.stop = monitor.stop.within(Some(time_limit(&scenario.settings)));
    let (network, catalogues) = market(scenario);
    let states = network.states_to_plan_for(monitor)?;
    let instance = &capacity::instance(network, states);
    let landscape = &Landscape::new(instance, &catalogues);
    let mut best: Best<'_, '_> = Incumbent::new(monitor, |tuning: &Arc<Tuning>, _| results::preview(landscape, tuning));
    best.prove(0.0, Vec::new);

    let start = starts::best(landscape, best.stop());
    best.offer(start.objective, start.clone());
    if let Some(infeasible) = bound::prove(landscape, &start, &mut best)? {
        return Ok(infeasible);
    }
    let is_fixed = scenario.settings.max_changes == Some(0.0);
    let (found, has_settled) = if is_fixed { (start, true) } else { cooling::search(landscape, start, &mut best) };
    match has_settled {
        true => best.monitor.end(Termination::MethodExhausted, SETTLED),
        false => best.monitor.end(Termination::TimeLimit, HAD_ITS_TIME),
    }
    if !found.objective.is_finite() {
        return Ok(Plan { reason: Some(NONE_FIT.into()), ..Plan::default() });
    }
    let (found, changes) = changes::fewest_in_order(landscape, found, best.stop());
    let bound = best.certified_bound().unwrap_or(0.0);
    let Found { certificate: proof, .. } = best.finish();
    Ok(plan(landscape, &found, changes, &proof.unwrap_or_default(), (!is_fixed).then_some(bound)))
}

/// With no bound given, these are the only metrics that are allowed.
fn plan(
    landscape: &Landscape<'_>,
    found: &Tuning,
    mut changes: Vec<MetricChange>,
    proof: &[ResourcePrices],
    bound: Option<f64>,
) -> Plan {
    let instance = landscape.instance;
    let mut plan = if instance.network.scenario.settings.seeks_utilisation() {
        let decision = instance.decision(&instance.network.per_asset(0.0));
        let solution = Solution { decision, certificate: None, side_results: SideResults::default() };
        instance.plan_without_routes(solution, &[("utilisation", found.objective)], found.objective)
    } else {
        shortest::buy(instance, landscape.catalogues, &found.routers, &found.peaks)
    };
    let Some(plan::Solution::Sizing(solution)) = &mut plan.solution else { return plan };
    changes.last_mut().into_iter().for_each(|last| last.objective = plan.objective);
    solution.decision = Decision { metrics: found.metrics.clone(), ..std::mem::take(&mut solution.decision) };
    solution.certificate = Some(instance.certificate(proof));
    solution.side_results.changes = changes;
    Plan { bound: bound.map(tidy).or(plan.bound), ..plan }
}
