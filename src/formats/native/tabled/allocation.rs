//! Reads an older allocation: its work, purchases and prices, its cost on fresh draws, and its rounds.

use super::Tabled;
use super::reading::{Row, rows, rows_if_any};
use crate::plan::solution::allocation::{
    Block, Certificate, Decision, FreshDraws, HeldPrices, Limit, Price, PriceCourse, QuotaCourse, Rounds, SideResults,
    Solution, Work,
};
use crate::plan::{self, Plan};
use crate::scenario::{Name, Scenario};
use rustc_hash::FxHashMap;

pub fn read(scenario: &Scenario, old: &mut Tabled) -> Result<plan::Solution, String> {
    let plan = &old.plan;
    let names = Names::new(scenario);
    let decision = Decision { work: work(scenario, plan, &names)?, bought: bought(scenario, plan)? };
    let side_results = SideResults {
        held_prices: HeldPrices::NotSought,
        fresh_draws: fresh_draws(plan),
        rounds: rounds(scenario, plan, &names),
    };
    let mut solution = Solution { decision, certificate: None, side_results };
    match prices(plan, &names)? {
        held if scenario.has_integer_decisions() && !scenario.settings.method.coordinates() => {
            solution.side_results.held_prices = held;
        }
        HeldPrices::Found(prices) => solution.certificate = Some(Certificate { prices, shares: Vec::new() }),
        HeldPrices::NotSought | HeldPrices::NotFound => {}
    }
    Ok(solution.into())
}

/// The names of each kind in their order, with their positions. A lone period or future has an empty name.
struct Names {
    resources: Positions,
    periods: Positions,
    futures: Positions,
}

type Positions = indexmap::IndexSet<Name>;

impl Names {
    fn new(scenario: &Scenario) -> Self {
        let periods = match scenario.jobs_have_periods() {
            true => scenario.periods.iter().map(|period| period.name.clone()).collect(),
            false => Positions::from([Name::default()]),
        };
        Self {
            resources: scenario.resources.iter().map(|resource| resource.name.clone()).collect(),
            periods,
            futures: scenario.outlooks().into_iter().map(|outlook| outlook.name).collect(),
        }
    }

    fn limit(&self, row: Row<'_>, is_minimum: bool) -> Result<Limit, String> {
        Ok(Limit {
            resource: position(&self.resources, row, "resource")?,
            period: position(&self.periods, row, "period")?,
            future: position(&self.futures, row, "future")?,
            is_minimum,
        })
    }

    /// The limit that a line of the plot is named after: its resource, period and future, and perhaps "minimum".
    fn limit_labelled(&self, label: &str) -> Option<Limit> {
        for (resource, rest) in beginnings(&self.resources, &format!(", {label}")) {
            for (period, rest) in beginnings(&self.periods, rest) {
                let mut futures = beginnings(&self.futures, rest);
                if let Some((future, rest)) = futures.find(|(_, rest)| matches!(*rest, "" | ", minimum")) {
                    return Some(Limit { resource, period, future, is_minimum: !rest.is_empty() });
                }
            }
        }
        None
    }
}

fn position(names: &Positions, row: Row<'_>, column: &str) -> Result<usize, String> {
    let name = row.text(column);
    names.get_index_of(name).ok_or_else(|| format!("its scenario has no {column} \"{name}\""))
}

/// Each name with which the text goes on after a comma, and what follows it. An empty name takes no comma.
fn beginnings<'a>(names: &'a Positions, text: &'a str) -> impl Iterator<Item = (usize, &'a str)> {
    let after =
        move |name: &Name| if name.is_empty() { Some(text) } else { text.strip_prefix(", ")?.strip_prefix(&**name) };
    names.iter().enumerate().filter_map(move |(position, name)| Some((position, after(name)?)))
}

fn work(scenario: &Scenario, plan: &Plan, names: &Names) -> Result<Vec<Work>, String> {
    let mut work = Vec::new();
    for row in rows_if_any(plan, "work") {
        let (way, stated) = row.pick("way", &scenario.ways)?;
        if *row.text("job") != *stated.job {
            return Err(format!("its work on \"{}\" does not match the way that it names", row.text("job")));
        }
        work.push(Work {
            way,
            future: position(&names.futures, row, "future")?,
            wait: 0,
            volume: row.amount("volume")?,
        });
    }
    Ok(work)
}

