//! The linear relaxation on routes, which grows by the routes that pay and the rows that are broken.
//!
//! Its bounds are worked out afresh from the prices by shortest paths, so they hold after any round.

mod growth;
mod master;
mod pricing;
mod rows;

pub use master::{Aim, Column, Master, money_for};
pub use pricing::Valuation;

use super::design::Design;
use super::domain::Domain;
use super::problem::Problem;
use super::router::Router;
use crate::models::Halt;
use crate::models::flow::Flows;
use crate::models::general::go_on;
use crate::models::room::Room;
use crate::optim::{Size, Stop};
use pricing::Pricer;

/// Up to this many blocks, every failure is in the program from the start. Beyond, those that cost nothing to run
/// join it only once greedy routing fails on them.
const FEW_BLOCKS: usize = 5_000;
const FAILURES_AT_A_TIME: usize = 4;
/// A share of a block that is rounding.
const UNSERVED: f64 = 1e-9;
/// How far a level may be from whole.
pub const WHOLE: f64 = 1e-9;
/// A fractional solution is near enough for branching once its value is known to this share of the gap that is left.
const ROUGH: f64 = 0.1;
/// A block's balance, its stand-in and its first route.
const BLOCK: Size = Size { variables: 2.0, rows: 1.0, terms: 3.0 };

pub enum Ending {
    /// No plan in the domain is cheaper than the cutoff.
    Excluded,
    Solved,
    /// Rounding kept the program from settling.
    Undecided,
}

pub struct Relaxation<'a> {
    problem: &'a Problem<'a>,
    pub master: Master<'a>,
    pricer: Pricer<'a>,
    router: Router<'a>,
    stop: Stop,
    /// The best bound of the last solve, with the reduced costs that go with it.
    pub valuation: Valuation,
}

/// The states that the program for the least cost starts with.
pub fn first_states(problem: &Problem<'_>) -> Vec<usize> {
    let takes_all = problem.states.len() * problem.streams.len() <= FEW_BLOCKS;
    (0..problem.states.len()).filter(|&state| takes_all || problem.states[state].weight > 0.0).collect()
}

impl<'a> Relaxation<'a> {
    /// The normal state comes first. `expected` is roughly what a plan costs.
    pub fn new(problem: &'a Problem<'a>, aim: Aim, states: &[usize], expected: f64, stop: &Stop) -> Result<Self, Halt> {
        Room::to_finish(stop).require(Size::default().plus((states.len() * problem.streams.len()) as f64, BLOCK))?;
        let mut master = Master::new(problem, aim, expected)?;
        for &state in states {
            go_on(stop)?;
            master.activate(state);
        }
        let (pricer, router) = (Pricer::new(problem), Router::new(problem, false));
        Ok(Self { problem, master, pricer, router, stop: stop.clone(), valuation: Valuation::default() })
    }

    /// Solves it within a domain, telling the listener of each better bound.
    pub fn solve(&mut self, domain: &Domain, cutoff: f64, listener: &mut dyn FnMut(f64)) -> Result<Ending, Halt> {
        self.master.restrict(domain)?;
        self.valuation = Valuation::default();
        for attempt in 0..6 {
            self.converge(domain, cutoff, listener)?;
            if self.valuation.bound >= cutoff {
                return Ok(Ending::Excluded);
            } else if self.master.unserved() <= UNSERVED {
                return Ok(Ending::Solved);
            } else if self.master.aim == Aim::Overload {
                break;
            } else if attempt == 0 && self.is_infeasible(domain)? {
                self.valuation.bound = f64::INFINITY;
                return Ok(Ending::Excluded);
            }
            self.master.raise_penalty()?;
        }
        Ok(Ending::Undecided)
    }

    fn converge(&mut self, domain: &Domain, cutoff: f64, listener: &mut dyn FnMut(f64)) -> Result<(), Halt> {
        loop {
            let value = self.master.solve(&self.stop)?;
            let (valuation, routes) = self.pricer.price(&self.master, domain, &self.stop)?;
            if valuation.bound > self.valuation.bound {
                listener(valuation.bound);
                self.valuation = valuation;
            }
            let bound = self.valuation.bound;
            if bound >= cutoff {
                return Ok(());
            }
            go_on(&self.stop)?;
            let is_rough = cutoff.is_finite() && self.levels().is_none() && self.master.unserved() <= UNSERVED;
            let enough = if is_rough { ROUGH * (cutoff - value) } else { 0.0 };
            let holds = !self.master.add_broken_rows();
            if holds && value - bound <= enough.max(1e-10 * value) && self.master.aim != Aim::Overload {
                return Ok(());
            }
            go_on(&self.stop)?;
            if !self.master.add_routes(routes) && holds {
                return Ok(());
            }
        }
    }

    /// Whether prices prove that some traffic cannot be served at any cost.
    fn is_infeasible(&mut self, domain: &Domain) -> Result<bool, Halt> {
        let saved = std::mem::take(&mut self.valuation);
        self.master.aim_at(Aim::Service)?;
        self.converge(domain, 10.0 * UNSERVED, &mut |_| {})?;
        self.master.aim_at(Aim::Cost)?;
        Ok(std::mem::replace(&mut self.valuation, saved).bound >= UNSERVED)
    }

    /// The levels of the last solution, if they are all whole.
    pub fn levels(&self) -> Option<Vec<u32>> {
        let is_whole = |lane: usize| (self.master.building(lane) - 0.5).abs() >= 0.5 - WHOLE;
        self.problem
            .candidates
            .iter()
            .cloned()
            .flatten()
            .all(is_whole)
            .then(|| self.problem.rounded(|lane| self.master.building(lane), 0.5))
    }

    /// Makes a design of the program's flows. Failures that cost nothing to run are routed greedily where that
    /// works, since the program has no reason to keep their routes short. Where it does not work for one that is
    /// not in the program, that one joins it and there is no design.
    pub fn complete(&mut self, levels: &[u32], mut flows: Vec<Flows>, unsplit: bool) -> Result<Option<Design>, Halt> {
        let (problem, mut joined) = (self.problem, 0);
        self.router.unsplit = unsplit;
        for state in (1..flows.len()).filter(|&state| problem.states[state].weight == 0.0) {
            match self.router.route(levels, state, &flows[0]) {
                _ if self.stop.is_due() => return Err(Halt::Stopped),
                Ok(emergency) if !problem.doubles_up(state, &flows[0], &emergency) => flows[state] = emergency,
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
        Ok((joined == 0).then(|| Design::new(problem, flows)))
    }

    /// The cheapest flows at these levels, splitting freely, if there are any below the cutoff.
    pub fn route(&mut self, levels: &[u32], cutoff: f64) -> Result<Option<Design>, Halt> {
        while let Ending::Solved = self.solve(&Domain::only(levels), cutoff, &mut |_| {})? {
            if let Some(design) = self.complete(levels, self.master.flows(levels), false)? {
                return Ok(Some(design));
            }
        }
        Ok(None)
    }
}
