//! One period's states, with their flows and multipliers. A capacity plan has just one period.

use super::block::{Block, Common, Orders, Workspace};
use super::bound;
use super::bundle::Bundle;
use super::groups::Groups;
use super::levels::{Levels, Terms};
use super::schedule::Schedule;
use crate::models::Halt;
use crate::models::flow::{Changes, PooledFlows, Rerouted, RouteId, RoutePool, loads_of};
use crate::models::general::go_on;
use crate::models::network::{ResourceVec, StateId, StateVec};
use crate::models::sizing::{Design, Instance, Priced, ResourcePrices};
use crate::optim::Stop;
use rayon::prelude::*;
use std::sync::{Arc, Mutex, PoisonError};

/// States that take their first routes at once. Later ones find most of theirs in the pool.
const STATES_A_BATCH: usize = 32;
/// The pool is cleared of idle routes when it has grown by this factor.
const POOL_GROWTH: f64 = 1.5;
/// Before a plan is read off, the flows are pressed under the levels by a penalty this much stiffer,
const PRESSING: f32 = 20.0;
/// in so many passes.
const PRESSING_PASSES: usize = 3;
/// A link that is worth nothing breaks ties as if it were worth this share of its cost.
const LEAST_TIE_BREAK: f64 = 0.02;
/// Earlier prices say little about a link that has become more than so many times dearer.
const MOST_REPRICING: f32 = 10.0;
/// The bound is worked out in full precision once the quick search could hide this share of the gap.
const MOST_HIDDEN_GAP: f64 = 0.05;

pub struct Period<'a> {
    pub common: Common<'a>,
    pub blocks: StateVec<Block>,
    workspaces: Vec<Mutex<Workspace<'a>>>,
    tie_breaks: ResourceVec<f32>,
    /// How many routes the pool had when it was last cleared.
    routes_in_use: usize,
    stop: Stop,
}

impl<'a> Period<'a> {
    /// Starts from these flows and, if there are any, from the prices of an earlier run.
    pub fn new(
        instance: &'a Instance<'a>,
        flows: &Rerouted,
        earlier: &[ResourcePrices],
        stop: &Stop,
    ) -> Result<Self, Halt> {
        let network = &instance.network;
        let common = Common {
            instance,
            groups: Groups::new(network),
            levels: Levels::new(instance),
            pool: RoutePool::default(),
        };
        let mut it = Self {
            common,
            blocks: StateVec::new(),
            workspaces: (0..rayon::current_num_threads()).map(|_| Mutex::new(Workspace::new(network))).collect(),
            tie_breaks: network.per_resource(0.0),
            routes_in_use: 0,
            stop: stop.clone(),
        };
        let states: Vec<_> = instance.states.keys().collect();
        for batch in states.chunks(STATES_A_BATCH) {
            go_on(stop)?;
            let block =
                |&state: &StateId| in_workspace(&it.workspaces, |room| Block::new(&it.common, state, flows, room));
            let blocks: Vec<_> = batch.par_iter().map(block).collect();
            let known = it.common.pool.routes.len();
            for mut block in blocks {
                block.share_routes(&mut it.common.pool, known, 0..it.common.groups.all.len());
                it.blocks.push(block);
            }
        }
        it.routes_in_use = it.common.pool.routes.len();
        it.common.levels.cover(&it.blocks);
        if earlier.is_empty() {
            it.share_costs_evenly()
        } else {
            it.take_up(earlier)
        }
        for block in &mut it.blocks {
            block.means.clone_from(&block.multipliers);
        }
        Ok(it)
    }

    /// The states share the cost of each link that must grow.
    fn share_costs_evenly(&mut self) {
        let states = self.blocks.len() as f64;
        for level in self.common.levels.assets.iter().filter(|level| level.now > level.least) {
            let share = level.cost.min(level.ordinary_cost) / states / level.resources.len() as f64;
            for block in &mut self.blocks {
                block.multipliers.raw[level.resources.clone()].fill(share as f32);
            }
        }
    }

