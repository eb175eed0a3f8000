//! The Lagrangian relaxation: what each task does once the shared rows have prices `u`, and the bound that this proves.
//!
//! ```text
//! L(u) = Σ_t min (cost + u·load) + Σ_p most_p min(0, k_p − u·rows_p) − u·limits
//! ```
//!
//! It leaves out the fixed costs, and lets whole purchases be fractions.

use super::instance::{Instance, Task};
use super::tolerances::LEAST_EXCESS;
use crate::optim::nonsmooth::centre::{self, water_level};
use crate::optim::summed;

/// A volume that is done by one way.
#[derive(Clone, Copy, PartialEq)]
pub struct Pick {
    pub way: usize,
    pub volume: f64,
}

/// A plan for some tasks, with its picks in the order of the ways.
pub type Proposal = centre::Proposal<Vec<Pick>>;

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

/// An instance with its rows priced.
pub struct Lagrangian<'a> {
    instance: &'a Instance<'a>,
    prices: &'a [f64],
    recipe_prices: Vec<f64>,
}

impl Instance<'_> {
    pub fn at<'a>(&'a self, prices: &'a [f64]) -> Lagrangian<'a> {
        let price = |rows: &[(usize, f64)]| rows.iter().map(|&(row, amount)| prices[row] * amount).sum();
        let recipe_prices = self.recipes.iter().map(|recipe| price(&recipe.rows)).collect();
        Lagrangian { instance: self, prices, recipe_prices }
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

    pub fn proposal(&self, tasks: impl IntoIterator<Item = usize>, picks: Vec<Pick>) -> Proposal {
        let cost = self.by_task(tasks, &picks).flat_map(|(task, own)| self.charges(task, own)).sum();
        let mut loads = Vec::new();
        for pick in &picks {
            loads.extend(self.loads_of(pick.way).map(|(row, amount)| (row, amount * pick.volume)));
        }
        Proposal { plan: picks, cost, loads: summed(loads) }
    }
}

impl Lagrangian<'_> {
    fn unit_cost(&self, way: usize) -> f64 {
        let way = &self.instance.ways[way];
        way.cost + way.rate * self.recipe_prices[way.recipe]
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

    fn picks(&self, tasks: impl Iterator<Item = usize>) -> Vec<Pick> {
        let mut near = Vec::new();
        let best = |task: usize| {
            self.choices(&self.instance.tasks[task], 0.0, &mut near);
            near.first()?.pick
        };
        tasks.filter_map(best).collect()
    }

    /// The cheapest for every task.
    pub fn cheapest_picks(&self) -> Vec<Pick> {
        self.picks(0..self.instance.tasks.len())
    }

    /// The subproblem: the cheapest plan for these rising tasks.
    pub fn propose(&self, tasks: &[usize]) -> Proposal {
        self.instance.proposal(tasks.iter().copied(), self.picks(tasks.iter().copied()))
    }

    fn worth(&self, rows: &[usize]) -> f64 {
        rows.iter().map(|&row| self.prices[row]).sum()
    }

    /// The most that buying could gain at these prices.
    pub fn buyer_gain(&self) -> f64 {
        self.instance.purchases.iter().map(|it| it.most * (self.worth(&it.rows) - it.cost).max(0.0)).sum()
    }

    fn worth_of_limits(&self) -> f64 {
        self.instance.rows.iter().zip(self.prices).map(|(row, price)| row.limit * price).sum()
    }

    /// Smoothing charges each task half of `smoothing` times the sum of the squares of its choices' shares, less one.
    /// So near ties are split, and the plan moves smoothly with the prices.
    pub fn dual(&self, smoothing: f64) -> Dual {
        let instance = self.instance;
        let mut bound = -self.worth_of_limits();
        let mut smoothed = bound;
        let mut used = vec![0.0; instance.recipes.len()];
        let mut near = Vec::new();
        for task in &instance.tasks {
            self.choices(task, smoothing, &mut near);
            let least = near.first().map_or(f64::NAN, |best| best.value);
            let level = water_level(near.iter().map(|choice| choice.value - least), smoothing);
            for choice in &near {
                let share = if near.len() == 1 { 1.0 } else { (level - (choice.value - least)).max(0.0) / smoothing };
                smoothed += share * (choice.value + smoothing * (share - 1.0) / 2.0);
                if let Some(Pick { way, volume }) = choice.pick {
                    used[instance.ways[way].recipe] += share * volume * instance.ways[way].rate;
                }
            }
            bound += least;
        }
        let mut excess: Vec<f64> = instance.rows.iter().map(|row| -row.limit).collect();
        for (recipe, used) in instance.recipes.iter().zip(used) {
            for &(row, amount) in &recipe.rows {
                excess[row] += amount * used;
            }
        }
        for purchase in &instance.purchases {
            let gain = self.worth(&purchase.rows) - purchase.cost;
            let width = smoothing / instance.lot(purchase);
            let share = if gain > 0.0 { (gain / width).min(1.0) } else { 0.0 };
            smoothed -= purchase.most * share * (gain - width * share / 2.0);
            for &row in &purchase.rows {
                excess[row] -= purchase.most * share;
            }
        }
        Dual { bound: bound - self.buyer_gain(), smoothed, excess }
    }

    /// Farkas' lemma: whether the least that the tasks could use is worth more than all that there is or could be
    /// bought.
    pub fn proves_infeasible(&self) -> bool {
        let instance = self.instance;
        let least_used = |task: &Task| {
            let ways = instance.ways[task.ways.clone()].iter().map(|way| way.rate * self.recipe_prices[way.recipe]);
            ways.chain(task.demand.penalty.map(|_| 0.0)).reduce(f64::min).unwrap_or(0.0) * task.demand.most()
        };
        let used: f64 = instance.tasks.iter().map(least_used).sum();
        let bought: f64 = instance.purchases.iter().map(|purchase| purchase.most * self.worth(&purchase.rows)).sum();
        let size: f64 = instance.rows.iter().zip(self.prices).map(|(row, price)| row.limit.abs() * price).sum();
        used - bought - self.worth_of_limits() > LEAST_EXCESS * (size + bought)
    }
}
