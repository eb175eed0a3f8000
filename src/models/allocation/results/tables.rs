//! The tables of an allocation.

use super::Tally;
use crate::models::allocation::layout::Layout;
use crate::models::reporting::{money, node, plain, volume};
use crate::plan::solution::allocation::{HeldPrices, Price, Solution};
use crate::plan::{ResultColumn, ResultTable};
use crate::scenario::{Name, Unit};

pub fn all(tally: &Tally, solution: &Solution) -> Vec<ResultTable> {
    let mut tables = vec![work(tally), resources(tally)];
    if !tally.decision.bought.is_empty() {
        tables.push(purchases(tally));
    }
    tables.extend([jobs(tally), limits(tally, solution)]);
    tables.extend(tally.layout.scenario.jobs_have_windows().then(|| periods(tally)));
    tables
}

/// Adds the period and the future of each row, where there are any.
fn dated(
    mut table: ResultTable,
    layout: &Layout,
    period: impl Fn(usize) -> usize,
    future: impl Fn(usize) -> usize,
) -> ResultTable {
    if !layout.periods[0].is_empty() {
        table = table.with(plain("period", "The period."), |row| layout.periods[period(row)].clone());
    }
    if !layout.outlooks[0].name.is_empty() {
        table = table.with(plain("future", "The future."), |row| layout.outlooks[future(row)].name.clone());
    }
    table
}

fn work(tally: &Tally) -> ResultTable {
    let layout = tally.layout;
    let work = &tally.decision.work;
    let way = |row: usize| &tally.ways[&work[row].way];
    let stated = |row: usize| &layout.scenario.ways[work[row].way];
    let units = |row: usize| work[row].volume * way(row).rate;
    let by = |row: usize| match (&stated(row).resource, &stated(row).process) {
        (only, none) | (none, only) if none.is_empty() => only.clone(),
        (resource, process) => Name::from(format!("{resource}, {process}")),
    };
    let in_units =
        plain("units", "The machines, hours or the like that this takes: its volume over the capability's output.");
    let way_number = ResultColumn::new("way", Unit::Count, "Which row of your table of capabilities this is.");
    let table = ResultTable::new("work", plain("job", "The job."), (0..work.len()).map(|row| stated(row).job.clone()))
        .with(plain("done_by", "The resource or process that does this part of it."), by);
    dated(table, layout, |row| tally.period_of(&work[row]), |row| work[row].future)
        .with(volume("volume", "How much is done this way."), |row| work[row].volume)
        .with(in_units, units)
        .with(money("cost", "What those cost."), |row| units(row) * stated(row).cost)
        .with(way_number, |row| (work[row].way + 1) as f64)
}

fn resources(tally: &Tally) -> ResultTable {
    let stated = &tally.layout.scenario.resources;
    let names = stated.iter().map(|resource| resource.name.clone());
    let mut table = ResultTable::new("resources", plain("resource", "The resource."), names);
    if stated.iter().any(|resource| !resource.node.is_empty()) {
        table = table.with(node("node", "Where it stands."), |row| stated[row].node.clone());
    }
    if !tally.decision.bought.is_empty() {
        table = table.with(plain("bought", "How much is bought in all."), |row| tally.bought[row]);
    }
    if tally.layout.has_fixed_costs() {
        table = table.with(money("fixed_cost", "What is paid because it is used."), |row| tally.fixed_cost_paid(row));
    }
    let help = "The highest share of it that is used. Empty if it has no limit.";
    table
        .with(plain("peak_use", "The most that is used in any period or future."), |row| tally.peak_use(row))
        .with(ResultColumn::new("utilisation", Unit::Share, help), |row| tally.peak_utilisation(row))
}

fn purchases(tally: &Tally) -> ResultTable {
    let stated = &tally.layout.scenario.purchases;
    let bought = &tally.decision.bought;
    let made: Vec<usize> = (0..stated.len()).filter(|&row| bought[row] > 0.0).collect();
    let names = made.iter().map(|&row| stated[row].resource.clone());
    let mut table = ResultTable::new("purchases", plain("resource", "What to buy."), names);
    if stated.iter().any(|purchase| !purchase.period.is_empty()) {
        table = table.with(plain("period", "When it starts to serve."), |row| stated[made[row]].period.clone());
    }
    let number = ResultColumn::new("purchase", Unit::Count, "Which row of your table of purchases this is.");
    table
        .with(plain("bought", "How much to buy."), |row| bought[made[row]])
        .with(money("cost", "What that costs."), |row| bought[made[row]] * stated[made[row]].cost)
        .with(number, |row| (made[row] + 1) as f64)
}

