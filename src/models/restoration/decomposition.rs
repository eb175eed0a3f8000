//! The method `auto`: working paths are generated from prices, and restoration is replaced by cuts.
//!
//! Each round solves the master, prices paths for a lower bound, and tests a point between the master's optimum and
//! the best plan in every state. A state that does not fit gives a cut; the routes of all states give a plan.

use super::aim::{Aim, Valued};
use super::master::{Cut, Master, Point};
use super::prices::{Offer, Pricer, Prices, Proof, Request};
use super::problem::Problem;
use super::tester::Tester;
use crate::models::Halt;
use crate::models::flow::Flows;
use crate::models::general::go_on;
use crate::models::monitor::Stall;
use crate::optim::Stop;
use crate::plan;

/// Steps of search for each demand in an ordinary round, and the most that memory allows.
const QUICK_EFFORT: usize = 30;
const MOST_EFFORT: usize = 4_000_000;
/// How far from the master's optimum towards the best plan a test lies.
const CAUTION: f64 = 0.5;

pub struct Decomposition<'a> {
    problem: &'a Problem<'a>,
    aim: &'a Aim,
    pricer: Pricer<'a>,
    pub master: Master<'a>,
    pub best: Valued,
    pub proof: Proof,
    /// The best plan as a point of the master.
    inner: Point,
    tester: Tester<'a>,
    /// Whether the last test passed, so that the next one tries the master's own optimum.
    is_bold: bool,
    /// Whether the last round found no path and no cut, so that only a deeper search can help.
    is_stuck: bool,
    deep_effort: usize,
}

impl<'a> Decomposition<'a> {
    pub fn new(problem: &'a Problem<'a>, aim: &'a Aim, pricer: Pricer<'a>, start: Valued) -> Result<Self, Halt> {
        let mut master = Master::new(problem, aim.eased_for(&start))?;
        let mut inner = Point { volumes: vec![Vec::new(); problem.volumes.len()], values: start.values.clone() };
        for (demand, path, volume) in start.design.working.iter() {
            master.add_path(demand, path)?;
            inner.volumes[demand].push(volume);
        }
        Ok(Self {
            problem,
            aim,
            pricer,
            master,
            tester: Tester::new(problem, start.design.clone()),
            best: start,
            proof: Proof::trivial(problem, aim),
            inner,
            is_bold: false,
            is_stuck: false,
            deep_effort: 1000,
        })
    }

    pub fn gap(&self) -> f64 {
        plan::gap(self.best.objective, self.proof.bound.min(self.best.objective))
    }

    /// Runs until `is_done`, which is asked after each round, or until rounding leaves nothing to gain.
    pub fn run(&mut self, stop: &Stop, mut is_done: impl FnMut(&Self) -> bool) -> Result<(), Halt> {
        let (mut stall, mut may_gain) = (Stall::default(), true);
        while !is_done(self) && may_gain {
            may_gain = self.round(stop)? && !stall.is_reached(self.best.objective - self.proof.bound);
        }
        Ok(())
    }

    /// False if no later round can find anything new.
    fn round(&mut self, stop: &Stop) -> Result<bool, Halt> {
        go_on(stop)?;
        let Some((outer, prices)) = self.master.solve(stop)? else { return Ok(false) };
        let (offers, may_go_deeper) = self.price(&prices, stop);
        for (demand, offer) in offers.iter().enumerate() {
            go_on(stop)?;
            offer.path.as_ref().map(|path| self.master.add_path(demand, path)).transpose()?;
        }
        let is_bold = self.is_bold || self.problem.states.len() == 1;
        let cuts = self.test(if is_bold { outer } else { outer.towards(&self.inner, CAUTION) }, stop)?;
        self.is_bold = cuts.is_empty();
        self.is_stuck = is_bold && cuts.is_empty() && offers.iter().all(|offer| offer.path.is_none());
        self.master.add_cuts(cuts)?;
        Ok(!self.is_stuck || may_go_deeper)
    }

    /// Raises the bound, and returns the offers and whether more effort could change them.
    fn price(&mut self, prices: &Prices, stop: &Stop) -> (Vec<Offer>, bool) {
        let (problem, aim, known) = (self.problem, self.aim, &self.master.paths);
        let request = Request { problem, aim, prices, known, effort: QUICK_EFFORT, stop };
        let is_open = |offers: &[Offer]| offers.iter().any(|offer| offer.floor < offer.to_beat());
        let mut offers = (self.pricer)(&request);
        // A deep search is worth its time once the doubt about the paths is most of the gap.
        let hoped = prices.bound(problem, aim, |demand| offers[demand].cost);
        let is_due = self.is_stuck || hoped - self.proof.bound > 4.0 * (self.best.objective - hoped);
        let mut may_go_deeper = is_open(&offers);
        if may_go_deeper && is_due {
            offers = (self.pricer)(&Request { effort: self.deep_effort, ..request });
            may_go_deeper = is_open(&offers) && self.deep_effort < MOST_EFFORT;
            self.deep_effort *= if may_go_deeper { 4 } else { 1 };
        }
        let proof = Proof::new(&request, &offers);
        if proof.bound > self.proof.bound {
            self.proof = proof;
        }
        (offers, may_go_deeper)
    }

    fn working_flows(&self, point: &Point) -> Flows {
        let mut flows = Flows::default();
        for demand in self.problem.routed() {
            let paths = self.master.paths[demand].iter().map(Vec::as_slice);
            let routes: Vec<_> = paths.zip(point.volumes[demand].iter().copied()).collect();
            flows.push_exactly(demand, &routes, self.problem.volumes[demand]);
        }
        flows
    }

    /// Restores every state as well as the point allows, keeps the plan if it is the best, and returns the cuts.
    fn test(&mut self, point: Point, stop: &Stop) -> Result<Vec<Cut>, Halt> {
        let (working, capacities) = (self.working_flows(&point), self.master.aim.capacities(&point.values));
        let (design, cuts) = self.tester.test(working, &capacities, stop)?;
        let valued = self.aim.value(self.problem, design);
        if let Some(valued) = valued.filter(|valued| valued.objective <= self.best.objective) {
            self.inner = Point { values: valued.values.clone(), ..point };
            self.best = valued;
        }
        Ok(cuts)
    }
}
