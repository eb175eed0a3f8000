//! The Lagrangian dual, for the nonsmooth methods: they set the tolls and prices, and each order answers for itself.
//!
//! An average of the answers breaks the limits by a little. So the plan is the best mix of them, order by order, that
//! keeps to the limits.

use super::bounds::Bounds;
use super::master::Master;
use super::prices::Prices;
use super::{Ending, shortfall};
use crate::models::dual::{Dual, Price, climb};
use crate::models::{Halt, Monitor};

pub fn solve(bounds: &mut Bounds, master: &mut Master, typical_price: f64) -> Result<Ending, Halt> {
    // Without a plan the dual is unbounded, and a stop would leave nothing.
    bounds.mix(master)?;
    if !bounds.has_plan() {
        if let Some(why) = shortfall::settle(bounds, master)? {
            return Ok(Ending::Infeasible(why));
        }
        bounds.mix(master)?;
    }
    let instance = bounds.instance;
    let slots = instance.resource_slots().enumerate();
    let tolled = slots.filter(|(_, (resource, _))| instance.capacities[*resource].is_priced).map(|(slot, _)| slot);
    // Where a few units must go a very dear way, the prices lie far above what the others pay.
    let unproven = (bounds.best.cost() - bounds.proof()?.bound) / instance.need();
    let typical_price = if unproven.is_finite() { typical_price.max(unproven) } else { typical_price };
    climb(&mut Market { bounds, master, tolled: tolled.collect(), typical_price }, instance.scenario)?;
    Ok(Ending::Finished)
}

/// Its prices are those of goods, and then the tolls of some slots.
struct Market<'s, 'a, 'm, 'p> {
    bounds: &'s mut Bounds<'a, 'm>,
    master: &'s mut Master<'p>,
    tolled: Vec<usize>,
    typical_price: f64,
}

impl<'m> Dual<'m> for Market<'_, '_, 'm, '_> {
    fn monitor(&mut self) -> &mut Monitor<'m> {
        self.bounds.best.monitor
    }

    fn prices(&self) -> Vec<Price> {
        let count = self.bounds.instance.source_slots().count() + self.tolled.len();
        vec![Price::of_limit(0.0, self.typical_price); count]
    }

    fn answer(&mut self, point: &[f64], slopes: &mut [f64]) -> Result<f64, Halt> {
        let instance = self.bounds.instance;
        let mut prices = Prices::none(instance);
        let (goods, tolls) = point.split_at(prices.goods.len());
        prices.goods.copy_from_slice(goods);
        for (&slot, &toll) in self.tolled.iter().zip(tolls) {
            prices.tolls[slot] = toll;
        }
        let (quotes, bound) = self.bounds.prove(&prices);
        let schedules = Vec::from_iter(quotes.schedules());
        let excess = prices.excess(instance, &schedules);
        let excesses = excess.goods.iter().chain(self.tolled.iter().map(|&slot| &excess.loads[slot]));
        for (slope, excess) in slopes.iter_mut().zip(excesses) {
            *slope = *excess;
        }
        self.master.add(schedules);
        self.master.refine(&prices)?;
        Ok(bound)
    }

    fn recover(&mut self) -> Result<(), Halt> {
        self.bounds.mix(self.master).map(drop)
    }
}
