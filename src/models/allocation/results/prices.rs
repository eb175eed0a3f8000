//! The shadow prices of a plan's limits.

use super::Tally;
use crate::models::allocation::master::Master;
use crate::models::allocation::problem::{Problem, Way};
use crate::models::allocation::record::Record;
use crate::optim::Stop;

/// Each limit is eased by this share of its unit, so that one which is met exactly is priced by what more of it
/// would save, and not by what less would cost.
const EASING: f64 = 1e-7;
/// For passing a limit, in scaled prices. The plan shows that none need be passed.
const FINE: f64 = 1e6;

pub struct LimitPrices {
    /// For each cell, that of its capacity and that of its minimum. `None` if a stop left no time to find them.
    pub by_cell: Option<Vec<[f64; 2]>>,
    pub help: &'static str,
}

pub fn of_limits(record: &Record, tally: &Tally) -> LimitPrices {
    let problem = record.problem;
    if problem.is_linear() || problem.scenario.settings.method.coordinates() {
        let help = "Its shadow price: what one more unit would take off the plan's cost. It proves the bound.";
        return LimitPrices { by_cell: Some(by_cell(problem, &record.prices)), help };
    }
    // The prices of a relaxation say little about a plan that a search tree found.
    let help = "What one more unit would take off the plan's cost, with the same whole purchases and fixed costs. \
                Empty if the run was stopped.";
    LimitPrices { by_cell: with_integers_fixed(tally, &by_cell(problem, &record.prices), &record.monitor.stop), help }
}

fn by_cell(problem: &Problem, prices: &[f64]) -> Vec<[f64; 2]> {
    let mut by_cell = vec![[0.0; 2]; problem.capacities.len()];
    for (row, &price) in problem.rows.iter().zip(prices) {
        by_cell[row.cell][usize::from(row.is_minimum)] = price;
    }
    by_cell
}

/// The duals of the linear program that is left once the plan's whole purchases and fixed costs are settled.
fn with_integers_fixed(tally: &Tally, start: &[[f64; 2]], stop: &Stop) -> Option<Vec<[f64; 2]>> {
    if stop.is_due() {
        return None;
    }
    let problem = tally.problem;
    let resources = problem.scenario.resources.iter().enumerate();
    let is_unused = |row: usize| tally.cells_of(row).all(|cell| tally.used[cell] == 0.0);
    let is_shut: Vec<bool> = resources.map(|(row, resource)| resource.fixed_cost > 0.0 && is_unused(row)).collect();
    let is_open = |way: &Way| problem.recipes[way.recipe].resources.iter().all(|&(resource, _)| !is_shut[resource]);
    let mut is_kept = vec![false; problem.scenario.ways.len()];
    problem.ways.iter().for_each(|way| is_kept[way.row] = is_open(way));
    let mut scenario = problem.scenario.clone();
    scenario.ways =
        scenario.ways.into_iter().zip(is_kept).filter_map(|(way, is_kept)| is_kept.then_some(way)).collect();

    let mut rest = Problem::new(&scenario);
    for (offer, bought) in rest.offers.iter_mut().zip(&tally.loading.bought).filter(|(offer, _)| offer.whole) {
        offer.rows.iter().for_each(|&row| rest.rows[row].limit += bought);
        offer.most = 0.0;
    }
    rest.rows.iter_mut().for_each(|row| row.limit += EASING * row.unit);
    let start = Vec::from_iter(rest.rows.iter().map(|row| start[row.cell][usize::from(row.is_minimum)]));
    let mut master = Master::of_tasks(&rest, 0..rest.tasks.len(), &start, true).ok()?;
    master.set_fine(FINE).ok()?;
    let mix = master.exhaust(stop).ok().filter(|mix| !mix.overdraws)?;
    Some(by_cell(&rest, &mix.prices))
}
