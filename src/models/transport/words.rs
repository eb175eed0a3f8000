//! A transport plan in plain words.

use super::results::bottlenecks;
use crate::models::general::tidy;
use crate::models::words::naming::{LONGEST_NAME, link_name, named};
use crate::models::words::{Facts, Listing, Wording, known};
use crate::plan::Plan;
use crate::plan::solution::transport::Solution;
use crate::scenario::{Scenario, Unit};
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
    ],
    assumptions,
    checked: "followed every shipment from its source to its consumer, and found every need met, every supply and \
              capacity kept, and that the bill adds up.",
};

fn delivered(solution: &Solution) -> f64 {
    tidy(solution.decision.shipments.iter().map(|shipment| shipment.volume).sum())
}

fn answer(plan: &Plan, cost: &str, scenario: &Scenario) -> String {
    let Some(solution) = plan.part::<Solution>().filter(|solution| delivered(solution) > 0.0) else {
        return "No consumer needs anything.".into();
    };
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
    format!("Deliver {delivered} from {sources}, at a cost of {cost}{remark}.{bottleneck}")
}

/// Those that send anything, the largest first.
fn sources(solution: &Solution, scenario: &Scenario) -> String {
    let mut sent = IndexMap::<usize, f64>::new();
    solution.decision.shipments.iter().for_each(|it| *sent.entry(it.from).or_default() += it.volume);
    sent.sort_by(|_, one, _, other| other.total_cmp(one));
    named(sent.into_iter().map(|(node, volume)| {
        let volume = format_quantity(tidy(volume), Unit::Volume, &scenario.settings);
        format!("{} ({volume})", shorten(&scenario.nodes[node].name, LONGEST_NAME))
    }))
}

fn worst_bottleneck(solution: &Solution, scenario: &Scenario) -> Option<String> {
    let worst = bottlenecks(scenario, solution).into_iter().rev().max_by(|a, b| a.toll.total_cmp(&b.toll))?;
    let link = link_name(scenario, worst.link);
    let toll = format_quantity(worst.toll, Unit::MoneyPerVolume, &scenario.settings);
    Some(format!(" More capacity would save most on {link}: up to {toll}."))
}

fn headlines(plan: &Plan, scenario: &Scenario) -> Facts {
    let Some(solution) = plan.part::<Solution>() else { return Facts::new() };
    let settings = &scenario.settings;
    let count = (!scenario.links.is_empty()).then(|| bottlenecks(scenario, solution).len() as f64);
    let unrestricted = solution.side_results.unrestricted;
    known([
        ("Delivered", Some(format_quantity(delivered(solution), Unit::Volume, settings))),
        ("Bottlenecks", count.map(format_number)),
        ("Unrestricted cost", unrestricted.map(|bill| format_quantity(bill.total(), Unit::Money, settings))),
    ])
}

fn assumptions(scenario: &Scenario) -> Facts {
    let ways = match (scenario.links.is_empty(), scenario.lanes.is_empty()) {
        (true, _) => "Goods go straight from source to consumer by the listed lanes, which have no limit.",
        (false, true) => "Goods take any route. All products share the links' capacity, which does not grow.",
        (false, false) => "Goods take a listed lane, or any route over the links, whose capacity all products share.",
    };
    let mut facts = vec![
        ("Supply", "Any source of a product may serve any of its consumers, and need not send all that it can.".into()),
        ("Routes", ways.into()),
    ];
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
