//! Writes the multipliers of either relaxation in the scenario's rows, as the independent check reads them.

use super::instance::{Block, Instance};
use crate::graph::{ArcId, NodeId};
use crate::models::network::{ResourceId, StateId};
use crate::plan::solution::modernise::{Certificate, Crossing, Fees, HIGHEST_PRICE, Limit, Potentials, StatePrices};
use crate::scenario::Way;
use std::collections::BTreeMap;

/// Who pays a fee: a block, and perhaps one that is opposed to it.
type Payers = (Block, Option<Block>);

pub struct Ledger<'a> {
    instance: &'a Instance<'a>,
    /// Whether each link has only its largest size, as in a proof that no plan exists.
    is_largest_only: bool,
    states: BTreeMap<StateId, StatePrices>,
    fees: BTreeMap<Payers, Vec<(Crossing, f64)>>,
}

/// `None` unless it is above zero. Any prices give a true bound, so a vast one may be lowered.
fn price(multiplier: f64) -> Option<f64> {
    (multiplier > 0.0).then(|| multiplier.min(HIGHEST_PRICE))
}

impl<'a> Ledger<'a> {
    /// With no prices, it proves the cost of the normal flow on its shortest routes.
    pub fn for_a_bound(instance: &'a Instance<'a>) -> Self {
        let mut ledger = Self { instance, is_largest_only: false, states: BTreeMap::new(), fees: BTreeMap::new() };
        ledger.list(StateId::NORMAL);
        ledger
    }

    pub fn for_infeasibility(instance: &'a Instance<'a>) -> Self {
        Self { is_largest_only: true, ..Self::for_a_bound(instance) }
    }

    /// Counts what a state's traffic pays, even if it has no prices.
    pub fn list(&mut self, state: StateId) -> &mut StatePrices {
        self.states
            .entry(state)
            .or_insert_with(|| StatePrices { state: state.index() as u32, ..StatePrices::default() })
    }

    /// The price of a unit of capacity.
    pub fn toll(&mut self, state: StateId, resource: ResourceId, toll: f64) {
        let Some(toll) = price(toll) else { return };
        let lane = self.instance.lane_of(resource);
        let is_backward = self.instance.network.resources[resource].way == Way::Backward;
        if let Limit::Supply(row) = self.instance.lanes[lane].of {
            self.list(state).supply_tolls.push((row, toll));
        } else if let Some(crossing) = self.crossing(if is_backward { lane.backward() } else { lane.forward() }) {
            self.list(state).tolls.push((crossing, toll));
        }
    }

    /// What all of a block would pay to cross a candidate's arc, and an opposed one to cross it the other way.
    pub fn fee(&mut self, block: Block, opposed: Option<Block>, arc: ArcId, fee: f64) {
        if let Some(fee) = price(fee)
            && let Some(crossing) = self.crossing(arc)
        {
            self.fees.entry((block, opposed)).or_default().push((crossing, fee));
        }
    }

    /// For a unit of volume, and none below zero.
    pub fn potentials(&mut self, block: Block, at_nodes: impl Iterator<Item = (NodeId, f64)>) {
        let traffic = self.instance.traffic[block.commodity];
        let mut potentials = Potentials { traffic, nodes: Vec::new(), origin: None };
        for (node, potential) in at_nodes {
            let potential = price(potential).unwrap_or(0.0);
            match node.index() < self.instance.scenario.nodes.len() {
                true => potentials.nodes.push((node.index() as u32, potential)),
                false => potentials.origin = Some(potential),
            }
        }
        self.list(block.state).potentials.push(potentials);
    }

    fn crossing(&self, arc: ArcId) -> Option<Crossing> {
        let lane = self.instance.lane(arc);
        let Limit::Link(row) = lane.of else { return None };
        if !self.is_largest_only {
            return Some(Crossing(row, lane.option, !arc.is_forward()));
        }
        let is_largest =
            lane.candidate.is_none_or(|candidate| self.instance.candidates[candidate].largest() == lane.level);
        is_largest.then_some(Crossing(row, 0, !arc.is_forward()))
    }

    pub fn finish(mut self) -> Certificate {
        let instance = self.instance;
        let traffic = |block: Block| instance.traffic[block.commodity];
        for ((block, opposed), crossings) in std::mem::take(&mut self.fees) {
            let fees = Fees { traffic: traffic(block), opposed: opposed.map(traffic), crossings };
            self.list(block.state).fees.push(fees);
        }
        Certificate { states: self.states.into_values().collect() }
    }
}
