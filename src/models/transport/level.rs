//! Dual decomposition: the level method sets the tolls and prices, and each order answers for itself.
//!
//! The method's own average of the replies breaks the limits by a little. So the plan is the best mix of those
//! replies, order by order, that keeps to them.

use super::master::Master;
use super::pricing::{Offer, Prices};
use super::problem::Problem;
use super::record::Record;
use super::shortfall;
use crate::models::Halt;
use crate::models::monitor::Stall;
use crate::optim::nonsmooth::{Options, Region, Reply, decompose};
use crate::plan::Plan;

const REPLIES_BETWEEN_MIXES: usize = 5;
/// The box of prices starts at the dearest order's cost, and grows so many times over whenever it proves too small.
const GROWTH: f64 = 8.0;
const MOST_BOXES: usize = 12;

/// Returns a plan only to say that none is feasible.
pub fn solve(record: &mut Record, master: &mut Master, mut ceiling: f64) -> Result<Option<Plan>, Halt> {
    let problem = record.problem;
    let slots = problem.slots(problem.gates.len()).enumerate();
    let tolled = slots.filter(|(_, (gate, _))| problem.gates[*gate].is_priced).map(|(slot, _)| slot).collect();
    let mut dual = Dual { problem, tolled, replies: 0 };
    // Without a plan the dual has no summit, and a stop would leave nothing.
    record.mix(master)?;
    if record.shipments.is_none()
        && let Some(infeasible) = shortfall::settle(record, master)?
    {
        return Ok(Some(infeasible));
    }
    for _ in 0..MOST_BOXES {
        dual.climb(record, master, ceiling)?;
        record.go_on()?;
        record.mix(master)?;
        if record.monitor.is_closed() {
            break;
        }
        ceiling *= GROWTH;
    }
    Ok(None)
}

/// Its variables are the prices of goods, and then the tolls of these slots.
struct Dual<'a> {
    problem: &'a Problem<'a>,
    tolled: Vec<usize>,
    replies: usize,
}

impl Dual<'_> {
    fn climb(&mut self, record: &mut Record, master: &mut Master, ceiling: f64) -> Result<(), Halt> {
        let best = &record.proof.prices;
        let start: Vec<f64> = best.goods.iter().copied().chain(self.tolled.iter().map(|&it| best.tolls[it])).collect();
        let usual = Options::default();
        let options = Options {
            region: Some(Region::between(&vec![0.0; start.len()], &vec![ceiling; start.len()])),
            tolerance: 0.01 * record.monitor.target_gap * record.proof.bound.max(1.0),
            level: self.problem.scenario.settings.level.unwrap_or(usual.level),
            least_move: 1e-14 * ceiling,
            stop: record.monitor.stop.clone(),
            ..usual
        };
        let (mut outcome, mut stall) = (Ok(()), Stall::default());
        let reply = |point: &[f64]| {
            let prices = self.prices(point);
            let offers: Vec<Offer> = record.quote(&prices).into_iter().flatten().map(|quote| quote.1).collect();
            let reply = self.reply(&prices, &offers);
            outcome = self.take(record, master, &prices, offers);
            let is_stalled =
                self.replies.is_multiple_of(REPLIES_BETWEEN_MIXES) && stall.is_reached(record.monitor.gap());
            // A reply without a cost ends the run.
            if outcome.is_ok() && !record.monitor.is_closed() && !is_stalled {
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
        record: &mut Record,
        master: &mut Master,
        prices: &Prices,
        offers: Vec<Offer>,
    ) -> Result<(), Halt> {
        master.add(offers)?;
        master.refine(prices)?;
        self.replies += 1;
        if self.replies.is_multiple_of(REPLIES_BETWEEN_MIXES) {
            record.mix(master)?;
        }
        record.go_on()
    }

    fn prices(&self, point: &[f64]) -> Prices {
        let mut prices = Prices::none(self.problem);
        let (goods, tolls) = point.split_at(prices.goods.len());
        prices.goods.copy_from_slice(goods);
        self.tolled.iter().zip(tolls).for_each(|(&slot, &toll)| prices.tolls[slot] = toll);
        prices
    }

    fn reply(&self, prices: &Prices, offers: &[Offer]) -> Reply {
        let (cost, excess) = prices.reply(self.problem, offers);
        let (of_goods, of_links) = excess.split_at(prices.goods.len());
        Reply::new(
            Vec::new(),
            cost,
            of_goods.iter().copied().chain(self.tolled.iter().map(|&it| of_links[it])).collect(),
        )
    }
}
