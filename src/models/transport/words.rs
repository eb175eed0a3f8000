//! A transport plan in plain words.

use super::results::bottlenecks;
use crate::models::general::tidy;
use crate::models::words::naming::{LONGEST_NAME, link_name, named};
use crate::models::words::{Facts, Listing, Wording, known};
use crate::plan::Plan;
use crate::plan::solution::transport::{RowToll, Solution};
use crate::scenario::{Name, Scenario, Unit};
use crate::text::{format_count, format_number, format_quantity, shorten};
use indexmap::IndexMap;

pub const WORDING: Wording = Wording {
    answer,
    headlines,
    listings: &[
        Listing::ranking(
            "The largest shipments",
            ["shipments", "volume"],
            &["from", "to", "product", "period", "volume", "unit_cost"],
        ),
        Listing::ranking("Bottlenecks", ["bottlenecks", "toll"], &["link", "toll", "rent"]),
        Listing {
            is_ranking: false,
            ..Listing::ranking(
                "Who goes short",
                ["shortages", "short"],
                &["node", "product", "period", "short", "cost"],
            )
        },
        Listing::ranking(
            "The busiest terminals",
            ["terminals", "load"],
            &["node", "period", "load", "utilisation", "toll", "cost"],
        ),
        Listing::ranking("Full lanes", ["lane_loads", "toll"], &["from", "to", "product", "period", "load", "toll"]),
    ],
    assumptions,
    checked: "followed every shipment from its source to its consumer, and found every need met unless it may go short, \
              every supply and capacity kept, and that the bill adds up.",
};

fn delivered(solution: &Solution) -> f64 {
    tidy(solution.decision.shipments.iter().map(|shipment| shipment.volume).sum())
}

fn short(solution: &Solution) -> f64 {
    tidy(solution.decision.short.iter().map(|portion| portion.volume).sum())
}

fn answer(plan: &Plan, cost: &str, scenario: &Scenario) -> String {
    let Some(solution) = plan.part::<Solution>().filter(|it| delivered(it) + short(it) > 0.0) else {
        return "No consumer needs anything.".into();
    };
    let shortage = shortage(solution, scenario).unwrap_or_default();
    if delivered(solution) == 0.0 {
        return format!("Deliver nothing, at a cost of {cost}.{shortage}");
    }
    let remark = match solution.side_results.unrestricted.map(|bill| bill.total()).zip(plan.objective) {
        Some((least, stable)) if stable - least <= scenario.target_gap() * least => {
            " with stable suppliers, which cost nothing extra".into()
        }
        Some((least, _)) => {
            let least = format_quantity(least, Unit::Money, &scenario.settings);
            format!(" with stable suppliers, against {least} if consumers may change them")
        }
        None => String::new(),
    };
    let delivered = format_quantity(delivered(solution), Unit::Volume, &scenario.settings);
    let (sources, bottleneck) = (sources(solution, scenario), worst_bottleneck(solution, scenario).unwrap_or_default());
    format!("Deliver {delivered} from {sources}, at a cost of {cost}{remark}.{shortage}{bottleneck}")
}

/// Each node once with its volume, the largest first.
fn by_volume<'a>(volumes: impl Iterator<Item = (&'a Name, f64)>, scenario: &Scenario) -> String {
    let mut sums = IndexMap::<&Name, f64>::new();
    volumes.for_each(|(node, volume)| *sums.entry(node).or_default() += volume);
    sums.sort_by(|_, one, _, other| other.total_cmp(one));
    named(sums.into_iter().map(|(node, volume)| {
        let volume = format_quantity(tidy(volume), Unit::Volume, &scenario.settings);
        format!("{} ({volume})", shorten(node, LONGEST_NAME))
    }))
}

/// Those that send anything.
fn sources(solution: &Solution, scenario: &Scenario) -> String {
    by_volume(solution.decision.shipments.iter().map(|it| (&scenario.nodes[it.from].name, it.volume)), scenario)
}

fn shortage(solution: &Solution, scenario: &Scenario) -> Option<String> {
    let portions = solution.decision.short.iter().map(|it| (&scenario.supplies[it.row].node, it.volume));
    (short(solution) > 0.0)
        .then(|| format!(" That includes the penalties for leaving {} short.", by_volume(portions, scenario)))
}

