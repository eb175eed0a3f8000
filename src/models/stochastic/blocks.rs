//! The futures as a nonsmooth method sees them: each says what it costs to run, and by how much it is overloaded.

use super::decomposition::{begin, offer_runs};
use super::master::Master;
use super::recourse::{self, Recourse, Running};
use crate::models::Halt;
use crate::models::flow::Flows;
use crate::models::monitor::Monitor;
use crate::models::sizing::coordination::{Appraisal, Blocks, coordinate};
use crate::models::sizing::{Best, Cut, Problem, keep_best};
use crate::optim::Stop;
use crate::plan::Plan;
use std::sync::Arc;

/// The capacities of an overloaded future are widened this often, three times as far each time, before it gets all.
const WIDENINGS: i32 = 12;

struct Futures<'a> {
    problem: &'a Problem<'a>,
    master: Master<'a>,
    /// The master's last optimum.
    cheapest: Vec<f64>,
    flows: Vec<Arc<Flows>>,
    best: &'a mut Best,
    random: fastrand::Rng,
}

/// Returns a plan only to say that none is feasible.
pub fn solve(problem: &Problem<'_>, best: &mut Best, monitor: &mut Monitor<'_>) -> Result<Option<Plan>, Halt> {
    if let Some(infeasible) = begin(problem, best, monitor)? {
        return Ok(Some(infeasible));
    }
    let flows = best.design.as_ref().ok_or(Halt::Stopped)?.flows.clone();
    let random = fastrand::Rng::with_seed(problem.network.scenario.settings.seed.unwrap_or(0.0) as u64);
    let cheapest = vec![0.0; problem.network.links.len() + problem.states.len()];
    let mut futures = Futures { problem, master: Master::lazy(problem), cheapest, flows, best, random };
    keep_best(coordinate(problem, &mut futures, monitor)).map(|()| None)
}

/// Runs a future. If what must be served does not fit, it runs on wider links, and the cut says by how much.
fn run(
    problem: &Problem<'_>,
    future: usize,
    earlier: &Flows,
    added: &[f64],
    stop: &Stop,
) -> Result<(Running, Option<Cut>), Halt> {
    let attempt = |added: &[f64]| recourse::one(problem, future, earlier, added, f64::INFINITY, stop);
    let cut = match attempt(added)? {
        Recourse::Runs(running) => return Ok((running, None)),
        Recourse::Overloaded(cut) => cut,
    };
    let extras = (0..WIDENINGS).map(|times| 1.001 * cut.violation(added).max(0.0) * 3_f64.powi(times));
    for extra in extras.chain([f64::INFINITY]) {
        let wider = added.iter().zip(&problem.useful_most).map(|(added, most)| most.min(added + extra));
        if let Recourse::Runs(running) = attempt(&wider.collect::<Vec<_>>())? {
            return Ok((running, Some(cut)));
        }
    }
    Err(Halt::Failed(
        "the traffic fits the links' limits too narrowly for this method; choose the automatic one".into(),
    ))
}

impl Blocks for Futures<'_> {
    fn best(&self) -> &Best {
        self.best
    }

    fn appraise(&mut self, added: &[f64], monitor: &mut Monitor<'_>) -> Result<Appraisal, Halt> {
        let (problem, flows, stop) = (self.problem, &self.flows, &monitor.stop);
        let outcomes = problem.each_state(monitor, |future, _| run(problem, future, &flows[future], added, stop))?;
        let runs: Vec<&Running> = outcomes.iter().map(|outcome| &outcome.0).collect();
        let overloads: Vec<&Cut> = outcomes.iter().filter_map(|outcome| outcome.1.as_ref()).collect();
        let mut appraisal = Appraisal::new(added.len());
        for (running, state) in runs.iter().zip(&self.problem.states) {
            appraisal.add_running(&running.cut, state.weight, added);
        }
        overloads.iter().for_each(|cut| appraisal.add_overload(cut, added));
        self.flows = runs.iter().map(|running| running.flows.clone()).collect();
        offer_runs(self.problem, &runs, self.best, monitor);
        self.master.add_runs(&runs);
        self.master.add_overloads(overloads, added);
        Ok(appraisal)
    }

    fn sample(&mut self, added: &[f64], monitor: &mut Monitor<'_>) -> Result<Appraisal, Halt> {
        let future = self.random.usize(..self.flows.len());
        let (running, overload) = run(self.problem, future, &self.flows[future], added, &monitor.stop)?;
        let mut appraisal = Appraisal::new(added.len());
        appraisal.add_running(&running.cut, self.problem.states[future].weight, added);
        overload.iter().for_each(|cut| appraisal.add_overload(cut, added));
        self.master.add_runs(&[&running]);
        self.master.add_overloads(overload.iter().collect(), added);
        self.flows[future] = running.flows;
        Ok(appraisal.times(self.flows.len() as f64))
    }

    fn prove(&mut self, monitor: &mut Monitor<'_>) -> Result<(), Halt> {
        while self.master.call_up(&self.cheapest) {
            let Some(cheapest) = self.master.solve(monitor) else { break };
            self.master.prove(self.best, monitor);
            self.cheapest = cheapest;
        }
        Ok(())
    }
}
