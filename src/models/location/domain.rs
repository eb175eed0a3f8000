//! What one node of the search tree still allows each site.

use super::instance::{Instance, Site, Tier};
use std::ops::{Range, RangeInclusive};

#[derive(Clone, Copy)]
pub struct Domain {
    /// Its least and its greatest choice, where 0 is closed.
    pub choices: [u32; 2],
    /// The least radius that it pays for and the most that it may have. Both are infinite if none is charged.
    pub radii: [f64; 2],
}

impl Domain {
    pub fn full(instance: &Instance, place: usize) -> Self {
        let site = &instance.sites[place];
        let nearest = site.radii().next().map(|nearest| if instance.may_idle(place) { 0.0 } else { nearest });
        let radii = nearest.zip(site.radii().next_back()).map_or([f64::INFINITY; 2], Into::into);
        Self { choices: [site.must_open.into(), site.largest()], radii }
    }

    pub fn all(instance: &Instance) -> Vec<Self> {
        (0..instance.sites.len()).map(|site| Self::full(instance, site)).collect()
    }

    pub fn may_open(&self) -> bool {
        self.choices[1] > 0
    }

    pub fn must_open(&self) -> bool {
        self.choices[0] > 0
    }

    pub fn is_free(&self) -> bool {
        self.may_open() && !self.must_open()
    }

    pub fn sizes(&self) -> Range<u32> {
        self.choices[0].max(1)..self.choices[1] + 1
    }

    pub fn is_decided(&self) -> bool {
        !self.may_open() || self.choices[0] == self.choices[1] && self.radii[0] == self.radii[1]
    }

    /// Two halves of an undecided domain: closed or open, or else parted near this choice, or else near this radius.
    pub fn split(self, site: &Site, choice: f64, radius: f64) -> [Self; 2] {
        let [least, most] = self.choices;
        let [near, far] = self.radii;
        if least < most {
            let last = if least == 0 { 0 } else { (choice as u32).clamp(least, most - 1) };
            return [[least, last], [last + 1, most]].map(|choices| Self { choices, ..self });
        }
        let last = site.radii().rfind(|&it| it <= radius && it < far).map_or(near, |it| it.max(near));
        let next = site.radii().find(|&it| it > last).unwrap_or(far);
        [[near, last], [next, far]].map(|radii| Self { radii, ..self })
    }
}

/// How many more of a stage's sites may open, from the fewest that have the capacity. `None` if no number will do.
pub fn counts(instance: &Instance, tier: &Tier, domains: &[Domain]) -> Option<RangeInclusive<usize>> {
    let capacities = |wanted: fn(&Domain) -> bool| -> Vec<f64> {
        let sites = tier.sites.clone().filter(|&site| wanted(&domains[site]));
        sites.map(|site| instance.sites[site].capacity(domains[site].choices[1])).collect()
    };
    let open = capacities(Domain::must_open);
    let mut free = capacities(Domain::is_free);
    free.sort_by(|a, b| b.total_cmp(a));
    let mut capacity = open.iter().sum();
    let mut fewest = 0;
    while !instance.is_enough(capacity) || open.len() + fewest < tier.fewest {
        capacity += free.get(fewest)?;
        fewest += 1;
    }
    Some(fewest..=tier.most.checked_sub(open.len())?).filter(|counts| !counts.is_empty())
}

/// Whether each customer that must be served is within reach of a depot that may open.
pub fn reach_everyone(instance: &Instance, domains: &[Domain]) -> bool {
    let live: Vec<usize> = instance.depots().filter(|&depot| domains[depot].may_open()).collect();
    let reaches =
        |depot: usize, customer| instance.sites[depot].haul_within(domains[depot].radii[1], customer).is_finite();
    (0..instance.volumes.len())
        .all(|customer| !instance.must_serve(customer) || live.iter().any(|&depot| reaches(depot, customer)))
}
