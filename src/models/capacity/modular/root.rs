//! The root relaxation, which buys any part of each link's best-value module.

use super::{BestPurchase, Market};
use crate::models::Halt;
use crate::models::capacity::automatic::{self, Size};
use crate::models::flow::Rerouted;
use crate::models::sizing::{Best, Cut, Design};
use crate::plan::Run;

/// How closely it is solved on a network of each size. Rounding to whole modules costs far more.
const SMALL_GAP: f64 = 1e-4;
const MEDIUM_GAP: f64 = 1.5e-3;
const LARGE_GAP: f64 = 5e-3;

pub fn gap_for(size: Size) -> f64 {
    match size {
        Size::Small => SMALL_GAP,
        Size::Medium => MEDIUM_GAP,
        Size::Large => LARGE_GAP,
    }
}

/// Returns its plan and its cuts. `best` gets its prices and, where it takes long, its plans rounded up as they come.
pub(super) fn solve(
    market: Market<'_>,
    flows: Rerouted,
    earlier: Option<&Run>,
    best: &mut BestPurchase<'_, '_>,
) -> Result<(Design, Vec<Cut>), Halt> {
    let instance = market.instance;
    if earlier.is_some() {
        market.offer_rounded_up(instance.design_for(flows.clone()), best);
    }
    let size = Size::of(instance);
    let mut aside = best.monitor.aside(gap_for(size));
    let mut root = instance.incumbent(&mut aside);
    let mut pass_on = |root: &Best<'_, '_>| {
        if let Some((bound, proof)) = root.certified_bound().zip(root.certificate()) {
            best.prove(bound, || proof.clone());
        }
        if let Some(design) = root.best().filter(|_| size != Size::Small) {
            market.offer_rounded_up(design.clone(), best);
        }
        if best.monitor.is_closed() { Err(Halt::Stopped) } else { Ok(()) }
    };
    let mut cuts = automatic::solve(instance, flows, earlier, &mut root, &mut pass_on)?;
    if pass_on(&root).is_ok() && cuts.is_empty() && !root.stop().is_due() {
        cuts = root.certificate().map(|proof| instance.cuts_at(proof)).unwrap_or_default();
    }
    Ok((root.finish().plan.ok_or(Halt::Stopped)?, cuts))
}
