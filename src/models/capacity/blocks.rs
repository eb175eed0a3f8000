//! The states as a nonsmooth method sees them: each says by how much the capacities overload it.

use super::master::Master;
use super::tester::Tester;
use crate::models::Halt;
use crate::models::flow::Flows;
use crate::models::monitor::Monitor;
use crate::models::sizing::coordination::{Appraisal, Blocks, coordinate};
use crate::models::sizing::{Best, Problem, keep_best};
use std::sync::Arc;

struct States<'a> {
    tester: Tester<'a>,
    master: Master<'a>,
    /// The master's last optimum.
    cheapest: Vec<f64>,
    best: Best,
}

/// The flows must respect the links' limits. They are the first plan.
pub fn solve(problem: &Problem<'_>, flows: Vec<Arc<Flows>>, monitor: &mut Monitor<'_>) -> Result<Best, Halt> {
    let (tester, cheapest) = (Tester::new(problem, flows), vec![0.0; problem.network.links.len()]);
    let best = Best { design: tester.offer_latest(monitor), ..Best::default() };
    let mut states = States { tester, master: Master::new(problem), cheapest, best };
    keep_best(coordinate(problem, &mut states, monitor))?;
    Ok(Best { cuts: states.master.cuts().map(|cut| cut.prices.clone()).collect(), ..states.best })
}

impl Blocks for States<'_> {
    fn best(&self) -> &Best {
        &self.best
    }

    fn appraise(&mut self, added: &[f64], monitor: &mut Monitor<'_>) -> Result<Appraisal, Halt> {
        let mut cuts = self.tester.test(added, |_| true, &monitor.stop)?;
        if let Some(design) = self.tester.offer_latest(monitor) {
            self.best.design = Some(design);
        }
        let mut appraisal = Appraisal::new(added.len());
        cuts.iter().for_each(|cut| appraisal.add_overload(cut, added));
        // Thousands of states can fail at once, and the deepest few cuts do the work of all.
        cuts.sort_by(|a, b| b.violation(added).total_cmp(&a.violation(added)));
        cuts.into_iter().take(added.len()).for_each(|cut| self.master.reserve(cut));
        Ok(appraisal)
    }

    fn prove(&mut self, monitor: &mut Monitor<'_>) -> Result<(), Halt> {
        while self.master.call_up(&self.cheapest) {
            let Some(cheapest) = self.master.solve(monitor.objective().unwrap_or(1.0), &monitor.stop)? else { break };
            let (bound, proof) = self.master.proof();
            if monitor.raise_bound(bound) {
                self.best.proof = proof;
            }
            self.cheapest = cheapest;
        }
        Ok(())
    }
}
