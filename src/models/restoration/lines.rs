//! Whole lines on every path.
//!
//! A line on a path costs at least the path's reduced cost more than the bound of the model with split lines. So
//! only paths whose reduced cost is below the gap can be in a better plan, and a search over those is exact.

use super::decomposition::Decomposition;
use super::prices::Request;
use super::pricing::{self, STEPS_A_PATH};
use super::problem::{Design, Path};
use super::program::{Menu, Whole};
use super::record::Record;
use super::{direct, results, rounding};
use crate::models::Halt;
use crate::models::general::go_on;
use crate::models::monitor::Monitor;
use crate::models::room::Room;
use crate::models::sizing::direct::{Units, load};
use crate::optim::{Highs, Outcome, SearchNews, Setting};

const NODES_ON_KNOWN_PATHS: i32 = 200;
/// The working paths that one exact search after another may hold.
const PATH_BUDGETS: [usize; 3] = [3000, 30_000, 300_000];

/// False if no plan in whole lines exists.
pub fn solve(mut split: Decomposition<'_>, record: &mut Record<'_>, monitor: &mut Monitor<'_>) -> Result<bool, Halt> {
    relax(&mut split, record, monitor)?;
    let generated = &split.master.paths;
    if !monitor.is_closed() && record.problem.network.listed.is_none() {
        search_known_paths(&split.best.design, generated, record, monitor)?;
    }
    for budget in PATH_BUDGETS {
        if monitor.is_closed() {
            break;
        }
        go_on(&monitor.stop)?;
        let (paths, beyond) = promising_paths(generated, budget, record, monitor);
        let (problem, is_complete) = (record.problem, beyond >= record.objective());
        let on_arcs = !is_complete && problem.is_additive();
        let room = Room::to_finish(&monitor.stop);
        let whole = match direct::on_paths(problem, record.aim, (!on_arcs).then_some(&paths), Units::OWN, &room) {
            Err(Halt::Failed(refusal)) if record.best.is_some() => {
                record.obstacle = Some(refusal);
                break;
            }
            whole => whole?,
        };
        let highs = load(&whole.program, &problem.network.scenario.settings, &monitor.stop)?;
        let is_feasible = search(&whole, highs, if on_arcs { f64::INFINITY } else { beyond }, record, monitor)?;
        if is_complete || on_arcs {
            return Ok(is_feasible || record.best.is_some());
        }
    }
    match record.best {
        Some(_) => Ok(true),
        None => Err(Halt::Failed("no plan in whole lines was found, though one with split lines exists".into())),
    }
}

/// Solves the model with split lines, and rounds its plan each time that its gap has narrowed fourfold.
fn relax(split: &mut Decomposition<'_>, record: &mut Record<'_>, monitor: &mut Monitor<'_>) -> Result<(), Halt> {
    let (stop, mut rounded_at) = (monitor.stop.clone(), f64::INFINITY);
    split.run(&stop, |split| {
        monitor.next_round();
        record.prove(&split.proof, monitor);
        record.raise(rounded_up(record, record.bound), monitor);
        let is_solved = split.gap() <= 0.1 * monitor.target_gap;
        if is_solved || split.gap() < 0.25 * rounded_at {
            rounded_at = split.gap();
            let rounded = rounding::round(record.problem, record.aim, &split.best, &stop);
            rounded.iter().for_each(|rounded| record.offer(rounded, monitor));
        }
        is_solved || monitor.is_closed()
    })
}

/// Where every plan's objective is a whole number, so is the bound.
fn rounded_up(record: &Record<'_>, bound: f64) -> f64 {
    let aim = record.aim;
    let mut costs = aim.variables.iter().map(|variable| &variable.cost).chain(&aim.arc_costs).chain([&aim.offset]);
    let has_whole_values = aim.variables.is_empty() || aim.has_whole_values(record.problem);
    match has_whole_values && costs.all(|cost| cost.fract() == 0.0) && bound.is_finite() {
        true => (bound - 1e-6 - 1e-9 * bound.abs()).ceil().max(bound),
        false => bound,
    }
}

