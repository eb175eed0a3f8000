//! What a model takes for each of its states, in memory and in time.
//!
//! A plan holds a route for each demand in each state. Writing those out and checking them comes after the search,
//! and cannot be cut short, so a run sets memory and time aside for it beforehand.

#[cfg(test)]
mod tests;

use super::flow::Flows;
use super::monitor::Monitor;
use super::network::{CommodityVec, Network, State, StateVec};
use super::{Halt, describe, require_valid};
use crate::optim::{Memory, Stop};
use crate::scenario::{Failure, Scenario};
use std::hint::black_box;
use std::time::Instant;

/// A state's name and what it hits, in the solver, the results and the check.
const BYTES_A_STATE: f64 = 800.0;
/// A route in [`Flows`], and each arc of it.
const BYTES_A_ROUTE: f64 = 24.0;
const BYTES_AN_ARC: f64 = 4.0;
/// A route's number and volume in a plan, and a little for the routes that only this state has.
const BYTES_A_FLOW: f64 = 18.0;
/// A demand that is cut off, by name and with its links.
const BYTES_A_CUT_OFF: f64 = 200.0;
/// A row of a result table that names a route's links and nodes, and each name in it.
const BYTES_A_ROW: f64 = 400.0;
const BYTES_A_NAME: f64 = 16.0;
const BYTES_A_NUMBER: f64 = 8.0;
/// Restoration holds the routes that a failure breaks: each is longer than the working path, and a failure may hit
/// several links.
const RESTORED_OVER_MEAN_LOAD: f64 = 3.0;
/// The results and the check of a state take as long as so many passes over its routes, as measured.
const CLOSING_PASSES: f64 = 12.0;
/// The same where detours must be joined up with what stays put, and listed.
const PASSES_WITH_DETOURS: f64 = 130.0;
/// Where a state has prices, the results search for its cheapest routes, and the check does so more slowly.
const SEARCHES_A_PRICED_STATE: f64 = 5.0;
/// Checking a proof takes no more than about this share of the time that it took to find.
const PRICING_SHARE: f64 = 0.2;
/// To fill a row of a result table with a route, and to read it back in the check.
const SECONDS_A_ROW: f64 = 2.5e-6;
/// A pass is timed so often, and the quickest counts.
const TIMINGS: usize = 3;

/// For one state.
#[derive(Clone, Copy, Default)]
pub struct Footprint {
    /// The least that the search holds.
    held: f64,
    /// What the results and the check add to that.
    closing_bytes: f64,
    /// Their time on one thread.
    closing_seconds: f64,
    /// What they may take besides, if the search goes on for long enough to price the state.
    pricing_seconds: f64,
}

/// The demands on their shortest routes in the normal state, as a sample of them all. It is timed on this machine.
struct Sample {
    links: f64,
    routes: f64,
    arcs: f64,
    /// To find those routes.
    search_seconds: f64,
    /// To go over them and over each link once.
    pass_seconds: f64,
}

impl Sample {
    fn bytes(&self) -> f64 {
        BYTES_A_ROUTE * self.routes + BYTES_AN_ARC * self.arcs
    }

    /// Of a model that keeps such routes, and a figure for each link, in every state.
    fn in_every_state(&self) -> Footprint {
        Footprint {
            held: self.bytes() + BYTES_A_NUMBER * self.links,
            closing_bytes: BYTES_A_FLOW * self.routes + BYTES_A_NUMBER * self.links,
            closing_seconds: CLOSING_PASSES * self.pass_seconds,
            pricing_seconds: SEARCHES_A_PRICED_STATE * self.search_seconds,
        }
    }

    fn of(network: &Network<'_>) -> Self {
        let normal = State::default();
        let demands = network.scenario.demands.len();
        let each: CommodityVec<f64> = network.commodities.keys().map(|it| f64::from(it.index() < demands)).collect();
        let started = Instant::now();
        let flows = Flows::shortest(network, &network.situation(&normal), &each);
        let search_seconds = started.elapsed().as_secs_f64();
        let time_a_pass = |_| {
            let started = Instant::now();
            black_box((network.situation(&normal), network.routed_volumes(&normal), flows.loads(network)));
            started.elapsed().as_secs_f64()
        };
        Self {
            links: network.scenario.links.len() as f64,
            routes: flows.iter().count() as f64,
            arcs: flows.iter().map(|(_, path, _)| path.len() as f64).sum(),
            search_seconds,
            pass_seconds: (0..TIMINGS).map(time_a_pass).fold(f64::INFINITY, f64::min),
        }
    }
}

impl Footprint {
    /// Of the scenario's own model.
    fn of_plan(network: &Network<'_>) -> Self {
        describe(network.scenario.settings.model).footprint.map_or_else(Self::default, |footprint| footprint(network))
    }

    pub fn of_capacity(network: &Network<'_>) -> Self {
        match network.scenario.settings.routes_by_metrics() {
            true => Self::of_survey(network),
            false => Sample::of(network).in_every_state(),
        }
    }

    /// Each failure is a state in every period.
    pub fn of_expansion(network: &Network<'_>) -> Self {
        let Self { held, closing_bytes, closing_seconds, pricing_seconds } = Self::of_capacity(network);
        let periods = network.scenario.periods.len() as f64;
        Self {
            held: periods * held,
            closing_bytes: periods * closing_bytes,
            closing_seconds: periods * closing_seconds,
            pricing_seconds: periods * pricing_seconds,
        }
    }

    /// Every future has a price on every link, which is its flow cost.
    pub fn of_stochastic(network: &Network<'_>) -> Self {
        let each = Sample::of(network).in_every_state();
        Self { closing_seconds: each.closing_seconds + each.pricing_seconds, pricing_seconds: 0.0, ..each }
    }

