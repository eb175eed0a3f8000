//! The centre's part: the capacity of each link at which its prices over all states sum to its cost.

use super::block::Block;
use crate::models::general::typical;
use crate::models::network::{Asset, AssetId, AssetVec, ResourceId, ResourceVec, StateSlice};
use crate::models::sizing::Instance;
use crate::optim::{largest_ordinary, scale_of};
use rayon::prelude::*;
use std::ops::Range;

/// Each change of a multiplier is carried this much further. Over-relaxation saves about a third of the rounds.
const OVER_RELAXATION: f32 = 0.5;
/// A link is stiffened as if it had at least this share of the mean capacity,
const LEAST_SIZE: f64 = 0.02;
/// and this share of the typical cost.
const LEAST_COST: f64 = 0.01;
const ASSETS_A_TASK: usize = 16;

/// The volume and the price that count as one. They are powers of two, so nothing is rounded on the way.
#[derive(Clone, Copy)]
pub struct Units {
    pub volume: f64,
    pub price: f64,
}

/// An asset in those units. Its *level* is its whole capacity, with what is there already.
pub struct Level {
    pub resources: Range<usize>,
    pub least: f64,
    /// Infinite if no flows could reach it.
    pub most: f64,
    pub cost: f64,
    /// The cost, or a like figure where that is nothing or out of all proportion.
    pub ordinary_cost: f64,
    pub now: f64,
    /// The most that any state uses.
    pub peak: f64,
    /// Its mean multipliers, summed over the states.
    worth: f64,
    /// Nothing if it has, or gets for nothing, more than it can use.
    pub stiffness: f64,
}

/// What the states must know of a resource's asset.
#[derive(Clone, Copy, Default)]
pub struct Terms {
    pub level: f32,
    last_level: f32,
    pub stiffness: f32,
}

impl Terms {
    /// The next multiplier of a state that has this one and this use of the resource.
    #[inline]
    pub fn next_multiplier(self, multiplier: f32, usage: f32) -> f32 {
        (self.relaxed(multiplier, usage) + self.stiffness * (usage - self.level)).max(0.0)
    }

    #[inline]
    fn relaxed(self, multiplier: f32, usage: f32) -> f32 {
        multiplier + OVER_RELAXATION * (self.stiffness * (usage - self.last_level)).max(-multiplier)
    }
}

pub struct Levels {
    pub units: Units,
    pub assets: AssetVec<Level>,
    pub terms: ResourceVec<Terms>,
}

impl Level {
    pub fn can_bind(&self) -> bool {
        self.least.is_finite()
    }

    pub fn is_at_its_limit(&self) -> bool {
        self.now >= self.most
    }

    /// Appends the level at which each state's price on each resource would fall to nothing. Returns the most in use.
    pub fn heights(&self, terms: &ResourceVec<Terms>, blocks: &StateSlice<Block>, heights: &mut Vec<f64>) -> f64 {
        let mut peak = 0.0_f32;
        for resource in ResourceId::range(self.resources.clone()) {
            let terms = terms[resource];
            heights.extend(blocks.iter().map(|block| {
                let usage = block.usages[resource];
                peak = peak.max(usage);
                f64::from(usage) + f64::from(terms.relaxed(block.multipliers[resource], usage) / terms.stiffness)
            }));
        }
        peak.into()
    }
}

