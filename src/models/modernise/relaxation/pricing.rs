//! The pricing problem: the routes of negative reduced cost, and the Lagrangian bound at the master's duals.
//!
//! With the capacity and linking rows priced, each commodity is on its own. A block's balances give node potentials,
//! which one tree of shortest paths lowers until no route undercuts them. A normal route then pays, in each failure,
//! the potential across its withdrawn stretches and the prices on the rest.

use super::master::{Aim, Master};
use super::rows::Row;
use crate::graph::{ArcId, ArcSlice, ArcVec, LinkId, LinkVec, NodeId, NodeVec, ShortestPaths};
use crate::models::Halt;
use crate::models::general::go_on;
use crate::models::modernise::certificate::Ledger;
use crate::models::modernise::domain::Valuation;
use crate::models::modernise::instance::{Block, Instance};
use crate::models::modernise::tolerances::{LEAST_SAVING, SUM};
use crate::models::network::{Path, StateId, StateVec};
use crate::optim::Stop;
use crate::plan::solution::modernise::Certificate;
use rustc_hash::FxHashMap;

pub type Routes = Vec<(Block, Path)>;

/// What the duals mean.
impl Master<'_> {
    /// What a capacity or linking row charges for one unit of its left side.
    fn charge(&self, row: usize) -> f64 {
        (-self.dual(row)).max(0.0)
    }

    /// What a capacity row charges for a unit of volume.
    fn toll(&self, row: usize) -> f64 {
        self.charge(row) * self.rows.scales[row].weight
    }

    /// A block's nodes with their potentials, for all of its volume.
    fn potentials(&self, block: Block) -> impl Iterator<Item = (NodeId, f64)> + Clone {
        self.rows.of(block).balances.iter().map(|&(node, row)| (node, row.map_or(0.0, |row| self.dual(row))))
    }

    /// The same, shifted so that the lowest is zero.
    fn raised_potentials(&self, block: Block) -> impl Iterator<Item = (NodeId, f64)> + Clone {
        let lowest = self.potentials(block).map(|(_, potential)| potential).fold(0.0, f64::min);
        self.potentials(block).map(move |(node, potential)| (node, potential - lowest))
    }

    /// Whether a route of this price has a reduced cost below zero.
    fn saves(&self, price: f64, potential: f64) -> bool {
        price < potential - LEAST_SAVING * self.unit() - SUM * potential.abs()
    }

    /// The blocks that have anything to route.
    fn priced_blocks(&self, state: StateId) -> impl Iterator<Item = Block> {
        self.instance.blocks(state).filter(|&block| !self.rows.of(block).balances.is_empty())
    }

    /// The lanes' part of the bound.
    fn value_lanes(&self) -> Valuation {
        let instance = self.instance;
        let reduced_cost = |lane: LinkId| {
            let cost = if self.aim == Aim::Cost { instance.lanes[lane].build_cost } else { 0.0 };
            let earnings = self.rows.of_lane[lane].iter().map(|&row| self.charge(row) * self.rows.scales[row].limit);
            cost - earnings.sum::<f64>()
        };
        let valuation = Valuation { bound: 0.0, reduced_costs: instance.lanes.keys().map(reduced_cost).collect() };
        let in_service = instance.lanes.keys().filter(|&lane| instance.lanes[lane].candidate.is_none());
        let chosen =
            (0..instance.candidates.len()).map(|candidate| valuation.least(instance, candidate, self.domain()));
        Valuation { bound: in_service.map(|lane| valuation.reduced_costs[lane]).chain(chosen).sum(), ..valuation }
    }
}

/// One round's prices.
struct Prices<'a> {
    master: &'a Master<'a>,
    /// For each state in the master, the price of a unit of volume on each arc.
    tolls: StateVec<ArcVec<f64>>,
    /// The same with the flow cost, and infinite where the arc is closed.
    unit_lengths: StateVec<ArcVec<f64>>,
    /// At every node, of the blocks that have detours.
    potentials: FxHashMap<Block, NodeVec<f64>>,
}

