//! The best design and the best bound of a solve, whichever reduced instance they come from.

use super::instance::Instance;
use super::results;
use crate::models::monitor::Monitor;
use crate::scenario::Scenario;

pub struct Record<'a, 'b> {
    pub scenario: &'a Scenario,
    pub monitor: &'a mut Monitor<'b>,
    /// The links of the best design. It may name some that exist.
    pub best: Option<Vec<usize>>,
    cost: f64,
    /// Every design costs a whole multiple of this. Zero if the costs have no such measure.
    grain: f64,
}

impl<'a, 'b> Record<'a, 'b> {
    pub fn new(scenario: &'a Scenario, instance: &Instance, monitor: &'a mut Monitor<'b>) -> Self {
        monitor.raise_bound(0.0);
        Self { scenario, monitor, best: None, cost: f64::INFINITY, grain: grain_of(&instance.costs) }
    }

    /// Takes a design that survives.
    pub fn offer(&mut self, instance: &Instance, edges: &[usize]) {
        let cost = instance.settled_cost + instance.cost_of(edges);
        if cost < self.cost {
            let links = edges.iter().flat_map(|&edge| &instance.links[edge]).chain(&instance.settled_links);
            let links: Vec<usize> = links.copied().collect();
            self.monitor.offer_plan(cost, || results::preview(self.scenario, &links));
            (self.best, self.cost) = (Some(links), cost);
        }
    }

    pub fn show_best(&mut self) {
        if let Some(links) = &self.best {
            self.monitor.catch_up(|| results::preview(self.scenario, links));
        }
    }

    /// Any design of the instance that beats the record costs no more than this.
    pub fn cutoff(&self, instance: &Instance) -> f64 {
        let below = (0.999 * self.grain - 1e-10 * self.cost).max(1e-10 * self.cost);
        if self.cost.is_finite() { self.cost - below - instance.settled_cost } else { f64::INFINITY }
    }

    /// Takes a bound on the designs of the instance that beat the record.
    pub fn prove(&mut self, instance: &Instance, bound: f64) {
        self.show_best();
        let bound = instance.settled_cost + bound;
        let rounded = self.grain * (bound * (1.0 - 1e-10) / self.grain - 1e-4).ceil();
        self.monitor.raise_bound(bound.max(rounded).min(self.cost));
    }

    pub fn is_over(&self) -> bool {
        self.monitor.is_closed() || self.monitor.stop.is_due()
    }
}

/// The greatest common measure of costs that have at most three decimals.
fn grain_of(costs: &[f64]) -> f64 {
    let mut measure = 0.0;
    for thousandths in costs.iter().map(|cost| cost * 1000.0) {
        if (thousandths - thousandths.round()).abs() > 1e-15 * thousandths || thousandths > 1e14 {
            return 0.0;
        }
        let mut other = thousandths.round();
        while other > 0.0 {
            (measure, other) = (other, measure % other);
        }
    }
    measure / 1000.0
}
