//! Spreads one state's traffic so that its peak is least, by programs of [`Task`]:
//!
//! ```text
//! share of limit:  min t          with load_r ≤ t · capacity_r       (the maximum concurrent flow problem)
//! utilisation:     min u          with load_r ≤ min(u / limit_r, 1) · capacity_r
//! routes:          min Σ length   with those loads at the least t or u
//! ```
//!
//! A capacity is what may be used. The second program is needed only where the traffic fits and the limits differ from
//! place to place; it makes sure that a limit which does not bind moves no traffic. A feed keeps its limit whatever `t`
//! is, as a node does whatever `u` is. The peak is then found by Newton's method on the metric inequalities.
//! Before the last program, [`levels`](super::levels) lowers all that need not be at the peak.

use super::condition::{FULL, Peak};
use super::levels::Overload;
use crate::models::Halt;
use crate::models::flow::{Flows, Goal, Proof, Routed, Stretch, Task};
use crate::models::general::go_on;
use crate::models::network::{Network, ResourceId, ResourceSlice, ResourceVec, Situation};
use crate::models::utilisation::Utilisation;
use crate::optim::Stop;

/// Lets flows that were found at one peak start the next search at that peak, whatever the rounding.
pub const HEADROOM: f64 = 1.0 + 1e-13;
/// Newton's method on the peak meets a new cut in each step, and needs a handful.
pub const MOST_NEWTON_STEPS: usize = 100;

#[derive(Clone, Copy)]
pub struct Balancer<'a> {
    pub network: &'a Network<'a>,
    /// The resources of the scenario's own links and nodes come before this one.
    pub first_feed: ResourceId,
    pub situation: &'a Situation,
    pub capacities: &'a ResourceSlice<f64>,
    pub stop: &'a Stop,
}

/// What a resource may carry as the peak rises.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// For each unit of the peak. Infinite if it has its ceiling from the start.
    pub slope: f64,
    ceiling: f64,
}

impl Allowance {
    pub fn fixed(ceiling: f64) -> Self {
        Self { slope: f64::INFINITY, ceiling }
    }

    pub fn is_fixed(self) -> bool {
        self.slope.is_infinite()
    }

    pub fn at(self, peak: f64) -> f64 {
        if self.slope.is_finite() { self.ceiling.min(peak * self.slope) } else { self.ceiling }
    }

    fn slope_at(self, peak: f64) -> f64 {
        if self.at(peak) < self.ceiling { self.slope } else { 0.0 }
    }
}

/// Flows that keep to the allowances at `floor`, and to `excess` times each capacity more.
pub struct Spread {
    pub allowances: ResourceVec<Allowance>,
    pub flows: Flows,
    pub floor: f64,
    pub excess: f64,
}

/// Which states are taken on from their least peak to the balanced routing.
#[derive(Clone, Copy)]
pub struct Levelling<'a> {
    /// Those whose peak is above this share of the limit,
    pub above: f64,
    /// until this falls due. It must do so when the survey's own stop does.
    pub stop: &'a Stop,
}

pub struct Balanced {
    pub flows: Flows,
    pub peak: Peak,
    /// `None` if the flows only keep to the least peak, and some resource may be nearer its limit than it has to be.
    pub overloads: Option<Vec<Overload>>,
}