fn jobs(tally: &Tally) -> ResultTable {
    let layout = tally.layout;
    let wanted = |row: usize| layout.outlooks.iter().map(|it| it.probability * it.volumes[row]).sum::<f64>();
    ResultTable::new("jobs", plain("job", "The job."), layout.scenario.jobs.iter().map(|job| job.name.clone()))
        .with(volume("volume", "How much is wanted. All these figures are means over what may happen."), wanted)
        .with(volume("done", "How much is done."), |row| tally.jobs[row].done)
        .with(volume("short", "How much is wanted and not done."), |row| tally.jobs[row].short)
        .with(money("cost", "Its work, shortfall and surplus."), |row| tally.jobs[row].cost)
}

fn periods(tally: &Tally) -> ResultTable {
    let layout = tally.layout;
    let mut released = vec![0.0; layout.periods.len()];
    for outlook in &layout.outlooks {
        for (job, wanted) in outlook.volumes.iter().enumerate() {
            released[layout.window_of(job).start] += outlook.probability * wanted;
        }
    }
    let mut done = vec![0.0; layout.periods.len()];
    let mut put_off = done.clone();
    for work in &tally.decision.work {
        done[tally.period_of(work)] += tally.mean_volume(work);
        put_off[tally.period_of(work)] += if work.wait > 0 { tally.mean_volume(work) } else { 0.0 };
    }
    let help = "The jobs that may start in it. All these figures are means over what may happen.";
    ResultTable::new("periods", plain("period", "The period."), layout.periods.iter().cloned())
        .with(volume("new_work", help), |row| released[row])
        .with(volume("done", "How much is done in it."), |row| done[row])
        .with(volume("from_earlier", "How much of that belongs to jobs of earlier periods."), |row| put_off[row])
}

struct ShadowPrices<'a> {
    /// `None` if their columns are to be empty.
    prices: Option<&'a [Price]>,
    help: &'static str,
}

fn shadow_prices<'a>(layout: &Layout, solution: &'a Solution) -> Option<ShadowPrices<'a>> {
    if !layout.is_searched() {
        let help = "Its shadow price: what one more unit would take off the plan's cost. It proves the bound.";
        return Some(ShadowPrices { prices: Some(&solution.certificate.as_ref()?.prices), help });
    }
    let help = "What one more unit would take off the plan's cost, with the same whole purchases and fixed costs. \
                Empty if the run was stopped.";
    match &solution.side_results.held_prices {
        HeldPrices::NotSought => None,
        HeldPrices::NotFound => Some(ShadowPrices { prices: None, help }),
        HeldPrices::Found(prices) => Some(ShadowPrices { prices: Some(prices), help }),
    }
}

fn limits(tally: &Tally, solution: &Solution) -> ResultTable {
    let layout = tally.layout;
    let resources = &layout.scenario.resources;
    let shadow = shadow_prices(layout, solution);
    let prices = shadow.as_ref().and_then(|shadow| shadow.prices);
    let mut of_capacity = vec![0.0; tally.used.len()];
    let mut of_minimum = of_capacity.clone();
    for &Price { limit, price } in prices.unwrap_or_default() {
        let by_cell = if limit.is_minimum { &mut of_minimum } else { &mut of_capacity };
        by_cell[layout.cell_of(limit)] = price;
    }
    let matters = |&cell: &usize| tally.used[cell] > 0.0 || of_capacity[cell] > 0.0 || of_minimum[cell] > 0.0;
    let cells: Vec<_> = (0..resources.len()).flat_map(|resource| layout.cells_of(resource)).filter(matters).collect();
    let place = |row: usize| layout.place(cells[row]);

    let names = (0..cells.len()).map(|row| resources[place(row).resource].name.clone());
    let table = ResultTable::new("limits", plain("resource", "The resource."), names);
    let utilisation = ResultColumn::new("utilisation", Unit::Share, "The share that is used.");
    let mut table = dated(table, layout, |row| place(row).period, |row| place(row).future)
        .with(plain("capacity", "How much there is, with what is bought."), |row| tally.capacity(cells[row]))
        .with(plain("used", "How much is used."), |row| tally.used[cells[row]])
        .with(utilisation, |row| tally.utilisation(cells[row]));
    let Some(ShadowPrices { help, .. }) = shadow else { return table };
    table = table.with(money("price", help), |row| prices.map(|_| of_capacity[cells[row]]));
    if resources.iter().any(|resource| resource.minimum > 0.0) {
        let help = "What a minimum that is one unit lower would take off the cost.";
        table = table.with(money("minimum_price", help), |row| prices.map(|_| of_minimum[cells[row]]));
    }
    table
}
