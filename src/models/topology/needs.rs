//! The failure for which a design needs each of its links.

use super::breach::Inspector;
use super::draft::Draft;
use super::instance::{Instance, rows};
use crate::optim::Stop;
use crate::plan::solution::topology::{Failure, Need};
use indexmap::IndexMap;

/// The draft survives. A stop leaves some links without a reason.
pub fn find(instance: &Instance, draft: &mut Draft<'_>, stop: &Stop) -> Vec<Need> {
    let mut inspector = Inspector::new(instance, stop);
    if instance.threats.are_none() && !draft.bought().is_empty() {
        let mut bridges = inspector.bridges(&draft.design);
        bridges.retain(|&edge| !instance.exists[edge]);
        return vec![Need { failure: Failure::Nothing, links: rows(&bridges) }];
    }
    let mut links_for = IndexMap::<Failure, Vec<usize>>::new();
    for chain in draft.chains().into_iter().take_while(|_| !stop.is_due()) {
        draft.sell(chain.bought[0]);
        if let Ok(Some(breach)) = inspector.weakest(&draft.design) {
            links_for.entry(instance.threats.failure(&breach.cause)).or_default().extend(rows(&chain.bought));
        }
        draft.buy(chain.bought[0]);
    }
    links_for.into_iter().map(|(failure, links)| Need { failure, links }).collect()
}
