//! Which candidate links to build, and in what size, so that the traffic is cheapest to carry and survives.

pub(super) mod description;
mod design;
mod direct;
mod domain;
mod frontier;
mod knapsacks;
mod neighbourhood;
mod planner;
mod problem;
mod relaxation;
mod results;
mod router;
mod routes;
mod shortfall;
mod strands;
#[cfg(test)]
mod tests;
mod tree;
mod unsplit;
pub(super) mod words;

use super::Halt;
use super::monitor::Monitor;
use super::network::Network;
use super::room::Room;
use super::searching::search_of;
use crate::optim::search::Search;
use crate::optim::{Program, Stop};
use crate::plan::{Plan, Run};
use crate::scenario::{Method, Scenario};
use design::Record;
use direct::Whole;
use domain::Domain;
use neighbourhood::Choices;
use planner::{OWN_SEARCH, Planner, SHORT, effort};
use problem::Problem;
use relaxation::{Ending, Relaxation};
use tree::Tree;

/// The share of a time limit that a search may take, leaving the rest for its routes and its bound.
const SEARCH_SHARE: f64 = 0.6;
/// If the quick steps take this share of a time limit, a proof is unlikely and better plans come first.
const SLOW_START: f64 = 0.02;

pub(super) fn solve(scenario: &Scenario, earlier: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let network = any_route(scenario);
    let states = network.states_to_plan_for(monitor)?;
    let problem = Problem::new(&network, states, &monitor.stop)?;
    let mut record = Record { problem: &problem, monitor, design: None };
    record.raise_bound(problem.least_running_cost());
    let starts: Vec<_> = earlier
        .and_then(|run| results::levels_in(&problem, &run.plan))
        .into_iter()
        .chain([problem.largest()])
        .collect();
    let ending = match (scenario.settings.method, search_of(scenario.settings.method)) {
        (Method::Direct, _) => {
            let room = Room::to_solve(&record.monitor.stop);
            direct::solve(&mut record, &Domain::whole(&problem), f64::INFINITY, &room)
        }
        (_, Some(search)) => search_only(search, &starts, &mut record),
        (_, None) => branch_and_price(&starts, &mut record),
    };
    // A method ends well without a design only if there is none.
    match record.design.take() {
        Some(design) => {
            let reason = if let Err(Halt::Failed(failure)) = ending { Some(failure) } else { None };
            Ok(Plan { reason, ..results::plan(&problem, &design, record.monitor.bound()) })
        }
        None => ending.and_then(|()| shortfall::explain(&record)),
    }
}

pub(super) fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    let (network, room) = (any_route(scenario), Room::to_export());
    let problem = Problem::new(&network, network.states_to_export()?, &room.stop)?;
    Ok(Whole::new(&problem, &Domain::whole(&problem), 1.0, &room)?.program)
}

/// This model takes no notice of listed paths.
fn any_route(scenario: &Scenario) -> Network<'_> {
    Network { listed: None, ..Network::new(scenario) }
}

/// A stop that also falls due after this share of the time limit.
fn after(share: f64, record: &Record<'_, '_>) -> Stop {
    record.monitor.stop.within(record.problem.scenario.settings.time_limit.map(|limit| share * limit))
}

fn branch_and_price(starts: &[Vec<u32>], record: &mut Record<'_, '_>) -> Result<(), Halt> {
    let (problem, early, late) = (record.problem, after(SLOW_START, record), after(SEARCH_SHARE, record));
    Choices::new(problem, &record.monitor.stop).search(OWN_SEARCH, starts, effort(problem, SHORT, 4), record);
    let mut planner = Planner::new(record)?;
    if record.monitor.is_closed() || !planner.polish(record)? {
        return Ok(());
    }
    if knapsacks::suits(record) {
        knapsacks::search(&mut planner, record)?;
    }
    if early.is_due() && !record.monitor.is_closed() {
        planner.search(record.levels().as_slice(), effort(problem, 2000, 50), &late, record)?;
    }
    let mut tree = Tree::new(problem);
    let mut next_search = 1;
    while !record.monitor.is_closed() && tree.step(&mut planner.relaxation, record)? {
        if tree.visited == next_search && !record.monitor.is_closed() {
            planner.search_near(&planner.relaxation.master.shares(), SHORT, record)?;
            next_search *= 8;
        }
    }
    finish(tree, planner.relaxation, record)
}

/// Hands what the tree could not close, such as the choice of single paths, to the general solver.
fn finish(mut tree: Tree<'_>, relaxation: Relaxation<'_>, record: &mut Record<'_, '_>) -> Result<(), Halt> {
    drop(relaxation);
    match tree.remainder(record.cutoff()).filter(|_| !record.monitor.is_closed()) {
        Some(domain) => direct::solve(record, &domain, tree.settled, &Room::to_finish(&record.monitor.stop)),
        None => Ok(()),
    }
}

/// Searches, finds the best routes for what it chose, and takes the bound from the relaxation.
fn search_only(search: Search, starts: &[Vec<u32>], record: &mut Record<'_, '_>) -> Result<(), Halt> {
    let problem = record.problem;
    Choices::new(problem, &after(SEARCH_SHARE, record)).search(search, starts, effort(problem, 2000, 200), record);
    let mut planner = Planner::new(record)?;
    if record.monitor.is_closed() || !planner.polish(record)? {
        return Ok(());
    } else if record.design.is_none() {
        return branch_and_price(starts, record);
    }
    let cutoff = record.cutoff();
    planner
        .relaxation
        .solve(&Domain::whole(problem), cutoff, &mut |bound| record.raise_bound(bound))
        .map(drop::<Ending>)
}

/// Makes the tables, overlays, charts and figures from the typed solution or infeasibility.
fn present(_scenario: &Scenario, _plan: &mut Plan) {}
