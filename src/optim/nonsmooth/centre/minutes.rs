//! The best plan and the best bound of a run of [`coordinate`](super::coordinate).

use super::delegate::{Delegate, mean};
use super::frame::{Break, Frame, Terms};
use super::mixer::{Blend, Mixer};
use super::rounds::{Ledger, Planner};
use crate::optim::nonsmooth::{Ending, Mixture, Options, Reply};

/// A mix may pass a limit by this share of the row's unit, which is a little above the solver's rounding.
const ROW_SLACK: f64 = 1e-8;
/// With no plan in sight, a bound that rises by this many typical costs is taken to rise for ever.
const ENDLESS_RISE: f64 = 1e7;

pub struct Minutes<'a> {
    options: &'a Options,
    money: f64,
    plan: Option<Reply>,
    best: Option<Terms>,
    bound: f64,
    first_bound: Option<f64>,
    rounds: usize,
}

impl<'a> Minutes<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self { options, money: 1.0, plan: None, best: None, bound: f64::NEG_INFINITY, first_bound: None, rounds: 0 }
    }

    pub fn count_in(&mut self, frame: &Frame) {
        self.money = frame.money;
    }

    pub fn has_plan(&self) -> bool {
        self.plan.is_some()
    }

    pub fn is_out_of_rounds(&self) -> bool {
        self.rounds >= self.options.most_calls
    }

    fn gap(&self) -> f64 {
        self.plan.as_ref().map_or(f64::INFINITY, |plan| (plan.cost - self.bound).max(0.0))
    }

    /// `ending` counts only if the gap is open.
    pub fn close(self, ending: Ending) -> Mixture {
        let gap = self.gap();
        let ending = match ending {
            _ if gap <= self.options.tolerance => Ending::Proven,
            Ending::Settled if self.is_out_of_rounds() => Ending::OutOfCalls,
            _ => ending,
        };
        let prices = self.best.map(|terms| terms.prices).unwrap_or_default();
        Mixture { average: self.plan.unwrap_or_default(), prices, bound: self.bound, gap, calls: self.rounds, ending }
    }
}

impl<'b> Ledger<Delegate<'b>> for Minutes<'_> {
    fn next_round(&mut self) {
        self.rounds += 1;
    }

    fn take(&mut self, mixer: &Mixer<Vec<f64>>, blend: &Blend) {
        let rows = &mixer.frame.rows;
        let mut whole = Reply::new(Vec::new(), blend.shared_cost, mixer.totals());
        for group in 0..mixer.group_count() {
            let part = mean(&mixer.shares(group), rows.len());
            whole.plan.extend(part.plan);
            whole.cost += part.cost;
        }
        let fits = rows.iter().zip(&whole.excess).all(|(row, &total)| total <= row.limit + ROW_SLACK * row.unit);
        if fits && self.plan.as_ref().is_none_or(|plan| whole.cost < plan.cost) {
            self.plan = Some(whole);
        }
    }

    fn prove(&mut self, terms: &Terms, blocks: &mut [Delegate<'b>]) -> Result<(), Break> {
        let mut bound = terms.rest;
        for block in blocks {
            bound += block.propose(&terms.prices)?.value(&terms.prices);
        }
        if bound > self.bound && bound.is_finite() {
            self.bound = bound;
            self.best = Some(terms.clone());
            self.first_bound.get_or_insert(bound);
        }
        Ok(())
    }

    /// Targets are fined against the whole price, and quotas against the toll.
    fn best_price(&self, row: usize) -> f64 {
        self.best.as_ref().map_or(0.0, |terms| terms.prices[row].abs().max(terms.tolls[row]))
    }

    fn is_over(&self) -> bool {
        let rise = self.first_bound.map_or(0.0, |first| self.bound - first);
        let is_hopeless = self.plan.is_none() && rise > ENDLESS_RISE * self.money;
        self.gap() <= self.options.tolerance || self.is_out_of_rounds() || is_hopeless
    }
}
