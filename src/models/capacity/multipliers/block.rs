//! One state's part: its routes, what they use of each resource, and its multipliers.

use super::bundle::{Bundle, Choosiness, Comparer, Piece, Rerouting, Routes};
use super::groups::{Groups, Wanted};
use super::levels::{Levels, Terms};
use super::penalty::Penalty;
use crate::graph::{ArcId, ArcVec, LaneTrees};
use crate::models::flow::{Rerouted, RouteId, RouteList, RoutePool};
use crate::models::network::{Network, ResourceId, ResourceSlice, ResourceVec, StateId};
use crate::models::sizing::Instance;
use crate::scenario::Phase;
use fearless_simd::{Level, dispatch};

/// Routes are searched with this share of the mean multipliers on top of the prices, which steadies them.
const MEAN_IN_SEARCH: f32 = 0.3;
/// A smaller mean multiplier or piece would soon be subnormal, which is slow.
const NEGLIGIBLE: f32 = 1e-15;

/// What all states read and none changes during a round.
pub struct Common<'a> {
    pub instance: &'a Instance<'a>,
    pub groups: Groups,
    pub levels: Levels,
    pub pool: RoutePool,
}

/// A thread's room to work in. Nothing is carried over from one state to the next.
pub struct Workspace<'a> {
    pub trees: LaneTrees,
    pub lengths: ArcVec<f32>,
    penalty: Penalty,
    comparer: Comparer<'a>,
    spare: Bundle,
    tolls: ResourceVec<f32>,
    first_pulls: Vec<f32>,
}

impl<'a> Workspace<'a> {
    pub fn new(network: &'a Network<'a>) -> Self {
        Self {
            trees: LaneTrees::default(),
            lengths: network.graph.per_arc(0.0),
            penalty: Penalty::default(),
            comparer: Comparer::new(network),
            spare: Bundle::default(),
            tolls: network.per_resource(0.0),
            first_pulls: Vec::new(),
        }
    }
}

/// What one round asks of every state.
pub struct Orders<'a> {
    /// The weight of the new multipliers in their mean.
    pub weight: f32,
    /// The groups whose routes are searched anew.
    pub due: &'a [usize],
    /// Added to each resource's price in the search. Without it, routes wander over the links that have no price.
    pub tie_breaks: &'a ResourceSlice<f32>,
    pub choosiness: Choosiness,
}

pub struct Block {
    pub phase: Phase,
    /// Of a unit on each arc, in a state that pays for its flow.
    flow_costs: Option<ArcVec<f32>>,
    /// The capacity that the flows need of each resource: its load over the share that it keeps.
    pub usages: ResourceVec<f32>,
    /// What a unit of capacity is worth.
    pub multipliers: ResourceVec<f32>,
    /// Their running mean, which proves a far better bound.
    pub means: ResourceVec<f32>,
    /// The resources that keep only a share of their capacity, or none.
    pub shares: Vec<(ResourceId, f64)>,
    closed: Vec<ArcId>,
    pub bundles: Vec<Bundle>,
    /// Found in this round, and not yet in the pool.
    pub fresh: RouteList,
}

