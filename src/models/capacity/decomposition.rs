//! The method `auto`: a master that holds only capacities and cuts, and a test for each state.

use super::cut_sets::CutSets;
use super::master::Master;
use super::tester::Tester;
use crate::models::flow::Flows;
use crate::models::monitor::Monitor;
use crate::models::sizing::{Best, Cut, Design, Problem, StatePrices};
use crate::models::{Halt, knob};
use crate::plan::Run;
use std::sync::Arc;

/// Rounds in a row that may leave the gap as it is before rounding is taken to be the cause.
const PATIENCE: u32 = 50;

pub struct Decomposition<'a> {
    problem: &'a Problem<'a>,
    master: Master<'a>,
    tester: Tester<'a>,
    design: Design,
    proof: Vec<StatePrices>,
    /// The round in which each state last failed its test.
    last_failed: Vec<Option<u32>>,
    round: u32,
}

impl<'a> Decomposition<'a> {
    /// The flows must respect the links' limits. They are the first plan.
    pub fn new(problem: &'a Problem<'a>, flows: Vec<Arc<Flows>>, monitor: &mut Monitor<'_>) -> Result<Self, Halt> {
        let tester = Tester::new(problem, flows);
        let design = Design { added: tester.covering(), flows: tester.flows() };
        monitor.offer_plan(problem.network.cost_of(&design.added), || problem.preview(&design.added));
        let master = Master::new(problem, &design.added)?;
        Ok(Self {
            problem,
            master,
            tester,
            design,
            proof: Vec::new(),
            last_failed: vec![None; problem.states.len()],
            round: 0,
        })
    }

    pub fn run(&mut self, earlier: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<(), Halt> {
        self.seed(earlier);
        let cut_sets = CutSets::new(self.problem, knob("SETS", 4.0) as usize * self.problem.network.graph.nodes());
        let (mut passed, mut narrowest, mut idle) = (false, f64::INFINITY, 0);
        while idle < PATIENCE {
            let t0 = std::time::Instant::now();
            let Some(cheapest) = self.relax(&cut_sets, monitor)? else { break };
            let t1 = t0.elapsed();
            if monitor.is_closed() {
                break;
            }
            self.round += 1;
            monitor.next_round();
            // Points near the best plan give deeper cuts. After one has passed, the master's own may well pass too.
            let pull = if passed && monitor.gap() < knob("DIRECT", 0.01) { 0.0 } else { knob("PULL", 0.3) };
            let trial = self.between(&cheapest, pull);
            let cuts = self.separate(&trial, monitor)?;
            passed = cuts.is_empty();
            let n = cuts.len();
            self.add(cuts, &trial);
            self.offer_latest(monitor);
            if knob("LOG", 0.0) > 0.0 {
                eprintln!(
                    "{} gap {:.2e} lb {:.1} cuts {} rows {} master {:?} tests {:?}",
                    self.round,
                    monitor.gap(),
                    monitor.bound().unwrap_or(0.0),
                    n,
                    self.master.cuts().count(),
                    t1,
                    t0.elapsed() - t1
                );
            }
            idle = if monitor.gap() < 0.999 * narrowest { 0 } else { idle + 1 };
            narrowest = narrowest.min(monitor.gap());
        }
        Ok(())
    }

    pub fn cuts(&self) -> Vec<Cut> {
        self.master.cuts().cloned().collect()
    }

    pub fn finish(self) -> Best {
        Best {
            design: Some(self.design),
            proof: self.proof,
            cuts: self.master.cuts().map(|cut| cut.prices.clone()).collect(),
        }
    }

    /// With the links' costs as prices, the normal state alone proves the cost of the shortest routes.
    fn seed(&mut self, earlier: Option<&Run>) {
        let network = &self.problem.network;
        let mut prices = vec![0.0; network.rows()];
        for (position, link) in network.links.iter().enumerate().filter(|(_, link)| link.most_added > 0.0) {
            [2 * position, 2 * position + 1].into_iter().for_each(|arc| prices[network.row(arc)] += link.cost / 2.0);
        }
        let total: f64 = prices.iter().sum();
        if total.is_normal() {
            self.master.add(self.problem.cut_from(StatePrices::new(0, &prices).times(1.0 / total)).0);
        }
        for cut in earlier.map(|run| super::earlier::cuts(self.problem, run)).unwrap_or_default() {
            self.master.add(cut);
        }
    }

    /// The master's optimum, once it violates no cut set.
    fn relax(&mut self, cut_sets: &CutSets<'_>, monitor: &mut Monitor<'_>) -> Result<Option<Vec<f64>>, Halt> {
        for attempt in 1.. {
            let Some(cheapest) = self.master.solve(&monitor.stop)? else { break };
            let (bound, proof) = self.master.proof();
            if monitor.raise_bound(bound.max(0.0)) {
                self.proof = proof;
            }
            let violated = cut_sets.violated(&cheapest, 1e-6, 1);
            let enough = violated.is_empty() || attempt >= if self.round == 0 { knob("FIRST", 10.0) as u32 } else { 1 };
            violated.into_iter().for_each(|cut| self.master.add(cut));
            if enough {
                return Ok(Some(cheapest));
            }
        }
        Ok(None)
    }

    /// The point this share of the way from `cheapest` to the best plan, with all that comes free.
    fn between(&self, cheapest: &[f64], pull: f64) -> Vec<f64> {
        let links = self.problem.network.links.iter().zip(cheapest).zip(&self.design.added);
        links
            .map(|((link, cheap), best)| if link.cost == 0.0 { link.most_added } else { cheap + pull * (best - cheap) })
            .collect()
    }

    /// Tests the states that failed lately, and the others only if few of those fail again.
    fn separate(&mut self, trial: &[f64], monitor: &Monitor<'_>) -> Result<Vec<Cut>, Halt> {
        let memory = knob("MEMORY", 3.0) as u32;
        let is_suspect = |state: usize| self.last_failed[state].is_some_and(|round| round + memory >= self.round);
        let suspects = (0..self.last_failed.len()).filter(|&state| is_suspect(state)).count();
        let mut cuts = self.tester.test(trial, is_suspect, &monitor.stop)?;
        if cuts.len() as f64 <= knob("FEW", 0.3) * suspects as f64 {
            cuts.extend(self.tester.test(trial, |state| !is_suspect(state), &monitor.stop)?);
        }
        Ok(cuts)
    }

    /// Thousands of states can fail at once, and the deepest few cuts do the work of all.
    fn add(&mut self, mut cuts: Vec<Cut>, trial: &[f64]) {
        cuts.sort_by(|a, b| b.violation(trial).total_cmp(&a.violation(trial)));
        cuts.truncate(knob("MOST", 3.0) as usize * self.problem.network.links.len());
        for cut in cuts {
            self.last_failed[cut.prices.state] = Some(self.round);
            self.master.add(cut);
        }
    }

    fn offer_latest(&mut self, monitor: &mut Monitor<'_>) {
        let added = self.tester.covering();
        if monitor.offer_plan(self.problem.network.cost_of(&added), || self.problem.preview(&added)) {
            self.design = Design { added, flows: self.tester.flows() };
        }
    }
}
