//! The linear relaxation on routes, by column and row generation.
//!
//! The master has a column for each route found so far, as a share of its block's volume, and only those capacity
//! and linking rows that some solution has broken. Its bounds are Lagrangian ones, worked out from the duals by
//! shortest paths, so they hold after any round.

mod master;
mod pricing;
mod rows;
mod separation;

pub use master::{Aim, Column, Master, money_for};

use super::design::Design;
use super::domain::{Domain, Valuation};
use super::instance::{Candidate, Instance};
use super::router::Router;
use super::tolerances::{CONVERGED, INTEGRALITY, UNSERVED};
use crate::models::Halt;
use crate::models::flow::Flows;
use crate::models::general::go_on;
use crate::models::network::{StateId, StateVec};
use crate::models::room::Room;
use crate::optim::{Size, Stop};
use crate::plan::solution::modernise::Certificate;
use pricing::Pricer;

/// Up to this many blocks, every failure is in the master from the start. Beyond, those that cost nothing to run
/// join it only once greedy routing fails on them.
const FEW_BLOCKS: usize = 5_000;
const FAILURES_AT_A_TIME: usize = 4;
/// How often the penalty on unserved traffic is tried and raised.
const PENALTIES: usize = 6;
/// Prices that leave this share of a block unserved settle that a domain is infeasible.
const SURELY_UNSERVED: f64 = 10.0 * UNSERVED;
/// The same with a margin that the independent check can see.
const PLAINLY_UNSERVED: f64 = 1e-4;
/// A fractional solution is near enough for branching once its value is known to this share of the gap that is left.
const ROUGH: f64 = 0.1;
/// A block's balance, its stand-in and its first route.
const BLOCK: Size = Size { variables: 2.0, rows: 1.0, terms: 3.0 };

/// Hears each better bound, and may ask for the prices that prove it.
type Listener<'a> = dyn FnMut(f64, &dyn Fn() -> Certificate) + 'a;

pub enum Ending {
    /// No plan in the domain is cheaper than the cutoff.
    Excluded,
    Solved,
    /// Rounding kept the master from settling.
    Undecided,
}

pub struct Relaxation<'a> {
    pub instance: &'a Instance<'a>,
    pub master: Master<'a>,
    pricer: Pricer<'a>,
    router: Router<'a>,
    stop: Stop,
    /// The best bound of the last solve, with the reduced costs that go with it.
    pub valuation: Valuation,
}

/// The states that the master for the least cost starts with.
pub fn first_states(instance: &Instance<'_>) -> Vec<StateId> {
    let takes_all = instance.states.len() * instance.commodity_count() <= FEW_BLOCKS;
    instance.states.keys().filter(|&state| takes_all || instance.states[state].weight > 0.0).collect()
}

impl<'a> Relaxation<'a> {
    /// The normal state comes first. `expected` is roughly what a plan costs.
    pub fn new(
        instance: &'a Instance<'a>,
        aim: Aim,
        states: &[StateId],
        expected: f64,
        stop: &Stop,
    ) -> Result<Self, Halt> {
        let blocks = states.len() * instance.commodity_count();
        Room::to_finish(stop).require(Size::default().plus(blocks as f64, BLOCK))?;
        let mut master = Master::new(instance, aim, expected);
        for &state in states {
            go_on(stop)?;
            master.activate(state);
        }
        Ok(Self {
            instance,
            master,
            pricer: Pricer::new(instance),
            router: Router::new(instance, false),
            stop: stop.clone(),
            valuation: Valuation::default(),
        })
    }

    pub fn solve(&mut self, domain: &Domain, cutoff: f64, listener: &mut Listener<'_>) -> Result<Ending, Halt> {
        self.master.restrict(domain)?;
        self.valuation = Valuation::default();
        for attempt in 0..PENALTIES {
            self.converge(cutoff, listener)?;
            if self.valuation.bound >= cutoff {
                return Ok(Ending::Excluded);
            }
            if self.master.unserved() <= UNSERVED {
                return Ok(Ending::Solved);
            }
            if self.master.aim == Aim::Overload {
                break;
            }
            if attempt == 0 && self.is_infeasible()? {
                self.valuation.bound = f64::INFINITY;
                return Ok(Ending::Excluded);
            }
            self.master.raise_penalty()?;
        }
        Ok(Ending::Undecided)
    }

