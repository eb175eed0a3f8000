//! Which sites to open, in which size, and whom each serves: facility location, with capacities and in two stages.
//!
//! With `y[s]` for opening size `s`, and `x[s, c]` for what it sends to customer `c`:
//!
//! ```text
//! minimise    Σ opening[s] y[s] + Σ (unit cost[s] + haul[s, c]) x[s, c] + radius cost × Σ radius[site]
//! subject to  Σ_s x[s, c] = volume[c]          for each customer
//!             Σ_c x[s, c] ≤ capacity[s] y[s]   and   x[s, c] ≤ volume[c] y[s]
//!             at most one size of a site, at most so many sites, and every customer of a site within its radius
//! ```
//!
//! Some sites may have to open, and so may a least number. A customer with a penalty may go without, at that price.
//! Under single sourcing each `x[s, c]` is 0 or the whole volume.
//!
//! With two stages, each depot gets what it sends from plants, which open in the same way. Dual ascent (Erlenkotter,
//! 1978) gives the first prices. The Lagrangian relaxation of the volumes (Geoffrion and McBride, 1978) then bounds the
//! nodes of a branch and bound, while local search finds the plans.

mod annealing;
mod ascent;
mod branching;
mod climbing;
pub(super) mod description;
mod direct;
mod domain;
mod dual;
mod flow;
mod hauls;
mod heuristics;
mod instance;
mod knapsack;
mod layout;
mod leaf;
mod moves;
mod obstacle;
mod results;
mod root;
mod screen;
mod single;
mod subproblems;
mod tables;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod tests_of_terms;
pub(super) mod words;

use super::general::OVERTIME_FOR_A_PLAN;
use super::monitor::keep_best;
use super::room::Room;
use super::searching::search_of;
use super::{Halt, Monitor, infeasibility};
use crate::optim::search::Search;
use crate::optim::tree::Ending;
use crate::optim::{Memory, Program};
use crate::plan::solution::location::{Certificate, Infeasibility, Solution};
use crate::plan::{Plan, Run, Termination};
use crate::scenario::{Method, Scenario};
use branching::{Brancher, Role};
use heuristics::Heuristics;
use instance::Instance;
use std::time::Instant;

/// Evaluations for each site that a search may go without a better plan: between nodes, and after the root.
const SHORT_PATIENCE: usize = 10;
const LONG_PATIENCE: usize = 30;
/// The check prices every haul again, and goes over them for each round of the certificate.
const CHECK_IN_SETUPS: f64 = 2.0;

/// What a method has shown, beyond its incumbent and its bound.
#[derive(Default)]
struct Proof {
    /// Whether every choice of sites has been dealt with.
    is_exhaustive: bool,
    certificate: Option<Certificate>,
}

pub fn solve(scenario: &Scenario, _: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let overtime = monitor.stop.with_overtime(OVERTIME_FOR_A_PLAN);
    let started = Instant::now();
    let instance = Instance::new(scenario, &overtime)?;
    monitor.reserve(CHECK_IN_SETUPS * started.elapsed().as_secs_f64(), Memory::default());
    if let Some(obstacle) = obstacle::without_search(&instance, &monitor.stop) {
        return Ok(infeasibility::plan(obstacle));
    }

    let mut heuristics = Heuristics::new(&instance, monitor);
    heuristics.begin(&overtime);
    if instance.customers.is_empty() || instance.depots().is_empty() {
        // Nothing can be sent, and the first plan opens the cheapest sites that it must.
        heuristics.incumbent.raise_bound(f64::INFINITY);
    }
    let Proof { is_exhaustive, certificate } = match scenario.settings.method {
        _ if heuristics.incumbent.is_over() => Proof::default(),
        Method::Direct => by_extensive_form(&instance, &mut heuristics)?,
        method if method.climbs_a_dual(&scenario.settings) => by_dual(&instance, &mut heuristics)?,
        method => by_branch_and_bound(&instance, method, &mut heuristics),
    };
    match heuristics.incumbent.best() {
        Some(best) => Ok(results::plan(&instance, best, heuristics.incumbent.monitor.bound(), certificate)),
        None if is_exhaustive => Ok(infeasibility::plan(obstacle::of_limits(&instance, certificate))),
        None => Err(Halt::Stopped),
    }
}

