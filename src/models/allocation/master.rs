//! The Dantzig–Wolfe master for single tasks or for whole blocks, with the purchases as its own columns.
//!
//! A group with one proposal takes no room in its program, and near the right prices that is nearly every task.

use super::instance::Instance;
use super::lagrangian::Pick;
use crate::models::Halt;
use crate::models::general::too_far_apart;
use crate::optim::nonsmooth::Ending;
use crate::optim::nonsmooth::centre::{Blend, Break, Frame, Mixer, Purchase, Row};
use crate::optim::{Stop, summed};

/// The cost of an overdraft, in scaled prices, for a master that never raises it.
pub const PROHIBITIVE_OVERDRAFT_COST: f64 = 1e6;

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

pub struct Master<'a> {
    instance: &'a Instance<'a>,
    groups: Vec<Vec<usize>>,
    pub mixer: Mixer<Vec<Pick>>,
}

impl From<Break> for Halt {
    fn from(cause: Break) -> Self {
        match cause {
            Break::Ended(Ending::Stopped) => Self::Stopped,
            Break::Solver(error) => error.into(),
            _ => too_far_apart(),
        }
    }
}

impl Mix {
    pub fn of(mixer: &Mixer<Vec<Pick>>, blend: &Blend) -> Self {
        let mut volumes = Vec::new();
        for (share, proposal) in (0..mixer.group_count()).flat_map(|group| mixer.shares(group)) {
            volumes.extend(proposal.plan.iter().map(|pick| (pick.way, pick.volume * share)));
        }
        let picks = summed(volumes).into_iter().map(|(way, volume)| Pick { way, volume }).collect();
        Self { picks, bought: blend.bought.clone(), prices: blend.terms.prices.clone(), overdraws: blend.overdraws }
    }
}

impl<'a> Master<'a> {
    /// Each group is of rising tasks, and starts from its proposal at the prices.
    pub fn new(instance: &'a Instance<'a>, groups: Vec<Vec<usize>>, prices: &[f64], buying: Buying) -> Self {
        let lagrangian = instance.at(prices);
        let firsts = groups.iter().map(|tasks| lagrangian.propose(tasks)).collect();
        let rows = instance.rows.iter().map(|row| Row { limit: row.limit, unit: row.unit }).collect();
        let purchases = Vec::from_iter(instance.purchases.iter().map(|purchase| Purchase {
            cost: purchase.cost,
            most: if buying == Buying::Allowed { purchase.most } else { 0.0 },
            lot: instance.lot(purchase),
            rows: &purchase.rows,
        }));
        Self { instance, groups, mixer: Mixer::new(Frame { rows, money: instance.money }, firsts, &purchases) }
    }

    /// A group for each task of the instance.
    pub fn of_tasks(instance: &'a Instance<'a>, prices: &[f64], buying: Buying) -> Self {
        Self::new(instance, (0..instance.tasks.len()).map(|task| vec![task]).collect(), prices, buying)
    }

    /// Adds each group's proposal at the prices `asked`, if its reduced cost at the mix's own `prices` is negative.
    /// Returns how many there were.
    pub fn generate_columns(&mut self, asked: &[f64], prices: &[f64]) -> usize {
        let lagrangian = self.instance.at(asked);
        let mut columns = 0;
        for (group, tasks) in self.groups.iter().enumerate() {
            columns += usize::from(self.mixer.offer(group, lagrangian.propose(tasks), prices));
        }
        columns
    }

    pub fn solve(&mut self, stop: &Stop) -> Result<Mix, Break> {
        let blend = self.mixer.solve(stop)?;
        Ok(Mix::of(&self.mixer, &blend))
    }

    /// Column generation to the end: the best mix of all possible proposals, at the cost of overdrafts as it stands.
    pub fn exhaust(&mut self, stop: &Stop) -> Result<Mix, Break> {
        loop {
            let mix = self.solve(stop)?;
            if self.generate_columns(&mix.prices, &mix.prices) == 0 {
                return Ok(mix);
            }
        }
    }
}
