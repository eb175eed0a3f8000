//! Quotas that drift towards the blocks that value them most: by small steps, or by averaging over all rounds.

use super::{Block, Report, Scheme};
use crate::models::Halt;
use crate::models::allocation::pricing::water_level;
use crate::models::allocation::problem::Problem;
use crate::models::allocation::record::Record;

/// One row, and the blocks that could use it.
struct Pool {
    /// Each one's number, least quota, and the most that it could use above that.
    users: Vec<(usize, f64, f64)>,
    /// What is left to share once each has its least.
    spare: f64,
    /// Each one's prices, averaged over the rounds.
    bids: Vec<f64>,
}

pub struct Quotas {
    quotas: Vec<Vec<f64>>,
    pools: Vec<Pool>,
    averages: bool,
    round: f64,
}

impl Quotas {
    /// Starts with the same share of its span for each block.
    pub fn new(problem: &Problem, blocks: &[Block], averages: bool) -> Self {
        let mut quotas = vec![vec![0.0; problem.rows.len()]; blocks.len()];
        let pool = |row: usize| {
            let spans = blocks.iter().map(|block| block.spans[row]).enumerate();
            let users: Vec<_> =
                spans.map(|(block, [low, high])| (block, low, high - low)).filter(|it| it.2 > 0.0).collect();
            let spare = (problem.rows[row].limit - users.iter().map(|user| user.1).sum::<f64>()).max(0.0);
            let total: f64 = users.iter().map(|user| user.2).sum();
            users.iter().for_each(|&(block, least, span)| quotas[block][row] = least + spare * span / total);
            Pool { bids: vec![0.0; users.len()], users, spare }
        };
        let pools = (0..problem.rows.len()).map(pool).collect();
        Self { quotas, pools, averages, round: 0.0 }
    }

    /// Moves each quota by its block's price less the mean price, and back to the nearest that sum to the limit.
    fn step(&mut self, reports: &[Report]) {
        let pulls = |(row, pool): (usize, &Pool)| {
            let prices = pool.users.iter().map(|user| reports[user.0].prices[row]);
            let mean = prices.clone().sum::<f64>() / pool.users.len() as f64;
            Vec::from_iter(prices.map(|price| (price - mean) * pool.spare))
        };
        let pulls: Vec<_> = self.pools.iter().enumerate().map(pulls).collect();
        let strongest = pulls.iter().flatten().fold(f64::MIN_POSITIVE, |most, pull| most.max(pull.abs()));
        for (row, (pool, pulls)) in self.pools.iter().zip(pulls).enumerate() {
            let length = pool.spare / pool.users.len() as f64 / (self.round + 1.0).powf(0.7);
            let moved = pool
                .users
                .iter()
                .zip(pulls)
                .map(|(it, pull)| self.quotas[it.0][row] - it.1 + length * (pull / strongest));
            let wishes: Vec<f64> = moved.collect();
            let mut heights: Vec<f64> = wishes.iter().map(|wish| -wish).collect();
            heights.sort_by(f64::total_cmp);
            let level = water_level(heights, pool.spare);
            for (&(block, least, _), wish) in pool.users.iter().zip(wishes) {
                self.quotas[block][row] = least + (wish + level).max(0.0);
            }
        }
    }

    /// Steps towards the centre's best reply to the mean prices, which serves the highest bidders first.
    fn average(&mut self) {
        let step = 2.0 / (self.round + 3.0);
        for (row, pool) in self.pools.iter().enumerate() {
            let (mut order, mut left) = (Vec::from_iter(pool.users.iter().zip(&pool.bids)), pool.spare);
            order.sort_by(|one, other| other.1.total_cmp(one.1));
            for (&(block, least, span), _) in order {
                let given = left.min(span);
                left -= given;
                self.quotas[block][row] += step * (least + given - self.quotas[block][row]);
            }
        }
    }

    /// The mean of the bids for a row, weighted by what each block holds of it and could still use.
    fn price(&self, row: usize) -> f64 {
        let (pool, mut sums) = (&self.pools[row], [0.0; 2]);
        for (&(block, least, span), bid) in pool.users.iter().zip(&pool.bids) {
            let held = self.quotas[block][row] - least;
            let weight = held.min(span - held).max(1e-9 * span);
            sums = [sums[0] + weight * bid, sums[1] + weight];
        }
        if sums[1] > 0.0 { sums[0] / sums[1] } else { 0.0 }
    }
}

impl Scheme for Quotas {
    fn quotas(&self) -> &[Vec<f64>] {
        &self.quotas
    }

    fn revise(&mut self, reports: &[Report], _: &Record) -> Result<Vec<f64>, Halt> {
        self.round += 1.0;
        for (row, pool) in self.pools.iter_mut().enumerate() {
            for (user, bid) in pool.users.iter().zip(&mut pool.bids) {
                *bid += 2.0 / (self.round + 1.0) * (reports[user.0].prices[row] - *bid);
            }
        }
        match self.averages {
            true => self.average(),
            false => self.step(reports),
        }
        Ok((0..self.pools.len()).map(|row| self.price(row)).collect())
    }
}
