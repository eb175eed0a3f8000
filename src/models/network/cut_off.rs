//! The demands that no capacity can help, and the links to blame.

use super::{Network, State};
use crate::plan::CutOff;

impl Network<'_> {
    pub(super) fn find_cut_off(&self, state: &State) -> Vec<(usize, Vec<usize>)> {
        let open = self.situation(state).open;
        let asked =
            self.by_origin.iter().map(|&demand| demand as usize).filter(|&demand| self.is_asked_for(demand, state));
        let mut cut_off = Vec::new();
        if let Some(listed) = &self.listed {
            let closed = |arc: &&u32| !open[**arc as usize];
            for demand in asked.filter(|&demand| listed[demand].iter().all(|path| path.iter().any(|arc| closed(&arc))))
            {
                cut_off
                    .push((demand, links_of(listed[demand].iter().flatten().filter(closed).map(|&arc| arc as usize))));
            }
        } else if !self.holds_together(state, &open) {
            let mut reach: Option<(usize, Vec<bool>)> = None;
            for demand in asked {
                let (from, to) = (self.demands[demand].from, self.demands[demand].to);
                reach.take_if(|(origin, _)| *origin != from);
                let (_, reached) = reach.get_or_insert_with(|| (from, self.graph.reach(from, |arc| open[arc])));
                if !reached[to] {
                    cut_off.push((demand, self.barrier(state, reached, to)));
                }
            }
        }
        cut_off.sort_unstable();
        cut_off
    }

    /// Whether every live node reaches every other, which spares a search from each origin.
    fn holds_together(&self, state: &State, open: &[bool]) -> bool {
        let mut live = (0..self.graph.nodes()).filter(|node| !state.dead_nodes.contains(node));
        let Some(hub) = live.next() else { return true };
        let (from_hub, to_hub) = (self.graph.reach(hub, |arc| open[arc]), self.reversed.reach(hub, |arc| open[arc]));
        live.all(|node| from_hub[node] && to_hub[node])
    }

    /// The failed links that lead out of the `reached` nodes towards `target`.
    pub fn barrier(&self, state: &State, reached: &[bool], target: usize) -> Vec<usize> {
        let beyond = self.reversed.reach(target, |arc| self.exists(arc) && !reached[self.graph.tail(arc)]);
        let bars = |&arc: &usize| self.exists(arc) && reached[self.graph.tail(arc)] && beyond[self.graph.head(arc)];
        links_of(state.hits.iter().map(|&(arc, _)| arc).filter(bars))
    }

    /// The volume, as the demands table gives it, that a state cuts off.
    pub fn cut_off_volume(&self, state: &State) -> f64 {
        state.cut_off.iter().fold(0.0, |sum, cut| sum + self.demands[cut.0].volume)
    }

    /// Every state's cut-off demands, by name.
    pub fn cut_off_list(&self, states: &[State]) -> Vec<CutOff> {
        let mut list = Vec::new();
        for state in states.iter().filter(|state| !state.cut_off.is_empty()) {
            let volumes = self.asked_volumes(state);
            list.extend(state.cut_off.iter().map(|(demand, links)| CutOff {
                state: state.name.clone(),
                demand: self.scenario.demands[*demand].name.clone(),
                volume: volumes[*demand],
                links: links.iter().map(|&link| self.scenario.links[link].name.clone()).collect(),
            }));
        }
        list
    }
}

fn links_of(arcs: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut links: Vec<usize> = arcs.map(|arc| arc / 2).collect();
    links.sort_unstable();
    links.dedup();
    links
}
