//! Routes traffic greedily over given links: quick enough for a search, and often optimal where there is room.
//!
//! It is not a `StateRouter`: it proves nothing, mends stretches of kept routes, and can keep to single paths.

use super::instance::Instance;
use crate::graph::{ArcId, ArcVec, NodeId, NodeVec, ShortestPaths};
use crate::models::flow::{Flows, ROUNDING};
use crate::models::network::{CommodityId, ResourceVec, StateId};

/// How often a state is begun again, with the links that filled up made dearer.
const ATTEMPTS: usize = 4;
/// The share of the typical flow cost that each arc adds, so that of two free routes the shorter is taken.
const HOP_COST: f64 = 1e-9;
/// A need is not split into smaller shares than this.
const LEAST_PART: f64 = 1e-9;

/// Traffic that found no way.
pub struct Blocked {
    pub state: StateId,
    /// The nodes that it could still reach.
    pub reached: NodeVec<bool>,
    /// Whether full links barred it, and not missing ones.
    is_crowded: bool,
    need: usize,
}

/// A volume to carry between two nodes for a block.
#[derive(Clone, Copy)]
struct Need<'a> {
    commodity: CommodityId,
    ends: [NodeId; 2],
    volume: f64,
    /// Mostly it still serves. Empty if there is none.
    normal_route: &'a [ArcId],
}

/// The shortest paths from one node over all that is open.
#[derive(Clone, Default)]
struct Tree {
    paths: ShortestPaths,
    is_current: bool,
}

pub struct Router<'a> {
    instance: &'a Instance<'a>,
    pub unsplit: bool,
    trees: NodeVec<Tree>,
    /// Over what still has room.
    detours: ShortestPaths,
    lengths: ArcVec<f64>,
    room: ResourceVec<f64>,
    typical_cost: f64,
}

impl<'a> Router<'a> {
    pub fn new(instance: &'a Instance<'a>, unsplit: bool) -> Self {
        let mean = instance.lanes.iter().map(|lane| lane.flow_cost).sum::<f64>() / instance.lanes.len() as f64;
        Self {
            instance,
            unsplit,
            trees: instance.graph().per_node(Tree::default()),
            detours: ShortestPaths::default(),
            lengths: instance.graph().per_arc(f64::INFINITY),
            room: ResourceVec::new(),
            typical_cost: if mean > 0.0 { mean } else { 1.0 },
        }
    }

    pub fn route_normal(&mut self, levels: &[u32]) -> Result<Flows, Blocked> {
        self.route(levels, StateId::NORMAL, &Flows::default())
    }

    /// A failure's emergency routes, given the normal ones.
    pub fn route(&mut self, levels: &[u32], state: StateId, normal: &Flows) -> Result<Flows, Blocked> {
        let instance = self.instance;
        let mut room = instance.network.per_resource(0.0_f64);
        for (arc, length) in self.lengths.iter_mut_enumerated() {
            let lane = instance.lane(arc);
            let capacity = if lane.is_built(levels) { instance.capacity(state, arc) } else { 0.0 };
            let room = &mut room[instance.network.resource(arc)];
            *room = room.max(capacity);
            *length = if capacity > 0.0 { lane.flow_cost + HOP_COST * self.typical_cost } else { f64::INFINITY };
        }
        let mut needs = needs(instance, state, normal, &mut room);
        let mut attempt = 1;
        loop {
            self.room.raw.clone_from(&room.raw);
            match self.serve(state, &needs, attempt == 1) {
                Err(blocked) if blocked.is_crowded && attempt < ATTEMPTS => {
                    needs[..=blocked.need].rotate_right(1);
                    self.shun(&blocked);
                }
                outcome => return outcome,
            }
            attempt += 1;
        }
    }

