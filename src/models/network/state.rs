//! One condition that the network must serve: a failure, or a future with its own volumes and costs.

use super::{AssetSlice, AssetVec, Commodity, CommodityId, CommodityVec, Network, Resource};
use super::{ResourceSlice, ResourceVec, StateId, StateVec, Stranded};
use crate::graph::{ArcId, ArcVec, LinkId, NodeId};
use crate::models::Halt;
use crate::models::general::go_on;
use crate::optim::Stop;
use crate::scenario::{Failure, Future, Name, Phase, TableId, Target, Way};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// An arc that a failure hits, and the share of its capacity that it keeps.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub arc: ArcId,
    pub share: f64,
}

/// Holds only what differs from the network, so that thousands fit in memory.
#[derive(Clone, Debug, Default)]
pub struct State {
    pub name: Name,
    pub phase: Phase,
    pub hits: Vec<Hit>,
    pub dead_nodes: Vec<NodeId>,
    /// In the order of the commodities.
    pub cut_off: Vec<Stranded>,
    /// The weight of its running costs: a future's probability, 1 for a normal state that pays them, and else nothing.
    pub weight: f64,
    /// The factor on every volume that is not set outright.
    pub growth: f64,
    pub volumes: Vec<(CommodityId, f64)>,
    pub flow_costs: Vec<(LinkId, f64)>,
}

/// A state's failure spelt out for every arc and resource.
pub struct Situation {
    pub phase: Phase,
    pub open: ArcVec<bool>,
    /// The share of its asset's capacity that each resource keeps and may use.
    pub shares: ResourceVec<f64>,
}

impl Network<'_> {
    pub fn states(&self, failures: &[Failure], stop: &Stop) -> Result<StateVec<State>, Halt> {
        let states = failures.par_iter().map(|failure| go_on(stop).map(|()| self.state(failure)));
        states.collect::<Result<Vec<_>, _>>().map(StateVec::from)
    }

    pub fn state(&self, failure: &Failure) -> State {
        self.state_with(failure, Vec::new())
    }

    /// With further hits, as on feeds, which a failure cannot name.
    pub fn state_with(&self, failure: &Failure, hits: Vec<Hit>) -> State {
        let phase = Phase::of(&failure.effects);
        let weight = f64::from(phase == Phase::Normal && self.scenario.settings.pays_for_flow());
        let mut state = State { name: failure.name.clone(), phase, hits, weight, growth: 1.0, ..State::default() };
        for effect in &failure.effects {
            let hit = |arc| Hit { arc, share: effect.remaining };
            match effect.target {
                Target::Link(row) => {
                    let arcs = self.links_in_row(row).iter().flat_map(|link| link.arcs());
                    state.hits.extend(arcs.filter(|&arc| runs(arc, effect.way)).map(hit));
                }
                Target::Node(row) => {
                    let node = NodeId::new(row);
                    let leaving = self.graph.leaving(self.exit(node)).map(|(arc, _)| arc);
                    // Its throughput is not among what it loses.
                    let of_links = leaving.filter(|arc| self.switches.get(node) != Some(&arc.link()));
                    state.hits.extend(of_links.flat_map(|arc| [arc, arc.reversed()]).map(hit));
                    state.dead_nodes.extend((effect.remaining == 0.0).then_some(node));
                }
            }
        }
        state.cut_off = self.find_cut_off(&state);
        state
    }

    /// A state for each of the scenario's futures. The demands must be the first commodities.
    pub fn future_states(&self) -> StateVec<State> {
        let scenario = self.scenario;
        let unnamed = Failure { name: Name::default(), ..Failure::normal() };
        let failures = scenario.listed_failures().into_iter().chain([unnamed]);
        let failed: FxHashMap<Name, State> =
            failures.map(|failure| (failure.name.clone(), self.state(&failure))).collect();
        let state = |future: &Future| State {
            name: future.name.clone(),
            weight: future.probability,
            growth: future.growth,
            ..failed[&future.failure].clone()
        };
        let mut states: StateVec<State> = scenario.futures.iter().map(state).collect();

        let futures = scenario.index(TableId::Futures);
        let demands = scenario.index(TableId::Demands);
        let links = scenario.index(TableId::Links);
        for row in &scenario.future_demands {
            let state = &mut states[StateId::new(futures[&row.future])];
            state.volumes.push((CommodityId::new(demands[&row.demand]), row.volume));
        }
        for row in &scenario.future_links {
            let state = &mut states[StateId::new(futures[&row.future])];
            state.flow_costs.extend(self.links_in_row(links[&row.link]).iter().map(|&link| (link, row.flow_cost)));
        }
        states
    }

    pub fn situation(&self, state: &State) -> Situation {
        let mut arc_shares: ArcVec<f64> = self.graph.arcs().map(|arc| f64::from(self.exists(arc))).collect();
        for hit in &state.hits {
            arc_shares[hit.arc] = arc_shares[hit.arc].min(hit.share);
        }
        // A shared link that is closed one way keeps its capacity for the other.
        let mut shares = self.per_resource(0.0_f64);
        for (arc, &share) in arc_shares.iter_enumerated() {
            for resource in self.uses(arc) {
                shares[resource] = shares[resource].max(share);
            }
        }
        if !self.load_limits[state.phase].is_empty() {
            for (share, resource) in shares.iter_mut().zip(&self.resources) {
                *share *= self.load_limit(resource.link, state.phase);
            }
        }
        Situation { phase: state.phase, open: arc_shares.iter().map(|&share| share > 0.0).collect(), shares }
    }

    /// False where it needs no link, one of its ends has failed, or it is given up in failures.
    #[inline]
    pub fn is_asked_for(&self, commodity: CommodityId, state: &State) -> bool {
        let it @ &Commodity { source, sink, ref places, .. } = &self.commodities[commodity];
        let is_live = |node: &NodeId| !state.dead_nodes.contains(node);
        let needs_a_route = match places {
            None => is_live(&source) && is_live(&sink),
            Some([origins, destinations]) => {
                let is_shared = |node: &NodeId| destinations.binary_search(node).is_ok() && is_live(node);
                origins.iter().any(is_live) && destinations.iter().any(is_live) && !origins.iter().any(is_shared)
            }
        };
        needs_a_route && source != sink && it.share(state.phase) > 0.0
    }

    /// Each commodity's volume in a state, whatever has failed.
    pub fn volumes(&self, state: &State) -> CommodityVec<f64> {
        let volume = |it: &Commodity| it.volume * state.growth * it.share(state.phase);
        let mut volumes: CommodityVec<f64> = self.commodities.iter().map(volume).collect();
        for &(commodity, volume) in &state.volumes {
            volumes[commodity] = volume;
        }
        volumes
    }

    /// What each commodity asks for in a state, whether or not it has a route.
    pub fn asked_volumes(&self, state: &State) -> CommodityVec<f64> {
        let mut volumes = self.volumes(state);
        for (commodity, volume) in volumes.iter_mut_enumerated() {
            if !self.is_asked_for(commodity, state) {
                *volume = 0.0;
            }
        }
        volumes
    }

    /// What each commodity asks for in a state, or nothing where it is cut off.
    pub fn routed_volumes(&self, state: &State) -> CommodityVec<f64> {
        let mut volumes = self.asked_volumes(state);
        for stranded in &state.cut_off {
            volumes[stranded.commodity] = 0.0;
        }
        volumes
    }

    /// The cost of one unit on each arc in a state.
    pub fn flow_costs(&self, state: &State) -> ArcVec<f64> {
        let mut costs = self.graph.per_arc(0.0);
        let usual = self.links.iter_enumerated().filter_map(|(id, link)| {
            let row = link.row?;
            Some((id, self.scenario.links[row].flow_cost))
        });
        for (link, cost) in usual.chain(state.flow_costs.iter().copied()) {
            costs[link.forward()] = cost;
            costs[link.backward()] = cost;
        }
        costs
    }
}

