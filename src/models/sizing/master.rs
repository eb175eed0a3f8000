//! The Benders master: the cheapest capacities that satisfy the cuts so far, and the bound that this proves.
//!
//! ```text
//! minimise    Σ_l c_l x_l + Σ_g θ_g
//! subject to  worths · x ≥ least          for each metric inequality, which is a feasibility cut
//!             worths · x + θ_g ≥ least    for each optimality cut of the group g of futures
//! ```
//!
//! `θ_g` is a group's expected running cost. The capacity model has at most one, for the normal state's flow costs.

use super::{Best, Cut, Instance, ResourcePrices};
use crate::models::Halt;
use crate::models::benders::MasterOptimum;
use crate::models::general::require_optimal;
use crate::models::network::{AssetId, AssetSlice, AssetVec};
use crate::optim::restricted::{CutPool, Options, RestrictedLp};
use crate::optim::{Constraint, Variable};

/// Solves that a cut may sit out before it is dropped.
const PATIENCE: u32 = 6;
/// A smaller relative rise of the bound is rounding.
const LEAST_RISE: f64 = 1e-9;

enum Row {
    Feasibility(Cut),
    Optimality(GroupCut),
}

/// The sum of the cuts of a group's futures, each times its probability.
struct GroupCut {
    group: usize,
    terms: Vec<(AssetId, f64)>,
    least: f64,
    prices: Vec<ResourcePrices>,
}

/// A row with a dual, in the instance's own units.
struct Binding<'a> {
    terms: &'a [(AssetId, f64)],
    least: f64,
    prices: &'a [ResourcePrices],
    multiplier: f64,
}

pub struct Master<'a> {
    instance: &'a Instance<'a>,
    lp: RestrictedLp<Vec<Row>>,
    /// Where there is one, new cuts wait in it until [`Master::solve_over_pool`] finds them violated.
    pool: Option<CutPool<Row>>,
    /// The most that it adds to each link.
    limits: AssetVec<f64>,
    /// The price that counts as one in the program.
    price_unit: f64,
}

impl<'a> Master<'a> {
    pub fn new(instance: &'a Instance<'a>, limits: AssetVec<f64>, groups: usize, price_unit: f64) -> Self {
        let mut lp = RestrictedLp::new(Options { cost_ceiling: true, ..Options::default() });
        for (asset, &limit) in instance.network.assets.iter().zip(&limits) {
            lp.add_column((), Variable::up_to(asset.cost / price_unit, limit), Vec::new());
        }
        for _ in 0..groups {
            lp.add_column((), Variable::up_to(1.0, f64::INFINITY), Vec::new());
        }
        Self { instance, lp, pool: None, limits, price_unit }
    }

    /// For a method that finds far more cuts than will ever matter.
    pub fn with_pool(self) -> Self {
        Self { pool: Some(CutPool::default()), ..self }
    }

    pub fn add_feasibility_cut(&mut self, cut: Cut) {
        let terms = cut.terms.iter().map(|&(asset, worth)| (asset.index(), worth));
        let constraint = Constraint::at_least(cut.least, terms.collect());
        self.add(Row::Feasibility(cut), constraint);
    }

    /// Thousands of states can fail at once, and the few cuts that these capacities violate most do the work of all.
    pub fn add_deepest(&mut self, cuts: Vec<Cut>, added: &AssetSlice<f64>, most: usize) {
        for cut in Cut::deepest(cuts, added, most) {
            self.add_feasibility_cut(cut);
        }
    }

    /// Takes the cuts of some of a group's futures. One that is missing costs at least nothing, so the sum holds.
    pub fn add_optimality_cut(&mut self, group: usize, cuts: &[Cut]) {
        let weighted = || cuts.iter().map(|cut| (cut, self.instance.states[cut.prices.state].weight));
        let worths = self.instance.worths(weighted().map(|(cut, weight)| (&cut.terms[..], weight)));
        let priced = weighted().filter(|(cut, _)| !cut.prices.resources.is_empty());
        let sum = GroupCut {
            group,
            terms: worths.into_iter_enumerated().filter(|&(_, worth)| worth > 0.0).collect(),
            least: weighted().map(|(cut, weight)| weight * cut.least).sum(),
            prices: priced.map(|(cut, weight)| cut.prices.times(weight)).collect(),
        };
        let mut terms: Vec<_> =
            sum.terms.iter().map(|&(asset, worth)| (asset.index(), worth / self.price_unit)).collect();
        terms.push((self.limits.len() + group, 1.0));
        let constraint = Constraint::at_least(sum.least / self.price_unit, terms);
        self.add(Row::Optimality(sum), constraint);
    }

