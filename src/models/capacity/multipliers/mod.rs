//! The method of multipliers, for networks too large for a simplex method in each state.
//!
//! ```text
//! L(f, y, μ) = Σ_l c_l y_l + Σ_s Σ_l (max(0, μ_sl + ρ_l (load_sl(f) − y_l))² − μ_sl²) / 2ρ_l
//! ```
//!
//! A round finds the capacities `y` that minimise this augmented Lagrangian, takes the bracket as the next multipliers
//! `μ`, and lets each state shift its path flows `f` towards the routes that are cheapest at the bracket. It needs no
//! basis. The largest load of each link is a plan, and any multipliers prove a bound, so both are true at every review.
//!
//! Over several periods, each has its own states and capacities, and only the step that finds `y` sees them together.
//!
//! M. R. Hestenes, "Multiplier and gradient methods", Journal of Optimization Theory and Applications 4 (1969).
//! D. P. Bertsekas and E. M. Gafni, "Projection methods for variational inequalities with application to the traffic
//! assignment problem", Mathematical Programming Study 17 (1982).

mod block;
mod bound;
mod bundle;
mod groups;
mod judge;
mod levels;
mod penalty;
mod period;
mod schedule;
#[cfg(test)]
mod tests;
mod timing;

pub use judge::{Judge, Keeper, Reviewer};
pub use timing::Timing;

use crate::models::Halt;
use crate::models::flow::Rerouted;
use crate::models::network::ResourceVec;
use crate::models::sizing::{Instance, ResourcePrices};
use crate::optim::Stop;
use period::Period;
use schedule::Schedule;
use std::time::Instant;

/// The last review before a time limit allows for being so many times slower than the one before.
const TIME_MARGIN: f64 = 1.5;

pub struct Multipliers<'a> {
    periods: Vec<Period<'a>>,
    /// `None` for a single period, which pays its instance's own costs.
    timing: Option<Timing>,
    schedule: Schedule,
    stop: Stop,
}

pub fn can_hold(instance: &Instance<'_>) -> bool {
    instance.network.resources.len() * (1 + usize::from(instance.pays_for_flow())) <= penalty::MOST_RESOURCES
}

impl<'a> Multipliers<'a> {
    /// Starts from these flows and, if there are any, from the prices of an earlier run.
    pub fn new(
        instance: &'a Instance<'a>,
        flows: &Rerouted,
        earlier: &[ResourcePrices],
        stop: &Stop,
    ) -> Result<Self, Halt> {
        let schedule = Schedule::new(instance.states.len(), !earlier.is_empty());
        Ok(Self {
            periods: vec![Period::new(instance, flows, earlier, stop)?],
            timing: None,
            schedule,
            stop: stop.clone(),
        })
    }

    /// For periods that differ only in their volumes, costs and limits, each with its flows. There is at least one.
    pub fn over_periods(
        instances: &'a [Instance<'a>],
        flows: &[Rerouted],
        timing: Timing,
        stop: &Stop,
    ) -> Result<Self, Halt> {
        let periods = instances.iter().zip(flows).map(|(instance, flows)| Period::new(instance, flows, &[], stop));
        let periods = periods.collect::<Result<_, _>>()?;
        let schedule = Schedule::new(instances[0].states.len(), false);
        Ok(Self { periods, timing: Some(timing), schedule, stop: stop.clone() })
    }

    /// Goes on until the gap is down to `enough`, or has stopped closing.
    pub fn run<'m>(&mut self, judge: &mut impl Judge<'m>, enough: f64) -> Result<(), Halt> {
        if self.schedule.round == 0 {
            self.prove(judge)?;
            judge.review()?;
            self.schedule.begin(judge.gap());
        }
        self.schedule.plan_review(judge.gap(), enough);
        // What a round and a review took, so that the last review can be made in time.
        let mut review_seconds = 0.0;
        while judge.gap() > enough && !self.schedule.has_stalled() {
            let mut is_late = false;
            while !self.schedule.is_review_due() && !is_late {
                let started = Instant::now();
                judge.monitor().next_round();
                self.advance()?;
                judge.show();
                is_late = self.stop.seconds_left() < TIME_MARGIN * (started.elapsed().as_secs_f64() + review_seconds);
            }
            let started = Instant::now();
            self.prove(judge)?;
            judge.monitor().wait_for_checkpoint();
            if let Some(designs) = self.periods.iter_mut().map(Period::design).collect::<Result<Option<_>, _>>()? {
                judge.offer(designs)?;
            }
            judge.review()?;
            review_seconds = started.elapsed().as_secs_f64();
            self.schedule.plan_review(judge.gap(), enough);
        }
        Ok(())
    }

    /// How many routes a state uses beyond one for each demand, on average.
    pub fn alternatives_a_state(&self) -> f64 {
        let states: usize = self.periods.iter().map(|period| period.blocks.len()).sum();
        self.periods.iter().map(Period::alternatives).sum::<usize>() as f64 / states as f64
    }

    /// One round.
    fn advance(&mut self) -> Result<(), Halt> {
        if self.schedule.is_stiffening_due() {
            let worths = self.worths();
            self.periods.iter_mut().zip(&worths).for_each(|(period, worths)| period.stiffen(&self.schedule, worths));
        }
        match &self.timing {
            Some(timing) => timing.settle(&mut self.periods),
            None => self.periods.iter_mut().for_each(|period| period.common.levels.settle(&period.blocks)),
        }
        self.periods.iter_mut().try_for_each(|period| period.advance(&self.schedule))?;
        self.schedule.round += 1;
        Ok(())
    }

    /// Each period's mean multipliers, summed over its states. The periods' shares of the costs follow them.
    fn worths(&mut self) -> Vec<ResourceVec<f64>> {
        let worths: Vec<_> = self.periods.iter().map(|period| bound::worths(&period.blocks)).collect();
        if let Some(timing) = &self.timing {
            timing.share_costs(&mut self.periods, &worths);
        }
        worths
    }

    fn prove<'m>(&mut self, judge: &mut impl Judge<'m>) -> Result<(), Halt> {
        let (worths, gap) = (self.worths(), judge.gap());
        let priced =
            self.periods.iter_mut().zip(&worths).map(|(period, worths)| period.priced(&self.schedule, worths, gap));
        judge.prove(priced.collect::<Result<_, _>>()?);
        Ok(())
    }
}
