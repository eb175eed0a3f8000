//! The model in numbers: which failures break which arcs, and what a routing asks of each link.

use super::limits;
use crate::graph::{ArcId, ArcVec, Extent, LinkId, NodeVec};
use crate::models::Halt;
use crate::models::flow::Flows;
use crate::models::general::go_on;
use crate::models::network::{
    AssetSlice, AssetVec, CommodityId, CommodityVec, Network, ResourceId, ResourceSlice, ResourceVec, Situation, State,
    StateId, StateVec,
};
use crate::optim::Stop;
use crate::scenario::{Routes, Settings};
use rayon::prelude::*;
use std::sync::OnceLock;

/// How far rounding may take a load past a capacity, as a share of all traffic. The check allows ten times as much.
const NOISE: f64 = 1e-11;

pub struct Instance<'a> {
    pub network: Network<'a>,
    pub states: StateVec<State>,
    /// What each demand puts on working paths: nothing where it has no route at all.
    pub volumes: CommodityVec<f64>,
    pub traffic: f64,
    pub releases_stubs: bool,
    /// The arcs that each state closes. A link that keeps a share of its capacity breaks no path.
    pub closed: StateVec<Vec<ArcId>>,
    /// The states that close each arc.
    closers: ArcVec<Vec<StateId>>,
    /// See [`Self::to_go`].
    pub to_go: NodeVec<OnceLock<NodeVec<Extent>>>,
}

/// A reliable routing.
pub struct Design {
    pub working: Flows,
    /// For each state, the routes of the volume that it breaks.
    pub restored: StateVec<Flows>,
}

/// What a failure does to the working paths.
pub struct Damage {
    pub situation: Situation,
    /// The volume of each demand that must be restored.
    pub broken: CommodityVec<f64>,
    /// What working paths still hold.
    pub held: ResourceVec<f64>,
}

/// The capacity that a link needs, and the first state that needs so much.
#[derive(Clone, Copy)]
pub struct Peak {
    pub need: f64,
    pub state: StateId,
    /// What it would need without load limits.
    pub filled: f64,
}

impl<'a> Instance<'a> {
    pub fn new(mut network: Network<'a>, mut states: StateVec<State>) -> Self {
        limits::settle(&mut network, &mut states);
        let closed_in = |state: &State| {
            let hits = state.hits.iter().filter(|hit| hit.share == 0.0 && network.exists(hit.arc));
            let mut arcs: Vec<ArcId> = hits.map(|hit| hit.arc).collect();
            arcs.sort_unstable();
            arcs.dedup();
            arcs
        };
        let closed: StateVec<_> = states.iter().map(closed_in).collect();
        let mut closers = network.graph.per_arc(Vec::new());
        for (state, arcs) in closed.iter_enumerated() {
            for &arc in arcs {
                closers[arc].push(state);
            }
        }
        let volumes = network.routed_volumes(&states[StateId::NORMAL]);
        let traffic = volumes.iter().sum();
        let releases_stubs = network.scenario.settings.stub_release;
        let to_go = network.graph.per_node(OnceLock::new());
        Self { network, states, volumes, traffic, releases_stubs, closed, closers, to_go }
    }

