//! Working paths that stay put, and restoration paths for what each failure breaks.

mod aim;
mod comparison;
mod decomposition;
mod dedicated;
pub(super) mod description;
mod direct;
mod feasibility;
mod lines;
mod master;
mod prices;
mod pricing;
mod problem;
mod program;
mod record;
mod results;
mod rounding;
mod search;
mod tester;
#[cfg(test)]
mod tests;
pub(super) mod words;

use super::Halt;
use super::monitor::Monitor;
use super::network::Network;
use super::room::Room;
use super::sizing::direct::Units;
use crate::optim::Program;
use crate::plan::{Plan, Run};
use crate::scenario::{Method, Scenario};
use aim::Aim;
use comparison::Comparison;
use decomposition::Decomposition;
use feasibility::Ending;
use problem::Problem;
use record::Record;

pub(super) fn solve(scenario: &Scenario, _earlier: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let network = Network::new(scenario);
    let states = network.states_to_plan_for(monitor)?;
    let problem = Problem::new(network, states);
    let mut aside = monitor.aside(monitor.target_gap.max(comparison::FINEST_GAP));
    let compare = || scenario.settings.compare.then(|| Comparison::new(&problem, &mut aside));
    let (plan, comparison) = rayon::join(|| plan(&problem, monitor), compare);
    let mut plan = plan?;
    comparison.into_iter().for_each(|comparison| comparison.add_to(&problem, &mut plan));
    Ok(plan)
}

pub(super) fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    let network = Network::new(scenario);
    let states = network.states_to_export()?;
    let problem = Problem::new(network, states);
    Ok(direct::whole(&problem, &Aim::new(&problem, scenario.settings.goal), Units::OWN, &Room::to_export())?.program)
}

fn plan(problem: &Problem<'_>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let settings = &problem.network.scenario.settings;
    let aim = Aim::new(problem, settings.goal);
    let mut record = Record::new(problem, &aim);
    // Where the general solver finds no plan, the decomposition says why.
    let ending = match (settings.method == Method::Direct).then(|| direct::solve(&mut record, monitor)) {
        Some(Ok(true)) => Ok(Ending::Found(())),
        Some(Err(halt)) => Err(halt),
        Some(Ok(false)) | None => generate(&mut record, monitor),
    };
    match ending {
        Ok(Ending::Short(shortfalls)) => return feasibility::infeasible(problem, &shortfalls),
        Ok(Ending::Found(())) | Err(Halt::Stopped) => {}
        Err(Halt::Numerical(_)) if record.best.is_some() => {}
        Err(failure) => return Err(failure),
    }
    let mut best = record.best.take().ok_or(Halt::Stopped)?;
    if !settings.whole {
        best = tester::straightened(problem, &aim, &best, &monitor.stop).unwrap_or(best);
    }
    Ok(Plan { reason: record.obstacle.take(), ..results::plan(&record, &best) })
}

/// The method `auto`.
fn generate(record: &mut Record<'_>, monitor: &mut Monitor<'_>) -> Result<Ending<()>, Halt> {
    let (problem, aim, stop) = (record.problem, record.aim, &monitor.stop.clone());
    let start = match feasibility::fit(problem, aim, &pricing::offers, problem.shortest_design(stop)?, stop)? {
        Ending::Found(start) => start,
        Ending::Short(shortfalls) => return Ok(Ending::Short(shortfalls)),
    };
    let mut search = Decomposition::new(problem, aim, &pricing::offers, start)?;
    if !problem.network.scenario.settings.whole {
        let ending = search.run(stop, |search| {
            monitor.next_round();
            record.offer(&search.best, monitor);
            record.prove(&search.proof, monitor);
            monitor.is_closed()
        });
        record.offer(&search.best, monitor);
        record.prove(&search.proof, monitor);
        return ending.map(Ending::Found);
    }
    if lines::solve(search, record, monitor)? {
        return Ok(Ending::Found(()));
    }
    // Split lines fit and whole ones do not. The whole lines that overload least show where.
    let margin = aim.margin_at_limits(problem);
    let mut nearest = Record::new(problem, &margin);
    generate(&mut nearest, &mut monitor.aside(monitor.target_gap)).ok();
    let nearest = nearest.best.ok_or(Halt::Stopped)?;
    Ok(Ending::Short(feasibility::overloaded(problem, aim, &nearest.design)))
}

/// Makes the tables, overlays, charts and figures from the typed solution or infeasibility.
fn present(_scenario: &Scenario, _plan: &mut Plan) {}
