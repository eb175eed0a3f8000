//! A placement as tables, overlays and a chart.

use super::floor::{End, Floor, Vector};
use crate::models::reporting::bars;
use crate::plan::{Findings, Overlay, Plan, ResultColumn, ResultTable, Scale, Subject};
use crate::scenario::{Name, Unit};

pub fn plan(floor: &Floor, sites: &[[f64; 2]], pulls: &[Vector]) -> Plan {
    let mut lines = [("trips to fixed points", 0.0), ("trips between facilities", 0.0)];
    for tie in &floor.ties {
        lines[usize::from(matches!(tie.other, End::Facility(_)))].1 += tie.weight * floor.trip_length(tie, sites);
    }
    Plan {
        objective: Some(lines[0].1 + lines[1].1),
        bound: Some(floor.bound(pulls)),
        costs: lines.into_iter().map(|(name, cost)| (name.into(), cost)).collect(),
        findings: findings(floor, sites, pulls),
        ..Plan::default()
    }
}

pub fn findings(floor: &Floor, sites: &[[f64; 2]], pulls: &[Vector]) -> Findings {
    let lines = |title, column| Overlay::new(title, "trips", column, Scale::Amount).drawn_as_lines("from", "to");
    Findings {
        tables: vec![facilities(floor, sites), trips(floor, sites, pulls)],
        overlays: vec![lines("Traffic", "volume"), lines("Cost of each trip", "cost")],
        charts: vec![bars("Cost by facility", "facilities", ["cost"])],
        ..Findings::default()
    }
}

fn length_unit(floor: &Floor) -> Unit {
    if floor.scenario.is_geographic() { Unit::Length } else { Unit::None }
}

fn facilities(floor: &Floor, sites: &[[f64; 2]]) -> ResultTable {
    let (scenario, is_geographic) = (floor.scenario, floor.scenario.is_geographic());
    let nodes: Vec<_> = scenario.nodes.iter().filter_map(|node| Some((node, node.position(is_geographic)?))).collect();
    let nearest = |&site: &[f64; 2]| {
        let away = nodes.iter().map(|&(node, at)| (&node.name, floor.between(site, at)));
        away.min_by(|one, other| one.1.total_cmp(&other.1))
    };
    let nearest: Vec<_> = sites.iter().map(nearest).collect();
    let mut costs = vec![0.0; floor.facilities];
    for tie in &floor.ties {
        let other = if let End::Facility(other) = tie.other { other } else { tie.facility };
        [tie.facility, other].iter().for_each(|&end| costs[end] += tie.weight * floor.trip_length(tie, sites) / 2.0);
    }
    let ([across, up], unit) = if is_geographic { (["lon", "lat"], Unit::Degrees) } else { (["x", "y"], Unit::None) };
    let names = scenario.facilities.iter().map(|facility| facility.name.clone());
    ResultTable::new("facilities", ResultColumn::new("facility", Unit::None, "The new facility."), names)
        .with(ResultColumn::new(across, unit, "Where it should stand, from west to east."), |row| sites[row][0])
        .with(ResultColumn::new(up, unit, "Where it should stand, from south to north."), |row| sites[row][1])
        .with(ResultColumn::naming("nearest_node", Subject::Node, "The node that it is nearest to."), |row| {
            nearest[row].map_or_else(Name::default, |nearest| nearest.0.clone())
        })
        .with(ResultColumn::new("distance", length_unit(floor), "How far it is from that node."), |row| {
            nearest[row].map(|nearest| nearest.1)
        })
        .with(ResultColumn::new("cost", Unit::Money, "Its trips, with half of those to other facilities."), |row| {
            costs[row]
        })
}

fn trips(floor: &Floor, sites: &[[f64; 2]], pulls: &[Vector]) -> ResultTable {
    let (scenario, ties) = (floor.scenario, &floor.ties);
    let other = |row: usize| match ties[row].other {
        End::Fixed(node, _) => scenario.nodes[node].name.clone(),
        End::Facility(other) => scenario.facilities[other].name.clone(),
    };
    let length = |row: usize| floor.trip_length(&ties[row], sites);
    let pull = |name, way| {
        let help = format!(
            "How hard the trip draws its facility {way}: what it would save for each unit of distance moved \
             that way. At the best place, a facility's pulls cancel out."
        );
        ResultColumn::new(name, Unit::None, &help)
    };
    let from = scenario.trips.iter().map(|trip| trip.facility.clone());
    ResultTable::new("trips", ResultColumn::new("from", Unit::None, "The facility at one end."), from)
        .with(ResultColumn::new("to", Unit::None, "The node or facility at the other."), other)
        .with(ResultColumn::new("volume", Unit::Volume, "The traffic between them."), |row| scenario.trips[row].volume)
        .with(ResultColumn::new("distance", length_unit(floor), "How far apart they are."), length)
        .with(ResultColumn::new("cost", Unit::Money, "Volume times rate times distance."), |row| {
            ties[row].weight * length(row)
        })
        .with(pull("pull_east", "east"), |row| 0.0 - pulls[row].x)
        .with(pull("pull_north", "north"), |row| 0.0 - pulls[row].y)
}
