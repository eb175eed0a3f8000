//! Which sites to open, in which size, and whom each serves.

mod ascent;
mod climb;
pub(super) mod description;
mod direct;
mod domain;
mod flow;
mod hauls;
mod knapsack;
mod layout;
mod moves;
mod obstacle;
mod problem;
mod record;
mod relaxation;
mod results;
mod screen;
#[cfg(test)]
mod tests;
mod tree;
pub(super) mod words;

use super::general::OVERTIME_FOR_A_PLAN;
use super::reporting::infeasible;
use super::room::Room;
use super::searching::search_of;
use super::{Halt, Monitor};
use crate::optim::Program;
use crate::optim::search::Search;
use crate::plan::{Plan, Run};
use crate::scenario::{Method, Scenario};
use problem::Problem;
use record::Record;
use tree::Tree;

pub fn solve(scenario: &Scenario, _: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let overtime = monitor.stop.with_overtime(OVERTIME_FOR_A_PLAN);
    let problem = Problem::new(scenario, &overtime)?;
    if let Some(reason) = obstacle::plain(&problem, &monitor.stop) {
        return Ok(infeasible(reason));
    }
    let mut record = Record::new(&problem, monitor);
    record.begin(&overtime);
    let is_settled = match scenario.settings.method {
        _ if record.is_over() => false,
        Method::Direct => match direct::solve(&problem, &mut record) {
            Err(Halt::Stopped) => false,
            outcome => outcome?,
        },
        method => ascend_and_search(&problem, method, &mut record),
    };
    match &record.best {
        Some(best) => Ok(results::plan(&problem, best, record.monitor.bound())),
        None if is_settled => Ok(infeasible(obstacle::of_limits(&problem))),
        None => Err(Halt::Stopped),
    }
}

/// True if every choice of sites has been dealt with.
fn ascend_and_search(problem: &Problem, method: Method, record: &mut Record) -> bool {
    let (search, sites) = (search_of(method), problem.sites.len());
    let ascent = ascent::ascend(problem, &record.monitor.stop);
    record.prove(ascent.bound);
    let mut tree = Tree::new(problem, ascent.prices, ascent.bound);
    if search.is_none() {
        record.try_out(ascent.choices, problem.no_radii(), true);
    } else {
        record.add_greedily();
        tree.suggests = record.best.is_none();
    }
    // A good plan first, since the steps of the prices are measured by the gap.
    let improve = |record: &mut Record, patience: usize| match method {
        Method::DualAscent => {}
        _ => record.search(search.unwrap_or(Search::Tabu), patience),
    };
    improve(record, 10 * sites);
    tree.advance(record);
    improve(record, if search.is_some() { (20 * sites * sites).clamp(300, 300_000) } else { 30 * sites });
    while !tree.is_done() && !record.is_over() && (method == Method::Auto || record.best.is_none()) {
        let before = record.cost();
        tree.advance(record);
        if record.cost() < before {
            improve(record, 10 * sites);
        }
    }
    tree.is_done()
}

pub fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    let room = Room::to_export();
    Ok(direct::Whole::new(&Problem::new(scenario, &room.stop)?, &room)?.program)
}

/// Makes the tables, overlays, charts and figures from the typed solution or infeasibility.
fn present(_scenario: &Scenario, _plan: &mut Plan) {}
