//! Looks for cheaper modules: shrinks a few links, mends the known cuts greedily, and trims what is then spare.
//!
//! The cuts stand in for the states, so a step takes microseconds. Only a new best goes to the subproblems.

use crate::models::Halt;
use crate::models::capacity::automatic::Size;
use crate::models::capacity::catalogue::{Catalogue, Mix};
use crate::models::network::{AssetId, AssetSlice, AssetVec};
use crate::models::sizing::Cut;

/// Capacities or costs that differ by less than this share are equal.
pub const ROUNDING: f64 = 1e-9;
/// A cut holds if it is short by less than this share.
const CUT_TOLERANCE: f64 = 1e-10;
/// Keeps the logarithm of a random draw finite.
const LEAST_DRAW: f64 = 1e-12;
/// The first temperature, as a share of the mean cost of a rung.
const HEAT: f64 = 0.4;

/// The annealing before the root, which gives it cuts to round.
const OPENING_STEPS: usize = 1000;
/// On a larger network, nearly each of those steps would have the states routed again.
const SHORT_OPENING_STEPS: usize = 60;

pub fn opening_steps(size: Size) -> usize {
    if size == Size::Small { OPENING_STEPS } else { SHORT_OPENING_STEPS }
}

/// Knows the cuts, and tries a choice on the states.
pub trait Examiner {
    /// They only ever grow.
    fn cuts(&self) -> &[Cut];

    fn is_over(&self) -> bool;

    /// Whether a choice that meets the cuts at this cost is worth a try.
    fn may_be_best(&self, cost: f64, mixes: impl FnOnce() -> AssetVec<Mix>) -> bool;

    /// True if the mixes survive. If not, the cuts have gained one that they violate.
    fn accepts(&mut self, mixes: &AssetSlice<Mix>) -> Result<bool, Halt>;
}

/// Raising one link to a rung.
struct Climb {
    link: AssetId,
    rung: usize,
    merit: f64,
}

pub struct Annealing {
    ladders: AssetVec<Vec<Mix>>,
    rungs: AssetVec<usize>,
    /// For each link, the cuts that it helps and its worth in them.
    columns: AssetVec<Vec<(u32, f64)>>,
    /// By how much each cut holds. Each is scaled so that its largest worth is 1.
    room: Vec<f64>,
    terms: Vec<Vec<(AssetId, f64)>>,
    random: fastrand::Rng,
}

impl Annealing {
    /// `near` is the best plan without whole modules.
    pub fn new(catalogues: &AssetSlice<Catalogue>, near: &AssetSlice<f64>, seed: u64) -> Self {
        let ladder = |(catalogue, &near): (&Catalogue, &f64)| {
            let ladder = catalogue.ladder(near);
            if ladder.is_empty() { vec![catalogue.nothing()] } else { ladder }
        };
        Self {
            ladders: catalogues.iter().zip(near).map(ladder).collect(),
            rungs: vec![0; near.len()].into(),
            columns: vec![Vec::new(); near.len()].into(),
            room: Vec::new(),
            terms: Vec::new(),
            random: fastrand::Rng::with_seed(seed),
        }
    }

    /// One cooling from these capacities.
    pub fn run(&mut self, start: &AssetSlice<f64>, steps: usize, examiner: &mut impl Examiner) -> Result<(), Halt> {
        self.learn(examiner.cuts());
        for (link, &capacity) in start.iter_enumerated() {
            let ladder = &self.ladders[link];
            let rung = ladder.partition_point(|mix| mix.capacity < capacity * (1.0 - ROUNDING));
            self.climb(link, rung.min(ladder.len() - 1));
        }
        let heat = HEAT * self.typical_step();
        let mut current = f64::INFINITY;
        for step in 0..steps {
            if examiner.is_over() {
                break;
            }
            let before = self.rungs.clone();
            let shrunk = if current.is_finite() { self.shrink() } else { Vec::new() };
            let allowance = -heat * (1.0 - step as f64 / steps as f64) * self.random.f64().max(LEAST_DRAW).ln();
            if !(self.mend(&shrunk) && self.trim() < current + allowance) {
                for (link, rung) in before.into_iter_enumerated() {
                    self.climb(link, rung);
                }
                if current.is_infinite() {
                    break;
                }
                continue;
            }
            current = self.cost();
            if examiner.may_be_best(current, || self.mixes()) && !examiner.accepts(&self.mixes())? {
                self.learn(examiner.cuts());
                current = f64::INFINITY;
                // It failed by less than a cut is allowed for rounding, so the next step would only find it again.
                if self.room.iter().all(|&room| room >= 0.0) {
                    break;
                }
            }
        }
        Ok(())
    }

    fn mix(&self, link: AssetId) -> &Mix {
        &self.ladders[link][self.rungs[link]]
    }

    fn mixes(&self) -> AssetVec<Mix> {
        self.rungs.keys().map(|link| self.mix(link).clone()).collect()
    }

