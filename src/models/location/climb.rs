//! Raises the Lagrangian bound by the volume algorithm: steps from the best prices along an average of subgradients.
//!
//! The same average of what the sites did is close to a solution of the linear relaxation, and guides the branching.

use super::domain::Domain;
use super::problem::Problem;
use super::relaxation::{Relaxation, Relaxed};

/// The weight of the latest subgradient in the average.
const WEIGHT: f64 = 0.1;
const FIRST_PACE: f64 = 0.3;
const FASTEST: f64 = 2.0;
/// The pace grows after a gain with more to be had that way, and shrinks after some misses in a row.
const GROWTH: f64 = 1.2;
const SHRINKAGE: f64 = 0.7;
const MOST_MISSES: u32 = 4;

/// A site's recent decisions, averaged.
#[derive(Clone, Copy, Default)]
pub struct Habit {
    pub open: f64,
    /// These count a closed site as zero.
    pub choice: f64,
    pub radius: f64,
    charge: f64,
    charge_squared: f64,
}

impl Habit {
    /// The variance of what it pays to be open.
    pub fn wavering(&self) -> f64 {
        (self.charge_squared - self.charge * self.charge).max(0.0)
    }
}

pub struct Climb<'a> {
    problem: &'a Problem<'a>,
    relaxation: Relaxation<'a>,
    /// The best so far, and what the sites do at them.
    pub prices: Vec<f64>,
    pub best: Relaxed,
    pub habits: Vec<Habit>,
    trial_prices: Vec<f64>,
    trial: Relaxed,
    direction: Vec<f64>,
    /// The step, as a share of the one that would reach the target if the bound were linear.
    pace: f64,
    steps: u32,
    misses: u32,
}

impl<'a> Climb<'a> {
    /// `None` if the domains leave too few sites or too many.
    pub fn new(problem: &'a Problem, domains: &[Domain], prices: &[f64]) -> Option<Self> {
        let (mut relaxation, mut trial) = (Relaxation::new(problem), Relaxed::default());
        relaxation.solve(domains, prices, &mut trial)?;
        let mut climb = Self {
            problem,
            relaxation,
            prices: prices.to_vec(),
            best: trial.clone(),
            habits: vec![Habit::default(); domains.len()],
            trial_prices: prices.to_vec(),
            trial,
            direction: vec![0.0; prices.len()],
            pace: FIRST_PACE,
            steps: 0,
            misses: 0,
        };
        climb.blend();
        Some(climb)
    }

    /// Weighs each price by its customer's volume, so that the unit of volume does not matter.
    fn product(&self, one: &[f64], other: &[f64]) -> f64 {
        let volumes = &self.problem.volumes;
        let rows = one.chunks(volumes.len()).zip(other.chunks(volumes.len()));
        rows.map(|(one, other)| one.iter().zip(other).zip(volumes).map(|((a, b), volume)| a * b * volume).sum::<f64>())
            .sum()
    }

    fn blend(&mut self) {
        self.steps += 1;
        let weight = WEIGHT.max(1.0 / f64::from(self.steps));
        let mix = |mean: &mut f64, latest: f64| *mean += weight * (latest - *mean);
        self.direction.iter_mut().zip(&self.trial.shortfall).for_each(|(mean, &latest)| mix(mean, latest));
        for ((habit, verdict), site) in self.habits.iter_mut().zip(&self.trial.sites).zip(&self.problem.sites) {
            let choice = if verdict.is_open { verdict.choice } else { 0 };
            let radius = if verdict.is_open && verdict.radius.is_finite() { verdict.radius } else { 0.0 };
            let charge = site.opening(choice) + self.problem.radius_cost * radius;
            mix(&mut habit.open, f64::from(verdict.is_open));
            mix(&mut habit.choice, f64::from(choice));
            mix(&mut habit.radius, radius);
            mix(&mut habit.charge, charge);
            mix(&mut habit.charge_squared, charge * charge);
        }
    }

    /// One step towards a target above the bound. `None` if the domains leave too few sites or too many.
    pub fn step(&mut self, domains: &[Domain], target: f64) -> Option<()> {
        let slope = self.product(&self.direction, &self.direction).max(1e-9 * self.problem.total);
        let length = self.pace * (target - self.best.bound) / slope;
        for ((trial, price), direction) in self.trial_prices.iter_mut().zip(&self.prices).zip(&self.direction) {
            *trial = price + length * direction;
        }
        // Below its own unit cost a plant would only lose by a lower price.
        let rows = self.trial_prices.chunks_mut(self.problem.volumes.len()).skip(1);
        for (row, plant) in rows.zip(self.problem.plants()) {
            let least = self.problem.sites[plant].least_unit_cost();
            row.iter_mut().for_each(|price| *price = price.max(least));
        }
        self.relaxation.solve(domains, &self.trial_prices, &mut self.trial)?;
        let still_rises = self.product(&self.direction, &self.trial.shortfall) >= 0.0;
        self.blend();
        if self.trial.bound > self.best.bound {
            std::mem::swap(&mut self.prices, &mut self.trial_prices);
            std::mem::swap(&mut self.best, &mut self.trial);
            self.pace = if still_rises { (self.pace * GROWTH).min(FASTEST) } else { self.pace };
            self.misses = 0;
        } else if self.misses + 1 < MOST_MISSES {
            self.misses += 1;
        } else {
            (self.pace, self.misses) = (self.pace * SHRINKAGE, 0);
        }
        Some(())
    }
}
