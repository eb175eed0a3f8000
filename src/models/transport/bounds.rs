//! Turns prices into lower bounds and deliveries into upper ones, for the incumbent to keep the best of each.

use super::instance::Instance;
use super::master::Master;
use super::prices::Prices;
use super::pricing::Quotes;
use super::results;
use super::shipment::Deliveries;
use super::totals::Totals;
use crate::models::general::too_far_apart;
use crate::models::incumbent::Incumbent;
use crate::models::{Halt, Monitor};

pub struct Bounds<'a, 'm> {
    pub instance: &'a Instance<'a>,
    pub best: Incumbent<'a, 'm, Deliveries, Proof>,
}

pub struct Proof {
    pub prices: Prices,
    /// What a unit of each order costs at the prices.
    pub unit_costs: Vec<f64>,
    pub bound: f64,
}

impl<'a, 'm> Bounds<'a, 'm> {
    pub fn new(instance: &'a Instance<'a>, monitor: &'a mut Monitor<'m>) -> Self {
        let preview = |deliveries: &Deliveries, proof: Option<&Proof>| {
            proof.map(|proof| results::preview(instance, deliveries, &proof.prices)).unwrap_or_default()
        };
        Self { instance, best: Incumbent::new(monitor, preview) }
    }

    pub fn has_plan(&self) -> bool {
        self.best.best().is_some()
    }

    /// There is one as soon as every order has had a quote.
    pub fn proof(&self) -> Result<&Proof, Halt> {
        self.best.certificate().ok_or_else(too_far_apart)
    }

    /// Returns the quotes at these prices, and notes the bound that they prove. It counts as a round.
    pub fn quote(&mut self, prices: &Prices) -> Quotes {
        self.best.monitor.next_round();
        self.prove(prices).0
    }

    /// The same with that bound, for a method that counts its own rounds.
    pub fn prove(&mut self, prices: &Prices) -> (Quotes, f64) {
        let quotes = Quotes::new(self.instance, prices);
        let bound = prices.bound(self.instance, quotes.unit_costs());
        // Of two sets that prove as much, the later is the less marked by the penalty on shortage.
        self.best.restate(bound, || Proof { prices: prices.clone(), unit_costs: quotes.unit_costs().collect(), bound });
        (quotes, bound)
    }

    pub fn offer(&mut self, deliveries: Deliveries) {
        let cost = Totals::new(self.instance, &deliveries).bill(self.instance).total();
        self.best.offer(cost, deliveries);
    }

    /// Solves the master, offers its mix if that is a plan, and returns its prices.
    pub fn mix(&mut self, master: &mut Master) -> Result<Prices, Halt> {
        let prices = master.solve(self.best.stop())?;
        let Some(deliveries) = master.deliveries() else { return Ok(prices) };
        self.offer(deliveries);
        if !master.allows_shortage() {
            return Ok(prices);
        }
        master.bar_shortage()?;
        self.mix(master)
    }

    /// Many prices of goods may prove as much. This restates the proof in those that say what more supply is worth.
    pub fn settle_prices(&mut self) -> Result<(), Halt> {
        for restate in [Prices::carried_back, Prices::lowered] {
            let prices = &self.proof()?.prices;
            let restated = restate(prices.clone(), self.instance);
            if restated.goods != prices.goods {
                self.quote(&restated);
            }
        }
        Ok(())
    }
}
