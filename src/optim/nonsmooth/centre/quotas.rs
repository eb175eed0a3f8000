//! Quotas that drift towards the blocks that value them most: by projected subgradient steps, or by averaging over
//! all rounds as in fictitious play. A cost of the centre's is sent as its mean gradient at the mean of the totals.

use super::cost::touch;
use super::frame::{Break, Frame, Order, Reach, Report, Tangent, Terms};
use super::rounds::{Cost, Scheme};
use crate::optim::Stop;

/// Steps shrink with this power of the round, slowly enough that their sum has no limit.
const STEP_DECAY: f64 = 0.7;
/// A block at an end of its span has this share of the span as its weight, so that the weights never all vanish.
const LEAST_WEIGHT: f64 = 1e-9;

#[derive(Clone, Copy)]
pub enum Update {
    Subgradient,
    Averaging,
}

/// One row, and the blocks that could use it.
struct Pool {
    users: Vec<User>,
    /// What is left to share once each has its least.
    spare: f64,
}

struct User {
    block: usize,
    least: f64,
    /// The most that it could use above its least.
    width: f64,
    /// Its prices, averaged over the rounds.
    bid: f64,
}

pub struct Quotas {
    frame: Frame,
    quotas: Vec<Vec<f64>>,
    pools: Vec<Pool>,
    update: Update,
    round: f64,
    /// Averaged over the rounds, as are the tangents there of the centre's cost.
    totals: Vec<f64>,
    tangent: Option<Tangent>,
}

/// The level at which `(level − height)⁺` sums to `total` over heights in rising order.
pub fn water_level(heights: impl IntoIterator<Item = f64>, total: f64) -> f64 {
    let mut sum = total;
    let mut level = f64::INFINITY;
    for (count, height) in heights.into_iter().enumerate() {
        if height >= level {
            break;
        }
        sum += height;
        level = sum / (count + 1) as f64;
    }
    level
}

fn pools(frame: &Frame, blocks: &[Reach]) -> Vec<Pool> {
    let pool = |row: usize| {
        let spans = blocks.iter().map(|block| block.spans[row]).enumerate();
        let users = spans.map(|(block, it)| User { block, least: it.least, width: it.most - it.least, bid: 0.0 });
        let spare = (frame.rows[row].limit - users.clone().map(|user| user.least).sum::<f64>()).max(0.0);
        Pool { users: users.filter(|user| user.width > 0.0 && spare.is_finite()).collect(), spare }
    };
    (0..frame.rows.len()).map(pool).collect()
}

/// The same share of its span for each block. A row without a limit has no quotas.
pub fn first_quotas(frame: &Frame, blocks: &[Reach]) -> Vec<Vec<f64>> {
    let least = |block: &Reach| {
        let rows = frame.rows.iter().zip(&block.spans);
        Vec::from_iter(rows.map(|(row, span)| if row.limit.is_finite() { span.least } else { f64::INFINITY }))
    };
    let mut quotas = Vec::from_iter(blocks.iter().map(least));
    for (row, pool) in pools(frame, blocks).iter().enumerate() {
        let total: f64 = pool.users.iter().map(|user| user.width).sum();
        for user in &pool.users {
            quotas[user.block][row] = user.least + pool.spare * user.width / total;
        }
    }
    quotas
}

impl Quotas {
    pub fn new(frame: &Frame, blocks: &[Reach], update: Update) -> Self {
        Self {
            frame: frame.clone(),
            quotas: first_quotas(frame, blocks),
            pools: pools(frame, blocks),
            update,
            round: 0.0,
            totals: vec![0.0; frame.rows.len()],
            tangent: None,
        }
    }

