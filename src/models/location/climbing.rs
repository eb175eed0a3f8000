//! The Lagrangian dual of the whole problem, as an oracle for the nonsmooth methods.
//!
//! The prices are those of the customers' goods, and the blocks are the sites. The sites that open at some prices
//! become a plan once the limits are met and everyone is served from them.

use super::ascent::ascend;
use super::domain::Domain;
use super::dual::{Dual, Suggestion};
use super::heuristics::Heuristics;
use super::instance::Instance;
use super::root;
use crate::models::dual::{self, Price};
use crate::models::general::typical;
use crate::models::monitor::keep_best;
use crate::models::{Halt, Monitor};
use crate::optim::search::Search;
use crate::optim::volume::Lagrangian;
use crate::plan::solution::location::Certificate;
use std::collections::VecDeque;

/// A price is taken to be off by this share of a typical one.
const DOUBT: f64 = 0.3;
/// So many of the latest different answers are made into plans at a time.
const MOST_ANSWERS: usize = 20;
/// The weight of the latest answer in the mean of the answers.
const FORGETTING: f64 = 0.05;
/// Evaluations for each site that a descent from a better plan may go without a gain.
const PATIENCE: usize = 10;

struct Market<'h, 'a, 'm> {
    instance: &'a Instance<'a>,
    heuristics: &'h mut Heuristics<'a, 'm>,
    sites: Dual<'h>,
    /// The first prices, and then those of the best bound.
    prices: Vec<f64>,
    bound: f64,
    answers: VecDeque<Suggestion>,
}

/// There must be a plan already. Returns the certificate of the best bound that it has found.
pub fn climb<'a>(instance: &'a Instance, heuristics: &mut Heuristics<'a, '_>) -> Result<Option<Certificate>, Halt> {
    let prices = ascend(instance, heuristics.incumbent.stop()).multipliers(instance);
    let mut domains = Domain::all(instance);
    let sites = Dual::new(instance, &mut domains, false);
    let mut market = Market { instance, heuristics, sites, prices, bound: f64::NEG_INFINITY, answers: VecDeque::new() };
    let ending = dual::climb(&mut market, instance.scenario);
    keep_best(ending, market.heuristics.incumbent.monitor)?;
    Ok(market.bound.is_finite().then(|| root::certificate(instance, &[market.prices])))
}

impl<'m> dual::Dual<'m> for Market<'_, '_, 'm> {
    fn monitor(&mut self) -> &mut Monitor<'m> {
        self.heuristics.incumbent.monitor
    }

    fn prices(&self) -> Vec<Price> {
        let Instance { volumes, penalties, total, .. } = self.instance;
        let usual = typical(self.prices[..volumes.len()].iter().copied()).unwrap_or(self.heuristics.ceiling() / total);
        let price = |(place, &start): (usize, &f64)| {
            let customer = place % volumes.len();
            // The price of a large customer moves the bound more, so it takes shorter steps.
            let scale = DOUBT * usual * (total / volumes.len() as f64 / volumes[customer]).sqrt();
            match place < volumes.len() {
                true => Price { most: penalties[customer], ..Price::of_limit(start, scale) },
                false => Price { least: start, ..Price::of_limit(start, scale) },
            }
        };
        self.prices.iter().enumerate().map(price).collect()
    }

    fn answer(&mut self, prices: &[f64], slopes: &mut [f64]) -> Result<f64, Halt> {
        let bound = self.sites.evaluate(prices);
        if !bound.is_finite() {
            return Ok(bound);
        }
        let volumes = self.instance.volumes.iter().cycle();
        for ((slope, shortfall), volume) in slopes.iter_mut().zip(self.sites.subgradient()).zip(volumes) {
            *slope = shortfall * volume;
        }
        let answer = self.sites.latest_suggestion();
        if !self.answers.contains(&answer) {
            self.answers.push_front(answer);
            self.answers.truncate(MOST_ANSWERS);
        }
        self.sites.average(if self.bound.is_finite() { FORGETTING } else { 1.0 });
        if bound > self.bound {
            self.bound = bound;
            self.prices.copy_from_slice(prices);
            self.sites.keep();
            self.heuristics.incumbent.raise_bound(bound);
        }
        Ok(bound)
    }

    fn recover(&mut self) -> Result<(), Halt> {
        let before = self.heuristics.ceiling();
        let best = self.bound.is_finite().then(|| self.sites.suggestions());
        for suggestion in best.into_iter().flatten().chain(self.answers.drain(..)) {
            self.heuristics.incumbent.go_on()?;
            self.heuristics.try_out(suggestion, true);
        }
        if self.heuristics.ceiling() < before {
            self.heuristics.search(Search::Descent, PATIENCE * self.instance.sites.len());
        }
        Ok(())
    }
}
