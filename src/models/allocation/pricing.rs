//! What each task does once the shared rows have prices, and the bound that this proves.

use super::problem::{Problem, Task};
use crate::models::general::summed;

/// A volume that is done by one way.
#[derive(Clone, Copy, PartialEq)]
pub struct Pick {
    pub way: usize,
    pub volume: f64,
}

/// A plan for some tasks, whatever the shared rows allow.
#[derive(Clone, Default)]
pub struct Answer {
    /// In the order of the ways.
    pub picks: Vec<Pick>,
    pub cost: f64,
    pub loads: Vec<(usize, f64)>,
}

impl Answer {
    pub fn value(&self, prices: &[f64]) -> f64 {
        self.cost + self.loads.iter().map(|&(row, load)| prices[row] * load).sum::<f64>()
    }
}

/// One thing that a task may do, with its cost at the prices. Without a pick it does nothing.
#[derive(Clone, Copy)]
pub struct Choice {
    pub pick: Option<Pick>,
    pub value: f64,
}

/// The dual function at some prices.
pub struct Dual {
    /// No plan costs less.
    pub bound: f64,
    /// The same with smoothing, which has a gradient but proves nothing.
    pub smoothed: f64,
    /// That gradient: how far the smoothed plan passes each row.
    pub excess: Vec<f64>,
}

/// A problem with its recipes priced.
pub struct Market<'a> {
    problem: &'a Problem<'a>,
    prices: &'a [f64],
    recipes: Vec<f64>,
}

/// The level at which `(level − height)⁺` sums to `total` over heights in rising order.
pub fn water_level(heights: impl IntoIterator<Item = f64>, total: f64) -> f64 {
    let (mut sum, mut level) = (total, f64::INFINITY);
    for (count, height) in heights.into_iter().enumerate() {
        if height >= level {
            break;
        }
        sum += height;
        level = sum / (count + 1) as f64;
    }
    level
}

impl Problem<'_> {
    pub fn at<'a>(&'a self, prices: &'a [f64]) -> Market<'a> {
        let price = |rows: &[(usize, f64)]| rows.iter().map(|&(row, amount)| prices[row] * amount).sum();
        Market { problem: self, prices, recipes: self.recipes.iter().map(|recipe| price(&recipe.rows)).collect() }
    }

    /// Each of these rising tasks with its own picks.
    pub fn by_task<'p>(
        &'p self,
        tasks: impl IntoIterator<Item = usize>,
        mut picks: &'p [Pick],
    ) -> impl Iterator<Item = (&'p Task, &'p [Pick])> {
        tasks.into_iter().map(move |task| {
            let (own, later) = picks.split_at(picks.iter().take_while(|it| self.ways[it.way].task == task).count());
            picks = later;
            (&self.tasks[task], own)
        })
    }

    /// The expected costs of work, of shortfall and of surplus.
    pub fn charges(&self, task: &Task, picks: &[Pick]) -> [f64; 3] {
        let [shortfall, surplus] = task.demand.charges(picks.iter().map(|pick| pick.volume).sum());
        [picks.iter().fold(0.0, |sum, pick| sum + self.ways[pick.way].cost * pick.volume), shortfall, surplus]
    }

    pub fn answer(&self, tasks: impl IntoIterator<Item = usize>, picks: Vec<Pick>) -> Answer {
        let cost = self.by_task(tasks, &picks).flat_map(|(task, own)| self.charges(task, own)).sum();
        let mut loads = Vec::new();
        for (way, volume) in picks.iter().map(|pick| (&self.ways[pick.way], pick.volume)) {
            loads.extend(self.recipes[way.recipe].rows.iter().map(|&(row, amount)| (row, amount * way.rate * volume)));
        }
        Answer { picks, cost, loads: summed(loads) }
    }
}