    /// Moves each quota by its block's price less the mean price, and back to the nearest that sum to the limit.
    fn step(&mut self, reports: &[Report]) {
        let slopes = |(row, pool): (usize, &Pool)| {
            let prices = pool.users.iter().map(|user| reports[user.block].prices[row]);
            let mean = prices.clone().sum::<f64>() / pool.users.len() as f64;
            Vec::from_iter(prices.map(|price| (price - mean) * pool.spare))
        };
        let subgradient: Vec<_> = self.pools.iter().enumerate().map(slopes).collect();
        let steepest = subgradient.iter().flatten().fold(f64::MIN_POSITIVE, |most, slope| most.max(slope.abs()));
        for (row, (pool, slopes)) in self.pools.iter().zip(subgradient).enumerate() {
            let length = pool.spare / pool.users.len() as f64 / (self.round + 1.0).powf(STEP_DECAY);
            let moved = |(it, slope): (&User, f64)| self.quotas[it.block][row] - it.least + length * (slope / steepest);
            let wishes: Vec<f64> = pool.users.iter().zip(slopes).map(moved).collect();
            let mut heights: Vec<f64> = wishes.iter().map(|wish| -wish).collect();
            heights.sort_by(f64::total_cmp);
            let level = water_level(heights, pool.spare);
            for (user, wish) in pool.users.iter().zip(wishes) {
                self.quotas[user.block][row] = user.least + (wish + level).max(0.0);
            }
        }
    }

    /// Steps towards the centre's best reply to the mean prices, which serves the highest bidders first.
    fn average(&mut self) {
        let step = 2.0 / (self.round + 3.0);
        for (row, pool) in self.pools.iter().enumerate() {
            let mut users: Vec<&User> = pool.users.iter().collect();
            users.sort_by(|one, other| other.bid.total_cmp(&one.bid));
            let mut left = pool.spare;
            for user in users {
                let given = left.min(user.width);
                left -= given;
                let quota = &mut self.quotas[user.block][row];
                *quota += step * (user.least + given - *quota);
            }
        }
    }

    /// The mean of the bids for a row, weighted by what each block holds of it and could still use.
    fn price(&self, row: usize) -> f64 {
        let mut weighted_bids = 0.0;
        let mut weights = 0.0;
        for user in &self.pools[row].users {
            let held = self.quotas[user.block][row] - user.least;
            let weight = held.min(user.width - held).max(LEAST_WEIGHT * user.width);
            weighted_bids += weight * user.bid;
            weights += weight;
        }
        if weights > 0.0 { weighted_bids / weights } else { 0.0 }
    }
}

impl Scheme for Quotas {
    fn quotas(&self) -> &[Vec<f64>] {
        &self.quotas
    }

    fn order(&self, block: usize, fine: f64) -> Order<'_> {
        let slope = self.tangent.as_ref().map(|tangent| &tangent.slope[..]);
        Order { quota: &self.quotas[block], fine, is_exact: false, slope }
    }

    fn revise(&mut self, reports: &[Report], totals: &[f64], cost: &mut Cost, _: &Stop) -> Result<Terms, Break> {
        self.round += 1.0;
        let weight = 2.0 / (self.round + 1.0);
        if let Some(cost) = cost {
            self.totals.iter_mut().zip(totals).for_each(|(mean, total)| *mean += weight * (total - *mean));
            // At a kink the slope jumps from round to round, and only its mean settles.
            let mut tangent = touch(*cost, &self.totals)?.tangent;
            if let Some(mean) = &self.tangent {
                tangent.offset = mean.offset + weight * (tangent.offset - mean.offset);
                tangent.slope.iter_mut().zip(&mean.slope).for_each(|(new, mean)| *new = mean + weight * (*new - mean));
            }
            self.tangent = Some(tangent);
        }
        for (row, pool) in self.pools.iter_mut().enumerate() {
            for user in &mut pool.users {
                user.bid += weight * (reports[user.block].prices[row] - user.bid);
            }
        }
        match self.update {
            Update::Subgradient => self.step(reports),
            Update::Averaging => self.average(),
        }
        let tolls = (0..self.pools.len()).map(|row| self.price(row).max(0.0)).collect();
        Ok(self.frame.terms(tolls, self.tangent.as_ref()))
    }
}
