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
use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::ops::ControlFlow;

/// Beyond this many customers, fitting them in whole costs far more than the rest of a move, and changes little.
const MANY_CUSTOMERS: usize = 200;
/// Of a search that lets them split, so many of the last and best layouts are then fitted.
const FITTED: usize = 4;
/// On its way, one is fitted whenever the cost has fallen by this share.
const WORTH_FITTING: f64 = 0.002;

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
        self.offer(self.instance.repaired(&nothing, &mut fastrand::Rng::with_seed(self.seed), Care::Quick, overtime));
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
    fn polish(&mut self) {
        let is_wanted = self.instance.is_single_source && !self.incumbent.is_over();
        let Some(best) = self.incumbent.best().filter(|_| is_wanted) else { return };
        if self.polished.insert(FxBuildHasher.hash_one(&best.choices)) {
            let stop = self.incumbent.stop();
            self.offer(self.instance.layout(&best.choices, &best.detail.radii, best.cost, Care::Thorough, stop));
        }
    }

    /// Searches on from the best layout, until so many evaluations in a row bring nothing.
    pub fn search(&mut self, search: Search, patience: usize) {
        if self.incumbent.is_over() {
            return;
        }
        if let Some(best) = self.incumbent.best() {
            let open = best.choices.iter().filter(|&&choice| choice > 0).count();
            self.moves.open_share = open as f64 / best.choices.len() as f64;
        }
        self.seed += 1;
        let effort = Effort { seed: self.seed, evaluations: u64::MAX, patience: patience as u64 };
        let stop = self.incumbent.stop().clone();
        if self.instance.is_single_source && self.instance.volumes.len() > MANY_CUSTOMERS {
            self.search_split(search, effort, &stop);
        } else {
            let incumbent = &mut self.incumbent;
            let known = Vec::from_iter(incumbent.best().cloned());
            search.run(&mut self.moves, known, effort, &stop, &mut |layout| {
                incumbent.monitor.next_round();
                incumbent.offer_with(layout.cost, || layout.clone());
                if incumbent.monitor.is_closed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
        }
        self.polish();
    }

    /// Lets the customers split while it searches. Those of its finds are fitted in whole only now and then, so that
    /// a stop loses little.
    fn search_split(&mut self, search: Search, effort: Effort, stop: &Stop) {
        let (instance, incumbent) = (self.instance, &mut self.incumbent);
        let redone =
            |from: &Layout, ceiling, care| instance.layout(&from.choices, &from.detail.radii, ceiling, care, stop);
        let known = Vec::from_iter(incumbent.best().and_then(|best| redone(best, f64::INFINITY, Care::Omitted)));
        let mut finds = VecDeque::new();
        let mut fitted_at = incumbent.cost();
        self.moves.care = Care::Omitted;
        search.run(&mut self.moves, known, effort, stop, &mut |layout| {
            incumbent.monitor.next_round();
            finds.push_front(layout.clone());
            finds.truncate(FITTED);
            if layout.cost < (1.0 - WORTH_FITTING) * fitted_at {
                fitted_at = layout.cost;
                if let Some(plan) = redone(layout, incumbent.cost(), Care::Quick) {
                    incumbent.offer(plan.cost, plan);
                }
            }
            if incumbent.monitor.is_closed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        self.moves.care = Care::Quick;
        for find in finds {
            self.try_out((find.choices, find.detail.radii.clone()), false);
        }
    }
}
