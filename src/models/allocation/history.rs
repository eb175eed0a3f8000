//! How a method's prices and quotas moved, round by round.

use super::instance::Instance;
use crate::plan::solution::allocation::{Block, PriceCourse, QuotaCourse, Rounds};

/// Past this many, every other round is dropped.
const MOST_ROUNDS_KEPT: usize = 240;
/// More lines than this cannot be told apart in a plot.
const MOST_COURSES: usize = 6;

struct Round {
    number: usize,
    prices: Vec<f64>,
    /// For each block and row.
    quotas: Vec<Vec<f64>>,
}

#[derive(Default)]
pub struct History {
    pub blocks: Vec<Block>,
    kept: Vec<Round>,
    count: usize,
    halvings: u32,
}

impl History {
    pub fn note(&mut self, prices: &[f64], quotas: &[Vec<f64>]) {
        if self.count.is_multiple_of(1 << self.halvings) {
            self.kept.push(Round { number: self.count + 1, prices: prices.into(), quotas: quotas.into() });
        }
        self.count += 1;
        if self.kept.len() > MOST_ROUNDS_KEPT {
            self.halvings += 1;
            self.kept.retain(|round| (round.number - 1).is_multiple_of(1 << self.halvings));
        }
    }

    /// The prices of the rows that are scarcest at the best `prices`, and the largest quotas of the scarcest of all.
    pub fn rounds(&self, instance: &Instance, prices: &[f64]) -> Option<Rounds> {
        let blocks = self.kept.last()?.quotas.len();
        let scarcest = leading(prices.len(), |row| prices[row] / instance.price_unit(row));
        let price_course = |&row: &usize| PriceCourse {
            limit: instance.limit_of(row),
            prices: self.kept.iter().map(|round| round.prices[row]).collect(),
        };
        let mut quotas = Vec::new();
        if let Some(&row) = scarcest.first() {
            let course = |block: usize| self.kept.iter().map(move |round| round.quotas[block][row].abs());
            for block in leading(blocks, |block| course(block).sum()) {
                quotas.push(QuotaCourse { block: self.blocks[block], quotas: course(block).collect() });
            }
        }
        let numbers = self.kept.iter().map(|round| round.number).collect();
        Some(Rounds { numbers, prices: scarcest.iter().map(price_course).collect(), quotas })
    }
}

/// The few with the most weight, heaviest first. Of those with none, only one.
fn leading(count: usize, weight: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&one, &other| weight(other).total_cmp(&weight(one)));
    order.truncate(order.iter().filter(|&&it| weight(it) > 0.0).count().clamp(1, MOST_COURSES));
    order
}
