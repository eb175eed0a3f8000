//! Readings that can be met, but that the prior and the other readings make unlikely.
//!
//! Each amount is taken to scatter about its prior, with a variance in proportion to it. Each reading is then foretold
//! from all the others, and the one that is furthest off for its own scatter is set aside, until none stands out.

use super::inverse_root::inverse_root;
use super::{Readings, Unfinished, median};
use crate::optim::Stop;
use nalgebra::DVector;

/// A doubtful reading is off by this many times as much as the median one, each for its own scatter.
const STANDS_OUT: f64 = 9.0;
/// It is also this many times larger or smaller than foretold.
const FAR_OFF: f64 = 2.0;
/// No reading can fall short by more than all of it, so a shortfall counts by its logarithm, up to this many times.
const MOST_STRETCH: f64 = 4.0;
/// A reading's own variance, as a share of that of the amounts in it.
const OWN_SCATTER: f64 = 1e-3;
/// With fewer readings there is no telling what is usual.
const FEWEST_READINGS: usize = 12;
/// If more than this share stands out, the prior is to blame.
const MOST_DOUBTED: f64 = 0.1;

impl Readings {
    /// Each doubtful reading with what the others foretell for it. The ignored ones are known to be wrong.
    pub fn doubts(&self, prior: &[f64], ignored: &[usize], stop: &Stop) -> Result<Vec<(usize, f64)>, Unfinished> {
        let mut variances = self.values.map(|value| OWN_SCATTER * self.size(value));
        ignored.iter().for_each(|&reading| variances[reading] = self.no_say(reading));
        let root = inverse_root(self.covariance(prior, &variances), stop).ok_or(Unfinished)?;
        let mut precision = root.transpose() * root;
        let (sums, misfits) = (self.sums(prior), self.misfits(prior));
        let mut heard = Vec::from_iter((0..sums.len()).filter(|it| sums[*it] > 0.0 && !ignored.contains(it)));
        let mut doubts = Vec::new();
        while heard.len() >= FEWEST_READINGS && (doubts.len() as f64) < MOST_DOUBTED * heard.len() as f64 {
            let pulls: DVector<f64> = &precision * &misfits;
            let foretold = |reading: usize| self.values[reading] - pulls[reading] / precision[(reading, reading)];
            let ratio = |reading: usize| self.size(self.values[reading]) / self.size(foretold(reading));
            let surprise = |it: usize| pulls[it].abs() / precision[(it, it)].sqrt();
            let usual = median(heard.iter().copied().map(surprise)).unwrap_or_default();
            let stands_out = |&it: &usize| {
                stretch(ratio(it)) * surprise(it) > STANDS_OUT * usual && ratio(it).ln().abs() > FAR_OFF.ln()
            };
            let by_surprise = |&one: &usize, &other: &usize| surprise(one).total_cmp(&surprise(other));
            let Some(worst) = heard.iter().copied().filter(stands_out).max_by(by_surprise) else { break };
            doubts.push((worst, foretold(worst).max(0.0)));
            heard.retain(|&reading| reading != worst);
            let column = precision.column(worst).into_owned();
            precision.ger(-1.0 / column[worst], &column, &column, 1.0);
        }
        Ok(doubts)
    }
}

/// How much more a misfit counts, for a reading that is this many times what was foretold.
fn stretch(ratio: f64) -> f64 {
    if ratio < 1.0 { (ratio.ln() / (ratio - 1.0)).min(MOST_STRETCH) } else { 1.0 }
}
