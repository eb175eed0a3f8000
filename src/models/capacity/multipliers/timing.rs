//! The centre's part over several periods: capacities that never fall, and each period's share of what they cost.
//!
//! A unit that is there in period `t` costs `holding_t`, which is what waiting one more period would save. Where a
//! period would settle above the next, the two are pooled, and settle together at the sum of their costs. That is the
//! pool-adjacent-violators algorithm of isotonic regression.

use super::period::Period;
use crate::models::network::{AssetId, AssetVec, ResourceVec};
use rayon::prelude::*;
use std::ops::Range;

pub struct Timing {
    /// For each period, what one of its money is worth today.
    pub discounts: Vec<f64>,
    /// For each asset, the first period in which it can grow,
    pub first: AssetVec<usize>,
    /// and in today's money what it costs to hold a unit in each period.
    pub holding: AssetVec<Vec<f64>>,
}

/// What one period's states ask of an asset, in the scenario's own units.
struct Heights {
    heights: Vec<f64>,
    /// What a unit of height above the level weighs, in today's money.
    weight: f64,
    peak: f64,
}

struct Pool {
    periods: Range<usize>,
    level: f64,
}

impl Timing {
    pub fn settle(&self, periods: &mut [Period<'_>]) {
        periods.iter_mut().for_each(|period| period.common.levels.remember());
        let assets = Vec::from_iter(self.first.keys());
        let settled: Vec<_> = assets.par_iter().map(|&asset| self.levels_of(asset, periods)).collect();
        for (position, period) in periods.iter_mut().enumerate() {
            let levels = &mut period.common.levels;
            for (level, settled) in levels.assets.iter_mut().zip(&settled).filter(|(level, _)| level.can_bind()) {
                let (now, peak) = settled[position];
                level.now = (now / levels.units.volume).min(level.most).max(level.least);
                level.peak = peak;
            }
            levels.publish();
        }
    }

    /// For each period its level, before any limit, and the most that a state uses.
    fn levels_of(&self, asset: AssetId, periods: &[Period<'_>]) -> Vec<(f64, f64)> {
        let heights_in = |(period, discount): (&Period<'_>, &f64)| {
            let levels = &period.common.levels;
            let (level, units) = (&levels.assets[asset], levels.units);
            let mut heights = Vec::new();
            let peak = if level.can_bind() { level.heights(&levels.terms, &period.blocks, &mut heights) } else { 0.0 };
            heights.iter_mut().for_each(|height| *height *= units.volume);
            Heights { heights, weight: discount * level.stiffness * units.price / units.volume, peak }
        };
        let all: Vec<Heights> = periods.iter().zip(&self.discounts).map(heights_in).collect();
        let pool = |periods: Range<usize>| {
            let cost = self.holding[asset][periods.clone()].iter().sum();
            Pool { level: weighted_water_level(&all[periods.clone()], cost), periods }
        };
        let mut pools: Vec<Pool> = Vec::new();
        for period in self.first[asset]..all.len() {
            let mut last = pool(period..period + 1);
            while let Some(before) = pools.pop_if(|before| before.level > last.level) {
                last = pool(before.periods.start..last.periods.end);
            }
            pools.push(last);
        }
        let mut settled: Vec<_> = all.iter().map(|it| (0.0, it.peak)).collect();
        for pool in pools {
            settled[pool.periods].iter_mut().for_each(|(level, _)| *level = pool.level);
        }
        settled
    }

    /// Gives each level the cost that its prices may add up to. Periods at one level share theirs as their worths say,
    /// and from no period on do the shares come to more than a unit costs then.
    pub fn share_costs(&self, periods: &mut [Period<'_>], worths: &[ResourceVec<f64>]) {
        for (asset, &first) in self.first.iter_enumerated() {
            let holding = &self.holding[asset];
            let money = |period: usize| self.discounts[period] * periods[period].common.levels.units.price;
            let level = |period: usize| &periods[period].common.levels.assets[asset];
            let height = |period: usize| level(period).now * periods[period].common.levels.units.volume;
            let worth =
                |period: usize| money(period) * worths[period].raw[level(period).resources.clone()].iter().sum::<f64>();

            let growing = Vec::from_iter(first..periods.len());
            let mut shares = vec![0.0; periods.len()];
            for pool in growing.chunk_by(|&one, &next| height(one) == height(next)) {
                let cost: f64 = pool.iter().map(|&period| holding[period]).sum();
                let pooled: f64 = pool.iter().map(|&period| worth(period)).sum();
                for &period in pool.iter().filter(|_| cost > 0.0) {
                    shares[period] = match pooled > cost {
                        true => worth(period) * cost / pooled,
                        false => worth(period) + (cost - pooled) * holding[period] / cost,
                    };
                }
            }
            let mut room = 0.0;
            for &period in growing.iter().rev() {
                room += holding[period];
                let share = shares[period].min(room);
                room -= share;
                shares[period] = share / money(period);
            }
            for period in growing {
                periods[period].common.levels.assets[asset].cost = shares[period];
            }
        }
    }
}

/// The level above which the heights weigh so much in all.
fn weighted_water_level(periods: &[Heights], above: f64) -> f64 {
    let mut level = f64::NEG_INFINITY;
    loop {
        let (mut weight, mut moment) = (0.0, 0.0);
        for period in periods {
            let over = period.heights.iter().filter(|&&height| height > level);
            let (count, sum) = over.fold((0.0, 0.0), |(count, sum), height| (count + 1.0, sum + height));
            weight += period.weight * count;
            moment += period.weight * sum;
        }
        let next = (moment - above) / weight;
        if weight == 0.0 || next.is_nan() || next <= level {
            return level;
        }
        level = next;
    }
}
