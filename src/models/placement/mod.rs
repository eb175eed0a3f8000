//! Where new facilities should stand among fixed points, so that their traffic travels least.

mod chart;
pub(super) mod description;
mod direct;
mod floor;
mod globe;
mod rectilinear;
mod results;
mod straight;
#[cfg(test)]
mod tests;
pub(super) mod words;

use super::{Halt, Monitor};
use crate::optim::Program;
use crate::plan::{Plan, Run};
use crate::scenario::{Distance, Method, Scenario};
use floor::{Floor, Vector};

const NO_CLOSER_BOUND: &str = "the nodes lie too far apart for a flat map, and along great circles no closer bound is \
                               known";

/// The best places and the best proof so far, which need not come from the same step.
struct Record<'a, 'm> {
    floor: &'a Floor<'a>,
    monitor: &'a mut Monitor<'m>,
    places: Vec<Vector>,
    pulls: Vec<Vector>,
}

impl Record<'_, '_> {
    /// Takes a place for each facility and a pull for each trip. Both may be rough.
    fn offer(&mut self, places: &[Vector], pulls: Vec<Vector>) {
        let (floor, pulls) = (self.floor, self.floor.allowed(pulls));
        self.monitor.next_round();
        if self.monitor.raise_bound(floor.bound(&pulls)) {
            self.pulls = pulls;
        }
        let places = floor.settled(places);
        if self.monitor.offer_plan(floor.cost(&places), || results::findings(floor, &floor.sites(&places), &self.pulls))
        {
            self.places = places;
        }
    }

    fn is_over(&self) -> bool {
        self.monitor.is_closed() || self.monitor.stop.is_due()
    }
}

pub fn solve(scenario: &Scenario, _: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let floor = &Floor::new(scenario);
    if floor.chart.is_flat() {
        let record = on_the_plane(floor, monitor)?;
        return Ok(results::plan(floor, &floor.sites(&record.places), &record.pulls));
    }
    // The plane is only a relaxation here, so its costs are not those of plans.
    let mut aside = monitor.aside(monitor.target_gap);
    let record = on_the_plane(floor, &mut aside)?;
    let mut sites = floor.sites(&record.places);
    globe::improve(floor, &mut sites, &monitor.stop);
    let mut plan = results::plan(floor, &sites, &record.pulls);
    if plan.gap().is_some_and(|gap| gap > monitor.target_gap) && !monitor.stop.is_due() {
        plan.reason = Some(NO_CLOSER_BOUND.into());
    }
    Ok(plan)
}

fn on_the_plane<'a, 'm>(floor: &'a Floor<'a>, monitor: &'a mut Monitor<'m>) -> Result<Record<'a, 'm>, Halt> {
    let mut record = Record { floor, monitor, places: Vec::new(), pulls: Vec::new() };
    record.offer(&floor.first_places(), vec![Vector::zeros(); floor.ties.len()]);
    let light = &floor.lightened();
    match (floor.scenario.settings.method, floor.distance) {
        _ if floor.ties.is_empty() => {}
        (Method::Direct, _) => direct::solve(light, &mut record)?,
        (_, Distance::Rectilinear) => rectilinear::solve(light, &mut record),
        (_, Distance::Straight) => straight::solve(light, &mut record),
    }
    Ok(record)
}

pub fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    match scenario.settings.distance {
        Distance::Rectilinear => Ok(direct::program(&Floor::new(scenario), [1.0; 2]).0),
        Distance::Straight => {
            Err(Halt::Failed("straight-line distance is not linear; set distance to rectilinear to export it".into()))
        }
    }
}

/// Makes the tables, overlays, charts and figures from the typed solution or infeasibility.
fn present(_scenario: &Scenario, _plan: &mut Plan) {}
