//! The check of a placement: each distance from the stated places, the bill, and the bound from the trips' pulls.

use super::claims::{bound_is_proven, cost_lines};
use super::reading::{Row, rows_about};
use super::{Verdict, agree, at_most};
use crate::plan::Plan;
use crate::scenario::{Distance, Name, Scenario};
use rustc_hash::FxHashMap;

/// Along a meridian of a sphere with the Earth's mean radius.
const KM_IN_A_DEGREE: f64 = 6371.0088 * std::f64::consts::PI / 180.0;

type Point = [f64; 2];

fn point(row: Row<'_>, columns: [&str; 2]) -> Verdict<Point> {
    let [across, up] = columns.map(|column| row.number_if_any(column).filter(|number| number.is_finite()));
    across.zip(up).map(Point::from).ok_or_else(|| row.fault(&format!("lacks its {}", columns.join(" or "))))
}

/// Where each facility and each node that a trip names stands, in the scenario's coordinates.
fn places<'a>(scenario: &'a Scenario, plan: &'a Plan) -> Verdict<FxHashMap<&'a Name, Point>> {
    let (is_geographic, names) = (scenario.is_geographic(), || scenario.facilities.iter().map(|it| &it.name));
    let axes = if is_geographic { ["lon", "lat"] } else { ["x", "y"] };
    let stated = names().zip(rows_about(plan, "facilities", names())?).map(|(name, row)| Ok((name, point(row, axes)?)));
    let nodes = scenario.nodes.iter().filter_map(|node| Some(Ok((&node.name, node.position(is_geographic)?))));
    nodes.chain(stated).collect()
}

pub fn check(scenario: &Scenario, plan: &Plan) -> Verdict {
    let places = places(scenario, plan)?;
    let stated = rows_about(plan, "trips", scenario.trips.iter().map(|trip| &trip.facility))?;
    let fixed = |axis: usize| scenario.trips.iter().filter_map(|trip| places.get(&trip.node)).map(move |at| at[axis]);
    let sides = [0, 1].map(|axis| [f64::min, f64::max].map(|pick| fixed(axis).reduce(pick).unwrap_or(0.0)));
    let middle = sides.map(|[low, high]| (low + high) / 2.0);
    let scale = match scenario.is_geographic() {
        true => [KM_IN_A_DEGREE * middle[1].to_radians().cos(), KM_IN_A_DEGREE],
        false => [1.0; 2],
    };
    let reach = [0, 1].map(|axis| (sides[axis][1] - middle[axis]) * scale[axis]);
    let is_straight = scenario.settings.distance == Distance::Straight;

    let (mut lines, mut proven, mut net) = ([0.0; 2], 0.0, FxHashMap::<&Name, Point>::default());
    for (trip, row) in scenario.trips.iter().zip(stated) {
        let (other, weight) =
            (if trip.node.is_empty() { &trip.other_facility } else { &trip.node }, trip.volume * trip.rate);
        let [east, north] = [0, 1].map(|axis| (places[other][axis] - places[&trip.facility][axis]).abs() * scale[axis]);
        let distance = if is_straight { east.hypot(north) } else { east + north };
        if !agree(row.number("distance")?, distance, reach[0] + reach[1]) {
            return Err(format!("\"{}\" and \"{other}\" are {distance} apart, not what it states", trip.facility));
        }
        lines[usize::from(trip.node.is_empty())] += weight * distance;
        let pull = point(row, ["pull_east", "pull_north"])?;
        if !at_most(if is_straight { pull[0].hypot(pull[1]) } else { pull[0].abs().max(pull[1].abs()) }, weight, 0.0) {
            return Err(format!(
                "the trip from \"{}\" to \"{other}\" pulls harder than its cost allows",
                trip.facility
            ));
        }
        for axis in 0..2 {
            net.entry(&trip.facility).or_default()[axis] += pull[axis];
            match trip.node.is_empty() {
                true => net.entry(other).or_default()[axis] -= pull[axis],
                false => proven += pull[axis] * (places[other][axis] - middle[axis]) * scale[axis],
            }
        }
    }
    // Some best plan lies in the box round the fixed points, which limits what a pull left unbalanced could save.
    proven -= net.values().map(|net| net[0].abs() * reach[0] + net[1].abs() * reach[1]).sum::<f64>();
    let size = cost_lines(plan, &[("trips to fixed points", lines[0]), ("trips between facilities", lines[1])])?;
    bound_is_proven(&scenario.settings, plan, proven.max(0.0), size)
}
