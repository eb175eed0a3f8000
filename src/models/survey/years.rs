//! The survey of a scenario over years: each period in turn, and when each link runs out.

use super::{Balancing, Planned, survey_with};
use crate::models::SolveError;
use crate::models::general::tidy;
use crate::models::reporting::{plain, volume};
use crate::optim::Stop;
use crate::plan::solution::expansion::sum_of;
use crate::plan::{OverYears, ResultColumn, ResultTable, Subject, Survey};
use crate::scenario::{Name, Scenario, TableId, Unit};
use std::time::Instant;

/// Traffic that would have to fall by less than this share fits.
const FITS: f64 = 1e-6;

/// What is kept of each period.
struct Outline {
    lost: f64,
    state: Option<Name>,
    utilisation: Option<f64>,
    bottlenecks: Vec<Name>,
    is_short: bool,
}

impl Outline {
    fn of(survey: &Survey) -> Self {
        let has_no_room = survey.strain.growth.as_ref().is_none_or(|growth| growth.share < -FITS);
        Self {
            lost: survey.worst_lost,
            state: survey.worst_state.clone(),
            utilisation: survey.worst_utilisation,
            bottlenecks: survey.strain.bottlenecks.clone(),
            is_short: survey.worst_lost > 0.0 && has_no_room && survey.worst_utilisation != Some(0.0),
        }
    }

    /// A period that runs short is worse than any that does not.
    fn badness(&self) -> (bool, f64) {
        (self.is_short, self.lost)
    }
}

/// It is that of the worst period, or of the last among equals. After a stop, it is that of the period under way.
pub fn survey(
    scenario: &Scenario,
    planned: Option<Planned<'_>>,
    balancing: Balancing<'_>,
    stop: &Stop,
) -> Result<Survey, SolveError> {
    let started = Instant::now();
    let mut outlines: Vec<Outline> = Vec::new();
    let mut worst: Option<(usize, Survey)> = None;
    let mut first_growth = None;
    for period in 0..scenario.periods.len() {
        let survey = of_period(scenario, period, planned, balancing, stop)?;
        if !survey.is_complete() {
            worst = Some((period, survey));
            break;
        }
        outlines.push(Outline::of(&survey));
        first_growth.get_or_insert_with(|| survey.strain.growth.clone());
        if worst.as_ref().is_none_or(|(worst, _)| outlines[period].badness() >= outlines[*worst].badness()) {
            worst = Some((period, survey));
        }
    }
    let (shown, mut survey) = worst.ok_or_else(|| SolveError::Failed("there are no periods to check".into()))?;
    let name = |period: usize| scenario.periods[period].name.clone();
    // Room to grow is counted from today, unless a plan is built.
    let growth_from = if planned.is_some() { shown } else { 0 };
    if planned.is_none() {
        survey.strain.growth = first_growth.flatten();
        add_runs_out(&mut survey, scenario, &outlines);
    }
    let first_short = outlines.iter().position(|outline| outline.is_short).map(name);
    survey.strain.years =
        Some(OverYears { shown, shown_name: name(shown), first_short, growth_from: name(growth_from) });
    survey.findings.tables.push(table(scenario, &outlines));
    Ok(Survey { seconds: started.elapsed().as_secs_f64(), ..survey })
}

fn of_period(
    scenario: &Scenario,
    period: usize,
    planned: Option<Planned<'_>>,
    balancing: Balancing<'_>,
    stop: &Stop,
) -> Result<Survey, SolveError> {
    let alone = scenario.in_period(period);
    if alone.nothing_to_plan().is_some() {
        return Ok(Survey { worst_utilisation: Some(0.0), ..Survey::default() });
    }
    let stock = planned.filter(|it| !it.purchases.is_empty()).map(|it| sum_of(it.purchases.iter().take(period + 1)));
    let name = &scenario.periods[period].name;
    let routes = planned.and_then(|it| it.routes).map(|(solved, routing)| (solved, routing.in_period(name)));
    let planned = planned.map(|whole| Planned {
        added: stock.as_ref().map_or(whole.added, |stock| &stock.added),
        throughput: stock.as_ref().map_or(whole.throughput, |stock| &stock.throughput),
        purchases: &[],
        routes: routes.as_ref().map(|(solved, routing)| (*solved, routing)),
        ..whole
    });
    survey_with(&alone, planned, balancing, stop)
}

fn add_runs_out(survey: &mut Survey, scenario: &Scenario, outlines: &[Outline]) {
    let rows = scenario.index(TableId::Links);
    let mut runs_out = vec![None; scenario.links.len()];
    for (period, outline) in scenario.periods.iter().zip(outlines).rev() {
        outline.bottlenecks.iter().for_each(|link| runs_out[rows[link]] = Some(period.name.clone()));
    }
    let help = "The first period in which it is found to be a bottleneck, if nothing is bought.";
    if let Some(position) = survey.findings.tables.iter().position(|table| table.name == "links") {
        let links = survey.findings.tables.remove(position).with(plain("runs_out", help), |row| runs_out[row].clone());
        survey.findings.tables.insert(position, links);
    }
}

fn table(scenario: &Scenario, outlines: &[Outline]) -> ResultTable {
    let names = scenario.periods.iter().take(outlines.len()).map(|period| period.name.clone());
    let utilisation = ResultColumn::new("peak_utilisation", Unit::Share, "That of the fullest link in any state.");
    let failure = ResultColumn::naming("failure", Subject::State, "The state that loses it.");
    let bottlenecks = ResultColumn::naming("bottlenecks", Subject::Link, "The links that are found past their limits.");
    ResultTable::new("checked_periods", plain("period", "The period."), names)
        .with(volume("traffic", "The volume of all demands."), |row| tidy(scenario.volumes_in(row).iter().sum()))
        .with(utilisation, |row| outlines[row].utilisation)
        .with(volume("lost", "The most that any state loses."), |row| outlines[row].lost)
        .with(failure, |row| outlines[row].state.clone())
        .with(bottlenecks, |row| outlines[row].bottlenecks.clone())
}
