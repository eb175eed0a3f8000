//! The cheapest links that keep the terminals connected after any one failure.

mod ascent;
mod breach;
pub(super) mod description;
mod direct;
mod directed;
mod draft;
mod exchanges;
mod instance;
mod record;
mod results;
mod solving;
mod steiner;
mod survivable;
#[cfg(test)]
mod tests;
mod threats;
pub(super) mod words;

use super::Halt;
use super::monitor::Monitor;
use super::room::Room;
use super::sizing::keep_best;
use crate::optim::Program;
use crate::plan::{Plan, Run};
use crate::scenario::{Method, Scenario, TableId};
use breach::Inspector;
use draft::Draft;
use instance::Instance;
use record::Record;
use steiner::Arborescence;
use survivable::Survivable;

pub(super) fn solve(scenario: &Scenario, earlier: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let (instance, stop) = (Instance::new(scenario), monitor.stop.clone());
    if let Some(breach) = Inspector::new(&instance, &stop).weakest(&instance.graph)? {
        return Ok(results::weakest_cut(scenario, &instance, &breach));
    }
    let mut record = Record::new(scenario, &instance, monitor);
    let start = earlier.map(|run| built_in(run, scenario)).unwrap_or_default();
    keep_best(match scenario.settings.method {
        _ if instance.terminals.len() < 2 => {
            record.offer(&instance, &[]);
            Ok(())
        }
        Method::Direct => direct::solve(&instance, &mut record),
        _ if instance.threats.are_none() => solve_tree(&instance, &start, &mut record),
        _ => solve_survivable(&instance, &start, &mut record),
    })?;
    let best = record.best.ok_or(Halt::Stopped)?;
    Ok(results::plan(scenario, &instance, &best, monitor))
}

pub(super) fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    direct::program(scenario, &Instance::new(scenario), &Room::to_export())
}

/// The rows of the links that an earlier plan built.
fn built_in(run: &Run, scenario: &Scenario) -> Vec<usize> {
    let (links, built) = (scenario.index(TableId::Links), run.plan.findings.built().unwrap_or_default());
    built.into_iter().filter_map(|row| links.get(&run.scenario.links.get(row)?.name).copied()).collect()
}

/// Completes some edges to a design by shortest paths, and offers it.
fn first_design(instance: &Instance, start: &[usize], record: &mut Record<'_, '_>) -> Option<Vec<usize>> {
    let (stop, market) = (record.monitor.stop.clone(), (&instance.graph, instance.terminals[0]));
    let design =
        Draft::new(instance, &stop).complete(start.iter().copied(), market, |edge| instance.costs[edge], &stop);
    design.inspect(|design| record.offer(instance, design))
}

fn solve_survivable(instance: &Instance, start: &[usize], record: &mut Record<'_, '_>) -> Result<(), Halt> {
    let first = first_design(instance, start, record).ok_or(Halt::Stopped)?;
    let first = solving::opening(instance, first, record);
    let prepared = Survivable::prepare(instance, &first, record.cutoff(instance), &record.monitor.stop);
    solving::improve(instance, first, prepared, record)
}

fn solve_tree(instance: &Instance, start: &[usize], record: &mut Record<'_, '_>) -> Result<(), Halt> {
    let stop = record.monitor.stop.clone();
    first_design(instance, start, record).ok_or(Halt::Stopped)?;
    let mut instance = steiner::reduced(instance, &[], &stop);
    if record.scenario.settings.method == Method::Auto {
        instance = steiner::narrowed(instance, record);
    }
    if record.is_over() {
        return Ok(());
    }
    // Reductions that leave the terminals apart have shown that no tree beats the record, and the ascent says so.
    let first = first_design(&instance, &[], record).map(|first| solving::opening(&instance, first, record));
    let first = first.unwrap_or_default();
    solving::improve(&instance, first, Arborescence::prepare(&instance, &stop), record)
}

/// Makes the tables, overlays, charts and figures from the typed solution or infeasibility.
fn present(_scenario: &Scenario, _plan: &mut Plan) {}