    pub fn settings(&self) -> &'a Settings {
        &self.network.scenario.settings
    }

    pub fn situation(&self, state: StateId) -> Situation {
        self.network.situation(&self.states[state])
    }

    pub fn par_states(&self) -> impl IndexedParallelIterator<Item = StateId> + use<> {
        (0..self.states.len()).into_par_iter().map(StateId::new)
    }

    /// Works on all states in parallel, until a stop.
    pub fn each_state<T: Send>(
        &self,
        stop: &Stop,
        work: impl Fn(StateId) -> Result<T, Halt> + Sync,
    ) -> Result<StateVec<T>, Halt> {
        let results = self.par_states().map(|state| go_on(stop).and_then(|()| work(state)));
        Ok(results.collect::<Result<Vec<T>, Halt>>()?.into())
    }

    /// The demands that have working paths, with those of one origin together.
    pub fn routed(&self) -> impl Iterator<Item = CommodityId> + '_ {
        self.network.by_source.iter().copied().filter(|&demand| self.volumes[demand] > 0.0)
    }

    pub fn has_listed_paths(&self) -> bool {
        self.settings().routing == Routes::Listed
    }

    /// False where the state cuts the demand off or takes one of its ends.
    pub fn restores(&self, demand: CommodityId, state: StateId) -> bool {
        let state = &self.states[state];
        self.network.is_asked_for(demand, state) && !state.cuts_off(demand)
    }

    pub fn breaks(&self, state: StateId, path: &[ArcId]) -> bool {
        path.iter().any(|arc| self.closed[state].contains(arc))
    }

    /// The states that break a path, in their order.
    pub fn breakers(&self, path: &[ArcId]) -> Vec<StateId> {
        let mut states: Vec<StateId> = path.iter().flat_map(|&arc| &self.closers[arc]).copied().collect();
        states.sort_unstable();
        states.dedup();
        states
    }

    /// Arcs of which a simple path that the state must restore uses exactly one, and any other path none.
    /// One link or one node has them, so what it breaks is a sum over arcs. Most groups of links do not.
    pub fn gates(&self, state: StateId) -> Option<Vec<ArcId>> {
        let graph = &self.network.graph;
        let closed = &self.closed[state];
        if let [node] = self.states[state].dead_nodes[..] {
            let at_node = closed.iter().all(|&arc| graph.head(arc) == node || graph.tail(arc) == node);
            return at_node.then(|| closed.iter().copied().filter(|&arc| graph.head(arc) == node).collect());
        }
        let ends = |arc: ArcId| [graph.tail(arc).min(graph.head(arc)), graph.tail(arc).max(graph.head(arc))];
        closed.iter().all(|&arc| ends(arc) == ends(closed[0])).then(|| closed.clone())
    }

    /// Whether the cost of a working path is a sum over its arcs, whatever the prices.
    pub fn is_additive(&self) -> bool {
        self.states.keys().all(|state| match self.releases_stubs {
            true => self.closed[state].is_empty(),
            false => self.gates(state).is_some(),
        })
    }

    pub fn damage(&self, state: StateId, working: &Flows) -> Damage {
        let situation = self.situation(state);
        let mut broken = self.network.per_commodity(0.0);
        let mut held = self.network.per_resource(0.0);
        for (demand, path, volume) in working.iter() {
            let is_broken = !situation.is_open(path);
            if is_broken && self.restores(demand, state) {
                broken[demand] += volume;
            }
            if !(is_broken && self.releases_stubs) {
                for resource in self.network.used_by(path) {
                    held[resource] += volume;
                }
            }
        }
        Damage { situation, broken, held }
    }

    /// Working and restoration paths all as short as they can be.
    pub fn shortest_design(&self, stop: &Stop) -> Result<Design, Halt> {
        let network = &self.network;
        let working = Flows::shortest(network, &self.situation(StateId::NORMAL), &self.volumes);
        let restore = |state: StateId, round_one_link: &[Flows]| {
            let damage = self.damage(state, &working);
            // A shortest detour round one of its links is still a shortest one if the others leave it open.
            let links = self.closed[state].chunk_by(|a, b| a.link() == b.link()).map(|arcs| arcs[0].link());
            let detours = links.filter_map(|link| round_one_link.get(link.index())).flat_map(Flows::iter);
            let open = detours.filter(|(_, path, _)| damage.situation.is_open(path));
            Flows::gather(network, open).adapted(network, &damage.situation, &damage.broken)
        };
        let round_link = |link: LinkId| {
            go_on(stop)?;
            let is_alone = |&state: &StateId| self.closed[state].iter().all(|arc| arc.link() == link);
            let alone = self.closers[link.forward()].iter().copied().find(is_alone);
            Ok(alone.map_or_else(Flows::default, |state| restore(state, &[])))
        };
        let links = (0..network.links.len()).into_par_iter().map(LinkId::new);
        let round_one_link = links.map(round_link).collect::<Result<Vec<_>, Halt>>()?;
        let restored = self.each_state(stop, |state| Ok(restore(state, &round_one_link)))?;
        Ok(Design { working, restored })
    }

    /// The capacity that each link needs in one state.
    pub fn needs_in(&self, design: &Design, state: StateId) -> AssetVec<f64> {
        let damage = self.damage(state, &design.working);
        self.needs(&damage.situation, &damage.held, &design.restored[state])
    }

    fn needs(&self, situation: &Situation, held: &ResourceSlice<f64>, restored: &Flows) -> AssetVec<f64> {
        let mut needs = self.network.per_asset(0.0_f64);
        for (resource, restored) in restored.loads(&self.network).into_iter_enumerated() {
            let asset = self.network.resources[resource].asset;
            let share = situation.shares[resource];
            if share > 0.0 {
                needs[asset] = needs[asset].max((held[resource] + restored) / share);
            }
        }
        needs
    }

    pub fn peaks(&self, design: &Design) -> AssetVec<Peak> {
        let working_loads = design.working.loads(&self.network);
        let of_state = |state: StateId| -> AssetVec<Peak> {
            let needs = match self.releases_stubs {
                true => self.needs_in(design, state),
                false => self.needs(&self.situation(state), &working_loads, &design.restored[state]),
            };
            let limits = self.network.links.keys().map(|link| self.network.load_limit(link, self.states[state].phase));
            needs.into_iter().zip(limits).map(|(need, limit)| Peak { need, state, filled: need * limit }).collect()
        };
        let higher = |(first, next): (Peak, Peak)| Peak {
            filled: first.filled.max(next.filled),
            ..if next.need > first.need { next } else { first }
        };
        let merge = |first: AssetVec<Peak>, next: AssetVec<Peak>| first.into_iter().zip(next).map(higher).collect();
        self.par_states().map(of_state).reduce_with(merge).unwrap_or_default()
    }

    /// How far rounding may take a load past a capacity.
    pub fn noise(&self) -> f64 {
        NOISE * self.traffic
    }
}

impl Damage {
    /// What is left for restoration, which is negative where working paths alone overload a resource.
    pub fn room(&self, network: &Network<'_>, capacities: &AssetSlice<f64>) -> ResourceVec<f64> {
        let room = |resource: ResourceId| match self.situation.shares[resource] {
            0.0 => 0.0,
            share => share * capacities[network.resources[resource].asset] - self.held[resource],
        };
        network.resources.keys().map(room).collect()
    }
}
