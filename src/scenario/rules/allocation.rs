//! What the allocation model asks of a scenario.

use super::{Need, Rules};
use crate::scenario::problem::set_twice;
use crate::scenario::{Method, Name, Place, Problem, Scenario, TableId, plain_number, some_of};
use rustc_hash::FxHashSet;

pub const RULES: Rules = Rules {
    review,
    needs,
    lack,
    has_integers,
    methods: &[&[Method::R, Method::Level], Method::CENTRE_AND_BLOCKS],
    main_table: TableId::Jobs,
    ..super::capacity::RULES
};

fn lack(scenario: &Scenario) -> Option<(TableId, &'static str)> {
    let has_work = scenario.jobs.iter().any(|job| job.volume > 0.0 || job.spread > 0.0)
        || scenario.future_jobs.iter().any(|job| job.volume > 0.0);
    let advice = "there is no work to share out; enter a job with a volume above 0";
    (!has_work).then_some((TableId::Jobs, advice))
}

fn has_integers(scenario: &Scenario) -> bool {
    scenario.resources.iter().any(|it| it.fixed_cost > 0.0) || scenario.purchases.iter().any(|it| it.whole)
}

/// Each future has its own copy of every way and resource, and more than this would not fit in memory.
const MOST_COPIES: f64 = 2e7;

fn review(scenario: &Scenario) -> Vec<Problem> {
    [jobs, ways, periods, futures, method, doubts].iter().flat_map(|rule| rule(scenario)).collect()
}

fn jobs(scenario: &Scenario) -> Vec<Problem> {
    let (has_periods, mut errors) = (scenario.jobs_have_periods(), Vec::new());
    let order = scenario.index(TableId::Periods);
    for (row, job) in scenario.jobs.iter().enumerate() {
        let (first, last) = (&job.period, &job.last_period);
        if order.get(first).zip(order.get(last)).is_some_and(|(first, last)| last < first) {
            let message =
                format!("\"{last}\" comes before \"{first}\", when \"{}\" may start; enter a later one", job.name);
            errors.push(Problem::error(Place::cell(TableId::Jobs, row, "last_period"), message));
        }
        if first.is_empty() && !last.is_empty() {
            let message =
                format!("\"{}\" has a last period, \"{last}\", but no first; enter when it may start", job.name);
            errors.push(Problem::error(Place::cell(TableId::Jobs, row, "period"), message));
        } else if has_periods && first.is_empty() {
            let message = format!("\"{}\" has no period, though other jobs have; enter one", job.name);
            errors.push(Problem::error(Place::cell(TableId::Jobs, row, "period"), message));
        }
        if job.spread > 0.0 && job.penalty.is_none() && scenario.settings.draws.is_none() {
            let message = format!("\"{}\" has a spread, so it may fall short; enter what that costs a unit", job.name);
            errors.push(Problem::error(Place::cell(TableId::Jobs, row, "penalty"), message));
        }
    }
    errors
}

fn ways(scenario: &Scenario) -> Vec<Problem> {
    let mut errors = Vec::new();
    for (row, way) in scenario.ways.iter().enumerate() {
        if way.resource.is_empty() && way.process.is_empty() {
            let message = format!("this way to do \"{}\" uses nothing; enter a resource or a process", way.job);
            errors.push(Problem::error(Place::cell(TableId::Ways, row, "resource"), message));
        }
        if (0.0..1e-15).contains(&way.output) {
            let message = format!("{} does nothing of \"{}\"; enter more", plain_number(way.output), way.job);
            errors.push(Problem::error(Place::cell(TableId::Ways, row, "output"), message));
        }
    }
    errors
}

fn periods(scenario: &Scenario) -> Vec<Problem> {
    let pairs = scenario.period_capacities.iter().map(|row| (&row.resource, &row.period, ()));
    let (mut errors, order) = (set_twice(TableId::PeriodCapacities, "period", pairs), scenario.index(TableId::Periods));
    for (row, purchase) in scenario.purchases.iter().enumerate() {
        let (first, last) = (&purchase.period, &purchase.last_period);
        if order.get(first).zip(order.get(last)).is_some_and(|(first, last)| last < first) {
            let message = format!("\"{last}\" comes before \"{first}\", when it starts to serve; enter a later one");
            errors.push(Problem::error(Place::cell(TableId::Purchases, row, "last_period"), message));
        }
    }
    errors
}

fn futures(scenario: &Scenario) -> Vec<Problem> {
    let pairs = scenario.future_jobs.iter().map(|row| (&row.job, &row.future, ()));
    let mut errors = set_twice(TableId::FutureJobs, "job", pairs);
    let futures = scenario.futures.len().max(1) as f64 * scenario.settings.draws.unwrap_or(1.0);
    let each = scenario.jobs.len() + scenario.dated_ways() + scenario.resources.len() * scenario.periods.len().max(1);
    if futures * each as f64 > MOST_COPIES {
        let message = format!("{futures} futures of {each} jobs, ways and resources are too many; use fewer");
        let place =
            if scenario.settings.draws.is_some() { Place::Setting("draws") } else { Place::Table(TableId::Ways) };
        errors.push(Problem::error(place, message));
    }
    errors
}

fn method(scenario: &Scenario) -> Vec<Problem> {
    let method = scenario.settings.method;
    let charged = scenario.resources.iter().filter(|it| it.fixed_cost > 0.0 && method.coordinates());
    let message =
        |names| format!("\"{}\" cannot weigh the fixed cost of {names}; choose the automatic method", method.word());
    Vec::from_iter(
        some_of(charged.map(|it| &it.name)).map(|names| Problem::error(Place::Setting("method"), message(names))),
    )
}

fn doubts(scenario: &Scenario) -> Vec<Problem> {
    let served: FxHashSet<&Name> = scenario.ways.iter().map(|way| &way.job).collect();
    let bare = scenario.jobs.iter().filter(|job| !served.contains(&job.name) && !served.is_empty());
    let later = scenario.period_capacities.iter().map(|row| &row.resource);
    let growing: FxHashSet<&Name> = scenario.purchases.iter().map(|row| &row.resource).chain(later.clone()).collect();
    let empty = scenario.resources.iter().filter(|it| it.capacity == 0.0 && !growing.contains(&it.name));
    let dated = scenario.purchases.iter().filter(|it| !it.period.is_empty() || !it.last_period.is_empty());
    let dated = some_of(dated.map(|it| &it.resource).chain(later)).filter(|_| !scenario.jobs_have_periods());
    let remarks = [
        some_of(bare.map(|job| &job.name)).map(|names| (TableId::Ways, format!("no way is listed to do {names}"))),
        some_of(empty.map(|it| &it.name)).map(|names| {
            (TableId::Resources, format!("there is none of {names}; enter a capacity, unlimited, or a purchase"))
        }),
        dated.map(|names| (TableId::Jobs, format!("no job has a period, so the periods of {names} are ignored"))),
    ];
    remarks.into_iter().flatten().map(|(table, message)| Problem::warning(Place::Table(table), message)).collect()
}

fn needs(scenario: &Scenario) -> Vec<Need> {
    let steps = [
        ("List the jobs to be done", TableId::Jobs),
        ("List the machines, plants or stocks", TableId::Resources),
        ("List the ways to do each job", TableId::Ways),
    ];
    steps.map(|step| Need::rows(scenario, step)).into()
}
