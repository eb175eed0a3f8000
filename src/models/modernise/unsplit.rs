//! Turns the relaxation's flows into a plan in which no demand splits, by a MIP on the routes found so far.

use super::design::{Best, Design};
use super::extensive_form::mip_options;
use super::instance::{Block, Instance};
use super::relaxation::{Column, Relaxation};
use super::tolerances::UNSERVED;
use crate::models::Halt;
use crate::models::mip::{self, Options};
use crate::models::monitor::Monitor;
use crate::optim::SearchNews;

/// The search among known routes is only a way to a plan, so it is kept short.
const MOST_NODES: i32 = 100;

/// Offers a design that the relaxation found, or one like it on single paths if the model asks for those.
pub fn offer(design: Design, relaxation: &mut Relaxation<'_>, best: &mut Best<'_, '_>) -> Result<(), Halt> {
    let instance = relaxation.instance;
    let needs_choosing = instance.single_path && (splits(instance, &design) || design.doubles_up(instance));
    let design = if needs_choosing { on_single_paths(relaxation, best.monitor)? } else { Some(design) };
    if let Some(design) = design {
        best.offer_design(instance, design);
    }
    Ok(())
}

fn splits(instance: &Instance<'_>, design: &Design) -> bool {
    design.flows.iter_enumerated().any(|(state, flows)| {
        let mut shares =
            flows.iter().map(|(commodity, _, volume)| volume / instance.volume(Block { state, commodity }));
        shares.any(|share| (share - 1.0).abs() > UNSERVED)
    })
}

fn on_single_paths(relaxation: &mut Relaxation<'_>, monitor: &Monitor<'_>) -> Result<Option<Design>, Halt> {
    let instance = relaxation.instance;
    let Some(values) = choose_routes(relaxation, monitor)? else { return Ok(None) };
    let mut levels = vec![0; instance.candidates.len()];
    for (column, _) in relaxation.master.used_by(&values) {
        if let &Column::Build { lane } = column
            && let Some(candidate) = instance.lanes[lane].candidate
        {
            levels[candidate] = instance.lanes[lane].level;
        }
    }
    let flows = relaxation.master.flows(&values, &levels);
    Ok(relaxation.complete(&levels, flows, true)?.filter(|design| !design.doubles_up(instance)))
}

/// The value of each of the master's columns in the best integer choice that a short search finds.
pub fn choose_routes(relaxation: &mut Relaxation<'_>, monitor: &Monitor<'_>) -> Result<Option<Vec<f64>>, Halt> {
    let program = relaxation.master.integer_program(&monitor.stop)?;
    let options = mip_options(relaxation.instance, monitor.target_gap, relaxation.master.unit());
    let mut best = None;
    let ending = mip::solve(&program, Options { most_nodes: Some(MOST_NODES), ..options }, &monitor.stop, |news| {
        if let SearchNews::Solution(values) = news {
            best = Some(values);
        }
    });
    // What it found before a stop is still a plan.
    if best.is_none() || !matches!(ending, Err(Halt::Stopped)) {
        ending?;
    }
    for (value, variable) in best.iter_mut().flatten().zip(&program.variables) {
        if variable.is_integer() {
            *value = value.round();
        }
    }
    Ok(best)
}
