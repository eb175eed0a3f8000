//! A part of all that could be built, and how reduced costs narrow it.

use super::instance::{Instance, Lane};
use crate::graph::LinkVec;

/// The levels that one candidate may have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Levels {
    pub lowest: u32,
    pub highest: u32,
}

impl Levels {
    pub const fn only(level: u32) -> Self {
        Self { lowest: level, highest: level }
    }

    /// Whether some of them lie below this level, and some not.
    pub fn can_split_at(self, level: u32) -> bool {
        self.lowest < level && level <= self.highest
    }
}

/// For each candidate.
#[derive(Clone, Debug, PartialEq)]
pub struct Domain(pub Vec<Levels>);

impl Domain {
    pub fn full(instance: &Instance<'_>) -> Self {
        Self(instance.largest().into_iter().map(|highest| Levels { lowest: 0, highest }).collect())
    }

    pub fn only(levels: &[u32]) -> Self {
        Self(levels.iter().copied().map(Levels::only).collect())
    }

    pub fn allows(&self, lane: &Lane) -> bool {
        lane.candidate
            .is_none_or(|candidate| (self.0[candidate].lowest..=self.0[candidate].highest).contains(&lane.level))
    }

    /// Whether every plan in it has this lane.
    pub fn is_certain_of(&self, lane: &Lane) -> bool {
        lane.candidate.is_none_or(|candidate| self.0[candidate] == Levels::only(lane.level))
    }

    pub fn requires(&self, candidate: usize) -> bool {
        self.0[candidate].lowest > 0
    }

    /// The part in which a candidate is below a level, and the rest.
    pub fn split(&self, candidate: usize, level: u32) -> [Self; 2] {
        let mut down = self.clone();
        down.0[candidate].highest = level - 1;
        let mut up = self.clone();
        up.0[candidate].lowest = level;
        [down, up]
    }

    /// The smallest domain that holds both.
    pub fn hull(mut self, other: Self) -> Self {
        for (own, other) in self.0.iter_mut().zip(other.0) {
            own.lowest = own.lowest.min(other.lowest);
            own.highest = own.highest.max(other.highest);
        }
        self
    }
}

/// A Lagrangian bound on a domain, with each lane's part in it.
#[derive(Clone, Debug)]
pub struct Valuation {
    pub bound: f64,
    /// What building each lane costs, less what the traffic pays for it.
    pub reduced_costs: LinkVec<f64>,
}

impl Default for Valuation {
    fn default() -> Self {
        Self { bound: f64::NEG_INFINITY, reduced_costs: LinkVec::new() }
    }
}

impl Valuation {
    /// What a candidate adds to the bound at one level.
    fn at(&self, instance: &Instance<'_>, candidate: usize, level: u32) -> f64 {
        instance.candidates[candidate].lane_at(level).map_or(0.0, |lane| self.reduced_costs[lane])
    }

    /// The least that it adds within a domain.
    pub fn least(&self, instance: &Instance<'_>, candidate: usize, domain: &Domain) -> f64 {
        let Levels { lowest, highest } = domain.0[candidate];
        (lowest..=highest).map(|level| self.at(instance, candidate, level)).fold(f64::INFINITY, f64::min)
    }

    /// Reduced-cost fixing: rules out the lowest and highest levels that reach the cutoff. Returns their least bound.
    pub fn narrow(&self, instance: &Instance<'_>, domain: &mut Domain, cutoff: f64) -> f64 {
        let mut ruled_out = f64::INFINITY;
        for candidate in 0..domain.0.len() {
            let others = self.bound - self.least(instance, candidate, domain);
            let mut rules_out = |level: u32| {
                let bound = others + self.at(instance, candidate, level);
                if bound >= cutoff {
                    ruled_out = ruled_out.min(bound);
                }
                bound >= cutoff
            };
            let levels = &mut domain.0[candidate];
            while levels.lowest < levels.highest && rules_out(levels.lowest) {
                levels.lowest += 1;
            }
            while levels.lowest < levels.highest && rules_out(levels.highest) {
                levels.highest -= 1;
            }
        }
        ruled_out
    }
}