impl Market<'_> {
    fn unit_cost(&self, way: usize) -> f64 {
        let way = &self.problem.ways[way];
        way.cost + way.rate * self.recipes[way.recipe]
    }

    /// Fills `near` with the task's choices within `margin` of its best, in rising order.
    pub fn choices(&self, task: &Task, margin: f64, near: &mut Vec<Choice>) {
        let demand = &task.demand;
        near.clear();
        let mut least = f64::INFINITY;
        let mut consider = |pick, value: f64| {
            if value < least + margin {
                least = least.min(value);
                near.push(Choice { pick, value });
            }
        };
        if demand.penalty.is_some() || demand.most() == 0.0 {
            consider(None, demand.mismatch(0.0));
        }
        for way in task.ways.clone() {
            let unit_cost = self.unit_cost(way);
            let volume = if demand.is_random() { demand.best(unit_cost) } else { demand.volume };
            let mismatch = if demand.is_random() { demand.mismatch(volume) } else { 0.0 };
            consider((volume > 0.0).then_some(Pick { way, volume }), unit_cost * volume + mismatch);
        }
        near.retain(|choice| choice.value <= least + margin);
        near.sort_by(|one, other| one.value.total_cmp(&other.value));
    }

    /// The cheapest plan for these rising tasks.
    pub fn reply(&self, tasks: &[usize]) -> Answer {
        let mut near = Vec::new();
        let best = |&task: &usize| {
            self.choices(&self.problem.tasks[task], 0.0, &mut near);
            near.first()?.pick
        };
        self.problem.answer(tasks.iter().copied(), tasks.iter().filter_map(best).collect())
    }

    fn worth(&self, rows: &[usize]) -> f64 {
        rows.iter().map(|&row| self.prices[row]).sum()
    }

    /// The most that buying could gain at these prices.
    pub fn buyer_gain(&self) -> f64 {
        self.problem.offers.iter().map(|offer| offer.most * (self.worth(&offer.rows) - offer.cost).max(0.0)).sum()
    }

    fn worth_of_limits(&self) -> f64 {
        self.problem.rows.iter().zip(self.prices).map(|(row, price)| row.limit * price).sum()
    }

    /// Smoothing charges each task half of `smoothing` times the sum of the squares of its choices' shares, less one.
    /// So near ties are split, and the plan moves smoothly with the prices.
    pub fn dual(&self, smoothing: f64) -> Dual {
        let (problem, mut near) = (self.problem, Vec::new());
        let (mut bound, mut used) = (-self.worth_of_limits(), vec![0.0; self.recipes.len()]);
        let mut smoothed = bound;
        for task in &problem.tasks {
            self.choices(task, smoothing, &mut near);
            let least = near.first().map_or(f64::NAN, |best| best.value);
            let level = water_level(near.iter().map(|choice| choice.value - least), smoothing);
            for choice in &near {
                let share = if near.len() == 1 { 1.0 } else { (level - (choice.value - least)).max(0.0) / smoothing };
                smoothed += share * (choice.value + smoothing * (share - 1.0) / 2.0);
                if let Some(Pick { way, volume }) = choice.pick {
                    used[problem.ways[way].recipe] += share * volume * problem.ways[way].rate;
                }
            }
            bound += least;
        }
        let mut excess: Vec<f64> = problem.rows.iter().map(|row| -row.limit).collect();
        for (recipe, used) in problem.recipes.iter().zip(used) {
            recipe.rows.iter().for_each(|&(row, amount)| excess[row] += amount * used);
        }
        for offer in &problem.offers {
            let (gain, width) = (self.worth(&offer.rows) - offer.cost, smoothing / problem.lot(offer));
            let share = if gain > 0.0 { (gain / width).min(1.0) } else { 0.0 };
            smoothed -= offer.most * share * (gain - width * share / 2.0);
            offer.rows.iter().for_each(|&row| excess[row] -= offer.most * share);
        }
        Dual { bound: bound - self.buyer_gain(), smoothed, excess }
    }

    /// Whether the least that the tasks could use is worth more than all that there is or could be bought.
    pub fn proves_infeasible(&self) -> bool {
        let least_used = |task: &Task| {
            let ways = self.problem.ways[task.ways.clone()].iter().map(|way| way.rate * self.recipes[way.recipe]);
            ways.chain(task.demand.penalty.map(|_| 0.0)).reduce(f64::min).unwrap_or(0.0) * task.demand.most()
        };
        let used: f64 = self.problem.tasks.iter().map(least_used).sum();
        let bought: f64 = self.problem.offers.iter().map(|offer| offer.most * self.worth(&offer.rows)).sum();
        let size: f64 = self.problem.rows.iter().zip(self.prices).map(|(row, price)| row.limit.abs() * price).sum();
        used - bought - self.worth_of_limits() > 1e-10 * (size + bought)
    }
}
