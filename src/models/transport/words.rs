//! A transport plan in plain words.

use crate::models::words::{Facts, Listing, Wording, known, quantity};
use crate::plan::Plan;
use crate::scenario::{Scenario, Unit};
use crate::text::{format_count, format_number, format_quantity, shorten};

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

fn answer(plan: &Plan, cost: &str, scenario: &Scenario) -> String {
    let figure = |name| plan.figure(name).map(|figure| figure.value).zip(quantity(plan, name, scenario));
    let Some((_, delivered)) = figure("delivered").filter(|figure| figure.0 > 0.0) else {
        return "No consumer needs anything.".into();
    };
    let stability = figure("cost_of_stability").zip(figure("unrestricted_cost"));
    let remark = match stability {
        Some(((extra, _), (least, _))) if extra <= scenario.target_gap() * least => {
            " with stable suppliers, which cost nothing extra".into()
        }
        Some((_, (_, least))) => format!(" with stable suppliers, against {least} if consumers may change them"),
        None => worst_bottleneck(plan, scenario).unwrap_or_default(),
    };
    format!("Deliver {delivered} at a cost of {cost}{remark}.")
}

fn worst_bottleneck(plan: &Plan, scenario: &Scenario) -> Option<String> {
    let table = plan.findings.table("bottlenecks")?;
    let (row, toll) = table.rows.iter().zip(table.numbers("toll")?).rev().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let toll = format_quantity(toll, Unit::MoneyPerVolume, &scenario.settings);
    Some(format!("; the dearest bottleneck is {}, with a toll of {toll}", shorten(row.first()?.text()?, 40)))
}

fn headlines(plan: &Plan, scenario: &Scenario) -> Facts {
    let amount = |name| quantity(plan, name, scenario);
    let bottlenecks = plan.findings.table("bottlenecks").map(|table| format_number(table.rows.len() as f64));
    known([
        ("Delivered", amount("delivered")),
        ("Bottlenecks", bottlenecks),
        ("Unrestricted cost", amount("unrestricted_cost")),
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
