//! A placement as tables, overlays and a chart.

use super::chart::Chart;
use super::instance::{End, Instance};
use crate::models::reporting::{bars, money, node, plain, volume};
use crate::plan::solution::placement::Solution;
use crate::plan::{Accent, Findings, Overlay, Plan, ResultColumn, ResultTable, Scale};
use crate::scenario::{Name, Scenario, Unit};

pub fn present(scenario: &Scenario, plan: &mut Plan) {
    if let Some(solution) = plan.part() {
        plan.findings = findings(&Instance::new(scenario, Chart::of_plan(scenario, plan)), solution);
    }
}

pub fn findings(instance: &Instance<'_>, solution: &Solution) -> Findings {
    let sites = &solution.decision.sites;
    let lengths: Vec<f64> = instance.trips.iter().map(|trip| instance.trip_length(trip, sites)).collect();
    let lines = |title, column| Overlay::new(title, "trips", column, Scale::Amount).drawn_as_lines("from", "to");
    Findings {
        tables: vec![facilities(instance, sites, &lengths), trips(instance, &lengths, &solution.certificate.duals)],
        overlays: vec![
            lines("Where to build", "volume").with(Accent::Places).yielding(),
            lines("Traffic", "volume"),
            lines("Cost of each trip", "cost"),
        ],
        charts: vec![bars("Cost by facility", "facilities", ["cost"])],
        ..Findings::default()
    }
}

pub fn length_unit(scenario: &Scenario) -> Unit {
    if scenario.is_geographic() { Unit::Length } else { Unit::None }
}

fn facilities(instance: &Instance<'_>, sites: &[[f64; 2]], lengths: &[f64]) -> ResultTable {
    let scenario = instance.scenario;
    let nearest: Vec<_> = sites.iter().map(|&site| instance.nearest_node(site)).collect();
    let mut costs = vec![0.0; instance.facilities];
    for (trip, length) in instance.trips.iter().zip(lengths) {
        let other = if let End::Facility(other) = trip.other { other } else { trip.facility };
        for end in [trip.facility, other] {
            costs[end] += trip.weight * length / 2.0;
        }
    }
    let [across, up] = if scenario.is_geographic() { ["lon", "lat"] } else { ["x", "y"] };
    let unit = if scenario.is_geographic() { Unit::Degrees } else { Unit::None };
    let nearest_node = node("nearest_node", "The node that it is nearest to.");
    let distance = ResultColumn::new("distance", length_unit(scenario), "How far it is from that node.");
    let names = scenario.facilities.iter().map(|facility| facility.name.clone());
    ResultTable::new("facilities", plain("facility", "The new facility."), names)
        .with(ResultColumn::new(across, unit, "Where it should stand, from west to east."), |row| sites[row][0])
        .with(ResultColumn::new(up, unit, "Where it should stand, from south to north."), |row| sites[row][1])
        .with(nearest_node, |row| nearest[row].map_or_else(Name::default, |(node, _)| node.clone()))
        .with(distance, |row| nearest[row].map(|(_, away)| away))
        .with(money("cost", "Its trips, with half of those to other facilities."), |row| costs[row])
}

fn trips(instance: &Instance<'_>, lengths: &[f64], duals: &[[f64; 2]]) -> ResultTable {
    let scenario = instance.scenario;
    let far_end = |row: usize| match instance.trips[row].other {
        End::Fixed(node, _) => scenario.nodes[node].name.clone(),
        End::Facility(other) => scenario.facilities[other].name.clone(),
    };
    let against_the_dual = |name, way| {
        let help = format!(
            "How hard the trip draws its facility {way}: what it would save for each unit of distance moved \
             that way. At the best place, a facility's pulls cancel out."
        );
        plain(name, &help)
    };
    let from = scenario.trips.iter().map(|trip| trip.facility.clone());
    ResultTable::new("trips", plain("from", "The facility at one end."), from)
        .with(plain("to", "The node or facility at the other."), far_end)
        .with(volume("volume", "The traffic between them."), |row| scenario.trips[row].volume)
        .with(ResultColumn::new("distance", length_unit(scenario), "How far apart they are."), |row| lengths[row])
        .with(money("cost", "Volume times rate times distance."), |row| instance.trips[row].weight * lengths[row])
        .with(against_the_dual("pull_east", "east"), |row| 0.0 - duals[row][0])
        .with(against_the_dual("pull_north", "north"), |row| 0.0 - duals[row][1])
}
