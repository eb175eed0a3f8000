//! What every search shares: the random numbers, the count of evaluations and the incumbent.

use super::{Effort, Neighbourhood, Point};
use crate::optim::Stop;
use fastrand::Rng;
use std::hash::BuildHasher;
use std::ops::ControlFlow;

/// A smaller share of a cost may be rounding.
const LEAST_IMPROVEMENT: f64 = 1e-10;

pub type PointOf<N> = Point<<N as Neighbourhood>::Detail>;

pub struct Walk<'a, N: Neighbourhood> {
    pub random: Rng,
    pub odds: Vec<Vec<f64>>,
    pub incumbent: Option<PointOf<N>>,
    problem: &'a mut N,
    effort: Effort,
    stop: &'a Stop,
    listener: &'a mut dyn FnMut(&PointOf<N>) -> ControlFlow<()>,
    spent: u64,
    spent_at_best: u64,
    dismissed: bool,
}

impl<'a, N: Neighbourhood> Walk<'a, N> {
    pub fn new(
        problem: &'a mut N,
        effort: Effort,
        stop: &'a Stop,
        listener: &'a mut dyn FnMut(&PointOf<N>) -> ControlFlow<()>,
    ) -> Self {
        let random = Rng::with_seed(effort.seed);
        let odds = problem.odds();
        Self {
            random,
            odds,
            incumbent: None,
            problem,
            effort,
            stop,
            listener,
            spent: 0,
            spent_at_best: 0,
            dismissed: false,
        }
    }

    pub fn is_over(&self) -> bool {
        self.dismissed
            || self.spent >= self.effort.evaluations
            || self.spent - self.spent_at_best >= self.effort.patience
            || self.stop.is_due()
    }

    /// The cost that a new incumbent must be below.
    pub fn to_beat(&self) -> f64 {
        self.incumbent.as_ref().map_or(f64::INFINITY, |best| just_below(best.cost))
    }

    pub fn note(&mut self, point: &PointOf<N>) {
        if point.cost < self.to_beat() {
            self.dismissed |= (self.listener)(point).is_break();
            self.incumbent = Some(point.clone());
            self.spent_at_best = self.spent;
        }
    }

    fn evaluate(&mut self, call: impl FnOnce(&mut N) -> Option<PointOf<N>>) -> Option<PointOf<N>> {
        if self.is_over() {
            return None;
        }
        self.spent += 1;
        call(self.problem).inspect(|point| self.note(point))
    }

    pub fn start(&mut self, choices: &[u32]) -> Option<PointOf<N>> {
        self.evaluate(|problem| problem.start(choices))
    }

    /// The point that a move leads to, if it costs less than the ceiling.
    pub fn step(&mut self, from: &PointOf<N>, step: &N::Move, ceiling: f64) -> Option<PointOf<N>> {
        self.evaluate(|problem| problem.step(from, step, ceiling)).filter(|point| point.cost < ceiling)
    }

    /// The moves of one radius, in random order.
    pub fn moves(&mut self, from: &PointOf<N>, radius: usize) -> Option<Vec<N::Move>> {
        let mut moves = self.problem.moves(from, radius)?;
        self.random.shuffle(&mut moves);
        Some(moves)
    }

    /// The incumbent with a random share of its decisions drawn again, or a wholly random start without one.
    /// `None` once the search is over.
    pub fn restart(&mut self) -> Option<PointOf<N>> {
        while !self.is_over() {
            let share = 0.1 + 0.9 * self.random.f64().powi(2);
            let choose = |(decision, odds): (usize, &Vec<f64>)| match &self.incumbent {
                Some(best) if self.random.f64() > share => best.choices[decision],
                _ => draw(odds, &mut self.random),
            };
            let choices: Vec<u32> = self.odds.iter().enumerate().map(choose).collect();
            if let Some(point) = self.start(&choices) {
                return Some(point);
            }
        }
        None
    }

    /// Where a search begins: at the best known point, if there is one.
    pub fn first(&mut self) -> Option<PointOf<N>> {
        self.incumbent.clone().or_else(|| self.restart())
    }
}

/// Keeps rounding from passing for an improvement.
pub fn just_below(cost: f64) -> f64 {
    cost - LEAST_IMPROVEMENT * cost.abs()
}

/// An option, with a chance in proportion to its weight.
pub fn draw(weights: &[f64], random: &mut Rng) -> u32 {
    let mut left = random.f64() * weights.iter().sum::<f64>();
    let is_drawn = |weight: &f64| {
        left -= weight;
        left < 0.0
    };
    weights.iter().position(is_drawn).unwrap_or(0) as u32
}

pub fn fingerprint(choices: &[u32]) -> u64 {
    rustc_hash::FxBuildHasher.hash_one(choices)
}
