//! The commodities that no capacity can help, and the links to blame.

use super::{Commodity, CommodityId, Network, RouteRule, Situation, State};
use crate::graph::{ArcId, LinkId, NodeId, NodeSlice, NodeVec};
use crate::plan::CutOff;
use std::cell::LazyCell;

/// A commodity that a state leaves without any allowed route.
#[derive(Clone, Debug)]
pub struct Stranded {
    pub commodity: CommodityId,
    /// The links to blame.
    pub links: Vec<LinkId>,
}

impl State {
    pub fn cuts_off(&self, commodity: CommodityId) -> bool {
        self.cut_off.binary_search_by_key(&commodity, |stranded| stranded.commodity).is_ok()
    }
}

impl Network<'_> {
    pub(super) fn find_cut_off(&self, state: &State) -> Vec<Stranded> {
        let situation = self.situation(state);
        let holds_together = LazyCell::new(|| self.holds_together(state, &situation));
        let mut reach: Option<(NodeId, NodeVec<bool>)> = None;
        let mut cut_off = Vec::new();
        for &commodity in &self.by_source {
            let Commodity { source, sink, ref rule, .. } = self.commodities[commodity];
            let links = match rule {
                RouteRule::Any if self.is_own(source) && self.is_own(sink) && *holds_together => None,
                _ if !self.is_asked_for(commodity, state) => None,
                RouteRule::Any => {
                    reach.take_if(|(searched, _)| *searched != source);
                    let search = || (source, self.graph.reach(source, |arc| situation.open[arc]));
                    let (_, reached) = reach.get_or_insert_with(search);
                    (!reached[sink]).then(|| self.barrier(state, reached, sink))
                }
                RouteRule::Listed(paths) => {
                    let closed = paths.iter().flatten().copied().filter(|&arc| !situation.open[arc]);
                    (!paths.iter().any(|path| situation.is_open(path))).then(|| links_of(closed))
                }
            };
            cut_off.extend(links.map(|links| Stranded { commodity, links }));
        }
        cut_off.sort_unstable_by_key(|stranded| stranded.commodity);
        cut_off
    }

    fn is_own(&self, node: NodeId) -> bool {
        node.index() < self.scenario.nodes.len()
    }

    /// Whether each live node of the scenario reaches every other, which spares a search from each source.
    fn holds_together(&self, state: &State, situation: &Situation) -> bool {
        let mut live = self.graph.nodes().filter(|&node| self.is_own(node) && !state.dead_nodes.contains(&node));
        let Some(hub) = live.next() else { return true };
        let from_hub = self.graph.reach(hub, |arc| situation.open[arc]);
        let to_hub = self.reversed.reach(hub, |arc| situation.open[arc]);
        live.all(|node| from_hub[node] && to_hub[node])
    }

    /// The failed links that lead out of the `reached` nodes towards `target`.
    pub fn barrier(&self, state: &State, reached: &NodeSlice<bool>, target: NodeId) -> Vec<LinkId> {
        let beyond = self.reversed.reach(target, |arc| self.exists(arc) && !reached[self.graph.tail(arc)]);
        let bars = |&arc: &ArcId| self.exists(arc) && reached[self.graph.tail(arc)] && beyond[self.graph.head(arc)];
        links_of(state.hits.iter().map(|hit| hit.arc).filter(bars))
    }

    /// The volume that a state cuts off, before any growth.
    pub fn cut_off_volume(&self, state: &State) -> f64 {
        state.cut_off.iter().fold(0.0, |sum, stranded| sum + self.commodities[stranded.commodity].volume)
    }

    /// Every state's cut-off commodities by name, with the scenario's own links to blame.
    pub fn cut_off_list<'b>(&self, states: impl IntoIterator<Item = &'b State>) -> Vec<CutOff> {
        let mut list = Vec::new();
        for state in states.into_iter().filter(|state| !state.cut_off.is_empty()) {
            let volumes = self.asked_volumes(state);
            for stranded in &state.cut_off {
                let mut rows: Vec<usize> = stranded.links.iter().filter_map(|&link| self.links[link].row).collect();
                rows.dedup();
                list.push(CutOff {
                    state: state.name.clone(),
                    demand: self.commodities[stranded.commodity].name.clone(),
                    volume: volumes[stranded.commodity],
                    links: rows.into_iter().map(|row| self.scenario.links[row].name.clone()).collect(),
                    reason: None,
                });
            }
        }
        list
    }
}

fn links_of(arcs: impl Iterator<Item = ArcId>) -> Vec<LinkId> {
    let mut links: Vec<LinkId> = arcs.map(ArcId::link).collect();
    links.sort_unstable();
    links.dedup();
    links
}
