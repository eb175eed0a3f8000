//! A location plan in plain words.

use super::results::mean_haul;
use crate::models::words::naming::{LONGEST_NAME, named_up_to};
use crate::models::words::{Facts, Listing, Wording};
use crate::plan::Plan;
use crate::plan::solution::location::Solution;
use crate::scenario::{Name, Scenario, Stage, Unit};
use crate::text::{format_count, format_number, format_quantity, shorten};

/// The sites are the whole decision, so more of them are named than of other things.
const MOST_NAMED: usize = 9;

pub const WORDING: Wording = Wording {
    answer,
    headlines,
    listings: &[Listing {
        total: Some("opening_cost"),
        is_ranking: false,
        ..Listing::ranking(
            "What to open",
            ["sites", "volume"],
            &["site", "stage", "capacity", "volume", "utilisation", "serves", "opening_cost"],
        )
    }],
    assumptions,
    checked: "priced each haul again. It found that every customer gets its volume from open sites, within every \
              capacity and limit, and that the bill adds up.",
};

fn opened<'a>(plan: &Plan, scenario: &'a Scenario, stage: Stage) -> Vec<&'a Name> {
    let open = plan.part::<Solution>().into_iter().flat_map(|solution| &solution.decision.sites);
    let sizes = open.filter_map(|site| scenario.sites.get(site.row));
    sizes.filter(|size| size.stage == stage).map(|size| &size.node).collect()
}

fn answer(plan: &Plan, cost: &str, scenario: &Scenario) -> String {
    let depots = opened(plan, scenario, Stage::Depot);
    let plants = opened(plan, scenario, Stage::Plant);
    let listed = |sites: &[&Name], noun| {
        let names = named_up_to(MOST_NAMED, sites.iter().map(|name| shorten(name, LONGEST_NAME).into()));
        format!("{} ({names})", format_count(sites.len(), noun))
    };
    let what = match scenario.has_plants() {
        _ if depots.is_empty() => return "No customer needs anything, so no site opens.".into(),
        true => format!("{} and {}", listed(&plants, "plant"), listed(&depots, "depot")),
        false => listed(&depots, "site"),
    };
    format!("Open {what} to serve every customer, at a total cost of {cost}.")
}

fn headlines(plan: &Plan, scenario: &Scenario) -> Facts {
    let count = |stage| format_number(opened(plan, scenario, stage).len() as f64);
    let mut facts = match scenario.has_plants() {
        true => vec![("Plants to open", count(Stage::Plant)), ("Depots to open", count(Stage::Depot))],
        false => vec![("Sites to open", count(Stage::Depot))],
    };
    let mean = plan.part::<Solution>().and_then(|solution| mean_haul(scenario, &solution.decision));
    facts.extend(mean.map(|(mean, unit)| ("Mean haul", format_quantity(mean, unit, &scenario.settings))));
    facts
}

fn hauls(scenario: &Scenario) -> String {
    let priced = |rate| format!("{} for each unit of distance", format_number(rate));
    let otherwise = match (scenario.straight_line_cost(), scenario.settings.distance_cost) {
        (Some(rate), _) => format!("goes in a straight line, at {}", priced(rate)),
        _ if scenario.links.is_empty() => return "A unit goes by a lane, at that lane's cost.".into(),
        (_, Some(rate)) => format!("takes the cheapest route, at the links' flow costs plus {}", priced(rate)),
        _ => "takes the cheapest route, at the links' flow costs and whatever their capacity".into(),
    };
    format!(
        "A unit {}{otherwise}.",
        if scenario.lanes.is_empty() { "" } else { "goes by a lane if it has one, and otherwise " }
    )
}

fn assumptions(scenario: &Scenario) -> Facts {
    let settings = &scenario.settings;
    let length = |it| format_quantity(it, if scenario.is_geographic() { Unit::Length } else { Unit::None }, settings);
    let mut facts = vec![
        ("Sites", "A site opens in at most one of its sizes. A customer may be split among sites.".into()),
        ("Hauls", hauls(scenario)),
    ];
    if scenario.has_plants() {
        let factor = format_number(settings.bulk_factor.unwrap_or(1.0));
        let text = format!(
            "Every unit goes from a plant through a depot. Its haul to the depot costs {factor} times the usual."
        );
        facts.push(("Stages", text));
    }
    let limits =
        [("Most sites", settings.max_sites), ("Most plants", settings.max_plants.filter(|_| scenario.has_plants()))];
    facts.extend(
        limits.into_iter().filter_map(|(name, most)| Some((name, format_number(most.filter(|it| it.is_finite())?)))),
    );
    facts.extend(settings.max_distance.filter(|most| most.is_finite()).map(|most| ("Longest haul", length(most))));
    facts.extend(settings.radius_cost.filter(|&rate| rate > 0.0).map(|rate| {
        let rate = format_quantity(rate, Unit::Money, settings);
        ("Radius", format!("A site pays {rate} for each unit of distance to its farthest customer."))
    }));
    facts
}
