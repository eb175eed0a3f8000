//! Searches over discrete decisions, each with a few options: yes or no, or one size among several.
//!
//! A problem implements [`Neighbourhood`], and any [`Search`] runs on it. They prove nothing.

mod annealing;
mod descent;
mod equilibrium;
mod tabu;
#[cfg(test)]
mod tests;
mod walk;

use super::Stop;
use std::ops::ControlFlow;
use walk::Walk;

/// An option for each decision, and what they cost together.
#[derive(Clone, Debug)]
pub struct Point<D> {
    pub choices: Vec<u32>,
    pub cost: f64,
    /// Whatever the problem wants to keep with the point, such as its flows.
    pub detail: D,
}

/// A problem as the searches see it. Every point that it returns is feasible, and its cost is finite.
pub trait Neighbourhood {
    type Detail: Clone;
    type Move;

    /// For each decision, a positive weight for each of its options: how often a random start should take it.
    fn odds(&self) -> Vec<Vec<f64>>;

    /// A point at these choices, or near them if they need repair.
    fn start(&mut self, choices: &[u32]) -> Option<Point<Self::Detail>>;

    /// The moves of one radius from a point, or `None` past the widest. Radius 1 has the smallest.
    fn moves(&mut self, from: &Point<Self::Detail>, radius: usize) -> Option<Vec<Self::Move>>;

    /// The point that a move leads to. A point that costs `ceiling` or more is of no use, so a costly evaluation
    /// may give up as soon as a bound shows that.
    fn step(&mut self, from: &Point<Self::Detail>, step: &Self::Move, ceiling: f64) -> Option<Point<Self::Detail>>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    Descent,
    Annealing,
    Tabu,
    Equilibrium,
}

/// A search ends at a stop, or when either count of evaluations runs out. Only the stop depends on the clock.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    pub seed: u64,
    /// Calls of `start` and `step` in all.
    pub evaluations: u64,
    /// Calls of them since the last new incumbent.
    pub patience: u64,
}

impl Search {
    /// The best point found. `known` points from any other method give it a start.
    /// The listener hears of each incumbent, the best of `known` included, and may end the search.
    pub fn run<N: Neighbourhood>(
        self,
        problem: &mut N,
        known: Vec<Point<N::Detail>>,
        effort: Effort,
        stop: &Stop,
        listener: &mut dyn FnMut(&Point<N::Detail>) -> ControlFlow<()>,
    ) -> Option<Point<N::Detail>> {
        let mut walk = Walk::new(problem, effort, stop, listener);
        if let Some(best) = known.iter().min_by(|a, b| a.cost.total_cmp(&b.cost)) {
            walk.note(best);
        }
        match self {
            Self::Descent => descent::search(&mut walk),
            Self::Annealing => annealing::search(&mut walk),
            Self::Tabu => tabu::search(&mut walk),
            Self::Equilibrium => equilibrium::search(&mut walk, known),
        }
        walk.incumbent
    }
}

/// Where annealing at one temperature leads from a point. For a caller that runs several walks and does the cooling.
pub fn drift<N: Neighbourhood>(
    problem: &mut N,
    from: Point<N::Detail>,
    temperature: f64,
    effort: Effort,
    stop: &Stop,
) -> Point<N::Detail> {
    let listener = &mut |_: &Point<N::Detail>| ControlFlow::Continue(());
    let mut walk = Walk::new(problem, effort, stop, listener);
    let [_, last] = annealing::drift(&mut walk, from, effort.evaluations as usize, |_| temperature);
    last
}
