//! What a choice of metrics comes to, and the smoother measure that guides the search.
//!
//! The worst utilisation changes with very few moves, so the search follows a high norm of all the links' worst
//! utilisations. The states that weigh most are counted in first, so a poor move is given up after a few.

use crate::graph::equal_cost::Rerouter;
use crate::models::capacity::catalogue::Catalogue;
use crate::models::capacity::shortest::{flow_cost, needs, shortfall};
use crate::models::network::{AssetId, AssetSlice, AssetVec, StateId};
use crate::models::routers::{Gauge, Metrics, Peaks, Routers, metrics_of};
use crate::models::sizing::Instance;
use crate::optim::Stop;
use crate::scenario::{Direction, Settings};
use std::sync::Arc;

/// That of a guide which follows the worst utilisation closely.
pub const SHARP: u32 = 5;
/// Once the guide has risen by this factor, the objective has all but surely risen too.
pub const LEEWAY: f64 = 1.05;
/// Each unit that a link lacks beyond its limit counts as this many at the highest price.
const SHORTFALL_WEIGHT: f64 = 100.0;
/// A changed link adds this share to the guide, so that the search changes none for nothing.
const PRICE_OF_CHANGE: f64 = 2e-5;
/// The links whose worst state is still to come may cost this share less than their usual loads suggest.
const DOUBT: f64 = 0.015;
/// A need below this share of a link's load is rounding, and opens no link.
const LEAST_NEED: f64 = 1e-12;
/// Objectives that differ by less than this share are the same.
const TIE: f64 = 1e-10;
/// A move is judged after each of its first states, and then after every so many.
const STATES_A_LOOK: usize = 4;

pub struct Landscape<'a> {
    pub instance: &'a Instance<'a>,
    pub catalogues: &'a AssetSlice<Catalogue>,
    pub gauge: Gauge,
    pub today: Vec<[u32; 2]>,
    /// Under today's metrics.
    pub routers: Routers,
    /// Under the goal utilisation, one over each asset's capacity. Otherwise empty.
    smallness: Vec<f64>,
    shortfall_price: f64,
}

/// Metrics, and what follows from them.
pub struct Tuning {
    pub metrics: Vec<[u32; 2]>,
    pub routers: Routers,
    pub peaks: Peaks,
    /// Infinite if some link or node would need more than it may get.
    pub objective: f64,
    pub guide: f64,
    /// The guide's norm is of the order two to this power.
    pub sharpness: u32,
    /// What each asset would need if nothing could fail.
    usual: AssetVec<f64>,
    /// The links whose metrics are not today's.
    pub changed: Vec<usize>,
    /// The running sum of the assets' weights in the guide, by which the moves choose one to relieve.
    pub strains: Vec<f64>,
    /// The normal state, then those that weigh most in the guide, and then the rest.
    order: Vec<StateId>,
}

/// Metrics whose states are being counted in.
struct Trial {
    metrics: Vec<[u32; 2]>,
    routers: Routers,
    sharpness: u32,
    usual: AssetVec<f64>,
    peaks: Peaks,
    /// What the normal state's flows cost.
    carrying: f64,
}

impl Tuning {
    /// Of two that are as good, the one with fewer changes is better.
    pub fn is_better_than(&self, other: &Self) -> bool {
        match self.is_as_good_as(other) && other.is_as_good_as(self) {
            true if self.objective.is_finite() => self.changed.len() < other.changed.len(),
            true => self.guide < other.guide,
            false => self.objective < other.objective,
        }
    }

    pub fn is_as_good_as(&self, other: &Self) -> bool {
        self.objective <= other.objective * (1.0 + TIE)
    }
}

impl<'a> Landscape<'a> {
    /// The instance must be that of the catalogues' relaxation.
    pub fn new(instance: &'a Instance<'a>, catalogues: &'a AssetSlice<Catalogue>) -> Self {
        let network = &instance.network;
        let today = metrics_of(network.scenario);
        let assets = network.assets.iter().filter(|_| network.scenario.settings.seeks_utilisation());
        let dearest = network.assets.iter().map(|asset| asset.cost).fold(1.0, f64::max);
        Self {
            instance,
            catalogues,
            gauge: Gauge::new(network, &instance.states),
            routers: Routers::new(network, &today),
            today,
            smallness: assets.map(|asset| 1.0 / asset.capacity).collect(),
            shortfall_price: SHORTFALL_WEIGHT * dearest,
        }
    }

