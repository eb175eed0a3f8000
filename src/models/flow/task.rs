//! What a router is asked, and the two bounds on its answer.
//!
//! With `x_p` on each allowed path, `u_k` refused of each commodity and `load_r = Σ_{p using r} x_p`:
//!
//! ```text
//! overload:  min t                                    cost:  min Σ cost_p x_p + Σ penalty_k u_k
//!            Σ_{p of k} x_p = volume_k                       Σ_{p of k} x_p + u_k = volume_k
//!            load_r ≤ capacity_r + t · stretch_r             load_r ≤ capacity_r
//! ```
//!
//! Any flows give an upper bound. Prices `π ≥ 0` on the resources give the Lagrangian lower bound
//! `Σ volume_k · cheapest_k(π) − Σ π_r capacity_r`; for the overload they must have `Σ π_r stretch_r ≤ 1`. Where that
//! bound on the overload is positive, the prices are a violated metric inequality (Iri; Onaga and Kakusho).

use super::{Flows, PathOracle, ROUNDING, RouteFinder};
use crate::graph::{ArcId, ArcSlice};
use crate::models::network::{CommodityId, CommoditySlice, Network, Situation};
use crate::models::network::{ResourceId, ResourceSlice, ResourceVec};

/// The bounds of a tight answer differ by no more than this share of what the traffic pays.
const TIGHT_GAP: f64 = 1e-8;
/// The share of the whole volume by which the loads of a tight answer of least cost may pass a capacity.
const TIGHT_EXCESS: f64 = 4.0 * ROUNDING;
/// The most by which a jitter's factor passes 1: far more than rounding, yet too little to change a good answer.
const JITTER: f64 = 1e-3;

#[derive(Clone, Copy)]
pub enum Goal<'a> {
    /// The least overload. Any overload up to `enough` will do. What is refused stays refused.
    Overload { stretch: &'a ResourceSlice<f64>, enough: f64 },
    /// The least cost within the capacities, which the starting flows must already respect.
    /// A commodity with a finite penalty may be refused at that price for each unit.
    Cost { arc_costs: &'a ArcSlice<f64>, penalties: &'a CommoditySlice<f64> },
}

#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub network: &'a Network<'a>,
    pub situation: &'a Situation,
    pub capacities: &'a ResourceSlice<f64>,
    pub goal: Goal<'a>,
}

pub struct Routed {
    pub flows: Flows,
    pub loads: ResourceVec<f64>,
    /// The upper bound: the overload or the cost of these flows.
    pub value: f64,
    /// The lower bound. Absent if the flows reached what was `enough`.
    pub proof: Option<Proof>,
    /// Whether the bounds meet, but for rounding.
    pub is_tight: bool,
}

/// Prices on the resources, and what all traffic pays at those prices on its cheapest routes.
pub struct Proof {
    pub prices: ResourceVec<f64>,
    pub paid: f64,
    /// What is paid beyond the price of all capacity: a lower bound on the overload or the cost.
    pub bound: f64,
}

impl Proof {
    /// Whether the traffic is proven not to fit, by more than rounding.
    pub fn shows_overload(&self) -> bool {
        self.bound > ROUNDING * self.paid
    }
}

/// A factor near 1 that is different for each resource. In a stretch, it spares the simplex method most ties.
pub struct Jitter(ResourceVec<f64>);

impl Jitter {
    pub fn new(network: &Network<'_>) -> Self {
        let mut random = fastrand::Rng::with_seed(0);
        Self(network.resources.iter().map(|_| 1.0 + JITTER * random.f64()).collect())
    }

    pub fn stretch(&self, situation: &Situation) -> ResourceVec<f64> {
        situation.shares.iter().zip(&self.0).map(|(share, jitter)| share * jitter).collect()
    }
}

/// Lets every capacity grow by the same share, so that the least overload gives the least peak utilisation.
pub struct Stretch {
    /// At most 1, which the simplex method's tolerances assume.
    of_resources: ResourceVec<f64>,
    largest_capacity: f64,
}

impl Stretch {
    pub fn in_proportion_to(capacities: &ResourceSlice<f64>) -> Self {
        let finite = capacities.iter().copied().filter(|capacity| capacity.is_finite());
        let largest_capacity = finite.fold(f64::MIN_POSITIVE, f64::max);
        Self { of_resources: capacities.iter().map(|capacity| capacity / largest_capacity).collect(), largest_capacity }
    }

