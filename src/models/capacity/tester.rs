//! Tests capacities against each state, starting from the routes that the state used last.

use crate::models::Halt;
use crate::models::flow::{Flows, Goal, Jitter, Proof, ROUNDING, Task};
use crate::models::monitor::Monitor;
use crate::models::network::Situation;
use crate::models::sizing::{Cut, Design, Problem, StatePrices};
use crate::optim::Stop;
use rayon::prelude::*;
use std::sync::Arc;

struct Latest {
    flows: Arc<Flows>,
    /// What these flows need added to each link.
    needs: Vec<f64>,
}

/// Each state's flows always respect the links' limits, so together they are always a feasible plan.
pub struct Tester<'a> {
    problem: &'a Problem<'a>,
    latest: Vec<Latest>,
    jitter: Jitter,
}

impl<'a> Tester<'a> {
    pub fn new(problem: &'a Problem<'a>, flows: Vec<Arc<Flows>>) -> Self {
        let latest = flows
            .into_par_iter()
            .enumerate()
            .map(|(state, flows)| Latest { needs: problem.needs(state, &flows), flows });
        Self { problem, latest: latest.collect(), jitter: Jitter::new(&problem.network) }
    }

    /// The capacities that carry the latest flows of every state.
    pub fn covering(&self) -> Vec<f64> {
        self.problem.covering(self.latest.iter().map(|latest| &latest.needs[..]))
    }

    pub fn flows(&self) -> Vec<Arc<Flows>> {
        self.latest.iter().map(|latest| latest.flows.clone()).collect()
    }

    /// The plan that gives each link what the latest flows need of it, if the monitor has none better.
    pub fn offer_latest(&self, monitor: &mut Monitor<'_>) -> Option<Design> {
        let (problem, added) = (self.problem, self.covering());
        let is_best = monitor.offer_plan(problem.network.cost_of(&added), || problem.preview(&added));
        is_best.then(|| Design { added, flows: self.flows() })
    }

    /// A cut for each chosen state whose traffic does not fit. Each test stands alone, so threads change nothing.
    pub fn test(
        &mut self,
        added: &[f64],
        chosen: impl Fn(usize) -> bool + Sync,
        stop: &Stop,
    ) -> Result<Vec<Cut>, Halt> {
        let (problem, jitter) = (self.problem, &self.jitter);
        let due = |(state, latest): &(usize, &mut Latest)| chosen(*state) && !fits(&latest.needs, added);
        let due: Vec<_> = self.latest.iter_mut().enumerate().filter(due).collect();
        let tests = due.into_par_iter().with_max_len(1).map(|(state, latest)| {
            let situation = problem.network.situation(&problem.states[state]);
            let stretch = jitter.stretch(&situation);
            Test { problem, state, situation, stretch, stop }.run(latest, added)
        });
        Ok(tests.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
    }
}

fn fits(needs: &[f64], added: &[f64]) -> bool {
    needs.iter().zip(added).all(|(need, added)| *need <= added * (1.0 + ROUNDING))
}

struct Test<'a> {
    problem: &'a Problem<'a>,
    state: usize,
    situation: Situation,
    stretch: Vec<f64>,
    stop: &'a Stop,
}

impl Test<'_> {
    fn run(&self, latest: &mut Latest, added: &[f64]) -> Result<Option<Cut>, Halt> {
        let (mut found, cut) = self.route(&latest.flows, added)?;
        if let Some(cut) = &cut {
            // Its overload may pass a link's limit. Then the links that have room must take more.
            let (most, mut extra) = (self.problem.network.most_added(), cut.violation(added));
            let mut short = !fits(&found.needs, &most);
            for _ in 0..8 {
                if !short {
                    break;
                }
                extra *= 3.0;
                let wider: Vec<f64> = added.iter().zip(&most).map(|(added, most)| most.min(added + extra)).collect();
                let (wider_found, wider_cut) = self.route(&found.flows, &wider)?;
                (found, short) = (wider_found, wider_cut.is_some());
            }
            if short {
                return Ok(Some(cut.clone()));
            }
        }
        *latest = found;
        Ok(cut)
    }

    fn route(&self, start: &Flows, added: &[f64]) -> Result<(Latest, Option<Cut>), Halt> {
        if self.stop.is_due() {
            return Err(Halt::Stopped);
        }
        let (network, situation) = (&self.problem.network, &self.situation);
        let goal = Goal::Overload { stretch: &self.stretch, enough: 0.0 };
        let routed = Task { network, situation, capacities: &situation.capacities(network, added), goal }
            .solve(start, self.stop)?;
        let cut = routed.proof.filter(Proof::shows_overload);
        let cut =
            cut.map(|proof| Cut::new(self.problem, situation, StatePrices::new(self.state, &proof.prices), proof.paid));
        Ok((Latest { needs: situation.needs(network, &routed.loads), flows: Arc::new(routed.flows) }, cut))
    }
}
