//! A placement in plain words.

use super::chart::Chart;
use super::instance::Instance;
use super::presentation::length_unit;
use crate::models::words::naming::{LONGEST_NAME, named};
use crate::models::words::{Facts, Listing, Wording};
use crate::plan::Plan;
use crate::plan::solution::placement::Solution;
use crate::scenario::{Distance, Facility, Scenario};
use crate::text::{format_number, format_quantity, shorten};

pub const WORDING: Wording = Wording {
    answer,
    headlines: |_, scenario| {
        vec![("Facilities", count(scenario.facilities.len())), ("Trips", count(scenario.trips.len()))]
    },
    listings: &[Listing {
        heading: "Where to build",
        table: "facilities",
        by: None,
        columns: &["facility", "lon", "lat", "x", "y", "nearest_node", "distance", "cost"],
        total: Some("cost"),
        is_ranking: false,
    }],
    assumptions,
    checked: "measured every trip from the stated places, and found that the bill adds up.",
};

fn count(count: usize) -> String {
    format_number(count as f64)
}

/// Where each facility stands, by the node that it is nearest to.
fn places(plan: &Plan, scenario: &Scenario) -> Option<String> {
    let instance = Instance::new(scenario, Chart::of_plan(scenario, plan));
    let place = |(facility, &site): (&Facility, &[f64; 2])| {
        let (node, away) = instance.nearest_node(site)?;
        let [name, node] = [&facility.name, node].map(|name| shorten(name, LONGEST_NAME));
        Some(match away {
            0.0 => format!("{name} at {node}"),
            _ => format!("{name} {} from {node}", format_quantity(away, length_unit(scenario), &scenario.settings)),
        })
    };
    let places = scenario.facilities.iter().zip(&plan.part::<Solution>()?.decision.sites).map(place);
    Some(named(places.collect::<Option<Vec<_>>>()?))
}

fn answer(plan: &Plan, cost: &str, scenario: &Scenario) -> String {
    let cost = if plan.is_on_a_flat_map(scenario) { format!("{cost} as measured on a flat map") } else { cost.into() };
    match places(plan, scenario) {
        _ if scenario.facilities.is_empty() => "There is no facility to place.".into(),
        Some(place) if scenario.facilities.len() == 1 => format!("Put {place}, and its traffic costs {cost}."),
        Some(places) => format!("Put {places}. Their traffic costs {cost}."),
        None => format!(
            "Put the {} facilities as the map shows, and their traffic costs {cost}.",
            count(scenario.facilities.len())
        ),
    }
}

fn assumptions(scenario: &Scenario) -> Facts {
    let way = match scenario.settings.distance {
        Distance::Straight => "in a straight line",
        Distance::Rectilinear => "east or west and then north or south, as along aisles",
    };
    let ground = match scenario.is_geographic() {
        true => " Kilometres follow great circles, unless the answer says that they are measured on a flat map.",
        false => "",
    };
    vec![
        ("Places", "A facility may stand anywhere, even at a node or where another does.".into()),
        ("Distance", format!("Traffic goes {way}. Links play no part.{ground}")),
        ("Costs", "Each trip costs its volume times its rate times its distance.".into()),
    ]
}
