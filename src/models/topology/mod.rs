//! The cheapest links that keep the terminals connected after any one failure.
//!
//! With `x_e` 1 if link `e` is there, and `δ(S)` the links between a set of nodes `S` and the rest:
//!
//! ```text
//! minimise    Σ c_e x_e
//! subject to  Σ (x_e: e in δ(S), and F leaves e) ≥ 1    for each failure F, and each S that parts its live terminals
//! ```
//!
//! Without failures that is the Steiner tree problem, and with them survivable network design. Both go to branch and
//! cut, on stronger cuts than these. The patterns of failures are from Shor and others, *Problems of Optimal Design
//! of Reliable Networks*, 2005, chapter 6.

mod ascent;
mod best;
mod breach;
pub(super) mod description;
mod directed;
mod draft;
mod exchanges;
mod extensive;
mod instance;
mod needs;
mod nests;
mod results;
mod solving;
mod steiner;
mod survivable;
#[cfg(test)]
mod tests;
mod threats;
mod tolerances;
pub(super) mod words;

use super::general::tidy;
use super::monitor::{Monitor, keep_best};
use super::room::Room;
use super::{Halt, infeasibility};
use crate::graph::LinkId;
use crate::optim::{Program, Stop};
use crate::plan::solution::topology::{Certificate, Decision, SideResults, Solution};
use crate::plan::{self, Plan, Run};
use crate::scenario::{Method, Scenario, TableId};
use best::Best;
use breach::Inspector;
use draft::Draft;
use instance::Instance;
use results::present;

/// The seconds that each closing step may take, after a stop and otherwise: certifying, and explaining the design.
const HURRIED: f64 = 0.2;
const UNHURRIED: f64 = 5.0;

fn solve(scenario: &Scenario, earlier: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let instance = Instance::new(scenario)?;
    if let Some(breach) = Inspector::new(&instance, &monitor.stop).weakest(&instance.graph)? {
        return Ok(infeasibility::plan(breach.weakest_cut(&instance)));
    }
    let start = earlier.map(|run| built_in(run, scenario)).unwrap_or_default();
    let mut best = Best::new(scenario, &instance, monitor);
    let ending = match scenario.settings.method {
        _ if instance.terminals.len() < 2 => {
            best.offer(&instance, &[]);
            Ok(())
        }
        Method::Direct => extensive::solve(&instance, &mut best),
        _ if instance.threats.are_none() => steiner::solve(&instance, &start, &mut best),
        _ => survivable::solve(&instance, &start, &mut best),
    };
    keep_best(ending, best.incumbent.monitor)?;
    let design = best.incumbent.best().ok_or(Halt::Stopped)?.clone();
    if best.stages.is_empty() && instance.terminals.len() >= 2 {
        certify_by_ascent(&instance, &mut best);
    }
    Ok(plan_of(&instance, &design, best))
}

fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    extensive::program(scenario, &Instance::new(scenario)?, &Room::to_export())
}

/// The links that an earlier plan built, found by their names.
fn built_in(run: &Run, scenario: &Scenario) -> Vec<LinkId> {
    let Some(plan::Solution::Topology(solution)) = run.plan.unchecked_solution() else { return Vec::new() };
    let links = scenario.index(TableId::Links);
    let today = |&row: &usize| links.get(&run.scenario.links.get(row)?.name).copied();
    solution.decision.built.iter().filter_map(today).map(LinkId::new).collect()
}

/// For a method whose own duals say nothing of the scenario's graph: it has none, or they are of a reduced graph.
fn certify_by_ascent(instance: &Instance, best: &mut Best<'_, '_>) {
    let stop = best.stop();
    let stop = if stop.is_due() { Stop::default().within(Some(HURRIED)) } else { stop.within(Some(UNHURRIED)) };
    let graph = instance.useful_graph();
    if instance.threats.are_none() {
        steiner::certify(instance, &graph, &stop, best);
    } else {
        survivable::Ascents::new(instance, &graph, &stop).certify(instance, best);
    }
}

fn plan_of(instance: &Instance, design: &[LinkId], best: Best<'_, '_>) -> Plan {
    let soon = Stop::default().within(Some(if best.stop().is_due() { HURRIED } else { UNHURRIED }));
    let mut draft = Draft::new(instance, &soon);
    draft.reset(design.iter().copied());
    if !design.is_empty() {
        draft.prune(&[], &soon);
    }
    let cost = tidy(instance.cost_of(draft.bought()));
    let bound = best.incumbent.monitor.bound().map(tidy);
    let solution = Solution {
        decision: Decision { built: instance::rows(draft.bought()) },
        certificate: Some(Certificate { stages: best.stages }),
        side_results: SideResults { needs: needs::find(instance, &mut draft, &soon) },
    };
    let costs = [("build".to_owned(), cost)].into();
    Plan { objective: Some(cost), bound, costs, solution: Some(solution.into()), ..Plan::default() }
}
