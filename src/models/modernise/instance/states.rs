//! Spells out each state: what is open, what is withdrawn, and what must be carried.

use super::layout::{Layout, Parts};
use super::{Condition, Instance};
use crate::graph::{LinkId, LinkVec};
use crate::models::Halt;
use crate::models::general::go_on;
use crate::models::network::{CommodityId, CommodityVec, Network, State, StateVec};
use crate::optim::{Memory, Stop};
use std::ops::Range;

impl<'a> Instance<'a> {
    pub fn new(layout: Layout<'a>, states: StateVec<State>, stop: &Stop) -> Result<Self, Halt> {
        let Layout { network, parts: Parts { lanes, candidates, traffic } } = layout;
        let numbers = states.len() as f64 * (network.graph.arc_count() + network.commodities.len()) as f64;
        stop.require_memory(Memory::bytes(size_of::<f64>() as f64 * numbers)).map_err(|shortage| {
            Halt::Failed(format!("a model with {} failures {shortage}; list those that matter", states.len() - 1))
        })?;

        let scenario = network.scenario;
        let is_local = scenario.settings.surroundings.is_some_and(f64::is_finite) && states.len() > 1;
        let single_path = scenario.settings.single_path;
        let mut instance = Self {
            scenario,
            groups: groups(&network, is_local && !single_path),
            network,
            lanes,
            candidates,
            traffic,
            states: StateVec::new(),
            cut_off: Vec::new(),
            is_local,
            single_path,
        };
        let probabilities = scenario.failure_probabilities();
        let demands = scenario.demands.iter().enumerate();
        let emergency_volumes: Vec<(CommodityId, f64)> =
            demands.filter_map(|(row, demand)| Some((CommodityId::new(row), demand.emergency_volume?))).collect();
        for mut state in states {
            go_on(stop)?;
            state.weight = 1.0;
            if !instance.states.is_empty() {
                state.weight = probabilities.get(&state.name).copied().unwrap_or(0.0);
                state.volumes.clone_from(&emergency_volumes);
            }
            instance.add_state(state);
        }
        Ok(instance)
    }

    fn add_state(&mut self, mut state: State) {
        let network = &self.network;
        // A source keeps its goods while any of its node is left.
        state.hits.retain(|hit| network.links[hit.arc.link()].row.is_some() || hit.share == 0.0);
        let situation = network.situation(&state);
        let share = |arc| if situation.open[arc] { situation.shares[network.resource(arc)] } else { 0.0 };
        let volumes = network.routed_volumes(&state);
        let condition = Condition {
            name: state.name.clone(),
            weight: state.weight,
            shares: network.graph.arcs().map(share).collect(),
            withdrawn: self.surroundings(&state),
            traffic: volumes.iter().sum(),
            volumes,
        };
        self.states.push(condition);
        self.cut_off.extend(network.cut_off_list([&state]));
    }

    /// The failed links, and each further ring of links that share a node with them. Supplies are always inside.
    fn surroundings(&self, state: &State) -> LinkVec<bool> {
        let network = &self.network;
        let mut inside: LinkVec<bool> = network.links.iter().map(|link| !self.is_local || link.row.is_none()).collect();
        let mut ring: Vec<LinkId> = state.hits.iter().map(|hit| hit.arc.link()).collect();
        ring.retain(|&lane| !std::mem::replace(&mut inside[lane], true));
        let mut rings_left = self.scenario.settings.surroundings.unwrap_or(0.0);
        while rings_left >= 1.0 && !ring.is_empty() {
            let ends = ring.iter().flat_map(|&lane| network.links[lane].ends);
            let touching = ends.flat_map(|node| network.graph.leaving(node)).map(|(arc, _)| arc.link());
            ring = touching.filter(|&lane| !std::mem::replace(&mut inside[lane], true)).collect();
            rings_left -= 1.0;
        }
        inside
    }
}

/// Each commodity on its own, or else each product's consumers together.
fn groups(network: &Network<'_>, pools_consumers: bool) -> CommodityVec<Range<usize>> {
    let is_product = |source: usize| source >= network.scenario.nodes.len();
    let runs = (network.commodities.raw)
        .chunk_by(|one, next| pools_consumers && one.source == next.source && is_product(one.source.index()));
    let mut groups = CommodityVec::new();
    for run in runs {
        let group = groups.len()..groups.len() + run.len();
        groups.extend(std::iter::repeat_n(group, run.len()));
    }
    groups
}
