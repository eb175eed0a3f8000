//! The method `direct`: the extensive form in a general solver, as the yardstick for `auto`.
//!
//! Working flows run on arcs where a path's cost is a sum over them. Otherwise the model has no compact form, and
//! every simple path is written out. So is every path of a demand that has limits on hops or delay.

use super::aim::Aim;
use super::extensive_form::{ExtensiveForm, Menu};
use super::feasibility::Ending;
use super::instance::Instance;
use super::integer;
use super::prices::{Prices, Proof, Request};
use super::pricing::{self, STEPS_A_PATH};
use super::solver::Solver;
use crate::models::Halt;
use crate::models::general::go_on;
use crate::models::mip::{self, Algorithm};
use crate::models::monitor::keep_best;
use crate::models::network::CommodityId;
use crate::models::room::Room;
use crate::models::sizing::direct::Units;
use crate::optim::{Program, scale_of};

/// Simple paths are beyond counting in most networks, so the search for all of them is given up after so many.
const MOST_PATHS: usize = 300_000;
const UNDER_LIMITS: &str = "limits on hops or delay";
/// All traffic counts as about this much inside the solver.
const SCALED_TRAFFIC: f64 = 65536.0;

pub fn in_full<'a>(
    instance: &'a Instance<'a>,
    aim: &'a Aim,
    units: Units,
    room: &Room,
) -> Result<ExtensiveForm<'a>, Halt> {
    let too_many = |cause: &str| {
        Halt::Failed(format!(
            "with {cause}, the whole model lists every path, and this network has too many; choose the automatic \
             method, or list the paths that demands may take"
        ))
    };
    let stop = &room.stop;
    let is_additive = instance.is_additive();
    let is_on_arcs = |demand| is_additive && !instance.has_listed_paths() && !instance.is_limited(demand);
    let most = MOST_PATHS / instance.routed().filter(|&demand| !is_on_arcs(demand)).count().max(1);
    let request = Request { instance, aim, prices: &Prices::default(), known: None, effort: STEPS_A_PATH * most, stop };
    let listings = pricing::listings(&request, |demand| if is_on_arcs(demand) { 0.0 } else { f64::INFINITY }, most);
    go_on(stop)?;
    if instance.routed().any(|demand| !is_on_arcs(demand) && listings[demand].floor.is_finite()) {
        return Err(too_many(if is_additive { UNDER_LIMITS } else { "stub release or failures of several links" }));
    }
    let detours = instance.detours(most);
    if instance.routed().any(|demand| instance.is_limited(demand) && detours[demand].is_none()) {
        return Err(too_many(UNDER_LIMITS));
    }
    let working = |demand: CommodityId| (!is_on_arcs(demand)).then(|| listings[demand].paths.clone());
    let menu = Menu { working: &working, detours: &|_, demand| detours[demand].clone() };
    ExtensiveForm::new(instance, aim, menu, units, room)
}

/// How the settings ask for an extensive form to be solved.
pub fn options(solver: &Solver<'_, '_>, program: &Program) -> mip::Options {
    let settings = solver.instance.settings();
    let usual = mip::Options::new(settings, solver.incumbent.monitor.target_gap);
    mip::Options { algorithm: Algorithm::for_extensive_form(settings, program), ..usual }
}

/// False if the general solver finds that there is no plan.
pub fn solve(solver: &mut Solver<'_, '_>) -> Result<bool, Halt> {
    let Solver { instance, aim, .. } = *solver;
    let stop = &solver.incumbent.stop().clone();
    if instance.settings().whole {
        let form = in_full(instance, aim, Units::OWN, &Room::to_solve(stop))?;
        let is_feasible = integer::search(&form, options(solver, &form.program), f64::INFINITY, solver)?;
        if is_feasible {
            keep_best(certify_relaxation(solver), solver.incumbent.monitor)?;
        }
        return Ok(is_feasible);
    }
    let units = Units { volume: scale_of(instance.traffic / SCALED_TRAFFIC), price: aim.price_unit() };
    let mut form = in_full(instance, aim, units, &Room::to_solve(stop))?;
    let program = std::mem::take(&mut form.program);
    let options = options(solver, &program);
    let optimum = match mip::solve(program, options, stop, |_| {})? {
        mip::Ending::Infeasible => return Ok(false),
        ending => ending.optimum()?,
    };
    let Some(valued) = aim.value(instance, form.read(&optimum.values)) else { return Ok(false) };
    solver.offer(&valued);
    let prices = &form.prices(&optimum.row_prices);
    let request = Request { instance, aim, prices, known: None, effort: STEPS_A_PATH * MOST_PATHS, stop };
    let proof = Proof::new(&request, &pricing::cheapest(&request));
    solver.prove(&Proof::trivial(instance, aim));
    solver.prove(&proof);
    Ok(true)
}

/// HiGHS does not give the duals of its root, and the decomposition finds them in a fraction of a search's time.
fn certify_relaxation(solver: &mut Solver<'_, '_>) -> Result<(), Halt> {
    let Ending::Found(mut split) = solver.start()? else { return Ok(()) };
    let target_gap = solver.incumbent.monitor.target_gap;
    let ending = split.run(solver.incumbent.stop(), |split| split.gap() <= target_gap);
    solver.prove(&split.proof);
    ending.map(drop)
}
