//! The metrics model as the shared searches see it. A choice is an arc's metric, and a move is drawn from its seed.

use super::landscape::{LEEWAY, Landscape, Tuning};
use crate::graph::equal_cost::{CLOSED, Rerouter};
use crate::graph::{ArcId, LinkId, NodeId};
use crate::models::network::AssetId;
use crate::optim::search::{Neighbourhood, Point};
use crate::scenario::{Link, Phase};
use fastrand::Rng;
use std::sync::Arc;

/// A random start draws its metrics from 1 up to this.
const RANDOM_METRICS: usize = 20;
/// The moves of one radius, for each link. A move of radius 2 is two of radius 1.
const MOVES_A_LINK: usize = 4;
const WIDEST_RADIUS: usize = 2;
/// So many destinations are tried for one whose traffic crosses the link that is to be relieved.
const STREAMS_TRIED: usize = 8;

/// The shares of the moves that drive traffic away from a strained link, lure it to a neighbour, and take a change
/// back. The rest change any link.
const DRIVING_AWAY: f64 = 0.35;
const LURING: f64 = 0.25;
const TAKING_BACK: f64 = 0.05;
/// The share of second moves that are made beside the first, where they can make up for it.
const BESIDE_THE_FIRST: f64 = 0.8;

pub type Spot = Point<Arc<Tuning>>;

pub fn spot(tuning: Arc<Tuning>) -> Spot {
    Point { choices: tuning.metrics.as_flattened().to_vec(), cost: tuning.guide, detail: tuning }
}

pub struct Walker<'a> {
    landscape: &'a Landscape<'a>,
    pub random: Rng,
    rerouter: Rerouter,
    /// By the objective, which the guide only follows.
    pub best: Arc<Tuning>,
}

/// An arc and its new metric.
type Change = (ArcId, u64);

impl<'a> Walker<'a> {
    pub fn new(landscape: &'a Landscape<'a>, seed: u64, best: Arc<Tuning>) -> Self {
        Self { landscape, random: Rng::with_seed(seed), rerouter: Rerouter::default(), best }
    }

    fn noted(&mut self, tuning: Arc<Tuning>) -> Spot {
        if tuning.is_better_than(&self.best) {
            self.best = tuning.clone();
        }
        spot(tuning)
    }

    /// Of a link or a node that weighs much in the guide, one arc that carries traffic in its worst state, with either a
    /// metric that drives some of that away or another arc of its tail that could take it.
    fn relief(&mut self, from: &Tuning, lures: bool, random: &mut Rng) -> Option<Change> {
        let drawn = random.f64() * from.strains.last()?;
        let asset = from.strains.partition_point(|&sum| sum < drawn).min(from.strains.len() - 1);
        let (forest, outage) = self.landscape.gauge.case(&from.routers, from.peaks.states[AssetId::new(asset)]);
        let graph = forest.graph();
        let arcs = match asset.checked_sub(from.metrics.len()) {
            None => LinkId::new(asset).arcs(),
            Some(node) => [random.choice(Vec::from_iter(graph.leaving(NodeId::new(node))))?.0.reversed(); 2],
        };
        let arc = arcs[random.usize(..2)];
        for _ in 0..STREAMS_TRIED {
            let ways = self.rerouter.ways(forest, outage, random.choice(0..forest.streams().len())?);
            let length = |arc: ArcId| ways.metrics[arc] + ways.distances[graph.head(arc)];
            let is_taken = |&arc: &ArcId| length(arc) < CLOSED && length(arc) == ways.distances[graph.tail(arc)];
            let Some(arc) = [arc, arc.reversed()].into_iter().find(is_taken) else { continue };
            let others =
                graph.leaving(graph.tail(arc)).map(|(other, _)| other).filter(|&it| it != arc && length(it) < CLOSED);
            let others = Vec::from_iter(others);
            let (overshoot, slack) = (random.u64(..2), |other| length(other) - length(arc));
            return match lures {
                true => random.choice(others).map(|it| (it, ways.metrics[it].saturating_sub(slack(it) + overshoot))),
                false => Some((
                    arc,
                    ways.metrics[arc] + (others.into_iter().map(slack).min().unwrap_or(0) + overshoot).max(1),
                )),
            }
            .map(|(arc, metric)| match random.bool() {
                // Traffic from further back may turn at a smaller step.
                true => (arc, between(ways.metrics[arc], metric, random)),
                false => (arc, metric),
            });
        }
        None
    }

