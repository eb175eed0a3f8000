//! Why no plan exists: the least overload that would carry the traffic with every candidate built.

use super::design::Record;
use super::domain::Domain;
use super::problem::Problem;
use super::relaxation::{Aim, Column, Relaxation};
use super::router::Router;
use super::unsplit;
use crate::models::Halt;
use crate::models::flow::Flows;
use crate::models::reporting::{infeasible, plain, volume, volume_in_words};
use crate::models::sizing::tidy;
use crate::plan::{Findings, Overlay, Plan, ResultColumn, ResultTable, Scale, Subject};
use crate::scenario::Name;
use std::collections::BTreeMap;

const MOST_NAMED: usize = 6;
/// A program with more blocks than this would take far longer to explain the answer than it took to find it.
const MOST_BLOCKS: usize = 50_000;

/// A lane that would need more capacity in a state.
struct Shortfall {
    state: usize,
    lane: usize,
    amount: f64,
}

/// The infeasible plan. It must already be proven that there is no other.
pub fn explain(record: &Record<'_, '_>) -> Result<Plan, Halt> {
    let problem = record.problem;
    let states = suspects(record);
    let (reason, findings) = match overloads(record, &states) {
        Ok(used) => {
            let shortfalls = shortfalls(problem, &used);
            (reason(problem, &used, &shortfalls, states.len()), findings(problem, &shortfalls))
        }
        Err(_) => (does_not_fit(problem), Findings::default()),
    };
    Ok(Plan { cut_off: problem.cut_off.clone(), findings, ..infeasible(reason) })
}

/// Every state or, of very many, the normal one and the first that greedy routing fails on.
fn suspects(record: &Record<'_, '_>) -> Vec<usize> {
    let (problem, stop) = (record.problem, &record.monitor.stop);
    let most = (MOST_BLOCKS / problem.streams.len().max(1)).max(2);
    if problem.states.len() <= most {
        return (0..problem.states.len()).collect();
    }
    let (mut router, levels) = (Router::new(problem, problem.single_path), problem.largest());
    let normal = router.route(&levels, 0, &Flows::default()).ok();
    let is_blocked =
        |&state: &usize| normal.as_ref().is_none_or(|normal| router.route(&levels, state, normal).is_err());
    let failures = (1..problem.states.len()).take_while(|_| !stop.is_due()).filter(is_blocked);
    std::iter::once(0).chain(failures).take(most).collect()
}

/// The columns of a routing with the least overload in these states.
fn overloads(record: &Record<'_, '_>, states: &[usize]) -> Result<Vec<(Column, f64)>, Halt> {
    let problem = record.problem;
    let traffic = problem.states.iter().map(|state| state.volumes.iter().sum()).fold(0.0, f64::max);
    let mut relaxation = Relaxation::new(problem, Aim::Overload, states, 100.0 * traffic, &record.monitor.stop)?;
    relaxation.solve(&Domain::only(&problem.largest()), f64::INFINITY, &mut |_| {})?;
    let split: Vec<_> = relaxation.master.in_use().map(|(column, value)| (column.clone(), value)).collect();
    if problem.single_path && shortfalls(problem, &split).is_empty() {
        return Ok(unsplit::choose_routes(&mut relaxation, record)?.unwrap_or(split));
    }
    Ok(split)
}

/// Largest first.
fn shortfalls(problem: &Problem<'_>, used: &[(Column, f64)]) -> Vec<Shortfall> {
    let mut amounts = BTreeMap::<(usize, usize), f64>::new();
    for (column, value) in used.iter().filter(|used| used.1 > 1e-9) {
        if let &Column::Overload { state, row } = column {
            let amount = amounts.entry((state, row / 2)).or_default();
            *amount = amount.max(tidy(value * problem.capacity_unit(state, problem.row_capacity(state, row))));
        }
    }
    let mut shortfalls: Vec<_> =
        amounts.into_iter().map(|((state, lane), amount)| Shortfall { state, lane, amount }).collect();
    shortfalls.sort_by(|a, b| b.amount.total_cmp(&a.amount));
    shortfalls
}