    pub fn settings(&self) -> &Settings {
        &self.instance.network.scenario.settings
    }

    pub fn is_one_way(&self, link: usize) -> bool {
        self.instance.network.scenario.links[link].direction == Direction::OneWay
    }

    /// Today's, as far as the settings allow those.
    pub fn nearest_to_today(&self, link: usize) -> [u32; 2] {
        let (settings, today) = (self.settings(), self.today[link]);
        let may_differ = settings.asymmetric || settings.max_changes.is_some() || self.is_one_way(link);
        if may_differ { today } else { [today[0]; 2] }
    }

    /// These metrics, each at least 1, and with one for both ways where the settings ask for that.
    pub fn allowed(&self, metrics: &Metrics) -> Vec<[u32; 2]> {
        let allowed = |(link, pair): (usize, &[u32; 2])| match pair.map(|metric| metric.max(1)) {
            [forward, _] if self.is_one_way(link) && forward == self.today[link][0] => self.today[link],
            pair if pair == self.nearest_to_today(link) => pair,
            pair if self.settings().asymmetric && !self.is_one_way(link) => pair,
            [forward, _] => [forward; 2],
        };
        metrics.iter().enumerate().map(allowed).collect()
    }

    pub fn changed_links(&self, metrics: &Metrics) -> Vec<usize> {
        (0..metrics.len()).filter(|&link| metrics[link] != self.today[link]).collect()
    }

    /// About how many arcs one choice of metrics looks at.
    pub fn work(&self) -> f64 {
        let forest = self.gauge.case(&self.routers, StateId::NORMAL).0;
        (self.gauge.states().len() * forest.streams().len().max(1) * forest.graph().arc_count()) as f64
    }

    /// Of all states in parallel. `None` after a stop.
    pub fn tuning(&self, near: &Routers, metrics: Vec<[u32; 2]>, sharpness: u32, stop: &Stop) -> Option<Arc<Tuning>> {
        let trial = self.trial(near, metrics, sharpness, &mut Rerouter::default());
        let peaks = self.gauge.peaks(&trial.routers, stop).ok()?;
        Some(self.judged(Trial { peaks, ..trial }))
    }

    /// The same on one thread, but `None` as soon as the guide is all but sure to reach the ceiling.
    pub fn tuning_below(
        &self,
        from: &Tuning,
        metrics: Vec<[u32; 2]>,
        ceiling: f64,
        rerouter: &mut Rerouter,
    ) -> Option<Arc<Tuning>> {
        let ceiling = ceiling / surcharge(self.changed_links(&metrics).len());
        let mut trial = self.trial(&from.routers, metrics, from.sharpness, rerouter);
        let mut is_seen = vec![false; from.order.len()];
        for (position, &state) in from.order.iter().enumerate() {
            if state != StateId::NORMAL {
                self.gauge.add(&mut trial.peaks, &trial.routers, state, rerouter);
            }
            is_seen[state.index()] = true;
            let is_time = position < STATES_A_LOOK || position % STATES_A_LOOK == 0;
            if is_time && self.hoped_for(&trial, from, &is_seen) >= ceiling {
                return None;
            }
        }
        Some(self.judged(trial))
    }

    /// With the normal state counted in.
    fn trial(&self, near: &Routers, metrics: Vec<[u32; 2]>, sharpness: u32, rerouter: &mut Rerouter) -> Trial {
        let (routers, mut peaks) = (near.with_metrics(&self.instance.network, &metrics), self.gauge.no_peaks());
        let carrying = flow_cost(self.instance, self.gauge.add(&mut peaks, &routers, StateId::NORMAL, rerouter));
        Trial { metrics, routers, sharpness, usual: peaks.usage.clone(), peaks, carrying }
    }

