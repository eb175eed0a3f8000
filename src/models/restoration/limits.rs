//! What limits on hops and delay mean for paths that stay put.
//!
//! A working path also runs in the failures that spare it, so it keeps to the tighter of its demand's two limits.
//! Where no route keeps to the limit for failures, every failure cuts the demand off, and only the other one counts.
//! A demand without a working path has nothing to restore, however loose the limit for failures is.

use super::instance::Instance;
use crate::graph::{Extent, NodeSlice};
use crate::models::flow::RouteFinder;
use crate::models::network::{
    ByPhase, CommodityId, CommodityVec, Network, Path, RouteRule, Situation, State, StateId, StateSlice,
};
use crate::plan::CutOff;
use crate::scenario::{Name, Phase};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// Gives each commodity's normal phase the limits of its working paths, and cuts off throughout those that have none.
pub fn settle(network: &mut Network<'_>, states: &mut StateSlice<State>) {
    let Some((normal, failures)) = states.raw.split_first_mut().filter(|(_, failures)| !failures.is_empty()) else {
        return;
    };
    let limits = |demand: CommodityId| network.commodities[demand].limits;
    let mut finder = RouteFinder::new(network, Phase::Failure, network.situation(normal).lengths(|_| 1.0));
    let is_tighter = |&demand: &CommodityId| {
        limits(demand)[Phase::Failure].delay < limits(demand)[Phase::Normal].delay
            && finder.distance(demand).is_finite()
    };
    let tightened: Vec<CommodityId> = network.by_source.iter().copied().filter(is_tighter).collect();
    for demand in tightened {
        let limits = &mut network.commodities[demand].limits;
        *limits = ByPhase::new(|_| limits[Phase::Failure]);
    }
    for stranded in normal.cut_off.iter().filter(|stranded| stranded.is_over_limits) {
        for state in failures.iter_mut().filter(|state| network.is_asked_for(stranded.commodity, state)) {
            if let Err(place) = state.cut_off.binary_search_by_key(&stranded.commodity, |it| it.commodity) {
                state.cut_off.insert(place, stranded.clone());
            }
        }
    }
}

impl Instance<'_> {
    /// Whether a demand may take any route within limits, and so neither just any nor those of a list.
    pub fn is_limited(&self, demand: CommodityId) -> bool {
        matches!(self.network.commodities[demand].rule, RouteRule::Limited)
    }

    /// The paths that a demand lists and its limits allow, if it must keep to a list.
    pub fn listed(&self, demand: CommodityId, phase: Phase) -> Option<impl Iterator<Item = &Path>> {
        let RouteRule::Listed(paths) = &self.network.commodities[demand].rule else { return None };
        Some(paths.iter().filter(move |path| self.network.allows(demand, phase, path)))
    }

    /// The fewest hops and the least delay from each node to the destination of a demand that has limits.
    pub fn to_go(&self, demand: CommodityId) -> &NodeSlice<Extent> {
        let network = &self.network;
        let commodity = &network.commodities[demand];
        self.to_go[commodity.sink].get_or_init(|| {
            let extents = network.constraints(commodity, Phase::Normal).extents;
            Extent::least_from(&network.reversed, commodity.sink, extents, |arc| network.exists(arc))
        })
    }

    /// The paths that could restore each demand. `None` for one that may take any, or has more than `most`.
    pub fn detours(&self, most: usize) -> CommodityVec<Option<Vec<Path>>> {
        let intact = Situation { phase: Phase::Failure, ..self.situation(StateId::NORMAL) };
        let is_ever_restored = |demand| self.states.keys().skip(1).any(|state| self.restores(demand, state));
        let paths = |demand: CommodityId| match self.volumes[demand] > 0.0 && is_ever_restored(demand) {
            true => self.network.allowed_paths(demand, &intact, most),
            false => Some(Vec::new()),
        };
        (0..self.volumes.len()).into_par_iter().map(CommodityId::new).map(paths).collect::<Vec<_>>().into()
    }

    /// A demand whose limits allow no working path has that as its reason in the failures too.
    pub fn cut_off_list(&self) -> Vec<CutOff> {
        let mut list = self.network.cut_off_list(&self.states);
        let (normal, in_failures) = {
            let count = list.iter().take_while(|cut| cut.state == self.states[StateId::NORMAL].name).count();
            list.split_at_mut(count)
        };
        let reasons: FxHashMap<&Name, &String> =
            normal.iter().filter_map(|cut| Some((&cut.demand, cut.reason.as_ref()?))).collect();
        for cut in in_failures {
            if let Some(reason) = reasons.get(&cut.demand) {
                cut.reason = Some(format!("it has no working path: {reason}"));
                cut.links.clear();
            }
        }
        list
    }
}
