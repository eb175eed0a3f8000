//! Whole lines on every path: price and branch, made exact by reduced-cost enumeration.
//!
//! A line on a path costs at least the path's reduced cost more than the bound of the model with split lines. So
//! only paths whose reduced cost is below the gap can be in a better plan, and a search over those is exact.

use super::decomposition::Decomposition;
use super::extensive_form::{ExtensiveForm, Menu};
use super::instance::Design;
use super::prices::{Proof, Request};
use super::pricing::{self, STEPS_A_PATH};
use super::solver::Solver;
use super::{direct, rounding};
use crate::graph::ArcId;
use crate::models::general::go_on;
use crate::models::network::{CommodityId, CommodityVec, Path, StateId};
use crate::models::room::Room;
use crate::models::sizing::direct::Units;
use crate::models::{Halt, mip};
use crate::optim::SearchNews;
use crate::plan::Termination;
use rustc_hash::FxHashMap;
use std::cell::LazyCell;

const NODES_ON_KNOWN_PATHS: i32 = 200;
/// The working paths that one exact search after another may hold.
const PATH_BUDGETS: [usize; 3] = [3000, 30_000, 300_000];
/// The restoration paths within limits that it may hold, over all states. A demand that has more than its part is
/// restored on arcs, which ignores its limits: the bound stays true, and the plan is mended as it is read.
const DETOUR_BUDGET: usize = 2_000_000;
/// The relaxation is solved to this share of the gap that is asked for.
const RELAXATION_GAP: f64 = 0.1;
/// Its plan is rounded each time that its gap has shrunk to this share.
const GAP_BETWEEN_ROUNDINGS: f64 = 0.25;
/// A bound may be too high by the solver's tolerance on integers, and by rounding in proportion to its size.
const INTEGER_TOLERANCE: f64 = 1e-6;
const RELATIVE_ROUNDING: f64 = 1e-9;

type PathsByDemand = CommodityVec<Vec<Path>>;

/// The working paths that could be in a better plan, as far as a budget goes.
struct Promising {
    paths: PathsByDemand,
    /// The least that a plan with any other path costs.
    beyond: f64,
}

/// False if no plan in whole lines exists.
pub fn solve(mut split: Decomposition<'_>, solver: &mut Solver<'_, '_>) -> Result<bool, Halt> {
    let Solver { instance, aim, .. } = *solver;
    relax(&mut split, solver)?;
    if !solver.incumbent.monitor.is_closed() && !instance.has_listed_paths() {
        search_known_paths(&split.best.design, &split.master.paths, solver)?;
    }
    let has_limits = instance.routed().any(|demand| instance.is_limited(demand));
    let detours =
        LazyCell::new(|| instance.detours(DETOUR_BUDGET / instance.states.len() / instance.routed().count().max(1)));
    for budget in PATH_BUDGETS {
        if solver.incumbent.monitor.is_closed() {
            break;
        }
        go_on(solver.incumbent.stop())?;
        let Promising { paths, beyond } = promising_paths(&split.master.paths, &split.proof, budget, solver);
        let is_complete = beyond >= solver.incumbent.cost();
        let on_arcs = !is_complete && instance.is_additive() && !has_limits;
        let room = Room::to_finish(solver.incumbent.stop());
        let working = |demand: CommodityId| (!on_arcs).then(|| paths[demand].clone());
        let menu = Menu { working: &working, detours: &|_, demand| detours[demand].clone() };
        let form = match ExtensiveForm::new(instance, aim, menu, Units::OWN, &room) {
            Err(Halt::Failed(refusal)) if solver.incumbent.best().is_some() => {
                solver.incumbent.monitor.end(Termination::Memory, refusal);
                return Ok(true);
            }
            form => form?,
        };
        let beyond = if on_arcs { f64::INFINITY } else { beyond };
        let is_feasible = search(&form, direct::options(solver, &form.program), beyond, solver)?;
        if is_complete || on_arcs {
            if is_feasible || solver.incumbent.best().is_some() {
                break;
            }
            solver.incumbent.monitor.stalled();
            return Ok(false);
        }
    }
    if solver.incumbent.best().is_none() {
        return Err(Halt::Failed("no plan in whole lines was found, though one with split lines exists".into()));
    }
    solver.incumbent.monitor.stalled();
    Ok(true)
}

/// Solves the model with split lines, and rounds its plan now and then.
fn relax(split: &mut Decomposition<'_>, solver: &mut Solver<'_, '_>) -> Result<(), Halt> {
    let stop = solver.incumbent.stop().clone();
    let mut rounded_at = f64::INFINITY;
    let ending = split.run(&stop, |split| {
        solver.incumbent.monitor.next_round();
        solver.prove(&split.proof);
        solver.incumbent.raise_bound(rounded_up(solver, solver.bound()));
        let is_solved = split.gap() <= RELAXATION_GAP * solver.incumbent.monitor.target_gap;
        if is_solved || split.gap() < GAP_BETWEEN_ROUNDINGS * rounded_at {
            rounded_at = split.gap();
            if let Some(rounded) = rounding::round(solver.instance, solver.aim, &split.best, &stop) {
                solver.offer(&rounded);
            }
        }
        is_solved || solver.incumbent.monitor.is_closed()
    });
    solver.prove(&split.proof);
    // The exact search needs only a true bound of the relaxation, and not its optimum.
    solver.survive(ending).map(drop)
}

