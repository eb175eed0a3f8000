//! A plan for a run that is stopped early: each task in turn takes its cheapest ways that still have room.

use super::instance::{Instance, Task};
use super::lagrangian::Pick;
use super::tolerances::NEGLIGIBLE_LACK;
use crate::optim::Stop;

/// What a full row charges on top of its price, in typical prices, at one attempt after another. The dearer a row
/// gets as it fills, the more evenly the load spreads, and the more ways stay open to the last tasks.
const CONGESTION_CHARGES: [f64; 5] = [0.0, 1.0, 4.0, 16.0, 256.0];

struct Loader<'a> {
    instance: &'a Instance<'a>,
    prices: &'a [f64],
    congestion_charge: f64,
    loads: Vec<f64>,
    /// The most that each row can take, with all that may be bought.
    ceilings: Vec<f64>,
}

struct RankedWay {
    way: usize,
    /// Whether it helps a minimum that is not yet met.
    is_needed: bool,
    unit_cost: f64,
}

/// Picks that do all that must be done and pass no capacity, guided by these prices. They may still miss a minimum.
pub fn picks(instance: &Instance, prices: &[f64], stop: &Stop) -> Option<Vec<Pick>> {
    let mut charges = CONGESTION_CHARGES.into_iter().take_while(|&charge| charge == 0.0 || !stop.is_due());
    charges.find_map(|charge| attempt(instance, prices, charge))
}

fn attempt(instance: &Instance, prices: &[f64], congestion_charge: f64) -> Option<Vec<Pick>> {
    let ceilings = instance.rows.iter().map(|row| row.limit + instance.for_sale(row)).collect();
    let mut loader = Loader { instance, prices, congestion_charge, loads: vec![0.0; instance.rows.len()], ceilings };
    // What must be done comes first, and of that what has least choice.
    let mut tasks: Vec<&Task> = instance.tasks.iter().collect();
    tasks.sort_by_key(|task| (task.demand.penalty.is_some(), task.ways.len()));
    let mut picks = Vec::new();
    for task in tasks {
        let done = loader.load(task, &mut picks);
        if task.demand.penalty.is_none() && done < task.demand.most() * (1.0 - NEGLIGIBLE_LACK) {
            return None;
        }
    }
    picks.sort_by_key(|pick| pick.way);
    Some(picks)
}

impl Loader<'_> {
    fn unit_cost(&self, way: usize) -> f64 {
        let charge = |(row, amount): (usize, f64)| {
            let is_full = self.loads[row] >= self.instance.rows[row].limit;
            let cheapest = self.instance.rows[row].purchases.first().filter(|_| is_full);
            let price = self.prices[row].max(cheapest.map_or(0.0, |&purchase| self.instance.purchases[purchase].cost));
            let fullness = if self.ceilings[row] > 0.0 { self.loads[row] / self.ceilings[row] } else { 0.0 };
            amount * (price + self.congestion_charge * fullness.powi(4) * self.instance.price_unit(row))
        };
        self.instance.ways[way].cost + self.instance.loads_of(way).map(charge).sum::<f64>()
    }

    fn helps_a_minimum(&self, way: usize) -> bool {
        self.instance.loads_of(way).any(|(row, amount)| amount < 0.0 && self.loads[row] > self.ceilings[row])
    }

    /// Returns how much of the task is done.
    fn load(&mut self, task: &Task, picks: &mut Vec<Pick>) -> f64 {
        let demand = &task.demand;
        let rank = |way| RankedWay { way, is_needed: self.helps_a_minimum(way), unit_cost: self.unit_cost(way) };
        let mut ways: Vec<RankedWay> = task.ways.clone().map(rank).collect();
        ways.sort_by(|one, other| other.is_needed.cmp(&one.is_needed).then(one.unit_cost.total_cmp(&other.unit_cost)));
        let mut done = 0.0;
        for RankedWay { way, is_needed, unit_cost } in ways {
            let wanted = match demand.penalty {
                Some(_) if !is_needed && demand.is_random() => demand.best(unit_cost),
                Some(penalty) if !is_needed && unit_cost >= penalty => 0.0,
                _ => demand.most(),
            };
            let limits = self.instance.loads_of(way).filter(|&(_, amount)| amount > 0.0);
            let room = limits.map(|(row, amount)| (self.ceilings[row] - self.loads[row]) / amount);
            let volume = room.fold(wanted - done, f64::min);
            if volume > NEGLIGIBLE_LACK * demand.most() {
                for (row, amount) in self.instance.loads_of(way) {
                    self.loads[row] += amount * volume;
                }
                picks.push(Pick { way, volume });
                done += volume;
            }
        }
        done
    }
}