    /// Takes an earlier run's prices, scaled to each link's cost, which may have changed since.
    fn take_up(&mut self, earlier: &[ResourcePrices]) {
        let Common { instance, levels, .. } = &self.common;
        let network = &instance.network;
        let mut worths = network.per_asset(0.0);
        for prices in earlier {
            let block = &mut self.blocks[prices.state];
            for &(resource, price) in &prices.resources {
                let asset = network.resources[resource].asset;
                let multiplier = (price * block.share(resource) / levels.units.price) as f32;
                if levels.assets[asset].can_bind() && multiplier.is_finite() {
                    block.multipliers[resource] += multiplier;
                    worths[asset] += f64::from(multiplier);
                }
            }
        }
        for (level, worth) in levels.assets.iter().zip(worths) {
            let factor = (level.cost / worth) as f32;
            if level.now > level.least && !level.is_at_its_limit() && factor < MOST_REPRICING {
                let own = self.blocks.iter_mut().flat_map(|block| &mut block.multipliers.raw[level.resources.clone()]);
                own.for_each(|multiplier| *multiplier *= factor);
            }
        }
    }

    /// How many routes its states use beyond one for each demand.
    pub fn alternatives(&self) -> usize {
        self.blocks.iter().flat_map(|block| &block.bundles).map(Bundle::alternative_count).sum()
    }

    /// `worths` are its states' mean multipliers, summed.
    pub fn stiffen(&mut self, schedule: &Schedule, worths: &ResourceVec<f64>) {
        self.common.levels.stiffen(schedule.strength(), worths);
        self.set_tie_breaks(schedule, worths);
    }

    /// The states' part of a round, once the levels are settled.
    pub fn advance(&mut self, schedule: &Schedule) -> Result<(), Halt> {
        let due = schedule.due_groups(self.common.groups.all.len());
        let tie_breaks = std::mem::take(&mut self.tie_breaks);
        let orders =
            Orders { weight: schedule.weight(), due: &due, tie_breaks: &tie_breaks, choosiness: schedule.choosiness() };
        self.each_block(|common, _, block, room| block.advance(common, &orders, room))?;
        self.tie_breaks = tie_breaks;
        let known = self.common.pool.routes.len();
        for block in &mut self.blocks {
            block.share_routes(&mut self.common.pool, known, due.iter().copied());
        }
        if self.common.pool.routes.len() as f64 > POOL_GROWTH * self.routes_in_use as f64 {
            self.clear_pool();
        }
        Ok(())
    }

    /// In proportion to what each resource is worth over all states, and a little where that is nothing.
    fn set_tie_breaks(&mut self, schedule: &Schedule, worths: &ResourceVec<f64>) {
        let levels = &self.common.levels;
        let share = schedule.tie_break() / self.blocks.len() as f64;
        let due = levels.due_worths(worths);
        for (id, resource) in self.common.instance.network.resources.iter_enumerated() {
            let least = LEAST_TIE_BREAK * levels.assets[resource.asset].ordinary_cost;
            self.tie_breaks[id] = (share * due[id].max(least)) as f32;
        }
    }

    /// Keeps the routes in use, with those of one demand together.
    fn clear_pool(&mut self) {
        let old = std::mem::take(&mut self.common.pool).routes;
        let mut is_used = vec![false; old.len()];
        for bundle in self.blocks.iter_mut().flat_map(|block| &mut block.bundles) {
            bundle.routes_mut().for_each(|route| is_used[route.index()] = true);
        }
        let mut used: Vec<_> = RouteId::range(0..old.len()).filter(|route| is_used[route.index()]).collect();
        used.par_sort_by_cached_key(|&route| {
            let place = self.common.groups.places[old.commodity(route)];
            (place.group as u32, place.member as u32)
        });
        let mut numbers = vec![RouteId::default(); old.len()];
        for &route in &used {
            numbers[route.index()] = self.common.pool.add(old.commodity(route), old.path(route));
        }
        self.blocks.raw.par_iter_mut().flat_map_iter(|block| &mut block.bundles).for_each(|bundle| {
            bundle.routes_mut().for_each(|route| *route = numbers[route.index()]);
        });
        self.routes_in_use = used.len();
    }