    /// The least that the guide is likely to come to. A norm is soon past hope by the states that have been seen. A cost
    /// needs nearly all, so there a link whose worst state is still to come is taken to change as its usual load does.
    fn hoped_for(&self, trial: &Trial, from: &Tuning, is_seen: &[bool]) -> f64 {
        if self.settings().seeks_utilisation() {
            return self.norm(&trial.peaks, trial.sharpness);
        }
        let (mut sure, mut guessed, mut unseen) = (trial.carrying, trial.carrying, 0.0);
        for (asset, &usage) in trial.peaks.usage.iter_enumerated() {
            let cost = self.least_cost(asset, usage);
            let likely = from.peaks.usage[asset] + trial.usual[asset] - from.usual[asset];
            let is_open = !is_seen[from.peaks.states[asset].index()];
            let likely = if is_open { self.least_cost(asset, likely.max(usage)) } else { cost };
            (sure, guessed, unseen) = (sure + cost, guessed + likely, unseen + if is_open { likely } else { 0.0 });
        }
        sure.max(guessed - DOUBT * unseen)
    }

    pub fn utilisations<'p>(&'p self, peaks: &'p Peaks) -> impl Iterator<Item = f64> + 'p {
        peaks.usage.iter().zip(&self.smallness).map(|(usage, smallness)| usage * smallness)
    }

    /// Each asset's part in the guide, and the worst utilisation of which those are powers of shares.
    fn strains<'p>(&'p self, peaks: &'p Peaks, sharpness: u32) -> (impl Iterator<Item = f64> + 'p, f64) {
        let worst = self.utilisations(peaks).fold(f64::MIN_POSITIVE, f64::max);
        let scale = 1.0 / worst;
        let power = move |utilisation: f64| (0..sharpness).fold(utilisation * scale, |power, _| power * power);
        (self.utilisations(peaks).map(power), worst)
    }

    /// What an asset costs at the least, with a penalty for what it cannot get.
    #[inline]
    fn least_cost(&self, asset: AssetId, usage: f64) -> f64 {
        let need = usage * (1.0 - LEAST_NEED) - self.instance.network.assets[asset].capacity;
        let lack = shortfall(self.instance, asset, usage).unwrap_or(0.0);
        self.catalogues[asset].least_cost(need) + self.shortfall_price * lack
    }

    fn norm(&self, peaks: &Peaks, sharpness: u32) -> f64 {
        let (strains, worst) = self.strains(peaks, sharpness);
        worst * (0..sharpness).fold(strains.sum(), |root: f64, _| root.sqrt())
    }

    fn cost(&self, peaks: &Peaks) -> Option<f64> {
        let is_short = |(asset, &usage)| shortfall(self.instance, asset, usage).is_some();
        let price = |(catalogue, need): (&Catalogue, f64)| Some(catalogue.cheapest(need)?.cost);
        let fits = !peaks.usage.iter_enumerated().any(is_short);
        fits.then(|| self.catalogues.iter().zip(needs(self.instance, peaks)).map(price).sum())?
    }

    fn judged(&self, Trial { metrics, routers, sharpness, usual, peaks, carrying }: Trial) -> Arc<Tuning> {
        let (objective, guide, weights): (f64, f64, Vec<f64>) = if self.settings().seeks_utilisation() {
            let worst = self.utilisations(&peaks).fold(0.0, f64::max);
            (worst, self.norm(&peaks, sharpness), self.strains(&peaks, sharpness).0.collect())
        } else {
            let weights =
                Vec::from_iter(peaks.usage.iter_enumerated().map(|(asset, &usage)| self.least_cost(asset, usage)));
            let (least, cost) = (carrying + weights.iter().sum::<f64>(), self.cost(&peaks).map(|cost| cost + carrying));
            // Modules make steps of the cost, and the half of it that has none shows the way to the next.
            (cost.unwrap_or(f64::INFINITY), cost.map_or(least, |cost| least.midpoint(cost)), weights)
        };
        let mut of_states = vec![0.0; self.gauge.states().len()];
        peaks.states.iter().zip(&weights).for_each(|(state, weight)| of_states[state.index()] += weight);
        let mut order = Vec::from_iter(self.gauge.states());
        order[1..].sort_by(|one, other| f64::total_cmp(&of_states[other.index()], &of_states[one.index()]));
        let running = |sum: &mut f64, weight: &f64| {
            *sum += weight.sqrt();
            Some(*sum)
        };
        let (changed, strains) = (self.changed_links(&metrics), weights.iter().scan(0.0, running).collect());
        let guide = guide * surcharge(changed.len());
        Arc::new(Tuning { metrics, routers, peaks, objective, guide, sharpness, usual, changed, strains, order })
    }
}

fn surcharge(changes: usize) -> f64 {
    1.0 + PRICE_OF_CHANGE * changes as f64
}
