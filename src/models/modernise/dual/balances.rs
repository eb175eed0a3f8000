//! The dual with a price on each commodity at each node in each state, which leaves each link a knapsack.

use super::Relaxed;
use crate::graph::LinkId;
use crate::models::dual::Price;
use crate::models::modernise::instance::Instance;
use crate::models::modernise::knapsacks::Knapsacks;
use crate::optim::volume::Lagrangian;
use crate::plan::solution::modernise::Certificate;

pub struct Balances<'a> {
    instance: &'a Instance<'a>,
    knapsacks: Knapsacks<'a>,
    /// For each price, its commodity's volume. Nothing at its source, from which its other prices count.
    volumes: Vec<f64>,
}

impl<'a> Balances<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let mut volumes = Vec::new();
        for state in &instance.states {
            for node in instance.graph().nodes() {
                let of_state = state.volumes.iter_enumerated();
                volumes.extend(of_state.map(|(it, volume)| volume * f64::from(instance.terminals(it)[0] != node)));
            }
        }
        Self { instance, knapsacks: Knapsacks::new(instance), volumes }
    }
}

impl Relaxed for Balances<'_> {
    fn prices(&self, expected: f64) -> Vec<Price> {
        let of_commodity = expected / self.instance.commodity_count() as f64;
        let price = |&volume: &f64| match volume > 0.0 {
            true => Price::of_limit(0.0, of_commodity / volume),
            false => Price { most: 0.0, ..Price::of_limit(0.0, 1.0) },
        };
        self.volumes.iter().map(price).collect()
    }

    fn answer(&mut self, prices: &[f64], slopes: &mut [f64]) -> f64 {
        let bound = self.knapsacks.evaluate(prices);
        for ((slope, lack), volume) in slopes.iter_mut().zip(self.knapsacks.subgradient()).zip(&self.volumes) {
            *slope = lack * volume;
        }
        bound
    }

    fn built(&self) -> &[LinkId] {
        &self.knapsacks.built
    }

    fn certificate(&mut self, prices: &[f64]) -> Certificate {
        self.knapsacks.certificate(prices)
    }
}
