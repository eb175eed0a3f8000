//! Newton's method on the dual, which has one unknown for each reading however many amounts there are.
//!
//! ```text
//! max  b·λ − Σ_j x_j − Σ_i v_i·λ_i² / 2,    where x_j = p_j · exp((Aᵀ·λ)_j)
//! ```

use super::inverse_root::inverse_root;
use super::{Column, Readings, Unfinished};
use crate::optim::Stop;
use nalgebra::DVector;

/// The dual is solved once no slope is above this share of its reading's size.
const SOLVED: f64 = 1e-3;
const MOST_STEPS: usize = 40;
const MOST_HALVINGS: usize = 60;
/// A step must gain this share of what its slope promises (Armijo's rule).
const SUFFICIENT_GAIN: f64 = 1e-4;

pub struct Dual<'a> {
    readings: &'a Readings,
    prior: &'a [f64],
    multipliers: DVector<f64>,
    amounts: Vec<f64>,
}

impl<'a> Dual<'a> {
    pub fn new(readings: &'a Readings, prior: &'a [f64]) -> Self {
        Self { readings, prior, multipliers: DVector::zeros(readings.values.len()), amounts: prior.to_vec() }
    }

    pub fn amounts(&self) -> &[f64] {
        &self.amounts
    }

    /// Goes on from where it is.
    pub fn maximise(&mut self, variances: &DVector<f64>, stop: &Stop) -> Result<(), Unfinished> {
        let readings = self.readings;
        for _ in 0..MOST_STEPS {
            let slopes = readings.misfits(&self.amounts) - variances.component_mul(&self.multipliers);
            if slopes.iter().zip(&readings.values).all(|(slope, &value)| slope.abs() <= SOLVED * readings.size(value)) {
                break;
            }
            let root = inverse_root(readings.covariance(&self.amounts, variances), stop).ok_or(Unfinished)?;
            let direction = root.tr_mul(&(&root * &slopes));
            if !self.advance(&direction, slopes.dot(&direction), variances) {
                break;
            }
        }
        Ok(())
    }

    /// Returns whether any step along the direction gains.
    fn advance(&mut self, direction: &DVector<f64>, slope: f64, variances: &DVector<f64>) -> bool {
        let mut step = 1.0;
        for _ in 0..MOST_HALVINGS {
            let change = direction * step;
            let (multipliers, midway) = (&self.multipliers + &change, &self.multipliers + &change / 2.0);
            let amounts = self.amounts_at(multipliers.as_slice());
            // Term by term, as the difference of the two totals would drown in their rounding.
            let growth: f64 = amounts.iter().zip(&self.amounts).map(|(new, old)| new - old).sum();
            let gain = change.dot(&(&self.readings.values - variances.component_mul(&midway))) - growth;
            if gain >= SUFFICIENT_GAIN * step * slope {
                (self.multipliers, self.amounts) = (multipliers, amounts);
                return true;
            }
            step /= 2.0;
        }
        false
    }

    fn amounts_at(&self, multipliers: &[f64]) -> Vec<f64> {
        let pull = |column: &Column| column.iter().map(|&(reading, share)| share * multipliers[reading]).sum::<f64>();
        let amount = |(column, &prior): (&Column, &f64)| if prior > 0.0 { prior * pull(column).exp() } else { 0.0 };
        self.readings.columns.iter().zip(self.prior).map(amount).collect()
    }
}
