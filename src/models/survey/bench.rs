//! Routes one state's traffic over fixed capacities.

use super::standing::Standing;
use crate::models::Halt;
use crate::models::flow::{Flows, Goal, Proof, Routed, Task};
use crate::models::network::{Network, Situation, State};
use crate::optim::Stop;

/// A plan's capacities are rounded, so a hair above full still counts as fitting.
const FULL: f64 = 1.0 + 1e-9;
/// The cost of a unit of length beside that of losing a unit: so small that it only breaks ties.
const LENGTH_BESIDE_LOSS: f64 = 1e-9;
/// Lets flows that were found at one peak start the next search at that peak, whatever the rounding.
const HEADROOM: f64 = 1.0 + 1e-13;
/// Newton's method on the peak meets a new cut in each step, and needs a handful.
const MOST_NEWTON_STEPS: usize = 100;

pub struct Bench<'a> {
    pub standing: &'a Standing<'a>,
    /// Of the plain scenario.
    pub network: &'a Network<'a>,
    /// The rows of the scenario's own links, which come before those of the feeds.
    own_rows: usize,
}

pub struct Condition {
    /// What is carried, unless that is not kept.
    pub flows: Option<Flows>,
    /// Each demand that loses volume, with the amount.
    pub lost: Vec<(usize, f64)>,
    /// The least peak utilisation that carries all that has a route and a source. Infinite if a route has no capacity.
    pub peak: f64,
    /// Each own link's utilisation on the shortest routes that keep to that peak.
    pub utilisation: Vec<f64>,
}

/// One state, with the links that have no capacity closed.
struct Trial<'a> {
    network: &'a Network<'a>,
    own_rows: usize,
    situation: Situation,
    capacities: Vec<f64>,
    /// What can be routed at all, on its shortest routes.
    shortest: Flows,
    stranded: Vec<(usize, f64)>,
    stop: &'a Stop,
}

impl<'a> Bench<'a> {
    pub fn new(standing: &'a Standing<'a>, network: &'a Network<'a>) -> Self {
        let own_rows = network.link_of_row.partition_point(|&link| link < standing.own.links.len());
        Self { standing, network, own_rows }
    }

    fn trial(&self, state: &State, stop: &'a Stop) -> Result<Trial<'a>, Halt> {
        if stop.is_due() {
            return Err(Halt::Stopped);
        }
        let (network, mut situation) = (self.network, self.network.situation(state));
        let capacities = situation.capacities(network, &vec![0.0; network.links.len()]);
        situation.open.iter_mut().enumerate().for_each(|(arc, open)| *open &= capacities[network.row(arc)] > 0.0);
        let all = Flows::shortest(network, &situation, &network.asked_volumes(state));
        let (shortest, stranded) = (carried(network, &all), all.refused().collect());
        Ok(Trial { network, own_rows: self.own_rows, situation, capacities, shortest, stranded, stop })
    }

    pub fn examine(&self, state: &State, stop: &Stop) -> Result<Condition, Halt> {
        let trial = self.trial(state, stop)?;
        let supplied = trial.within_supplies()?;
        let (mut flows, peak) = trial.balanced(&carried(self.network, &supplied))?;
        let mut utilisation = vec![0.0_f64; self.standing.own.links.len()];
        let loads = flows.loads(self.network).into_iter().take(self.own_rows);
        for (row, load) in loads.enumerate().filter(|(_, load)| *load > 0.0) {
            let link = self.network.link_of_row[row];
            utilisation[link] = utilisation[link].max(load / trial.capacities[row]);
        }
        if supplied.refused().next().is_some() {
            // Who goes short is best chosen with the links' limits in view.
            flows = trial.losing_least(&trial.capacities, &trial.shortest)?;
        } else if peak > FULL {
            flows = trial.losing_least(&trial.capacities, &flows)?;
        }
        let is_cut_off = |demand: usize| state.cut_off.binary_search_by_key(&demand, |cut| cut.0).is_ok();
        let peak = if trial.stranded.iter().all(|&(demand, _)| is_cut_off(demand)) { peak } else { f64::INFINITY };
        Ok(Condition { lost: trial.lost(&flows), flows: Some(flows), peak, utilisation })
    }

    /// The least loss alone, which is quicker.
    pub fn lost(&self, state: &State, stop: &Stop) -> Result<Vec<(usize, f64)>, Halt> {
        let trial = self.trial(state, stop)?;
        Ok(trial.lost(&trial.losing_least(&trial.capacities, &trial.shortest)?))
    }
}

fn carried(network: &Network<'_>, flows: &Flows) -> Flows {
    Flows::gather(network, flows.iter().filter(|(_, path, _)| !path.is_empty()))
}

impl Trial<'_> {
    fn route(&self, capacities: &[f64], goal: Goal<'_>, start: &Flows) -> Result<Routed, Halt> {
        Task { network: self.network, situation: &self.situation, capacities, goal }.solve(start, self.stop)
    }

