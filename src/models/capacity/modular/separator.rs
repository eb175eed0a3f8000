//! Decides whether a choice of modules survives, keeps the best that does, and remembers why the others did not.

use super::catalogue::{Catalogue, Mix};
use super::{BestPurchase, Purchase};
use crate::models::Halt;
use crate::models::capacity::cut_sets::CutSets;
use crate::models::capacity::subproblems::Subproblems;
use crate::models::network::{AssetSlice, AssetVec};
use crate::models::sizing::{Cut, Instance};

/// The cuts to take from one failed choice,
const MOST_CUTS: usize = 30;
/// or on a larger network one for so many links.
const LINKS_A_CUT: usize = 3;
/// A cut set rejects a choice if it is short by this share of its traffic. The subproblems decide a finer miss.
const CUT_SET_VIOLATION: f64 = 1e-9;

pub struct Separator<'a, 'm> {
    pub instance: &'a Instance<'a>,
    pub catalogues: &'a AssetSlice<Catalogue>,
    pub subproblems: Subproblems<'a>,
    pub cut_sets: CutSets<'a>,
    /// Only ever grows, so others can follow it by its length.
    pub cuts: Vec<Cut>,
    pub best: BestPurchase<'a, 'm>,
}

impl Separator<'_, '_> {
    /// True if the mixes survive. If not, `cuts` has gained one that they violate.
    pub fn accepts(&mut self, mixes: &AssetSlice<Mix>) -> Result<bool, Halt> {
        let added: AssetVec<f64> = mixes.iter().map(|mix| mix.capacity).collect();
        let mut cuts = self.cut_sets.violated(&added, CUT_SET_VIOLATION, 1);
        if cuts.is_empty() {
            cuts = self.subproblems.separate(&added, |_| true, self.best.stop())?;
        }
        if cuts.is_empty() {
            self.offer(mixes.to_vec());
            return Ok(true);
        }
        let depth = |cut: &Cut| cut.violation(&added) / cut.total_worth();
        cuts.sort_by(|a, b| depth(b).total_cmp(&depth(a)));
        self.cuts.extend(cuts.into_iter().take(MOST_CUTS.max(added.len() / LINKS_A_CUT)));
        Ok(false)
    }

    /// Rounds up what the latest flows need, which is a plan at once.
    pub fn round_up(&mut self) {
        let needs = self.subproblems.covering();
        if let Some(purchase) = Purchase::rounding_up(self.catalogues, &needs, self.subproblems.flows()) {
            self.best.offer(purchase.cost(), purchase);
        }
    }

    fn offer(&mut self, mixes: AssetVec<Mix>) {
        let purchase = Purchase { mixes, flows: self.subproblems.flows() };
        self.best.offer(purchase.cost(), purchase);
    }
}