impl Block {
    pub fn new(common: &Common<'_>, state: StateId, flows: &Rerouted, workspace: &mut Workspace<'_>) -> Self {
        let Common { instance, groups, levels, pool } = common;
        let network = &instance.network;
        let situation = network.situation(&instance.states[state]);
        let in_units = |cost: f64| (cost / levels.units.price) as f32;
        let flow_costs = || network.flow_costs(&instance.states[state]).into_iter().map(in_units).collect();
        let mut block = Self {
            phase: situation.phase,
            flow_costs: (instance.states[state].weight > 0.0).then(flow_costs),
            usages: network.per_resource(0.0),
            multipliers: network.per_resource(0.0),
            means: network.per_resource(0.0),
            shares: situation.shares.into_iter_enumerated().filter(|&(_, share)| share < 1.0).collect(),
            closed: network.graph.arcs().filter(|&arc| !situation.open[arc]).collect(),
            bundles: groups.all.iter().map(Bundle::empty).collect(),
            fresh: RouteList::default(),
        };
        workspace.comparer.counts_flow_costs = block.flow_costs.is_some();
        let mut routes = Routes { pool, fresh: &mut block.fresh };
        let mut loads = network.per_resource(0.0);
        for (demand, path, volume) in flows.pieces_in(network, state, &instance.states[state]) {
            network.used_by(path).for_each(|resource| loads[resource] += volume);
            let volume = ((volume / levels.units.volume) as f32).max(NEGLIGIBLE);
            let piece = Piece { route: routes.number(demand, path), volume };
            let place = groups.places[demand];
            block.bundles[place.group].push(place.member, piece, &routes, &mut workspace.comparer);
        }
        block.set_loads(&loads, levels);
        block
    }

    /// Replaces the usages, in which rounding gathers from shift to shift.
    pub fn set_loads(&mut self, loads: &ResourceSlice<f64>, levels: &Levels) {
        for (usage, load) in self.usages.iter_mut().zip(loads) {
            *usage = (load / levels.units.volume) as f32;
        }
        per_load(&self.shares, &mut self.usages.raw);
    }

    /// Takes the multipliers that the new levels give, and moves the flows to where they pay less.
    pub fn advance(&mut self, common: &Common<'_>, orders: &Orders<'_>, workspace: &mut Workspace<'_>) {
        let Common { instance, groups, levels, pool } = common;
        let network = &instance.network;
        let multipliers = self.multipliers.iter_mut().zip(&mut self.means);
        for ((multiplier, mean), (&usage, terms)) in multipliers.zip(self.usages.iter().zip(&levels.terms)) {
            *multiplier = terms.next_multiplier(*multiplier, usage);
            let next = *mean + orders.weight * (*multiplier - *mean);
            *mean = if next > NEGLIGIBLE { next } else { 0.0 };
        }
        self.set_penalty(&levels.terms, workspace);
        for &due in orders.due {
            let Workspace { trees, lengths, penalty, comparer, spare, tolls, .. } = workspace;
            for (toll, (mean, tie_break)) in tolls.iter_mut().zip(self.means.iter().zip(orders.tie_breaks)) {
                *toll = MEAN_IN_SEARCH * mean + tie_break;
            }
            per_load(&self.shares, &mut tolls.raw);
            tolls.iter_mut().zip(&penalty.pulls[..]).for_each(|(toll, pull)| *toll += pull.max(0.0));
            self.set_lengths(network, tolls, lengths);
            let group = &groups.all[due];
            let rerouting = Rerouting {
                search: group.search((network, &groups.sweeps), (self.phase, lengths), Wanted::Routes, trees),
                lengths,
                choosiness: orders.choosiness,
                routes: Routes { pool, fresh: &mut self.fresh },
                comparer,
                penalty,
            };
            let bundle = &mut self.bundles[due];
            dispatch!(Level::new(), simd => bundle.reroute(simd, group, rerouting, spare));
        }
        self.balance(&mut workspace.penalty);
        self.read_usages(&levels.terms, workspace);
    }

    /// Presses the flows under the levels on these terms, and leaves the multipliers as they are.
    pub fn press(&mut self, terms: &ResourceSlice<Terms>, passes: usize, workspace: &mut Workspace<'_>) {
        self.set_penalty(terms, workspace);
        for _ in 0..passes {
            self.balance(&mut workspace.penalty);
        }
        self.read_usages(terms, workspace);
    }

    pub fn set_lengths(&self, network: &Network<'_>, tolls: &ResourceSlice<f32>, lengths: &mut ArcVec<f32>) {
        for (arc, length) in lengths.iter_mut_enumerated() {
            *length = network.uses(arc).map(|resource| tolls[resource]).sum();
        }
        for (length, cost) in lengths.iter_mut().zip(self.flow_costs.iter().flatten()) {
            *length += cost;
        }
        for &arc in &self.closed {
            lengths[arc] = f32::INFINITY;
        }
    }

