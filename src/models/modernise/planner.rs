//! The primal heuristics of the exact methods: a search chooses the levels, and the relaxation routes the traffic.

use super::design::Best;
use super::domain::Domain;
use super::instance::Instance;
use super::neighbourhood::{Budget, Choices};
use super::relaxation::{Aim, Relaxation, first_states};
use super::unsplit;
use crate::graph::LinkSlice;
use crate::models::Halt;
use crate::optim::Stop;
use crate::optim::search::Search;
use rustc_hash::FxHashMap;

/// The search that gives `auto` its plans.
pub const OWN_SEARCH: Search = Search::Descent;
pub const SHORT: Budget = Budget { in_all: 20, patience: 4 };
/// Where a proof looks out of reach.
pub const LONG: Budget = Budget { in_all: 2000, patience: 50 };
/// Where a search is the method.
pub const THOROUGH: Budget = Budget { in_all: 2000, patience: 200 };
/// Greedy routing may cost this much more than the best, so levels within it of the incumbent are routed exactly.
const GREED: f64 = 1.02;
/// A search starts from the lanes that a relaxation builds by more than each of these shares.
const ROUNDINGS: [f64; 3] = [0.1, 0.3, 0.5];

pub struct Planner<'a> {
    pub instance: &'a Instance<'a>,
    pub relaxation: Relaxation<'a>,
    /// The levels that were routed, with a bound on their cost.
    routed: FxHashMap<Vec<u32>, f64>,
}

impl<'a> Planner<'a> {
    /// Its relaxation starts from the incumbent's routes.
    pub fn new(instance: &'a Instance<'a>, best: &Best<'_, '_>, stop: &Stop) -> Result<Self, Halt> {
        let states = first_states(instance);
        let mut relaxation = Relaxation::new(instance, Aim::Cost, &states, best.expected_cost(instance), stop)?;
        if let Some(design) = best.best() {
            relaxation.master.seed(design, stop)?;
        }
        Ok(Self { instance, relaxation, routed: FxHashMap::default() })
    }

    /// Solves the root relaxation for its bound and certificate alone.
    pub fn prove_root(&mut self, best: &mut Best<'_, '_>) -> Result<(), Halt> {
        let cutoff = best.cutoff();
        let root = Domain::full(self.instance);
        self.relaxation.solve(&root, cutoff, &mut |bound, certificate| best.raise_root_bound(bound, certificate))?;
        Ok(())
    }

    /// Offers the best routes at these levels, and returns a bound on their cost.
    pub fn route(&mut self, levels: &[u32], best: &mut Best<'_, '_>) -> Result<f64, Halt> {
        if let Some(&bound) = self.routed.get(levels) {
            return Ok(bound);
        }
        if let Some(design) = self.relaxation.route(levels, best.cutoff())? {
            unsplit::offer(design, &mut self.relaxation, best)?;
            best.show();
        }
        self.routed.insert(levels.to_vec(), self.relaxation.valuation.bound);
        Ok(self.relaxation.valuation.bound)
    }

    /// Routes at the incumbent's levels, or at the largest if greedy routing has found no plan.
    /// False if that proves that no plan exists.
    pub fn polish(&mut self, best: &mut Best<'_, '_>) -> Result<bool, Halt> {
        let levels = best.levels().unwrap_or_else(|| self.instance.largest());
        Ok(self.route(&levels, best)? < f64::INFINITY || best.best().is_some())
    }

    /// A search from roundings of how much of each lane a relaxation builds.
    pub fn search_near(
        &mut self,
        shares: &LinkSlice<f64>,
        budget: Budget,
        best: &mut Best<'_, '_>,
    ) -> Result<(), Halt> {
        let roundings = ROUNDINGS.map(|least| self.instance.rounded(|lane| shares[lane], least));
        self.search(&roundings, budget, &best.stop().clone(), best)
    }

    pub fn search(
        &mut self,
        starts: &[Vec<u32>],
        budget: Budget,
        stop: &Stop,
        best: &mut Best<'_, '_>,
    ) -> Result<(), Halt> {
        let found = Choices::new(self.instance, stop).search(OWN_SEARCH, starts, budget, best);
        if let Some(point) = found.filter(|point| point.cost < GREED * best.cutoff() && !best.monitor.is_closed()) {
            self.route(&point.choices, best)?;
        }
        Ok(())
    }
}
