//! The amounts nearest to a prior that reproduce readings of their sums, where a few readings may be wrong.
//!
//! ```text
//! min  Σ_j (x_j · ln(x_j / p_j) − x_j + p_j)  +  Σ_i (b_i − (A·x)_i)² / (2·v_i)
//! ```
//!
//! The first sum is the relative entropy, which keeps every amount above 0. The variances v are set again and again
//! from the misfits, as Cauchy's loss asks, while the width of that loss shrinks. So a conflict between readings,
//! which at first is spread over them all, ends up on a few.

mod doubts;
mod dual;
mod inverse_root;

use crate::optim::Stop;
use dual::Dual;
use nalgebra::{DMatrix, DVector};

/// How much more the readings count than the prior. Exact readings are met even where the prior is far out.
const FIRMNESS: f64 = 3000.0;
/// Large readings give way first, as their noise is larger, but by no more than this many times a typical one's share.
const MOST_SLACK: f64 = 10.0;
/// This share more on the diagonal outweighs rounding, where readings repeat each other.
const RIDGE: f64 = 1e-8;
/// As a share of a typical reading, so that small readings do not pull without limit.
const LEAST_VARIANCE: f64 = 1e-7;
/// The widths of the loss in turn, as shares of a typical reading.
const WIDTHS: [f64; 8] = [1.0, 0.3, 0.1, 0.03, 0.01, 0.003, 0.0, 0.0];
/// No width is less than this share of the reading's own size.
const NOISE: f64 = 0.05;
/// A smaller reading is judged as if it were this share of a typical one, or no reading of 0 could ever be met.
const LEAST_SIZE: f64 = 0.01;
/// A reading that stays off by more than this share of its size has no say in the end.
pub const IRRECONCILABLE: f64 = 0.05;

/// One amount's share in each reading that it is part of, by rising position.
pub type Column = Vec<(usize, f64)>;

pub struct Readings {
    columns: Vec<Column>,
    values: DVector<f64>,
    /// The median of those above 0.
    typical: f64,
}

/// The work was stopped, or the numbers are too far apart to work with.
#[derive(Debug)]
pub struct Unfinished;

impl Readings {
    /// `None` unless some reading is above 0.
    pub fn new(columns: Vec<Column>, values: Vec<f64>) -> Option<Self> {
        let typical = median(values.iter().copied().filter(|&value| value > 0.0))?;
        Some(Self { columns, values: values.into(), typical })
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub fn values(&self) -> &[f64] {
        self.values.as_slice()
    }

    /// What a reading's misfit is a share of.
    pub fn size(&self, value: f64) -> f64 {
        value.max(LEAST_SIZE * self.typical)
    }

    /// What these amounts would read.
    pub fn sums(&self, amounts: &[f64]) -> DVector<f64> {
        let mut sums = DVector::zeros(self.values.len());
        let slots = sums.as_mut_slice();
        for (column, amount) in self.columns.iter().zip(amounts) {
            column.iter().for_each(|&(reading, share)| slots[reading] += share * amount);
        }
        sums
    }

    /// The prior times the factor that leaves as much read above it as below, which no wrong reading can sway.
    pub fn scaled(&self, prior: &[f64]) -> Option<Vec<f64>> {
        let sums = self.sums(prior);
        let pairs = self.values.iter().zip(&sums).filter(|&(&value, &sum)| value > 0.0 && sum > 0.0);
        let mut ratios = Vec::from_iter(pairs.map(|(value, &sum)| (value / sum, sum)));
        ratios.sort_by(|one, other| one.0.total_cmp(&other.0));
        let mut left = ratios.iter().map(|ratio| ratio.1).sum::<f64>() / 2.0;
        let (factor, _) = ratios.into_iter().find(|ratio| {
            left -= ratio.1;
            left <= 0.0
        })?;
        Some(prior.iter().map(|amount| amount * factor).collect())
    }

    /// The amounts, from a prior that is about their size. The ignored readings have no say.
    pub fn fit(&self, prior: &[f64], ignored: &[usize], stop: &Stop) -> Result<Vec<f64>, Unfinished> {
        // Believing every reading comes first, since a prior that is far out makes true readings look wrong.
        let mut dual = Dual::new(self, prior);
        let mut variances = self.variances(&DVector::zeros(self.values.len()), WIDTHS[0], ignored);
        dual.maximise(&variances, stop)?;
        let misfits = self.misfits(dual.amounts());
        if (0..misfits.len()).any(|it| misfits[it].abs() > self.width(it, NOISE) && !ignored.contains(&it)) {
            // They conflict. A wrong one has now spoiled the misfits of its neighbours, so the prior is the better start.
            dual = Dual::new(self, prior);
        }
        for share in WIDTHS {
            variances = self.variances(&self.misfits(dual.amounts()), share, ignored);
            dual.maximise(&variances, stop)?;
        }
        for (reading, misfit) in self.misfits(dual.amounts()).iter().enumerate() {
            if misfit.abs() > IRRECONCILABLE * self.size(self.values[reading]) {
                variances[reading] = self.no_say(reading);
            }
        }
        dual.maximise(&variances, stop)?;
        Ok(dual.amounts().to_vec())
    }

    fn width(&self, reading: usize, share: f64) -> f64 {
        (share * self.typical).max(NOISE * self.size(self.values[reading]))
    }

    /// The further a reading is off, the less it is believed.
    fn variances(&self, misfits: &DVector<f64>, share: f64, ignored: &[usize]) -> DVector<f64> {
        let mut variances = misfits.map_with_location(|reading, _, misfit| {
            let width = self.width(reading, share);
            let unit = (share.max(NOISE) * self.typical).max(width / MOST_SLACK);
            (width * width + misfit * misfit) / (FIRMNESS * unit) + LEAST_VARIANCE * self.typical
        });
        ignored.iter().for_each(|&reading| variances[reading] = self.no_say(reading));
        variances
    }

    fn misfits(&self, amounts: &[f64]) -> DVector<f64> {
        &self.values - self.sums(amounts)
    }

    /// A variance so large that the reading moves nothing.
    fn no_say(&self, reading: usize) -> f64 {
        const VAST: f64 = 1e9;
        VAST * self.values[reading].max(self.typical)
    }

    /// The lower triangle of A·diag(amounts)·Aᵀ + diag(variances).
    fn covariance(&self, amounts: &[f64], variances: &DVector<f64>) -> DMatrix<f64> {
        let count = variances.len();
        let mut covariance = DMatrix::from_diagonal(variances);
        let cells = covariance.as_mut_slice();
        for (column, amount) in self.columns.iter().zip(amounts) {
            for (position, &(one, share)) in column.iter().enumerate() {
                let (line, part) = (&mut cells[one * count..][..count], share * amount);
                column[position..].iter().for_each(|&(other, share)| line[other] += part * share);
            }
        }
        covariance.set_diagonal(&(covariance.diagonal() * (1.0 + RIDGE)));
        covariance
    }
}

pub fn median(numbers: impl Iterator<Item = f64>) -> Option<f64> {
    let mut numbers = Vec::from_iter(numbers);
    numbers.sort_by(f64::total_cmp);
    numbers.get(numbers.len() / 2).copied()
}
