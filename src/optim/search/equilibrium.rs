//! Global equilibrium search: new starts are drawn as the local optima so far suggest, ever more strictly.

use super::Neighbourhood;
use super::descent::descend;
use super::walk::{PointOf, Walk, draw, fingerprint};

/// The ladder doubles from this, in units of one over the spread of the known costs.
const FIRST_RUNG: f64 = 0.5;
const RUNGS: i32 = 6;
/// How many optima outlive a cycle that found a better point, and how many outlive any.
const ELITE: usize = 4;
const MOST_KEPT: usize = 60;
const MOST_STARTS: usize = 16;
/// Optima that all but tie would make every difference look vast, so their spread counts as this share of the cost.
const LEAST_SPREAD: f64 = 1e-3;

struct Optimum {
    choices: Vec<u32>,
    cost: f64,
    fingerprint: u64,
}

/// Distinct local optima, the cheapest first.
#[derive(Default)]
struct Pool(Vec<Optimum>);

pub fn search<N: Neighbourhood>(walk: &mut Walk<'_, N>, known: Vec<PointOf<N>>) {
    let mut pool = Pool::default();
    for point in known {
        pool.add::<N>(descend(walk, point));
    }
    let mut starts = 1;
    while !walk.is_over() {
        let before = walk.to_beat();
        for rung in 0..=RUNGS {
            let odds = pool.odds(&walk.odds, rung);
            for _ in 0..starts {
                let choices: Vec<u32> = odds.iter().map(|odds| draw(odds, &mut walk.random)).collect();
                if let Some(start) = walk.start(&choices) {
                    pool.add::<N>(descend(walk, start));
                }
            }
            if walk.is_over() {
                return;
            }
        }
        let has_improved = walk.to_beat() < before;
        pool.0.truncate(if has_improved { ELITE } else { MOST_KEPT });
        starts = if has_improved { 1 } else { (starts + 1).min(MOST_STARTS) };
    }
}

impl Pool {
    fn add<N: Neighbourhood>(&mut self, point: PointOf<N>) {
        let fingerprint = fingerprint(&point.choices);
        if self.0.iter().all(|optimum| optimum.fingerprint != fingerprint) {
            let place = self.0.partition_point(|optimum| optimum.cost <= point.cost);
            self.0.insert(place, Optimum { choices: point.choices, cost: point.cost, fingerprint });
        }
    }

    /// The odds at a rung of the ladder: each option's first weight, times e to the minus the integral of its mean
    /// cost up the ladder.
    fn odds(&self, first: &[Vec<f64>], rung: i32) -> Vec<Vec<f64>> {
        let Some(best) = self.0.first() else { return first.to_vec() };
        let spread = self.0[self.0.len() / 2].cost - best.cost;
        let spread = spread.max(LEAST_SPREAD * best.cost.abs()).max(f64::MIN_POSITIVE);
        let excess: Vec<f64> = self.0.iter().map(|optimum| ((optimum.cost - best.cost) / spread).min(20.0)).collect();
        let ladder: Vec<f64> = [0.0].into_iter().chain((0..rung).map(|rung| FIRST_RUNG * 2f64.powi(rung))).collect();
        let weights: Vec<Vec<f64>> = ladder
            .iter()
            .map(|strictness| excess.iter().map(|excess| (-strictness * excess).exp()).collect())
            .collect();
        // An option that no optimum takes counts as a little worse than the usual one.
        let unseen = 1.5;
        let integral = |decision: usize, option: usize| {
            let takers = || (0..self.0.len()).filter(|&member| self.0[member].choices[decision] == option as u32);
            let mean = |weights: &Vec<f64>| {
                let total: f64 = takers().map(|member| weights[member]).sum();
                let weighted: f64 = takers().map(|member| weights[member] * excess[member]).sum();
                if total > 0.0 { weighted / total } else { unseen }
            };
            let means: Vec<f64> = weights.iter().map(mean).collect();
            (1..ladder.len()).map(|i| (means[i - 1] + means[i]) / 2.0 * (ladder[i] - ladder[i - 1])).sum::<f64>()
        };
        let of_decision = |(decision, first): (usize, &Vec<f64>)| {
            first.iter().enumerate().map(|(option, weight)| weight * (-integral(decision, option)).exp()).collect()
        };
        first.iter().enumerate().map(of_decision).collect()
    }
}
