//! A plan for a run that is stopped early: each task in turn takes its cheapest ways that still have room.

use super::pricing::Pick;
use super::problem::{Problem, Task};
use crate::optim::Stop;

/// What is left of a task below this share of it is rounding.
const DUST: f64 = 1e-12;
/// What a full row charges on top of its price, in typical prices, at one attempt after another. The dearer a row
/// gets as it fills, the more evenly the load spreads, and the more ways stay open to the last tasks.
const CONGESTION_CHARGES: [f64; 5] = [0.0, 1.0, 4.0, 16.0, 256.0];

struct Loader<'a> {
    problem: &'a Problem<'a>,
    prices: &'a [f64],
    congestion_charge: f64,
    loads: Vec<f64>,
    /// The most that each row can take, with all that may be bought.
    ceilings: Vec<f64>,
}

/// Picks that do all that must be done and pass no capacity, guided by these prices. They may still miss a minimum.
pub fn picks(problem: &Problem, prices: &[f64], stop: &Stop) -> Option<Vec<Pick>> {
    let mut charges = CONGESTION_CHARGES.into_iter().take_while(|&charge| charge == 0.0 || !stop.is_due());
    charges.find_map(|charge| attempt(problem, prices, charge))
}

fn attempt(problem: &Problem, prices: &[f64], congestion_charge: f64) -> Option<Vec<Pick>> {
    let for_sale = |offers: &[usize]| offers.iter().map(|&offer| problem.offers[offer].most).sum::<f64>();
    let ceilings = problem.rows.iter().map(|row| row.limit + for_sale(&row.offers)).collect();
    let mut loader = Loader { problem, prices, congestion_charge, loads: vec![0.0; problem.rows.len()], ceilings };
    // What must be done comes first, and of that what has least choice.
    let mut tasks: Vec<&Task> = problem.tasks.iter().collect();
    tasks.sort_by_key(|task| (task.demand.penalty.is_some(), task.ways.len()));
    let mut picks = Vec::new();
    for task in tasks {
        let done = loader.load(task, &mut picks);
        if task.demand.penalty.is_none() && done < task.demand.most() * (1.0 - DUST) {
            return None;
        }
    }
    picks.sort_by_key(|pick| pick.way);
    Some(picks)
}

impl Loader<'_> {
    /// Each row that a way loads, with the amount for a unit of its task.
    fn uses(&self, way: usize) -> impl Iterator<Item = (usize, f64)> {
        let way = &self.problem.ways[way];
        self.problem.recipes[way.recipe].rows.iter().map(|&(row, amount)| (row, amount * way.rate))
    }

    fn unit_cost(&self, way: usize) -> f64 {
        let charge = |(row, amount): (usize, f64)| {
            let is_full = self.loads[row] >= self.problem.rows[row].limit;
            let cheapest = self.problem.rows[row].offers.first().filter(|_| is_full);
            let price = self.prices[row].max(cheapest.map_or(0.0, |&offer| self.problem.offers[offer].cost));
            let fullness = if self.ceilings[row] > 0.0 { self.loads[row] / self.ceilings[row] } else { 0.0 };
            amount * (price + self.congestion_charge * fullness.powi(4) * self.problem.price_unit(row))
        };
        self.problem.ways[way].cost + self.uses(way).map(charge).sum::<f64>()
    }

    fn helps_a_minimum(&self, way: usize) -> bool {
        self.uses(way).any(|(row, amount)| amount < 0.0 && self.loads[row] > self.ceilings[row])
    }

    /// Returns how much of the task is done.
    fn load(&mut self, task: &Task, picks: &mut Vec<Pick>) -> f64 {
        let demand = &task.demand;
        let mut ways =
            Vec::from_iter(task.ways.clone().map(|way| (way, self.helps_a_minimum(way), self.unit_cost(way))));
        ways.sort_by(|one, other| other.1.cmp(&one.1).then(one.2.total_cmp(&other.2)));
        let mut done = 0.0;
        for (way, is_needed, unit_cost) in ways {
            let wanted = match demand.penalty {
                Some(_) if !is_needed && demand.is_random() => demand.best(unit_cost),
                Some(penalty) if !is_needed && unit_cost >= penalty => 0.0,
                _ => demand.most(),
            };
            let limits = self.uses(way).filter(|&(_, amount)| amount > 0.0);
            let room = limits.map(|(row, amount)| (self.ceilings[row] - self.loads[row]) / amount);
            let volume = room.fold(wanted - done, f64::min);
            if volume > DUST * demand.most() {
                Vec::from_iter(self.uses(way)).into_iter().for_each(|(row, amount)| self.loads[row] += amount * volume);
                picks.push(Pick { way, volume });
                done += volume;
            }
        }
        done
    }
}
