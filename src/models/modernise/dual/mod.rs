//! The model's Lagrangian duals, for the nonsmooth methods. Either leaves each candidate to choose its own size.
//!
//! How often each size was chosen of late is near its share in the linear relaxation. A short search from the
//! roundings of those shares makes the plans.

mod balances;
mod tolls;

use super::design::Best;
use super::instance::Instance;
use super::neighbourhood::Budget;
use super::planner::Planner;
use crate::graph::{LinkId, LinkVec};
use crate::models::Halt;
use crate::models::dual::{self, Dual, Price};
use crate::models::monitor::Monitor;
use crate::plan::solution::modernise::Certificate;
use balances::Balances;
use tolls::Tolls;

/// The weight of the latest answer in the shares.
const RECENCY: f64 = 0.03;
/// The searches on the way, and the one at the end.
const SEARCH: Budget = Budget { in_all: 4, patience: 2 };
const LAST_SEARCH: Budget = Budget { in_all: 400, patience: 50 };
/// With more sizes on offer than this for each node, the fees that come into play outnumber the balances.
const SIZES_TO_A_NODE: f64 = 2.5;

/// The model with some of its rows priced.
trait Relaxed {
    /// For a plan that costs about this much.
    fn prices(&self, expected: f64) -> Vec<Price>;

    /// As [`Dual::answer`].
    fn answer(&mut self, prices: &[f64], slopes: &mut [f64]) -> f64;

    /// The candidates' lanes that the last answer builds.
    fn built(&self) -> &[LinkId];

    /// Proves no less than the answer at these prices.
    fn certificate(&mut self, prices: &[f64]) -> Certificate;
}

struct Climb<'s, 'a, 'b, 'm> {
    relaxed: Box<dyn Relaxed + 'a>,
    planner: &'s mut Planner<'a>,
    best: &'s mut Best<'b, 'm>,
    shares: LinkVec<f64>,
}

pub fn climb(planner: &mut Planner<'_>, best: &mut Best<'_, '_>) -> Result<(), Halt> {
    let instance = planner.instance;
    let mut climb = Climb { relaxed: relaxed(instance), planner, best, shares: instance.network.per_link(0.0) };
    dual::climb(&mut climb, instance.scenario)?;
    if !climb.best.monitor.is_closed() {
        climb.planner.search_near(&climb.shares, LAST_SEARCH, climb.best)?;
    }
    climb.best.go_on()
}

/// Where traffic is routed anew the two prove the same, so it takes the one that has fewer prices to move.
fn relaxed<'a>(instance: &'a Instance<'a>) -> Box<dyn Relaxed + 'a> {
    let sizes: u32 = instance.largest().iter().sum();
    match !instance.is_local && sizes as f64 > SIZES_TO_A_NODE * instance.graph().node_count() as f64 {
        true => Box::new(Balances::new(instance)),
        false => Box::new(Tolls::new(instance)),
    }
}

impl<'m> Dual<'m> for Climb<'_, '_, '_, 'm> {
    fn monitor(&mut self) -> &mut Monitor<'m> {
        self.best.monitor
    }

    fn prices(&self) -> Vec<Price> {
        self.relaxed.prices(self.best.expected_cost(self.planner.instance))
    }

    fn answer(&mut self, prices: &[f64], slopes: &mut [f64]) -> Result<f64, Halt> {
        let bound = self.relaxed.answer(prices, slopes);
        self.best.raise_root_bound(bound, || self.relaxed.certificate(prices));
        self.shares.iter_mut().for_each(|share| *share *= 1.0 - RECENCY);
        self.relaxed.built().iter().for_each(|&lane| self.shares[lane] += RECENCY);
        Ok(bound)
    }

    fn recover(&mut self) -> Result<(), Halt> {
        self.planner.search_near(&self.shares, SEARCH, self.best)
    }
}
