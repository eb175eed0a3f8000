//! Tests working paths and capacities in every state, starting from the routes that the state used last.

use super::aim::{Aim, Valued};
use super::master::Cut;
use super::problem::{Design, NORMAL, Problem};
use crate::models::Halt;
use crate::models::flow::{Flows, Goal, Jitter, Task};
use crate::models::general::go_on;
use crate::optim::Stop;
use rayon::prelude::*;
use std::sync::Arc;

const MOST_CUTS_A_ROUND: usize = 200;

pub struct Tester<'a> {
    problem: &'a Problem<'a>,
    latest: Arc<Design>,
    jitter: Jitter,
}

impl<'a> Tester<'a> {
    pub fn new(problem: &'a Problem<'a>, latest: Arc<Design>) -> Self {
        Self { problem, latest, jitter: Jitter::new(&problem.network) }
    }

    /// The design that restores each state with the least overload, and cuts from the states that are overloaded most.
    pub fn test(&mut self, working: Flows, capacities: &[f64], stop: &Stop) -> Result<(Arc<Design>, Vec<Cut>), Halt> {
        let test = |state| self.test_state(state, &working, capacities, stop);
        let tests = (0..self.latest.restored.len()).into_par_iter().map(test).collect::<Result<Vec<_>, _>>()?;
        let (restored, shortages): (Vec<_>, Vec<_>) = tests.into_iter().unzip();
        self.latest = Arc::new(Design { working, restored });
        let mut shortages: Vec<Shortage> = shortages.into_iter().flatten().collect();
        shortages.sort_by(|a, b| b.amount.total_cmp(&a.amount));
        shortages.truncate(MOST_CUTS_A_ROUND);
        let in_time = shortages.into_par_iter().filter(|_| !stop.is_due());
        let cuts = in_time.filter_map(|short| Cut::new(self.problem, short.state, short.prices));
        Ok((self.latest.clone(), cuts.collect()))
    }

    fn test_state(
        &self,
        state: usize,
        working: &Flows,
        capacities: &[f64],
        stop: &Stop,
    ) -> Result<(Flows, Vec<Shortage>), Halt> {
        go_on(stop)?;
        let (network, damage) = (&self.problem.network, self.problem.damage(state, working));
        let (situation, noise) = (&damage.situation, 0.01 * self.problem.noise());
        let (mut room, mut shortages) = (damage.room(network, capacities), Vec::new());
        for row in 0..room.len() {
            if room[row] < -noise && state != NORMAL && situation.shares[row] < 1.0 {
                let prices = (0..room.len()).map(|other| f64::from(other == row)).collect();
                shortages.push(Shortage { state, amount: -room[row], prices });
            }
            room[row] = room[row].max(0.0);
        }
        let start = self.latest.restored[state].adapted(network, situation, &damage.broken);
        if start.fit(network, &room) {
            return Ok((start, shortages));
        }
        let goal = Goal::Overload { stretch: &self.jitter.stretch(situation), enough: 0.0 };
        let routed = Task { network, situation, capacities: &room, goal }.solve(&start, stop)?;
        let proof = routed.proof.filter(|proof| proof.bound > noise);
        shortages.extend(proof.map(|proof| Shortage { state, amount: proof.bound, prices: proof.prices }));
        Ok((routed.flows, shortages))
    }
}

/// The plan with the shortest restoration paths that fit its capacities. Tests leave them winding and finely split.
pub fn straightened(problem: &Problem<'_>, aim: &Aim, valued: &Valued, stop: &Stop) -> Option<Valued> {
    let (network, working, capacities) = (&problem.network, &valued.design.working, aim.capacities(&valued.values));
    let penalties = vec![f64::INFINITY; network.demands.len()];
    let straighten = |(state, flows): (usize, &Flows)| {
        let damage = (!stop.is_due()).then(|| problem.damage(state, working))?;
        let room = damage.room(network, &capacities).into_iter().zip(flows.loads(network));
        let room: Vec<f64> = room.map(|(room, load)| room.max(load)).collect();
        let goal = Goal::Cost { arc_costs: &network.arc_lengths, penalties: &penalties };
        Some(Task { network, situation: &damage.situation, capacities: &room, goal }.solve(flows, stop).ok()?.flows)
    };
    let restored = valued.design.restored.par_iter().enumerate().map(straighten).collect::<Option<_>>()?;
    let straight = aim.value(problem, Design { working: working.clone(), restored })?;
    (straight.objective <= valued.objective + 1e-11 * valued.objective.abs()).then_some(straight)
}

/// Prices at which a state's traffic pays more than its room is worth.
struct Shortage {
    state: usize,
    amount: f64,
    prices: Vec<f64>,
}
