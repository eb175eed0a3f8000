//! Benders decomposition with column generation in the master, for the model in which lines may be split.
//!
//! Each round solves the master, prices working paths for a Lagrangian bound, and restores every state at a point
//! between the master's optimum and the incumbent. A state that does not fit gives a cut; all states give a plan.

use super::aim::{Aim, Valued};
use super::instance::Instance;
use super::master::{Master, MetricInequality, Point};
use super::prices::{Cheapest, Pricer, Prices, Proof, Request};
use super::pricing;
use super::subproblems::Subproblems;
use crate::models::Halt;
use crate::models::benders::{self, Ending, MasterOptimum, Round, Separation, Step};
use crate::models::flow::Flows;
use crate::models::general::go_on;
use crate::models::network::{CommodityVec, Path};
use crate::optim::Stop;
use crate::plan;

/// Steps of search for each demand: in an ordinary round, in the first deep one, and the most that memory allows.
const QUICK_EFFORT: usize = 30;
const FIRST_DEEP_EFFORT: usize = 1000;
const MOST_EFFORT: usize = 4_000_000;
/// A deep search is worth its time once the doubt about the paths is this many times the rest of the gap.
const DOUBT_FOR_A_DEEP_SEARCH: f64 = 4.0;
/// How far from the master's optimum towards the incumbent the separation point lies.
const INNER_WEIGHT: f64 = 0.5;

pub struct Decomposition<'a> {
    instance: &'a Instance<'a>,
    aim: &'a Aim,
    pricer: Pricer<'a>,
    pub master: Master<'a>,
    subproblems: Subproblems<'a>,
    pub best: Valued,
    pub proof: Proof,
    /// The best plan as a point of the master.
    inner: Point,
    /// Whether to separate the master's own optimum, as after a point that gave no cut.
    is_bold: bool,
    has_new_paths: bool,
    /// Whether the last round found no path and no cut, so that only a deeper search can help.
    is_stuck: bool,
    deep_effort: usize,
}

impl<'a> Decomposition<'a> {
    pub fn new(instance: &'a Instance<'a>, aim: &'a Aim, pricer: Pricer<'a>, start: Valued) -> Self {
        let mut master = Master::new(instance, aim.eased_for(&start));
        let mut inner = Point { volumes: instance.network.per_commodity(Vec::new()), values: start.values.clone() };
        for (demand, path, volume) in start.design.working.iter() {
            master.add_path(demand, path);
            inner.volumes[demand].push(volume);
        }
        Self {
            instance,
            aim,
            pricer,
            master,
            subproblems: Subproblems::new(instance, start.design.clone()),
            best: start,
            proof: Proof::trivial(instance, aim),
            inner,
            is_bold: instance.states.len() == 1,
            has_new_paths: false,
            is_stuck: false,
            deep_effort: FIRST_DEEP_EFFORT,
        }
    }

    /// From here on it seeks the best plan on these working paths and its own, and its proof holds only for those.
    pub fn keep_to(&mut self, paths: &CommodityVec<Vec<Path>>) {
        for (demand, paths) in paths.iter_enumerated() {
            paths.iter().for_each(|path| self.master.add_path(demand, path));
        }
        self.pricer = &pricing::among_known;
        self.proof = Proof::trivial(self.instance, self.aim);
    }

    pub fn gap(&self) -> f64 {
        plan::gap(self.best.objective, self.proof.bound.min(self.best.objective))
    }

    /// Runs until `is_done`, which is asked at the start and after each round, or until nothing is left to gain.
    pub fn run(&mut self, stop: &Stop, mut is_done: impl FnMut(&Self) -> bool) -> Result<Ending, Halt> {
        if is_done(self) {
            return Ok(Ending::Done);
        }
        benders::solve(&mut Rounds { of: self, stop, is_done })
    }