fn bought(scenario: &Scenario, plan: &Plan) -> Result<Vec<f64>, String> {
    let mut bought = vec![0.0; scenario.purchases.len()];
    for row in rows_if_any(plan, "purchases") {
        let (purchase, stated) = row.pick("purchase", &scenario.purchases)?;
        let amount = row.amount("bought")?;
        if *row.text("resource") != *stated.resource || bought[purchase] > 0.0 {
            return Err(format!("{amount} of \"{}\" cannot be bought as it states", row.text("resource")));
        }
        bought[purchase] = amount;
    }
    Ok(bought)
}

/// Version 0.1 left the column out where there were integers, and a stop leaves it empty.
fn prices(plan: &Plan, names: &Names) -> Result<HeldPrices, String> {
    let mut prices = Vec::new();
    for row in rows_if_any(plan, "limits") {
        let Some(cell) = row.cell("price") else { return Ok(HeldPrices::NotSought) };
        let Some(of_capacity) = cell.number() else { return Ok(HeldPrices::NotFound) };
        let of_minimum = row.number_if_any("minimum_price").unwrap_or(0.0);
        for (price, is_minimum) in [(of_capacity, false), (of_minimum, true)] {
            if price != 0.0 {
                prices.push(Price { limit: names.limit(row, is_minimum)?, price });
            }
        }
    }
    Ok(HeldPrices::Found(prices))
}

fn fresh_draws(plan: &Plan) -> Option<FreshDraws> {
    let figure = |name| plan.figure(name).map(|figure| figure.value);
    let draws = figure("Fresh draws").map(|count| count as usize);
    Some(FreshDraws { mean: figure("Cost on fresh draws")?, margin: figure("Give or take")?, draws })
}

/// `None` if there are none, or if they cannot be read. Nothing rests on them.
fn rounds(scenario: &Scenario, plan: &Plan, names: &Names) -> Option<Rounds> {
    let price_rows = rows(plan, "price_rounds").ok()?;
    let quota_rows = rows_if_any(plan, "quota_rounds");
    let first_line = lines(&price_rows).next().unwrap_or_default();
    let numbers = values(first_line, "round")?.into_iter().map(|number| number as usize).collect();
    let price_course = |line: &[Row<'_>]| {
        Some(PriceCourse { limit: names.limit_labelled(line[0].text("resource"))?, prices: values(line, "price")? })
    };
    let quota_course = |line: &[Row<'_>]| {
        Some(QuotaCourse { block: block_labelled(scenario, line[0].text("block"))?, quotas: values(line, "quota")? })
    };
    let prices = lines(&price_rows).map(price_course).collect::<Option<_>>()?;
    let quotas = lines(&quota_rows).map(quota_course).collect::<Option<_>>()?;
    Some(Rounds { numbers, prices, quotas })
}

/// The rows of each line of a plot, in which the rounds rise.
fn lines<'r, 'a>(rows: &'r [Row<'a>]) -> impl Iterator<Item = &'r [Row<'a>]> {
    rows.chunk_by(|one, next| one.number_if_any("round") < next.number_if_any("round"))
}

fn values(line: &[Row<'_>], column: &str) -> Option<Vec<f64>> {
    line.iter().map(|row| row.number_if_any(column)).collect()
}

/// A block is named after its first region, as in "North and 3 more".
fn block_labelled(scenario: &Scenario, label: &str) -> Option<Block> {
    let mut first_jobs = FxHashMap::<&str, usize>::default();
    for (row, job) in scenario.jobs.iter().enumerate() {
        first_jobs.entry(if job.node.is_empty() { &job.name } else { &job.node }).or_insert(row);
    }
    if let Some(&job) = first_jobs.get(label) {
        return Some(Block { job, further_regions: 0 });
    }
    let (region, count) = label.strip_suffix(" more")?.rsplit_once(" and ")?;
    Some(Block { job: *first_jobs.get(region)?, further_regions: count.parse().ok()? })
}
