//! The commodities that no capacity can help, and the links to blame.

use super::{ByPhase, Commodity, CommodityId, Network, Path, RouteRule, Situation, State};
use crate::graph::{ArcId, Extent, LinkId, NodeId, NodeSlice, NodeVec};
use crate::models::flow::RouteFinder;
use crate::plan::CutOff;
use crate::scenario::{Model, Phase, RouteLimits};
use crate::text::{format_count, format_significant};
use std::cell::LazyCell;

/// A delay is told with so many digits.
const DELAY_DIGITS: i32 = 4;

/// A commodity that a state leaves without any allowed route.
#[derive(Clone, Debug)]
pub struct Stranded {
    pub commodity: CommodityId,
    /// The links to blame.
    pub links: Vec<LinkId>,
    /// Whether it has routes, but none within its limits.
    pub is_over_limits: bool,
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
        let mut quickest = None;
        let mut cut_off = Vec::new();
        for &commodity in &self.by_source {
            let it @ &Commodity { source, sink, ref rule, .. } = &self.commodities[commodity];
            let barrier = match rule {
                RouteRule::Any if self.is_own(source) && self.is_own(sink) && *holds_together => continue,
                _ if !self.is_asked_for(commodity, state) => continue,
                RouteRule::Any | RouteRule::Limited => {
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
            if let Some(links) = barrier {
                cut_off.push(Stranded { commodity, links, is_over_limits: false });
            } else if it.has_limits() {
                let finder = quickest.get_or_insert_with(|| self.finder_by(&situation, |it| it.delay + it.hops));
                if finder.distance(commodity).is_infinite() {
                    let links = self.closed_on_an_allowed_route(commodity, &situation);
                    cut_off.push(Stranded { commodity, links, is_over_limits: true });
                }
            }
        }
        cut_off.sort_unstable_by_key(|stranded| stranded.commodity);
        cut_off
    }

    fn finder_by(&self, situation: &Situation, length: fn(Extent) -> f64) -> RouteFinder<'_> {
        RouteFinder::new(self, situation.phase, situation.lengths(|arc| length(self.extents[arc])))
    }

    /// The fewest failed links that would give a commodity a route within its limits.
    fn closed_on_an_allowed_route(&self, commodity: CommodityId, situation: &Situation) -> Vec<LinkId> {
        let repairs = |arc| if self.exists(arc) { f64::from(!situation.open[arc]) } else { f64::INFINITY };
        let mut path = Path::new();
        RouteFinder::new(self, situation.phase, self.graph.arcs().map(repairs).collect()).trace(commodity, &mut path);
        links_of(path.into_iter().filter(|&arc| !situation.open[arc]))
    }

    /// Which of a demand's limits its routes break, and the value that would do.
    fn limits_to_blame(&self, demand: CommodityId, situation: &Situation) -> String {
        let commodity = &self.commodities[demand];
        let limits = commodity.limits[situation.phase];
        let least = |length, hops| {
            let limits = ByPhase::new(|_| RouteLimits { hops, ..RouteLimits::NONE });
            self.finder_by(situation, length).distance_of(&Commodity { limits, ..commodity.clone() })
        };
        let fewest = least(|extent| extent.hops, f64::INFINITY);
        let hops = limits.hops.max(fewest);
        let delay = least(|extent| extent.delay, hops);
        let mut faults = Vec::new();
        if fewest > limits.hops {
            let links = format_count(fewest as usize, "link");
            faults.push(format!("the shortest route has {links}, and its max hops is {}", limits.hops));
        }
        if delay > limits.most_delay() {
            let is_held_back = delay > least(|extent| extent.delay, f64::INFINITY);
            let within = format!(" of at most {}", format_count(hops as usize, "link"));
            let row = self.scenario.demands.get(demand.index());
            let has_own = situation.phase == Phase::Failure && row.is_some_and(|it| it.failure_max_delay.is_some());
            faults.push(format!(
                "the quickest route{} takes {} ms, and its {} is {} ms",
                if is_held_back { &within } else { "" },
                delay_that_would_do(delay),
                if has_own { "failure max delay" } else { "max delay" },
                format_significant(limits.delay, 2 * DELAY_DIGITS as usize),
            ));
        }
        faults.join("; ")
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
        let commodities = state.cut_off.iter().map(|stranded| &self.commodities[stranded.commodity]);
        commodities.fold(0.0, |sum, commodity| sum + commodity.volume * commodity.share(state.phase))
    }

    /// Every state's cut-off commodities by name, with the scenario's own links to blame.
    pub fn cut_off_list<'b>(&self, states: impl IntoIterator<Item = &'b State>) -> Vec<CutOff> {
        let mut list = Vec::new();
        for state in states.into_iter().filter(|state| !state.cut_off.is_empty()) {
            let volumes = self.asked_volumes(state);
            let situation = LazyCell::new(|| self.situation(state));
            let is_listed = |it: &&Stranded| {
                volumes[it.commodity] > 0.0
                    || !matches!(self.scenario.settings.model, Model::Capacity | Model::Metrics | Model::Expansion)
            };
            for stranded in state.cut_off.iter().filter(is_listed) {
                let mut rows: Vec<usize> = stranded.links.iter().filter_map(|&link| self.links[link].row).collect();
                rows.dedup();
                list.push(CutOff {
                    state: state.name.clone(),
                    demand: self.commodities[stranded.commodity].name.clone(),
                    volume: volumes[stranded.commodity],
                    links: rows.into_iter().map(|row| self.scenario.links[row].name.clone()).collect(),
                    reason: stranded.is_over_limits.then(|| self.limits_to_blame(stranded.commodity, &situation)),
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

/// Rounded up, so that it serves as a limit.
fn delay_that_would_do(delay: f64) -> String {
    let step = 10_f64.powi(delay.log10().floor() as i32 + 1 - DELAY_DIGITS);
    let nearest = (delay / step).round() * step;
    let is_enough = RouteLimits { delay: nearest, ..RouteLimits::NONE }.allow(0.0, delay);
    format_significant(if is_enough { nearest } else { nearest + step }, DELAY_DIGITS as usize)
}