    /// Raises the bound, and returns the cheapest paths and whether more effort could change them.
    fn price(&mut self, prices: &Prices, stop: &Stop) -> (CommodityVec<Cheapest>, bool) {
        let known = Some(&self.master.paths);
        let request = Request { instance: self.instance, aim: self.aim, prices, known, effort: QUICK_EFFORT, stop };
        let is_open = |found: &CommodityVec<Cheapest>| found.iter().any(|found| found.floor < found.to_beat());
        let mut found = (self.pricer)(&request);
        let hoped = prices.bound(self.instance, self.aim, |demand| found[demand].cost);
        let is_in_doubt = hoped - self.proof.bound > DOUBT_FOR_A_DEEP_SEARCH * (self.best.objective - hoped);
        let mut may_go_deeper = is_open(&found);
        if may_go_deeper && (self.is_stuck || is_in_doubt) {
            found = (self.pricer)(&Request { effort: self.deep_effort, ..request });
            may_go_deeper = is_open(&found) && self.deep_effort < MOST_EFFORT;
            self.deep_effort *= if may_go_deeper { 4 } else { 1 };
        }
        let proof = Proof::new(&request, &found);
        if proof.bound > self.proof.bound {
            self.proof = proof;
        }
        (found, may_go_deeper)
    }

    fn working_flows(&self, point: &Point) -> Flows {
        let mut flows = Flows::default();
        for demand in self.instance.routed() {
            let paths = self.master.paths[demand].iter().map(Vec::as_slice);
            let routes: Vec<_> = paths.zip(point.volumes[demand].iter().copied()).collect();
            flows.push_exactly(demand, &routes, self.instance.volumes[demand]);
        }
        flows
    }
}

/// One run of a decomposition.
struct Rounds<'r, 'a, F> {
    of: &'r mut Decomposition<'a>,
    stop: &'r Stop,
    is_done: F,
}

impl<'a, F: FnMut(&Decomposition<'a>) -> bool> benders::Decomposition for Rounds<'_, 'a, F> {
    type Point = Point;
    type Cut = MetricInequality;

    fn solve_master(&mut self) -> Result<MasterOptimum<Point>, Halt> {
        let this = &mut *self.of;
        let bound = this.proof.bound;
        let (outer, prices) = this.master.solve(self.stop)?;
        let (found, may_go_deeper) = this.price(&prices, self.stop);
        this.has_new_paths = false;
        for (demand, found) in found.iter_enumerated() {
            if let Some(path) = &found.path {
                go_on(self.stop)?;
                this.master.add_path(demand, path);
                this.has_new_paths = true;
            }
        }
        let is_settled = !this.has_new_paths && !may_go_deeper;
        Ok(MasterOptimum { outer, raised_bound: this.proof.bound > bound, is_settled })
    }

    fn gap(&self) -> f64 {
        self.of.best.objective - self.of.proof.bound
    }

    fn is_done(&mut self, after: Step) -> bool {
        after == Step::Subproblems && (self.is_done)(self.of)
    }

    fn inner_weight(&self, _: Option<&Round>) -> f64 {
        if self.of.is_bold { 0.0 } else { INNER_WEIGHT }
    }

    fn separation_point(&self, outer: Point, inner_weight: f64) -> Point {
        if inner_weight == 0.0 { outer } else { outer.towards(&self.of.inner, inner_weight) }
    }

    fn separate(&mut self, point: &Point) -> Result<Separation<MetricInequality>, Halt> {
        let this = &mut *self.of;
        let working = this.working_flows(point);
        let cuts = this.subproblems.solve(working, &this.master.aim.capacities(&point.values), self.stop)?;
        let objective = this.best.objective;
        let valued = this.aim.value(this.instance, this.subproblems.latest());
        if let Some(valued) = valued.filter(|valued| valued.objective <= objective) {
            this.inner = Point { volumes: point.volumes.clone(), values: valued.values.clone() };
            this.best = valued;
        }
        this.is_stuck = this.is_bold && cuts.is_empty() && !this.has_new_paths;
        this.is_bold = cuts.is_empty() || this.instance.states.len() == 1;
        Ok(Separation { cuts, improved_incumbent: this.best.objective < objective, rough: None })
    }

    fn add_cuts(&mut self, cuts: Vec<MetricInequality>, _: &Point) -> Result<(), Halt> {
        for cut in cuts {
            self.of.master.add_cut(cut);
        }
        Ok(())
    }
}