    fn added(&self) -> AssetVec<f64> {
        self.rungs.keys().map(|link| self.mix(link).capacity).collect()
    }

    fn cost(&self) -> f64 {
        self.rungs.keys().map(|link| self.mix(link).cost).sum()
    }

    fn typical_step(&self) -> f64 {
        let steps: Vec<f64> =
            self.ladders.iter().flat_map(|ladder| ladder.windows(2).map(|pair| pair[1].cost - pair[0].cost)).collect();
        steps.iter().sum::<f64>() / steps.len().max(1) as f64
    }

    fn learn(&mut self, cuts: &[Cut]) {
        let added = self.added();
        for cut in &cuts[self.room.len()..] {
            let scale = cut.terms.iter().fold(f64::MIN_POSITIVE, |largest, term| largest.max(term.1));
            let terms: Vec<_> = cut.terms.iter().map(|&(link, worth)| (link, worth / scale)).collect();
            for &(link, worth) in &terms {
                self.columns[link].push((self.room.len() as u32, worth));
            }
            self.room.push((CUT_TOLERANCE * cut.least.abs() - cut.violation(&added)) / scale);
            self.terms.push(terms);
        }
    }

    fn climb(&mut self, link: AssetId, rung: usize) {
        if rung != self.rungs[link] {
            let gain = self.ladders[link][rung].capacity - self.mix(link).capacity;
            for &(cut, worth) in &self.columns[link] {
                self.room[cut as usize] += worth * gain;
            }
            self.rungs[link] = rung;
        }
    }

    /// Lowers a link, and sometimes raises or lowers another that shares a cut with it. Returns those lowered.
    fn shrink(&mut self) -> Vec<AssetId> {
        let mut shrunk = Vec::new();
        let mut link = self.random.choice(self.rungs.keys().filter(|&link| self.rungs[link] > 0).collect::<Vec<_>>());
        for turn in 0..self.random.usize(1..=4) {
            let Some(here) = link else { break };
            let stride = if self.random.bool() { 1 } else { self.random.usize(1..=4) };
            if turn > 0 && self.random.bool() {
                self.climb(here, (self.rungs[here] + stride).min(self.ladders[here].len() - 1));
            } else {
                self.climb(here, self.rungs[here].saturating_sub(stride));
                shrunk.push(here);
            }
            let cut = self.random.choice(&self.columns[here]).map(|entry| entry.0 as usize);
            link = cut.and_then(|cut| self.random.choice(&self.terms[cut])).map(|term| term.0);
        }
        shrunk
    }

    /// Raises links, other than the `barred`, until every cut holds. False if that cannot be done.
    fn mend(&mut self, barred: &[AssetId]) -> bool {
        let mut short: Vec<usize> = (0..self.room.len()).filter(|&cut| self.room[cut] < 0.0).collect();
        let mut helps: AssetVec<Vec<(f64, f64)>> = vec![Vec::new(); self.rungs.len()].into();
        while !short.is_empty() {
            for helps in &mut helps {
                helps.clear();
            }
            for &cut in &short {
                for &(link, worth) in &self.terms[cut] {
                    helps[link].push((worth, -self.room[cut]));
                }
            }
            let mut best: Option<Climb> = None;
            for (link, helps) in
                helps.iter_enumerated().filter(|(link, helps)| !helps.is_empty() && !barred.contains(link))
            {
                let luck = 1.0 + 0.3 * self.random.f64();
                let now = self.mix(link);
                for (rung, mix) in self.ladders[link].iter().enumerate().skip(self.rungs[link] + 1).take(4) {
                    let mended: f64 =
                        helps.iter().map(|(worth, lack)| lack.min(worth * (mix.capacity - now.capacity))).sum();
                    let merit = luck * mended / (mix.cost - now.cost).max(f64::MIN_POSITIVE);
                    if best.as_ref().is_none_or(|best| merit > best.merit) {
                        best = Some(Climb { link, rung, merit });
                    }
                }
            }
            let Some(Climb { link, rung, .. }) = best else { return false };
            self.climb(link, rung);
            short.retain(|&cut| self.room[cut] < 0.0);
        }
        true
    }

    /// Lowers every link as far as the cuts allow, in a random order, and returns the cost.
    fn trim(&mut self) -> f64 {
        let mut order: Vec<AssetId> = self.rungs.keys().collect();
        self.random.shuffle(&mut order);
        for link in order {
            while self.rungs[link] > 0 {
                let loss = self.mix(link).capacity - self.ladders[link][self.rungs[link] - 1].capacity;
                let blocks = |&(cut, worth): &(u32, f64)| self.room[cut as usize] < worth * loss;
                if let Some(blocking) = self.columns[link].iter().position(blocks) {
                    // The cut that blocks now is likely to block next time.
                    self.columns[link].swap(0, blocking);
                    break;
                }
                self.climb(link, self.rungs[link] - 1);
            }
        }
        self.cost()
    }
}
