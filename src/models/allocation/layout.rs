//! The futures, periods and resources of a scenario in numbers, which the solvers and the results both go by.
//!
//! A *slot* is a period of a future, as `future × periods + period`. Resources are free again in each slot.
//! A *cell* is a resource in a slot, as `slot × resources + resource`.

use super::demand::Demand;
use crate::plan::solution::allocation::Limit;
use crate::scenario::{Job, JobWay, Name, NameIndex, Outlook, Purchase, Scenario, TableId};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use std::ops::Range;

pub struct Layout<'a> {
    pub scenario: &'a Scenario,
    pub outlooks: Vec<Outlook>,
    /// One without a name, unless the jobs name periods.
    pub periods: Vec<Name>,
    /// For each cell.
    pub capacities: Vec<f64>,
    resources: NameIndex,
    period_positions: NameIndex,
    windows: Vec<Range<usize>>,
    processes: FxHashMap<&'a Name, Vec<(usize, f64)>>,
}

/// A resource in a period of a future.
#[derive(Clone, Copy)]
pub struct Place {
    pub resource: usize,
    pub period: usize,
    pub future: usize,
}

impl<'a> Layout<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self::over(scenario, scenario.outlooks())
    }

    /// With these futures in place of the scenario's own.
    pub fn over(scenario: &'a Scenario, outlooks: Vec<Outlook>) -> Self {
        let mut periods = vec![Name::default()];
        let mut period_positions = NameIndex::default();
        if scenario.jobs_have_periods() {
            periods = scenario.periods.iter().map(|period| period.name.clone()).collect();
            period_positions = scenario.index(TableId::Periods);
        }
        let window = |job: &Job| {
            let first = *period_positions.get(&job.period).unwrap_or(&0);
            first..period_positions.get(&job.last_period).unwrap_or(&first) + 1
        };
        let windows = scenario.jobs.iter().map(window).collect();

        let resources = scenario.index(TableId::Resources);
        let usual: Vec<f64> = scenario.resources.iter().map(|resource| resource.capacity).collect();
        let mut capacities = usual.repeat(periods.len());
        for row in &scenario.period_capacities {
            if let Some(period) = period_positions.get(&row.period) {
                capacities[period * usual.len() + resources[&row.resource]] = row.capacity;
            }
        }
        let capacities = capacities.repeat(outlooks.len());

        let mut processes = FxHashMap::<_, Vec<_>>::default();
        for row in scenario.processes.iter().filter(|row| row.amount > 0.0) {
            processes.entry(&row.process).or_default().push((resources[&row.resource], row.amount));
        }
        Self { scenario, outlooks, periods, capacities, resources, period_positions, windows, processes }
    }

    pub fn slot(&self, future: usize, period: usize) -> usize {
        future * self.periods.len() + period
    }

    /// The periods in which a job may be done.
    pub fn window_of(&self, job: usize) -> Range<usize> {
        self.windows[job].clone()
    }

    pub fn cell(&self, slot: usize, resource: usize) -> usize {
        slot * self.scenario.resources.len() + resource
    }

    pub fn cell_of(&self, limit: Limit) -> usize {
        self.cell(self.slot(limit.future, limit.period), limit.resource)
    }

    pub fn cells_of(&self, resource: usize) -> impl Iterator<Item = usize> + use<> {
        (resource..self.capacities.len()).step_by(self.scenario.resources.len())
    }

    pub fn place(&self, cell: usize) -> Place {
        let resources = self.scenario.resources.len();
        let slot = cell / resources;
        Place { resource: cell % resources, period: slot % self.periods.len(), future: slot / self.periods.len() }
    }

    /// The names of its resource, period and future.
    pub fn label(&self, limit: Limit) -> String {
        let resource = &self.scenario.resources[limit.resource].name;
        let names = [resource, &self.periods[limit.period], &self.outlooks[limit.future].name];
        Vec::from_iter(names.into_iter().filter(|name| !name.is_empty()).map(|name| &**name)).join(", ")
    }

    pub fn demand(&self, job: usize, future: usize) -> Demand {
        let stated = &self.scenario.jobs[job];
        let outlook = &self.outlooks[future];
        Demand {
            volume: outlook.volumes[job],
            spread: if self.scenario.settings.draws.is_some() { 0.0 } else { stated.spread },
            distribution: stated.distribution,
            penalty: stated.penalty.map(|penalty| outlook.probability * penalty),
            surplus_cost: outlook.probability * stated.surplus_cost,
        }
    }

    /// Each resource that a unit of the way uses, once, with the way's own first.
    pub fn uses(&self, way: &JobWay) -> Vec<(usize, f64)> {
        let mut uses = IndexMap::<usize, f64>::from_iter(self.resources.get(&way.resource).map(|&own| (own, 1.0)));
        for &(resource, amount) in self.processes.get(&way.process).into_iter().flatten() {
            *uses.entry(resource).or_default() += amount;
        }
        uses.into_iter().collect()
    }

    pub fn resource_of(&self, purchase: &Purchase) -> usize {
        self.resources[&purchase.resource]
    }

    /// The periods in which a purchase serves.
    pub fn periods_of(&self, purchase: &Purchase) -> Range<usize> {
        let first = self.period_positions.get(&purchase.period).copied().unwrap_or(0);
        first..self.period_positions.get(&purchase.last_period).map_or(self.periods.len(), |last| last + 1)
    }

    pub fn has_fixed_costs(&self) -> bool {
        self.scenario.resources.iter().any(|resource| resource.fixed_cost > 0.0)
    }

    pub fn is_linear(&self) -> bool {
        !self.scenario.has_integer_decisions()
    }

    /// Whether branch and bound settles the integer decisions. The methods that coordinate only round them.
    pub fn is_searched(&self) -> bool {
        !self.is_linear() && !self.scenario.settings.method.coordinates()
    }
}
