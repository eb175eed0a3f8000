//! Which candidate links to build, and in what size, so that the traffic is cheapest to carry and survives.
//!
//! This is multicommodity capacitated network design with local rerouting. A *lane* `e` is a link in one size, and
//! `z_e` says whether it is built. `x` is the normal flow and `x^t` the emergency flow in the failure `t`:
//!
//! ```text
//! min  Σ build_e z_e + Σ flow_e x_e + Σ_t probability_t Σ flow_e x^t_e
//!      x, and in each failure x^t with what x has outside the surroundings, balance each commodity
//!      the load on e in t                ≤ share_et · capacity_e · z_e
//!      one commodity's load on e in t    ≤ min(its volume, share_et · capacity_e) · z_e
//!      at most one lane of each candidate is built,   z binary
//! ```
//!
//! Sources: Shor, Sergienko, Shylo, Stetsyuk and others, *Problems of Optimal Design of Reliable Networks* (2005),
//! section 4.3; for the sizes, Mikhalevich, Trubin and Shor, *Optimization Problems of Production-Transport Planning*
//! (1986), chapter 4.
//!
//! A local search gives the first plans, and branch and price proves the bound.

mod branch_and_price;
mod certificate;
mod decision;
pub(super) mod description;
mod design;
mod domain;
mod dual;
mod extensive_form;
mod instance;
mod knapsacks;
mod neighbourhood;
mod planner;
mod presentation;
mod relaxation;
mod router;
mod shortfall;
mod strands;
#[cfg(test)]
mod tests;
mod tolerances;
mod unsplit;
pub(super) mod words;

use super::Halt;
use super::monitor::{Monitor, keep_best};
use super::room::Room;
use super::searching::search_of;
use crate::optim::search::Search;
use crate::optim::{Program, Stop};
use crate::plan::{Plan, Run, Termination};
use crate::scenario::{Method, Scenario};
use certificate::Ledger;
use design::Best;
use domain::Domain;
use extensive_form::ExtensiveForm;
use instance::{Instance, Layout};
use neighbourhood::Choices;
use planner::{LONG, OWN_SEARCH, Planner, SHORT, THOROUGH};
use presentation::present;
use std::time::Instant;

/// The share of a time limit that a search may take, leaving the rest for its routes and its bound.
const SEARCH_SHARE: f64 = 0.6;
/// If the quick steps take this share of a time limit, a proof is unlikely and better plans come first.
const SLOW_START: f64 = 0.02;
/// After `direct`, a certificate may take this share of the time that it took, or so many seconds if that is more.
const CERTIFICATE_SHARE: f64 = 0.05;
const CERTIFICATE_SECONDS: f64 = 0.25;

pub(super) fn solve(scenario: &Scenario, earlier: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let layout = Layout::new(scenario);
    let states = layout.network.states_to_plan_for(monitor)?;
    let instance = &Instance::new(layout, states, &monitor.stop)?;
    let mut best = Best::new(monitor, |design, _| presentation::preview(scenario, &decision::built(instance, design)));
    best.prove(instance.least_running_cost(), || Ledger::for_a_bound(instance).finish());

    let mut starts = Vec::from_iter(earlier.and_then(|run| decision::levels_in(instance, run)));
    starts.push(instance.largest());
    let method = scenario.settings.method;
    let is_on_a_dual = method.climbs_a_dual(&scenario.settings);
    let ending = match search_of(method) {
        Some(search) => by_search(instance, search, &starts, &mut best),
        None if method == Method::Direct => directly(instance, &mut best),
        None if is_on_a_dual => by_dual(instance, &mut best),
        None => exactly(instance, &starts, &mut best),
    };

    let found = best.finish();
    let Some(design) = found.plan else {
        // A method ends well without a design only if there is none.
        return ending.map(|()| shortfall::explain(instance, monitor));
    };
    match ending {
        Ok(()) if method.is_search() => monitor.search_exhausted(method),
        Ok(()) if is_on_a_dual => {}
        Ok(()) => monitor.stalled(),
        Err(Halt::Failed(shortage)) => monitor.end(Termination::Memory, shortage),
        halted => keep_best(halted, monitor)?,
    }
    Ok(decision::plan(instance, &design, monitor.bound(), found.certificate))
}