/// Of the links, the nodes and the lanes. The first of equals is named.
fn worst_bottleneck(solution: &Solution, scenario: &Scenario) -> Option<String> {
    let name = |name| shorten(name, LONGEST_NAME);
    let highest = |tolls: &[RowToll]| tolls.iter().copied().rev().max_by(|a, b| a.toll.total_cmp(&b.toll));
    let link = bottlenecks(scenario, solution).into_iter().rev().max_by(|a, b| a.toll.total_cmp(&b.toll));
    let link = link.map(|it| (it.toll, "capacity", format!("on {}", link_name(scenario, it.link))));
    let node = highest(&solution.certificate.node_tolls)
        .map(|it| (tidy(it.toll), "throughput", format!("at {}", name(&scenario.nodes[it.row].name))));
    let lane = highest(&solution.certificate.lane_tolls).map(|it| {
        let lane = &scenario.lanes[it.row];
        (tidy(it.toll), "capacity", format!("on the lane from {} to {}", name(&lane.from), name(&lane.to)))
    });
    let (toll, what, place) = [lane, node, link].into_iter().flatten().max_by(|a, b| a.0.total_cmp(&b.0))?;
    let toll = format_quantity(toll, Unit::MoneyPerVolume, &scenario.settings);
    Some(format!(" More {what} would save most {place}: up to {toll}."))
}

fn headlines(plan: &Plan, scenario: &Scenario) -> Facts {
    let Some(solution) = plan.part::<Solution>() else { return Facts::new() };
    let settings = &scenario.settings;
    let count = (!scenario.links.is_empty()).then(|| bottlenecks(scenario, solution).len() as f64);
    let unrestricted = solution.side_results.unrestricted;
    let short = Some(short(solution)).filter(|&short| short > 0.0);
    known([
        ("Delivered", Some(format_quantity(delivered(solution), Unit::Volume, settings))),
        ("Left short", short.map(|short| format_quantity(short, Unit::Volume, settings))),
        ("Bottlenecks", count.filter(|_| short.is_none() || unrestricted.is_none()).map(format_number)),
        ("Unrestricted cost", unrestricted.map(|bill| format_quantity(bill.total(), Unit::Money, settings))),
    ])
}

fn assumptions(scenario: &Scenario) -> Facts {
    let ways = match (scenario.links.is_empty(), scenario.lanes.is_empty()) {
        (true, _) if scenario.limits_lanes() => "Goods go straight from source to consumer by the listed lanes.",
        (true, _) => "Goods go straight from source to consumer by the listed lanes, which have no limit.",
        (false, true) => "Goods take any route. All products share the links' capacity, which does not grow.",
        (false, false) => "Goods take a listed lane, or any route over the links, whose capacity all products share.",
    };
    let mut facts = vec![
        ("Supply", "Any source of a product may serve any of its consumers, and need not send all that it can.".into()),
        ("Routes", ways.into()),
    ];
    let in_use = [
        (
            scenario.supplies.iter().any(|row| row.unit_cost > 0.0),
            "Making",
            "A source pays for what it makes, and makes only what it sends.",
        ),
        (
            scenario.supplies.iter().any(|row| row.penalty.is_some()),
            "Shortage",
            "A need with a penalty goes short where that is cheaper than meeting it.",
        ),
        (scenario.limits_lanes(), "Lanes", "All products that use a lane share its capacity."),
        (
            scenario.limits_terminals(),
            "Throughput",
            "All that starts at a node, ends there or passes it counts once against its throughput.",
        ),
        (
            scenario.nodes.iter().any(|node| node.transit_cost > 0.0),
            "Transit",
            "Goods pay a node's transit cost if they both arrive and leave by links.",
        ),
        (
            !scenario.link_costs.is_empty(),
            "Link costs",
            "Some links have a flow cost of their own for a product or a period.",
        ),
    ];
    facts.extend(in_use.into_iter().filter(|fact| fact.0).map(|(_, heading, text)| (heading, text.into())));
    if !scenario.surcharges.is_empty() {
        facts.push(("Surcharges", "Some links cost more for each unit as they fill.".into()));
    }
    if scenario.supplies_have_periods() {
        let periods = format_count(scenario.periods.len(), "period");
        let text =
            format!("{periods}, each with the links' whole capacity. Nothing arrives early, and all by the end.");
        let suppliers = match scenario.settings.stable_suppliers {
            true => "A supplier's share of what a consumer has needed so far never falls.",
            false => "A consumer may change suppliers in every period.",
        };
        facts.extend([("Periods", text), ("Suppliers", suppliers.into())]);
    }
    facts
}