/// Only `auto` goes on past the root, unless there is no plan yet.
fn by_branch_and_bound<'a>(instance: &'a Instance, method: Method, heuristics: &mut Heuristics<'a, '_>) -> Proof {
    let asked = search_of(method);
    let sites = instance.sites.len();
    let ascent = ascent::ascend(instance, heuristics.incumbent.stop());
    heuristics.incumbent.raise_bound(ascent.bound);
    match asked {
        Some(_) => heuristics.add_greedily(),
        None => heuristics.try_out((ascent.choices.clone(), instance.no_radii()), true),
    }
    let role = if asked.is_some() && heuristics.incumbent.best().is_some() { Role::Bounds } else { Role::Suggests };
    let improve = |heuristics: &mut Heuristics, patience: usize| {
        if method != Method::DualAscent {
            heuristics.search(asked.unwrap_or(Search::Tabu), patience);
        }
    };

    // A good plan first, since the steps of the multipliers are measured by the gap.
    improve(heuristics, SHORT_PATIENCE * sites);
    let (mut brancher, mut tree) = Brancher::new(instance, heuristics, &ascent, role);
    let mut ending = brancher.step(&mut tree);
    let patience = if asked.is_some() { (20 * sites * sites).clamp(300, 300_000) } else { LONG_PATIENCE * sites };
    improve(brancher.heuristics, patience);
    let goes_on = |heuristics: &Heuristics| {
        !heuristics.incumbent.is_over() && (method == Method::Auto || heuristics.incumbent.best().is_none())
    };
    while ending.is_none() && goes_on(brancher.heuristics) {
        let before = brancher.heuristics.ceiling();
        ending = brancher.step(&mut tree);
        if brancher.heuristics.ceiling() < before {
            improve(brancher.heuristics, SHORT_PATIENCE * sites);
        }
    }

    let is_exhaustive = match ending {
        Some(Ending::Stalled) if goes_on(brancher.heuristics) => brancher.finish(&tree) >= brancher.heuristics.cutoff(),
        ending => ending == Some(Ending::Exhausted),
    };
    let certificate = brancher.into_certificate();
    let monitor = &heuristics.incumbent.monitor;
    match method {
        Method::Auto => monitor.stalled(),
        Method::DualAscent => monitor.end(
            Termination::MethodExhausted,
            "dual ascent can prove no more; choose the automatic method for a proof",
        ),
        _ if asked.is_some() => monitor.search_exhausted(method),
        _ => {}
    }
    Proof { is_exhaustive, certificate }
}

/// The dual has no top unless a plan exists, so where none is at hand the tree looks for one first.
fn by_dual<'a>(instance: &'a Instance, heuristics: &mut Heuristics<'a, '_>) -> Result<Proof, Halt> {
    let mut proof = Proof::default();
    if heuristics.incumbent.best().is_none() {
        proof = by_branch_and_bound(instance, instance.scenario.settings.method, heuristics);
    }
    if heuristics.incumbent.best().is_some() && !heuristics.incumbent.is_over() {
        proof.certificate = climbing::climb(instance, heuristics)?.or(proof.certificate);
    }
    Ok(proof)
}

/// The general solver leaves no certificate, so the root's multipliers are found afterwards, to bear its bound out.
fn by_extensive_form<'a>(instance: &'a Instance, heuristics: &mut Heuristics<'a, '_>) -> Result<Proof, Halt> {
    let ending = direct::solve(instance, heuristics);
    let is_exhaustive = ending.is_ok();
    heuristics.incumbent.monitor.stalled();
    keep_best(ending, heuristics.incumbent.monitor)?;
    let claimed = match heuristics.incumbent.best() {
        Some(_) => heuristics.incumbent.monitor.bound(),
        None => is_exhaustive.then(|| heuristics.cutoff()),
    };
    let certificate = claimed.filter(|_| !heuristics.incumbent.stop().is_due()).and_then(|bound| {
        let ascent = ascent::ascend(instance, heuristics.incumbent.stop());
        let (mut brancher, mut tree) = Brancher::new(instance, heuristics, &ascent, Role::Certifies { bound });
        brancher.step(&mut tree);
        brancher.into_certificate()
    });
    Ok(Proof { is_exhaustive, certificate })
}

pub fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    let room = Room::to_export();
    Ok(direct::ExtensiveForm::new(&Instance::new(scenario, &room.stop)?, &room)?.program)
}

/// Makes the tables, overlays, charts and figures from the typed solution or infeasibility.
fn present(scenario: &Scenario, plan: &mut Plan) {
    if let Some(solution) = plan.part::<Solution>() {
        (plan.findings, plan.figures) = results::present(scenario, &solution.decision);
    } else if let Some(obstacle) = plan.part::<Infeasibility>() {
        plan.reason = Some(obstacle::explain(scenario, obstacle).to_string());
    }
}
