//! A first plan within the links' limits, or the reason why there is none.

use super::aim::{Aim, Valued};
use super::decomposition::Decomposition;
use super::prices::{Pricer, Proof};
use super::problem::{Design, Problem};
use crate::models::Halt;
use crate::models::general::{go_on, too_far_apart};
use crate::models::sizing::shortfall::{self, Shortfall};
use crate::models::sizing::tidy;
use crate::optim::Stop;
use crate::plan::Plan;
use crate::scenario::RestorationGoal;
use rayon::prelude::*;
use std::sync::Arc;

/// Rounds spent on the exact amount once it is certain that no plan exists.
const ROUNDS_FOR_THE_AMOUNT: u32 = 60;

pub enum Ending<T> {
    Found(T),
    /// The worst comes first.
    Short(Vec<Shortfall>),
}

/// Lowers the design's overload until it fits, or until prices prove that nothing does.
pub fn fit(
    problem: &Problem<'_>,
    aim: &Aim,
    pricer: Pricer<'_>,
    design: Design,
    stop: &Stop,
) -> Result<Ending<Valued>, Halt> {
    let design = Arc::new(design);
    if let Some(valued) = aim.value(problem, design.clone()) {
        return Ok(Ending::Found(valued));
    }
    go_on(stop)?;
    let margin = aim.margin_at_limits(problem);
    let start = margin.value(problem, design).ok_or_else(too_far_apart)?;
    let mut search = Decomposition::new(problem, &margin, pricer, start)?;
    let mut rounds_since_proof = 0;
    let ending = search.run(stop, |search| {
        let (overload, bound) = (search.best.objective, search.proof.bound);
        rounds_since_proof += u32::from(bound > problem.noise());
        overload <= 0.0 || overload - bound <= 1e-8 * overload || rounds_since_proof > ROUNDS_FOR_THE_AMOUNT
    });
    match aim.value(problem, search.best.design) {
        Some(valued) => Ok(Ending::Found(valued)),
        None if search.proof.bound > 0.5 * problem.noise() => Ok(Ending::Short(priced(problem, &search.proof))),
        None => Err(ending.err().unwrap_or_else(too_far_apart)),
    }
}

/// The links that have a price in each state, with the dearest state first.
fn priced(problem: &Problem<'_>, proof: &Proof) -> Vec<Shortfall> {
    let mut states: Vec<_> = proof.prices.0.iter().collect();
    states.sort_by(|a, b| f64::total_cmp(&b.1.iter().sum(), &a.1.iter().sum()));
    let shortfall =
        |(&state, prices): (&usize, &Vec<f64>)| Shortfall::of_priced(&problem.network, state, prices, proof.bound);
    states.into_iter().map(shortfall).filter(|shortfall| !shortfall.links.is_empty()).collect()
}

/// The links that a design takes past their limits in each state.
pub fn overloaded(problem: &Problem<'_>, aim: &Aim, design: &Design) -> Vec<Shortfall> {
    let limits = aim.limits();
    let shortfall = |state: usize| {
        let needs = problem.needs_in(design, state);
        let excess = |link: usize| needs[link] - limits[link];
        let amount = (0..needs.len()).map(excess).fold(0.0, f64::max);
        let links = (0..needs.len()).filter(|&link| excess(link) == amount).collect();
        (amount > 0.0).then(|| Shortfall { state, links, amount: tidy(amount) })
    };
    let mut shortfalls: Vec<_> = (0..problem.states.len()).into_par_iter().filter_map(shortfall).collect();
    shortfalls.sort_by(|a, b| b.amount.total_cmp(&a.amount));
    shortfalls
}

pub fn infeasible(problem: &Problem<'_>, shortfalls: &[Shortfall]) -> Result<Plan, Halt> {
    if shortfalls.is_empty() {
        return Err(too_far_apart());
    }
    let (network, states) = (&problem.network, &problem.states);
    if network.scenario.settings.goal == RestorationGoal::Capacity {
        return Ok(shortfall::infeasible_at_limits(network, states, shortfalls));
    }
    let advice = "Give the links more capacity, or change the goal to \"The cheapest capacity to add\".";
    Ok(shortfall::infeasible(network, states, shortfalls, "however the working paths are chosen", advice))
}