impl Balancer<'_> {
    /// The shortest routes that keep to the least peak, and to the levels below it.
    pub fn balanced(&self, start: &Flows, levelling: Option<Levelling<'_>>) -> Result<Balanced, Halt> {
        let mut spread = self.spread(start, |resource, capacity| match resource < self.first_feed {
            true => Allowance { slope: capacity, ceiling: f64::INFINITY },
            false => Allowance::fixed(capacity),
        })?;
        let share_of_limit = spread.floor + spread.excess;
        let common_limit = self.common_limit();
        if common_limit.is_none() && share_of_limit <= FULL {
            let within_limits = self.spread(&spread.flows, |resource, capacity| match self.load_limit(resource) {
                Some(limit) => Allowance { slope: capacity / limit, ceiling: capacity },
                None => Allowance::fixed(capacity),
            })?;
            // Otherwise rounding has stalled the search, and the first flows will do.
            if 1.0 + within_limits.excess <= FULL {
                spread = within_limits;
            }
        }
        let mut overloads = (spread.floor + spread.excess <= spread.lowest_level(self.capacities)).then(Vec::new);
        if let Some(Levelling { stop, .. }) = levelling.filter(|it| overloads.is_none() && share_of_limit > it.above) {
            match go_on(stop).and_then(|()| Balancer { stop, ..*self }.levelled(&spread)) {
                Ok((levelled, found)) => (spread, overloads) = (levelled, Some(found)),
                Err(Halt::Stopped | Halt::Numerical(_)) => go_on(self.stop)?,
                Err(halt) => return Err(halt),
            }
        }
        let flows = self.shortest(&spread)?;
        let utilisation = common_limit.map(|limit| share_of_limit * limit).unwrap_or_else(|| {
            let loads = flows.loads(self.network);
            Utilisation::new(self.network, self.situation.phase, &loads, self.capacities).of_fullest_link()
        });
        Ok(Balanced { flows, peak: Peak { utilisation, share_of_limit }, overloads })
    }

    /// `None` unless the resource is of one of the scenario's links.
    fn load_limit(&self, resource: ResourceId) -> Option<f64> {
        let link = self.network.resources[resource].link;
        self.network.links[link].row.map(|_| self.network.load_limit(link, self.situation.phase))
    }

    /// The load limit of every link, if they have the same and no node has a throughput.
    fn common_limit(&self) -> Option<f64> {
        let mut limits = self.capacities.keys().filter_map(|resource| self.load_limit(resource));
        let first = limits.next().unwrap_or(1.0);
        (self.network.switches().is_empty() && limits.all(|limit| limit == first)).then_some(first)
    }

    fn spread(&self, start: &Flows, allowance: impl Fn(ResourceId, f64) -> Allowance) -> Result<Spread, Halt> {
        let allowances: ResourceVec<_> = self.capacities.iter_enumerated().map(|(id, &it)| allowance(id, it)).collect();
        let capacities_at = |peak: f64| ResourceVec::from_iter(allowances.iter().map(|it| it.at(peak)));
        let stretch = Stretch::in_proportion_to(self.capacities);
        let overload = stretch.least_overload();
        let mut routed = self.route(&capacities_at(0.0), overload, start)?;
        // The search stretches past the ceilings too. Its prices say how far the peak must rise, at the least.
        let mut floor = 0.0;
        if allowances.iter().any(|allowance| allowance.ceiling.is_normal()) {
            for _ in 0..MOST_NEWTON_STEPS {
                let step = routed.proof.as_ref().and_then(|proof| newton_step(proof, &allowances, floor));
                let Some(step) = step else { break };
                floor += step;
                routed = self.route(&capacities_at(floor), overload, &routed.flows)?;
            }
        }
        Ok(Spread { allowances, flows: routed.flows, floor, excess: stretch.share_of_capacity(routed.value) })
    }

    fn shortest(&self, Spread { allowances, flows, floor, excess }: &Spread) -> Result<Flows, Halt> {
        let room = |(allowance, &capacity): (&Allowance, &f64)| match capacity.is_finite() {
            true => (allowance.at(*floor) + excess * capacity) * HEADROOM,
            false => capacity,
        };
        let capacities: ResourceVec<f64> = allowances.iter().zip(self.capacities).map(room).collect();
        let penalties = &self.network.per_commodity(f64::INFINITY);
        let goal = Goal::Cost { arc_costs: &self.network.arc_lengths, penalties };
        Ok(self.route(&capacities, goal, flows)?.flows)
    }

    pub fn route(&self, capacities: &ResourceSlice<f64>, goal: Goal<'_>, start: &Flows) -> Result<Routed, Halt> {
        Task { network: self.network, situation: self.situation, capacities, goal }.solve(start, self.stop)
    }
}

/// The rise in the peak that would meet a violated metric inequality, if no allowance met its ceiling on the way.
pub fn newton_step(proof: &Proof, allowances: &ResourceSlice<Allowance>, peak: f64) -> Option<f64> {
    let priced = proof.prices.iter().zip(allowances).filter(|&(&price, _)| price > 0.0);
    let worth: f64 = priced.map(|(price, allowance)| price * allowance.slope_at(peak)).sum();
    (proof.shows_overload() && worth > 0.0).then(|| proof.bound / worth)
}