/// Where every plan's objective is an integer, so is the bound.
fn rounded_up(solver: &Solver<'_, '_>, bound: f64) -> f64 {
    let aim = solver.aim;
    let mut costs = aim.variables.iter().map(|variable| &variable.cost).chain(&aim.arc_costs).chain([&aim.offset]);
    let has_integer_values = aim.variables.is_empty() || aim.has_integer_values(solver.instance);
    match has_integer_values && costs.all(|cost| cost.fract() == 0.0) && bound.is_finite() {
        true => (bound - INTEGER_TOLERANCE - RELATIVE_ROUNDING * bound.abs()).ceil().max(bound),
        false => bound,
    }
}

/// Takes each plan of a MIP, and each bound up to `beyond`, the least that a plan off its menu costs.
/// False if the menu holds no plan.
pub fn search(
    form: &ExtensiveForm<'_>,
    options: mip::Options,
    beyond: f64,
    solver: &mut Solver<'_, '_>,
) -> Result<bool, Halt> {
    let start = solver.incumbent.best().map(|best| form.write(best));
    let options = mip::Options { absolute_gap: options.relative_gap, start, ..options };
    solver.incumbent.show();
    solver.incumbent.monitor.next_round();
    let stop = solver.incumbent.stop().clone();
    let ending = mip::solve(&form.program, options, &stop, |news| match news {
        SearchNews::Solution(values) => offer(form, &values, solver),
        SearchNews::Bound(bound) => solver.incumbent.raise_bound(rounded_up(solver, bound.min(beyond))),
    })?;
    match &ending {
        // A program without any flow has no integers, and tells the listener nothing.
        mip::Ending::Optimal(optimum) => offer(form, &optimum.values, solver),
        mip::Ending::Infeasible if solver.incumbent.best().is_none() => solver.incumbent.raise_bound(beyond),
        _ => go_on(&stop)?,
    }
    Ok(!matches!(ending, mip::Ending::Infeasible))
}

fn offer(form: &ExtensiveForm<'_>, values: &[f64], solver: &mut Solver<'_, '_>) {
    if let Some(valued) = solver.aim.value(solver.instance, form.read(values)) {
        solver.offer(&valued);
    }
}

fn include(paths: &mut Vec<Path>, path: &[ArcId]) {
    if !paths.iter().any(|known| known == path) {
        paths.push(path.to_vec());
    }
}

/// The generated working paths and those of the incumbent.
fn known_paths(generated: &PathsByDemand, solver: &Solver<'_, '_>) -> PathsByDemand {
    let mut paths = generated.clone();
    for (demand, path, _) in solver.incumbent.best().into_iter().flat_map(|best| best.design.working.iter()) {
        include(&mut paths[demand], path);
    }
    paths
}

/// A short search that proves nothing, but whose plan leaves the exact search few paths to try.
pub fn search_known_paths(split: &Design, generated: &PathsByDemand, solver: &mut Solver<'_, '_>) -> Result<(), Halt> {
    let stop = solver.incumbent.stop();
    let working = known_paths(generated, solver);
    let mut detours = FxHashMap::<(StateId, CommodityId), Vec<Path>>::default();
    for design in solver.incumbent.best().map(|best| &*best.design).into_iter().chain([split]) {
        for (state, flows) in design.restored.iter_enumerated() {
            go_on(stop)?;
            for (demand, path, _) in flows.iter() {
                include(detours.entry((state, demand)).or_insert_with(|| working[demand].clone()), path);
            }
        }
    }
    let detours = |state, demand: CommodityId| Some(detours.get(&(state, demand)).unwrap_or(&working[demand]).clone());
    let menu = Menu { working: &|demand| Some(working[demand].clone()), detours: &detours };
    let form = match ExtensiveForm::new(solver.instance, solver.aim, menu, Units::OWN, &Room::to_solve(stop)) {
        // It is too large for memory. If the exact search is too, that says so.
        Err(Halt::Failed(_)) => return Ok(()),
        form => form?,
    };
    let usual = mip::Options::new(solver.instance.settings(), solver.incumbent.monitor.target_gap);
    search(&form, mip::Options { most_nodes: Some(NODES_ON_KNOWN_PATHS), ..usual }, solver.bound(), solver).map(drop)
}

fn promising_paths(generated: &PathsByDemand, proof: &Proof, budget: usize, solver: &Solver<'_, '_>) -> Promising {
    let Solver { instance, aim, .. } = *solver;
    let most = 1 + budget / instance.routed().count().max(1);
    let gap = solver.incumbent.cost() - proof.bound;
    let ceiling = |demand: CommodityId| (proof.floors[demand] + gap) * (1.0 + RELATIVE_ROUNDING);
    let stop = solver.incumbent.stop();
    let request = Request { instance, aim, prices: &proof.prices, known: None, effort: STEPS_A_PATH * most, stop };
    let mut listings = pricing::listings(&request, ceiling, most);
    let mut paths = known_paths(generated, solver);
    let mut beyond = f64::INFINITY;
    for demand in instance.routed() {
        let mut listing = std::mem::take(&mut listings[demand]);
        beyond = beyond.min(proof.bound + listing.floor - proof.floors[demand]);
        for path in &paths[demand] {
            include(&mut listing.paths, path);
        }
        paths[demand] = listing.paths;
    }
    Promising { paths, beyond }
}
