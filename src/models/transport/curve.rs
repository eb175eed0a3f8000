//! What a link charges on top of its flow cost: a convex function of its load.

use super::tolerances::SUM_OF_SHIPMENTS;
use crate::scenario::Surcharge;

#[derive(Clone, Debug, Default)]
pub struct Curve(Vec<Term>);

/// `cost · (load − above)^power`, once the load passes `above`.
#[derive(Clone, Copy, Debug)]
struct Term {
    above: f64,
    cost: f64,
    power: f64,
}

impl Curve {
    pub fn add(&mut self, row: &Surcharge) {
        if row.cost > 0.0 {
            self.0.push(Term { above: row.above, cost: row.cost, power: row.power });
        }
    }

    pub fn is_free(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether straight pieces between its corners do not match it.
    pub fn is_bent(&self) -> bool {
        self.0.iter().any(|term| term.power > 1.0)
    }

    pub fn corners(&self) -> impl Iterator<Item = f64> {
        self.0.iter().map(|term| term.above)
    }

    fn passed(&self, load: f64) -> impl Iterator<Item = &Term> {
        self.0.iter().filter(move |term| load > term.above)
    }

    pub fn at(&self, load: f64) -> f64 {
        self.passed(load).fold(0.0, |sum, term| sum + term.cost * (load - term.above).powf(term.power))
    }

    /// What a plan pays for a load.
    pub fn charge(&self, load: f64) -> f64 {
        let is_rounding = |corner: &f64| (*corner..=corner * (1.0 + SUM_OF_SHIPMENTS)).contains(&load);
        self.at(self.corners().filter(is_rounding).fold(load, f64::min))
    }

    /// What the last unit of a load costs.
    pub fn slope(&self, load: f64) -> f64 {
        self.passed(load).map(|term| term.cost * term.power * (load - term.above).powf(term.power - 1.0)).sum()
    }

    /// The load up to `top` that earns the link most when each unit pays this toll.
    pub fn load_at(&self, toll: f64, top: f64) -> f64 {
        if self.slope(top) <= toll {
            return top;
        }
        // Numbers that are not negative sort as their bits do, so this finds the very last one.
        let mut low = 0;
        let mut high = top.to_bits();
        while high - low > 1 {
            let middle = low.midpoint(high);
            if self.slope(f64::from_bits(middle)) <= toll { low = middle } else { high = middle }
        }
        f64::from_bits(low)
    }
}