    fn has_limited_source(&self) -> bool {
        self.capacities[self.own_rows..].iter().any(|limit| limit.is_normal())
    }

    /// The most that the sources could deliver if no link were ever full.
    fn within_supplies(&self) -> Result<Flows, Halt> {
        if !self.has_limited_source() {
            return Ok(self.shortest.clone());
        }
        let mut capacities = self.capacities.clone();
        capacities[..self.own_rows].fill(f64::INFINITY);
        self.losing_least(&capacities, &self.shortest)
    }

    /// What each row may carry at a peak utilisation. A source has what it has, whatever the peak.
    fn capacities_at(&self, peak: f64) -> Vec<f64> {
        let mut capacities = self.capacities.clone();
        capacities[..self.own_rows].iter_mut().filter(|it| it.is_finite()).for_each(|capacity| *capacity *= peak);
        capacities
    }

    /// The least peak utilisation, and the shortest routes that keep to it.
    fn balanced(&self, start: &Flows) -> Result<(Flows, f64), Halt> {
        let largest =
            self.capacities.iter().copied().filter(|capacity| capacity.is_finite()).fold(f64::MIN_POSITIVE, f64::max);
        let stretch: Vec<f64> = self.capacities.iter().map(|capacity| capacity / largest).collect();
        let overload = Goal::Overload { stretch: &stretch, enough: 0.0 };
        let mut routed = self.route(&self.capacities_at(0.0), overload, start)?;
        // The search stretches the sources too. Its prices say how far the links alone must stretch, at the least.
        let mut floor = 0.0;
        for _ in (0..MOST_NEWTON_STEPS).filter(|_| self.has_limited_source()) {
            let Some(step) = routed.proof.as_ref().and_then(|proof| self.newton_step(proof)) else { break };
            floor += step;
            routed = self.route(&self.capacities_at(floor), overload, &routed.flows)?;
        }
        let excess = routed.value / largest;
        let peak = floor + excess;
        let mut capacities = self.capacities_at(peak * HEADROOM);
        capacities[self.own_rows..].iter_mut().for_each(|limit| *limit *= (1.0 + excess) * HEADROOM);
        let goal = Goal::Cost {
            arc_costs: &self.network.arc_lengths,
            penalties: &vec![f64::INFINITY; self.network.demands.len()],
        };
        Ok((self.route(&capacities, goal, &routed.flows)?.flows, peak))
    }

    /// The rise in the peak that would meet a violated metric inequality.
    fn newton_step(&self, proof: &Proof) -> Option<f64> {
        let priced = proof.prices.iter().zip(&self.capacities).take(self.own_rows).filter(|(price, _)| **price > 0.0);
        let worth: f64 = priced.map(|(price, capacity)| price * capacity).sum();
        (proof.shows_overload() && worth > 0.0).then(|| proof.bound / worth)
    }

    fn losing_least(&self, capacities: &[f64], start: &Flows) -> Result<Flows, Halt> {
        let arc_costs: Vec<f64> = self.network.arc_lengths.iter().map(|length| LENGTH_BESIDE_LOSS * length).collect();
        let goal = Goal::Cost { arc_costs: &arc_costs, penalties: &vec![1.0; self.network.demands.len()] };
        Ok(self.route(capacities, goal, &start.shed(self.network, capacities, |_| true))?.flows)
    }

    fn lost(&self, flows: &Flows) -> Vec<(usize, f64)> {
        let noise = 1e-11 * flows.volume();
        let is_real = |&(demand, volume): &(usize, f64)| volume > noise.min(1e-6 * self.network.demands[demand].volume);
        flows.refused().filter(is_real).chain(self.stranded.iter().copied()).collect()
    }
}
