//! What the expansion model asks of a scenario.

use super::Rules;
use crate::scenario::problem::set_twice;
use crate::scenario::{LARGEST_NUMBER, Place, Problem, Scenario, TableId, failure_of_period, plain_number};

pub const RULES: Rules = Rules { review, lack, methods: &[], main_table: TableId::Periods, ..super::capacity::RULES };

/// At the highest discount rate, money in a later period would be too small a number to reckon with.
const MOST_PERIODS: usize = 240;
/// A yearly rate above this is more likely a percentage that lacks its sign.
const HIGHEST_USUAL_RATE: f64 = 1.0;

fn review(scenario: &Scenario) -> Vec<Problem> {
    let table = Place::Table(TableId::Periods);
    match scenario.periods.len() {
        0 => return vec![Problem::error(table, "there are no periods to plan; enter a row for each year")],
        count if count > MOST_PERIODS => {
            return vec![Problem::error(
                table,
                format!("there are {count} periods, and at most {MOST_PERIODS} can be planned"),
            )];
        }
        _ => {}
    }
    let volumes = scenario.period_demands.iter().map(|row| (&row.demand, &row.period, ()));
    let mut problems = set_twice(TableId::PeriodDemands, "demand", volumes);
    problems.extend(runaway_volume(scenario));
    problems.extend(confusable_name(scenario));
    problems.extend(doubtful_rates(scenario));
    problems
}

fn runaway_volume(scenario: &Scenario) -> Option<Problem> {
    scenario.periods.iter().enumerate().find_map(|(row, period)| {
        let demand = scenario.volumes_in(row).into_iter().position(|volume| volume > LARGEST_NUMBER)?;
        let message = format!(
            "\"{}\" grows past {} by \"{}\"; lower its growth rate or the period's growth",
            scenario.demands[demand].name,
            plain_number(LARGEST_NUMBER),
            period.name
        );
        Some(Problem::error(Place::cell(TableId::Demands, demand, "volume"), message))
    })
}

/// A plan names each state by its period and its failure.
fn confusable_name(scenario: &Scenario) -> Option<Problem> {
    scenario.periods.iter().enumerate().find_map(|(row, period)| {
        let padded = format!("{} ", period.name);
        let other = scenario.periods.iter().find(|other| failure_of_period(&other.name, &padded).is_some())?;
        let message = format!("\"{}\" could be taken for a failure in \"{}\"; drop its colon", period.name, other.name);
        Some(Problem::error(Place::cell(TableId::Periods, row, "name"), message))
    })
}

fn doubtful_rates(scenario: &Scenario) -> impl Iterator<Item = Problem> {
    let growth = scenario.demands.iter().position(|demand| demand.growth_rate > HIGHEST_USUAL_RATE);
    let growth =
        growth.map(|row| (Place::cell(TableId::Demands, row, "growth_rate"), scenario.demands[row].growth_rate));
    let discount = scenario.settings.discount_rate.filter(|&rate| rate > HIGHEST_USUAL_RATE);
    growth.into_iter().chain(discount.map(|rate| (Place::Setting("discount_rate"), rate))).map(|(place, rate)| {
        let [given, percent] = [rate, 100.0 * rate].map(plain_number);
        Problem::warning(place, format!("{given} means {percent}% a period; for {given}%, write the percent sign"))
    })
}

fn lack(scenario: &Scenario) -> Option<(TableId, &'static str)> {
    let is_set = scenario.period_demands.iter().any(|row| row.volume > 0.0);
    (super::capacity::RULES.lack)(scenario).filter(|_| !is_set)
}
