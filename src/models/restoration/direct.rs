//! The method `direct`: the whole model in a general solver, as the yardstick for `auto`.
//!
//! Working flows run on arcs where a path's cost is a sum over them. Otherwise the model has no compact form, and
//! every simple path is written out.

use super::aim::Aim;
use super::lines;
use super::prices::{Prices, Proof, Request};
use super::pricing::{self, STEPS_A_PATH};
use super::problem::{Path, Problem};
use super::program::{Menu, Whole};
use super::record::Record;
use crate::models::Halt;
use crate::models::monitor::Monitor;
use crate::models::room::Room;
use crate::models::sizing::direct::{Units, load};
use crate::optim::{Outcome, scale_of};

/// Simple paths are beyond counting in most networks, so the search for all of them is given up after so many.
const MOST_PATHS: usize = 300_000;

/// The whole model on these working paths, with every allowed restoration path.
pub fn on_paths<'a>(
    problem: &'a Problem<'a>,
    aim: &'a Aim,
    working: Option<&[Vec<Path>]>,
    units: Units,
    room: &Room,
) -> Result<Whole<'a>, Halt> {
    let listed = problem.network.listed.as_ref().map(|listed| |_, demand: usize| listed[demand].clone());
    Whole::new(problem, aim, Menu { working, detours: listed.as_ref().map(|listed| listed as _) }, units, room)
}

pub fn whole<'a>(problem: &'a Problem<'a>, aim: &'a Aim, units: Units, room: &Room) -> Result<Whole<'a>, Halt> {
    if problem.network.listed.is_none() && problem.is_additive() {
        return on_paths(problem, aim, None, units, room);
    }
    let stop = &room.stop;
    let most = MOST_PATHS / problem.routed().count().max(1);
    let request = Request { problem, aim, prices: &Prices::default(), known: &[], effort: STEPS_A_PATH * most, stop };
    let listings = pricing::listings(&request, &vec![f64::INFINITY; problem.volumes.len()], most);
    if stop.is_due() {
        return Err(Halt::Stopped);
    }
    if problem.routed().any(|demand| listings[demand].floor.is_finite()) {
        return Err(Halt::Failed(
            "with stub release or failures of several links, the whole model lists every path, and this network has \
             too many; choose the automatic method, or list the paths that demands may take"
                .into(),
        ));
    }
    on_paths(problem, aim, Some(&listings.into_iter().map(|listing| listing.paths).collect::<Vec<_>>()), units, room)
}

/// False if the solver finds that there is no plan.
pub fn solve(record: &mut Record<'_>, monitor: &mut Monitor<'_>) -> Result<bool, Halt> {
    let (problem, aim, stop) = (record.problem, record.aim, &monitor.stop.clone());
    let settings = &problem.network.scenario.settings;
    if settings.whole {
        let whole = whole(problem, aim, Units::OWN, &Room::to_solve(stop))?;
        return lines::search(&whole, load(&whole.program, settings, stop)?, f64::INFINITY, record, monitor);
    }
    let units = Units { volume: scale_of(problem.traffic / 65536.0), price: aim.price_unit() };
    let mut whole = whole(problem, aim, units, &Room::to_solve(stop))?;
    let highs = load(&std::mem::take(&mut whole.program), settings, stop)?;
    let solution = match highs.solve_apart(stop, &mut |_| {})? {
        (Outcome::Optimal, solution) => solution,
        (Outcome::Infeasible, _) => return Ok(false),
        (Outcome::Interrupted, _) => return Err(Halt::Stopped),
    };
    let Some(valued) = aim.value(problem, whole.read(&solution.values)) else { return Ok(false) };
    record.offer(&valued, monitor);
    let (prices, known) = (&whole.prices(&solution.row_prices), &vec![Vec::new(); problem.volumes.len()]);
    let request = Request { problem, aim, prices, known, effort: STEPS_A_PATH * MOST_PATHS, stop };
    record.prove(&Proof::new(&request, &pricing::offers(&request)), monitor);
    Ok(true)
}