impl Levels {
    pub fn new(instance: &Instance<'_>) -> Self {
        let network = &instance.network;
        let costs = || network.assets.iter().filter(|asset| asset.most_added > 0.0).map(|asset| asset.cost);
        let dearest = largest_ordinary(costs());
        let usual = typical(costs().filter(|&cost| cost <= dearest)).unwrap_or(1.0);
        let largest_volume = network.by_source.iter().map(|&it| network.commodities[it].volume).fold(0.0, f64::max);
        let units = Units { volume: scale_of(largest_volume), price: scale_of(usual) };

        let mut resources = network.resources.raw.chunk_by(|one, other| one.asset == other.asset);
        let mut first = 0;
        let level = |(id, asset): (AssetId, &Asset)| {
            let count = resources.next().map_or(0, <[_]>::len);
            first += count;
            let is_free = asset.cost == 0.0;
            let most = asset.capacity + asset.most_added;
            let least = if is_free { most } else { asset.capacity };
            let within_use = |size: f64| if size < instance.most_usage[id] { size } else { f64::INFINITY };
            let ordinary = if most > least { asset.cost.min(dearest).max(LEAST_COST * usual) } else { usual };
            Level {
                resources: first - count..first,
                least: within_use(least) / units.volume,
                most: within_use(most) / units.volume,
                cost: asset.cost / units.price,
                ordinary_cost: ordinary / units.price,
                now: 0.0,
                peak: 0.0,
                worth: 0.0,
                stiffness: 0.0,
            }
        };
        let assets = network.assets.iter_enumerated().map(level).collect();
        Self { units, assets, terms: network.per_resource(Terms::default()) }
    }

    /// Sets each level to what the states use.
    pub fn cover(&mut self, blocks: &StateSlice<Block>) {
        for level in self.assets.iter_mut().filter(|level| level.can_bind()) {
            let usages = blocks.iter().flat_map(|block| &block.usages.raw[level.resources.clone()]);
            level.peak = usages.copied().fold(0.0, f32::max).into();
            level.now = level.peak.min(level.most).max(level.least);
        }
        self.publish();
    }

    /// Sets the penalty's weight on each link. It is `strength` times its cost for an overload the size of the link,
    /// or, since small links must be free to change by more, of its geometric mean with the mean link.
    pub fn stiffen(&mut self, strength: f64, worths: &ResourceVec<f64>) {
        let size = |level: &Level| level.now.min(level.peak);
        let mean_size = self.assets.iter().map(size).sum::<f64>() / self.assets.len() as f64;
        let mean_size = if mean_size > 0.0 { mean_size } else { 1.0 };
        for level in self.assets.iter_mut().filter(|level| level.can_bind()) {
            level.worth = worths.raw[level.resources.clone()].iter().sum();
            let scale = (size(level).max(LEAST_SIZE * mean_size) * mean_size).sqrt();
            level.stiffness = strength * level.ordinary_cost.max(level.worth) / scale;
        }
        self.publish();
    }

    /// Before new levels are settled.
    pub fn remember(&mut self) {
        for terms in &mut self.terms {
            terms.last_level = terms.level;
        }
    }

    pub fn settle(&mut self, blocks: &StateSlice<Block>) {
        self.remember();
        let terms = &self.terms;
        self.assets.raw.par_chunks_mut(ASSETS_A_TASK).for_each(|levels| {
            let mut heights = Vec::new();
            for level in levels.iter_mut().filter(|level| level.can_bind()) {
                heights.clear();
                level.peak = level.heights(terms, blocks, &mut heights);
                level.now = water_level(&mut heights, level.cost / level.stiffness).min(level.most).max(level.least);
            }
        });
        self.publish();
    }

    pub fn publish(&mut self) {
        for level in self.assets.iter().filter(|level| level.can_bind()) {
            for terms in &mut self.terms.raw[level.resources.clone()] {
                terms.level = level.now as f32;
                terms.stiffness = level.stiffness as f32;
            }
        }
    }
}

/// The level above which the heights have so much in all. C. Michelot, "A finite algorithm for finding the projection
/// of a point onto the canonical simplex of ℝⁿ", Journal of Optimization Theory and Applications 50 (1986).
fn water_level(heights: &mut [f64], above: f64) -> f64 {
    let mut count = heights.len();
    let mut sum: f64 = heights.iter().sum();
    loop {
        let level = (sum - above) / count as f64;
        let mut kept = 0;
        sum = 0.0;
        for position in 0..count {
            let height = heights[position];
            heights[kept] = height;
            kept += usize::from(height > level);
            sum += f64::from(u8::from(height > level)) * height;
        }
        if kept == count || kept == 0 {
            return level;
        }
        count = kept;
    }
}