    pub fn of_restoration(network: &Network<'_>) -> Self {
        let sample = Sample::of(network);
        let broken_share = RESTORED_OVER_MEAN_LOAD * sample.arcs / (sample.routes * sample.links).max(1.0);
        Self { held: broken_share.min(1.0) * sample.bytes(), ..sample.in_every_state() }
    }

    pub fn of_modernise(network: &Network<'_>) -> Self {
        let scenario = network.scenario;
        let sample = Sample::of(network);
        let consumers = scenario.supplies.iter().filter(|supply| supply.amount < 0.0).count() as f64;
        let route_length = (scenario.nodes.len() as f64).sqrt();
        let product_routes = consumers * (BYTES_A_ROW + 2.0 * BYTES_A_NAME * route_length);
        let is_local = scenario.settings.surroundings.is_some_and(f64::is_finite);
        let spelt_out = BYTES_A_NUMBER * (2.0 * sample.links + sample.routes + consumers);
        let passes = if is_local { PASSES_WITH_DETOURS } else { CLOSING_PASSES };
        Self {
            held: spelt_out + if is_local { 0.0 } else { sample.bytes() },
            closing_bytes: BYTES_A_FLOW * sample.routes + product_routes,
            closing_seconds: passes * sample.pass_seconds + SECONDS_A_ROW * consumers,
            pricing_seconds: 0.0,
        }
    }

    /// Of routing all traffic afresh in each state, for the cost alone.
    pub fn of_quote(network: &Network<'_>) -> Self {
        Self { held: Sample::of(network).in_every_state().held, ..Self::default() }
    }

    /// Of `check`, or of a plan on the shortest routes. Either keeps each link's utilisation in each state, and routes for the first states only.
    pub fn of_survey(network: &Network<'_>) -> Self {
        Self { held: BYTES_A_NUMBER * network.links.len() as f64, ..Self::default() }
    }

    fn memory(self) -> Memory {
        Memory::bytes(BYTES_A_STATE + self.held + self.closing_bytes)
    }

    pub fn memory_for(self, states: usize) -> Memory {
        Memory::bytes(self.memory().bytes * states as f64)
    }

    /// The normal state and the failures that the settings ask for, if there is room for them all.
    pub fn failures(self, scenario: &Scenario, stop: &Stop) -> Result<Vec<Failure>, Halt> {
        scenario.states_within(self.memory(), stop.memory()).map_err(Halt::Failed)
    }

    /// What must stay free for the results of so many states.
    pub fn closing_memory(self, states: usize) -> Memory {
        Memory::bytes((BYTES_A_STATE + self.closing_bytes) * states as f64)
    }

    /// Sets aside what it takes to end a run with so many states.
    fn reserve(self, states: usize, links: usize, monitor: &mut Monitor<'_>) {
        // A vertex of the master has prices in no more states than there are links, and gets there only in time.
        let pricing = on_all_threads(self.pricing_seconds * states.min(links) as f64);
        let pricing = pricing.min(PRICING_SHARE * monitor.stop.seconds_left());
        monitor.reserve(on_all_threads(self.closing_seconds * states as f64) + pricing, self.closing_memory(states));
    }
}

fn on_all_threads(seconds: f64) -> f64 {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    seconds / rayon::current_num_threads().min(cores) as f64
}

impl Network<'_> {
    /// The normal state and each failure, for a plan. Sets aside what it will take to write that out and check it.
    pub fn states_to_plan_for(&self, monitor: &mut Monitor<'_>) -> Result<StateVec<State>, Halt> {
        let footprint = Footprint::of_plan(self);
        let failures = footprint.failures(self.scenario, &monitor.stop)?;
        footprint.reserve(failures.len(), self.links.len(), monitor);
        let states = self.states(&failures, &monitor.stop)?;
        let cut_off: usize = states.iter().map(|state| state.cut_off.len()).sum();
        monitor.reserve(0.0, Memory::bytes(BYTES_A_CUT_OFF * cut_off as f64));
        Ok(states)
    }

    /// The same for a model that is only written out.
    pub fn states_to_export(&self) -> Result<StateVec<State>, Halt> {
        let stop = Stop::default();
        // No such model has less than a variable for each arc in each state.
        let least = Footprint { held: BYTES_A_NUMBER * self.graph.arc_count() as f64, ..Footprint::default() };
        self.states(&least.failures(self.scenario, &stop)?, &stop)
    }

    /// Refuses more futures than there is room for, and sets aside what it will take to write out their plan.
    pub fn reserve_for_futures(&self, monitor: &mut Monitor<'_>) -> Result<(), Halt> {
        let footprint = Footprint::of_plan(self);
        let futures = self.scenario.futures.len();
        let room = monitor.stop.require_memory(footprint.memory_for(futures));
        room.map_err(|shortage| Halt::Failed(format!("a plan for {futures} futures {shortage}; use fewer futures")))?;
        footprint.reserve(futures, self.links.len(), monitor);
        Ok(())
    }
}

/// Says why a solve would refuse this scenario's failures for want of memory, if it would.
pub fn require_room_for_failures(scenario: &Scenario) -> Result<(), String> {
    let model = scenario.settings.model;
    let routes_each_failure = describe(model).footprint.is_some() && !model.rules().weighs_futures;
    if !routes_each_failure || require_valid(scenario).is_err() {
        return Ok(());
    }
    let each = Footprint::of_plan(&Network::new(scenario)).memory();
    scenario.states_within(each, Memory::available()).map(drop)
}
