//! A location plan in plain words.

use super::results::mean_haul;
use crate::models::words::naming::{LONGEST_NAME, named_up_to};
use crate::models::words::{Facts, Listing, Wording, sentence};
use crate::plan::Plan;
use crate::plan::solution::location::Solution;
use crate::scenario::{Name, Opening, Scenario, Site, Stage, Unit};
use crate::text::{format_count, format_number, format_quantity, shorten};
use indexmap::IndexSet;

/// The sites are the whole decision, so more of them are named than of other things.
const MOST_NAMED: usize = 9;

pub const WORDING: Wording = Wording {
    answer,
    headlines,
    listings: &[
        Listing {
            total: Some("opening_cost"),
            is_ranking: false,
            ..Listing::ranking(
                "What to open",
                ["sites", "volume"],
                &["site", "stage", "capacity", "volume", "utilisation", "serves", "opening_cost"],
            )
        },
        Listing {
            total: Some("opening_cost"),
            is_ranking: false,
            ..Listing::ranking("What must open, and stands idle", ["sites", "idle"], &["site", "stage", "capacity"])
        },
        Listing::ranking(
            "Customers left short",
            ["customers", "unserved"],
            &["customer", "volume", "unserved", "penalty_cost"],
        ),
    ],
    assumptions,
    checked: "priced each haul again. It found that every customer that must be served gets its volume from open \
              sites, within every capacity and limit, and that the bill adds up.",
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
    let decision = plan.part::<Solution>().map(|solution| &solution.decision);
    let short = decision.map_or(0, |decision| decision.unserved.len());
    let what = match (plants.is_empty(), depots.is_empty()) {
        (true, true) if short == 0 => return "No customer needs anything, so no site opens.".into(),
        (true, true) => return format!("Open no site and serve nobody, at a total cost of {cost} in penalties."),
        (true, false) => listed(&depots, if scenario.has_plants() { "depot" } else { "site" }),
        (false, true) => listed(&plants, "plant"),
        (false, false) => format!("{} and {}", listed(&plants, "plant"), listed(&depots, "depot")),
    };
    let lack = format_quantity(unserved(plan), Unit::Volume, &scenario.settings);
    let service = match (short, scenario.settings.single_source) {
        (0, false) => "to serve every customer".into(),
        (0, true) => "to serve every customer from one site".into(),
        (_, false) => format!("and leave {lack} unserved at {}", format_count(short, "customer")),
        (_, true) => format!("and leave {} unserved ({lack})", format_count(short, "customer")),
    };
    let idle = match decision.map_or(0, |it| it.sites.iter().filter(|site| site.shipments.is_empty()).count()) {
        0 => String::new(),
        1 => " One of the sites stands idle.".into(),
        idle => format!(" {idle} of the sites stand idle."),
    };
    format!("Open {what} {service}, at a total cost of {cost}.{idle}")
}

fn unserved(plan: &Plan) -> f64 {
    let lacks = plan.part::<Solution>().into_iter().flat_map(|solution| &solution.decision.unserved);
    lacks.fold(0.0, |sum, lack| sum + lack.volume)
}

fn headlines(plan: &Plan, scenario: &Scenario) -> Facts {
    let count = |stage| format_number(opened(plan, scenario, stage).len() as f64);
    let mut facts = match scenario.has_plants() {
        true => vec![("Plants to open", count(Stage::Plant)), ("Depots to open", count(Stage::Depot))],
        false => vec![("Sites to open", count(Stage::Depot))],
    };
    let mean = plan.part::<Solution>().and_then(|solution| mean_haul(scenario, &solution.decision));
    facts.extend(mean.map(|(mean, unit)| ("Mean haul", format_quantity(mean, unit, &scenario.settings))));
    if unserved(plan) > 0.0 {
        facts.truncate(2);
        facts.push(("Left unserved", format_quantity(unserved(plan), Unit::Volume, &scenario.settings)));
    }
    facts
}

fn hauls(scenario: &Scenario) -> String {
    if scenario.prices_hauls_by_default() {
        return format!("A unit goes in a straight line. No price was given, so {}.", scenario.default_haul_price());
    }
    let priced = |rate| format!("{} for each {}", format_number(rate), scenario.unit_of_distance());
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

/// The sites that are settled in this way, each with its size where it has others that are not.
fn settled(scenario: &Scenario, opening: Opening) -> Option<String> {
    let called = |site: &Site| {
        let differs = |other: &Site| other.node == site.node && other.stage == site.stage && other.open != opening;
        let size = site.capacity.filter(|_| scenario.sites.iter().any(differs));
        let size = size.map(|size| format!(" in the size {}", format_quantity(size, Unit::Volume, &scenario.settings)));
        let stage = if site.stage == Stage::Plant { "the plant at " } else { "" };
        format!("{stage}{}{}", shorten(&site.node, LONGEST_NAME), size.unwrap_or_default())
    };
    let sites: IndexSet<String> = scenario.sites.iter().filter(|site| site.open == opening).map(called).collect();
    (!sites.is_empty()).then(|| sentence(&named_up_to(MOST_NAMED, sites)))
}

fn assumptions(scenario: &Scenario) -> Facts {
    let settings = &scenario.settings;
    let length = |it| format_quantity(it, if scenario.is_geographic() { Unit::Length } else { Unit::None }, settings);
    let sourcing = if settings.single_source {
        "Each customer is served by one site"
    } else {
        "A customer may be split among sites"
    };
    let mut facts =
        vec![("Sites", format!("A site opens in at most one of its sizes. {sourcing}.")), ("Hauls", hauls(scenario))];
    for (heading, opening) in [("Must open", Opening::Yes), ("May not open", Opening::No)] {
        facts.extend(settled(scenario, opening).map(|sites| (heading, sites)));
    }
    if scenario.may_leave_customers() {
        let extent = if settings.single_source { "but only wholly" } else { "wholly or in part" };
        facts.push(("Penalties", format!("A customer with a penalty may be left unserved at that price, {extent}.")));
    }
    if scenario.has_plants() {
        let factor = format_number(settings.bulk_factor.unwrap_or(1.0));
        let text = format!(
            "Every unit goes from a plant through a depot. Its haul to the depot costs {factor} times the usual."
        );
        facts.push(("Stages", text));
    }
    let limits = [
        ("Number of sites", settings.exact_sites),
        ("Fewest sites", settings.min_sites),
        ("Most sites", settings.max_sites),
        ("Most plants", settings.max_plants.filter(|_| scenario.has_plants())),
    ];
    facts.extend(
        limits.into_iter().filter_map(|(name, most)| Some((name, format_number(most.filter(|it| it.is_finite())?)))),
    );
    facts.extend(settings.max_distance.filter(|most| most.is_finite()).map(|most| ("Longest haul", length(most))));
    facts.extend(settings.radius_cost.filter(|&rate| rate > 0.0).map(|rate| {
        let rate = format_quantity(rate, Unit::Money, settings);
        ("Radius", format!("A site pays {rate} for each {} to its farthest customer.", scenario.unit_of_distance()))
    }));
    facts
}
