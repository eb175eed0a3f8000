//! Runs the shared search on every core.
//!
//! The automatic method anneals. Its walkers set out from one point, and after a short stretch their changes are
//! joined, since most lie in different parts of the network. Each cooling starts from the best metrics so far and is
//! longer than the last, and one that would leave too little time for the next takes all that is left. After one that
//! gains nothing, descents from random starts look for another valley.

use super::Best;
use super::changes::seconds_for;
use super::landscape::{Landscape, SHARP, Tuning};
use super::moves::{Spot, Walker, spot};
use super::starts::with_more_room;
use crate::models::searching::search_of;
use crate::optim::search::{Effort, Search, drift};
use rayon::prelude::*;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

/// There are this many walkers even on one core, so that a run which settles gives the same on one and on two.
const LEAST_WALKERS: usize = 2;
/// A stretch has from so many to so many moves: as many as look at about so many arcs.
const STRETCH_MOVES: [f64; 2] = [8.0, 200.0];
const STRETCH_WORK: f64 = 2e7;
/// The first round has so many moves for each link, and each later one so many times more.
const FIRST_MOVES_A_LINK: f64 = 20.0;
const GROWTH: f64 = 2.0;
/// The search has settled after so many moves without a gain, for each link and each demand.
const PATIENCE: f64 = 300.0;
/// Where a move looks at more arcs than this, there is no time to descend from a random start.
const MOST_WORK_FOR_RESTARTS: f64 = 2e5;
/// The first and the last temperature of a cooling, as shares of the guide.
const TEMPERATURES_OF_UTILISATION: [f64; 2] = [2e-2, 1e-3];
const TEMPERATURES_OF_COST: [f64; 2] = [2e-3, 2e-4];
/// A cooling's guide starts with this sharpness, and ends sharp.
const BLUNT: u32 = 3;

struct Run<'a, 'b, 'm> {
    landscape: &'a Landscape<'a>,
    walkers: Vec<Walker<'a>>,
    found: Arc<Tuning>,
    best: &'a mut Best<'b, 'm>,
}

/// The best metrics that it finds, and whether it ended by settling. They need not fit the links' limits, if none do.
pub fn search(landscape: &Landscape<'_>, start: Arc<Tuning>, best: &mut Best<'_, '_>) -> (Arc<Tuning>, bool) {
    let settings = landscape.settings();
    let seeds = &mut fastrand::Rng::with_seed(settings.seed.unwrap_or(0.0) as u64);
    let count = rayon::current_num_threads().max(LEAST_WALKERS);
    let walkers = (0..count).map(|_| Walker::new(landscape, seeds.u64(..), start.clone())).collect();
    let mut run = Run { landscape, walkers, found: start, best };
    let links = landscape.today.len() as f64;
    let patience = PATIENCE * links * landscape.instance.network.commodities.len() as f64;
    let (mut moves, mut idle_moves, mut seconds_a_move) = (FIRST_MOVES_A_LINK * links, 0.0, None);
    while idle_moves < patience && !run.is_over() {
        let (before, started) = (run.found.clone(), Instant::now());
        let has_gained = |found: &Tuning| !before.is_as_good_as(found);
        if let Some(search) = search_of(settings.method) {
            run.by(search, moves);
        } else {
            let is_last = seconds_a_move.is_some_and(|pace| pace * moves * (1.0 + GROWTH) > run.seconds_left());
            run.cool(if is_last { f64::INFINITY } else { moves }, seconds_a_move.is_none());
            seconds_a_move = Some(started.elapsed().as_secs_f64() / moves);
            if !has_gained(&run.found) && landscape.work() < MOST_WORK_FOR_RESTARTS {
                run.by(Search::Descent, moves);
            }
        }
        idle_moves = if has_gained(&run.found) { 0.0 } else { idle_moves + moves };
        moves *= GROWTH;
    }
    (run.found, idle_moves >= patience)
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

    /// The same metrics under a guide of that sharpness.
    fn sharpened(&self, tuning: Arc<Tuning>, sharpness: u32) -> Arc<Tuning> {
        let differs = sharpness != tuning.sharpness && self.landscape.settings().seeks_utilisation();
        let again = || self.landscape.tuning(&tuning.routers, tuning.metrics.clone(), sharpness, self.best.stop());
        differs.then(again).flatten().unwrap_or(tuning)
    }

    /// A cost gains from fine steps on nearly every link, so after the first cooling that is worth changing them all.
    fn start_of_cooling(&self, is_first: bool) -> Arc<Tuning> {
        let (settings, found) = (self.landscape.settings(), &self.found);
        let may_rescale = !is_first && settings.plans_capacity() && settings.max_changes.is_none();
        let larger =
            with_more_room(&found.metrics).filter(|_| may_rescale).map(|metrics| self.landscape.allowed(&metrics));
        let rescaled =
            larger.and_then(|metrics| self.landscape.tuning(&found.routers, metrics, SHARP, self.best.stop()));
        rescaled.unwrap_or_else(|| found.clone())
    }

    /// For so many moves of all the walkers together, or the time that is left if that ends first.
    fn cool(&mut self, moves: f64, is_first: bool) {
        let [fewest, most] = STRETCH_MOVES;
        let stretch = (STRETCH_WORK / self.landscape.work()).clamp(fewest, most).round();
        let [hottest, coldest] = match self.landscape.settings().seeks_utilisation() {
            true => TEMPERATURES_OF_UTILISATION,
            false => TEMPERATURES_OF_COST,
        };
        let (started, mut here, mut done) = (Instant::now(), self.start_of_cooling(is_first), 0.0);
        while done < moves && !self.is_over() {
            let seconds = started.elapsed().as_secs_f64();
            let by_clock = if done > 0.0 { seconds / (seconds + self.seconds_left()) } else { 0.0 };
            let progress = by_clock.max(done / moves).min(1.0);
            let sharpness = BLUNT + (progress * f64::from(SHARP + 1 - BLUNT)) as u32;
            let from = spot(self.sharpened(here, sharpness.min(SHARP)));
            let temperature = from.cost * hottest * (coldest / hottest).powf(progress);
            here = self.stretch(&from, temperature, stretch as u64).detail;
            done += stretch * self.walkers.len() as f64;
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

    /// Each walker runs that search by itself for so many moves, from the best so far.
    fn by(&mut self, search: Search, moves: f64) {
        let stop = self.best.stop().within(Some(self.seconds_left().max(0.0)));
        let start = spot(self.sharpened(self.found.clone(), SHARP));
        self.walkers.par_iter_mut().for_each(|walker| {
            walker.best = start.detail.clone();
            let effort = Effort { seed: walker.random.u64(..), evaluations: moves as u64, patience: moves as u64 };
            search.run(walker, vec![start.clone()], effort, &stop, &mut |_| ControlFlow::Continue(()));
        });
        self.gather();
    }
}
