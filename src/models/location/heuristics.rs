//! The ways to a better layout: a first one, the greedy one, suggestions from the bound, and local search.

use super::dual::Suggestion;
use super::instance::Instance;
use super::layout::Layout;
use super::moves::Moves;
use super::results;
use super::single::Care;
use crate::models::Monitor;
use crate::models::incumbent::Incumbent;
use crate::optim::Stop;
use crate::optim::search::{Effort, Neighbourhood, Search};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::BuildHasher;
use std::ops::ControlFlow;

pub struct Heuristics<'a, 'm> {
    instance: &'a Instance<'a>,
    pub incumbent: Incumbent<'a, 'm, Layout>,
    moves: Moves<'a>,
    seed: u64,
    beyond_any_plan: f64,
    /// Fingerprints of the suggestions so far.
    tried: FxHashSet<u64>,
    polished: FxHashSet<u64>,
}

impl<'a, 'm> Heuristics<'a, 'm> {
    pub fn new(instance: &'a Instance, monitor: &'a mut Monitor<'m>) -> Self {
        let seed = instance.scenario.settings.seed.map_or(0, |seed| seed as u64);
        monitor.raise_bound(0.0);
        Self {
            instance,
            moves: Moves::new(instance, &monitor.stop, seed),
            incumbent: Incumbent::new(monitor, |layout, _| results::preview(instance, layout)),
            seed,
            beyond_any_plan: instance.beyond_any_plan(),
            tried: FxHashSet::default(),
            polished: FxHashSet::default(),
        }
    }

    /// The incumbent's cost. Like the cutoff it is finite even without a plan, since the multipliers step towards it.
    pub fn ceiling(&self) -> f64 {
        self.incumbent.objective().unwrap_or(self.beyond_any_plan)
    }

    pub fn cutoff(&self) -> f64 {
        self.incumbent.cutoff().min(self.beyond_any_plan)
    }

    pub fn offer(&mut self, layout: Option<Layout>) {
        if let Some(layout) = layout {
            self.incumbent.offer(layout.cost, layout);
        }
    }

    /// A first plan, which even a stopped run gets if it is easy to find.
    pub fn begin(&mut self, overtime: &Stop) {
        let nothing = vec![0; self.instance.sites.len()];
        self.offer(self.instance.repaired(&nothing, &mut fastrand::Rng::with_seed(self.seed), overtime));
    }

    pub fn add_greedily(&mut self) {
        let greedy = self.incumbent.best().map(|first| self.moves.greedy(first.clone()));
        self.offer(greedy);
    }

    /// Tries a suggestion once. With `repairs`, sites are added if it does not serve everyone.
    pub fn try_out(&mut self, (choices, mut radii): Suggestion, repairs: bool) {
        for (radius, _) in radii.iter_mut().zip(&choices).filter(|(_, choice)| **choice == 0) {
            *radius = f64::INFINITY;
        }
        let bits: Vec<u64> = radii.iter().map(|radius| radius.to_bits()).collect();
        if !self.tried.insert(FxBuildHasher.hash_one((&choices, bits))) {
            return;
        }
        let mut layout = match self.instance.radius_cost > 0.0 {
            true => self.moves.with_radii(&choices, radii, None, self.ceiling()),
            false => self.instance.layout(&choices, &radii, self.ceiling(), Care::Fair, self.incumbent.stop()),
        };
        if layout.is_none() && (repairs || self.incumbent.best().is_none()) {
            layout = self.moves.start(&choices);
        }
        self.offer(layout);
    }

    /// Under single sourcing, takes more care over the customers of the best layout. Does so once for each.
    pub fn polish(&mut self) {
        let is_wanted = self.instance.is_single_source && !self.incumbent.is_over();
        let Some(best) = self.incumbent.best().filter(|_| is_wanted) else { return };
        if self.polished.insert(FxBuildHasher.hash_one(&best.choices)) {
            let stop = self.incumbent.stop();
            self.offer(self.instance.layout(&best.choices, &best.detail.radii, best.cost, Care::Thorough, stop));
        }
    }

    /// Searches on from the best layout, until so many evaluations in a row bring nothing.
    pub fn search(&mut self, search: Search, patience: usize) {
        let incumbent = &mut self.incumbent;
        if incumbent.is_over() {
            return;
        }
        if let Some(best) = incumbent.best() {
            let open = best.choices.iter().filter(|&&choice| choice > 0).count();
            self.moves.open_share = open as f64 / best.choices.len() as f64;
        }
        self.seed += 1;
        let effort = Effort { seed: self.seed, evaluations: u64::MAX, patience: patience as u64 };
        let stop = incumbent.stop().clone();
        let known = Vec::from_iter(incumbent.best().cloned());
        search.run(&mut self.moves, known, effort, &stop, &mut |layout| {
            incumbent.monitor.next_round();
            incumbent.offer_with(layout.cost, || layout.clone());
            if incumbent.monitor.is_closed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        self.polish();
    }
}
