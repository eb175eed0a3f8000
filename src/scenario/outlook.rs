//! The volumes that jobs may turn out to have: listed futures, and draws from the jobs' spreads.

use super::{Distribution, Name, Scenario, TableId};

/// A bell curve is cut off this many standard deviations from its mean, where less than 10⁻¹² of it is left.
const BELL_REACH: f64 = 7.5;

/// One way in which things may turn out. The work is shared out once it is known.
pub struct Outlook {
    /// Empty where there is no other.
    pub name: Name,
    pub probability: f64,
    /// One for each job.
    pub volumes: Vec<f64>,
}

impl Distribution {
    /// The furthest from the mean that it reaches, in spreads.
    pub fn reach(self) -> f64 {
        if self == Self::Normal { BELL_REACH } else { 1.0 }
    }

    /// At a place within reach, in spreads from the mean.
    pub fn density(self, place: f64) -> f64 {
        if self == Self::Normal { (-place * place / 2.0).exp() / std::f64::consts::TAU.sqrt() } else { 0.5 }
    }

    /// The chance of falling below a place.
    pub fn below(self, place: f64) -> f64 {
        if self == Self::Uniform || place.abs() >= BELL_REACH {
            return ((place + 1.0) / 2.0).clamp(0.0, 1.0);
        }
        libm::erfc(-place / std::f64::consts::SQRT_2) / 2.0
    }

    /// The chance of lying above a place, with all its digits however small it is.
    pub fn above(self, place: f64) -> f64 {
        self.below(-place)
    }

    /// The inverse of [`Distribution::below`]. From the middle, Newton's steps never overshoot.
    pub fn quantile(self, chance: f64) -> f64 {
        let mut place = 0.0_f64;
        for _ in 0..50 {
            let step = (chance - self.below(place)) / self.density(place);
            place += step;
            if step.abs() < 1e-9 || place.abs() >= self.reach() {
                break;
            }
        }
        place.clamp(-self.reach(), self.reach())
    }
}

impl Scenario {
    /// Whether jobs are tied to periods. If not, there is one period with no name.
    pub fn jobs_have_periods(&self) -> bool {
        self.jobs.iter().any(|job| !job.period.is_empty())
    }

    /// Whether some job may be done in a later period than its own.
    pub fn jobs_have_windows(&self) -> bool {
        self.jobs.iter().any(|job| !job.last_period.is_empty() && job.last_period != job.period)
    }

    /// The ways, each counted once for every period in which its job may be done.
    pub fn dated_ways(&self) -> usize {
        if !self.jobs_have_windows() {
            return self.ways.len();
        }
        let (jobs, periods) = (self.index(TableId::Jobs), self.index(TableId::Periods));
        let later = |job: &Name| {
            let job = &self.jobs[*jobs.get(job)?];
            periods.get(&job.last_period)?.checked_sub(*periods.get(&job.period)?)
        };
        self.ways.iter().map(|way| 1 + later(&way.job).unwrap_or(0)).sum()
    }

    /// For a scenario without errors. There is at least one, and their probabilities sum to 1.
    pub fn outlooks(&self) -> Vec<Outlook> {
        let listed = self.listed_outlooks();
        let Some(draws) = self.settings.draws else { return listed };
        let strata: Vec<_> = (0..self.jobs.len()).map(|job| self.strata(job, draws as usize)).collect();
        let drawn = |outlook: &Outlook, draw: usize| {
            let volume = |(row, job): (usize, &super::Job)| {
                let place = job.distribution.quantile((strata[row][draw] as f64 + 0.5) / draws);
                (outlook.volumes[row] + job.spread * place).max(0.0)
            };
            Outlook {
                name: format!("{} draw {}", outlook.name, draw + 1).trim_start().into(),
                probability: outlook.probability / draws,
                volumes: self.jobs.iter().enumerate().map(volume).collect(),
            }
        };
        listed.iter().flat_map(|outlook| (0..draws as usize).map(move |draw| drawn(outlook, draw))).collect()
    }

    /// Equally likely draws from the jobs' spreads, each independent of every other and of those that make a plan.
    pub fn fresh_outlooks(&self, draws: usize, random: &mut fastrand::Rng) -> Vec<Outlook> {
        let mut volume =
            |job: &super::Job| (job.volume + job.spread * job.distribution.quantile(random.f64())).max(0.0);
        let draw = |_| Outlook {
            name: Name::default(),
            probability: 1.0 / draws as f64,
            volumes: self.jobs.iter().map(&mut volume).collect(),
        };
        (0..draws).map(draw).collect()
    }

    fn listed_outlooks(&self) -> Vec<Outlook> {
        let grown = |name: &Name, probability, growth: f64| Outlook {
            name: name.clone(),
            probability,
            volumes: self.jobs.iter().map(|job| job.volume * growth).collect(),
        };
        if self.futures.is_empty() {
            return vec![grown(&Name::default(), 1.0, 1.0)];
        }
        let total: f64 = self.futures.iter().map(|future| future.probability).sum();
        let mut outlooks: Vec<_> =
            self.futures.iter().map(|it| grown(&it.name, it.probability / total, it.growth)).collect();
        let (futures, jobs) = (self.index(TableId::Futures), self.index(TableId::Jobs));
        for row in &self.future_jobs {
            outlooks[futures[&row.future]].volumes[jobs[&row.job]] = row.volume;
        }
        outlooks
    }

    /// Each job meets each of its equally likely slices once, in an order of its own. Saved plans rest on that order,
    /// so it comes from a fixed hash and not from a library's generator.
    fn strata(&self, job: usize, draws: usize) -> Vec<usize> {
        let stir = |bits: u64| {
            let bits = bits.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            bits ^ (bits >> 29)
        };
        let key = stir(stir(self.settings.seed.unwrap_or(0.0) as u64) ^ job as u64);
        let mut order: Vec<usize> = (0..draws).collect();
        order.sort_by_key(|&draw| stir(stir(stir(key) ^ draw as u64)));
        order
    }
}