    /// The plan that gives each link the most that any state uses of it.
    pub fn design(&mut self) -> Result<Option<Design>, Halt> {
        let stiffer = |terms: &Terms| {
            let mut terms = *terms;
            terms.stiffness *= PRESSING;
            terms
        };
        let terms: ResourceVec<Terms> = self.common.levels.terms.iter().map(stiffer).collect();
        self.each_block(|_, _, block, room| block.press(&terms, PRESSING_PASSES, room))?;
        self.clear_pool();

        let instance = self.common.instance;
        let network = &instance.network;
        let routes = Arc::new(self.common.pool.routes.clone());
        let read = self.each_block(|common, id, block, _| {
            let flows = PooledFlows { routes: routes.clone(), pieces: block.pieces(common) };
            let state = &instance.states[id];
            let loads = loads_of(network, flows.iter(network.routed_volumes(state)));
            block.set_loads(&loads, &common.levels);
            (Changes::All(Arc::new(flows)), network.situation(state).needs(network, &loads))
        })?;
        let (changed, mut needs): (StateVec<_>, StateVec<_>) = read.into_iter().unzip();
        let mut flows = Rerouted { usual: Arc::default(), changed };
        flows.usual = instance.flows_in(StateId::NORMAL, &flows);
        let is_over_a_limit =
            needs.iter().any(|needs| needs.iter().zip(&network.assets).any(|(&need, asset)| need > asset.most_added));
        if is_over_a_limit {
            if instance.fit_limits(&mut flows, &self.stop)?.is_some() {
                return Ok(None);
            }
            needs = instance.needs_of_all(&flows);
        }
        Ok(Some(Design { added: instance.covering(needs.iter()), flows }))
    }

    /// The prices that the mean multipliers give. `gap` says how closely they must be valued.
    pub fn priced(&mut self, schedule: &Schedule, worths: &ResourceVec<f64>, gap: f64) -> Result<Priced, Halt> {
        let instance = self.common.instance;
        let network = &instance.network;
        let due = self.common.levels.due_worths(worths);
        let blends = bound::blends(worths, &due, schedule.even_share(), self.blocks.len());
        let is_quick_enough = self.common.groups.sweeps.excess() < MOST_HIDDEN_GAP * gap;
        let payments = self.each_block(|common, state, block, room| {
            let proof = block.proof(state, &blends, &common.levels);
            (if is_quick_enough { block.paid(common, &proof, room) } else { 0.0 }, proof)
        })?;
        let (paid, proof): (Vec<f64>, Vec<_>) = payments.into_iter().unzip();
        if !is_quick_enough {
            return Ok(instance.priced(proof));
        }
        let mut worths = network.per_asset(0.0);
        for (block, prices) in self.blocks.iter().zip(&proof) {
            for &(resource, price) in &prices.resources {
                worths[network.resources[resource].asset] += price * block.share(resource);
            }
        }
        let existing = network.assets.iter().zip(&worths).filter(|&(_, &worth)| worth > 0.0);
        let existing: f64 = existing.map(|(asset, worth)| asset.capacity * worth).sum();
        Ok(Priced { proof, worths, least: paid.iter().sum::<f64>() - existing })
    }

    /// Each state stands alone, so threads change nothing.
    fn each_block<T: Send>(
        &mut self,
        work: impl Fn(&Common<'a>, StateId, &mut Block, &mut Workspace<'a>) -> T + Sync,
    ) -> Result<Vec<T>, Halt> {
        let Self { common, blocks, workspaces, stop, .. } = self;
        let unless_stopped = |(state, block): (usize, &mut Block)| {
            go_on(stop).map(|()| in_workspace(workspaces, |room| work(common, StateId::new(state), block, room)))
        };
        blocks.raw.par_iter_mut().enumerate().with_max_len(4).map(unless_stopped).collect()
    }
}

fn in_workspace<'a, T>(workspaces: &[Mutex<Workspace<'a>>], work: impl FnOnce(&mut Workspace<'a>) -> T) -> T {
    let own = &workspaces[rayon::current_thread_index().unwrap_or(0) % workspaces.len()];
    work(&mut own.lock().unwrap_or_else(PoisonError::into_inner))
}
