//! How long each demand's routes are, in hops and in delay, beside its limits.

use super::general::tidy;
use super::reporting::{Coverage, plain};
use super::words::rules::BREACHES;
use crate::plan::{ResultColumn, ResultTable, Routing, Subject};
use crate::scenario::{Name, Phase, Scenario, Unit};
use rayon::prelude::*;

/// The most that a measure of one demand's routes reaches.
#[derive(Clone, Copy, Default)]
struct Longest {
    normal: Option<f64>,
    /// In any state, with the position of the first that has it.
    worst: Option<(f64, usize)>,
    /// The same among the failures.
    in_failure: Option<(f64, usize)>,
}

impl Longest {
    fn of(length: f64, state: usize, phase: Phase) -> Self {
        let (worst, has_failed) = (Some((length, state)), phase == Phase::Failure);
        Self { normal: (!has_failed).then_some(length), worst, in_failure: worst.filter(|_| has_failed) }
    }

    /// The order in which states come makes no difference.
    fn absorb(&mut self, other: Self) {
        if other.normal > self.normal {
            self.normal = other.normal;
        }
        let rank = |worst: Option<(f64, usize)>| worst.map(|(length, state)| (length, std::cmp::Reverse(state)));
        if rank(other.worst) > rank(self.worst) {
            self.worst = other.worst;
        }
        if rank(other.in_failure) > rank(self.in_failure) {
            self.in_failure = other.in_failure;
        }
    }
}

struct Breach<'a> {
    demand: &'a Name,
    limit: &'static str,
    allowed: f64,
    reached: f64,
    state: usize,
}

#[derive(Clone)]
pub struct Latencies {
    /// Of each link. One that is not known is infinite, so that no route over it seems quick.
    link_delays: Vec<f64>,
    /// The hops and the delay of each demand.
    longest: Vec<[Longest; 2]>,
}

impl Latencies {
    /// `None` unless a limit on routes or a link's delay is filled in.
    pub fn new(scenario: &Scenario) -> Option<Self> {
        scenario.times_routes().then(|| Self {
            link_delays: scenario.link_delays().into_iter().map(|delay| delay.unwrap_or(f64::INFINITY)).collect(),
            longest: vec![Default::default(); scenario.demands.len()],
        })
    }

    /// Those of a plan's routes, given the phase of each of its states.
    pub fn of_routing(scenario: &Scenario, routing: &Routing, phases: &[Phase]) -> Option<Self> {
        let none = Self::new(scenario)?;
        let routes = routing.routes();
        let lengths: Vec<_> = routes.iter().map(|it| none.measure(it.links.iter().map(|&row| row as usize))).collect();
        let with_state = |mut latencies: Self, (state, &phase): (usize, &Phase)| {
            for (route, _) in routing.numbered_flows(state) {
                latencies.note(routes[route].demand as usize, lengths[route], state, phase);
            }
            latencies
        };
        phases.par_iter().enumerate().fold(|| none.clone(), with_state).reduce_with(Self::joined)
    }

    pub fn link_delays(&self) -> &[f64] {
        &self.link_delays
    }

    /// The hops and the delay of a route over these rows of the links.
    pub fn measure(&self, links: impl Iterator<Item = usize>) -> [f64; 2] {
        let delays = links.map(|row| self.link_delays.get(row).copied().unwrap_or(f64::INFINITY));
        delays.fold([0.0; 2], |[hops, sum], delay| [hops + 1.0, sum + delay])
    }

    /// Counts in a route that a demand takes in the state at a position.
    pub fn note(&mut self, demand: usize, lengths: [f64; 2], state: usize, phase: Phase) {
        for (longest, length) in self.longest.get_mut(demand).into_iter().flatten().zip(lengths) {
            longest.absorb(Longest::of(length, state, phase));
        }
    }

    fn joined(mut self, other: Self) -> Self {
        for (own, other) in self.longest.iter_mut().flatten().zip(other.longest.into_iter().flatten()) {
            own.absorb(other);
        }
        self
    }

