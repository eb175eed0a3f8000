//! The balanced routing: the fullest resource as empty as it can be, then the next, and so on (lexicographic min-max).
//!
//! Each round finds the least peak of the resources that are still free. The metric inequality that sets this peak
//! is tight, so every resource with a price in it is that full in all such routings, and is held there from then on.
//! The loads that result are unique. The rounds end once the rest is far from its limit.

use super::balance::{Allowance, Balancer, HEADROOM, MOST_NEWTON_STEPS, Spread, newton_step};
use super::condition::FULL;
use crate::models::Halt;
use crate::models::flow::{Flows, Proof, RouteFinder, Routed, Stretch};
use crate::models::network::{ResourceId, ResourceSlice, ResourceVec};

/// Up to this share of its limit a resource is not near it, and takes what the shortest routes bring.
pub const NEAR_LIMIT: f64 = 0.7;
/// A held resource stretches this much less than a free one, so that Newton's first step is mostly its last.
const STRETCH_OF_HELD: f64 = 1e-3;
/// A price under this share of the largest is rounding.
const LEAST_PRICE: f64 = 1e-7;
/// Peaks and loads that differ by less than this share are equal.
const SAME: f64 = 1e-7;

/// Resources that together are past their limits, however the traffic is routed.
pub struct Overload {
    pub resources: Vec<ResourceId>,
    pub load: f64,
    pub capacity: f64,
    /// Whether that load is just the traffic that has no way round them.
    pub is_plain: bool,
}

/// The least peak of the free resources.
struct Level {
    peak: f64,
    routed: Routed,
    /// The inequality that allows no less. `None` if the lowest peak that matters was reached.
    binding: Option<Proof>,
}

impl Spread {
    /// The peak up to which nothing is near its limit.
    pub fn lowest_level(&self, capacities: &ResourceSlice<f64>) -> f64 {
        let rising = self.allowances.iter().zip(capacities).filter(|(allowance, _)| allowance.slope.is_normal());
        NEAR_LIMIT * rising.map(|(allowance, capacity)| capacity / allowance.slope).fold(1.0, f64::min)
    }
}

impl Balancer<'_> {
    /// Takes flows at the least peak on to the balanced routing. The overloads come with the worst first.
    pub fn levelled(&self, spread: &Spread) -> Result<(Spread, Vec<Overload>), Halt> {
        let lowest = spread.lowest_level(self.capacities);
        let mut allowances = spread.allowances.clone();
        let mut level = self.least_level(&allowances, lowest, &spread.flows)?;
        let mut highest = spread.floor + spread.excess;
        let mut overloads = Vec::new();
        while let Some(proof) = &level.binding {
            let dearest = proof.prices.iter().copied().fold(0.0, f64::max);
            let priced = Vec::from_iter(allowances.keys().filter(|&it| proof.prices[it] > LEAST_PRICE * dearest));
            if level.peak > highest * (1.0 + SAME) || priced.iter().all(|&it| allowances[it].is_fixed()) {
                return Err(defeated());
            }
            highest = level.peak;
            for &resource in &priced {
                let ceiling = allowances[resource].at(level.peak).max(level.routed.loads[resource]);
                allowances[resource] = Allowance::fixed(ceiling * HEADROOM);
            }
            if level.peak > FULL {
                overloads.push(self.overload(priced, &level.routed));
            }
            level = self.least_level(&allowances, lowest, &level.routed.flows)?;
        }
        let held = |(allowance, &load): (&Allowance, &f64)| Allowance::fixed(allowance.at(lowest).max(load));
        let allowances = allowances.iter().zip(&level.routed.loads).map(held).collect();
        Ok((Spread { allowances, flows: level.routed.flows, floor: lowest, excess: 0.0 }, overloads))
    }

    fn least_level(&self, allowances: &ResourceSlice<Allowance>, lowest: f64, start: &Flows) -> Result<Level, Halt> {
        let give = |(it, capacity): (&Allowance, &f64)| capacity * if it.is_fixed() { STRETCH_OF_HELD } else { 1.0 };
        let stretch =
            Stretch::in_proportion_to(&ResourceVec::from_iter(allowances.iter().zip(self.capacities).map(give)));
        let route = |peak: f64, start: &Flows| {
            let capacities = ResourceVec::from_iter(allowances.iter().map(|it| it.at(peak)));
            self.route(&capacities, stretch.least_overload(), start)
        };
        let mut level = Level { peak: lowest, routed: route(lowest, start)?, binding: None };
        for _ in 0..MOST_NEWTON_STEPS {
            let step = level.routed.proof.as_ref().and_then(|proof| newton_step(proof, allowances, level.peak));
            let Some(step) = step else { break };
            let peak = level.peak + step;
            level = Level { peak, routed: route(peak, &level.routed.flows)?, binding: level.routed.proof };
        }
        if stretch.share_of_capacity(level.routed.value) > SAME { Err(defeated()) } else { Ok(level) }
    }

    fn overload(&self, mut resources: Vec<ResourceId>, routed: &Routed) -> Overload {
        resources.retain(|&resource| resource < self.first_feed && routed.loads[resource] > 0.0);
        let is_member = |arc| resources.binary_search(&self.network.resource(arc)).is_ok();
        let lengths = self.situation.lengths(|arc| f64::from(is_member(arc)));
        let mut finder = RouteFinder::new(self.network, self.situation.phase, lengths);
        let forced = routed.flows.iter().filter(|&(commodity, ..)| finder.distance(commodity) > 0.0);
        let must_cross: f64 = forced.map(|(.., volume)| volume).sum();
        let load: f64 = resources.iter().map(|&resource| routed.loads[resource]).sum();
        let capacity = resources.iter().map(|&resource| self.capacities[resource]).sum();
        Overload { resources, load, capacity, is_plain: (load - must_cross).abs() <= SAME * load }
    }
}

fn defeated() -> Halt {
    Halt::Numerical("rounding defeated the balanced routing".into())
}
