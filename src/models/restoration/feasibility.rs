//! A first plan within the links' limits, or the reason why there is none.
//!
//! This is phase one: the same decomposition minimises a margin on all limits. Prices that prove a margin above zero
//! are a Farkas certificate.

use super::aim::Aim;
use super::decomposition::Decomposition;
use super::instance::{Design, Instance};
use super::prices::{Pricer, Prices, Proof};
use crate::models::Halt;
use crate::models::general::{go_on, tidy, too_far_apart};
use crate::models::network::StateId;
use crate::optim::Stop;
use crate::plan::solution::sizing::Shortfall;
use rayon::prelude::*;
use std::sync::Arc;

/// Rounds spent on the exact amount once it is certain that no plan exists.
const ROUNDS_FOR_THE_AMOUNT: u32 = 60;
/// An amount that is known to within this share is exact, as messages give six digits.
const EXACT_AMOUNT: f64 = 1e-8;

pub enum Ending<T> {
    Found(T),
    Short(Overload),
}

pub struct Overload {
    /// There is at least one, and the worst comes first.
    pub shortfalls: Vec<Shortfall>,
    /// Those that prove it.
    pub prices: Option<Prices>,
}

/// Lowers the design's overload until it fits, and starts a decomposition there; or else proves that nothing fits.
pub fn start<'a>(
    instance: &'a Instance<'a>,
    aim: &'a Aim,
    pricer: Pricer<'a>,
    design: Design,
    stop: &Stop,
) -> Result<Ending<Decomposition<'a>>, Halt> {
    let found = |valued| Ok(Ending::Found(Decomposition::new(instance, aim, pricer, valued)));
    let design = Arc::new(design);
    if let Some(valued) = aim.value(instance, design.clone()) {
        return found(valued);
    }
    go_on(stop)?;
    let margin = aim.margin_at_limits(instance);
    let overloaded = margin.value(instance, design).ok_or_else(too_far_apart)?;
    let mut phase_one = Decomposition::new(instance, &margin, pricer, overloaded);
    let mut rounds_since_proof = 0;
    let ending = phase_one.run(stop, |phase_one| {
        let overload = phase_one.best.objective;
        let bound = phase_one.proof.bound;
        rounds_since_proof += u32::from(bound > instance.noise());
        overload <= 0.0 || overload - bound <= EXACT_AMOUNT * overload || rounds_since_proof > ROUNDS_FOR_THE_AMOUNT
    });
    match aim.value(instance, phase_one.best.design) {
        Some(valued) => found(valued),
        None if phase_one.proof.bound > 0.5 * instance.noise() => {
            proven_by(instance, phase_one.proof).map(Ending::Short)
        }
        None => Err(ending.err().unwrap_or_else(too_far_apart)),
    }
}

/// The links that have a price in each state, with the dearest state first.
fn proven_by(instance: &Instance<'_>, proof: Proof) -> Result<Overload, Halt> {
    let mut states: Vec<_> = proof.prices.0.iter().collect();
    states.sort_by(|a, b| f64::total_cmp(&b.1.iter().sum(), &a.1.iter().sum()));
    let priced = states.into_iter().map(|(&state, it)| Shortfall::priced(&instance.network, state, it, proof.bound));
    let shortfalls = priced.filter(|shortfall| !shortfall.links.is_empty()).collect();
    Overload::new(shortfalls, Some(proof.prices))
}

/// The links that a design takes furthest past their limits in each state.
pub fn overload_of(instance: &Instance<'_>, aim: &Aim, design: &Design) -> Result<Overload, Halt> {
    let limits = aim.limits();
    let shortfall = |state: StateId| {
        let needs = instance.needs_in(design, state);
        let excesses: Vec<f64> = needs.iter().zip(&limits).map(|(need, limit)| need - limit).collect();
        let amount = excesses.iter().copied().fold(0.0, f64::max);
        let links = (0..excesses.len()).filter(|&link| excesses[link] == amount).collect();
        (amount > 0.0).then(|| Shortfall { state: state.index(), links, nodes: Vec::new(), amount: tidy(amount) })
    };
    let mut shortfalls: Vec<_> = instance.par_states().filter_map(shortfall).collect();
    shortfalls.sort_by(|a, b| b.amount.total_cmp(&a.amount));
    Overload::new(shortfalls, None)
}

impl Overload {
    fn new(shortfalls: Vec<Shortfall>, prices: Option<Prices>) -> Result<Self, Halt> {
        if shortfalls.is_empty() { Err(too_far_apart()) } else { Ok(Self { shortfalls, prices }) }
    }
}