fn reason(problem: &Problem<'_>, used: &[(Column, f64)], shortfalls: &[Shortfall], examined: usize) -> String {
    let stranded = used.iter().find_map(|(column, share)| match *column {
        Column::Unserved { stream, .. } if *share > 1e-6 => Some(problem.stream_name(stream)),
        _ => None,
    });
    let Some(worst) = shortfalls.first().filter(|_| stranded.is_none()) else {
        if !problem.is_local || stranded.is_none() && examined < problem.states.len() {
            return does_not_fit(problem);
        }
        let traffic = stranded.map_or("some traffic".into(), |name| format!("\"{name}\""));
        return format!(
            "Whatever normal route {traffic} takes, a failure breaks it where no detour leads on{}. \
             Widen the surroundings, or add a candidate.",
            even_so(problem)
        );
    };
    let (same, others): (Vec<_>, Vec<_>) = shortfalls.iter().partition(|shortfall| shortfall.state == worst.state);
    let mut parts: Vec<String> = same.iter().take(MOST_NAMED).map(|shortfall| describe(problem, shortfall)).collect();
    parts.extend((same.len() > MOST_NAMED).then(|| format!("{} more fall short", same.len() - MOST_NAMED)));
    let others = match others.iter().map(|shortfall| shortfall.state).collect::<std::collections::BTreeSet<_>>().len() {
        0 => String::new(),
        1 => " One other state falls short too.".into(),
        count => format!(" {count} other states fall short too."),
    };
    let others = match examined < problem.states.len() {
        true => {
            format!(" Others may fall short too: only {examined} of the {} states were examined.", problem.states.len())
        }
        false => others,
    };
    let (state, parts, even_so) = (&problem.states[worst.state].name, parts.join(", "), even_so(problem));
    format!("In the state \"{state}\", {parts}{even_so}.{others} {}", remedy(problem))
}

fn does_not_fit(problem: &Problem<'_>) -> String {
    format!("The traffic does not fit{}. {}", even_so(problem), remedy(problem))
}

fn even_so(problem: &Problem<'_>) -> &'static str {
    match problem.candidates.is_empty() {
        true => ", and no link is a candidate to build",
        false => ", even with every candidate built in its largest size",
    }
}

fn remedy(problem: &Problem<'_>) -> String {
    let freedoms = [(problem.is_local, ", widen the surroundings"), (problem.single_path, ", let demands split")];
    let freedoms: String = freedoms.iter().filter(|freedom| freedom.0).map(|freedom| freedom.1).collect();
    format!("Add capacity{freedoms} or add a candidate, which is a link with a build cost and a capacity.")
}

fn describe(problem: &Problem<'_>, shortfall: &Shortfall) -> String {
    let what = match link_name(problem, shortfall) {
        Some(link) => format!("the link \"{link}\""),
        None => format!("the supply of {}", source_name(problem, shortfall).unwrap_or_default()),
    };
    format!("{what} falls short by {}", volume_in_words(problem.scenario, shortfall.amount))
}

fn link_name(problem: &Problem<'_>, shortfall: &Shortfall) -> Option<Name> {
    problem.lanes[shortfall.lane].link.map(|link| problem.scenario.links[link].name.clone())
}

fn source_name(problem: &Problem<'_>, shortfall: &Shortfall) -> Option<Name> {
    problem.party_name(problem.ends(&[2 * shortfall.lane as u32]))
}

fn findings(problem: &Problem<'_>, shortfalls: &[Shortfall]) -> Findings {
    let links = &problem.scenario.links;
    let worst = |row: usize| shortfalls.iter().find(|shortfall| problem.lanes[shortfall.lane].link == Some(row));
    let name = |shortfall: &Shortfall| problem.states[shortfall.state].name.clone();
    let amount = volume("shortfall", "How much more it would need to carry.");
    let state = ResultColumn::naming("state", Subject::State, "The state in which the traffic does not fit.");
    let link = ResultColumn::naming("link", Subject::Link, "The link that falls short.");
    let source = plain("source", "The source whose supply falls short.");
    let by_link = ResultTable::new("links", link.clone(), links.iter().map(|link| link.name.clone()))
        .with(amount.clone(), |row| worst(row).map_or(0.0, |shortfall| shortfall.amount))
        .with(state.clone(), |row| worst(row).map(name));
    let by_state = ResultTable::new("shortfalls", state, shortfalls.iter().map(name))
        .with(link, |row| link_name(problem, &shortfalls[row]))
        .with(source, |row| source_name(problem, &shortfalls[row]))
        .with(amount, |row| shortfalls[row].amount);
    let overlays = vec![Overlay::of_links("Shortfall", "shortfall", Scale::Amount)];
    Findings { tables: vec![by_link, by_state], overlays, ..Findings::default() }
}
