//! The units in which a linear program counts, so that its numbers lie near 1.

use super::assets::{Holding, Limit};
use super::columns::Row;
use super::instance::{Instance, Trip};
use crate::models::general::typical;
use crate::optim::scale_of;

/// Traffic with a larger coefficient than this, as in a wagon that holds any amount, is counted in smaller lots.
const LARGEST_COEFFICIENT: f64 = 1024.0;

/// How much 1 stands for in the program.
pub struct Units {
    pub wagons: f64,
    load: f64,
    largest_coefficient: f64,
    spending: f64,
    /// For each asset, in the rows of its limits.
    uses: Vec<f64>,
    /// For each asset, in the column of what is added to it.
    additions: Vec<f64>,
}

impl Units {
    /// The scenario's own.
    pub fn own(instance: &Instance<'_>) -> Self {
        let ones = vec![1.0; instance.assets.all.len()];
        Self {
            wagons: 1.0,
            load: 1.0,
            largest_coefficient: f64::INFINITY,
            spending: 1.0,
            uses: ones.clone(),
            additions: ones,
        }
    }

    pub fn suiting(instance: &Instance<'_>) -> Self {
        let assets = &instance.assets;
        let mut uses_of_asset = vec![Vec::new(); assets.all.len()];
        let mut sizes = Vec::new();
        for (haul, route) in instance.hauls.iter().map(|haul| haul.routes[0].clone()).enumerate() {
            let uses = instance.trip_uses(&Trip { haul, route });
            for &(limit, used) in &uses {
                uses_of_asset[limit.asset].push(used);
            }
            sizes.push(most_wagons(instance, haul, &uses));
        }
        let wagons = scale_for(sizes.into_iter());
        let uses: Vec<f64> = uses_of_asset.into_iter().map(|uses| wagons * scale_for(uses.into_iter())).collect();
        // An asset so dear that the budget buys next to none of it is counted in what the budget buys.
        let addition = |asset: usize| {
            let span = assets.limits_of(asset).next().map_or(1.0, |limit| assets.span(limit));
            match assets.all[asset] {
                Holding { is_whole: true, .. } => 1.0,
                Holding { most: 0.0, .. } => scale_of(uses[asset] / span),
                Holding { most, .. } => scale_of((uses[asset] / span).min(most)),
            }
        };
        let additions = (0..assets.all.len()).map(addition).collect();
        let load = scale_for(instance.hauls.iter().map(|haul| haul.load));
        Self {
            wagons,
            load,
            largest_coefficient: LARGEST_COEFFICIENT,
            spending: scale_of(assets.budget),
            uses,
            additions,
        }
    }

    /// For a column of wagons, from what one takes of each row in that row's unit.
    pub fn of_traffic(&self, coefficients: impl Iterator<Item = f64>) -> f64 {
        let largest = coefficients.map(f64::abs).fold(0.0, f64::max);
        let most = self.largest_coefficient / largest;
        if most < self.wagons { scale_of(most) } else { self.wagons }
    }

    pub fn of_addition(&self, asset: usize) -> f64 {
        self.additions[asset]
    }

    pub fn of_row(&self, row: Row) -> f64 {
        match row {
            Row::Limit(limit) => self.uses[limit.asset],
            Row::Budget => self.spending,
            Row::Order(_) => self.wagons * self.load,
            Row::Balance(..) | Row::Transit(..) => self.wagons,
        }
    }
}

/// An order far beyond what the railway can move says nothing of the plan's size, nor does room for part of a wagon.
fn most_wagons(instance: &Instance<'_>, haul: usize, uses: &[(Limit, f64)]) -> f64 {
    let assets = &instance.assets;
    let room = |&(limit, used): &(Limit, f64)| {
        let asset = &assets.all[limit.asset];
        ((asset.capacity + asset.most) * assets.span(limit) / used).max(1.0)
    };
    let haul = &instance.hauls[haul];
    let ordered = instance.scenario.demands[haul.order].volume / haul.load;
    uses.iter().filter(|(_, used)| *used > 0.0).map(room).fold(ordered, f64::min)
}

fn scale_for(sizes: impl Iterator<Item = f64>) -> f64 {
    typical(sizes).map_or(1.0, scale_of)
}
