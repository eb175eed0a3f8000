//! What it costs to do more or less of a job than turns out to be wanted.

use super::tolerances::NEGLIGIBLE_LACK;
use crate::scenario::Distribution;

/// Its costs are weighted by the probability of its future.
#[derive(Clone, Copy)]
pub struct Demand {
    pub volume: f64,
    pub spread: f64,
    pub distribution: Distribution,
    /// `None` if all must be done.
    pub penalty: Option<f64>,
    pub surplus_cost: f64,
}

impl Demand {
    pub fn is_random(&self) -> bool {
        self.spread > 0.0
    }

    /// The most that could be wanted, and so the most that may be done.
    pub fn most(&self) -> f64 {
        self.volume + self.spread * self.distribution.reach()
    }

    /// The expected volume left undone.
    pub fn shortfall(&self, done: f64) -> f64 {
        if !self.is_random() {
            return if done >= self.volume * (1.0 - NEGLIGIBLE_LACK) { 0.0 } else { self.volume - done };
        }
        let place = (done - self.volume) / self.spread;
        let above = self.distribution.above(place);
        let spreads = match self.distribution {
            _ if place.abs() >= self.distribution.reach() => -place,
            Distribution::Normal => self.distribution.density(place) - place * above,
            Distribution::Uniform => above * above,
        };
        self.spread * spreads.max(0.0)
    }

    /// The expected volume that is done and not wanted.
    pub fn surplus(&self, done: f64) -> f64 {
        // Both distributions are symmetric, and the mirrored shortfall keeps the digits of a far tail.
        let mirrored = |done: f64| self.shortfall(2.0 * self.volume - done);
        if self.is_random() { (mirrored(done) - mirrored(0.0)).max(0.0) } else { 0.0 }
    }

    /// The expected costs of shortfall and of surplus.
    pub fn charges(&self, done: f64) -> [f64; 2] {
        let surplus = if self.surplus_cost > 0.0 { self.surplus_cost * self.surplus(done) } else { 0.0 };
        [self.penalty.map_or(0.0, |penalty| penalty * self.shortfall(done)), surplus]
    }

    pub fn mismatch(&self, done: f64) -> f64 {
        self.charges(done).iter().sum()
    }

    /// The slope of [`Demand::mismatch`] for a random demand.
    pub fn slope(&self, done: f64) -> f64 {
        let above = self.distribution.above((done - self.volume) / self.spread);
        self.surplus_cost * (1.0 - above) - self.penalty.unwrap_or(0.0) * above
    }

    /// How much of a random demand is best done at this cost for a unit.
    pub fn best(&self, unit_cost: f64) -> f64 {
        let penalty = self.penalty.unwrap_or(0.0);
        if unit_cost >= penalty {
            return 0.0;
        }
        let chance = ((penalty - unit_cost) / (penalty + self.surplus_cost)).min(1.0);
        if chance == 1.0 {
            self.most()
        } else {
            (self.volume + self.spread * self.distribution.quantile(chance)).max(0.0)
        }
    }
}