impl<'a> Prices<'a> {
    fn new(master: &'a Master<'a>) -> Self {
        let instance = master.instance;
        let empty: StateVec<ArcVec<f64>> = vec![ArcVec::new(); instance.states.len()].into();
        let mut prices = Self { master, tolls: empty.clone(), unit_lengths: empty, potentials: FxHashMap::default() };
        for &state in &master.rows.active {
            let condition = &instance.states[state];
            let weight = if master.aim == Aim::Cost { condition.weight } else { 0.0 };
            let toll =
                |arc| master.rows.capacity(state, instance.network.resource(arc)).map_or(0.0, |row| master.toll(row));
            let length = |(arc, toll): (ArcId, &f64)| {
                let lane = instance.lane(arc);
                let is_open = condition.shares[arc] > 0.0 && master.domain().allows(lane);
                if is_open { weight * lane.flow_cost + toll } else { f64::INFINITY }
            };
            prices.tolls[state] = instance.graph().arcs().map(toll).collect();
            prices.unit_lengths[state] = prices.tolls[state].iter_enumerated().map(length).collect();
        }
        prices
    }

    /// What all of a block pays on each arc.
    fn set_lengths(&self, block: Block, lengths: &mut ArcSlice<f64>) {
        let master = self.master;
        let volume = master.instance.volume(block);
        let is_elastic = master.aim == Aim::Overload;
        for ((arc, length), unit) in lengths.iter_mut_enumerated().zip(&self.unit_lengths[block.state]) {
            let is_wide_enough = is_elastic || master.instance.admits(block.state, arc, volume);
            *length = if is_wide_enough { volume * unit } else { f64::INFINITY };
        }
        for &(arc, row) in &master.rows.of(block).linking {
            lengths[arc] += master.charge(row);
        }
    }
}

/// The multiplier that dual ascent gives a linking row which the master lacks.
struct Fee {
    block: Block,
    arc: ArcId,
    amount: f64,
}

pub struct Pricer<'a> {
    instance: &'a Instance<'a>,
    tree: ShortestPaths,
    lengths: ArcVec<f64>,
    /// Grows against the arcs, over lengths that include what is spare.
    back: ShortestPaths,
    back_lengths: ArcVec<f64>,
    /// How much more each lane could charge before building it would pay.
    spare: LinkVec<f64>,
    /// Of the last round.
    fees: Vec<Fee>,
}

