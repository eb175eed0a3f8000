//! The check of a placement: each distance from the stated places, the bill, and the bound from the trips' pulls.

use super::{Verdict, agree, at_most};
use crate::plan::Plan;
use crate::scenario::{Distance, Name, Scenario, Value};
use rustc_hash::FxHashMap;

/// Along a meridian of a sphere with the Earth's mean radius.
const KM_IN_A_DEGREE: f64 = 6371.0088 * std::f64::consts::PI / 180.0;

type Point = [f64; 2];

fn column(plan: &Plan, table: &str, column: &str, rows: usize) -> Verdict<Vec<f64>> {
    let numbers = plan.findings.table(table).and_then(|table| table.numbers(column));
    let sound = numbers.filter(|numbers| numbers.len() == rows && numbers.iter().all(|number| number.is_finite()));
    sound.ok_or_else(|| format!("its {table} table lacks a {column} for each of {rows} rows"))
}

/// Where each facility and each node that a trip names stands, in the scenario's coordinates.
fn places<'a>(scenario: &'a Scenario, plan: &Plan) -> Verdict<FxHashMap<&'a Name, Point>> {
    let (is_geographic, count) = (scenario.is_geographic(), scenario.facilities.len());
    let [across, up] = if is_geographic { ["lon", "lat"] } else { ["x", "y"] };
    let (across, up) = (column(plan, "facilities", across, count)?, column(plan, "facilities", up, count)?);
    let stated = plan.findings.table("facilities").into_iter().flat_map(|table| &table.rows);
    if !stated.map(|row| row.first().and_then(Value::text)).eq(scenario.facilities.iter().map(|it| Some(&it.name))) {
        return Err("its facilities are not those of its scenario".into());
    }
    let facilities = scenario.facilities.iter().enumerate().map(|(row, it)| (&it.name, [across[row], up[row]]));
    let nodes = scenario.nodes.iter().filter_map(|node| Some((&node.name, node.position(is_geographic)?)));
    Ok(nodes.chain(facilities).collect())
}

pub fn check(scenario: &Scenario, plan: &Plan) -> Verdict {
    let places = places(scenario, plan)?;
    let stated = |name| column(plan, "trips", name, scenario.trips.len());
    let (distances, pulls) = (stated("distance")?, [stated("pull_east")?, stated("pull_north")?]);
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
    for (row, trip) in scenario.trips.iter().enumerate() {
        let (other, weight) =
            (if trip.node.is_empty() { &trip.other_facility } else { &trip.node }, trip.volume * trip.rate);
        let [east, north] = [0, 1].map(|axis| (places[other][axis] - places[&trip.facility][axis]).abs() * scale[axis]);
        let distance = if is_straight { east.hypot(north) } else { east + north };
        if !agree(distances[row], distance, reach[0] + reach[1]) {
            return Err(format!("\"{}\" and \"{other}\" are {distance} apart, not {}", trip.facility, distances[row]));
        }
        lines[usize::from(trip.node.is_empty())] += weight * distance;
        let pull = [pulls[0][row], pulls[1][row]];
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
    let cost = lines[0] + lines[1];
    let is_billed =
        plan.costs.len() == 2 && plan.costs.values().zip(lines).all(|(&it, line)| agree(it, line, cost.max(1.0)));
    if !is_billed || !plan.objective.is_some_and(|objective| agree(objective, cost, 1.0)) {
        return Err(format!("its trips cost {} and {}, which is not the cost that it states", lines[0], lines[1]));
    }
    match plan.bound.filter(|&bound| !at_most(bound, proven.max(0.0), cost.max(1.0))) {
        Some(bound) => Err(format!("its pulls prove a bound of {proven}, not {bound}")),
        None => Ok(()),
    }
}
