//! Reads an older placement from its tables `facilities` and `trips`.

use super::Tabled;
use super::reading::{Row, rows_about};
use crate::plan::solution::placement::{Certificate, Decision, Solution};
use crate::scenario::Scenario;

pub fn read(scenario: &Scenario, old: &mut Tabled) -> Result<crate::plan::Solution, String> {
    let facilities = rows_about(&old.plan, "facilities", scenario.facilities.iter().map(|facility| &facility.name))?;
    let trips = rows_about(&old.plan, "trips", scenario.trips.iter().map(|trip| &trip.facility))?;
    let axes = if scenario.is_geographic() { ["lon", "lat"] } else { ["x", "y"] };
    let sites = pairs(&facilities, axes)?;
    // The table says how hard each trip draws its facility, which is against its dual.
    let duals = pairs(&trips, ["pull_east", "pull_north"])?.into_iter().map(|shown| shown.map(|part| 0.0 - part));
    Ok(Solution { decision: Decision { sites }, certificate: Certificate { duals: duals.collect() } }.into())
}

fn pairs(rows: &[Row<'_>], [east, north]: [&str; 2]) -> Result<Vec<[f64; 2]>, String> {
    rows.iter().map(|row| Ok([row.number(east)?, row.number(north)?])).collect()
}
