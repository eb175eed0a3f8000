//! Turns the relaxation's flows into a plan in which no demand splits.

use super::design::{Design, Record};
use super::direct;
use super::problem::{Block, Problem};
use super::relaxation::{Column, Relaxation};
use crate::models::Halt;
use crate::optim::{SearchNews, Setting, Variable};

/// The search among known routes is only a way to a plan, so it is kept short.
const MOST_NODES: i32 = 100;

/// Offers a design that the relaxation found, or one like it on single paths if the model asks for those.
pub fn offer(design: Design, relaxation: &mut Relaxation<'_>, record: &mut Record<'_, '_>) -> Result<(), Halt> {
    let problem = record.problem;
    let needs_choosing = problem.single_path && (splits(problem, &design) || design.doubles_up(problem));
    let design = if needs_choosing { on_single_paths(relaxation, record)? } else { Some(design) };
    design.into_iter().for_each(|design| record.offer(design));
    Ok(())
}

fn on_single_paths(relaxation: &mut Relaxation<'_>, record: &Record<'_, '_>) -> Result<Option<Design>, Halt> {
    let Some(used) = choose_routes(relaxation, record)? else { return Ok(None) };
    let (problem, mut levels) = (record.problem, vec![0; record.problem.candidates.len()]);
    for (column, _) in &used {
        if let &Column::Build { lane } = column
            && let Some(candidate) = problem.lanes[lane].candidate
        {
            levels[candidate] = problem.level_of(candidate, lane);
        }
    }
    let flows = relaxation.master.flows_of(used.iter().map(|(column, value)| (column, *value)), &levels);
    Ok(relaxation.complete(&levels, flows, true)?.filter(|design| !design.doubles_up(problem)))
}

fn splits(problem: &Problem<'_>, design: &Design) -> bool {
    design.flows.iter().enumerate().any(|(state, flows)| {
        flows.iter().any(|(stream, _, volume)| (volume / problem.volume(Block { state, stream }) - 1.0).abs() > 1e-9)
    })
}

/// The best whole choice that a short search finds among the relaxation's columns, with their values.
pub fn choose_routes(
    relaxation: &mut Relaxation<'_>,
    record: &Record<'_, '_>,
) -> Result<Option<Vec<(Column, f64)>>, Halt> {
    let (program, columns) = relaxation.master.unsplit();
    let mut highs = direct::load(&program, record, relaxation.master.unit())?;
    highs.set(c"mip_max_nodes", Setting::Whole(MOST_NODES));
    let mut best = None;
    highs.solve_apart(&record.monitor.stop, &mut |news| {
        if let SearchNews::Solution(values) = news {
            best = Some(values);
        }
    })?;
    let exact = |(value, variable): (f64, &Variable)| if variable.whole { value.round() } else { value };
    let used = |values: Vec<f64>| {
        columns
            .into_iter()
            .zip(values.into_iter().zip(&program.variables).map(exact))
            .filter(|used| used.1 > 0.0)
            .collect()
    };
    Ok(best.map(used))
}
