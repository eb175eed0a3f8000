//! The volume algorithm (Barahona and Anbil, 2000), which maximises a Lagrangian bound `L(u)`.
//!
//! From the best multipliers `u` it tries `u + s d`, where `d` is a running mean of the subgradients and
//! `s = pace × (target − L(u)) / |d|²`. The same mean of the subproblems' solutions comes near to a solution of the
//! linear relaxation, and can guide the branching.

/// Keeps the weight finite where a subgradient equals the mean.
const LEAST_SQUARED_DISTANCE: f64 = 1e-12;
/// Polyak's step, which the pace multiplies, overshoots beyond twice its length.
const FASTEST_PACE: f64 = 2.0;

/// A problem with some of its constraints priced.
pub trait Lagrangian {
    /// Solves the subproblems at these multipliers, and returns the bound. It is infinite if they have no solution.
    fn evaluate(&mut self, multipliers: &[f64]) -> f64;

    /// At the multipliers last evaluated.
    fn subgradient(&self) -> &[f64];

    /// Moves the mean of the subproblems' solutions this share of the way to the last one.
    fn average(&mut self, weight: f64);

    /// Hears that the last multipliers are the best so far. Nothing more is asked about them.
    fn keep(&mut self) {}

    /// The inner product of two subgradients.
    fn product(&self, one: &[f64], other: &[f64]) -> f64 {
        one.iter().zip(other).map(|(one, other)| one * other).sum()
    }

    /// Takes a step. A problem may scale it, or project it on to the multipliers that make sense.
    fn displace(&self, from: &[f64], length: f64, direction: &[f64], to: &mut [f64]) {
        for ((to, from), direction) in to.iter_mut().zip(from).zip(direction) {
            *to = from + length * direction;
        }
    }
}

#[derive(Clone, Copy)]
pub struct Parameters {
    /// The step, as a share of the one that would reach the target if the bound were linear.
    pub first_pace: f64,
    pub slowest_pace: f64,
    /// Multiplies the pace after a gain with more to be had that way.
    pub growth: f64,
    /// Multiplies the pace after `patience` steps in a row that gain nothing.
    pub shrinkage: f64,
    pub patience: u32,
    pub averaging: Averaging,
    /// A direction whose squared length is below this counts as none.
    pub flat: f64,
}

/// The weight of the latest subgradient in the mean.
#[derive(Clone, Copy)]
pub enum Averaging {
    /// All count alike, until the latest would weigh less than this.
    Even { least: f64 },
    /// That which makes the mean shortest, within these limits.
    Shortest { least: f64, most: f64 },
}

pub struct Volume {
    parameters: Parameters,
    multipliers: Vec<f64>,
    bound: f64,
    trial: Vec<f64>,
    direction: Vec<f64>,
    squared_length: f64,
    pace: f64,
    evaluations: u32,
    misses: u32,
}

impl Volume {
    /// Evaluates the first multipliers.
    pub fn new(lagrangian: &mut impl Lagrangian, multipliers: Vec<f64>, parameters: Parameters) -> Self {
        let bound = lagrangian.evaluate(&multipliers);
        let mut direction = Vec::new();
        if bound != f64::INFINITY {
            direction.extend_from_slice(lagrangian.subgradient());
            lagrangian.average(1.0);
            lagrangian.keep();
        }
        Self {
            parameters,
            trial: multipliers.clone(),
            multipliers,
            bound,
            squared_length: lagrangian.product(&direction, &direction),
            direction,
            pace: parameters.first_pace,
            evaluations: 1,
            misses: 0,
        }
    }

    /// The best so far.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// Those that prove the bound.
    pub fn multipliers(&self) -> &[f64] {
        &self.multipliers
    }

    pub fn into_multipliers(self) -> Vec<f64> {
        self.multipliers
    }

    /// Whether the mean solution all but keeps the priced constraints, so that little is left to gain.
    pub fn is_flat(&self) -> bool {
        self.squared_length < self.parameters.flat
    }