    pub fn least_overload(&self) -> Goal<'_> {
        Goal::Overload { stretch: &self.of_resources, enough: 0.0 }
    }

    pub fn share_of_capacity(&self, overload: f64) -> f64 {
        overload / self.largest_capacity
    }
}

impl Task<'_> {
    /// Works out both bounds from scratch, so that neither rests on a router's own arithmetic.
    pub fn assess<O: PathOracle>(&self, flows: Flows, prices: Option<ResourceVec<f64>>) -> Routed {
        let loads = flows.loads(self.network);
        let value = match self.goal {
            Goal::Overload { stretch, enough } => {
                self.overloads(&loads, stretch).fold(enough, |most, (_, overload)| most.max(overload))
            }
            Goal::Cost { arc_costs, penalties } => flows.cost(arc_costs, penalties),
        };
        let proof = prices.map(|prices| self.prove::<O>(&flows, prices));
        let is_tight = self.is_tight(flows.volume(), &loads, value, proof.as_ref());
        Routed { flows, loads, value, proof, is_tight }
    }

    /// Each loaded resource with its overload.
    pub(super) fn overloads(
        &self,
        loads: &ResourceSlice<f64>,
        stretch: &ResourceSlice<f64>,
    ) -> impl Iterator<Item = (ResourceId, f64)> {
        let limited = loads.keys().filter(|&resource| loads[resource] > 0.0 && self.capacities[resource].is_finite());
        limited.map(|resource| (resource, (loads[resource] - self.capacities[resource]) / stretch[resource]))
    }

    fn prove<O: PathOracle>(&self, flows: &Flows, mut prices: ResourceVec<f64>) -> Proof {
        for price in &mut prices {
            *price = price.max(0.0);
        }
        let lengths = self.situation.lengths(|arc| self.arc_cost(arc) + self.network.toll(arc, &prices));
        let mut finder = RouteFinder::<O>::with_oracle(self.network, self.situation.phase, lengths);
        let mut paid = 0.0;
        for (commodity, path, volume) in flows.iter() {
            // No route is cheaper than a free one, which spares most searches.
            let is_free = path.iter().all(|&arc| finder.lengths()[arc] == 0.0);
            let pays_penalty = path.is_empty() && matches!(self.goal, Goal::Cost { .. });
            if !is_free || pays_penalty {
                paid += volume * finder.distance(commodity).min(self.penalty(commodity));
            }
        }
        let priced = prices.iter().zip(self.capacities).filter(|&(&price, _)| price > 0.0);
        let bound = paid - priced.map(|(price, capacity)| price * capacity).sum::<f64>();
        Proof { prices, paid, bound }
    }

    fn is_tight(&self, volume: f64, loads: &ResourceSlice<f64>, value: f64, proof: Option<&Proof>) -> bool {
        let noise = ROUNDING * volume;
        let closes = |proof: &Proof, noise| value - proof.bound <= TIGHT_GAP * proof.paid + noise;
        match (self.goal, proof) {
            (Goal::Overload { stretch, enough }, None) => {
                let mut overloads = self.overloads(loads, stretch);
                overloads.all(|(resource, overload)| (overload - enough) * stretch[resource] <= noise)
            }
            (Goal::Overload { .. }, Some(proof)) => closes(proof, noise),
            (Goal::Cost { .. }, None) => false,
            (Goal::Cost { .. }, Some(proof)) => {
                let excess = TIGHT_EXCESS * volume;
                closes(proof, 0.0) && loads.iter().zip(self.capacities).all(|(&load, limit)| load <= limit + excess)
            }
        }
    }

    #[inline]
    pub(super) fn arc_cost(&self, arc: ArcId) -> f64 {
        match self.goal {
            Goal::Overload { .. } => 0.0,
            Goal::Cost { arc_costs, .. } => arc_costs[arc],
        }
    }

    #[inline]
    pub(super) fn penalty(&self, commodity: CommodityId) -> f64 {
        match self.goal {
            Goal::Overload { .. } => f64::INFINITY,
            Goal::Cost { penalties, .. } => penalties[commodity],
        }
    }
}
