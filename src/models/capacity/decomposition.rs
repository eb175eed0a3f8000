//! The method `auto`: a master that holds only capacities and cuts, and a test for each state.

use super::cut_sets::CutSets;
use super::master::Master;
use super::tester::Tester;
use crate::models::Halt;
use crate::models::flow::Flows;
use crate::models::monitor::{Monitor, Stall};
use crate::models::sizing::{Best, Cut, Design, Problem, StatePrices};
use crate::optim::largest_ordinary;
use crate::plan::Run;
use std::sync::Arc;

const CUT_SETS_A_NODE: usize = 4;
/// Solves of the master on cut sets alone, before the first test.
const OPENING_SOLVES: u32 = 10;
/// A state is tested first for this many rounds after it fails.
const SUSPECT_ROUNDS: u32 = 2;
const MOST_CUTS_A_LINK: usize = 3;

/// How far from the master's optimum towards the best plan to test, given the share of states that just failed.
///
/// Near the best plan, the routes need few changes and the cuts are deep. Once a point has passed and little gap
/// is left, the master's own optimum may well pass too, which ends the solve on an exact corner.
/// After a small edit, the earlier cuts already put the master near the answer, and bolder steps pay.
/// On a large mesh a far point takes thousands of pivots, so there the steps shrink.
fn pull(failing: f64, gap: f64, is_resumed: bool, links: usize) -> f64 {
    let trouble = (2.0 * failing).min(1.0);
    let step = match gap {
        ..0.01 if failing == 0.0 => return 0.0,
        ..0.1 if is_resumed => return 0.4 + 0.3 * trouble,
        _ => 0.3 - 0.15 * trouble,
    };
    1.0 - step * (100.0 / links as f64).powi(2).clamp(0.1, 1.0)
}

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
    pub fn new(problem: &'a Problem<'a>, flows: Vec<Arc<Flows>>, monitor: &mut Monitor<'_>) -> Self {
        let tester = Tester::new(problem, flows);
        let design = Design { added: tester.covering(), flows: tester.flows() };
        monitor.offer_plan(problem.network.cost_of(&design.added), || problem.preview(&design.added));
        let master = Master::new(problem);
        Self {
            problem,
            master,
            tester,
            design,
            proof: Vec::new(),
            last_failed: vec![None; problem.states.len()],
            round: 0,
        }
    }

    pub fn run(&mut self, earlier: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<(), Halt> {
        self.seed(earlier);
        let cut_sets = CutSets::new(self.problem, CUT_SETS_A_NODE * self.problem.network.graph.nodes(), &monitor.stop);
        let (mut failing, mut is_stuck, mut stall) = (1.0, false, Stall::default());
        while let Some(cheapest) = self.relax(&cut_sets, monitor)? {
            if monitor.is_closed() || stall.is_reached(monitor.gap()) {
                break;
            }
            self.round += 1;
            monitor.next_round();
            let pull = if is_stuck { 0.0 } else { pull(failing, monitor.gap(), earlier.is_some(), cheapest.len()) };
            let trial = self.between(&cheapest, pull);
            let cuts = self.separate(&trial, monitor)?;
            failing = cuts.len() as f64 / self.last_failed.len() as f64;
            self.add(cuts, &trial);
            let better = self.tester.offer_latest(monitor);
            // Neither a cut nor a plan: the step was lost in rounding, and so would the next like it be.
            is_stuck = failing == 0.0 && better.is_none();
            if let Some(design) = better {
                self.design = design;
            }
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
        let ordinary = largest_ordinary(network.links.iter().map(|link| link.cost));
        for (position, link) in network.links.iter().enumerate().filter(|(_, link)| link.most_added > 0.0) {
            let price = link.cost.min(ordinary) / 2.0;
            [2 * position, 2 * position + 1].into_iter().for_each(|arc| prices[network.row(arc)] += price);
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
            let Some(cheapest) = self.master.solve(self.problem.network.cost_of(&self.design.added), &monitor.stop)?
            else {
                break;
            };
            let (bound, proof) = self.master.proof();
            if monitor.raise_bound(bound.max(0.0)) {
                self.proof = proof;
            }
            let violated = cut_sets.violated(&cheapest, 1e-6, 1);
            let enough = violated.is_empty() || attempt >= if self.round == 0 { OPENING_SOLVES } else { 1 };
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
        let is_suspect =
            |state: usize| self.last_failed[state].is_some_and(|round| round + SUSPECT_ROUNDS >= self.round);
        let suspects = (0..self.last_failed.len()).filter(|&state| is_suspect(state)).count();
        let mut cuts = self.tester.test(trial, is_suspect, &monitor.stop)?;
        let deep = cuts.iter().filter(|cut| cut.violation(trial) > 1e-7 * cut.least).count();
        if deep as f64 <= 0.3 * suspects as f64 {
            cuts.extend(self.tester.test(trial, |state| !is_suspect(state), &monitor.stop)?);
        }
        Ok(cuts)
    }

    /// Thousands of states can fail at once, and the deepest few cuts do the work of all.
    fn add(&mut self, mut cuts: Vec<Cut>, trial: &[f64]) {
        cuts.sort_by(|a, b| b.violation(trial).total_cmp(&a.violation(trial)));
        cuts.truncate(MOST_CUTS_A_LINK * self.problem.network.links.len());
        for cut in cuts {
            self.last_failed[cut.prices.state] = Some(self.round);
            self.master.add(cut);
        }
    }
}
