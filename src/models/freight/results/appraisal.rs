//! What each investment earns, and what holds each refused order back, as columns and figures.

use super::Outlay;
use crate::models::reporting::{money, plain};
use crate::models::words::naming::named;
use crate::plan::solution::freight::{Appraisal, Asset, Estimate, Obstacle, Refusal};
use crate::plan::{Figure, ResultColumn, ResultTable};
use crate::scenario::{Name, Scenario, Unit};
use crate::text::format_number;
use rustc_hash::FxHashMap;

const HOURS_IN_A_YEAR: f64 = 8760.0;
/// Periods that come within this share of a year are one.
const NEARLY: f64 = 0.05;

/// How many years the periods last together.
fn years(scenario: &Scenario) -> f64 {
    let years = scenario.periods.iter().filter_map(|period| period.hours).sum::<f64>() / HOURS_IN_A_YEAR;
    if (years - 1.0).abs() <= NEARLY { 1.0 } else { years }
}

/// Follows the help of a figure that holds for a year.
fn scaling(scenario: &Scenario) -> String {
    match years(scenario) {
        1.0 => String::new(),
        years => format!(" It is scaled to a year from the periods' {} hours.", format_number(years * HOURS_IN_A_YEAR)),
    }
}

fn basis(estimate: Estimate, endless: &'static str) -> &'static str {
    match estimate {
        Estimate::Exactly(_) => "exact",
        Estimate::AtLeast(_) => "at least",
        Estimate::Endless => endless,
    }
}

/// Adds to the table of these outlays.
pub fn with_earnings(table: ResultTable, outlays: &[Outlay], scenario: &Scenario) -> ResultTable {
    let years = years(scenario);
    let yearly = |row: usize| Some(outlays[row].earns?.amount()? / years);
    let help = format!(
        "The profit that a year would lose without it, if all else were bought as planned, before any capital charge. \
         These need not add up.{}",
        scaling(scenario)
    );
    let exactness = "exact: found by solving again. at least: a bound from the prices, so it may pay back sooner. \
                     needed: the orders without a penalty do not fit without it.";
    table
        .with(money("earns_a_year", &help), yearly)
        .with(plain("payback_years", "Its cost over what it earns a year."), |row| {
            yearly(row).filter(|&earns| earns > 0.0).map(|earns| outlays[row].cost / earns)
        })
        .with(plain("basis", exactness), |row| outlays[row].earns.map(|earns| basis(earns, "needed")))
}

/// Adds to a table with a row for each of these orders.
pub fn with_reasons(table: ResultTable, orders: &[usize], appraisal: &Appraisal, scenario: &Scenario) -> ResultTable {
    let refusals = FxHashMap::from_iter(appraisal.refusals.iter().map(|refusal| (refusal.order, refusal)));
    let refusal = |row: usize| -> Option<&Refusal> { refusals.get(&orders[row]).copied() };
    let tariff = |row: usize| scenario.demands[orders[row]].tariff.unwrap_or(0.0);
    let per_unit = |name, help| ResultColumn::new(name, Unit::MoneyPerVolume, help);
    let mut threshold = "Above this tariff more of it would go, and below it no more.".to_owned();
    if !scenario.tariffs.is_empty() {
        threshold += " Its tariffs by wagon must rise by as much.";
    }
    if scenario.settings.whole {
        threshold += " That holds for the wagons that this plan buys.";
    }
    let exactness = "exact: found by solving again. at least: only a bound, so it may need more. \
                     never: no tariff would move more of it.";
    table
        .with(plain("held_back_by", "The full limits that cost it most, or why it would not pay."), |row| {
            refusal(row).map(|it| Name::from(in_words(&it.obstacle, scenario)))
        })
        .with(per_unit("tariff", "Its own tariff."), tariff)
        .with(per_unit("tariff_needed", &threshold), |row| Some(tariff(row) + refusal(row)?.rise.amount()?))
        .with(plain("basis", exactness), |row| refusal(row).map(|it| basis(it.rise, "never")))
}

fn in_words(obstacle: &Obstacle, scenario: &Scenario) -> String {
    let limit = |asset: &Asset| {
        let name = Outlay::name_of(scenario, *asset);
        match asset {
            Asset::Fleet(_) => format!("{name} wagons"),
            Asset::Station(_) | Asset::Handling(_) => format!("station {name}"),
            Asset::Link(_) => format!("link {name}"),
            Asset::OrderEnd(_) => format!("its max volume at {name}"),
        }
    };
    match obstacle {
        Obstacle::NoWagon => "no wagon takes its cargo".into(),
        Obstacle::NoRoute => "no open route".into(),
        Obstacle::NoWayBack => "no way back for its wagons".into(),
        Obstacle::Running => "running costs".into(),
        Obstacle::Limits(assets) => named(assets.iter().map(limit)),
        Obstacle::Nothing => "nothing: an equally good plan carries more".into(),
    }
}

/// What a year's profit gains from the next unit of budget.
pub fn yearly_return(appraisal: &Appraisal, scenario: &Scenario) -> Option<f64> {
    Some(appraisal.budget_return? / years(scenario))
}

pub fn budget_figure(appraisal: &Appraisal, scenario: &Scenario) -> Option<Figure> {
    let mut help = "What the next unit of budget would add to a year's profit".to_owned();
    if scenario.settings.capital_charge.is_some_and(|charge| charge > 0.0) {
        help += ", after its capital charge";
    }
    if scenario.settings.whole {
        help += ", if parts of wagons could be bought";
    }
    help += &format!(". Later units add no more.{}", scaling(scenario));
    Some(Figure::new("return_on_more_budget", yearly_return(appraisal, scenario)?, Unit::Share, &help))
}
