//! The dual with a toll on each capacity and a fee for each block on each candidate, which leaves each block its
//! shortest routes. Few of those prices are ever above zero where most of the network is in service.
//!
//! A block that keeps some flow in a failure is treated as if it could move all of it, for nothing but the prices.
//! That is a relaxation too, and its certificate gives the distances as potentials.

use super::Relaxed;
use crate::graph::{ArcId, ArcVec, LinkId, ShortestPaths};
use crate::models::dual::Price;
use crate::models::modernise::certificate::Ledger;
use crate::models::modernise::instance::{Block, Candidate, Instance};
use crate::models::network::{Path, ResourceId, StateId};
use crate::plan::solution::modernise::Certificate;

/// The blocks past those that have this many fees between them pay tolls alone.
const MOST_FEES: usize = 1_000_000;
/// About so many candidates lie on a route, and so many states and blocks share the price of one.
const SHARERS: f64 = 3.0;

/// The tolls come first, by state and resource, and then the fees, by block and arc.
pub struct Tolls<'a> {
    instance: &'a Instance<'a>,
    blocks: Vec<Block>,
    /// The arcs of the candidates, and each arc's place among them.
    arcs: Vec<ArcId>,
    places: ArcVec<Option<usize>>,
    blocks_with_fees: usize,
    tree: ShortestPaths,
    lengths: ArcVec<f64>,
    built: Vec<LinkId>,
}

impl<'a> Tolls<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let blocks = Vec::from_iter(instance.states.keys().flat_map(|state| instance.blocks(state)));
        let arcs = Vec::from_iter(instance.candidates.iter().flat_map(Candidate::lanes).flat_map(LinkId::arcs));
        let mut places = instance.graph().per_arc(None);
        for (place, &arc) in arcs.iter().enumerate() {
            places[arc] = Some(place);
        }
        Self {
            instance,
            blocks_with_fees: blocks.len().min(MOST_FEES / arcs.len().max(1)),
            blocks,
            arcs,
            places,
            tree: ShortestPaths::default(),
            lengths: instance.graph().per_arc(0.0),
            built: Vec::new(),
        }
    }

    fn toll_at(&self, state: StateId, resource: ResourceId) -> usize {
        state.index() * self.instance.network.resources.len() + resource.index()
    }

    fn fee_at(&self, block: usize, arc: ArcId) -> Option<usize> {
        let tolls = self.instance.states.len() * self.instance.network.resources.len();
        Some(tolls + block * self.arcs.len() + self.places[arc].filter(|_| block < self.blocks_with_fees)?)
    }

    fn capacities(&self) -> impl Iterator<Item = (StateId, ResourceId)> + use<'a> {
        let instance = self.instance;
        instance.states.keys().flat_map(|state| instance.network.resources.keys().map(move |it| (state, it)))
    }

    fn crossings(&self) -> impl Iterator<Item = (Block, ArcId)> {
        self.blocks[..self.blocks_with_fees].iter().flat_map(|&block| self.arcs.iter().map(move |&arc| (block, arc)))
    }

    /// For each price in turn: the lane that it pays, and how much of it that lane earns if it is built.
    fn limits(&self) -> impl Iterator<Item = (LinkId, f64)> {
        let instance = self.instance;
        let of_tolls =
            self.capacities().map(|(state, it)| (instance.lane_of(it), instance.resource_capacity(state, it)));
        of_tolls.chain(self.crossings().map(|(block, arc)| (arc.link(), instance.most_share(block, arc))))
    }

    /// Grows the tree of what a unit of a block pays from its source.
    fn grow(&mut self, position: usize, prices: &[f64]) {
        let (instance, block) = (self.instance, self.blocks[position]);
        let volume = instance.volume(block);
        let weight = if instance.has_detours(block) { 0.0 } else { instance.states[block.state].weight };
        for arc in instance.graph().arcs() {
            let toll = prices[self.toll_at(block.state, instance.network.resource(arc))];
            let fee = self.fee_at(position, arc).map_or(0.0, |at| prices[at] / volume);
            let is_open = instance.admits(block.state, arc, volume);
            self.lengths[arc] =
                if is_open { weight * instance.lane(arc).flow_cost + toll + fee } else { f64::INFINITY };
        }
        self.tree.grow(instance.graph(), instance.terminals(block.commodity)[0], &self.lengths);
    }

    /// What the traffic pays. Adds its use of each limit to the slopes.
    fn route(&mut self, prices: &[f64], slopes: &mut [f64]) -> f64 {
        let instance = self.instance;
        let mut paid = 0.0;
        for position in 0..self.blocks.len() {
            let block = self.blocks[position];
            self.grow(position, prices);
            for commodity in instance.members(block) {
                let volume = instance.states[block.state].volumes[commodity];
                if volume == 0.0 {
                    continue;
                }
                let (sink, mut route) = (instance.terminals(commodity)[1], Path::new());
                paid += volume * self.tree.distance(sink);
                self.tree.trace(instance.graph(), sink, &mut route);
                for arc in route {
                    slopes[self.toll_at(block.state, instance.network.resource(arc))] += volume;
                    self.fee_at(position, arc).into_iter().for_each(|at| slopes[at] += volume / instance.volume(block));
                }
            }
        }
        paid
    }
}

