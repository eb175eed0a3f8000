//! What one state does to the traffic, over fixed capacities. Three programs of [`Task`] tell it:
//!
//! ```text
//! peak:    min t           with load_r ≤ t · capacity_r       (the maximum concurrent flow problem)
//! routes:  min Σ length    with load_r ≤ peak · capacity_r
//! loss:    min Σ refused   with load_r ≤ capacity_r           (the maximum multicommodity flow problem)
//! ```
//!
//! A feed keeps its limit whatever `t` is. The peak is then found by Newton's method on the metric inequalities.

use super::standing::Standing;
use crate::graph::ArcVec;
use crate::models::Halt;
use crate::models::flow::{Flows, Goal, Proof, Routed, Task};
use crate::models::general::go_on;
use crate::models::network::{CommodityId, Network, ResourceId, ResourceSlice, ResourceVec, Situation, State};
use crate::optim::Stop;

/// A plan's capacities are rounded, so a hair above full still counts as fitting.
const FULL: f64 = 1.0 + 1e-9;
/// The cost of a unit of length beside that of losing a unit: so small that it only breaks ties.
const LENGTH_BESIDE_LOSS: f64 = 1e-9;
/// Lets flows that were found at one peak start the next search at that peak, whatever the rounding.
const HEADROOM: f64 = 1.0 + 1e-13;
/// A loss is rounding if it is under this share of all the traffic,
const SPECK_OF_TRAFFIC: f64 = 1e-11;
/// and also under this share of its own commodity, so that a tiny one can still be lost.
const SPECK_OF_COMMODITY: f64 = 1e-6;
/// Newton's method on the peak meets a new cut in each step, and needs a handful.
const MOST_NEWTON_STEPS: usize = 100;

pub struct Loss {
    pub commodity: CommodityId,
    pub volume: f64,
}

pub struct Condition {
    /// What is carried, unless that is not kept.
    pub flows: Option<Flows>,
    pub losses: Vec<Loss>,
    /// The least peak utilisation that carries all that has a route and a source. Infinite if a route has no capacity.
    pub peak: f64,
    /// The utilisation of each of the scenario's links, on the shortest routes that keep to that peak.
    pub utilisation: Vec<f64>,
}

impl Standing<'_> {
    pub fn examine(&self, state: &State, stop: &Stop) -> Result<Condition, Halt> {
        let trial = Trial::new(self, state, stop)?;
        let supplied = trial.within_supplies()?;
        let (mut flows, mut peak) = trial.balanced(&carried(&self.network, &supplied))?;
        let utilisation = trial.utilisation(&flows);
        if supplied.refused().next().is_some() {
            // Who goes short is best chosen with the links' limits in view.
            flows = trial.losing_least(&trial.capacities, &trial.shortest)?;
        } else if peak > FULL {
            flows = trial.losing_least(&trial.capacities, &flows)?;
        }
        if !trial.without_route.iter().all(|loss| state.cuts_off(loss.commodity)) {
            peak = f64::INFINITY;
        }
        Ok(Condition { losses: trial.losses(&flows), flows: Some(flows), peak, utilisation })
    }

    /// The least loss alone, which is quicker.
    pub fn losses(&self, state: &State, stop: &Stop) -> Result<Vec<Loss>, Halt> {
        let trial = Trial::new(self, state, stop)?;
        let flows = trial.losing_least(&trial.capacities, &trial.shortest)?;
        Ok(trial.losses(&flows))
    }
}

fn carried(network: &Network<'_>, flows: &Flows) -> Flows {
    Flows::gather(network, flows.iter().filter(|(_, path, _)| !path.is_empty()))
}

fn refusals(flows: &Flows) -> impl Iterator<Item = Loss> {
    flows.refused().map(|(commodity, volume)| Loss { commodity, volume })
}

/// One state, with the links that have no capacity closed.
struct Trial<'a> {
    network: &'a Network<'a>,
    /// The resources of the scenario's own links come before this one.
    first_feed: ResourceId,
    situation: Situation,
    capacities: ResourceVec<f64>,
    /// What can be routed at all, on its shortest routes.
    shortest: Flows,
    without_route: Vec<Loss>,
    stop: &'a Stop,
}

impl<'a> Trial<'a> {
    fn new(standing: &'a Standing<'a>, state: &State, stop: &'a Stop) -> Result<Self, Halt> {
        go_on(stop)?;
        let network = &standing.network;
        let mut situation = network.situation(state);
        let capacities = situation.capacities(network, &network.per_asset(0.0));
        for (arc, open) in situation.open.iter_mut_enumerated() {
            *open &= network.uses(arc).all(|resource| capacities[resource] > 0.0);
        }
        let all = Flows::shortest(network, &situation, &network.asked_volumes(state));
        Ok(Self {
            network,
            first_feed: network.resources.partition_point(|resource| !standing.is_feed(resource.link)),
            situation,
            capacities,
            shortest: carried(network, &all),
            without_route: refusals(&all).collect(),
            stop,
        })
    }

