//! Runs the shared search on every core.
//!
//! The automatic method anneals. Its walkers set out from one point, and after a short stretch their changes are
//! joined, since most lie in different parts of the network. Each cooling starts from the best metrics so far and is
//! longer than the last, and one that would leave too little time for the next takes all that is left.

use super::changes::seconds_for;
use super::landscape::{Landscape, Tuning};
use super::moves::{Spot, Walker, spot};
use super::{Best, knob};
use crate::models::searching::search_of;
use crate::optim::search::{Effort, Search, drift};
use rayon::prelude::*;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

/// There are this many walkers even on one core, so that a run which settles gives the same on one and on two.
const LEAST_WALKERS: usize = 2;
/// A stretch is so many moves if each takes long, or as many as look at about so many arcs.
const STRETCH_MOVES: [f64; 2] = [8.0, 200.0];
const STRETCH_WORK: f64 = 2e7;
/// The first cooling has so many moves for each link, and each later one so many times more.
const FIRST_MOVES_A_LINK: f64 = 20.0;
const GROWTH: f64 = 2.0;
/// The search has settled after so many coolings without a gain.
const PATIENCE: u32 = 7;
/// Another search than the automatic one runs for so many moves for each link between two looks at its best.
const MOVES_A_LINK_OF_OTHERS: u64 = 40;

struct Run<'a, 'b, 'm> {
    landscape: &'a Landscape<'a>,
    walkers: Vec<Walker<'a>>,
    found: Arc<Tuning>,
    best: &'a mut Best<'b, 'm>,
}

/// The best metrics that it finds. They need not fit the links' limits, if none do.
pub fn search(landscape: &Landscape<'_>, start: Arc<Tuning>, best: &mut Best<'_, '_>) -> Arc<Tuning> {
    let settings = landscape.settings();
    let seeds = &mut fastrand::Rng::with_seed(settings.seed.unwrap_or(0.0) as u64);
    let walkers = (0..rayon::current_num_threads().max(LEAST_WALKERS))
        .map(|_| Walker::new(landscape, seeds.u64(..), start.clone()));
    let mut run = Run { landscape, walkers: walkers.collect(), found: start, best };
    let (mut length, mut idle, mut pace) = (1.0, 0, 0.0);
    while idle < knob("PA", PATIENCE.into()) as u32 && !run.is_over() {
        let (before, started) = (run.found.clone(), Instant::now());
        match search_of(settings.method) {
            Some(search) => run.by(search, length),
            None => run.cool(length, pace * length * (1.0 + knob("GR", GROWTH)) > run.seconds_left()),
        }
        pace = started.elapsed().as_secs_f64() / length;
        if knob("V", 0.0) > 0.0 {
            eprintln!(
                "cooling {length} {:.2}s best {} changes {}",
                started.elapsed().as_secs_f64(),
                run.found.objective,
                run.found.changed.len()
            );
        }
        idle = if before.is_as_good_as(&run.found) && before.objective.is_finite() || Arc::ptr_eq(&before, &run.found) {
            idle + 1
        } else {
            0
        };
        length *= knob("GR", GROWTH);
    }
    run.found
}

