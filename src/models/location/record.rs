//! The best layout so far, and the searches that improve it.

use super::layout::Layout;
use super::moves::Moves;
use super::problem::Problem;
use super::results;
use crate::models::Monitor;
use crate::optim::Stop;
use crate::optim::search::{Effort, Neighbourhood, Search};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::BuildHasher;
use std::ops::ControlFlow;

pub struct Record<'a, 'm> {
    problem: &'a Problem<'a>,
    pub monitor: &'a mut Monitor<'m>,
    pub best: Option<Layout>,
    moves: Moves<'a>,
    seed: u64,
    beyond_any_plan: f64,
    /// Fingerprints of the suggestions so far.
    tried: FxHashSet<u64>,
}

impl<'a, 'm> Record<'a, 'm> {
    pub fn new(problem: &'a Problem, monitor: &'a mut Monitor<'m>) -> Self {
        let seed = problem.scenario.settings.seed.map_or(0, |seed| seed as u64);
        let (moves, beyond_any_plan) = (Moves::new(problem, &monitor.stop, seed), problem.beyond_any_plan());
        monitor.raise_bound(0.0);
        Self { problem, monitor, best: None, moves, seed, beyond_any_plan, tried: FxHashSet::default() }
    }

    pub fn cost(&self) -> f64 {
        self.best.as_ref().map_or(self.beyond_any_plan, |best| best.cost)
    }

    /// Whatever cannot cost less than this is not worth a look.
    pub fn cutoff(&self) -> f64 {
        let within_gap = |best: &Layout| best.cost - 0.99 * self.monitor.target_gap * best.cost.max(1.0);
        self.best.as_ref().map_or(self.beyond_any_plan, within_gap)
    }

    pub fn is_over(&self) -> bool {
        self.monitor.is_closed() || self.monitor.stop.is_due()
    }

    /// Takes a bound on every layout that is cheaper than the best.
    pub fn prove(&mut self, bound: f64) {
        if let Some(best) = &self.best {
            self.monitor.catch_up(|| results::preview(self.problem, best));
        }
        self.monitor.raise_bound(bound.min(self.best.as_ref().map_or(f64::INFINITY, |best| best.cost)));
    }

    pub fn offer(&mut self, layout: Option<Layout>) {
        if let Some(layout) =
            layout.filter(|it| self.monitor.offer_plan(it.cost, || results::preview(self.problem, it)))
        {
            self.best = Some(layout);
        }
    }

    /// A first plan, which even a stopped run gets if it is easy to find.
    pub fn begin(&mut self, overtime: &Stop) {
        let nothing = vec![0; self.problem.sites.len()];
        self.offer(self.problem.repaired(&nothing, &mut fastrand::Rng::with_seed(self.seed), overtime));
    }

    pub fn add_greedily(&mut self) {
        let greedy = self.best.clone().map(|first| self.moves.greedy(first));
        self.offer(greedy);
    }

    /// Tries a suggestion once. With `repairs`, sites are added if it does not serve everyone.
    pub fn try_out(&mut self, choices: Vec<u32>, mut radii: Vec<f64>, repairs: bool) {
        radii.iter_mut().zip(&choices).filter(|it| *it.1 == 0).for_each(|(radius, _)| *radius = f64::INFINITY);
        let bits: Vec<u64> = radii.iter().map(|radius| radius.to_bits()).collect();
        if !self.tried.insert(FxBuildHasher.hash_one((&choices, bits))) {
            return;
        }
        let ceiling = self.cost();
        let layout = match self.problem.radius_cost > 0.0 {
            true => self.moves.with_radii(&choices, radii, None, ceiling),
            false => self.problem.layout(&choices, &radii, ceiling, &self.monitor.stop),
        };
        let layout = layout.or_else(|| (repairs || self.best.is_none()).then(|| self.moves.start(&choices))?);
        self.offer(layout);
    }

    /// Searches on from the best layout, until so many evaluations in a row bring nothing.
    pub fn search(&mut self, search: Search, patience: usize) {
        if self.is_over() {
            return;
        }
        if let Some(best) = &self.best {
            let open = best.choices.iter().filter(|&&choice| choice > 0).count();
            self.moves.open_share = open as f64 / best.choices.len() as f64;
        }
        self.seed += 1;
        let effort = Effort { seed: self.seed, evaluations: u64::MAX, patience: patience as u64 };
        let (problem, stop, monitor) = (self.problem, self.monitor.stop.clone(), &mut *self.monitor);
        let known = Vec::from_iter(self.best.clone());
        search.run(&mut self.moves, known, effort, &stop, &mut |layout| {
            monitor.next_round();
            if monitor.offer_plan(layout.cost, || results::preview(problem, layout)) {
                self.best = Some(layout.clone());
            }
            if monitor.is_closed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
    }
}
