//! The best amounts of what is divisible, once the modules and the links to open are chosen.
//!
//! That is the continuous model again, which finds in one run what the integer master would learn a cut at a time.

use super::Market;
use super::annealing::Examiner;
use super::separator::Separator;
use crate::models::Halt;
use crate::models::capacity::automatic::{self, Size};
use crate::models::capacity::catalogue::Mix;
use crate::models::capacity::decomposition::{self, Patience};
use crate::models::capacity::trials::Start;
use crate::models::network::{AssetSlice, AssetVec};
use crate::models::sizing::Cut;

/// The share of the wanted gap that a completion may leave open.
pub const SHARE_OF_GAP: f64 = 0.25;
/// It starts from the known cuts that come nearest to binding, so many for each asset.
const KNOWN_CUTS_AN_ASSET: usize = 3;

impl Separator<'_, '_> {
    /// Offers the best plan with the modules of `widest`, and with any amount of each divisible asset that has some
    /// there, and adds the cuts that prove it so. False if there is none. `near` is a guess at its capacities.
    pub fn complete(&mut self, widest: &AssetSlice<Mix>, near: &AssetSlice<f64>) -> Result<bool, Halt> {
        if !self.accepts(widest)? {
            return Ok(false);
        }
        let Market { instance, catalogues } = self.market;
        let mut network = instance.network.clone();
        let mut fixed = network.per_asset(0.0);
        for (id, asset) in network.assets.iter_mut_enumerated() {
            if !catalogues[id].is_divisible || widest[id].capacity == 0.0 && catalogues[id].set_up > 0.0 {
                fixed[id] = widest[id].capacity;
                asset.capacity += fixed[id];
                asset.most_added = 0.0;
            }
        }
        let rest = &crate::models::capacity::instance(network, instance.states.clone());
        let mut aside = self.best.monitor.aside(SHARE_OF_GAP * self.best.monitor.target_gap);
        let mut best = rest.incumbent(&mut aside);
        let flows = self.subproblems.flows();
        let mut cuts = if Size::of(rest) == Size::Small {
            let known = Cut::deepest(self.cuts.clone(), near, KNOWN_CUTS_AN_ASSET * near.len());
            let known = known.into_iter().map(|cut| with_more_there(cut, &fixed, 1.0)).collect();
            decomposition::solve(rest, flows, (Start::Resumed, known), Patience::ToTheEnd, &mut best)?
        } else {
            automatic::solve(rest, flows, None, &mut best, &mut |_| Ok(()))?
        };
        let found = best.finish();
        let proof = found.certificate.unwrap_or_default();
        if cuts.is_empty() {
            cuts = rest.cuts_at(&proof);
        }
        self.cuts.extend(cuts.into_iter().map(|cut| with_more_there(cut, &fixed, -1.0)));
        self.flow_cost_cuts.extend(instance.pays_for_flow().then(|| instance.flow_cost_cut(&proof)));
        if let Some(design) = found.plan {
            self.market.offer(widest.to_vec(), design.flows, &mut self.best);
        }
        Ok(true)
    }

    /// The same for the choices of the best plan so far.
    pub fn complete_the_best(&mut self) -> Result<(), Halt> {
        let Market { instance, catalogues } = self.market;
        let Some(best) = self.best.best() else { return Ok(()) };
        let widest = best.mixes.iter_enumerated().map(|(asset, mix)| match &catalogues[asset] {
            it if it.is_divisible && (mix.capacity > 0.0 || it.set_up == 0.0) => it.amount(instance.useful_most[asset]),
            _ => mix.clone(),
        });
        self.complete(&widest.collect::<AssetVec<_>>(), &best.added()).map(drop)
    }
}

/// The same cut for assets that have so many times `more` already.
fn with_more_there(cut: Cut, more: &AssetSlice<f64>, times: f64) -> Cut {
    let worth: f64 = cut.terms.iter().map(|&(asset, worth)| worth * more[asset]).sum();
    Cut { least: cut.least - times * worth, ..cut }
}
