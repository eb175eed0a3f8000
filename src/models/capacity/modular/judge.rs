//! Decides whether a choice of modules survives, keeps the best that does, and remembers why the others did not.

use super::Purchase;
use super::catalogue::{Mix, Offer};
use crate::models::Halt;
use crate::models::capacity::cut_sets::CutSets;
use crate::models::capacity::tester::Tester;
use crate::models::monitor::Monitor;
use crate::models::sizing::{Cut, Problem};

/// The cuts to take from one failed choice.
const MOST_CUTS: usize = 30;

pub struct Judge<'a> {
    pub problem: &'a Problem<'a>,
    pub offers: &'a [Offer],
    pub tester: Tester<'a>,
    pub cut_sets: CutSets<'a>,
    /// Only ever grows, so others can follow it by its length.
    pub cuts: Vec<Cut>,
    pub best: Option<Purchase>,
}

impl Judge<'_> {
    pub fn best_cost(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, Purchase::cost)
    }

    /// True if the mixes survive. If not, `cuts` has gained one that they violate.
    pub fn judge(&mut self, mixes: &[Mix], monitor: &mut Monitor<'_>) -> Result<bool, Halt> {
        let added: Vec<f64> = mixes.iter().map(|mix| mix.capacity).collect();
        let mut cuts = self.cut_sets.violated(&added, 1e-9, 1);
        if cuts.is_empty() {
            cuts = self.tester.test(&added, |_| true, &monitor.stop)?;
        }
        if cuts.is_empty() {
            self.accept(mixes.to_vec(), monitor);
            return Ok(true);
        }
        let depth = |cut: &Cut| cut.violation(&added) / cut.terms.iter().map(|term| term.1).sum::<f64>();
        cuts.sort_by(|a, b| depth(b).total_cmp(&depth(a)));
        self.cuts.extend(cuts.into_iter().take(MOST_CUTS));
        Ok(false)
    }

    /// Rounds up what the latest flows need, which is a plan at once.
    pub fn round_up(&mut self, monitor: &mut Monitor<'_>) {
        let mixes = self.offers.iter().zip(self.tester.covering()).map(|(offer, need)| offer.cheapest(need));
        if let Some(mixes) = mixes.collect() {
            self.accept(mixes, monitor);
        }
    }

    fn accept(&mut self, mixes: Vec<Mix>, monitor: &mut Monitor<'_>) {
        let purchase = Purchase { mixes, flows: self.tester.flows() };
        if purchase.offer(self.problem, monitor) {
            self.best = Some(purchase);
        }
    }
}
