//! Looks for cheaper modules: shrinks a few links, mends the known cuts greedily, and trims what is then spare.
//!
//! The cuts stand in for the states, so a step takes microseconds. Only a record goes to the judge.

use super::catalogue::Mix;
use super::judge::Judge;
use crate::models::Halt;
use crate::models::monitor::Monitor;

pub struct Annealing {
    ladders: Vec<Vec<Mix>>,
    rungs: Vec<usize>,
    /// For each link, the cuts that it helps and its worth in them.
    columns: Vec<Vec<(u32, f64)>>,
    /// By how much each cut holds. Each is scaled so that its largest worth is 1.
    room: Vec<f64>,
    terms: Vec<Vec<(usize, f64)>>,
    random: fastrand::Rng,
}

impl Annealing {
    /// `near` is the best plan without whole modules.
    pub fn new(judge: &Judge<'_>, near: &[f64], seed: u64) -> Self {
        let ladder = |(offer, &near): (&super::catalogue::Offer, &f64)| {
            Some(offer.ladder(near))
                .filter(|ladder| !ladder.is_empty())
                .unwrap_or_else(|| vec![offer.mix(vec![0.0; offer.sizes.len()])])
        };
        Self {
            ladders: judge.offers.iter().zip(near).map(ladder).collect(),
            rungs: vec![0; near.len()],
            columns: vec![Vec::new(); near.len()],
            room: Vec::new(),
            terms: Vec::new(),
            random: fastrand::Rng::with_seed(seed),
        }
    }

    /// One cooling from these capacities.
    pub fn run(
        &mut self,
        start: &[f64],
        steps: usize,
        judge: &mut Judge<'_>,
        monitor: &mut Monitor<'_>,
    ) -> Result<(), Halt> {
        self.learn(judge);
        for (link, &capacity) in start.iter().enumerate() {
            let ladder = &self.ladders[link];
            self.climb(
                link,
                ladder.partition_point(|mix| mix.capacity < capacity * (1.0 - 1e-9)).min(ladder.len() - 1),
            );
        }
        let heat = 0.15 * self.typical_step();
        let mut current = f64::INFINITY;
        for step in 0..steps {
            if monitor.stop.is_due() || monitor.is_closed() {
                break;
            }
            let before = self.rungs.clone();
            let shrunk = if current.is_finite() { self.shrink() } else { Vec::new() };
            let allowance = -heat * (1.0 - step as f64 / steps as f64) * self.random.f64().max(1e-12).ln();
            if !(self.mend(&shrunk) && self.trim() < current + allowance) {
                before.into_iter().enumerate().for_each(|(link, rung)| self.climb(link, rung));
                if current.is_infinite() {
                    break;
                }
                continue;
            }
            current = self.cost();
            if current < judge.best_cost() * (1.0 - 1e-9) && !judge.judge(&self.mixes(), monitor)? {
                self.learn(judge);
                current = f64::INFINITY;
                // It failed by less than a cut is allowed for rounding, so the next step would only find it again.
                if self.room.iter().all(|&room| room >= 0.0) {
                    break;
                }
            }
        }
        Ok(())
    }

    fn mix(&self, link: usize) -> &Mix {
        &self.ladders[link][self.rungs[link]]
    }

    fn mixes(&self) -> Vec<Mix> {
        (0..self.rungs.len()).map(|link| self.mix(link).clone()).collect()
    }

    fn cost(&self) -> f64 {
        (0..self.rungs.len()).map(|link| self.mix(link).cost).sum()
    }

    fn typical_step(&self) -> f64 {
        let steps: Vec<f64> =
            self.ladders.iter().flat_map(|ladder| ladder.windows(2).map(|pair| pair[1].cost - pair[0].cost)).collect();
        steps.iter().sum::<f64>() / steps.len().max(1) as f64
    }

    fn learn(&mut self, judge: &Judge<'_>) {
        let added: Vec<f64> = (0..self.rungs.len()).map(|link| self.mix(link).capacity).collect();
        for cut in &judge.cuts[self.room.len()..] {
            let scale = cut.terms.iter().fold(f64::MIN_POSITIVE, |largest, term| largest.max(term.1));
            let terms: Vec<_> = cut.terms.iter().map(|&(link, worth)| (link, worth / scale)).collect();
            terms.iter().for_each(|&(link, worth)| self.columns[link].push((self.room.len() as u32, worth)));
            self.room.push((1e-10 * cut.least.abs() - cut.violation(&added)) / scale);
            self.terms.push(terms);
        }
    }

    fn climb(&mut self, link: usize, rung: usize) {
        if rung != self.rungs[link] {
            let gain = self.ladders[link][rung].capacity - self.mix(link).capacity;
            self.columns[link].iter().for_each(|&(cut, worth)| self.room[cut as usize] += worth * gain);
            self.rungs[link] = rung;
        }
    }

    /// Lowers a link, and sometimes raises or lowers another that shares a cut with it. Returns those lowered.
    fn shrink(&mut self) -> Vec<usize> {
        let mut shrunk = Vec::new();
        let mut link =
            self.random.choice((0..self.rungs.len()).filter(|&link| self.rungs[link] > 0).collect::<Vec<_>>());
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
    fn mend(&mut self, barred: &[usize]) -> bool {
        let mut short: Vec<usize> = (0..self.room.len()).filter(|&cut| self.room[cut] < 0.0).collect();
        let mut helps: Vec<Vec<(f64, f64)>> = vec![Vec::new(); self.rungs.len()];
        while !short.is_empty() {
            helps.iter_mut().for_each(Vec::clear);
            for &cut in &short {
                self.terms[cut].iter().for_each(|&(link, worth)| helps[link].push((worth, -self.room[cut])));
            }
            let mut best: Option<(f64, usize, usize)> = None;
            for (link, helps) in
                helps.iter().enumerate().filter(|(link, helps)| !helps.is_empty() && !barred.contains(link))
            {
                let luck = 1.0 + 0.3 * self.random.f64();
                let now = self.mix(link);
                for (rung, mix) in self.ladders[link].iter().enumerate().skip(self.rungs[link] + 1).take(4) {
                    let mended: f64 =
                        helps.iter().map(|(worth, lack)| lack.min(worth * (mix.capacity - now.capacity))).sum();
                    let merit = luck * mended / (mix.cost - now.cost).max(f64::MIN_POSITIVE);
                    if best.is_none_or(|best| merit > best.0) {
                        best = Some((merit, link, rung));
                    }
                }
            }
            let Some((_, link, rung)) = best else { return false };
            self.climb(link, rung);
            short.retain(|&cut| self.room[cut] < 0.0);
        }
        true
    }

    /// Lowers every link as far as the cuts allow, in a random order, and returns the cost.
    fn trim(&mut self) -> f64 {
        let mut order: Vec<usize> = (0..self.rungs.len()).collect();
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