/// Tells the record of each plan, and of each bound up to `beyond`, the least that a plan off the menu costs.
/// False if the menu holds no plan.
pub fn search(
    whole: &Whole<'_>,
    mut highs: Highs,
    beyond: f64,
    record: &mut Record<'_>,
    monitor: &mut Monitor<'_>,
) -> Result<bool, Halt> {
    highs.set(c"mip_rel_gap", Setting::Number(0.9 * monitor.target_gap));
    highs.set(c"mip_abs_gap", Setting::Number(0.9 * monitor.target_gap));
    if let Some(best) = &record.best {
        highs.suggest(whole.write(best));
        monitor.catch_up(|| results::links(record.problem, record.aim, best));
    }
    monitor.next_round();
    let stop = monitor.stop.clone();
    let (outcome, solution) = highs.solve_apart(&stop, &mut |news| match news {
        SearchNews::Solution(values) => offer(whole, &values, record, monitor),
        SearchNews::Bound(bound) => {
            record.raise(rounded_up(record, bound.min(beyond)).min(record.objective()), monitor)
        }
    })?;
    match outcome {
        Outcome::Optimal => offer(whole, &solution.values, record, monitor),
        Outcome::Infeasible if record.best.is_none() => record.raise(beyond, monitor),
        _ if stop.is_due() => return Err(Halt::Stopped),
        _ => {}
    }
    Ok(outcome != Outcome::Infeasible)
}

fn offer(whole: &Whole<'_>, values: &[f64], record: &mut Record<'_>, monitor: &mut Monitor<'_>) {
    if let Some(valued) = record.aim.value(record.problem, whole.read(values)) {
        record.offer(&valued, monitor);
    }
}

fn include(paths: &mut Vec<Path>, path: &[u32]) {
    if !paths.iter().any(|known| known == path) {
        paths.push(path.to_vec());
    }
}

/// The generated working paths and those of the best plan.
fn known_paths(generated: &[Vec<Path>], record: &Record<'_>) -> Vec<Vec<Path>> {
    let mut paths = generated.to_vec();
    let working = record.best.iter().flat_map(|best| best.design.working.iter());
    working.for_each(|(demand, path, _)| include(&mut paths[demand], path));
    paths
}

/// A short search that proves nothing, but whose plan leaves the exact search few paths to try.
fn search_known_paths(
    split: &Design,
    generated: &[Vec<Path>],
    record: &mut Record<'_>,
    monitor: &mut Monitor<'_>,
) -> Result<(), Halt> {
    let (problem, working) = (record.problem, known_paths(generated, record));
    let mut detours = rustc_hash::FxHashMap::<(usize, usize), Vec<Path>>::default();
    for design in record.best.iter().map(|best| &*best.design).chain([split]) {
        for (state, flows) in design.restored.iter().enumerate() {
            go_on(&monitor.stop)?;
            for (demand, path, _) in flows.iter() {
                include(detours.entry((state, demand)).or_insert_with(|| working[demand].clone()), path);
            }
        }
    }
    let detours = |state, demand: usize| detours.get(&(state, demand)).unwrap_or(&working[demand]).clone();
    let menu = Menu { working: Some(&working), detours: Some(&detours) };
    let whole = match Whole::new(problem, record.aim, menu, Units::OWN, &Room::to_solve(&monitor.stop)) {
        Err(Halt::Failed(_)) => return Ok(()),
        whole => whole?,
    };
    let mut highs = Highs::load_apart(&whole.program, &monitor.stop)?.ok_or(Halt::Stopped)?;
    highs.set(c"mip_max_nodes", Setting::Whole(NODES_ON_KNOWN_PATHS));
    search(&whole, highs, record.bound, record, monitor).map(drop)
}

/// The working paths that could be in a better plan, as far as the budget goes, and the least that a plan with any
/// other path costs.
fn promising_paths(
    generated: &[Vec<Path>],
    budget: usize,
    record: &Record<'_>,
    monitor: &Monitor<'_>,
) -> (Vec<Vec<Path>>, f64) {
    let (problem, proof) = (record.problem, &record.proof);
    let (most, gap) = (1 + budget / problem.routed().count().max(1), record.objective() - proof.bound);
    let ceilings: Vec<f64> = proof.floors.iter().map(|floor| (floor + gap) * (1.0 + 1e-9)).collect();
    let (prices, effort) = (&proof.prices, STEPS_A_PATH * most);
    let request = Request { problem, aim: record.aim, prices, known: &[], effort, stop: &monitor.stop };
    let (mut paths, mut beyond) = (known_paths(generated, record), f64::INFINITY);
    for (demand, mut listing) in pricing::listings(&request, &ceilings, most).into_iter().enumerate() {
        if problem.volumes[demand] > 0.0 {
            beyond = beyond.min(proof.bound + listing.floor - proof.floors[demand]);
            paths[demand].iter().for_each(|path| include(&mut listing.paths, path));
            paths[demand] = listing.paths;
        }
    }
    (paths, beyond)
}