    /// Adds to the table of demands. `state` names the one at a position.
    pub fn add_to(
        &self,
        table: ResultTable,
        scenario: &Scenario,
        coverage: Coverage,
        state: impl Fn(usize) -> Name,
    ) -> ResultTable {
        let limits = |row: usize, phase| scenario.route_limits(&scenario.demands[row], phase);
        let mut table = self.with_measure(table, 0, ("hops", Unit::Count, "links"), coverage, &state);
        let column = ResultColumn::new("max_hops", Unit::Count, "The most links that a route may have.");
        table = with_limit(table, column, |row| limits(row, Phase::Normal).hops);
        if self.link_delays.iter().any(|delay| delay.is_finite()) {
            table = self.with_measure(table, 1, ("delay", Unit::Milliseconds, "delay"), coverage, &state);
        }
        let column = |name, help| ResultColumn::new(name, Unit::Milliseconds, help);
        let normal = column("max_delay", "The most delay that a route may have.");
        table = with_limit(table, normal, |row| limits(row, Phase::Normal).delay);
        if scenario.demands.iter().all(|demand| demand.failure_max_delay.is_none()) {
            return table;
        }
        let failure = column("failure_max_delay", "The most delay that a route may have in a failure.");
        with_limit(table, failure, |row| limits(row, Phase::Failure).delay)
    }

    /// The limits that some route breaks, as only the shortest routes by metrics can. `None` if there are none.
    pub fn breaches(&self, scenario: &Scenario, state: impl Fn(usize) -> Name) -> Option<ResultTable> {
        let mut breaches = Vec::new();
        for (demand, [hops, delay]) in scenario.demands.iter().zip(&self.longest) {
            let [normal, failure] = Phase::BOTH.map(|phase| scenario.route_limits(demand, phase));
            let mut held = vec![("max_hops", normal.hops, normal.hops, hops.worst)];
            if demand.failure_max_delay.is_some() {
                held.push(("max_delay", normal.delay, normal.most_delay(), delay.normal.map(|delay| (delay, 0))));
                held.push(("failure_max_delay", failure.delay, failure.most_delay(), delay.in_failure));
            } else {
                held.push(("max_delay", normal.delay, normal.most_delay(), delay.worst));
            }
            for (limit, allowed, with_rounding, worst) in held {
                let worst = worst.filter(|&(reached, _)| reached > with_rounding);
                breaches.extend(worst.map(|(reached, state)| Breach {
                    demand: &demand.name,
                    limit,
                    allowed,
                    reached,
                    state,
                }));
            }
        }
        let demands = breaches.iter().map(|breach| breach.demand.clone());
        let failure = ResultColumn::naming("failure", Subject::State, "The first state in which it does.");
        let table = ResultTable::new(BREACHES, ResultColumn::naming("demand", Subject::Demand, "The demand."), demands)
            .with(plain("limit", "The limit that it passes."), |row| breaches[row].limit)
            .with(plain("allowed", "The links or the milliseconds that the limit allows."), |row| breaches[row].allowed)
            .with(plain("reached", "What its longest route takes."), |row| tidy(breaches[row].reached))
            .with(failure, |row| state(breaches[row].state));
        (!breaches.is_empty()).then_some(table)
    }

    fn with_measure(
        &self,
        table: ResultTable,
        measure: usize,
        (name, unit, what): (&str, Unit, &str),
        coverage: Coverage,
        state: impl Fn(usize) -> Name,
    ) -> ResultTable {
        let normal = |row: usize| self.longest[row][measure].normal.filter(|length| length.is_finite());
        let worst = |row: usize| self.longest[row][measure].worst.filter(|worst| worst.0.is_finite());
        let help = format!("The most {what} on any route that it takes while nothing has failed.");
        let table = table.with(ResultColumn::new(name, unit, &help), |row| normal(row).map(tidy));
        let help = format!("The most {what} on any route that it takes in any state.");
        let column = ResultColumn::new(&format!("worst_{name}"), unit, &help);
        let table = coverage.with_worst(table, column, |row| worst(row).map(|worst| tidy(worst.0)));
        let column = ResultColumn::naming(&format!("worst_{name}_in"), Subject::State, "The first state with that.");
        coverage.with_worst(table, column, |row| worst(row).map(|worst| state(worst.1)))
    }
}

/// Leaves the column out if no row has such a limit.
fn with_limit(table: ResultTable, column: ResultColumn, limit: impl Fn(usize) -> f64) -> ResultTable {
    match (0..table.rows.len()).any(|row| limit(row).is_finite()) {
        true => table.with(column, |row| Some(limit(row)).filter(|limit| limit.is_finite())),
        false => table,
    }
}