    fn route(&self, capacities: &ResourceSlice<f64>, goal: Goal<'_>, start: &Flows) -> Result<Routed, Halt> {
        Task { network: self.network, situation: &self.situation, capacities, goal }.solve(start, self.stop)
    }

    fn has_limited_source(&self) -> bool {
        self.capacities[self.first_feed..].iter().any(|limit| limit.is_normal())
    }

    /// The most that the sources could deliver if no link were ever full.
    fn within_supplies(&self) -> Result<Flows, Halt> {
        if !self.has_limited_source() {
            return Ok(self.shortest.clone());
        }
        let mut capacities = self.capacities.clone();
        capacities[..self.first_feed].fill(f64::INFINITY);
        self.losing_least(&capacities, &self.shortest)
    }

    /// What each resource may carry at a peak utilisation. A source has what it has, whatever the peak.
    fn capacities_at(&self, peak: f64) -> ResourceVec<f64> {
        let mut capacities = self.capacities.clone();
        for capacity in capacities[..self.first_feed].iter_mut().filter(|capacity| capacity.is_finite()) {
            *capacity *= peak;
        }
        capacities
    }

    /// The shortest routes that keep to the least peak utilisation, and that peak.
    fn balanced(&self, start: &Flows) -> Result<(Flows, f64), Halt> {
        let finite = self.capacities.iter().copied().filter(|capacity| capacity.is_finite());
        let largest = finite.fold(f64::MIN_POSITIVE, f64::max);
        let stretch: ResourceVec<f64> = self.capacities.iter().map(|capacity| capacity / largest).collect();
        let overload = Goal::Overload { stretch: &stretch, enough: 0.0 };
        let mut routed = self.route(&self.capacities_at(0.0), overload, start)?;
        // The search stretches the sources too. Its prices say how far the links alone must stretch, at the least.
        let mut floor = 0.0;
        if self.has_limited_source() {
            for _ in 0..MOST_NEWTON_STEPS {
                let Some(step) = routed.proof.as_ref().and_then(|proof| self.newton_step(proof)) else { break };
                floor += step;
                routed = self.route(&self.capacities_at(floor), overload, &routed.flows)?;
            }
        }
        let excess = routed.value / largest;
        let peak = floor + excess;

        let mut capacities = self.capacities_at(peak * HEADROOM);
        for limit in &mut capacities[self.first_feed..] {
            *limit *= (1.0 + excess) * HEADROOM;
        }
        let penalties = &self.network.per_commodity(f64::INFINITY);
        let goal = Goal::Cost { arc_costs: &self.network.arc_lengths, penalties };
        Ok((self.route(&capacities, goal, &routed.flows)?.flows, peak))
    }

    /// The rise in the peak that would meet a violated metric inequality.
    fn newton_step(&self, proof: &Proof) -> Option<f64> {
        let priced = proof.prices[..self.first_feed].iter().zip(&self.capacities).filter(|&(&price, _)| price > 0.0);
        let worth: f64 = priced.map(|(price, capacity)| price * capacity).sum();
        (proof.shows_overload() && worth > 0.0).then(|| proof.bound / worth)
    }

    /// Of each of the scenario's links, in its fuller direction.
    fn utilisation(&self, flows: &Flows) -> Vec<f64> {
        let network = self.network;
        let mut utilisation = vec![0.0_f64; network.scenario.links.len()];
        for (resource, load) in flows.loads(network).into_iter_enumerated().filter(|&(_, load)| load > 0.0) {
            if let Some(row) = network.links[network.resources[resource].link].row {
                utilisation[row] = utilisation[row].max(load / self.capacities[resource]);
            }
        }
        utilisation
    }

    fn losing_least(&self, capacities: &ResourceSlice<f64>, start: &Flows) -> Result<Flows, Halt> {
        let network = self.network;
        let arc_costs: ArcVec<f64> = network.arc_lengths.iter().map(|length| LENGTH_BESIDE_LOSS * length).collect();
        let goal = Goal::Cost { arc_costs: &arc_costs, penalties: &network.per_commodity(1.0) };
        Ok(self.route(capacities, goal, &start.shed(network, capacities, |_| true))?.flows)
    }

    fn losses(self, flows: &Flows) -> Vec<Loss> {
        let speck = SPECK_OF_TRAFFIC * flows.volume();
        let commodities = &self.network.commodities;
        let is_real = |loss: &Loss| loss.volume > speck.min(SPECK_OF_COMMODITY * commodities[loss.commodity].volume);
        refusals(flows).filter(is_real).chain(self.without_route).collect()
    }
}
