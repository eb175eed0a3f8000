//! Raises the prices' bound by the volume algorithm: steps from the best prices along a running mean of the slopes.

use super::prices::Market;
use crate::models::Halt;
use crate::models::modernise::domain::Domain;
use crate::models::modernise::problem::Problem;
use crate::optim::Stop;

/// Steps aim this far above the cutoff, so that they do not dwindle just below it.
const OVERSHOOT: f64 = 1.02;
/// The least and the most that the newest slope counts in the mean.
const NEWEST: [f64; 2] = [0.01, 0.1];
/// The stride shortens after this many steps in a row that gain nothing.
const PATIENCE: u32 = 10;

pub struct Ascent<'a> {
    problem: &'a Problem<'a>,
    market: Market<'a>,
    scales: Vec<f64>,
    /// How much of the time each lane was built of late, which is near its value in the linear relaxation.
    pub shares: Vec<f64>,
    /// The lowest bound of the levels that were ruled out.
    pub ruled_out: f64,
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(one, other)| one * other).sum()
}

impl<'a> Ascent<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let (market, shares) = (Market::new(problem), vec![0.0; problem.lanes.len()]);
        Self { problem, scales: market.scales(), market, shares, ruled_out: f64::INFINITY }
    }

    pub fn first_prices(&self) -> Vec<f64> {
        vec![0.0; self.scales.len()]
    }

    /// Improves the prices and returns their bound. Narrows the domain to what may cost less than the cutoff.
    pub fn climb(
        &mut self,
        (prices, domain): (&mut Vec<f64>, &mut Domain),
        cutoff: f64,
        steps: usize,
        stop: &Stop,
    ) -> Result<f64, Halt> {
        let mut best = self.market.clear(prices, domain);
        let (mut heading, mut trial, mut stride, mut idle) = (self.market.lacks.clone(), prices.clone(), 0.2_f64, 0);
        self.blend_shares(1.0);
        for _ in 0..steps {
            let length = dot(&heading, &heading);
            if stop.is_due() {
                return Err(Halt::Stopped);
            } else if best >= cutoff || length < 1e-9 {
                break;
            }
            let step = stride * (OVERSHOOT * cutoff - best) / length;
            let moves = prices.iter().zip(&heading).zip(&self.scales);
            trial.iter_mut().zip(moves).for_each(|(new, ((old, slope), scale))| *new = old + step * slope * scale);
            let bound = self.market.clear(&trial, domain);
            let (slopes, agreement) = (&self.market.lacks, dot(&self.market.lacks, &heading));
            let shortest = (length - agreement) / (dot(slopes, slopes) - 2.0 * agreement + length).max(1e-12);
            let newest = shortest.clamp(NEWEST[0], NEWEST[1]);
            heading.iter_mut().zip(slopes).for_each(|(mean, slope)| *mean += newest * (slope - *mean));
            self.blend_shares(newest);
            if bound < cutoff {
                self.ruled_out = self.ruled_out.min(self.market.valuation.narrow(self.problem, domain, cutoff));
            }
            idle += 1;
            if bound > best {
                std::mem::swap(prices, &mut trial);
                (best, idle, stride) = (bound, 0, if agreement >= 0.0 { (1.1 * stride).min(2.0) } else { stride });
            } else if idle == PATIENCE {
                (idle, stride) = (0, (0.66 * stride).max(1e-4));
            }
        }
        Ok(best)
    }

    fn blend_shares(&mut self, newest: f64) {
        self.shares.iter_mut().for_each(|share| *share *= 1.0 - newest);
        let levels = self.market.levels.iter().enumerate();
        let built = levels.filter_map(|(candidate, &level)| self.problem.lane_at(candidate, level));
        built.for_each(|lane| self.shares[lane] += newest);
    }
}