    fn add(&mut self, row: Row, constraint: Constraint) {
        match &mut self.pool {
            Some(pool) => pool.add(row, constraint),
            None => _ = self.lp.add_cut(row, constraint),
        }
    }

    pub fn feasibility_cuts(&self) -> impl Iterator<Item = &Cut> {
        self.lp.rows().filter_map(|(row, _)| if let Row::Feasibility(cut) = row { Some(cut) } else { None })
    }

    /// Finds the capacities to add, and raises the bound.
    pub fn solve(&mut self, best: &mut Best<'_, '_>) -> Result<MasterOptimum<AssetVec<f64>>, Halt> {
        self.lp.expect_objective(best.objective().unwrap_or(1.0).max(1.0) / self.price_unit);
        require_optimal(self.lp.solve(best.stop())?)?;
        self.lp.drop_idle_cuts(PATIENCE)?;
        let values = self.lp.values().iter().zip(&self.limits);
        let outer = values.map(|(value, &limit)| value.clamp(0.0, limit)).collect();
        Ok(MasterOptimum { outer, raised_bound: self.prove(best), is_settled: true })
    }

    /// Raises the bound as far as the cuts in the pool allow. The method that found them can go on if that fails.
    pub fn solve_over_pool(&mut self, best: &mut Best<'_, '_>) {
        loop {
            let values = self.lp.values().to_vec();
            if !self.pool.as_mut().is_some_and(|pool| pool.separate(&values, &mut self.lp)) {
                return;
            }
            if let Err(halt) = self.solve(best) {
                return best.monitor.note_error(&halt);
            }
        }
    }

    /// Takes the Lagrangian bound at the duals. True if it rose by more than rounding.
    fn prove(&self, best: &mut Best<'_, '_>) -> bool {
        let mut group_duals = vec![0.0; self.lp.column_count() - self.limits.len()];
        let mut binding = Vec::new();
        for (row, dual) in self.lp.rows().filter(|&(_, dual)| dual > 0.0) {
            binding.push(match row {
                Row::Feasibility(Cut { prices, terms, least }) => {
                    let prices = std::slice::from_ref(prices);
                    Binding { terms, least: *least, prices, multiplier: dual * self.price_unit }
                }
                Row::Optimality(GroupCut { group, terms, least, prices }) => {
                    group_duals[*group] += dual;
                    Binding { terms, least: *least, prices, multiplier: dual }
                }
            });
        }
        let worths = self.instance.worths(binding.iter().map(|row| (row.terms, row.multiplier)));
        // No group's running cost may be counted more than once.
        let factor = self.instance.safe_factor(&worths) / group_duals.into_iter().fold(1.0, f64::max);
        let worths: AssetVec<f64> = worths.iter().map(|worth| worth * factor).collect();
        let least = binding.iter().map(|row| factor * row.multiplier * row.least).sum();
        let bound = self.instance.dual_bound(&worths, least);

        let has_risen = best.monitor.bound().is_none_or(|before| bound > before + LEAST_RISE * before.abs());
        best.prove(bound.max(0.0), || {
            let rows = binding.iter();
            rows.flat_map(|row| row.prices.iter().map(|prices| prices.times(factor * row.multiplier))).collect()
        });
        has_risen
    }

    /// The point this share of the way from its optimum to the incumbent, with all the capacity that comes free.
    pub fn separation_point(&self, mut outer: AssetVec<f64>, best: &Best<'_, '_>, inner_weight: f64) -> AssetVec<f64> {
        let Some(inner) = best.best() else { return outer };
        for (asset, added) in outer.iter_mut_enumerated() {
            let is_free = self.instance.network.assets[asset].cost == 0.0;
            *added = if is_free { self.limits[asset] } else { *added + inner_weight * (inner.added[asset] - *added) };
        }
        outer
    }
}
