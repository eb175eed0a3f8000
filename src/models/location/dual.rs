//! The Lagrangian dual of one node, as the volume algorithm sees it.

use super::domain::Domain;
use super::instance::Instance;
use super::subproblems::{Evaluation, Subproblems};
use crate::optim::volume::{Averaging, Lagrangian, Parameters, Volume};

/// A direction counts as flat once its squared length is below this share of all the volume.
const FLAT: f64 = 1e-9;
/// A site that opens less often than this has no usual size or radius.
const NEVER: f64 = 1e-9;

/// A site's recent responses, averaged.
#[derive(Clone, Copy, Default)]
pub struct MeanResponse {
    pub open: f64,
    /// These count a closed site as zero.
    choice: f64,
    radius: f64,
    charge: f64,
    charge_squared: f64,
}

impl MeanResponse {
    /// When it opens.
    pub fn choice(&self) -> f64 {
        self.choice / self.open.max(NEVER)
    }

    /// When it opens.
    pub fn radius(&self) -> f64 {
        self.radius / self.open.max(NEVER)
    }

    /// Its charge is what it pays to be open.
    pub fn variance_of_charge(&self) -> f64 {
        (self.charge_squared - self.charge * self.charge).max(0.0)
    }
}

/// A choice and a radius for each site, which need not make a plan.
pub type Suggestion = (Vec<u32>, Vec<f64>);

fn suggestion(evaluation: &Evaluation) -> Suggestion {
    evaluation.responses.iter().map(|site| (if site.is_open { site.choice } else { 0 }, site.radius)).unzip()
}

pub struct Dual<'a> {
    instance: &'a Instance<'a>,
    subproblems: Subproblems<'a>,
    pub domains: &'a mut [Domain],
    /// At the best multipliers so far.
    pub best: Evaluation,
    latest: Evaluation,
    pub means: Vec<MeanResponse>,
}

impl<'a> Dual<'a> {
    pub fn new(instance: &'a Instance, domains: &'a mut [Domain], is_whole: bool) -> Self {
        Self {
            instance,
            subproblems: Subproblems::new(instance, is_whole),
            means: vec![MeanResponse::default(); domains.len()],
            domains,
            best: Evaluation::default(),
            latest: Evaluation::default(),
        }
    }

    pub fn start(&mut self, multipliers: &[f64]) -> Volume {
        let parameters = Parameters {
            first_pace: 0.3,
            slowest_pace: 0.0,
            growth: 1.2,
            shrinkage: 0.7,
            patience: 4,
            averaging: Averaging::Even { least: 0.1 },
            flat: FLAT * self.instance.total,
        };
        let volume = Volume::new(self, multipliers.to_vec(), parameters);
        self.latest.clone_from(&self.best);
        volume
    }

    /// The sites that open at the best multipliers, and those that mostly open.
    pub fn suggestions(&self) -> [Suggestion; 2] {
        let at_best = suggestion(&self.best);
        let usual = self.means.iter().map(|mean| if mean.open > 0.5 { mean.choice().round() as u32 } else { 0 });
        let radii = at_best.1.clone();
        [at_best, (usual.collect(), radii)]
    }

    pub fn latest_suggestion(&self) -> Suggestion {
        suggestion(&self.latest)
    }

    /// Rules out the choices that would lift the bound to the cutoff. Returns the lowest bound of any of them.
    pub fn narrow(&mut self, cutoff: f64) -> Option<f64> {
        let mut lowest: Option<f64> = None;
        for (domain, response) in self.domains.iter_mut().zip(&self.best.responses) {
            let mut is_ruled_out = |choice: u32| {
                let bound = response.bound_with(choice, self.best.bound);
                if bound >= cutoff {
                    lowest = Some(lowest.map_or(bound, |lowest| lowest.min(bound)));
                }
                bound >= cutoff
            };
            let [least, most] = &mut domain.choices;
            while least < most && is_ruled_out(*least) {
                *least += 1;
            }
            while least < most && is_ruled_out(*most) {
                *most -= 1;
            }
        }
        lowest
    }
}

impl Lagrangian for Dual<'_> {
    fn evaluate(&mut self, multipliers: &[f64]) -> f64 {
        self.subproblems.solve(self.domains, multipliers, &mut self.latest).unwrap_or(f64::INFINITY)
    }

    fn subgradient(&self) -> &[f64] {
        &self.latest.shortfall
    }

    fn average(&mut self, weight: f64) {
        let mix = |mean: &mut f64, latest: f64| *mean += weight * (latest - *mean);
        for ((mean, response), site) in self.means.iter_mut().zip(&self.latest.responses).zip(&self.instance.sites) {
            let choice = if response.is_open { response.choice } else { 0 };
            let radius = if response.is_open && response.radius.is_finite() { response.radius } else { 0.0 };
            let charge = site.opening(choice) + self.instance.radius_cost * radius;
            mix(&mut mean.open, f64::from(response.is_open));
            mix(&mut mean.choice, f64::from(choice));
            mix(&mut mean.radius, radius);
            mix(&mut mean.charge, charge);
            mix(&mut mean.charge_squared, charge * charge);
        }
    }

    fn keep(&mut self) {
        std::mem::swap(&mut self.best, &mut self.latest);
    }

    /// Weighs each multiplier by its customer's volume, so that the unit of volume does not matter.
    fn product(&self, one: &[f64], other: &[f64]) -> f64 {
        let volumes = &self.instance.volumes;
        let of_row = |(one, other): (&[f64], &[f64])| -> f64 {
            one.iter().zip(other).zip(volumes).map(|((a, b), volume)| a * b * volume).sum()
        };
        one.chunks(volumes.len()).zip(other.chunks(volumes.len())).map(of_row).sum()
    }

    fn displace(&self, from: &[f64], length: f64, direction: &[f64], to: &mut [f64]) {
        for ((to, from), direction) in to.iter_mut().zip(from).zip(direction) {
            *to = from + length * direction;
        }
        for (price, &penalty) in to.iter_mut().zip(&self.instance.penalties) {
            *price = price.min(penalty);
        }
        // Below its own unit cost a plant would only lose by a lower price.
        let rows = to.chunks_mut(self.instance.volumes.len()).skip(1);
        for (row, plant) in rows.zip(self.instance.plants()) {
            let least = self.instance.sites[plant].least_unit_cost();
            for price in row {
                *price = price.max(least);
            }
        }
    }
}
