//! The Dantzig–Wolfe master: the cheapest mix of the proposals seen so far, for single tasks or for whole blocks.
//!
//! Each group's first proposal is taken as done, and the others enter as changes to it. So a group with one proposal
//! takes no room in the linear program, and near the right prices that is nearly every task. Each row may be
//! overdrawn at a cost, so the master always has a solution.

use super::instance::Instance;
use super::lagrangian::{Pick, Proposal};
use super::tolerances::{LEAST_GAIN, NEGLIGIBLE_VALUE, OVERDRAFT};
use crate::models::Halt;
use crate::models::general::{require_optimal, summed};
use crate::optim::restricted::{Options, RestrictedLp};
use crate::optim::{Constraint, Stop, Variable};

/// The cost of an overdraft, in scaled prices: at first, its growth at each rise, and the most that the arithmetic
/// allows.
const FIRST_OVERDRAFT_COST: f64 = 1e3;
const OVERDRAFT_COST_GROWTH: f64 = 100.0;
const HIGHEST_OVERDRAFT_COST: f64 = 1e13;
/// The same for a master whose cost of overdrafts is never raised.
pub const PROHIBITIVE_OVERDRAFT_COST: f64 = 1e6;

struct Group {
    tasks: Vec<usize>,
    first: Proposal,
    others: Vec<Column>,
    /// The convexity row, which keeps the others' shares within one, once there are two.
    row: Option<usize>,
}

struct Column {
    position: usize,
    proposal: Proposal,
}

pub struct Mix {
    pub picks: Vec<Pick>,
    pub bought: Vec<f64>,
    pub prices: Vec<f64>,
    pub overdraws: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Buying {
    Allowed,
    Barred,
}

/// Its columns are each row's overdraft, then the purchases, then the proposals.
pub struct Master<'a> {
    instance: &'a Instance<'a>,
    lp: RestrictedLp,
    groups: Vec<Group>,
    first_loads: Vec<f64>,
    overdraft_cost: f64,
    /// A proposal that gains less than this share of its value is not taken.
    pub least_gain: f64,
}

impl<'a> Master<'a> {
    /// Each group is of rising tasks, and starts from its proposal at the prices.
    pub fn new(instance: &'a Instance<'a>, groups: Vec<Vec<usize>>, prices: &[f64], buying: Buying) -> Self {
        let lagrangian = instance.at(prices);
        let start = |tasks: Vec<_>| Group { first: lagrangian.propose(&tasks), tasks, others: Vec::new(), row: None };
        let groups: Vec<Group> = groups.into_iter().map(start).collect();
        let mut first_loads = vec![0.0; instance.rows.len()];
        for &(row, load) in groups.iter().flat_map(|group| &group.first.loads) {
            first_loads[row] += load;
        }
        let mut lp = RestrictedLp::new(Options::default());
        for (row, load) in instance.rows.iter().zip(&first_loads) {
            let position = lp.add_row((), Constraint::at_most((row.limit - load) / row.unit, Vec::new()));
            lp.add_column((), Variable::up_to(FIRST_OVERDRAFT_COST, f64::INFINITY), vec![(position, -1.0)]);
        }
        for purchase in &instance.purchases {
            let lot = instance.lot(purchase);
            let most = if buying == Buying::Allowed { purchase.most / lot } else { 0.0 };
            let terms = purchase.rows.iter().map(|&row| (row, -lot / instance.rows[row].unit)).collect();
            lp.add_column((), Variable::up_to(purchase.cost * lot / instance.money, most), terms);
        }
        Self { instance, lp, groups, first_loads, overdraft_cost: FIRST_OVERDRAFT_COST, least_gain: LEAST_GAIN }
    }

    /// A group for each task of the instance.
    pub fn of_tasks(instance: &'a Instance<'a>, prices: &[f64], buying: Buying) -> Self {
        Self::new(instance, (0..instance.tasks.len()).map(|task| vec![task]).collect(), prices, buying)
    }

    pub fn set_limits(&mut self, limits: &[f64]) -> Result<(), Halt> {
        for (position, row) in self.instance.rows.iter().enumerate() {
            let room = (limits[position] - self.first_loads[position]) / row.unit;
            self.lp.set_row_bounds(position, f64::NEG_INFINITY, room)?;
        }
        Ok(())
    }