impl<'a> Pricer<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        Self {
            instance,
            tree: ShortestPaths::default(),
            lengths: instance.graph().per_arc(f64::INFINITY),
            back: ShortestPaths::default(),
            back_lengths: instance.graph().per_arc(f64::INFINITY),
            spare: LinkVec::new(),
            fees: Vec::new(),
        }
    }

    pub fn price(&mut self, master: &Master<'_>, stop: &Stop) -> Result<(Valuation, Routes), Halt> {
        let instance = self.instance;
        let mut prices = Prices::new(master);
        let mut valuation = master.value_lanes();
        let spare = |lane: LinkId| {
            let least =
                instance.lanes[lane].candidate.map(|candidate| valuation.least(instance, candidate, master.domain()));
            least.map_or(0.0, |least| (valuation.reduced_costs[lane] - least).max(0.0))
        };
        let spare: LinkVec<f64> = instance.lanes.keys().map(spare).collect();
        self.spare.raw.clone_from(&spare.raw);
        self.fees.clear();

        // The normal state pays most, so it goes first unless it needs the failures' potentials.
        let (normal, failures) = master.rows.active.split_at(1);
        let order = if instance.is_local { [failures, normal] } else { [normal, failures] };
        let mut routes = Routes::new();
        for block in order.into_iter().flatten().flat_map(|&state| master.priced_blocks(state)) {
            go_on(stop)?;
            prices.set_lengths(block, &mut self.lengths);
            valuation.bound += match instance.has_detours(block) {
                true => self.price_detours(&mut prices, block, &mut routes),
                false => self.price_end_to_end(&prices, block, &mut routes),
            };
        }
        for (lane, cost) in valuation.reduced_costs.iter_mut_enumerated() {
            *cost -= spare[lane] - self.spare[lane];
        }
        Ok((valuation, routes))
    }

    /// Every multiplier of the last round.
    pub fn certificate(&self, master: &Master<'_>) -> Certificate {
        let instance = self.instance;
        let is_for_a_bound = master.aim == Aim::Cost;
        let mut ledger =
            if is_for_a_bound { Ledger::for_a_bound(instance) } else { Ledger::for_infeasibility(instance) };
        for (position, (&row, _)) in master.lp.rows().enumerate() {
            match row {
                Row::Capacity { state, resource } => ledger.toll(state, resource, master.toll(position)),
                Row::Linking { block, arc, opposed } => ledger.fee(block, opposed, arc, master.charge(position)),
                Row::Choice { .. } | Row::Balance { .. } => {}
            }
        }
        for fee in &self.fees {
            ledger.fee(fee.block, None, fee.arc, fee.amount);
        }
        for &state in &master.rows.active {
            if !is_for_a_bound || instance.states[state].weight > 0.0 {
                ledger.list(state);
            }
            for block in master.priced_blocks(state).filter(|&block| instance.has_detours(block)) {
                let potentials = master.raised_potentials(block);
                if potentials.clone().any(|(_, potential)| potential > 0.0) {
                    let volume = instance.volume(block);
                    ledger.potentials(block, potentials.map(|(node, potential)| (node, potential / volume)));
                }
            }
        }
        ledger.finish()
    }

    /// Prices a lone commodity that keeps no flow. Returns its part of the bound.
    fn price_end_to_end(&mut self, prices: &Prices<'_>, block: Block, routes: &mut Routes) -> f64 {
        let master = prices.master;
        let graph = self.instance.graph();
        let [source, sink] = self.instance.terminals(block.commodity);
        let moved_to_ends = self.add_failures(prices, block);
        let rebate = self.clip_lengths();
        let potential = master.potentials(block).last().map_or(0.0, |(_, potential)| potential) - moved_to_ends;
        self.tree.grow(graph, source, &self.lengths);
        if !master.saves(self.tree.distance(sink), potential) {
            return rebate + self.tree.distance(sink);
        }
        for (arc, length) in self.lengths.iter_enumerated() {
            self.back_lengths[arc.reversed()] = length + self.spare[arc.link()];
        }
        self.back.grow(graph, sink, &self.back_lengths);
        let paid = potential.min(self.back.distance(source));
        self.ascend(block, paid);
        if master.saves(paid, potential) {
            let mut way_back = Path::new();
            self.back.trace(graph, source, &mut way_back);
            let route: Path = way_back.into_iter().rev().map(ArcId::reversed).collect();
            self.add_detours(prices, block, &route, routes);
            routes.push((block, route));
        }
        rebate + paid
    }

    /// A step of dual ascent: charges lanes just so much of what they have spare that no route costs below `paid`.
    /// Without it, every route over a lane that is not built would look free until it had been tried.
    fn ascend(&mut self, block: Block, paid: f64) {
        let graph = self.instance.graph();
        let label = |node: NodeId| self.tree.distance(node).max(paid - self.back.distance(node)).min(paid);
        for arc in graph.arcs() {
            let spare = &mut self.spare[arc.link()];
            if *spare > 0.0 {
                let amount = (label(graph.head(arc)) - label(graph.tail(arc)) - self.lengths[arc]).min(*spare);
                if amount > 0.0 {
                    *spare -= amount;
                    self.fees.push(Fee { block, arc, amount });
                }
            }
        }
    }

    /// Adds to a normal block's lengths what each failure charges. Potentials are moved from the withdrawn arcs to
    /// the others and to the ends. Returns what is due between the ends.
    fn add_failures(&mut self, prices: &Prices<'_>, block: Block) -> f64 {
        let instance = self.instance;
        let graph = instance.graph();
        let master = prices.master;
        let mut moved_to_ends = 0.0;
        for keeper in master.rows.keepers(block) {
            let withdrawn = &instance.states[keeper.block.state].withdrawn;
            let tolls = &prices.tolls[keeper.block.state];
            let share = keeper.volume / instance.volume(keeper.block);
            let potentials = prices.potentials.get(&keeper.block);
            let rise = |[from, to]: [NodeId; 2]| potentials.map_or(0.0, |at| share * (at[to] - at[from]));
            for (arc, length) in self.lengths.iter_mut_enumerated() {
                if !withdrawn[arc.link()] {
                    *length += keeper.volume * tolls[arc] - rise([graph.tail(arc), graph.head(arc)]);
                }
            }
            for &(arc, row) in master.rows.of(keeper.block).linking.iter().filter(|(arc, _)| !withdrawn[arc.link()]) {
                self.lengths[arc] += share * master.charge(row);
            }
            moved_to_ends += rise(instance.terminals(block.commodity));
        }
        moved_to_ends
    }

    /// Raises lengths below zero to zero, and returns their sum. There are some only where the failures'
    /// probabilities sum to over 1.
    fn clip_lengths(&mut self) -> f64 {
        self.lengths.iter_mut().filter(|length| **length < 0.0).map(std::mem::take).sum()
    }

    /// Prices any other block, between any two of its nodes. Returns its part of the bound.
    fn price_detours(&mut self, prices: &mut Prices<'_>, block: Block, routes: &mut Routes) -> f64 {
        let instance = self.instance;
        let graph = instance.graph();
        let master = prices.master;
        let stated = master.raised_potentials(block);
        let mut potentials = graph.per_node(stated.clone().map(|(_, potential)| potential).fold(0.0, f64::max));
        for (node, potential) in stated.clone() {
            potentials[node] = potential;
        }
        self.tree.grow_from_many(
            graph,
            potentials.iter_enumerated().map(|(node, &start)| (node, start)),
            &self.lengths,
        );
        for (node, _) in stated.filter(|&(node, potential)| master.saves(self.tree.distance(node), potential)) {
            routes.push((block, self.trace(node)));
        }
        for (node, potential) in potentials.iter_mut_enumerated() {
            *potential = self.tree.distance(node);
        }
        let due = |commodity| {
            let [source, sink] = instance.terminals(commodity);
            instance.states[block.state].volumes[commodity] * (potentials[sink] - potentials[source])
        };
        let paid = instance.members(block).map(due).sum::<f64>() / instance.volume(block);
        prices.potentials.insert(block, potentials);
        paid
    }

    /// Gives a new normal route a way round each stretch whose ends are new, without which it could not be used.
    fn add_detours(&mut self, prices: &Prices<'_>, block: Block, route: &[ArcId], routes: &mut Routes) {
        let instance = self.instance;
        let rows = &prices.master.rows;
        for keeper in rows.keepers(block).map(|keeper| keeper.block) {
            let is_known = |node: &NodeId| rows.of(keeper).balances.iter().any(|(known, _)| known == node);
            for [from, to] in instance.stretches(keeper.state, route).filter(|ends| !ends.iter().all(is_known)) {
                prices.set_lengths(keeper, &mut self.lengths);
                self.tree.grow(instance.graph(), from, &self.lengths);
                let detour = self.trace(to);
                if !detour.is_empty() {
                    routes.push((keeper, detour));
                }
            }
        }
    }

    fn trace(&self, node: NodeId) -> Path {
        let mut route = Path::new();
        self.tree.trace(self.instance.graph(), node, &mut route);
        route
    }
}