    /// Returns the arc that it moved.
    fn make_a_move(
        &mut self,
        from: &Tuning,
        metrics: &mut [[u32; 2]],
        after: Option<ArcId>,
        random: &mut Rng,
    ) -> ArcId {
        let graph = from.routers.forest(Phase::Normal).graph();
        let kind = random.f64();
        let beside = after.filter(|_| random.f64() < BESIDE_THE_FIRST).and_then(|arc| {
            let node = if random.bool() { graph.head(arc) } else { graph.tail(arc) };
            random.choice(Vec::from_iter(graph.leaving(node).map(|it| it.0).filter(|it| it.link() != arc.link())))
        });
        if let Some(&link) = random.choice(&from.changed).filter(|_| beside.is_none() && kind > 1.0 - TAKING_BACK) {
            metrics[link] = self.landscape.nearest_to_today(link);
            return LinkId::new(link).forward();
        }
        let aimed = (beside.is_none() && kind < DRIVING_AWAY + LURING)
            .then(|| self.relief(from, kind > DRIVING_AWAY, random))
            .flatten();
        let (arc, metric) = aimed.unwrap_or_else(|| {
            let arc = beside.unwrap_or_else(|| ArcId::new(random.usize(..graph.arc_count())));
            let old = u64::from(metrics.as_flattened()[arc.index()]);
            if let Some(first) = after.filter(|_| beside.is_some()).map(ArcId::index) {
                let step = u64::from(metrics.as_flattened()[first].abs_diff(from.metrics.as_flattened()[first]));
                return (arc, if random.bool() { old + step } else { old.saturating_sub(step) });
            }
            (arc, between(old, if random.bool() { 2 * old + 1 } else { old / 3 }, random))
        });
        self.set(metrics, (arc, metric), random);
        arc
    }

    /// Takes one change back and tries to make up for it. Keeps the outcome if it is as good, with no more changes.
    pub fn try_with_fewer_changes(&mut self) {
        let (from, random) = (self.best.clone(), &mut self.random.fork());
        let Some(&link) = random.choice(&from.changed) else { return };
        let mut metrics = from.metrics.clone();
        metrics[link] = self.landscape.nearest_to_today(link);
        (0..random.u8(..3)).fold(None, |last, _| Some(self.make_a_move(&from, &mut metrics, last, random)));
        if metrics != from.metrics && self.landscape.changed_links(&metrics).len() <= from.changed.len() {
            let tuning = self.landscape.tuning_below(&from, metrics, LEEWAY * from.guide, &mut self.rerouter);
            self.best = tuning.filter(|tuning| tuning.is_as_good_as(&from)).unwrap_or(from);
        }
    }

    /// In both directions, or where the settings allow it half the time in one.
    fn set(&self, metrics: &mut [[u32; 2]], (arc, metric): Change, random: &mut Rng) {
        let (link, metric) = (arc.link().index(), metric.clamp(1, Link::MOST_METRIC.into()) as u32);
        let today = self.landscape.today[link];
        if self.landscape.is_one_way(link) {
            metrics[link] = if metric == today[0] { today } else { [metric; 2] };
        } else if self.landscape.settings().asymmetric && random.bool() {
            metrics[link][usize::from(!arc.is_forward())] = metric;
        } else {
            metrics[link] = [metric; 2];
        }
    }

    /// Takes back changes at random until no more are left than the settings allow, those of `from` first.
    fn keep_to_limit(&self, from: &Tuning, metrics: &mut [[u32; 2]], random: &mut Rng) {
        let Some(most) = self.landscape.settings().max_changes else { return };
        let mut changed = self.landscape.changed_links(metrics);
        random.shuffle(&mut changed);
        changed.sort_by_key(|&link| metrics[link] == from.metrics[link]);
        changed.into_iter().skip(most as usize).for_each(|link| metrics[link] = self.landscape.today[link]);
    }
}

/// A metric from just past `old` up to `aim`, more often near the first.
fn between(old: u64, aim: u64, random: &mut Rng) -> u64 {
    let step = ((old.abs_diff(aim) + 1) as f64).powf(random.f64()) as u64;
    if aim > old { old + step } else { old.saturating_sub(step) }
}

impl Neighbourhood for Walker<'_> {
    type Detail = Arc<Tuning>;
    /// A seed, and how many metrics to move.
    type Move = (u64, usize);

    fn odds(&self) -> Vec<Vec<f64>> {
        vec![vec![1.0; RANDOM_METRICS + 1]; 2 * self.landscape.today.len()]
    }

    fn start(&mut self, choices: &[u32]) -> Option<Spot> {
        let (landscape, from) = (self.landscape, self.best.clone());
        let mut metrics = landscape.allowed(choices.as_chunks().0);
        let random = &mut self.random.fork();
        self.keep_to_limit(&from, &mut metrics, random);
        let tuning = landscape.tuning_below(&from, metrics, f64::INFINITY, &mut self.rerouter)?;
        Some(self.noted(tuning))
    }

    fn moves(&mut self, _: &Spot, radius: usize) -> Option<Vec<Self::Move>> {
        let count = MOVES_A_LINK * self.landscape.today.len();
        (radius <= WIDEST_RADIUS).then(|| (0..count).map(|_| (self.random.u64(..), radius)).collect())
    }

    fn step(&mut self, from: &Spot, &(seed, count): &Self::Move, ceiling: f64) -> Option<Spot> {
        let (from, random) = (&*from.detail, &mut Rng::with_seed(seed));
        let mut metrics = from.metrics.clone();
        (0..count).fold(None, |last, _| Some(self.make_a_move(from, &mut metrics, last, random)));
        self.keep_to_limit(from, &mut metrics, random);
        let metrics = Some(metrics).filter(|metrics| *metrics != from.metrics)?;
        let tuning = self.landscape.tuning_below(from, metrics, ceiling, &mut self.rerouter)?;
        Some(self.noted(tuning))
    }
}
