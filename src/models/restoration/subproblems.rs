//! The Benders subproblems: each state restores what it breaks with the least overload, starting from its last routes.

use super::aim::{Aim, Valued};
use super::instance::{Design, Instance};
use super::master::MetricInequality;
use crate::models::Halt;
use crate::models::flow::{Flows, Goal, Jitter, Task};
use crate::models::network::{AssetSlice, ResourceVec, StateId};
use crate::optim::Stop;
use crate::scenario::Phase;
use rayon::prelude::*;
use std::sync::Arc;

const MOST_CUTS_A_ROUND: usize = 200;
/// A shortage gives a cut from this share of the instance's noise on, so that what is left is well within it.
const LEAST_SHORTAGE: f64 = 0.01;
/// Straight paths may raise the objective by this share, which is rounding.
const SAME_OBJECTIVE: f64 = 1e-11;

pub struct Subproblems<'a> {
    instance: &'a Instance<'a>,
    latest: Arc<Design>,
    jitter: Jitter,
}

/// Prices at which a state's traffic pays more than its room is worth.
struct Shortage {
    state: StateId,
    amount: f64,
    prices: ResourceVec<f64>,
}

impl<'a> Subproblems<'a> {
    pub fn new(instance: &'a Instance<'a>, latest: Arc<Design>) -> Self {
        Self { instance, latest, jitter: Jitter::new(&instance.network) }
    }

    /// The working paths of the last solve, with the restoration paths that it found.
    pub fn latest(&self) -> Arc<Design> {
        self.latest.clone()
    }

    /// Returns cuts from the states that are overloaded most.
    pub fn solve(
        &mut self,
        working: Flows,
        capacities: &AssetSlice<f64>,
        stop: &Stop,
    ) -> Result<Vec<MetricInequality>, Halt> {
        let answers = self.instance.each_state(stop, |state| self.restore(state, &working, capacities, stop))?;
        let (restored, shortages): (Vec<_>, Vec<_>) = answers.into_iter().unzip();
        self.latest = Arc::new(Design { working, restored: restored.into() });
        let mut shortages: Vec<Shortage> = shortages.into_iter().flatten().collect();
        shortages.sort_by(|a, b| b.amount.total_cmp(&a.amount));
        shortages.truncate(MOST_CUTS_A_ROUND);
        let in_time = shortages.into_par_iter().filter(|_| !stop.is_due());
        Ok(in_time.filter_map(|short| MetricInequality::new(self.instance, short.state, short.prices)).collect())
    }

    fn restore(
        &self,
        state: StateId,
        working: &Flows,
        capacities: &AssetSlice<f64>,
        stop: &Stop,
    ) -> Result<(Flows, Vec<Shortage>), Halt> {
        let network = &self.instance.network;
        let damage = self.instance.damage(state, working);
        let situation = &damage.situation;
        let least = LEAST_SHORTAGE * self.instance.noise();
        let mut room = damage.room(network, capacities);
        let mut shortages = Vec::new();
        for (resource, room) in room.iter_mut_enumerated() {
            // A weakened link may be too small for its working paths alone, as may one with a lower limit in failures.
            let normal_share = || network.load_limit(network.resources[resource].link, Phase::Normal);
            if *room < -least && state != StateId::NORMAL && situation.shares[resource] < normal_share() {
                let mut prices = network.per_resource(0.0);
                prices[resource] = 1.0;
                shortages.push(Shortage { state, amount: -*room, prices });
            }
            *room = room.max(0.0);
        }
        let start = self.latest.restored[state].adapted(network, situation, &damage.broken);
        if start.fit(network, &room) {
            return Ok((start, shortages));
        }
        let goal = Goal::Overload { stretch: &self.jitter.stretch(situation), enough: 0.0 };
        let routed = Task { network, situation, capacities: &room, goal }.solve(&start, stop)?;
        if let Some(proof) = routed.proof.filter(|proof| proof.bound > least) {
            shortages.push(Shortage { state, amount: proof.bound, prices: proof.prices });
        }
        Ok((routed.flows, shortages))
    }
}

/// The plan with the shortest restoration paths that fit its capacities: the least overload leaves them winding and
/// finely split. `None` if rounding makes that plan worse.
pub fn straightened(instance: &Instance<'_>, aim: &Aim, valued: &Valued, stop: &Stop) -> Result<Option<Valued>, Halt> {
    let network = &instance.network;
    let working = &valued.design.working;
    let capacities = aim.capacities(&valued.values);
    let penalties = network.per_commodity(f64::INFINITY);
    let restored = instance.each_state(stop, |state| {
        let flows = &valued.design.restored[state];
        let damage = instance.damage(state, working);
        let room = damage.room(network, &capacities).into_iter().zip(flows.loads(network));
        let room: ResourceVec<f64> = room.map(|(room, load)| room.max(load)).collect();
        let goal = Goal::Cost { arc_costs: &network.arc_lengths, penalties: &penalties };
        Ok(Task { network, situation: &damage.situation, capacities: &room, goal }.solve(flows, stop)?.flows)
    })?;
    let straight = aim.value(instance, Design { working: working.clone(), restored });
    Ok(straight.filter(|straight| straight.objective <= valued.objective + SAME_OBJECTIVE * valued.objective.abs()))
}