fn runs(arc: ArcId, way: Way) -> bool {
    match way {
        Way::Both => true,
        Way::Forward => arc.is_forward(),
        Way::Backward => !arc.is_forward(),
    }
}

impl Situation {
    /// What each resource can carry with this much added to each asset.
    pub fn capacities(&self, network: &Network<'_>, added: &AssetSlice<f64>) -> ResourceVec<f64> {
        let capacity = |(&share, &Resource { asset, .. }): (&f64, &Resource)| {
            if share > 0.0 { share * (network.assets[asset].capacity + added[asset]) } else { 0.0 }
        };
        self.shares.iter().zip(&network.resources).map(capacity).collect()
    }

    /// The least that must be added to each asset to carry these loads.
    pub fn needs(&self, network: &Network<'_>, loads: &ResourceSlice<f64>) -> AssetVec<f64> {
        let mut needs = network.per_asset(0.0_f64);
        for (resource, &load) in loads.iter_enumerated().filter(|&(_, &load)| load > 0.0) {
            let asset = network.resources[resource].asset;
            needs[asset] = needs[asset].max(load / self.shares[resource] - network.assets[asset].capacity);
        }
        needs
    }

    #[inline]
    pub fn is_open(&self, path: &[ArcId]) -> bool {
        path.iter().all(|&arc| self.open[arc])
    }

    /// Each arc's length by the closure, or infinity where it is closed.
    pub fn lengths(&self, length: impl Fn(ArcId) -> f64) -> ArcVec<f64> {
        self.open.iter_enumerated().map(|(arc, &open)| if open { length(arc) } else { f64::INFINITY }).collect()
    }
}