    /// Column and row generation, until the bound reaches the cutoff or the master's value.
    fn converge(&mut self, cutoff: f64, listener: &mut Listener<'_>) -> Result<(), Halt> {
        loop {
            let value = self.master.solve(&self.stop)?;
            let (valuation, routes) = self.pricer.price(&self.master, &self.stop)?;
            if valuation.bound > self.valuation.bound {
                listener(valuation.bound, &|| self.pricer.certificate(&self.master));
                self.valuation = valuation;
            }
            let bound = self.valuation.bound;
            if bound >= cutoff {
                return Ok(());
            }
            go_on(&self.stop)?;
            let will_branch = cutoff.is_finite() && self.levels().is_none() && self.master.unserved() <= UNSERVED;
            let near_enough = if will_branch { ROUGH * (cutoff - value) } else { 0.0 };
            let rows_hold = !self.master.add_broken_rows();
            let has_converged = value - bound <= near_enough.max(CONVERGED * value) && self.master.aim != Aim::Overload;
            if rows_hold && has_converged {
                return Ok(());
            }
            go_on(&self.stop)?;
            if !self.master.add_routes(routes) && rows_hold {
                return Ok(());
            }
        }
    }

    /// Whether prices prove that some traffic cannot be served at any cost.
    fn is_infeasible(&mut self) -> Result<bool, Halt> {
        let of_cost = std::mem::take(&mut self.valuation);
        self.master.aim_at(Aim::Service)?;
        self.converge(SURELY_UNSERVED, &mut |_, _| {})?;
        self.master.aim_at(Aim::Cost)?;
        let of_service = std::mem::replace(&mut self.valuation, of_cost);
        Ok(of_service.bound >= UNSERVED)
    }

    /// Those prices, if there are any. For a relaxation that aims at service.
    pub fn farkas_prices(&mut self, domain: &Domain) -> Result<Option<Certificate>, Halt> {
        let mut prices = None;
        self.master.restrict(domain)?;
        self.converge(PLAINLY_UNSERVED, &mut |bound, certificate| prices = (bound >= UNSERVED).then(certificate))?;
        Ok(prices)
    }

    /// The levels of the last solution, if it is integer.
    pub fn levels(&self) -> Option<Vec<u32>> {
        let is_integer = |lane| (self.master.building(lane) - 0.5).abs() >= 0.5 - INTEGRALITY;
        let mut lanes = self.instance.candidates.iter().flat_map(Candidate::lanes);
        lanes.all(is_integer).then(|| self.instance.rounded(|lane| self.master.building(lane), 0.5))
    }

    /// The last solution as a design, splitting freely. See [`Self::complete`].
    pub fn design(&mut self, levels: &[u32]) -> Result<Option<Design>, Halt> {
        self.complete(levels, self.master.flows(self.master.values(), levels), false)
    }

    /// Makes a design of the master's flows. Failures that cost nothing to run are routed greedily where that
    /// works, since the master has no reason to keep their routes short. Where it does not work for one that is
    /// not in the master, that one joins it and there is no design.
    pub fn complete(
        &mut self,
        levels: &[u32],
        mut flows: StateVec<Flows>,
        unsplit: bool,
    ) -> Result<Option<Design>, Halt> {
        let instance = self.instance;
        let mut joined = 0;
        self.router.unsplit = unsplit;
        for state in instance.failures().filter(|&state| instance.states[state].weight == 0.0) {
            let normal = &flows[StateId::NORMAL];
            match self.router.route(levels, state, normal) {
                _ if self.stop.is_due() => return Err(Halt::Stopped),
                Ok(emergency) if !instance.doubles_up(state, normal, &emergency) => flows[state] = emergency,
                _ if self.master.is_active(state) => {}
                _ => {
                    self.master.activate(state);
                    joined += 1;
                }
            }
            if joined == FAILURES_AT_A_TIME {
                break;
            }
        }
        Ok((joined == 0).then(|| Design::new(instance, flows)))
    }

    /// The cheapest flows at these levels, splitting freely, if there are any below the cutoff.
    pub fn route(&mut self, levels: &[u32], cutoff: f64) -> Result<Option<Design>, Halt> {
        while let Ending::Solved = self.solve(&Domain::only(levels), cutoff, &mut |_, _| {})? {
            if let Some(design) = self.design(levels)? {
                return Ok(Some(design));
            }
        }
        Ok(None)
    }
}