pub(super) fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    let room = Room::to_export();
    let layout = Layout::new(scenario);
    let states = layout.network.states_to_export()?;
    let instance = Instance::new(layout, states, &room.stop)?;
    Ok(ExtensiveForm::new(&instance, &Domain::full(&instance), 1.0, &room)?.program)
}

/// A stop that also falls due after this share of the time limit.
fn after(share: f64, instance: &Instance<'_>, best: &Best<'_, '_>) -> Stop {
    best.stop().within(instance.scenario.settings.time_limit.map(|limit| share * limit))
}

fn exactly(instance: &Instance<'_>, starts: &[Vec<u32>], best: &mut Best<'_, '_>) -> Result<(), Halt> {
    let early = after(SLOW_START, instance, best);
    let late = after(SEARCH_SHARE, instance, best);
    Choices::new(instance, best.stop()).search(OWN_SEARCH, starts, SHORT, best);
    let mut planner = Planner::new(instance, best, &best.stop().clone())?;
    if best.monitor.is_closed() || !planner.polish(best)? {
        return Ok(());
    }
    if knapsacks::suits(instance, best) {
        knapsacks::search(&mut planner, best)?;
    }
    if early.is_due() && !best.monitor.is_closed() {
        planner.search(best.levels().as_slice(), LONG, &late, best)?;
    }
    // Branching on levels cannot close everything: the choice of single paths is left to the general solver.
    match branch_and_price::search(planner, best)? {
        Some(left) => {
            extensive_form::solve(instance, &left.domain, left.elsewhere, &Room::to_finish(best.stop()), best)
        }
        None => Ok(()),
    }
}

/// Searches, finds the best routes for what it chose, and takes the bound from the root relaxation.
fn by_search(
    instance: &Instance<'_>,
    search: Search,
    starts: &[Vec<u32>],
    best: &mut Best<'_, '_>,
) -> Result<(), Halt> {
    Choices::new(instance, &after(SEARCH_SHARE, instance, best)).search(search, starts, THOROUGH, best);
    let mut planner = Planner::new(instance, best, &best.stop().clone())?;
    if best.monitor.is_closed() || !planner.polish(best)? {
        return Ok(());
    }
    match best.best() {
        Some(_) => planner.prove_root(best),
        None => exactly(instance, starts, best),
    }
}

/// Takes no earlier plan, so that a run repeats exactly.
fn by_dual(instance: &Instance<'_>, best: &mut Best<'_, '_>) -> Result<(), Halt> {
    let starts = [instance.largest()];
    Choices::new(instance, best.stop()).search(OWN_SEARCH, &starts, SHORT, best);
    let mut planner = Planner::new(instance, best, &best.stop().clone())?;
    if best.monitor.is_closed() || !planner.polish(best)? {
        return Ok(());
    }
    match best.best() {
        Some(_) => dual::climb(&mut planner, best),
        None => exactly(instance, &starts, best),
    }
}

/// The general solver keeps no duals of its root, so the certificate comes from the relaxation on routes.
fn directly(instance: &Instance<'_>, best: &mut Best<'_, '_>) -> Result<(), Halt> {
    let started = Instant::now();
    extensive_form::solve(instance, &Domain::full(instance), f64::INFINITY, &Room::to_solve(best.stop()), best)?;
    if best.best().is_none() || best.certified_bound() >= Some(best.cutoff()) {
        return Ok(());
    }
    let seconds = CERTIFICATE_SECONDS.max(CERTIFICATE_SHARE * started.elapsed().as_secs_f64());
    let stop = best.stop().within(Some(seconds));
    if let Err(halt) = Planner::new(instance, best, &stop).and_then(|mut planner| planner.prove_root(best)) {
        best.monitor.note_error(&halt);
    }
    Ok(())
}
