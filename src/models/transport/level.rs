//! Dual decomposition: the level method maximises the Lagrangian dual over a box, and each order answers for itself.
//!
//! The method's own average of the replies breaks the limits by a little. So the plan is the best mix of those
//! replies, order by order, that keeps to them.

use super::bounds::Bounds;
use super::instance::Instance;
use super::master::Master;
use super::prices::Prices;
use super::pricing::Schedule;
use super::tolerances::LEAST_MOVE;
use super::{Ending, shortfall};
use crate::models::Halt;
use crate::models::monitor::Stall;
use crate::optim::nonsmooth::{Options, Region, Reply, decompose};
use crate::scenario::Method;

const REPLIES_BETWEEN_MIXES: usize = 5;
/// The box of prices starts at the dearest order's cost, and grows so many times over whenever it proves too small.
const GROWTH: f64 = 8.0;
const MOST_BOXES: usize = 12;
/// The dual is solved to this share of the gap, which leaves the rest to the mix.
const SHARE_OF_GAP: f64 = 0.01;

pub fn solve(bounds: &mut Bounds, master: &mut Master, mut ceiling: f64) -> Result<Ending, Halt> {
    let instance = bounds.instance;
    let slots = instance.resource_slots().enumerate();
    let tolled = slots.filter(|(_, (resource, _))| instance.capacities[*resource].is_priced).map(|(slot, _)| slot);
    let mut dual = Dual { instance, tolled: tolled.collect(), replies: 0 };
    // Without a plan the dual is unbounded, and a stop would leave nothing.
    bounds.mix(master)?;
    if !bounds.has_plan()
        && let Some(why) = shortfall::settle(bounds, master)?
    {
        return Ok(Ending::Infeasible(why));
    }
    for _ in 0..MOST_BOXES {
        dual.climb(bounds, master, ceiling)?;
        bounds.best.go_on()?;
        bounds.mix(master)?;
        if bounds.best.monitor.is_closed() {
            return Ok(Ending::Finished);
        }
        ceiling *= GROWTH;
    }
    bounds.best.monitor.coordination_stalled(Method::Level);
    Ok(Ending::Finished)
}

/// Its variables are the prices of goods, and then the tolls of these slots.
struct Dual<'a> {
    instance: &'a Instance<'a>,
    tolled: Vec<usize>,
    replies: usize,
}

impl Dual<'_> {
    fn climb(&mut self, bounds: &mut Bounds, master: &mut Master, ceiling: f64) -> Result<(), Halt> {
        let proof = bounds.proof()?;
        let start = self.point(&proof.prices.goods, &proof.prices.tolls);
        let usual = Options::default();
        let options = Options {
            region: Some(Region::between(&vec![0.0; start.len()], &vec![ceiling; start.len()])),
            tolerance: SHARE_OF_GAP * bounds.best.monitor.target_gap * proof.bound.max(1.0),
            level: self.instance.scenario.settings.level.unwrap_or(usual.level),
            least_move: LEAST_MOVE * ceiling,
            stop: bounds.best.stop().clone(),
            ..usual
        };
        let mut outcome = Ok(());
        let mut stall = Stall::default();
        let reply = |point: &[f64]| {
            let prices = self.prices(point);
            let schedules = Vec::from_iter(bounds.quote(&prices).schedules());
            let response = prices.response(self.instance, &schedules);
            let reply =
                Reply::new(Vec::new(), response.cost, self.point(&response.excess_goods, &response.excess_loads));
            outcome = self.take(bounds, master, &prices, schedules);
            let monitor = &bounds.best.monitor;
            let is_stalled = self.replies.is_multiple_of(REPLIES_BETWEEN_MIXES) && stall.is_reached(monitor.gap());
            // A reply without a cost ends the run.
            if outcome.is_ok() && !monitor.is_closed() && !is_stalled {
                reply
            } else {
                Reply { cost: f64::NAN, ..reply }
            }
        };
        decompose(reply, &start, &options).map_err(|error| Halt::Failed(error.to_string()))?;
        outcome
    }

    fn take(
        &mut self,
        bounds: &mut Bounds,
        master: &mut Master,
        prices: &Prices,
        schedules: Vec<Schedule>,
    ) -> Result<(), Halt> {
        master.add(schedules);
        master.refine(prices)?;
        self.replies += 1;
        if self.replies.is_multiple_of(REPLIES_BETWEEN_MIXES) {
            bounds.mix(master)?;
        }
        bounds.best.go_on()
    }

    /// From a number for each source's slot and each resource's.
    fn point(&self, of_sources: &[f64], of_resources: &[f64]) -> Vec<f64> {
        of_sources.iter().copied().chain(self.tolled.iter().map(|&slot| of_resources[slot])).collect()
    }

    fn prices(&self, point: &[f64]) -> Prices {
        let mut prices = Prices::none(self.instance);
        let (goods, tolls) = point.split_at(prices.goods.len());
        prices.goods.copy_from_slice(goods);
        for (&slot, &toll) in self.tolled.iter().zip(tolls) {
            prices.tolls[slot] = toll;
        }
        prices
    }
}
