//! Why no plan exists, in words.

use crate::models::freight::assets::Assets;
use crate::models::freight::tolerances::EXCESS;
use crate::models::infeasibility::{Explanation, at_most};
use crate::models::reporting::volume_in_words;
use crate::plan::solution::freight::{Asset, Certificate, Infeasibility};
use crate::scenario::Scenario;

const MOST_NAMED: usize = 3;

pub fn reason(scenario: &Scenario, why: &Infeasibility) -> String {
    let name = |order: &usize| &scenario.demands[*order].name;
    let (cause, remedy) = match why {
        Infeasibility::NoWagon { order } => {
            (format!("The order \"{}\" has no wagon that takes its cargo", name(order)), "List one in the loads")
        }
        Infeasibility::NoRoute { order } => {
            (format!("The order \"{}\" has no open route", name(order)), "Give it links with capacity")
        }
        Infeasibility::Shortfall { order, volume, certificate } => {
            let volume = volume_in_words(scenario, *volume);
            let (limit, remedy) = blame(scenario, certificate);
            (
                format!(
                    "A volume of at least {volume} cannot be carried, as in the order \"{}\": {limit}",
                    name(order)
                ),
                remedy,
            )
        }
    };
    let remedy = format!("{remedy}, or give the order a penalty, which may be 0, so that it can be refused");
    Explanation::new(cause).remedy(remedy).to_string()
}

/// The assets that the certificate prices, and what would relieve them.
fn blame(scenario: &Scenario, certificate: &Certificate) -> (String, &'static str) {
    let assets = Assets::new(scenario);
    let prices = assets.prices_in(certificate);
    let full = Vec::from_iter((0..assets.all.len()).filter(|&asset| assets.worth(asset, &prices) > 0.0));
    if full.is_empty() {
        return ("the empty wagons have no way back".into(), "Add a link for them");
    }
    let names = full.iter().map(|&asset| in_words(scenario, assets.id(asset)));
    let limits = at_most(MOST_NAMED, names, |rest| format!("{rest} more")).join(" and ");
    let to_buy_all: f64 = full.iter().map(|&asset| assets.all[asset].cost_of_all()).sum();
    let (obstacle, remedy) = if to_buy_all * (1.0 - EXCESS) <= assets.budget {
        ("which no budget can raise", "Add capacity there")
    } else if assets.budget == 0.0 {
        ("and there is no budget to raise it", "Enter a budget or more capacity")
    } else {
        ("and the budget is too small to raise it enough", "Raise the budget")
    };
    (format!("the limit lies in {limits}, {obstacle}"), remedy)
}

fn in_words(scenario: &Scenario, asset: Asset) -> String {
    match asset {
        Asset::Fleet(row) => format!("the fleet of \"{}\"", scenario.wagons[row].name),
        Asset::Station(row) => format!("the station \"{}\"", scenario.nodes[row].name),
        Asset::Handling(row) => format!("the station \"{}\"", scenario.handling[row].node),
        Asset::Link(row) => format!("the link \"{}\"", scenario.links[row].name),
        Asset::OrderEnd(row) => {
            let end = &scenario.order_ends[row];
            format!("the max volume of \"{}\" at \"{}\"", end.demand, end.node)
        }
    }
}