    fn balance(&mut self, penalty: &mut Penalty) {
        dispatch!(Level::new(), simd => {
            for bundle in &mut self.bundles {
                bundle.balance(simd, penalty);
            }
        });
    }

    fn set_penalty(&self, terms: &ResourceSlice<Terms>, workspace: &mut Workspace<'_>) {
        let Penalty { pulls, stiffnesses, .. } = &mut workspace.penalty;
        workspace.comparer.counts_flow_costs = self.flow_costs.is_some();
        for (arc, &cost) in self.flow_costs.iter().flat_map(|costs| costs.iter_enumerated()) {
            pulls[usize::from(workspace.comparer.cost_slot(arc))] = cost;
        }
        let (pulls, stiffnesses) = (&mut pulls[..terms.len()], &mut stiffnesses[..terms.len()]);
        let own = self.multipliers.iter().zip(&self.usages).zip(terms);
        for ((pull, stiffness), ((multiplier, usage), terms)) in pulls.iter_mut().zip(stiffnesses.iter_mut()).zip(own) {
            *pull = multiplier + terms.stiffness * (usage - terms.level);
            *stiffness = terms.stiffness;
        }
        per_load(&self.shares, pulls);
        per_load(&self.shares, stiffnesses);
        per_load(&self.shares, stiffnesses);
        workspace.first_pulls.clear();
        workspace.first_pulls.extend_from_slice(pulls);
    }

    /// The shifts have changed only the pulls, which tell how the loads have changed.
    fn read_usages(&mut self, terms: &ResourceSlice<Terms>, workspace: &mut Workspace<'_>) {
        let rises = &mut workspace.first_pulls;
        rises.iter_mut().zip(&workspace.penalty.pulls[..]).for_each(|(first, last)| *first = last - *first);
        for &(resource, share) in &self.shares {
            rises[resource.index()] *= share as f32;
        }
        for (usage, (rise, terms)) in self.usages.iter_mut().zip(rises.iter().zip(terms)) {
            *usage += rise / terms.stiffness.max(f32::MIN_POSITIVE);
        }
    }

    /// Hands the fresh routes to the pool, which had so many when they were numbered.
    pub fn share_routes(&mut self, pool: &mut RoutePool, known: usize, groups: impl Iterator<Item = usize>) {
        let fresh = std::mem::take(&mut self.fresh);
        let numbers: Vec<_> = fresh.iter().map(|(demand, path)| pool.find_or_add(demand, path)).collect();
        for group in groups.filter(|_| !numbers.is_empty()) {
            for route in self.bundles[group].routes_mut().filter(|route| route.index() >= known) {
                *route = numbers[route.index() - known];
            }
        }
    }

    /// Each route that carries anything, with how much, in the order of `Network::by_source`.
    pub fn pieces(&self, common: &Common<'_>) -> Vec<(RouteId, f32)> {
        let mut members: Vec<_> = self.bundles.iter().map(Bundle::by_member).collect();
        let mut pieces = Vec::with_capacity(self.bundles.iter().map(Bundle::piece_count).sum());
        for &demand in &common.instance.network.by_source {
            let own = members[common.groups.places[demand].group].next().into_iter().flatten();
            pieces.extend(own.filter(|piece| piece.volume > 0.0).map(|piece| (piece.route, piece.volume)));
        }
        pieces
    }
}

/// Turns figures for a unit of capacity into figures for a unit of load. A closed resource has none.
pub fn per_load(shares: &[(ResourceId, f64)], figures: &mut [f32]) {
    for &(resource, share) in shares {
        let figure = &mut figures[resource.index()];
        *figure = if share > 0.0 { (f64::from(*figure) / share) as f32 } else { 0.0 };
    }
}