impl Run<'_, '_, '_> {
    fn seconds_left(&self) -> f64 {
        self.best.stop().seconds_left() - seconds_for(self.landscape, &self.found)
    }

    fn is_over(&self) -> bool {
        self.best.is_over() || self.seconds_left() <= 0.0
    }

    fn offer(&mut self, tuning: &Arc<Tuning>) {
        if tuning.is_better_than(&self.found) {
            self.found = tuning.clone();
            self.best.offer(tuning.objective, tuning.clone());
        }
    }

    fn gather(&mut self) {
        Vec::from_iter(self.walkers.iter().map(|walker| walker.best.clone())).iter().for_each(|best| self.offer(best));
        self.best.monitor.next_round();
    }

    /// So many times the first cooling's length, or all the time that is left.
    fn cool(&mut self, length: f64, is_last: bool) {
        let [fewest, most] = STRETCH_MOVES;
        let stretch = (knob("SW", STRETCH_WORK) / self.landscape.work()).clamp(fewest, knob("SM", most)).round();
        let moves = length * FIRST_MOVES_A_LINK * self.landscape.today.len() as f64;
        let stretches = if is_last { f64::INFINITY } else { moves / (stretch * self.walkers.len() as f64) };
        let [hottest, coldest] = match self.landscape.settings().seeks_utilisation() {
            true => [knob("TH", 1e-2), knob("TC", 5e-4)],
            false => [knob("TH", 2e-3), knob("TC", 1e-4)],
        };
        let (started, mut here, mut done) = (Instant::now(), spot(self.found.clone()), 0.0);
        while done < stretches && !self.is_over() {
            let seconds = started.elapsed().as_secs_f64();
            let progress = (done / stretches).max(seconds / (seconds + self.seconds_left()));
            let sharpness = (knob("S0", 3.0) + progress * knob("S1", 3.0)) as u32;
            if sharpness != here.detail.sharpness && self.landscape.settings().seeks_utilisation() {
                let Tuning { routers, metrics, .. } = &*here.detail;
                here = self.landscape.tuning(routers, metrics.clone(), sharpness, self.best.stop()).map_or(here, spot);
            }
            let temperature = here.cost * hottest * (coldest / hottest).powf(progress);
            here = self.stretch(&here, temperature, stretch as u64);
            done += 1.0;
        }
        if knob("V", 0.0) > 0.0 {
            eprintln!("  moves {}", done * stretch * 2.0);
        }
    }

    fn stretch(&mut self, from: &Spot, temperature: f64, moves: u64) -> Spot {
        let stop = self.best.stop();
        let walk = |walker: &mut Walker<'_>| {
            let effort = Effort { seed: walker.random.u64(..), evaluations: moves, patience: moves };
            drift(walker, from.clone(), temperature, effort, stop)
        };
        let mut ends: Vec<Spot> = self.walkers.par_iter_mut().map(walk).collect();
        self.gather();
        ends.retain(|end| end.choices != from.choices);
        if knob("NJ", 0.0) > 0.0 { return ends.pop().unwrap_or_else(|| from.clone()); }
        ends.sort_by(|one, other| one.cost.total_cmp(&other.cost));
        let joined = self.joined(&from.detail, &ends).inspect(|joined| self.offer(joined)).map(spot);
        joined
            .into_iter()
            .chain(ends)
            .min_by(|one, other| one.cost.total_cmp(&other.cost))
            .unwrap_or_else(|| from.clone())
    }

    /// With the changes of all the walks that gained. Where two change one link, the earlier wins.
    fn joined(&self, from: &Tuning, ends: &[Spot]) -> Option<Arc<Tuning>> {
        let [first, rest @ ..] = ends else { return None };
        let mut metrics = first.detail.metrics.clone();
        for end in rest.iter().filter(|end| end.cost < from.guide) {
            let unmoved =
                metrics.iter_mut().zip(&from.metrics).zip(&end.detail.metrics).filter(|((own, old), _)| own == old);
            unmoved.for_each(|((own, _), other)| *own = *other);
        }
        let changes = self.landscape.changed_links(&metrics).len() as f64;
        let is_allowed = self.landscape.settings().max_changes.is_none_or(|most| changes <= most);
        let metrics = Some(metrics).filter(|metrics| is_allowed && *metrics != first.detail.metrics)?;
        self.landscape.tuning(&first.detail.routers, metrics, from.sharpness, self.best.stop())
    }

    /// Each walker runs that search by itself, from the best so far.
    fn by(&mut self, search: Search, length: f64) {
        let evaluations = length as u64 * MOVES_A_LINK_OF_OTHERS * self.landscape.today.len() as u64;
        let (stop, start) = (self.best.stop().within(Some(self.seconds_left().max(0.0))), spot(self.found.clone()));
        self.walkers.par_iter_mut().for_each(|walker| {
            let effort = Effort { seed: walker.random.u64(..), evaluations, patience: evaluations };
            search.run(walker, vec![start.clone()], effort, &stop, &mut |_| ControlFlow::Continue(()));
        });
        self.gather();
    }
}