    /// One step towards a target above the bound. Returns the bound at the multipliers that it tried.
    pub fn step(&mut self, lagrangian: &mut impl Lagrangian, target: f64) -> f64 {
        let length = self.pace * (target - self.bound) / self.squared_length.max(self.parameters.flat);
        lagrangian.displace(&self.multipliers, length, &self.direction, &mut self.trial);
        let bound = lagrangian.evaluate(&self.trial);
        if bound == f64::INFINITY {
            self.bound = bound;
            return bound;
        }
        let agreement = lagrangian.product(&self.direction, lagrangian.subgradient());
        self.average(lagrangian, agreement);
        if bound > self.bound {
            self.bound = bound;
            std::mem::swap(&mut self.multipliers, &mut self.trial);
            lagrangian.keep();
            self.misses = 0;
            if agreement >= 0.0 {
                self.pace = (self.pace * self.parameters.growth).min(FASTEST_PACE);
            }
        } else {
            self.misses += 1;
            if self.misses == self.parameters.patience {
                self.misses = 0;
                self.pace = (self.pace * self.parameters.shrinkage).max(self.parameters.slowest_pace);
            }
        }
        bound
    }

    /// `agreement` is the product of the direction and the latest subgradient.
    fn average(&mut self, lagrangian: &mut impl Lagrangian, agreement: f64) {
        self.evaluations += 1;
        let latest = lagrangian.subgradient();
        let weight = match self.parameters.averaging {
            Averaging::Even { least } => least.max(1.0 / f64::from(self.evaluations)),
            Averaging::Shortest { least, most } => {
                let squared_distance = lagrangian.product(latest, latest) - 2.0 * agreement + self.squared_length;
                ((self.squared_length - agreement) / squared_distance.max(LEAST_SQUARED_DISTANCE)).clamp(least, most)
            }
        };
        for (mean, latest) in self.direction.iter_mut().zip(latest) {
            *mean += weight * (latest - *mean);
        }
        self.squared_length = lagrangian.product(&self.direction, &self.direction);
        lagrangian.average(weight);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Cover the three corners of a triangle exactly with its sides, which cost 2, 3 and 4: half of each, for 4.5.
    #[derive(Default)]
    struct Triangle {
        taken: [f64; 3],
        uncovered: [f64; 3],
        mean: [f64; 3],
    }

    impl Lagrangian for Triangle {
        fn evaluate(&mut self, multipliers: &[f64]) -> f64 {
            let mut bound = multipliers.iter().sum();
            self.uncovered = [1.0; 3];
            for (side, cost) in [2.0, 3.0, 4.0].into_iter().enumerate() {
                let next = (side + 1) % 3;
                let reduced_cost: f64 = cost - multipliers[side] - multipliers[next];
                self.taken[side] = f64::from(reduced_cost < 0.0);
                self.uncovered[side] -= self.taken[side];
                self.uncovered[next] -= self.taken[side];
                bound += reduced_cost.min(0.0);
            }
            bound
        }

        fn subgradient(&self) -> &[f64] {
            &self.uncovered
        }

        fn average(&mut self, weight: f64) {
            for (mean, taken) in self.mean.iter_mut().zip(self.taken) {
                *mean += weight * (taken - *mean);
            }
        }
    }

    #[test]
    fn nears_the_value_and_the_solution_of_the_linear_relaxation() {
        for averaging in [Averaging::Even { least: 0.02 }, Averaging::Shortest { least: 0.01, most: 0.1 }] {
            let parameters = Parameters {
                first_pace: 0.2,
                slowest_pace: 1e-4,
                growth: 1.1,
                shrinkage: 0.66,
                patience: 10,
                averaging,
                flat: 1e-9,
            };
            let mut triangle = Triangle::default();
            let mut volume = Volume::new(&mut triangle, vec![0.0; 3], parameters);
            for _ in 0..1000 {
                assert!(volume.step(&mut triangle, 5.0) <= volume.bound());
            }
            assert!((4.45..4.5 + 1e-9).contains(&volume.bound()), "{}", volume.bound());
            assert!(triangle.mean.iter().all(|share| (share - 0.5).abs() < 0.1), "{:?}", triangle.mean);
            assert_eq!(triangle.evaluate(volume.multipliers()), volume.bound());
        }
    }
}