    fn serve(&mut self, state: StateId, needs: &[Need<'_>], tries_normal_routes: bool) -> Result<Flows, Blocked> {
        let graph = self.instance.graph();
        for tree in &mut self.trees {
            tree.is_current = false;
        }
        let mut flows = Flows::default();
        let mut waiting = Vec::new();
        for (position, need) in needs.iter().enumerate() {
            if !(tries_normal_routes && self.take(need.commodity, need.normal_route, need.volume, &mut flows)) {
                waiting.push(position);
            }
        }
        let mut route = Vec::new();
        for position in waiting {
            let need = needs[position];
            let [from, to] = need.ends;
            let tree = &mut self.trees[from];
            if !std::mem::replace(&mut tree.is_current, true) {
                tree.paths.grow(graph, from, &self.lengths);
            }
            route.clear();
            tree.paths.trace(graph, to, &mut route);
            let has_a_way = !route.is_empty();
            if self.take(need.commodity, &route, need.volume, &mut flows) || has_a_way && self.squeeze(need, &mut flows)
            {
                continue;
            }
            let paths = if has_a_way { &self.detours } else { &self.trees[from].paths };
            let reached = graph.nodes().map(|node| paths.distance(node).is_finite()).collect();
            return Err(Blocked { state, reached, is_crowded: has_a_way, need: position });
        }
        Ok(flows.trimmed())
    }

    /// Puts the volume on a route, if it is open and has the room.
    fn take(&mut self, commodity: CommodityId, route: &[ArcId], volume: f64, flows: &mut Flows) -> bool {
        let fits = !route.is_empty() && route.iter().all(|&arc| self.has_room(arc, volume));
        if fits {
            for &arc in route {
                self.room[self.instance.network.resource(arc)] -= volume;
            }
            flows.push(commodity, route, volume);
        }
        fits
    }

    fn room_on(&self, arc: ArcId) -> f64 {
        self.room[self.instance.network.resource(arc)]
    }

    fn has_room(&self, arc: ArcId, volume: f64) -> bool {
        self.lengths[arc].is_finite() && self.room_on(arc) >= volume * (1.0 - ROUNDING)
    }

    /// Serves a need over what room is left, in parts if it may split.
    fn squeeze(&mut self, need: Need<'_>, flows: &mut Flows) -> bool {
        let graph = self.instance.graph();
        let [from, to] = need.ends;
        let least = if self.unsplit { need.volume } else { LEAST_PART * need.volume };
        let mut lengths = self.lengths.clone();
        let mut left = need.volume;
        while left > ROUNDING * need.volume {
            for (arc, length) in lengths.iter_mut_enumerated() {
                if !self.has_room(arc, least) {
                    *length = f64::INFINITY;
                }
            }
            self.detours.grow(graph, from, &lengths);
            let mut route = Vec::new();
            self.detours.trace(graph, to, &mut route);
            let part =
                if self.unsplit { left } else { route.iter().map(|&arc| self.room_on(arc)).fold(left, f64::min) };
            if !self.take(need.commodity, &route, part, flows) {
                return false;
            }
            left -= part;
        }
        true
    }

    /// Makes the arcs that barred the way dearer, so that traffic with a choice keeps off them.
    fn shun(&mut self, blocked: &Blocked) {
        let graph = self.instance.graph();
        for (arc, length) in self.lengths.iter_mut_enumerated() {
            if blocked.reached[graph.tail(arc)] != blocked.reached[graph.head(arc)] {
                *length = 2.0 * *length + self.typical_cost;
            }
        }
    }
}

/// What must be routed, largest first. Takes the room that kept flow fills.
fn needs<'a>(instance: &Instance<'_>, state: StateId, normal: &'a Flows, room: &mut ResourceVec<f64>) -> Vec<Need<'a>> {
    let mut needs = Vec::new();
    let mut add = |commodity, ends, volume: f64, normal_route| {
        if volume > 0.0 {
            needs.push(Need { commodity: instance.block_of(state, commodity).commodity, ends, volume, normal_route });
        }
    };
    for (commodity, route, volume) in instance.kept_routes(state, normal) {
        for arc in instance.outside(state, route) {
            room[instance.network.resource(arc)] -= volume;
        }
        for ends in instance.stretches(state, route) {
            add(commodity, ends, volume, &[][..]);
        }
    }
    let mut has_route = instance.network.per_commodity(false);
    for (commodity, route, volume) in normal.iter() {
        let share = volume / instance.states[StateId::NORMAL].volumes[commodity];
        add(commodity, instance.ends(route), share * instance.fresh(state, commodity), route);
        has_route[commodity] = true;
    }
    for commodity in has_route.keys().filter(|&commodity| !has_route[commodity]) {
        add(commodity, instance.terminals(commodity), instance.fresh(state, commodity), &[]);
    }
    needs.sort_by(|a, b| b.volume.total_cmp(&a.volume));
    needs
}
