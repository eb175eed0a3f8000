//! The best plan and the best prices so far, which need not come from the same round.

use super::master::Master;
use super::pricing::{Prices, Quote, unit_costs};
use super::problem::Problem;
use super::results;
use super::shipment::{Shipment, Totals};
use crate::models::general::go_on;
use crate::models::{Halt, Monitor};

pub struct Record<'a, 'm> {
    pub problem: &'a Problem<'a>,
    pub monitor: &'a mut Monitor<'m>,
    pub shipments: Option<Vec<Shipment>>,
    pub proof: Proof,
}

pub struct Proof {
    pub prices: Prices,
    /// What a unit of each order costs at the prices.
    pub unit_costs: Vec<f64>,
    pub bound: f64,
}

impl<'a, 'm> Record<'a, 'm> {
    pub fn new(problem: &'a Problem<'a>, monitor: &'a mut Monitor<'m>) -> Self {
        let proof = Proof { prices: Prices::none(problem), unit_costs: Vec::new(), bound: f64::NEG_INFINITY };
        Self { problem, monitor, shipments: None, proof }
    }

    /// Returns the quotes at these prices, and notes the bound that they prove.
    pub fn quote(&mut self, prices: &Prices) -> Vec<Quote> {
        let (problem, quotes) = (self.problem, prices.quotes(self.problem));
        let bound = prices.bound(problem, unit_costs(&quotes));
        self.monitor.next_round();
        self.monitor.raise_bound(bound);
        // Of two sets that prove as much, the later is the less marked by the penalty on shortage.
        if bound >= self.proof.bound - 1e-12 * self.proof.bound.abs() {
            self.proof = Proof { prices: prices.clone(), unit_costs: unit_costs(&quotes).collect(), bound };
        }
        quotes
    }

    pub fn offer(&mut self, shipments: Vec<Shipment>) {
        let (problem, totals) = (self.problem, Totals::new(self.problem, &shipments));
        let preview = || results::preview(problem, &shipments, &totals, &self.proof.prices);
        if self.monitor.offer_plan(totals.cost(problem), preview) {
            self.shipments = Some(shipments);
        }
    }

    /// Solves the master, keeps its mix if that is a plan, and returns its prices.
    pub fn mix(&mut self, master: &mut Master) -> Result<Prices, Halt> {
        let prices = master.solve(&self.monitor.stop)?;
        let Some(shipments) = master.shipments() else { return Ok(prices) };
        self.offer(shipments);
        if !master.allows_shortage() {
            return Ok(prices);
        }
        master.bar_shortage()?;
        self.mix(master)
    }

    pub fn go_on(&self) -> Result<(), Halt> {
        go_on(&self.monitor.stop)
    }

    /// Restates the proof in the lowest prices of goods that give it.
    pub fn lower_prices(&mut self) {
        let lowered = self.proof.prices.clone().lowered(self.problem);
        if lowered.goods != self.proof.prices.goods {
            self.quote(&lowered);
        }
    }
}
