//! Prices on the resources of every period and on the budgets, and the Lagrangian bound that they prove.

use super::horizon::Market;
use crate::models::network::{AssetId, AssetVec};
use crate::models::sizing::{OVERPRICED_BY_ROUNDING, Priced, ResourcePrices};

#[derive(Clone, Default)]
pub struct Proof {
    /// For each period, in its own money.
    pub prices: Vec<Vec<ResourcePrices>>,
    pub budgets: Vec<f64>,
}

/// A unit of an asset that is bought in one period.
struct Investment {
    cost: f64,
    /// At the prices of that period and of all later ones.
    earnings: f64,
}

impl Market<'_> {
    /// The bound, which holds whatever the prices are, and its proof.
    pub fn prove(self, mut priced: Vec<Priced>, budgets: Vec<f64>) -> (f64, Proof) {
        let calendar = self.calendar.with_budgets_priced(&budgets);
        let investments = |asset: AssetId| {
            let mut earnings = 0.0;
            let latest_first = (calendar.first(asset)..priced.len()).rev().map(|period| {
                earnings += calendar.periods[period].discount * priced[period].worths[asset];
                Investment { cost: calendar.cost(asset, period, 1.0, self.catalogues[asset].unit_price()), earnings }
            });
            Vec::from_iter(latest_first)
        };
        let investments: AssetVec<_> = self.assets().map(investments).collect();

        // A hair under 1, which keeps rounding from making an unlimited link worth more than it costs.
        let ratios = investments.iter().flatten().map(|it| it.cost / it.earnings);
        let factor = ratios.filter(|&ratio| ratio > 1.0 - OVERPRICED_BY_ROUNDING).fold(1.0, f64::min);
        let factor = factor * (1.0 - 4.0 * priced.len() as f64 * f64::EPSILON);

        let paid: f64 = priced.iter().zip(&calendar.periods).map(|(it, terms)| terms.discount * it.least).sum();
        let overpaid = investments.iter().zip(&self.last().useful_most).map(|(investments, useful)| {
            useful * investments.iter().map(|it| factor * it.earnings - it.cost).fold(0.0, f64::max)
        });
        let bound = factor * paid - overpaid.sum::<f64>() - calendar.allowance;

        let prices = priced.iter_mut().flat_map(|it| &mut it.proof).flat_map(|prices| &mut prices.resources);
        prices.for_each(|(_, price)| *price *= factor);
        (bound.max(0.0), Proof { prices: priced.into_iter().map(|it| it.proof).collect(), budgets })
    }
}
