//! The tables of an allocation.

use super::Tally;
use super::prices::LimitPrices;
use crate::models::reporting::{money, node, plain, volume};
use crate::plan::{ResultColumn, ResultTable};
use crate::scenario::{Name, Unit};

pub fn all(tally: &Tally, prices: &LimitPrices) -> Vec<ResultTable> {
    let mut tables = vec![work(tally), resources(tally)];
    tables.extend((!tally.problem.offers.is_empty()).then(|| purchases(tally)));
    tables.extend([jobs(tally), limits(tally, prices)]);
    tables
}

/// Adds the period and the future of each row's slot, where there are any.
fn dated(mut table: ResultTable, tally: &Tally, slot: impl Fn(usize) -> usize) -> ResultTable {
    let (periods, outlooks) = (&tally.problem.periods, &tally.problem.outlooks);
    if !periods[0].is_empty() {
        table = table.with(plain("period", "The period."), |row| periods[slot(row) % periods.len()].clone());
    }
    if !outlooks[0].name.is_empty() {
        table = table.with(plain("future", "The future."), |row| outlooks[slot(row) / periods.len()].name.clone());
    }
    table
}

fn work(tally: &Tally) -> ResultTable {
    let (problem, picks) = (tally.problem, &tally.loading.picks);
    let way = |row: usize| &problem.ways[picks[row].way];
    let stated = |row: usize| &problem.scenario.ways[way(row).row];
    let units = |row: usize| picks[row].volume * way(row).rate;
    let by = |row: usize| match (&stated(row).resource, &stated(row).process) {
        (only, none) | (none, only) if none.is_empty() => only.clone(),
        (resource, process) => Name::from(format!("{resource}, {process}")),
    };
    let table = ResultTable::new("work", plain("job", "The job."), (0..picks.len()).map(|row| stated(row).job.clone()))
        .with(plain("done_by", "The resource or process that does this part of it."), by);
    dated(table, tally, |row| problem.tasks[way(row).task].slot)
        .with(volume("volume", "How much is done this way."), |row| picks[row].volume)
        .with(
            plain("units", "The machines, hours or the like that this takes: its volume over the way's output."),
            units,
        )
        .with(money("cost", "What those cost."), |row| units(row) * stated(row).cost)
        .with(ResultColumn::new("way", Unit::Count, "Which row of your table of ways this is."), |row| {
            (way(row).row + 1) as f64
        })
}

fn resources(tally: &Tally) -> ResultTable {
    let (problem, stated) = (tally.problem, &tally.problem.scenario.resources);
    let peak = |row: usize| tally.cells_of(row).map(|cell| tally.used[cell]).fold(0.0, f64::max);
    let mut table =
        ResultTable::new("resources", plain("resource", "The resource."), stated.iter().map(|it| it.name.clone()));
    if stated.iter().any(|resource| !resource.node.is_empty()) {
        table = table.with(node("node", "Where it stands."), |row| stated[row].node.clone());
    }
    if !problem.offers.is_empty() {
        let mut bought = vec![0.0; stated.len()];
        problem.offers.iter().zip(&tally.loading.bought).for_each(|(offer, amount)| bought[offer.resource] += amount);
        table = table.with(plain("bought", "How much is bought in all."), |row| bought[row]);
    }
    if problem.has_fixed_costs() {
        let column = money("fixed_cost", "What is paid because it is used.");
        table = table.with(column, |row| if peak(row) > 0.0 { stated[row].fixed_cost } else { 0.0 });
    }
    table.with(plain("peak_use", "The most that is used in any period or future."), peak).with(
        ResultColumn::new(
            "utilisation",
            Unit::Share,
            "The highest share of it that is used. Empty if it has no limit.",
        ),
        |row| tally.cells_of(row).filter_map(|cell| tally.utilisation(cell)).reduce(f64::max),
    )
}

fn purchases(tally: &Tally) -> ResultTable {
    let (stated, bought) = (&tally.problem.scenario.purchases, &tally.loading.bought);
    let made: Vec<usize> = (0..stated.len()).filter(|&row| bought[row] > 0.0).collect();
    let names = made.iter().map(|&row| stated[row].resource.clone());
    let mut table = ResultTable::new("purchases", plain("resource", "What to buy."), names);
    if stated.iter().any(|purchase| !purchase.period.is_empty()) {
        table = table.with(plain("period", "When it starts to serve."), |row| stated[made[row]].period.clone());
    }
    let cost = |row: usize| bought[made[row]] * stated[made[row]].cost;
    table
        .with(plain("bought", "How much to buy."), |row| bought[made[row]])
        .with(money("cost", "What that costs."), cost)
        .with(ResultColumn::new("purchase", Unit::Count, "Which row of your table of purchases this is."), |row| {
            (made[row] + 1) as f64
        })
}

fn jobs(tally: &Tally) -> ResultTable {
    let (stated, outlooks) = (&tally.problem.scenario.jobs, &tally.problem.outlooks);

    let wanted = |row: usize| outlooks.iter().map(|outlook| outlook.probability * outlook.volumes[row]).sum::<f64>();
    ResultTable::new("jobs", plain("job", "The job."), stated.iter().map(|job| job.name.clone()))
        .with(volume("volume", "How much is wanted. All these figures are means over what may happen."), wanted)
        .with(volume("done", "How much is done."), |row| tally.jobs[row].done)
        .with(volume("short", "How much is wanted and not done."), |row| tally.jobs[row].short)
        .with(money("cost", "Its work, shortfall and surplus."), |row| tally.jobs[row].cost)
}

fn limits(tally: &Tally, prices: &LimitPrices) -> ResultTable {
    let problem = tally.problem;
    let worth = |cell: usize| prices.by_cell.as_ref().map(|by_cell| by_cell[cell]);
    let matters = |&cell: &usize| tally.used[cell] > 0.0 || worth(cell).is_some_and(|worth| worth != [0.0; 2]);
    let mut cells: Vec<_> = (0..tally.used.len()).filter(matters).collect();
    cells.sort_by_key(|&cell| problem.parts(cell)[0]);
    let names = cells.iter().map(|&cell| problem.scenario.resources[problem.parts(cell)[0]].name.clone());
    let table = ResultTable::new("limits", plain("resource", "The resource."), names);
    let mut table = dated(table, tally, |row| cells[row] / problem.scenario.resources.len())
        .with(plain("capacity", "How much there is, with what is bought."), |row| {
            problem.capacities[cells[row]] + tally.bought[cells[row]]
        })
        .with(plain("used", "How much is used."), |row| tally.used[cells[row]])
        .with(ResultColumn::new("utilisation", Unit::Share, "The share that is used."), |row| {
            tally.utilisation(cells[row])
        })
        .with(money("price", prices.help), |row| worth(cells[row]).map(|worth| worth[0]));
    if problem.rows.iter().any(|row| row.is_minimum) {
        let help = "What a minimum that is one unit lower would take off the cost.";
        table = table.with(money("minimum_price", help), |row| worth(cells[row]).map(|worth| worth[1]));
    }
    table
}