impl Relaxed for Tolls<'_> {
    fn prices(&self, expected: f64) -> Vec<Price> {
        let instance = self.instance;
        let usual = expected / instance.lanes.len() as f64;
        let worth = |lane: LinkId| Some(instance.lanes[lane].build_cost).filter(|&cost| cost > 0.0).unwrap_or(usual);
        let toll = |(state, resource): (StateId, ResourceId)| {
            let capacity = instance.resource_capacity(state, resource);
            let price = Price::of_limit(0.0, worth(instance.lane_of(resource)).min(expected) / capacity / SHARERS);
            if capacity.is_normal() { price } else { Price { most: 0.0, ..price } }
        };
        let fee = |(_, arc): (Block, ArcId)| Price::of_limit(0.0, worth(arc.link()).min(expected) / SHARERS);
        self.capacities().map(toll).chain(self.crossings().map(fee)).collect()
    }

    fn answer(&mut self, prices: &[f64], slopes: &mut [f64]) -> f64 {
        let instance = self.instance;
        let paid = self.route(prices, slopes);
        let mut losses = instance.network.per_link(0.0);
        for (loss, lane) in losses.iter_mut().zip(&instance.lanes) {
            *loss = lane.build_cost;
        }
        for ((lane, limit), price) in self.limits().zip(prices).filter(|(_, price)| **price > 0.0) {
            losses[lane] -= price * limit;
        }
        let best_size = |candidate: &Candidate| {
            candidate.lanes().filter(|&lane| losses[lane] < 0.0).min_by(|&a, &b| losses[a].total_cmp(&losses[b]))
        };
        self.built = instance.candidates.iter().filter_map(best_size).collect();
        let mut exists = instance.network.per_link(false);
        for (lane, exists) in exists.iter_mut_enumerated() {
            *exists = instance.lanes[lane].candidate.is_none();
        }
        self.built.iter().for_each(|&lane| exists[lane] = true);
        for ((lane, limit), slope) in self.limits().zip(slopes) {
            *slope -= if exists[lane] && limit.is_finite() { limit } else { 0.0 };
        }
        paid + losses.iter().zip(&exists).filter(|(_, exists)| **exists).map(|(loss, _)| loss).sum::<f64>()
    }

    fn built(&self) -> &[LinkId] {
        &self.built
    }

    fn certificate(&mut self, prices: &[f64]) -> Certificate {
        let instance = self.instance;
        let mut ledger = Ledger::for_a_bound(instance);
        for state in instance.states.keys().filter(|&state| instance.states[state].weight > 0.0) {
            ledger.list(state);
        }
        let mut in_turn = prices.iter().copied();
        for ((state, resource), toll) in self.capacities().zip(&mut in_turn) {
            ledger.toll(state, resource, toll);
        }
        for ((block, arc), fee) in self.crossings().zip(in_turn) {
            ledger.fee(block, None, arc, fee);
        }
        for position in 0..self.blocks.len() {
            let block = self.blocks[position];
            if instance.has_detours(block) {
                self.grow(position, prices);
                let distances = instance.graph().nodes().map(|node| (node, self.tree.distance(node)));
                let reached = Vec::from_iter(distances.filter(|(_, distance)| distance.is_finite()));
                if reached.iter().any(|&(_, distance)| distance > 0.0) {
                    ledger.potentials(block, reached.into_iter());
                }
            }
        }
        ledger.finish()
    }
}