    pub fn set_overdraft_cost(&mut self, cost: f64) -> Result<(), Halt> {
        self.overdraft_cost = cost;
        for overdraft in 0..self.instance.rows.len() {
            self.lp.set_cost(overdraft, cost)?;
        }
        Ok(())
    }

    /// False if it is as high as the arithmetic allows.
    pub fn raise_overdraft_cost(&mut self) -> Result<bool, Halt> {
        let raised = OVERDRAFT_COST_GROWTH * self.overdraft_cost;
        if raised <= HIGHEST_OVERDRAFT_COST {
            self.set_overdraft_cost(raised)?;
        }
        Ok(raised <= HIGHEST_OVERDRAFT_COST)
    }

    pub fn add(&mut self, group: usize, proposal: Proposal) {
        let instance = self.instance;
        let group = &mut self.groups[group];
        let dropped = group.first.loads.iter().map(|&(row, load)| (row, -load));
        let change = summed(proposal.loads.iter().copied().chain(dropped).collect());
        let scaled = change.into_iter().map(|(row, load)| (row, load / instance.rows[row].unit));
        let terms = scaled.filter(|term| term.1 != 0.0).chain(group.row.map(|row| (row, 1.0))).collect();
        let variable = Variable::up_to((proposal.cost - group.first.cost) / instance.money, 1.0);
        group.others.push(Column { position: self.lp.add_column((), variable, terms), proposal });
        if group.others.len() == 2 {
            let shares = group.others.iter().map(|column| (column.position, 1.0)).collect();
            group.row = Some(self.lp.add_row((), Constraint::at_most(1.0, shares)));
        }
    }

    /// Adds each group's proposal at the prices `asked`, if its reduced cost at the mix's own `prices` is negative.
    /// Returns how many there were.
    pub fn generate_columns(&mut self, asked: &[f64], prices: &[f64]) -> usize {
        let lagrangian = self.instance.at(asked);
        let before = self.lp.column_count();
        for number in 0..self.groups.len() {
            let group = &self.groups[number];
            let others = group.others.iter().map(|column| column.proposal.value(prices));
            let held = others.fold(group.first.value(prices), f64::min);
            let proposal = lagrangian.propose(&group.tasks);
            if proposal.value(prices) < held - self.least_gain * held.abs() {
                self.add(number, proposal);
            }
        }
        self.lp.column_count() - before
    }

    pub fn solve(&mut self, stop: &Stop) -> Result<Mix, Halt> {
        require_optimal(self.lp.solve(stop)?)?;
        let instance = self.instance;
        let (overdrafts, lots) = self.lp.values().split_at(instance.rows.len());
        let amount = |(purchase, &lots)| if lots > NEGLIGIBLE_VALUE { lots * instance.lot(purchase) } else { 0.0 };
        Ok(Mix {
            picks: self.picks(),
            bought: instance.purchases.iter().zip(lots).map(amount).collect(),
            prices: instance.prices_of(self.lp.duals()),
            overdraws: overdrafts.iter().any(|&overdraft| overdraft > OVERDRAFT),
        })
    }

    fn picks(&self) -> Vec<Pick> {
        let values = self.lp.values();
        let mut volumes = Vec::new();
        for group in &self.groups {
            let mut shares: Vec<_> = group.others.iter().map(|it| (values[it.position], &it.proposal)).collect();
            shares.push((1.0 - shares.iter().map(|(share, _)| share).sum::<f64>(), &group.first));
            shares.retain(|&(share, _)| share > NEGLIGIBLE_VALUE);
            let total: f64 = shares.iter().map(|(share, _)| share).sum();
            for (share, proposal) in shares {
                volumes.extend(proposal.picks.iter().map(|pick| (pick.way, pick.volume * (share / total))));
            }
        }
        summed(volumes).into_iter().map(|(way, volume)| Pick { way, volume }).collect()
    }

    /// Column generation to the end: the best mix of all possible proposals, at the cost of overdrafts as it stands.
    pub fn exhaust(&mut self, stop: &Stop) -> Result<Mix, Halt> {
        loop {
            let mix = self.solve(stop)?;
            if self.generate_columns(&mix.prices, &mix.prices) == 0 {
                return Ok(mix);
            }
        }
    }
}
