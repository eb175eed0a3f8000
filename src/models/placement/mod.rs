//! Where new facilities should stand among fixed points, so that their traffic travels least.
//!
//! This is the multi-facility Weber problem. Each trip `t` has a weight and a span, from a fixed point or a facility
//! to a facility:
//!
//! ```text
//! min  Σ weight_t ‖span_t(places)‖,     in the Euclidean or the rectilinear norm
//! ```
//!
//! Its dual has a vector `u_t` for each trip, whose dual norm is at most `weight_t`. Then `Σ u_t · span_t` is a
//! bound, and does not depend on the places where the vectors balance at each facility.
//!
//! Source, for the rectilinear norm: Mikhalevich, Trubin and Shor, *Optimization Problems of Production-Transport
//! Planning* (1986), section 6.4.

mod chart;
pub(super) mod description;
mod globe;
mod instance;
mod linear;
mod presentation;
mod rectilinear;
mod straight;
#[cfg(test)]
mod tests;
pub(super) mod words;

use super::Halt;
use super::general::too_far_apart;
use super::incumbent::Incumbent;
use super::monitor::{Monitor, keep_best};
use crate::optim::Program;
use crate::plan::solution::placement::{Certificate, Decision, Solution};
use crate::plan::{Plan, Run, Termination};
use crate::scenario::{Distance, Method, Scenario};
use chart::Chart;
use instance::{End, Instance, Vector};
use presentation::present;

const NO_CLOSER_BOUND: &str = "the nodes lie too far apart for a flat map, and along great circles no closer bound is \
                               known";

/// The best places and the best duals so far.
struct Best<'a, 'm> {
    instance: &'a Instance<'a>,
    incumbent: Incumbent<'a, 'm, Vec<Vector>, Vec<Vector>>,
}

impl Best<'_, '_> {
    /// Takes a place for each facility and a dual for each trip. Both may be rough.
    fn take(&mut self, places: &[Vector], duals: Vec<Vector>) {
        self.incumbent.monitor.next_round();
        let duals = self.instance.feasible(duals);
        self.incumbent.prove(self.instance.bound(&duals), || duals);
        let places = self.instance.settled(places);
        self.incumbent.offer(self.instance.cost(&places), places);
    }
}

pub fn solve(scenario: &Scenario, _: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let instance = &Instance::new(scenario, Chart::new(scenario));
    if instance.chart.is_flat() {
        return Ok(plan(instance, on_the_plane(instance, monitor)?));
    }
    // The plane is only a relaxation here, so its costs are not those of plans.
    let mut solution = on_the_plane(instance, &mut monitor.aside(monitor.target_gap))?;
    globe::improve(instance, &mut solution.decision.sites, &monitor.stop);
    monitor.end(Termination::MethodExhausted, NO_CLOSER_BOUND);
    Ok(plan(instance, solution))
}

pub fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    match scenario.settings.distance {
        Distance::Rectilinear => Ok(linear::extensive_form(&Instance::new(scenario, Chart::new(scenario)))),
        Distance::Straight => {
            Err(Halt::Failed("straight-line distance is not linear; set distance to rectilinear to export it".into()))
        }
    }
}

fn on_the_plane(instance: &Instance<'_>, monitor: &mut Monitor<'_>) -> Result<Solution, Halt> {
    let no_duals = vec![Vector::zeros(); instance.trips.len()];
    let preview = |places: &Vec<Vector>, duals: Option<&Vec<Vector>>| {
        presentation::findings(instance, &solution(instance, places, duals.unwrap_or(&no_duals)))
    };
    let mut best = Best { instance, incumbent: Incumbent::new(monitor, preview) };
    best.take(&instance.first_places(), no_duals.clone());
    let light = &instance.lightened();
    let ending = match (instance.scenario.settings.method, instance.distance) {
        _ if instance.trips.is_empty() => Ok(()),
        (Method::Direct, _) => linear::solve(light, &mut best),
        (_, Distance::Rectilinear) => rectilinear::solve(light, &mut best),
        (_, Distance::Straight) => straight::solve(light, &mut best),
    };
    // Each method goes on for as long as rounding lets it.
    best.incumbent.monitor.stalled();
    keep_best(ending, best.incumbent.monitor)?;
    let places = best.incumbent.best().ok_or_else(too_far_apart)?;
    Ok(solution(instance, places, best.incumbent.certificate().unwrap_or(&no_duals)))
}

fn solution(instance: &Instance<'_>, places: &[Vector], duals: &[Vector]) -> Solution {
    let duals = duals.iter().map(|dual| [dual.x, dual.y]).collect();
    Solution { decision: Decision { sites: instance.sites(places) }, certificate: Certificate { duals } }
}

fn plan(instance: &Instance<'_>, solution: Solution) -> Plan {
    let mut to_fixed_points = 0.0;
    let mut between_facilities = 0.0;
    for trip in &instance.trips {
        let line = if let End::Fixed(..) = trip.other { &mut to_fixed_points } else { &mut between_facilities };
        *line += trip.weight * instance.trip_length(trip, &solution.decision.sites);
    }
    let lines = [("trips to fixed points", to_fixed_points), ("trips between facilities", between_facilities)];
    let duals: Vec<Vector> = solution.certificate.duals.iter().copied().map(Vector::from).collect();
    Plan {
        objective: Some(to_fixed_points + between_facilities),
        bound: Some(instance.bound(&duals)),
        costs: lines.into_iter().map(|(name, cost)| (name.into(), cost)).collect(),
        solution: Some(solution.into()),
        ..Plan::default()
    }
}
