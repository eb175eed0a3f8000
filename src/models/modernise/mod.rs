//! Which candidate links to build, and in what size, so that the traffic is cheapest to carry and survives.

mod design;
mod direct;
mod domain;
mod neighbourhood;
mod peel;
mod problem;
mod relaxation;
mod results;
mod router;
mod routes;
mod shortfall;
#[cfg(test)]
mod tests;
mod tree;
mod unsplit;

use super::Halt;
use super::monitor::Monitor;
use super::searching::search_of;
use super::sizing::keep_best;
use crate::optim::search::{Effort, Search};
use crate::optim::{Outcome, Program, Stop};
use crate::plan::{Plan, Run};
use crate::scenario::{Method, Scenario};
use design::Record;
use direct::Whole;
use domain::Domain;
use neighbourhood::Choices;
use problem::Problem;
use relaxation::{Aim, Ending, Relaxation, money_for};
use tree::Tree;

/// The search that gives `auto` its first plans.
const FIRST_SEARCH: Search = Search::Descent;
/// The share of a time limit that a search may take, leaving the rest for its routes and its bound.
const SEARCH_SHARE: f64 = 0.6;

pub(super) fn solve(scenario: &Scenario, earlier: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let problem = Problem::new(scenario, &monitor.stop)?;
    let mut record = Record { problem: &problem, monitor, design: None };
    record.raise_bound(problem.least_running_cost());
    let starts: Vec<_> = earlier
        .and_then(|run| results::levels_in(&problem, &run.plan))
        .into_iter()
        .chain([problem.largest()])
        .collect();
    let ending = match (scenario.settings.method, search_of(scenario.settings.method)) {
        (Method::Direct, _) => solve_directly(&mut record),
        (_, Some(search)) => search_only(search, &starts, &mut record),
        (_, None) => branch_and_price(&starts, &mut record),
    };
    match record.design.take() {
        Some(design) => keep_best(ending).map(|()| results::plan(&problem, &design, record.monitor.bound())),
        None => ending.and_then(|()| shortfall::explain(&record)),
    }
}

pub(super) fn whole(scenario: &Scenario) -> Result<Program, Halt> {
    let stop = Stop::default();
    let problem = Problem::new(scenario, &stop)?;
    Ok(Whole::new(&problem, &Domain::whole(&problem), 1.0, &stop)?.program)
}

/// Like the other methods, it ends well without a design only if there is none.
fn solve_directly(record: &mut Record<'_, '_>) -> Result<(), Halt> {
    let money = money_for(record.expected_cost());
    direct::solve(record, &Domain::whole(record.problem), f64::INFINITY, money).map(drop)
}

fn effort(problem: &Problem<'_>, evaluations: usize, patience: usize) -> Effort {
    let seed = problem.scenario.settings.seed.map_or(0, |seed| seed as u64);
    Effort { seed, evaluations: evaluations as u64, patience: patience as u64 }
}

/// A relaxation that starts from the routes of the best plan.
fn relax<'a>(record: &Record<'a, '_>) -> Result<Relaxation<'a>, Halt> {
    let mut relaxation = Relaxation::new(record.problem, Aim::Cost, record.expected_cost(), &record.monitor.stop)?;
    record.design.iter().for_each(|design| relaxation.master.seed(design));
    Ok(relaxation)
}

/// Finds the best routes at the record's levels, or at the largest if greedy routing has found no plan.
/// False if that proves that no plan exists.
fn polish(relaxation: &mut Relaxation<'_>, record: &mut Record<'_, '_>) -> Result<bool, Halt> {
    let levels = record.design.as_ref().map_or_else(|| record.problem.largest(), |design| design.levels.clone());
    if let Some(design) = relaxation.route(&levels, record.cutoff())? {
        unsplit::offer(design, relaxation, record)?;
    }
    Ok(record.design.is_some() || relaxation.valuation.bound < f64::INFINITY)
}

fn branch_and_price(starts: &[Vec<u32>], record: &mut Record<'_, '_>) -> Result<(), Halt> {
    let problem = record.problem;
    let sizes = problem.candidates.iter().map(ExactSizeIterator::len).sum::<usize>();
    let (mut choices, short) = (Choices::new(problem, &record.monitor.stop), effort(problem, 20 * sizes, 4 * sizes));
    choices.search(FIRST_SEARCH, starts, short, record);
    let mut relaxation = relax(record)?;
    if record.monitor.is_closed() || !polish(&mut relaxation, record)? {
        return Ok(());
    }
    let mut tree = Tree::new(problem);
    while !record.monitor.is_closed() && tree.step(&mut relaxation, record)? {
        if tree.visited == 1 && !record.monitor.is_closed() {
            let roundings = [0.1, 0.3, 0.5].map(|least| relaxation.rounded(least));
            choices.search(FIRST_SEARCH, &roundings, short, record);
        }
    }
    finish(tree, relaxation, record)
}

/// Hands what the tree could not close, such as the choice of single paths, to the general solver.
fn finish(mut tree: Tree<'_>, relaxation: Relaxation<'_>, record: &mut Record<'_, '_>) -> Result<(), Halt> {
    drop(relaxation);
    match tree.remainder(record.cutoff()).filter(|_| !record.monitor.is_closed()) {
        Some(_) if !record.problem.fits_whole() && record.design.is_some() => Ok(()),
        Some(domain) => {
            direct::solve(record, &domain, tree.settled, money_for(record.expected_cost())).map(drop::<Outcome>)
        }
        None => Ok(()),
    }
}

/// Searches, finds the best routes for what it chose, and takes the bound from the relaxation.
fn search_only(search: Search, starts: &[Vec<u32>], record: &mut Record<'_, '_>) -> Result<(), Halt> {
    let problem = record.problem;
    let sizes = problem.candidates.iter().map(ExactSizeIterator::len).sum::<usize>();
    let stop = record.monitor.stop.within(problem.scenario.settings.time_limit.map(|limit| SEARCH_SHARE * limit));
    Choices::new(problem, &stop).search(search, starts, effort(problem, 2000 * sizes, 200 * sizes), record);
    let mut relaxation = relax(record)?;
    if record.monitor.is_closed() || !polish(&mut relaxation, record)? {
        return Ok(());
    } else if record.design.is_none() {
        return branch_and_price(starts, record);
    }
    let cutoff = record.cutoff();
    relaxation.solve(&Domain::whole(problem), cutoff, &mut |bound| record.raise_bound(bound)).map(drop::<Ending>)
}
