//! Decides whether a choice of modules survives, keeps the best that does, and remembers why the others did not.

use super::annealing::{Examiner, ROUNDING};
use super::{BestPurchase, Market};
use crate::models::Halt;
use crate::models::capacity::catalogue::Mix;
use crate::models::capacity::cut_sets::CutSets;
use crate::models::capacity::subproblems::Subproblems;
use crate::models::network::{AssetSlice, AssetVec};
use crate::models::sizing::Cut;

/// The cuts to take from one failed choice,
const MOST_CUTS: usize = 30;
/// or on a larger network one for so many links.
const LINKS_A_CUT: usize = 3;
/// A cut set rejects a choice if it is short by this share of its traffic. The subproblems decide a finer miss.
pub const CUT_SET_VIOLATION: f64 = 1e-9;

pub struct Separator<'a, 'm> {
    pub market: Market<'a>,
    pub subproblems: Subproblems<'a>,
    pub cut_sets: CutSets<'a>,
    /// Only ever grows, so others can follow it by its length.
    pub cuts: Vec<Cut>,
    /// Likewise. The normal state's flow costs make up any violation of these.
    pub flow_cost_cuts: Vec<Cut>,
    pub best: BestPurchase<'a, 'm>,
}

impl Examiner for Separator<'_, '_> {
    fn cuts(&self) -> &[Cut] {
        &self.cuts
    }

    fn is_over(&self) -> bool {
        self.best.is_over()
    }

    fn may_be_best(&self, cost: f64, mixes: impl FnOnce() -> AssetVec<Mix>) -> bool {
        let to_beat = self.best.cost() * (1.0 - ROUNDING);
        let added = || mixes().iter().map(|mix| mix.capacity).collect::<AssetVec<f64>>();
        cost < to_beat && cost + self.least_flow_cost(&added()) < to_beat
    }

    fn accepts(&mut self, mixes: &AssetSlice<Mix>) -> Result<bool, Halt> {
        let added: AssetVec<f64> = mixes.iter().map(|mix| mix.capacity).collect();
        let mut cuts = self.cut_sets.violated(&added, CUT_SET_VIOLATION, 1);
        if cuts.is_empty() {
            cuts = self.separate(&added)?;
        }
        if cuts.is_empty() {
            self.market.offer(mixes.to_vec(), self.subproblems.flows(), &mut self.best);
            return Ok(true);
        }
        self.cuts.extend(worth_keeping(cuts, &added));
        Ok(false)
    }
}

/// The deepest of the cuts that reject a choice.
pub fn worth_keeping(mut cuts: Vec<Cut>, added: &AssetSlice<f64>) -> Vec<Cut> {
    let depth = |cut: &Cut| cut.violation(added) / cut.total_worth();
    cuts.sort_by(|a, b| depth(b).total_cmp(&depth(a)));
    cuts.truncate(MOST_CUTS.max(added.len() / LINKS_A_CUT));
    cuts
}

impl Separator<'_, '_> {
    /// The cuts of the states that these capacities do not carry.
    pub fn separate(&mut self, added: &AssetSlice<f64>) -> Result<Vec<Cut>, Halt> {
        let cuts = self.subproblems.separate(added, |_| true, self.best.stop())?;
        self.flow_cost_cuts.extend(self.subproblems.take_flow_cost_cuts());
        Ok(cuts)
    }

    /// On these capacities, the flow costs no less than this.
    pub fn least_flow_cost(&self, added: &AssetSlice<f64>) -> f64 {
        self.flow_cost_cuts.iter().map(|cut| cut.violation(added)).fold(0.0, f64::max)
    }
}
