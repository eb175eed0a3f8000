//! The incumbent, whichever reduced instance it comes from, and the certificate of the bound.

use super::instance::{Instance, rows};
use super::results;
use super::tolerances::{CUTOFF_ABOVE_A_GRAIN, PAST_A_GRAIN, REPRESENTATION, SUM_ROUNDING};
use crate::graph::{LinkId, LinkSlice};
use crate::models::incumbent::Incumbent;
use crate::models::monitor::Monitor;
use crate::optim::Stop;
use crate::plan::solution::topology::DualSolution;
use crate::scenario::Scenario;

/// Past this many thousandths, a cost no longer shows whether it has a further digit.
const MOST_THOUSANDTHS: f64 = 1e14;

pub struct Best<'a, 'm> {
    pub scenario: &'a Scenario,
    /// The scenario's links in the best design. It may name some that exist.
    pub incumbent: Incumbent<'a, 'm, Vec<LinkId>>,
    /// Each builds on the links that those before it rule out, so none replaces another.
    pub stages: Vec<DualSolution>,
    /// Every design costs a multiple of this. Zero if the costs have no such measure.
    grain: f64,
}

impl<'a, 'm> Best<'a, 'm> {
    pub fn new(scenario: &'a Scenario, instance: &Instance, monitor: &'a mut Monitor<'m>) -> Self {
        monitor.raise_bound(0.0);
        let incumbent = Incumbent::new(monitor, |links: &Vec<LinkId>, _| results::preview(scenario, &rows(links)));
        Self { scenario, incumbent, stages: Vec::new(), grain: grain_of(&instance.costs) }
    }

    pub fn stop(&self) -> &Stop {
        self.incumbent.stop()
    }

    pub fn is_over(&self) -> bool {
        self.incumbent.is_over()
    }

    pub fn next_round(&mut self) {
        self.incumbent.monitor.next_round();
    }

    /// Takes a design that survives.
    pub fn offer(&mut self, instance: &Instance, edges: &[LinkId]) {
        let links = || edges.iter().flat_map(|&edge| &instance.links[edge]).chain(&instance.settled_links);
        self.incumbent.offer_with(instance.settled_cost + instance.cost_of(edges), || links().copied().collect());
    }

    /// Any design of the instance that beats the incumbent costs no more than this. It takes no part of the gap, as
    /// the reductions that go by it must leave every better design.
    pub fn cutoff(&self, instance: &Instance) -> f64 {
        let Some(cost) = self.incumbent.objective() else { return f64::INFINITY };
        let rounding = SUM_ROUNDING * cost;
        let least_gain = ((1.0 - CUTOFF_ABOVE_A_GRAIN) * self.grain - rounding).max(rounding);
        cost - least_gain - instance.settled_cost
    }

    /// Takes a bound on the designs of the instance that beat the incumbent.
    pub fn raise_bound(&mut self, instance: &Instance, bound: f64) {
        let bound = instance.settled_cost + bound;
        let rounded = self.grain * (bound * (1.0 - SUM_ROUNDING) / self.grain - PAST_A_GRAIN).ceil();
        self.incumbent.raise_bound(bound.max(rounded));
    }
}

/// The greatest common divisor of costs that have at most three decimals.
fn grain_of(costs: &LinkSlice<f64>) -> f64 {
    let mut divisor = 0.0;
    for thousandths in costs.iter().map(|cost| cost * 1000.0) {
        if (thousandths - thousandths.round()).abs() > REPRESENTATION * thousandths || thousandths > MOST_THOUSANDTHS {
            return 0.0;
        }
        let mut rest = thousandths.round();
        while rest > 0.0 {
            (divisor, rest) = (rest, divisor % rest);
        }
    }
    divisor / 1000.0
}
