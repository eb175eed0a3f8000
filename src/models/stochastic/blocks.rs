//! The futures as a nonsmooth method sees them: each says what it costs to run, and by how much it is overloaded.

use super::groups;
use super::subproblems::{self, Recourse, Running, offer_runs};
use crate::models::Halt;
use crate::models::flow::Flows;
use crate::models::monitor::keep_best;
use crate::models::network::{AssetSlice, AssetVec, StateId, StateVec};
use crate::models::sizing::coordination::{Appraisal, Blocks, coordinate};
use crate::models::sizing::{Best, Cut, Instance, Master};
use crate::optim::Stop;
use std::sync::Arc;

/// The capacities of an overloaded future are widened this often, three times as far each time, before it gets all.
const WIDENINGS: i32 = 12;

struct Futures<'a> {
    instance: &'a Instance<'a>,
    master: Master<'a>,
    /// The latest of each future.
    flows: StateVec<Arc<Flows>>,
    random: fastrand::Rng,
}

/// Goes on from the incumbent.
pub fn solve(instance: &Instance<'_>, best: &mut Best<'_, '_>) -> Result<(), Halt> {
    let mut futures = Futures {
        instance,
        master: groups::master(instance).with_pool(),
        flows: instance.spelt_out(&best.best().ok_or(Halt::Stopped)?.flows),
        random: fastrand::Rng::with_seed(instance.network.scenario.settings.seed.unwrap_or(0.0) as u64),
    };
    keep_best(coordinate(instance, &mut futures, best), best.monitor)
}

/// Runs a future. If what must be served does not fit, it runs on wider links, and the cut says by how much.
fn run(
    instance: &Instance<'_>,
    future: StateId,
    earlier: &Flows,
    added: &AssetSlice<f64>,
    stop: &Stop,
) -> Result<(Running, Option<Cut>), Halt> {
    let attempt = |added: &AssetSlice<f64>| subproblems::solve(instance, future, earlier, added, f64::INFINITY, stop);
    let cut = match attempt(added)? {
        Recourse::Runs(running) => return Ok((running, None)),
        Recourse::Overloaded(cut) => cut,
    };
    let extras = (0..WIDENINGS).map(|times| 1.001 * cut.violation(added).max(0.0) * 3_f64.powi(times));
    for extra in extras.chain([f64::INFINITY]) {
        let wider = added.iter().zip(&instance.useful_most).map(|(added, most)| most.min(added + extra));
        if let Recourse::Runs(running) = attempt(&wider.collect::<AssetVec<_>>())? {
            return Ok((running, Some(cut)));
        }
    }
    let reason = "the traffic fits the links' limits too narrowly for this method; choose the automatic one";
    Err(Halt::Failed(reason.into()))
}

impl Futures<'_> {
    /// Sums what these futures say of the capacities, and keeps their flows and cuts.
    fn take(&mut self, runs: Vec<Running>, overloads: Vec<Cut>, added: &AssetSlice<f64>) -> Appraisal {
        let mut appraisal = Appraisal::new(added.len());
        let mut cuts = Vec::new();
        for Running { flows, cut, .. } in runs {
            appraisal.add_running(&cut, self.instance.states[cut.prices.state].weight, added);
            self.flows[cut.prices.state] = flows;
            cuts.push(cut);
        }
        for cut in &overloads {
            appraisal.add_overload(cut, added);
        }
        groups::add_cuts(self.instance, &mut self.master, &cuts, overloads, added);
        appraisal
    }
}

impl Blocks for Futures<'_> {
    fn appraise(&mut self, added: &AssetSlice<f64>, best: &mut Best<'_, '_>) -> Result<Appraisal, Halt> {
        let Self { instance, flows, .. } = &*self;
        let stop = best.stop();
        let outcomes = instance.each_state(stop, |future, _| run(instance, future, &flows[future], added, stop))?;
        let (runs, overloads): (Vec<_>, Vec<_>) = outcomes.into_iter().unzip();
        offer_runs(self.instance, &runs, best);
        Ok(self.take(runs, overloads.into_iter().flatten().collect(), added))
    }

    fn sample(&mut self, added: &AssetSlice<f64>, best: &mut Best<'_, '_>) -> Result<Appraisal, Halt> {
        let future = StateId::new(self.random.usize(..self.flows.len()));
        let (running, overload) = run(self.instance, future, &self.flows[future], added, best.stop())?;
        Ok(self.take(vec![running], Vec::from_iter(overload), added).times(self.flows.len() as f64))
    }

    fn prove(&mut self, best: &mut Best<'_, '_>) {
        self.master.solve_over_pool(best);
    }
}
